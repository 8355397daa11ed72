//! When the compiler runs, and what happens when it cannot.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use crate::support::{RHOST, Scratch, run};

const INLINE: &str = "%module m\n%inline %{ int answer(void) { return 42; } %}\n";
const PRINT_ANSWER: &str = "print(m.answer())";

/// A folder whose compiler notes each run, and kills rhost if there is a file named `fatal`.
fn counting(files: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::with(files);
    let script = "here=$(dirname \"$0\"); echo >>\"$here/runs\"; cc \"$@\" || exit\n\
                  if [ -f \"$here/fatal\" ]; then rm \"$here/fatal\"; kill -KILL $PPID; fi\n";
    scratch.write("compiler.sh", script);
    scratch
}

fn rhost(scratch: &Scratch, arguments: &str) -> Command {
    let mut command = scratch.command(RHOST);
    command.env("CC", format!("sh '{}'", scratch.path("compiler.sh").display())).args(arguments.split(' '));
    command
}

fn runs(scratch: &Scratch) -> usize {
    scratch.read("runs").map_or(0, |lines| lines.len())
}

#[test]
fn an_inline_function_is_compiled_only_when_used_and_only_once() {
    let header = "int exported(void);\nstatic inline int twice(void) { return 2 * exported(); }\n";
    let scratch = counting(&[
        ("m.h", header),
        ("m.c", "int exported(void) { return 21; }"),
        ("plain.lua", "print(m.exported())"),
        ("inline.lua", "print(m.twice())"),
    ]);
    scratch.build_if_source("m.c");
    let output = |script: &str| {
        let finished = run(&mut rhost(&scratch, &format!("run {script} --bind libm.so --iface m.h"))).success();
        (finished.stdout + &finished.stderr, runs(&scratch))
    };
    assert_eq!(output("plain.lua"), ("21\n".to_owned(), 0));
    assert_eq!(output("inline.lua"), ("42\n".to_owned(), 2));
    assert_eq!(output("inline.lua"), ("42\n".to_owned(), 2));
    scratch.write("m.h", header.replace("2 *", "3 *"));
    assert_eq!(output("inline.lua"), ("63\n".to_owned(), 4));
    assert_eq!(fs::metadata(scratch.path(".cache/rhost")).unwrap().permissions().mode() & 0o777, 0o700);
}

#[test]
fn processes_that_start_together_share_one_build() {
    let scratch = counting(&[("m.i", INLINE), ("main.lua", PRINT_ANSWER)]);
    std::thread::scope(|threads| {
        for _ in 0..5 {
            threads
                .spawn(|| assert_eq!(run(&mut rhost(&scratch, "run main.lua --iface m.i")).success().stdout, "42\n"));
        }
    });
    assert_eq!(runs(&scratch), 2);
}

#[test]
fn a_build_that_was_killed_does_no_harm() {
    let scratch = counting(&[("m.i", INLINE), ("main.lua", PRINT_ANSWER), ("fatal", "")]);
    assert_eq!(run(&mut rhost(&scratch, "run main.lua --iface m.i")).status.signal(), Some(9));
    assert_eq!(run(&mut rhost(&scratch, "run main.lua --iface m.i")).success().stdout, "42\n");
}

#[test]
fn without_a_compiler_only_the_code_is_unavailable() {
    let interface = format!("{INLINE}int abs(int);\n%init %{{ lua_pushnil(L); %}}");
    let scratch = Scratch::with(&[("m.i", &interface), ("main.lua", "print(m.abs(-1)) m.answer()")]);
    let finished = run(scratch.command(RHOST).env("CC", "no-such-cc").args(["run", "main.lua", "--iface", "m.i"]));
    finished.code(1).stdout_has(&["1"]).stderr_has(&["%init of m was not run", "answer is unavailable", "no-such-cc"]);
}

#[test]
fn a_descriptor_carries_typemaps_and_init() {
    let interface = format!(
        "%typemap(out) int {{ lua_pushfstring(L, \"<%d>\", $1); SWIG_arg++; }}\n{INLINE}\
         %init %{{ lua_pushinteger(L, 7); lua_setglobal(L, \"started\"); %}}"
    );
    let here = Scratch::with(&[("m.i", &interface)]);
    here.rhost("compile m.i -o m.rhi").success();
    let there = Scratch::with(&[("main.lua", "print(started, m.answer())")]);
    there.write("m.rhi", fs::read(here.path("m.rhi")).unwrap());
    drop(here);
    let finished = run(there.command(RHOST).env("PATH", "").args(["run", "main.lua", "--iface", "m.rhi"]));
    assert_eq!(finished.success().stdout, "7\t<42>\n");
}

#[test]
fn the_compiler_points_into_the_interface() {
    let broken = [
        ("%{\nint one;\nint two = oops;\n%}", 5),
        ("%inline %{\nint more(void) {\n  return oops;\n}\n%}", 5),
        ("%init %{\n\n  oops++;\n%}", 5),
        ("%exception answer {\n  $action\n\n  oops++;\n}", 6),
        ("%define CHECK\n%typemap(ret) int \"oops++;\"\n%enddef\nCHECK", 6),
    ];
    for (text, line) in broken {
        let interface = format!("%module m\n\n{text}\n%inline %{{ int answer(void) {{ return 42; }} %}}");
        let scratch = Scratch::with(&[("m.i", &interface), ("main.lua", PRINT_ANSWER)]);
        scratch.rhost("run main.lua --iface m.i").code(1).stderr_has(&[&format!("m.i:{line}:"), "oops"]);
    }
}
