//! Writes a raw report. Nothing here allocates.

use std::ffi::{CStr, c_char, c_int};
use std::io::Write;
use std::ops::ControlFlow;
use std::os::fd::RawFd;
use std::os::unix::ffi::OsStrExt;

use mlua::ffi::{self, lua_Debug, lua_State};
use rhost_ffi::link::Image;

use super::{C_FRAME, MAY_CALL_C, Start, walk};
use crate::cli::coroutines;
use crate::runtime;

/// The most frames shown for one Lua thread, and the most that are walked in C.
const LUA_FRAMES: c_int = 30;
const C_FRAMES: usize = 500;

#[derive(Clone, Copy)]
pub struct Output(pub RawFd);

impl Output {
    pub fn write(self, parts: &[&[u8]]) {
        for part in parts {
            // SAFETY: the bytes are readable. A failure cannot be reported.
            unsafe { libc::write(self.0, part.as_ptr().cast(), part.len()) };
        }
    }

    fn write_number(self, number: std::fmt::Arguments) {
        let mut text = std::io::Cursor::new([0; 24]);
        if text.write_fmt(number).is_ok() {
            self.write(&[&text.get_ref()[..text.position() as usize]]);
        }
    }

    pub fn write_lua_stacks(self) {
        if let Some(error) = runtime::pending_callback_error() {
            self.write(&[b"a callback had failed, and returned zero to it: ", error, b"\n"]);
        }
        for (index, thread) in coroutines::running().enumerate() {
            self.write(&[if index == 0 { b"stack traceback:\n" } else { b"resumed from:\n" }]);
            for (level, frame) in lua_frames(thread).enumerate() {
                if level == LUA_FRAMES as usize { self.write(&[b"\t...\n"]) } else { self.write_lua_frame(&frame) }
            }
        }
    }

    fn write_lua_frame(self, frame: &lua_Debug) {
        let text = |text: *const c_char| match text.is_null() {
            true => &[][..],
            // SAFETY: `lua_getinfo` filled these fields with C strings that live as long as the frame.
            false => unsafe { CStr::from_ptr(text) }.to_bytes(),
        };
        let source = text(frame.short_src.as_ptr());
        self.write(&[b"\t", source]);
        if frame.currentline > 0 {
            self.write_number(format_args!(":{}", frame.currentline));
        }
        match (text(frame.name), text(frame.what)) {
            (b"", b"main") => self.write(&[b": in main chunk"]),
            (b"", b"C") => self.write(&[b": in ?"]),
            (b"", _) => {
                self.write(&[b": in function <", source]);
                self.write_number(format_args!(":{}>", frame.linedefined));
            }
            (name, _) => self.write(&[b": in function '", name, b"'"]),
        }
        // Lua's own functions have no upvalues.
        let may_call_c = text(frame.what) == b"C" && frame.nups > 0;
        self.write(&[if may_call_c { MAY_CALL_C.as_bytes() } else { b"" }, b"\n"]);
    }

    /// # Safety
    /// As for [`walk`].
    pub unsafe fn write_c_stack(self, start: Start) {
        let (mut count, mut was_own) = (0, false);
        let visit = |address| {
            let image = Image::containing(address);
            let is_own = image.is_some_and(|image| image.is_program());
            if !is_own {
                self.write(&[C_FRAME.as_bytes()]);
                self.write_number(format_args!("{:x} ", address - image.map_or(0, |image| image.bias)));
                self.write(&[image.map_or(b"", |image| image.path().as_os_str().as_bytes()), b"\n"]);
            } else if !was_own {
                self.write(&[C_FRAME.as_bytes(), b"\n"]);
            }
            (count, was_own) = (count + 1, is_own);
            if count < C_FRAMES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        // SAFETY: the caller's promise.
        unsafe { walk(start, visit) }
    }
}

/// The frames of a live Lua thread, innermost first.
pub fn lua_frames(thread: *mut lua_State) -> impl Iterator<Item = lua_Debug> {
    // SAFETY: the thread is alive, zeros are a valid record, and these options neither push nor allocate.
    (0..=LUA_FRAMES).map_while(move |level| unsafe {
        let mut frame: lua_Debug = std::mem::zeroed();
        let exists = ffi::lua_getstack(thread, level, &mut frame) != 0;
        (exists && ffi::lua_getinfo(thread, c"Slnu".as_ptr(), &mut frame) != 0).then_some(frame)
    })
}
