//! The source map: every file that was read and every macro that was expanded.
//!
//! Each reading of a file takes the next range of one shared offset space, so an offset alone names the file, the
//! place in it and the chain of includes that led there.

use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use super::Symbol;

/// Where a token is written, and the macro expansion it came out of, if any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Location {
    pub(super) offset: u32,
    /// One more than the index of the expansion, or zero.
    pub(super) expansion: u32,
}

impl Location {
    /// No place in any file.
    pub const NONE: Self = Self { offset: 0, expansion: 0 };

    /// The place `bytes` further on in the same text.
    pub fn advanced(self, bytes: usize) -> Self {
        if self == Self::NONE { self } else { Self { offset: self.offset.saturating_add(bytes as u32), ..self } }
    }

    /// Whether the token came from the body of a macro.
    pub fn is_from_macro(self) -> bool {
        self.expansion != 0
    }
}

/// One reading of one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

/// Why a file was read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileRole {
    /// The interface or header that the user named.
    Main,
    /// By `%include`.
    Included,
    /// By `%import`, or by `%include` under one.
    Imported,
    /// By `#include`.
    Header,
    /// Text that is no file of its own: predefined macros, `-D` options, or a block cut from an interface.
    Fragment,
}

/// A file's decoded text and how it was reached.
#[derive(Debug)]
pub struct SourceFile {
    /// The name to show: the path, `<rhost>/swig/typemaps.i` for a built-in file, or the name given with a text.
    pub name: String,
    /// Where it is on disk, if it is.
    pub path: Option<PathBuf>,
    /// The text, as UTF-8 with `\n` line ends.
    pub text: Arc<str>,
    /// Why it was read.
    pub role: FileRole,
    /// Whether it is part of rhost's own library.
    pub built_in: bool,
    /// The directive that included it, or [`Location::NONE`].
    pub included_from: Location,
    /// The options of that directive, as in `%import(module="base")`, without quotes.
    pub options: Vec<(String, String)>,
    start: u32,
    /// How many line breaks come before each block of [`LINE_BLOCK`] bytes.
    breaks_before: OnceLock<Vec<u32>>,
}

const LINE_BLOCK: usize = 256;

impl SourceFile {
    /// A text with no path that nothing included.
    pub fn new(name: impl Into<String>, text: Arc<str>, role: FileRole) -> Self {
        Self {
            name: name.into(),
            path: None,
            text,
            role,
            built_in: false,
            included_from: Location::NONE,
            options: Vec::new(),
            start: 0,
            breaks_before: OnceLock::new(),
        }
    }

    /// The location of the first byte.
    pub fn start(&self) -> Location {
        Location { offset: self.start, expansion: 0 }
    }

    /// The number of the line that holds byte `offset`, from 1.
    fn line_at(&self, offset: usize) -> u32 {
        let bytes = self.text.as_bytes();
        let breaks_in = |bytes| memchr::memchr_iter(b'\n', bytes).count() as u32;
        let breaks_before = self.breaks_before.get_or_init(|| {
            let totals = bytes.chunks_exact(LINE_BLOCK).scan(0, |total, block| {
                *total += breaks_in(block);
                Some(*total)
            });
            std::iter::once(0).chain(totals).collect()
        });
        1 + breaks_before[offset / LINE_BLOCK] + breaks_in(&bytes[offset - offset % LINE_BLOCK..offset])
    }
}

/// A location as people read it. It displays as `file:line:column`.
#[derive(Clone, Copy, Debug)]
pub struct Position<'a> {
    /// The file.
    pub file: &'a SourceFile,
    /// The line, from 1.
    pub line: u32,
    offset: usize,
}

impl<'a> Position<'a> {
    /// The column in bytes, from 1.
    pub fn column(&self) -> usize {
        self.offset - self.line_start() + 1
    }

    /// The whole line, without its line break.
    pub fn line_text(&self) -> &'a str {
        self.file.text[self.line_start()..].split('\n').next().unwrap_or_default()
    }

    fn line_start(&self) -> usize {
        memchr::memrchr(b'\n', &self.file.text.as_bytes()[..self.offset]).map_or(0, |index| index + 1)
    }
}

impl fmt::Display for Position<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.file.name, self.line, self.column())
    }
}

#[derive(Debug)]
struct Expansion {
    name: Symbol,
    site: Location,
    /// The offset of the outermost use, kept so that finding it does not walk the chain.
    origin: u32,
}

/// Every file read and macro expanded in a session.
#[derive(Debug, Default)]
pub struct SourceMap {
    files: Vec<SourceFile>,
    expansions: Vec<Expansion>,
}

impl SourceMap {
    /// The most text, in bytes, that one session reads. A file counts each time it is read.
    pub const CAPACITY: usize = 256 << 20;

    /// Adds a file, unless that would pass [`Self::CAPACITY`].
    pub fn add(&mut self, mut file: SourceFile) -> Option<FileId> {
        let start = self.files.last().map_or(1, |last| last.start as usize + last.text.len() + 1);
        if start + file.text.len() > Self::CAPACITY {
            return None;
        }
        file.start = start as u32;
        self.files.push(file);
        Some(FileId(self.files.len() as u32 - 1))
    }

    /// The file with this id.
    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    /// Every reading of a file, in order.
    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    /// The file in which a token takes effect: for one from a macro, the file that used the macro.
    pub fn file_of(&self, location: Location) -> Option<FileId> {
        self.file_at(self.origin(location).offset)
    }

    /// Where a token takes effect: for one from a macro, the outermost use of a macro that led to it.
    pub fn origin(&self, location: Location) -> Location {
        Location { offset: self.expansion(location).map_or(location.offset, |found| found.origin), expansion: 0 }
    }

    /// The file, line and column of [`Self::origin`].
    pub fn position(&self, location: Location) -> Option<Position<'_>> {
        self.written_position(self.origin(location))
    }

    /// The file, line and column at which a token is written: for one from a macro, in that macro's body.
    pub fn written_position(&self, location: Location) -> Option<Position<'_>> {
        let (file, offset) = self.written_offset(location)?;
        Some(Position { file, line: file.line_at(offset), offset })
    }

    /// The file in which a token is written, and its offset in that text.
    pub(super) fn written_offset(&self, location: Location) -> Option<(&SourceFile, usize)> {
        let file = self.file(self.file_at(location.offset)?);
        Some((file, ((location.offset - file.start) as usize).min(file.text.len())))
    }

    /// The macros that produced a token, innermost first, each with the place where it was used.
    pub fn macro_chain(&self, location: Location) -> impl Iterator<Item = (Symbol, Location)> + '_ {
        std::iter::successors(self.expansion(location), |inner| self.expansion(inner.site))
            .map(|expansion| (expansion.name, expansion.site))
    }

    /// The directives that included a token's file, innermost first.
    pub fn include_chain(&self, location: Location) -> impl Iterator<Item = Location> + '_ {
        let includer = |location: &Location| {
            Some(self.file(self.file_of(*location)?).included_from).filter(|&from| from != Location::NONE)
        };
        std::iter::successors(includer(&location), includer)
    }

    /// Records a use of macro `name`, and returns the value for [`Location::expansion`].
    pub(super) fn add_expansion(&mut self, name: Symbol, site: Location) -> u32 {
        self.expansions.push(Expansion { name, site, origin: self.origin(site).offset });
        self.expansions.len() as u32
    }

    fn expansion(&self, location: Location) -> Option<&Expansion> {
        self.expansions.get((location.expansion as usize).checked_sub(1)?)
    }

    fn file_at(&self, offset: u32) -> Option<FileId> {
        let index = self.files.partition_point(|file| file.start <= offset).checked_sub(1)?;
        Some(FileId(index as u32))
    }
}
