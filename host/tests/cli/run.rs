//! `rhost run`: scripts, arguments, modules, exit codes and logging.

use crate::support::{RHOST, Scratch, run, run_with_input};
use crate::{ROUGH, with_library};

fn run_script(source: impl AsRef<[u8]>) -> crate::support::Finished {
    let scratch = Scratch::new();
    scratch.write("main.lua", source);
    scratch.rhost("run main.lua")
}

#[test]
fn arguments_are_set_as_by_lua() {
    let scratch = Scratch::with(&[("main.lua", "print(arg[-1], arg[0], #arg, arg[2], select('#', ...), ...)")]);
    let finished = run(scratch.command(RHOST).args(["run", "main.lua", "--", "a b", "--bind", ""])).success();
    assert_eq!(finished.stdout, "run\tmain.lua\t3\t--bind\t3\ta b\t--bind\t\n");
    assert_eq!(finished.stderr, "");
}

#[test]
fn a_script_with_no_command_gets_a_hint() {
    Scratch::new().rhost("main.lua --bind z").code(2).stderr_has(&["rhost run main.lua"]);
}

#[test]
fn a_dash_reads_stdin() {
    let finished = run_with_input(Scratch::new().command(RHOST).args(["run", "-", "--", "x"]), "print(arg[0], ...)");
    assert_eq!(finished.success().stdout, "-\tx\n");
}

#[test]
fn marks_and_line_ends_keep_line_numbers() {
    for start in [&b"#!/usr/bin/env rhost\n"[..], b"\xef\xbb\xbf#!rhost\r\n", b"\xef\xbb\xbf\n", b"-- caf\xe9\r\n"] {
        let source = [start, b"print(debug.getinfo(1).currentline)"].concat();
        assert_eq!(run_script(source).success().stdout, "2\n");
    }
    assert_eq!(run_script("#!no line end").success().stdout, "");
}

#[test]
fn errors_give_a_traceback_and_code_1() {
    let finished = run_script("local function inner() error('no fuel') end\ninner()").code(1);
    finished.stderr_has(&["rhost: main.lua:1: no fuel\nstack traceback:\n", "main.lua:2: in main chunk"]);
    run_script("x = = 1").code(1).stderr_has(&["main.lua:1: unexpected symbol"]);
    run_script("error(setmetatable({}, { __tostring = function() return 'custom' end }))")
        .code(1)
        .stderr_has(&["custom"]);
    run_script("local function f() return 1 + f() end f()").code(1).stderr_has(&["stack overflow"]);
    run_script("return io.tmpfile():read(1 << 46)").code(1).stderr_has(&["not enough memory"]);
}

#[test]
fn wrong_calls_give_code_2() {
    let scratch = with_library(&[("main.lua", "print 'ran'"), ("bad.i", "%module bad\nint broken(;\n")]);
    for (arguments, message) in [
        ("run", "<SCRIPT>"),
        ("run main.lua --bnd x", "--bind"),
        ("run absent.lua", "cannot read absent.lua"),
        ("run main.lua --bind libabsent.so", "libabsent.so"),
        ("run main.lua --bind ./rough.c", "rough.c"),
        ("run main.lua --iface absent.i", "absent.i"),
        ("run main.lua --iface bad.i", "bad.i:2"),
        ("run main.lua --pkg no-such-package", "no-such-package"),
    ] {
        assert_eq!(scratch.rhost(arguments).code(2).stderr_has(&[message]).stdout, "");
    }
}

#[test]
fn every_way_out_destroys_objects_and_flushes() {
    let scratch = with_library(&[]);
    for (ending, code) in [
        ("", 0),
        ("error 'x'", 1),
        ("os.exit(7)", 7),
        ("os.exit(false)", 1),
        ("coroutine.wrap(function() os.exit(true) end)()", 0),
    ] {
        scratch.write("main.lua", format!("door = rough.door_open(4); io.write 'a'; rough.say 'b'; {ending}"));
        assert_eq!(scratch.rhost(&format!("run main.lua {ROUGH}")).code(code).stdout, "abclosed 4\n", "{ending}");
    }
}

#[test]
fn modules_are_found_beside_the_script() {
    let scratch = Scratch::with(&[
        ("app/main.lua", "print((require 'near'), (require 'nested'))"),
        ("app/near.lua", "return 1"),
        ("app/nested/init.lua", "return 2"),
    ]);
    assert_eq!(scratch.rhost("run app/main.lua").success().stdout, "1\t2\n");
}

#[test]
fn c_modules_find_all_of_lua() {
    // Functions that nothing in rhost itself calls, and that a linker would therefore drop.
    let module = r#"
        void lua_pushinteger(void *, long long);
        extern char lua_ident[], lua_setcstacklimit[], lua_upvaluejoin[], luaL_gsub[], luaL_execresult[], lua_resetthread[];
        void *wanted[] = { lua_ident, lua_setcstacklimit, lua_upvaluejoin, luaL_gsub, luaL_execresult, lua_resetthread };
        int luaopen_native(void *state) { lua_pushinteger(state, 42); return 1; }
    "#;
    let scratch = Scratch::with(&[("native.c", module), ("main.lua", "print((require 'native'))")]);
    scratch.build("native.c", "native.so");
    assert_eq!(scratch.rhost("run main.lua").success().stdout, "42\n");
}

#[test]
fn coroutines_behave_as_in_lua() {
    let source = r#"
        local next_value = coroutine.wrap(function(a) return coroutine.yield(a, nil) end)
        print(next_value(1)); print(next_value(2, 3)); print(pcall(function() next_value() end))
        print(pcall(coroutine.wrap(function()
          local _ <close> = setmetatable({}, { __close = function(_, problem) error(problem .. " closed", 0) end })
          error("raised", 0)
        end)))
        print(pcall(coroutine.resume, 1))
        local function nest() return coroutine.wrap(nest)() end
        print((select(2, pcall(nest)):match("C stack overflow")))
    "#;
    let expected = "1\tnil\n2\t3\nfalse\tmain.lua:3: cannot resume dead coroutine\nfalse\traised closed\n\
        false\tbad argument #1 to 'coroutine.resume' (thread expected, got number)\nC stack overflow\n";
    assert_eq!(run_script(source).success().stdout, expected);
}

#[test]
fn warnings_are_off_until_asked_for() {
    let finished = run_script("warn 'a'; warn '@on'; warn('b', 'c'); warn '@off'; warn 'd'").success();
    assert_eq!(finished.stderr, "Lua warning: bc\n");
}

#[test]
fn include_folders_and_defines_reach_the_interface() {
    let scratch = Scratch::with(&[
        ("main.lua", "print(m.TOTAL)"),
        ("m.i", "%module m\n%include \"far.h\"\n"),
        ("include/far.h", "#define TOTAL (BASE + FLAG)\n"),
    ]);
    assert_eq!(scratch.rhost("run main.lua --iface m.i -Iinclude -D BASE=40 -DFLAG").success().stdout, "41\n");
    scratch.write("own.lua", "print(require('rhost').bind { iface = 'm.i', define = 'FLAG=2' }.TOTAL)");
    assert_eq!(scratch.rhost("run own.lua -Iinclude -D BASE=40 -DFLAG").success().stdout, "42\n");
}

#[test]
fn a_script_binds_for_itself() {
    let source = r#"
        local rhost = require "rhost"
        print(rhost.bind { lib = "librough.so", iface = "rough.i" }.add(1, 2))
        print(rhost.bind { lib = { "m" }, source = "%module k\n#define N (A + B)", define = { "A=1", B = 2 } }.N)
        for _, request in ipairs { {}, { iface = "absent.i" }, { source = "", libs = "m" }, { source = "", lib = 1 } } do
          print(select(2, pcall(function() rhost.bind(request) end)):match("^main.lua:6: "))
        end
    "#;
    let finished = with_library(&[("main.lua", source)]).rhost("run main.lua").success();
    assert_eq!(finished.stdout, format!("3\n3\n{}", "main.lua:6: \n".repeat(4)));
}

#[test]
fn a_misspelt_name_gets_a_suggestion() {
    let scratch = with_library(&[]);
    for (source, meant) in [
        ("rough.door_opne(1)", "rough.door_open"),
        ("rogh.add(1, 2)", "rough"),
        ("require('rhost').arary('int', 1)", "rhost.array"),
        ("require('rhost').nwe('int')", "rhost.new"),
    ] {
        scratch.write("main.lua", source);
        let expected = format!("did you mean '{meant}'?\nstack traceback:\n\tmain.lua:1:");
        scratch.rhost(&format!("run main.lua {ROUGH}")).code(1).stderr_has(&[&expected]);
    }
}

#[test]
fn logging_shows_binds_and_calls() {
    let scratch = with_library(&[("main.lua", "rough.add(20, 22)")]);
    assert_eq!(scratch.rhost(&format!("run main.lua {ROUGH}")).success().stderr, "");
    scratch.rhost(&format!("run main.lua {ROUGH} -v")).success().stderr_has(&["librough.so", "add", "42"]);
    let mut command = scratch.command(RHOST);
    command.args(["run", "main.lua"]).args(ROUGH.split(' ')).env("RHOST_LOG", "debug");
    run(&mut command).success().stderr_has(&["librough.so"]);
}

#[test]
fn a_log_that_cannot_be_written_does_not_stop_the_script() {
    let scratch = with_library(&[("main.lua", "print(rough.add(20, 22))")]);
    for filter in ["trace", "rhost=loud"] {
        let script = format!("RHOST_LOG={filter} \"$0\" run main.lua {ROUGH} 2>/dev/full");
        assert_eq!(run(scratch.command("sh").args(["-c", &script, RHOST])).success().stdout, "42\n");
    }
}

#[test]
fn a_script_in_a_wide_encoding_is_refused_by_name() {
    let scratch = Scratch::new();
    for text in ["\u{feff}print(1)", "print(1)"] {
        let units = || text.encode_utf16();
        for (encoding, bytes) in [
            ("UTF-16", units().flat_map(u16::to_le_bytes).collect::<Vec<_>>()),
            ("UTF-16", units().flat_map(u16::to_be_bytes).collect()),
            ("UTF-32", units().map(u32::from).flat_map(u32::to_le_bytes).collect()),
            ("UTF-32", units().map(u32::from).flat_map(u32::to_be_bytes).collect()),
        ] {
            scratch.write("main.lua", bytes);
            scratch.rhost("run main.lua").code(1).stderr_has(&["main.lua", encoding]);
        }
    }
}
