//! Enumerators that keep their type, so that an overload can tell them from integers.
//!
//! Each is a const handle to a boxed value. There is one for each type and value, so they compare and index as values do.
//!
//! What C++ gives stays an integer, and Lua never consults a handle about `==` to one. So an enumerator that is read only to
//! be compared with a number is a number. No hook sees any other comparison, so it is inferred, for a warning: the
//! script has had one value in both forms, and has not shown that it tells them apart.

use std::cell::{Cell, OnceCell, RefCell};

use rustc_hash::{FxHashMap, FxHashSet};

use super::layer;
use crate::runtime::lua::{Lookup, Registered, Result, Value, Vm};
use crate::runtime::objects::{Disposal, Handle, Storage, View};
use crate::runtime::types::{ByType, Ty};

#[derive(Default)]
pub(super) struct Enumerators {
    /// Weak values, by type and value.
    typed: OnceCell<Registered>,
    is_contested: ByType<bool>,
    /// Those of contested enums that a script has read as plain integers, by their types' numbers.
    read: RefCell<FxHashSet<(usize, Option<i64>)>>,
    /// The enums of which it has read any enumerator as a plain integer.
    met: RefCell<FxHashSet<usize>>,
    /// Those that it has read with their types.
    read_typed: RefCell<FxHashSet<(usize, i64)>>,
    /// The last integer that C++ gave for each contested enum.
    given: RefCell<FxHashMap<usize, i64>>,
    doubt: RefCell<Option<Doubt>>,
    /// Whether a doubt will be settled when the state closes.
    is_watching: Cell<bool>,
}

/// A script may be about to compare the two forms of a value. What it does next can clear it.
struct Doubt {
    ty: Ty,
    value: i64,
    place: String,
    /// The typed form came second, and is cleared by any other use. An integer is cleared by reading a plain enumerator.
    is_typed: bool,
}

/// The enum and the value.
#[inline]
pub(crate) fn typed_enumerator(value: Value) -> Option<(Ty, i64)> {
    let view = Handle::of(value).filter(|handle| handle.view.is_boxed_value && !handle.is_released())?.view;
    let number = view.ty.as_integer().filter(|integer| integer.enumeration.is_some())?.load(view.address);
    layer(value.vm).enumerators.doubt.borrow_mut().take_if(|doubt| doubt.is_typed && doubt.value == number);
    Some((view.ty, number))
}

impl Vm {
    pub fn push_enumerator(self, ty: Ty, value: i64) -> Result<()> {
        let (cell, top) = (&layer(self).enumerators.typed, self.top());
        let all = match cell.get() {
            Some(all) => *all,
            None => {
                self.push_weak_table("v", 0).and_then(|_| self.pop_for_ever()).map(|made| *cell.get_or_init(|| made))?
            }
        };
        let key = self.value(self.push(&[ty.number.to_ne_bytes(), value.to_ne_bytes()].concat()[..])?);
        if self.push_raw(all, key)?.is_nil() {
            let storage = Storage::object(self, ty, 0)?;
            ty.as_integer().inspect(|integer| integer.store(storage.memory(), value));
            let boxed = self.push_made(storage, Disposal::Free).inspect(|boxed| boxed.make_internal())?;
            let view = View { is_boxed_value: true, is_const: true, is_part: true, ..boxed.view() };
            self.raw_set(all, key, self.push_part(view, boxed)?.value)?;
        }
        self.collapse(top + 1);
        Ok(())
    }

    /// Whether some overload takes this enum where another takes a number.
    pub fn is_contested(self, ty: Ty) -> bool {
        if ty.as_integer().is_none_or(|integer| integer.enumeration.is_none()) {
            return false;
        }
        let known = &layer(self).enumerators.is_contested;
        known.get(self, ty).filter(|known| *known).unwrap_or_else(|| {
            let is_listed = |module: &&'static crate::runtime::types::Module| {
                module.interface().contested_enums.iter().any(|id| std::ptr::eq(module.ctype(self, *id), ty))
            };
            known.set(self, ty, self.types().modules().iter().any(is_listed))
        })
    }

    pub fn has_met_enum(self, ty: Ty) -> bool {
        layer(self).enumerators.met.borrow().contains(&ty.number) || self.has_read_enumerator(ty, None)
    }

    pub fn note_enumerator_read(self, ty: Ty, value: i64) {
        layer(self).enumerators.met.borrow_mut().insert(ty.number);
        if self.is_contested(ty) {
            let mut read = layer(self).enumerators.read.borrow_mut();
            read.insert((ty.number, Some(value)));
            // The choices that overloads remember were made without looking out for it.
            read.insert((ty.number, None)).then(|| self.types().note_change());
        }
    }

    /// Pushes one that the script reads from its enum's table.
    pub fn read_typed_enumerator(self, ty: Ty, value: i64) -> Result<()> {
        let enumerators = &layer(self).enumerators;
        if self.lookup() == Lookup::ComparedWithNumber {
            enumerators.doubt.borrow_mut().take_if(|doubt| !doubt.is_typed);
            return self.push(value).map(drop);
        }
        enumerators.read_typed.borrow_mut().insert((ty.number, value));
        if enumerators.given.borrow().get(&ty.number) == Some(&value) {
            self.doubt(ty, value, true)?;
        }
        self.push_enumerator(ty, value)
    }

    /// C++ is giving the script this value, as an integer.
    pub fn note_enumerator_given(self, ty: Ty, value: i64) -> Result<()> {
        if !self.is_contested(ty) {
            return Ok(());
        }
        let enumerators = &layer(self).enumerators;
        self.settle_doubt();
        if enumerators.given.borrow_mut().insert(ty.number, value).is_none() {
            self.types().note_change();
        }
        let has_both = enumerators.read_typed.borrow().contains(&(ty.number, value));
        if has_both && !enumerators.read.borrow().contains(&(ty.number, None)) {
            self.doubt(ty, value, false)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn doubt(self, ty: Ty, value: i64, is_typed: bool) -> Result<()> {
        let (enumerators, place) = (&layer(self).enumerators, self.script_place().unwrap_or_default());
        enumerators.doubt.replace(Some(Doubt { ty, value, place, is_typed }));
        if enumerators.is_watching.replace(true) {
            return Ok(());
        }
        let (watcher, metatable) = (self.push_table(0, 0)?, self.push_table(0, 1)?);
        self.set_function(metatable, "__gc", |vm| {
            vm.settle_doubt();
            Ok(0)
        })?;
        self.set_metatable(watcher, metatable)?;
        self.pop();
        self.pop_for_ever().map(drop)
    }

    fn settle_doubt(self) {
        let enumerators = &layer(self).enumerators;
        let stands = |doubt: &Doubt| doubt.is_typed || !enumerators.read.borrow().contains(&(doubt.ty.number, None));
        if let Some(Doubt { ty, value, place, .. }) = enumerators.doubt.take().filter(stands)
            && let Some(enumeration) = ty.as_integer().and_then(|integer| integer.enumeration)
            && let Some((name, _)) = enumeration.enumerators.iter().find(|(_, known)| *known == value)
        {
            let table = enumeration.name.rsplit("::").next().unwrap_or_default();
            self.warn_once(format!(
                "{place}: {table}.{name} keeps its type, so it is never == to the integer that C++ gives. \
                 Compare with the plain {name} ({table}_{name} for an enum class), which is outside that table"
            ));
        }
    }

    /// Whether the script has this as an integer: from reading it, or lately from C++. With no value: any of this enum's.
    pub fn has_read_enumerator(self, ty: Ty, value: Option<i64>) -> bool {
        let enumerators = &layer(self).enumerators;
        enumerators.read.borrow().contains(&(ty.number, value))
            || enumerators.given.borrow().get(&ty.number).is_some_and(|given| value.is_none_or(|value| value == *given))
    }
}
