//! Runs the preprocessor and the parser: over the interface, then over what a compiler would see of it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::{Input, Request};
use crate::syntax::ast::{Delimiter, Directive, Item, ItemKind};
use crate::syntax::parser::Dialect;
use crate::syntax::{self, FileId, Location, Options, Piece, Preprocessed, Session, Severity, parser, preprocess};

/// A parsed interface.
pub struct Unit {
    /// The main file's stem.
    pub stem: String,
    /// A plain header, which is its own truth.
    pub is_header: bool,
    pub items: Vec<Item>,
    pub truth: Vec<Item>,
    /// Whether the compiler would be given anything of the author's that could declare a name.
    pub has_code: bool,
    /// The macros that the compiler has.
    pub macros: Preprocessed,
    /// The headers that were read although no code block includes them.
    pub loose_headers: Vec<PathBuf>,
    /// The folder of each interface file.
    pub folders: Vec<PathBuf>,
}

fn path_of(input: &Input) -> &Path {
    match input {
        Input::File(path) => path,
        Input::Text { name, .. } => Path::new(name),
    }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().and_then(OsStr::to_str).is_some_and(|extension| extensions.contains(&extension))
}

pub fn is_cxx_header(input: &Input) -> bool {
    has_extension(path_of(input), &["hpp", "hh", "hxx", "h++"])
}

fn is_header(path: &Path) -> bool {
    has_extension(path, &["h", "hpp", "hh", "hxx", "h++", "H"])
}

/// Absent for an interface. For a header, whether it could be an interface too: it has no extension, no `%` directive
/// and no `#include`.
pub fn header_kind(request: &Request) -> Option<bool> {
    let Input::File(path) = &request.input else { return None };
    // Reading from a pipe would use its text up.
    if path.extension().is_some() || (path.exists() && !path.is_file()) || path.starts_with("/dev") {
        return is_header(path).then_some(false);
    }
    let mut session = Session::new(Options { include_dirs: request.include_dirs.clone(), ..Options::default() });
    let Some(file) = preprocess::load(&mut session, path.to_str()?, Location::NONE) else { return Some(true) };
    let lines = || session.sources.file(file).text.lines().map(str::trim_start);
    let is_directive = |line: &str| {
        line.strip_prefix('%').is_some_and(|rest| rest.starts_with(|c: char| c.is_alphabetic() || c == '{'))
    };
    (!lines().any(is_directive)).then(|| !lines().any(|line| line.starts_with("#include")))
}

/// Absent when there were errors.
pub fn parse(session: &mut Session, input: &Input, is_header: bool) -> Option<Unit> {
    let path = path_of(input);
    let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let source = match input {
        Input::File(path) => syntax::Input::File(path.clone()),
        Input::Text { name, text } => syntax::Input::Text { name: name.clone(), bytes: text.clone().into() },
    };
    let mut unit = if is_header { header(session, &source, stem) } else { interface(session, &source, stem)? };
    // Only the parser needs these, and lowering can use their memory.
    (unit.macros.tokens, unit.macros.defines, unit.macros.docs) = Default::default();
    (!session.has_errors()).then_some(unit)
}

fn header(session: &mut Session, source: &syntax::Input, stem: String) -> Unit {
    let macros = preprocess::header(session, source);
    let items = if macros.incomplete { Vec::new() } else { parser::parse(session, &macros, Dialect::Header) };
    let loose_headers = macros.main.and_then(|main| session.sources.file(main).path.clone()).into_iter().collect();
    Unit { stem, is_header: true, items, truth: Vec::new(), has_code: true, macros, loose_headers, folders: Vec::new() }
}

fn interface(session: &mut Session, source: &syntax::Input, stem: String) -> Option<Unit> {
    let text = preprocess::interface(session, source);
    let items = if text.incomplete { Vec::new() } else { parser::parse(session, &text, Dialect::Interface) };
    if session.has_errors() {
        return None;
    }

    let mut pieces = Vec::new();
    collect_blocks(&items, &mut pieces);
    let own_files = || text.files.iter().copied().filter(|&id| !session.sources.file(id).built_in);
    let paths = own_files().filter_map(|id| Some((id, session.sources.file(id).path.clone()?)));
    let (headers, interfaces): (Vec<(FileId, PathBuf)>, Vec<_>) = paths.partition(|(_, path)| is_header(path));
    pieces.extend(headers.iter().map(|&(id, _)| Piece::Header(id)));

    let has_code = pieces.iter().any(|piece| match piece {
        Piece::Code { location, .. } => {
            session.sources.position(*location).is_some_and(|position| !position.file.built_in)
        }
        Piece::Header(_) | Piece::Exposed { .. } => true,
    });

    let macros = if pieces.is_empty() { Preprocessed::default() } else { preprocess::truth(session, &pieces) };
    let reported = session.diagnostics.len();
    let truth = if pieces.is_empty() { Vec::new() } else { parser::parse(session, &macros, Dialect::Truth) };
    for fault in &mut session.diagnostics[reported..] {
        if session.sources.file_of(fault.location).is_some_and(|file| macros.exposed.contains(&file)) {
            fault.severity = Severity::Error;
        }
    }
    // The truth pass reads a header that no block includes as if from its `%include`.
    let is_loose = |(id, path): &(FileId, PathBuf)| {
        let directive = session.sources.file(*id).included_from;
        let mut readings = macros.files.iter().map(|&id| session.sources.file(id));
        readings.any(|file| file.included_from == directive && file.path.as_ref() == Some(path))
    };
    let loose_headers = headers.into_iter().filter(is_loose).map(|(_, path)| path).collect();
    let mut folders: Vec<PathBuf> = interfaces.iter().filter_map(|(_, path)| Some(path.parent()?.into())).collect();
    folders.dedup();
    Some(Unit { stem, is_header: false, items, truth, has_code, macros, loose_headers, folders })
}

/// The code that the compiler reads at file scope, in order. The built-in library keeps `truth` for what it always has.
fn collect_blocks(items: &[Item], pieces: &mut Vec<Piece>) {
    for item in items {
        match &item.kind {
            ItemKind::Namespace(namespace) => collect_blocks(&namespace.items, pieces),
            ItemKind::Linkage { items, .. } => collect_blocks(items, pieces),
            ItemKind::Directive(directive) => match &**directive {
                Directive::Import { items, .. } => collect_blocks(items, pieces),
                Directive::Expose(line) => {
                    pieces.push(Piece::Exposed { text: line.text.to_string(), location: line.location });
                }
                Directive::Inline { code, .. } => {
                    pieces.push(Piece::Code { text: code.text.to_string(), location: code.location });
                }
                Directive::Insert { section, code }
                    if code.delimiter != Delimiter::Quotes
                        && matches!(section.as_str(), "begin" | "runtime" | "header" | "wrapper" | "truth") =>
                {
                    pieces.push(Piece::Code { text: code.text.to_string(), location: code.location });
                }
                _ => {}
            },
            _ => {}
        }
    }
}
