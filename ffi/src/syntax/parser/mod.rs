//! Tokens to a syntax tree, by recursive descent.
//!
//! One grammar serves C, C++ and SWIG's directives. An interface may use a type that it never declares, so the parser
//! cannot lean on a symbol table as a compiler does. It decides by the shape of the tokens, and consults a flat table
//! of the names seen so far only where the shape is not enough. Where one look ahead cannot choose, it tries a reading
//! and backs out; each failed try is remembered, so no input takes exponential time. After an error it skips to the
//! next item and goes on.

mod attribute;
mod cursor;
mod declaration;
mod declarator;
mod directive;
mod docs;
mod errors;
mod expression;
mod function;
mod item;
mod literal;
mod macro_body;
mod name;
mod primary;
mod record;
mod specifiers;
mod template;
#[cfg(test)]
mod tests;

use cursor::Parser;
use errors::{Failed, Parse};
pub use macro_body::{MacroBody, parse_macro_body};

use super::ast::{Expression, Item, Pattern, Type};
use super::{Diagnostic, Location, Preprocessed, Session, preprocess};

/// What sort of text is being read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// An interface, as SWIG reads it. Each `#define` stands where it was written.
    Interface,
    /// A header, as a compiler reads it. The `#define`s come last, as they mean what they mean at its end.
    Header,
    /// An interface's code blocks, read like a header. Faults are only warnings.
    Truth,
}

/// Every item that can be read. The faults are reported to the session.
pub fn parse(session: &mut Session, input: &Preprocessed, dialect: Dialect) -> Vec<Item> {
    let mut parser = Parser::new(session, &input.tokens, dialect);
    parser.input = Some(input);
    parser.translation_unit()
}

/// A type name, such as `const char *[4]`. Like the functions below, it does no preprocessing and reports nothing.
pub fn parse_type(session: &mut Session, text: &str, location: Location) -> Result<Type, Diagnostic> {
    parse_text(session, text, location, |parser| parser.in_directive(Parser::type_name))
}

/// A typemap's pattern: a type with an optional name, or a list of them in parentheses.
pub fn parse_pattern(session: &mut Session, text: &str, location: Location) -> Result<Pattern, Diagnostic> {
    parse_text(session, text, location, |parser| parser.in_directive(Parser::pattern))
}

/// One expression, such as a macro's body.
pub fn parse_expression(session: &mut Session, text: &str, location: Location) -> Result<Expression, Diagnostic> {
    parse_text(session, text, location, |parser| parser.expression())
}

/// Reads all of `text` by one rule, and gives its first error if it has any.
fn parse_text<T>(
    session: &mut Session,
    text: &str,
    location: Location,
    rule: impl FnOnce(&mut Parser) -> Parse<T>,
) -> Result<T, Diagnostic> {
    let reported = session.diagnostics.len();
    let tokens = preprocess::tokenize(session, text, location);
    let mut parser = Parser::new(session, &tokens, Dialect::Interface);
    let result = rule(&mut parser).and_then(|value| parser.expect_end().map(|()| value));
    let too_deep = parser.passed_limit.map(|limit| errors::too_deep(location, limit));
    let error = session.diagnostics.drain(reported..).find(|found| found.severity == super::Severity::Error);
    match (result, error) {
        (_, Some(error)) => Err(too_deep.unwrap_or(error)),
        (Ok(value), None) => Ok(value),
        (Err(Failed), None) => Err(Diagnostic::error("syntax", location, format!("cannot read `{text}`"))),
    }
}
