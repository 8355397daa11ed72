//! Picks the back end for Lua. For the `rhost` binary, also exports what others look for in the process, and builds the
//! library that `--c-leaks` preloads.

/// The releases of Lua 5.4 whose structures `src/runtime/lua/in_place/` has been checked against.
const CHECKED_RELEASES: [&str; 1] = ["9"];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    choose_back_end();
    #[cfg(feature = "cli")]
    {
        let folder = std::path::PathBuf::from(std::env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
        export_symbols(&folder);
        build_heap_watcher(&folder);
    }
}

fn choose_back_end() {
    println!("cargo::rustc-check-cfg=cfg(lua_in_place)");
    println!("cargo::rustc-check-cfg=cfg(feature, values(\"lua53\", \"lua55\", \"module\"))");
    // Only a vendored Lua says where its headers are.
    let header = std::env::var_os("DEP_LUA_INCLUDE").map(|folder| std::path::Path::new(&folder).join("lua.h"));
    let header = header.and_then(|header| std::fs::read_to_string(header).ok()).unwrap_or_default();
    let value = |name: &str| {
        let mut definitions = header.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
        definitions
            .find(|words| words.len() == 3 && words[..2] == ["#define", name])
            .map(|words| words[2].trim_matches('"'))
    };
    let is_checked = value("LUA_VERSION_NUM") == Some("504")
        && value("LUA_VERSION_RELEASE").is_some_and(|release| CHECKED_RELEASES.contains(&release));
    if is_checked && std::env::var_os("CARGO_FEATURE_PUBLIC_LUA_API").is_none() {
        println!("cargo::rustc-cfg=lua_in_place");
    }
}

/// Lua's API for C modules, and the hooks of `src/hooks.rs`. With `-rdynamic`, our libffi would replace a library's.
#[cfg(feature = "cli")]
fn export_symbols(folder: &std::path::Path) {
    const HOOKS: [&str; 5] = [
        "__asan_default_options",
        "__lsan_default_options",
        "__ubsan_default_options",
        "__ubsan_on_report",
        "__sanitizer_report_error_summary",
    ];
    let list = folder.join("exports");
    std::fs::write(&list, format!("{{ lua_*; luaL_*; luaopen_*; {}; }};\n", HOOKS.join("; ")))
        .expect("OUT_DIR is writable");
    println!("cargo::rustc-link-arg-bins=-Xlinker");
    println!("cargo::rustc-link-arg-bins=--dynamic-list={}", list.display());
}

#[cfg(feature = "cli")]
fn build_heap_watcher(folder: &std::path::Path) {
    const SOURCE: &str = "src/cli/test/heap_watcher.c";
    println!("cargo::rerun-if-changed={SOURCE}");
    let mut compiler = std::process::Command::new(cc::Build::new().get_compiler().path());
    compiler
        .args(["-O2", "-s", "-shared", "-fPIC", "-fno-builtin", SOURCE, "-ldl", "-o"])
        .arg(folder.join("heap_watcher.so"));
    assert!(compiler.status().is_ok_and(|status| status.success()), "{compiler:?} failed");
}
