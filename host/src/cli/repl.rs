//! `rhost repl`.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::ExitCode;

use mlua::{Function, Lua, MultiValue, Value};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context};

use super::options::Bindings;
use super::session::Session;
use super::{flush_c_streams, interrupt, print, print_diagnostics, run};
use crate::{Error, ErrorKind, Result, host, runtime};

type Editor = rustyline::Editor<Names, FileHistory>;

pub fn run(code: &[OsString], bindings: &Bindings) -> Result<ExitCode> {
    let session = Session::new(bindings, None, false)?;
    let (lua, show) = (session.host.lua(), session.value_printer()?);
    let (with_locals, locals): (Function, Function) = session.load_own("repl", include_str!("repl.lua"))?.call(())?;
    session.bind(bindings, print_diagnostics)?;
    for code in code {
        session.host.with_limits(|lua| run::from_command_line(code).compile(lua, false)?.call::<()>(()))?;
    }

    session.missing_interface(bindings).into_iter().for_each(print_diagnostics);

    let config = Config::builder().completion_type(CompletionType::List).max_history_size(1000).map_err(unreadable)?;
    let mut editor = Editor::with_config(config.build()).map_err(unreadable)?;
    editor.set_helper(Some(Names { lua: lua.clone(), locals }));
    let history = std::io::stdin().is_terminal().then(history_file).flatten();
    if let Some(file) = &history {
        // There is none before the first session.
        let _ = editor.load_history(file);
        print(concat!("rhost ", env!("CARGO_PKG_VERSION"), " with Lua 5.4. Type `help` for help; Ctrl-D leaves.\n"))?;
    }

    while let Some((source, chunk)) = read_entry(&mut editor, lua)? {
        editor.add_history_entry(source).map_err(unreadable)?;
        // At once, as the entry may crash the process.
        if let Some(Err(error)) = history.as_ref().map(|file| editor.append_history(file)) {
            tracing::debug!(%error, "cannot save the history");
        }
        interrupt::arm();
        let results = session.host.with_limits(|_| evaluate(&with_locals.call(chunk?)?, &show));
        interrupt::take();
        flush_c_streams();
        start_fresh_line(&mut editor)?;
        match results {
            Ok(results) if results.is_empty() => {}
            Ok(results) => print(results.join("\t") + "\n")?,
            Err(error) => print_diagnostics(&format!("{error:#}")),
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// The prompt erases its line, so output with no final newline must be left above it. A screen's width of spaces wraps
/// only if the line has text. Asking the terminal for the cursor's column instead would swallow keys typed ahead.
fn start_fresh_line(editor: &mut Editor) -> Result<()> {
    let is_plain = std::env::var("TERM").is_ok_and(|name| matches!(&*name, "dumb" | "cons25" | "emacs"));
    match editor.dimensions().filter(|_| std::io::stdin().is_terminal() && !is_plain) {
        Some((columns, _)) => print(" ".repeat(columns.into()) + "\r\x1b[K"),
        None => Ok(()),
    }
}

fn unreadable(error: ReadlineError) -> Error {
    Error::new(ErrorKind::Io, format!("cannot read from the terminal: {error}"))
}

fn history_file() -> Option<PathBuf> {
    let chosen = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    let folder = chosen.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("rhost");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}

/// Reads lines until they make a whole chunk or a syntax error. `None` is the end of the input.
fn read_entry(editor: &mut Editor, lua: &Lua) -> Result<Option<(String, mlua::Result<String>)>> {
    let mut source = String::new();
    loop {
        match editor.readline(if source.is_empty() { "> " } else { ">> " }) {
            Ok(line) => source += &line,
            Err(ReadlineError::Interrupted) => {
                source.clear();
                continue;
            }
            Err(ReadlineError::Eof) if source.is_empty() => return Ok(None),
            Err(ReadlineError::Eof) => return Ok(Some((source.clone(), compile(lua, &source)))),
            Err(error) => return Err(unreadable(error)),
        }
        match compile(lua, &source) {
            Err(mlua::Error::SyntaxError { incomplete_input: true, .. }) => source.push('\n'),
            chunk => return Ok(Some((source, chunk))),
        }
    }
}

/// The entry as a chunk that compiles: an expression if it is one, else statements.
fn compile(lua: &Lua, source: &str) -> mlua::Result<String> {
    let load = |source: &str| lua.load(source).set_name("=stdin").into_function().map(|_| source.to_owned());
    load(&format!("return {source}")).or_else(|as_expression| {
        let is_unfinished = matches!(as_expression, mlua::Error::SyntaxError { incomplete_input: true, .. });
        load(source).map_err(|as_statement| if is_unfinished { as_expression } else { as_statement })
    })
}

fn evaluate(chunk: &Function, show: &Function) -> mlua::Result<Vec<String>> {
    let text = |value| match value {
        // As it is, so that `rhost.help` reads well. Bytes that could upset the terminal are shown quoted.
        Value::String(text) if text.to_str().is_ok_and(|text| is_printable(&text)) => Ok(text.to_string_lossy()),
        other => Ok(show.call::<mlua::LuaString>(other)?.to_string_lossy()),
    };
    chunk.call::<MultiValue>(())?.into_iter().map(text).collect()
}

fn is_printable(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|character| !character.is_control() || matches!(character, '\n' | '\t'))
}

/// Completes locals, globals, and names after `.` and `:`.
struct Names {
    lua: Lua,
    /// Gives a table of the locals.
    locals: Function,
}

impl Names {
    fn inside(&self, holder: &Value) -> Vec<String> {
        let mut names = runtime::names(&self.lua, holder);
        let table = if holder.is_string() { self.lua.globals().get("string").ok() } else { holder.as_table().cloned() };
        let inherited = |table: &mlua::Table| table.metatable()?.raw_get("__index").ok();
        // `__index` tables may form a cycle.
        for table in std::iter::successors(table, inherited).take(16) {
            let keys = table.pairs::<Value, Value>().flatten();
            names.extend(keys.filter_map(|(key, _)| Some(key.as_string()?.to_string_lossy())));
        }
        names
    }
}

impl rustyline::completion::Completer for Names {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<String>)> {
        let is_in_name = |character: char| character.is_ascii_alphanumeric() || character == '_';
        let word = line[..cursor].rsplit(|character| !is_in_name(character) && !".:".contains(character)).next();
        let word = word.and_then(|word| word.rsplit("..").next()).unwrap_or_default();
        let (path, start) = word.rsplit_once(['.', ':']).map_or((None, word), |(path, start)| (Some(path), start));
        let scopes = self.locals.call(()).into_iter().chain([self.lua.globals()]);
        let holders =
            scopes.flat_map(|scope| path.map_or(Ok(Value::Table(scope.clone())), |path| host::find(scope, path)));
        let mut names: Vec<_> = holders.flat_map(|holder| self.inside(&holder)).collect();
        names.retain(|name| name.starts_with(start) && name.chars().all(is_in_name));
        names.sort();
        names.dedup();
        Ok((cursor - start.len(), names))
    }
}

impl rustyline::Helper for Names {}
impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::hint::Hinter for Names {
    type Hint = String;
}
