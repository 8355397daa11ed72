//! The usual result of each type, on its way from the frame to Lua.

use std::cell::Cell;
use std::ffi::c_int;

use rhost_ffi::model::{Role, Transfer};

use super::layout::{Spare, TEXT_COPY_BYTES, TEXT_RESULT};
use super::plan::Plan;
use super::{Callable, Parameters, results};
use crate::runtime::lua::{Fault, Immediate, Result, Vm};
use crate::runtime::objects::{ForeignMould, Mould, StdString};
use crate::runtime::types::{Container, Kind, Memory, Pointer, Text, Ty};
use crate::runtime::values::{self, Number, NumberKind};

// One bit each, as a chain of tests is quicker than a jump table.
const INTEGER: u8 = 1;
const NOTHING: u8 = 2;
const DOUBLE: u8 = 4;
const OTHER_NUMBER: u8 = 8;
const TEXT: u8 = 16;

/// As the length of a [`Piece`]: it ends at a NUL.
pub(super) const TERMINATED: usize = usize::MAX;

/// Where some text starts, and its length.
pub(super) type Piece = (Memory, usize);

const NO_PIECE: Piece = (Memory::NULL, 0);

/// It is given the frame.
type Push = fn(Vm, &'static Callable, Memory) -> Result<()>;

pub(super) struct Returned {
    kind: u8,
    number: Number,
    /// Whether a floating-point register has it.
    pub is_float: bool,
    /// Of the result, in the frame.
    pub offset: usize,
    pub converted: Converted,
    push: Push,
    /// For an owned pointer, with the generation of the types then.
    foreign: Cell<Option<(&'static ForeignMould, u32)>>,
}

/// Each `usize` is an offset in the frame.
#[derive(Clone, Copy)]
pub(super) enum Converted {
    /// A pointer to an object that Lua is to own.
    Owned(&'static Pointer),
    /// Any pointer or reference that stays C's.
    Borrowed(&'static Pointer),
    /// A `char *` that is freed once Lua has its bytes.
    OwnedText,
    /// A `const std::string &`.
    StringReference,
    /// A small struct, which came back in registers.
    Struct(Ty),
    /// An object that the function constructs in place, through `pointer`. Its mould waits at `mould`.
    Object {
        ty: Ty,
        pointer: usize,
        mould: usize,
    },
    /// The same for a `std::string`, in these spare bytes.
    String(usize),
    Character,
    Other,
}

/// A record that Lua sees as a handle to itself.
fn is_object(vm: Vm, ty: Ty) -> bool {
    ty.as_record().is_some() && !values::is_lua_value(vm, ty)
}

/// Whether a pointer that C gives is handed to Lua as it is, and could be into a string or a cell.
pub(super) fn may_point_into_loan(ty: Ty) -> bool {
    ty.as_pointer().is_some_and(|pointer| {
        let is_to_class = pointer.target.as_record().is_some() && !pointer.target.is_string_class();
        pointer.text.is_none() && !pointer.is_value_reference() && !is_to_class
    })
}

impl Returned {
    pub fn nothing() -> Returned {
        Returned {
            kind: NOTHING,
            number: Number::DOUBLE,
            is_float: false,
            offset: 0,
            converted: Converted::Other,
            push: |_, _, _| Ok(()),
            foreign: Cell::new(None),
        }
    }

    /// Nothing if it takes the full level. `pointer` is the offset of the pointer through which an object comes back.
    pub fn of(vm: Vm, parameters: &'static Parameters, pointer: Option<usize>, spare: &mut Spare) -> Option<Returned> {
        let result = &parameters.result;
        let made = parameters.list.iter().find(|parameter| parameter.model.role == Role::Construct);
        if result.model.role != Role::Value
            || made.is_some() && (!result.ty.is_void() || !result.model.needs.is_empty())
        {
            return None;
        }
        let ty = made.map_or(result.ty, |made| made.element);
        let is_string = |ty: Ty| matches!(ty.container(vm), Some(Container::String));
        let (converted, push): (_, Push) = match (&ty.kind, pointer) {
            (_, Some(pointer)) if made.is_some() || is_object(vm, ty) => {
                (Converted::Object { ty, pointer, mould: spare.take(8)? }, push_object)
            }
            (_, Some(_)) if is_string(ty) => (Converted::String(spare.take(ty.size())?), push_string),
            (_, Some(_)) => return None,
            (Kind::Void, _) => return Some(Returned::nothing()),
            // Each value of it is noted.
            _ if vm.is_contested(ty) => (Converted::Other, push_other),
            _ if let Some(number) = Number::of(ty) => {
                let kind = match number.kind {
                    NumberKind::Integer => INTEGER,
                    NumberKind::Double => DOUBLE,
                    _ => OTHER_NUMBER,
                };
                return Some(Returned { kind, number, ..Returned::nothing() });
            }
            (Kind::Pointer(pointer), _) => match result.model.transfer {
                Transfer::None if pointer.is_value_reference() && is_string(pointer.target) => {
                    (Converted::StringReference, push_other)
                }
                Transfer::None
                    if pointer.target.is_void() && pointer.text.is_none()
                        || values::is_seen_as_handle(vm, pointer.target) =>
                {
                    (Converted::Borrowed(pointer), push_handle)
                }
                Transfer::None => (Converted::Borrowed(pointer), push_other),
                _ if pointer.text == Some(Text::Bytes) => (Converted::OwnedText, push_other),
                Transfer::Owned(_) if is_object(vm, pointer.target) => (Converted::Owned(pointer), push_owned),
                _ => (Converted::Other, push_other),
            },
            (Kind::Integer(_), _) => (Converted::Character, push_other),
            _ if is_object(vm, ty) => (Converted::Struct(ty), push_returned_struct),
            _ => (Converted::Other, push_other),
        };
        let is_text = match converted {
            Converted::Borrowed(pointer) => pointer.text == Some(Text::Bytes),
            Converted::OwnedText | Converted::StringReference | Converted::String(_) | Converted::Character => true,
            _ => false,
        };
        Some(Returned { kind: if is_text { TEXT } else { 0 }, converted, push, ..Returned::nothing() })
    }

    #[inline(always)]
    fn is(&self, kind: u8) -> bool {
        self.kind & kind != 0
    }

    #[inline(always)]
    pub fn may_be_text(&self) -> bool {
        self.is(TEXT)
    }

    pub fn is_boolean(&self) -> bool {
        self.is(OTHER_NUMBER) && self.number.kind == NumberKind::Boolean
    }

    pub fn is_integer(&self) -> bool {
        self.is(INTEGER)
    }

    /// Whether Lua gets nil exactly for NULL.
    pub fn is_plain_pointer(&self, vm: Vm) -> bool {
        matches!(self.converted, Converted::Owned(pointer) | Converted::Borrowed(pointer)
            if !pointer.is_reference() && pointer.target.container(vm).is_none())
    }

    /// An integer or a pointer, from its register.
    #[inline(always)]
    pub fn as_integer(&self, word: u64) -> i64 {
        self.number.bits.extend(word)
    }

    /// Pushes a number, or nothing for `void`, and returns how many values that is. Any other result is declined.
    ///
    /// # Safety
    /// The stack has room.
    #[inline(always)]
    pub unsafe fn push_number(&self, vm: Vm, [word, float]: [u64; 2]) -> Option<c_int> {
        // SAFETY: the caller's promise.
        let push = |value| unsafe { vm.push_unchecked(value) };
        if self.is(INTEGER) {
            push(Immediate::Integer(self.as_integer(word)));
        } else if self.is(NOTHING) {
            return Some(0);
        } else if self.is(DOUBLE) {
            push(Immediate::Float(f64::from_bits(float)));
        } else if !self.is(OTHER_NUMBER) {
            return None;
        } else if self.number.kind == NumberKind::Boolean {
            push(Immediate::Boolean(self.as_integer(word) != 0));
        } else {
            push(Immediate::Float(f32::from_bits(float as u32).into()));
        }
        Some(1)
    }

    /// Puts the result in the frame, where all that follows looks for it.
    #[inline(always)]
    pub fn store(&self, frame: Memory, [word, float]: [u64; 2]) {
        frame.at(self.offset).write(if self.is_float { float } else { word });
    }

    /// For a result that [`push_number`](Self::push_number) declines.
    #[inline(always)]
    pub fn push_converted(&self, vm: Vm, callable: &'static Callable, frame: Memory) -> Result<()> {
        (self.push)(vm, callable, frame)
    }

    /// Any result. Returns how many values it pushed.
    #[inline(always)]
    pub fn push(&self, vm: Vm, callable: &'static Callable, frame: Memory) -> Result<c_int> {
        vm.reserve(1)?;
        // SAFETY: there is room.
        let pushed = unsafe { self.push_number(vm, [frame.at(self.offset).read(); 2]) };
        pushed.map_or_else(|| self.push_converted(vm, callable, frame).map(|()| 1), Ok)
    }

    /// The result as text that needs no destroying, and stays put until Lua next runs. Null if it is not that.
    #[inline(always)]
    pub fn text(&self, vm: Vm, callable: &'static Callable, frame: Memory, word: u64) -> Result<Piece> {
        let (address, piece) =
            (Memory::from_address(word as usize), |bytes: &[u8]| (Memory::new(bytes.as_ptr()), bytes.len()));
        Ok(match self.converted {
            // In an object of the script's, it need not have an end.
            Converted::Borrowed(_) if vm.owner_of(address).is_none() => (address, TERMINATED),
            Converted::StringReference if !address.is_null() => piece(StdString(address).bytes()),
            Converted::String(place) if StdString(frame.at(place)).is_local() => {
                piece(StdString(frame.at(place)).bytes())
            }
            Converted::String(place) => take_string(StdString(frame.at(place)), frame.at(TEXT_RESULT)),
            Converted::OwnedText if !address.is_null() => take_text(vm, callable, address, frame.at(TEXT_RESULT))?,
            Converted::Character => {
                frame.at(self.offset).write(word);
                (frame.at(self.offset), 1)
            }
            _ => NO_PIECE,
        })
    }

    /// Before the call: sets aside the memory for an object.
    #[inline(always)]
    pub fn prepare(&self, vm: Vm, frame: Memory) -> Result<()> {
        let Converted::Object { ty, pointer, mould: place } = self.converted else { return Ok(()) };
        let mould = vm.mould(ty)?;
        frame.at(place).write(mould);
        mould.allocate_zeroed(vm).map(|memory| frame.at(pointer).write(memory))
    }

    /// Undoes [`prepare`](Self::prepare), when the call has thrown.
    pub fn abandon(&self, vm: Vm, frame: Memory) {
        if let Converted::Object { pointer, mould, .. } = self.converted {
            frame.at(mould).read::<&Mould>().discard(vm, frame.at(pointer).read());
        }
    }
}

#[inline(always)]
fn returned(callable: &'static Callable) -> &'static Returned {
    &Plan::of(callable).returned
}

#[cold]
#[inline(never)]
fn blame(callable: &'static Callable, fault: Fault) -> Fault {
    callable.blame(&Plan::of(callable).parameters.result, fault)
}

/// Moves the bytes to `room` and destroys the string, if they fit.
#[inline(never)]
fn take_string(string: StdString, room: Memory) -> Piece {
    let bytes = string.bytes();
    if bytes.len() > TEXT_COPY_BYTES {
        return NO_PIECE;
    }
    room.write_bytes(bytes);
    let piece = (room, bytes.len());
    string.destroy();
    piece
}

/// The same for C's text, once an earlier call has found how that is freed.
#[inline(never)]
fn take_text(vm: Vm, callable: &'static Callable, text: Memory, room: Memory) -> Result<Piece> {
    let (disposal, length) =
        (Plan::of(callable).parameters.result.disposal.get(), text.terminated_length(1, usize::MAX));
    let Some(disposal) = disposal.filter(|_| length < TEXT_COPY_BYTES) else { return Ok(NO_PIECE) };
    room.copy_from(text, length + 1);
    disposal.run(vm, text).map(|()| (room, TERMINATED)).map_err(|fault| blame(callable, fault))
}

fn push_object(vm: Vm, callable: &'static Callable, frame: Memory) -> Result<()> {
    let Converted::Object { pointer, mould, .. } = returned(callable).converted else { return Ok(()) };
    frame.at(mould).read::<&Mould>().push(vm, frame.at(pointer).read()).map_err(|fault| blame(callable, fault))
}

fn push_string(vm: Vm, callable: &'static Callable, frame: Memory) -> Result<()> {
    let Converted::String(place) = returned(callable).converted else { return Ok(()) };
    let string = StdString(frame.at(place));
    let pushed = vm.push(string.bytes());
    string.destroy();
    pushed.map(drop).map_err(|fault| blame(callable, fault))
}

fn push_returned_struct(vm: Vm, callable: &'static Callable, frame: Memory) -> Result<()> {
    let &Returned { converted: Converted::Struct(ty), offset, .. } = returned(callable) else { return Ok(()) };
    push_struct(vm, ty, frame.at(offset)).map_err(|fault| blame(callable, fault))
}

/// A struct that came back in registers is the script's to destroy.
#[inline(always)]
pub(super) fn push_struct(vm: Vm, ty: Ty, from: Memory) -> Result<()> {
    let mould = vm.mould(ty)?;
    let memory = mould.allocate(vm)?;
    memory.copy_small(from, mould.size());
    mould.push(vm, memory)
}

fn push_owned(vm: Vm, callable: &'static Callable, frame: Memory) -> Result<()> {
    let returned = returned(callable);
    let address = frame.at(returned.offset).read::<Memory>();
    match returned.foreign.get() {
        Some((mould, generation)) if !address.is_null() && generation == vm.types().generation() => {
            mould.push(vm, address).map_err(|fault| blame(callable, fault))
        }
        _ => push_first_owned(vm, callable, frame),
    }
}

#[inline(never)]
fn push_first_owned(vm: Vm, callable: &'static Callable, frame: Memory) -> Result<()> {
    let (returned, disposal) = (returned(callable), Plan::of(callable).parameters.result.disposal.get());
    let is_stale = returned.foreign.get().is_none_or(|(_, generation)| generation != vm.types().generation());
    if let (Converted::Owned(pointer), Some(disposal), true) = (returned.converted, disposal, is_stale) {
        returned.foreign.set(Some((vm.runtime.keep(ForeignMould::new(pointer, disposal)), vm.types().generation())));
    }
    push_other(vm, callable, frame)
}

fn push_handle(vm: Vm, callable: &'static Callable, frame: Memory) -> Result<()> {
    #[inline(never)]
    fn push(vm: Vm, callable: &'static Callable, pointer: &Pointer, address: Memory) -> Result<()> {
        vm.push_pointer_in_line(pointer, address, || results::receiver(vm, callable))
            .map_err(|fault| blame(callable, fault))
    }
    let &Returned { converted: Converted::Borrowed(pointer), offset, .. } = returned(callable) else { return Ok(()) };
    let address = frame.at(offset).read::<Memory>();
    if address.is_null() { vm.push_nil() } else { push(vm, callable, pointer, address) }
}

#[inline(never)]
fn push_other(vm: Vm, callable: &'static Callable, frame: Memory) -> Result<()> {
    let (result, from) = (&Plan::of(callable).parameters.result, frame.at(returned(callable).offset));
    match result.ty.as_pointer() {
        Some(pointer) if result.model.transfer == Transfer::None => {
            values::push_referent(vm, pointer, from.read(), results::receiver(vm, callable))
        }
        Some(pointer) => results::push_transferred(vm, callable, result, pointer, from.read()),
        None => values::push(vm, result.ty, from),
    }
    .map_err(|fault| blame(callable, fault))
}
