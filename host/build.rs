//! For the `rhost` binary: exports what others look for in the process, and builds the library that `--c-leaks` preloads.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "cli")]
    {
        let folder = std::path::PathBuf::from(std::env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
        export_symbols(&folder);
        build_heap_watcher(&folder);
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
