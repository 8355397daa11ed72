//! Seeded random records, class hierarchies and signatures. `RHOST_SEED` tries another seed.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::judge::judge;
use crate::reading::Language;

const INTEGERS: [(&str, u32); 7] = [
    ("char", 8),
    ("unsigned char", 8),
    ("short", 16),
    ("int", 32),
    ("unsigned", 32),
    ("long", 64),
    ("unsigned long long", 64),
];
const SCALARS: [&str; 9] = ["char", "char", "short", "int", "long", "float", "double", "long double", "void *"];

fn seeded() -> Rng {
    Rng::with_seed(std::env::var("RHOST_SEED").map_or(1, |seed| seed.parse().unwrap()))
}

fn pick<'a, T: AsRef<str>>(rng: &mut Rng, choices: &'a [T]) -> &'a str {
    choices[rng.usize(..choices.len())].as_ref()
}

/// `text`, one time in `odds`.
fn maybe<'a>(rng: &mut Rng, odds: u32, text: &'a str) -> &'a str {
    if rng.u32(..odds) == 0 { text } else { "" }
}

fn attributes(rng: &mut Rng) -> String {
    let aligned = format!(" __attribute__((aligned({})))", 1 << rng.u32(..6));
    format!("{}{}", maybe(rng, 8, " __attribute__((packed))"), maybe(rng, 8, &aligned))
}

fn bit_field(rng: &mut Rng, name: &str) -> String {
    let (ty, bits) = INTEGERS[rng.usize(..INTEGERS.len())];
    match rng.u32(..8) {
        0 => format!("{ty} : 0"),
        1 => format!("{ty} : {}", rng.u32(1..=bits)),
        _ => format!("{ty} {name} : {}", rng.u32(1..=bits)),
    }
}

fn members(rng: &mut Rng, earlier: &[String], prefix: &str) -> String {
    let member = |index| {
        let name = format!("{prefix}{index}");
        let declaration = match rng.u32(..10) {
            0..4 => bit_field(rng, &name),
            4 if !earlier.is_empty() => format!("{} {name}", pick(rng, earlier)),
            5 if prefix.len() < 4 => {
                format!("{} {{ {} }}", pick(rng, &["struct", "union"]), members(rng, earlier, &format!("{name}_")))
            }
            6 => format!("{} {name}[{}]", pick(rng, &SCALARS), rng.u32(1..4)),
            _ => format!("{} {name}", pick(rng, &SCALARS)),
        };
        format!("{declaration}{}; ", attributes(rng))
    };
    let count = 1 + prefix.len() % 3 + earlier.len() % 5;
    (0..count).map(member).collect()
}

fn records(rng: &mut Rng, count: usize) -> String {
    let mut names: Vec<String> = Vec::new();
    let mut text = String::new();
    for index in 0..count {
        let name = format!("{} R{index}", pick(rng, &["struct", "struct", "struct", "union"]));
        let pack = if rng.u32(..5) == 0 { (1 << rng.u32(..4)).to_string() } else { String::new() };
        let body = members(rng, &names[..index % 20], "m");
        text += &format!("#pragma pack({pack})\n{name} {{ {body}}}{};\n", attributes(rng));
        names.push(name);
    }
    text + "#pragma pack()\n"
}

#[test]
fn c_records_are_laid_out_as_by_gcc() {
    assert!(judge(Language::C, &records(&mut seeded(), 400)).checks > 1000);
}

#[test]
fn c_records_are_laid_out_as_by_gxx() {
    assert!(judge(Language::Cxx, &records(&mut seeded(), 100)).checks > 500);
}

/// What the classes that derive from one need to know of it.
#[derive(Clone, Default)]
struct Class {
    name: String,
    /// The numbers of its virtual methods, inherited ones too.
    methods: BTreeSet<u32>,
    has_virtual_base: bool,
    is_abstract: bool,
}

fn class(rng: &mut Rng, name: String, earlier: &[Class], text: &mut String) -> Class {
    let mut class = Class { name, ..Class::default() };
    let chosen: BTreeSet<usize> = (0..rng.usize(..4)).filter_map(|_| rng.choice(0..earlier.len())).collect();
    let mut chosen = Vec::from_iter(chosen);
    rng.shuffle(&mut chosen);
    let mut bases = Vec::new();
    let mut contested = BTreeSet::<u32>::new();
    for index in chosen {
        let (base, is_virtual) = (&earlier[index], rng.u32(..3) == 0);
        bases.push(format!("{}{}", if is_virtual { "virtual " } else { "" }, base.name));
        contested.extend(class.methods.intersection(&base.methods));
        class.methods.extend(&base.methods);
        class.has_virtual_base |= is_virtual || base.has_virtual_base;
        class.is_abstract |= base.is_abstract;
    }
    *text += &format!("struct {} {}{} {{\n", class.name, if bases.is_empty() { "" } else { ": " }, bases.join(", "));

    let mut methods: Vec<u32> = (0..rng.usize(..3)).map(|_| rng.u32(1..7)).collect();
    // A method that comes by two paths from one virtual base needs a single final overrider.
    methods.extend(contested.into_iter().filter(|_| class.has_virtual_base));
    for method in BTreeSet::from_iter(methods).into_iter().rev() {
        let keyword = if class.methods.insert(method) { "virtual " } else { "" };
        let is_pure = rng.u32(..10) == 0;
        class.is_abstract |= is_pure;
        *text += &format!(
            "  {keyword}void f{}({}) {}\n",
            method / 2,
            ["", "int"][method as usize % 2],
            if is_pure { "= 0;" } else { "{}" }
        );
    }
    *text += &special_members(rng, &class.name);
    let holdable: Vec<&str> = earlier.iter().filter(|it| !it.is_abstract).map(|it| it.name.as_str()).collect();
    for index in 0..rng.usize(..5).saturating_sub(1) {
        let name = format!("m{index}");
        let member = match rng.u32(..6) {
            0 => bit_field(rng, &name),
            1 | 2 if !holdable.is_empty() => format!("{} {name}{}", pick(rng, &holdable), maybe(rng, 4, "[2]")),
            _ => format!("{} {name}{}", pick(rng, &SCALARS), maybe(rng, 10, " = 0")),
        };
        *text += &format!("  {}{member};\n", maybe(rng, 8, "protected: "));
    }
    *text += "};\n";
    class
}

fn special_members(rng: &mut Rng, class: &str) -> String {
    let choices = [
        "virtual ~X() {}",
        "virtual ~X() = default;",
        "~X() {}",
        "X() {}",
        "X() = default;",
        "X() = default; X(const X &) {}",
        "X() = default; X(const X &) = delete;",
        "X &operator=(const X &) { return *this; }",
    ];
    let chosen = pick(rng, &choices).replace('X', class);
    maybe(rng, 2, &chosen).to_owned()
}

#[test]
fn class_hierarchies_are_laid_out_as_by_gxx() {
    let mut rng = seeded();
    let mut text = String::new();
    for family in 0..25 {
        let mut classes = Vec::new();
        for index in 0..8 {
            classes.push(class(&mut rng, format!("C{family}_{index}"), &classes, &mut text));
        }
    }
    let tally = judge(Language::Cxx, &text);
    assert!(tally.vtables > 50 && tally.symbols > 100, "{tally:?}");
}

const NAMED_TYPES: &str = "
#include <map>
#include <memory>
#include <string>
#include <vector>
struct Plain {};
enum Colour { Red };
template <class T, int N = 2> struct Box { struct Lid {}; };
namespace outer { struct Ship { enum class Fuel {}; struct Deck {}; }; namespace inner { template <class... T> struct Many {}; } }
";

/// Adds typedefs to `text`, and gives the name of the last.
fn random_type(rng: &mut Rng, depth: u32, text: &mut String) -> String {
    const LEAVES: [&str; 14] = [
        "int",
        "char",
        "unsigned long",
        "bool",
        "double",
        "wchar_t",
        "signed char",
        "Plain",
        "Colour",
        "std::string",
        "outer::Ship",
        "outer::Ship::Fuel",
        "outer::Ship::Deck",
        "long long",
    ];
    const FORMS: [&str; 14] = [
        "A *",
        "const A *",
        "volatile A *",
        "A *const *",
        "A (*)[3]",
        "A (*)(B, const A &)",
        "A Plain::*",
        "A (outer::Ship::*)(B) const",
        "Box<A>",
        "Box<const A *, -3>::Lid",
        "outer::inner::Many<A, B>",
        "std::vector<A>",
        "std::map<A, B> *",
        "std::shared_ptr<A>",
    ];
    if depth == 0 || rng.u32(..3) == 0 {
        return pick(rng, &LEAVES).to_owned();
    }
    let (a, b) = (random_type(rng, depth - 1, text), random_type(rng, depth - 1, text));
    let form =
        pick(rng, &FORMS).replace("Box", "#").replace('B', "@").replace('A', &a).replace('@', &b).replace('#', "Box");
    let name = format!("t{}", text.len());
    *text += &format!("using {name} = {form};\n");
    name
}

#[test]
fn signatures_are_mangled_as_by_gxx() {
    let mut rng = seeded();
    let mut text = NAMED_TYPES.to_owned();
    for index in 0..120 {
        let result = random_type(&mut rng, 1, &mut text);
        let params: Vec<String> = (0..rng.usize(..5))
            .map(|_| random_type(&mut rng, 2, &mut text) + pick(&mut rng, &["", "", " const &", " &&"]))
            .collect();
        let function = format!("{result} f{index}({})", params.join(", "));
        text += &match rng.u32(..4) {
            0 => format!("{function} {{ throw 0; }}\n"),
            1 => format!("namespace outer::inner {{ {function} {{ throw 0; }} }}\n"),
            2 => format!("namespace outer {{ struct S{index} {{ static {function} {{ throw 0; }} }}; }}\n"),
            _ => format!(
                "struct S{index} {{ {function} {} {{ throw 0; }} }};\n",
                pick(&mut rng, &["", "const", "&", "const &&"])
            ),
        };
    }
    assert_eq!(judge(Language::Cxx, &text).symbols, 120);
}
