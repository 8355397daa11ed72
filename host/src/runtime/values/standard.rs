//! The C++ standard library's types, both ways.

use rhost_ffi::call::cxx::{self, Control};
use rhost_ffi::model::{Layout, Type};

use super::scratch::Entry;
use super::vocabulary::{as_value, push_vocabulary};
use super::{Scratch, layer, push_elements, sequence_length};
use crate::runtime::lua::{Fault, Immediate, Index, Registered, Result, Value, Vm};
use crate::runtime::objects::{
    BitVector, Cause, Disposal, Handle, Object, State, StdString, Vector, View, lifecycle, share,
};
use crate::runtime::types::{Container, Kind, Memory, Pointer, Text, Ty, no_memory};

impl Scratch {
    pub(super) fn write_container(&self, ty: Ty, container: Container, index: Index, to: Memory) -> Result<()> {
        let (vm, value) = (self.vm, self.vm.value(index));
        if self.copy_from_handle(ty, value, to)? {
            return Ok(());
        }
        match (container, value.as_bytes()) {
            (Container::String, Some(bytes)) => StdString(to).construct(bytes),
            (Container::StringView, Some(bytes)) => {
                let start = if self.is_lasting() {
                    self.lasting_text(bytes)?
                } else {
                    self.lend_text(Text::Bytes, value, true, 0)?
                };
                to.write([bytes.len(), start.address()]);
                Ok(())
            }
            (Container::String | Container::StringView, None) => Err(Fault::expected("a string", value)),
            (Container::Vector(element), _) if value.is_table() => {
                let (vector, count) = (Vector::at(vm, to, element)?, sequence_length(vm, value)?);
                vector.reserve(count)?;
                self.write_elements(element, value, vector.element(0), count).inspect_err(|_| vector.free_storage())?;
                vector.set_length(count);
                Ok(())
            }
            (Container::BitVector, _) if value.is_table() => {
                let (flag, count) = (vm.basic_type(&Type::Bool), sequence_length(vm, value)?);
                let flags = self.allocate(flag, count)?;
                self.write_elements(flag, value, flags, count)?;
                BitVector::at(to)?.construct(vm, count, |index| flags.at(index).read::<u8>() != 0)
            }
            (Container::Wrapper(inner), _) => self.write(inner, index, to),
            (Container::UniquePtr(_) | Container::SharedPtr(_), _) if value.is_nil() => Ok(()),
            (Container::UniquePtr(target), _) => {
                let (handle, address) = owned_target(vm, ty, target, value)?;
                let object = handle.object();
                if !object.can_pass_to_c() {
                    return Err(Fault::new(format!(
                        "this {} is shared, so a unique_ptr cannot take it",
                        handle.type_name()
                    )));
                }
                object.check_releasable(0)?;
                self.add(Entry::Move { slot: to, address, object: Box::new(object.hold()?) });
                Ok(())
            }
            (Container::SharedPtr(target), _) => {
                let (handle, address) = target_of(vm, ty, target, value)?;
                self.borrow(handle)?;
                let control = share(vm, handle.object())?;
                to.write(address);
                to.at(size_of::<usize>()).write(control);
                Ok(())
            }
            (Container::Map, _) if value.is_table() => {
                let set: Registered = (layer(vm).outer.method)(vm, ty, "set")?
                    .ok_or_else(|| format!("{} needs a %template before a table can convert to it", ty.name()))?;
                self.fill_by_method(ty, value, to, |map| {
                    vm.for_each(value, |key, entry| vm.call_with(set, &[map, key, entry], 0))
                })
            }
            _ => Err(Fault::expected(format_args!("a table or a {}", ty.name()), value)),
        }
    }

    /// A standard sequence that only its methods can fill, such as `deque`. False for anything else.
    pub(super) fn write_by_appending(&self, ty: Ty, table: Value, to: Memory) -> Result<bool> {
        let vm = self.vm;
        let is_standard =
            table.is_table() && ty.as_record().is_some_and(|record| record.definition().name.starts_with("std::"));
        let Some(append) = is_standard.then(|| (layer(vm).outer.method)(vm, ty, "push_back")).transpose()?.flatten()
        else {
            return Ok(false);
        };
        let count = sequence_length(vm, table)?;
        self.fill_by_method(ty, table, to, |container| {
            (1..=count as i64).try_for_each(|position| {
                vm.tidily(|| vm.call_with(append, &[container, vm.value(vm.push_get(table, position)?)], 0))
            })
        })?;
        Ok(true)
    }

    /// Constructs a container, and gives `fill` a handle to it for its methods.
    fn fill_by_method(&self, ty: Ty, table: Value, to: Memory, fill: impl FnOnce(Value) -> Result<()>) -> Result<()> {
        let vm = self.vm;
        let container = vm.push_unlisted(View { is_part: true, ..View::new(to, ty) })?;
        self.add(Entry::Source(container.hold()?));
        lifecycle::construct(vm, ty, to)?;
        self.descend(table, || fill(container.value)).inspect_err(|_| lifecycle::abandon(vm, ty, to, 1))?;
        vm.pop();
        Ok(())
    }

    /// A copy of a string, for the holder of a `string_view` to keep.
    pub(super) fn lasting_text(&self, bytes: &[u8]) -> Result<Memory> {
        let copy = self.vm.push_copy_of(bytes, self.vm.basic_type(&Type::Char), bytes.len())?;
        let start = copy.view().address;
        self.note_target(start, copy, false)?;
        self.vm.pop();
        Ok(start)
    }

    /// For a reference to a const smart pointer: one that stands for the script's own hold on the object, and so is
    /// never destroyed.
    pub(super) fn lend_smart_pointer(&self, ty: Ty, index: Index) -> Result<Memory> {
        let (vm, value) = (self.vm, self.vm.value(index));
        let memory = self.allocate(ty, 1)?;
        let container = ty.container(vm).filter(|_| !value.is_nil());
        let Some(Container::UniquePtr(target) | Container::SharedPtr(target)) = container else { return Ok(memory) };
        let (handle, address) = target_of(vm, ty, target, value)?;
        self.borrow(handle)?;
        memory.write(address);
        if let Some(Container::SharedPtr(_)) = container {
            let control = share(vm, handle.object())?;
            memory.at(size_of::<usize>()).write(control);
            if handle.object().state() == State::Owned && handle.object().disposal().is_some() {
                // SAFETY: `share` gave this use, and the object, which is borrowed for the call, has another.
                unsafe { control.release() };
            } else {
                self.destroy_later(memory, 1);
            }
        }
        Ok(memory)
    }

    /// Gives each `unique_ptr` its object, now that every conversion has succeeded.
    #[inline]
    pub fn complete_moves(&self, cause: Cause) -> Result<()> {
        let vm = self.vm;
        for position in 0.. {
            let (slot, address, object) = match self.entries.borrow().get(position) {
                Some(Entry::Move { slot, address, object }) => (*slot, *address, object.push(vm)?),
                Some(_) => continue,
                None => break,
            };
            if object.state() == State::Owned && object.view().ty.as_record().is_none() {
                slot.write(copy_to_new(object.view().ty.layout(vm)?, address)?);
                object.release(cause)?;
            } else if object.state() == State::Owned {
                slot.write(address);
                // A director's handle must go on working, since its overrides receive it.
                if object.is_director() { object.pass_to_c() } else { object.consume(cause, false) }?;
            }
            vm.pop();
        }
        Ok(())
    }
}

/// A number that a script made is from `malloc`, and a `unique_ptr` will `delete` what it is given.
fn copy_to_new(layout: Layout, from: Memory) -> Result<Memory> {
    cxx::availability()?;
    let copy = Memory::new(cxx::operator_new(layout.size as usize, layout.align as usize));
    if copy.is_null() {
        return Err(no_memory(layout.size as usize));
    }
    copy.copy_from(from, layout.size as usize);
    Ok(copy)
}

fn holds_const(smart: Ty) -> bool {
    smart.as_record().is_some_and(|record| record.holds_const())
}

/// Replaces the handle on top with a const view of it, if that is what the smart pointer gives.
fn restrict_to(vm: Vm, smart: Ty) -> Result<()> {
    let index = vm.top();
    let Some(handle) = Handle::of(vm.peek()).filter(|_| holds_const(smart)) else { return Ok(()) };
    vm.push_part(View { is_const: true, ..handle.view }, handle.object()).map(|_| vm.collapse(index))
}

fn target_of(vm: Vm, smart: Ty, target: Ty, value: Value) -> Result<(Handle, Memory)> {
    let pointer = Pointer { is_const: holds_const(smart), ..Pointer::to(target) };
    let found = Handle::of(value)
        .map(|handle| Ok::<_, Fault>(handle.address_as(vm, &pointer)?.map(|address| (handle, address))));
    found.transpose()?.flatten().ok_or_else(|| Fault::expected(Pointer::to(target).name(), value))
}

fn owned_target(vm: Vm, smart: Ty, target: Ty, value: Value) -> Result<(Handle, Memory)> {
    let (handle, address) = target_of(vm, smart, target, value)?;
    if handle.state() != State::Owned || handle.view.count().is_some() {
        return Err(Fault::new(format!(
            "Lua does not own this {}, so a unique_ptr cannot take it",
            handle.type_name()
        )));
    }
    Ok((handle, address))
}

/// Where a container was found.
#[derive(Clone, Copy)]
pub(super) enum Holder {
    Unknown,
    /// It is a member or an element of this object.
    Owner(Object),
    /// A method of this object gave a reference to it.
    Giver(Object),
}

/// Whether this is a container that comes to Lua as something other than a handle to itself. A vector or array does,
/// as a table, unless `%template` has given it methods.
pub(crate) fn is_lua_value(vm: Vm, ty: Ty) -> bool {
    let has_methods = || ty.class().is_some_and(|class| class.is_defined && !class.members.is_empty());
    match ty.container(vm) {
        None => as_value(vm, ty).is_some(),
        Some(Container::Map) => false,
        Some(Container::Wrapper(inner)) if matches!(inner.kind, Kind::Complex(_)) => true,
        Some(Container::Vector(_) | Container::BitVector | Container::Wrapper(_)) => !has_methods(),
        Some(_) => true,
    }
}

/// Pushes a container that Lua sees as a plain value, and returns whether it is one. A smart pointer gives its object:
/// a `shared_ptr` shares it, and a `unique_ptr` lends it, tied to its holder.
pub(super) fn push_container(vm: Vm, ty: Ty, container: Container, from: Memory, holder: Holder) -> Result<bool> {
    if !is_lua_value(vm, ty) {
        return Ok(false);
    }
    match container {
        Container::String => _ = vm.push(StdString(from).bytes())?,
        Container::StringView => _ = vm.push(from.at(size_of::<usize>()).read::<Memory>().bytes(from.read()))?,
        Container::UniquePtr(_) | Container::SharedPtr(_) if from.read::<Memory>().is_null() => vm.push_nil()?,
        Container::UniquePtr(target) => {
            vm.push_pointer(&Pointer::to(target), from.read(), None)?;
            match (Object::of(vm.peek()).filter(|lent| lent.state() == State::Borrowed), holder) {
                (Some(lent), Holder::Owner(owner)) => lent.lie_inside(owner)?,
                (Some(lent), Holder::Giver(giver)) => lent.depend_on(&[giver])?,
                _ => {}
            }
            restrict_to(vm, ty)?;
        }
        Container::SharedPtr(target) => {
            push_shared(vm, target, from.read(), from.at(size_of::<usize>()).read())?;
            restrict_to(vm, ty)?;
        }
        Container::Wrapper(inner) => super::push(vm, inner, from)?,
        Container::Vector(element) => {
            let vector = Vector::at(vm, from, element)?;
            push_elements(vm, element, vector.element(0), vector.length())?;
        }
        Container::BitVector => push_flags(vm, BitVector::at(from)?)?,
        Container::Map => return Ok(false),
    }
    Ok(true)
}

pub(super) fn push_flags(vm: Vm, bits: BitVector) -> Result<()> {
    vm.push_immediates(bits.length(), |index| Immediate::Boolean(bits.get(index)))
}

/// As [`push`](super::push), for a value that is about to be destroyed: Lua takes over what its `unique_ptr`s own.
pub(crate) fn push_moved(vm: Vm, ty: Ty, from: Memory) -> Result<()> {
    match ty.container(vm).filter(|_| is_lua_value(vm, ty)) {
        Some(Container::UniquePtr(target)) if !from.read::<Memory>().is_null() => {
            let view = View::new(from.read(), target);
            from.write(Memory::NULL);
            vm.push_owned(view, Disposal::of_unique(vm, target)).and_then(|_| restrict_to(vm, ty))
        }
        Some(Container::Vector(element)) if is_lua_value(vm, element) && !element.is_string_class() => {
            let vector = Vector::at(vm, from, element)?;
            let table = vm.push_table(vector.length(), 0)?;
            (0..vector.length()).try_for_each(|index| {
                push_moved(vm, element, vector.element(index)).map_err(|fault| fault.in_element(index))?;
                vm.pop_into(table, index as i64 + 1)
            })
        }
        None if let Some(vocabulary) = as_value(vm, ty) => {
            push_vocabulary(vm, ty, vocabulary, from, &|held, offset| push_moved(vm, held, from.at(offset)))
        }
        _ => super::push(vm, ty, from),
    }
}

fn push_shared(vm: Vm, target: Ty, address: Memory, control: Control) -> Result<()> {
    let known = vm
        .owner_of(address)
        .filter(|owner| matches!(owner.disposal(), Some(Disposal::Shared(held)) if held == control));
    if known.is_some() {
        return vm.push_pointer(&Pointer::to(target), address, None);
    }
    // SAFETY: the `shared_ptr` being read has a use.
    unsafe { control.retain() };
    vm.push_owned(View::new(address, target), Disposal::Shared(control)).map(drop)
}
