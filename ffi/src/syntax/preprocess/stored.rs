//! Macros after their header has been read: written out as text, and read back when a script uses one.

use super::expand::TOO_MUCH_TEXT;
use super::macros::Macros;
use super::state::{Mode, Preprocessor};
use super::{Input, lexer};
use crate::syntax::{Location, Session, Symbol, Token, sym};

/// The most tokens that one use of a macro may take to expand.
const EXPANSION: usize = 1 << 18;

impl Preprocessor<'_> {
    pub(super) fn store_macros(&mut self) {
        let (session, output) = (&*self.session, &mut self.output);
        let text = &mut output.definitions;
        text.reserve(self.macros.bodies.len() * 16);
        for definition in self.macros.in_force().into_iter().map(|id| self.macros.get(id)) {
            if definition.predefined || definition.builtin.is_some() {
                continue;
            }
            text.extend(["#define ", session.text(definition.name)]);
            if let Some(parameters) = &definition.parameters {
                let names: Vec<&str> = parameters.iter().map(|&name| spelling(session, name)).collect();
                text.extend(["(", &names.join(","), if definition.variadic { "...)" } else { ")" }]);
            }
            for (index, item) in self.macros.bodies[definition.body.clone()].iter().enumerate() {
                let gap = if index == 0 || item.token.has_space_before() { " " } else { "" };
                text.extend([gap, session.text(item.token.symbol)]);
            }
            text.push('\n');
            if !definition.body.is_empty() || definition.parameters.is_some() {
                output.defined.push((definition.name, definition.location));
            }
        }
        let given = session.options.defines.iter().map(|define| define.split_once('=').unwrap_or((define, "1")));
        for (name, value) in given {
            let bare = session.interner.get(name.split('(').next().unwrap_or(name));
            if bare.and_then(|name| self.macros.find(name)).is_some_and(|id| self.macros.get(id).predefined) {
                text.extend([&format!("#define {name} {value}").replace(['\n', '\r'], " "), "\n"]);
            }
        }
    }
}

fn spelling(session: &Session, parameter: Symbol) -> &str {
    if parameter == sym::VA_ARGS { "" } else { session.text(parameter) }
}

/// The parameters of a function-like macro.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parameters {
    /// Without the one that stands for `...`.
    pub names: Vec<String>,
    pub is_variadic: bool,
}

/// The macros of [`Preprocessed::definitions`](super::Preprocessed::definitions), for one session.
pub struct MacroTable(Macros);

impl MacroTable {
    pub fn load(session: &mut Session, definitions: &str) -> MacroTable {
        let mut preprocessor = Preprocessor::new(session, Mode::Header);
        preprocessor.enter_main(&Input::Text { name: "<macros>".to_owned(), bytes: definitions.into() });
        preprocessor.run();
        MacroTable(preprocessor.macros)
    }

    /// Absent unless `name` is a function-like macro.
    pub fn parameters(&self, session: &Session, name: &str) -> Option<Parameters> {
        let definition = self.0.get(self.0.find(session.interner.get(name)?)?);
        let all = definition.parameters.as_ref()?;
        let named = &all[..all.len() - usize::from(definition.variadic)];
        let names = named.iter().map(|&name| session.text(name).to_owned()).collect();
        Some(Parameters { names, is_variadic: definition.variadic })
    }

    /// The body of the macro `name`, as it is written.
    pub fn body(&self, session: &Session, name: &str) -> Option<String> {
        let definition = self.0.get(self.0.find(session.interner.get(name)?)?);
        Some(session.spell(&Vec::from_iter(self.0.bodies[definition.body.clone()].iter().map(|item| item.token))))
    }

    /// The full expansion of `text`, without `_Pragma`s.
    pub fn expand(&mut self, session: &mut Session, text: &str) -> Result<Vec<Token>, String> {
        let reported = session.diagnostics.len();
        let written = lexer::tokens_of(text, Location::NONE, false, &mut session.interner);
        let mut preprocessor = Preprocessor::with_no_macros(session, Mode::Header);
        preprocessor.macros = std::mem::take(&mut self.0);
        preprocessor.expander.budget = EXPANSION;
        let mut tokens = Vec::new();
        preprocessor.expand_into(&written, &mut tokens);
        // This enables again any macro that a fault left half read.
        preprocessor.expander.abandon();
        preprocessor.expander.pop(0, &mut preprocessor.macros);
        self.0 = preprocessor.macros;
        super::constants::remove_pragmas(&mut tokens);
        match session.diagnostics.drain(reported..).next() {
            Some(fault) if fault.message == TOO_MUCH_TEXT => {
                Err(format!("expanding it takes more than {EXPANSION} tokens"))
            }
            Some(fault) => Err(fault.message),
            None => Ok(tokens),
        }
    }
}
