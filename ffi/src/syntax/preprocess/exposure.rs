//! `%expose`: its line in an interface, and the files that it reaches in the truth pass.
//!
//! A header's guard hides it from a second `#include`, so what an exposed header brings is not what was read under
//! it. It is every file that the graph of `#include` lines leads to, whenever that was read.

use rustc_hash::{FxHashMap, FxHashSet};

use super::search::Identity;
use super::state::{FrameKind, Mode, Preprocessor};
use crate::syntax::{FileId, Token, TokenKind, sym};

#[derive(Default)]
pub struct Exposure {
    /// The piece at hand is an `%expose`.
    pub is_reading: bool,
    pub readings: Vec<(FileId, Identity)>,
    roots: Vec<Identity>,
    includes: FxHashMap<Identity, Vec<Identity>>,
}

impl Exposure {
    pub fn files(&self) -> FxHashSet<FileId> {
        let (mut reached, mut pending) = (FxHashSet::default(), Vec::from_iter(&self.roots));
        while let Some(file) = pending.pop() {
            if reached.insert(file) {
                pending.extend(self.includes.get(file).into_iter().flatten());
            }
        }
        self.readings.iter().filter(|(_, file)| reached.contains(file)).map(|&(id, _)| id).collect()
    }
}

impl Preprocessor<'_> {
    /// `%expose` file name. The parser gets the directive, then an `#include` line as a code block.
    pub(super) fn expose(&mut self, directive: Token) {
        let first = self.next_unexpanded();
        let name = self.included_name(first).filter(|name| !name.is_empty() && !name.contains(['"', '>', '\n']));
        let Some(name) = name else {
            return self.error("bad-directive", directive.location, "`%expose` needs a header, as <name> or \"name\"");
        };
        let (open, close) = if first.is(sym::LESS) { ('<', '>') } else { ('"', '"') };
        let line = self.session.intern(&format!("%{{#include {open}{name}{close}%}}"));
        self.emit(directive);
        self.emit(Token::new(TokenKind::Code, line, directive.location));
    }

    /// The text being read has an `#include` of `included`.
    pub(super) fn note_inclusion(&mut self, included: &Identity) {
        let list = match &self.frame.file {
            _ if self.mode != Mode::Truth => return,
            _ if self.frame.kind == FrameKind::Piece && self.exposure.is_reading => &mut self.exposure.roots,
            Some(file) => self.exposure.includes.entry(file.identity.clone()).or_default(),
            None => return,
        };
        list.push(included.clone());
    }
}
