//! Text to declarations.
//!
//! A [`Session`] holds what every stage shares: the options, the interned words, the source files and the
//! diagnostics. [`preprocess`] turns text into [`Token`]s, and [`parser`] turns those into the [`ast`].

pub mod ast;
mod diagnostic;
mod extended;
mod interner;
pub mod parser;
pub mod preprocess;
mod session;
mod source;
mod spell;
pub mod sym;
mod token;

pub use diagnostic::{Diagnostic, Note, Severity};
pub use extended::Extended;
pub use interner::{Interner, Symbol};
pub use preprocess::{Define, DocComment, Input, MacroKind, Piece, Preprocessed};
pub use session::{Options, Session};
pub use source::{FileId, FileRole, Location, Position, SourceFile, SourceMap};
pub use token::{Token, TokenKind};
