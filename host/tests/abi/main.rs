//! Random records and signatures, compiled by gcc, agree with rhost on layout, on calls and on callbacks.
//!
//! Each seed gives a header, a library and a script that hold the same values. Whichever side receives a value checks
//! it. `RHOST_SEEDS=100..200` tries other seeds.

#![cfg(feature = "cli")]

mod program;
#[path = "../support/mod.rs"]
mod support;
mod types;

use std::path::PathBuf;

use program::Program;
use support::{RHOST, Scratch, check_each, run};

#[test]
fn random_records_and_signatures_agree_with_gcc() {
    let range = std::env::var("RHOST_SEEDS").unwrap_or("0..6".to_owned());
    let (first, end) = range.split_once("..").expect("RHOST_SEEDS is a range");
    let seeds = first.parse::<u64>().unwrap()..end.parse().unwrap();
    check_each(&seeds.map(|seed| PathBuf::from(seed.to_string())).collect::<Vec<_>>(), |seed| {
        let program = Program::generate(seed.to_str().unwrap().parse().unwrap());
        let scratch =
            Scratch::with(&[("lib.h", &program.header), ("lib.c", &program.library), ("run.lua", &program.script)]);
        scratch.build("lib.c", "librandom.so");
        for through_libffi in [false, true] {
            let mut command = scratch.command(RHOST);
            command.args("run run.lua --bind librandom.so --iface lib.h --no-cc".split(' ')).env_remove("RHOST_CALL");
            let finished = run(command.envs(through_libffi.then_some(("RHOST_CALL", "libffi"))));
            assert!(
                finished.status.success() && finished.stdout == format!("{} agree\n", program.checks),
                "with through_libffi = {through_libffi}, {}:\n{}{}\n{}",
                finished.status,
                finished.stdout,
                finished.stderr,
                program.header
            );
        }
    });
}
