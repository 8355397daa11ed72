//! A module's reference page, as Markdown.

use rustc_hash::FxHashSet;

use super::comment::Comment;
use super::help::{Topic, class_title, constructor_topics, member_path, member_topics, topics};
use super::markup::{self, escape, inline};
use crate::model::{Export, Interface, Namespace, RecordId};

/// The page, in which what the interface's author wrote cannot change the structure.
pub fn markdown(interface: &Interface) -> String {
    let mut page = Page { interface, blocks: Vec::new(), shown: FxHashSet::default() };
    page.heading(1, &interface.dotted_name());
    page.text(&Comment::plain(interface, interface.doc.as_deref()));
    let mut exports = Vec::new();
    flatten(&interface.exports, "", &mut exports);
    for section in ["Functions", "Classes", "Variables", "Constants", "Unavailable"] {
        let mut entries = exports.iter().filter(|(_, export)| section_of(export) == section).peekable();
        if entries.peek().is_some() {
            page.heading(2, section);
        }
        entries.for_each(|(name, export)| page.export(export, name));
    }
    for (index, shown) in super::macros::shown(interface).iter().enumerate() {
        if index == 0 {
            page.heading(2, "Macros");
        }
        page.entry(3, shown.name, vec![shown.topic(interface)]);
    }
    page.blocks.join("\n\n") + "\n"
}

fn section_of(export: &Export) -> &'static str {
    match export {
        Export::Functions(_) => "Functions",
        Export::Class(_) | Export::Namespace(_) => "Classes",
        Export::Variable(_) | Export::Property(_) => "Variables",
        Export::Constant(_) => "Constants",
        Export::Unavailable(_) => "Unavailable",
    }
}

/// The exports of a namespace and of those inside it, by dotted name.
fn flatten<'a>(namespace: &'a Namespace, prefix: &str, exports: &mut Vec<(String, &'a Export)>) {
    for (name, export) in namespace {
        match export {
            Export::Namespace(inner) => flatten(inner, &format!("{prefix}{name}."), exports),
            _ => exports.push((format!("{prefix}{name}"), export)),
        }
    }
}

struct Page<'a> {
    interface: &'a Interface,
    blocks: Vec<String>,
    shown: FxHashSet<RecordId>,
}

impl Page<'_> {
    fn heading(&mut self, level: usize, title: &str) {
        self.blocks.push(format!("{} {}", "#".repeat(level), escape(title)));
    }

    fn text(&mut self, text: &str) {
        if !text.is_empty() {
            self.blocks.push(markup::markdown(text));
        }
    }

    fn code(&mut self, code: &str) {
        self.blocks.push(markup::fenced("text", code));
    }

    fn export(&mut self, export: &Export, name: &str) {
        match export {
            Export::Class(record) if self.shown.insert(*record) => self.class(*record, name),
            _ => self.entry(3, name, topics(self.interface, export, name)),
        }
    }

    fn class(&mut self, record: RecordId, name: &str) {
        let interface = self.interface;
        self.heading(3, name);
        self.code(&class_title(interface, record, name));
        let Some(class) = interface.classes.get(&record) else { return };
        self.text(&Comment::plain(interface, class.doc.as_deref()));
        self.entry(4, &format!("{name}()"), constructor_topics(interface, class, name));
        for (member_name, member) in &class.members {
            let path = member_path(name, member_name, member);
            self.entry(4, &path, member_topics(interface, member, &path));
        }
        let mut statics = Vec::new();
        flatten(&class.statics, &format!("{name}."), &mut statics);
        let (classes, others): (Vec<_>, _) =
            statics.into_iter().partition(|(_, export)| matches!(export, Export::Class(_)));
        for (path, export) in others {
            self.entry(4, &path, topics(interface, export, &path));
        }
        for (path, export) in classes {
            self.export(export, &path);
        }
    }

    fn entry(&mut self, level: usize, title: &str, topics: Vec<Topic>) {
        if !topics.is_empty() {
            self.heading(level, title);
        }
        for topic in topics {
            self.code(&topic.usage);
            self.text(&topic.text);
            let item = |(label, about): &(String, String)| {
                format!("- **{}** {}", escape(label), inline(about)).trim_end().to_owned()
            };
            if !topic.details.is_empty() {
                self.blocks.push(topic.details.iter().map(item).collect::<Vec<_>>().join("\n"));
            }
        }
    }
}
