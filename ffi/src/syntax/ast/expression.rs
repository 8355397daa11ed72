//! Expressions. Literals are decoded; nothing is evaluated.

use std::rc::Rc;

use super::{Builtin, Name, Type};
use crate::syntax::{Extended, Location, Symbol};

/// `spell` writes it as C++.
#[derive(Clone, Debug)]
pub struct Expression {
    pub kind: Rc<ExpressionKind>,
    pub location: Location,
}

/// Parentheses leave no node.
#[derive(Clone, Debug)]
pub enum ExpressionKind {
    Integer(IntegerLiteral),
    /// `ty` comes from the suffix. The value has not been rounded to it.
    Float {
        value: Extended,
        ty: Builtin,
    },
    /// `value` is what C gives: `'\xff'` is -1 where `char` is signed, and `'ab'` (`is_multiple`) is 0x6162.
    Character {
        value: i64,
        encoding: Encoding,
        is_multiple: bool,
    },
    /// Adjacent literals joined, with no terminator. A wide string is given as UTF-8.
    String {
        bytes: Vec<u8>,
        encoding: Encoding,
    },
    /// `true` or `false`.
    Bool(bool),
    /// `nullptr` or `__null`.
    Null,
    Name(Name),
    Unary(UnaryOperator, Expression),
    Binary(BinaryOperator, Expression, Expression),
    /// `target = value`, or with an operator `target += value`. `++target` is given as `target += 1`.
    Assign {
        target: Expression,
        operator: Option<BinaryOperator>,
        value: Expression,
    },
    /// `target++` with [`BinaryOperator::Add`], or `target--`.
    Postfix(BinaryOperator, Expression),
    /// GNU's `a ?: b` repeats `a`.
    Conditional {
        condition: Expression,
        then: Expression,
        otherwise: Expression,
    },
    /// `(T)e`, `static_cast<T>(e)` and its kin, and `int(e)` for a type made of keywords.
    Cast(Type, Expression),
    /// `T{a, b}`, `(T){a, b}` and `int()`.
    Construct(Type, Vec<Expression>),
    /// Also builtins (`__builtin_inf()`) and `Name(e)`, which is a cast or construction if the name is a type.
    Call(Expression, Vec<Expression>),
    Index(Expression, Expression),
    Member {
        object: Expression,
        member: Symbol,
        is_arrow: bool,
    },
    SizeOf(Operand),
    AlignOf(Operand),
    /// `sizeof...(pack)`
    SizeOfPack(Symbol),
    /// `__builtin_offsetof(T, a.b[2])`, and `offsetof` where it is not a macro.
    OffsetOf(Type, Vec<Designator>),
    /// A builtin that takes types: `__builtin_types_compatible_p(A, B)`, `__is_enum(T)`.
    TypeTrait(Symbol, Vec<Type>),
    /// `_Generic(e, T: a, default: b)`
    Generic(Expression, Vec<(Option<Type>, Expression)>),
    /// `{a, b}`
    List(Vec<Expression>),
    /// `.field[2] = value`, in a list.
    Designated(Vec<Designator>, Expression),
    /// `pattern...`
    Expansion(Expression),
    /// The text of what only a compiler can evaluate: a lambda, `new`, a statement expression, a user-defined literal.
    Opaque(Rc<str>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntegerLiteral {
    pub value: u64,
    /// A decimal literal with no `u` is never unsigned, if a signed type can hold it.
    pub is_decimal: bool,
    pub is_unsigned: bool,
    /// How many `l`s the suffix has. `z` counts as one.
    pub longs: u8,
}

/// The prefix of a character or string literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Plain,
    Utf8,
    Utf16,
    Utf32,
    Wide,
}

#[derive(Clone, Debug)]
pub enum Operand {
    /// Where the parser cannot tell, a lone name is given as a type, though it may name a variable.
    Type(Type),
    Value(Expression),
}

#[derive(Clone, Debug)]
pub enum Designator {
    Field(Symbol),
    /// For GNU's `[first ... last]`, the last.
    Index(Expression),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOperator {
    Plus,
    Minus,
    Not,
    Complement,
    Dereference,
    AddressOf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOperator {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    Less,
    Greater,
    LessEqual,
    GreaterEqual,
    Equal,
    NotEqual,
    BitAnd,
    BitXor,
    BitOr,
    And,
    Or,
    Comma,
}

impl Expression {
    pub fn new(kind: ExpressionKind, location: Location) -> Expression {
        Expression { kind: Rc::new(kind), location }
    }

    /// The identifier, if that is the whole expression.
    pub fn as_identifier(&self) -> Option<Symbol> {
        match &*self.kind {
            ExpressionKind::Name(name) => name.as_identifier(),
            _ => None,
        }
    }
}
