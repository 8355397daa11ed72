//! The fifth layer: calls from Lua to C, and from C back to Lua.
//!
//! A [`Callable`] gets one [`Plan`](plan::Plan) when it is first called, and every call goes through `run`. That routine
//! is compiled at several levels, and the plan picks the lowest that has what the function uses.
//!
//! | File | Job |
//! | --- | --- |
//! | `parameters`, `plan`, `layout` | What is worked out once |
//! | `run`, `lent`, `conclusion` | The routine |
//! | `step`, `input`, `returned` | The usual argument and result of each type |
//! | `full`, `call`, `arguments`, `arrays`, `conventions`, `variadic`, `results`, `transfer` | What only the full level has: roles and temporaries |
//! | `keeping` | What objects keep after a call, with no annotation |
//! | `overload`, `conversion`, `converting`, `choices`, `dispatch` | Choosing a callable |
//! | `generic` | Finding the instance of a template for a call |
//! | `callback`, `std_function`, `director`, `glue` | The ways back from C |
//! | `intrinsic` | The functions that rhost performs itself |

mod ambiguity;
mod arguments;
mod arrays;
mod call;
mod callable;
mod callback;
mod choices;
mod conclusion;
mod conventions;
mod conversion;
mod converting;
mod director;
mod dispatch;
mod exception;
mod full;
mod generic;
pub(super) mod glue;
mod input;
mod intrinsic;
mod keeping;
mod layout;
mod lenient;
mod lent;
mod overload;
mod parameters;
mod plan;
mod printf;
mod raises;
mod results;
mod returned;
mod run;
mod std_function;
mod step;
mod thrown;
mod transfer;
mod variadic;

use std::cell::RefCell;

use rhost_ffi::model::FunctionId;
use rustc_hash::{FxHashMap, FxHashSet};

use self::call::Call;
pub(crate) use self::callable::{Callable, call_pointer};
pub(crate) use self::callback::{import, push_code};
pub(crate) use self::conversion::find_conversion;
pub(crate) use self::dispatch::{Next, dispatch};
pub(crate) use self::overload::Overloads;
pub(crate) use self::parameters::{Parameter, Parameters};
pub(crate) use self::std_function::{unwrap_function, wrap_function};
use super::lua::{Layer, Vm};
use super::objects;
use super::types::{CType, Module};
use super::values::ValueLayer;

#[derive(Default)]
pub(crate) struct Calls {
    pub directors: director::Directors,
    generics: generic::Generics,
    converters: conversion::Converters,
    std_functions: std_function::StdFunctions,
    thrown: thrown::Thrown,
    /// Those that rhost calls by itself, such as destructors.
    callables: RefCell<FxHashMap<(*const Module, FunctionId), &'static Callable>>,
    /// For calling a pointer of each function type.
    callers: RefCell<FxHashMap<*const CType, &'static Callable>>,
    /// For making a Lua function into one.
    signatures: RefCell<FxHashMap<*const CType, &'static callback::Signature>>,
    /// The names of the lenient functions that have been called and that move from an argument.
    movers: RefCell<FxHashSet<&'static str>>,
    parameter_count: std::cell::Cell<u32>,
}

#[repr(C)]
pub(crate) struct CallLayer {
    below: ValueLayer,
    calls: Calls,
}

// SAFETY: it is `repr(C)`, and starts with the layer beneath.
unsafe impl Layer for CallLayer {}

impl CallLayer {
    pub fn new(below: ValueLayer) -> CallLayer {
        CallLayer { below, calls: Calls::default() }
    }
}

impl Vm {
    #[inline(always)]
    pub fn calls(self) -> &'static Calls {
        &self.runtime.layer::<CallLayer>().calls
    }

    /// One for each function, under its C name.
    pub fn callable(self, module: &'static Module, id: FunctionId) -> &'static Callable {
        let function = module.interface().function(id);
        let mut callables = self.calls().callables.borrow_mut();
        callables.entry((module, id)).or_insert_with(|| Callable::new(self, Some(module), function, &function.name))
    }
}

/// What the objects' layer is given.
pub(super) const FOR_OBJECTS: objects::Outer = objects::Outer {
    destructor: |vm, module, id| vm.callable(module, id).as_destructor(vm),
    scripted_vtable: |vm, ty, table| vm.calls().directors.scripted_table(vm, ty, table),
    director_at: |vm, address| vm.calls().directors.object_at(address),
    forget_director: |vm, view| vm.calls().directors.forget(view),
};
