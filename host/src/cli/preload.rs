//! Starts a process with a library preloaded: a sanitizer's runtime, or the heap watcher of `--c-leaks`.
//!
//! That process puts its environment back at once, so the programs that a script starts are not affected.

use std::ffi::OsString;
use std::io::Seek;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rhost_ffi::link::{Candidate, LinkError, memory_file};

use super::options::Bindings;
use super::sanitizer;

/// The user's own `LD_PRELOAD`, in a process that was started with more.
const FORMER: &str = "RHOST_FORMER_PRELOAD";

/// What happens when a library needs a runtime that the process lacks.
pub enum Restart {
    /// A script has had effects, which must not be repeated; or a restart has not helped.
    Never,
    /// The command starts again, with the stdin that it has read, if it has.
    Command(Option<Vec<u8>>),
    /// A worker asks its supervisor for another.
    Worker(Box<dyn Fn(&Path) + Send>),
}

static RESTART: Mutex<Restart> = Mutex::new(Restart::Command(None));

pub fn policy() -> MutexGuard<'static, Restart> {
    RESTART.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Undoes [`add`] in the process that it was for.
///
/// # Safety
/// The process has one thread.
pub unsafe fn restore_environment() {
    let Some(former) = std::env::var_os(FORMER) else { return };
    *policy() = Restart::Never;
    // SAFETY: the caller's promise.
    unsafe {
        std::env::remove_var(FORMER);
        std::env::remove_var(&*sanitizer::IS_RENDERED.to_string_lossy());
        if former.is_empty() { std::env::remove_var("LD_PRELOAD") } else { std::env::set_var("LD_PRELOAD", former) }
    }
}

pub fn add(command: &mut Command, library: &Path) {
    let (former, mut list) = (std::env::var_os("LD_PRELOAD").unwrap_or_default(), OsString::from(library));
    list.extend([":".as_ref(), &*former]);
    command.env(FORMER, former).env("LD_PRELOAD", list);
}

/// Returns if the process must go on without the runtime.
pub fn restart_with(runtime: &Path) {
    match &*policy() {
        Restart::Never => {}
        Restart::Worker(ask) => ask(runtime),
        Restart::Command(stdin) => {
            let error = restart_command(runtime, stdin.as_deref());
            tracing::debug!(?error, "cannot start again");
        }
    }
}

fn restart_command(runtime: &Path, stdin: Option<&[u8]>) -> std::io::Result<()> {
    tracing::debug!(runtime = %runtime.display(), "starting again with a sanitizer");
    let mut command = this_command()?;
    add(&mut command, runtime);
    if let Some(bytes) = stdin {
        let mut file = memory_file(bytes)?.0;
        file.rewind()?;
        command.stdin(file);
    }
    Err(command.exec())
}

/// The command line of this process.
pub fn this_command() -> std::io::Result<Command> {
    let (mut command, mut arguments) = (Command::new(std::env::current_exe()?), std::env::args_os());
    command.arg0(arguments.next().unwrap_or_default()).args(arguments);
    Ok(command)
}

/// By the time that a script calls `rhost.bind` it is too late to start again, so this looks at the libraries that its
/// text names, from the current folder and from its own.
pub fn foresee(source: &[u8], folder: Option<&Path>, bindings: &Bindings) {
    let source = String::from_utf8_lossy(source);
    let words = source.split(['"', '\'']).filter(|word| word.contains(".so") && !word.contains(char::is_whitespace));
    for word in words.filter(|_| source.contains("bind")) {
        let beside = folder
            .map(|folder| format!("./{}", folder.join(word.trim_start_matches('/')).display()).replacen(".//", "/", 1));
        for spec in [word.to_owned()].into_iter().chain(beside) {
            if let Err(LinkError::NeedsRuntime { runtime, .. }) = Candidate::find(&spec, &bindings.library_dirs) {
                restart_with(&runtime);
            }
        }
    }
}
