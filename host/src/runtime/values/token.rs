//! Lua tables and functions as `void *`. C gets an address that stands for the value, and gives the value back.

use rhost_ffi::model::Type;

use super::layer;
use crate::runtime::lua::{Fault, Result, Value};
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
    let (vm, tokens) = (value.vm, &layer(value.vm).tokens);
    if tokens.get().is_none() {
        let table = vm.push_weak_table("k", 0).and_then(|_| vm.pop_for_ever())?;
        tokens.get_or_init(|| table);
    }
    let known = vm.push_raw(tokens.get().copied(), value)?;
    let token = match Object::of(known).filter(|known| known.state() != State::Released) {
        // As a look-up, in case the value lives on only in a finalizer.
        Some(known) => known.weak().push(vm)?,
        None => {
            let view = View::new(Memory::allocate(vm, SIZE, SIZE)?, vm.basic_type(&Type::Void));
            let token = vm.push_token(view, Disposal::Free, SIZE, value)?;
            vm.raw_set(tokens.get().copied(), value, token.value).map(|()| token)?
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
