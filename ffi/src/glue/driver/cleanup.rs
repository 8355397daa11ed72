//! When each `freearg` typemap runs, if a driver's steps end early.
//!
//! After `SWIG_fail` they all do, as in SWIG. SWIG runs none after a raised error or a `return`, so an interface may
//! count on that: its `freearg` may not expect an argument that was never filled in, or one that its code has freed.

use crate::glue::text::{Kind, Token, mentions, solid_tokens};

/// One `freearg` typemap, expanded.
pub(super) struct Freearg {
    pub code: String,
    /// The index of its first parameter.
    pub parameter: usize,
    /// The variables of its parameters.
    pub arguments: Vec<String>,
    pub filling: Filling,
}

/// What fills in the parameters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Filling {
    BuiltIn,
    /// A `numinputs=0` typemap, before anything can fail.
    Inputless,
    Typemap,
}

/// Surrounds a parameter's `in` typemap with notes of how far the driver has come.
pub(super) fn staged(parameter: usize, conversion: &str) -> String {
    let note = |stage: usize| format!("rhost_frame->rhost.stage = {stage};");
    format!("{}{conversion}\n;{}", note(2 * parameter + 1), note(2 * parameter + 2))
}

impl Freearg {
    /// `steps` is the driver's other code, and `locals` the names that it shares with this.
    pub fn after_early_end(&self, steps: &str, locals: &[&str]) -> String {
        let (parameter, begun) = (self.parameter, 2 * self.parameter + 1);
        let is_due = match self.filling {
            _ if self.is_repeated_in(steps, locals) => "0".to_owned(),
            Filling::BuiltIn | Filling::Inputless => "1".to_owned(),
            Filling::Typemap if locals.iter().any(|local| mentions(&self.code, local)) => {
                format!("RHOST_STAGE >= {begun}")
            }
            Filling::Typemap => {
                let is_set = self.arguments.iter().map(|argument| format!(" || RHOST_IS_SET({argument})"));
                format!("RHOST_STAGE > {begun}{}", is_set.collect::<String>())
            }
        };
        let is_reached =
            if self.filling == Filling::Inputless { "1".to_owned() } else { format!("RHOST_REACHES({parameter})") };
        format!("if ({is_reached} && (rhost_frame->rhost.has_failed || {is_due})) {{{}}}", self.code)
    }

    /// Whether `steps` releases one of its variables just as it does.
    fn is_repeated_in(&self, steps: &str, locals: &[&str]) -> bool {
        let is_variable = |name: &str| self.arguments.iter().any(|it| it == name) || locals.contains(&name);
        let own = releases(&self.code, &is_variable);
        releases(steps, &is_variable).iter().any(|release| own.contains(release))
    }
}

/// The function and variable of each `f(variable)` or `delete variable` that is a statement by itself.
fn releases<'a>(code: &'a str, is_variable: &impl Fn(&str) -> bool) -> Vec<(&'a str, &'a str)> {
    let tokens: Vec<_> = solid_tokens(code).collect();
    let statements = tokens.split(|token| matches!(token.text, ";" | "{" | "}"));
    let release = |statement: &[Token<'a>]| {
        let last = statement.iter().rposition(|token| token.text != ")")?;
        let variable = Some(statement[last].text).filter(|name| is_variable(name))?;
        let is_verb = |at: &usize| {
            let is_call = statement[*at].kind == Kind::Word && statement[at + 1].text == "(";
            statement[*at].text == "delete" || is_call && !matches!(statement[*at].text, "if" | "for" | "while")
        };
        Some((statement[(0..last).rev().find(is_verb)?].text, variable))
    };
    statements.filter_map(release).collect()
}
