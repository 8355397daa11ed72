//! Lua values as MessagePack. A handle goes as its table form; a string is `str` if it is UTF-8, else `bin`.

use std::ffi::c_int;

use rmpv::Value as Packed;

use crate::runtime::lua::{Fault, Immediate, Result, Value, ValueKind, Vm, describe};
use crate::runtime::objects::Handle;
use crate::runtime::values::{self, MAX_DEPTH};

/// Tables that share their parts can stand for exponentially many values.
const MAX_VALUES: usize = 1 << 26;
/// What one packed value is taken to cost against the script's memory limit.
const VALUE_SIZE: usize = size_of::<Packed>();
const CHARGE_STEP: usize = 1 << 16;

pub(super) fn pack(vm: Vm) -> Result<c_int> {
    let mut bytes = Vec::new();
    rmpv::encode::write_value(&mut bytes, &to_packed(vm, vm.value(1))?).map_err(|error| error.to_string())?;
    vm.push(&bytes[..]).map(|_| 1)
}

pub(super) fn unpack(vm: Vm) -> Result<c_int> {
    let mut bytes = vm.value(1).as_bytes().ok_or_else(|| Fault::expected("a string", vm.value(1)))?;
    // The decoder counts each level twice.
    let packed = rmpv::decode::read_value_with_max_depth(&mut bytes, 2 * MAX_DEPTH + 4);
    let packed = packed.map_err(|error| match error {
        rmpv::decode::Error::DepthLimitExceeded => format!("this MessagePack is nested more than {MAX_DEPTH} deep"),
        _ => "this is not whole MessagePack: it ends in the middle of a value".to_owned(),
    })?;
    if !bytes.is_empty() {
        return Err(Fault::new(format!("{} bytes follow the MessagePack value", bytes.len())));
    }
    push_packed(vm, &packed, 0).map(|()| 1)
}

struct Packer {
    vm: Vm,
    /// The tables being packed, outermost first.
    path: Vec<Value>,
    size: usize,
    charged: usize,
}

impl Drop for Packer {
    fn drop(&mut self) {
        self.vm.refund(self.charged);
    }
}

/// `value` is on the stack.
pub(in crate::runtime) fn to_packed(vm: Vm, value: Value) -> Result<Packed> {
    Packer { vm, path: Vec::new(), size: 0, charged: 0 }.value(value)
}

impl Packer {
    fn account_for(&mut self, value: Value) -> Result<()> {
        self.size += VALUE_SIZE + value.as_bytes().map_or(0, <[u8]>::len);
        if self.size > MAX_VALUES * VALUE_SIZE {
            return Err(Fault::new("the value is too large to pack"));
        }
        if self.size - self.charged >= CHARGE_STEP {
            self.vm.charge(self.size - self.charged)?;
            self.charged = self.size;
        }
        Ok(())
    }

    fn value(&mut self, value: Value) -> Result<Packed> {
        self.account_for(value)?;
        Ok(match value.kind() {
            ValueKind::Nil => Packed::Nil,
            ValueKind::Boolean => Packed::Boolean(value.is_truthy()),
            ValueKind::Number => {
                value.as_integer().map_or_else(|| Packed::F64(value.as_float().unwrap_or_default()), Packed::from)
            }
            ValueKind::String => {
                value.as_str().map_or_else(|| Packed::from(value.as_bytes().unwrap_or_default()), Packed::from)
            }
            ValueKind::Table => self.table(value)?,
            // Within a struct, a handle is a pointer, which means nothing in another process.
            _ if Handle::of(value).is_some() && self.path.iter().all(|outer| outer.is_table()) => {
                values::push_plain(self.vm, Handle::live(value)?)?;
                self.path.push(value);
                let packed = self.value(self.vm.peek())?;
                self.path.pop();
                self.vm.pop();
                packed
            }
            _ => return Err(Fault::new(format!("a {} has no MessagePack form", describe(value)))),
        })
    }

    /// A sequence is an array, the empty table too. A map's keys are sorted, so that equal tables give equal bytes.
    fn table(&mut self, table: Value) -> Result<Packed> {
        let vm = self.vm;
        if self.path.iter().any(|outer| outer.is(table)) {
            return Err(Fault::new("the table contains itself: a cycle has no MessagePack form"));
        }
        if self.path.len() >= MAX_DEPTH {
            return Err(Fault::new(format!("tables are nested more than {MAX_DEPTH} deep")));
        }
        self.path.push(table);
        let mut entries = Vec::new();
        vm.for_each(table, |key, value| {
            let value = self.value(value).map_err(|fault| match key.as_integer().filter(|position| *position > 0) {
                Some(position) => fault.in_element(position as usize - 1),
                None => fault.in_field(key.as_str().unwrap_or("?")),
            })?;
            entries.push((self.value(key)?, value));
            Ok(())
        })?;
        self.path.pop();
        entries.sort_by(|(a, _), (b, _)| (a.as_i64(), a.as_slice()).cmp(&(b.as_i64(), b.as_slice())));
        let is_sequence = entries.iter().zip(1..).all(|((key, _), position)| key.as_i64() == Some(position));
        Ok(if is_sequence {
            Packed::Array(entries.into_iter().map(|(_, value)| value).collect())
        } else {
            Packed::Map(entries)
        })
    }
}

pub(in crate::runtime) fn push_packed(vm: Vm, packed: &Packed, depth: usize) -> Result<()> {
    if depth > MAX_DEPTH {
        return Err(Fault::new(format!("the value is nested more than {MAX_DEPTH} deep")));
    }
    let value = match packed {
        Packed::Nil => Immediate::Nil,
        Packed::Boolean(flag) => Immediate::Boolean(*flag),
        Packed::Integer(integer) => {
            Immediate::Integer(integer.as_i64().unwrap_or_else(|| integer.as_u64().unwrap_or_default() as i64))
        }
        Packed::F32(float) => Immediate::Float((*float).into()),
        Packed::F64(float) => Immediate::Float(*float),
        Packed::String(text) => return vm.push(text.as_bytes()).map(drop),
        Packed::Binary(bytes) => return vm.push(&bytes[..]).map(drop),
        Packed::Array(elements) => {
            let table = vm.push_table(elements.len(), 0)?;
            return elements.iter().enumerate().try_for_each(|(index, element)| {
                push_packed(vm, element, depth + 1).map_err(|fault| fault.in_element(index))?;
                vm.pop_into(table, Immediate::Integer(index as i64 + 1))
            });
        }
        Packed::Map(entries) => {
            let table = vm.push_table(0, entries.len())?;
            return entries.iter().try_for_each(|(key, value)| {
                push_packed(vm, key, depth + 1)?;
                let key = vm.peek();
                if key.is_nil() || key.as_float().is_some_and(f64::is_nan) {
                    return Err(Fault::expected("a key that a table can have", key));
                }
                push_packed(vm, value, depth + 1)?;
                vm.pop_into(table, key).map(|()| vm.pop())
            });
        }
        Packed::Ext(kind, _) => {
            return Err(Fault::new(format!("the MessagePack extension type {kind} has no Lua form")));
        }
    };
    vm.push(value).map(drop)
}
