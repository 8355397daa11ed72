//! Default arguments, which add up over the declarations of a function.

use super::Shape;
use crate::lower::lowering::Lowering;
use crate::lower::select::Subject;
use crate::model::Export;
use crate::semantics::{FunctionRef, Parameter};

/// Gives `params` the defaults that only `other` has.
pub(super) fn add_defaults(params: &mut [Parameter], other: &[Parameter]) {
    for (param, other) in params.iter_mut().zip(other) {
        param.default = param.default.take().or_else(|| other.default.clone());
    }
}

fn count_defaults(params: &[Parameter]) -> usize {
    params.iter().filter(|param| param.default.is_some()).count()
}

impl Lowering<'_> {
    /// Gives `shape` the defaults of the interface's earlier declarations. If it has more, it replaces what they made.
    pub(super) fn redeclare(&mut self, subject: &Subject, entity: FunctionRef, shape: &mut Shape) {
        let earlier = self.declared_defaults.get(&entity).map_or(&[][..], Vec::as_slice);
        add_defaults(&mut shape.params, earlier);
        if count_defaults(&shape.params) <= count_defaults(earlier) {
            return;
        }
        self.declared_defaults.insert(entity, shape.params.clone());
        for (lua_name, replaced) in self.exported.get(&entity).cloned().unwrap_or_default() {
            let mut shorter = self.build(subject, shape, &lua_name);
            *self.function_mut(replaced) = self.interface.function(shorter.remove(0)).clone();
            if !shorter.is_empty() {
                self.export(subject, lua_name, Export::Functions(shorter));
            }
        }
    }
}
