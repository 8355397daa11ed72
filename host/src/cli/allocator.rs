//! The command's allocator. mimalloc is faster than glibc's for Lua's small objects, and keeps them out of the heap
//! that a faulty library may corrupt.
//!
//! A sanitizer and valgrind see only libc's heap, and would take what Lua points to for leaked. So under them, and in
//! debug builds, libc's allocator serves instead.
//!
//! The `mimalloc` crate sends every request down the path for aligned blocks, which for most sizes is the slow one.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use libmimalloc_sys::{mi_free, mi_malloc, mi_malloc_aligned, mi_realloc, mi_realloc_aligned};

use super::sanitizer;

/// What `mi_malloc` aligns a block to, if the block is that large.
const NATURAL_ALIGN: usize = 16;

/// It never changes once a block exists.
static USES_LIBC: AtomicBool = AtomicBool::new(false);

/// LeakSanitizer's switches. What is made between them is never called a leak: mlua disguises some of its pointers.
static LEAK_SWITCHES: OnceLock<[extern "C" fn(); 2]> = OnceLock::new();

thread_local! {
    static IS_IN_LIBC: Cell<bool> = const { Cell::new(false) };
}

/// The binary must run [`Allocator::choose`] before it allocates.
pub struct Allocator;

impl Allocator {
    /// It allocates nothing, so it can be one of the program's initializers.
    pub extern "C" fn choose() {
        let is_watched = sanitizer::is_heap_watched();
        USES_LIBC.store(cfg!(debug_assertions) || is_watched, Relaxed);
        if is_watched
            && let [Some(disable), Some(enable)] = [c"__lsan_disable", c"__lsan_enable"].map(sanitizer::function)
        {
            // SAFETY: they have this type.
            LEAK_SWITCHES.get_or_init(|| unsafe { std::mem::transmute([disable, enable]) });
        }
    }
}

/// Whether the `malloc` or `free` that this thread is in is for Rust or Lua.
pub fn is_own_request() -> bool {
    IS_IN_LIBC.get()
}

#[cold]
#[inline(never)]
fn in_libc<R>(request: impl FnOnce() -> R) -> R {
    IS_IN_LIBC.set(true);
    let result = match LEAK_SWITCHES.get() {
        Some([disable, enable]) => (disable(), request(), enable()).1,
        None => request(),
    };
    IS_IN_LIBC.set(false);
    result
}

// SAFETY: each block has at least the size and the alignment that were asked for.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if USES_LIBC.load(Relaxed) {
            // SAFETY: the caller's promise.
            return in_libc(move || unsafe { System.alloc(layout) });
        }
        let (size, align) = (layout.size().max(layout.align()), layout.align());
        // SAFETY: any size is valid, and the alignment is a power of two.
        unsafe { if align <= NATURAL_ALIGN { mi_malloc(size) } else { mi_malloc_aligned(size, align) } }.cast()
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if USES_LIBC.load(Relaxed) {
            // SAFETY: the block came from there.
            return in_libc(move || unsafe { System.dealloc(block, layout) });
        }
        // SAFETY: the block came from mimalloc.
        unsafe { mi_free(block.cast()) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if USES_LIBC.load(Relaxed) {
            // SAFETY: the block came from there.
            return in_libc(move || unsafe { System.realloc(block, layout, size) });
        }
        let (block, size, align) = (block.cast(), size.max(layout.align()), layout.align());
        // SAFETY: the block came from mimalloc.
        unsafe { if align <= NATURAL_ALIGN { mi_realloc(block, size) } else { mi_realloc_aligned(block, size, align) } }
            .cast()
    }
}
