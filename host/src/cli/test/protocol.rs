//! What a supervisor and its worker say to each other, as lines of JSON on a socket of their own.
//!
//! The worker waits for one byte after each event, so the supervisor can tell which step printed what. A worker that
//! is dying writes plain text instead: the rest of a sentence that says where it was.

use std::ffi::OsString;
use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use super::watch::Stamp;

/// The byte that tells a worker to start no more tests. Any other lets it go on.
pub const STOP: u8 = b's';

/// The exit status of a worker that has lost its socket, and so has no other way to say so.
pub const CUT_OFF: i32 = 213;

#[derive(Serialize, Deserialize)]
pub struct Job {
    pub file: OsString,
    /// If any, only the tests at these lines run.
    pub lines: Vec<u32>,
    /// The file's position in the run, which spreads small files over the shards.
    pub position: usize,
    /// The keys of the tests that earlier workers began. Not positions: `pairs` orders differently in each process.
    pub begun: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub enum Event {
    /// The libraries or interfaces cannot be loaded, so no test can run.
    Unusable(String),
    /// A library needs this sanitizer's runtime, so the step must be run again by a worker that starts with it.
    NeedsRuntime(OsString),
    Warning(String),
    /// With `--watch`: the files that the worker has used so far.
    Used(Vec<(OsString, Stamp)>),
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

#[derive(Clone, Serialize, Deserialize)]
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
