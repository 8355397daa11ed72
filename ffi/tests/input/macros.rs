//! C's macros.

use rhost_ffi::syntax::{MacroKind, Options};

use crate::gcc::assert_agrees;
use crate::support::{Run, header, interface, text};

#[test]
fn recursion_stops_where_the_standard_says() {
    assert_agrees("#define a b a\n#define b a b\na b\n#define f(x) x f(x)\nf(f(1))");
    assert_agrees("#define f(a) a*g\n#define g(a) f(a)\nf(2)(9)");
    assert_agrees("#define id(x) x\n#define open id(\n#define n n+1\nopen 3) id(id)(4) id(id(n))");
    assert_agrees(
        "#define none\n#define later(m) m none\n#define one() 1\n#define id(x) x\nlater(one)() id(later(one)())",
    );
}

#[test]
fn quoting_and_pasting() {
    assert_agrees(
        "#define s(x) #x\n#define e(x) s(x)\n#define N 4\ns(N) e(N) s( a  +\n b ) s(\"q\\n\\\"\" '\\'' '\"') s()",
    );
    assert_agrees(
        "#define j(a,b,c) a##b##c\nj(1,2,3) j(,4,5) j(6,,7) j(8,9,) j(,,x) j(,,) j(<,<,=) j(1e,+,3) j(L,\"s\",)",
    );
    assert_agrees("#define two # ## #\n#define s(x) #x\n#define e(x) s(x)\ne(a two b)");
}

#[test]
fn variable_arguments() {
    assert_agrees("#define p(f,...) q(f,##__VA_ARGS__)\np(1) p(1,) p(1,2,3) p(1,p(2))");
    assert_agrees("#define p(rest...) q(0,##rest) #rest\np() p(1, 2)");
    assert_agrees(
        "#define E\n#define o(a,...) a __VA_OPT__(,(__VA_ARGS__)) #__VA_OPT__(a b) a##__VA_OPT__(z)\no(x) o(x,E) o(x,1,2)",
    );
}

#[test]
fn calls_span_lines_and_directives() {
    assert_agrees("#define f(a,b) [a|b]\nf\n/* c */ (1,\n#if 0\n2\n#else\n3\n#endif\n) f;");
}

#[test]
fn splices_may_fall_anywhere() {
    assert_agrees("#def\\\nine LO\\\nNG 1\\\n2 +\\\n+ \\  \n \"a\\\nb\"\nLONG // hidden \\\n too\nshown");
}

#[test]
fn digraphs_are_their_brackets() {
    assert_eq!(header("%:define A <: :> <% %>\nA v<::x>").clean(), "[ ] { } v < :: x >");
}

#[test]
fn computed_macros() {
    assert_agrees("#define L __LINE__\n__LINE__\nL __COUNTER__ __COUNTER__\n#line 70 \"other.c\"\n__LINE__ __FILE__");
    assert_eq!(header("__FILE__").clean(), "\"test.h\"");
}

#[test]
fn macros_can_be_saved() {
    assert_agrees("#define A 1\n#pragma push_macro(\"A\")\n#undef A\nA\n_Pragma(\"pop_macro(\\\"A\\\")\") A");
}

#[test]
fn the_command_line_defines_macros_that_are_not_constants() {
    let defines = ["A", "B=2", "F(x)=x+x", "E="].map(String::from).into();
    let run = Run::new(text("test.h", "A B F(3) E"), Options { defines, ..Options::default() });
    assert_eq!(run.clean(), "1 2 3 + 3");
    assert!(run.defines().is_empty());
}

#[test]
fn a_headers_constants_have_their_last_meaning() {
    let source = "#define A (B+1)\n#define B 1\n#undef B\n#define B 2\n#define EMPTY\n#define F(x) x\n#define GONE 1\n\
        #undef GONE\n#define OLD _Pragma(\"GCC warning \\\"old\\\"\") 5\n#define OPEN F(\n#define SELF SELF";
    let mut run = header(source);
    assert_eq!(run.clean(), "");
    assert_eq!(run.defines(), ["A=(2+1)", "B=2", "OLD=5", "SELF=SELF"]);
    let kinds = ["A", "F", "GONE"].map(|name| run.output.macro_kind(run.session.intern(name)));
    assert_eq!(kinds, [Some(MacroKind::Object), Some(MacroKind::Function), None]);
}

#[test]
fn a_long_chain_of_constants_stays_short() {
    let chain: String = (1..=3000).map(|n| format!("#define N{n} (N{} + 1)\n", n - 1)).collect();
    for (first, last) in [("0x10", "N3000=3016"), ("7UL", "N3000=3007UL")] {
        let source = format!("#define N0 {first}\n{chain}");
        for defines in [header(&source).defines(), interface(&source).defines()] {
            let (name, value) = defines[3000].split_once('=').unwrap();
            let (total, base) =
                (value.matches("+ 1").count(), value.trim_start_matches('(').split(' ').next().unwrap());
            let digits = base.trim_end_matches("UL");
            assert_eq!(format!("{name}={}{}", digits.parse::<usize>().unwrap() + total, &base[digits.len()..]), last);
        }
    }
}

#[test]
fn spelling_keeps_tokens_apart() {
    let run = header("#define minus -\n#define id(x) x\n-minus id(a)id(b) p->q[1]");
    assert_eq!(run.session.spell(&run.tokens()), "- - a b p->q[1]");
}

#[test]
fn faults_are_named() {
    for (source, expected) in [
        ("#define", "expected the name of a macro"),
        ("#define f(a", "parameter list is never closed"),
        ("#define f(a,a)", "two parameters have this name"),
        ("#define f(...,a)", "must be the last parameter"),
        ("#define f(a) #b", "`#` must be followed by a parameter"),
        ("#define f ## a", "`##` cannot be at either end"),
        ("#define f(a,b)\nf(1)", "macro `f` takes 2 arguments, but is given 1"),
        ("#define f(a)\nf(1", "the call of macro `f` is never closed"),
        ("#define f(a) a##+\nf(x)", "pasting `x` and `+` does not give a token"),
        ("#define A 1\n#define A 2", "test.h:1:9: the earlier definition"),
    ] {
        header(source).assert_reports(expected);
    }
}
