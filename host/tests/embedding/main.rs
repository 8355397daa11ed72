//! The `rhost` crate, used as an application uses it.

mod limits;
#[path = "../support/mod.rs"]
mod support;

use std::cell::Cell;
use std::ffi::c_void;
use std::rc::Rc;
use std::sync::atomic::{AtomicI32, Ordering};

use rhost::rmpv::Value;
use rhost::{Binding, Error, ErrorKind, Host, Interface, mlua};
use support::{Scratch, assert_has};

const LIBC: &str = "%module c\nint abs(int x);\ntypedef struct { int quot, rem; } div_t;\ndiv_t div(int, int);";

#[test]
fn what_threads_share_is_send_and_sync() {
    fn shareable<T: Send + Sync + Clone + 'static>() {}
    let _ = (shareable::<Error>, shareable::<Interface>, shareable::<Binding>, shareable::<rhost::Builder>);
}

#[test]
fn files_and_libraries_bind_and_run() {
    let scratch = Scratch::with(&[
        ("foo.i", "%module foo\n%include \"foo.h\""),
        ("include/foo.h", "int add(int a, int b);"),
        ("foo.c", "int add(int a, int b) { return a + b; }"),
        ("script.lua", "\u{feff}#!shebang\ntotal = require('foo').add(1, 2)"),
    ]);
    let binding = Binding::new(scratch.path("foo.i")).include_dir(scratch.path("include"));
    let host = Host::new().unwrap();
    let module = host.bind(binding.library(scratch.build("foo.c", "libfoo.so"))).unwrap();
    host.run_file(scratch.path("script.lua")).unwrap();
    assert_eq!(host.eval::<i64>("return foo.add(total, 4)").unwrap(), 7);
    assert_eq!(module, host.eval::<mlua::Table>("foo").unwrap());
}

#[test]
fn each_failure_has_its_kind_and_leaves_the_host_usable() {
    let host = Host::new().unwrap();
    let bind = |binding: Binding| host.bind(binding).unwrap_err();
    for (error, kind, text) in [
        (host.run_file("absent.lua").unwrap_err(), ErrorKind::Io, "absent.lua"),
        (bind(Binding::new("absent.i")), ErrorKind::Interface, "absent.i"),
        (bind(Binding::from_source("\nint broken(;")), ErrorKind::Interface, "source.i:2"),
        (bind(Binding::from_compiled(*b"junk")), ErrorKind::Interface, "compiled interface"),
        (bind(Binding::from_source("%module m\n%luacode { error 'early' }")), ErrorKind::Interface, "early"),
        (bind(Binding::from_source(LIBC).library("absent")), ErrorKind::Library, "absent"),
        (host.eval::<()>("x = = 1").unwrap_err(), ErrorKind::Script, "eval:1:"),
        (host.eval::<i64>("{}").unwrap_err(), ErrorKind::Script, "table"),
        (host.call("absent.handler", &[]).unwrap_err(), ErrorKind::Script, "'absent.handler': it is nil"),
    ] {
        assert_eq!(error.kind(), kind, "{error}");
        assert_has(&error.to_string(), &[text]);
    }
    host.bind(Binding::from_source(LIBC)).unwrap();
    assert_eq!(host.eval::<i64>("c.abs(-1)").unwrap(), 1);
}

#[test]
fn registered_symbols_come_first_and_objects_die_with_the_host() {
    static OPEN: AtomicI32 = AtomicI32::new(0);
    extern "C" fn open() -> Box<u8> {
        OPEN.fetch_add(1, Ordering::Relaxed);
        Box::new(0)
    }
    extern "C" fn close(_: Box<u8>) {
        OPEN.fetch_sub(1, Ordering::Relaxed);
    }
    let source = "%module app\n%newobject open;\n%destructor(close) Door;\ntypedef struct Door Door;\n\
        Door *open(void); void close(Door *); extern int open_count;";
    // SAFETY: the types agree with the interface, and all three are static.
    let binding = unsafe {
        Binding::from_source(source)
            .symbol("open", open as *const c_void)
            .symbol("close", close as *const c_void)
            .symbol("open_count", OPEN.as_ptr().cast())
    };
    let host = Host::new().unwrap();
    host.bind(binding).unwrap();
    assert_eq!(host.eval::<i64>("a, b = app.open(), app.open(); return app.open_count").unwrap(), 2);
    drop(host);
    assert_eq!(OPEN.load(Ordering::Relaxed), 0);
}

#[test]
fn an_existing_state_takes_one_host_and_outlives_it() {
    let lua = mlua::Lua::new();
    let host = Host::attach(lua.clone()).unwrap();
    host.bind(Binding::from_source(LIBC)).unwrap();
    assert!(Host::builder().restricted(true).attach(lua.clone()).is_err());
    drop(host);
    assert_eq!(lua.load("require('c').div(7, 2).rem").eval::<i64>().unwrap(), 1);
}

#[test]
fn closures_keep_state_and_raise_errors() {
    let (host, total) = (Host::new().unwrap(), Rc::new(Cell::new(0)));
    let sum = Rc::clone(&total);
    let add = move |amount: i64| match amount {
        ..0 => Err(mlua::Error::runtime("negative")),
        _ => Ok(sum.replace(sum.get() + amount)),
    };
    host.set_function("add", add).unwrap();
    assert!(!host.eval::<bool>("add(2); add(3); return (pcall(add, -1))").unwrap());
    let error = host.eval::<()>("\nadd(-1)").unwrap_err();
    assert_eq!((total.get(), error.to_string().as_str()), (5, "negative"));
    assert_has(error.traceback().unwrap(), &["eval:2"]);
}

#[test]
fn messagepack_values_go_in_and_out() {
    let host = Host::new().unwrap();
    host.bind(Binding::from_source(LIBC)).unwrap();
    host.eval::<()>("app = { echo = function(...) return ... end }").unwrap();
    let list = Value::Array(vec![true.into(), 1.5.into(), i64::MIN.into(), "é".into(), Value::Binary(vec![0, 255])]);
    let request = Value::Map(vec![("list".into(), list)]);
    assert_eq!(host.call("app.echo", std::slice::from_ref(&request)).unwrap(), request);
    assert_eq!(host.call("app.echo", &[]).unwrap(), Value::Nil);
    assert_eq!(host.call("app.echo", &[Value::Nil, 2.into()]).unwrap(), Value::Array(vec![Value::Nil, 2.into()]));
    let reply = host.call("c.div", &[7.into(), 2.into()]).unwrap();
    assert_eq!((&reply["quot"], &reply["rem"]), (&3.into(), &1.into()));
}

#[test]
fn one_interface_serves_many_threads() {
    let interface = &Binding::from_source(LIBC).read().unwrap();
    let work = |divisor: i64| {
        let host = Host::new().unwrap();
        host.bind(interface).unwrap();
        host.eval::<i64>(&format!(
            "local sum = 0 for i = 1, 5000 do sum = sum + c.div(i, {divisor}).rem end return sum"
        ))
    };
    std::thread::scope(|scope| {
        for divisor in 2..10 {
            scope.spawn(move || assert_eq!(work(divisor).unwrap(), (1..=5000).map(|i| i % divisor).sum::<i64>()));
        }
    });
}

#[test]
fn compiling_needs_permission() {
    let binding = Binding::from_source("%module m\n%inline %{ int thrice(int x) { return 3 * x; } %}");
    let run = |allow| {
        let host = Host::builder().allow_compiler(allow).build()?;
        host.bind(binding.clone())?;
        host.eval::<i64>("m.thrice(2)")
    };
    assert_has(&run(false).unwrap_err().to_string(), &["thrice", "compil"]);
    assert_eq!(run(true).unwrap(), 6);
}

#[test]
fn callbacks_from_other_threads_need_permission() {
    extern "C" fn on_a_thread(callback: extern "C" fn() -> i32) -> i32 {
        std::thread::spawn(move || callback()).join().unwrap()
    }
    let binding = Binding::from_source("%module app\nint on_a_thread(int (*callback)(void));");
    // SAFETY: the type agrees with the interface.
    let binding = unsafe { binding.symbol("on_a_thread", on_a_thread as *const c_void) };
    let run = |allow| {
        #[expect(deprecated, reason = "it must go on working")]
        let host = Host::builder().allow_thread_callbacks(allow).build()?;
        host.bind(binding.clone())?;
        host.eval::<i64>("app.on_a_thread(function() return 7 end)")
    };
    assert_has(&run(false).unwrap_err().to_string(), &["thread"]);
    assert_eq!(run(true).unwrap(), 7);
}

#[test]
fn the_library_installs_no_handler_or_subscriber() {
    let handlers = || {
        [libc::SIGINT, libc::SIGSEGV, libc::SIGABRT, libc::SIGPIPE, libc::SIGALRM].map(|signal| {
            // SAFETY: only reads the disposition, into a valid record.
            unsafe {
                let mut action: libc::sigaction = std::mem::zeroed();
                libc::sigaction(signal, std::ptr::null(), &mut action);
                action.sa_sigaction
            }
        })
    };
    let before = handlers();
    let host = Host::builder().time_limit(std::time::Duration::from_secs(300)).build().unwrap();
    host.bind(Binding::from_source(LIBC)).unwrap();
    host.eval::<()>("c.abs(1)").unwrap();
    assert_eq!(handlers(), before);
    assert!(!tracing::dispatcher::has_been_set());
}

#[test]
fn an_error_keeps_its_source() {
    use std::error::Error as _;
    use std::num::ParseIntError;

    use mlua::ErrorContext;

    extern "C" fn relay(callback: extern "C" fn()) {
        callback();
    }
    let host = Host::new().unwrap();
    let binding = Binding::from_source("%module app\nvoid relay(void (*callback)(void));");
    // SAFETY: the type agrees with the interface.
    host.bind(unsafe { binding.symbol("relay", relay as *const c_void) }).unwrap();
    let parse = |text: String| text.parse::<i64>().map_err(mlua::Error::external);
    host.set_function("parse", parse).unwrap();
    host.set_function("explained", move |text| parse(text).context("in a setting")).unwrap();
    for source in [
        "parse 'x'",
        "explained 'x'",
        "error(select(2, pcall(parse, 'x')))",
        "coroutine.wrap(parse) 'x'",
        "app.relay(function() parse 'x' end)",
    ] {
        let error = host.eval::<()>(source).unwrap_err();
        assert!(error.source().is_some_and(|cause| cause.is::<ParseIntError>()), "{source}: {error:?}");
    }
    assert!(host.run_file("absent.lua").unwrap_err().source().unwrap().is::<std::io::Error>());
    assert!(host.eval::<()>("error 'plain'").unwrap_err().source().is_none());
}

#[test]
fn a_function_is_set_where_call_finds_it() {
    let host = Host::new().unwrap();
    host.eval::<()>("app = { version = 'one' }").unwrap();
    for path in ["app.log", "app.deep.er.log", "fresh.log"] {
        host.set_function(path, |number: i64| Ok(number + 1)).unwrap();
        assert_eq!(host.call(path, &[1.into()]).unwrap(), 2.into());
    }
    assert_has(&host.set_function("app.version.log", |()| Ok(())).unwrap_err().to_string(), &["app.version.log"]);
    assert_eq!(host.eval::<String>("app.version").unwrap(), "one");
}

#[test]
fn a_failed_attach_can_be_tried_again_with_other_options() {
    let lua = mlua::Lua::new_with(mlua::StdLib::PACKAGE, mlua::LuaOptions::default()).unwrap();
    let timed = Host::builder().time_limit(std::time::Duration::from_secs(300));
    assert_has(&timed.attach(lua.clone()).unwrap_err().to_string(), &["coroutine library"]);
    lua.load_std_libs(mlua::StdLib::COROUTINE).unwrap();
    let host = timed.restricted(true).attach(lua).unwrap();
    let error = host.eval::<()>("require('rhost').cast('int *', 8)").unwrap_err();
    assert_has(&error.to_string(), &["restricted"]);
}

#[test]
fn a_states_own_memory_limit_holds_after_attach_and_does_not_break_it() {
    let lua = mlua::Lua::new();
    lua.set_memory_limit(lua.used_memory() + 2000).unwrap();
    let host = Host::attach(lua.clone()).unwrap();
    assert_eq!(host.eval::<String>("('x'):rep(1 << 20)").unwrap_err().kind(), ErrorKind::MemoryLimit);
    lua.set_memory_limit(0).unwrap();
    assert_eq!(host.eval::<i64>("require('rhost').sizeof 'char'").unwrap(), 1);
}

#[test]
fn a_library_outlives_the_host_for_its_threads() {
    let source = "#include <pthread.h>
        volatile long turns;
        static void *spin(void *stop) { while (!*(volatile char *)stop) turns++; return 0; }
        char stop;
        void start(void) { pthread_t thread; pthread_create(&thread, 0, spin, &stop); }";
    let scratch = Scratch::with(&[("busy.c", source)]);
    let binding = Binding::from_source("%module m\nvoid start(void);\nextern long turns;\nextern _Bool stop;");
    let binding = binding.library(scratch.build("busy.c", "libbusy.so"));
    for script in [
        "m.start() repeat until m.turns > 0",
        "local seen = m.turns; assert(seen > 0) repeat until m.turns > seen; m.stop = true",
    ] {
        let host = Host::new().unwrap();
        host.bind(binding.clone()).unwrap();
        host.eval::<()>(script).unwrap();
    }
}
