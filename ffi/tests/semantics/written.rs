//! Sources that each cover one area, and the C library's own headers.

use crate::judge::judge;
use crate::reading::Language;

#[test]
fn c_constants_and_types() {
    assert!(judge(Language::C, include_str!("sources/constants.c")).checks > 100);
}

#[test]
fn the_c_library_headers() {
    let headers = "stdio stdlib stdint limits float math signal pthread time wchar fcntl termios sys/stat sys/socket \
                   sys/epoll sys/ioctl netinet/in netinet/ip netinet/tcp elf stdatomic";
    let includes: String = headers.split(' ').map(|header| format!("#include <{header}.h>\n")).collect();
    assert!(judge(Language::C, &format!("#define _GNU_SOURCE\n{includes}")).checks > 5000);
}

#[test]
fn cxx_classes_and_symbols() {
    let tally = judge(Language::Cxx, include_str!("sources/classes.cpp"));
    assert!(tally.symbols > 50 && tally.vtables > 5, "{tally:?}");
}

#[test]
fn cxx_templates() {
    let tally = judge(Language::Cxx, include_str!("sources/templates.cpp"));
    assert!(tally.checks > 100 && tally.symbols > 8, "{tally:?}");
}

#[test]
fn the_cxx_standard_library() {
    let tally = judge(Language::Cxx, include_str!("sources/standard.cpp"));
    assert!(tally.checks > 150 && tally.vtables == 2, "{tally:?}");
}
