//! Enumerators that keep their type, so that an overload can tell them from integers.
//!
//! Each is a const handle to a boxed value. There is one for each type and value, so they compare and index as values do.

use std::cell::{OnceCell, RefCell};

use rustc_hash::FxHashSet;

use super::layer;
use crate::runtime::lua::{Registered, Result, Value, Vm};
use crate::runtime::objects::{Disposal, Handle, Storage, View};
use crate::runtime::types::{ByType, Ty};

#[derive(Default)]
pub(super) struct Enumerators {
    /// Weak values, by type and value.
    typed: OnceCell<Registered>,
    is_contested: ByType<bool>,
    /// Those of contested enums that a script has read as plain integers, by their types' numbers.
    read: RefCell<FxHashSet<(usize, Option<i64>)>>,
}

/// The enum and the value.
#[inline]
pub(crate) fn typed_enumerator(value: Value) -> Option<(Ty, i64)> {
    let view = Handle::of(value).filter(|handle| handle.view.is_boxed_value && !handle.is_released())?.view;
    Some((view.ty, view.ty.as_integer().filter(|integer| integer.enumeration.is_some())?.load(view.address)))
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
        let known = &layer(self).enumerators.is_contested;
        known.get(self, ty).filter(|known| *known).unwrap_or_else(|| {
            let is_listed = |module: &&'static crate::runtime::types::Module| {
                module.interface().contested_enums.iter().any(|id| std::ptr::eq(module.ctype(self, *id), ty))
            };
            known.set(self, ty, self.types().modules().iter().any(is_listed))
        })
    }

    pub fn note_enumerator_read(self, ty: Ty, value: i64) {
        if self.is_contested(ty) {
            let mut read = layer(self).enumerators.read.borrow_mut();
            read.insert((ty.number, Some(value)));
            // The choices that overloads remember were made without looking out for it.
            read.insert((ty.number, None)).then(|| self.types().note_change());
        }
    }

    /// With no value: any of this enum's.
    pub fn has_read_enumerator(self, ty: Ty, value: Option<i64>) -> bool {
        layer(self).enumerators.read.borrow().contains(&(ty.number, value))
    }
}
