//! The options that narrow a `%rename`: `match$kind="function"`, `regextarget=1` and their kin.

use super::format::{Format, Pattern};
use super::{Kind, Subject, template_name};
use crate::lower::lowering::Lowering;
use crate::syntax::ast::{Access, Setting};

/// What a declaration must be like.
#[derive(Debug, Default)]
pub struct Conditions {
    tests: Vec<Test>,
    /// From `regextarget` or `notregextarget`, with whether it must match.
    name: Option<(Pattern, bool)>,
    /// `fullname`: the pattern and the format see the qualified name.
    pub uses_full_name: bool,
    /// `sourcefmt`, with the name that it must give, if any.
    source: Option<(Format, String)>,
}

#[derive(Debug)]
struct Test {
    /// `kind`, `parentNode$name`.
    attribute: String,
    expected: Expected,
    is_negated: bool,
}

#[derive(Debug)]
enum Expected {
    /// Alternatives, parted by `|`.
    Text(String),
    Pattern(Pattern),
}

impl Conditions {
    pub fn parse(settings: &[Setting], target: &str) -> Result<Conditions, String> {
        let mut conditions = Conditions::default();
        for Setting { name, value, .. } in settings {
            let value = value.as_deref().unwrap_or("1");
            let (is_negated, option) = name.strip_prefix("not").map_or((false, name.as_str()), |rest| (true, rest));
            let (option, attribute) = option.split_once('$').unwrap_or((option, "nodeType"));
            let mut test = |expected| conditions.tests.push(Test { attribute: attribute.into(), expected, is_negated });
            match option {
                "match" => test(Expected::Text(value.to_owned())),
                "regexmatch" => test(Expected::Pattern(Pattern::compile(value)?)),
                "regextarget" if value != "0" => conditions.name = Some((Pattern::compile(target)?, !is_negated)),
                "fullname" => conditions.uses_full_name = value != "0",
                "sourcefmt" => conditions.source = Some((Format::parse(value)?, target.to_owned())),
                _ => {}
            }
        }
        Ok(conditions)
    }

    /// Whether these conditions test the name, in place of the directive's target.
    pub fn replace_target(&self) -> bool {
        self.name.is_some() || self.source.is_some()
    }

    /// Whether the new name is made from something other than the plain old one.
    pub fn changes_source(&self) -> bool {
        self.uses_full_name || self.source.is_some()
    }

    /// What the new name is made from. Absent if `sourcefmt` does not give the name that it must.
    pub fn source(&self, name: &str) -> Option<String> {
        let Some((format, wanted)) = &self.source else { return Some(name.to_owned()) };
        Some(format.apply(name)).filter(|source| if wanted.is_empty() { format.fits(name) } else { source == wanted })
    }

    pub fn hold(&self, lowering: &mut Lowering, subject: &Subject, name: &str) -> bool {
        self.name.as_ref().is_none_or(|(pattern, must_match)| pattern.captures(name).is_some() == *must_match)
            && self.tests.iter().all(|test| {
                let is_met = lowering.attribute(subject, &test.attribute).is_some_and(|value| match &test.expected {
                    Expected::Text(choices) => choices.split('|').any(|choice| choice == value),
                    Expected::Pattern(pattern) => pattern.captures(&value).is_some(),
                });
                is_met != test.is_negated
            })
    }
}

impl Lowering<'_> {
    /// What SWIG's parse tree would hold for `subject` under this name.
    fn attribute(&mut self, subject: &Subject, name: &str) -> Option<String> {
        let context = subject.context;
        let is_member = context.class.is_some();
        let flag = |is_set: bool| is_set.then_some("1");
        let text = match name {
            "nodeType" => Some(match subject.kind {
                Kind::Function | Kind::Variable => "cdecl",
                Kind::Constructor => "constructor",
                Kind::Destructor => "destructor",
                Kind::Constant => "constant",
                Kind::Enum => "enum",
                Kind::Enumerator => "enumitem",
                Kind::Class(_) => "class",
            }),
            "kind" => match subject.kind {
                Kind::Function => Some("function"),
                Kind::Variable => Some("variable"),
                Kind::Class(keyword) => Some(keyword),
                _ => None,
            },
            "name" | "sym:name" => Some(subject.name),
            "storage" => Some(subject.storage),
            "access" if is_member => Some(match subject.access {
                Access::Public => "public",
                Access::Protected => "protected",
                Access::Private => "private",
            }),
            "ismember" => flag(is_member),
            "isextension" | "isextendmember" => flag(subject.is_extension),
            "hasvalue" => flag(subject.has_value),
            "hasconsttype" => flag(subject.ty.is_some_and(|ty| self.sema.types.is_const(ty))),
            "nested" => flag(is_member && matches!(subject.kind, Kind::Class(_))),
            "template$templatetype" => (template_name(subject.name) != subject.name).then_some("class"),
            "type" => return subject.ty.map(|ty| self.sema.types.spell(ty)),
            "parentNode$nodeType" if subject.parent_enum.is_some() => Some("enum"),
            "parentNode$nodeType" if subject.is_extension => Some("extend"),
            "parentNode$nodeType" if is_member => Some("class"),
            "parentNode$nodeType" => Some(if context.namespaces.is_empty() { "include" } else { "namespace" }),
            "parentNode$type" if subject.parent_enum.is_some() => {
                return subject.parent_enum.map(|name| format!("enum {name}"));
            }
            "parentNode$name" | "parentNode$type" => {
                subject.parent_enum.unwrap_or(context.prefix()).rsplit("::").next()
            }
            _ => return self.feature_text(subject, name.strip_prefix("feature:")?),
        };
        text.map(str::to_owned)
    }
}
