//! Saves a root whose finalizer Lua could not call.
//!
//! Calling a finalizer fails when memory or the C stack has run out. Lua then only warns, and frees the object in its
//! next cycle, which would leak the C object and leave the runtime's lists pointing at freed memory. So the runtime
//! listens to warnings, passing each on, and marks such a root for finalization again.

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int, c_void};

use super::Handle;
use crate::runtime::lua::WarningHandler;
use crate::runtime::state::{Runtime, Vm};

/// How many objects raising the error may have made since.
const SEARCH_DEPTH: usize = 16;

#[derive(Default)]
pub(super) struct Rescue {
    /// The handler that warnings are passed on to.
    next: Cell<Option<WarningHandler>>,
}

impl Vm {
    /// Cheap enough to repeat for every root, as the application may set a warning function at any time.
    #[inline]
    pub(super) fn listen_to_warnings(self) {
        if self.warning_handler().data != std::ptr::from_ref(self.runtime).cast_mut().cast() {
            listen(self.runtime);
        }
    }

    /// For when the state closes, since a later warning could come after the runtime is gone.
    pub fn stop_listening_to_warnings(self) {
        self.listen_to_warnings();
        if let Some(next) = self.runtime.objects.rescue.next.take() {
            self.set_warning_handler(next);
        }
    }
}

#[cold]
fn listen(runtime: &'static Runtime) {
    let main = runtime.callbacks.main_stack();
    runtime.objects.rescue.next.set(Some(main.warning_handler()));
    main.set_warning_handler(WarningHandler {
        function: Some(on_warning),
        data: std::ptr::from_ref(runtime).cast_mut().cast(),
    });
}

unsafe extern "C-unwind" fn on_warning(data: *mut c_void, piece: *const c_char, continues: c_int) {
    // SAFETY: `listen` gave the runtime as the data, and Lua gives a C string.
    let (runtime, text) = unsafe { (&*data.cast::<Runtime>(), CStr::from_ptr(piece)) };
    let Some(next) = runtime.objects.rescue.next.get() else { return };
    let stack = runtime.callbacks.main_stack();
    if let Some(metatable) = runtime.anchored.get().filter(|_| text == c"__gc").map(|anchored| anchored.root_metatable)
    {
        let is_abandoned = |handle: &Handle| !handle.object().is_finalized.get();
        let mut roots = stack
            .newest_objects()
            .take(SEARCH_DEPTH)
            .filter(|value| value.userdata_metatable() == metatable.identity());
        if let Some(root) = roots.find(|root| Handle::of(*root).is_some_and(is_abandoned)) {
            // SAFETY: the collector has just kept it alive for its finalizer.
            unsafe { stack.mark_for_finalization(root, metatable) };
        }
    }
    if let Some(function) = next.function {
        // SAFETY: it is called as Lua would call it, and there is nothing to drop if it raises.
        unsafe { function(next.data, piece, continues) };
        // Lua's own handlers replace one another.
        Vm { stack, runtime }.listen_to_warnings();
    }
}
