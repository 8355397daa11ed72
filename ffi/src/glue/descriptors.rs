//! SWIG's type descriptors (`SWIGTYPE_p_Foo`), each of which names one of the interface's types.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::spelling::assignable;
use super::text::{is_word_byte, quote};
use crate::model::{FloatKind, IntegerKind, Interface, Type, TypeId, Types};

const PREFIX: &str = "SWIGTYPE";

/// The types that have a descriptor, by mangled name.
#[derive(Default)]
pub(super) struct Descriptors(BTreeMap<String, TypeId>);

impl Descriptors {
    /// An expression for the descriptor of `ty`.
    pub fn of(&mut self, types: &mut Types, ty: TypeId) -> String {
        let ty = assignable(types, ty);
        let mut name = mangle(types, ty);
        if self.0.get(&name).is_some_and(|known| *known != ty) {
            _ = write!(name, "_{}", ty.0);
        }
        let expression = format!("{PREFIX}{name}");
        self.0.insert(name, ty);
        expression
    }

    /// Adds the descriptors that the code names by hand, and all that it could ask for by name at run time.
    pub fn add_mentioned<'a>(&mut self, interface: &mut Interface, texts: impl Iterator<Item = &'a str>) {
        let mut named = None;
        let mut has_query = false;
        for text in texts {
            has_query |= text.contains("TypeQuery");
            for (at, _) in text.match_indices(PREFIX) {
                let rest = &text[at + PREFIX.len()..];
                let name = &rest[..rest.bytes().take_while(|byte| is_word_byte(*byte)).count()];
                if name.starts_with('_') && !self.0.contains_key(name) {
                    let named = named.get_or_insert_with(|| named_types(interface));
                    self.add_mangled(&mut interface.types, named, name);
                }
            }
        }
        if has_query {
            for (name, ty) in named.unwrap_or_else(|| named_types(interface)) {
                let pointer = interface.types.pointer_to(ty);
                self.0.entry(format!("_p{name}")).or_insert(pointer);
            }
        }
    }

    fn add_mangled(&mut self, types: &mut Types, named: &BTreeMap<String, TypeId>, name: &str) {
        let (mut rest, mut depth) = (name, 0);
        while !named.contains_key(rest) {
            let Some(pointee) = rest.strip_prefix("_p") else { return };
            (rest, depth) = (pointee, depth + 1);
        }
        self.0.insert(name.to_owned(), (0..depth).fold(named[rest], |pointee, _| types.pointer_to(pointee)));
    }

    /// The table that `swig_runtime.h` declares, and a macro for each entry.
    pub fn table(&self, types: &mut Types) -> String {
        let (mut entries, mut macros) = (String::new(), String::new());
        for (index, (name, &ty)) in self.0.iter().enumerate() {
            let is_handle = matches!(types.resolve(ty), Type::Pointer(_) | Type::MemberPointer { .. });
            let handle = if is_handle { ty } else { types.pointer_to(ty) };
            _ = writeln!(entries, "  {{{}, {}, 0, {}, 0}},", quote(name), quote(&types.spell(ty)), handle.0);
            _ = writeln!(macros, "#define {PREFIX}{name} (&rhost_types[{index}])");
        }
        format!(
            "static swig_type_info rhost_types[] = {{\n{entries}  {{0, 0, 0, 0, 0}}\n}};\n\
             static swig_type_info *rhost_first_type(void) {{ return rhost_types; }}\n{macros}"
        )
    }
}

/// Every type that has a name, by its mangled form.
fn named_types(interface: &mut Interface) -> BTreeMap<String, TypeId> {
    use IntegerKind::*;
    let integers = [SignedChar, UnsignedChar, Short, UnsignedShort, Int, UnsignedInt, Long, UnsignedLong];
    let integers = integers.into_iter().chain([LongLong, UnsignedLongLong, WideChar]).map(Type::Integer);
    let others = [Type::Void, Type::Bool, Type::Char, Type::Float(FloatKind::Float), Type::Float(FloatKind::Double)];
    let mut named = BTreeMap::new();
    for (name, ty) in &interface.type_names {
        named.insert(mangle_name(name), *ty);
    }
    for basic in integers.chain(others) {
        let ty = interface.types.intern(basic);
        named.insert(mangle(&interface.types, ty), ty);
    }
    named
}

/// As SWIG does it: `_p_a_4__int`, `_p_ns__BoxT_int_t`.
pub(super) fn mangle(types: &Types, mut ty: TypeId) -> String {
    let mut mangled = String::new();
    loop {
        ty = match *types.resolve(ty) {
            Type::Pointer(inner) | Type::Reference(inner) | Type::RvalueReference(inner) => {
                mangled += "_p";
                inner
            }
            Type::Array { element, length } => {
                _ = write!(mangled, "_a_{}_", length.map_or(String::new(), |length| length.to_string()));
                element
            }
            _ => return mangled + &mangle_name(&types.spell(types.strip(ty))),
        };
    }
}

fn mangle_name(name: &str) -> String {
    let name = name.replace(", ", ",").replace(" *", "*").replace(" >", ">");
    let parts = name.chars().map(|character| match character {
        '<' => "T_".to_owned(),
        '>' => "_t".to_owned(),
        '*' => "_p".to_owned(),
        '&' => "_R".to_owned(),
        _ if character.is_ascii_alphanumeric() => character.to_string(),
        _ => "_".to_owned(),
    });
    std::iter::once("_".to_owned()).chain(parts).collect()
}
