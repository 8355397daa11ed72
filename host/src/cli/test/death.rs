//! How a process ended: a worker, or the forked copy of one in which `assert.crashes` runs a function.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use mlua::Function;
use rhost_ffi::link::memory_file;

use super::without_own_frames;
use crate::cli::{coverage, crash, flush_c_streams, sanitizer, signals, stack};

/// The exit statuses of a copy whose function has returned, or has raised an error.
const RETURNED: i32 = 215;
const RAISED: i32 = 216;

/// The start of a sentence that the process's last words finish.
pub fn cause(status: ExitStatus, last_words: &[u8]) -> String {
    match (status.signal(), status.code().unwrap_or_default()) {
        (Some(signal), _) => signals::describe_death(signal),
        (_, sanitizer::FOUND_FAULT) if !last_words.is_empty() => String::new(),
        (_, code) => format!("called exit with status {code}"),
    }
}

pub fn place(last_words: &[u8]) -> String {
    let report = stack::render(&String::from_utf8_lossy(last_words));
    without_own_frames(report.lines().filter(|line| !line.starts_with('{')))
}

/// Calls `action` in a copy of this process. Returns `returned`, `raised`, `exited` or `crashed`, and the details.
pub fn provoke(action: &Function) -> io::Result<(&'static str, String)> {
    let (mut last_words, mut output) = (memory_file(b"")?.0, memory_file(b"")?.0);
    flush_c_streams();
    // SAFETY: the copy runs Lua on this thread alone, and never returns.
    let child = unsafe { libc::fork() };
    if child == 0 {
        run_as_copy(action, &last_words, &output);
    }
    let mut status = 0;
    // SAFETY: waits for our own child.
    while child < 0 || unsafe { libc::waitpid(child, &mut status, 0) } < 0 {
        let error = io::Error::last_os_error();
        if child < 0 || error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
    let read = |file: &mut File| {
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).map(|_| bytes)
    };
    let (status, last_words) = (ExitStatus::from_raw(status), read(&mut last_words)?);
    let output = stack::render_sanitizer_frames(&String::from_utf8_lossy(&read(&mut output)?));
    let report = || format!("{}{}\n{output}", cause(status, &last_words), place(&last_words)).trim_end().to_owned();
    Ok(match status.code() {
        Some(RETURNED) => ("returned", output),
        Some(RAISED) => ("raised", String::from_utf8_lossy(&last_words).into_owned()),
        None | Some(sanitizer::FOUND_FAULT) => ("crashed", report()),
        Some(_) => ("exited", report()),
    })
}

fn run_as_copy(action: &Function, mut last_words: &File, output: &File) -> ! {
    crash::report_to(last_words.as_raw_fd());
    coverage::disown();
    // SAFETY: the descriptors are open. A crash that is expected leaves no core file.
    unsafe {
        libc::dup2(output.as_raw_fd(), libc::STDOUT_FILENO);
        libc::dup2(output.as_raw_fd(), libc::STDERR_FILENO);
        libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
    }
    let outcome = action.call::<()>(()).map_err(|error| write!(last_words, "{}", crate::Error::from(error)));
    flush_c_streams();
    // SAFETY: ends the copy, which must not run the worker's finalizers.
    unsafe { libc::_exit(if outcome.is_ok() { RETURNED } else { RAISED }) }
}
