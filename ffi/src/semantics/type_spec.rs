//! The type names that scripts give.

use super::{ScopeId, Semantics};
use crate::model::{Type, TypeId, TypeSpec};
use crate::syntax::ast::{self, Name, Tag, TemplateArgument, TypeKind};
use crate::syntax::{Location, Options, Session, parser};

/// Parses a C or C++ type name, such as `const char *[4]` or `struct stat`.
pub fn type_spec(text: &str) -> Result<TypeSpec, String> {
    // C has fewer reserved words, so that `struct class` is a type in it.
    let cxx = text.contains("::") || text.contains('<') && !text.contains('[');
    let mut session = Session::new(Options { cxx, ..Options::default() });
    let written = parser::parse_type(&mut session, text, Location::NONE).map_err(|error| error.message)?;
    Semantics::without_library(&mut session, false).specify(&written)
}

impl Semantics<'_> {
    fn specify(&mut self, written: &ast::Type) -> Result<TypeSpec, String> {
        let spec = match &*written.kind {
            TypeKind::Builtin(_) | TypeKind::Complex(_) => {
                let ty = self.resolve_type(ScopeId::GLOBAL, written)?;
                self.basic(ty).ok_or_else(|| format!("'{}' has no Lua form", self.types.spell(ty)))?
            }
            TypeKind::Named(name) => {
                let is_plain =
                    name.scope.len() < 2 && name.scope.iter().all(|it| it.spell(&self.session.interner) == "std");
                let builtin = name.last.identifier().filter(|_| is_plain).and_then(|name| self.builtin_integer(name));
                builtin.and_then(|ty| self.basic(ty)).map_or_else(|| self.normal_name(name).map(TypeSpec::Named), Ok)?
            }
            TypeKind::Elaborated(tag, name) => {
                let keyword = match tag {
                    Tag::Enum => "enum",
                    Tag::Record(ast::RecordKind::Union) => "union",
                    Tag::Record(_) => "struct",
                };
                TypeSpec::Named(format!("{keyword} {}", self.normal_name(name)?))
            }
            TypeKind::Pointer(pointee) => TypeSpec::Pointer(Box::new(self.specify(pointee)?)),
            TypeKind::Array { element, length } => {
                let length = length.as_ref().map(|length| self.evaluate_size(ScopeId::GLOBAL, length)).transpose()?;
                TypeSpec::Array(Box::new(self.specify(element)?), length)
            }
            TypeKind::Function(signature) => TypeSpec::Function {
                result: Box::new(self.specify(&signature.result)?),
                params: signature
                    .params
                    .iter()
                    .map(|param| self.specify(&param.ty).map(decayed))
                    .collect::<Result<_, _>>()?,
                is_variadic: signature.is_variadic,
            },
            TypeKind::Record(_) | TypeKind::Enum(_) => return Err("a type cannot be defined here".to_owned()),
            _ => return Err(format!("a script cannot name the type '{}'", written.spell(&self.session.interner))),
        };
        Ok(if written.qualifiers.is_const { TypeSpec::Const(Box::new(spec)) } else { spec })
    }

    fn basic(&self, ty: TypeId) -> Option<TypeSpec> {
        let kind = self.types.resolve(ty);
        (!matches!(kind, Type::Unsupported { .. })).then(|| TypeSpec::Basic(kind.clone()))
    }

    /// As the name of an instance is spelled: `std::map<unsigned long, const char *>`.
    fn normal_name(&mut self, name: &Name) -> Result<String, String> {
        let mut parts = Vec::new();
        for segment in name.segments() {
            let mut part = segment.word.spell(&self.session.interner);
            if let Some(arguments) = &segment.arguments {
                let spelled = arguments.iter().map(|argument| self.normal_argument(argument));
                part += &format!("<{}>", spelled.collect::<Result<Vec<_>, _>>()?.join(", "));
            }
            parts.push(part);
        }
        Ok(parts.join("::"))
    }

    fn normal_argument(&mut self, argument: &TemplateArgument) -> Result<String, String> {
        let resolved = self.resolve_arguments(ScopeId::GLOBAL, std::slice::from_ref(argument))?;
        let canonical = self.canonical_arguments(&resolved);
        Ok(self.spell_arguments(&canonical))
    }
}

fn decayed(param: TypeSpec) -> TypeSpec {
    match param {
        TypeSpec::Array(element, _) => TypeSpec::Pointer(element),
        TypeSpec::Function { .. } => TypeSpec::Pointer(Box::new(param)),
        other => other,
    }
}
