//! What the preprocessor does differently in an interface.

use rhost_ffi::syntax::{FileRole, TokenKind};

use crate::support::{Folder, interface};

#[track_caller]
fn check(source: &str, expected: &str) {
    assert_eq!(interface(source).clean(), expected);
}

#[test]
fn it_is_swig_and_not_a_compiler() {
    check(
        "SWIG SWIGLUA RHOST __linux__ __GNUC__\n#include <absent.h>\n#if SWIG_VERSION >= 0x040000\nnew\n#endif",
        "1 1 1 1 __GNUC__ new",
    );
}

#[test]
fn directives_and_variables_are_single_tokens() {
    check(
        "%typemap(in) int { $1 = ($*1_ltype)temp$argnum; $&1_descriptor }",
        "%typemap ( in ) int { $1 = ( $*1_ltype ) temp$argnum ; $&1_descriptor }",
    );
    check(
        "%module a %rename(%$isodd) x%name y %z (1)%w $1%$2 operator%(",
        "%module a %rename ( %$isodd ) x % name y % z ( 1 ) % w $1 % $2 operator % (",
    );
    check("#define MOD(a,b) a%b\nMOD(7,2)", "7 % 2");
}

#[test]
fn macros_expand_in_braces_but_not_in_blocks() {
    check("#define A 5\n{ A } %{ A %} \"A\nA\"", "{ 5 } %{ A %} \"A\nA\"");
}

#[test]
fn a_block_macro_may_hold_directives() {
    let definition = "%define %size(N)\n#if N > 1\nbig\n#else\nsmall\n#endif\n#define SIZE_##N N\n%enddef\n";
    let run = interface(format!("{definition}%size(2) %size(0) SIZE_2"));
    assert_eq!(run.clean(), "big small 2");
    assert_eq!(run.defines(), ["SIZE_2=2", "SIZE_0=0"]);
    check("%define F(rest...)\n#if #rest != \"\"\n#rest\n#endif\n%enddef\nF() F(a, b)", "\"a, b\"");
}

#[test]
fn a_block_macro_may_define_others() {
    check("%define %family(N) %define N##_join(a,b) a##b N %enddef %enddef %family(f) f_join(x,y)", "xy f");
    check("%define OUTER\n#define JOIN(a,b) a##b\n%enddef OUTER JOIN(x,y)", "xy");
}

#[test]
fn parameters_are_replaced_as_text() {
    check("%define Q(x) `x` \"a x\\n\" %enddef Q(b) Q(\"c\")", "\"b\" \"a b\\n\" \"c\" \"a c\\n\"");
    check(
        "#define N 3\n%define C(x) %{ x get_ ## x(N) #x /* N */ %} %enddef C(int)",
        "%{ int get_int(3) \"int\" /* N */ %}",
    );
    check("#define N 3\n%define D(x) %{#define x##_N N\n#ifdef N\n%} %enddef D(a)", "%{#define a_N 3\n#ifdef N\n%}");
    check("%define P(a,b) a##b b$argnum $b %enddef P(v<int>,x)", "v < int > x x$argnum $b");
    check("%define M(t) name_##@t %enddef M(int *)", "name_int_S2a_");
}

#[test]
fn protected_lines_reach_the_compiler() {
    let run = interface("#define A 5\n{\n%#if A\n  f(A);\n\n%#endif\n}");
    assert_eq!(run.session.spell_lines(&run.tokens()), "{\n#if A\nf(5);\n\n#endif\n}");
}

#[test]
fn inline_code_is_both_a_block_and_declarations() {
    let source = "#define T int\n%inline %{ T a;\n#ifndef SWIG\nb\n#endif\n%} c";
    check(source, "%inline %{ T a;\n#ifndef SWIG\nb\n#endif\n%} int a ; %} c");
    check("#define T int\n%inline { T f() {} } c", "%inline %{int f() {}\n%} int f ( ) { } %} c");
    check("%define D(n) %inline %{ int n; %} after %enddef D(x)", "%inline %{ int x; %} int x ; %} after");
}

#[test]
fn lua_code_is_left_as_it_is() {
    let lua = "\n t = {'}', [[}]]} -- it's }\n#t // 2 --[==[\n}]==] ";
    check(&format!("%luacode {{{lua}}} x"), &format!("%luacode %{{{lua}%}} x"));
    check("%luacode { f() -- note }\nx", "%luacode %{ f() -- note %} x");
}

#[test]
fn blocks_hide_directives_in_a_skipped_branch() {
    check("#ifdef SWIGPYTHON\n%pythoncode %{\n# if so\n#else\n%}\n#endif\nx", "x");
}

#[test]
fn constants_mean_what_they_meant_where_they_were_defined() {
    let run =
        interface("#define A 1\n#define B A\n#undef A\n#define EARLY LATE\n#define LATE 3\n%define NONE 4 %enddef");
    assert_eq!(run.defines(), ["A=1", "B=1", "EARLY=3", "LATE=3"]);
}

#[test]
fn a_condition_that_cannot_be_evaluated_is_false() {
    let run = interface("#if PREREQ(4, 2)\nyes\n#else\nno\n#endif\n#if defined(F) && F(1)\nyes\n#endif");
    run.assert_reports("warning[bad-condition]");
    assert_eq!((run.words(), run.session.diagnostics.len()), (vec!["no"], 1));
}

#[test]
fn files_are_included_once_under_any_spelling() {
    let folder = Folder::with(&[
        (
            "main.i",
            "%include \"a.h\" %include <a.h>\n%include sub/b-2.h\n#ifdef B\nseen\n#endif\n#define C \"c.h\"\n%include C\nend",
        ),
        ("a.h", "a"),
        ("sub/b-2.h", "#define B\nb"),
        ("c.h", "c"),
    ]);
    assert_eq!(folder.read("main.i", &[]).clean(), "a b seen c end");
}

#[test]
fn imports_are_marked() {
    let folder = Folder::with(&[
        ("main.i", "%import(module=\"base\") \"base.i\"\nown SWIGIMPORTED"),
        ("base.i", "%include \"base.h\"\nSWIGIMPORTED"),
        ("base.h", "#define K 1\ninner"),
    ]);
    let run = folder.read("main.i", &[]);
    assert_eq!(run.clean(), "inner 1 own SWIGIMPORTED");
    assert_eq!(run.tokens().iter().map(|token| token.is_imported()).collect::<Vec<_>>(), [true, true, false, false]);
    assert!(run.output.defines[0].imported);
    let base = run.session.sources.position(run.tokens()[1].location).unwrap().file;
    assert_eq!((base.role, &base.options[..]), (FileRole::Imported, &[("module".into(), "base".into())][..]));
}

#[test]
fn the_library_is_built_in() {
    let run = interface("%include <typemaps.i>");
    assert_eq!(run.clean(), "");
    assert!(run.output.tokens.iter().any(|token| token.kind == TokenKind::Directive));
}

#[test]
fn faults_are_named() {
    for (source, expected) in [
        ("%define A", "has no `%enddef`"),
        ("%enddef", "`%enddef` without `%define`"),
        ("%{ open", "this `%{` block is never closed"),
        ("%inline { open", "this `%inline` block is never closed"),
        ("%luacode { open", "this `%luacode` block is never closed"),
        ("%include", "`%include` needs a file name"),
        ("%include \"absent.i\"", "cannot find `absent.i`"),
    ] {
        interface(source).assert_reports(expected);
    }
}
