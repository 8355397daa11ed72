//! `rhost test`, and the project's own `tests/*_test.lua` through it.

use crate::support::{Finished, RHOST, Scratch, assert_has, entries, repository, run};
use crate::{ROUGH, with_library};

/// The `ok` and `not ok` lines of a TAP report, without their numbers.
pub fn verdicts(finished: &Finished) -> Vec<String> {
    let lines = finished.stdout.lines().filter(|line| line.starts_with("ok ") || line.starts_with("not ok "));
    let verdict = |line: &str| {
        let (start, name) = line.split_once(" - ").unwrap();
        format!("{}{name}", if start.starts_with("ok") { "+" } else { "-" })
    };
    lines.map(verdict).collect()
}

/// The TAP comment that follows a failed test.
pub fn failure<'a>(finished: &'a Finished, name: &str) -> &'a str {
    let (_, rest) = finished.stdout.split_once(&format!(" - {name}\n#")).expect(&finished.stdout);
    rest.split("\nok ").next().unwrap().split("\nnot ok ").next().unwrap()
}

#[test]
fn the_projects_own_lua_tests_pass() {
    let fixtures = repository("tests/fixtures");
    let scratch = Scratch::copy_of(&fixtures);
    for fixture in entries(&fixtures) {
        scratch.build_if_source(fixture.file_name().unwrap().to_str().unwrap());
    }
    run(scratch.command(RHOST).args(["test", "--leaks"]).arg(repository("tests")).env_remove("RHOST_CALL")).success();
    run(scratch.command(RHOST).args(["test", "--leaks"]).arg(repository("tests")).env("RHOST_CALL", "libffi"))
        .success();
}

#[test]
fn files_are_found_by_name_and_reported_in_order() {
    let scratch = Scratch::with(&[
        ("a_test.lua", "it('slow', function() os.execute 'sleep 0.1' end)"),
        ("deep/b_spec.lua", "it((require 'helper'), function() end)"),
        ("deep/helper.lua", "return 'near'"),
        (".hidden/c_test.lua", "error 'hidden'"),
        ("other.lua", "it('named', function() end)"),
    ]);
    assert_eq!(verdicts(&scratch.rhost("test --format tap --jobs 4").success()), ["+slow", "+near"]);
    assert_eq!(verdicts(&scratch.rhost("test other.lua deep ./deep --format tap").success()), ["+named", "+near"]);
    scratch.rhost("test").success().stdout_has(&["a_test.lua\n  ok    slow\n", "2 passed, 0 failed, 0 pending"]);
}

#[test]
fn finding_no_tests_is_a_failure() {
    let scratch = Scratch::with(&[("none/a_test.lua", ""), ("some/a_test.lua", "it('a', function() end)")]);
    Scratch::new().rhost("test").code(1).stderr_has(&["no tests"]);
    scratch.rhost("test none").code(1).stderr_has(&["no tests"]);
    scratch.rhost("test some --filter b").code(1).stderr_has(&["no tests", "\"b\""]);
}

#[test]
fn wrong_calls_give_code_2() {
    let scratch = Scratch::with(&[("a_test.lua", "it('a', function() end)")]);
    for flags in ["absent", "--shard 0/2", "--shard 3/2", "--jobs 0", "--timeout 0", "--timeout nan", "--bind absent"] {
        assert_eq!(scratch.rhost(&format!("test {flags}")).code(2).stdout, "");
    }
}

#[test]
fn hooks_run_in_order_and_after_failures() {
    let source = r#"
        local function note(text) return function() io.open("log", "a"):write(text, " "):close() end end
        describe("outer", function()
          setup(note "S"); teardown(note "T"); before_each(note "B"); after_each(note "A")
          it("fails", function() finally(note "F"); error "x" end)
          describe("inner", function()
            setup(note "s"); teardown(note "t"); before_each(note "b"); after_each(note "a")
            it("passes", note "1")
          end)
          pending("later", error)
          it("skips", function() pending "no network"; error "x" end)
        end)
        describe("unready", function()
          setup(function() error "no setup" end); teardown(note "U")
          it("one", note "never"); it("two", note "never")
        end)
        describe("untidy", function() teardown(function() error "no teardown" end); it("passes", function() end) end)
        describe("broken", function() error "no block" end)
    "#;
    let scratch = Scratch::with(&[("a_test.lua", source), ("b_test.lua", "x = = 1")]);
    let finished = scratch.rhost("test --format tap").code(1);
    let expected = "-outer fails, +outer inner passes, +outer later # SKIP, +outer skips # SKIP no network, \
        -unready one, -unready two, +untidy passes, -untidy (teardown), -broken, -(loading)";
    assert_eq!(verdicts(&finished).join(", "), expected);
    assert_eq!(scratch.read("log").unwrap(), "S B F A s B b 1 a A t B A T U ");
    assert_has(failure(&finished, "unready two"), &["a_test.lua:14: no setup"]);
    assert_has(failure(&finished, "(loading)"), &["b_test.lua:1: unexpected symbol"]);
}

#[test]
fn a_death_fails_one_test_and_the_rest_run() {
    let source = r#"local ready
        setup(function() ready = true end)
        it("faults", function() rough.say "last words"; rough.fault() end)
        it("aborts", function() rough.give_up() end)
        it("exits", function() rough.leave(0) end)
        it("vanishes", function() rough.leave_at_once(3) end)
        it("quits", function() os.exit(true) end)
        it("passes", function() assert(ready); unlucky = rough.door_open(13) end)
    "#;
    let finished = with_library(&[("a_test.lua", source)]).rhost(&format!("test --format tap {ROUGH}")).code(1);
    assert_eq!(verdicts(&finished), ["-faults", "-aborts", "-exits", "-vanishes", "-quits", "+passes", "-(closing)"]);
    assert_has(failure(&finished, "faults"), &["SIGSEGV", "C function 'fault'", "a_test.lua:3:", "| last words"]);
    assert_has(failure(&finished, "aborts"), &["SIGABRT", "C function 'give_up'", "a_test.lua:4:"]);
    assert_has(failure(&finished, "exits"), &["exit with status 0", "C function 'leave'", "a_test.lua:5:"]);
    assert_has(failure(&finished, "vanishes"), &["exit with status 3"]);
    assert_has(failure(&finished, "quits"), &["exit with status 0", "a_test.lua:7:"]);
    assert_has(failure(&finished, "(closing)"), &["SIGABRT", "closed 13"]);
}

#[test]
fn a_time_out_fails_one_test_and_the_rest_run() {
    let file = |body: &str| format!("it('{body}', function()\n{body} end)\nit('next', function() end)");
    let bodies = ["rough.spin()", "while true do print(1) end", "rough.spin_deaf()"];
    let scratch = with_library(&[]);
    for (index, body) in bodies.iter().enumerate() {
        scratch.write(&format!("{index}_test.lua"), file(body));
    }
    let finished = scratch.rhost(&format!("test --format tap --timeout 3 --jobs 3 {ROUGH}")).code(1);
    assert_eq!(verdicts(&finished), bodies.map(|body| [format!("-{body}"), "+next".into()]).concat());
    assert_has(failure(&finished, bodies[0]), &["timed out after 3 s in C function 'spin'", "0_test.lua:2:"]);
    assert_has(failure(&finished, bodies[1]), &["timed out after 3 s", "bytes left out"]);
    assert_has(failure(&finished, bodies[2]), &["timed out after 3 s"]);
}

#[test]
fn output_and_names_cannot_corrupt_a_report() {
    let source = r#"
        it("quiet", function() rough.say "not ok 9 - unseen\n" end)
        it("a # SKIP\nok 7 - <b>&", function()
          rough.say "ok 8 - forged\n1..1\n]]></testsuites>\27[2J\1\255"; io.stderr:write "to stderr"; error "x\nok 6 - y"
        end)
    "#;
    let scratch = with_library(&[("a_test.lua", source)]);
    let tap = scratch.rhost(&format!("test --format tap {ROUGH}")).code(1);
    assert_eq!(verdicts(&tap), ["+quiet", r"-a \# SKIP\\nok 7 - <b>&"]);
    assert!(tap.stdout.starts_with("TAP version 13\n") && tap.stdout.ends_with("\n1..2\n"));
    assert!(!tap.stdout.contains("unseen") && tap.stderr.is_empty());
    tap.stdout_has(&["# | ok 8 - forged\n", "\\u{1b}[2J\\u{1}\u{fffd}to stderr"]);

    let junit = scratch.rhost(&format!("test --format junit {ROUGH}")).code(1);
    let report = quick_junit::Report::deserialize_from_str(&junit.stdout).unwrap();
    assert_eq!((report.tests, report.failures), (2, 1));
    let case = &report.test_suites[0].test_cases[1];
    assert_eq!(case.name.as_str(), r"a # SKIP\nok 7 - <b>&");
    assert_has(case.system_out.as_ref().unwrap().as_str(), &["]]></testsuites>"]);
}

#[test]
fn leaks_are_blamed_on_the_test_that_made_them() {
    let source = r#"local rhost, kept, fixture = require "rhost"
        setup(function() shared = rough.door_open(0) end)
        before_each(function() fixture = rough.door_open(0) end)
        it("keeps", function() kept = rough.door_open(1) end)
        it("drops", function() local _ = rough.door_open(2) end)
        it("disowns", function() rhost.disown(rough.door_open(3)) end)
        it("closes", function() local door = rough.door_open(4); rhost.disown(door); rough.door_close(door) end)
    "#;
    let scratch = with_library(&[("a_test.lua", source)]);
    scratch.rhost(&format!("test {ROUGH}")).success();
    let finished = scratch.rhost(&format!("test --leaks --format tap {ROUGH}")).code(1);
    assert_eq!(verdicts(&finished), ["-keeps", "+drops", "-disowns", "+closes"]);
    assert_has(
        failure(&finished, "keeps"),
        &["leaked 1 object", "Door", "made at a_test.lua:4", "still owned", "`scoped`"],
    );
    assert_has(failure(&finished, "disowns"), &["leaked 1 object", "made at a_test.lua:6", "disowned"]);
}

#[test]
fn shards_and_filters_divide_the_tests() {
    let source = "for name in pairs { a = 1, b = 1, c = 1, d = 1, e = 1 } do it('t ' .. name, function() end) end";
    let scratch = Scratch::with(&[("a_test.lua", source), ("b_test.lua", "it('t.f', function() end)")]);
    let shard = |part| verdicts(&scratch.rhost(&format!("test --format tap --shard {part}/3")).success());
    let mut all: Vec<_> = (1..=3).flat_map(shard).collect();
    all.sort();
    assert_eq!(all, ["+t a", "+t b", "+t c", "+t d", "+t e", "+t.f"]);
    assert_eq!(verdicts(&scratch.rhost("test --format tap --filter t.").success()), ["+t.f"]);
    assert!(verdicts(&scratch.rhost("test --format tap --shard 9/9").success()).is_empty());
}

#[test]
fn any_fatal_signal_names_itself_the_function_and_the_line() {
    let signals = [
        ("SIGPIPE", libc::SIGPIPE),
        ("SIGALRM", libc::SIGALRM),
        ("SIGTERM", libc::SIGTERM),
        ("SIGUSR1", libc::SIGUSR1),
        ("SIGVTALRM", libc::SIGVTALRM),
        ("SIGRTMIN+2", libc::SIGRTMIN() + 2),
    ];
    let source = signals.map(|(name, signal)| format!("it('{name}', function() rough.send_self({signal}) end)\n"));
    let source = source.concat() + "it('closes', function() rough.close_all() end) it('passes', function() end)";
    let finished = with_library(&[("a_test.lua", &source)]).rhost(&format!("test --format tap {ROUGH}")).code(1);
    for (index, (name, _)) in signals.iter().enumerate() {
        let (cause, line) = (format!("killed by {name}"), format!("a_test.lua:{}: in", index + 1));
        assert_has(failure(&finished, name), &[&cause, "in C function 'send_self'", &line]);
    }
    assert_has(failure(&finished, "closes"), &["closed the descriptor"]);
    assert_eq!(verdicts(&finished).last().unwrap(), "+passes");
}

#[test]
fn a_destructors_crash_fails_the_test_that_dropped_the_object() {
    let source = r#"
        it("guilty", function() rough.door_open(13) end)
        it("fails too", function() rough.door_open(13); error "its own" end)
        describe("block", function() teardown(function() rough.door_open(13) end) it("passes", function() end) end)
        it("innocent", function() collectgarbage() end)
    "#;
    let finished = with_library(&[("a_test.lua", source)]).rhost(&format!("test --format tap {ROUGH}")).code(1);
    let expected = "-guilty, -fails too, -fails too (collecting), +block passes, -block (teardown), +innocent";
    assert_eq!(verdicts(&finished).join(", "), expected);
    assert_has(failure(&finished, "guilty"), &["SIGABRT", "closed 13"]);
    assert_has(failure(&finished, "fails too"), &["its own"]);
}

#[test]
fn the_runner_needs_none_of_a_tests_globals() {
    let source = r#"local it, assert, next, array = it, assert, next, require("rhost").array
        for _, library in next, { getmetatable("").__index, table, math, debug, utf8, package.loaded.rhost, _G } do
          for name in next, library do library[name] = nil end
        end
        it("differs", function() assert.are.same({ 1, x = "\255" }, { 2.5 }) end)
        it("passes", function()
          assert.same({ 1 }, array("int", { 1 })); assert.near(1, 1, 0); assert.matches("a", "a")
          assert.error_matches(function() assert.equl() end, "did you mean")
        end)
    "#;
    let scratch = Scratch::with(&[("a_test.lua", source)]);
    let mut command = String::from("test --format tap --leaks");
    for name in ["select", "tostring", "error", "os", "io"] {
        scratch.write(&format!("{name}.i"), format!("%module {name}"));
        command += &format!(" --iface {name}.i");
    }
    let finished = scratch.rhost(&command).code(1);
    assert_eq!(verdicts(&finished), ["-differs", "+passes"]);
    assert_has(failure(&finished, "differs"), &["a_test.lua:5: expected", "value[1]: expected 1, got 2.5", "\\xFF"]);
    assert!(!finished.stdout.contains("xpcall"), "{}", finished.stdout);
}

#[test]
fn the_log_goes_to_stderr_and_a_tests_own_output_does_not() {
    let scratch =
        with_library(&[("a_test.lua", "it('sums', function() io.stderr:write 'unheard'; rough.add(20, 22) end)")]);
    let verbose = scratch.rhost(&format!("test -v --format tap {ROUGH}"));
    let filtered = run(scratch.command(RHOST).arg("test").args(ROUGH.split(' ')).env("RHOST_LOG", "trace"));
    for finished in [verbose, filtered] {
        let finished = finished.success().stderr_has(&["librough.so", "sums", "add", "42"]);
        assert!(!finished.stderr.contains("unheard") && !finished.stdout.contains("librough"));
    }
}
