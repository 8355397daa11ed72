//! The functions of SWIG's library and the standard containers that rhost performs itself, with bounds checks.

mod bit_vector;
mod blocks;
mod containers;
mod numbers;

use std::ffi::c_int;

use rhost_ffi::model::{Intrinsic, Transfer};

pub(super) use self::numbers::Numbers;
use super::{Callable, Parameter, Parameters};
use crate::runtime::lua::{Fault, Index, Result, Value, Vm};
use crate::runtime::objects::{Handle, Object, View};
use crate::runtime::types::Ty;
use crate::runtime::values::{self, Scratch, scalar};

/// One call. Its parameters are all plain values, so parameter `n` is at stack index `n + 1`.
#[derive(Clone, Copy)]
struct Operation {
    vm: Vm,
    callable: &'static Callable,
    parameters: &'static Parameters,
}

pub(super) fn run(vm: Vm, callable: &'static Callable, intrinsic: Intrinsic) -> Result<c_int> {
    callable.complete_arguments(vm)?;
    let (operation, arguments) = (Operation { vm, callable, parameters: callable.parameters(vm) }, vm.top());
    match intrinsic {
        Intrinsic::New => operation.new_block(),
        Intrinsic::Duplicate => operation.duplicate(),
        Intrinsic::Delete => operation.delete(),
        Intrinsic::Load => operation.load(),
        Intrinsic::Store => operation.store(),
        Intrinsic::Cast => operation.cast(),
        Intrinsic::Allocate => operation.allocate(),
        Intrinsic::Reallocate => operation.reallocate(),
        Intrinsic::ReadBytes => operation.read_bytes(),
        Intrinsic::WriteBytes => operation.write_bytes(),
        Intrinsic::NewSized => operation.new_vector(),
        method => operation.container_method(method),
    }?;
    Ok(c_int::from(vm.top() > arguments && !operation.parameters.result.ty.is_void()))
}

impl Operation {
    fn parameter(self, position: usize) -> Result<&'static Parameter> {
        self.parameters.list.get(position).ok_or_else(|| self.fail("it is declared with too few parameters"))
    }

    fn count_of_parameters(self) -> usize {
        self.parameters.list.len()
    }

    fn value(self, position: usize) -> Value {
        self.vm.value(position as Index + 1)
    }

    fn fail(self, problem: impl std::fmt::Display) -> Fault {
        Fault::new(format!("{}: {problem}", self.callable.name()))
    }

    /// Runs `step`, blaming its failure on an argument.
    fn about<R>(self, position: usize, step: impl FnOnce(&'static Parameter) -> Result<R>) -> Result<R> {
        let parameter = self.parameter(position)?;
        step(parameter).map_err(|fault| self.callable.blame(parameter, fault))
    }

    fn count(self, position: usize) -> Result<usize> {
        self.about(position, |parameter| {
            let value = self.value(position);
            let integer = parameter.ty.as_integer().map_or(Ok(0), |integer| integer.convert(value))?;
            usize::try_from(integer).map_err(|_| Fault::expected("a count that is not negative", value))
        })
    }

    /// An index from 0, below `length` if that is known.
    fn index(self, position: usize, length: Option<usize>) -> Result<usize> {
        self.about(position, |_| {
            let value = self.value(position);
            let index = scalar::exact_integer(value).ok_or_else(|| Fault::expected("an integer", value))?;
            match (usize::try_from(index), length) {
                (Ok(index), Some(length)) if index < length => Ok(index),
                (Ok(0), None) => Ok(0),
                (Ok(index), None) => self.vm.require_trust("indexing memory of unknown size").map(|()| index),
                (_, Some(length)) => {
                    Err(format!("index {index} is out of bounds for {length} elements, which start at 0").into())
                }
                (Err(_), None) => Err(format!("index {index} is out of bounds").into()),
            }
        })
    }

    /// The first argument: a live handle of its parameter's type, and its view as that type.
    fn subject(self) -> Result<(Handle, View)> {
        self.about(0, |parameter| {
            let (value, name) = (self.value(0), || parameter.ty.name());
            let (handle, pointer) =
                Handle::of(value).zip(parameter.ty.as_pointer()).ok_or_else(|| Fault::expected(name(), value))?;
            let address = handle.address_as(self.vm, pointer)?.ok_or_else(|| Fault::expected(name(), value))?;
            let offset = address.address().wrapping_sub(handle.view.address.address());
            let extent = handle.view.extent().map(|extent| extent.saturating_sub(offset));
            Ok((handle, handle.view.moved(offset, pointer.target).with_room(extent)))
        })
    }

    /// What the result points to.
    fn result_target(self) -> Result<Ty> {
        self.parameters
            .result
            .ty
            .as_pointer()
            .map(|pointer| pointer.target)
            .ok_or_else(|| self.fail("it must return a pointer"))
    }

    /// As in SWIG, new memory is the script's to delete unless the function is a `%newobject`.
    fn settle(self, object: Object) -> Result<()> {
        if matches!(self.parameters.result.model.transfer, Transfer::Owned(_)) { Ok(()) } else { object.disown() }
    }

    /// Pushes an element: itself if the function returns a reference or pointer to it, else a copy.
    /// One that `may_move` is in a vector.
    fn push_element(self, place: View, owner: Object, may_move: bool) -> Result<()> {
        let (vm, result) = (self.vm, self.parameters.result.ty);
        let is_itself = place.ty.as_record().is_some()
            && result.as_pointer().is_some_and(|pointer| std::ptr::eq(pointer.target, place.ty) && !pointer.is_const);
        let _using = owner.start_use();
        let is_copied_record = place.ty.as_record().is_some() && !is_itself && !values::is_lua_value(vm, place.ty);
        if is_copied_record {
            values::push_copy_out(vm, place.ty, place.address, Some(owner))
        } else if is_itself && may_move && !values::is_lua_value(vm, place.ty) {
            // A vector's element may go while the vector stays.
            vm.push_borrowed(place, None)?.lie_inside(owner)
        } else if is_itself
            || place.ty.as_pointer().is_some()
            || place.ty.container(vm).is_some_and(|it| it.is_smart_pointer())
        {
            values::push_member(vm, place, owner)
        } else {
            values::push(vm, place.ty, place.address)
        }
    }

    /// A new owned value from an argument, or a default one.
    fn push_new(self, ty: Ty, position: Option<usize>) -> Result<Object> {
        let make = || Scratch::lasting(self.vm).push_value(ty, position.map(|position| position as Index + 1));
        position.map_or_else(
            || make().map_err(|fault| fault.context(self.callable.name())),
            |position| self.about(position, |_| make()),
        )
    }
}
