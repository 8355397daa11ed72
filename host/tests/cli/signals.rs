//! `rhost` when C crashes, the user presses Ctrl-C, or the reader of its output goes away.

use std::io::{BufRead, BufReader, Read};
use std::os::fd::AsRawFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, ChildStdout, Stdio};

use crate::support::{PATIENCE, RHOST, Scratch, assert_has, run, wait};
use crate::{ROUGH, with_library};

#[test]
fn a_crash_names_the_signal_the_function_and_the_line() {
    let scratch = with_library(&[]);
    for (call, signal, name, function) in [
        ("rough.fault()", libc::SIGSEGV, "SIGSEGV", "fault"),
        ("rough.give_up()", libc::SIGABRT, "SIGABRT", "give_up"),
        ("rough.on_worker(function() rough.fault() end)", libc::SIGSEGV, "SIGSEGV", "fault"),
        ("rough.descend(0)", libc::SIGSEGV, "SIGSEGV", "descend"),
        ("local alias = rough.fault; coroutine.wrap(function() alias() end)()", libc::SIGSEGV, "SIGSEGV", "fault"),
    ] {
        scratch.write("main.lua", format!("rough.say 'before'\nlocal function outer()\n{call}\nend\nouter()"));
        let finished = scratch.rhost(&format!("run main.lua {ROUGH}"));
        assert_eq!(finished.status.signal(), Some(signal), "{}", finished.stderr);
        assert_has(finished.stderr.lines().next().unwrap(), &[name, function]);
        let finished = finished.stderr_has(&["main.lua:3: in function 'outer'", "main.lua:5: in main chunk"]);
        assert_eq!(finished.stdout, "before");
    }
}

#[test]
fn a_crash_after_a_failed_callback_shows_the_callbacks_error() {
    let scratch = with_library(&[]);
    scratch.write("main.lua", "rough.knock(function() error 'no such door' end)");
    let finished = scratch.rhost(&format!("run main.lua {ROUGH}"));
    assert_eq!(finished.status.signal(), Some(libc::SIGSEGV), "{}", finished.stderr);
    finished.stderr_has(&["'knock'", "a callback had failed", "main.lua:1: no such door"]);
}

/// Starts a script, and returns once it has printed a line.
fn start(scratch: &Scratch, source: &str) -> (Child, BufReader<ChildStdout>) {
    scratch.write("main.lua", source);
    start_command(scratch, "run main.lua")
}

fn start_command(scratch: &Scratch, arguments: &str) -> (Child, BufReader<ChildStdout>) {
    let mut command = scratch.command(RHOST);
    command.args(arguments.split(' ')).args(ROUGH.split(' ')).stdout(Stdio::piped()).stderr(Stdio::piped());
    // SAFETY: `signal` is async-signal-safe. A test run in the background inherits an ignored SIGINT.
    unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        })
    };
    let mut child = command.spawn().unwrap();
    let mut stdout = BufReader::new(child.stdout.take().unwrap());
    assert_ne!(stdout.read_line(&mut String::new()).unwrap(), 0);
    (child, stdout)
}

fn press_ctrl_c(child: &Child) {
    // SAFETY: signals our own child.
    assert_eq!(unsafe { libc::kill(child.id().cast_signed(), libc::SIGINT) }, 0);
}

fn rest(mut stream: impl Read) -> String {
    let mut text = String::new();
    stream.read_to_string(&mut text).unwrap();
    text
}

#[test]
fn ctrl_c_unwinds_the_script_and_closes_the_vm() {
    let scratch = with_library(&[]);
    for busy in [
        "print() while true do end",
        "print() while true do rough.nap() end",
        "rough.on_worker(function() print() while true do end end)",
        "coroutine.resume(coroutine.create(function() print() while true do end end)) print 'went on'",
    ] {
        let (mut child, stdout) = start(&scratch, &format!("door = rough.door_open(4)\n{busy}"));
        press_ctrl_c(&child);
        assert_eq!(wait(&mut child).signal(), Some(libc::SIGINT));
        assert_eq!(rest(stdout), "closed 4\n");
        assert_has(&rest(child.stderr.unwrap()), &["interrupted", "main.lua:2"]);
    }
}

#[test]
fn one_ctrl_c_ends_an_event_loop() {
    let scratch = with_library(&[]);
    for is_idle in [0, 1] {
        let (mut child, _stdout) =
            start(&scratch, &format!("\nrough.loop(function() said = said or not print() end, {is_idle})"));
        // The first callback must have returned.
        std::thread::sleep(std::time::Duration::from_millis(100));
        press_ctrl_c(&child);
        assert_eq!(wait(&mut child).signal(), Some(libc::SIGINT));
        assert_has(&rest(child.stderr.unwrap()), &["interrupted", "main.lua:2"]);
    }
}

#[test]
fn a_second_ctrl_c_ends_a_script_that_caught_the_first() {
    let source = "pcall(function() print() while true do end end) print() rough.spin()";
    let scratch = with_library(&[]);
    let (mut child, mut stdout) = start(&scratch, source);
    press_ctrl_c(&child);
    assert_eq!(stdout.read_line(&mut String::new()).unwrap(), 1);
    press_ctrl_c(&child);
    assert_eq!(wait(&mut child).signal(), Some(libc::SIGINT));
}

#[test]
fn a_closed_pipe_ends_the_script() {
    let scratch = with_library(&[]);
    let (mut child, stdout) = start(&scratch, "while true do print 'more' end");
    drop(stdout);
    assert_eq!(wait(&mut child).signal(), Some(libc::SIGPIPE));
}

#[test]
fn an_error_after_a_caught_ctrl_c_is_an_ordinary_failure() {
    let scratch = with_library(&[]);
    let (mut child, _stdout) = start(&scratch, "pcall(function() print() while true do end end) error 'unrelated'");
    press_ctrl_c(&child);
    assert_eq!(wait(&mut child).code(), Some(1));
}

#[test]
fn ctrl_c_ends_a_test_run_with_a_report_and_no_process_left() {
    let slow = "it('done', function() end)\n\
        it('slow', function() os.execute 'exec sleep 600 > alive' end)\nit('later', function() end)";
    let quick = "it('quick', function() end)";
    let scratch = with_library(&[("a_test.lua", quick), ("b_test.lua", slow), ("c_test.lua", quick)]);
    run(scratch.command("mkfifo").arg("alive")).success();
    let (mut child, stdout) = start_command(&scratch, "test --jobs 1 --format tap");
    // The pipe opens when the test's child has started, and ends when it has died.
    let alive = std::fs::File::open(scratch.path("alive")).unwrap();
    press_ctrl_c(&child);
    assert_eq!(wait(&mut child).signal(), Some(libc::SIGINT));
    assert_has(&rest(stdout), &["ok 2 - done\nnot ok 3 - slow\n", "# interrupted\n", "b_test.lua:2: in", "\n1..3\n"]);
    assert_has(&rest(child.stderr.unwrap()), &["interrupted"]);
    let mut entry = libc::pollfd { fd: alive.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    // SAFETY: there is one entry.
    assert_eq!(unsafe { libc::poll(&mut entry, 1, PATIENCE.as_millis() as i32) }, 1);
}
