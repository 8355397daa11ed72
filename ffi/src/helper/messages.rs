//! Reads what gcc or clang printed.

use std::collections::BTreeMap;

use crate::glue::{PIECE_PREFIX, PIECE_SEPARATOR};
use crate::model::PieceId;

const MAX_LINES: usize = 30;

/// The errors of each piece, and whether some error names no piece.
///
/// An error belongs to the piece that its own line names, or else a line that leads to it: gcc prints the chain of
/// instantiations before the error, and clang after it as notes.
pub(super) fn by_piece(printed: &str) -> (BTreeMap<PieceId, String>, bool) {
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
    let (mut blamed, mut has_unplaced) = (BTreeMap::<PieceId, String>::new(), false);
    for group in groups {
        let Some(error) = group.iter().find(|line| is_error(line)) else { continue };
        match std::iter::once(error).chain(&group).find_map(|line| piece_of(line)) {
            Some(piece) => *blamed.entry(piece).or_default() += &(group.join("\n") + "\n"),
            None => has_unplaced = true,
        }
    }
    let explain = |(piece, text): (PieceId, String)| (piece, format!("its code does not compile:\n{}", tidy(&text)));
    (blamed.into_iter().map(explain).collect(), has_unplaced)
}

fn is_error(line: &str) -> bool {
    !line.starts_with(' ') && (line.contains(": error: ") || line.contains(": fatal error: "))
}

fn piece_of(line: &str) -> Option<PieceId> {
    let (_, rest) = line.split_once(&format!("{PIECE_SEPARATOR}{PIECE_PREFIX}"))?;
    rest.split(|digit: char| !digit.is_ascii_digit()).next()?.parse().ok().map(PieceId)
}

/// For the author: without the names of pieces, and not too long.
pub(super) fn tidy(printed: &str) -> String {
    let is_about_glue = |line: &str| line.split_once(": In function ").is_some_and(|(_, name)| name.contains("rhost_"));
    let lines = printed.lines().filter(|line| {
        !is_about_glue(line) && !line.ends_with(": At top level:") && !line.ends_with(": At global scope:")
    });
    let text = lines.take(MAX_LINES).collect::<Vec<_>>().join("\n");
    let marker = format!("{PIECE_SEPARATOR}{PIECE_PREFIX}");
    let parts = text.split(&marker).enumerate();
    parts
        .map(|(at, part)| if at == 0 { part } else { part.trim_start_matches(|digit: char| digit.is_ascii_digit()) })
        .collect()
}

pub(super) fn undefined(symbol: &str) -> String {
    let readable = cpp_demangle::Symbol::new(symbol).ok().filter(|_| symbol.starts_with("_Z"));
    let name = readable.and_then(|readable| readable.demangle().ok()).unwrap_or_else(|| symbol.to_owned());
    format!("its code uses `{name}`, which is not defined there or in any bound library")
}
