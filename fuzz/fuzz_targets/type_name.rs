//! Gives any text to a script as the name of a type.

#![no_main]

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

libfuzzer_sys::fuzz_target!(|name: &str| {
    let host = Host::builder().memory_limit(16 << 20).build().unwrap();
    host.bind(&*INTERFACE).unwrap();
    host.eval::<Function>(USES).unwrap().call::<()>(name).unwrap();
});
