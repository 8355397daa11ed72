//! The fast path: calls whose arguments go straight from Lua's stack into registers.
//!
//! It only ever accepts what the general path would, with the same meaning. On anything else it declines before it has
//! done anything, and the general path makes the call or explains the error.

mod input;
mod run;

use std::rc::Rc;

use mlua::ffi::lua_CFunction;
use rhost_ffi::call::{Convention, REGISTER_FRAME_WORDS};
use rhost_ffi::model::{Direction, Role, Transfer};

use self::input::Input;
use self::run::Level;
pub(super) use self::run::is_entry;
use super::plan::{Plan, Target};
use super::{Callable, Parameter};
use crate::runtime::convert::{self, Number, scalar};
use crate::runtime::cxx;
use crate::runtime::state::{Runtime, Vm};
use crate::runtime::types::{Kind, Pointer, Ty};

/// As many as there are argument registers.
const MAX_INPUTS: usize = 14;
const MAX_OUTPUTS: usize = 4;

/// Nested, with a tag of its own, so that the commonest cases cost a comparison and not a jump table.
#[repr(u8)]
enum Returned {
    Nothing,
    Number(Number),
    Converted(Converted),
}

enum Converted {
    /// A small C struct.
    Struct(Ty),
    /// A pointer to a C struct, which Lua is to own.
    Owned(&'static Parameter, &'static Pointer),
    /// Anything else, and whether a floating-point register holds it.
    Other { is_float: bool },
}

/// What a call reads is in here and not behind pointers, since each load that waits for another is felt.
pub(super) struct Quick {
    pub entry: lua_CFunction,
    runtime: &'static Runtime,
    name: &'static str,
    /// One for each Lua argument, up to `arity`.
    inputs: [Input; MAX_INPUTS],
    arity: usize,
    /// The function takes the one handle that it is given.
    consumes: bool,
    /// The type of each output, and the offset of the pointer to its cell.
    outputs: Box<[(Ty, usize)]>,
    returned: Returned,
    target: Target,
    convention: Rc<Convention>,
    may_throw: bool,
    pub callable: &'static Callable,
}

impl Quick {
    pub fn new(vm: Vm, callable: &'static Callable, plan: &Plan) -> Option<Quick> {
        let (parameters, function) = (callable.parameters(vm), callable.function);
        let convention = plan.convention.clone()?;
        let fits = convention.frame_size() <= 8 * REGISTER_FRAME_WORDS && convention.result_pointer().is_none();
        let has_hooks = function.driver.is_some() || !plan.raises.is_empty() || function.variadic.is_some();
        if !fits || has_hooks || !matches!(plan.target, Target::Code(_) | Target::Virtual(_)) {
            return None;
        }
        let (mut inputs, mut arity, mut outputs) = (<[Input; MAX_INPUTS]>::default(), 0, Vec::new());
        for (position, parameter) in parameters.list.iter().enumerate() {
            let is_small_number = scalar::is_immediate(parameter.element) && parameter.element.size() <= 8;
            match parameter.model.role {
                Role::Value => {
                    *inputs.get_mut(arity)? = Input::new(vm, parameter, convention.offset(position))?;
                    arity += 1;
                }
                Role::Cell(Direction::Out) if is_small_number && outputs.len() < MAX_OUTPUTS => {
                    outputs.push((parameter.element, convention.offset(position)));
                }
                _ => return None,
            }
        }
        let handles = inputs.iter().filter(|input| input.is_pointer()).count();
        let consumes = parameters.list.iter().any(input::is_consumed_handle);
        // Another handle could be the same object, or the one that C stores it in.
        if consumes && handles > 1 {
            return None;
        }
        let result = &parameters.result;
        let is_scalar = matches!(result.ty.kind, Kind::Void | Kind::Integer(_) | Kind::Float(_) | Kind::Pointer(_));
        let is_simple = convention.is_simple() && is_scalar;
        let level = match plan.target {
            _ if !is_simple || inputs.iter().any(Input::is_struct) => Level::Full,
            _ if !outputs.is_empty() => Level::Outputs,
            Target::Code(_) if !plan.may_throw && handles == 0 => Level::Bare,
            Target::Code(_) if !plan.may_throw => Level::Handles,
            _ => Level::Simple,
        };
        Some(Quick {
            entry: run::entry_for(level, arity),
            runtime: vm.runtime,
            name: &function.name,
            returned: Returned::of(vm, result, inputs.iter().any(Input::is_text))?,
            inputs,
            arity,
            consumes,
            outputs: outputs.into(),
            target: plan.target,
            convention,
            may_throw: plan.may_throw,
            callable,
        })
    }
}

/// Neither a container nor a class, so neither a director.
fn is_c_struct(vm: Vm, ty: Ty) -> bool {
    ty.as_record().is_some_and(|record| record.definition().standard.is_none())
        && ty.container(vm).is_none()
        && !convert::is_lua_value(vm, ty)
        && !cxx::uses_operator_new(ty)
}

impl Returned {
    fn of(vm: Vm, result: &'static Parameter, lends_text: bool) -> Option<Returned> {
        match Number::of(result.ty) {
            _ if result.model.role != Role::Value || !result.model.needs.is_empty() => None,
            _ if result.ty.is_void() => Some(Returned::Nothing),
            Some(number) => Some(Returned::Number(number)),
            None => Converted::of(vm, result, lends_text).map(Returned::Converted),
        }
    }
}

impl Converted {
    fn of(vm: Vm, result: &'static Parameter, lends_text: bool) -> Option<Converted> {
        let model = result.model;
        Some(match &result.ty.kind {
            // A pointer into a string argument would have to be copied.
            Kind::Pointer(pointer) if lends_text && pointer.text.is_none() && model.transfer == Transfer::None => {
                return None;
            }
            Kind::Pointer(pointer)
                if matches!(model.transfer, Transfer::Owned(_)) && is_c_struct(vm, pointer.target) =>
            {
                Converted::Owned(result, pointer)
            }
            Kind::Record(_) if result.ty.has_pointers(vm) => return None,
            Kind::Record(_) if is_c_struct(vm, result.ty) => Converted::Struct(result.ty),
            kind => Converted::Other { is_float: matches!(kind, Kind::Float(_)) },
        })
    }
}
