//! Patterns: the quoted names with `*` that the ownership and parameter directives take.

use super::{Selector, Subject, without_spaces};
use crate::lower::lowering::{Context, Lowering};
use crate::syntax::MacroKind;
use crate::syntax::ast::Target;

/// The target's text, if it is a pattern. SWIG has its own meanings for `*::name`, `Class::*` and `operator*`.
pub fn pattern_of(target: &Target) -> Option<&str> {
    let text = target.quoted.as_deref().filter(|_| target.signature.is_none())?;
    let last = text.rsplit("::").next().unwrap_or(text);
    let is_name = text.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '*' | ':'));
    (is_name && last.contains('*') && last != "operator*" && !text.ends_with("::*")).then_some(text)
}

/// Whether `name` is `pattern` with some text in place of each `*`.
pub fn matches_pattern(pattern: &str, name: &str) -> bool {
    let Some((first, others)) = pattern.split_once('*') else { return pattern == name };
    let (middle, last) = others.rsplit_once('*').unwrap_or(("", others));
    let between = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    middle.split('*').try_fold(between, |rest, part| Some(Some(rest?.split_once(part)?.1))).is_some()
}

/// A pattern with a scope is for the qualified name.
pub(super) fn selects(pattern: &str, subject: &Subject) -> bool {
    let is_match = |name: &str| match pattern.contains("::") {
        true => subject.context.prefixes.iter().any(|prefix| matches_pattern(pattern, &format!("{prefix}::{name}"))),
        false => matches_pattern(pattern, name),
    };
    is_match(&without_spaces(subject.name)) || subject.other_name.is_some_and(is_match)
}

impl Lowering<'_> {
    /// As [`selector`](Self::selector), for a directive that takes patterns.
    pub fn pattern_selector(&mut self, context: &Context, target: Option<&Target>) -> Selector {
        let plain = target.and_then(|target| target.name.as_identifier());
        if let Some(name) = plain.filter(|&name| self.is_macro(name, MacroKind::Function)) {
            self.exposed.annotated.push(self.text(name).to_owned());
        }
        let name = match (target.and_then(pattern_of), context.prefix()) {
            (None, _) => return self.selector(context, target),
            (Some(pattern), "") => pattern.to_owned(),
            (Some(pattern), prefix) => format!("{prefix}::{pattern}"),
        };
        Selector { name, is_pattern: true, epoch: self.epoch, ..Selector::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::matches_pattern;

    #[test]
    fn a_star_stands_for_any_text() {
        let cases = [
            ("cairo_*_create*", "cairo_image_surface_create", true),
            ("cairo_*_create*", "cairo_create", false),
            ("*_new", "box_new_from", false),
            ("a*a", "a", false),
            ("*", "", true),
            ("a*b*b*c", "abbc", true),
            ("a*b*b*c", "abc", false),
        ];
        for (pattern, name, expected) in cases {
            assert_eq!(matches_pattern(pattern, name), expected, "{pattern} on {name}");
        }
    }
}
