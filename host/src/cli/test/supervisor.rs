//! Runs one test file in as many workers as it takes.

use std::fs::File;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use rhost_ffi::link::memory_file;

use super::files::TestFile;
use super::process::Worker;
use super::protocol::{Event, Job, Step, Verdict};
use super::watch::Stamps;
use super::{cancel, heap};
use crate::cli::io_error;
use crate::cli::options::TestOptions;
use crate::{Error, ErrorKind, Result};

/// A short time-out is meant for the tests, not for reading a large header.
const LEAST_TO_BIND: Duration = Duration::from_secs(60);

#[derive(Default)]
pub struct FileResult {
    pub file: PathBuf,
    pub tests: Vec<TestResult>,
    /// See [`Event::Matching`].
    pub matching: usize,
    pub warnings: Vec<String>,
}

#[derive(Clone)]
pub struct TestResult {
    pub step: Step,
    pub verdict: Verdict,
    /// What a failed test wrote to stdout and stderr.
    pub output: String,
    pub duration: Duration,
}

/// What the supervisors of all files share.
pub struct Run<'a> {
    pub options: &'a TestOptions,
    heap_watcher: Option<(File, PathBuf)>,
    has_failed: AtomicBool,
    used_files: Mutex<Stamps>,
}

enum Ending {
    Done,
    /// It died, and left tests for another.
    LeftTests,
    NeedsRuntime(PathBuf),
}

impl<'a> Run<'a> {
    pub fn new(options: &'a TestOptions) -> Result<Self> {
        let heap_watcher = options.c_leaks.then(|| memory_file(heap::WATCHER)).transpose();
        let heap_watcher = heap_watcher.map_err(io_error("prepare --c-leaks"))?;
        Ok(Self { options, heap_watcher, has_failed: AtomicBool::new(false), used_files: Mutex::default() })
    }

    pub fn is_stopping(&self) -> bool {
        cancel::signal().is_some() || (self.options.fail_fast && self.has_failed.load(Relaxed))
    }

    pub fn used_files(self) -> Stamps {
        self.used_files.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn run_file(&self, file: &TestFile, position: usize) -> Result<FileResult> {
        let mut result = FileResult { file: file.path.clone(), ..FileResult::default() };
        let mut job = Job { file: file.path.clone().into(), lines: file.lines.clone(), position, begun: Vec::new() };
        let mut runtime = None;
        loop {
            // A sanitizer tells of allocations as the watcher does.
            let preloaded = runtime.as_deref().or(self.heap_watcher.as_ref().map(|(_, path)| &**path));
            let worker = Worker::start(&job, self.options.timeout().max(LEAST_TO_BIND), preloaded);
            let ending = self.supervise(&mut worker.map_err(io_error("start a test worker"))?, &mut result)?;
            job.begun = result.tests.iter().filter_map(|test| test.step.key.clone()).collect();
            match ending {
                Ending::NeedsRuntime(needed) if runtime.is_none() => runtime = Some(needed),
                Ending::NeedsRuntime(needed) => {
                    let (file, needed) = (file.path.display(), needed.display());
                    let message =
                        format!("the libraries of {file} need {needed}, which cannot be preloaded beside the rest");
                    return Err(Error::new(ErrorKind::Library, message));
                }
                // The count ends a file that names its tests differently each time.
                Ending::LeftTests if job.begun.len() < result.matching && !self.is_stopping() => {}
                _ => return Ok(result),
            }
        }
    }

    /// Records what a worker does.
    fn supervise(&self, worker: &mut Worker, result: &mut FileResult) -> Result<Ending> {
        let lost = io_error("follow a test worker");
        let mut step = Step { name: "(binding)".into(), ..Step::default() };
        while let Some(event) = worker.next_event().map_err(&lost)? {
            match event {
                Event::Unusable(message) => return Err(Error::new(ErrorKind::Interface, message)),
                Event::NeedsRuntime(runtime) => return Ok(Ending::NeedsRuntime(runtime.into())),
                Event::Warning(text) => result.warnings.push(text),
                Event::Used(files) => {
                    let mut known = self.used_files.lock().unwrap_or_else(PoisonError::into_inner);
                    known.extend(files.into_iter().map(|(path, stamp)| (path.into(), stamp)));
                }
                Event::Matching(count) => result.matching = count,
                Event::Begin(next) => {
                    (step, worker.timeout) = (next, self.options.timeout());
                    worker.start_step();
                }
                Event::End(verdict) => {
                    // Should the worker die before the next step, no test is to blame.
                    let between = Step { name: format!("(after {})", step.name), ..Step::default() };
                    let step = std::mem::replace(&mut step, between);
                    self.has_failed.fetch_or(matches!(verdict, Verdict::Failed(_)), Relaxed);
                    if step.key.is_some() || !matches!(verdict, Verdict::Passed) {
                        result.tests.push(worker.end_step(step, verdict));
                    }
                    worker.start_step();
                }
                Event::Finished => {
                    worker.has_finished = true;
                    step = Step { name: "(exiting)".into(), ..Step::default() };
                }
            }
            worker.acknowledge(self.is_stopping());
        }
        let status = worker.child.wait().map_err(&lost)?;
        if worker.has_finished && status.success() {
            return Ok(Ending::Done);
        }
        self.has_failed.store(true, Relaxed);
        let (verdict, has_more) = (Verdict::Failed(worker.describe_death(status)), step.has_more);
        result.tests.push(worker.end_step(step, verdict));
        Ok(if has_more { Ending::LeftTests } else { Ending::Done })
    }
}
