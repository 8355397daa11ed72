//! The preprocessor.

mod output;

pub use output::{Define, DocComment, Input, MacroKind, Piece, Preprocessed};

use super::{FileId, Location, Session, Token};

/// Reads an interface as SWIG does, after the built-in `prelude.i`.
pub fn interface(_session: &mut Session, _input: &Input) -> Preprocessed {
    todo!()
}

/// Reads a header as a compiler does.
pub fn header(_session: &mut Session, _input: &Input) -> Preprocessed {
    todo!()
}

/// Reads an interface's code blocks and headers as a compiler does. Faults are warnings.
pub fn truth(_session: &mut Session, _pieces: &[Piece]) -> Preprocessed {
    todo!()
}

/// Splits `text`, which is written at `location`, into an interface's tokens, with no preprocessing.
pub fn tokenize(_session: &mut Session, _text: &str, _location: Location) -> Vec<Token> {
    todo!()
}

/// Finds and reads a file as `%include` would at `from`, without preprocessing it. Failure is reported.
pub fn load(_session: &mut Session, _name: &str, _from: Location) -> Option<FileId> {
    todo!()
}

impl Session {
    /// The text of a Doxygen comment, without its comment marks and leading stars.
    pub fn doc_text(&self, _comment: DocComment) -> String {
        todo!()
    }
}
