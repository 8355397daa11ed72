//! Entering files: the main one, `#include`, and the pieces of the truth pass.

use std::rc::Rc;

use super::lexer::Lexer;
use super::pragma::unquote;
use super::search::{Failure, Found, Identity, Request, checked_text};
use super::state::{Frame, FrameKind, Mode, Preprocessor};
use super::{Input, Piece, library, limits};
use crate::syntax::{FileId, FileRole, Location, SourceFile, SourceMap, Token, TokenKind, sym};

/// The helper's build supplies these, so an interface's code may include them where none is installed.
const LUA_HEADERS: [&str; 5] = ["lua.h", "lauxlib.h", "lualib.h", "luaconf.h", "lua.hpp"];

impl Preprocessor<'_> {
    pub(super) fn enter_main(&mut self, input: &Input) {
        self.output.main = match input {
            Input::File(path) => {
                let name = path.to_string_lossy();
                let found = self.search.open(path).transpose();
                match found.unwrap_or_else(|| self.find(Request { name: &name, angled: false, next: false })) {
                    Ok(found) => self.enter_file(found.source(FileRole::Main, Location::NONE), found),
                    Err(failure) => self.fail(failure, &name, Location::NONE),
                }
            }
            Input::Text { name, bytes } => match checked_text(bytes, bytes.len() as u64) {
                Ok(text) => self.enter_source(SourceFile::new(name, text, FileRole::Main), None, FrameKind::File),
                Err(cause) => self.fail(Failure::Unreadable(name.into(), cause), name, Location::NONE),
            },
        };
    }

    /// Starts on the next piece of the truth pass that has not been read, if there is one.
    pub(super) fn enter_next_piece(&mut self) -> bool {
        while let Some(piece) = self.pieces.pop_front() {
            self.exposure.is_reading = matches!(piece, Piece::Exposed { .. });
            match piece {
                Piece::Code { text, location } | Piece::Exposed { text, location } => {
                    let file = self.session.sources.file_of(location).and_then(|id| self.reopen(id));
                    self.expander.budget += text.len() * limits::EXPANSION_PER_BYTE;
                    self.enter(Frame {
                        file,
                        ..Frame::new(Lexer::new(text.into(), location, false), FrameKind::Piece)
                    });
                    return true;
                }
                Piece::Header(id) => {
                    let from = self.session.sources.file(id).included_from;
                    let unread = self.reopen(id).filter(|found| !self.seen.contains(&found.identity));
                    if unread.and_then(|found| self.enter_file(found.source(FileRole::Header, from), found)).is_some() {
                        return true;
                    }
                }
            }
        }
        false
    }

    fn reopen(&mut self, id: FileId) -> Option<Rc<Found>> {
        self.search.open(self.session.sources.file(id).path.as_ref()?).ok()?
    }

    /// `#include`, `#include_next` or `#import`. `angled` is the name if the lexer found it between `<` and `>`.
    pub(super) fn hash_include(&mut self, hash: Token, directive: Token, angled: Option<String>, line: &[Token]) {
        let Some((name, angled)) = angled.map(|name| (name, true)).or_else(|| self.header_name(directive, line)) else {
            return;
        };
        let found = match self.find(Request { name: &name, angled, next: directive.is(sym::INCLUDE_NEXT) }) {
            Ok(found) => found,
            Err(Failure::Missing(_)) if self.mode == Mode::Truth && LUA_HEADERS.contains(&name.as_str()) => return,
            Err(failure) => return self.fail(failure, &name, hash.location).map_or((), drop),
        };
        self.note_inclusion(&found.identity);
        let is_standard_library =
            matches!(&found.identity, Identity::BuiltIn(path) if **path == *library::STANDARD_LIBRARY);
        let is_once = directive.is(sym::IMPORT) || is_standard_library || self.once.contains(&found.identity);
        let is_guarded = self.guards.get(&found.identity).is_some_and(|&guard| self.macros.find(guard).is_some());
        let is_spent = is_once && self.seen.contains(&found.identity);
        if !is_guarded && !is_spent {
            self.enter_file(found.source(FileRole::Header, hash.location), found);
        }
    }

    /// header name: string | `<` tokens `>`, as written or after macro expansion. Also tells whether it is angled.
    pub(super) fn header_name(&mut self, directive: Token, operand: &[Token]) -> Option<(String, bool)> {
        let mut tokens = Vec::new();
        match operand.first() {
            Some(first) if first.kind == TokenKind::Identifier => self.expand_into(operand, &mut tokens),
            _ => tokens.extend_from_slice(operand),
        }
        let close = tokens.iter().position(|token| token.is(sym::GREATER));
        match (tokens.first(), close) {
            (Some(name), _) if name.kind == TokenKind::String => {
                Some((unquote(self.session.text(name.symbol)).into(), false))
            }
            (Some(open), Some(close)) if open.is(sym::LESS) => Some((self.spell_path(&tokens[1..close]), true)),
            _ => {
                self.error("bad-directive", directive.location, "expected a file name, as \"name\" or <name>");
                None
            }
        }
    }

    pub(super) fn spell_path(&mut self, tokens: &[Token]) -> String {
        let words = tokens.chunk_by(|_, next| !next.has_space_before());
        let words: Vec<String> = words.map(|word| self.spell_within_budget(word).replace(' ', "")).collect();
        words.join(" ")
    }

    pub(super) fn find(&mut self, request: Request<'_>) -> Result<Rc<Found>, Failure> {
        let open_files = || self.outer.iter().chain([&self.frame]).filter_map(|frame| frame.file.as_ref());
        self.search
            .find(request, self.frame.file.as_deref(), |identity| open_files().any(|file| file.identity == *identity))
    }

    /// Reports a file that could not be read.
    pub(super) fn fail(&mut self, failure: Failure, name: &str, location: Location) -> Option<FileId> {
        self.output.incomplete = true;
        let is_cxx_header = !self.session.options.cxx && library::find(name, false, true).is_some();
        let error = failure.diagnostic(name, location);
        self.report(if is_cxx_header {
            error.with_note("it is a C++ header, so this input needs --c++")
        } else {
            error
        });
        None
    }

    pub(super) fn enter_file(&mut self, source: SourceFile, found: Rc<Found>) -> Option<FileId> {
        let identity = found.identity.clone();
        self.seen.insert(identity.clone());
        let id = self.enter_source(source, Some(found), FrameKind::File)?;
        self.exposure.readings.push((id, identity));
        Some(id)
    }

    pub(super) fn enter_source(
        &mut self,
        source: SourceFile,
        file: Option<Rc<Found>>,
        kind: FrameKind,
    ) -> Option<FileId> {
        let (text, from, role) = (source.text.clone(), source.included_from, source.role);
        let id = self.add_source(source).map_err(|message| self.halt(from, message)).ok().filter(|_| !self.halted)?;
        if role != FileRole::Fragment {
            self.output.files.push(id);
        }
        self.expander.budget += text.len() * limits::EXPANSION_PER_BYTE;
        let lexer = Lexer::new(text, self.session.sources.file(id).start(), self.is_swig());
        self.enter(Frame { file, imported: role == FileRole::Imported, ..Frame::new(lexer, kind) });
        Some(id)
    }

    fn add_source(&mut self, source: SourceFile) -> Result<FileId, String> {
        if self.outer.len() > limits::INCLUDE_DEPTH {
            return Err(format!("includes are nested more than {} deep", limits::INCLUDE_DEPTH));
        }
        if self.output.files.len() >= limits::INCLUDES {
            return Err(format!("more than {} files are included", limits::INCLUDES));
        }
        let too_much = || format!("the included files add up to more than {} MiB", SourceMap::CAPACITY >> 20);
        self.session.sources.add(source).ok_or_else(too_much)
    }
}
