//! Lua's own conversions between numbers and strings.

use mlua::ffi;

use super::{Immediate, Result, Value, Vm};

impl Value {
    /// The number that a string spells. Nothing for any other value.
    pub fn parsed_number(self) -> Option<Immediate> {
        self.as_bytes()?;
        let (state, mut is_integer, mut is_number) = (self.vm.state(), 0, 0);
        // SAFETY: the value is on the stack, and these neither change it nor raise.
        let (integer, float) = unsafe {
            (
                ffi::lua_tointegerx(state, self.index, &mut is_integer),
                ffi::lua_tonumberx(state, self.index, &mut is_number),
            )
        };
        (is_number != 0).then_some(if is_integer == 0 { Immediate::Float(float) } else { Immediate::Integer(integer) })
    }
}

impl Vm {
    /// Pushes a number or a string as a string.
    pub fn push_as_text(self, value: Value) -> Result<()> {
        self.push(value)?;
        // SAFETY: the one operand is converted where it is.
        self.protect(1, |state| _ = unsafe { ffi::lua_tolstring(state, -1, std::ptr::null_mut()) })
    }
}
