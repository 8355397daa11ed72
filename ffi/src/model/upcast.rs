//! C's two kinds of inheritance: a first member, and the same first fields.

use super::{Field, RecordId, Type, TypeId, Types};

/// How deeply unnamed members are compared.
const MAX_DEPTH: u32 = 8;

impl Types {
    /// How many first members lie between a `derived` and the `base` that it starts with. Having all of `base`'s fields
    /// at its start counts as one more.
    pub fn steps_to_start(&self, derived: RecordId, base: RecordId) -> Option<u32> {
        let first = |record: &RecordId| self.as_record(self[*record].fields.first().filter(|it| it.offset == 0)?.ty);
        let mut chain = std::iter::successors(Some(derived), first).zip(0..);
        chain.find_map(|(record, steps)| match record == base {
            true => Some(steps),
            false => self.has_first_fields(record, base, 0).then_some(steps + 1),
        })
    }

    fn has_first_fields(&self, derived: RecordId, base: RecordId, depth: u32) -> bool {
        let (derived, base) = (&self[derived], &self[base]);
        let is_same = |(own, other): (&Field, &Field)| {
            (&own.name, own.offset, own.bits) == (&other.name, other.offset, other.bits)
                && self.is_alike(own.ty, other.ty, depth)
        };
        (1..=derived.fields.len()).contains(&base.fields.len())
            && derived.layout.zip(base.layout).is_some_and(|(derived, base)| base.size <= derived.size)
            && derived.fields.iter().zip(&base.fields).all(is_same)
    }

    /// A macro that gives several structs their first fields gives each an unnamed union of its own.
    fn is_alike(&self, left: TypeId, right: TypeId, depth: u32) -> bool {
        match (self.resolve(left), self.resolve(right)) {
            (left, right) if left == right => true,
            _ if depth == MAX_DEPTH => false,
            (&Type::Pointer(left), &Type::Pointer(right)) => self.is_alike(left, right, depth + 1),
            (Type::Array { element: left, length }, Type::Array { element: right, length: other }) => {
                length == other && self.is_alike(*left, *right, depth + 1)
            }
            (&Type::Record(left), &Type::Record(right)) => {
                self[left].layout == self[right].layout && self.has_first_fields(left, right, depth + 1)
            }
            _ => false,
        }
    }
}
