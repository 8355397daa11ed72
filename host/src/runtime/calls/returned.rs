//! The usual result of each type, on its way from the frame to Lua.

use rhost_ffi::model::{Role, Transfer};

use super::{Callable, Parameter, Parameters, results};
use crate::runtime::lua::{Result, Vm};
use crate::runtime::objects::{Disposal, StdString, Storage, View};
use crate::runtime::types::{Container, Face, Kind, Memory, Pointer, Ty};
use crate::runtime::values::{self, Number};

/// Nested, with a tag of its own, so that the commonest cases cost a comparison and not a jump table.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(super) enum Returned {
    Nothing,
    Number(Number),
    Boolean,
    Converted(Converted),
}

#[derive(Clone, Copy)]
pub(super) enum Converted {
    /// A pointer to an object that Lua is to own.
    Owned(&'static Pointer),
    /// A small struct, which came back in registers.
    Struct(Ty),
    /// An object that the function constructs in place, through the pointer at this offset in the frame.
    Object(Ty, usize),
    /// The same for a `std::string`, in the spare bytes at the second offset.
    String(usize, usize),
    /// Anything else that came back in registers, and whether a floating-point one holds it.
    Other { is_float: bool },
}

/// A record that Lua sees as a handle to itself.
fn is_object(vm: Vm, ty: Ty) -> bool {
    ty.as_record().is_some() && !values::is_lua_value(vm, ty)
}

impl Returned {
    /// Nothing if it takes the full level. `pointer` is the offset of the pointer through which an object comes back.
    pub fn of(
        vm: Vm,
        parameters: &'static Parameters,
        pointer: Option<usize>,
        lends_text: bool,
        make_room: &mut impl FnMut(usize) -> Option<usize>,
    ) -> Option<Returned> {
        let result = &parameters.result;
        let made = parameters.list.iter().find(|parameter| parameter.model.role == Role::Construct);
        if result.model.role != Role::Value || !result.model.needs.is_empty() || made.is_some() && !result.ty.is_void()
        {
            return None;
        }
        let ty = made.map_or(result.ty, |made| made.element);
        Some(Returned::Converted(match (&ty.kind, pointer) {
            (_, Some(pointer)) if made.is_some() || is_object(vm, ty) => Converted::Object(ty, pointer),
            (_, Some(pointer)) if matches!(ty.container(vm), Some(Container::String)) => {
                Converted::String(pointer, make_room(ty.size())?)
            }
            (_, Some(_)) => return None,
            (Kind::Void, _) => return Some(Returned::Nothing),
            _ if let Some(number) = Number::of(ty) => return Some(Returned::Number(number)),
            (Kind::Integer(integer), _) if integer.face == Face::Boolean && integer.size == 1 => {
                return Some(Returned::Boolean);
            }
            (Kind::Pointer(pointer), _)
                if matches!(result.model.transfer, Transfer::Owned(_)) && is_object(vm, pointer.target) =>
            {
                Converted::Owned(pointer)
            }
            // A pointer into a string argument would have to be copied.
            (Kind::Pointer(pointer), _) if lends_text && pointer.text.is_none() && !pointer.is_value_reference() => {
                let is_to_class = pointer.target.as_record().is_some() && !pointer.target.is_string_class();
                is_to_class.then_some(Converted::Other { is_float: false })?
            }
            _ if is_object(vm, ty) => Converted::Struct(ty),
            (kind, _) => Converted::Other { is_float: matches!(kind, Kind::Float(_)) },
        }))
    }
}

impl Converted {
    /// Before the call: sets aside the place for a result that does not come back in registers.
    #[inline(always)]
    pub fn prepare(&self, vm: Vm, frame: Memory) -> Result<Option<Storage>> {
        Ok(match *self {
            Converted::Object(ty, pointer) => {
                let storage = Storage::object(vm, ty, 0)?;
                frame.at(pointer).write(storage.memory());
                Some(storage)
            }
            Converted::String(pointer, place) => {
                frame.at(pointer).write(frame.at(place));
                None
            }
            _ => None,
        })
    }

    /// For a result in one of these two registers.
    #[inline(never)]
    pub fn push_register(&self, vm: Vm, callable: &'static Callable, word: u64, float: u64) -> Result<()> {
        let register = if matches!(self, Converted::Other { is_float: true }) { float } else { word };
        self.push_from(vm, callable, Memory::NULL, Memory::new(&register))
    }

    /// `from` holds the registers that the function returned.
    #[inline(never)]
    pub fn push(&self, vm: Vm, callable: &'static Callable, frame: Memory, from: Memory) -> Result<()> {
        self.push_from(vm, callable, frame, from)
    }

    #[inline(always)]
    fn push_from(&self, vm: Vm, callable: &'static Callable, frame: Memory, from: Memory) -> Result<()> {
        let result = &callable.parameters(vm).result;
        match *self {
            Converted::String(_, place) => {
                let string = StdString(frame.at(place));
                let pushed = vm.push(string.bytes());
                string.destroy();
                pushed.map(drop)
            }
            Converted::Struct(ty) => push_struct(vm, ty, from),
            Converted::Owned(pointer)
                if !from.read::<Memory>().is_null()
                    && let Some(disposal) = result.disposal.get() =>
            {
                vm.push_owned(View::through(pointer, from.read()), disposal).map(drop)
            }
            _ => push_other(vm, callable, result, from),
        }
        .map_err(|fault| callable.blame(result, fault))
    }
}

/// What [`Converted::prepare`] set aside, now that it has been constructed.
#[inline(always)]
pub(super) fn push_object(vm: Vm, callable: &'static Callable, storage: Storage) -> Result<()> {
    let disposal = Disposal::of_made(vm, storage.view().ty);
    vm.push_made(storage, disposal).map(drop).map_err(|fault| callable.blame(&callable.parameters(vm).result, fault))
}

/// A struct that came back in registers is the script's to destroy.
#[inline(never)]
pub(super) fn push_struct(vm: Vm, ty: Ty, from: Memory) -> Result<()> {
    let storage = Storage::object(vm, ty, 0)?;
    storage.memory().copy_small(from, ty.size());
    vm.push_made(storage, Disposal::of_made(vm, ty)).map(drop)
}

#[inline(never)]
fn push_other(vm: Vm, callable: &'static Callable, result: &'static Parameter, from: Memory) -> Result<()> {
    match result.ty.as_pointer() {
        Some(pointer) if result.model.transfer == Transfer::None => {
            values::push_referent(vm, pointer, from.read(), results::receiver(vm, callable))
        }
        Some(pointer) => results::push_transferred(vm, callable, result, pointer, from.read()),
        None => values::push(vm, result.ty, from),
    }
}
