//! Values of the classes that only the compiler knows how to pass: each travels as a pointer, through a piece.

use crate::glue::Target;
use crate::lower::lowering::Lowering;
use crate::model::{Address, Callee, Function, FunctionId, Param, PieceId, Transfer, Type, TypeId};
use crate::semantics::ScopeId;

impl Lowering<'_> {
    /// Whether `ty` is a class, or an unknown name, whose layout only the compiler has.
    pub(super) fn is_opaque_value(&self, ty: TypeId) -> bool {
        let Some(id) = self.sema.types.as_record(ty).filter(|_| self.is_cxx() && self.unit.has_code) else {
            return false;
        };
        let record = &self.sema.types[id];
        let is_defined =
            record.opaque_reason.is_some() || self.sema.is_undeclared(id) || record.name.starts_with("std::");
        is_defined && record.layout.is_none() && !record.passed_by_address && record.standard.is_none()
    }

    pub(super) fn has_opaque_value(&self, function: &Function) -> bool {
        let mut params = function.params.iter().chain([&function.result]);
        function.variadic.is_none() && params.any(|param| self.is_opaque_value(param.ty))
    }

    /// Makes each such parameter a reference and such a result a new object. The piece takes them that way.
    pub(super) fn boxing_piece(&mut self, scope: ScopeId, function: &mut Function, target: Target) -> PieceId {
        let by_value = function.clone();
        for param in &mut function.params {
            if self.is_opaque_value(param.ty) {
                let value = self.sema.types.const_of(param.ty);
                param.ty = self.sema.types.intern(Type::Reference(value));
            }
        }
        if self.is_opaque_value(function.result.ty) {
            let object = self.sema.types.strip(function.result.ty);
            function.result.ty = self.sema.types.pointer_to(object);
            function.result.transfer = Transfer::Owned(Some(self.box_deleter(function)));
        }
        self.with_glue(scope, |glue, matcher| glue.boxing_function(matcher, &by_value, function, target))
    }

    fn box_deleter(&mut self, maker: &Function) -> FunctionId {
        let object = Param { ty: maker.result.ty, transfer: Transfer::Consumed, ..Param::default() };
        let name = format!("delete {}", self.sema.types.spell(object.ty));
        let mut deleter = Function { name, place: maker.place, params: vec![object], ..Function::default() };
        deleter.callee = Callee::Direct(Address::piece(self.piece(ScopeId::GLOBAL, &deleter, Target::Delete)));
        self.add_function(deleter)
    }
}
