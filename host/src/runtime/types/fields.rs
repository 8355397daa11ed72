//! The fields of a record that a script can see.

use rhost_ffi::model::{Bits, FieldArray, FieldLength, Form, Member, VisibleField, keyword_behind, lower_words};

use super::{Integer, RecordType, Source, Text, Ty};
use crate::runtime::lua::{Registered, Result, Vm};

#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub name: &'static str,
    /// The name as a Lua string.
    pub key: Registered,
    /// The Lua keyword that it is named in C.
    keyword: Option<Registered>,
    pub ty: Ty,
    pub counted: Option<&'static Counted>,
    /// For a string that no `%field` describes.
    pub likely_count: Option<&'static LikelyCount>,
    pub offset: usize,
    pub bits: Option<Bits>,
    pub is_const: bool,
    /// Const or `%immutable`.
    pub is_read_only: bool,
    /// The base class that `offset` is within, for an inherited field.
    pub base: Option<Ty>,
    /// It shares memory with an earlier field, as in a union, so it has no position in a table.
    pub is_alternative: bool,
    /// It shares memory with another field, so it may not hold a value of its type.
    pub is_overlapped: bool,
}

/// An array whose length `%field` gives.
pub(crate) struct Counted {
    pub count: Count,
    /// A Lua string, not a handle.
    pub is_bytes: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Count {
    Terminator,
    Constant(usize),
    Field { integer: &'static Integer, offset: usize, bits: Option<Bits> },
}

/// A field whose name says that it is the length of another.
pub(crate) struct LikelyCount {
    pub name: &'static str,
    pub integer: &'static Integer,
    pub offset: usize,
}

/// `data_len` for `data`; or `len` just beside a field whose name says only that it holds bytes.
fn is_named_as_count(count: &str, string: &str, is_beside: bool, is_const: bool) -> bool {
    const BYTES: [&str; 11] = ["base", "buf", "buffer", "bytes", "data", "ptr", "s", "str", "string", "text", "value"];
    let (count, string) = (lower_words(count).concat(), lower_words(string).concat());
    let is_bare = is_beside && BYTES.contains(&string.as_str());
    // The size of what can be written to is more often its room.
    let word = count.strip_prefix(&string).or(is_bare.then_some(&count));
    matches!(word, Some("len" | "length")) || is_const && word == Some("size")
}

fn mark_likely_counts(vm: Vm, fields: &mut [Field]) {
    for position in 0..fields.len() {
        let field = fields[position];
        let Some(pointer) = field.ty.as_pointer().filter(|it| it.text == Some(Text::Bytes) && !field.is_overlapped)
        else {
            continue;
        };
        let likely = fields.iter().enumerate().find_map(|(at, other)| {
            let integer = other.ty.as_integer().filter(|_| other.bits.is_none() && !other.is_overlapped)?;
            let is_count = is_named_as_count(other.name, field.name, at.abs_diff(position) == 1, pointer.is_const);
            is_count.then_some(LikelyCount { name: other.name, integer, offset: other.offset })
        });
        fields[position].likely_count = likely.map(|likely| vm.runtime.keep(likely));
    }
}

fn import_counted(vm: Vm, source: Source, array: &FieldArray) -> Option<&'static Counted> {
    let count = match array.length {
        FieldLength::Terminator => Count::Terminator,
        FieldLength::Constant(count) => Count::Constant(count as usize),
        FieldLength::Field { ty, offset, bits } => {
            Count::Field { integer: source.module.ctype(vm, ty).as_integer()?, offset: offset as usize, bits }
        }
    };
    Some(vm.runtime.keep(Counted { count, is_bytes: array.is_bytes }))
}

fn import_field(vm: Vm, source: Source, name: &'static str, field: &VisibleField) -> Result<Field> {
    let qualified = vm.import_type(source.module, field.ty);
    let counted = field.array.as_ref().and_then(|array| import_counted(vm, source, array));
    let ty = vm.formed_type(qualified.ty, if counted.is_some() { Form::Handle } else { field.form });
    let register = |name: &str| vm.push(name).and_then(|_| vm.pop_for_ever());
    Ok(Field {
        name,
        key: register(name)?,
        keyword: keyword_behind(name).map(register).transpose()?,
        ty: vm.callback_type(ty, None, field.unwinds),
        counted,
        likely_count: None,
        offset: field.offset as usize,
        bits: field.bits,
        is_const: qualified.is_const,
        is_read_only: field.is_immutable || qualified.is_const,
        base: None,
        is_alternative: false,
        is_overlapped: false,
    })
}

impl Field {
    pub fn is_called(&self, name: &str) -> bool {
        self.name == name || self.keyword.is_some() && keyword_behind(self.name) == Some(name)
    }

    pub fn uncounted(&self) -> Field {
        Field { counted: None, ..*self }
    }

    /// Its key in a script's table.
    #[inline]
    pub fn key_in(&self, table: crate::runtime::lua::Value) -> Result<Registered> {
        Ok(match self.keyword {
            Some(keyword) if table.vm.has_raw(table, keyword)? => keyword,
            _ => self.key,
        })
    }

    fn bit_range(&self) -> std::ops::Range<u128> {
        let start = 8 * self.offset as u128 + self.bits.map_or(0, |bits| u128::from(bits.shift));
        start..start + self.bits.map_or(8 * self.ty.size() as u128, |bits| u128::from(bits.width))
    }
}

/// Marks the fields that share memory. An interface may list them in any order.
fn mark_overlaps(fields: &mut [Field]) {
    let mut end = 0;
    for position in 0..fields.len() {
        let bits = fields[position].bit_range();
        let (earlier, [field, ..]) = fields.split_at_mut(position) else { break };
        let overlaps = |other: &&mut Field| other.bit_range().start < bits.end && bits.start < other.bit_range().end;
        for other in earlier.iter_mut().take_while(|_| bits.start < end).filter(overlaps) {
            (other.is_overlapped, field.is_overlapped, field.is_alternative) = (true, true, true);
        }
        end = end.max(bits.end);
    }
}

impl RecordType {
    /// The visible fields, those of base classes first.
    pub fn fields(&self, vm: Vm) -> Result<&'static [Field]> {
        if let Some(fields) = self.fields.get() {
            return Ok(fields);
        }
        let mut own = self.own_fields(vm)?;
        mark_overlaps(&mut own);
        mark_likely_counts(vm, &mut own);
        let mut fields: Vec<Field> = Vec::new();
        for base in self.bases(vm).iter().filter(|base| base.model.is_public) {
            for field in base.ty.as_record().map_or(Ok(&[][..]), |record| record.fields(vm))? {
                if own.iter().chain(&fields).all(|known| known.name != field.name) {
                    fields.push(Field { base: field.base.or(Some(base.ty)), ..*field });
                }
            }
        }
        fields.append(&mut own);
        let fields = vm.runtime.keep(fields);
        self.fields.set(Some(fields));
        Ok(fields)
    }

    fn own_fields(&self, vm: Vm) -> Result<Vec<Field>> {
        let mut fields: Vec<Field> = Vec::new();
        for source in self.sources() {
            let from_other_modules = fields.len();
            for (name, member) in source.class().iter().flat_map(|class| &class.members) {
                if let Member::Field(field) = member
                    && fields[..from_other_modules].iter().all(|known| known.name != name)
                {
                    fields.push(import_field(vm, source, name, field)?);
                }
            }
        }
        // A pair is of no use without its two fields, whether or not it has a `%template`.
        if fields.is_empty() && self.definition().name.starts_with("std::pair<") {
            for field in &self.definition().fields {
                let visible = VisibleField { ty: field.ty, offset: field.offset, ..VisibleField::default() };
                fields.push(import_field(vm, self.source(), field.name.as_deref().unwrap_or_default(), &visible)?);
            }
        }
        Ok(fields)
    }

    pub(super) fn has_pointers(&self, vm: Vm) -> bool {
        if self.has_pointers.get().is_none() {
            let in_fields =
                || self.fields(vm).ok().is_none_or(|fields| fields.iter().any(|field| field.ty.has_pointers(vm)));
            self.has_pointers.set(Some(self.container(vm).is_some() || in_fields()));
        }
        self.has_pointers.get() == Some(true)
    }

    /// Whether the class itself has a member of this name.
    pub fn declares(&self, name: &str) -> bool {
        self.class().is_some_and(|class| class.members.iter().any(|(known, _)| known == name))
    }

    /// Every name that an object has, sorted.
    pub fn member_names(&self, vm: Vm) -> Vec<&'static str> {
        let mut names = Vec::new();
        for class in self.sources().into_iter().filter_map(Source::class) {
            names.extend(class.members.iter().map(|(name, _)| name).chain(class.statics.keys()).map(String::as_str));
        }
        for base in self.bases(vm).iter().filter(|base| base.model.is_public) {
            names.extend(base.ty.as_record().into_iter().flat_map(|record| record.member_names(vm)));
        }
        names.sort_unstable();
        names.dedup();
        names
    }
}
