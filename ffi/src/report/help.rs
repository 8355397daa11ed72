//! The text of `rhost.help`, and the topics that the Markdown page is also made of.

use super::comment::Comment;
use super::lua_type::{LuaType, has_class, literal};
use super::markup;
use super::signature::{Signature, Slot, declaration, declared};
use crate::model::{Class, Export, FunctionId, Interface, Member, Namespace, Property, RecordId};

/// What there is to say about one value, or one overload of a function.
#[derive(Default)]
pub(super) struct Topic {
    /// How a script writes it.
    pub usage: String,
    pub text: String,
    /// Arguments and results, each with what is said of it.
    pub details: Vec<(String, String)>,
    /// How C declares it.
    pub declaration: Option<String>,
}

/// The help for an export that a script knows as `name`.
pub fn help(interface: &Interface, export: &Export, name: &str) -> String {
    match export {
        Export::Class(record) => class_help(interface, *record, name),
        Export::Namespace(namespace) => paragraphs([format!("namespace {name}"), listing(interface, namespace, "")]),
        _ => paragraphs(topics(interface, export, name).iter().map(Topic::render)),
    }
}

/// The help for a field or method that a script knows as `name`.
pub fn member_help(interface: &Interface, member: &Member, name: &str) -> String {
    paragraphs(member_topics(interface, member, name).iter().map(Topic::render))
}

/// The module's docstring, and a line for each of the library's own exports.
pub fn module_help(interface: &Interface) -> String {
    let title = format!("module {}", interface.dotted_name());
    let (own, left_out) = super::own::own_part(interface);
    paragraphs([
        title,
        markup::plain(&Comment::plain(interface, interface.doc.as_deref())),
        listing(interface, &own.exports, ""),
        usages(super::macros::shown(&own).iter().filter(|it| it.outline.is_ok()).map(|it| it.topic(interface))),
        if left_out > 0 { format!("and {left_out} more from the headers that it includes") } else { String::new() },
    ])
}

fn paragraphs(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
}

fn usages(topics: impl IntoIterator<Item = Topic>) -> String {
    topics.into_iter().map(|topic| format!("  {}", topic.usage)).collect::<Vec<_>>().join("\n")
}

fn listing(interface: &Interface, namespace: &Namespace, prefix: &str) -> String {
    usages(namespace.iter().flat_map(|(name, export)| topics(interface, export, &format!("{prefix}{name}"))))
}

fn class_help(interface: &Interface, record: RecordId, name: &str) -> String {
    let Some(class) = interface.classes.get(&record) else { return format!("class {name}") };
    let members = class
        .members
        .iter()
        .flat_map(|(member_name, member)| member_topics(interface, member, &member_path(name, member_name, member)));
    paragraphs([
        class_title(interface, record, name),
        markup::plain(&Comment::plain(interface, class.doc.as_deref())),
        usages(constructor_topics(interface, class, name)),
        usages(members),
        listing(interface, &class.statics, &format!("{name}.")),
    ])
}

/// `class Square: Shape`
pub(super) fn class_title(interface: &Interface, record: RecordId, name: &str) -> String {
    let bases: Vec<_> = visible_bases(interface, record).map(|base| interface.classes[&base].name.as_str()).collect();
    format!("class {name}{}{}", if bases.is_empty() { "" } else { ": " }, bases.join(", "))
}

pub(super) fn visible_bases(interface: &Interface, record: RecordId) -> impl Iterator<Item = RecordId> {
    let bases = interface.types[record].bases.iter().filter(|base| base.is_public);
    bases.map(|base| base.record).filter(|&base| has_class(interface, base))
}

/// `Class:method` or `Class.field`.
pub(super) fn member_path(class: &str, name: &str, member: &Member) -> String {
    format!("{class}{}{name}", if matches!(member, Member::Methods(_)) { ':' } else { '.' })
}

pub(super) fn constructor_topics(interface: &Interface, class: &Class, name: &str) -> Vec<Topic> {
    let implicit = Topic::line(interface, format!("{name}(fields?: table) -> {}", class.name), None);
    let mut topics = function_topics(interface, &class.constructors, name);
    topics.extend(class.has_implicit_constructors.then_some(implicit));
    topics
}

/// A class or a namespace is only named.
pub(super) fn topics(interface: &Interface, export: &Export, name: &str) -> Vec<Topic> {
    vec![match export {
        Export::Functions(overloads) => return function_topics(interface, overloads, name),
        Export::Variable(id) => {
            let variable = interface.variable(*id);
            let is_fixed = variable.is_immutable || interface.types.is_const(variable.ty);
            let ty = LuaType::of(interface, variable.ty, variable.form);
            let declaration = Some(interface.types.declare(variable.ty, &variable.name));
            Topic {
                declaration,
                ..Topic::line(interface, typed(interface, name, &ty, is_fixed), variable.doc.as_deref())
            }
        }
        Export::Constant(constant) => {
            let usage = match literal(&constant.value) {
                Some(value) => format!("{name} = {value}"),
                None => typed(interface, name, &LuaType::of_value(&constant.value), true),
            };
            Topic::line(interface, usage, constant.doc.as_deref())
        }
        Export::Property(property) => property_topic(interface, *property, name),
        Export::Class(record) => Topic::line(interface, class_title(interface, *record, name), None),
        Export::Namespace(_) => Topic::line(interface, format!("namespace {name}"), None),
        Export::Unavailable(remark) => Topic::unavailable(name, &remark.message),
    }]
}

pub(super) fn member_topics(interface: &Interface, member: &Member, name: &str) -> Vec<Topic> {
    vec![match member {
        Member::Methods(overloads) => return function_topics(interface, overloads, name),
        Member::Field(field) => {
            let is_fixed = field.is_immutable || interface.types.is_const(field.ty);
            let ty = LuaType::of(interface, field.ty, field.form);
            Topic::line(interface, typed(interface, name, &ty, is_fixed), field.doc.as_deref())
        }
        Member::Property(property) => property_topic(interface, *property, name),
        Member::Unavailable(reason) => Topic::unavailable(name, reason),
    }]
}

fn typed(interface: &Interface, name: &str, ty: &LuaType, is_read_only: bool) -> String {
    format!("{name}: {}{}", ty.describe(interface), if is_read_only { " (read-only)" } else { "" })
}

fn property_topic(interface: &Interface, property: Property, name: &str) -> Topic {
    let usage = typed(interface, name, &property_type(interface, property), property.setter.is_none());
    Topic::line(interface, usage, interface.function(property.getter).doc.as_deref())
}

pub(super) fn property_type(interface: &Interface, property: Property) -> LuaType {
    let results = Signature::of(interface, interface.function(property.getter)).results;
    results.into_iter().next().map_or(LuaType::ANY, |result| result.ty)
}

/// As in SWIG, `autodoc` 0 and 2 leave the types out of the line, 2 and 3 list every argument with its type, and any
/// other value is itself the line.
fn function_topics(interface: &Interface, overloads: &[FunctionId], name: &str) -> Vec<Topic> {
    let topic = |&id: &FunctionId| {
        let function = interface.function(id);
        let signature = Signature::of(interface, function);
        let level = function.autodoc.as_deref().map(str::trim).filter(|level| !level.is_empty()).unwrap_or("1");
        let usage = match level {
            "0" | "2" => signature.line(interface, name, false),
            "1" | "3" => signature.line(interface, name, true),
            text => text.to_owned(),
        };
        let lists_all = matches!(level, "2" | "3");
        let detail = |slot: &Slot, label: String| match lists_all {
            true => Some((format!("{label} ({})", slot.ty.describe(interface)), slot.about.clone())),
            false => (!slot.about.is_empty()).then(|| (label, slot.about.clone())),
        };
        let params = signature.params.iter().filter_map(|slot| detail(slot, slot.name.clone()));
        let results =
            signature.results.iter().filter_map(|slot| detail(slot, format!("returns {}", slot.name).trim().into()));
        let details = params.chain(results).collect();
        let unavailable = function.unavailable.as_ref().map(|reason| format!("Unavailable: {reason}"));
        let wrapped =
            function.wrap.as_ref().map(|_| "It is wrapped in Lua, which may change its arguments and results.".into());
        let text = paragraphs([signature.text].into_iter().chain(wrapped).chain(unavailable));
        Topic { usage, text, details, declaration: Some(declaration(interface, function)) }
    };
    declared(interface, overloads).iter().map(topic).collect()
}

impl Topic {
    fn line(interface: &Interface, usage: String, doc: Option<&str>) -> Topic {
        Topic { usage, text: Comment::plain(interface, doc), ..Topic::default() }
    }

    fn unavailable(name: &str, reason: &str) -> Topic {
        Topic { usage: format!("{name} (unavailable)"), text: reason.to_owned(), ..Topic::default() }
    }

    pub(super) fn render(&self) -> String {
        let detail =
            |(label, about): &(String, String)| format!("{label}{}{about}", if about.is_empty() { "" } else { ": " });
        let details = self.details.iter().map(detail).collect::<Vec<_>>().join("\n");
        let declaration = self.declaration.as_ref().map(|declaration| format!("Declared as: {declaration}"));
        let body = paragraphs([markup::plain(&self.text), details].into_iter().chain(declaration));
        let indented = body.lines().map(|line| if line.is_empty() { "\n".to_owned() } else { format!("\n  {line}") });
        [self.usage.clone()].into_iter().chain(indented).collect()
    }
}
