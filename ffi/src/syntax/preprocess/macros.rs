//! The table of macros, and the reading of a definition.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::builtin::Builtin;
use super::state::{FrameKind, Mode, Preprocessor};
use super::{MacroKind, limits};
use crate::syntax::{Diagnostic, Location, Symbol, Token, TokenKind, sym};

/// One definition. It outlives an `#undef`, as `push_macro` and a running expansion may still need it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct MacroId(u32);

/// A token of a macro's body.
#[derive(Clone, Copy)]
pub struct BodyToken {
    pub token: Token,
    /// Which parameter it names.
    pub parameter: Option<u16>,
}

#[derive(Default)]
pub struct Macro {
    pub name: Symbol,
    pub location: Location,
    /// `None` for an object-like macro. The last one stands for `...` if `variadic`.
    pub parameters: Option<Vec<Symbol>>,
    pub variadic: bool,
    /// A range of [`Macros::bodies`].
    pub body: Range<usize>,
    pub builtin: Option<Builtin>,
    /// Whether SWIG's rule applies, that parameters are replaced inside strings and `%{ %}` too.
    pub textual: bool,
    /// Whether it is rhost's or the command line's rather than a file's.
    pub predefined: bool,
    /// The length of the output when it was defined.
    pub position: usize,
    /// Whether its expansion is being read, so that its name must not expand.
    pub disabled: bool,
}

#[derive(Default)]
pub struct Macros {
    definitions: Vec<Macro>,
    /// The current definition of each symbol.
    current: Vec<Option<MacroId>>,
    /// All bodies, end to end.
    pub bodies: Vec<BodyToken>,
    /// The values of macros that are long sums, for working out other constants. Any change of a macro empties it.
    pub sums: FxHashMap<MacroId, Token>,
}

impl Macros {
    pub fn find(&self, name: Symbol) -> Option<MacroId> {
        self.current.get(name.index()).copied().flatten()
    }

    pub fn get(&self, id: MacroId) -> &Macro {
        &self.definitions[id.0 as usize]
    }

    pub fn set_disabled(&mut self, id: MacroId, disabled: bool) {
        self.definitions[id.0 as usize].disabled = disabled;
    }

    pub fn add(&mut self, definition: Macro) -> MacroId {
        let id = MacroId(self.definitions.len() as u32);
        self.set(definition.name, Some(id));
        self.definitions.push(definition);
        id
    }

    pub fn set(&mut self, name: Symbol, id: Option<MacroId>) {
        if self.current.len() <= name.index() {
            self.current.resize(name.index() + 1, None);
        }
        if std::mem::replace(&mut self.current[name.index()], id).is_some() {
            self.sums = FxHashMap::default();
        }
    }

    /// The definitions in force, oldest first.
    pub fn in_force(&self) -> Vec<MacroId> {
        let ids = (0..self.definitions.len() as u32).map(MacroId);
        ids.filter(|&id| self.find(self.get(id).name) == Some(id)).collect()
    }

    /// The kind of each symbol's macro, by the symbol's index.
    pub fn kinds(&self) -> Vec<Option<MacroKind>> {
        let kind = |id| if self.get(id).parameters.is_some() { MacroKind::Function } else { MacroKind::Object };
        self.current.iter().map(|id| id.map(kind)).collect()
    }

    fn same(&self, first: &Macro, second: &Macro) -> bool {
        let spelling = |definition: &Macro| self.bodies[definition.body.clone()].iter().map(|item| item.token.symbol);
        first.parameters == second.parameters && spelling(first).eq(spelling(second))
    }
}

/// Closes a directive in the body of a `%define`, as a line break does in a file.
pub fn is_directive_end(token: Token) -> bool {
    token.kind == TokenKind::End && token.is(sym::HASH)
}

type Fault = (Location, String);

impl Preprocessor<'_> {
    /// Defines a macro from the tokens after `#define`, or with `block` those between `%define` and `%enddef`.
    pub(super) fn define(&mut self, directive: Token, tokens: &[Token], block: bool) -> Option<MacroId> {
        match self.read_definition(directive, tokens, block) {
            Ok(definition) => {
                self.warn_of_redefinition(&definition);
                Some(self.macros.add(definition))
            }
            Err((location, message)) => {
                self.error("bad-macro", location, message);
                None
            }
        }
    }

    fn read_definition(&mut self, directive: Token, tokens: &[Token], block: bool) -> Result<Macro, Fault> {
        let is_name = |token: &Token| matches!(token.kind, TokenKind::Identifier | TokenKind::Directive);
        let Some((name, mut body)) = tokens.split_first().filter(|(name, _)| is_name(name) && !name.is(sym::DEFINED))
        else {
            return Err((tokens.first().unwrap_or(&directive).location, "expected the name of a macro".into()));
        };
        let mut definition = Macro {
            name: name.symbol,
            location: name.location,
            predefined: self.frame.kind == FrameKind::Predefined,
            position: self.output.tokens.len(),
            ..Macro::default()
        };
        if body.first().is_some_and(|open| open.is(sym::LEFT_PAREN) && !open.has_space_before()) {
            body = read_parameters(&mut definition, body)?;
        }
        definition.textual =
            block || body.iter().any(|token| matches!(token.kind, TokenKind::Directive | TokenKind::Code));
        let start = self.macros.bodies.len();
        store_body(&mut self.macros.bodies, definition.parameters.as_deref().unwrap_or_default(), body, block);
        definition.body = start..self.macros.bodies.len();
        if !self.is_swig() {
            check_operators(&self.macros.bodies[start..], definition.parameters.is_some())?;
        }
        Ok(definition)
    }

    fn warn_of_redefinition(&mut self, definition: &Macro) {
        let Some(old) = self.macros.find(definition.name).map(|id| self.macros.get(id)) else { return };
        let old_file = self.session.sources.written_position(old.location).map(|position| position.file);
        let is_ours = old.predefined || old_file.is_some_and(|file| file.built_in);
        if is_ours || self.in_system_file() || self.mode == Mode::Truth || self.macros.same(old, definition) {
            return;
        }
        let message = format!("macro `{}` is redefined", self.session.text(definition.name));
        let warning = Diagnostic::warning("macro-redefined", definition.location, message);
        self.report(warning.with_note_at(old.location, "the earlier definition"));
    }
}

/// parameters: `(` [ name { `,` name } [ [ `,` ] `...` ] | `...` ] `)`. Returns the tokens that follow.
fn read_parameters<'a>(definition: &mut Macro, tokens: &'a [Token]) -> Result<&'a [Token], Fault> {
    let close = tokens.iter().position(|token| token.is(sym::RIGHT_PAREN));
    let close = close.ok_or_else(|| (tokens[0].location, "the macro's parameter list is never closed".to_owned()))?;
    let mut parameters = Vec::new();
    for written in tokens[1..close].split(|token| token.is(sym::COMMA)).filter(|_| close > 1) {
        let location = written.first().unwrap_or(&tokens[close]).location;
        let (name, variadic) = match written {
            _ if definition.variadic => return Err((location, "`...` must be the last parameter".into())),
            [dots] if dots.is(sym::ELLIPSIS) => (sym::VA_ARGS, true),
            [name] if name.kind == TokenKind::Identifier => (name.symbol, false),
            [name, dots] if name.kind == TokenKind::Identifier && dots.is(sym::ELLIPSIS) => (name.symbol, true),
            _ => return Err((location, "expected the name of a parameter".into())),
        };
        if parameters.contains(&name) {
            return Err((location, "two parameters have this name".into()));
        }
        if parameters.len() == limits::PARAMETERS {
            return Err((location, format!("a macro may have at most {} parameters", limits::PARAMETERS)));
        }
        parameters.push(name);
        definition.variadic = variadic;
    }
    definition.parameters = Some(parameters);
    Ok(&tokens[close + 1..])
}

/// Appends a body. In a `block`, each directive is marked at its start and closed at the end of its line.
fn store_body(bodies: &mut Vec<BodyToken>, parameters: &[Symbol], body: &[Token], block: bool) {
    let parameter_of = |token: &Token| parameters.iter().position(|&name| token.is(name)).map(|index| index as u16);
    let (mut in_directive, mut inner_blocks) = (false, 0);
    for (index, &(mut token)) in body.iter().enumerate() {
        let next = body.get(index + 1);
        let is_operator = || next.is_some_and(|next| parameter_of(next).is_some() || next.kind == TokenKind::Other);
        token.flags &= Token::SPACING;
        if block && token.is(sym::HASH) && (index == 0 || token.starts_line()) && !is_operator() {
            token.flags |= Token::DIRECTIVE;
            in_directive = true;
        }
        inner_blocks += i32::from(token.is(sym::PERCENT_DEFINE)) - i32::from(token.is(sym::PERCENT_ENDDEF));
        // In a macro that this one defines, a `##` that touches none of these parameters is the inner macro's.
        let touches_parameter =
            || body[index.saturating_sub(1)..].iter().take(3).any(|near| parameter_of(near).is_some());
        if token.is(sym::HASH_HASH) && (in_directive || inner_blocks > 0) && !touches_parameter() {
            token.flags |= Token::NO_EXPAND;
        }
        bodies.push(BodyToken { token, parameter: parameter_of(&token) });
        if in_directive && next.is_none_or(|next| next.starts_line()) {
            bodies.push(BodyToken { token: Token::new(TokenKind::End, sym::HASH, token.location), parameter: None });
            in_directive = false;
        }
    }
}

fn check_operators(body: &[BodyToken], has_parameters: bool) -> Result<(), Fault> {
    if let Some(edge) = [body.first(), body.last()].into_iter().flatten().find(|item| item.token.is(sym::HASH_HASH)) {
        return Err((edge.token.location, "`##` cannot be at either end of a macro".into()));
    }
    for (index, item) in body.iter().enumerate().filter(|(_, item)| has_parameters && item.token.is(sym::HASH)) {
        if !body.get(index + 1).is_some_and(|next| next.parameter.is_some() || next.token.is(sym::VA_OPT)) {
            return Err((item.token.location, "`#` must be followed by a parameter".into()));
        }
    }
    Ok(())
}
