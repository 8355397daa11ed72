//! What a supervisor and its worker say to each other, as lines of JSON on a socket of their own.
//!
//! The worker waits for one byte after each event, so the supervisor can tell which step printed what. A worker that
//! is dying writes plain text instead: the rest of a sentence that says where it was.

use std::ffi::OsString;
use std::io::{self, Write};

use serde::{Deserialize, Serialize};

/// The exit status of a worker that has lost its socket, and so has no other way to say so.
pub const CUT_OFF: i32 = 213;

#[derive(Serialize, Deserialize)]
pub struct Job {
    pub file: OsString,
    /// The file's position in the run, which spreads small files over the shards.
    pub position: usize,
    /// The keys of the tests that earlier workers began. Not positions: `pairs` orders differently in each process.
    pub begun: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub enum Event {
    /// The libraries or interfaces cannot be loaded, so no test can run.
    Unusable(String),
    Warning(String),
    /// How many of the file's tests pass the filter, in all shards.
    Matching(usize),
    Begin(Step),
    End(Verdict),
    Finished,
}

/// A test, or work around the tests, which is reported only when it fails.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Step {
    pub name: String,
    /// A test's identity within its file.
    pub key: Option<String>,
    /// Where a test is defined.
    pub line: Option<u32>,
    /// Tests come after this step.
    pub has_more: bool,
}

#[derive(Serialize, Deserialize)]
pub enum Verdict {
    Passed,
    Pending(String),
    Failed(String),
}

pub fn send(mut channel: impl Write, message: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(message)?;
    line.push(b'\n');
    channel.write_all(&line)
}
