//! The name that Lua knows a declaration by: `%rename`, `%ignore`, `%namewarn`, operators and keywords.

use std::rc::Rc;

use super::feature::split_numbered;
use super::format::Format;
use super::rule::Conditions;
use super::{Kind, Selections, Subject, without_spaces};
use crate::lower::history::History;
use crate::lower::lowering::{Context, Lowering};
use crate::syntax::{Location, ast};

#[derive(Default)]
pub struct Renames {
    pub(super) named: Selections<Rc<Rule>>,
    /// Those with no name to look up. The latest wins, but any in `named` wins over them.
    general: History<Rc<Rule>>,
    warnings: Selections<Rc<NameWarning>>,
}

pub(super) struct Rule {
    new_name: Format,
    conditions: Conditions,
    /// Its target has template arguments or a parameter list, and so may pick out an instance of a function template.
    is_for_instances: bool,
    /// Its target names no class or namespace.
    is_unscoped: bool,
}

struct NameWarning {
    message: String,
    rule: Rule,
}

/// The metamethod for an operator, or for its Python-style name. `operands` counts the object.
pub fn metamethod(name: &str, operands: usize) -> Option<&'static str> {
    let word = name.strip_prefix("operator").or_else(|| name.strip_prefix("__")?.strip_suffix("__"))?;
    let is_symbol = name.starts_with("operator");
    if is_symbol == word.starts_with(char::is_alphabetic) {
        return None;
    }
    Some(match (word, operands) {
        ("+", 2) | ("add", _) => "__add",
        ("-", 2) | ("sub", _) => "__sub",
        ("*", 2) | ("mul", _) => "__mul",
        ("/" | "div", _) => "__div",
        ("%" | "mod", _) => "__mod",
        ("-", 1) | ("neg", _) => "__unm",
        ("&", 2) => "__band",
        ("|", _) => "__bor",
        ("^", _) => "__bxor",
        ("~", _) => "__bnot",
        ("<<", _) => "__shl",
        (">>", _) => "__shr",
        ("==" | "eq", _) => "__eq",
        ("<" | "lt", _) => "__lt",
        ("<=" | "le", _) => "__le",
        ("()" | "call", _) => "__call",
        ("->", _) => "__deref__",
        ("str" | "repr", _) => "__tostring",
        ("pow", _) => "__pow",
        ("concat", _) => "__concat",
        ("getitem", _) => "__getitem",
        ("setitem", _) => "__setitem",
        _ => return None,
    })
}

fn is_operator(name: &str) -> bool {
    name.strip_prefix("operator").is_some_and(|rest| rest.starts_with(|c: char| !c.is_alphanumeric() && c != '_'))
}

impl Lowering<'_> {
    fn rule(&mut self, new_name: &str, rename: &ast::Rename, location: Location) -> Option<Rule> {
        let target =
            rename.target.as_ref().map(|target| target.quoted.clone().unwrap_or_else(|| self.spell(&target.name)));
        let conditions = Conditions::parse(&rename.rules, &target.unwrap_or_default());
        let is_for_instances =
            rename.target.as_ref().is_some_and(|it| it.signature.is_some() || it.name.last.arguments.is_some());
        let rule = conditions.and_then(|conditions| {
            Ok(Rule { new_name: Format::parse(new_name)?, conditions, is_for_instances, is_unscoped: false })
        });
        rule.map_err(|reason| self.sema.session.error("rename", location, reason)).ok()
    }

    pub fn add_rename(&mut self, context: &Context, rename: &ast::Rename, location: Location) {
        let Some(mut rule) = self.rule(&rename.new_name, rename, location) else { return };
        rule.is_unscoped =
            context.prefix().is_empty() && rename.target.as_ref().is_some_and(|it| it.name.scope.is_empty());
        if rename.target.is_none() || rule.conditions.replace_target() {
            return self.renames.general.push(self.epoch, Rc::new(rule));
        }
        let selector = self.selector(context, rename.target.as_ref());
        if rename.new_name.is_empty() {
            self.renames.named.remove(&selector);
        } else {
            self.renames.named.add(selector, Rc::new(rule));
        }
    }

    pub fn add_name_warning(&mut self, context: &Context, rename: &ast::Rename, location: Location) {
        let new_name = rename.rules.iter().find(|rule| rule.name == "rename").and_then(|rule| rule.value.as_deref());
        let Some(rule) = self.rule(new_name.unwrap_or("%s"), rename, location) else { return };
        let selector = self.selector(context, rename.target.as_ref().filter(|_| !rule.conditions.replace_target()));
        self.renames.warnings.add(selector, Rc::new(NameWarning { message: rename.new_name.clone(), rule }));
    }

    fn apply_rule(&mut self, rule: &Rule, subject: &Subject) -> Option<String> {
        let name = match subject.context.prefix() {
            prefix if rule.conditions.uses_full_name && !prefix.is_empty() => format!("{prefix}::{}", subject.name),
            _ => subject.name.to_owned(),
        };
        let new_name = rule.conditions.hold(self, subject, &name).then(|| rule.conditions.source(&name))??;
        let new_name = rule.new_name.apply(&new_name);
        Some(if new_name == name { subject.name.to_owned() } else { new_name })
    }

    /// What a `%rename` or `%ignore` that names `subject` calls it.
    pub fn named_rename(&mut self, subject: &Subject) -> Option<String> {
        let rules: Vec<Rc<Rule>> = self.renames.named.all(&mut self.sema, subject).into_iter().cloned().collect();
        rules.iter().rev().find_map(|rule| self.apply_rule(rule, subject))
    }

    fn general_rename(&mut self, subject: &Subject) -> Option<String> {
        let rules: Vec<Rc<Rule>> = self.renames.general.at(subject.context.epoch).rev().cloned().collect();
        // One whose regular expression does not match leaves the name to those before it.
        let is_for_name = |rule: &&Rc<Rule>| rule.conditions.changes_source() || rule.new_name.fits(subject.name);
        rules.iter().filter(is_for_name).find_map(|rule| self.apply_rule(rule, subject))
    }

    /// SWIG's own `%rename(__eq) *::operator==` outranks a directive that names no scope. Gives such a name.
    pub fn overruling_name(&mut self, subject: &Subject) -> Option<&'static str> {
        let is_scoped = !subject.context.prefix().is_empty() && !self.in_header;
        let symbol = subject.name.strip_prefix("operator").filter(|_| is_scoped)?;
        let is_swigs = ["+", "-", "*", "/", "==", "<", "<=", "()"].contains(&symbol);
        let operands = subject.prototype?.0.params.len() + usize::from(subject.context.class.is_some());
        let name = metamethod(subject.name, operands).filter(|_| is_swigs)?;
        let rule = self.renames.named.all(&mut self.sema, subject).pop()?.clone();
        (rule.is_unscoped && self.apply_rule(&rule, subject)? != name).then_some(name)
    }

    /// The Lua name of a function template's instance. `given` is from `%template`, and may be empty.
    pub fn instance_name(&mut self, subject: &Subject, given: &str) -> Option<String> {
        let rules = self.renames.named.all(&mut self.sema, subject);
        let rule = rules.into_iter().rfind(|rule| rule.is_for_instances).cloned();
        let renamed = rule.and_then(|rule| self.apply_rule(&rule, &Subject { name: given, ..*subject }));
        Some(renamed.unwrap_or_else(|| given.to_owned())).filter(|name| !name.is_empty() && !self.is_ignored(subject))
    }

    /// Whether a directive hides `subject`.
    pub fn is_ignored(&mut self, subject: &Subject) -> bool {
        let new_name = self.named_rename(subject).or_else(|| self.general_rename(subject));
        new_name.is_some_and(|name| name.starts_with("$ignore")) || self.is_enabled(subject, "ignore")
    }

    /// Absent if Lua does not get `subject`.
    pub fn lua_name(&mut self, subject: &Subject) -> Option<String> {
        let is_for_streams = self.is_stream_operator(subject);
        // SWIG names the operators of any scope, so one in a namespace is a function of the module.
        let is_in_namespace = !subject.context.namespaces.is_empty() && !self.in_header;
        let operator = || match (subject.kind, subject.context.class, subject.prototype) {
            _ if is_for_streams => None,
            (Kind::Function, None, Some((prototype, _))) if is_in_namespace && is_operator(subject.name) => {
                metamethod(subject.name, prototype.params.len())
            }
            (Kind::Function, Some(_), Some((prototype, _))) => metamethod(subject.name, prototype.params.len() + 1),
            _ => None,
        };
        let renamed = self.named_rename(subject).filter(|name| !is_operator(name));
        let renamed = renamed.or_else(|| operator().map(str::to_owned)).or_else(|| self.general_rename(subject));
        let name = renamed.unwrap_or_else(|| subject.name.to_owned());
        if let Some(rest) = name.strip_prefix("$ignore") {
            if let Some((number, message)) = rest.strip_prefix(':').map(split_numbered) {
                self.warn_about(subject, number, "ignored", message.to_owned());
            }
            return None;
        }
        let has_no_name =
            is_operator(&name) || (is_operator(subject.name) && without_spaces(&name).contains(['(', '=']));
        (!has_no_name && !self.is_enabled(subject, "ignore")).then(|| self.avoid_reserved(subject, name))
    }

    fn avoid_reserved(&mut self, subject: &Subject, name: String) -> String {
        if let Some(own) = crate::model::keyword_name(&name) {
            self.warn_about(subject, 314, "keyword", format!("`{name}` is a Lua keyword, so Lua sees it as `{own}`"));
            return own;
        }
        let renamed = Subject { name: &name, ..*subject };
        let Some(warning) = self.renames.warnings.all(&mut self.sema, &renamed).pop().cloned() else { return name };
        let Some(new_name) = self.apply_rule(&warning.rule, &renamed) else { return name };
        let (number, message) = split_numbered(&warning.message);
        self.warn_about(subject, number, "name", message.to_owned());
        new_name
    }
}
