//! The preprocessor's state, and the loop that moves tokens from the input to the output.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conditional::Conditional;
use super::expand::Expander;
use super::exposure::Exposure;
use super::lexer::Lexer;
use super::macros::Macros;
use super::pragma::Pragmas;
use super::search::{Found, Identity, Search};
use super::{Piece, Preprocessed, limits};
use crate::syntax::{Diagnostic, Location, Session, Severity, Symbol, Token, TokenKind, sym};

/// Whose rules apply.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// SWIG's.
    Interface,
    /// A compiler's.
    Header,
    /// A compiler's, with every fault a warning.
    Truth,
}

/// What a frame reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FrameKind {
    File,
    /// Predefined macros and the prelude: their macros are not the user's constants.
    Predefined,
    /// A `%{ %}` block in the truth pass. An `#if` may be closed by a later block.
    Piece,
    /// The inside of an `%inline` block.
    Inline,
}

/// A text being read.
pub struct Frame {
    pub lexer: Lexer,
    pub kind: FrameKind,
    /// The file that the text is, or is part of.
    pub file: Option<Rc<Found>>,
    pub imported: bool,
    /// Pending tokens below this height wait until the frame ends.
    pub floor: usize,
    /// How many conditionals were open when it began.
    pub conditionals: usize,
    /// Where its first token is: only a conditional there can be an include guard.
    pub first_token: Option<Location>,
    /// What `#line` has added to `__LINE__`, and made of `__FILE__`.
    pub renumbering: (i64, Option<Symbol>),
}

impl Frame {
    pub fn new(mut lexer: Lexer, kind: FrameKind) -> Self {
        let first_token = lexer.peek().map(|(_, location)| location);
        Self {
            lexer,
            kind,
            file: None,
            imported: false,
            floor: 0,
            conditionals: 0,
            first_token,
            renumbering: (0, None),
        }
    }
}

pub struct Preprocessor<'a> {
    pub session: &'a mut Session,
    pub mode: Mode,
    pub output: Preprocessed,
    pub frame: Frame,
    /// The frames that wait for `frame` to end, outermost first.
    pub outer: Vec<Frame>,
    /// What the truth pass has yet to read.
    pub pieces: VecDeque<Piece>,
    pub macros: Macros,
    pub expander: Expander,
    pub conditionals: Vec<Conditional>,
    pub pragmas: Pragmas,
    pub search: Search,
    pub exposure: Exposure,
    /// Every file that has been read.
    pub seen: FxHashSet<Identity>,
    /// The files that said `#pragma once`.
    pub once: FxHashSet<Identity>,
    /// For each file that is wholly inside an `#ifndef`, the macro that it tests.
    pub guards: FxHashMap<Identity, Symbol>,
    /// Whether a limit has been passed, so that nothing more is read.
    pub halted: bool,
    /// How many tokens have gone into finding the values of `#define`s.
    pub speculated: usize,
    /// The next value of `__COUNTER__`.
    pub counter: usize,
    reported: [usize; 2],
}

impl<'a> Preprocessor<'a> {
    pub fn new(session: &'a mut Session, mode: Mode) -> Self {
        let mut preprocessor = Self::with_no_macros(session, mode);
        preprocessor.predefine();
        preprocessor
    }

    pub fn with_no_macros(session: &'a mut Session, mode: Mode) -> Self {
        let search = Search::new(&session.options, mode == Mode::Interface);
        Self {
            session,
            mode,
            output: Preprocessed::default(),
            frame: Frame::new(Lexer::new("".into(), Location::NONE, false), FrameKind::File),
            outer: Vec::new(),
            pieces: VecDeque::new(),
            macros: Macros::default(),
            expander: Expander::default(),
            conditionals: Vec::new(),
            pragmas: Pragmas::default(),
            search,
            exposure: Exposure::default(),
            seen: FxHashSet::default(),
            once: FxHashSet::default(),
            guards: FxHashMap::default(),
            halted: false,
            speculated: 0,
            counter: 0,
            reported: [0; 2],
        }
    }

    pub fn is_swig(&self) -> bool {
        self.mode == Mode::Interface
    }

    /// Reads until every open frame has ended, and returns the place where the last one did.
    pub fn run(&mut self) -> Location {
        let mut end = Location::NONE;
        while !self.outer.is_empty() || self.enter_next_piece() {
            let token = self.next_expanded();
            match token.kind {
                TokenKind::End => {
                    end = token.location;
                    self.leave(end);
                }
                TokenKind::Directive => self.swig_directive(token),
                _ if token.is(sym::PRAGMA_OPERATOR) => self.pragma_operator(token),
                _ if token.is(sym::PERCENT_HASH) => self.protected_line(token),
                _ => self.emit(token),
            }
        }
        end
    }

    /// Reads what is left and hands over the result.
    pub fn finish(mut self) -> Preprocessed {
        let end = self.run();
        self.close_conditionals(0);
        self.collect_defines();
        self.note_changed_layouts();
        self.output.exposed = self.exposure.files();
        if self.mode == Mode::Header || !self.output.exposed.is_empty() {
            self.store_macros();
        }
        self.output.tokens.push(Token::end(end));
        self.output.macro_kinds = self.macros.kinds();
        self.output
    }

    pub fn emit(&mut self, mut token: Token) {
        token.flags &= Token::SPACING;
        if self.frame.imported {
            token.flags |= Token::IMPORTED;
        }
        self.output.tokens.push(token);
        if self.output.tokens.len() > limits::TOKENS {
            self.halt(token.location, format!("the input has more than {} tokens", limits::TOKENS));
        }
    }

    /// The next token before macro expansion. Directives on the way are obeyed.
    pub fn next_unexpanded(&mut self) -> Token {
        loop {
            if let Some(token) = self.expander.pop(self.frame.floor, &mut self.macros) {
                if token.flags & Token::DIRECTIVE == 0 {
                    return token;
                }
                self.directive(token);
                continue;
            }
            let token = self.frame.lexer.next(&mut self.session.interner);
            if token.is(sym::HASH) && token.starts_line() {
                self.directive(token);
                continue;
            }
            if !self.frame.lexer.docs.is_empty() {
                self.keep_docs();
            }
            return token;
        }
    }

    /// Suspends the current frame until `frame` ends.
    pub fn enter(&mut self, mut frame: Frame) {
        frame.floor = self.expander.height();
        frame.conditionals = self.conditionals.len();
        frame.imported |= self.frame.imported;
        self.outer.push(std::mem::replace(&mut self.frame, frame));
    }

    /// Ends the current frame.
    pub fn leave(&mut self, end: Location) {
        if let Some((what, location)) = self.frame.lexer.unclosed.take() {
            self.error("unterminated", location, format!("this {what} is never closed"));
        }
        if self.frame.kind != FrameKind::Piece {
            self.close_conditionals(self.frame.conditionals);
        }
        if self.frame.kind == FrameKind::Inline {
            self.emit(Token::new(TokenKind::Punctuator, sym::INLINE_END, end));
        }
        let was_imported = self.frame.imported;
        if let Some(outer) = self.outer.pop() {
            self.frame = outer;
        }
        if was_imported && !self.frame.imported {
            self.mark_imported(false);
        }
    }

    pub fn error(&mut self, code: &'static str, location: Location, message: impl Into<String>) {
        self.report(Diagnostic::error(code, location, message));
    }

    pub fn report(&mut self, mut diagnostic: Diagnostic) {
        if self.halted || self.expander.speculating {
            return;
        }
        if self.mode == Mode::Truth && !self.exposure.is_reading {
            diagnostic.severity = Severity::Warning;
        }
        let count = &mut self.reported[diagnostic.severity as usize];
        *count += 1;
        match *count {
            limits::DIAGNOSTICS => self.session.report(diagnostic.with_note("further faults are not shown")),
            ..limits::DIAGNOSTICS => self.session.report(diagnostic),
            _ => {}
        }
    }

    /// Reports that a limit was passed, and makes every open input end.
    pub fn halt(&mut self, location: Location, message: String) {
        if !std::mem::replace(&mut self.halted, true) {
            self.session.error("limit", location, message);
        }
        self.output.incomplete = true;
        self.expander.abandon();
        self.pieces.clear();
        for frame in self.outer.iter_mut().chain([&mut self.frame]) {
            frame.lexer.finish();
        }
    }

    /// Whether the current text is the system's or rhost's, where a compiler would not warn.
    pub fn in_system_file(&self) -> bool {
        self.frame.kind == FrameKind::Predefined || self.frame.file.as_ref().is_some_and(|file| file.system)
    }
}
