//! Learning when a Lua state that someone else closes is gone.
//!
//! No finalizer can tell, as those of older objects run after it. But the last thing that Lua does is to free the block
//! that holds its main thread.

use std::any::Any;
use std::ffi::c_void;

use mlua::ffi;

use super::{Result, Vm};

struct Watcher {
    allocate: ffi::lua_Alloc,
    context: *mut c_void,
    main_thread: usize,
    _kept: Box<dyn Any>,
}

impl Vm {
    /// Keeps `value` until the state, which is closing, has run its last finalizer.
    pub fn keep_until_closed(self, value: Box<dyn Any>) -> Result<()> {
        let (main_thread, mut context) = (self.main_thread()? as usize, std::ptr::null_mut());
        // SAFETY: the new allocator hands every request to the old one.
        unsafe {
            let allocate = ffi::lua_getallocf(self.state(), &mut context);
            let watcher = Box::new(Watcher { allocate, context, main_thread, _kept: value });
            ffi::lua_setallocf(self.state(), watch, Box::into_raw(watcher).cast());
        }
        Ok(())
    }
}

unsafe extern "C" fn watch(watcher: *mut c_void, block: *mut c_void, old_size: usize, size: usize) -> *mut c_void {
    let watcher = watcher.cast::<Watcher>();
    // SAFETY: this is the box from `keep_until_closed`, and Lua asks for nothing after it has freed its main thread.
    unsafe {
        let result = ((*watcher).allocate)((*watcher).context, block, old_size, size);
        if size == 0 && !block.is_null() && (*watcher).main_thread.wrapping_sub(block as usize) < old_size {
            drop(Box::from_raw(watcher));
        }
        result
    }
}
