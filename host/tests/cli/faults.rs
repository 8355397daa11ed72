//! Finding a library's faults: C stacks, sanitizers, `--c-leaks` and coverage.

use crate::support::{RHOST, Scratch, assert_has, repository, run, run_with_input};
use crate::testing::{failure, verdicts};

const FAULTY: &str = "--bind libfaulty.so --iface faulty.h";
const HEADER: &str = "int fault(void), jump(void), call(int (*)(void)), add(int, int), overrun(int);
    void insist(int), spin(void), lose(void), lose_on_thread(void), lose_file(void), use_libc(void), grow(void), *give(void);";

/// `compiler` has its flags.
fn with_faulty(compiler: &str, tests: &str) -> Scratch {
    let scratch = Scratch::with(&[("faulty.c", include_str!("faulty.c")), ("faulty.h", HEADER), ("a_test.lua", tests)]);
    let (program, flags) = compiler.split_once(' ').unwrap();
    run(scratch.command(program).args(flags.split(' ')).args("-shared -fPIC faulty.c -o libfaulty.so".split(' ')))
        .success();
    scratch
}

/// A test for each call, which is also its name.
fn tests_of(calls: &[&str]) -> String {
    calls.iter().map(|call| format!("it('{call}', function() faulty.{call} end)\n")).collect()
}

#[test]
fn the_c_stack_is_joined_to_luas() {
    let scratch = with_faulty("gcc -g -gz", &tests_of(&["spin()", "jump()", "insist(0)"]));
    scratch.write("main.lua", "faulty.call(function()\n faulty.fault()\nend)");
    let expected = "rhost: crashed with SIGSEGV (segmentation fault) in C function 'fault'\nstack traceback:
	faulty.c:9: in C function 'load'\n	faulty.c:10: in C function 'fault'\n	[C]: in function 'fault'
	main.lua:2: in function <main.lua:1>\n	faulty.c:12: in C function 'call'\n	[C]: in function 'call'
	main.lua:1: in main chunk\n";
    assert_eq!(scratch.rhost(&format!("run main.lua {FAULTY}")).stderr, expected);

    let finished = scratch.rhost(&format!("test --format tap --timeout 2 {FAULTY}")).code(1);
    assert_has(failure(&finished, "spin()"), &["timed out", "faulty.c:14: in C function 'spin'", "a_test.lua:1:"]);
    assert_has(failure(&finished, "jump()"), &["0x0: an address that holds no code", "faulty.c:11:"]);
    assert_has(failure(&finished, "insist(0)"), &["'__assert_fail'\n#   faulty.c:13:"]);

    let separate =
        "objcopy --only-keep-debug libfaulty.so faulty.debug; objcopy -g --add-gnu-debuglink=faulty.debug libfaulty.so";
    run(scratch.command("sh").args(["-ec", separate])).success();
    scratch.rhost(&format!("run main.lua {FAULTY}")).stderr_has(&["faulty.c:10:"]);
    std::fs::remove_file(scratch.path("faulty.debug")).unwrap();
    scratch.rhost(&format!("run main.lua {FAULTY}")).stderr_has(&["libfaulty.so: in C function 'fault'"]);
}

fn sanitizers_blame_the_right_test(compiler: &str) {
    let calls = ["add(0x7fffffff, 1)", "add(0x7fffffff, 2)", "overrun(3)", "lose()", "use_libc()", "give()"];
    let own_binding =
        "it('binds', function() require('rhost').bind { lib = 'libfaulty.so', iface = 'faulty.h' }.overrun(1) end)";
    let scratch = with_faulty(&format!("{compiler} -g -fsanitize=address,undefined"), &tests_of(&calls));
    let finished = scratch.rhost(&format!("test --format tap {FAULTY}")).code(1);
    assert_eq!(verdicts(&finished), calls.map(|call| format!("{}{call}", if call == calls[4] { '+' } else { '-' })));
    assert_has(
        failure(&finished, calls[1]),
        &["signed integer overflow", "faulty.c:15: in C function", "a_test.lua:2:"],
    );
    assert_has(failure(&finished, calls[2]), &["heap-buffer-overflow", "faulty.c:16: in C function", "a_test.lua:3:"]);
    assert_has(failure(&finished, calls[3]), &["24 byte(s) leaked", "faulty.c:17:"]);

    assert_has(failure(&finished, calls[5]), &["40 byte(s) leaked", "faulty.c:23:"]);

    scratch.write("b_test.lua", own_binding);
    scratch.rhost("test b_test.lua").code(1).stdout_has(&["FAIL  binds", "heap-buffer-overflow"]);

    // The script is read once, and the programs that it starts do not get the runtime.
    let script = "io.write(os.getenv 'LD_PRELOAD' or 'clean'); faulty.overrun(3)";
    let finished = run_with_input(scratch.command(RHOST).args(["run", "-"]).args(FAULTY.split(' ')), script).code(1);
    assert_eq!(
        finished.stderr_has(&["heap-buffer-overflow", "faulty.c:16: in C function", "stdin:1:"]).stdout,
        "clean"
    );
    scratch.write("main.lua", "print(require('rhost').bind { lib = 'libfaulty.so', iface = 'faulty.h' }.add(1, 2))");
    assert_eq!(scratch.rhost("run main.lua").success().stdout, "3\n");
    scratch.write("main.lua", "require('rhost').bind { lib = 'libfaulty.s' .. 'o', iface = 'faulty.h' }");
    scratch.rhost("run main.lua").code(1).stderr_has(&["AddressSanitizer", "--bind"]);
}

#[test]
fn gccs_sanitizers_blame_the_right_test() {
    sanitizers_blame_the_right_test("gcc");
}

#[test]
#[ignore = "needs clang and libclang-rt-dev"]
fn clangs_sanitizers_blame_the_right_test() {
    sanitizers_blame_the_right_test("clang");
}

#[test]
fn c_leaks_are_found_with_no_rebuild() {
    let calls = ["use_libc()", "lose()", "lose_on_thread()", "lose_file()", "grow()", "add(1, 2)"];
    let scratch = with_faulty("gcc -g", &(tests_of(&calls) + "setup(function() faulty.grow() end)"));
    let finished = scratch.rhost(&format!("test --c-leaks --format tap {FAULTY}")).code(1);
    assert_eq!(
        verdicts(&finished),
        ["+use_libc()", "-lose()", "-lose_on_thread()", "-lose_file()", "+grow()", "+add(1, 2)"]
    );
    assert_has(failure(&finished, "lose()"), &["leaked 24 bytes in 1 block", "faulty.c:17:", "a_test.lua:2"]);
    assert_has(failure(&finished, "lose_on_thread()"), &["'strdup'", "faulty.c:18:"]);
    scratch
        .rhost(&format!("test --leaks {FAULTY}"))
        .success()
        .stderr_has(&["--leaks has nothing to track", "--c-leaks"]);
}

#[test]
fn coverage_survives_a_crash() {
    let scratch = with_faulty("gcc --coverage", &tests_of(&["add(1, 2)", "fault()", "add(3, 4)"]));
    scratch.rhost(&format!("test {FAULTY}")).code(1);
    run(scratch.command("sh").args(["-c", "gcov -t *.gcda"])).success().stdout_has(&[" 2:   15:int add"]);
}

#[test]
fn a_crash_can_be_expected() {
    let tests = r#"
        it("crashes", function() assert.matches("faulty.c:10", assert.crashes(faulty.fault, "SIGSEGV")) end)
        it("aborts", function() assert.aborts(function() faulty.insist(0) end, "Assertion") end)
        it("lives", function() assert.does_not.crash(faulty.lose) end)
        it("returns", function() assert.crashes(faulty.lose) end)
        it("faults", function() assert.aborts(faulty.fault) end)
        it("raises", function() assert.crashes(function() error "plainly" end) end)
    "#;
    let finished = with_faulty("gcc -g", tests).rhost(&format!("test --format tap {FAULTY}")).code(1);
    assert_eq!(verdicts(&finished), ["+crashes", "+aborts", "+lives", "-returns", "-faults", "-raises"]);
    assert_has(failure(&finished, "returns"), &["a_test.lua:5: expected a crash, got a normal return"]);
    assert_has(failure(&finished, "faults"), &["expected an abort", "SIGSEGV"]);
    assert_has(failure(&finished, "raises"), &["plainly"]);
}

#[test]
fn each_build_of_the_example_shows_its_bugs() {
    let scratch = Scratch::copy_of(&repository("examples/roster"));
    let source = scratch.read("roster.c").unwrap();
    let bugs = [
        ("crash", "has no score for a stranger"),
        ("leak", "drops a player"),
        ("undefined", "takes the mean of large scores"),
        ("overflow", "cuts the initials short"),
        ("unchecked", "survives a lack of memory"),
    ];
    for (build, shown) in [
        ("plain", "crash leak unchecked"),
        ("address", "crash leak overflow unchecked"),
        ("undefined", "crash undefined unchecked"),
    ] {
        let report = run(scratch.command("make").args([build, "CC=gcc", &format!("RHOST={RHOST}")])).code(2).stdout;
        let failures: Vec<_> = report.split("\nFAIL ").skip(1).collect();
        let expected: Vec<_> = bugs.iter().filter(|(bug, _)| shown.contains(bug)).collect();
        assert_eq!(failures.len(), expected.len(), "{report}");
        for (failure, (bug, test)) in failures.iter().zip(expected) {
            let line = source.lines().position(|line| line.contains(&format!("BUG {bug}"))).unwrap() + 1;
            assert_has(failure, &[test, &format!("roster.c:{line}: in C function")]);
        }
    }
}

#[test]
#[ignore = "needs libexpat1-dev"]
fn expat_survives_the_failure_of_each_allocation() {
    Scratch::copy_of(&repository("examples/no-memory")).rhost("test").success().stdout_has(&["allocation 10\n"]);
}

#[test]
fn a_mock_ends_with_its_test_and_hides_no_leak() {
    let tests = r#"local rhost = require "rhost"
        rhost.bind { iface = "stdlib.h" }
        it("passes on", function() stand_in = rhost.mock("malloc", function(real, size) return real(size) end); faulty.lose() end)
        it("is gone", function() faulty.overrun(3); assert.spy(stand_in).was.called(1) end)
        it("refuses", function() rhost.mock("atoi", print) end)
    "#;
    let finished = with_faulty("gcc -g", tests).rhost(&format!("test --c-leaks --format tap {FAULTY}")).code(1);
    assert_eq!(verdicts(&finished), ["-passes on", "+is gone", "-refuses"]);
    assert_has(failure(&finished, "passes on"), &["24 bytes", "faulty.c:17:"]);
    assert_has(failure(&finished, "refuses"), &["# a_test.lua:5: rhost.mock: cannot intercept atoi"]);
}

#[test]
#[ignore = "needs valgrind"]
fn a_clean_suite_is_clean_under_valgrind() {
    let scratch = with_faulty("gcc -g", &tests_of(&["use_libc()", "call(function() return 1 end)"]));
    let checks = "-q --trace-children=yes --leak-check=full --error-exitcode=9";
    let finished =
        run(scratch.command("valgrind").args(checks.split(' ')).args([RHOST, "test"]).args(FAULTY.split(' ')));
    assert_eq!(finished.success().stderr, "");
}
