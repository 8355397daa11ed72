//! Makes the `rhost` binary export Lua's API, which C modules expect to find in the process that loads them.

use std::path::PathBuf;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_CLI").is_none() {
        return;
    }
    if env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple") {
        println!("cargo::rustc-link-arg-bins=-Wl,-export_dynamic");
        return;
    }
    // Only Lua's: with `-rdynamic`, our libffi would replace the one that a bound library links.
    let list = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR")).join("exports");
    fs::write(&list, "{ lua_*; luaL_*; luaopen_*; };\n").expect("OUT_DIR is writable");
    println!("cargo::rustc-link-arg-bins=-Xlinker");
    println!("cargo::rustc-link-arg-bins=--dynamic-list={}", list.display());
}
