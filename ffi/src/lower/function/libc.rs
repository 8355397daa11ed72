//! What is known of the C library's functions by name, and so is missing from its headers.

use crate::glue::Wrapping;
use crate::lower::lowering::Lowering;
use crate::model::{Function, Role, Transfer, Type, TypeId};
use crate::semantics::FunctionRef;

/// Each takes a `printf` format as the last of this many named parameters.
const FORMATTERS: [(&str, u32); 12] = [
    ("printf", 1),
    ("printf_unlocked", 1),
    ("fprintf", 2),
    ("fprintf_unlocked", 2),
    ("dprintf", 2),
    ("sprintf", 2),
    ("asprintf", 2),
    ("snprintf", 3),
    ("__printf_chk", 2),
    ("__fprintf_chk", 3),
    ("__sprintf_chk", 4),
    ("__snprintf_chk", 5),
];

/// Each frees the first of this many parameters.
const DEALLOCATORS: [(&str, usize); 3] = [("free", 1), ("realloc", 2), ("reallocarray", 3)];

impl Lowering<'_> {
    /// Applies to a function with the C library's name, linkage and prototype, as a compiler's built-ins do.
    pub(super) fn follow_libc(&mut self, entity: FunctionRef, wrapping: &Wrapping, function: &mut Function) {
        let known = self.sema.function(entity);
        let name = self.text(known.prototype.name);
        let formatter = FORMATTERS.into_iter().find(|&(own, _)| own == name);
        let deallocator = DEALLOCATORS.into_iter().find(|&(own, _)| own == name);
        if !known.is_extern_c || known.is_internal {
            return;
        }
        let (types, params) = (&self.sema.types, &known.prototype.signature.params);
        let points_to = |ty: Option<&TypeId>, target: &Type| {
            ty.and_then(|&ty| types.pointee(ty)).is_some_and(|pointee| types.resolve(pointee) == target)
        };
        let is_plain = |index: usize| {
            let has_code = wrapping
                .matches
                .iter()
                .any(|found| found.method == "in" && (found.first..found.first + found.count).contains(&index));
            !has_code && function.params.get(index).is_some_and(|param| param.role == Role::Value)
        };
        let format = formatter
            .map(|(_, count)| count - 1)
            .filter(|&index| params.len() == index as usize + 1 && is_plain(index as usize))
            .filter(|_| points_to(params.last(), &Type::Char));
        let frees = deallocator.is_some_and(|(_, count)| count == params.len())
            && points_to(params.first(), &Type::Void)
            && is_plain(0);

        if let Some(variadic) = &mut function.variadic {
            variadic.printf_format = variadic.printf_format.or(format);
        }
        if frees && function.params[0].transfer == Transfer::None {
            function.params[0].transfer = Transfer::Consumed;
        }
    }
}
