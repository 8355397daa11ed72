//! One signature's frame, and the call through it.

use std::ffi::c_void;
use std::sync::LazyLock;

use super::aligned::AlignedStack;
use super::cif::Cif;
use super::direct::{self, Pair, Returns};
use super::{IS_SYSV, Shape, portable, sysv};

/// The size of a frame that has no stack arguments or split structs.
pub const REGISTER_FRAME_WORDS: usize = sysv::RESULT_WORD + 4;
pub const FRAME_ALIGN: usize = 16;

static ALLOW_DIRECT: LazyLock<bool> =
    LazyLock::new(|| std::env::var_os("RHOST_CALL").is_none_or(|path| path != "libffi"));

/// One word of a struct, and the register that carries it, as offsets in the frame.
pub(super) struct Move {
    pub value: usize,
    pub register: usize,
}

pub struct Convention {
    /// The parameters', then the result's.
    pub(super) offsets: Vec<usize>,
    pub(super) result: usize,
    /// Where the returned registers go: past `result` if the value starts with a word of padding.
    pub(super) returned: usize,
    pub(super) result_pointer: Option<usize>,
    pub(super) frame_size: usize,
    pub(super) moves: Vec<Move>,
    pub(super) direct: Option<Returns>,
    /// Set if a few words are on the stack, and one register has the result.
    pub(super) shallow: Option<Returns>,
    pub(super) aligned: Option<AlignedStack>,
    pub(super) cif: Cif,
}

impl Convention {
    /// `named` is the number of parameters before a `...`; the others must be promoted already.
    pub fn new(params: &[Shape], result: &Shape, named: Option<usize>) -> Result<Convention, String> {
        if params.contains(&Shape::Void) {
            return Err("a parameter cannot be void".to_owned());
        }
        let mut convention = if IS_SYSV {
            sysv::lay_out(params, result, *ALLOW_DIRECT)
        } else {
            portable::lay_out(params, result, named)
        }?;
        convention.offsets.push(convention.result);
        Ok(convention)
    }

    #[inline]
    pub fn frame_size(&self) -> usize {
        self.frame_size
    }

    /// Where a parameter's value goes. There is room for a whole word.
    #[inline]
    pub fn offset(&self, param: usize) -> usize {
        self.offsets[param]
    }

    /// Each parameter's [`offset`](Self::offset), and then the [`result`](Self::result)'s.
    #[inline]
    pub fn offsets(&self) -> &[usize] {
        &self.offsets
    }

    /// Where the result is after the call, unless it has a [`result_pointer`](Self::result_pointer).
    #[inline]
    pub fn result(&self) -> usize {
        self.result
    }

    /// For a result that is returned in memory: where the caller puts the address of that memory.
    #[inline]
    pub fn result_pointer(&self) -> Option<usize> {
        self.result_pointer
    }

    /// # Safety
    /// `code` is a function of this signature, and may be called with the arguments in `frame`, which is
    /// [`frame_size`](Self::frame_size) bytes, aligned to a word.
    #[inline(always)]
    pub unsafe fn call(&self, code: *const c_void, frame: *mut u8) {
        match self.direct {
            // SAFETY: the caller's promise; `direct` is set only when the registers carry everything.
            Some(returns) if self.moves.is_empty() => unsafe {
                direct::call(returns, code, frame.cast(), frame.add(self.returned).cast());
            },
            // SAFETY: the caller's promise; such a frame has room for all the words that are passed.
            None if let Some(returns) = self.shallow => unsafe {
                let Pair(integer, float) = direct::call_with_stack(code, frame.cast());
                let word = if returns == Returns::Sse { float.to_bits() } else { integer };
                frame.add(self.returned).cast::<u64>().write(word);
            },
            // SAFETY: the caller's promise.
            _ => unsafe { self.call_slowly(code, frame) },
        }
    }

    /// Whether registers carry every argument as it lies in the frame, and one register the result.
    pub fn is_simple(&self) -> bool {
        matches!(self.direct, Some(Returns::Integer | Returns::Sse))
            && self.moves.is_empty()
            && self.returned == 8 * sysv::RESULT_WORD
    }

    /// For one that [`is_simple`](Self::is_simple): whether a floating-point register has the result.
    pub fn returns_float(&self) -> bool {
        self.direct == Some(Returns::Sse)
    }

    /// A call that needs nothing from its convention. Returns the result as an integer and as a float, of which the
    /// caller knows the right one.
    ///
    /// # Safety
    /// As for [`call`](Self::call), with a convention that [`is_simple`](Self::is_simple) and takes at most `WORDS`
    /// integer registers and `FLOATS` others. The rest of the frame need not be initialized.
    #[inline(always)]
    pub unsafe fn call_simple<const WORDS: usize, const FLOATS: usize>(
        code: *const c_void,
        frame: *const u8,
    ) -> [u64; 2] {
        // SAFETY: the caller's promise. Both registers may be read after any call.
        let Pair(integer, float) = unsafe { direct::call_with::<Pair<u64, f64>, WORDS, FLOATS>(code, frame.cast()) };
        [integer, float.to_bits()]
    }

    /// # Safety
    /// As for [`call`](Self::call).
    #[inline(never)]
    unsafe fn call_slowly(&self, code: *const c_void, frame: *mut u8) {
        for step in &self.moves {
            // SAFETY: both words are inside the frame.
            unsafe { frame.add(step.register).copy_from_nonoverlapping(frame.add(step.value), 8) };
        }
        let returned = frame.wrapping_add(self.returned);
        match self.direct {
            // SAFETY: the caller's promise; the registers now carry everything.
            Some(returns) => unsafe { direct::call(returns, code, frame.cast(), returned.cast()) },
            // SAFETY: the caller's promise; the result's slot has two words.
            None if let Some(stack) = self.aligned => unsafe { stack.call(code, frame, returned.cast()) },
            // SAFETY: the caller's promise; the result's slot was sized for it.
            None => unsafe { self.cif.call(code, frame, returned) },
        }
    }

    /// Turns the registers that a closure received into a frame as a caller would have filled it.
    ///
    /// # Safety
    /// `frame` is a frame of this convention.
    #[inline]
    pub(super) unsafe fn receive(&self, frame: *mut u8) {
        for step in &self.moves {
            // SAFETY: both words are inside the frame.
            unsafe { frame.add(step.value).copy_from_nonoverlapping(frame.add(step.register), 8) };
        }
        if let Some(pointer) = self.result_pointer {
            // SAFETY: both words are inside the frame. The ABI returns the address of a result in memory.
            unsafe { frame.add(self.returned).copy_from_nonoverlapping(frame.add(pointer), 8) };
        }
    }
}
