//! Files comments under the token or macro they describe, and extracts their text.

use super::DocComment;
use super::lexer::has_doxygen_mark;
use super::state::Preprocessor;
use crate::syntax::{Session, Symbol};

impl Preprocessor<'_> {
    /// Files the comments that the lexer has passed under the next token of the output, and also under any name that
    /// they give.
    pub(super) fn keep_docs(&mut self) {
        let position = self.output.tokens.len();
        for doc in std::mem::take(&mut self.frame.lexer.docs) {
            let doc = DocComment { position, ..doc };
            if !self.frame.lexer.is_plain(doc) {
                self.output.macro_docs.extend(self.session.doc_subject(doc).map(|name| (name, doc)));
            }
            self.output.docs.push(doc);
        }
    }

    /// Takes the comment just before a directive, so that it does not describe the next declaration.
    pub(super) fn take_leading_doc(&mut self) -> Option<DocComment> {
        self.frame.lexer.docs.pop_if(|doc| !doc.trailing)
    }

    /// Files the comment before a `#define`, or else the one that trails it, under the macro, unless it names another.
    pub(super) fn keep_macro_doc(&mut self, name: Symbol, leading: Option<DocComment>) {
        let position = self.output.tokens.len();
        if let Some(doc) = self.frame.lexer.docs.pop().or(leading) {
            let name = self.session.doc_subject(doc).unwrap_or(name);
            self.output.macro_docs.push((name, DocComment { position, ..doc }));
        }
    }
}

impl Session {
    fn doc_subject(&mut self, comment: DocComment) -> Option<Symbol> {
        let text = self.may_have_command(comment).then(|| self.doc_text(comment))?;
        // A member's name alone would also fit other classes' members.
        Self::named_in_doc(&text).filter(|name| !name.contains(':')).map(|name| self.interner.intern(name))
    }

    /// What a comment's `\fn`, `\var` or `\def` says that it describes, with any scopes. Not an operator.
    pub(crate) fn named_in_doc(text: &str) -> Option<&str> {
        let declaration = Self::commands_in_doc(text).find_map(|line| {
            let (command, rest) = line.split_once([' ', '\t'])?;
            match command {
                "def" => rest.split_whitespace().next(),
                "fn" | "var" => Some(rest),
                _ => None,
            }
        })?;
        let head = declaration.split(['(', '[', '=', ';']).next()?.trim_end();
        let name = head.rsplit(|c: char| !c.is_alphanumeric() && c != '_' && c != ':').next()?;
        (!name.is_empty() && !head.contains("operator") && !declaration.contains("(*")).then_some(name)
    }

    /// The lines of a comment's text that start with `@` or a backslash, each without that.
    pub(crate) fn commands_in_doc(text: &str) -> impl Iterator<Item = &str> {
        let lines = if has_command_mark(text) { text } else { "" }.lines();
        lines.filter_map(|line| line.trim_start().strip_prefix(['@', '\\']))
    }

    /// False for most comments, and much cheaper than their text.
    pub(crate) fn may_have_command(&self, comment: DocComment) -> bool {
        has_command_mark(self.written_comment(comment))
    }

    /// The text of a comment, without its comment marks and leading stars.
    pub fn doc_text(&self, comment: DocComment) -> String {
        let text = self.written_comment(comment);
        strip_marks(text, if has_doxygen_mark(text.as_bytes()) { without_doxygen_opener } else { without_plain_opener })
    }

    /// Empty for a plain comment of the built-in library, which is not for users.
    fn written_comment(&self, comment: DocComment) -> &str {
        let Some((file, start)) = self.sources.written_offset(comment.location) else { return "" };
        let text = file.text.get(start..start + comment.length).unwrap_or_default();
        if file.built_in && !has_doxygen_mark(text.as_bytes()) { "" } else { text }
    }
}

fn has_command_mark(text: &str) -> bool {
    memchr::memchr2(b'@', b'\\', text.as_bytes()).is_some()
}

fn without_doxygen_opener(text: &str) -> &str {
    let rest = text.trim_start().get(3..).unwrap_or_default();
    rest.strip_prefix('<').unwrap_or(rest)
}

fn without_plain_opener(text: &str) -> &str {
    text.trim_start().trim_start_matches(['/', '*'])
}

/// A blank line, or one such as `----------`, which only decorates.
fn is_frame(line: &&str) -> bool {
    line.is_empty() || (line.len() > 8 && line.bytes().all(|byte| b"-=*/#_ ".contains(&byte)))
}

fn strip_marks(comment: &str, after_opener: fn(&str) -> &str) -> String {
    let mut lines: Vec<&str> = match comment.strip_suffix("*/").filter(|_| comment.starts_with("/*")) {
        Some(block) => {
            let inside = after_opener(block).trim_end_matches('*');
            if memchr::memchr(b'\n', inside.as_bytes()).is_none() {
                return if is_frame(&inside.trim_end()) { "" } else { inside.trim() }.to_owned();
            }
            let mut lines = inside.lines();
            let first = lines.next();
            // SQLite starts each line with two stars.
            let margin = if comment.contains("\n** ") { "**" } else { "*" };
            first.into_iter().chain(lines.map(|line| line.trim_start().strip_prefix(margin).unwrap_or(line))).collect()
        }
        None => comment.lines().map(after_opener).collect(),
    };
    let indent_of = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let indent = lines.iter().skip(1).filter(|line| !line.trim().is_empty()).map(|line| indent_of(line)).min();
    for line in &mut lines {
        *line = line[indent_of(line).min(indent.unwrap_or(0))..].trim_end();
    }
    while lines.pop_if(|line| is_frame(line)).is_some() {}
    let Some(first) = lines.iter().position(|line| !is_frame(line)) else { return String::new() };
    lines[first] = lines[first].trim_start();
    lines[first..].join("\n")
}
