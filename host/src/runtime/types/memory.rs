//! C memory.
//!
//! This is where rhost trusts the interface. A [`Memory`] is read or written only as the type that the interface
//! gives it, after its handle has been checked for release and bounds; if the interface is true, that is sound.

use std::ffi::c_void;
use std::sync::LazyLock;

use rhost_ffi::model::Layout;

use crate::runtime::lua::{Fault, Result, Vm};

/// What `malloc` aligns to.
const MALLOC_ALIGN: usize = 16;
/// From here on `calloc` is faster than `malloc` and a fill, as it can use fresh pages.
const LARGE_BLOCK: usize = 4096;
/// A smaller block is no larger than its handle, which Lua counts.
const SMALLEST_CHARGE: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub(crate) struct Memory(*mut u8);

impl Memory {
    pub const NULL: Memory = Memory(std::ptr::null_mut());

    #[inline]
    pub fn new<T>(pointer: *const T) -> Memory {
        Memory(pointer.cast_mut().cast())
    }

    pub fn from_address(address: usize) -> Memory {
        Memory(std::ptr::with_exposed_provenance_mut(address))
    }

    #[inline]
    pub fn as_ptr<T>(self) -> *mut T {
        self.0.cast()
    }

    #[inline]
    pub fn address(self) -> usize {
        self.0.expose_provenance()
    }

    #[inline]
    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    #[inline]
    pub fn at(self, offset: usize) -> Memory {
        Memory(self.0.wrapping_add(offset))
    }

    pub fn shifted(self, offset: isize) -> Memory {
        Memory(self.0.wrapping_offset(offset))
    }

    /// The offset of `inner`, if it is within `size` bytes of this.
    #[inline]
    pub fn offset_of(self, inner: Memory, size: usize) -> Option<usize> {
        Some(inner.address().wrapping_sub(self.address())).filter(|offset| *offset < size)
    }

    /// Unaligned, as a member of a packed struct may be.
    #[inline]
    pub fn read<T: Copy>(self) -> T {
        // SAFETY: see the module's comment.
        unsafe { self.0.cast::<T>().read_unaligned() }
    }

    /// A pointer that C may never have set. It is only compared with addresses that rhost knows.
    #[inline]
    pub fn read_possible_pointer(self) -> Memory {
        let mut word = self.read();
        mark_defined(&mut word);
        word
    }

    #[inline]
    pub fn write<T: Copy>(self, value: T) {
        // SAFETY: see the module's comment.
        unsafe { self.0.cast::<T>().write_unaligned(value) }
    }

    /// The two may overlap.
    #[inline]
    pub fn copy_from(self, source: Memory, size: usize) {
        if size > 0 {
            // SAFETY: see the module's comment.
            unsafe { self.0.copy_from(source.0, size) }
        }
    }

    /// The same, with the sizes of small structs apart, so that they need no call to `memmove`. Word by word, as
    /// a wider load would have to wait for the stores that wrote them.
    #[inline(always)]
    pub fn copy_small(self, source: Memory, size: usize) {
        type Word = std::mem::MaybeUninit<u64>;
        match size {
            8 => self.write(source.read::<Word>()),
            16 => {
                let (low, high) = (source.read::<Word>(), std::hint::black_box(source.at(8)).read::<Word>());
                self.write(low);
                self.at(8).write(high);
            }
            _ => self.copy_from(source, size),
        }
    }

    pub fn write_bytes(self, bytes: &[u8]) {
        self.copy_from(Memory::new(bytes.as_ptr()), bytes.len());
    }

    #[inline]
    pub fn zero(self, size: usize) {
        if size > 0 {
            // SAFETY: see the module's comment.
            unsafe { self.0.write_bytes(0, size) }
        }
    }

    /// For copying out at once: C may change or free the memory later.
    pub fn bytes<'a>(self, size: usize) -> &'a [u8] {
        // SAFETY: see the module's comment.
        if size == 0 { &[] } else { unsafe { std::slice::from_raw_parts(self.0, size) } }
    }

    /// How many elements of `stride` bytes come before the first that is all zeros; at most `limit`.
    pub fn terminated_length(self, stride: usize, limit: usize) -> usize {
        match stride {
            // SAFETY: see the module's comment.
            1 if limit > isize::MAX as usize => unsafe { libc::strlen(self.0.cast()) },
            // SAFETY: see the module's comment.
            1 => unsafe { libc::strnlen(self.0.cast(), limit) },
            _ => (0..limit)
                .take_while(|index| self.at(index * stride).bytes(stride).iter().any(|byte| *byte != 0))
                .count(),
        }
    }

    /// Zeroed memory that `free` accepts, so that C can take it over. It counts against the script's limit until
    /// [`Vm::refund`].
    #[inline(always)]
    pub fn allocate(vm: Vm, size: usize, align: usize) -> Result<Memory> {
        vm.charge(size)?;
        // Bytes are followed by a hidden NUL, in case C reads them as a string.
        let (charged, size) = (size, size.saturating_add(usize::from(align == 1 && !is_sanitized())));
        // SAFETY: these accept any size, and the alignment is a power of two.
        let block = Memory::new(unsafe {
            if align > MALLOC_ALIGN {
                libc::aligned_alloc(align, size.max(1).next_multiple_of(align))
            } else if size >= LARGE_BLOCK {
                libc::calloc(1, size)
            } else {
                // Hidden from the optimizer, which would fuse it with the fill into the slower `calloc`.
                std::hint::black_box(libc::malloc(size.max(1)))
            }
        });
        if block.is_null() {
            vm.refund(charged);
            return Err(no_memory(charged));
        }
        if align > MALLOC_ALIGN || size < LARGE_BLOCK {
            block.zero(size);
        }
        Ok(block)
    }

    /// For memory from C's allocator that nothing refers to any more.
    #[inline]
    pub fn free(self) {
        // SAFETY: see the module's comment; ownership tracking calls this once for a block.
        unsafe { libc::free(self.0.cast::<c_void>()) }
    }
}

impl Vm {
    /// Counts C memory against the application's limit.
    #[inline]
    pub fn charge(self, size: usize) -> Result<()> {
        // SAFETY: the state is alive.
        if is_charged(size) && !unsafe { crate::limits::charge(self.state(), size) } {
            return Err(no_memory(size));
        }
        Ok(())
    }

    #[inline]
    pub fn refund(self, size: usize) {
        if is_charged(size) {
            // SAFETY: the state is alive.
            unsafe { crate::limits::refund(self.state(), size) };
        }
    }
}

#[inline]
pub(crate) fn is_charged(size: usize) -> bool {
    size >= SMALLEST_CHARGE
}

/// Whether AddressSanitizer watches the process. Each block then has exact bounds, so that it sees every overflow.
#[inline]
pub(crate) fn is_sanitized() -> bool {
    static IS_SANITIZED: LazyLock<bool> =
        // SAFETY: the name is a C string.
        LazyLock::new(|| !unsafe { libc::dlsym(libc::RTLD_DEFAULT, c"__asan_init".as_ptr()) }.is_null());
    *IS_SANITIZED
}

/// Tells Valgrind that `word` is initialized. Elsewhere these instructions do nothing.
#[inline(always)]
fn mark_defined(word: &mut Memory) {
    #[cfg(target_arch = "x86_64")]
    {
        const MAKE_MEM_DEFINED: usize = 0x4d43_0002;
        let request = [MAKE_MEM_DEFINED, std::ptr::from_mut(word).expose_provenance(), size_of::<Memory>(), 0, 0, 0];
        // SAFETY: the rotations add up to two whole turns, and the exchange is of a register with itself.
        unsafe {
            std::arch::asm!(
                "rol rdi, 3", "rol rdi, 13", "rol rdi, 61", "rol rdi, 51", "xchg rbx, rbx",
                in("rax") request.as_ptr(), inout("rdx") 0usize => _, options(nostack),
            );
        }
    }
}

#[cold]
pub(crate) fn no_memory(size: usize) -> Fault {
    Fault::new(format!("not enough memory for {size} bytes"))
}

/// The size of `count` elements.
pub(crate) fn total_size(element: Layout, count: usize) -> Result<usize> {
    // Leaves headroom for a terminator and alignment.
    let size = (element.size as usize).checked_mul(count).filter(|size| *size < isize::MAX as usize / 2);
    size.ok_or_else(|| Fault::new(format!("{count} elements of {} bytes are too many for any memory", element.size)))
}
