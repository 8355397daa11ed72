//! `rhost test`.
//!
//! Each test file runs in a worker: this program again, with the same arguments. The worker tells its supervisor when
//! each step begins and ends. When it dies or runs out of time, the step fails, and a new worker takes the tests left.

mod cancel;
mod protocol;
mod report;
mod supervisor;
mod worker;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc;
use std::thread;

use self::report::Report;
use self::supervisor::FileResult;
pub use self::worker::run as work;
use super::options::TestOptions;
use super::{FAILED, io_error, print_diagnostics, signals};
use crate::Result;

/// A worker's first argument. It is no part of the command line's grammar, so help and completions do not offer it.
pub const WORKER_FLAG: &str = "--worker";

pub fn run(options: &TestOptions) -> Result<ExitCode> {
    let files = find_files(&options.paths)?;
    cancel::arm();
    let mut report = Report::new(options.format());
    let (mut matching, mut warnings) = (0, BTreeSet::new());
    run_files(&files, options, |result| {
        matching += result.matching;
        if !result.warnings.is_empty() && warnings.insert(result.warnings.clone()) {
            print_diagnostics(&result.warnings);
        }
        report.add(&result)
    })?;
    let has_failures = report.finish()?;
    if let Some(signal) = cancel::signal() {
        print_diagnostics("rhost: interrupted; any tests that are not listed did not run");
        signals::die_by(signal);
        return Ok(ExitCode::from(FAILED));
    }
    if matching == 0 && !has_failures {
        print_diagnostics(&match &options.filter {
            _ if files.is_empty() => "rhost: no tests found: no file is named *_test.lua or *_spec.lua".to_owned(),
            Some(filter) => format!("rhost: no tests found whose name contains {filter:?}"),
            None => "rhost: no tests found: no file calls `it`".to_owned(),
        });
    }
    Ok(if has_failures || matching == 0 { ExitCode::from(FAILED) } else { ExitCode::SUCCESS })
}

/// Runs the files side by side, and hands over their results in order.
fn run_files(files: &[PathBuf], options: &TestOptions, mut take: impl FnMut(FileResult) -> Result<()>) -> Result<()> {
    let jobs = options.jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from);
    let next = &AtomicUsize::new(0);
    thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for sender in vec![sender; jobs.min(files.len())] {
            scope.spawn(move || {
                while cancel::signal().is_none() {
                    let index = next.fetch_add(1, Relaxed);
                    let Some(file) = files.get(index) else { return };
                    if sender.send((index, supervisor::run_file(file, index, options))).is_err() {
                        return;
                    }
                }
            });
        }
        let (mut waiting, mut due) = (BTreeMap::new(), 0);
        for (index, result) in results {
            waiting.insert(index, result);
            while let Some(result) = waiting.remove(&due) {
                take(result?)?;
                due += 1;
            }
        }
        Ok(())
    })
}

fn find_files(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    if paths.is_empty() {
        search(Path::new("."), &mut files)?;
    }
    for path in paths {
        if path.metadata().map_err(io_error(format!("read {}", path.display())))?.is_dir() {
            search(path, &mut files)?;
        } else {
            files.push(path.clone());
        }
    }
    let mut seen = BTreeSet::new();
    files.retain(|file| seen.insert(file.canonicalize().unwrap_or_else(|_| file.clone())));
    Ok(files.iter().map(|file| file.strip_prefix(".").unwrap_or(file).to_owned()).collect())
}

/// Leaves out hidden folders, links to folders, and build folders that are tagged as caches, as Cargo's is.
fn search(folder: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    let unreadable = io_error(format!("read {}", folder.display()));
    let mut entries = folder.read_dir().and_then(Iterator::collect::<Result<Vec<_>, _>>).map_err(&unreadable)?;
    entries.sort_by_key(std::fs::DirEntry::file_name);
    for entry in entries {
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        if name.starts_with('.') {
            continue;
        }
        if entry.file_type().map_err(&unreadable)?.is_dir() {
            if !path.join("CACHEDIR.TAG").exists() {
                search(&path, files)?;
            }
        } else if name.ends_with("_test.lua") || name.ends_with("_spec.lua") {
            files.push(path);
        }
    }
    Ok(())
}

/// Joins the lines of a failure, less the traceback's frames that belong to the test runner.
fn without_own_frames<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    let is_own = |line: &&str| {
        // Lua says `global` for a function that the script's own globals no longer hold.
        let function = ["\t[C]: in function ", "\t[C]: in global "].iter().find_map(|start| line.strip_prefix(start));
        matches!(function, Some("'xpcall'" | "'error'"))
            || ["\trhost.test", "\trhost.session", "\t(...tail calls"].iter().any(|start| line.starts_with(start))
    };
    let mut kept: Vec<_> = lines.filter(|line| !is_own(line)).collect();
    while kept.pop_if(|line| matches!(*line, "stack traceback:" | "\t[C]: in ?")).is_some() {}
    kept.join("\n")
}
