//! Types written for a compiler.
//!
//! Whether a record needs its `struct` is known only from the finished interface, so its name is written as a mark.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::text::{MARK, quote};
use crate::model::{EnumId, Interface, RecordId, Signature, Type, TypeId, Types};

/// Deeper parameter lists are cut short, and the piece fails to compile.
const MAX_DEPTH: usize = 16;

/// The declaration of `name`. Typedefs are resolved, since the compiler may never see the interface's own.
pub(super) fn declare(types: &Types, ty: TypeId, name: &str) -> String {
    Speller { types, keeps_typedefs: false }.declare(ty, name.to_owned(), 0)
}

pub(super) fn spell(types: &Types, ty: TypeId) -> String {
    declare(types, ty, "")
}

/// With the typedef names that the author used.
pub(super) fn spell_as_written(types: &Types, ty: TypeId) -> String {
    Speller { types, keeps_typedefs: true }.declare(ty, String::new(), 0)
}

struct Speller<'a> {
    types: &'a Types,
    keeps_typedefs: bool,
}

impl Speller<'_> {
    fn declare(&self, mut ty: TypeId, mut declarator: String, depth: usize) -> String {
        let (mut is_const, mut is_volatile) = (false, false);
        loop {
            let qualifiers =
                [["", "volatile "], ["const ", "const volatile "]][is_const as usize][is_volatile as usize];
            let (inner, operator) = match &self.types[ty] {
                Type::Qualified { inner, is_const: adds_const, is_volatile: adds_volatile } => {
                    (is_const, is_volatile, ty) = (is_const | adds_const, is_volatile | adds_volatile, *inner);
                    continue;
                }
                Type::Alias { target, .. } if self.resolves(*target) => {
                    ty = *target;
                    continue;
                }
                Type::Array { element, length } => {
                    declarator += &length.map_or("[]".to_owned(), |length| format!("[{length}]"));
                    ty = *element;
                    continue;
                }
                Type::Function(signature) => {
                    declarator += &self.parameters(signature, depth);
                    (is_const, is_volatile, ty) = (false, false, signature.result);
                    continue;
                }
                Type::Pointer(inner) => (*inner, format!("*{qualifiers}")),
                Type::Reference(inner) => (*inner, "&".to_owned()),
                Type::RvalueReference(inner) => (*inner, "&&".to_owned()),
                Type::MemberPointer { class, pointee } => {
                    (*pointee, format!("{}::*{qualifiers}", self.leaf(self.types.strip(*class))))
                }
                _ => return format!("{qualifiers}{} {declarator}", self.leaf(ty)).trim_end().to_owned(),
            };
            declarator.insert_str(0, &operator);
            if self.binds_tighter(inner) {
                declarator = format!("({declarator})");
            }
            (is_const, is_volatile, ty) = (false, false, inner);
        }
    }

    fn parameters(&self, signature: &Signature, depth: usize) -> String {
        if depth == MAX_DEPTH {
            return "(rhost_type_too_deep)".to_owned();
        }
        let spelled = signature.params.iter().map(|param| self.declare(*param, String::new(), depth + 1));
        let list = parameter_list(spelled.collect(), signature.is_variadic);
        list + &signature.qualifiers()
    }

    /// A typedef stays if it is the only name for what it stands for.
    fn resolves(&self, mut target: TypeId) -> bool {
        loop {
            target = match &self.types[target] {
                _ if self.keeps_typedefs => return false,
                Type::Pointer(inner) | Type::Qualified { inner, .. } | Type::Array { element: inner, .. } => *inner,
                Type::Record(record) => return !self.types[*record].name.is_empty(),
                Type::Enum(definition) => return !self.types[*definition].name.is_empty(),
                other => return !matches!(other, Type::Unsupported { .. }),
            };
        }
    }

    fn binds_tighter(&self, mut ty: TypeId) -> bool {
        loop {
            ty = match &self.types[ty] {
                Type::Qualified { inner, .. } => *inner,
                Type::Alias { target, .. } if self.resolves(*target) => *target,
                other => return matches!(other, Type::Array { .. } | Type::Function(_)),
            };
        }
    }

    fn leaf(&self, ty: TypeId) -> String {
        match &self.types[ty] {
            Type::Bool => format!("{MARK}B0{MARK}"),
            Type::Record(record) => format!("{MARK}R{}{MARK}", record.0),
            Type::Enum(definition) => format!("{MARK}E{}{MARK}", definition.0),
            Type::NullPointer => "decltype(nullptr)".to_owned(),
            _ => self.types.spell(ty),
        }
    }
}

pub(super) fn parameter_list(mut params: Vec<String>, is_variadic: bool) -> String {
    match (params.is_empty(), is_variadic) {
        (true, false) => return "(void)".to_owned(),
        (false, true) => params.push("...".to_owned()),
        _ => {}
    }
    format!("({})", params.join(", "))
}

/// The name of one of the interface's files, for the inside of a string literal.
pub(super) fn file_mark(file: u32) -> String {
    format!("{MARK}F{file}{MARK}")
}

/// SWIG's `ltype`, the type of a variable that can be assigned such a value: no qualifiers, and a pointer in place of
/// a reference, array or function.
pub(super) fn assignable(types: &mut Types, ty: TypeId) -> TypeId {
    let (mut depth, mut base) = match *types.resolve(ty) {
        Type::Reference(inner) | Type::RvalueReference(inner) | Type::Array { element: inner, .. } => (1, inner),
        Type::Function(_) => (1, ty),
        _ => (0, ty),
    };
    loop {
        base = match types[base] {
            Type::Qualified { inner, .. } => inner,
            Type::Alias { target, .. } if (Speller { types, keeps_typedefs: false }).resolves(target) => target,
            Type::Pointer(inner) => {
                depth += 1;
                inner
            }
            _ => return (0..depth).fold(base, |pointee, _| types.pointer_to(pointee)),
        };
    }
}

/// Turns marks into names.
pub(super) struct Marks<'a> {
    interface: &'a Interface,
    /// In C++, the functions and variables, which hide a class of the same name.
    hiding: FxHashSet<&'a str>,
}

impl<'a> Marks<'a> {
    pub fn new(interface: &'a Interface) -> Marks<'a> {
        let functions = interface.functions.iter().map(|function| function.name.as_str());
        let variables = interface.variables.iter().map(|variable| variable.name.as_str());
        Marks { interface, hiding: functions.chain(variables).take_while(|_| interface.is_cxx).collect() }
    }

    pub fn resolve(&self, text: &str) -> String {
        let mut resolved = String::with_capacity(text.len() + 64);
        for (position, part) in text.split(MARK).enumerate() {
            let mark = part.split_at_checked(1).filter(|_| position % 2 == 1);
            match mark.and_then(|(letter, number)| Some((letter, number.parse().ok()?))) {
                Some((letter, number)) => self.write(&mut resolved, letter, number),
                None => resolved += part,
            }
        }
        resolved
    }

    fn write(&self, out: &mut String, letter: &str, number: u32) {
        let types = &self.interface.types;
        match letter {
            "B" => *out += if self.interface.is_cxx { "bool" } else { "_Bool" },
            "R" if types[RecordId(number)].name.is_empty() => {
                *out += &self.through_field(&Type::Record(RecordId(number)), 0).unwrap_or_default();
            }
            "R" => self.write_tagged(out, &types[RecordId(number)].name, &["struct", "union", "class"]),
            "E" => match &types[EnumId(number)] {
                definition if definition.name.is_empty() => *out += definition.underlying.name(),
                definition => self.write_tagged(out, &definition.name, &["enum"]),
            },
            _ => {
                let quoted = quote(self.interface.files.get(number as usize).map_or("<unknown>", String::as_str));
                *out += &quoted[1..quoted.len() - 1];
            }
        }
    }

    /// A struct with no name of its own, as the type of the field that it was declared with.
    fn through_field(&self, nameless: &Type, depth: usize) -> Option<String> {
        let types = &self.interface.types;
        let records = (0..).map(RecordId).zip(types.records()).take_while(|_| depth < MAX_DEPTH);
        let mut fields = records.flat_map(|(id, record)| record.fields.iter().map(move |field| (id, field)));
        let (holder, access) = fields.find_map(|(holder, field)| {
            let (mut ty, mut indices) = (field.ty, String::new());
            while let Type::Pointer(inner) | Type::Array { element: inner, .. } = *types.resolve(ty) {
                (ty, indices) = (inner, indices + "[0]");
            }
            let name = field.name.as_ref().filter(|_| types.resolve(ty) == nameless)?;
            Some((holder, format!("{name}{indices}")))
        })?;
        let mut holder_name = String::new();
        match types[holder].name.is_empty() {
            true => holder_name = self.through_field(&Type::Record(holder), depth + 1)?,
            false => self.write(&mut holder_name, "R", holder.0),
        }
        Some(format!("__typeof__((({holder_name} *)0)->{access})"))
    }

    fn write_tagged(&self, out: &mut String, name: &str, tags: &[&str]) {
        if !self.interface.is_cxx || self.hiding.contains(name) {
            let is_declared = |tag: &&&str| self.interface.type_names.contains_key(&format!("{tag} {name}"));
            if let Some(tag) = tags.iter().find(is_declared) {
                _ = write!(out, "{tag} ");
            }
        }
        *out += name;
    }
}

/// Turns the marks of types into bare names, for the interface's own parser.
pub(super) fn unmark(types: &Types, text: &str) -> String {
    let name = |mark: &str| {
        let (letter, number) = mark.split_at_checked(1)?;
        match letter {
            "R" => Some(types.records().get(number.parse::<usize>().ok()?)?.name.as_str()),
            "E" => Some(types.enums().get(number.parse::<usize>().ok()?)?.name.as_str()),
            _ => Some("bool"),
        }
    };
    let parts = text.split(MARK).enumerate();
    parts.map(|(position, part)| if position % 2 == 1 { name(part).unwrap_or("") } else { part }).collect()
}
