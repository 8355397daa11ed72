//! The attributes that change a type, a layout, a symbol or what a call may be given.

use super::lookup::Want;
use super::scope::Binding;
use super::{FunctionAttributes, Prototype, ScopeId, Semantics};
use crate::model::{FloatKind, IntegerKind, Layout, Type, TypeId};
use crate::syntax::Symbol;
use crate::syntax::ast::{Attribute, Declarator, ExpressionKind, TypeKind};

/// What `aligned` means with no argument.
const BIGGEST_ALIGNMENT: u64 = 16;
const MAX_ALIGNMENT: u64 = 1 << 28;

/// Those that rhost can neither call nor be called by.
pub(super) const CALLING_CONVENTIONS: [&str; 4] = ["ms_abi", "regparm", "interrupt", "vectorcall"];

pub(super) fn integer_of_size(size: u64, is_signed: bool) -> Option<IntegerKind> {
    use IntegerKind::*;
    let kinds = match is_signed {
        true => [SignedChar, Short, Int, Long, LongLong, Int128],
        false => [UnsignedChar, UnsignedShort, UnsignedInt, UnsignedLong, UnsignedLongLong, UnsignedInt128],
    };
    kinds.into_iter().find(|kind| kind.size() == size)
}

impl Semantics<'_> {
    pub(super) fn has_attribute(&self, attributes: &[Attribute], name: &str) -> bool {
        attributes.iter().any(|attribute| self.text(attribute.name) == name)
    }

    /// The first of these attributes that is present, as a reason why the declaration cannot be used.
    pub(super) fn refused_attribute(&self, attributes: &[Attribute], refused: &[&str]) -> Option<String> {
        let name = attributes.iter().map(|attribute| self.text(attribute.name)).find(|name| refused.contains(name))?;
        Some(format!("the attribute '{name}' is not supported"))
    }

    /// The word that is an attribute's first argument, without surrounding underscores.
    fn first_word(&self, attribute: &Attribute) -> Option<&str> {
        Some(self.text(attribute.arguments.first()?.as_identifier()?).trim_matches('_'))
    }

    /// The largest that `aligned` asks for.
    pub(super) fn alignment(&mut self, scope: ScopeId, attributes: &[Attribute]) -> Result<Option<u64>, String> {
        let mut largest = None;
        for attribute in attributes {
            if self.text(attribute.name) == "aligned" {
                let wanted = attribute.arguments.first().map(|argument| self.evaluate_size(scope, argument));
                match wanted.unwrap_or(Ok(BIGGEST_ALIGNMENT))? {
                    0 => {}
                    align if align.is_power_of_two() && align <= MAX_ALIGNMENT => largest = largest.max(Some(align)),
                    align => return Err(format!("{align} is not a valid alignment")),
                }
            }
        }
        Ok(largest)
    }

    /// `own_name` is the tag that an `abi_tag` with no argument stands for.
    pub(super) fn abi_tags(&self, attributes: &[Attribute], own_name: Option<Symbol>) -> Vec<String> {
        let mut tags = Vec::new();
        for attribute in attributes.iter().filter(|attribute| self.text(attribute.name) == "abi_tag") {
            tags.extend(own_name.filter(|_| attribute.arguments.is_empty()).map(|name| self.text(name).to_owned()));
            tags.extend(attribute.arguments.iter().filter_map(|argument| match &*argument.kind {
                ExpressionKind::String { bytes, .. } => Some(String::from_utf8_lossy(bytes).into_owned()),
                _ => None,
            }));
        }
        tags
    }

    /// Applies `mode`, `vector_size` and calling conventions.
    pub(super) fn apply_type_attributes(
        &mut self,
        scope: ScopeId,
        mut ty: TypeId,
        attributes: &[Attribute],
    ) -> Result<TypeId, String> {
        for attribute in attributes {
            let changed = match (self.text(attribute.name), attribute.arguments.first()) {
                ("mode", _) => self.with_mode(ty, attribute)?,
                ("vector_size", Some(size)) => {
                    let size = self.evaluate_size(scope, size)?;
                    self.vector(ty, size)?
                }
                (name, _) if CALLING_CONVENTIONS.contains(&name) => self.with_convention(ty, attribute.name)?,
                _ => continue,
            };
            ty = if self.types.is_const(ty) { self.types.const_of(changed) } else { changed };
        }
        Ok(ty)
    }

    /// Makes the function that `ty` leads to an unsupported type. A pointer to it can still be held and passed on.
    fn with_convention(&mut self, ty: TypeId, convention: Symbol) -> Result<TypeId, String> {
        let inner = |this: &mut Self, inner| this.nested(|this| this.with_convention(inner, convention));
        let changed = match *self.types.resolve(ty) {
            Type::Pointer(pointee) => Type::Pointer(inner(self, pointee)?),
            Type::Reference(referent) => Type::Reference(inner(self, referent)?),
            Type::Array { element, length } => Type::Array { element: inner(self, element)?, length },
            Type::Function(_) => {
                let (function, convention) = (self.types.spell(self.types.strip(ty)), self.text(convention));
                let name = format!("__attribute__(({convention})) __typeof__({function})");
                Type::Unsupported {
                    name,
                    reason: format!("the attribute '{convention}' is not supported"),
                    layout: None,
                }
            }
            _ => return Ok(ty),
        };
        Ok(self.intern(changed))
    }

    /// The size of the integers that a `mode` attribute asks for.
    pub(super) fn integer_mode(&self, attribute: &Attribute) -> Option<u64> {
        match self.first_word(attribute).filter(|_| self.text(attribute.name) == "mode")? {
            "QI" | "byte" => Some(1),
            "HI" => Some(2),
            "SI" => Some(4),
            "DI" => Some(8),
            "TI" => Some(16),
            "word" | "pointer" | "unwind_word" => Some(Layout::POINTER.size),
            _ => None,
        }
    }

    fn with_mode(&mut self, ty: TypeId, attribute: &Attribute) -> Result<TypeId, String> {
        let mode = self.first_word(attribute).unwrap_or_default();
        let float = match mode.get(..1) {
            Some("H") => Some(FloatKind::Half),
            Some("S") => Some(FloatKind::Float),
            Some("D") => Some(FloatKind::Double),
            Some("X") => Some(FloatKind::LongDouble),
            Some("T") => Some(FloatKind::Quad),
            _ => None,
        };
        let integer = self.integer_mode(attribute).zip(self.integer_kind(ty));
        let changed = match (integer, mode.get(1..)) {
            (Some((size, kind)), _) => integer_of_size(size, kind.is_signed()).map(Type::Integer),
            (None, Some("F")) => float.map(Type::Float),
            (None, Some("C")) => float.map(Type::Complex),
            (None, _) => None,
        };
        let changed = changed.ok_or_else(|| format!("the mode '{mode}' is not supported"))?;
        Ok(self.intern(changed))
    }

    fn vector(&mut self, element: TypeId, size: u64) -> Result<TypeId, String> {
        let element = self.bare(element);
        let count = size.checked_div(self.layout_of(element)?.size);
        let count = count.filter(|_| size.is_power_of_two() && size <= MAX_ALIGNMENT);
        let count = count.ok_or_else(|| format!("{size} is not a valid vector size"))?;
        let code = self.typeid_name(element).map(|code| format!("Dv{count}_{code}")).unwrap_or_default();
        let name = format!("{} __attribute__((vector_size({size})))", self.types.spell(element));
        Ok(self.unsupported(&name, "a vector type has no Lua form", Some(Layout::scalar(size)), &code))
    }

    pub(super) fn function_attributes(
        &mut self,
        scope: ScopeId,
        prototype: &Prototype,
        declarator: &Declarator,
    ) -> FunctionAttributes {
        let params = &prototype.signature.params;
        let position = |this: &mut Self, argument| {
            let first = 1 + u64::from(prototype.kind.has_this());
            let index = this.evaluate_size(scope, argument).ok()?.checked_sub(first)?;
            (index < params.len() as u64).then_some(index as u32)
        };
        let mut found = FunctionAttributes::default();
        let written = declarator.ty.as_function().map_or(&[][..], |signature| &signature.params);
        for (param, index) in written.iter().zip(0..).filter(|_| written.len() == params.len()) {
            found.nonnull.extend(self.has_attribute(&param.attributes, "nonnull").then_some(index));
            if let TypeKind::Array { length: Some(length), .. } = &*param.ty.kind
                && let Some(name) = length.as_identifier()
            {
                let count = written[..index as usize].iter().position(|earlier| earlier.name == Some(name));
                found.counts.extend(count.map(|count| (index, count as u32)));
            }
        }
        found.is_allocator = self.has_attribute(&declarator.attributes, "malloc");
        for attribute in &declarator.attributes {
            match (self.text(attribute.name), &attribute.arguments[..]) {
                ("nonnull", []) => {
                    let is_pointer =
                        |index: &u32| matches!(self.types.resolve(params[*index as usize]), Type::Pointer(_));
                    found.nonnull.extend((0..params.len() as u32).filter(is_pointer));
                }
                ("nonnull", positions) => found.nonnull.extend(positions.iter().filter_map(|it| position(self, it))),
                ("access", [_, pointer, count]) if !matches!(self.first_word(attribute), Some("none")) => {
                    found.counts.extend(position(self, pointer).zip(position(self, count)));
                }
                ("format", [_, format, _]) if matches!(self.first_word(attribute), Some("printf" | "gnu_printf")) => {
                    found.printf_format = position(self, format);
                }
                ("malloc", [function, rest @ ..]) => {
                    let Some(name) = function.as_identifier().map(|name| self.text(name).to_owned()) else { continue };
                    let name = self.session.intern(name.trim_start_matches("__builtin_"));
                    let binding = self.find(scope, &crate::syntax::ast::Name::plain(name), Want::Any);
                    let freed = rest.first().map_or(Ok(1), |position| self.evaluate_size(scope, position));
                    if let (Ok(Binding::Functions(overloads)), Ok(freed @ 1..=127)) = (binding, freed) {
                        found.deallocators.extend(overloads.functions.first().map(|&it| (it, freed as u32 - 1)));
                    }
                }
                _ => {}
            }
        }
        found
    }
}
