//! C function pointers that call back into Rust.

use std::collections::{BTreeMap, VecDeque};
use std::ffi::c_void;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use libffi::{low, raw};

use super::{Convention, thunks};

/// What a closure runs.
pub trait Handler {
    /// `frame` holds the arguments, and takes the result, which starts as zero. Integer arguments are not extended.
    /// C may call from any thread. It must not unwind.
    fn handle(&self, frame: *mut u8);
}

pub(super) struct Target {
    convention: Arc<Convention>,
    handler: Box<dyn Handler>,
}

impl Target {
    /// # Safety
    /// `target` is alive, and `frame` is one of its convention's with the registers filled in.
    #[inline]
    pub unsafe fn run(target: *const Target, frame: *mut u8) {
        // SAFETY: the caller's promise.
        unsafe {
            (*target).convention.receive(frame);
            (*target).handler.handle(frame);
        }
    }
}

/// A thread may have read a buried closure's old target a moment before. It has both this long, and until this many
/// others have been buried, to run the few instructions that are left.
const GRACE: Duration = Duration::from_millis(250);
const KEPT_TARGETS: usize = 64;

struct Graves {
    by_kind: BTreeMap<String, &'static Target>,
    recent: VecDeque<(Instant, Arc<Target>)>,
}

// SAFETY: that is a condition of `Closure::bury`.
unsafe impl Send for Graves {}

static GRAVES: Mutex<Graves> = Mutex::new(Graves { by_kind: BTreeMap::new(), recent: VecDeque::new() });

enum Trampoline {
    Thunk(usize),
    Libffi(*mut raw::ffi_closure),
}

/// Its code must not be running, or called again, once it is dropped.
pub struct Closure {
    code: *const c_void,
    trampoline: Trampoline,
    target: Arc<Target>,
}

impl Closure {
    pub fn new(convention: Arc<Convention>, handler: Box<dyn Handler>) -> Result<Closure, String> {
        #[expect(clippy::arc_with_non_send_sync, reason = "it is for a stable, shared address")]
        let target = Arc::new(Target { convention, handler });
        let address = Arc::as_ptr(&target).cast_mut();
        if target.convention.is_simple()
            && let Some((index, code)) = thunks::claim(address)
        {
            return Ok(Closure { code, trampoline: Trampoline::Thunk(index), target });
        }
        let (writable, code) = low::try_closure_alloc().ok_or("the system gave no executable memory for a callback")?;
        let cif = target.convention.cif.as_raw();
        let closure = Closure { code: code.as_ptr(), trampoline: Trampoline::Libffi(writable), target };
        // SAFETY: `writable` and `code` are one fresh allocation, and the closure keeps the interface and target alive.
        let status =
            unsafe { raw::ffi_prep_closure_loc(writable, cif, Some(enter), address.cast(), code.as_mut_ptr()) };
        if status == raw::ffi_status_FFI_OK { Ok(closure) } else { Err("libffi refused the callback".to_owned()) }
    }

    pub fn code(&self) -> *const c_void {
        self.code
    }

    /// Keeps the code callable for ever at the least cost: it now runs the `handler` that was first given with `kind`.
    ///
    /// # Safety
    /// Closures of one kind have like conventions and handlers. Both handlers may be used and dropped on any thread,
    /// and the present one no longer waits for anything.
    pub unsafe fn bury(self, kind: String, handler: Box<dyn Handler>) {
        let closure = std::mem::ManuallyDrop::new(self);
        let mut graves = GRAVES.lock().unwrap_or_else(PoisonError::into_inner);
        let make = || &*Box::leak(Box::new(Target { convention: closure.target.convention.clone(), handler }));
        let shared: &Target = graves.by_kind.entry(kind).or_insert_with(make);
        let address = std::ptr::from_ref(shared).cast_mut();
        match closure.trampoline {
            Trampoline::Thunk(index) => thunks::redirect(index, address),
            // SAFETY: as in `new`. A thread that is on its way in may mix the two targets, which are alike.
            Trampoline::Libffi(writable) => unsafe {
                let (cif, code) = (shared.convention.cif.as_raw(), closure.code.cast_mut());
                raw::ffi_prep_closure_loc(writable, cif, Some(enter), address.cast(), code);
            },
        }
        // SAFETY: the closure is not dropped, so its target moves out once.
        graves.recent.push_back((Instant::now(), unsafe { std::ptr::read(&closure.target) }));
        while graves.recent.len() > KEPT_TARGETS
            && graves.recent.pop_front_if(|(since, _)| since.elapsed() > GRACE).is_some()
        {}
    }
}

impl Drop for Closure {
    fn drop(&mut self) {
        match self.trampoline {
            Trampoline::Thunk(index) => thunks::release(index),
            // SAFETY: it came from `try_closure_alloc`, and is freed only here.
            Trampoline::Libffi(writable) => unsafe { low::closure_free(writable) },
        }
    }
}

/// Gathers libffi's arguments into a frame.
unsafe extern "C" fn enter(
    _: *mut raw::ffi_cif,
    result: *mut c_void,
    arguments: *mut *mut c_void,
    target: *mut c_void,
) {
    let target = target.cast::<Target>();
    // SAFETY: `Closure::new` registered this target, which lives as long as the code.
    let convention = unsafe { &*(*target).convention };
    let (returned, result_size) = (convention.returned, convention.cif.result_size());
    let mut inline = [0u128; 32];
    let mut spilled = Vec::new();
    let frame: *mut u8 = if convention.frame_size <= size_of_val(&inline) {
        inline.as_mut_ptr().cast()
    } else {
        spilled.resize(convention.frame_size.div_ceil(16), 0u128);
        spilled.as_mut_ptr().cast()
    };
    for (index, (offset, size)) in convention.cif.places.iter().enumerate() {
        // SAFETY: libffi passes one pointer to a value of this size for each place, and the frame has room for it.
        unsafe { frame.add(*offset).copy_from_nonoverlapping((*arguments.add(index)).cast(), *size) };
    }
    // SAFETY: the frame is filled in, and libffi provides room for the result.
    unsafe {
        Target::run(target, frame);
        result.cast::<u8>().copy_from_nonoverlapping(frame.add(returned), result_size);
    }
}
