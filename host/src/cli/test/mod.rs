//! `rhost test`.
//!
//! Each test file runs in a worker: this program again, with the same arguments. The worker tells its supervisor when
//! each step begins and ends. When it dies or runs out of time, the step fails, and a new worker takes the tests left.

mod cancel;
mod death;
mod enums;
mod files;
mod heap;
mod process;
mod protocol;
mod report;
mod supervisor;
mod text_diff;
mod toolkit;
mod watch;
mod worker;

use std::collections::{BTreeMap, BTreeSet};
use std::process::ExitCode;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc;
use std::thread;

use self::files::TestFile;
use self::report::Report;
use self::supervisor::{FileResult, Run};
pub use self::worker::run as work;
use super::options::TestOptions;
use super::{FAILED, print_diagnostics, signals};
use crate::Result;

/// A worker's first argument. It is no part of the command line's grammar, so help and completions do not offer it.
pub const WORKER_FLAG: &str = "--worker";

pub fn run(options: TestOptions) -> Result<ExitCode> {
    cancel::arm();
    // Waiting for a channel gives the main thread a handle that Rust never frees, and valgrind would call that a leak.
    let outcome = thread::spawn(move || run_and_watch(&options)).join();
    let outcome = outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    cancel::signal().into_iter().for_each(signals::die_by);
    outcome
}

fn run_and_watch(options: &TestOptions) -> Result<ExitCode> {
    if !options.watch {
        return run_once(&Run::new(options)?);
    }
    let (named, run) = (watch::named_files(options), Run::new(options)?);
    // A library that cannot be loaded may be about to be built.
    run_once(&run).err().iter().for_each(super::report);
    let mut known = run.used_files();
    known.extend(named);
    watch::wait_and_restart(options, &known).map(|()| ExitCode::from(FAILED))
}

fn run_once(run: &Run) -> Result<ExitCode> {
    let (options, files) = (run.options, files::find(&run.options.paths)?);
    let mut report = Report::new(options.format(), options.list);
    let (mut matching, mut warnings) = (0, BTreeSet::new());
    run_files(&files, run, |result| {
        matching += result.matching;
        let new = result.warnings.iter().filter(|warning| warnings.insert((*warning).clone()));
        new.for_each(|warning| print_diagnostics(warning));
        report.add(&result)
    })?;
    let has_failures = report.finish()?;
    if cancel::signal().is_some() {
        print_diagnostics("rhost: interrupted; any tests that are not listed did not run");
        return Ok(ExitCode::from(FAILED));
    }
    if run.is_stopping() {
        print_diagnostics("rhost: stopped at a failure; any tests that are not listed did not run");
    }
    if matching == 0 && !has_failures {
        print_diagnostics(&match (&options.filter, files.iter().find(|file| !file.lines.is_empty())) {
            _ if files.is_empty() => "rhost: no tests found: no file is named *_test.lua or *_spec.lua".to_owned(),
            (Some(filter), _) => format!("rhost: no tests found whose name contains {filter:?}"),
            (_, Some(file)) => format!("rhost: no tests found at {}:{}", file.path.display(), file.lines[0]),
            _ => "rhost: no tests found: no file calls `it`".to_owned(),
        });
    }
    Ok(if has_failures || matching == 0 { ExitCode::from(FAILED) } else { ExitCode::SUCCESS })
}

/// Runs the files side by side, and hands over their results in order.
fn run_files(files: &[TestFile], run: &Run, mut take: impl FnMut(FileResult) -> Result<()>) -> Result<()> {
    let jobs = run.options.jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from);
    let next = &AtomicUsize::new(0);
    thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        let work = |sender: mpsc::Sender<_>| {
            scope.spawn(move || {
                while !run.is_stopping() {
                    let index = next.fetch_add(1, Relaxed);
                    let Some(file) = files.get(index) else { return };
                    if sender.send((index, run.run_file(file, index))).is_err() {
                        return;
                    }
                }
            })
        };
        let threads: Vec<_> = vec![sender; jobs.min(files.len())].into_iter().map(work).collect();
        let (mut waiting, mut due) = (BTreeMap::new(), 0);
        for (index, result) in results {
            waiting.insert(index, result);
            while let Some(result) = waiting.remove(&due) {
                take(result?)?;
                due += 1;
            }
        }
        // A scope waits for its threads' work, and not for them to free their storage.
        threads
            .into_iter()
            .try_for_each(|thread| thread.join())
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        Ok(())
    })
}

/// Joins the lines of a failure, less the traceback's frames that belong to the test runner.
fn without_own_frames<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let is_own = |line: &&str| {
        // Lua says `global` for a function that the script's own globals no longer hold.
        let function = ["\t[C]: in function ", "\t[C]: in global "].iter().find_map(|start| line.strip_prefix(start));
        matches!(function, Some("'xpcall'" | "'error'" | "'sanitize'" | "'provoke_crash'"))
            || ["\trhost.test", "\trhost.session", "\t(...tail calls"].iter().any(|start| line.starts_with(start))
    };
    let mut kept: Vec<_> = lines.filter(|line| !is_own(line)).collect();
    while kept.pop_if(|line| matches!(*line, "stack traceback:" | "\t[C]: in ?")).is_some() {}
    kept.join("\n")
}
