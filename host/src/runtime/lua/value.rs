//! Naming Lua values, and reading them.

use std::ffi::{c_int, c_void};

use mlua::ffi::{self, lua_CFunction};

use super::{Registered, Result, Vm};

/// A position on the stack, always counted from the bottom.
pub(crate) type Index = c_int;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ValueKind {
    Nil,
    Boolean,
    LightUserdata,
    Number,
    String,
    Table,
    Function,
    Userdata,
    Thread,
}

impl ValueKind {
    /// From one of Lua's type codes.
    #[inline]
    pub(super) fn from_code(code: c_int) -> ValueKind {
        use ValueKind::*;
        const KINDS: [ValueKind; 9] = [Nil, Boolean, LightUserdata, Number, String, Table, Function, Userdata, Thread];
        KINDS[code.clamp(0, 8) as usize]
    }
}

/// A value that the collector does not manage.
#[derive(Clone, Copy)]
pub(crate) enum Immediate {
    Nil,
    Boolean(bool),
    Integer(i64),
    Float(f64),
    Light(*const c_void),
    Function(lua_CFunction),
}

impl Immediate {
    pub fn light<T>(pointer: *const T) -> Immediate {
        Immediate::Light(pointer.cast())
    }

    #[inline(always)]
    pub fn as_number(self) -> Option<f64> {
        match self {
            Immediate::Float(float) => Some(float),
            Immediate::Integer(integer) => Some(integer as f64),
            _ => None,
        }
    }
}

/// Whatever is in one slot of the stack; nil past the top.
#[derive(Clone, Copy)]
pub(crate) struct Value {
    pub vm: Vm,
    pub index: Index,
}

impl Value {
    #[inline]
    pub fn kind(self) -> ValueKind {
        self.vm.stack.kind(self.index)
    }

    pub fn type_name(self) -> &'static str {
        ["nil", "boolean", "userdata", "number", "string", "table", "function", "userdata", "thread"]
            [self.kind() as usize]
    }

    #[inline]
    pub fn is_nil(self) -> bool {
        self.kind() == ValueKind::Nil
    }

    #[inline]
    pub fn is_table(self) -> bool {
        self.kind() == ValueKind::Table
    }

    pub fn is_truthy(self) -> bool {
        !self.is_nil() && self.as_boolean() != Some(false)
    }

    /// Whether both are one table, function or userdata.
    pub fn is(self, other: Value) -> bool {
        self.identity() != 0 && self.identity() == other.identity()
    }

    /// Tells a table, function or userdata from every other that exists. Zero for any other value.
    pub fn identity(self) -> usize {
        let is_object = matches!(self.kind(), ValueKind::Table | ValueKind::Function | ValueKind::Userdata);
        // SAFETY: the slot holds a value.
        if is_object { unsafe { ffi::lua_topointer(self.vm.state(), self.index) as usize } } else { 0 }
    }

    /// A number or a boolean.
    #[inline(always)]
    pub fn as_immediate(self) -> Option<Immediate> {
        self.vm.stack.immediate(self.index)
    }

    #[inline]
    pub fn as_boolean(self) -> Option<bool> {
        if let Some(Immediate::Boolean(flag)) = self.as_immediate() { Some(flag) } else { None }
    }

    #[inline(always)]
    pub fn as_integer(self) -> Option<i64> {
        self.vm.stack.integer(self.index)
    }

    /// Only a float, never an integer.
    #[inline]
    pub fn as_float(self) -> Option<f64> {
        if let Some(Immediate::Float(float)) = self.as_immediate() { Some(float) } else { None }
    }

    #[inline(always)]
    pub fn as_number(self) -> Option<f64> {
        self.vm.stack.number(self.index)
    }

    pub fn as_light(self) -> Option<*mut c_void> {
        // SAFETY: the slot holds a value.
        (self.kind() == ValueKind::LightUserdata).then(|| unsafe { ffi::lua_touserdata(self.vm.state(), self.index) })
    }

    /// A string's bytes, which a NUL follows. They are good while the string is rooted.
    #[inline(always)]
    pub fn as_bytes<'a>(self) -> Option<&'a [u8]> {
        self.vm.stack.bytes(self.index)
    }

    pub fn as_str<'a>(self) -> Option<&'a str> {
        std::str::from_utf8(self.as_bytes()?).ok()
    }

    /// The [`identity`](Self::identity) of a full userdata's metatable, and its memory if it has one user value.
    #[inline(always)]
    pub fn as_userdata(self) -> Option<(usize, *mut c_void)> {
        self.vm.stack.userdata(self.index)
    }

    /// For a table.
    #[inline]
    pub fn has_metatable(self) -> bool {
        self.vm.stack.has_metatable(self.index)
    }
}

/// Something that can be put on the stack.
pub(crate) trait Push: Copy {
    fn push_onto(self, vm: Vm) -> Result<()>;
}

impl Push for Immediate {
    #[inline(always)]
    fn push_onto(self, vm: Vm) -> Result<()> {
        // SAFETY: there is room.
        vm.reserve(1).map(|()| unsafe { vm.stack.push_immediate(self) })
    }
}

impl Push for Value {
    #[inline(always)]
    fn push_onto(self, vm: Vm) -> Result<()> {
        debug_assert!(self.vm.state() == vm.state(), "a value is used on its own thread");
        // SAFETY: there is room.
        vm.reserve(1).map(|()| unsafe { vm.stack.push_copy(self.index) })
    }
}

impl Push for Registered {
    #[inline(always)]
    fn push_onto(self, vm: Vm) -> Result<()> {
        // SAFETY: there is room.
        vm.reserve(1).map(|()| unsafe { vm.stack.push_registered(self) })
    }
}

impl Push for i64 {
    #[inline(always)]
    fn push_onto(self, vm: Vm) -> Result<()> {
        Immediate::Integer(self).push_onto(vm)
    }
}

impl Push for bool {
    #[inline(always)]
    fn push_onto(self, vm: Vm) -> Result<()> {
        Immediate::Boolean(self).push_onto(vm)
    }
}

impl Push for &[u8] {
    #[inline]
    fn push_onto(self, vm: Vm) -> Result<()> {
        // SAFETY: Lua copies the bytes.
        vm.protect(0, |state| _ = unsafe { ffi::lua_pushlstring(state, self.as_ptr().cast(), self.len()) })
    }
}

impl Push for &str {
    #[inline]
    fn push_onto(self, vm: Vm) -> Result<()> {
        self.as_bytes().push_onto(vm)
    }
}

/// Nil for nothing.
impl<P: Push> Push for Option<P> {
    #[inline]
    fn push_onto(self, vm: Vm) -> Result<()> {
        self.map_or_else(|| Immediate::Nil.push_onto(vm), |value| value.push_onto(vm))
    }
}

/// What a script is about to do with the result of the running `__index`.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(lua_in_place), allow(dead_code))]
pub(crate) enum Lookup {
    /// `x:name(...)`
    Method,
    /// `n == x.name`, where `n` is a number.
    ComparedWithNumber,
    /// Anything else.
    Value,
    Unknown,
}
