//! The objects that a call has given to C. Their arguments root them.

use std::mem::MaybeUninit;

use super::input::Input;
use super::plan::{MAX_INPUTS, Plan};
use crate::runtime::lua::{Index, Vm};
use crate::runtime::objects::{Object, Use};
use crate::runtime::types::Memory;

/// As `ROOM`: any number of arguments. With fewer, each has its own place, so that all can stay in registers.
pub(super) const ANY: usize = MAX_INPUTS;

/// It has no destructor, which would keep it in memory. So its holder must [`clear`](Self::clear) it, and a panic pins
/// its objects.
pub(super) struct Lent<const ROOM: usize> {
    uses: [MaybeUninit<Option<Use>>; ROOM],
    count: usize,
}

impl<const ROOM: usize> Lent<ROOM> {
    #[inline(always)]
    pub fn new() -> Self {
        match ROOM {
            ANY => Lent { uses: [const { MaybeUninit::uninit() }; ROOM], count: 0 },
            _ => Lent { uses: [const { MaybeUninit::new(None) }; ROOM], count: 0 },
        }
    }

    /// Loads each argument into the frame, unless one is declined.
    ///
    /// # Safety
    /// The stack has all of the plan's arguments, and `ROOM` is their number or [`ANY`].
    #[inline(always)]
    pub unsafe fn load<const HANDLES: bool>(&mut self, vm: Vm, plan: &Plan, frame: Memory) -> bool {
        let mut load = always_inlined(
            #[inline(always)]
            |position: usize, input: &Input| {
                // SAFETY: the caller's promise.
                let value = unsafe { vm.present_value(position as Index + 1) };
                input.load::<HANDLES>(value, frame).map(|using| self.add(position, using)).is_some()
            },
        );
        if ROOM < ANY {
            let [first, second, third, ..] = &plan.inputs;
            return (ROOM < 1 || load(0, first)) && (ROOM < 2 || load(1, second)) && (ROOM < 3 || load(2, third));
        }
        // SAFETY: a plan with more arguments has the full level.
        for (position, input) in unsafe { plan.inputs.get_unchecked(..plan.arity) }.iter().enumerate() {
            if !load(position, input) {
                return false;
            }
        }
        true
    }

    /// Once for each argument at most.
    #[inline(always)]
    pub fn add(&mut self, position: usize, using: Option<Use>) {
        if ROOM < ANY {
            self.uses[position].write(using);
        } else if using.is_some() {
            self.uses[self.count].write(using);
            self.count += 1;
        }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        if ROOM < ANY { self.iter().next().is_none() } else { self.count == 0 }
    }

    #[inline(always)]
    fn length(&self) -> usize {
        if ROOM < ANY { ROOM } else { self.count.min(ROOM) }
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = &Use> {
        // SAFETY: these have been written.
        (0..self.length()).filter_map(|position| unsafe { self.uses[position].assume_init_ref() }.as_ref())
    }

    pub fn uses_of(&self, object: Object) -> u32 {
        self.iter().filter(|using| using.weak() == object.weak()).count() as u32
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        if ROOM < ANY {
            // SAFETY: all have been written.
            return self.uses.iter_mut().for_each(|using| drop(unsafe { using.assume_init_mut() }.take()));
        }
        while let Some(last) = self.count.checked_sub(1) {
            self.count = last;
            // SAFETY: it has been written, and is no longer counted.
            drop(unsafe { self.uses[last].assume_init_read() });
        }
    }
}

/// Only an argument may have the attribute.
#[inline(always)]
pub(super) fn always_inlined<F>(closure: F) -> F {
    closure
}
