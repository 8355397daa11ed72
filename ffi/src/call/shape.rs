//! What a calling convention needs to know about a type.

use crate::model::{Bits, FloatKind, Layout, RecordKind, Type, TypeId, Types};

/// No ABI passes anything larger in registers, so larger aggregates need no leaves.
const LARGEST_IN_REGISTERS: u64 = 64;
/// A by-value argument is copied to the C stack.
const LARGEST_BY_VALUE: u64 = 1 << 20;

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Void,
    /// An integer or pointer of this many bytes. An argument is extended to fill its word; a result may not be.
    Integer {
        size: u8,
        is_signed: bool,
    },
    Float,
    Double,
    LongDouble,
    ComplexLongDouble,
    Aggregate(Aggregate),
    /// A C++ object that travels by address: the argument is a pointer, and the caller provides room for the result.
    Indirect,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Aggregate {
    pub layout: Layout,
    /// The scalars inside, unless it is too large for registers.
    pub leaves: Vec<Leaf>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Leaf {
    pub offset: u64,
    pub size: u64,
    /// Never an aggregate.
    pub shape: Shape,
    pub is_bit_field: bool,
    /// In an array element after the first, whose alignment gcc does not check.
    pub is_repeated: bool,
}

impl Shape {
    pub const POINTER: Shape = Shape::Integer { size: 8, is_signed: false };

    /// The error says why a value of this type cannot be passed.
    pub fn of(types: &Types, id: TypeId) -> Result<Shape, String> {
        let refuse = |why: &str| Err(format!("{} cannot be passed by value: {why}", types.spell(id)));
        match types.resolve(id) {
            Type::Record(record) if types[*record].passed_by_address => return Ok(Shape::Indirect),
            Type::Record(record) if types[*record].layout.is_none() => {
                return refuse(types[*record].opaque_reason.as_deref().unwrap_or("it is never defined"));
            }
            Type::Complex(FloatKind::LongDouble) => return Ok(Shape::ComplexLongDouble),
            _ => {}
        }
        if let Some(shape) = scalar(types, id)? {
            return Ok(shape);
        }
        // A typedef's alignment does not change how its type is passed.
        let Some(layout) = types.layout(types.strip(id)) else { return refuse("its size is unknown") };
        if layout.size > LARGEST_BY_VALUE {
            return refuse("it is too large for the stack");
        }
        let leaves = if layout.size <= LARGEST_IN_REGISTERS { leaves(types, id)? } else { Vec::new() };
        Ok(Shape::Aggregate(Aggregate { layout, leaves }))
    }

    pub(super) fn layout(&self) -> Layout {
        match self {
            Shape::Void => Layout { size: 0, align: 1 },
            Shape::Integer { size, .. } => Layout::scalar(u64::from(*size)),
            Shape::Float => Layout::scalar(4),
            Shape::Double | Shape::Indirect => Layout::scalar(8),
            Shape::LongDouble => Layout::scalar(16),
            Shape::ComplexLongDouble => Layout { size: 32, align: 16 },
            Shape::Aggregate(aggregate) => aggregate.layout,
        }
    }
}

/// Nothing for a type that has parts.
fn scalar(types: &Types, id: TypeId) -> Result<Option<Shape>, String> {
    let integer = |size: u64, is_signed| Shape::Integer { size: size as u8, is_signed };
    Ok(Some(match types.resolve(id) {
        Type::Void => Shape::Void,
        Type::Bool => integer(1, false),
        Type::Char => integer(1, std::ffi::c_char::MIN != 0),
        Type::Integer(kind) if kind.size() <= 8 => integer(kind.size(), kind.is_signed()),
        Type::Enum(id) if types[*id].underlying.size() <= 8 => {
            integer(types[*id].underlying.size(), types[*id].underlying.is_signed())
        }
        Type::Float(kind) => float(*kind)?,
        Type::Pointer(_) | Type::Reference(_) | Type::RvalueReference(_) | Type::NullPointer => Shape::POINTER,
        Type::Unsupported { name, reason, .. } => return Err(format!("{name} cannot be passed: {reason}")),
        Type::Function(_) => return Err("a function cannot be passed by value".to_owned()),
        _ => return Ok(None),
    }))
}

fn float(kind: FloatKind) -> Result<Shape, String> {
    match kind {
        FloatKind::Float => Ok(Shape::Float),
        FloatKind::Double => Ok(Shape::Double),
        FloatKind::LongDouble => Ok(Shape::LongDouble),
        FloatKind::Half | FloatKind::Quad => Err(format!("{} cannot be passed: Lua has no such number", kind.name())),
    }
}

fn leaves(types: &Types, id: TypeId) -> Result<Vec<Leaf>, String> {
    let size_of = |id| types.layout(id).map_or(0, |layout| layout.size);
    let mut found = Vec::new();
    let mut pending = vec![(id, 0, false)];
    // Unions of unions repeat their members exponentially often.
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some((id, offset, is_repeated)) = pending.pop() {
        if !seen.insert((id, offset, is_repeated)) {
            continue;
        }
        let leaf =
            |offset, shape: Shape| Leaf { offset, size: shape.layout().size, shape, is_bit_field: false, is_repeated };
        match types.resolve(id) {
            Type::Array { element, .. } => {
                let stride = size_of(*element).max(1);
                pending.extend(
                    (0..size_of(id) / stride).map(|at| (*element, offset + at * stride, is_repeated || at > 0)),
                );
            }
            Type::Complex(kind) => {
                found.extend([leaf(offset, float(*kind)?), leaf(offset + kind.size(), float(*kind)?)]);
            }
            Type::Record(record) => {
                let mut records = vec![(&types[*record], offset)];
                while let Some((record, offset)) = records.pop() {
                    records.extend(
                        record.bases.iter().map(|base| (&types[base.record], offset + base.offset.unwrap_or(0))),
                    );
                    for field in &record.fields {
                        match field.bits {
                            Some(bits) => {
                                found.extend(bit_field(leaf(offset + field.offset, Shape::POINTER), bits, record.kind))
                            }
                            None => pending.push((field.ty, offset + field.offset, is_repeated)),
                        }
                    }
                }
            }
            _ => match scalar(types, id)? {
                Some(shape) => found.push(leaf(offset, shape)),
                // `__int128` and member pointers are whole words.
                None => found.extend((0..size_of(id) / 8).map(|word| leaf(offset + 8 * word, Shape::POINTER))),
            },
        }
    }
    found.sort_by_key(|leaf| leaf.offset);
    Ok(found)
}

/// In a union, gcc takes a bit-field, even an empty one, for the smallest integer that holds it.
fn bit_field(word: Leaf, bits: Bits, within: RecordKind) -> Option<Leaf> {
    let size = (u64::from(bits.shift) + u64::from(bits.width)).div_ceil(8);
    match within {
        RecordKind::Union => Some(Leaf { size: size.next_power_of_two(), ..word }),
        _ => (bits.width > 0).then_some(Leaf { size, is_bit_field: true, ..word }),
    }
}
