//! Gives any text to a script as the name of a type.

#![no_main]

use std::cell::RefCell;

use rhost::mlua::Function;
use rhost::{Binding, Host, Interface};

const TYPES: &str = "%module m
    %include <std_vector.i>
    %include <std_string.i>
    namespace ns { struct Ship { int crew[2]; }; template <class T> struct Box { T item; }; }
    enum Wood { OAK }; union Either { int i; float f; }; struct Opaque; typedef void (*Hook)(int);
    %template(IntBox) ns::Box<int>;
    %template(Ints) std::vector<int>;";

const USES: &str = "local rhost = require 'rhost'
    return function(name)
      pcall(rhost.sizeof, name)
      pcall(function() return tostring(rhost.type(name)) end)
      pcall(function() return tostring(rhost.new(name)) end)
      pcall(function() return rhost.typename(rhost.array(name, 2)) end)
    end";

static INTERFACE: std::sync::LazyLock<Interface> =
    std::sync::LazyLock::new(|| Binding::from_source(TYPES).cxx(true).read().unwrap());

/// Making a host costs far more than a name does. One keeps every type that it has met, so it is replaced now and then.
const NAMES_FOR_A_HOST: usize = 200;

thread_local! {
    static CURRENT: RefCell<Option<(Function, Host, usize)>> = const { RefCell::new(None) };
}

fn start() -> (Function, Host, usize) {
    let host = Host::builder().memory_limit(16 << 20).build().unwrap();
    host.bind(&*INTERFACE).unwrap();
    (host.eval(USES).unwrap(), host, 0)
}

libfuzzer_sys::fuzz_target!(|name: &str| {
    let (uses, host, count) = CURRENT.take().filter(|(.., count)| *count < NAMES_FOR_A_HOST).unwrap_or_else(start);
    uses.call::<()>(name).unwrap();
    CURRENT.set(Some((uses, host, count + 1)));
});
