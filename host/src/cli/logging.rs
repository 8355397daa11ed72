//! `-v` and `RHOST_LOG`.

use std::fs::File;
use std::io;

use tracing_subscriber::EnvFilter;
use tracing_subscriber::fmt::writer::BoxMakeWriter;

use super::wants_color;

/// Logs to stderr. A test worker's stderr is captured, so it gives the user's own for a log that the user asked for.
pub fn start(verbose: bool, users_stderr: Option<File>) {
    let chosen = std::env::var("RHOST_LOG").ok().filter(|filter| !filter.is_empty());
    let filter = if verbose { "rhost=trace" } else { chosen.as_deref().unwrap_or("rhost=warn") };
    let is_asked_for = verbose || chosen.is_some();
    let (has_color, writer) = match users_stderr.filter(|_| is_asked_for) {
        Some(stream) => (wants_color(&stream), BoxMakeWriter::new(stream)),
        None => (wants_color(&io::stderr()), BoxMakeWriter::new(io::stderr)),
    };
    tracing_subscriber::fmt()
        // Its own report of a failed write goes to stderr too, and panics.
        .log_internal_errors(false)
        .with_env_filter(parse(filter))
        .with_target(is_asked_for)
        .with_ansi(has_color)
        .with_writer(writer)
        .without_time()
        .init();
}

/// `EnvFilter::new` would panic in reporting a wrong filter to a stderr that cannot be written.
fn parse(filter: &str) -> EnvFilter {
    EnvFilter::try_new(filter).unwrap_or_else(|error| {
        super::print_diagnostics(&format!("warning: RHOST_LOG is ignored: {error}"));
        EnvFilter::new("rhost=warn")
    })
}
