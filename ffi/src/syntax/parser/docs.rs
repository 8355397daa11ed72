//! Which comment belongs to which declaration.

use rustc_hash::FxHashMap;

use super::Parser;
use crate::syntax::ast::Doc;
use crate::syntax::{DocComment, Session, Symbol, Token, TokenKind, sym};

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

    fn distant_doc(&self) -> Option<Doc> {
        let named = Some(self.named_docs.get_or_init(|| self.index_named_docs())).filter(|named| !named.is_empty())?;
        let ends_name =
            |token: &Token| [sym::LEFT_PAREN, sym::LEFT_BRACKET, sym::EQUAL].iter().any(|&end| token.is(end));
        let name = self.declaration_start().take_while(|token| !ends_name(token)).last()?;
        named.get(&name.symbol).filter(|_| name.kind == TokenKind::Identifier).cloned()
    }

    /// Of several comments for one name, as overloads have, none is known to be the right one.
    fn index_named_docs(&self) -> FxHashMap<Symbol, Doc> {
        let mut sole = FxHashMap::default();
        for &(name, comment) in self.input.iter().flat_map(|input| &input.macro_docs) {
            sole.entry(name).and_modify(|known| *known = None).or_insert(Some(comment));
        }
        let naming = |comment: Option<DocComment>| {
            let text = self.doc(comment.filter(|&comment| self.session.may_have_command(comment))?)?;
            Session::named_in_doc(&text).is_some().then_some(text)
        };
        sole.into_iter().filter_map(|(name, comment)| Some((name, naming(comment)?))).collect()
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
        let is_structural =
            |line: &str| line.split(char::is_whitespace).next().is_some_and(|word| STRUCTURAL_COMMANDS.contains(&word));
        (!text.is_empty() && !Session::commands_in_doc(&text).any(is_structural)).then(|| text.into())
    }
}
