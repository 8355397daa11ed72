//! Input that would recurse or multiply without end is refused, on the small stack of a test's thread.

use rhost_ffi::semantics::{DeclaredKind, Semantics};
use rhost_ffi::syntax::parser::Dialect;

use crate::reading::{self, Language};

/// Asks for all that can be known of each declaration, and gives the size of the last class or the reason for none.
fn last_size(text: &str) -> Result<u64, String> {
    let mut session = reading::session(Language::Cxx);
    let items = reading::parse(&mut session, text, Dialect::Header);
    let mut semantics = Semantics::new(&mut session, true);
    let mut last = Err("no class".to_owned());
    for declared in reading::declare_all(&mut semantics, &items) {
        match declared.kind {
            DeclaredKind::Record(record) => {
                semantics.class_facts(record.id);
                let model = &semantics.types[record.id];
                last = model.layout.map(|layout| layout.size).ok_or_else(|| model.opaque_reason.clone().unwrap());
            }
            DeclaredKind::Function(function) => {
                semantics.function_symbol(function.entity);
                function.written.params.iter().for_each(|param| drop(semantics.source(param.ty, "")));
            }
            _ => {}
        }
    }
    last
}

fn chain(count: usize, link: impl Fn(usize, usize) -> String) -> String {
    (1..=count).map(|index| link(index - 1, index)).collect()
}

#[test]
fn endless_templates_and_calls_are_refused() {
    let endless = [
        "template <int N> struct T { T<N + 1> next; }; struct S { T<0> t; };",
        "template <class X> struct T : T<X *> {}; struct S { T<int> t; };",
        "template <int N> struct T { static const int v = T<N + 1>::v; }; struct S { char c[T<0>::v]; };",
        "template <class X> struct T { typedef typename T<T<X>>::type type; }; struct S { T<int>::type t; };",
        "template <class A, class B> struct T { T<T, A> a; T<B, T> b; }; struct S { T<int, char> t; };",
        "template <class X> using A = A<X *>; struct S { A<int> a; };",
        "template <class X> struct T; template <class X = T<>> struct T {}; struct S { T<> t; };",
        "constexpr int f(int n) { return f(n + 1); } struct S { char c[f(0)]; };",
        "constexpr long f(int n) { return n ? f(n - 1) + f(n - 1) : 1; } struct S { char c[f(60)]; };",
        "struct S { S s; };",
        "struct B; struct A { B b; }; struct B { A a; };",
        "struct B; struct A : B {}; struct B : A {};",
        "struct S : S {};",
        "struct S { char a[1ul << 62], b[1ul << 62], c[1ul << 62], d[1ul << 62]; };",
        "struct S { int i : 33; };",
    ];
    let nested = format!("struct S {{ {} int i; {} }};", "struct { ".repeat(30), "} m; ".repeat(30));
    assert_eq!(last_size(&nested), Ok(4));
    for text in endless {
        assert!(last_size(text).is_err(), "{text}");
    }
}

#[test]
fn repeated_bases_are_limited() {
    let diamonds = chain(40, |old, new| format!("struct L{new} : D{old} {{}}; struct D{new} : L{new}, D{old} {{}};"));
    assert!(last_size(&format!("struct D0 {{ int i; }}; {diamonds}")).is_err());
}

#[test]
fn long_chains_are_read() {
    let pointers = chain(20_000, |old, new| format!("typedef P{old} *P{new};"));
    assert_eq!(last_size(&format!("typedef int P0; {pointers} struct S {{ P20000 p; void f(P20000); }};")), Ok(8));
    let names = chain(401, |old, new| format!("typedef N{old} N{new};"));
    assert_eq!(last_size(&format!("typedef int N0; {names} struct S {{ N399 n; }};")), Ok(4));
    let refusal = last_size(&format!("typedef int N0; {names} struct S {{ N401 n; }};")).unwrap_err();
    assert!(refusal.contains("more than 400 typedefs"), "{refusal}");
    let doubling = chain(100, |old, new| format!("typedef void (*F{new})(F{old}, F{old});"));
    assert!(
        last_size(&format!("typedef int F0; {doubling} struct S {{ std::vector<F100> *v; void f(F100); }};")).is_ok()
    );
    let members = chain(3000, |old, new| format!("struct M{new} {{ M{old} m; }};"));
    assert_eq!(last_size(&format!("struct M0 {{ int i; }}; {members}")), Ok(4));
    assert_eq!(last_size(&format!("struct S {{ char c[0{}]; }};", " + 1".repeat(150))), Ok(150));
}
