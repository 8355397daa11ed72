//! Operators on enumerators that keep their type. They work as on integers, and flags of one enum combine to that enum.

use crate::runtime::lua::{Result, Value, Vm};
use crate::runtime::values::{scalar, typed_enumerator};

/// Pushes the result, and returns whether the operands are such. Lua gives a lone operand twice.
pub(super) fn apply(vm: Vm, name: &str) -> Result<bool> {
    let operands = [vm.value(1), vm.value(2)];
    let number = |value: Value| typed_enumerator(value).map(|(_, number)| number).or(scalar::exact_integer(value));
    let ([Some(left), Some(right)], types) =
        (operands.map(number), operands.map(|it| typed_enumerator(it).map(|(ty, _)| ty)))
    else {
        return Ok(false);
    };
    let (result, is_flags) = match name {
        "__lt" => return vm.push(left < right).map(|_| true),
        "__le" => return vm.push(left <= right).map(|_| true),
        "__band" => (left & right, true),
        "__bor" => (left | right, true),
        "__bxor" => (left ^ right, true),
        "__bnot" => (!left, true),
        "__add" => (left.wrapping_add(right), false),
        "__sub" => (left.wrapping_sub(right), false),
        "__mul" => (left.wrapping_mul(right), false),
        "__unm" => (left.wrapping_neg(), false),
        _ => return Ok(false),
    };
    match types {
        [Some(one), Some(other)] if is_flags && std::ptr::eq(one, other) => vm.push_enumerator(one, result)?,
        _ => _ = vm.push(result)?,
    }
    Ok(true)
}
