//! Seeded random class hierarchies, built by g++ and used from Lua with no compiler. `RHOST_SEED` tries another seed.
//!
//! Each method returns a member of its own class, so a wrong slot or a wrong `this` gives a wrong number. The right one
//! comes from the same call made in C++.
#![cfg(feature = "cli")]

mod support;

use std::collections::BTreeSet;

use fastrand::Rng;
use support::Scratch;

#[derive(Default)]
struct Class {
    number: usize,
    own_methods: BTreeSet<u32>,
    all_methods: BTreeSet<u32>,
    /// Each subobject's path, from the nearest virtual base or else from the class itself.
    subobjects: BTreeSet<(bool, Vec<usize>)>,
}

impl Class {
    fn has_one(&self, base: &Class) -> bool {
        self.subobjects.iter().filter(|(_, path)| path.last() == Some(&base.number)).count() == 1
    }

    fn inherit(&mut self, base: &Class, is_virtual: bool) {
        for (from_virtual, path) in &base.subobjects {
            let is_shared = *from_virtual || is_virtual;
            self.subobjects
                .insert((is_shared, if is_shared { path.clone() } else { [&[self.number], &path[..]].concat() }));
        }
        self.all_methods.extend(&base.all_methods);
    }
}

#[derive(Default)]
struct Sources {
    header: String,
    library: String,
    script: String,
}

impl Sources {
    fn function(&mut self, prototype: &str, body: &str) {
        self.header += &format!("{prototype};\n");
        self.library += &format!("{prototype} {{ {body} }}\n");
    }

    fn class(&mut self, rng: &mut Rng, number: usize, earlier: &[Class]) -> Class {
        let mut class = Class { number, subobjects: [(false, vec![number])].into(), ..Class::default() };
        let mut chosen = rng.choose_multiple(earlier, 1 + number % 3);
        rng.shuffle(&mut chosen);
        let mut bases = Vec::new();
        let mut contested = BTreeSet::<u32>::new();
        for base in chosen.into_iter().skip(rng.usize(..2)) {
            let is_virtual = rng.u32(..3) == 0;
            bases.push(format!("{}C{}", if is_virtual { "virtual " } else { "" }, base.number));
            contested.extend(class.all_methods.intersection(&base.all_methods));
            class.inherit(base, is_virtual);
        }
        // A method that comes by two paths from one virtual base needs a single final overrider.
        let has_virtual_base = class.subobjects.iter().any(|(is_shared, _)| *is_shared);
        class.own_methods = (0..rng.u32(..3)).map(|_| rng.u32(..5)).collect();
        class.own_methods.extend(contested.into_iter().filter(|_| has_virtual_base));
        class.all_methods.extend(&class.own_methods);

        let (name, colon) = (format!("C{number}"), if bases.is_empty() { "" } else { ": " });
        let keyword = if class.all_methods.is_empty() { "" } else { "virtual " };
        let field = ["short", "int", "long"][rng.usize(..3)];
        self.header +=
            &format!("struct {name} {colon}{} {{ {name}(); {keyword}~{name}(); {field} id{number};", bases.join(", "));
        self.library +=
            &format!("{name}::{name}() : id{number}({number}) {{ ++alive; }} {name}::~{name}() {{ --alive; }}\n");
        for method in &class.own_methods {
            self.header += &format!(" virtual int f{method}() const;");
            self.library += &format!("int {name}::f{method}() const {{ return 10 * id{number} + {method}; }}\n");
        }
        self.header += " };\n";
        for method in &class.own_methods {
            self.function(
                &format!("int call_{name}_f{method}(const {name} &object)"),
                &format!("return object.f{method}();"),
            );
        }
        class
    }

    /// Uses two objects of `class` as a `base`: one that Lua makes, and one that it only knows as a `base`.
    fn exercise(&mut self, class: &Class, base: &Class) {
        let (name, number) = (format!("C{}", class.number), base.number);
        let make = format!("make_{name}_C{number}");
        let body = format!("int before = alive; static {name} object; alive = before; return &object;");
        self.function(&format!("C{number} *{make}()"), &body);
        self.script += &format!("do local object, base = m.{name}(), m.{make}()\n");
        self.script += &format!("eq({{ object.id{number}, base.id{number} }}, {{ {number}, {number} }})\n");
        for method in &base.own_methods {
            let (expected, call) = (format!("expect_{name}_C{number}_f{method}"), format!("call_C{number}_f{method}"));
            self.function(&format!("int {expected}()"), &format!("return {call}({name}());"));
            self.script +=
                &format!("eq({{ base:f{method}(), m.{call}(object) }}, {{ m.{expected}(), m.{expected}() }})\n");
            if class.own_methods.contains(method) {
                self.script += &format!("eq(object:f{method}(), m.{expected}())\n");
                self.script += &format!(
                    "swig_override(object, 'f{method}', function() return -1 end); eq(m.{call}(object), -1)\n"
                );
            }
        }
        self.script += "end\n";
    }
}

#[test]
fn calls_reach_what_they_reach_in_cxx() {
    let mut rng = Rng::with_seed(std::env::var("RHOST_SEED").map_or(1, |seed| seed.parse().unwrap()));
    let mut sources = Sources::default();
    for family in 0..10 {
        let mut classes = Vec::new();
        for index in 0..6 {
            classes.push(sources.class(&mut rng, 10 * family + index, &classes));
        }
        for class in &classes {
            classes.iter().filter(|base| class.has_one(base)).for_each(|base| sources.exercise(class, base));
        }
    }
    let Sources { header, library, script } = sources;
    assert!(script.matches("swig_override").count() > 50);
    let script = format!(
        "local function eq(a, b)
           if type(a) == 'table' then a, b = table.concat(a, ' '), table.concat(b, ' ') end
           if a ~= b then error(a .. ' is not ' .. b, 2) end
         end
         {script}
         collectgarbage(); collectgarbage(); eq(m.alive, 0)"
    );
    let scratch = Scratch::with(&[
        ("lib.h", &format!("extern int alive;\n{header}")),
        ("lib.cpp", &format!("#include \"lib.h\"\nint alive;\n{library}")),
        ("m.i", "%module(directors=\"1\") m\n%feature(\"director\");\n%include \"lib.h\"\n"),
        ("run.lua", &script),
    ]);
    scratch.build("lib.cpp", "libcase.so");
    scratch.rhost("run run.lua --c++ --no-cc --bind libcase.so --iface m.i").success();
}
