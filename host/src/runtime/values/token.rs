//! Lua tables and functions as `void *`. C gets an address that stands for the value, and gives the value back.

use rhost_ffi::model::Type;

use super::layer;
use crate::runtime::lua::{Fault, Registered, Result, Value, Vm};
use crate::runtime::objects::{Disposal, Object, State, View};
use crate::runtime::types::Memory;

/// Zeroed bytes at the address, in case C looks there.
const SIZE: usize = 16;

/// How long a closure or token lives.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Lifetime {
    /// Until the VM closes.
    Permanent,
    /// As long as its handle or its Lua value is reachable.
    WithHandle,
}

/// One value has one address, for as long as its token lives.
pub(crate) fn push_token(value: Value, lifetime: Lifetime) -> Result<Object> {
    let (vm, tokens) = (value.vm, tokens(value.vm)?);
    let known = vm.push_raw(tokens, value)?;
    let token = match Object::of(known).filter(|known| known.state() != State::Released) {
        // As a look-up, in case the value lives on only in a finalizer.
        Some(known) => known.weak().push(vm)?,
        None => {
            let view = View::new(Memory::allocate(vm, SIZE, SIZE)?, vm.basic_type(&Type::Void));
            let token = vm.push_token(view, Disposal::Free, SIZE, value)?;
            vm.raw_set(tokens, value, token.value).map(|()| token)?
        }
    };
    if lifetime == Lifetime::Permanent {
        token.anchor()?;
    }
    Ok(token.moved_to(known.index))
}

/// After a call that was given `value` as a `void *`. Fails if C took it for memory, as the output would be lost.
pub(crate) fn check_token(value: Value) -> Result<()> {
    let Some(tokens) = layer(value.vm).tokens.get() else { return Ok(()) };
    let token = value.vm.with_raw(*tokens, value, |known| {
        Object::of(known).filter(|token| token.state() != State::Released).map(|token| token.view().address)
    })?;
    let Some(written) = token.filter(|token| token.bytes(SIZE) != [0; SIZE]) else { return Ok(()) };
    written.zero(SIZE);
    Err(Fault::new("C wrote through it, but a table for a void * has no C type: give it memory from rhost.new"))
}

impl Vm {
    /// Pushes a copy of a string that C may keep as a key or a context. One string has one, until C changes it.
    pub fn push_kept_text(self, string: Value) -> Result<()> {
        let (vm, bytes) = (self, string.as_bytes().unwrap_or_default());
        let (tokens, is_intact) = (tokens(vm)?, |copy: &Object| {
            copy.state() != State::Released && copy.view().address.bytes(bytes.len()) == bytes
        });
        if let Some(changed) = Object::of(vm.push_raw(tokens, string)?) {
            if is_intact(&changed) {
                return Ok(());
            }
            changed.anchor()?;
        }
        vm.pop();
        let copy = vm.push_copy_of(bytes, vm.basic_type(&Type::Char), bytes.len())?;
        // A weak table never drops a string.
        vm.raw_set(tokens, string, copy.value)
    }
}

fn tokens(vm: Vm) -> Result<Registered> {
    if let Some(table) = layer(vm).tokens.get() {
        return Ok(*table);
    }
    let table = vm.push_weak_table("k", 0).and_then(|_| vm.pop_for_ever())?;
    Ok(*layer(vm).tokens.get_or_init(|| table))
}
