//! Types written as C or C++ that a compiler accepts at the end of the truth.

use super::scope::Binding;
use super::{ScopeId, Semantics};
use crate::model::{IntegerKind, RecordKind, Signature, Type, TypeId};
use crate::syntax::Symbol;

/// Typedefs let a short declaration stand for a text of any size.
const MAX_STEPS: u32 = 500;

impl Semantics<'_> {
    /// The declaration of `declarator`, which may be empty. Only the typedefs that the compiler knows are kept.
    /// `None` for a type that has no name.
    pub fn source(&self, ty: TypeId, declarator: &str) -> Option<String> {
        self.write_declaration(ty, declarator.to_owned(), &mut { MAX_STEPS })
    }

    fn write_declaration(&self, mut ty: TypeId, mut declarator: String, steps: &mut u32) -> Option<String> {
        let (mut is_const, mut is_volatile) = (false, false);
        loop {
            *steps = steps.checked_sub(1)?;
            let qualifiers =
                format!("{}{}", if is_const { "const " } else { "" }, if is_volatile { "volatile " } else { "" });
            let (inner, operator) = match &self.types[ty] {
                Type::Qualified { inner, is_const: adds_const, is_volatile: adds_volatile } => {
                    (ty, is_const, is_volatile) = (*inner, is_const | adds_const, is_volatile | adds_volatile);
                    continue;
                }
                Type::Alias { target, .. } if !self.true_aliases.contains(&ty) => {
                    ty = *target;
                    continue;
                }
                Type::Array { element, length } => {
                    let length = length.map(|length| length.to_string()).unwrap_or_default();
                    (ty, declarator) = (*element, format!("{}[{length}]", bracketed(declarator)));
                    continue;
                }
                Type::Function(signature) => {
                    (ty, declarator) =
                        (signature.result, bracketed(declarator) + &self.write_params(signature, steps)?);
                    continue;
                }
                Type::Pointer(inner) => (*inner, "*".to_owned()),
                Type::Reference(inner) => (*inner, "&".to_owned()),
                Type::RvalueReference(inner) => (*inner, "&&".to_owned()),
                Type::MemberPointer { class, pointee } => {
                    (*pointee, format!("{}::*", self.types.spell(self.types.strip(*class))))
                }
                _ => {
                    let gap = if declarator.is_empty() || declarator.starts_with('[') { "" } else { " " };
                    return Some(format!("{qualifiers}{}{gap}{declarator}", self.write_name(ty)?));
                }
            };
            declarator = format!("{operator}{qualifiers}{declarator}").trim_end().to_owned();
            (ty, is_const, is_volatile) = (inner, false, false);
        }
    }

    fn write_params(&self, signature: &Signature, steps: &mut u32) -> Option<String> {
        let params = signature.params.iter().map(|&param| self.write_declaration(param, String::new(), steps));
        let mut params = params.collect::<Option<Vec<_>>>()?;
        match (signature.is_variadic, params.is_empty() && !self.is_cxx) {
            (true, false) => params.push("...".to_owned()),
            (false, true) => params.push("void".to_owned()),
            _ => {}
        }
        let qualifier = signature.qualifiers();
        Some(format!("({}){qualifier}{}", params.join(", "), if signature.is_noexcept { " noexcept" } else { "" }))
    }

    fn write_name(&self, ty: TypeId) -> Option<String> {
        let (members, name, has_tag) = match self.types[ty] {
            Type::Record(record) if self.info(record).name.is_some() => {
                let info = self.info(record);
                (info.scope, info.name?, info.has_tag)
            }
            Type::Record(_) => return None,
            Type::Enum(id) => self.enums.get(&id).and_then(|info| Some((info.scope, info.name?, info.has_tag)))?,
            Type::Bool if !self.is_cxx => return Some("_Bool".to_owned()),
            Type::Integer(IntegerKind::WideChar) if !self.is_cxx => return Some("__WCHAR_TYPE__".to_owned()),
            Type::Integer(IntegerKind::Char16) if !self.is_cxx => return Some("__CHAR16_TYPE__".to_owned()),
            Type::Integer(IntegerKind::Char32) if !self.is_cxx => return Some("__CHAR32_TYPE__".to_owned()),
            Type::NullPointer => return Some("decltype(nullptr)".to_owned()),
            Type::Unsupported { layout: None, .. } if !self.placeholders.contains_key(&ty) => return None,
            _ => return Some(self.types.spell(ty)),
        };
        let needs_keyword = has_tag && (!self.is_cxx || self.is_hidden(self.scope(members).parent, name));
        let spelling = self.types.spell(ty);
        Some(if needs_keyword { format!("{} {spelling}", self.keyword_of(ty)) } else { spelling })
    }

    /// Whether a function or variable has taken a tag's name.
    fn is_hidden(&self, home: ScopeId, tag: Symbol) -> bool {
        matches!(
            self.names.get(&(home, tag)),
            Some(Binding::Functions(_) | Binding::Variable(_) | Binding::Enumerator(..))
        )
    }

    /// The word that goes before the tag of a record or enum.
    pub(super) fn keyword_of(&self, ty: TypeId) -> &'static str {
        match *self.types.resolve(ty) {
            Type::Enum(_) => "enum",
            Type::Record(record) if self.types[record].kind == RecordKind::Union => "union",
            _ => "struct",
        }
    }
}

/// Keeps a pointer's declarator together when a suffix follows it.
fn bracketed(declarator: String) -> String {
    let start = declarator.split(['(', '[']).next().unwrap_or_default();
    if start.contains(['*', '&']) { format!("({declarator})") } else { declarator }
}
