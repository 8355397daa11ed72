//! `rhost check`, `compile`, `doc` and `completions`.

use crate::support::{RHOST, Scratch, assert_has, entries, run};
use crate::with_library;

const DOUBTFUL: &str = "%module doubtful
%param(count, out) no_such_function;
typedef struct Door Door;
int add(int a, int b);
int absent(void);
Door *door_open(int number);
%{ #include <stdarg.h> %}
int vprintf(const char *format, __builtin_va_list arguments);
";

#[test]
fn check_passes_a_usable_interface() {
    let finished = with_library(&[]).rhost("check rough.i --bind librough.so").success();
    assert_eq!(finished.stdout_has(&["add(", "0 not bound"]).stderr, "");
}

#[test]
fn check_gives_reasons() {
    let scratch = with_library(&[("doubtful.i", DOUBTFUL)]);
    let text = scratch.rhost("check doubtful.i --bind librough.so").code(1);
    text.stdout_has(&["doubtful.i:5: absent", "librough.so", "doubtful.i:2:", "no_such_function", "no stated owner"]);

    let json = scratch.rhost("check doubtful.i --bind librough.so --format json").code(1);
    let report: serde_json::Value = serde_json::from_str(&json.stdout).unwrap();
    let declarations = report["declarations"].as_array().unwrap();
    let problem = |name: &str| declarations.iter().find(|entry| entry["name"] == name).unwrap()["problem"].as_str();
    assert_eq!(problem("add"), None);
    assert_has(problem("absent").unwrap(), &["librough.so"]);
    assert_has(problem("vprintf").unwrap(), &["va_list"]);
    assert_eq!(
        (&report["unused_annotations"][0]["line"], &report["unowned_results"][0]["line"]),
        (&2.into(), &6.into())
    );
    scratch.rhost("check absent.i").code(2).stderr_has(&["absent.i"]);
}

#[test]
fn a_compiled_interface_needs_no_headers_and_no_compiler() {
    let source =
        "%module m\n%include \"m.h\"\n%{ int add(int, int); %}\n%inline %{ int twice(int x) { return add(x, x); } %}";
    let scratch = with_library(&[("m.i", source), ("m.h", "#define N 20\nint add(int, int);")]);
    assert_eq!(scratch.rhost("compile m.i --bind librough.so -o m.rhi").success().stderr, "");
    let elsewhere = Scratch::with(&[("main.lua", "print(m.add(m.twice(m.N), 2))")]);
    for file in ["m.rhi", "librough.so"] {
        std::fs::copy(scratch.path(file), elsewhere.path(file)).unwrap();
    }
    drop(scratch);
    assert_eq!(elsewhere.rhost("run main.lua --bind librough.so --iface m.rhi --no-cc").success().stdout, "42\n");
    elsewhere.rhost("check m.rhi --bind librough.so --no-cc").success();

    let bytes = std::fs::read(elsewhere.path("m.rhi")).unwrap();
    elsewhere.write("renamed.bin", &bytes);
    elsewhere.rhost("check renamed.bin --bind librough.so --no-cc").success();
    elsewhere.write("cut.rhi", &bytes[..bytes.len() / 2]);
    elsewhere.rhost("run main.lua --iface cut.rhi").code(2).stderr_has(&["cut.rhi"]);
}

#[test]
fn a_failed_compile_loses_nothing() {
    let scratch = Scratch::with(&[("bad.i", "int broken(;"), ("good.i", "int fine(void);"), ("old.rhi", "old")]);
    scratch.rhost("compile bad.i -o old.rhi").code(2).stderr_has(&["bad.i:1"]);
    scratch.rhost("compile good.i -o ./good.i").code(2).stderr_has(&["would replace"]);
    scratch.rhost("compile good.i -o absent/new.rhi").code(2).stderr_has(&["absent/new.rhi"]);
    assert_eq!(
        (scratch.read("old.rhi").unwrap(), scratch.read("good.i").unwrap()),
        ("old".into(), "int fine(void);".into())
    );
    assert_eq!(entries(&scratch.path("")).len(), 3);
}

#[test]
fn doc_shows_lua_signatures_and_comments() {
    let source = "%module(docstring=\"Sums and parts.\") m\n%param(rest, out) divide;\n\
        /** Divides, rounding down. */\nint divide(int top, int bottom, int *rest);";
    let scratch = Scratch::with(&[("m.i", source), ("main.lua", "print(require('rhost').help(m))")]);
    scratch.rhost("doc m.i").success().stdout_has(&["Sums and parts.", "Divides, rounding down.", "divide(top"]);
    let definitions = scratch.rhost("doc m.i --format luals").success();
    scratch
        .write("m.lua", &definitions.stdout_has(&["---@meta", "---@param top integer", ".divide(top, bottom)"]).stdout);
    scratch.rhost("run m.lua").success();
    scratch.rhost("run main.lua --iface m.i").success().stdout_has(&["Sums and parts."]);
}

#[test]
fn bash_completes_commands_and_flags() {
    let script = r#"
        source <("$0" completions bash)
        COMP_WORDS=(rhost te) COMP_CWORD=1; _rhost rhost te rhost; echo "${COMPREPLY[@]}"
        COMP_WORDS=(rhost test --lea) COMP_CWORD=2; _rhost rhost --lea test; echo "${COMPREPLY[@]}"
    "#;
    let scratch = Scratch::new();
    assert_eq!(run(scratch.command("bash").args(["-c", script, RHOST])).success().stdout, "test\n--leaks\n");
    for shell in ["bash", "zsh", "fish"] {
        let finished = scratch.rhost(&format!("completions {shell}")).success().stdout_has(&["no-cc"]);
        assert!(!finished.stdout.contains("worker"));
    }
    scratch.rhost("completions teapot").code(2);
}

#[test]
fn a_second_interface_is_refused() {
    let scratch = Scratch::with(&[("a.i", "int abs(int);"), ("b.i", "int absent(void);")]);
    for command in ["check", "doc", "compile -o a.rhi"] {
        scratch.rhost(&format!("{command} a.i --iface b.i")).code(2).stderr_has(&["one interface", "b.i"]);
        scratch.rhost(&format!("{command} a.i --iface ./a.i")).success();
    }
}

#[test]
fn a_comment_beside_a_parameter_is_shown() {
    let scratch = Scratch::with(&[("a.h", "/** Scales. */\nint scale(int value /**< what to scale */);")]);
    scratch.rhost("doc a.h").success().stdout_has(&["Scales.", "**value** what to scale"]);
}

#[test]
fn a_header_shows_its_own_declarations_and_problems_first() {
    let header = "#include <stdio.h>\n#include \"part.h\"\nint add(int, int);\nint absent(void);";
    let scratch = with_library(&[("two-words.h", header), ("part.h", "#define PART 1")]);
    let own = scratch.rhost("check --iface two-words.h --bind librough.so --no-cc").code(1);
    assert!(own.stdout.starts_with("Not bound:\n  two-words.h:4: absent") && !own.stdout.contains("fopen"));
    own.stdout_has(&["PART", "2 bound, 1 not bound", "--all adds"]);
    scratch.rhost("check two-words.h --bind librough.so --no-cc --all").code(1).stdout_has(&["fopen("]);

    let json = scratch.rhost("check two-words.h --no-cc --format json").code(1);
    let report: serde_json::Value = serde_json::from_str(&json.stdout).unwrap();
    let entry = |name: &str| report["declarations"].as_array().unwrap().iter().find(|entry| entry["name"] == name);
    assert_eq!(["add", "fopen"].map(|name| entry(name).unwrap()["own"].as_bool()), [Some(true), Some(false)]);

    assert!(!scratch.rhost("doc --iface two-words.h").success().stdout_has(&["### add"]).stdout.contains("fopen"));
    scratch.rhost("doc two-words.h --all").success().stdout_has(&["### fopen"]);
    scratch.rhost("doc --iface part.h --iface rough.i").success().stdout_has(&["# part", "# rough"]);
    scratch.rhost("doc").code(2).stderr_has(&["no interface"]);
    assert_eq!(scratch.rhost("run --iface two-words.h -e print(two_words.PART)").success().stdout, "1\n");
}

#[test]
fn a_plain_comment_documents_only_what_stands_just_after_it() {
    let header = "/* Licence. */\n#ifndef A\n/* About one,\n * at length. */\nint one(void); /* Trailing. */\nint two(void);\n\
        /* Apart. */\n\nint three(void);\n// About four,\n// twice.\nint four(void);\n\
        /** Marked. */\n/* Aside. */\nint five(void);\n// The most.\n#define MOST 9\n#endif";
    let page = Scratch::with(&[("a.h", header)]).rhost("doc a.h").success();
    let page = page.stdout_has(&["About one,\nat length.", "About four,\ntwice.", "Marked.", "The most."]).stdout;
    assert!(["Licence", "Trailing", "Apart", "Aside"].iter().all(|word| !page.contains(word)), "{page}");
}
