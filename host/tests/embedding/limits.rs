//! Time and memory limits, and restricted mode.

use std::time::Duration;

use rhost::{Binding, ErrorKind, Host};

fn hurried_host() -> Host {
    Host::builder().restricted(true).time_limit(Duration::from_millis(30)).build().unwrap()
}

fn patient_host() -> Host {
    Host::builder().time_limit(Duration::from_secs(300)).build().unwrap()
}

#[test]
fn no_loop_outlasts_the_time_limit() {
    for source in [
        "spin()",
        "return pcall(spin)",
        "while true do pcall(spin) end",
        "while true do xpcall(spin, spin) end",
        "xpcall(error, spin)",
        "while true do coroutine.resume(coroutine.create(spin)) end",
        "local _ <close> = setmetatable({}, { __close = spin }); spin()",
        "coroutine.wrap(function() local _ <close> = setmetatable({}, { __close = spin }); spin() end)()",
        "setmetatable({}, { __gc = spin }); collectgarbage(); collectgarbage()",
        "local mt = { __gc = true }; setmetatable({}, mt); mt.__gc = spin; collectgarbage(); collectgarbage()",
        "getmetatable('').__tostring = spin; spin()",
        "error(setmetatable({}, { __tostring = spin }))",
        "table.sort({ 1, 2, 3 }, spin)",
        "load(spin)",
        "while true do require('rhost').poll(1e6) end",
        "local function tree(n) for _ = 1, n > 0 and 9 or 0 do pcall(coroutine.wrap(tree), n - 1) end end tree(40)",
    ] {
        let error = hurried_host().eval::<()>(&format!("local function spin() while true do end end {source}"));
        assert_eq!(error.unwrap_err().kind(), ErrorKind::TimeLimit, "{source}");
    }
}

#[test]
fn what_a_stopped_script_leaves_behind_cannot_hang_the_host() {
    let host = hurried_host();
    let source = "
        local function spin() while true do end end
        kept = setmetatable({}, { __gc = spin })
        dropped = setmetatable({}, { __gc = spin })
        stopped = coroutine.create(function() local _ <close> = setmetatable({}, { __close = spin }); spin() end)
        coroutine.resume(stopped)";
    assert_eq!(host.eval::<()>(source).unwrap_err().kind(), ErrorKind::TimeLimit);
    assert!(!host.lua().load("coroutine.close(stopped)").eval::<bool>().unwrap());
    host.lua().globals().raw_remove("dropped").unwrap();
    host.lua().gc_collect().unwrap();
    assert_eq!(host.lua().load("6 * 7").eval::<i64>().unwrap(), 42);
}

#[test]
fn a_callback_is_stopped_too() {
    let host = hurried_host();
    let source =
        "%module c\nvoid qsort(int *base, size_t count, size_t size, int (*order)(const void *, const void *));";
    host.bind(Binding::from_source(source)).unwrap();
    let error = host.eval::<()>("c.qsort({ 3, 2, 1 }, 3, 4, function() while true do end end)").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TimeLimit);
}

#[test]
fn lua_works_as_usual_under_a_time_limit() {
    let source = r#"
        local log = {}
        local Class = { __gc = function(self) log[#log + 1] = self.name end }
        assert(getmetatable(setmetatable({ name = "finalized" }, Class)) == Class and Class.__gc)
        collectgarbage(); collectgarbage()
        local counter = coroutine.wrap(function(a) error(coroutine.yield(a + 1), 0) end)
        log[#log + 1] = counter(1)
        log[#log + 1] = select(2, pcall(counter, "raised"))
        log[#log + 1] = select(2, xpcall(error, string.upper, "handled"))
        assert(not pcall(setmetatable, setmetatable({}, { __metatable = 1 }), Class) and Class.__gc)
        return table.concat(log, " ")
    "#;
    assert_eq!(patient_host().eval::<String>(source).unwrap(), "finalized 2 raised HANDLED");
}

#[test]
fn memory_stays_under_the_limit() {
    const LIMIT: usize = 4 << 20;
    let host = Host::builder().memory_limit(LIMIT).build().unwrap();
    let error = host.eval::<()>("local t = {} for i = 1, 1e9 do t[i] = i end").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::MemoryLimit);
    let hoard = "kept = {} for i = 1, 99 do pcall(coroutine.wrap(function() kept[i] = ('x'):rep(1 << 18) end)) end";
    host.eval::<()>(hoard).unwrap();
    assert!((LIMIT / 2..=LIMIT).contains(&host.lua().used_memory()));
}

#[test]
fn c_arrays_count_toward_the_memory_limit() {
    let host = Host::builder().memory_limit(8 << 20).build().unwrap();
    host.eval::<()>("array = require('rhost').array; for _ = 1, 50 do array('char', 3 << 20) end").unwrap();
    let error = host.eval::<()>("local kept = {} for i = 1, 50 do kept[i] = array('char', 3 << 20) end").unwrap_err();
    assert!(error.to_string().contains("memory"), "{error}");
}

#[test]
fn an_absurd_allocation_is_an_error_with_no_limit_set() {
    let error = Host::new().unwrap().eval::<()>("local _ = io.tmpfile():read(1 << 46)").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::MemoryLimit);
}

#[test]
fn a_restricted_script_reaches_only_its_modules() {
    let folder = super::support::Scratch::with(&[("near.lua", "return 1")]);
    let host = Host::builder().restricted(true).build().unwrap();
    host.bind(Binding::from_source("%module c\nint abs(int); void *strchr(const char *, int);")).unwrap();
    let binary = Host::new().unwrap().lua().load("return 1").into_function().unwrap().dump(false);
    host.lua().globals().set("binary", host.lua().create_string(&binary).unwrap()).unwrap();
    host.lua().globals().set("folder", folder.path("").to_str()).unwrap();

    assert_eq!(host.eval::<i64>("require('c').abs(-2) + load('return x', 'n', 'b', { x = 1 })()").unwrap(), 3);
    for allowed in ["rhost.view(rhost.array('int', 4), 2)", "rhost.unpack(rhost.pack {})"] {
        host.eval::<()>(&format!("local rhost = require 'rhost'; {allowed}")).unwrap();
    }
    for denied in [
        "assert(io or os or debug or dofile or loadfile or package.loadlib or string.dump)",
        "require 'io'",
        "require 'os'",
        "require 'debug'",
        "package.path = folder .. '?.lua'; require 'near'",
        "assert(load(binary))",
        "rhost.bind { source = '%module more' }",
        "rhost.view(rhost.cast('char *', c.strchr('a', 97)), 99)",
        "rhost.cast('int *', 4096)",
        "rhost.view(rhost.array('int', 4), 5)",
        "getmetatable(rhost.new 'int').__index = nil",
    ] {
        assert!(host.eval::<()>(&format!("local rhost = require 'rhost'; {denied}")).is_err(), "{denied}");
    }
    assert!(host.run_file(folder.write("binary.luac", binary)).is_err());
}

#[test]
fn the_types_that_a_script_makes_count_toward_its_memory() {
    let host = Host::builder().restricted(true).memory_limit(2 << 20).build().unwrap();
    let script = "local made = 0
        for length = 1, 20000 do made = made + (pcall(require('rhost').sizeof, 'char[' .. length .. ']') and 1 or 0) end
        return made";
    assert!((500..5000).contains(&host.eval::<i64>(script).unwrap()));
}

#[test]
fn the_callbacks_of_many_closed_hosts_stay_safe_to_call() {
    static KEPT: std::sync::Mutex<Vec<extern "C" fn(i32) -> i32>> = std::sync::Mutex::new(Vec::new());
    extern "C" fn keep(callback: extern "C" fn(i32) -> i32) -> i32 {
        KEPT.lock().unwrap().push(callback);
        callback(1)
    }
    let interface = Binding::from_source("%module app\nint keep(int (*callback)(int));").read().unwrap();
    // More than the ready-made closures, and than the closed ones that are kept whole.
    for turn in 0..200 {
        if turn == 199 {
            std::thread::sleep(std::time::Duration::from_millis(300));
        }
        let host = Host::new().unwrap();
        // SAFETY: the type agrees with the interface.
        host.bind(unsafe { Binding::from(&interface).symbol("keep", keep as *const std::ffi::c_void) }).unwrap();
        assert_eq!(host.eval::<i32>("app.keep(function(x) return x + 6 end)").unwrap(), 7);
    }
    assert!(KEPT.lock().unwrap().iter().all(|callback| callback(1) == 0));
}
