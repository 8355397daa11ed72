//! The frame on targets whose ABI is left to libffi: one slot for each argument, described by its own type.

use libffi::middle::Type;

use super::cif::Cif;
use super::convention::Convention;
use super::{Aggregate, Shape};

pub(super) fn lay_out(params: &[Shape], result: &Shape, named: Option<usize>) -> Result<Convention, String> {
    if named == Some(0) {
        return Err("only on x86-64 can rhost call a variadic function that has no named parameter".to_owned());
    }
    let slot_size = |shape: &Shape| (shape.layout().size as usize).max(1).next_multiple_of(16);
    let mut frame_size = slot_size(result);
    let mut arguments = Vec::new();
    for shape in params {
        arguments.push((describe(shape)?, frame_size));
        frame_size += slot_size(shape);
    }
    Ok(Convention {
        offsets: arguments.iter().map(|(_, offset)| *offset).collect(),
        result: 0,
        returned: 0,
        result_pointer: None,
        frame_size,
        moves: Vec::new(),
        direct: None,
        shallow: None,
        aligned: None,
        cif: Cif::new(arguments, named, describe(result)?)?,
    })
}

fn describe(shape: &Shape) -> Result<Type, String> {
    Ok(match *shape {
        Shape::Void => Type::void(),
        Shape::Integer { size: 1, is_signed: true } => Type::i8(),
        Shape::Integer { size: 1, .. } => Type::u8(),
        Shape::Integer { size: 2, is_signed: true } => Type::i16(),
        Shape::Integer { size: 2, .. } => Type::u16(),
        Shape::Integer { size: 4, is_signed: true } => Type::i32(),
        Shape::Integer { size: 4, .. } => Type::u32(),
        Shape::Integer { .. } => Type::u64(),
        Shape::Float => Type::f32(),
        Shape::Double => Type::f64(),
        Shape::Aggregate(ref aggregate) if is_plain(aggregate) => {
            Type::structure(aggregate.leaves.iter().map(|leaf| describe(&leaf.shape)).collect::<Result<Vec<_>, _>>()?)
        }
        _ => {
            return Err("only on x86-64 can rhost pass long double, C++ objects, unions, bit-fields, and packed or \
                        large structs by value"
                .to_owned());
        }
    })
}

/// Whether libffi would lay the leaves out where they are.
fn is_plain(aggregate: &Aggregate) -> bool {
    let (mut end, mut align) = (0u64, 1);
    for leaf in &aggregate.leaves {
        if leaf.is_bit_field || leaf.size != leaf.shape.layout().size || leaf.offset != end.next_multiple_of(leaf.size)
        {
            return false;
        }
        end = leaf.offset + leaf.size;
        align = align.max(leaf.size);
    }
    end > 0 && aggregate.layout.align == align && aggregate.layout.size == end.next_multiple_of(align)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::call::Leaf;
    use crate::model::Layout;

    #[repr(C)]
    struct Pair(i32, f64);

    extern "C" fn weigh(factor: i8, pair: Pair) -> f64 {
        f64::from(factor) * (f64::from(pair.0) + pair.1)
    }

    fn pair_shape(second_offset: u64) -> Shape {
        let leaf = |offset, size, shape| Leaf { offset, size, shape, is_bit_field: false, is_repeated: false };
        let leaves =
            vec![leaf(0, 4, Shape::Integer { size: 4, is_signed: true }), leaf(second_offset, 8, Shape::Double)];
        Shape::Aggregate(Aggregate { layout: Layout { size: 16, align: 8 }, leaves })
    }

    #[test]
    fn passes_a_plain_struct() {
        let params = [Shape::Integer { size: 1, is_signed: true }, pair_shape(8)];
        let convention = lay_out(&params, &Shape::Double, None).unwrap();
        let mut frame = [0u64; 8];
        frame[convention.offset(0) / 8] = -2i64 as u64;
        frame[convention.offset(1) / 8..][..2].copy_from_slice(&[3, 0.5f64.to_bits()]);
        // SAFETY: the frame is large enough and holds `weigh`'s arguments.
        unsafe { convention.call(weigh as *const _, frame.as_mut_ptr().cast()) };
        assert_eq!(f64::from_bits(frame[convention.result() / 8]), -7.0);
    }

    #[test]
    fn refuses_what_libffi_would_misplace() {
        assert!(lay_out(&[pair_shape(4)], &Shape::Void, None).is_err_and(|error| error.contains("only on x86-64")));
    }
}
