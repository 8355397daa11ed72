//! Choosing tests, watching them, and what a failure shows.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::{RHOST, Scratch, assert_has, wait};
use crate::testing::{failure, verdicts};

const NESTED: &str = "describe('outer', function()
  it('one', function()
    io.open('ran', 'w'):close()
  end)
  teardown(function() io.open('tidied', 'w'):close() end)
  it('two', function() error 'no' end)
  pending 'three'
end)
it('four', function() end)";

#[test]
fn a_line_chooses_a_test_or_a_block() {
    let scratch = Scratch::with(&[("a_test.lua", NESTED)]);
    let chosen = |paths| verdicts(&scratch.rhost(&format!("test --format tap {paths}"))).join(", ");
    assert_eq!(chosen("a_test.lua:3"), "+outer one");
    assert_eq!(chosen("a_test.lua:9 a_test.lua:2"), "+outer one, +four");
    assert_eq!(chosen("a_test.lua:5"), "+outer one, -outer two, +outer three # SKIP");
    scratch.rhost("test a_test.lua:20").code(1).stderr_has(&["no tests found at a_test.lua:20"]);
}

#[test]
fn a_list_runs_nothing() {
    let scratch = Scratch::with(&[("a_test.lua", NESTED)]);
    let listed = scratch.rhost("test --list --filter outer").success().stdout;
    assert_eq!(listed, "a_test.lua:2: outer one\na_test.lua:6: outer two\na_test.lua:7: outer three\n");
    assert_eq!((scratch.read("ran"), scratch.read("tidied")), (None, None));
}

#[test]
fn fail_fast_stops_after_tidying_up_and_json_says_so() {
    let scratch = Scratch::with(&[("a_test.lua", NESTED), ("b_test.lua", "it('later', function() end)")]);
    let finished = scratch.rhost("test --fail-fast --jobs 1 --format json").code(1).stderr_has(&["did not run"]);
    let report: serde_json::Value = serde_json::from_str(&finished.stdout).unwrap();
    assert_eq!([&report["passed"], &report["failed"], &report["pending"]], [1, 1, 0]);
    let test = &report["tests"][1];
    assert_eq!([&test["name"], &test["file"], &test["status"]], ["outer two", "a_test.lua", "failed"]);
    assert_has(test["message"].as_str().unwrap(), &["a_test.lua:6: no"]);
    assert!(test["line"] == 6 && scratch.read("tidied").is_some());
}

#[test]
fn watch_follows_modules_headers_and_new_files() {
    let tests = "it((require 'word') .. m.N, function() end)";
    let scratch = Scratch::with(&[
        ("a_test.lua", tests),
        ("word.lua", "return 'a'"),
        ("m.h", "#include \"n.h\""),
        ("n.h", "#define N 1"),
    ]);
    let mut command = scratch.command(RHOST);
    command.args("test --watch --format tap --iface m.h".split(' ')).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut expect = |text: &str| assert!(lines.any(|line| line == text), "{text}");
    expect("ok 1 - a1");
    for (file, text, result) in [
        ("word.lua", "return 'b'", "ok 1 - b1"),
        ("n.h", "#define N 2", "ok 1 - b2"),
        ("b_test.lua", "it('new', function() end)", "ok 2 - new"),
    ] {
        expect("1..1");
        scratch.write(file, text);
        expect(result);
    }
    // SAFETY: signals our own child.
    unsafe { libc::kill(child.id().cast_signed(), libc::SIGTERM) };
    assert!(!wait(&mut child).success());
}

#[test]
fn failures_show_differences_and_enumerators() {
    let header = "typedef enum { GOOD, BAD } Status; typedef struct { Status status; int count; } Box;
        Status abs(int); long labs(long);";
    let tests = r#"local many = ("same\n"):rep(50)
        it("lines", function() assert.equal(many .. "old\n" .. many, many .. "new\n" .. many) end)
        it("bytes", function() assert.same({ ("x"):rep(99) .. "\0" }, { ("x"):rep(99) .. "\1" }) end)
        it("call", function() assert.equal(0, m.abs(1)) end)
        it("local", function()
          local status = m.abs(1)
          assert.equal(m.GOOD, status)
        end)
        it("field", function() assert.same({ status = 0, count = 0 }, m.Box { status = 1, count = 1 }) end)
        it("plain", function() assert.equal(0, m.labs(m.BAD)) end)
    "#;
    let finished =
        Scratch::with(&[("m.h", header), ("a_test.lua", tests)]).rhost("test --format tap --iface m.h").code(1);
    assert_has(failure(&finished, "lines"), &["#  same\n# -old\n# +new\n#  same\n#  same\n# stack"]);
    assert_has(failure(&finished, "bytes"), &["value[1]: first difference at byte 100", "x\\x01\""]);
    for name in ["call", "local", "field"] {
        assert_has(failure(&finished, name), &["expected 0 (GOOD), got 1 (BAD)"]);
    }
    assert_has(failure(&finished, "field"), &["count: expected 0, got 1\n"]);
    assert_has(failure(&finished, "plain"), &["expected 0, got 1\n"]);
}

#[test]
fn a_library_with_no_interface_gets_a_hint() {
    let scratch = Scratch::with(&[("a_test.lua", "it('a', function() m.cos(0) end)")]);
    scratch.rhost("test --bind m").code(1).stderr_has(&["--iface"]);
    scratch.rhost("run -e m.cos(0) --bind m").code(1).stderr_has(&["--iface"]);
    assert_eq!(scratch.rhost("run -e rhost.bind{iface='math.h'} --bind m").success().stderr, "");
}
