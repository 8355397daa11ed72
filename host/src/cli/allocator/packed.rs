//! One packed heap for the first blocks of middling size.
//!
//! mimalloc gives each class of these sizes up to 4 MiB of its own. With huge pages the kernel clears all of that for
//! the sake of one growing vector, which costs a short run more than its own work does.
//!
//! Nothing here waits for the lock, which a forked child or a signal handler might never get. While it is held
//! elsewhere, a request is declined and a freed block is lost, so at worst the heap fills and mimalloc serves.

use std::alloc::Layout;
use std::ops::Range;
use std::ptr::NonNull;
use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use talc::DefaultBinning;
use talc::base::Talc;
use talc::source::Manual;

/// Below these mimalloc has a quick path, and above them it gives each block its own size.
pub const SIZES: Range<usize> = (1 << 10) + 1..(512 << 10) + 1;

const HUGE_PAGE: usize = 2 << 20;
/// The heap starts in small pages, of which a short script touches few.
const SMALL_PART: usize = HUGE_PAGE / 2;
const HUGE_PART: usize = 8 * HUGE_PAGE;
/// Its end is written at once, so that lies in a small page too.
const CAPACITY: usize = SMALL_PART + HUGE_PART + 4096;

static HEAP: Mutex<Talc<Manual, DefaultBinning>> = Mutex::new(Talc::new(Manual));
/// The heap's address, once it has one.
static START: AtomicUsize = AtomicUsize::new(usize::MAX);

pub fn holds(block: *mut u8) -> bool {
    block.addr().checked_sub(START.load(Relaxed)).is_some_and(|offset| offset < CAPACITY)
}

pub fn allocate(layout: Layout) -> Option<*mut u8> {
    let mut heap = SIZES.contains(&layout.size()).then(|| HEAP.try_lock())?.ok()?;
    if !heap.is_metadata_established() {
        let start = map()?;
        // SAFETY: nothing else knows of this memory.
        unsafe { heap.claim(start, CAPACITY) }?;
        START.store(start.addr(), Relaxed);
    }
    // SAFETY: the size is not zero.
    unsafe { heap.allocate(layout) }.map(NonNull::as_ptr)
}

/// # Safety
/// The block came from here, with this layout.
pub unsafe fn free(block: *mut u8, layout: Layout) {
    if let Ok(mut heap) = HEAP.try_lock() {
        // SAFETY: the caller's promise.
        unsafe { heap.deallocate(block, layout) };
    }
}

/// Whether the block could be given this size where it is.
///
/// # Safety
/// As for [`free`].
pub unsafe fn resize(block: *mut u8, layout: Layout, size: usize) -> bool {
    // SAFETY: the caller's promise, and the size is not zero.
    SIZES.contains(&size)
        && HEAP.try_lock().is_ok_and(|mut heap| unsafe { heap.try_realloc_in_place(block, layout, size) })
}

fn map() -> Option<*mut u8> {
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: asks for new memory anywhere.
    let mapped = unsafe { libc::mmap(std::ptr::null_mut(), CAPACITY + HUGE_PAGE, access, kind, -1, 0) };
    let huge =
        (mapped != libc::MAP_FAILED).then(|| mapped.map_addr(|it| (it + SMALL_PART).next_multiple_of(HUGE_PAGE)))?;
    #[cfg(target_os = "linux")]
    // SAFETY: only advice, about that memory.
    unsafe {
        libc::madvise(huge, HUGE_PART, libc::MADV_HUGEPAGE)
    };
    Some(huge.wrapping_byte_sub(SMALL_PART).cast())
}
