//! Each file in `inputs` is read as its name says, and its outline and diagnostics are compared with a snapshot.

mod limits;
mod outline;

use std::fs;
use std::path::Path;

use self::outline::Outline;
use super::*;
use crate::syntax::ast::ExpressionKind;
use crate::syntax::{Input, Options};

/// A name that ends in `.i` is an interface's, and one that has `cxx` in it is C++.
fn read(name: &str, text: &str) -> (Session, Vec<Item>) {
    let mut session = Session::new(Options { cxx: name.contains("cxx"), ..Options::default() });
    let input = Input::Text { name: name.to_owned(), bytes: text.into() };
    let (tokens, dialect) = match name.ends_with(".i") {
        true => (preprocess::interface(&mut session, &input), Dialect::Interface),
        false => (preprocess::header(&mut session, &input), Dialect::Header),
    };
    let mut items = parse(&mut session, &tokens, dialect);
    items.retain(|item| session.sources.position(item.location).is_some_and(|position| position.file.name == name));
    (session, items)
}

#[test]
fn inputs_match_their_snapshots() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/syntax/parser/tests/inputs");
    let names: Vec<_> =
        fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    assert!(!names.is_empty());
    for name in names {
        let (session, items) = read(&name, &fs::read_to_string(folder.join(&name)).unwrap());
        let diagnostics = session.diagnostics.iter().map(|diagnostic| session.render(diagnostic));
        let parts: Vec<_> = [Outline(&session.interner).items(&items, "\n")].into_iter().chain(diagnostics).collect();
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, parts.join("\n\n"));
        });
    }
}

#[test]
fn cxx_in_c_gets_one_error_that_names_the_flag() {
    let samples = [
        "class Ship { public: Ship(); };",
        "class Ship;",
        "namespace fleet { int count; }",
        "template <class T> T larger(T a, T b);",
        "using namespace std;",
        "void swap(int &a, int &b);",
        "std::string name();",
        "vector<int> numbers();",
        "struct Square : Shape { int side; };",
        "struct Ship { int size(); };",
        "struct Ship { Ship(int crew); };",
        "struct Ship { ~Ship(); };",
        "struct Ship { virtual void sail(); };",
        "struct Ship { public: int crew; };",
        "enum class Wood { Oak };",
        "Pair operator+(Pair a, Pair b);",
        "int size() const;",
        "%template(Ints) Box<int>;",
    ];
    for sample in samples {
        let (session, _) = read("sample.i", &format!("{sample}\n{sample}\n"));
        let messages: Vec<_> = session.diagnostics.iter().map(|diagnostic| &diagnostic.message).collect();
        assert!(matches!(messages[..], [only] if only.ends_with("pass --c++")), "{sample}: {messages:?}");
    }
}

#[test]
fn faults_in_code_blocks_are_warnings_and_mark_the_record() {
    let mut session = Session::default();
    let input =
        Input::Text { name: "block".into(), bytes: "struct A { int x; BROKEN(1) int y; int z; }; int after;".into() };
    let tokens = preprocess::header(&mut session, &input);
    let items = parse(&mut session, &tokens, Dialect::Truth);
    assert!(Outline(&session.interner).items(&items, "\n").contains("struct A damaged { int x; int z }\nint after"));
    assert_eq!(session.diagnostics.len(), 1);
    assert!(!session.has_errors());
}

#[test]
fn text_is_read_by_one_rule() {
    let mut session = Session::default();
    let ty = parse_type(&mut session, "char const *(*)[4]", Location::NONE).unwrap();
    assert_eq!(ty.spell(&session.interner), "const char *(*)[4]");
    assert_eq!(parse_pattern(&mut session, "(char *text, int)", Location::NONE).unwrap().params.len(), 2);
    assert_eq!(
        parse_type(&mut session, "int x", Location::NONE).unwrap_err().message,
        "expected nothing more, found `x`"
    );
    assert!(parse_type(&mut session, "struct A { int; ? }", Location::NONE).is_err());
    assert!(session.diagnostics.is_empty());
}

#[test]
fn floats_are_exact() {
    let samples = [
        ("0x1.8p1", 3.0),
        ("0x.1p4f", 1.0),
        ("0x1p-1074", 5e-324),
        ("0x1.fffffffffffffp+1023", f64::MAX),
        ("0x1.00000000000008000000000000000000001p0", 1.0 + f64::EPSILON),
        ("1.", 1.0),
        (".5e1L", 5.0),
        ("09.5", 9.5),
        ("1e400L", f64::INFINITY),
    ];
    for (text, expected) in samples {
        let parsed = parse_expression(&mut Session::default(), text, Location::NONE).unwrap();
        assert!(
            matches!(*parsed.kind, ExpressionKind::Float { value, .. } if value.high == expected),
            "{text}: {parsed:?}"
        );
    }
}
