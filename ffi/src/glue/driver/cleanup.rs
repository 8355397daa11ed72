//! When each `freearg` typemap runs, if a driver's steps end early.
//!
//! After `SWIG_fail` they all do, as in SWIG. SWIG runs none after a raised error or a `return`, so an interface may
//! count on that: its `freearg` may not expect an argument that was never filled in, or one that its code has freed.

use crate::glue::text::{Kind, mentions, solid_tokens};

/// The statements that leave a wrapper without `freearg` in SWIG start with these.
const EXITS: [&str; 5] = ["return", "lua_error", "luaL_error", "luaL_argerror", "luaL_typeerror"];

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
    /// `locals` are the names that it may share with the driver's other code.
    pub fn after_early_end(&self, locals: &[&str]) -> String {
        let (parameter, begun) = (self.parameter, 2 * self.parameter + 1);
        let is_due = match self.filling {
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
}

/// Notes each exit from `steps` that follows a release in its block, as in `free($1); return luaL_error(...);`.
pub(super) fn note_frees_by_hand(steps: &str, freearg: &str) -> String {
    if freearg.is_empty() {
        return steps.to_owned();
    }
    let is_release = |name: &str| name.to_lowercase().contains("free") || mentions(freearg, name);
    let tokens: Vec<_> = solid_tokens(steps).collect();
    // For each open block, whether it has released something.
    let mut blocks = vec![false];
    let (mut noted, mut copied) = (String::new(), 0);
    for pair in tokens.windows(2) {
        let (token, next) = (pair[0], pair[1]);
        let is_call =
            token.kind == Kind::Word && next.text == "(" && !matches!(token.text, "if" | "for" | "while" | "sizeof");
        let mut has_released = token.text == "delete" || is_call && is_release(token.text);
        match token.text {
            "{" => blocks.push(false),
            "}" if blocks.len() > 1 => has_released = blocks.pop() == Some(true),
            _ => {}
        }
        let Some(block) = blocks.last_mut() else { break };
        *block |= has_released;
        if *block && matches!(token.text, ";" | "}") && EXITS.contains(&next.text) {
            noted += &steps[std::mem::replace(&mut copied, next.start)..next.start];
            noted += "rhost_frame->rhost.is_clean = 1; ";
        }
    }
    noted + &steps[copied..]
}
