//! Errors and warnings, and their display with the source line and the macro and include chains.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Location, Position, Session};

/// A chain longer than this is shown by its two ends.
const LONGEST_CHAIN: usize = 8;

/// Whether a diagnostic stops the interface from loading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The interface still loads.
    Warning,
    /// The interface is refused.
    Error,
}

/// A remark under a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    /// The place it is about, or [`Location::NONE`].
    pub location: Location,
    /// What it says.
    pub message: String,
}

/// One error or warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// A stable name for this kind of fault, such as `missing-include`.
    pub code: &'static str,
    /// The place, or [`Location::NONE`].
    pub location: Location,
    /// What is wrong.
    pub message: String,
    /// More about it.
    pub notes: Vec<Note>,
}

impl Diagnostic {
    /// An error.
    pub fn error(code: &'static str, location: Location, message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, code, location, message: message.into(), notes: Vec::new() }
    }

    /// A warning.
    pub fn warning(code: &'static str, location: Location, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(code, location, message) }
    }

    /// Adds a remark.
    pub fn with_note(self, message: impl Into<String>) -> Self {
        self.with_note_at(Location::NONE, message)
    }

    /// Adds a remark about another place.
    pub fn with_note_at(mut self, location: Location, message: impl Into<String>) -> Self {
        self.notes.push(Note { location, message: message.into() });
        self
    }
}

impl Session {
    /// The diagnostic as plain text of several lines, with no line break at the end.
    pub fn render(&self, diagnostic: &Diagnostic) -> String {
        let level = match diagnostic.severity {
            Severity::Warning => Level::WARNING,
            Severity::Error => Level::ERROR,
        };
        let mut group = Group::with_title(level.primary_title(diagnostic.message.as_str()).id(diagnostic.code));
        if let Some(position) = self.sources.position(diagnostic.location) {
            group = group.element(snippet(position));
        }
        let notes = diagnostic.notes.iter().map(|note| match self.sources.position(note.location) {
            Some(position) => format!("{position}: {}", note.message),
            None => note.message.clone(),
        });
        let chains = [self.macro_notes(diagnostic.location), self.include_notes(diagnostic.location)];
        for note in notes.chain(chains.into_iter().flat_map(abridge)) {
            // A message is shown as it is, so a control character in it must not reach the terminal.
            group = group.element(Level::NOTE.message(note.replace(|c: char| c.is_control() && c != '\n', " ")));
        }
        Renderer::plain().render(&[group])
    }

    fn macro_notes(&self, location: Location) -> Vec<String> {
        let mut written = location;
        let describe = |(name, site)| {
            let position = self.sources.written_position(std::mem::replace(&mut written, site));
            let place = position.map(|position| format!(" at {position}")).unwrap_or_default();
            format!("in the expansion of macro `{}`{place}", self.text(name))
        };
        self.sources.macro_chain(location).map(describe).collect()
    }

    fn include_notes(&self, location: Location) -> Vec<String> {
        let positions = self.sources.include_chain(location).filter_map(|from| self.sources.position(from));
        positions.map(|from| format!("included from {}:{}", from.file.name, from.line)).collect()
    }
}

fn abridge(mut chain: Vec<String>) -> Vec<String> {
    if chain.len() > LONGEST_CHAIN {
        let hidden = LONGEST_CHAIN / 2..chain.len() - LONGEST_CHAIN / 2;
        let summary = format!("... and {} more ...", hidden.len());
        chain.splice(hidden, [summary]);
    }
    chain
}

/// The source line, with the word or character at the position marked.
fn snippet(position: Position<'_>) -> Snippet<'_, annotate_snippets::Annotation<'_>> {
    let line = position.line_text();
    let column = (position.column() - 1).min(line.len());
    let start = (0..=column).rfind(|&index| line.is_char_boundary(index)).unwrap_or(0);
    let mut rest = line[start..].chars();
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let length = match rest.next() {
        Some(first) if is_word(first) || matches!(first, '%' | '$' | '#') => {
            first.len_utf8() + rest.take_while(|&c| is_word(c)).map(char::len_utf8).sum::<usize>()
        }
        first => first.map_or(0, char::len_utf8),
    };
    Snippet::source(line)
        .line_start(position.line as usize)
        .path(position.file.name.as_str())
        .annotation(AnnotationKind::Primary.span(start..start + length))
}
