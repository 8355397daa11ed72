//! The standard library's [`Vocabulary`], both ways. Each converts what it holds as any value is, so they nest.

use rhost_ffi::model::{IntegerKind, Special, Type};

use super::rank::{VOCABULARY, by_trial};
use super::{Scratch, is_lua_value, layer, rank, sequence_length, text};
use crate::runtime::lua::{Fault, Index, Result, Value, ValueKind, Vm};
use crate::runtime::objects::{Handle, StdString, WideString, lifecycle};
use crate::runtime::types::{Container, Memory, Tuple, Ty, Variant, Vocabulary};

const WORD: usize = size_of::<usize>();

/// The vocabulary of a class that Lua gets as a plain value, not as a handle.
#[inline]
pub(super) fn as_value(vm: Vm, ty: Ty) -> Option<Vocabulary> {
    ty.vocabulary(vm).filter(|it| !matches!(it, Vocabulary::Span { .. } | Vocabulary::Collection(_)) && !ty.is_shown())
}

/// Whether an `optional`, `variant` or `tuple` may hold an object that Lua could not take a copy of.
#[inline]
pub(crate) fn holds_uncopyable(vm: Vm, ty: Ty) -> bool {
    let is_uncopyable = |held: Ty| match held.as_record() {
        Some(_) if is_lua_value(vm, held) => holds_uncopyable(vm, held),
        Some(record) => matches!(record.lifecycle().copy, Special::Unavailable(_)),
        None => false,
    };
    match as_value(vm, ty) {
        Some(Vocabulary::Optional(held)) => is_uncopyable(held),
        Some(Vocabulary::Variant(variant)) => variant.alternatives(vm).any(is_uncopyable),
        Some(Vocabulary::Tuple(tuple)) => tuple.elements(vm).any(|(held, _)| is_uncopyable(held)),
        _ => false,
    }
}

/// Whether a table for a pointer to this class holds the one value, as for an `int *`, rather than being it.
pub(super) fn is_given_in_table(vm: Vm, ty: Ty) -> bool {
    match ty.container(vm) {
        Some(container) => {
            matches!(container, Container::String | Container::StringView) || container.is_smart_pointer()
        }
        None => as_value(vm, ty).is_some_and(|vocabulary| !matches!(vocabulary, Vocabulary::Tuple(_))),
    }
}

/// For a value that is no handle to the class itself.
pub(super) fn rank_vocabulary(vm: Vm, ty: Ty, vocabulary: Vocabulary, index: Index) -> Result<Option<u32>> {
    let value = vm.value(index);
    let found = match vocabulary {
        Vocabulary::Optional(_) | Vocabulary::Nothing | Vocabulary::Function(..) if value.is_nil() => Some(0),
        Vocabulary::Optional(held) | Vocabulary::Duration(held) => rank(vm, held, index)?,
        Vocabulary::Variant(variant) => choose(vm, variant, index)?.map(|(cost, ..)| cost),
        Vocabulary::Nothing => None,
        Vocabulary::Function(..) => (value.kind() == ValueKind::Function).then_some(0),
        Vocabulary::Path(_) => value.as_bytes().map(|_| 0),
        Vocabulary::WideString(_) | Vocabulary::WideStringView(_) => value.as_bytes().map(|_| 1),
        Vocabulary::Span { .. } => by_trial(vm, ty, index)?,
        Vocabulary::Tuple(_) | Vocabulary::Collection(_) if value.is_table() => by_trial(vm, ty, index)?,
        Vocabulary::Tuple(_) | Vocabulary::Collection(_) => None,
    };
    Ok(found.map(|cost| cost + VOCABULARY))
}

/// The alternative that suits the value best, as an overload would: its cost, position and type.
fn choose(vm: Vm, variant: Variant, index: Index) -> Result<Option<(u32, u8, Ty)>> {
    let mut best: Option<(u32, u8, Ty)> = None;
    for (position, ty) in (0..u8::MAX).zip(variant.alternatives(vm)) {
        if let Some(cost) = rank(vm, ty, index)?.filter(|cost| best.is_none_or(|(least, ..)| *cost < least)) {
            best = Some((cost, position, ty));
        }
    }
    Ok(best)
}

impl Scratch {
    /// For a value that is no handle to the class itself.
    pub(super) fn write_vocabulary(&self, ty: Ty, vocabulary: Vocabulary, index: Index, to: Memory) -> Result<()> {
        let (vm, value) = (self.vm, self.vm.value(index));
        let bytes = || value.as_bytes().ok_or_else(|| Fault::expected("a string", value));
        match vocabulary {
            Vocabulary::Optional(_) | Vocabulary::Nothing | Vocabulary::Function(..) if value.is_nil() => Ok(()),
            Vocabulary::Nothing => Err(Fault::expected("nil", value)),
            Vocabulary::Optional(held) => self.write(held, index, to).map(|()| to.at(held.size()).write(true)),
            Vocabulary::Variant(variant) => {
                let (_, position, held) =
                    choose(vm, variant, index)?.ok_or_else(|| Fault::expected(ty.name(), value))?;
                self.write(held, index, to).map(|()| to.at(variant.index_offset).write(position))
            }
            Vocabulary::Tuple(tuple) => self.write_tuple(ty, tuple, value, to),
            Vocabulary::Duration(count) => self.write(count, index, to),
            Vocabulary::WideString(unit) => WideString { at: to, unit }.construct(&text::encode_wide(unit, bytes()?)?),
            Vocabulary::WideStringView(unit) => {
                let encoded = text::encode_wide(unit, bytes()?)?;
                let start = self.lend_wide(&encoded)?;
                to.write([encoded.len() / unit, start.address()]);
                Ok(())
            }
            Vocabulary::Path(construct) => {
                let string = StdString(self.reserve(4 * WORD, WORD)?);
                string.construct(bytes()?)?;
                let made = lifecycle::call_piece(vm, ty, construct, to, string.0);
                string.destroy();
                made
            }
            Vocabulary::Function(..) if value.kind() == ValueKind::Function => {
                (layer(vm).outer.wrap_function)(ty, value, to)
            }
            Vocabulary::Function(..) => Err(Fault::expected(format_args!("a function ({})", ty.name()), value)),
            Vocabulary::Span { element, length } => self.write_span(ty, element, length, index, to),
            Vocabulary::Collection(collection) => self.write_collection(collection, value, to),
        }
    }

    /// A copy of some wide text, followed by a NUL.
    pub(super) fn lend_wide(&self, bytes: &[u8]) -> Result<Memory> {
        if self.is_lasting() {
            return self.lasting_text(bytes);
        }
        let word = self.vm.basic_type(&Type::Integer(IntegerKind::Long));
        self.allocate(word, bytes.len() / WORD + 2).inspect(|copy| copy.write_bytes(bytes))
    }

    fn write_tuple(&self, ty: Ty, tuple: Tuple, list: Value, to: Memory) -> Result<()> {
        let (vm, count) = (self.vm, tuple.elements(self.vm).len());
        if !list.is_table() {
            return Err(Fault::expected(format_args!("a table or a {}", ty.name()), list));
        }
        // An empty `optional` is a hole.
        let has_holes = tuple.elements(vm).any(|(element, _)| as_value(vm, element).is_some());
        let given = if has_holes { vm.raw_length(list).max(count) } else { sequence_length(vm, list)? };
        if given > count {
            return Err(Fault::new(format!("expected {count} elements, got {given}")));
        }
        self.descend(list, || {
            tuple.elements(vm).enumerate().try_for_each(|(position, (element, offset))| {
                let written = vm.tidily(|| self.write(element, vm.push_get(list, position as i64 + 1)?, to.at(offset)));
                written.map_err(|fault| {
                    tuple.elements(vm).take(position).for_each(|(made, at)| lifecycle::abandon(vm, made, to.at(at), 1));
                    fault.in_element(position)
                })
            })
        })
    }
}

/// Pushes a class that is [`as_value`]. `push_held` pushes each value that it holds, given its type and its offset.
pub(super) fn push_vocabulary(
    vm: Vm,
    ty: Ty,
    vocabulary: Vocabulary,
    from: Memory,
    push_held: &dyn Fn(Ty, usize) -> Result<()>,
) -> Result<()> {
    match vocabulary {
        Vocabulary::Optional(_) | Vocabulary::Variant(_) | Vocabulary::Nothing => {
            vocabulary.held(vm, from).map_or_else(|| vm.push_nil(), |held| push_held(held, 0))
        }
        Vocabulary::Tuple(tuple) => {
            let list = vm.push_table(tuple.elements(vm).len(), 0)?;
            tuple.elements(vm).enumerate().try_for_each(|(position, (element, offset))| {
                push_held(element, offset).map_err(|fault| fault.in_element(position))?;
                vm.pop_into(list, position as i64 + 1)
            })
        }
        Vocabulary::Duration(count) => push_held(count, 0),
        Vocabulary::WideString(unit) => text::push_wide(vm, unit, WideString { at: from, unit }.bytes()),
        Vocabulary::WideStringView(unit) => {
            text::push_wide(vm, unit, from.at(WORD).read::<Memory>().bytes(from.read::<usize>() * unit))
        }
        Vocabulary::Path(_) => vm.push(StdString(from).bytes()).map(drop),
        Vocabulary::Function(..) => (layer(vm).outer.unwrap_function)(vm, ty, from),
        Vocabulary::Span { .. } | Vocabulary::Collection(_) => super::push_copy_out(vm, ty, from, None),
    }
}

/// Pushes the contents of a string of any kind, and returns whether the handle is to one.
pub(crate) fn push_if_text(vm: Vm, handle: Handle) -> Result<bool> {
    let ty = handle.view.ty;
    let is_text = ty.is_string_class()
        || matches!(
            as_value(vm, ty),
            Some(Vocabulary::WideString(_) | Vocabulary::WideStringView(_) | Vocabulary::Path(_))
        );
    if is_text && handle.view.count().is_none() {
        super::push(vm, ty, handle.view.address).map(|()| true)
    } else {
        Ok(false)
    }
}
