//! What the preprocessor is given and what it gives back.

use std::path::PathBuf;

use rustc_hash::FxHashSet;

use crate::syntax::{FileId, Location, Symbol, Token};

/// An interface or header to read.
#[derive(Clone, Debug)]
pub enum Input {
    /// A path, or failing that a name on the include path.
    File(PathBuf),
    /// Text from memory. `name` is shown in diagnostics.
    Text {
        /// The name to show.
        name: String,
        /// The text, in any encoding that a file may have.
        bytes: Vec<u8>,
    },
}

/// One part of what a compiler would see of an interface.
#[derive(Clone, Debug)]
pub enum Piece {
    /// The inside of a `%{ %}` or `%inline` block.
    Code {
        /// The code.
        text: String,
        /// Where its first byte is.
        location: Location,
    },
    /// A header that the interface named in `%include` or `%import`. It is skipped if it has already been read.
    Header(FileId),
    /// The `#include` line for an `%expose`. Faults in what it reads are errors.
    Exposed {
        /// The line.
        text: String,
        /// Where the header is named.
        location: Location,
    },
}

/// Whether a macro takes arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MacroKind {
    /// `#define NAME ...`
    Object,
    /// `#define NAME(...) ...`
    Function,
}

/// An object-like `#define` with a body: a candidate for a constant, or for another name of a function.
#[derive(Clone, Debug)]
pub struct Define {
    /// The macro.
    pub name: Symbol,
    /// Where its name is written.
    pub location: Location,
    /// The index of the first token that follows it.
    pub position: usize,
    /// Whether it was read under an `%import`.
    pub imported: bool,
    /// The body, fully expanded and closed by an [`End`](crate::syntax::TokenKind::End) token.
    ///
    /// An interface's macro means what it meant where it was defined, and a header's what it means at the end.
    pub tokens: Vec<Token>,
}

/// A Doxygen comment. [`Session::doc_text`](crate::syntax::Session::doc_text) gives its text.
#[derive(Clone, Copy, Debug)]
pub struct DocComment {
    /// The index of the first token that follows it.
    pub position: usize,
    /// Whether it describes what comes before it, as `///<` and `/**<` do.
    pub trailing: bool,
    /// Where it starts.
    pub location: Location,
    /// Its length in bytes. A run of `///` lines is one comment.
    pub length: usize,
}

/// The result of preprocessing. Each list is in the order of `tokens`.
///
/// In an interface, `%include`, `%import` and `%define` leave no tokens of their own, and:
/// - `%inline` is followed by a `Code` token, the preprocessed declarations in it, and `sym::INLINE_END`;
/// - `%luacode` is followed by a `Code` token, whichever brackets it was written with.
#[derive(Debug, Default)]
pub struct Preprocessed {
    /// The tokens, closed by an [`End`](crate::syntax::TokenKind::End) token.
    pub tokens: Vec<Token>,
    /// The object-like macros, without the predefined ones and those from `-D`.
    pub defines: Vec<Define>,
    /// The Doxygen comments, except those that describe a macro.
    pub docs: Vec<DocComment>,
    /// The Doxygen comments that describe a macro, or name their subject with `@fn` or `@var`, each with that name.
    pub macro_docs: Vec<(Symbol, DocComment)>,
    /// The files that were read, built-in ones too, in order. The main file is [`Self::main`].
    pub files: Vec<FileId>,
    /// The file that was asked for, unless it could not be read.
    pub main: Option<FileId>,
    /// Whether an include was not found, so that declarations may be missing.
    pub incomplete: bool,
    /// From `#pragma redefine_extname`: a name, and its symbol.
    pub renamed_symbols: Vec<(Symbol, Symbol)>,
    /// The readings of the headers that `%expose` names, and of all that those include.
    pub exposed: FxHashSet<FileId>,
    /// A `#define` line for each macro that is in force at the end of a header, or of a truth that exposes one.
    pub definitions: String,
    /// The names of those that have a body and are not predefined, each with where it is written.
    pub defined: Vec<(Symbol, Location)>,
    pub(super) packs: Vec<(usize, Option<u32>)>,
    pub(super) macro_kinds: Vec<Option<MacroKind>>,
}

impl Preprocessed {
    /// The alignment that `#pragma pack` has set at the token with index `position`.
    pub fn pack_at(&self, position: usize) -> Option<u32> {
        let changes = self.packs.partition_point(|&(from, _)| from <= position);
        self.packs[..changes].last()?.1
    }

    /// The Doxygen comments that lie just before the token with index `position`.
    pub fn docs_at(&self, position: usize) -> &[DocComment] {
        let rest = &self.docs[self.docs.partition_point(|doc| doc.position < position)..];
        &rest[..rest.iter().take_while(|doc| doc.position == position).count()]
    }

    /// Whether `name` was a macro at the end of the input.
    pub fn macro_kind(&self, name: Symbol) -> Option<MacroKind> {
        self.macro_kinds.get(name.index()).copied().flatten()
    }
}
