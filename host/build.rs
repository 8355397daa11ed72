//! Picks the back end for Lua. For the `rhost` binary, also exports what others look for in the process, and builds the
//! library that `--c-leaks` preloads. For the Lua module, makes its imports optional.

/// The releases of Lua 5.4 whose structures `src/runtime/lua/in_place/` has been checked against.
const CHECKED_RELEASES: [&str; 1] = ["9"];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    choose_back_end();
    if std::env::var_os("CARGO_FEATURE_MODULE").is_some() {
        weaken_imports();
    }
    #[cfg(feature = "cli")]
    {
        let folder = std::path::PathBuf::from(std::env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
        export_symbols(&folder);
        build_heap_watcher(&folder);
        pack_relocations();
    }
}

fn choose_back_end() {
    println!("cargo::rustc-check-cfg=cfg(lua_in_place)");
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

/// What some Lua since 5.1 lacks, of the functions that the module may call.
const VERSIONED_IMPORTS: &str = "lua_absindex lua_arith lua_callk lua_closeslot lua_closethread lua_compare lua_copy \
    lua_getglobal lua_geti lua_getiuservalue lua_getuservalue lua_isinteger lua_isyieldable lua_len lua_newuserdata \
    lua_newuserdatauv lua_pcallk lua_pushexternalstring lua_rawgetp lua_rawlen lua_rawsetp lua_resetthread lua_rotate \
    lua_setglobal lua_seti lua_setiuservalue lua_setuservalue lua_setwarnf lua_stringtonumber lua_toclose \
    lua_tointegerx lua_tonumberx lua_upvalueid lua_upvaluejoin lua_version lua_warning lua_yieldk luaL_addgsub \
    luaL_buffinitsize luaL_checkversion_ luaL_execresult luaL_fileresult luaL_getsubtable luaL_len luaL_loadbufferx \
    luaL_loadfilex luaL_makeseed luaL_openlibs luaL_openselectedlibs luaL_prepbuffsize luaL_pushresultsize \
    luaL_requiref luaL_setfuncs luaL_setmetatable luaL_testudata luaL_tolstring luaL_traceback luaL_typeerror \
    luaopen_coroutine luaopen_utf8";

/// In the wrong Lua the loader would stop at the first missing symbol, before the module could say what is wrong. Rust
/// has no weak imports, so the linker sends each of these through a stub that has one.
fn weaken_imports() {
    let mut stubs = String::new();
    if std::env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "x86_64") {
        for name in VERSIONED_IMPORTS.split_whitespace() {
            println!("cargo::rustc-link-arg=-Wl,--wrap={name}");
            stubs += &format!(
                ".pushsection .text.__wrap_{name},\"ax\"\n.globl __wrap_{name}\n.hidden __wrap_{name}\n\
                 .weak __real_{name}\n__wrap_{name}:\nmov r11, [rip + __real_{name}@GOTPCREL]\n\
                 test r11, r11\njz {{missing}}\njmp r11\n.popsection\n"
            );
        }
    }
    let folder = std::path::PathBuf::from(std::env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    std::fs::write(folder.join("weak_imports.s"), stubs).expect("OUT_DIR is writable");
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

/// Half a megabyte less to read at each start, where the loader is known to understand it.
#[cfg(feature = "cli")]
fn pack_relocations() {
    let is_native = std::env::var_os("HOST") == std::env::var_os("TARGET");
    let said = std::process::Command::new("getconf").arg("GNU_LIBC_VERSION").output().map(|output| output.stdout);
    let said = String::from_utf8(said.unwrap_or_default()).unwrap_or_default();
    let minor = said.trim().strip_prefix("glibc 2.").and_then(|minor| minor.parse::<u32>().ok());
    if is_native && minor.is_some_and(|minor| minor >= 36) {
        println!("cargo::rustc-link-arg-bins=-Wl,-z,pack-relative-relocs");
    }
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
