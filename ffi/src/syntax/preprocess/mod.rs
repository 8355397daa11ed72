//! The preprocessor: C's, with SWIG's additions when it reads an interface.
//!
//! A stack of frames holds the texts being read, each with a lexer. Tokens come from the innermost, unless macro
//! expansion has left some pending. Directives are obeyed as they are met, and what remains goes to one vector. What
//! is not a token (constants, comments, `#pragma pack`) goes to lists beside it, keyed by token position.

mod builtin;
mod conditional;
mod constants;
mod decode;
mod directive;
mod docs;
mod expand;
mod exposure;
mod expression;
mod include;
mod lexer;
mod library;
mod limits;
mod macros;
mod output;
mod pragma;
mod punctuator;
mod scan;
mod search;
mod standard_abi;
mod state;
mod stored;
mod substitute;
mod swig;
mod textual;

pub use output::{Define, DocComment, Input, MacroKind, Piece, Preprocessed};
pub(crate) use search::multiarch;
pub use stored::{MacroTable, Parameters};

use super::{FileId, FileRole, Location, Session, Token};
use search::{Request, Search};
use state::{Mode, Preprocessor};

/// Reads an interface as SWIG does, after the built-in `prelude.i`.
pub fn interface(session: &mut Session, input: &Input) -> Preprocessed {
    let mut preprocessor = Preprocessor::new(session, Mode::Interface);
    preprocessor.read_prelude();
    preprocessor.enter_main(input);
    preprocessor.finish()
}

/// Reads a header as a compiler does.
pub fn header(session: &mut Session, input: &Input) -> Preprocessed {
    let mut preprocessor = Preprocessor::new(session, Mode::Header);
    preprocessor.enter_main(input);
    preprocessor.finish()
}

/// Reads an interface's code blocks and headers as a compiler does. Faults are warnings, unless a limit is passed.
pub fn truth(session: &mut Session, pieces: &[Piece]) -> Preprocessed {
    let mut preprocessor = Preprocessor::new(session, Mode::Truth);
    preprocessor.pieces.extend(pieces.iter().cloned());
    preprocessor.finish()
}

/// Splits `text`, which is written at `location`, into an interface's tokens, with no preprocessing.
///
/// The last token is [`End`](super::TokenKind::End).
pub fn tokenize(session: &mut Session, text: &str, location: Location) -> Vec<Token> {
    let mut tokens = lexer::tokens_of(text, location, true, &mut session.interner);
    tokens.push(Token::end(location.advanced(text.len())));
    tokens
}

/// Finds and reads a file as `%include` would at `from`, without preprocessing it. Failure is reported.
pub fn load(session: &mut Session, name: &str, from: Location) -> Option<FileId> {
    let mut search = Search::new(&session.options, true);
    let path = session.sources.position(from).and_then(|position| position.file.path.as_deref());
    let includer = path.and_then(|path| search.open(path).ok()?);
    let found = search.find(Request { name, angled: false, next: false }, includer.as_deref(), |_| false);
    let found = found.map_err(|failure| session.report(failure.diagnostic(name, from))).ok()?;
    let id = session.sources.add(found.source(FileRole::Included, from));
    if id.is_none() {
        session.error("limit", from, format!("`{name}` takes the input past the limit on its total size"));
    }
    id
}
