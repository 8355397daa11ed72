//! Recovers objects whose finalizers Lua could not call.
//!
//! Calling a finalizer fails when memory or the C stack has run out. Lua then only warns, and frees the root. So once
//! in each collection, as objects are made, the records are searched for any that have been without a root twice
//! running. Each gets a new root that nothing holds, and a later collection finalizes it as usual.
//!
//! A finalizer of the watch's own could fail too, so it learns of collections from a weak slot.

use super::roots::{self, LAST_EPOCH};
use crate::runtime::lua::{Result, Slots, Vm};

pub(super) struct Watch {
    /// Its one slot has something that nothing else holds.
    witness: Slots,
}

impl Default for Watch {
    fn default() -> Watch {
        Watch { witness: Slots::weak() }
    }
}

/// Does nothing unless there has been a collection since the last time. Returns whether it found a record with no root.
pub(super) fn inspect(vm: Vm) -> Result<bool> {
    let witness = &vm.objects().watch.witness;
    if witness.capacity() == 0 {
        witness.grow(vm)?;
    } else if witness.is_filled(vm, 0)? {
        return Ok(false);
    }
    witness.set(vm, 0, Some(vm.push_table(0, 0)?));
    vm.pop();
    let mut is_any_missing = false;
    for record in vm.objects().records.all().filter(|record| !record.is_released() || record.epoch() != LAST_EPOCH) {
        let is_missing = !roots::is_listed(vm, record)?;
        is_any_missing |= is_missing;
        if record.is_overdue.replace(is_missing) && is_missing {
            let _using = record.start_use();
            // An emergency collection calls no finalizers, so this one's may still come.
            vm.tidily(|| {
                roots::push_bearer(vm, record)?.map_or_else(|| roots::push_successor(vm, record, LAST_EPOCH), Ok)
            })?;
        }
    }
    Ok(is_any_missing)
}

impl Vm {
    /// Makes the count of objects true, if any has lost its finalizer.
    pub(super) fn catch_up(self) -> Result<()> {
        // One collection to be sure of it, and one for the new root.
        for _ in 0..2 {
            if !inspect(self)? || !self.collect_garbage()? {
                break;
            }
        }
        Ok(())
    }
}
