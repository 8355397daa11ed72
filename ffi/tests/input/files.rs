//! Finding and decoding files, the truth pass, and where diagnostics point.

use rhost_ffi::syntax::{Diagnostic, FileRole, Piece, TokenKind, preprocess};

use crate::support::{Folder, Run, header, interface};

#[test]
fn every_encoding_reads_alike() {
    let clean = "// café\n#define A \\\n \"é\"\n%{\nx\n%}\nA b\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{clean}");
    for bytes in [
        marked.clone().into_bytes(),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        clean.trim_end().into(),
        clean.chars().map(|character| character as u8).collect(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        utf16(&clean.replace('\n', "\r\n"), u16::to_be_bytes),
    ] {
        assert_eq!(interface(bytes).clean(), "%{\nx\n%} \"é\" b");
    }
}

#[test]
fn a_binary_file_is_refused() {
    header(b"\x7fELF\x02\x01\x01\0\0").assert_reports("it is not a text file");
}

#[test]
fn the_search_goes_in_order() {
    let folder = Folder::with(&[
        ("main/main.h", "#include \"a.h\"\n#include <a.h>\n#define NAME <b.h>\n#include NAME\n#include <only.h>"),
        ("main/a.h", "beside"),
        ("main/only.h", "last_resort"),
        ("one/a.h", "one\n#include_next <a.h>"),
        ("two/a.h", "two\n#if __has_include_next(<a.h>)\nmore\n#endif"),
        ("two/b.h", "b"),
    ]);
    assert_eq!(folder.read("main/main.h", &["one", "two"]).clean(), "beside one two b last_resort");
}

#[test]
fn a_projects_header_may_share_a_system_headers_name() {
    let folder = Folder::with(&[("errno.h", "#include <errno.h>\nENOENT")]);
    assert!(folder.read("errno.h", &[]).clean().ends_with(" 2"));
}

#[test]
fn guarded_files_are_opened_once() {
    let folder = Folder::with(&[
        (
            "main.h",
            &["guard", "once", "sub/../once", "guard", "open", "open"]
                .map(|name| format!("#include \"{name}.h\"\n"))
                .concat(),
        ),
        ("sub/empty", ""),
        ("guard.h", "/* c */\n#if !defined(G)\n#define G\nguard\n#endif // c\n"),
        ("once.h", "#pragma once\nonce"),
        ("open.h", "#ifndef O\n#define O\nfirst\n#else\nsecond\n#endif"),
    ]);
    let run = folder.read("main.h", &[]);
    assert_eq!(run.clean(), "guard once first second");
    assert_eq!(run.output.files.len(), 5);
}

#[test]
fn a_missing_include_says_where_it_was_looked_for() {
    let folder = Folder::with(&[("main.h", "#include \"absent.h\"\nrest")]);
    let run = folder.read("main.h", &["extra"]);
    run.assert_reports("error[missing-include]: cannot find `absent.h`");
    run.assert_reports(&format!("the current folder, {}, the built-in library, ", folder.path("extra").display()));
    assert!(run.output.incomplete);
    assert_eq!(run.words(), ["rest"]);
}

#[test]
fn a_diagnostic_shows_its_line_and_chains() {
    let folder = Folder::with(&[("main.h", "\n#include \"a.h\""), ("a.h", "#define IN bad\n#define OUT IN\nint OUT;")]);
    let run = folder.read("main.h", &[]);
    let rendered = run.session.render(&Diagnostic::error("example", run.tokens()[1].location, "it is bad"));
    let expected = "\
error[example]: it is bad
 --> a.h:3:5
  |
3 | int OUT;
  |     ^^^
  |
  = note: in the expansion of macro `IN` at a.h:1:12
  = note: in the expansion of macro `OUT` at a.h:2:13
  = note: included from main.h:2";
    assert_eq!(rendered.replace(folder.path("").to_str().unwrap(), ""), expected);
}

/// The truth pass over an interface's blocks and the headers that it includes.
fn truth(mut run: Run) -> Run {
    let blocks =
        run.tokens().into_iter().filter(|token| token.kind == TokenKind::Code).map(|token| run.session.code(token));
    let mut pieces: Vec<Piece> = blocks.map(|(text, location)| Piece::Code { text: text.into(), location }).collect();
    let is_header =
        |&&id: &&_| run.session.sources.file(id).role == FileRole::Included && !run.session.sources.file(id).built_in;
    pieces.extend(run.output.files.iter().filter(is_header).map(|&id| Piece::Header(id)));
    run.output = preprocess::truth(&mut run.session, &pieces);
    run
}

#[test]
fn the_truth_pass_sees_what_a_compiler_would() {
    let folder = Folder::with(&[
        (
            "main.i",
            "%{\n#include \"a.h\"\n#include <lauxlib.h>\n#if 0\n%} %{ no\n#else\n%} %{ yes\n#endif\n%}\n%include a.h\n%include b.h",
        ),
        ("a.h", "#ifdef SWIG\nswig\n#elif __GNUC__\ncompiler\n#endif"),
        ("b.h", "b"),
    ]);
    assert_eq!(folder.read("main.i", &[]).words()[3..], ["swig", "b"]);
    assert_eq!(truth(folder.read("main.i", &[])).clean(), "compiler yes b");
}

#[test]
fn faults_in_the_truth_pass_are_warnings_at_the_interfaces_line() {
    let run = truth(interface("\n%{\n#include \"absent.h\"\n%}"));
    run.assert_reports("warning[missing-include]: cannot find `absent.h`\n --> test.i:3:1");
    assert!(!run.session.has_errors());
}
