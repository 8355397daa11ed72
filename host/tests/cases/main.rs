//! Runs the folders in `tests/cases/TOPIC/` and `examples/`, the examples in the manual, and `scripts/`.
//!
//! A case is a folder with a `run.lua` that must exit with 0, and any of:
//!
//! | File | Meaning |
//! | --- | --- |
//! | `case.i` | Given to `--iface`. |
//! | `lib.c`, `lib.cpp` | Built into `libcase.so` and given to `--bind`. |
//! | `flags` | More arguments for `rhost run`. |
//! | `expected.txt` | What the script must print. |
//! | `needs` | System packages that the case needs. Only an ignored test runs it. |
//! | `swig` | The case must pass under SWIG too. Holds linker flags, if any. |
//! | `valgrind` | Why a library's case runs under valgrind too, as those about ownership and C++ all do. |
//! | `valgrind.supp` | Suppressions, for a case that runs under valgrind and leaks on purpose. |
//! | `cold` | Why every run has an empty cache. Otherwise all the tests share one. |
//! | `large` | Why the case is too slow for valgrind, and for a collection at every allocation. |
//!
//! Each case runs three times: as it is, through libffi under a collector that takes tiny steps, and under the
//! generational collector. Those about ownership also run with a whole collection at every allocation.
//!
//! `RHOST_CASE=TEXT` keeps the cases and pages whose `TOPIC/NAME` contains `TEXT`.
#![cfg(feature = "cli")]

mod case;
mod manual;
mod scripts;
mod stock_lua;
#[path = "../support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};

use case::{Case, pass_plainly};
use support::{RHOST, check_each, entries, repository, run};

const TINY_STEPS: &str = "collectgarbage('incremental', 4, 400, 1)";
const GENERATIONAL: &str = "collectgarbage('generational')";
const EVERY_ALLOCATION: &str = "collectgarbage('incremental', 4, 1000, 40)";

fn name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}

fn topic(case: &Path) -> &str {
    name(case.parent().unwrap())
}

/// Applies `RHOST_CASE`.
fn is_selected(path: &Path) -> bool {
    std::env::var("RHOST_CASE").ok().is_none_or(|text| format!("{}/{}", topic(path), name(path)).contains(&text))
}

fn cases(keep: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
    let topics = entries(&repository("tests/cases")).into_iter().chain([repository("examples")]);
    let mut cases: Vec<_> = topics.filter(|topic| topic.is_dir()).flat_map(|topic| entries(&topic)).collect();
    cases.retain(|case| case.join("run.lua").exists() && keep(case));
    assert!(!cases.is_empty(), "found no cases");
    cases.retain(|case| is_selected(case));
    // The likely slow ones first, so that no core waits long for the last.
    cases.sort_by_key(|case| ["large", "valgrind", "needs", "lib.hpp"].map(|file| !case.join(file).exists()));
    cases
}

fn run_every_way(folder: &Path) {
    pass_plainly(folder);
    let case = Case::fresh(folder).starting_with(TINY_STEPS);
    case.expect_pass(case.0.command("env").args(["RHOST_CALL=libffi", RHOST]).args(case.arguments()));
    let is_about_ownership = topic(folder) == "ownership" && !case.has("large");
    for collector in [GENERATIONAL].into_iter().chain(is_about_ownership.then_some(EVERY_ALLOCATION)) {
        let case = Case::fresh(folder).starting_with(collector);
        case.expect_pass(case.0.command(RHOST).args(case.arguments()));
    }
}

fn run_under_valgrind(folder: &Path) {
    // Reading a header again for each instance is slow under valgrind, so the cache is filled first.
    pass_plainly(folder);
    let case = Case::fresh(folder);
    let case = if topic(folder) == "ownership" { case.starting_with(TINY_STEPS) } else { case };
    let checks = ["-q", "--error-exitcode=9", "--leak-check=full", "--errors-for-leak-kinds=definite,indirect"];
    let mut valgrind = case.0.command("valgrind");
    valgrind.args(checks).args(["--show-leak-kinds=definite,indirect", "--read-inline-info=no"]);
    if case.has("valgrind.supp") {
        valgrind.arg("--suppressions=valgrind.supp");
    }
    case.expect_pass(valgrind.arg(RHOST).args(case.arguments()));
}

fn run_under_swig(folder: &Path) {
    let case = Case::fresh(folder);
    let flags = case.words("flags");
    let cxx = flags.iter().any(|flag| flag == "--c++");
    let (compiler, wrapper) = if cxx { ("g++", "wrap.cpp") } else { ("gcc", "wrap.c") };
    run(case.0.command("swig").arg("-lua").args(cxx.then_some("-c++")).args(["-o", wrapper, "case.i"])).success();

    let code = case.0.read(wrapper).unwrap();
    let module = code.lines().find_map(|line| line.strip_prefix("#define SWIG_name")).expect("a module name");
    let module = module.trim().trim_matches('"');
    let lua_flags = run(case.0.command("pkg-config").args(["--cflags", "lua5.4"])).success().stdout;
    let mut build = case.0.command(compiler);
    build.args(["-shared", "-fPIC", wrapper, "-o", &format!("{module}.so")]).args(lua_flags.split_whitespace());
    if case.has("libcase.so") {
        build.args(["-L.", "-lcase", "-Wl,-rpath,$ORIGIN"]);
    }
    run(build.args(case.words("swig"))).success();
    case.expect_pass(case.0.command("lua5.4").arg("run.lua"));
}

#[test]
fn cases_pass() {
    check_each(&cases(|case| !case.join("needs").exists()), run_every_way);
}

#[test]
#[ignore = "needs the packages that each case names"]
fn cases_with_system_packages_pass() {
    check_each(&cases(|case| case.join("needs").exists()), run_every_way);
}

#[test]
#[ignore = "needs valgrind, and the packages that each case names"]
fn cases_are_clean_under_valgrind() {
    let is_about_memory = |case: &Path| {
        matches!(topic(case), "ownership" | "cxx")
            || ["data-", "cxx-", "modern-"].iter().any(|prefix| name(case).starts_with(prefix))
            || case.join("valgrind").exists()
    };
    check_each(&cases(|case| is_about_memory(case) && !case.join("large").exists()), run_under_valgrind);
}

#[test]
#[ignore = "needs swig, lua5.4, liblua5.4-dev and pkg-config"]
fn cases_pass_under_swig() {
    check_each(&cases(|case| case.join("swig").exists()), run_under_swig);
}
