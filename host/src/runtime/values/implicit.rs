//! C++'s implicit conversions: one constructor or conversion operator, tried only once all else has failed.
//!
//! A conversion is an ordinary call, whose result takes the place of the Lua value on the stack. So it lives, and keeps
//! what it points into, as any argument does. Whatever only ranks a value must therefore work on a copy of the slot.

use super::rank::CONVERSION;
use super::scratch::Entry;
use super::write::takes_table;
use super::{Scratch, layer};
use crate::runtime::lua::{Fault, Index, Result, Value, Vm};
use crate::runtime::objects::{Handle, Object, State};
use crate::runtime::types::{self, Memory, Ty};

/// Tables inside one another, each converted by a constructor.
const DEEPEST: u8 = 16;

/// The class that a constructor could make for a parameter of this type. A temporary binds to no other reference,
/// but a string does pass as a stream.
pub(crate) fn class_to_make(ty: Ty) -> Option<Ty> {
    let class = match ty.as_pointer() {
        Some(pointer) if pointer.is_value_reference() || is_input_stream(pointer.target) => pointer.target,
        Some(_) => return None,
        None => ty,
    };
    class.as_record().map(|_| class)
}

fn is_input_stream(ty: Ty) -> bool {
    ty.as_record().is_some_and(|record| record.definition().name == "std::istream")
}

fn may_convert(ty: Ty, value: Value) -> bool {
    let has_converters =
        |class: Ty| class.class().is_some_and(|class| class.is_deferred || !class.converters.is_empty());
    let is_object = Handle::of(value).is_some_and(|handle| handle.view.ty.class().is_some());
    let (blocked, depth) = layer(value.vm).converting.get();
    (is_object || class_to_make(ty).is_some_and(has_converters))
        && !value.is_nil()
        && value.index != blocked
        && depth < DEEPEST
}

/// Runs `step`, within which this value does not convert again.
fn in_one_step<R>(value: Value, step: impl FnOnce() -> R) -> R {
    let converting = &layer(value.vm).converting;
    let outer = converting.replace((value.index, converting.get().1 + 1));
    let outcome = step();
    converting.set(outer);
    outcome
}

/// Runs `step` with no implicit conversions at all.
pub(crate) fn without_conversions<R>(vm: Vm, step: impl FnOnce() -> R) -> R {
    let converting = &layer(vm).converting;
    let outer = converting.replace((0, DEEPEST));
    let outcome = step();
    converting.set(outer);
    outcome
}

/// A copy of a slot whose value may not convert may not either.
pub(super) fn with_copy<R>(value: Value, step: impl FnOnce(Index) -> Result<R>) -> Result<R> {
    let (vm, converting) = (value.vm, &layer(value.vm).converting);
    let (outer @ (blocked, depth), copy) = (converting.get(), vm.push(value)?);
    converting.set((if blocked == value.index { copy } else { blocked }, depth));
    let outcome = step(copy);
    converting.set(outer);
    outcome
}

#[inline]
pub(super) fn rank_conversion(ty: Ty, value: Value) -> Result<Option<u32>> {
    if !may_convert(ty, value) {
        return Ok(None);
    }
    let found = in_one_step(value, || (layer(value.vm).outer.find_conversion)(ty, value, false))?;
    Ok(found.map(|(cost, _)| CONVERSION + cost.min(CONVERSION / 128)))
}

/// Replaces the value by one that is a `ty`, and returns whether there is a way to.
pub(crate) fn convert_in_place(ty: Ty, value: Value, is_explicit: bool) -> Result<bool> {
    let vm = value.vm;
    if !may_convert(ty, value) {
        return Ok(false);
    }
    let Some((_, function)) = in_one_step(value, || (layer(vm).outer.find_conversion)(ty, value, is_explicit))? else {
        return Ok(false);
    };
    vm.call_with(function, &[value], 1)?;
    vm.replace(value.index);
    Ok(true)
}

impl Scratch {
    fn convert(&self, ty: Ty, index: Index) -> Result<bool> {
        let value = self.vm.value(index);
        if !convert_in_place(ty, value, false)? {
            return Ok(false);
        }
        self.with_details(|details| details.has_converted = true);
        if let Some(made) = Object::of(value).filter(|made| made.state() == State::Owned) {
            self.add(Entry::Converted(made.hold()?));
        }
        Ok(true)
    }

    /// After the value has been refused for this reason.
    #[cold]
    pub(super) fn write_converted(&self, ty: Ty, index: Index, to: Memory, refusal: Fault) -> Result<()> {
        let value = self.vm.value(index);
        let is_own = Handle::of(value).zip(class_to_make(ty).or(ty.as_pointer().map(|it| it.target)));
        let is_own = is_own.is_some_and(|(handle, class)| types::distance(self.vm, handle.view.ty, class).is_some());
        if refusal.is_raised() || is_own || !self.convert(ty, index)? {
            return Err(refusal);
        }
        to.zero(ty.size());
        in_one_step(value, || self.write(ty, index, to))
    }

    /// For a parameter that takes an object by address: one that a conversion makes is passed itself, with no copy.
    pub(super) fn lend_converted(&self, class: Ty, index: Index) -> Result<Option<Memory>> {
        let (vm, value) = (self.vm, self.vm.value(index));
        let has_converters = class.class().is_some_and(|it| !it.converters.is_empty());
        let is_direct = Handle::of(value).is_some() || value.is_table() && takes_table(vm, class)?;
        if !has_converters || is_direct || !self.convert(class, index)? {
            return Ok(None);
        }
        Handle::live(value)?.view.as_base(vm, class).map(|view| Some(view.address))
    }

    pub(super) fn has_converted(&self) -> bool {
        self.with_details(|details| details.has_converted)
    }

    /// A result may point into memory that a temporary only manages, where no search would find it.
    pub(super) fn keep_converted(&self, result: Object) -> Result<()> {
        let made = |entry: &Entry| if let Entry::Converted(held) = entry { Some(held.weak()) } else { None };
        let temporaries: Vec<_> = self.entries.borrow().iter().filter_map(made).collect();
        let vm = self.vm;
        temporaries
            .into_iter()
            .filter(|weak| *weak != result.weak())
            .try_for_each(|weak| vm.tidily(|| result.keep_alive(weak.push(vm)?)))
    }
}
