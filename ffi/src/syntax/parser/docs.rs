//! Which Doxygen comment belongs to which declaration.

use super::Parser;
use crate::syntax::ast::Doc;
use crate::syntax::{DocComment, sym};

/// A comment with one of these commands is about something other than the next declaration.
const STRUCTURAL_COMMANDS: &[&str] =
    &["file", "mainpage", "page", "defgroup", "addtogroup", "weakgroup", "name", "dir", "cond", "endcond", "{", "}"];

impl Parser<'_> {
    /// The comment just before the current token.
    pub fn leading_doc(&self) -> Option<Doc> {
        let comment = self.input?.docs_at(self.position).last().filter(|comment| !comment.trailing)?;
        self.doc(*comment)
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
