//! Symbol names (Itanium C++ ABI, section 5.1). A component that has appeared before is replaced by its number.

use std::collections::BTreeSet;

use super::resolve::FIRST_DEPENDENT_LENGTH;
use super::scope::ScopeKind;
use super::template::{Argument, TemplateId};
use super::{FunctionEntity, FunctionKind, FunctionRef, ScopeId, Semantics, VariableRef};
use crate::model::{FloatKind, IntegerKind, RecordId, Signature, Type, TypeId};
use crate::syntax::Symbol;
use crate::syntax::ast::RefQualifier;

const MAX_DEPTH: u32 = 128;

/// Each operator's spelling and code. One that can also be unary has that code after a space.
#[rustfmt::skip]
const OPERATORS: [(&str, &str); 44] = [
    ("new", "nw"), ("new[]", "na"), ("delete", "dl"), ("delete[]", "da"), ("co_await", "aw"), ("+", "pl ps"),
    ("-", "mi ng"), ("&", "an ad"), ("*", "ml de"), ("~", "co"), ("/", "dv"), ("%", "rm"), ("|", "or"), ("^", "eo"),
    ("=", "aS"), ("+=", "pL"), ("-=", "mI"), ("*=", "mL"), ("/=", "dV"), ("%=", "rM"), ("&=", "aN"), ("|=", "oR"),
    ("^=", "eO"), ("<<", "ls"), (">>", "rs"), ("<<=", "lS"), (">>=", "rS"), ("==", "eq"), ("!=", "ne"), ("<", "lt"),
    (">", "gt"), ("<=", "le"), (">=", "ge"), ("<=>", "ss"), ("!", "nt"), ("&&", "aa"), ("||", "oo"), ("++", "pp"),
    ("--", "mm"), (",", "cm"), ("->*", "pm"), ("->", "pt"), ("()", "cl"), ("[]", "ix"),
];

/// What can be replaced by a number.
#[derive(Clone, Copy, PartialEq)]
enum Component {
    Type(TypeId),
    Namespace(ScopeId),
    Template(TemplateId),
    /// The type of a member function of that class.
    Method(TypeId, TypeId),
    /// The pointer that a `va_list` parameter decays to.
    Decayed(TypeId),
}

/// Each method gives `None` for what has no name that another translation unit could use.
struct Mangler<'a, 's> {
    semantics: &'a mut Semantics<'s>,
    text: String,
    components: Vec<Component>,
    /// The ABI tags that have appeared.
    tags: BTreeSet<String>,
    depth: u32,
}

impl Semantics<'_> {
    /// The name under which a library would export the function. A constructor's or destructor's is that for a complete
    /// object.
    pub fn function_symbol(&mut self, function: FunctionRef) -> Option<String> {
        let entity = self.function(self.doing_constructor(function));
        match &entity.asm_label {
            _ if entity.is_internal => return None,
            Some(label) => return Some(label.to_string()),
            None if entity.is_extern_c => return Some(self.c_symbol(entity.prototype.name)),
            None => {}
        }
        let entity = entity.clone();
        let is_result_hidden = entity.instance.is_none() && entity.prototype.kind != FunctionKind::Conversion;
        let result = is_result_hidden.then_some(entity.prototype.signature.result);
        self.mangle_tagged(&entity.abi_tags, result, |mangler, tags| mangler.function(&entity, tags))
    }

    pub fn variable_symbol(&mut self, variable: VariableRef) -> Option<String> {
        let entity = self.variable(variable).clone();
        let plain = self.text(entity.name).to_owned();
        match &entity.asm_label {
            _ if entity.is_internal => None,
            Some(label) => Some(label.to_string()),
            None if entity.is_extern_c => Some(self.c_symbol(entity.name)),
            None => self.mangle_tagged(&entity.abi_tags, Some(entity.ty), |mangler, tags| {
                if entity.scope == ScopeId::GLOBAL && tags.is_empty() {
                    return mangler.put(&plain);
                }
                mangler.put("_Z")?;
                mangler.nested(entity.scope, "", |mangler| {
                    mangler.prefix(entity.scope)?;
                    mangler.identifier(entity.name, tags)
                })
            }),
        }
    }

    /// `#pragma redefine_extname`: each name with C linkage, and the symbol that it is to have.
    pub fn rename_symbols(&mut self, renames: &[(Symbol, Symbol)]) {
        for &(name, symbol) in renames {
            self.renamed_symbols.entry(name).or_insert(symbol);
        }
    }

    fn c_symbol(&self, name: Symbol) -> String {
        self.text(self.renamed_symbols.get(&name).copied().unwrap_or(name)).to_owned()
    }

    /// What `typeid(T).name()` gives.
    pub fn typeid_name(&mut self, ty: TypeId) -> Option<String> {
        let ty = self.bare(self.referent_of(ty));
        let mut mangler = Mangler::new(self);
        mangler.ty(ty)?;
        Some(mangler.text)
    }

    /// A name takes on those ABI tags of its `hidden` type, which is not mangled, that it does not show already.
    fn mangle_tagged(
        &mut self,
        own: &[String],
        hidden: Option<TypeId>,
        write: impl Fn(&mut Mangler, &[String]) -> Option<()>,
    ) -> Option<String> {
        let hidden = hidden.map(|ty| self.canonical(ty));
        let mut first = Mangler::new(self);
        write(&mut first, own)?;
        let (text, shown) = (std::mem::take(&mut first.text), first.tags.clone());
        hidden.and_then(|ty| first.ty(ty));
        if first.tags == shown {
            return Some(text);
        }
        let tags: Vec<String> = first.tags.difference(&shown).chain(own).cloned().collect();
        let mut second = Mangler::new(self);
        write(&mut second, &tags)?;
        Some(second.text)
    }
}

impl<'a, 's> Mangler<'a, 's> {
    fn new(semantics: &'a mut Semantics<'s>) -> Self {
        Mangler { semantics, text: String::new(), components: Vec::new(), tags: BTreeSet::new(), depth: 0 }
    }

    fn put(&mut self, text: &str) -> Option<()> {
        self.text.push_str(text);
        Some(())
    }

    /// Writes the component's number if it has one; else writes it out and numbers it.
    fn component(&mut self, component: Component, write: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        if let Some(index) = self.components.iter().position(|&known| known == component) {
            return self.put(&format!("S{}_", index.checked_sub(1).map(base36).unwrap_or_default()));
        }
        self.depth = Some(self.depth + 1).filter(|&depth| depth <= MAX_DEPTH)?;
        write(self)?;
        self.depth -= 1;
        self.components.push(component);
        Some(())
    }

    fn identifier(&mut self, name: Symbol, tags: &[String]) -> Option<()> {
        let name = self.semantics.text(name);
        self.put(&format!("{}{name}", name.len()))?;
        self.put_tags(tags)
    }

    fn put_tags(&mut self, tags: &[String]) -> Option<()> {
        self.tags.extend(tags.iter().cloned());
        BTreeSet::from_iter(tags).into_iter().try_for_each(|tag| self.put(&format!("B{}{tag}", tag.len())))
    }

    /// Brackets the name of a member of `scope`, unless that is the global or the standard namespace.
    fn nested(&mut self, scope: ScopeId, qualifiers: &str, write: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        if scope == ScopeId::GLOBAL || self.semantics.is_std(scope) {
            return write(self);
        }
        self.put("N")?;
        self.put(qualifiers)?;
        write(self)?;
        self.put("E")
    }

    fn prefix(&mut self, scope: ScopeId) -> Option<()> {
        let parent = self.semantics.scope(scope).parent;
        match &self.semantics.scope(scope).kind {
            ScopeKind::Global => Some(()),
            _ if self.semantics.is_std(scope) => self.put("St"),
            ScopeKind::Namespace { name, abi_tags, .. } => {
                let name = (*name)?;
                self.tags.extend(abi_tags.iter().cloned());
                self.component(Component::Namespace(scope), |this| {
                    this.prefix(parent)?;
                    this.identifier(name, &[])
                })
            }
            &ScopeKind::Class(record) => self.class(record, false),
            ScopeKind::Enum(_) | ScopeKind::Arguments(_) => None,
        }
    }

    /// A class that `is_whole` is a type, and not the prefix of another name.
    fn class(&mut self, record: RecordId, is_whole: bool) -> Option<()> {
        match self.semantics.types[record].name.as_str() {
            "std::istream" => return self.put("Si"),
            "std::ostream" => return self.put("So"),
            "std::basic_iostream<char>" => return self.put("Sd"),
            _ => {}
        }
        let info = self.semantics.info(record);
        let (ty, name, instance, tags) = (info.ty, info.name?, info.instance.clone(), info.abi_tags.clone());
        let parent = self.semantics.scope(info.scope).parent;
        let write = |this: &mut Self| match instance {
            Some((template, arguments)) => {
                this.template(template, |this| this.identifier(name, &tags))?;
                this.arguments("I", &arguments)
            }
            None => {
                this.prefix(parent)?;
                this.identifier(name, &tags)
            }
        };
        self.component(Component::Type(ty), |this| if is_whole { this.nested(parent, "", write) } else { write(this) })
    }

    fn template(&mut self, template: TemplateId, write_name: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        let (home, name) = (self.semantics.template(template).home, self.semantics.template(template).name);
        if self.semantics.is_std(home) && self.semantics.text(name) == "allocator" {
            return self.put("Sa");
        }
        self.component(Component::Template(template), |this| {
            this.prefix(home)?;
            write_name(this)
        })
    }

    fn arguments(&mut self, opening: &str, arguments: &[Argument]) -> Option<()> {
        self.put(opening)?;
        arguments.iter().try_for_each(|argument| self.argument(argument))?;
        self.put("E")
    }

    fn argument(&mut self, argument: &Argument) -> Option<()> {
        match *argument {
            Argument::Type(ty) => self.ty(ty),
            Argument::Value(ty, value) => {
                self.put("L")?;
                self.ty(ty)?;
                self.put(&format!("{}{}E", if value < 0 { "n" } else { "" }, value.unsigned_abs()))
            }
            Argument::Template(template) => {
                let (home, name) = (self.semantics.template(template).home, self.semantics.template(template).name);
                let is_numbered = self.components.contains(&Component::Template(template));
                let outer = if is_numbered { ScopeId::GLOBAL } else { home };
                self.nested(outer, "", |this| this.template(template, |this| this.identifier(name, &[])))
            }
            Argument::Pack(ref pack) => self.arguments("J", pack),
            Argument::Parameter(index) => self.put(&format!("X{}E", parameter(index))),
            Argument::Text(_) => None,
        }
    }

    fn function(&mut self, entity: &FunctionEntity, tags: &[String]) -> Option<()> {
        let prototype = &entity.prototype;
        let reference = prototype.ref_qualifier.map_or("", |it| if it == RefQualifier::Lvalue { "R" } else { "O" });
        let qualifiers = qualifier_codes(prototype.signature.is_const, prototype.is_volatile).to_owned() + reference;
        self.put("_Z")?;
        self.nested(entity.scope, &qualifiers, |this| match &entity.instance {
            Some(instance) => {
                this.template(instance.template, |this| this.function_name(entity, tags))?;
                this.arguments("I", &instance.arguments)
            }
            None => {
                this.prefix(entity.scope)?;
                this.function_name(entity, tags)
            }
        })?;
        let Some(instance) = &entity.instance else { return self.params(&prototype.signature) };
        let pattern = instance.pattern.as_ref()?;
        if !matches!(prototype.kind, FunctionKind::Constructor | FunctionKind::Conversion) {
            let result = self.semantics.canonical(pattern.result);
            self.ty(result)?;
        }
        self.params(pattern)
    }

    fn function_name(&mut self, entity: &FunctionEntity, tags: &[String]) -> Option<()> {
        let prototype = &entity.prototype;
        // An abstract class is never a complete object, so some compilers emit only the variant for a base.
        let variant = || {
            let is_base_only = |class| {
                let hierarchy = self.semantics.info(class).hierarchy.as_ref();
                hierarchy.is_some_and(|it| it.virtual_bases().next().is_none()) && self.semantics.is_abstract(class)
            };
            if entity.owner.is_some_and(is_base_only) { 2 } else { 1 }
        };
        let name = self.semantics.text(prototype.name);
        let operator = name
            .strip_prefix("operator")
            .filter(|it| it.starts_with(|c: char| c != '_' && c.is_ascii() && !c.is_alphanumeric()));
        match (prototype.kind, operator.map(str::trim_start)) {
            (FunctionKind::Constructor, _) => self.put(&format!("C{}", variant()))?,
            (FunctionKind::Destructor, _) => self.put(&format!("D{}", variant()))?,
            (FunctionKind::Conversion, _) => {
                let target = self.semantics.canonical(prototype.signature.result);
                self.put("cv")?;
                self.ty(target)?;
            }
            (_, Some(operator)) => {
                let operands = prototype.params.len() + usize::from(prototype.kind.has_this());
                let code = operator_code(operator, operands)?;
                self.put(&code)?;
            }
            (_, None) => self.identifier(prototype.name, &[])?,
        }
        self.put_tags(tags)
    }

    fn params(&mut self, signature: &Signature) -> Option<()> {
        for param in self.semantics.canonical_params(&signature.params) {
            if self.semantics.decays_when_mangled(param) {
                self.component(Component::Decayed(param), |this| this.wrapped("P", param))?;
            } else {
                self.ty(param)?;
            }
        }
        self.put(match signature {
            Signature { is_variadic: true, .. } => "z",
            Signature { params, .. } if params.is_empty() => "v",
            _ => "",
        })
    }

    fn wrapped(&mut self, code: &str, inner: TypeId) -> Option<()> {
        self.put(code)?;
        self.ty(inner)
    }

    /// `ty` is canonical.
    fn ty(&mut self, ty: TypeId) -> Option<()> {
        let kind = self.semantics.types[ty].clone();
        if let Some(code) = builtin_code(&kind) {
            return self.put(code);
        }
        match (kind, self.semantics.type_codes.get(&ty).cloned()) {
            (Type::Record(record), _) => self.class(record, true),
            (_, Some(code)) if code.starts_with('D') && !code.starts_with("Dv") => self.put(&code),
            (_, Some(code)) => self.component(Component::Type(ty), |this| this.put(&code)),
            (kind, None) => self.component(Component::Type(ty), |this| this.compound(ty, kind)),
        }
    }

    fn compound(&mut self, ty: TypeId, kind: Type) -> Option<()> {
        match kind {
            Type::Pointer(inner) => self.wrapped("P", inner),
            Type::Reference(inner) => self.wrapped("R", inner),
            Type::RvalueReference(inner) => self.wrapped("O", inner),
            Type::Qualified { inner, is_const, is_volatile } => {
                self.wrapped(qualifier_codes(is_const, is_volatile), inner)
            }
            Type::Complex(part) => self.put(&format!("C{}", builtin_code(&Type::Float(part))?)),
            Type::Array { element, length } => {
                let length = length.map_or(String::new(), |length| match length.checked_sub(FIRST_DEPENDENT_LENGTH) {
                    Some(index) => parameter(index as usize),
                    None => length.to_string(),
                });
                self.wrapped(&format!("A{length}_"), element)
            }
            Type::Function(signature) => {
                self.put(qualifier_codes(signature.is_const, false))?;
                self.wrapped(if signature.is_noexcept { "DoF" } else { "F" }, signature.result)?;
                self.params(&signature)?;
                self.put(["E", "RE", "OE"][usize::from(signature.ampersands)])
            }
            Type::MemberPointer { class, pointee } => {
                self.wrapped("M", class)?;
                match self.semantics.types[pointee].clone() {
                    method @ Type::Function(_) => {
                        self.component(Component::Method(class, pointee), |this| this.compound(pointee, method))
                    }
                    _ => self.ty(pointee),
                }
            }
            Type::Enum(id) => {
                let info = self.semantics.enums.get(&id)?;
                let (name, parent) = (info.name?, self.semantics.scope(info.scope).parent);
                self.nested(parent, "", |this| {
                    this.prefix(parent)?;
                    this.identifier(name, &[])
                })
            }
            _ => self.put(&parameter(*self.semantics.placeholders.get(&ty)?)),
        }
    }
}

fn base36(mut number: usize) -> String {
    let mut digits = String::new();
    while number > 0 || digits.is_empty() {
        digits.insert(0, char::from(b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"[number % 36]));
        number /= 36;
    }
    digits
}

/// A template parameter, by position.
fn parameter(index: usize) -> String {
    format!("T{}_", index.checked_sub(1).map(|number| number.to_string()).unwrap_or_default())
}

fn qualifier_codes(is_const: bool, is_volatile: bool) -> &'static str {
    match (is_volatile, is_const) {
        (true, true) => "VK",
        (true, false) => "V",
        (false, true) => "K",
        (false, false) => "",
    }
}

fn operator_code(operator: &str, operands: usize) -> Option<String> {
    if let Some(suffix) = operator.strip_prefix("\"\"") {
        return Some(format!("li{}{suffix}", suffix.len()));
    }
    let (_, codes) = OPERATORS.iter().find(|(spelling, _)| *spelling == operator)?;
    let (binary, unary) = codes.split_once(' ').unwrap_or((codes, codes));
    Some(if operands == 1 { unary } else { binary }.to_owned())
}

fn builtin_code(ty: &Type) -> Option<&'static str> {
    use IntegerKind::*;
    Some(match ty {
        Type::Void => "v",
        Type::Bool => "b",
        Type::Char => "c",
        Type::NullPointer => "Dn",
        Type::Integer(SignedChar) => "a",
        Type::Integer(UnsignedChar) => "h",
        Type::Integer(Short) => "s",
        Type::Integer(UnsignedShort) => "t",
        Type::Integer(Int) => "i",
        Type::Integer(UnsignedInt) => "j",
        Type::Integer(Long) => "l",
        Type::Integer(UnsignedLong) => "m",
        Type::Integer(LongLong) => "x",
        Type::Integer(UnsignedLongLong) => "y",
        Type::Integer(Int128) => "n",
        Type::Integer(UnsignedInt128) => "o",
        Type::Integer(WideChar) => "w",
        Type::Integer(Char16) => "Ds",
        Type::Integer(Char32) => "Di",
        Type::Float(FloatKind::Float) => "f",
        Type::Float(FloatKind::Double) => "d",
        Type::Float(FloatKind::LongDouble) => "e",
        Type::Float(FloatKind::Quad) => "g",
        Type::Float(FloatKind::Half) => "DF16_",
        _ => return None,
    })
}
