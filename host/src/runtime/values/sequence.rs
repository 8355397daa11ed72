//! Tables as C arrays.

use rhost_ffi::model::FloatKind;

use super::{Scratch, scalar};
use crate::runtime::lua::{Fault, Result, Value, Vm, describe};
use crate::runtime::objects::lifecycle;
use crate::runtime::types::{Kind, Memory, Ty};

/// The most elements that go to or from a table. Such a table takes 4 GB, so more is surely a mistake.
pub(crate) const MAX_ELEMENTS: usize = 1 << 28;

/// The length of a table that must be a sequence and nothing else.
#[inline]
pub(crate) fn sequence_length(vm: Vm, table: Value) -> Result<usize> {
    if table.has_metatable() {
        return measured_length(vm, table);
    }
    let length = vm.raw_length(table);
    if !vm.is_plain_list(table, length) {
        check_keys(vm, table, length)?;
    }
    Ok(length)
}

fn measured_length(vm: Vm, table: Value) -> Result<usize> {
    vm.push_length(table)?;
    let length = scalar::exact_integer(vm.peek()).and_then(|length| usize::try_from(length).ok());
    let length = length.filter(|length| *length <= MAX_ELEMENTS);
    let length = length.ok_or_else(|| Fault::expected(format_args!("a length from 0 to {MAX_ELEMENTS}"), vm.peek()))?;
    vm.pop();
    Ok(length)
}

fn check_keys(vm: Vm, table: Value, length: usize) -> Result<()> {
    vm.for_each(table, |key, value| match (key, key.as_integer()) {
        (_, Some(position)) if (1..=length as i64).contains(&position) => Ok(()),
        (_, Some(position)) if position > 0 => Err(hole().in_element(length)),
        // What `table.pack` adds.
        (key, _) if key.as_str() == Some("n") && value.as_integer() == Some(length as i64) => Ok(()),
        (key, _) => Err(Fault::new(format!("expected a list, got a table with the key {}", describe(key)))),
    })
}

fn hole() -> Fault {
    Fault::new("expected an element, got nil: the table has a hole")
}

/// Converts leading elements that are plain numbers or booleans, with none of them on the stack. Returns how many.
fn write_immediates(element: Ty, table: Value, to: Memory, count: usize) -> usize {
    let (vm, stride) = (table.vm, element.size());
    match element.kind {
        // Apart from the rest, so that the loop over the commonest type has no dispatch in it.
        Kind::Float(FloatKind::Double) => vm.read_floats(table, count, |index, number| to.at(index * 8).write(number)),
        _ => vm.read_immediates(table, count, |index, value| scalar::try_write(element, value, to.at(index * stride))),
    }
}

impl Scratch {
    /// Constructs the first `count` elements of `table` in zeroed memory.
    pub fn write_elements(&self, element: Ty, table: Value, to: Memory, count: usize) -> Result<()> {
        let (vm, stride) = (self.vm, element.size());
        let done = write_immediates(element, table, to, count);
        if done == count {
            return Ok(());
        }
        let write = |position: usize| {
            let index = vm.push_get(table, position as i64 + 1)?;
            if vm.peek().is_nil() {
                return Err(hole());
            }
            self.write(element, index, to.at(position * stride))?;
            vm.truncate(index - 1);
            Ok(())
        };
        self.descend(table, || {
            (done..count).try_for_each(|position| {
                write(position).map_err(|fault| {
                    lifecycle::abandon(vm, element, to, position);
                    fault.in_element(position)
                })
            })
        })
    }
}
