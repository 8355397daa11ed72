//! rhost as a module of Debian's `lua5.4` and `lua5.3`, and inside a C application.

use std::io::Write;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use crate::case::Case;
use crate::support::{Scratch, check_each, entries, repository, run};
use crate::{cases, name};

const VERSIONS: [&str; 2] = ["5.4", "5.3"];

/// Why a case cannot run in a version of Lua.
fn obstacle(folder: &Path, version: &str) -> Option<&'static str> {
    let mut texts = entries(folder).into_iter().filter_map(|file| std::fs::read_to_string(file).ok());
    let has_attributes = version == "5.3" && texts.any(|text| text.contains(" <close>") || text.contains(" <const>"));
    has_attributes.then_some("it uses Lua 5.4's attributes")
}

/// A LuaRocks tree with the module for each version.
static TREE: LazyLock<Scratch> = LazyLock::new(|| {
    let tree = Scratch::new();
    for version in VERSIONS {
        let mut luarocks = Command::new("luarocks");
        luarocks.current_dir(repository("")).env("RHOST_PROFILE", "dev");
        run(luarocks.args(["--lua-version", version, "make", "--tree"]).arg(tree.path(""))).success();
    }
    tree
});

/// The interpreter of one version, which finds the module that was built for `built_for`.
fn lua(scratch: &Scratch, version: &str, built_for: &str) -> Command {
    let mut lua = scratch.command(&format!("lua{version}"));
    lua.env("LUA_CPATH", TREE.path(&format!("lib/lua/{built_for}/?.so;./?.so")));
    lua
}

fn run_in_stock_lua(folder: &Path) {
    for version in VERSIONS {
        if let Some(reason) = obstacle(folder, version) {
            // Past the harness, which would hide it.
            let line = format!("{} is not run in lua{version}: {reason}\n", name(folder));
            std::io::stderr().write_all(line.as_bytes()).unwrap();
            continue;
        }
        let case = Case::fresh(folder);
        let mut lua = lua(&case.0, version, version);
        if case.words("flags").contains(&"--no-cc".into()) {
            lua.env("RHOST_NO_CC", "1");
        }
        case.expect_pass(lua.arg(repository("host/tests/cases/stock_lua.lua")).args(case.arguments()));
    }
}

#[test]
#[ignore = "needs luarocks, lua5.4, lua5.3 and their headers, and the packages that each case names"]
fn cases_pass_in_stock_lua() {
    check_each(&cases(|_| true), run_in_stock_lua);
}

#[test]
#[ignore = "needs luarocks, lua5.4, lua5.3 and their headers, and lua5.1"]
fn the_wrong_lua_is_told_so() {
    for (version, built_for) in [("5.3", "5.4"), ("5.4", "5.3"), ("5.1", "5.4")] {
        let mut lua = lua(&TREE, version, built_for);
        let finished = run(lua.args(["-e", "print(pcall(require, 'rhost'))"])).success();
        finished.stdout_has(&[&format!("false\trhost: this module was built for Lua {built_for} ")]);
    }
}

#[test]
#[ignore = "needs luarocks, lua5.4, lua5.3 and their headers, and valgrind"]
fn a_finalizer_older_than_the_module_finds_its_handle_released() {
    let script = "
        holder = setmetatable({}, { __gc = function(self) print(pcall(function() return self.pair.first end)) end })
        local m = require('rhost').bind { source = '%module m\\nstruct Pair { int first, second; };' }
        holder.pair = m.Pair()";
    let mut valgrind = TREE.command("valgrind");
    valgrind.env("LUA_CPATH", TREE.path("lib/lua/5.4/?.so")).args(["-q", "--error-exitcode=9", "lua5.4", "-e", script]);
    run(&mut valgrind).success().stdout_has(&["false", "was released"]);
}

#[test]
#[ignore = "needs luarocks, lua5.4, lua5.3 and their headers, pkg-config and valgrind"]
fn a_c_application_embeds_the_module() {
    let application = Scratch::copy_of(&repository("examples/c-application"));
    let module = format!("MODULE={}", TREE.path("lib/lua/5.4/rhost.so").display());
    run(application.command("make").args([&module, "game"])).success();
    let checks = ["-q", "--error-exitcode=9", "--leak-check=full", "--errors-for-leak-kinds=definite,indirect"];
    let finished = run(application.command("valgrind").args(checks).arg("./game")).success();
    assert_eq!(
        finished.stdout,
        "spawned knight\nspawned dragon\nknight has 7 health\nremoved dragon\nclosing Lua\nremoved knight\n"
    );
}
