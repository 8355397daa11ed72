//! Why the running `__index` was called, from the instructions of the Lua function that called it.

use super::Stack;
use super::layout::LUA_CLOSURE;
use crate::runtime::lua::{Lookup, ValueKind};

const GET_TABLE: u32 = 12;
const GET_FIELD: u32 = 14;
const SELF: u32 = 20;
const EQUAL: u32 = 57;

/// The opcode, and the registers A and B.
fn decode(instruction: u32) -> (u32, usize, usize) {
    (instruction & 0x7f, (instruction >> 7 & 0xff) as usize, (instruction >> 16 & 0xff) as usize)
}

impl Stack {
    pub fn lookup(self) -> Lookup {
        // SAFETY: a running function has a frame beneath it, and every frame has its function.
        let caller = unsafe { &*(*(*self.0).frame).previous };
        // SAFETY: as above.
        if unsafe { (*caller.function).tag } != LUA_CLOSURE {
            return Lookup::Unknown;
        }
        // SAFETY: a Lua function that is calling has saved the address after its current instruction.
        let result = match decode(unsafe { *caller.next_instruction.sub(1) }) {
            (SELF, ..) => return Lookup::Method,
            (GET_TABLE | GET_FIELD, result, _) => result,
            _ => return Lookup::Value,
        };
        // SAFETY: a function does not end with one of those.
        match decode(unsafe { *caller.next_instruction }) {
            (EQUAL, one, other) if (one == result) != (other == result) => {
                // SAFETY: an instruction names only its function's registers, which follow the function itself.
                let operand = unsafe { *caller.function.add(1 + one + other - result) };
                if operand.kind() == ValueKind::Number { Lookup::ComparedWithNumber } else { Lookup::Value }
            }
            _ => Lookup::Value,
        }
    }
}
