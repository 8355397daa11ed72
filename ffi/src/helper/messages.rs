//! Reads what gcc or clang printed.

use std::collections::BTreeMap;

use crate::glue::{INSTANCE_FILE, PIECE_PREFIX, PIECE_SEPARATOR};
use crate::model::PieceId;

const MAX_LINES: usize = 30;
const MAX_SUMMARY_LINES: usize = 7;
const MAX_SUMMARY_WIDTH: usize = 200;

/// The errors of each piece.
///
/// An error belongs to the piece that its own line names, or else a line that leads to it: gcc prints the chain of
/// instantiations before the error, and clang after it as notes.
pub(super) fn by_piece(printed: &str) -> BTreeMap<PieceId, String> {
    let mut groups: Vec<Vec<&str>> = Vec::new();
    let mut has_error = true;
    for line in printed.lines() {
        let continues = line.starts_with(' ') || line.contains(": note: ");
        if groups.is_empty() || (has_error && !continues) {
            groups.push(Vec::new());
            has_error = false;
        }
        has_error |= is_error(line);
        groups.last_mut().into_iter().for_each(|group| group.push(line));
    }
    let mut blamed = BTreeMap::<PieceId, String>::new();
    for group in groups {
        let Some(error) = group.iter().find(|line| is_error(line)) else { continue };
        if let Some(piece) = std::iter::once(error).chain(&group).find_map(|line| piece_of(line)) {
            *blamed.entry(piece).or_default() += &(group.join("\n") + "\n");
        }
    }
    blamed.into_iter().map(|(piece, text)| (piece, refused(&text))).collect()
}

/// Why a piece that was compiled alone cannot be used.
pub(super) fn refused(printed: &str) -> String {
    match printed.contains(INSTANCE_FILE) {
        true => format!("it does not compile:\n{}", summary(printed)),
        false if printed.lines().any(|line| piece_of(line).is_some()) => {
            let is_long = printed.lines().count() > MAX_LINES || printed.contains("required from");
            format!("its code does not compile:\n{}", if is_long { tidy(&summary(printed)) } else { tidy(printed) })
        }
        false => broken("compile", printed),
    }
}

/// The same for a piece that the messages do not name, when the prefix is known to be good.
pub(super) fn refused_alone(printed: &str) -> String {
    format!("its code does not compile:\n{}", tidy(&summary(printed)))
}

pub(super) fn broken(step: &str, printed: &str) -> String {
    format!("the interface's code does not {step}:\n{}", tidy(printed))
}

/// Whether the cause may be outside the code: a full disk, a compiler that was killed, a header that is not there yet.
pub(super) fn may_pass(message: &str) -> bool {
    ["fatal error", "internal compiler error", "does not link"].iter().any(|words| message.contains(words))
}

pub(super) fn is_about_code(printed: &str) -> bool {
    printed.lines().any(is_error) && !may_pass(printed)
}

/// The first error and the first few notes on it. A script's author has seen neither the generated code nor the inside
/// of the standard library, so little is said of those.
fn summary(printed: &str) -> String {
    let lines: Vec<&str> = printed.lines().filter(|line| !line.starts_with(' ')).collect();
    let Some(first) = lines.iter().position(|line| is_error(line)) else { return tidy(printed) };
    let is_standard = |line: &str| line.split(':').next().is_some_and(|file| file.contains("/c++/"));
    let is_authors = |line: &&&str| line.contains("required from") && !is_standard(line) && !is_generated(line);
    let origin = lines[..first].iter().find(is_authors).filter(|_| is_standard(lines[first]));
    let notes = lines[first + 1..].iter().take_while(|line| !is_error(line));
    let is_telling = |line: &&&str| {
        let is_about_standard = is_standard(line) || is_standard(lines[first]);
        line.contains(": note: ")
            && !line.ends_with("failed:")
            && !line.contains(" of macro 'RHOST")
            && !line.contains("rhost_reply")
            && !is_about_standard
    };
    let mut kept: Vec<String> =
        [&lines[first]].into_iter().chain(origin).chain(notes.filter(is_telling)).map(|line| plain(line)).collect();
    let left_out = kept.len().saturating_sub(MAX_SUMMARY_LINES);
    kept.truncate(MAX_SUMMARY_LINES);
    kept.extend((left_out > 0).then(|| format!("  (and {left_out} more notes)")));
    kept.join("\n")
}

fn is_generated(line: &str) -> bool {
    line.split(':').next().is_some_and(|file| file == INSTANCE_FILE || file.contains("/rhost_"))
}

/// Without its folder, which a cached message would have wrong.
fn plain(line: &str) -> String {
    let line = match line.split_once(": ") {
        Some((_, rest)) if is_generated(line) => rest,
        Some((place, _)) => &line[place.rfind('/').map_or(0, |slash| slash + 1)..],
        None => line,
    };
    let line = line.split(" [with ").next().unwrap_or(line).replace("std::__cxx11::", "std::");
    match line.char_indices().nth(MAX_SUMMARY_WIDTH) {
        Some((end, _)) => format!("  {}...", &line[..end]),
        None => format!("  {line}"),
    }
}

fn is_error(line: &str) -> bool {
    !line.starts_with(' ') && (line.contains(": error: ") || line.contains(": fatal error: "))
}

fn piece_of(line: &str) -> Option<PieceId> {
    let (_, rest) = line.split_once(&format!("{PIECE_SEPARATOR}{PIECE_PREFIX}"))?;
    rest.split(|digit: char| !digit.is_ascii_digit()).next()?.parse().ok().map(PieceId)
}

/// For the author: without the names of pieces, and not too long.
fn tidy(printed: &str) -> String {
    let is_about_glue = |line: &str| line.split_once(": In function ").is_some_and(|(_, name)| name.contains("rhost_"));
    let lines = printed.lines().filter(|line| {
        !is_about_glue(line)
            && !line.contains("from <command-line>")
            && !line.ends_with(": At top level:")
            && !line.ends_with(": At global scope:")
    });
    let text = lines.take(MAX_LINES).collect::<Vec<_>>().join("\n");
    let marker = format!("{PIECE_SEPARATOR}{PIECE_PREFIX}");
    let parts = text.split(&marker).enumerate();
    parts
        .map(|(at, part)| if at == 0 { part } else { part.trim_start_matches(|digit: char| digit.is_ascii_digit()) })
        .collect()
}

pub(super) fn readable(symbol: &str) -> String {
    let parsed = cpp_demangle::Symbol::new(symbol).ok().filter(|_| symbol.starts_with("_Z"));
    parsed.and_then(|parsed| parsed.demangle().ok()).unwrap_or_else(|| symbol.to_owned())
}

pub(super) fn undefined(symbol: &str) -> String {
    format!("its code uses `{}`, which is not defined there or in any bound library", readable(symbol))
}
