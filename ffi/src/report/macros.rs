//! A header's macros, as the reports show them.

use super::comment::Comment;
use super::help::Topic;
use crate::macros::{Kind, Outline, Reader, Usage};
use crate::model::{Interface, Macro};

pub(super) struct Shown<'a> {
    pub name: &'a str,
    pub source: &'a Macro,
    /// Or why it cannot be used.
    pub outline: Result<Outline, String>,
}

/// The macros that no other export hides.
pub(super) fn shown(interface: &Interface) -> Vec<Shown<'_>> {
    let mut reader = None;
    let visible = interface.macros.exports.iter().filter(|(name, _)| !interface.exports.contains_key(*name));
    let mut outline = |source: &Macro| reader.get_or_insert_with(|| Reader::new(interface)).outline(&source.name);
    visible.map(|(name, source)| Shown { name, source, outline: outline(source) }).collect()
}

/// The help for the macro that a script knows as `name`.
pub fn macro_help(interface: &Interface, source: &Macro, name: &str) -> String {
    Shown { name, source, outline: Reader::new(interface).outline(&source.name) }.topic(interface).render()
}

impl Shown<'_> {
    /// What a script passes to a function-like one.
    pub fn params(&self) -> Option<Vec<&str>> {
        let outline = self.outline.as_ref().ok().filter(|outline| outline.kind == Kind::Function)?;
        let passed = outline.params.iter().filter(|param| param.usage != Usage::Hidden);
        Some(passed.map(|param| param.name.as_str()).chain(outline.is_variadic.then_some("...")).collect())
    }

    pub fn usage(&self, interface: &Interface) -> String {
        match (&self.outline, self.params()) {
            (Err(_), _) => format!("{} (unavailable)", self.name),
            (_, Some(params)) => format!("{}({})", self.name, params.join(", ")),
            (Ok(Outline { kind: Kind::Type(ty), .. }), _) if ty.index() < interface.types.all().len() => {
                format!("{}: the type {}", self.name, interface.types.spell(*ty))
            }
            (Ok(Outline { kind: Kind::Type(_), .. }), _) => format!("{}: a type", self.name),
            _ => format!("{} (evaluated when it is read)", self.name),
        }
    }

    pub fn topic(&self, interface: &Interface) -> Topic {
        let comment = Comment::parse(interface, self.source.doc.as_deref());
        let note = match &self.outline {
            Ok(outline) if outline.needs_compiler => "It needs a compiler.".to_owned(),
            Ok(_) => String::new(),
            Err(reason) => format!("Unavailable: {reason}"),
        };
        let about = self.params().into_iter().flatten().map(|name| (name.to_owned(), comment.param(name).to_owned()));
        let details =
            about.chain([("returns".to_owned(), comment.result.clone())]).filter(|(_, about)| !about.is_empty());
        Topic {
            usage: self.usage(interface),
            details: details.collect(),
            text: format!("{}\n\n{note}", comment.text).trim().to_owned(),
            declaration: self.outline.as_ref().ok().map(|outline| format!("#define {}", outline.definition)),
        }
    }
}
