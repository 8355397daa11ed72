//! No input overflows the stack, takes exponential time or panics.

use super::read;

/// What comes before, the opening part, the core, the closing part, and what comes after.
const NESTINGS: &[[&str; 5]] = &[
    ["int x = ", "(", "1", ")", ";"],
    ["int x = ", "-!", "1", "", ";"],
    ["int x = ", "(int)", "1", "", ";"],
    ["int x = ", "1 ? 1 : ", "1", "", ";"],
    ["int x = ", "", "1", " + 1", ";"],
    ["int x = ", "", "a", "[0]", ";"],
    ["int x = ", "a = ", "1", "", ";"],
    ["int x = ", "f(", "1", ")", ";"],
    ["int x = ", "(a[", "1", "] + 1)", ";"],
    ["int x = ", "sizeof(a[", "1", "] + 1)", ";"],
    ["int ", "(", "x", ")", ";"],
    ["int ", "*", "x", "", ";"],
    ["int ", "", "x", "[1]", ";"],
    ["", "void (*f)(", "int", ")", ";"],
    ["", "struct { ", "int x;", " } y;", ""],
    ["", "__typeof__(", "int", ")", " x;"],
    ["", "namespace a { ", "", "}", ""],
    ["namespace ", "a::", "a", "", " {}"],
    ["", "extern \"C\" ", "int x;", "", ""],
    ["", "A<", "int", ">", " x;"],
    ["int x = ", "A<", "1", ">::value + 1", ";"],
    ["template <", "template <", "class", "> class", " T> struct A;"],
    ["auto f()", " -> auto (*)()", "", "", ";"],
    ["", "%extend A { ", "", "}", ""],
];

fn nest([before, open, core, close, after]: [&str; 5], depth: usize) -> String {
    format!("{before}{}{core}{}{after}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn nesting_far_beyond_real_use_is_read() {
    for &nesting in NESTINGS {
        let (session, _) = read("cxx.i", &nest(nesting, 40));
        assert_eq!(session.diagnostics, [], "{nesting:?}");
    }
}

#[test]
fn nesting_past_the_limits_is_refused() {
    for &nesting in NESTINGS {
        let (session, _) = read("cxx.i", &nest(nesting, 3000));
        assert_eq!(session.diagnostics.first().map(|first| first.code), Some("too-deep"), "{nesting:?}");
    }
}

#[test]
fn long_flat_lists_are_not_nesting() {
    let lists = [
        ["int x[] = {", "1 + 2, ", "", "", "};"],
        ["int ", "*a[1], ", "z", "", ";"],
        ["enum { ", "A = 1 | 2, ", "", "", "};"],
    ];
    for list in lists {
        assert_eq!(read("list.h", &nest(list, 5000)).0.diagnostics, [], "{list:?}");
    }
}

#[test]
fn damaged_inputs_end_without_a_panic() {
    let samples = [
        ("c.h", include_str!("inputs/c.h")),
        ("cxx.i", include_str!("inputs/cxx.h")),
        ("cxx.i", include_str!("inputs/directives-cxx.i")),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut refused = 0;
    for (name, text) in samples.repeat(40) {
        let mut words: Vec<_> = text.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_').collect();
        for _ in 0..30 {
            let (from, to) = (random.usize(..words.len()), random.usize(..words.len()));
            words[to] = words[from];
        }
        words.truncate(random.usize(words.len() / 2..words.len()));
        refused += usize::from(read(name, &words.concat()).0.has_errors());
    }
    assert!(refused > 100);
}
