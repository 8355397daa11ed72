//! Calls with an argument on the stack that needs more than the 16 bytes of alignment that libffi gives it.

use std::ffi::c_void;

use super::direct::Returns;

#[derive(Clone, Copy)]
pub(super) struct AlignedStack {
    pub words: usize,
    pub align: usize,
    pub returns: Returns,
}

impl AlignedStack {
    /// # Safety
    /// `code` may be called with the registers and stack words in `frame`, and `result` has room for two words.
    pub unsafe fn call(&self, code: *const c_void, frame: *const u8, result: *mut u64) {
        let mut registers = [0; 4];
        // SAFETY: the caller's promise.
        unsafe { call_on_stack(code, frame, self.words, self.align, &mut registers) };
        let [rax, rdx, xmm0, xmm1] = registers;
        let words = match self.returns {
            Returns::Integer | Returns::IntegerInteger => [rax, rdx],
            Returns::Sse | Returns::SseSse => [xmm0, xmm1],
            Returns::IntegerSse => [rax, xmm0],
            Returns::SseInteger => [xmm0, rax],
        };
        // SAFETY: the caller's promise.
        unsafe { result.cast::<[u64; 2]>().write(words) };
    }
}

/// The unwind directives let a C++ exception through.
#[cfg(target_arch = "x86_64")]
#[unsafe(naked)]
unsafe extern "C-unwind" fn call_on_stack(_: *const c_void, _: *const u8, _: usize, _: usize, _: &mut [u64; 4]) {
    std::arch::naked_asm!(
        ".cfi_startproc",
        "push rbp; .cfi_def_cfa_offset 16; .cfi_offset rbp, -16",
        "mov rbp, rsp; .cfi_def_cfa_register rbp",
        "push r8; mov r11, rdi; mov r10, rsi",
        // Make aligned room for the stack words, and copy them there.
        "lea rax, [8 * rdx]; sub rsp, rax; neg rcx; and rsp, rcx",
        "mov rcx, rdx; mov rdi, rsp; lea rsi, [r10 + {stack}]; rep movsq",
        "mov rdi, [r10]; mov rsi, [r10 + 8]; mov rdx, [r10 + 16]",
        "mov rcx, [r10 + 24]; mov r8, [r10 + 32]; mov r9, [r10 + 40]",
        "movq xmm0, [r10 + 48]; movq xmm1, [r10 + 56]; movq xmm2, [r10 + 64]; movq xmm3, [r10 + 72]",
        "movq xmm4, [r10 + 80]; movq xmm5, [r10 + 88]; movq xmm6, [r10 + 96]; movq xmm7, [r10 + 104]",
        "mov eax, 8; call r11",
        "mov rcx, [rbp - 8]; mov [rcx], rax; mov [rcx + 8], rdx; movq [rcx + 16], xmm0; movq [rcx + 24], xmm1",
        "leave; .cfi_def_cfa rsp, 8; ret",
        ".cfi_endproc",
        stack = const 8 * super::REGISTER_FRAME_WORDS,
    )
}

#[cfg(not(target_arch = "x86_64"))]
unsafe fn call_on_stack(_: *const c_void, _: *const u8, _: usize, _: usize, _: &mut [u64; 4]) {
    unreachable!("only x86-64 lays out its own stack")
}
