//! Evaluates the condition of an `#if` after macro expansion, by precedence climbing, in 64 bits.

use super::limits;
use crate::syntax::{Location, Session, Symbol, Token, TokenKind, sym};

type Fault = (Location, String);

#[derive(Clone, Copy)]
struct Value {
    bits: i64,
    unsigned: bool,
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self { bits: truth.into(), unsigned: false }
    }
}

/// Whether the condition holds. With `swig`, strings may be compared.
pub fn evaluate(session: &Session, tokens: &[Token], directive: Location, swig: bool) -> Result<bool, Fault> {
    let end = tokens.last().map_or(directive, |token| token.location);
    let mut evaluator = Evaluator { session, tokens, end, swig, depth: 0 };
    let value = evaluator.expression(true)?;
    if evaluator.tokens.is_empty() { Ok(value.bits != 0) } else { Err(evaluator.expected("an operator")) }
}

/// Each rule takes `live`, which is false in an operand that `&&`, `||` or `?:` does not evaluate.
struct Evaluator<'a> {
    session: &'a Session,
    tokens: &'a [Token],
    end: Location,
    swig: bool,
    depth: usize,
}

impl Evaluator<'_> {
    /// expression: conditional { `,` conditional }
    fn expression(&mut self, live: bool) -> Result<Value, Fault> {
        let mut value = self.conditional(live)?;
        while self.eat(sym::COMMA) {
            value = self.conditional(live)?;
        }
        Ok(value)
    }

    /// conditional: binary [ `?` expression `:` conditional ]
    fn conditional(&mut self, live: bool) -> Result<Value, Fault> {
        let condition = self.binary(1, live)?;
        if !self.eat(sym::QUESTION) {
            return Ok(condition);
        }
        let holds = condition.bits != 0;
        let first = self.nested(|this| this.expression(live && holds))?;
        self.expect(sym::COLON)?;
        let second = self.nested(|this| this.conditional(live && !holds))?;
        Ok(Value { bits: if holds { first.bits } else { second.bits }, unsigned: first.unsigned || second.unsigned })
    }

    /// binary: unary { operator binary }, for the operators of at least this precedence
    fn binary(&mut self, lowest: u8, live: bool) -> Result<Value, Fault> {
        let mut left = self.unary(live)?;
        while let Some(operator) = self.peek().filter(|&operator| precedence(operator) >= lowest) {
            let location = self.advance().location;
            let is_decided = (operator == sym::AND_AND && left.bits == 0) || (operator == sym::OR_OR && left.bits != 0);
            let right = self.nested(|this| this.binary(precedence(operator) + 1, live && !is_decided))?;
            if live && right.bits == 0 && matches!(operator, sym::SLASH | sym::PERCENT) {
                return Err((location, "division by zero in a condition".into()));
            }
            left = apply(operator, left, right);
        }
        Ok(left)
    }

    /// unary: ( `+` | `-` | `~` | `!` ) unary | `(` expression `)` | primary
    fn unary(&mut self, live: bool) -> Result<Value, Fault> {
        if self.eat(sym::LEFT_PAREN) {
            let value = self.nested(|this| this.expression(live))?;
            return self.expect(sym::RIGHT_PAREN).map(|()| value);
        }
        let Some(operator @ (sym::PLUS | sym::MINUS | sym::TILDE | sym::BANG)) = self.peek() else {
            return self.primary(live);
        };
        self.advance();
        let value = self.nested(|this| this.unary(live))?;
        Ok(match operator {
            sym::MINUS => Value { bits: value.bits.wrapping_neg(), ..value },
            sym::TILDE => Value { bits: !value.bits, ..value },
            sym::BANG => (value.bits == 0).into(),
            _ => value,
        })
    }

    /// primary: number | character | name
    fn primary(&mut self, live: bool) -> Result<Value, Fault> {
        let Some(&token) = self.tokens.first() else { return Err(self.expected("a value")) };
        let text = self.session.text(token.symbol);
        let invalid = |what| (token.location, format!("`{text}` is not {what}"));
        let value = match token.kind {
            TokenKind::Number => integer(text).ok_or_else(|| invalid("an integer of at most 64 bits"))?,
            TokenKind::Character => character(text).ok_or_else(|| invalid("a valid character"))?,
            // Equal strings are one symbol, so `==` and `!=` can compare the symbols' numbers.
            TokenKind::String if self.swig => Value { bits: i64::MIN + token.symbol.index() as i64, unsigned: false },
            _ if token.is(sym::DEFINED) => return Err((token.location, "`defined` needs the name of a macro".into())),
            TokenKind::Identifier => (token.is(sym::TRUE) && (self.swig || self.session.options.cxx)).into(),
            _ => return Err(self.expected("a value")),
        };
        self.advance();
        if token.kind == TokenKind::Identifier && self.peek() == Some(sym::LEFT_PAREN) {
            if live {
                return Err(invalid("defined as a macro, so the condition cannot call it"));
            }
            self.skip_arguments();
        }
        Ok(value)
    }

    /// Allows `defined(F) && F(1)` when there is no `F`.
    fn skip_arguments(&mut self) {
        let mut depth = 0;
        while !self.tokens.is_empty() {
            let token = self.advance();
            depth += i32::from(token.is(sym::LEFT_PAREN)) - i32::from(token.is(sym::RIGHT_PAREN));
            if depth == 0 {
                return;
            }
        }
    }

    fn nested(&mut self, rule: impl FnOnce(&mut Self) -> Result<Value, Fault>) -> Result<Value, Fault> {
        if self.depth == limits::NESTING {
            return Err((self.end, format!("the condition is nested more than {} deep", limits::NESTING)));
        }
        self.depth += 1;
        let value = rule(self);
        self.depth -= 1;
        value
    }

    /// The next symbol, with C++'s words for operators as those operators.
    fn peek(&self) -> Option<Symbol> {
        Some(match self.tokens.first()?.symbol {
            symbol if !self.session.options.cxx => symbol,
            sym::AND => sym::AND_AND,
            sym::OR => sym::OR_OR,
            sym::NOT => sym::BANG,
            sym::NOT_EQ => sym::BANG_EQUAL,
            sym::BITAND => sym::AMPERSAND,
            sym::BITOR => sym::PIPE,
            sym::XOR => sym::CARET,
            sym::COMPL => sym::TILDE,
            symbol => symbol,
        })
    }

    fn advance(&mut self) -> Token {
        let token = self.tokens[0];
        self.tokens = &self.tokens[1..];
        token
    }

    fn eat(&mut self, symbol: Symbol) -> bool {
        (self.peek() == Some(symbol)).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, symbol: Symbol) -> Result<(), Fault> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{}`", self.session.text(symbol)))) }
    }

    fn expected(&self, what: &str) -> Fault {
        match self.tokens.first() {
            Some(token) => (
                token.location,
                format!("expected {what} in the condition, found `{}`", self.session.text(token.symbol)),
            ),
            None => (self.end, format!("expected {what} at the end of the condition")),
        }
    }
}

/// How tightly a binary operator binds, or zero for anything else.
fn precedence(operator: Symbol) -> u8 {
    match operator {
        sym::OR_OR => 1,
        sym::AND_AND => 2,
        sym::PIPE => 3,
        sym::CARET => 4,
        sym::AMPERSAND => 5,
        sym::EQUAL_EQUAL | sym::BANG_EQUAL => 6,
        sym::LESS | sym::GREATER | sym::LESS_EQUAL | sym::GREATER_EQUAL => 7,
        sym::SHIFT_LEFT | sym::SHIFT_RIGHT => 8,
        sym::PLUS | sym::MINUS => 9,
        sym::STAR | sym::SLASH | sym::PERCENT => 10,
        _ => 0,
    }
}

fn apply(operator: Symbol, left: Value, right: Value) -> Value {
    let is_shift = matches!(operator, sym::SHIFT_LEFT | sym::SHIFT_RIGHT);
    let unsigned = left.unsigned || (right.unsigned && !is_shift);
    let widen = |bits: i64, unsigned| if unsigned { i128::from(bits as u64) } else { i128::from(bits) };
    let (a, b) = (widen(left.bits, unsigned), widen(right.bits, if is_shift { right.unsigned } else { unsigned }));
    let shift = |by: i128| if by >= 0 { a << by.min(64) } else { a >> (-by).min(64) };
    let result = match operator {
        sym::OR_OR => return (a != 0 || b != 0).into(),
        sym::AND_AND => return (a != 0 && b != 0).into(),
        sym::EQUAL_EQUAL => return (a == b).into(),
        sym::BANG_EQUAL => return (a != b).into(),
        sym::LESS => return (a < b).into(),
        sym::GREATER => return (a > b).into(),
        sym::LESS_EQUAL => return (a <= b).into(),
        sym::GREATER_EQUAL => return (a >= b).into(),
        sym::PIPE => a | b,
        sym::CARET => a ^ b,
        sym::AMPERSAND => a & b,
        sym::SHIFT_LEFT => shift(b),
        sym::SHIFT_RIGHT => shift(-b),
        sym::PLUS => a + b,
        sym::MINUS => a - b,
        sym::STAR => a.wrapping_mul(b),
        sym::SLASH => a.checked_div(b).unwrap_or(0),
        _ => a.checked_rem(b).unwrap_or(0),
    };
    Value { bits: result as i64, unsigned }
}

/// The value of an integer literal that is not negative, such as the operand of `#pragma pack`.
pub fn natural(text: &str) -> Option<u64> {
    integer(text).map(|value| value.bits as u64)
}

fn integer(text: &str) -> Option<Value> {
    let number = text.trim_end_matches(['u', 'U', 'l', 'L', 'z', 'Z']);
    let (digits, radix) = match number.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&number[2..], 16),
        [b'0', b'b' | b'B', ..] => (&number[2..], 2),
        [b'0', ..] => (number, 8),
        _ => (number, 10),
    };
    let mut digits = digits.chars().filter(|&digit| digit != '\'').map(|digit| digit.to_digit(radix));
    let first = u64::from(digits.next()??);
    let bits = digits.try_fold(first, |sum, digit| sum.checked_mul(radix.into())?.checked_add(digit?.into()))? as i64;
    Some(Value { bits, unsigned: bits < 0 || text[number.len()..].contains(['u', 'U']) })
}

fn character(text: &str) -> Option<Value> {
    let (prefix, rest) = text.split_once('\'')?;
    let mut rest = rest.strip_suffix('\'')?;
    let mut units = Vec::new();
    while let Some(first) = rest.chars().next() {
        rest = &rest[first.len_utf8()..];
        match first {
            '\\' => units.push(escape(&mut rest)?),
            _ if prefix.is_empty() => units.extend(first.to_string().bytes().map(u32::from)),
            _ => units.push(first.into()),
        }
    }
    let bits = match (prefix, &units[..]) {
        ("", &[only]) => i64::from(only as std::ffi::c_char),
        ("", [_, ..]) => units.iter().fold(0i32, |sum, unit| sum << 8 | (unit & 0xff) as i32).into(),
        _ => (*units.last()?).into(),
    };
    Some(Value { bits, unsigned: prefix.starts_with(['u', 'U']) })
}

/// Takes the escape that follows a backslash from the front of `text`.
fn escape(text: &mut &str) -> Option<u32> {
    let first = text.chars().next()?;
    let (skip, radix, longest) = match first {
        '0'..='7' => (0, 8, 3),
        'x' | 'U' => (1, 16, 8),
        'u' => (1, 16, 4),
        _ => {
            *text = &text[first.len_utf8()..];
            return Some(
                "abtnvfr".find(first).map_or(if first == 'e' { 27 } else { first.into() }, |index| index as u32 + 7),
            );
        }
    };
    let count = text[skip..].chars().take(longest).take_while(|digit| digit.is_digit(radix)).count();
    let (digits, rest) = text[skip..].split_at(count);
    *text = rest;
    u32::from_str_radix(digits, radix).ok()
}
