//! Input past a limit is refused with the cause. Each test runs in a child with its memory and processor time capped.

use std::fs::File;
use std::process::Command;

use rhost_ffi::descriptor;
use rhost_ffi::lower::{self, Input, Request};

use crate::support::{Folder, header, interface};

const CHILD: &str = "RHOST_TEST_CAPPED";

/// Runs the calling test again under 2 GB of address space and a minute of processor time.
fn capped(test: impl FnOnce()) {
    if std::env::var_os(CHILD).is_some() {
        return test();
    }
    let name = std::thread::current().name().expect("a test's thread has its name").to_owned();
    let mut command = Command::new("sh");
    command.args(["-c", "ulimit -v 2000000 && ulimit -t 60 && exec \"$@\"", "sh"]).env(CHILD, "1");
    let output = command.arg(std::env::current_exe().unwrap()).args(["--exact", &name]).output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && report.contains("1 passed"), "{}\n{report}", output.status);
}

/// `M0` is `seed`, and each further macro is the one before it twice.
fn doubling(seed: &str, count: usize) -> String {
    (1..=count).fold(format!("#define M0 {seed}\n"), |text, n| text + &format!("#define M{n} M{0} M{0}\n", n - 1))
}

#[test]
fn a_file_that_includes_itself() {
    capped(|| {
        let run = Folder::with(&[("a.h", "#include \"a.h\"\n#include \"a.h\"")]).read("a.h", &[]);
        run.assert_reports("includes are nested more than 200 deep");
        assert!(run.rendered().lines().count() < 20);
    });
}

#[test]
fn includes_that_double_at_each_level() {
    capped(|| {
        let source = "#if __INCLUDE_LEVEL__ < 60\n#include \"a.h\"\n#include \"a.h\"\n#endif";
        Folder::with(&[("a.h", source)]).read("a.h", &[]).assert_reports("more than 100000 files are included");
    });
}

#[test]
fn a_huge_file() {
    capped(|| {
        let folder = Folder::with(&[]);
        File::create(folder.path("huge.h")).unwrap().set_len(8 << 30).unwrap();
        folder.read("huge.h", &[]).assert_reports("larger than the limit of 64 MiB");
    });
}

#[test]
fn tokens_that_double() {
    capped(|| header(doubling("x", 60) + "M60").assert_reports("macros expand to too much text"));
}

#[test]
fn text_that_doubles() {
    capped(|| {
        let calls = "D(".repeat(60) + "x" + &")".repeat(60);
        header(format!("#define J(a) a##a\n#define D(a) J(a)\n{calls}")).assert_reports("too much text");
        interface(format!("%define D(a) \"a a\" %enddef\n{calls}")).assert_reports("too much text");
    });
}

#[test]
fn an_unused_macro_that_doubles_spares_the_others() {
    capped(|| {
        let run = header(doubling("x", 200) + "#define ONE 1\n#define TWO (ONE+ONE)");
        assert_eq!(run.clean(), "");
        assert_eq!(run.defines().last().unwrap(), "TWO=(1+1)");
    });
}

#[test]
fn deep_nesting() {
    capped(|| {
        let nest = |open: &str, close: &str, depth| open.repeat(depth) + "1" + &close.repeat(depth);
        assert_eq!(header(format!("#define F(x) x\n{}", nest("F(", ")", 150))).clean(), "1");
        header(format!("#define F(x) x\n{}", nest("F(", ")", 1000))).assert_reports("nested more than 200 deep");
        header(format!("#define F(x) x\n{}", nest("F(", ")", 100_000))).assert_reports("error[limit]");
        for (open, close) in [("(", ")"), ("!", ""), ("1?1:", "")] {
            header(format!("#if {}\n#endif", nest(open, close, 100_000))).assert_reports("nested more than 200 deep");
        }
        assert_eq!(header(nest("#if 1\n", "\n#endif", 100_000)).clean(), "1");
    });
}

#[test]
fn a_flood_of_faults() {
    capped(|| assert_eq!(header("#bad\n".repeat(100_000)).session.diagnostics.len(), 100));
}

/// Reads a whole interface, on the small stack of a test's thread. It may be refused, but only with a diagnostic.
fn read_whole(name: &str, text: String) -> lower::Outcome {
    let outcome =
        lower::read(&Request { is_cxx: name.ends_with("pp"), ..Request::new(Input::Text { name: name.into(), text }) });
    match &outcome.interface {
        Some(interface) => drop(descriptor::decode(&descriptor::encode(interface)).unwrap()),
        None => assert!(outcome.diagnostics.iter().any(|message| message.is_error)),
    }
    outcome
}

#[test]
fn deeply_nested_declarations() {
    capped(|| {
        for (name, before, open, inside, close, after) in [
            ("a.h", "int ", "(", "x", ")", ";"),
            ("a.h", "int ", "*", "x", "", ";"),
            ("a.h", "int x", "[1]", "", "", ";"),
            ("a.h", "void f(", "void (*)(", "int", ")", ");"),
            ("a.h", "", "struct {", "int x;", "} y;", ""),
            ("a.h", "enum { A = ", "-(", "1", ")", "};"),
            ("a.h", "enum { A = ", "1 + ", "1", "", "};"),
            ("a.h", "enum { A = ", "sizeof(char[", "1", "])", "};"),
            ("a.hpp", "", "namespace n {", "int x;", "}", ""),
            ("a.hpp", "template <class T> struct B { T x; }; ", "B<", "int", ">", " x;"),
            ("a.i", "struct S { int x; };", "%extend S {", "int y;", "}", ""),
        ] {
            for depth in [20, 90, 190, 900, 20_000] {
                let text = [before, &open.repeat(depth), inside, &close.repeat(depth), after].concat();
                let outcome = read_whole(name, text);
                assert!(
                    depth > 20 || name == "a.i" || outcome.diagnostics.is_empty(),
                    "{open}: {:?}",
                    outcome.diagnostics
                );
            }
        }
    });
}

#[test]
fn declarations_that_build_on_one_another() {
    capped(|| {
        for (name, count, first, next, last) in [
            ("a.h", 2000, "typedef int T0;", "typedef OLD *NEW;", "void f(OLD);"),
            ("a.h", 2000, "typedef struct { char x; } T0;", "typedef struct { OLD x; } NEW;", "OLD f(OLD);"),
            ("a.h", 100, "typedef struct { char x; } T0;", "typedef struct { OLD x, y; } NEW;", "OLD f(OLD);"),
            ("a.h", 100, "typedef union { char x; } T0;", "typedef union { OLD x, y; } NEW;", "OLD f(OLD);"),
            ("a.hpp", 40, "typedef int T0;", "typedef void (*NEW)(OLD, OLD);", "void f(OLD);"),
            ("a.hpp", 60, "struct T0 { virtual void m(); };", "struct NEW : OLD {};", "OLD f(OLD);"),
            (
                "a.hpp",
                60,
                "struct T0 {};",
                "struct NEWa : OLD {}; struct NEWb : OLD {}; struct NEW : NEWa, NEWb {};",
                "OLD f();",
            ),
            (
                "a.hpp",
                100,
                "template <class A, class B> struct P { A a; B b; }; using T0 = int;",
                "using NEW = P<OLD, OLD>;",
                "OLD f();",
            ),
            ("a.hpp", 0, "template <int N> struct R { R<N + 1> a; R<N + 2> b; };", "", "R<0> f();"),
        ] {
            let numbered = |text: &str, n: usize| {
                text.replace("OLD", &format!("T{n}")).replace("NEW", &format!("T{}", n + 1)) + "\n"
            };
            let middle: String = (0..count).map(|n| numbered(next, n)).collect();
            read_whole(name, [first, &middle, &numbered(last, count)].concat());
        }
    });
}
