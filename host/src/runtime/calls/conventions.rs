//! What C's conventions say of an argument, where no directive does.

use rhost_ffi::model::lower_words;

use super::{Call, Parameter};
use crate::runtime::lua::{Fault, Result, Value};
use crate::runtime::objects::Handle;
use crate::runtime::types::{Memory, Pointer};
use crate::runtime::values::{check_token, scalar};

const COUNT_WORDS: [&str; 16] = [
    "n", "nb", "nr", "num", "number", "count", "cnt", "len", "length", "size", "sz", "max", "capacity", "nmemb",
    "nfds", "argc",
];

/// Going by its name, or by its type if it has none.
fn is_plainly_count(parameter: &Parameter) -> bool {
    let is_count = |word: &String| {
        let is_compound = ["len", "size", "count"].iter().any(|end| word.ends_with(end))
            || ["num", "max"].iter().any(|start| word.starts_with(start))
            || word.starts_with('n') && word.ends_with('s');
        is_compound || COUNT_WORDS.contains(&word.as_str())
    };
    parameter.ty.as_integer().is_some_and(|integer| match &parameter.model.name {
        Some(name) => lower_words(name).iter().any(is_count),
        None => usize::from(integer.size) == size_of::<usize>() && !integer.is_signed,
    })
}

impl Call<'_> {
    /// Whether the parameter is a `void *` that C may keep, as nothing says that it is a buffer or how long it must last.
    pub(super) fn is_context(&self, position: usize) -> bool {
        let (parameter, next) = (&self.parameters.list[position], self.parameters.list.get(position + 1));
        let is_described =
            parameter.is_buffer || parameter.is_passed_through || parameter.is_lasting || parameter.model.is_scoped;
        parameter.ty.as_pointer().is_some_and(|it| it.target.is_void() && !it.is_const && it.text.is_none())
            && !is_described
            && !next.is_some_and(is_plainly_count)
    }

    /// For one that has just been converted.
    pub(super) fn note_table(&mut self, position: usize, table: Value) {
        match self.parameters.list[position].ty.as_pointer() {
            Some(pointer) if pointer.target.is_void() => self.has_tokens = true,
            Some(_) if self.vm.raw_length(table) == 0 && !self.is_counted_as_empty(position) => {
                self.scratch.expect_element(self.slot(position).read());
            }
            _ => {}
        }
    }

    /// Whether C has been told that the array at `position` has no elements.
    fn is_counted_as_empty(&self, position: usize) -> bool {
        let list = &self.parameters.list;
        let is_zero =
            |count: &Parameter| count.argument.is_some_and(|at| scalar::exact_integer(self.vm.value(at)) == Some(0));
        match list[position].model.counted_by {
            Some(count) => list.get(count as usize).is_some_and(is_zero),
            None => {
                let mut neighbours = [position.wrapping_sub(1), position + 1].into_iter().filter_map(|at| list.get(at));
                neighbours.any(|neighbour| is_zero(neighbour) && is_plainly_count(neighbour))
            }
        }
    }

    pub(super) fn check_tokens(&self) -> Result<()> {
        self.parameters.list.iter().try_for_each(|parameter| {
            let table = parameter.argument.map(|index| self.vm.value(index)).filter(|value| value.is_table());
            table.map_or(Ok(()), check_token).map_err(|fault| self.callable.blame(parameter, fault))
        })
    }

    /// As `va_copy`, so that a callback can pass its list on more than once.
    pub(super) fn copy_va_list(&self, pointer: &Pointer, value: Value) -> Result<Memory> {
        let list = Handle::of(value).filter(|handle| std::ptr::eq(handle.view.ty, pointer.target));
        let list =
            list.ok_or_else(|| Fault::expected("a va_list, which only C can make and give to a callback", value))?;
        list.check()?;
        let copy = self.scratch.reserve(pointer.target.size(), 16)?;
        copy.copy_from(list.view.address, pointer.target.size());
        Ok(copy)
    }
}
