//! The command's allocator. mimalloc is faster than glibc's for Lua's small objects, and keeps them out of the heap
//! that a faulty library may corrupt.
//!
//! The `mimalloc` crate sends every request down the path for aligned blocks, which for most sizes is the slow one.

use std::alloc::{GlobalAlloc, Layout};

use libmimalloc_sys::{mi_free, mi_malloc, mi_malloc_aligned, mi_realloc, mi_realloc_aligned};

/// What `mi_malloc` aligns a block to, if the block is that large.
const NATURAL_ALIGN: usize = 16;

struct Mimalloc;

#[global_allocator]
static ALLOCATOR: Mimalloc = Mimalloc;

// SAFETY: each block has at least the size and the alignment that were asked for.
unsafe impl GlobalAlloc for Mimalloc {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (size, align) = (layout.size().max(layout.align()), layout.align());
        // SAFETY: any size is valid, and the alignment is a power of two.
        unsafe { if align <= NATURAL_ALIGN { mi_malloc(size) } else { mi_malloc_aligned(size, align) } }.cast()
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        // SAFETY: the block came from this allocator.
        unsafe { mi_free(block.cast()) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let (block, size, align) = (block.cast(), size.max(layout.align()), layout.align());
        // SAFETY: the block came from this allocator.
        unsafe { if align <= NATURAL_ALIGN { mi_realloc(block, size) } else { mi_realloc_aligned(block, size, align) } }
            .cast()
    }
}
