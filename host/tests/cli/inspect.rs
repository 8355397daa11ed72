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
        COMP_WORDS=(rhost test --le) COMP_CWORD=2; _rhost rhost --le test; echo "${COMPREPLY[@]}"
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
