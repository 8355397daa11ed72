//! What converts to and from a header's classes.

use crate::lower::lowering::Lowering;
use crate::lower::select::Subject;
use crate::model::{Conversion, FunctionId, Param, RecordId, Role, Type};
use crate::semantics::{FunctionKind, FunctionRef};

impl Lowering<'_> {
    /// Keeps those of a constructor's overloads that one argument of another type satisfies, or a list of several. SWIG's Lua module converts
    /// nothing, so an interface must ask for it.
    pub(super) fn note_converters(&mut self, subject: &Subject, class: RecordId, overloads: &[FunctionId]) {
        if subject.storage == "explicit" || !(self.in_header || self.is_enabled(subject, "implicitconv")) {
            return;
        }
        let types = &self.sema.types;
        let is_converter = |id: &FunctionId| {
            let function = self.interface.function(*id);
            let mut inputs = function.params.iter().filter(|param| param.role != Role::Construct);
            let is_other = |first: &Param| {
                let value = match *types.resolve(first.ty) {
                    Type::Reference(inner) | Type::RvalueReference(inner) => inner,
                    _ => first.ty,
                };
                types.as_record(value) != Some(class)
            };
            function.generic.is_none() && (inputs.next().is_none_or(is_other) || inputs.next().is_some())
        };
        let converters: Vec<_> = overloads.iter().copied().filter(is_converter).collect();
        self.state(class).class.converters.extend(converters);
    }

    /// For an operator that has become these overloads, under its C++ name.
    pub fn note_named_operator(&mut self, subject: &Subject, entity: FunctionRef, overloads: &[FunctionId]) {
        let (Some(class), known) = (subject.context.class, self.sema.function(entity)) else { return };
        let (kind, is_explicit, is_defaulted) = (known.prototype.kind, known.is_explicit, known.is_defaulted);
        if subject.name == "operator<=>" {
            self.add_comparisons(class, is_defaulted);
        } else if kind == FunctionKind::Conversion && self.interface.function(overloads[0]).generic.is_none() {
            self.state(class).class.conversions.push(Conversion { function: overloads[0], is_explicit });
        }
    }
}
