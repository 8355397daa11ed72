//! The `rhost` command, run as a user runs it.
#![cfg(feature = "cli")]

mod annotate;
mod config;
mod faults;
mod helper;
mod inspect;
mod repl;
mod run;
mod runner;
mod signals;
#[path = "../support/mod.rs"]
mod support;
mod testing;

use support::Scratch;

/// The flags that bind the library of [`with_library`] as the module `rough`.
const ROUGH: &str = "--bind librough.so --iface rough.i --no-cc";

/// A folder with these files, and a library that misbehaves on request.
fn with_library(files: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::with(files);
    scratch.write("rough.i", include_str!("rough.i"));
    scratch.write("rough.c", include_str!("rough.c"));
    scratch.build_if_source("rough.c");
    scratch
}
