//! What can be told of a macro before it has arguments.

use super::calls::core_of;
use super::planner::Planner;
use super::spelled::{Neighbours, Spelled};
use super::{Named, Reader, Refusal};
use crate::model::TypeId;
use crate::syntax::ast::{Expression, ExpressionKind, Operand, UnaryOperator};
use crate::syntax::parser::MacroBody;
use crate::syntax::{Token, TokenKind, sym};

/// Stands for an argument that only goes to parameters which roles hide.
pub(super) const HIDDEN: &str = "rhost_hidden";

pub(super) fn placeholder(index: usize) -> String {
    format!("rhost_argument_{index}_")
}

pub(super) fn placeholder_index(name: &str) -> Option<usize> {
    name.strip_prefix("rhost_argument_")?.strip_suffix('_')?.parse().ok()
}

#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    pub name: String,
    pub kind: Kind,
    pub params: Vec<Parameter>,
    pub is_variadic: bool,
    /// It is a statement, or has one inside.
    pub needs_compiler: bool,
    /// The definition as the header has it, after the `#define`.
    pub definition: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Function,
    /// It has no parameters, and is evaluated whenever it is read.
    Value,
    /// Evaluating it calls nothing and follows no pointer, so it can be shown without being asked for.
    Literal,
    Type(TypeId),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub name: String,
    pub usage: Usage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Value,
    /// It is pasted, or names a field, so the argument is spelled into the body.
    Word,
    /// It is only made into a string.
    Quoted,
    /// It stands where a type or a string literal may, so a string is spelled as whichever it is.
    Type,
    /// The script does not pass it.
    Hidden,
}

impl Reader<'_> {
    /// The error says why the macro cannot be used at all.
    pub fn outline(&mut self, name: &str) -> Result<Outline, String> {
        let body = self.table.body(&self.session, name).ok_or("it is not defined")?;
        let own = self.table.parameters(&self.session, name);
        let list = own
            .as_ref()
            .map(|it| it.names.iter().map(String::as_str).chain(it.is_variadic.then_some("...")).collect::<Vec<_>>());
        let head = list.map_or(name.to_owned(), |list| format!("{name}({})", list.join(", ")));
        let definition = format!("{head} {body}").trim_end().to_owned();
        // It may be another name for a function-like macro.
        let parameters = match (own, &self.expand(name)?[..]) {
            (None, [alias]) => self.table.parameters(&self.session, self.session.text(alias.symbol)),
            (own, _) => own,
        };
        let (kind, parameters) =
            (if parameters.is_some() { Kind::Function } else { Kind::Value }, parameters.unwrap_or_default());
        let count = parameters.names.len() + usize::from(parameters.is_variadic);
        let list = (0..count).map(placeholder).collect::<Vec<_>>().join(", ");
        let tokens = self.expand(&if kind == Kind::Function { format!("{name}({list})") } else { name.to_owned() })?;
        let param = |(index, name)| Parameter { name, usage: self.usage(&tokens, &placeholder(index)) };
        let params = parameters.names.into_iter().enumerate().map(param).collect();
        let (name, is_variadic) = (name.to_owned(), parameters.is_variadic);
        let mut outline = Outline { name, kind, params, is_variadic, needs_compiler: false, definition };
        // An argument beside a string literal will be one too, and joins it.
        let is_joined = |at: usize| {
            placeholder_index(self.session.text(tokens[at].symbol)).is_some()
                && [at.wrapping_sub(1), at + 1]
                    .iter()
                    .any(|&next| tokens.get(next).is_some_and(|it| it.kind == TokenKind::String))
        };
        let tokens: Vec<Token> = (0..tokens.len()).filter(|&at| !is_joined(at)).map(|at| tokens[at]).collect();
        match self.parse(&tokens) {
            Ok(body) if !outline.params.iter().any(|it| it.usage == Usage::Word) => {
                self.survey(&mut outline, &tokens, &body)?
            }
            Ok(_) => {}
            Err(passed_limit) => {
                let too_deep = passed_limit.map(|limit| format!("it is nested more than {limit} levels deep"));
                self.check_statement(&tokens, kind).map_err(|reason| too_deep.unwrap_or(reason))?;
                outline.needs_compiler = outline.params.iter().all(|it| !matches!(it.usage, Usage::Word | Usage::Type));
            }
        }
        Ok(outline)
    }

    fn usage(&self, tokens: &[Token], placeholder: &str) -> Usage {
        let (mut usage, mut is_quoted, mut is_value) = (Usage::Value, false, false);
        for (position, token) in tokens.iter().enumerate() {
            match self.session.text(token.symbol) {
                text if !text.contains(placeholder) => {}
                _ if token.kind == TokenKind::String => is_quoted = true,
                text if text != placeholder || Neighbours::of(tokens, position).is_name() => return Usage::Word,
                _ if Neighbours::of(tokens, position).may_be_type() => usage = Usage::Type,
                _ => is_value = true,
            }
        }
        if is_quoted && !is_value && usage == Usage::Value { Usage::Quoted } else { usage }
    }

    /// Refuses what is not a whole statement that a function could hold.
    fn check_statement(&self, tokens: &[Token], kind: Kind) -> Result<(), String> {
        let has = |symbols: &[_]| tokens.iter().any(|token| symbols.contains(&token.symbol));
        let count = |symbol| tokens.iter().filter(|token| token.is(symbol)).count();
        let (first, last) = (tokens.first().map(|it| it.symbol), tokens.last().map(|it| it.symbol));
        let starts_block =
            matches!(first, Some(sym::DO | sym::LEFT_BRACE | sym::IF | sym::FOR | sym::WHILE | sym::SWITCH));
        let is_closed = first == Some(sym::DO) || matches!(last, Some(sym::SEMICOLON | sym::RIGHT_BRACE));
        let is_call = tokens
            .first()
            .is_some_and(|first| matches!(self.names.get(self.session.text(first.symbol)), Some(Named::Functions(_))));
        let is_expression = first == Some(sym::LEFT_PAREN) && last != Some(sym::RIGHT_PAREN)
            || self.interface.is_cxx && !has(&[sym::SEMICOLON, sym::LEFT_BRACE]);
        Err(match () {
            _ if has(&[sym::RETURN, sym::GOTO]) => "it jumps out of the C function that uses it",
            _ if count(sym::LEFT_BRACE) != count(sym::RIGHT_BRACE) => "it is only part of a block",
            _ if starts_block && !is_closed => "it is only the start of a statement",
            _ if starts_block && kind == Kind::Value => "it is a statement, which has no value",
            _ if starts_block || (kind == Kind::Function && (is_call || is_expression)) => return Ok(()),
            _ => "it is neither an expression, a statement nor a type",
        }
        .to_owned())
    }

    fn survey(&mut self, outline: &mut Outline, tokens: &[Token], body: &MacroBody) -> Result<(), String> {
        let mut pending: Vec<&Expression> = match body {
            MacroBody::Type(_) if outline.kind == Kind::Function => {
                return Err("it makes a type, which has no value".to_owned());
            }
            MacroBody::Type(ty) => {
                let spelled = Spelled::default();
                let mut planner = Planner::new(self, &spelled, "");
                outline.kind = Kind::Type(planner.resolve(ty).map_err(|refusal| match refusal {
                    Refusal::Unusable(reason) => reason,
                    _ => "it defines a type of its own".to_owned(),
                })?);
                return Ok(());
            }
            MacroBody::Values(values) if values.len() > 1 && outline.kind == Kind::Value => {
                return Err("it is a list of several values".to_owned());
            }
            MacroBody::Effects(_) if outline.kind == Kind::Value => {
                return Err(if tokens.is_empty() {
                    "it stands for nothing"
                } else {
                    "it is a statement, which has no value"
                }
                .to_owned());
            }
            MacroBody::Values(values) => values.iter().collect(),
            MacroBody::Effects(effects) => vec![effects],
        };
        let (mut hidden_uses, mut has_effects) = (vec![0; outline.params.len()], false);
        while let Some(expression) = pending.pop() {
            match &*expression.kind {
                ExpressionKind::Opaque(_) => outline.needs_compiler = true,
                ExpressionKind::Assign { .. }
                | ExpressionKind::Postfix(..)
                | ExpressionKind::Index(..)
                | ExpressionKind::Member { is_arrow: true, .. }
                | ExpressionKind::Unary(UnaryOperator::Dereference, _) => has_effects = true,
                ExpressionKind::Name(name) => {
                    outline.needs_compiler |= self.is_for_compiler(&name.spell(&self.session.interner))?
                }
                ExpressionKind::Call(callee, arguments) => {
                    has_effects = true;
                    self.hidden_arguments(callee, arguments)
                        .for_each(|index| hidden_uses.get_mut(index).into_iter().for_each(|uses| *uses += 1));
                }
                _ => {}
            }
            pending.extend(parts(expression));
        }
        for (index, param) in outline.params.iter_mut().enumerate().filter(|_| !outline.needs_compiler) {
            let uses = tokens.iter().filter(|token| placeholder_index(self.session.text(token.symbol)) == Some(index));
            if hidden_uses[index] > 0 && uses.count() == hidden_uses[index] {
                param.usage = Usage::Hidden;
            }
        }
        if outline.kind == Kind::Value && !has_effects && !outline.needs_compiler {
            outline.kind = Kind::Literal;
        }
        Ok(())
    }

    /// Whether only a compiler may know `name`. In C, one that nothing declares is a fault.
    fn is_for_compiler(&self, name: &str) -> Result<bool, String> {
        let is_known = self.names.contains_key(name)
            || placeholder_index(name).is_some()
            || super::builtins::is_compilers(name)
            || matches!(name, "NULL" | "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__");
        if is_known || self.interface.is_cxx {
            Ok(!is_known)
        } else {
            Err(format!("it uses `{name}`, which Lua does not have"))
        }
    }

    /// The macro's parameters that one call gives for those of its own that roles hide.
    fn hidden_arguments(&self, callee: &Expression, arguments: &[Expression]) -> impl Iterator<Item = usize> {
        let named = |expression: &Expression| expression.as_identifier().map(|name| self.session.text(name));
        let params = match named(callee).and_then(|name| self.names.get(name)) {
            Some(Named::Functions(ids)) if ids.len() == 1 => &self.interface.function(ids[0]).params[..],
            _ => &[],
        };
        let hidden = params.iter().zip(arguments).filter(|(param, _)| param.inputs() == 0);
        hidden.filter_map(move |(_, argument)| placeholder_index(named(core_of(argument))?))
    }
}

/// The expressions directly inside one.
fn parts(expression: &Expression) -> Vec<&Expression> {
    use ExpressionKind::*;
    match &*expression.kind {
        Unary(_, part) | Postfix(_, part) | Cast(_, part) | Member { object: part, .. } | Designated(_, part) => {
            vec![part]
        }
        SizeOf(Operand::Value(part)) | Generic(part, _) => vec![part],
        Binary(_, left, right) | Index(left, right) | Assign { target: left, value: right, .. } => vec![left, right],
        Conditional { condition, then, otherwise } => vec![condition, then, otherwise],
        Construct(_, parts) | List(parts) => parts.iter().collect(),
        Call(callee, arguments) => arguments.iter().chain([callee]).collect(),
        _ => Vec::new(),
    }
}
