//! Calling a Lua function with a C frame.

use std::sync::Arc;

use rhost_ffi::call::{Closure, Convention, Handler, Shape};
use rhost_ffi::model::Role;

use super::described::Described;
use super::variadic::Rest;
use crate::runtime::lua::{Index, Registered, Result, Vm};
use crate::runtime::objects::{Cause, Object, Site, StdString};
use crate::runtime::types::{Container, FunctionType, Kind, Memory, Ty};
use crate::runtime::values::{self, Number, Scratch};

pub(crate) struct Signature {
    pub(super) params: Vec<Param>,
    pub(super) result: Ty,
    pub(super) described: Option<Described>,
    pub reply: Reply,
    /// Weak keys: from a Lua function to its closure's handle.
    pub(super) closures: Registered,
}

pub(super) struct Param {
    pub ty: Ty,
    /// In the frame.
    pub offset: usize,
    number: Option<Number>,
}

/// What a closure needs in order to return to C, even after the VM has closed.
#[derive(Clone)]
pub(crate) struct Reply {
    pub convention: Arc<Convention>,
    result_size: usize,
    is_string: bool,
    /// What a reference refers to when there is nothing else, as C++ would not check it for null.
    empty_referent: Memory,
}

impl Reply {
    fn result_place(&self, frame: Memory) -> Memory {
        self.convention.result_pointer().map_or(frame.at(self.convention.result()), |pointer| frame.at(pointer).read())
    }

    /// The result of a callback that failed or could not run: zero, or an empty container.
    #[cold]
    pub fn give_nothing(&self, frame: Memory) {
        let place = self.result_place(frame);
        place.zero(self.result_size);
        if self.is_string {
            StdString(place).construct_empty();
        } else if !self.empty_referent.is_null() {
            place.write(self.empty_referent);
        }
    }
}

impl Handler for Reply {
    fn handle(&self, frame: *mut u8) {
        self.give_nothing(Memory::new(frame));
    }
}

fn shapes_of(params: &[Ty]) -> std::result::Result<Vec<Shape>, String> {
    params.iter().map(|param| param.shape()).collect()
}

impl Signature {
    pub fn new(vm: Vm, params: &[Ty], result: Ty) -> Result<&'static Signature> {
        Signature::with_shapes(vm, params, &shapes_of(params)?, result, None)
    }

    pub(super) fn of_type(vm: Vm, function: &FunctionType) -> Result<&'static Signature> {
        let (mut params, roles) = (function.params.clone(), function.roles);
        for (ty, model) in params.iter_mut().zip(roles.iter().flat_map(|roles| &roles.params)) {
            *ty = if model.role == Role::Value { vm.formed_type(ty, model.form) } else { ty };
        }
        let result = roles.map_or(function.result, |roles| vm.formed_type(function.result, roles.result.form));
        let mut shapes = shapes_of(&params)?;
        let rest = function.is_variadic.then(|| Rest::after(&params, result, &mut shapes)).flatten();
        let is_described = roles.is_some() || rest.is_some() || params.iter().any(|ty| ty.is_va_list());
        Signature::with_shapes(vm, &params, &shapes, result, is_described.then_some(Described { roles, rest }))
    }

    fn with_shapes(
        vm: Vm,
        params: &[Ty],
        shapes: &[Shape],
        result: Ty,
        described: Option<Described>,
    ) -> Result<&'static Signature> {
        let convention = Arc::new(Convention::new(shapes, &result.shape()?, None)?);
        let is_string = |ty: Ty| matches!(ty.container(vm), Some(Container::String));
        let mut empty_referent = Memory::NULL;
        if let Some(target) = result.as_pointer().filter(|pointer| pointer.is_reference()).map(|pointer| pointer.target)
        {
            let zeros = vec![0u128; target.size() / 16 + 1];
            empty_referent = Memory::new(zeros.as_ptr());
            is_string(target).then(|| StdString(empty_referent).construct_empty());
            vm.runtime.crossings.keep_for_c(Box::new(zeros));
        }
        let result_size = if result.is_void() { 0 } else { result.layout(vm)?.size as usize };
        vm.push_weak_table("k", 0)?;
        let param = |(index, &ty)| Param { ty, offset: convention.offset(index), number: Number::of(ty) };
        Ok(vm.runtime.keep(Signature {
            params: params.iter().enumerate().map(param).collect(),
            result,
            described,
            reply: Reply { convention, result_size, is_string: is_string(result), empty_referent },
            closures: vm.pop_for_ever()?,
        }))
    }

    /// Leaves of a closure only what returns zero, for after the VM has closed.
    pub(super) fn bury(&self, closure: Closure) {
        let Reply { result_size, is_string, empty_referent, .. } = &self.reply;
        let shapes: Vec<_> =
            self.params.iter().map(|param| param.ty).chain([self.result]).map(|ty| ty.shape()).collect();
        let kind = format!("{shapes:?} {result_size} {is_string} {}", empty_referent.address());
        // SAFETY: replies of one kind are alike, and a reply is safe on any thread. So is dropping a vacated handler.
        unsafe { closure.bury(kind, Box::new(self.reply.clone())) }
    }

    /// Calls the function at `function` with whatever is above it, then the parameters from `first` on. The Lua result
    /// is left on top. `keeper` keeps alive whatever a returned pointer points to.
    #[inline(always)]
    pub fn call(&self, vm: Vm, function: Index, frame: Memory, first: usize, keeper: Object) -> Result<()> {
        for Param { ty, offset, number } in &self.params[first..] {
            match number {
                Some(number) => vm.push(number.value(frame.at(*offset).read())).map(drop)?,
                None => values::push_argument(vm, ty, frame.at(*offset))?,
            }
        }
        vm.call(function, Some(1))?;
        match &self.result.kind {
            Kind::Void => Ok(()),
            Kind::Integer(integer) if let Some(accepted) = integer.accept(vm.peek()) => {
                frame.at(self.reply.convention.result()).write(accepted);
                Ok(())
            }
            _ => self
                .give_result(vm, function, frame, keeper)
                .map_err(|fault| fault.context("bad result from a callback")),
        }
    }

    pub(super) fn give_result(&self, vm: Vm, index: Index, frame: Memory, keeper: Object) -> Result<()> {
        Signature::give(vm, self.result, index, self.reply.result_place(frame), keeper)
    }

    /// Gives C the value at `index`, for good.
    pub(super) fn give(vm: Vm, ty: Ty, index: Index, place: Memory, keeper: Object) -> Result<()> {
        place.zero(ty.size());
        if let Some(bytes) = vm.value(index).as_bytes()
            && ty.as_pointer().is_some_and(|pointer| pointer.is_const && pointer.target.is_byte())
        {
            // Keeping the string itself, by its contents, costs nothing when it is returned again.
            let key = vm.value(vm.push(&[b"\0", bytes].concat()[..])?);
            if keeper.push_kept(key)?.is_nil() {
                keeper.keep_value(key, vm.value(index))?;
            }
            place.write(keeper.push_kept(key)?.as_bytes().unwrap_or_default().as_ptr());
            vm.truncate(key.index - 1);
            return Ok(());
        }
        let scratch = Scratch::lasting(vm);
        scratch.write(ty, index, place)?;
        scratch.complete_moves(Cause::MOVED)?;
        scratch.commit(keeper, (ty, place, 1), Site::Elsewhere)
    }
}
