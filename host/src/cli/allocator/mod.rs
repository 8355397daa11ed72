//! The command's allocator. mimalloc is faster than glibc's for Lua's small objects, and keeps them out of the heap
//! that a faulty library may corrupt.
//!
//! A sanitizer and valgrind see only libc's heap, and would take what Lua points to for leaked. So under them, and in
//! debug builds, libc's allocator serves instead.
//!
//! The `mimalloc` crate sends every request down the path for aligned blocks, which for most sizes is the slow one.

mod packed;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use libmimalloc_sys::{mi_free, mi_malloc, mi_malloc_aligned, mi_realloc, mi_realloc_aligned};

use super::sanitizer;

/// What `mi_malloc` aligns a block to, if the block is that large.
const NATURAL_ALIGN: usize = 16;

/// mimalloc's own first arena has 1 GiB, and the table of its pages would take a huge page to itself.
const FIRST_ARENA: usize = 64 << 20;

unsafe extern "C" {
    fn mi_process_init();
    fn mi_reserve_os_memory(size: usize, commit: bool, allow_large: bool) -> std::ffi::c_int;
}

/// Blocks up to this size go straight to mimalloc. It is zero when libc serves, and never changes once a block exists.
static SMALL: AtomicUsize = AtomicUsize::new(packed::SIZES.start - 1);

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
        if cfg!(debug_assertions) || is_watched {
            SMALL.store(0, Relaxed);
        } else {
            // SAFETY: both may be called at any time. If this one fails, mimalloc reserves memory as usual.
            unsafe {
                mi_process_init();
                mi_reserve_os_memory(FIRST_ARENA, true, true);
            }
        }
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

pub fn uses_libc() -> bool {
    SMALL.load(Relaxed) == 0
}

fn in_libc<R>(request: impl FnOnce() -> R) -> R {
    IS_IN_LIBC.set(true);
    let result = match LEAK_SWITCHES.get() {
        Some([disable, enable]) => (disable(), request(), enable()).1,
        None => request(),
    };
    IS_IN_LIBC.set(false);
    result
}

// SAFETY: each block has at least the size and the alignment that were asked for, and goes back to where it came from.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        unsafe { if layout.size() <= SMALL.load(Relaxed) { Mimalloc.alloc(layout) } else { Other.alloc(layout) } }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let is_small = layout.size() <= SMALL.load(Relaxed);
        // SAFETY: the caller's promise.
        unsafe { if is_small { Mimalloc.dealloc(block, layout) } else { Other.dealloc(block, layout) } }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let is_small = layout.size().max(size) <= SMALL.load(Relaxed);
        // SAFETY: the caller's promise.
        unsafe { if is_small { Mimalloc.realloc(block, layout, size) } else { Other.realloc(block, layout, size) } }
    }
}

struct Mimalloc;

// SAFETY: as above.
unsafe impl GlobalAlloc for Mimalloc {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (size, align) = (layout.size().max(layout.align()), layout.align());
        // SAFETY: any size is valid, and the alignment is a power of two.
        unsafe { if align <= NATURAL_ALIGN { mi_malloc(size) } else { mi_malloc_aligned(size, align) } }.cast()
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        // SAFETY: the block came from mimalloc.
        unsafe { mi_free(block.cast()) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let (block, size, align) = (block.cast(), size.max(layout.align()), layout.align());
        // SAFETY: the block came from mimalloc.
        unsafe { if align <= NATURAL_ALIGN { mi_realloc(block, size) } else { mi_realloc_aligned(block, size, align) } }
            .cast()
    }
}

/// All that is not a small block for mimalloc.
struct Other;

// SAFETY: as above.
unsafe impl GlobalAlloc for Other {
    #[cold]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if uses_libc() {
            // SAFETY: the caller's promise.
            return in_libc(move || unsafe { System.alloc(layout) });
        }
        // SAFETY: the caller's promise.
        packed::allocate(layout).unwrap_or_else(|| unsafe { Mimalloc.alloc(layout) })
    }

    #[cold]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block came from there.
        unsafe {
            match () {
                _ if uses_libc() => in_libc(move || System.dealloc(block, layout)),
                _ if packed::holds(block) => packed::free(block, layout),
                _ => Mimalloc.dealloc(block, layout),
            }
        }
    }

    #[cold]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the block came from there, and the caller promises that the new size suits its alignment.
        unsafe {
            match packed::holds(block) {
                _ if uses_libc() => in_libc(move || System.realloc(block, layout, size)),
                true if packed::resize(block, layout, size) => block,
                false if !packed::SIZES.contains(&size) => Mimalloc.realloc(block, layout, size),
                _ => {
                    let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, layout.size().min(size));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// More than the packed heap holds, so that blocks also move to and from mimalloc.
    #[test]
    fn blocks_keep_their_bytes_through_every_change_of_size() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut blocks: Vec<(*mut u8, Layout, u8)> = Vec::new();
        for _ in 0..3000 {
            let size = random.choice([64, 16 << 10, 512 << 10, 1 << 20]).map(|most| random.usize(1..=most)).unwrap();
            // SAFETY: each block is used within its layout.
            unsafe {
                let (block, layout) = if blocks.len() < 300 && random.u8(..3) > 0 || blocks.is_empty() {
                    let layout = Layout::from_size_align(size, 1 << random.u8(..8)).unwrap();
                    (Allocator.alloc(layout), layout)
                } else {
                    let (mut block, old, mark) = blocks.swap_remove(random.usize(..blocks.len()));
                    block = Allocator.realloc(block, old, size);
                    let kept = old.size().min(size);
                    assert!(std::slice::from_raw_parts(block, kept) == vec![mark; kept]);
                    (block, Layout::from_size_align(size, old.align()).unwrap())
                };
                assert_eq!(block.addr() % layout.align(), 0);
                assert!(packed::SIZES.contains(&size) || !packed::holds(block));
                let mark = random.u8(..);
                block.write_bytes(mark, size);
                if random.u8(..4) == 0 { Allocator.dealloc(block, layout) } else { blocks.push((block, layout, mark)) }
            }
        }
        let fitting = blocks.iter().filter(|(_, layout, _)| packed::SIZES.contains(&layout.size()));
        let (inside, outside): (Vec<&_>, Vec<_>) = fitting.partition(|(block, ..)| packed::holds(*block));
        assert!(!inside.is_empty() && !outside.is_empty());
    }
}
