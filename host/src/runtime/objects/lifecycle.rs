//! Constructing, copying, assigning and destroying values of any type. For C types these are copies of bytes.

use rhost_ffi::call::cxx::{self, Control};
use rhost_ffi::model::{Address, Lifecycle, Special};

use super::cxx::original_pointers;
use super::{BitVector, Disposal, StdString, Storage, Vector};
use crate::runtime::lua::{Fault, Result, Vm};
use crate::runtime::types::{Container, Kind, Memory, RecordType, Ty, Vocabulary};

const WORD: usize = size_of::<usize>();

/// How one operation is done for one type.
enum Way {
    Trivial,
    Elements(Ty, usize),
    Container(Container),
    /// A `weak_ptr`. The one in an `enable_shared_from_this` belongs to its object, and is not copied with it.
    Weak {
        is_copied: bool,
    },
    /// One that [`is_managed`](Vocabulary::is_managed).
    Vocabulary,
    Memberwise(&'static RecordType),
    Call(&'static RecordType, &'static Address),
    Unavailable(&'static str),
}

#[inline]
fn way(vm: Vm, ty: Ty, operation: fn(&Lifecycle) -> &Special) -> Way {
    match &ty.kind {
        Kind::Array(array) => Way::Elements(array.element, array.length.unwrap_or(0)),
        Kind::Record(record) => match (record.container(vm), operation(record.lifecycle())) {
            (Some(Container::StringView), _) => Way::Trivial,
            (Some(Container::Wrapper(inner)), _) => Way::Elements(inner, 1),
            (Some(Container::Map) | None, Special::Trivial) => Way::Trivial,
            (Some(Container::Map) | None, Special::Call(address)) => Way::Call(record, address),
            (Some(Container::Map) | None, Special::Unavailable(reason)) => Way::Unavailable(reason),
            (None, Special::Memberwise) if ty.vocabulary(vm).is_some_and(Vocabulary::is_managed) => Way::Vocabulary,
            (None, Special::Memberwise) if record.definition().is_weak_pointer() => Way::Weak { is_copied: true },
            (None, Special::Memberwise) if record.definition().is_sharing_base() => Way::Weak { is_copied: false },
            (None, Special::Memberwise)
                if record.class().is_some() || record.definition().name.starts_with("std::pair<") =>
            {
                Way::Memberwise(record)
            }
            (Some(Container::Map) | None, Special::Memberwise) => Way::Unavailable("the interface does not declare it"),
            (Some(container), _) => Way::Container(container),
        },
        _ => Way::Trivial,
    }
}

#[inline]
fn is_trivial(vm: Vm, mut ty: Ty, operation: fn(&Lifecycle) -> &Special) -> bool {
    loop {
        match way(vm, ty, operation) {
            Way::Elements(_, 0) => return true,
            Way::Elements(element, _) => ty = element,
            other => return matches!(other, Way::Trivial),
        }
    }
}

#[inline]
pub(crate) fn needs_destroying(vm: Vm, ty: Ty) -> bool {
    !is_trivial(vm, ty, |lifecycle| &lifecycle.destroy)
}

/// Whether a value is no more than its bytes.
pub(crate) fn is_plain(vm: Vm, ty: Ty) -> bool {
    is_trivial(vm, ty, |lifecycle| &lifecycle.copy)
        && !needs_destroying(vm, ty)
        && !matches!(way(vm, ty, |lifecycle| &lifecycle.assign), Way::Call(..))
}

fn refuse(ty: Ty, verb: &str, reason: &str) -> Fault {
    Fault::new(format!("{} cannot be {verb}: {reason}", ty.name()))
}

/// A function that takes only the object ignores `other`.
fn call(vm: Vm, record: &'static RecordType, address: &'static Address, this: Memory, other: Memory) -> Result<()> {
    let code = record.source().module.locate(vm, address)?;
    // SAFETY: the model gives each special member this type, and the operands are of its class.
    vm.call_cxx(&record.definition().name, || unsafe {
        std::mem::transmute::<Memory, extern "C-unwind" fn(Memory, Memory)>(code)(this, other);
    })
}

/// Calls a `void f(T *, U *)` that comes with the class `ty`.
pub(crate) fn call_piece(vm: Vm, ty: Ty, address: &'static Address, this: Memory, other: Memory) -> Result<()> {
    ty.as_record().map_or(Ok(()), |record| call(vm, record, address, this, other))
}

fn by_vocabulary(vm: Vm, ty: Ty, step: impl FnOnce(Vocabulary) -> Result<()>) -> Result<()> {
    ty.vocabulary(vm).map_or(Ok(()), step)
}

/// Destroys values whose conversion has failed; that failure is the one to report.
pub(crate) fn abandon(vm: Vm, ty: Ty, start: Memory, count: usize) {
    let _ = destroy_all(vm, ty, start, count);
}

/// Constructs each element with `make`, or none.
fn make_each(vm: Vm, ty: Ty, start: Memory, count: usize, make: impl Fn(usize) -> Result<()>) -> Result<()> {
    (0..count).try_for_each(|index| make(index * ty.size()).inspect_err(|_| abandon(vm, ty, start, index)))
}

/// Any other value is only its bytes.
#[inline(always)]
fn is_compound(ty: Ty) -> bool {
    matches!(ty.kind, Kind::Record(_) | Kind::Array(_))
}

/// Constructs each compound base and field with `make`, or none.
fn make_parts(vm: Vm, record: &RecordType, this: Memory, make: impl Fn(Ty, usize, bool) -> Result<()>) -> Result<()> {
    let parts = record.parts(vm);
    parts.iter().enumerate().filter(|(_, part)| is_compound(part.ty)).try_for_each(|(done, part)| {
        make(part.ty, part.offset, part.is_base)
            .inspect_err(|_| parts[..done].iter().rev().for_each(|made| abandon(vm, made.ty, this.at(made.offset), 1)))
    })
}

/// Default-constructs in zeroed memory.
#[inline]
pub(crate) fn construct(vm: Vm, ty: Ty, this: Memory) -> Result<()> {
    construct_as(vm, ty, this, false)
}

/// A base leaves the vtable pointers to the complete object.
fn construct_as(vm: Vm, ty: Ty, this: Memory, is_base: bool) -> Result<()> {
    match way(vm, ty, |lifecycle| &lifecycle.construct) {
        Way::Container(Container::String) => StdString(this).construct_empty(),
        Way::Trivial | Way::Container(_) | Way::Weak { .. } => {}
        Way::Vocabulary => by_vocabulary(vm, ty, |it| it.construct(vm, this))?,
        Way::Elements(element, count) => construct_all(vm, element, this, count)?,
        Way::Call(record, address) => {
            if let Some(member) = record.class().and_then(|class| class.compiled_initializer.as_ref()) {
                let explain = |reason| format!("the initializer of '{member}' is not a constant: {reason}");
                let found = record.source().module.locate(vm, address);
                found.map_err(|reason| refuse(ty, "made with no arguments", &explain(reason)))?;
            }
            call(vm, record, address, this, Memory::NULL)?
        }
        Way::Unavailable(reason) => return Err(refuse(ty, "made with no arguments", reason)),
        Way::Memberwise(record) => {
            let pointers = if is_base { Vec::new() } else { original_pointers(vm, ty)? };
            make_parts(vm, record, this, |part, offset, is_base| construct_as(vm, part, this.at(offset), is_base))?;
            pointers.into_iter().for_each(|(offset, pointer)| this.at(offset).write(pointer));
            store_initial_values(record, this).inspect_err(|_| {
                record.parts(vm).iter().rev().for_each(|part| abandon(vm, part.ty, this.at(part.offset), 1))
            })?;
        }
    }
    Ok(())
}

fn store_initial_values(record: &RecordType, this: Memory) -> Result<()> {
    for value in record.class().iter().flat_map(|class| &class.initial_values) {
        let place = this.at(value.offset as usize);
        if value.is_string {
            StdString(place).construct(&value.bytes)?;
        } else {
            for (index, bits) in value.bytes.iter().enumerate() {
                place.at(index).write(place.at(index).read::<u8>() | bits);
            }
        }
    }
    Ok(())
}

pub(crate) fn construct_all(vm: Vm, ty: Ty, start: Memory, count: usize) -> Result<()> {
    if is_trivial(vm, ty, |lifecycle| &lifecycle.construct) {
        return Ok(());
    }
    make_each(vm, ty, start, count, |offset| construct(vm, ty, start.at(offset)))
}

/// Copy-constructs `count` values.
#[inline]
pub(crate) fn copy_all(vm: Vm, ty: Ty, to: Memory, from: Memory, count: usize) -> Result<()> {
    if is_trivial(vm, ty, |lifecycle| &lifecycle.copy) {
        to.copy_from(from, ty.size() * count);
        return Ok(());
    }
    make_each(vm, ty, to, count, |offset| copy(vm, ty, to.at(offset), from.at(offset), false))
}

fn copy(vm: Vm, ty: Ty, to: Memory, from: Memory, is_base: bool) -> Result<()> {
    match way(vm, ty, |lifecycle| &lifecycle.copy) {
        // The enclosing memberwise copy has taken the bytes.
        Way::Trivial => {}
        Way::Elements(element, count) => copy_all(vm, element, to, from, count)?,
        Way::Container(Container::String) => StdString(to).construct(StdString(from).bytes())?,
        Way::Container(Container::Vector(element)) => {
            Vector::at(vm, to, element)?.copy_from(Vector::at(vm, from, element)?)?
        }
        Way::Container(Container::BitVector) => {
            let source = BitVector::at(from)?;
            BitVector::at(to)?.construct(vm, source.length(), |index| source.get(index))?
        }
        Way::Vocabulary => by_vocabulary(vm, ty, |it| it.copy(vm, to, from))?,
        Way::Weak { is_copied: false } => to.zero(2 * WORD),
        Way::Weak { is_copied: true } => {
            cxx::availability()?;
            to.copy_from(from, 2 * WORD);
            // SAFETY: the source observes the block.
            unsafe { from.at(WORD).read::<Control>().observe() };
        }
        Way::Container(Container::SharedPtr(_)) => {
            to.copy_from(from, 2 * WORD);
            // SAFETY: the source has a use.
            unsafe { from.at(WORD).read::<Control>().retain() };
        }
        Way::Container(_) => return Err(refuse(ty, "copied", "it is the only owner of its object")),
        Way::Call(record, address) => call(vm, record, address, to, from)?,
        Way::Unavailable(reason) => return Err(refuse(ty, "copied", reason)),
        Way::Memberwise(record) => {
            // The source may be of a derived class, so its vtable pointers will not do.
            let pointers = if is_base { Vec::new() } else { original_pointers(vm, ty)? };
            if !is_base {
                to.copy_from(from, ty.size());
            }
            make_parts(vm, record, to, |part, offset, is_base| {
                copy(vm, part, to.at(offset), from.at(offset), is_base)
            })?;
            pointers.into_iter().for_each(|(offset, pointer)| to.at(offset).write(pointer));
        }
    }
    Ok(())
}

/// Copies onto a constructed value.
pub(crate) fn assign(vm: Vm, ty: Ty, to: Memory, from: Memory) -> Result<()> {
    match way(vm, ty, |lifecycle| &lifecycle.assign) {
        _ if to == from => {}
        Way::Trivial => to.copy_from(from, ty.size()),
        Way::Unavailable(_) if is_plain(vm, ty) => to.copy_from(from, ty.size()),
        Way::Unavailable(reason) => return Err(refuse(ty, "assigned", reason)),
        Way::Elements(element, count) => {
            (0..count).try_for_each(|index| {
                assign(vm, element, to.at(index * element.size()), from.at(index * element.size()))
            })?;
        }
        Way::Call(record, address) => call(vm, record, address, to, from)?,
        Way::Memberwise(record) => assign_parts(vm, record, to, from)?,
        Way::Weak { is_copied: false } => {}
        Way::Weak { is_copied: true } => destroy(vm, ty, to).and_then(|()| copy(vm, ty, to, from, false))?,
        Way::Container(_) | Way::Vocabulary => {
            let temporary = Storage::object(vm, ty, 0)?;
            copy_all(vm, ty, temporary.memory(), from, 1)?;
            move_assign(vm, ty, to, temporary.memory()).and(destroy(vm, ty, temporary.memory()))?;
        }
    }
    Ok(())
}

fn assign_parts(vm: Vm, record: &RecordType, to: Memory, from: Memory) -> Result<()> {
    for part in record.parts(vm) {
        let (to, from) = (to.at(part.offset), from.at(part.offset));
        match (part.bits, part.ty.as_record()) {
            (Some(bits), _) => to.copy_from(from, (usize::from(bits.shift) + usize::from(bits.width)).div_ceil(8)),
            // Field by field, since a base's padding may hold the derived class's members.
            (_, Some(base)) if part.is_base && is_plain(vm, part.ty) => assign_parts(vm, base, to, from)?,
            _ => assign(vm, part.ty, to, from)?,
        }
    }
    Ok(())
}

/// Moves a container's contents, leaving `from` empty. `to` holds nothing.
fn take_container(ty: Ty, container: Container, to: Memory, from: Memory) {
    if let Container::String = container {
        return StdString(to).take_from(StdString(from));
    }
    to.copy_from(from, ty.size());
    from.zero(ty.size());
}

/// Assigns from a temporary, which must still be destroyed.
pub(crate) fn move_assign(vm: Vm, ty: Ty, to: Memory, temporary: Memory) -> Result<()> {
    if let Some(vocabulary) = ty.vocabulary(vm).filter(|it| it.is_managed()) {
        return destroy(vm, ty, to).and(vocabulary.take(vm, to, temporary));
    }
    let Way::Container(container) = way(vm, ty, |lifecycle| &lifecycle.assign) else {
        return assign(vm, ty, to, temporary);
    };
    let destroyed = destroy(vm, ty, to);
    take_container(ty, container, to, temporary);
    destroyed
}

/// Constructs from a temporary, which must still be destroyed.
pub(crate) fn move_construct(vm: Vm, ty: Ty, to: Memory, temporary: Memory) -> Result<()> {
    if let Some(vocabulary) = ty.vocabulary(vm).filter(|it| it.is_managed()) {
        return vocabulary.take(vm, to, temporary);
    }
    let Way::Container(container) = way(vm, ty, |lifecycle| &lifecycle.copy) else {
        return copy_all(vm, ty, to, temporary, 1);
    };
    take_container(ty, container, to, temporary);
    Ok(())
}

/// Moves values to new memory, ending them at the old. A failure leaves them where they were.
pub(crate) fn relocate_all(vm: Vm, ty: Ty, to: Memory, from: Memory, count: usize) -> Result<()> {
    if is_plain(vm, ty) {
        return copy_all(vm, ty, to, from, count);
    }
    make_each(vm, ty, to, count, |offset| move_construct(vm, ty, to.at(offset), from.at(offset)))?;
    abandon(vm, ty, from, count);
    Ok(())
}

/// Ends a value, and leaves its memory.
pub(crate) fn destroy(vm: Vm, ty: Ty, this: Memory) -> Result<()> {
    match way(vm, ty, |lifecycle| &lifecycle.destroy) {
        Way::Elements(element, count) => destroy_all(vm, element, this, count),
        Way::Container(Container::String) => {
            StdString(this).destroy();
            Ok(())
        }
        Way::Container(Container::Vector(element)) => {
            let vector = Vector::at(vm, this, element)?;
            let destroyed = vector.truncate(0);
            vector.free_storage();
            destroyed
        }
        Way::Container(Container::BitVector) => BitVector::at(this).map(BitVector::destroy),
        Way::Weak { .. } => {
            cxx::availability()?;
            // SAFETY: this `weak_ptr` observes the block, and ends here.
            unsafe { this.at(WORD).read::<Control>().stop_observing() };
            Ok(())
        }
        Way::Container(Container::UniquePtr(target)) if !this.read::<Memory>().is_null() => {
            let object = this.read();
            this.write(Memory::NULL);
            Disposal::of_unique(vm, target).run(vm, object)
        }
        Way::Container(Container::SharedPtr(_)) => Disposal::Shared(this.at(WORD).read()).run(vm, Memory::NULL),
        Way::Trivial | Way::Container(_) => Ok(()),
        Way::Vocabulary => by_vocabulary(vm, ty, |it| it.destroy(vm, this)),
        Way::Call(record, address) => call(vm, record, address, this, Memory::NULL),
        Way::Unavailable(reason) => Err(refuse(ty, "destroyed", reason)),
        Way::Memberwise(record) => record
            .parts(vm)
            .iter()
            .rev()
            .filter(|part| is_compound(part.ty))
            .map(|part| destroy(vm, part.ty, this.at(part.offset)))
            .fold(Ok(()), Result::and),
    }
}

/// Goes on after a failure, and reports the first.
#[inline]
pub(crate) fn destroy_all(vm: Vm, ty: Ty, start: Memory, count: usize) -> Result<()> {
    if !needs_destroying(vm, ty) {
        return Ok(());
    }
    (0..count).rev().map(|index| destroy(vm, ty, start.at(index * ty.size()))).fold(Ok(()), Result::and)
}
