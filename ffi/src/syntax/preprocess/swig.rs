//! The `%` directives that belong to the preprocessor: `%define`, `%include`, `%import` and `%inline`.

use std::path::PathBuf;
use std::rc::Rc;

use super::lexer::Lexer;
use super::pragma::unquote;
use super::search::{Failure, Found, Request};
use super::state::{Frame, FrameKind, Preprocessor};
use super::{library, limits};
use crate::syntax::{FileRole, SourceFile, Token, TokenKind, sym};

const PRELUDE: &str = "swig/prelude.i";

impl Preprocessor<'_> {
    /// Reads the built-in file that every interface starts with.
    pub(super) fn read_prelude(&mut self) {
        let text = library::file(PRELUDE).unwrap_or_default();
        let mut file = SourceFile::new(library::display_name(PRELUDE), text.into(), FileRole::Included);
        file.built_in = true;
        let found = self.find(Request { name: &format!("rhost/{PRELUDE}"), angled: false, next: false }).ok();
        self.enter_source(file, found, FrameKind::Predefined);
        self.run();
    }

    pub(super) fn swig_directive(&mut self, directive: Token) {
        match directive.symbol {
            sym::PERCENT_DEFINE => self.define_block(directive),
            sym::PERCENT_ENDDEF => self.error("bad-directive", directive.location, "`%enddef` without `%define`"),
            sym::PERCENT_INCLUDE | sym::PERCENT_IMPORT => self.percent_include(directive),
            sym::PERCENT_EXPOSE => self.expose(directive),
            sym::PERCENT_INLINE => self.inline(directive),
            _ => self.emit(directive),
        }
    }

    /// Passes on a line that starts with `%#`, which is meant for the C compiler.
    pub(super) fn protected_line(&mut self, marker: Token) {
        self.emit(marker);
        if self.expander.peek(self.frame.floor).is_none() {
            while let Some(token) = self.frame.lexer.next_on_line(&mut self.session.interner) {
                self.emit(token);
            }
        }
    }

    /// `%define` name [ parameters ] tokens `%enddef`. The tokens may define further macros.
    fn define_block(&mut self, directive: Token) {
        let (mut tokens, mut depth) = (Vec::new(), 1);
        loop {
            let pending = self.expander.pop(self.frame.floor, &mut self.macros);
            let token = pending.unwrap_or_else(|| self.frame.lexer.next(&mut self.session.interner));
            depth += i32::from(token.is(sym::PERCENT_DEFINE)) - i32::from(token.is(sym::PERCENT_ENDDEF));
            match token.kind {
                _ if depth == 0 => break,
                TokenKind::End if pending.is_some() => {}
                TokenKind::End => {
                    return self.error("unterminated", directive.location, "this `%define` has no `%enddef`");
                }
                _ => tokens.push(token),
            }
        }
        self.frame.lexer.docs.clear();
        self.define(directive, &tokens, true);
    }

    /// ( `%include` | `%import` ) [ `(` options `)` ] file name
    fn percent_include(&mut self, directive: Token) {
        let mut first = self.next_unexpanded();
        let mut options = Vec::new();
        if first.is(sym::LEFT_PAREN) {
            options = self.include_options();
            first = self.next_unexpanded();
        }
        let Some(name) = self.included_name(first) else {
            let message = format!("`{}` needs a file name", self.session.text(directive.symbol));
            return self.error("bad-directive", directive.location, message);
        };
        let found = match self.find(Request { name: &name, angled: false, next: false }) {
            Ok(found) => found,
            Err(failure) => return self.fail(failure, &name, directive.location).map_or((), drop),
        };
        self.include_once(directive, found, options);
    }

    /// `#include` as `%include`, but for the system's headers, which SWIG would not find.
    pub(super) fn include_too(&mut self, directive: Token, angled: Option<String>, line: &[Token]) {
        let named = angled.map(|name| (name, true)).or_else(|| self.header_name(directive, line));
        let includer = self.frame.file.as_ref().map(|file| file.path.clone());
        let Some((name, angled)) = named.filter(|_| includer != Some(None)) else { return };
        let found = match self.find(Request { name: &name, angled, next: false }) {
            Ok(found) => found,
            Err(Failure::Missing(_)) if angled => return,
            Err(failure) => return self.fail(failure, &name, directive.location).map_or((), drop),
        };
        let Some(path) = &found.path else { return };
        let is_sibling =
            (!angled || name.contains('/')) && includer.flatten().is_some_and(|it| it.parent() == path.parent());
        let is_asked_for = |folder: &PathBuf| !folder.ends_with("usr/include") && path.starts_with(folder);
        if !found.system || is_sibling || self.session.options.include_dirs.iter().any(is_asked_for) {
            self.include_once(directive, found, Vec::new());
        }
    }

    fn include_once(&mut self, directive: Token, found: Rc<Found>, options: Vec<(String, String)>) {
        if self.seen.contains(&found.identity) {
            return;
        }
        let imported = self.frame.imported || directive.is(sym::PERCENT_IMPORT);
        let mut source =
            found.source(if imported { FileRole::Imported } else { FileRole::Included }, directive.location);
        source.options = options;
        if self.enter_file(source, found).is_some() && imported {
            self.mark_imported(true);
        }
    }

    /// options: name [ `=` value ] { `,` name [ `=` value ] }, up to and with the `)`
    fn include_options(&mut self) -> Vec<(String, String)> {
        let is_inside = |token: &Token| token.kind != TokenKind::End && !token.is(sym::RIGHT_PAREN);
        let tokens: Vec<Token> = std::iter::from_fn(|| Some(self.next_expanded()).filter(is_inside)).collect();
        let option = |tokens: &[Token]| {
            let value = tokens.get(2..).map_or("1".into(), |value| unquote(&self.session.spell(value)).to_owned());
            Some((self.session.text(tokens.first()?.symbol).to_owned(), value))
        };
        tokens.split(|token| token.is(sym::COMMA)).filter_map(option).collect()
    }

    /// file name: string | `<` tokens `>` | tokens with no space between them | a macro that gives one of those
    pub(super) fn included_name(&mut self, first: Token) -> Option<String> {
        let mut tokens = vec![first];
        match first.kind {
            TokenKind::End | TokenKind::Directive | TokenKind::Code => {
                self.expander.put_back(first);
                return None;
            }
            TokenKind::String => {}
            _ => self.read_unquoted_name(&mut tokens),
        }
        let is_macro =
            self.macros.find(first.symbol).is_some() && tokens.get(1).is_none_or(|next| next.is(sym::LEFT_PAREN));
        if is_macro {
            let written = std::mem::take(&mut tokens);
            self.expand_into(&written, &mut tokens);
        }
        if tokens.first().is_none_or(|start| start.kind == TokenKind::String || start.is(sym::LESS)) {
            return self.header_name(first, &tokens).map(|(name, _)| name);
        }
        Some(self.spell_path(&tokens))
    }

    /// Reads no further than the line, as a directive on the next one must wait until the file has been read.
    fn read_unquoted_name(&mut self, tokens: &mut Vec<Token>) {
        let is_angled = tokens[0].is(sym::LESS);
        let mut depth = 0;
        while !(is_angled && tokens[tokens.len() - 1].is(sym::GREATER)) {
            let pending = self.expander.pop(self.frame.floor, &mut self.macros);
            let Some(token) = pending.or_else(|| self.frame.lexer.next_on_line(&mut self.session.interner)) else {
                return;
            };
            let is_apart = token.starts_line() || (token.has_space_before() && !is_angled && depth == 0);
            if is_apart || token.is(sym::SEMICOLON) {
                return self.expander.put_back(token);
            }
            depth += i32::from(token.is(sym::LEFT_PAREN)) - i32::from(token.is(sym::RIGHT_PAREN));
            tokens.push(token);
        }
    }

    /// `%inline` ( code block | `{` tokens `}` )
    fn inline(&mut self, directive: Token) {
        self.emit(directive);
        let block = self.next_expanded();
        if block.kind == TokenKind::Code {
            self.inline_code(block);
        } else if block.is(sym::LEFT_BRACE) {
            self.inline_braces(block);
        } else {
            self.expander.put_back(block);
        }
    }

    fn inline_code(&mut self, block: Token) {
        if self.outer.len() > limits::INCLUDE_DEPTH {
            return self.halt(block.location, format!("`%inline` is nested more than {} deep", limits::INCLUDE_DEPTH));
        }
        self.emit(block);
        let (text, location) = self.session.code(block);
        let frame = Frame::new(Lexer::new(text.into(), location, true), FrameKind::Inline);
        self.enter(Frame { file: self.frame.file.clone(), ..frame });
    }

    /// Here the compiler is to see the code as SWIG's preprocessor leaves it.
    fn inline_braces(&mut self, open: Token) {
        let index = self.output.tokens.len();
        self.emit(open);
        let (mut code, mut depth, mut is_protected) = (Vec::new(), 1, false);
        let close = loop {
            let token = self.next_expanded();
            depth += i32::from(token.is(sym::LEFT_BRACE)) - i32::from(token.is(sym::RIGHT_BRACE));
            if depth == 0 || token.kind == TokenKind::End {
                break token;
            }
            is_protected = token.is(sym::PERCENT_HASH) || (is_protected && !token.starts_line());
            code.push(token);
            if !is_protected {
                self.emit(token);
            }
        };
        if close.kind == TokenKind::End {
            self.error("unterminated", open.location, "this `%inline` block is never closed");
        }
        let cost = code.iter().map(|token| self.session.text(token.symbol).len() / size_of::<Token>()).sum();
        let text = if self.charge(cost, open.location) { self.session.spell_lines(&code) } else { String::new() };
        let line_of = |token: &Token| self.session.sources.position(token.location).map_or(0, |position| position.line);
        let gap = "\n".repeat(code.first().map_or(0, line_of).saturating_sub(line_of(&open)) as usize);
        let block = &mut self.output.tokens[index];
        (block.kind, block.symbol) = (TokenKind::Code, self.session.interner.intern(&format!("%{{{gap}{text}\n%}}")));
        self.emit(Token { kind: TokenKind::Punctuator, symbol: sym::INLINE_END, ..close });
    }
}
