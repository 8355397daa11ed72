//! Lua values to pointers and references.

use rhost_ffi::model::Type;

use super::initializer::is_initializer;
use super::token::push_token;
use super::vocabulary::is_given_in_table;
use super::write::takes_table;
use super::{Lifetime, Scratch, layer, sequence_length, text};
use crate::runtime::lua::{Fault, Index, Result, Value, ValueKind, Vm};
use crate::runtime::objects::{Disposal, Handle, Object, State, Storage, lifecycle};
use crate::runtime::types::{self, Container, Field, Kind, Memory, Pointer, Text, Ty};

/// How far [`fits`] looks into nested tables.
const GUESS_DEPTH: usize = 8;

/// What a pointer does with a value that is not a handle of its type.
pub(super) enum Use {
    Null,
    Address(Memory),
    Text(Text),
    /// A copy in UTF-16 or UTF-32, whose units are of this size.
    Unicode(usize),
    Function,
    /// A Lua value that C only carries, as a `void *`.
    Token,
    /// A temporary of the target type.
    Single,
    Elements,
    Refused,
}

pub(super) fn use_of(vm: Vm, pointer: &Pointer, value: Value) -> Result<Use> {
    let target = pointer.target;
    let is_smart = target.container(vm).is_some_and(Container::is_smart_pointer);
    Ok(match value.kind() {
        ValueKind::Nil if !pointer.is_reference() => Use::Null,
        ValueKind::Function if target.as_function().is_some() => Use::Function,
        ValueKind::Function if target.is_void() => match (layer(vm).outer.code_of)(value) {
            Some(code) => code.map_or(Use::Refused, Use::Address),
            None => Use::Token,
        },
        ValueKind::Table if target.is_void() && pointer.text.is_none() => Use::Token,
        _ if pointer.is_value_reference() && target.as_function().is_none() => Use::Single,
        ValueKind::Nil | ValueKind::Userdata if is_smart => Use::Single,
        ValueKind::String => match pointer.text {
            Some(text) => Use::Text(text),
            None if !pointer.is_reference() && (target.is_void() || target.is_byte()) => Use::Text(Text::Bytes),
            None if let Some(unit) = text::unicode_unit(target).filter(|_| pointer.is_const) => Use::Unicode(unit),
            None if pointer.is_const && target.is_string_class() => Use::Single,
            None => Use::Refused,
        },
        ValueKind::Table if pointer.text.is_some() && pointer.is_const => Use::Refused,
        ValueKind::Table if !pointer.is_const && is_given_in_table(vm, target) => Use::Elements,
        ValueKind::Table if target.as_record().is_some() => table_for_record(vm, pointer, value)?,
        ValueKind::Table if target.known_layout().is_some() => Use::Elements,
        ValueKind::LightUserdata if target.is_void() => Use::Address(Memory::new(value.as_light().unwrap_or_default())),
        _ => Use::Refused,
    })
}

/// A table for a `Struct *` is one struct, or a list of them.
fn table_for_record(vm: Vm, pointer: &Pointer, table: Value) -> Result<Use> {
    let target = pointer.target;
    let is_container = target.container(vm).is_some() || target.vocabulary(vm).is_some();
    let is_one = pointer.is_reference() || is_initializer(table)? || is_container && !is_given_in_table(vm, target);
    let first = vm.value(if is_one { 0 } else { vm.push_get(table, 1)? });
    let is_list = match first_field(vm, target)? {
        _ if first.is_nil() || target.known_layout().is_none() => false,
        _ if fits(vm, target, first, GUESS_DEPTH)? => true,
        // Neither reading is right, so choose the one whose error will help.
        Some(field) => first.is_table() && !fits(vm, field.ty, first, GUESS_DEPTH)?,
        None => true,
    };
    vm.truncate(vm.top() - Index::from(!is_one));
    Ok(if is_list {
        Use::Elements
    } else if takes_table(vm, target)? {
        Use::Single
    } else {
        Use::Refused
    })
}

fn first_field(vm: Vm, ty: Ty) -> Result<Option<&'static Field>> {
    Ok(ty.as_record().map_or(Ok(&[][..]), |record| record.fields(vm))?.first())
}

/// Whether `value` has the outline of a `ty`, going by its keys and its first elements.
fn fits(vm: Vm, ty: Ty, value: Value, depth: usize) -> Result<bool> {
    if let Some(handle) = Handle::of(value) {
        let target = ty.as_pointer().map_or(ty, |pointer| pointer.target);
        return Ok(types::distance(vm, handle.view.ty, target).is_some());
    }
    if ty.vocabulary(vm).is_some() || is_initializer(value)? {
        return Ok(true);
    }
    if !value.is_table() {
        return Ok(ty.as_record().is_none() && !matches!(ty.kind, Kind::Array(array) if array.text.is_none())
            || ty.is_string_class() && value.as_bytes().is_some());
    }
    let first_fits = |inner: Ty| {
        vm.tidily(|| {
            let first = vm.push_raw(value, 1)?;
            Ok(first.is_nil() || depth == 0 || fits(vm, inner, first, depth - 1)?)
        })
    };
    match &ty.kind {
        Kind::Array(array) => first_fits(array.element),
        Kind::Record(record) if record.container(vm).is_none() => {
            let fields = record.fields(vm)?;
            let mut has_only_fields = true;
            vm.for_each(value, |key, _| {
                has_only_fields &= key.as_integer().is_some_and(|position| position <= fields.len() as i64)
                    || fields.iter().any(|field| key.as_str().is_some_and(|name| field.is_called(name)));
                Ok(())
            })?;
            Ok(has_only_fields && fields.first().map_or(Ok(true), |field| first_fits(field.ty))?)
        }
        Kind::Record(_) | Kind::Pointer(_) | Kind::Complex(_) => Ok(true),
        _ => Ok(false),
    }
}

#[cold]
fn refusal(pointer: &Pointer, value: Value) -> Fault {
    match pointer.text {
        Some(_) => Fault::expected("a string", value),
        None if pointer.target.as_function().is_some() => {
            Fault::expected(format_args!("a function ({})", pointer.name()), value)
        }
        None => Fault::expected(pointer.name(), value),
    }
}

impl Scratch {
    #[inline]
    pub(super) fn write_pointer(&self, pointer: &Pointer, index: Index, slot: Memory) -> Result<()> {
        let value = self.vm.value(index);
        if let Some(handle) = Handle::of(value)
            && let Some(address) = handle.address_as(self.vm, pointer)?
        {
            return self.point_to(handle, address, slot);
        }
        self.write_other_pointer(pointer, index, slot)
    }

    #[inline]
    fn point_to(&self, handle: Handle, address: Memory, slot: Memory) -> Result<()> {
        slot.write(address);
        if self.is_lasting() {
            self.note_target(address, handle.object(), !handle.view.is_part)
        } else {
            self.borrow(handle)
        }
    }

    fn write_other_pointer(&self, pointer: &Pointer, index: Index, slot: Memory) -> Result<()> {
        let (vm, value, target) = (self.vm, self.vm.value(index), pointer.target);
        let address = match use_of(vm, pointer, value)? {
            Use::Null => Memory::NULL,
            Use::Address(address) => address,
            Use::Refused
                if let Some(handle) = Handle::of(value)
                    && types::steps_to_start(vm, handle.view.ty, target).is_some() =>
            {
                if handle.view.length() > 1 && handle.view.ty.size() != target.size() {
                    let (got, wanted) = (handle.type_name(), pointer.name());
                    return Err(Fault::new(format!(
                        "expected {wanted}, got {got}, whose elements have another size: pass one of them"
                    )));
                }
                return handle.check_for(pointer).and_then(|()| self.point_to(handle, handle.view.address, slot));
            }
            Use::Refused => return Err(refusal(pointer, value)),
            Use::Function => vm.tidily(|| (layer(vm).outer.push_code)(target, value, Lifetime::Permanent))?,
            Use::Token => vm.tidily(|| Ok(push_token(value, Lifetime::Permanent)?.view().address))?,
            Use::Unicode(unit) => self.lend_wide(&text::encode_wide(unit, value.as_bytes().unwrap_or_default())?)?,
            Use::Text(_) | Use::Single | Use::Elements if self.is_lasting() => {
                push_lasting_within(self, pointer, index)?;
                let handle = Handle::live(vm.peek())?;
                self.point_to(handle, handle.view.address, slot)?;
                vm.pop();
                return Ok(());
            }
            Use::Text(text) => self.lend_text(text, value, pointer.is_const, 0)?,
            Use::Single if pointer.is_const && target.container(vm).is_some_and(Container::is_smart_pointer) => {
                self.lend_smart_pointer(target, index)?
            }
            Use::Single if let Some(made) = self.lend_converted(target, index)? => made,
            Use::Single => {
                let memory = self.temporary(target, index)?;
                if value.is_table() && !pointer.is_const && !pointer.is_value_reference() {
                    self.write_back_later(target, None, memory, value)?;
                }
                memory
            }
            Use::Elements => {
                let count = sequence_length(vm, value)?;
                let memory = self
                    .allocate(target, count + usize::from(pointer.text.is_some() || target.as_pointer().is_some()))?;
                self.write_elements(target, value, memory, count)?;
                let is_output = count == 0 && !pointer.is_const && is_given_in_table(vm, target);
                is_output.then(|| lifecycle::construct(vm, target, memory)).transpose()?;
                self.destroy_later(memory, count + usize::from(is_output));
                if !pointer.is_const {
                    self.write_back_later(target, Some(count), memory, value)?;
                }
                memory
            }
        };
        slot.write(address);
        Ok(())
    }

    /// Pushes a pointer that C gave during the scratch's life. One into a temporary or a Lua string would dangle, so
    /// the script gets a copy of what it points to.
    pub fn push_referent(&self, pointer: &Pointer, address: Memory, parent: Option<Object>) -> Result<()> {
        let (vm, target) = (self.vm, pointer.target);
        let Some(room) = self.loan_at(address) else {
            super::push_referent(vm, pointer, address, parent)?;
            let borrowed = Object::of(vm.peek()).filter(|result| result.state() == State::Borrowed);
            return borrowed.map_or(Ok(()), |result| self.keep_converted(result));
        };
        match pointer.text {
            Some(encoding) => text::push_terminated(vm, encoding, address, room / encoding.stride()),
            None if pointer.is_value_reference() || !lifecycle::is_plain(vm, target) => {
                super::push(vm, target, address)
            }
            None => {
                let storage = Storage::bytes(vm, target, None, room.max(target.size()))?;
                storage.memory().copy_from(address, room);
                vm.push_made(storage, Disposal::Free).map(drop)
            }
        }
    }

    /// The string itself if C cannot change it and it stays on the stack; else a copy with `spare` bytes added.
    pub fn lend_text(&self, text: Text, value: Value, is_const: bool, spare: usize) -> Result<Memory> {
        let bytes = value.as_bytes().unwrap_or_default();
        if text == Text::Bytes && is_const && spare == 0 && !self.is_nested() {
            return Ok(Memory::new(bytes.as_ptr()));
        }
        let encoded = text::encode(text, bytes)?;
        let copy = self.allocate(self.vm.basic_type(&Type::Char), encoded.len() + text.stride() + spare)?;
        copy.write_bytes(&encoded);
        Ok(copy)
    }
}

/// Pushes an owned copy of the string or table at `index`, for a pointer that C keeps. A function becomes a closure,
/// and a value for a `void *` a token, that lives as long as its handle. Any other value is pushed as it is.
pub(crate) fn push_lasting(vm: Vm, pointer: &Pointer, index: Index) -> Result<()> {
    push_lasting_within(&Scratch::lasting(vm), pointer, index)
}

fn push_lasting_within(outer: &Scratch, pointer: &Pointer, index: Index) -> Result<()> {
    let (vm, value) = (outer.vm, outer.vm.value(index));
    if Handle::of(value).is_some_and(|handle| types::distance(vm, handle.view.ty, pointer.target).is_some()) {
        return vm.push(value).map(drop);
    }
    let inner = outer.nested_lasting();
    match use_of(vm, pointer, value)? {
        Use::Text(text) => {
            let encoded = text::encode(text, value.as_bytes().unwrap_or_default())?;
            let element = if pointer.target.is_void() { vm.basic_type(&Type::Char) } else { pointer.target };
            vm.push_copy_of(&encoded, element, encoded.len() / text.stride())?;
        }
        Use::Single => inner.push_value(pointer.target, Some(index))?.make_internal(),
        Use::Elements => inner.push_array(pointer.target, sequence_length(vm, value)?, 1, Some(index))?.make_internal(),
        Use::Function => _ = (layer(vm).outer.push_code)(pointer.target, value, Lifetime::WithHandle)?,
        Use::Token => _ = push_token(value, Lifetime::WithHandle)?,
        Use::Unicode(unit) => {
            let encoded = text::encode_wide(unit, value.as_bytes().unwrap_or_default())?;
            vm.push_copy_of(&encoded, pointer.target, encoded.len() / unit)?;
        }
        Use::Null | Use::Address(_) | Use::Refused => _ = vm.push(value)?,
    }
    Ok(())
}
