//! Runs `scripts/` as their first lines say to.

use crate::support::{Finished, RHOST, Scratch, repository, run};

fn run_script(name: &str) -> Finished {
    let text = std::fs::read_to_string(repository("scripts").join(name)).unwrap();
    let command = text.lines().find_map(|line| line.split_once("rhost run ")).expect("the script says how to run it").1;
    let scratch = Scratch::new();
    run(scratch.command(RHOST).current_dir(repository("")).args(["run", "--no-cc"]).args(command.split(' '))).success()
}

#[test]
fn the_first_script_runs() {
    run_script("hello.lua").stdout_has(&[
        "hypot(3, 4) = 5,",
        "17 = 5 * 3 + 2",
        "sorted: 10 20 30",
        "abs: bad argument #1",
    ]);
}

#[test]
#[ignore = "needs zlib1g-dev"]
fn zlib_reads_like_lua() {
    run_script("zlib.lua").stdout_has(&["under 1%: true", "round trip:\ttrue", "crc32: cbf43926", "false\t"]);
}

#[test]
#[ignore = "needs libsqlite3-dev"]
fn sqlite_reads_like_lua() {
    run_script("sqlite.lua").stdout_has(&[
        "Calais\t7.3\nDover\t6.7\n",
        "UNIQUE constraint",
        "the statement is released",
    ]);
}

#[test]
fn the_c_librarys_objects_end_once() {
    run_script("libc.lua").stdout_has(&[
        "read back:\ttrue",
        "released by fclose",
        "found libc.i",
        "No such file or directory",
        "the block is owned, and the copy is \"ebb\"",
        "objects left: 0",
    ]);
}
