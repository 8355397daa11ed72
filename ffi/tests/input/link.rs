//! Finding libraries and symbols.

use std::ffi::{c_int, c_void};
use std::fs;
use std::process::Command;
use std::ptr::NonNull;

use rhost_ffi::link::{Library, Linker, pkg_config};

use crate::support::Folder;

fn build(folder: &Folder, name: &str, source: &str, flags: &[&str]) {
    fs::write(folder.path("source.c"), source).unwrap();
    let mut command = Command::new("gcc");
    command.current_dir(folder.path("")).args(["-shared", "-fPIC", "-w", "-o", name, "source.c"]).args(flags);
    assert!(command.status().unwrap().success());
}

fn open(folder: &Folder, spec: &str) -> Result<Library, String> {
    Library::open(spec, &[folder.path("")]).map_err(|error| error.to_string())
}

fn read(address: Option<NonNull<c_void>>) -> c_int {
    // SAFETY: the tests pass the address of an `int` in a library that is still loaded.
    unsafe { address.unwrap().cast().read() }
}

#[track_caller]
fn assert_refused(folder: &Folder, spec: &str, expected: &str) {
    let message = open(folder, spec).unwrap_err();
    assert!(message.contains(expected), "{message}");
}

#[test]
fn a_bare_name_finds_the_newest_version_without_the_dev_link() {
    let folder = Folder::with(&[]);
    build(&folder, "libsample.so.9", "int version = 9;", &[]);
    build(&folder, "libsample.so.10", "int version = 10;", &[]);
    assert_eq!(read(open(&folder, "sample").unwrap().find("version")), 10);
    assert_eq!(read(open(&folder, "libsample.so.9").unwrap().find("version")), 9);
    assert_eq!(
        open(&folder, folder.path("libsample.so.9").to_str().unwrap()).unwrap().path(),
        folder.path("libsample.so.9")
    );
}

#[test]
fn linker_scripts_are_followed() {
    let folder = Folder::with(&[
        ("libscript.so", "/* GNU ld script */\nINPUT(libreal.so.1 -lm)"),
        ("libloop.so", "INPUT(libloop.so)"),
    ]);
    build(&folder, "libreal.so.1", "int real = 1;", &[]);
    assert_eq!(open(&folder, "script").unwrap().path(), folder.path("libreal.so.1"));
    assert_refused(&folder, "loop", "leads to no library");
    for spec in ["m", "libm.so", "libm.so.6"] {
        assert!(open(&folder, spec).unwrap().find("cos").is_some());
    }
}

#[test]
fn what_is_not_a_library_is_refused_with_the_cause() {
    let folder = Folder::with(&[
        ("libtext.so", "hello"),
        ("libempty.so", ""),
        ("libbundled.so", "!<arch>\n"),
        ("libfolder.so/x", ""),
    ]);
    build(&folder, "libgood.so", "int good;", &[]);
    build(&folder, "libobject.so", "int good;", &["-c"]);
    let mut bytes = fs::read(folder.path("libgood.so")).unwrap();
    fs::write(folder.path("libcut.so"), &bytes[..2000]).unwrap();
    bytes[18] = 22;
    fs::write(folder.path("libforeign.so"), bytes).unwrap();
    for (spec, expected) in [
        ("text", "it is not a shared library"),
        ("empty", "it is empty"),
        ("bundled", "static archive"),
        ("folder", "it is a folder"),
        ("object", "it is an object file"),
        ("cut", "cut short"),
        ("foreign", "wrong architecture: it is built for s390x"),
        ("absent", &format!("looked for libabsent.so and libabsent.so.N in {}", folder.path("").display())),
        ("./libabsent.so", "there is no file /"),
    ] {
        assert_refused(&folder, spec, expected);
    }
}

#[test]
fn a_missing_dependency_is_named() {
    let folder = Folder::with(&[]);
    build(&folder, "libunreachable.so", "int base(void) { return 1; }", &[]);
    build(&folder, "libuser.so", "int base(void); int user(void) { return base(); }", &["-L.", "-lunreachable"]);
    fs::remove_file(folder.path("libunreachable.so")).unwrap();
    assert_refused(&folder, "user", "it depends on `libunreachable.so`");
}

#[test]
fn an_unresolved_symbol_is_refused_unless_an_open_library_has_it() {
    let folder = Folder::with(&[]);
    build(&folder, "libprovider.so", "int provided_elsewhere(void) { return 1; }", &[]);
    build(&folder, "libneedy.so", "int provided_elsewhere(void); int f(void) { return provided_elsewhere(); }", &[]);
    assert_refused(&folder, "needy", "it uses the symbol `provided_elsewhere`");
    let _provider = open(&folder, "provider").unwrap();
    assert!(open(&folder, "needy").unwrap().find("f").is_some());
}

#[test]
fn symbols_are_found_in_order() {
    static REGISTERED: c_int = 7;
    let folder = Folder::with(&[]);
    build(&folder, "libfirst.so", "int both = 1, taken = 1; int f(void) { return puts(\"\"); }", &[]);
    build(&folder, "libsecond.so", "int both = 2, sethostid = 2;", &[]);
    let mut linker = Linker::default();
    assert_eq!(linker.describe_search(), "libc (no library is bound)");
    for name in ["first", "second", "first"] {
        linker.add_library(open(&folder, name).unwrap());
    }
    linker.add_symbol("taken", (&raw const REGISTERED).expose_provenance());
    assert_eq!(["both", "taken", "sethostid"].map(|name| read(linker.find(name))), [1, 7, 2]);
    assert!(linker.find("strlen").is_some() && linker.find("cos").is_some());
    assert!(linker.find("absent").is_none() && linker.find("a\0b").is_none());
    assert_eq!(linker.libraries().len(), 2);
    assert!(linker.describe_search().ends_with("libsecond.so or libc"));
}

#[test]
fn a_symbol_that_is_hidden_or_mangled_is_pointed_out() {
    let folder = Folder::with(&[]);
    let source = r#"__attribute__((visibility("hidden"))) int inner(void) { return 1; } int plain(void) { return 1; }
        int twice(int x) __asm__("_Z5twicei"); int twice(int x) { return 2 * x; }"#;
    build(&folder, "libnear.so", source, &[]);
    let mut linker = Linker::default();
    linker.add_library(open(&folder, "near").unwrap());
    for (symbol, hint) in [
        ("inner", "hidden visibility"),
        ("twice", "the C++ function twice(int)"),
        ("_Z5plainv", "the C function plain"),
        ("_Z5twicel", "has twice(int), but the interface declares twice(long)"),
    ] {
        assert!(linker.describe_absence(symbol).contains(hint), "{}", linker.describe_absence(symbol));
    }
    assert!(linker.describe_absence("other").ends_with("or libc"));
}

#[test]
#[ignore = "needs pkg-config and libpng-dev"]
fn pkg_config_names_libraries_and_folders() {
    let package = pkg_config("libpng").unwrap();
    assert!(package.include_dirs.iter().any(|folder| folder.join("png.h").exists()));
    assert!(Library::open(&package.libraries[0], &package.library_dirs).unwrap().find("png_sig_cmp").is_some());
    assert!(pkg_config("no-such-package").unwrap_err().to_string().contains("not found"));
    assert!(pkg_config("--version").is_err());
}
