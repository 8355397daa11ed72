//! A worker, as its supervisor sees it: a process that sends events, prints, and may have to be stopped.

use std::collections::VecDeque;
use std::io::{self, PipeReader, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use super::protocol::{self, CUT_OFF, Event, Job, Step, Verdict};
use super::supervisor::TestResult;
use super::{WORKER_FLAG, cancel, death};
use crate::cli::{crash, preload, sanitizer, stack};

/// How much of a step's output is kept: its end.
const MOST_OUTPUT: usize = 64 << 10;
/// How long a worker that is told to stop has to start saying where it was, and to finish.
const GRACE: Duration = Duration::from_secs(2);
const LONG_GRACE: Duration = Duration::from_secs(crash::SECONDS_FOR_FILES as u64);
/// How often a silent worker is checked on. A process that it forked can hold its socket open after it dies.
const TICK: Duration = Duration::from_millis(20);

pub struct Worker {
    pub child: Child,
    /// `None` once it has closed.
    channel: Option<UnixStream>,
    /// The worker's stdout and stderr; `None` once they have closed.
    printed: Option<PipeReader>,
    /// From the channel, and not yet an event.
    received: Vec<u8>,
    output: VecDeque<u8>,
    dropped_output: usize,
    step_start: Instant,
    pub timeout: Duration,
    /// When it was told to stop, and why.
    stopped: Option<(Instant, String)>,
    pub has_finished: bool,
}

impl Worker {
    pub fn start(job: &Job, timeout: Duration, preloaded: Option<&Path>) -> io::Result<Self> {
        let ((channel, their_channel), (printed, their_output)) = (UnixStream::pair()?, io::pipe()?);
        let mut command = Command::new(std::env::current_exe()?);
        if let Some(library) = preloaded {
            preload::add(&mut command, library);
            command.envs(
                (!sanitizer::has_suppressions()).then(|| (sanitizer::IS_RENDERED.to_string_lossy().into_owned(), "1")),
            );
        }
        // The worker itself points its stderr at its stdout, once it has kept ours for the log.
        let child = command
            .arg(WORKER_FLAG)
            .args(std::env::args_os().skip(1))
            .stdin(OwnedFd::from(their_channel))
            .stdout(their_output)
            .process_group(0)
            .spawn()?;
        // If this fails the worker has died, which is reported as any death is.
        let _ = protocol::send(&channel, job);
        Ok(Self {
            child,
            channel: Some(channel),
            printed: Some(printed),
            received: Vec::new(),
            output: VecDeque::new(),
            dropped_output: 0,
            step_start: Instant::now(),
            timeout,
            stopped: None,
            has_finished: false,
        })
    }

    /// `None` when the worker has died.
    pub fn next_event(&mut self) -> io::Result<Option<Event>> {
        loop {
            let is_dead = self.child.try_wait()?.is_some();
            // With both closed, its end is moments away.
            let is_ending = self.channel.is_none() && self.printed.is_none();
            let heard = self.read(if is_dead {
                Duration::ZERO
            } else if is_ending {
                TICK / 20
            } else {
                TICK
            })?;
            if let Some(event) = self.take_event() {
                // It printed before it spoke, so the rest of its output is in the pipe by now.
                self.read(Duration::ZERO)?;
                return Ok(Some(event));
            }
            if is_dead && !heard {
                return Ok(None);
            }
            self.stop_if_due();
        }
    }

    fn take_event(&mut self) -> Option<Event> {
        // A verdict that crossed the signal to stop comes too late.
        if self.received.last() != Some(&b'\n') || self.stopped.is_some() {
            return None;
        }
        let event = serde_json::from_slice(&self.received).ok()?;
        self.received.clear();
        Some(event)
    }

    pub fn acknowledge(&mut self, is_stopping: bool) {
        // A run of quick tests never leaves the supervisor waiting, where it would notice Ctrl-C.
        if cancel::signal().is_none()
            && let Some(channel) = &mut self.channel
        {
            // If this fails the worker has died, which is reported as any death is.
            let _ = channel.write_all(&[if is_stopping { protocol::STOP } else { b'\n' }]);
        }
    }

    /// Reads whatever comes within `patience`, and returns whether the channel had anything.
    fn read(&mut self, patience: Duration) -> io::Result<bool> {
        let sources = [self.channel.as_ref().map(AsRawFd::as_raw_fd), self.printed.as_ref().map(AsRawFd::as_raw_fd)];
        let [has_message, has_output] = poll(sources, patience)?;
        // As large as a pipe, so that one read empties it.
        let mut buffer = [0; 64 << 10];
        if has_output {
            self.output.extend(read_or_close(&mut self.printed, &mut buffer));
            let excess = self.output.len().saturating_sub(MOST_OUTPUT);
            self.output.drain(..excess);
            self.dropped_output += excess;
        }
        if has_message {
            self.received.extend(read_or_close(&mut self.channel, &mut buffer));
        }
        Ok(has_message)
    }

    fn stop_if_due(&mut self) {
        let grace = if self.received.is_empty() { GRACE } else { LONG_GRACE };
        let reason = match &self.stopped {
            Some((since, _)) if since.elapsed() > grace => return self.kill_group(),
            None if cancel::signal().is_some() => "interrupted".to_owned(),
            // One that is saying its last words has a cause of its own.
            None if self.step_start.elapsed() > self.timeout.saturating_add(grace - GRACE) => {
                format!("timed out after {} s", self.timeout.as_secs_f64())
            }
            _ => return,
        };
        self.stopped = Some((Instant::now(), reason));
        // SAFETY: signals our own child.
        unsafe { libc::kill(self.child.id().cast_signed(), crash::STOP_WORKER) };
    }

    /// Ends the worker and whatever it started.
    fn kill_group(&self) {
        // SAFETY: signals the process group that was made for our child.
        unsafe { libc::killpg(self.child.id().cast_signed(), libc::SIGKILL) };
    }

    pub fn start_step(&mut self) {
        self.output.clear();
        (self.dropped_output, self.step_start) = (0, Instant::now());
    }

    pub fn end_step(&mut self, step: Step, verdict: Verdict) -> TestResult {
        let mut output = String::new();
        if matches!(verdict, Verdict::Failed(_)) {
            if self.dropped_output > 0 {
                output = format!("({} bytes left out)\n", self.dropped_output);
            }
            output += &stack::render_sanitizer_frames(&String::from_utf8_lossy(self.output.make_contiguous()));
        }
        TestResult { step, verdict, output, duration: self.step_start.elapsed() }
    }

    pub fn describe_death(&self, status: ExitStatus) -> String {
        let cause = match (&self.stopped, status.code()) {
            (Some((_, reason)), _) => reason.clone(),
            (_, Some(CUT_OFF)) if self.received.is_empty() => {
                "closed the descriptor on which the test worker reports, so its result is not known".to_owned()
            }
            _ => death::cause(status, &self.received),
        };
        cause + &death::place(&self.received)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.kill_group();
        // It has been killed, so this only reaps it.
        let _ = self.child.wait();
    }
}

/// Which of the descriptors can be read without blocking.
fn poll(sources: [Option<RawFd>; 2], patience: Duration) -> io::Result<[bool; 2]> {
    let mut entries = sources.map(|fd| libc::pollfd { fd: fd.unwrap_or(-1), events: libc::POLLIN, revents: 0 });
    // SAFETY: the array has two entries. `poll` skips those with a negative descriptor.
    while unsafe { libc::poll(entries.as_mut_ptr(), 2, patience.as_millis() as i32) } < 0 {
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
    Ok(entries.map(|entry| entry.revents != 0))
}

fn read_or_close<'a>(source: &mut Option<impl Read>, buffer: &'a mut [u8]) -> &'a [u8] {
    let count = source.as_mut().and_then(|source| source.read(buffer).ok()).unwrap_or(0);
    if count == 0 {
        *source = None;
    }
    &buffer[..count]
}
