//! Remembers what was chosen for some arguments, by all that choosing looks at in them.

use std::cell::Cell;

use rhost_ffi::model::Role;

use super::Parameter;
use crate::runtime::lua::{Immediate, Index, Value, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::types::{Face, Ty};

const MAX_ARGUMENTS: Index = 7;
const OUTLINE_BITS: u32 = 18;
const REMEMBERED: usize = 8;

/// A one, then the [`outline`] of each argument.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Key(u128);

impl Key {
    /// For the whole stack.
    #[inline(always)]
    pub fn of_arguments(vm: Vm) -> Option<Key> {
        let (mut key, count) = (1, vm.top());
        if count > MAX_ARGUMENTS {
            return None;
        }
        for index in 1..count + 1 {
            // SAFETY: it is not past the top, which stays where it is.
            key = key << OUTLINE_BITS | outline(unsafe { vm.present_value(index) })? as u128;
        }
        Some(Key(key))
    }

    pub fn of(value: Value) -> Option<Key> {
        outline(value).map(|outline| Key(outline as u128))
    }
}

/// The latest choices, which hold for one generation of the types.
pub(super) struct Choices<T> {
    known: [Cell<Option<(Key, T)>>; REMEMBERED],
    generation: Cell<u32>,
    next: Cell<usize>,
}

impl<T> Default for Choices<T> {
    fn default() -> Self {
        Choices { known: [const { Cell::new(None) }; REMEMBERED], generation: Cell::new(0), next: Cell::new(0) }
    }
}

impl<T: Copy> Choices<T> {
    #[inline(always)]
    pub fn get(&self, vm: Vm, key: Key) -> Option<T> {
        for choice in &self.known {
            let (known, chosen) = choice.get()?;
            if known == key {
                return (self.generation.get() == vm.types().generation()).then_some(chosen);
            }
        }
        None
    }

    pub fn set(&self, vm: Vm, key: Key, chosen: T) {
        if self.generation.replace(vm.types().generation()) != vm.types().generation() {
            self.known.iter().for_each(|choice| choice.set(None));
            self.next.set(0);
        }
        self.known[self.next.replace((self.next.get() + 1) % REMEMBERED)].set(Some((key, chosen)));
    }
}

/// Which integer types a number fits: by its sign, and by whether it needs 7, 8, 15, 16, 31, 32 or more bits.
#[inline(always)]
fn range(integer: i64) -> usize {
    if (0..0x80).contains(&integer) {
        return 2;
    }
    let bits = (i64::BITS - (integer ^ integer >> 63).leading_zeros()).max(1) as usize;
    2 * (bits / 8 * 2 + usize::from(!bits.is_multiple_of(8))) + usize::from(integer < 0)
}

/// For an object of this type, or for the type itself.
#[inline(always)]
fn outline_of_type(ty: Ty, is_const: bool, is_object: bool) -> Option<usize> {
    let outline = 0x100 + 4 * ty.number + 2 * usize::from(is_object) + usize::from(is_const);
    (outline >> OUTLINE_BITS == 0).then_some(outline)
}

/// All that ranking looks at in a value, as a small number. Nothing if it may look at more.
#[inline(always)]
fn outline(value: Value) -> Option<usize> {
    if let Some(integer) = value.as_integer() {
        return Some(0x40 + range(integer));
    }
    match Handle::of(value) {
        Some(Handle { view, .. }) if view.count().is_none() => outline_of_type(view.ty, view.is_const, true),
        _ => outline_of_other(value.vm, value.index),
    }
}

#[inline(never)]
fn outline_of_other(vm: Vm, index: Index) -> Option<usize> {
    let value = vm.value(index);
    Some(match (value.as_immediate(), value.as_bytes()) {
        (Some(Immediate::Boolean(_)), _) => 1,
        (Some(Immediate::Float(float)), _) if float.abs() < 1e18 => match float as i64 {
            whole if whole as f64 == float => 0x80 + range(whole),
            _ => 2,
        },
        (_, Some(bytes @ [_, _, ..])) if bytes.len() <= 16 && bytes.iter().all(|byte| (1..0x80).contains(byte)) => 0x10,
        (_, Some(bytes)) => outline_of_text(bytes),
        _ if value.is_nil() => 3,
        _ => return outline_of_table(vm, index),
    })
}

/// A string may be one byte or one character, and may not suit a wide or a terminated one.
#[inline(never)]
fn outline_of_text(bytes: &[u8]) -> usize {
    let text = std::str::from_utf8(bytes);
    let traits =
        [bytes.len() == 1, text.is_ok_and(|it| it.chars().take(2).count() == 1), text.is_err(), bytes.contains(&0)];
    traits.iter().fold(1, |outline, is_so| 2 * outline + usize::from(*is_so))
}

#[inline(never)]
fn outline_of_table(vm: Vm, index: Index) -> Option<usize> {
    vm.type_behind(vm.value(index)).and_then(|named| outline_of_type(named.ty, named.is_const, false))
}

/// Whether every value of this one's [`outline`] suits a parameter alike.
pub(super) fn is_told_by_outline(parameter: &Parameter, value: Value) -> bool {
    let ty = parameter.element.as_pointer().map_or(parameter.element, |pointer| pointer.target);
    let is_name = value.as_bytes().is_some()
        && ty.as_integer().is_some_and(|it| it.enumeration.is_some() && it.face == Face::Number);
    let may_be_enumerator = value.as_integer().is_some() && value.vm.has_read_enumerator(ty, None);
    !is_name
        && !may_be_enumerator
        && !matches!(&parameter.model.role, Role::Custom(custom) if custom.typecheck.is_some())
}
