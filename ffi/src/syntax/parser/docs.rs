//! Which comment belongs to which declaration.

use super::Parser;
use crate::syntax::ast::Doc;
use crate::syntax::{DocComment, Session, Token, TokenKind, sym};

/// A comment with one of these commands is about something other than the next declaration.
const STRUCTURAL_COMMANDS: &[&str] =
    &["file", "mainpage", "page", "defgroup", "addtogroup", "weakgroup", "name", "dir", "cond", "endcond", "{", "}"];

/// How many tokens into a declaration its name is looked for.
const MOST_BEFORE_NAME: usize = 48;

impl Parser<'_> {
    /// The comment just before the current token, unless it names something else; or else one elsewhere whose `\fn`
    /// or `\var` names what is declared here.
    pub fn leading_doc(&self) -> Option<Doc> {
        let input = self.input?;
        let adjacent = input.docs_at(self.position).last().filter(|comment| !comment.trailing);
        let fits = |text: &Doc| {
            let Some(name) = Session::named_in_doc(text).and_then(|name| name.rsplit(':').next()) else { return true };
            self.declaration_start().any(|token| self.session.interner.text(token.symbol) == name)
        };
        adjacent.and_then(|comment| self.doc(*comment)).filter(fits).or_else(|| self.distant_doc())
    }

    /// Of several comments for one name, as overloads have, none is known to be the right one.
    fn distant_doc(&self) -> Option<Doc> {
        let named = Some(&self.input?.macro_docs).filter(|named| !named.is_empty())?;
        let ends_name =
            |token: &Token| [sym::LEFT_PAREN, sym::LEFT_BRACKET, sym::EQUAL].iter().any(|&end| token.is(end));
        let name = self.declaration_start().take_while(|token| !ends_name(token)).last()?;
        let mut comments = named.iter().filter(|(subject, _)| name.kind == TokenKind::Identifier && name.is(*subject));
        let (_, comment) = comments.next().filter(|_| comments.next().is_none())?;
        self.doc(*comment).filter(|text| Session::named_in_doc(text).is_some())
    }

    /// The tokens from here to the declaration's end or body.
    fn declaration_start(&self) -> impl Iterator<Item = Token> {
        let is_end =
            |token: &Token| [sym::SEMICOLON, sym::LEFT_BRACE, sym::RIGHT_BRACE].iter().any(|&end| token.is(end));
        self.tokens.iter().skip(self.position).take(MOST_BEFORE_NAME).copied().take_while(move |token| !is_end(token))
    }

    /// The `///<` comment for what has just been read, on either side of the `,` or `;` that follows it.
    pub fn trailing_doc(&self) -> Option<Doc> {
        let input = self.input?;
        let is_separator = self.at(sym::COMMA) || self.at(sym::SEMICOLON);
        let after = if is_separator { input.docs_at(self.position + 1) } else { &[] };
        self.doc(*input.docs_at(self.position).iter().chain(after).find(|comment| comment.trailing)?)
    }

    pub fn doc(&self, comment: DocComment) -> Option<Doc> {
        let text = self.session.doc_text(comment);
        let command = |line: &str| {
            let word = line.split_whitespace().next().and_then(|word| word.strip_prefix(['@', '\\']));
            word.is_some_and(|word| STRUCTURAL_COMMANDS.contains(&word))
        };
        (!text.trim().is_empty() && !text.lines().any(command)).then(|| text.into())
    }
}
