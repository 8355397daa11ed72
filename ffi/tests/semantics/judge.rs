//! Has the compiler check everything that rhost says of a source text.
//!
//! Sizes, offsets and values become checks in a program, which is built and run. Symbols and vtables are looked up in
//! its assembly, so each function in the text must have a body.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::process::Command;

use rhost_ffi::model::{Field, RecordId, Type, TypeId, Value};
use rhost_ffi::semantics::*;
use rhost_ffi::syntax::ast::{Access, Define, Item, ItemKind};
use rhost_ffi::syntax::parser::Dialect;

use crate::reading::{self, Language};

const PRELUDE: &str = r#"
#define CHECK(...) if (!(__VA_ARGS__)) __builtin_printf("not true: %s\n", #__VA_ARGS__);
#define CHECK_BITS(field, first, width, ...) { \
    static unsigned char bytes[sizeof(__VA_ARGS__)] __attribute__((aligned(256))); \
    ((__VA_ARGS__ *)bytes)->field = -1; \
    for (unsigned long bit = 0; bit < 8 * sizeof bytes; bit++) \
        if ((bytes[bit / 8] >> bit % 8 & 1) != (bit - first < width)) { \
            __builtin_printf("misplaced: %s of %s\n", #field, #__VA_ARGS__); \
            break; \
        } \
}
#ifdef __cplusplus
#include <type_traits>
#include <typeinfo>
template <class Derived, class Base> bool lies_at(long offset) {
    if constexpr (std::is_convertible_v<Derived *, Base *>) return (long)(Base *)(Derived *)4096 - 4096 == offset;
    return true;
}
template <class T> void *emit_vtable() {
    if constexpr (std::is_default_constructible_v<T>) return ::new T;
    return nullptr;
}
#endif
"#;

/// How much was checked.
#[derive(Debug, Default)]
pub struct Tally {
    pub checks: usize,
    pub symbols: usize,
    pub vtables: usize,
}

struct Judge<'a, 's> {
    semantics: &'a mut Semantics<'s>,
    language: Language,
    checks: Vec<String>,
    symbols: Vec<(String, String)>,
    dynamic_classes: Vec<RecordId>,
}

pub fn judge(language: Language, text: &str) -> Tally {
    let mut session = reading::session(language);
    let items = reading::parse(&mut session, text, Dialect::Header);
    // The compiler has its own version of each built-in header.
    let sources = &session.sources;
    let is_built_in = |item: &Item| sources.file_of(item.location).is_some_and(|file| sources.file(file).built_in);
    let is_judged: Vec<bool> = items.iter().map(|item| !is_built_in(item)).collect();
    let mut semantics = Semantics::new(&mut session, true);
    reading::assert_clean(semantics.session);
    let mut declared = Vec::new();
    for (item, &is_judged) in items.iter().zip(&is_judged) {
        declared
            .extend(reading::declare_all(&mut semantics, std::slice::from_ref(item)).into_iter().filter(|_| is_judged));
    }
    let mut judge = Judge {
        semantics: &mut semantics,
        language,
        checks: Vec::new(),
        symbols: Vec::new(),
        dynamic_classes: Vec::new(),
    };
    declared.iter().for_each(|declared| judge.declared(declared));
    for (item, _) in items.iter().zip(is_judged).filter(|(_, is_judged)| *is_judged) {
        if let ItemKind::Define(define) = &item.kind {
            judge.define(define);
        }
    }

    let folder = tempfile::tempdir().unwrap();
    let program = format!("{text}\n{PRELUDE}\nint main() {{\n{}\n}}\n", judge.checks.join("\n"));
    let assembly = build_and_run(folder.path(), language, &program);
    let words: HashSet<&str> = assembly.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    let missing: Vec<_> = judge.symbols.iter().filter(|(_, symbol)| !words.contains(symbol.as_str())).collect();
    assert!(missing.is_empty(), "the compiler has other symbols for {missing:#?}");

    let data = data_of(&assembly);
    let vtables = judge.dynamic_classes.clone().into_iter().filter(|&class| judge.vtables(class, &data)).count();
    Tally { checks: judge.checks.len(), symbols: judge.symbols.len(), vtables }
}

/// Gives the program's assembly.
fn build_and_run(folder: &Path, language: Language, program: &str) -> String {
    let run = |command: &mut Command| {
        let output = command.current_dir(folder).output().unwrap();
        let said = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && output.stdout.is_empty(), "{said}");
    };
    let (compiler, file, flags): (_, _, &[&str]) = match language {
        Language::C => ("gcc", "judge.c", &[]),
        Language::Cxx => ("g++", "judge.cpp", &["-std=gnu++17", "-fno-access-control", "-fkeep-inline-functions"]),
    };
    std::fs::write(folder.join(file), program).unwrap();
    run(Command::new(compiler).args(flags).args(["-w", "-fmax-errors=10", "-ffunction-sections", "-S", file]));
    run(Command::new(compiler).args(["judge.s", "-Wl,--gc-sections", "-o", "judge"]));
    run(&mut Command::new(folder.join("judge")));
    std::fs::read_to_string(folder.join("judge.s")).unwrap()
}

/// The words that follow each label.
fn data_of(assembly: &str) -> HashMap<&str, Vec<&str>> {
    let mut data = HashMap::<&str, Vec<&str>>::new();
    let mut label = "";
    for line in assembly.lines() {
        match line.trim().split_once('\t') {
            Some((".quad" | ".xword", word)) => data.entry(label).or_default().push(word),
            _ => label = line.strip_suffix(':').unwrap_or(label),
        }
    }
    data
}

impl Judge<'_, '_> {
    fn check(&mut self, condition: String) {
        self.checks.push(format!("CHECK({condition})"));
    }

    fn text(&self, symbol: rhost_ffi::syntax::Symbol) -> String {
        self.semantics.session.text(symbol).to_owned()
    }

    fn declared(&mut self, declared: &Declared) {
        match &declared.kind {
            DeclaredKind::Record(record) => self.record(record),
            DeclaredKind::Enum(definition) => self.enumeration(declared.scope, definition),
            DeclaredKind::Typedef { ty, .. } => self.typedef(*ty),
            DeclaredKind::Function(function) => self.function(function.entity),
            DeclaredKind::Variable(variable) => self.variable(variable.entity),
            DeclaredKind::Unresolved { name, reason } => panic!("{name}: {reason}"),
            DeclaredKind::Field(_) | DeclaredKind::Directive(_) | DeclaredKind::Template(_) => {}
        }
    }

    fn layout(&mut self, name: &str, ty: TypeId) {
        if let Some(layout) = self.semantics.types.layout(ty) {
            self.check(format!("sizeof({name}) == {} && __alignof__({name}) == {}", layout.size, layout.align));
        }
    }

    fn typedef(&mut self, ty: TypeId) {
        self.semantics.complete(ty);
        let name = self.semantics.types.spell(ty);
        if let Type::Unsupported { layout: None, reason, .. } = self.semantics.types.resolve(ty) {
            panic!("{name}: {reason}");
        }
        if let Some(record) = self.semantics.types.as_record(ty).map(|record| &self.semantics.types[record]) {
            assert_eq!(record.opaque_reason, None, "in {name}");
        }
        if !matches!(self.semantics.types.resolve(ty), Type::Reference(_) | Type::RvalueReference(_)) {
            self.layout(&name, ty);
        }
        if self.language == Language::Cxx {
            let canonical = self.semantics.canonical(ty);
            let source = self.semantics.source(canonical, "");
            source.into_iter().for_each(|source| self.check(format!("std::is_same_v<{name}, {source}>")));
            let code = self.semantics.typeid_name(ty).filter(|_| self.semantics.types.layout(ty).is_some());
            code.into_iter().for_each(|code| self.check(format!("!__builtin_strcmp(typeid({name}).name(), {code:?})")));
        }
    }

    fn record(&mut self, record: &DeclaredRecord) {
        let model = self.semantics.types[record.id].clone();
        assert!(model.layout.is_some(), "{} is opaque: {:?}", model.name, model.opaque_reason);
        let Some(name) = self.semantics.source(record.ty, "") else { return };
        self.layout(&name, record.ty);
        for member in &record.members {
            if let DeclaredKind::Field(field) = &member.kind {
                self.field(&name, field.field.as_ref().unwrap());
            }
        }
        if self.language == Language::Cxx {
            for base in model.bases.iter().filter(|base| base.virtual_offset.is_none()) {
                let base_name = self.semantics.types[base.record].name.clone();
                self.check(format!("lies_at<{name}, {base_name}>({})", base.offset.unwrap()));
            }
            self.class(&name, record.id);
        }
    }

    fn field(&mut self, record: &str, field: &Field) {
        let name = field.name.as_ref().unwrap();
        match field.bits {
            Some(_) if self.semantics.types.is_const(field.ty) => {}
            Some(bits) => {
                let first = field.offset * 8 + u64::from(bits.shift);
                self.checks.push(format!("CHECK_BITS({name}, {first}, {}, {record})", bits.width));
            }
            None => self.check(format!("__builtin_offsetof({record}, {name}) == {}", field.offset)),
        }
    }

    fn class(&mut self, name: &str, class: RecordId) {
        let facts = self.semantics.class_facts(class);
        self.check(format!("__is_abstract({name}) == {}", facts.is_abstract));
        if self.semantics.types[class].is_dynamic {
            self.checks.push(format!("emit_vtable<{name}>();"));
            self.dynamic_classes.push(class);
        }
        let can_exist = !facts.is_abstract && !matches!(facts.destroy.how, How::Unavailable(_));
        let members = [
            ("destructible", &facts.destroy, true),
            ("copy_assignable", &facts.assign, true),
            ("default_constructible", &facts.construct, can_exist),
            ("copy_constructible", &facts.copy, can_exist),
        ];
        for (ability, member, _) in
            members.into_iter().filter(|(_, it, applies)| *applies && it.access == Access::Public)
        {
            self.check(format!("std::is_{ability}_v<{name}> == {}", !matches!(member.how, How::Unavailable(_))));
        }
        if facts.destroy.access == Access::Public && !matches!(facts.destroy.how, How::Unavailable(_)) {
            self.check(format!("__has_trivial_destructor({name}) == {}", facts.destroy.how == How::Trivial));
        }
        if can_exist && facts.copy.access == Access::Public && !matches!(facts.copy.how, How::Unavailable(_)) {
            let in_registers = !self.semantics.types[class].passed_by_address;
            self.check(format!("(std::is_trivially_copy_constructible_v<{name}> && std::is_trivially_move_constructible_v<{name}>) == {in_registers}"));
        }
    }

    fn enumeration(&mut self, scope: ScopeId, definition: &DeclaredEnum) {
        let name = self.semantics.source(definition.ty, "");
        if let Some(name) = &name {
            self.layout(name, definition.ty);
            let is_signed = self.semantics.types[definition.id].underlying.is_signed();
            let cxx = self.language == Language::Cxx;
            let underlying = if cxx { format!("__underlying_type({name})") } else { name.clone() };
            self.check(format!("(({underlying})-1 < 1) == {}", u8::from(is_signed)));
        }
        for enumerator in &definition.enumerators {
            let own = self.text(enumerator.name);
            let qualified = match &name {
                _ if self.language == Language::C => own,
                Some(name) => format!("{name}::{own}"),
                None => self.semantics.qualify(scope, &own),
            };
            self.value(&qualified, enumerator.value.as_ref().unwrap());
        }
    }

    fn value(&mut self, expression: &str, value: &Value) {
        self.check(match value {
            Value::Null => format!("!({expression})"),
            Value::Bool(value) => format!("({expression}) == {}", u8::from(*value)),
            Value::Integer(value) => format!("(unsigned long long)({expression}) == {}ull", *value as u64),
            Value::Pointer { address, .. } => format!("(unsigned long long)({expression}) == {address}ull"),
            Value::Float(value) if value.is_nan() => format!("__builtin_isnan({expression})"),
            Value::Float(value) if value.is_infinite() => {
                format!("(double)({expression}) == {:?} / 0.0", value.signum())
            }
            Value::Float(value) => format!("(double)({expression}) == {value:?}"),
            Value::Bytes(bytes) => {
                let text: String = bytes.iter().map(|byte| format!("\\{byte:03o}")).collect();
                let copy = format!(
                    "({{ __typeof__({expression}) copy = {expression}; __builtin_memcmp(&copy, \"{text}\", {}); }})",
                    bytes.len()
                );
                format!("!{copy}")
            }
        });
    }

    /// A macro whose name starts with `MUST_` has to be a constant.
    fn define(&mut self, define: &Define) {
        let name = self.text(define.name);
        let constant = match self.semantics.evaluate(ScopeId::GLOBAL, &define.value) {
            Ok(constant) => constant,
            Err(reason) => return assert!(!name.starts_with("MUST_"), "{name}: {reason}"),
        };
        let is_wide = matches!(self.semantics.types.resolve(constant.ty), Type::Array { element, .. }
            if *self.semantics.types.resolve(*element) != Type::Char);
        let value = self.semantics.value(&constant);
        if !is_wide
            && !matches!((self.semantics.types.resolve(constant.ty), &value), (Type::Pointer(_), Value::Bytes(_)))
        {
            self.value(&name, &value);
        }
        if name.starts_with("MUST_")
            && let Type::Integer(kind) = *self.semantics.types.resolve(constant.ty)
        {
            self.check(format!(
                "sizeof({name}) == {} && ((__typeof__({name}))-1 < 1) == {}",
                kind.size(),
                u8::from(kind.is_signed())
            ));
        }
    }

    fn function(&mut self, function: FunctionRef) {
        let entity = self.semantics.function(function);
        let name = self.semantics.function_name(function);
        assert_eq!(entity.prototype.problem, None, "in {name}");
        if entity.has_body
            && !entity.is_defaulted
            && !entity.is_internal
            && (self.language == Language::Cxx || !entity.is_inline)
        {
            let symbol = self.semantics.function_symbol(function).unwrap_or_else(|| panic!("{name} has no symbol"));
            self.symbols.push((name, symbol));
        }
    }

    fn variable(&mut self, variable: VariableRef) {
        let entity = self.semantics.variable(variable).clone();
        let name = self.semantics.qualify(entity.scope, &self.text(entity.name));
        if let Some(layout) = self.semantics.types.layout(entity.ty) {
            self.check(format!("sizeof({name}) == {}", layout.size));
        }
        match self.semantics.variable_value(variable) {
            Some(Value::Bytes(_)) => {}
            Some(value) => self.value(&name, &value),
            None if name.contains("must_") => panic!("{name} has no value"),
            None if entity.is_defined && !entity.is_internal => {
                self.symbols.push((name, self.semantics.variable_symbol(variable).unwrap()));
            }
            None => {}
        }
    }

    /// Whether the compiler emitted the class's vtables, which are then checked.
    fn vtables(&mut self, class: RecordId, data: &HashMap<&str, Vec<&str>>) -> bool {
        let VirtualTables { symbol, tables } = self.semantics.vtables(class).unwrap();
        let Some(words) = data.get(symbol.as_str()) else { return false };
        let context = format!("{symbol}: {words:#?}, but rhost has {tables:#?}");
        let mut end = 0;
        for table in &tables {
            let point = table.address_point as usize / 8;
            assert_eq!(point, end + table.prefix_words as usize, "{context}");
            assert_eq!(words[point - 2], (-(table.offset as i64)).to_string(), "{context}");
            assert_eq!(words[point - 1], symbol.replacen("_ZTV", "_ZTI", 1), "{context}");
            for (slot, word) in table.slots.iter().zip(&words[point..]) {
                assert!(self.fits_slot(*slot, word), "{word} is not {slot:?} in {context}");
            }
            end = point + table.slots.len();
        }
        assert_eq!(end, words.len(), "{context}");

        let point = tables[0].address_point as i64;
        for base in &self.semantics.types[class].bases {
            if let Some(entry) = base.virtual_offset {
                assert_eq!(words[((point + entry) / 8) as usize], base.offset.unwrap().to_string(), "{context}");
            }
        }
        for (index, slot) in tables[0].slots.iter().enumerate() {
            if let VirtualSlot::Method(function) = *slot
                && self.semantics.function(function).owner == Some(class)
            {
                let Dispatch::Virtual { slot: called } = self.semantics.dispatch(function) else { panic!("{context}") };
                assert_eq!(tables[0].slots[called as usize], *slot, "slot {index} of {context}");
            }
        }
        true
    }

    /// The compiler leaves zero in a slot that no call can use.
    fn fits_slot(&mut self, slot: VirtualSlot, word: &str) -> bool {
        match slot {
            _ if word == "0" => true,
            VirtualSlot::Method(function) if self.semantics.function(function).is_pure => word == "__cxa_pure_virtual",
            VirtualSlot::Method(function) => word.ends_with(&self.semantics.function_symbol(function).unwrap()[2..]),
            VirtualSlot::CompleteDestructor => word.ends_with("D1Ev") || word == "__cxa_pure_virtual",
            VirtualSlot::DeletingDestructor => word.ends_with("D0Ev") || word == "__cxa_pure_virtual",
            VirtualSlot::Covariant(..) | VirtualSlot::Fixed => word.starts_with("_ZTc") || word == "__cxa_pure_virtual",
        }
    }
}
