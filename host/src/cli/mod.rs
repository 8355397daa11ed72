//! The `rhost` command. It is public only so that the binary and the fuzz targets can call it.

mod allocator;
mod config;
mod coroutines;
mod coverage;
mod crash;
mod inspect;
mod interrupt;
mod logging;
mod options;
mod preload;
mod repl;
mod run;
pub mod sanitizer;
mod session;
mod signals;
mod stack;
mod test;
mod warm;

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

pub use self::allocator::Allocator;
pub use self::config::Config;
use self::options::{Command, CommandLine};
use crate::{Error, ErrorKind, Result};

/// The exit code when a script, a test or a check fails.
const FAILED: u8 = 1;
/// The exit code for a wrong call, or an input that cannot be loaded.
const UNUSABLE: u8 = 2;

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    if arguments.get(1).is_some_and(|first| first.as_encoded_bytes() == crash::RENDER_FLAG.to_bytes()) {
        return crash::render_stdin().map_or(ExitCode::from(FAILED), |()| ExitCode::SUCCESS);
    }
    // SAFETY: this is the start of the program.
    unsafe { preload::restore_environment() };
    let is_worker = arguments.get(1).is_some_and(|first| first == test::WORKER_FLAG);
    if is_worker {
        arguments.remove(1);
    }
    if let Some(script) = arguments
        .get(1)
        .and_then(|first| first.to_str())
        .filter(|first| first.ends_with(".lua") && !first.starts_with('-'))
    {
        print_diagnostics(&format!("rhost: `{script}` is not a command; to run it, write `rhost run {script}`"));
        return ExitCode::from(UNUSABLE);
    }
    let CommandLine { mut command, verbose } = CommandLine::parse_from(arguments);
    if is_worker || !matches!(command, Command::Test(_)) {
        // SAFETY: sets a disposition. Rust ignores SIGPIPE, so `rhost run endless.lua | head` would never end.
        unsafe { libc::signal(libc::SIGPIPE, libc::SIG_DFL) };
    }
    let warn = |text: &str| _ = (!is_worker).then(|| print_diagnostics(text));
    let outcome = config::apply(&mut command, warn).and_then(|()| match command {
        Command::Test(options) if is_worker => test::work(&options, verbose),
        command => {
            logging::start(verbose, None);
            dispatch(command)
        }
    });
    outcome.unwrap_or_else(|error| {
        report(&error);
        exit_code(&error)
    })
}

fn dispatch(mut command: Command) -> Result<ExitCode> {
    if command.bindings().is_some_and(|bindings| bindings.module.is_some() && bindings.interfaces.len() > 1) {
        return Err(Error::new(ErrorKind::Interface, "--module names one module, but there are several interfaces"));
    }
    match command {
        Command::Run { script, code, bindings, arguments } => run::run(script.as_deref(), &code, &bindings, &arguments),
        Command::Repl { code, bindings } => repl::run(&code, &bindings),
        Command::Test(options) => test::run(options),
        Command::Check { subject, format, all } => inspect::check(&subject, format, all),
        Command::Compile { subject, output, warm } => inspect::compile(&subject, &output, &warm),
        Command::Doc { subject, format, all } => inspect::doc(&subject, format, all),
        Command::Annotate { subject } => inspect::annotate(&subject),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut CommandLine::command(), "rhost", &mut script);
            print(&script).map(|()| ExitCode::SUCCESS)
        }
    }
}

fn wants_color(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

fn exit_code(error: &Error) -> ExitCode {
    let is_about_input = matches!(error.kind(), ErrorKind::Io | ErrorKind::Interface | ErrorKind::Library);
    ExitCode::from(if is_about_input { UNUSABLE } else { FAILED })
}

/// Prints an error after whatever the script has printed.
fn report(error: &Error) {
    flush_c_streams();
    let text = format!("{error:#}");
    // Diagnostics carry their own heading.
    let has_heading =
        error.kind() == ErrorKind::Interface && (text.starts_with("error") || text.starts_with("warning"));
    print_diagnostics(&format!("{}{text}", if has_heading { "" } else { "rhost: " }));
}

fn print_diagnostics(text: &str) {
    // There is nowhere to report that stderr is closed.
    let _ = writeln!(io::stderr(), "{}", text.trim_end());
}

fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()).map_err(io_error("write to stdout"))
}

fn io_error(action: impl std::fmt::Display) -> impl Fn(io::Error) -> Error {
    move |error| Error::new(ErrorKind::Io, format!("cannot {action}: {error}")).with_source(error)
}

fn flush_c_streams() {
    // SAFETY: null means every stream.
    unsafe { libc::fflush(std::ptr::null_mut()) };
}
