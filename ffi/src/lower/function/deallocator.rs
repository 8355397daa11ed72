//! GCC's `malloc(deallocator)`, by which a header says who frees a result.

use crate::glue::Wrapping;
use crate::lower::lowering::Lowering;
use crate::model::{Form, Function, IntegerKind, Role, Transfer, Type};
use crate::semantics::FunctionRef;

impl Lowering<'_> {
    /// A string is copied, so it can be freed at once. An object is destroyed only if the interface makes it Lua's.
    pub(super) fn follow_deallocators(&mut self, entity: FunctionRef, wrapping: &Wrapping, function: &mut Function) {
        function.is_allocator = self.sema.function(entity).attributes.is_allocator;
        let deallocators = self.sema.function(entity).attributes.deallocators.clone();
        if deallocators.is_empty() {
            return;
        }
        self.releasers.freed_params.extend(&deallocators);
        let (types, result) = (&self.sema.types, &mut function.result);
        let unit = types.pointee(result.ty).map(|unit| types.resolve(unit));
        let is_copied = matches!(unit, Some(Type::Char | Type::Integer(IntegerKind::WideChar)))
            && (&result.role, result.form, result.transfer) == (&Role::Value, Form::Natural, Transfer::None)
            && wrapping.out.is_none()
            && wrapping.newfree.is_none()
            && wrapping.ret.is_none();
        if is_copied || result.transfer == Transfer::Owned(None) {
            let releaser = deallocators.into_iter().find_map(|(deallocator, _)| self.deallocator(deallocator));
            result.transfer = releaser.map_or(result.transfer, |id| Transfer::Owned(Some(id)));
        }
    }

    /// A script that calls a deallocator gives up the object.
    pub fn consume_deallocated_arguments(&mut self) {
        for (entity, index) in std::mem::take(&mut self.releasers.freed_params) {
            for &(_, id) in self.exported.get(&entity).into_iter().flatten() {
                let param = self.interface.functions[id.index()].params.get_mut(index as usize);
                let freed = param.filter(|it| it.role == Role::Value && self.sema.types.pointee(it.ty).is_some());
                freed
                    .filter(|it| it.transfer == Transfer::None)
                    .into_iter()
                    .for_each(|it| it.transfer = Transfer::Consumed);
            }
        }
    }
}
