//! `rhost run`.

use std::ffi::{OsStr, OsString};
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::ExitCode;

use mlua::{Lua, Variadic};

use super::options::Bindings;
use super::preload::{self, Restart};
use super::session::Session;
use super::{FAILED, flush_c_streams, interrupt, io_error, print_diagnostics, report, signals};
use crate::Result;
use crate::script::Script;

pub fn run(path: Option<&Path>, code: &[OsString], bindings: &Bindings, arguments: &[OsString]) -> Result<ExitCode> {
    let file = path.filter(|path| *path != Path::new("-"));
    let mut scripts: Vec<_> = code.iter().map(|code| from_command_line(code)).collect();
    scripts.extend(path.map(|_| file.map_or_else(read_stdin, Script::read)).transpose()?);
    if let (Restart::Command(stdin), Some(_), None) = (&mut *preload::policy(), path, file) {
        *stdin = scripts.last().map(|script| script.bytes.clone());
    }
    scripts.iter().for_each(|script| preload::foresee(&script.bytes, file.and_then(Path::parent), bindings));
    let session = Session::new(bindings, file, false)?;
    session.bind(bindings, print_diagnostics)?;

    interrupt::arm();
    let outcome = session.host.with_limits(|lua| {
        let arguments = set_arguments(lua, path.unwrap_or(Path::new("-e")), arguments)?;
        scripts.iter().try_for_each(|script| script.compile(lua, true)?.call::<()>(arguments.clone()))
    });
    let was_interrupted = interrupt::take();
    // Before closing, as a destructor may crash.
    outcome.as_ref().err().into_iter().for_each(report);
    session.missing_interface(bindings).into_iter().for_each(print_diagnostics);
    let Err(error) = outcome else { return Ok(ExitCode::SUCCESS) };
    drop(session);
    if was_interrupted && !interrupt::was_caught_before(&error) {
        flush_c_streams();
        signals::die_by(libc::SIGINT);
    }
    Ok(ExitCode::from(FAILED))
}

/// The code of an `-e`, which has the `rhost` library at hand, as the REPL does.
pub fn from_command_line(code: &OsStr) -> Script {
    Script::new("=(command line)".into(), [b"local rhost = require 'rhost'; ", code.as_bytes()].concat())
}

fn read_stdin() -> Result<Script> {
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes).map_err(io_error("read the script from stdin"))?;
    Ok(Script::new("=stdin".into(), bytes))
}

/// Sets `arg`, and returns the values of `...`.
fn set_arguments(lua: &Lua, script: &Path, arguments: &[OsString]) -> mlua::Result<Variadic<mlua::LuaString>> {
    let arguments = arguments.iter().map(|argument| lua.create_string(argument.as_bytes()));
    let arguments = arguments.collect::<mlua::Result<Variadic<_>>>()?;
    let table = lua.create_sequence_from(arguments.iter())?;
    let program = std::env::args_os().next().unwrap_or_default();
    for (index, word) in [(-2, program.as_bytes()), (-1, b"run"), (0, script.as_os_str().as_bytes())] {
        table.raw_set(index, lua.create_string(word)?)?;
    }
    lua.globals().set("arg", table)?;
    Ok(arguments)
}
