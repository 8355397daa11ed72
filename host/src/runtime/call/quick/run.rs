//! Making a quick call. The one routine is compiled for each [`Level`] and for each small number of arguments, so
//! that a function pays only for what it uses.

use std::ffi::c_int;
use std::mem::MaybeUninit;

use mlua::ffi::{lua_CFunction, lua_State};
use rhost_ffi::call::{Convention, REGISTER_FRAME_WORDS};
use rhost_ffi::model::Transfer;

use super::{Converted, MAX_INPUTS, MAX_OUTPUTS, Quick, Returned};
use crate::runtime::call::plan::{Target, virtual_code};
use crate::runtime::call::{exception, general, results};
use crate::runtime::convert::{self, scalar};
use crate::runtime::cxx::Storage;
use crate::runtime::fault::{Fault, Result};
use crate::runtime::lua::{self, Value};
use crate::runtime::memory::Memory;
use crate::runtime::object::{Cause, Disposal, Handle, View};
use crate::runtime::state::{Vm, upvalue};
use crate::runtime::types::Ty;

/// Each can do all that the ones before it can.
pub(super) enum Level {
    /// Numbers and strings.
    Bare,
    Handles,
    /// C++, with a simple convention.
    Simple,
    Outputs,
    /// Structs by value, and libffi.
    Full,
}

const BARE: u8 = Level::Bare as u8;
const HANDLES: u8 = Level::Handles as u8;
const SIMPLE: u8 = Level::Simple as u8;
const OUTPUTS: u8 = Level::Outputs as u8;
const FULL: u8 = Level::Full as u8;
/// Stands for any number of arguments.
const ANY: usize = MAX_INPUTS;

/// By level, then by arity.
static ENTRIES: [[lua_CFunction; 5]; 5] =
    [entries::<BARE>(), entries::<HANDLES>(), entries::<SIMPLE>(), entries::<OUTPUTS>(), entries::<FULL>()];

const fn entries<const LEVEL: u8>() -> [lua_CFunction; 5] {
    [enter::<LEVEL, 0>, enter::<LEVEL, 1>, enter::<LEVEL, 2>, enter::<LEVEL, 3>, enter::<LEVEL, ANY>]
}

pub(super) fn entry_for(level: Level, arity: usize) -> lua_CFunction {
    let entries = &ENTRIES[level as usize];
    entries[arity.min(entries.len() - 1)]
}

pub(in crate::runtime::call) fn is_entry(code: usize) -> bool {
    ENTRIES.as_flattened().iter().any(|entry| *entry as usize == code)
}

unsafe extern "C-unwind" fn enter<const LEVEL: u8, const ARITY: usize>(state: *mut lua_State) -> c_int {
    // SAFETY: Lua calls this closure, whose upvalue is a `Quick`, and there is nothing to drop.
    unsafe {
        let quick = upvalue::<Quick>(state);
        lua::entry(
            state,
            quick.runtime,
            #[inline(always)]
            |vm| quick.call_as::<LEVEL, ARITY>(vm),
        )
    }
}

impl Quick {
    #[inline(never)]
    pub fn call(&'static self, vm: Vm) -> Result<c_int> {
        self.call_as::<FULL, ANY>(vm)
    }

    #[inline(always)]
    fn call_as<const LEVEL: u8, const ARITY: usize>(&'static self, vm: Vm) -> Result<c_int> {
        let mut words = [MaybeUninit::<u64>::uninit(); REGISTER_FRAME_WORDS + MAX_OUTPUTS];
        if LEVEL == FULL {
            words = [MaybeUninit::zeroed(); _];
        }
        let frame = Memory::new(words.as_mut_ptr());
        let arity = if ARITY == ANY { self.arity.min(ANY) } else { ARITY };
        let outputs: &[_] = if LEVEL >= OUTPUTS { &self.outputs } else { &[] };
        let mut lent = [None; ARITY];
        let is_loaded = vm.with_arguments(
            #[inline(always)]
            |arguments| {
                if arguments.len() != arity {
                    return false;
                }
                for index in 0..arity {
                    let (input, value, lent) = (&self.inputs[index], arguments[index], &mut lent[index]);
                    let is_taken = match LEVEL {
                        BARE => input.load::<false>(vm, value, frame, lent),
                        _ => input.load::<true>(vm, value, frame, lent),
                    };
                    if !is_taken {
                        return false;
                    }
                }
                true
            },
        );
        let code = match self.target {
            Target::Code(code) if is_loaded => code,
            Target::Virtual(slot) if LEVEL >= SIMPLE && is_loaded && !vm.runtime.directors.is_override_running() => {
                virtual_code(frame.at(self.inputs[0].offset).read(), slot)
            }
            _ => return general::call(vm, self.callable, None),
        };
        if LEVEL >= HANDLES && self.consumes && !self.consume(vm) {
            return general::call(vm, self.callable, None);
        }
        for (index, (_, offset)) in outputs.iter().enumerate() {
            cell(frame, index).write(0u64);
            frame.at(*offset).write(cell(frame, index));
        }

        let lent = if LEVEL == BARE { &[] } else { &lent[..arity] };
        lent.iter().flatten().for_each(|object| object.add_pins(1));
        let mut registers = [0; 2];
        let outcome = exception::invoke(
            vm,
            self.callable,
            self.name,
            LEVEL >= SIMPLE && self.may_throw,
            // SAFETY: the frame holds arguments converted to the function's own parameter types, and below the full
            // level each input and output takes one register.
            #[inline(always)]
            || unsafe {
                if LEVEL < OUTPUTS {
                    registers = Convention::call_simple::<ARITY>(code.as_ptr(), frame.as_ptr());
                } else if LEVEL == OUTPUTS {
                    registers = Convention::call_simple::<ANY>(code.as_ptr(), frame.as_ptr());
                } else {
                    self.convention.call(code.as_ptr(), frame.as_ptr());
                    registers = [frame.at(self.convention.result()).read(); 2];
                }
            },
        );
        lent.iter().flatten().for_each(|object| object.add_pins(-1));

        // The result may be Lua's to free, even if a callback failed.
        let (callbacks, [word, float]) = (outcome?, registers);
        let count = match &self.returned {
            Returned::Nothing => 0,
            Returned::Number(number) => push(vm, number.value(if number.is_float { float } else { word })),
            Returned::Converted(converted) => {
                self.push_converted::<LEVEL>(vm, converted, frame, registers).map(|()| 1)?
            }
        };
        callbacks?;
        for (index, (ty, _)) in outputs.iter().enumerate() {
            push(vm, scalar::try_read(ty, cell(frame, index)).unwrap_or(Value::NIL));
        }
        Ok(count + outputs.len() as c_int)
    }

    #[inline(always)]
    fn push_converted<const LEVEL: u8>(
        &self,
        vm: Vm,
        converted: &Converted,
        frame: Memory,
        [word, float]: [u64; 2],
    ) -> Result<()> {
        match converted {
            Converted::Struct(ty) if LEVEL == FULL => self.push_struct(vm, ty, frame.at(self.convention.result())),
            Converted::Owned(result, pointer)
                if word != 0
                    && let Some(disposal) = result.disposal.get() =>
            {
                self.push_owned(vm, View::through(pointer, Memory::from_address(word as usize)), disposal)
            }
            other => {
                let register = if matches!(other, Converted::Other { is_float: true }) { float } else { word };
                let from = if LEVEL < FULL { Memory::new(&register) } else { frame.at(self.convention.result()) };
                self.push_other(vm, from)
            }
        }
    }

    /// Releases the handle that C is about to take, if nothing else is involved in its life.
    #[inline(never)]
    fn consume(&self, vm: Vm) -> bool {
        let position = self.inputs.iter().position(|input| input.is_pointer()).unwrap_or(0);
        let whole = Handle::of(vm.value(position as c_int + 1)).filter(|handle| !handle.view.is_part);
        whole.is_some_and(|handle| handle.object().release_if_alone(vm, Cause::Call(self.callable)))
    }

    #[inline(never)]
    fn push_struct(&self, vm: Vm, ty: Ty, from: Memory) -> Result<()> {
        let pushed = Storage::bytes(vm, ty, None, ty.size()).and_then(
            #[inline(always)]
            |storage| {
                storage.memory().copy_small(from, ty.size());
                vm.push_made(storage, Disposal::of_made(vm, ty))
            },
        );
        pushed.map(drop).map_err(|fault| self.blame_result(vm, fault))
    }

    #[inline]
    fn push_owned(&self, vm: Vm, view: View, disposal: Disposal) -> Result<()> {
        vm.push_owned(view, disposal).map(drop).map_err(|fault| self.blame_result(vm, fault))
    }

    #[cold]
    fn blame_result(&self, vm: Vm, fault: Fault) -> Fault {
        self.callable.blame(&self.callable.parameters(vm).result, fault)
    }

    #[inline(never)]
    fn push_other(&self, vm: Vm, from: Memory) -> Result<()> {
        let result = &self.callable.parameters(vm).result;
        let pushed = match result.ty.as_pointer() {
            Some(pointer) if result.model.transfer == Transfer::None => {
                convert::push_referent(vm, pointer, from.read(), results::receiver(vm, self.callable))
            }
            Some(pointer) => results::push_transferred(vm, self.callable, result, pointer, from.read()),
            None => results::push_returned(vm, result.ty, from),
        };
        pushed.map_err(|fault| self.blame_result(vm, fault))
    }
}

/// Returns how many values it pushed.
#[inline(always)]
fn push(vm: Vm, value: Value) -> c_int {
    // SAFETY: a C function may push twenty values, and a quick call pushes at most five.
    unsafe { vm.push_unchecked(value) };
    1
}

/// Output cells follow the frame.
#[inline(always)]
fn cell(frame: Memory, index: usize) -> Memory {
    frame.at(8 * (REGISTER_FRAME_WORDS + index))
}
