//! C stacks: taking one, and showing it with files and lines inside a Lua traceback.
//!
//! A process that has crashed cannot be trusted to read debug information. It writes a *raw report*: text, Lua's
//! traceback, and then a line for each C frame. A healthy process [renders](render) that.

mod join;
mod raw;
mod symbols;
mod unwind;

pub use join::{describe, render, render_sanitizer_frames};
pub use raw::{Output, lua_frames};
pub use unwind::{Start, walk};

/// Starts the line of a C frame: an offset in hexadecimal, a space and a file. Alone, it stands for rhost's own frames.
const C_FRAME: &str = "\x01";
/// Ends the line of a Lua frame that may be a call into a library.
const MAY_CALL_C: &str = "\x02";

/// An instruction, in terms that outlast the process.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Location {
    /// Empty for an address that is in no file.
    pub file: std::path::PathBuf,
    pub offset: u64,
}
