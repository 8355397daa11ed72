//! When the compiler runs, and what happens when it cannot.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::fd::FromRawFd;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::ptr::null_mut;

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

#[test]
fn bad_bodies_cost_the_others_one_more_compilation() {
    let bad: String = (0..6).map(|at| format!("int bad{at}() {{ return oops{at}; }}\n")).collect();
    let interface =
        format!("%module m\n%inline %{{ struct S {{ int n; }}; %}}\n%extend S {{ {bad} int good() {{ return 5; }} }}");
    let script = "local s = m.S() print(s:good(), select(2, pcall(s.bad3, s)):match 'oops%d')";
    let scratch = counting(&[("m.i", &interface), ("main.lua", script)]);
    for _ in 0..2 {
        assert_eq!(run(&mut rhost(&scratch, "run main.lua --iface m.i")).success().stdout, "5\toops3\n");
        assert_eq!(runs(&scratch), 3);
    }
}

#[test]
fn the_cache_follows_contents_and_sonames_and_no_path() {
    let header = "#include \"inner.h\"\nint base(void);\nstatic inline int answer(void) { return base() + MORE; }";
    let scratch = counting(&[("main.lua", PRINT_ANSWER)]);
    let answer = |folder: &str, base: u32, soname: &str| {
        scratch.write(&format!("{folder}/m.h"), header);
        scratch.write(&format!("{folder}/inner.h"), "#define MORE 40");
        scratch.write(&format!("{folder}/m.c"), format!("int base(void) {{ return {base}; }}"));
        let build = format!("-shared -fPIC {folder}/m.c -o {folder}/lib.so -Wl,-soname,{soname}");
        run(scratch.command("cc").args(build.split(' '))).success();
        let arguments = format!("run main.lua --iface {folder}/m.h --bind {folder}/lib.so");
        (run(&mut rhost(&scratch, &arguments)).success().stdout, runs(&scratch))
    };
    assert_eq!(answer("here", 1, "libanswer.so.1"), ("41\n".to_owned(), 2));
    assert_eq!(answer("moved", 2, "libanswer.so.1"), ("42\n".to_owned(), 2));
    assert_eq!(answer("newer", 3, "libanswer.so.2"), ("43\n".to_owned(), 4));
}

#[test]
fn a_long_wait_is_announced_on_a_terminal_only() {
    let scratch = counting(&[("m.i", INLINE), ("main.lua", PRINT_ANSWER)]);
    scratch.write("compiler.sh", "[ -f slept ] || { : >slept; sleep 1.5; }; exec cc \"$@\"");
    let (mut ours, mut theirs) = (0, 0);
    // SAFETY: `openpty` gives two new descriptors.
    let [mut screen, terminal] = unsafe {
        assert_eq!(libc::openpty(&mut ours, &mut theirs, null_mut(), null_mut(), null_mut()), 0);
        [ours, theirs].map(|descriptor| fs::File::from_raw_fd(descriptor))
    };
    let mut command = rhost(&scratch, "run main.lua --iface m.i");
    assert_eq!(command.stderr(terminal.try_clone().unwrap()).output().unwrap().stdout, b"42\n");
    (&terminal).write_all(b"end\n").unwrap();
    let mut shown = String::new();
    BufReader::new(&mut screen).read_line(&mut shown).unwrap();
    assert!(shown.starts_with("rhost: compiling code for m") && shown.contains("\x1b[K"), "{shown:?}");

    fs::remove_file(scratch.path("slept")).unwrap();
    scratch.write("m.i", INLINE.replace("42", "43"));
    assert_eq!(run(&mut rhost(&scratch, "run main.lua --iface m.i")).success().stderr, "");
}

#[test]
fn a_warmed_descriptor_needs_no_compiler_and_no_header() {
    let header = "static int calls;\ninline int unused() { return calls; }\n\
                  template <class T> struct Box { T held; T get() const { return ++calls, held; } };\n\
                  template <class T> Box<T> box(T held) { return {held}; }";
    let here =
        Scratch::with(&[("m.hpp", header), ("warm.lua", "print(m.box(1.5):get()) os.exit(0)"), ("bad.lua", "m.box()")]);
    here.rhost("compile m.hpp --warm bad.lua -o m.rhi").code(1).stderr_has(&["bad.lua:1"]);
    assert!(!here.path("m.rhi").exists());
    here.rhost("compile m.hpp --warm warm.lua -o m.rhi").success();
    let there = Scratch::with(&[("main.lua", "print(m.box(2.5):get(), m.unused()) m.box(true)")]);
    there.write("m.rhi", fs::read(here.path("m.rhi")).unwrap());
    drop(here);
    there
        .rhost("run main.lua --iface m.rhi --no-cc")
        .code(1)
        .stdout_has(&["2.5\t1"])
        .stderr_has(&["box(bool)", "compiler"]);
}
