//! The text of one piece.
//!
//! Each line is placed, by `#line`, at the declaration or the code that it comes from. The file's name is followed by
//! the piece's symbol, so that a compiler's message says both where the author should look and which piece failed.

use super::Code;
use super::spelling::file_mark;
use super::text::quote;
use crate::model::{PieceId, Place};

/// With a piece's number, the function that gives its address.
pub const PIECE_PREFIX: &str = "rhost_piece_";
/// Stands between a file's name and a piece's symbol.
pub const PIECE_SEPARATOR: char = '|';

#[derive(Clone, Debug)]
pub(super) struct Writer {
    piece: PieceId,
    /// The directive that places a line at the declaration.
    home: String,
    text: String,
    /// The text on either side of the piece's own function, in one named `adapter` that is to stand in for it.
    pub adapter: Option<(String, String)>,
}

impl Writer {
    pub fn new(piece: PieceId, place: Option<Place>) -> Writer {
        let (file, line) = place.map_or(("<generated>".to_owned(), 1), |place| (file_mark(place.file), place.line));
        Writer { piece, home: directive(&file, line, piece), text: String::new(), adapter: None }
    }

    /// A name that no other piece has.
    pub fn name(&self, part: &str) -> String {
        format!("rhost_{part}_{}", self.piece.0)
    }

    pub fn line(&mut self, text: &str) {
        self.text += &self.home;
        self.text += text;
    }

    /// Places what follows `lines` below the start of `code`.
    pub fn position(&self, code: &Code, lines: usize) -> String {
        directive(&code.file.replace('\0', ""), code.line.saturating_add(lines as u32), self.piece)
    }

    pub fn located(&self, code: &Code) -> String {
        self.position(code, 0) + &code.compilable()
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn finish(mut self, address: &str) -> String {
        if let Some((before, after)) = self.adapter.take() {
            self.line(&format!("{before}{address}{after}"));
            let adapter = self.name("adapter");
            return self.finish(&adapter);
        }
        self.line(&format!(
            "RHOST_EXPORT void *{PIECE_PREFIX}{}(void) {{ return (void *){address}; }}\n",
            self.piece.0
        ));
        self.text
    }
}

fn directive(file: &str, line: u32, piece: PieceId) -> String {
    format!("\n#line {} {}\n", line.max(1), quote(&format!("{file}{PIECE_SEPARATOR}{PIECE_PREFIX}{}", piece.0)))
}
