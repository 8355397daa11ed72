//! `%feature`, the directives that select declarations as it does, and the warnings that `%warnfilter` silences.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Kind, Selections, Subject, pattern_of};
use crate::glue;
use crate::lower::code::replace_words;
use crate::lower::lowering::{Context, Lowering};
use crate::syntax::ast::{self, Directive};
use crate::syntax::{Location, Symbol};

#[derive(Default)]
pub struct Features {
    pub(super) values: FxHashMap<String, Selections<Rc<Feature>>>,
    /// `%warnfilter`, `%catches` and `%varargs`.
    settings: FxHashMap<&'static str, Selections<Rc<Directive>>>,
    /// Each `%newobject` and `%delobject`, with what to say if it selects nothing: a misspelt one is a leak.
    watched: Vec<(Rc<Feature>, Location, String)>,
}

pub struct Feature {
    /// Absent for a plain `1`.
    value: Option<ast::Code>,
    attributes: Vec<ast::Setting>,
    /// As the directive's own parameter list has them.
    parameter_names: Vec<Option<Symbol>>,
    is_pattern: bool,
    is_used: Cell<bool>,
}

impl Feature {
    fn text(&self) -> &str {
        match &self.value {
            // Empty braces are code that does nothing.
            Some(value) if value.delimiter == ast::Delimiter::Braces && value.text.trim().is_empty() => "{}",
            Some(value) => &value.text,
            None => "1",
        }
    }
}

/// The number that `%warnfilter` means by a code.
fn warning_number(code: &str) -> Option<u32> {
    match code.trim_start_matches(['-', '+']) {
        "SWIGWARN_PARSE_REDEFINED" => Some(302),
        "SWIGWARN_PARSE_EXTEND_UNDEF" => Some(303),
        "SWIGWARN_PARSE_KEYWORD" => Some(314),
        "SWIGWARN_PARSE_BUILTIN_NAME" => Some(321),
        "SWIGWARN_TYPEMAP_APPLY_UNDEF" => Some(453),
        digits => digits.parse().ok(),
    }
}

/// Splits SWIG's `302:message`.
pub fn split_numbered(text: &str) -> (u32, &str) {
    let numbered = text.split_once(':').and_then(|(code, message)| Some((warning_number(code)?, message)));
    numbered.unwrap_or((0, text))
}

impl Lowering<'_> {
    pub fn add_feature(&mut self, context: &Context, directive: &ast::Feature) {
        let (target, is_ownership) = (directive.target.as_ref(), matches!(directive.name.as_str(), "new" | "del"));
        let pattern = target.and_then(pattern_of).filter(|_| is_ownership);
        let selector =
            if is_ownership { self.pattern_selector(context, target) } else { self.selector(context, target) };
        let selections = self.features.values.entry(directive.name.clone()).or_default();
        selections.remove(&selector);
        let (value, attributes) = (directive.value.clone(), directive.attributes.clone());
        let signature = directive.target.as_ref().and_then(|target| target.signature.as_ref());
        let parameter_names = signature.into_iter().flat_map(|it| &it.params).map(|param| param.name).collect();
        let feature = Rc::new(Feature {
            value,
            attributes,
            parameter_names,
            is_pattern: pattern.is_some(),
            is_used: Cell::new(self.is_importing),
        });
        if feature.text().is_empty() {
            return;
        }
        selections.add(selector, feature.clone());
        if let Some(target) = target.filter(|_| is_ownership) {
            let message = format!("%{}object matches nothing: {}", directive.name, self.absence(target));
            self.features.watched.push((feature, target.location, message));
        }
    }

    pub fn report_unused_features(&mut self) {
        for (feature, location, message) in std::mem::take(&mut self.features.watched) {
            let written = self.sema.session.sources.written_position(location);
            if !feature.is_used.get() && !written.is_some_and(|position| position.file.built_in) {
                // A lenient interface is SWIG's as it stands, and whoever runs it may not be able to mend it.
                let code = if self.interface.is_lenient { "unused-feature" } else { "unused-annotation" };
                self.report_unused_as(code, location, message);
            }
        }
    }

    /// As [`is_enabled`](Self::is_enabled), but a pattern counts only if it `fits` the declaration.
    pub fn is_enabled_where(&mut self, subject: &Subject, name: &str, fits: bool) -> bool {
        let Some(selections) = self.features.values.get(name) else { return false };
        let mut features = selections.all(&mut self.sema, subject);
        features.retain(|feature| fits || !feature.is_pattern);
        features.iter().for_each(|feature| feature.is_used.set(true));
        features.last().is_some_and(|feature| feature.text() != "0")
    }

    pub fn add_setting(
        &mut self,
        context: &Context,
        name: &'static str,
        directive: &Rc<Directive>,
        target: Option<&ast::Target>,
    ) {
        let selector = self.selector(context, target);
        self.features.settings.entry(name).or_default().add(selector, directive.clone());
    }

    pub fn setting(&mut self, subject: &Subject, name: &str) -> Option<Rc<Directive>> {
        self.features.settings.get(name)?.all(&mut self.sema, subject).pop().cloned()
    }

    fn feature(&mut self, subject: &Subject, name: &str) -> Option<Rc<Feature>> {
        let mut features = self.features.values.get(name)?.all(&mut self.sema, subject);
        features.iter().for_each(|feature| feature.is_used.set(true));
        features.pop().cloned()
    }

    /// The value as it is, `0` too.
    pub fn feature_text(&mut self, subject: &Subject, name: &str) -> Option<String> {
        self.feature(subject, name).map(|feature| feature.text().to_owned())
    }

    pub fn is_enabled(&mut self, subject: &Subject, name: &str) -> bool {
        self.feature(subject, name).is_some_and(|feature| feature.text() != "0")
    }

    /// A feature whose value is C code, in which `$name` stands for the feature's attribute `name`.
    pub fn feature_code(&mut self, subject: &Subject, name: &str) -> Option<glue::Code> {
        let feature = self.feature(subject, name).filter(|feature| !matches!(feature.text().trim(), "0" | "1" | ""))?;
        let mut code = self.c_block(subject.context, feature.value.as_ref()?);
        code.text = replace_words(&code.text, |word| {
            let name = word.strip_prefix('$')?;
            feature.attributes.iter().find(|attribute| attribute.name == name)?.value.as_deref()
        });
        Some(code)
    }

    /// Every `%contract` for a function, those of the methods that it overrides too.
    pub fn contracts(&mut self, subject: &Subject) -> Vec<glue::Contract> {
        let Some(selections) = self.features.values.get("contract") else { return Vec::new() };
        let features = selections.all(&mut self.sema, subject);
        if features.last().is_some_and(|feature| feature.text() == "0") {
            return Vec::new();
        }
        let contract = |feature: &&Rc<Feature>| {
            let body = feature.value.as_ref().filter(|body| &*body.text != "0")?;
            let names = feature.parameter_names.iter().map(|name| name.map(|name| self.text(name).to_owned()));
            let code = self.c_code(subject.context, &body.text, body.location);
            Some(glue::Contract { code, parameter_names: names.collect() })
        };
        features.iter().filter_map(contract).collect()
    }

    /// `%feature("docstring")`, else the Doxygen comment.
    pub fn documentation(&mut self, subject: &Subject, comment: Option<&str>) -> Option<String> {
        self.feature_text(subject, "docstring").or_else(|| comment.map(str::to_owned))
    }

    /// Warns as SWIG's warning `number` does, unless that is filtered out. A header has no way to answer, so it gets none.
    pub fn warn_about(&mut self, subject: &Subject, number: u32, code: &'static str, message: String) {
        if self.in_header || self.is_importing {
            return;
        }
        let filters = self.features.settings.get("warnfilter").map(|filters| filters.all(&mut self.sema, subject));
        let codes = filters.into_iter().flatten().flat_map(|filter| match &**filter {
            Directive::WarnFilter { codes, .. } => codes.as_slice(),
            _ => &[],
        });
        let verdict = codes.rev().find(|code| warning_number(code) == Some(number));
        if verdict.is_none_or(|code| code.starts_with('+')) {
            self.warn(code, subject.location, message);
        }
    }

    /// `%warn`, and a typemap's `warning` attribute.
    pub fn numbered_warning(&mut self, context: &Context, text: &str, location: Location) {
        let (number, message) = split_numbered(text);
        self.warn_about(&Subject::new(context, "", Kind::Constant, location), number, "warning", message.to_owned());
    }
}
