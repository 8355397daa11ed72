//! The `rhost` command. It is public only so that the binary can call it.

mod coroutines;
mod crash;
mod inspect;
mod interrupt;
mod options;
mod repl;
mod run;
mod session;
mod test;

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use tracing_subscriber::EnvFilter;

use self::options::{Command, CommandLine};
use crate::{Error, ErrorKind, Result};

/// The exit code when a script, a test or a check fails.
const FAILED: u8 = 1;
/// The exit code for a wrong call, or an input that cannot be loaded.
const UNUSABLE: u8 = 2;

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let CommandLine { command, verbose } = CommandLine::parse();
    start_logging(verbose);
    if !matches!(&command, Command::Test(options) if !options.worker) {
        // SAFETY: sets a disposition. Rust ignores SIGPIPE, so `rhost run endless.lua | head` would never end.
        unsafe { libc::signal(libc::SIGPIPE, libc::SIG_DFL) };
    }
    dispatch(command).unwrap_or_else(|error| {
        report(&error);
        exit_code(&error)
    })
}

fn dispatch(command: Command) -> Result<ExitCode> {
    match command {
        Command::Run { script, bindings, arguments } => run::run(&script, &bindings, &arguments),
        Command::Repl { bindings } => repl::run(&bindings),
        Command::Test(options) => test::run(&options),
        Command::Check { subject, format } => inspect::check(&subject, format),
        Command::Compile { subject, output } => inspect::compile(&subject, &output),
        Command::Doc { subject, format } => inspect::doc(&subject, format),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut CommandLine::command(), "rhost", &mut script);
            print(&script).map(|()| ExitCode::SUCCESS)
        }
    }
}

fn start_logging(verbose: bool) {
    let chosen = std::env::var("RHOST_LOG").ok().filter(|filter| !filter.is_empty());
    let filter = if verbose { "rhost=trace" } else { chosen.as_deref().unwrap_or("rhost=warn") };
    tracing_subscriber::fmt()
        .with_env_filter(EnvFilter::new(filter))
        .with_target(verbose || chosen.is_some())
        .with_ansi(wants_color(&io::stderr()))
        .with_writer(io::stderr)
        .without_time()
        .init();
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
    move |error| Error::new(ErrorKind::Io, format!("cannot {action}: {error}"))
}

fn flush_c_streams() {
    // SAFETY: null means every stream.
    unsafe { libc::fflush(std::ptr::null_mut()) };
}
