//! Declaration specifiers: storage classes, qualifiers, and the type that the declarators start from.

use super::cursor::Meaning;
use super::item::Context;
use super::name::Usage;
use super::{Dialect, Parse, Parser};
use crate::syntax::ast::*;
use crate::syntax::{Diagnostic, Location, Symbol, TokenKind, sym};

/// What the specifiers begin.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Begins {
    /// A declaration, which may be of a constructor and so have no type.
    Item(Context),
    /// A parameter or a type name.
    Type,
    /// A type before a `{` that is not its body, as in `%typemap(in) struct Point { ... }`.
    Reference,
}

#[derive(Default)]
pub(super) struct Specified {
    pub specifiers: Specifiers,
    pub attributes: Vec<Attribute>,
    /// Absent where the declarator comes with no type before it.
    pub ty: Option<Type>,
}

/// The words of a type, which may come in any order.
#[derive(Default)]
struct TypeWords {
    core: Option<Type>,
    keyword: Option<Builtin>,
    bit_width: Option<Expression>,
    is_signed: bool,
    is_unsigned: bool,
    is_short: bool,
    longs: u8,
    is_complex: bool,
    has_auto: bool,
    qualifiers: Qualifiers,
}

impl TypeWords {
    fn has_core(&self) -> bool {
        self.core.is_some() || self.keyword.is_some() || self.bit_width.is_some()
    }

    fn has_modifier(&self) -> bool {
        self.is_signed || self.is_unsigned || self.is_short || self.longs > 0
    }

    fn has_type(&self) -> bool {
        self.has_core() || self.has_modifier()
    }

    /// The type that the keywords make, if they make one.
    fn builtin(&self) -> Option<Builtin> {
        use Builtin::*;
        let by_sign = |signed, unsigned| Some(if self.is_unsigned { unsigned } else { signed });
        let has_sign = self.is_signed || self.is_unsigned;
        match (self.keyword, self.is_short, self.longs) {
            _ if self.is_signed && self.is_unsigned => None,
            (None, false, 0) if !has_sign => Some(Double),
            (None | Some(Int), false, 0) => by_sign(Int, UnsignedInt),
            (None | Some(Int), true, 0) => by_sign(Short, UnsignedShort),
            (None | Some(Int), false, 1) => by_sign(Long, UnsignedLong),
            (None | Some(Int), false, 2) => by_sign(LongLong, UnsignedLongLong),
            (Some(Char), false, 0) if has_sign => by_sign(SignedChar, UnsignedChar),
            (Some(Int128), false, 0) => by_sign(Int128, UnsignedInt128),
            (Some(Double), false, 1) if !has_sign => Some(LongDouble),
            (keyword, false, 0) if !has_sign => keyword,
            _ => None,
        }
    }
}

/// The types whose names a header may declare for itself, if it finds that the compiler lacks them.
fn optional_builtin(word: Symbol) -> Option<Builtin> {
    Some(match word {
        sym::BOOL => Builtin::Bool,
        sym::FLOAT16 => Builtin::Float16,
        sym::FLOAT32 => Builtin::Float32,
        sym::FLOAT32X => Builtin::Float32x,
        sym::FLOAT64 => Builtin::Float64,
        sym::FLOAT64X => Builtin::Float64x,
        sym::FLOAT128 | sym::GNU_FLOAT128 => Builtin::Float128,
        sym::GNU_FLOAT80 => Builtin::LongDouble,
        sym::GNU_BF16 => Builtin::BrainFloat16,
        sym::GNU_INT128_T => Builtin::Int128,
        sym::GNU_UINT128_T => Builtin::UnsignedInt128,
        sym::DECIMAL32 => Builtin::Decimal32,
        sym::DECIMAL64 => Builtin::Decimal64,
        sym::DECIMAL128 => Builtin::Decimal128,
        _ => return None,
    })
}

impl Parser<'_> {
    /// `specifiers: (storage-class | function-specifier | qualifier | attribute | type-specifier)*`
    pub fn specifiers(&mut self, begins: Begins, doc: Option<&Doc>) -> Parse<Specified> {
        let location = self.location();
        let mut specified = Specified::default();
        let mut words = TypeWords::default();
        loop {
            self.attributes(&mut specified.attributes)?;
            let begins = match begins {
                Begins::Item(_) if specified.specifiers.storage == Storage::Typedef => Begins::Type,
                other => other,
            };
            let took_one = self.qualifier(&mut words.qualifiers)
                || self.type_keyword(&mut words)?
                || self.declaration_keyword(&mut specified)?
                || (!words.has_type() && self.compound_type(&mut words, begins, doc)?);
            if !took_one {
                specified.ty = self.finish_type(words, location)?;
                return Ok(specified);
            }
        }
    }

    /// Specifiers that must give a type.
    pub fn typed_specifiers(&mut self, begins: Begins) -> Parse<(Type, Vec<Attribute>)> {
        let specified = self.specifiers(begins, None)?;
        Ok((specified.ty.ok_or_else(|| self.expected("a type"))?, specified.attributes))
    }

    /// Takes one qualifier, if there is one.
    pub fn qualifier(&mut self, qualifiers: &mut Qualifiers) -> bool {
        match self.token.symbol {
            sym::CONST | sym::GNU_CONST | sym::GNU_CONST_SHORT => qualifiers.is_const = true,
            sym::VOLATILE | sym::GNU_VOLATILE | sym::GNU_VOLATILE_SHORT => qualifiers.is_volatile = true,
            sym::GNU_RESTRICT | sym::GNU_RESTRICT_SHORT => qualifiers.is_restrict = true,
            sym::RESTRICT if !self.is_cxx || self.is_name(self.peek(1)) => qualifiers.is_restrict = true,
            sym::C_ATOMIC if !self.peek(1).is(sym::LEFT_PAREN) => qualifiers.is_atomic = true,
            _ => return false,
        }
        self.advance();
        true
    }

    /// Takes one storage class or function specifier, if there is one.
    fn declaration_keyword(&mut self, specified: &mut Specified) -> Parse<bool> {
        let specifiers = &mut specified.specifiers;
        // Newer standards reserve words that older code uses as names. A name is not followed by another word.
        let precedes_word = self.peek(1).kind == TokenKind::Identifier && !self.is_declared(self.token.symbol);
        match self.token.symbol {
            sym::TYPEDEF => specifiers.storage = Storage::Typedef,
            sym::EXTERN => specifiers.storage = Storage::Extern,
            sym::STATIC => specifiers.storage = Storage::Static,
            sym::REGISTER | sym::GNU_EXTENSION => {}
            sym::INLINE | sym::GNU_INLINE | sym::GNU_INLINE_SHORT => specifiers.is_inline = true,
            sym::C_THREAD_LOCAL | sym::GNU_THREAD => specifiers.is_thread_local = true,
            sym::THREAD_LOCAL if self.is_cxx || precedes_word => specifiers.is_thread_local = true,
            sym::CONSTEXPR if self.is_cxx || precedes_word => specifiers.is_constexpr = true,
            sym::C_NORETURN => {
                let location = self.location();
                specified.attributes.push(Attribute { name: sym::NORETURN, arguments: Vec::new(), location });
            }
            _ if !self.is_cxx => return Ok(false),
            sym::CONSTEVAL if precedes_word => specifiers.is_constexpr = true,
            sym::CONSTINIT if precedes_word => {}
            sym::VIRTUAL => specifiers.is_virtual = true,
            sym::FRIEND => specifiers.is_friend = true,
            sym::MUTABLE => specifiers.is_mutable = true,
            sym::EXPLICIT if self.peek(1).is(sym::LEFT_PAREN) => {
                self.advance();
                specifiers.is_explicit = !matches!(self.skip_group()?, [only] if only.is(sym::FALSE));
                return Ok(true);
            }
            sym::EXPLICIT => specifiers.is_explicit = true,
            _ => return Ok(false),
        }
        self.advance();
        Ok(true)
    }

    /// The type that a word makes by itself, if it is always a keyword.
    pub fn keyword_type(&self, word: Symbol) -> Option<Builtin> {
        Some(match word {
            sym::VOID => Builtin::Void,
            sym::CHAR => Builtin::Char,
            sym::INT => Builtin::Int,
            sym::FLOAT => Builtin::Float,
            sym::DOUBLE => Builtin::Double,
            sym::C_BOOL => Builtin::Bool,
            sym::GNU_INT128 => Builtin::Int128,
            _ if !self.is_cxx => return None,
            sym::BOOL => Builtin::Bool,
            sym::WCHAR_T => Builtin::WideChar,
            sym::CHAR16_T => Builtin::Char16,
            sym::CHAR32_T => Builtin::Char32,
            _ => return None,
        })
    }

    /// Takes one keyword of a type, if there is one that can join those before it.
    fn type_keyword(&mut self, words: &mut TypeWords) -> Parse<bool> {
        match self.token.symbol {
            _ if words.core.is_some() => return Ok(false),
            sym::SIGNED | sym::GNU_SIGNED | sym::GNU_SIGNED_SHORT => words.is_signed = true,
            sym::UNSIGNED => words.is_unsigned = true,
            sym::SHORT => words.is_short = true,
            sym::LONG => words.longs = words.longs.saturating_add(1),
            sym::C_COMPLEX | sym::GNU_COMPLEX | sym::GNU_COMPLEX_SHORT => words.is_complex = true,
            sym::COMPLEX if self.at_complex_macro(words) => words.is_complex = true,
            sym::AUTO if !self.is_cxx => words.has_auto = true,
            _ if words.has_core() => return Ok(false),
            sym::C_BIT_INT => {
                self.advance();
                words.bit_width = Some(self.parenthesized(Self::assignment)?);
                return Ok(true);
            }
            word => {
                let optional = match word {
                    _ if words.has_modifier() || self.is_declared(word) => None,
                    sym::CHAR8_T if self.is_cxx => Some(Builtin::Char8),
                    _ => optional_builtin(word),
                };
                words.keyword = self.keyword_type(word).or(optional);
                if words.keyword.is_none() {
                    return Ok(false);
                }
            }
        }
        self.advance();
        Ok(true)
    }

    /// An interface does not follow `#include <complex.h>`, so there `double complex z` has the macro unexpanded.
    fn at_complex_macro(&self, words: &TypeWords) -> bool {
        let next = self.peek(1);
        let follows = matches!(words.keyword, Some(Builtin::Float | Builtin::Double));
        let precedes = matches!(next.symbol, sym::FLOAT | sym::DOUBLE | sym::LONG);
        self.dialect == Dialect::Interface && (precedes || (follows && (self.is_name(next) || next.is(sym::STAR))))
    }

    /// `record | enum | typeof | '_Atomic' '(' type-name ')' | 'auto' | 'typename'? name`, if there is one.
    fn compound_type(&mut self, words: &mut TypeWords, begins: Begins, doc: Option<&Doc>) -> Parse<bool> {
        let has_operand = self.peek(1).is(sym::LEFT_PAREN);
        words.core = Some(match self.token.symbol {
            sym::STRUCT | sym::UNION => self.record_specifier(begins, doc)?,
            sym::CLASS if self.is_cxx => self.record_specifier(begins, doc)?,
            sym::ENUM => self.enum_specifier(begins, doc)?,
            sym::AUTO | sym::GNU_AUTO_TYPE => {
                self.advance();
                Type::new(TypeKind::Auto)
            }
            sym::C_ATOMIC => {
                self.advance();
                words.qualifiers.is_atomic = true;
                self.parenthesized(Self::type_name)?
            }
            sym::GNU_TYPEOF | sym::GNU_TYPEOF_SHORT | sym::GNU_TYPEOF_UNQUAL => self.type_of()?,
            sym::TYPEOF | sym::TYPEOF_UNQUAL if has_operand => self.type_of()?,
            sym::DECLTYPE | sym::GNU_DECLTYPE if has_operand => self.decltype()?,
            sym::TYPENAME if self.is_cxx => {
                self.advance();
                if self.at(sym::DECLTYPE) { self.decltype()? } else { Type::new(TypeKind::Named(self.name()?)) }
            }
            _ if words.is_complex || !(self.at_name() || self.at(sym::COLON_COLON)) => return Ok(false),
            _ => {
                let start = self.checkpoint();
                let name = self.name()?;
                if matches!(begins, Begins::Item(context) if self.is_declarator_name(&name, context)) {
                    self.rewind(start);
                    return Ok(false);
                }
                // A name before `auto` is a concept, which is the compiler's to check.
                Type::new(if self.is_cxx && self.eat(sym::AUTO) { TypeKind::Auto } else { TypeKind::Named(name) })
            }
        });
        Ok(true)
    }

    /// Whether `name`, just read where a type should be, is what is declared: a constructor, a destructor, a
    /// conversion, or something of C's implicit `int`.
    fn is_declarator_name(&self, name: &Name, context: Context) -> bool {
        let Some(last) = name.last.identifier() else { return true };
        let is_undeclared = !self.may_be(last, Meaning::Type);
        if !self.at(sym::LEFT_PAREN) {
            let ends = matches!(self.token.symbol, sym::EQUAL | sym::COMMA);
            return ends && is_undeclared && !self.is_cxx;
        }
        let after = self.group_end(self.position).and_then(|end| self.tokens.get(end + 1).map(|_| end));
        let is_nested_declarator = matches!(self.peek(1).symbol, sym::STAR | sym::AMPERSAND | sym::AND_AND)
            || after.is_some_and(|end| match self.tokens[end].symbol {
                sym::LEFT_PAREN => true,
                sym::LEFT_BRACKET => !self.tokens[end + 1].is(sym::LEFT_BRACKET),
                _ => self.is_member_pointer_group(),
            });
        let repeats_scope = name.scope.last().is_some_and(|scope| scope.identifier() == Some(last));
        let is_deduction_guide = after.is_some_and(|end| self.tokens[end].is(sym::ARROW));
        let is_own_class = context == Context::Extend || context == Context::Record(Some(last));
        !is_nested_declarator && (is_own_class || repeats_scope || is_deduction_guide || is_undeclared)
    }

    /// Whether the `(` here opens with `Class::*`.
    fn is_member_pointer_group(&self) -> bool {
        let is_scope = |ahead: &usize| self.is_name(self.peek(*ahead)) && self.peek(ahead + 1).is(sym::COLON_COLON);
        (1..).step_by(2).find(|ahead| !is_scope(ahead)).is_some_and(|ahead| self.peek(ahead).is(sym::STAR))
    }

    /// `typeof: 'typeof' '(' (type-name | expression) ')'`
    fn type_of(&mut self) -> Parse<Type> {
        let is_unqualified = matches!(self.advance().symbol, sym::TYPEOF_UNQUAL | sym::GNU_TYPEOF_UNQUAL);
        Ok(match self.type_operand() {
            Some(ty) if is_unqualified => Type { qualifiers: Qualifiers::default(), ..ty },
            Some(ty) => ty,
            None => Type::new(TypeKind::TypeOf(self.parenthesized(Self::expression)?)),
        })
    }

    /// `decltype: 'decltype' '(' ('auto' | expression) ')' ('::' segment)*`
    pub fn decltype(&mut self) -> Parse<Type> {
        self.require_cxx("`decltype`")?;
        self.advance();
        if self.peek(1).is(sym::AUTO) && self.peek(2).is(sym::RIGHT_PAREN) {
            self.skip_group()?;
            return Ok(Type::new(TypeKind::Auto));
        }
        let operand = self.parenthesized(Self::expression)?;
        if !self.at(sym::COLON_COLON) {
            return Ok(Type::new(TypeKind::TypeOf(operand)));
        }
        let last = Segment { word: Word::Decltype(operand), arguments: None };
        let name = self.rest_of_name(Name { is_global: false, scope: Vec::new(), last }, Usage::Declaration)?;
        Ok(Type::new(TypeKind::Named(name)))
    }

    fn finish_type(&mut self, mut words: TypeWords, location: Location) -> Parse<Option<Type>> {
        let mut ty = if let Some(core) = words.core.take() {
            core
        } else if let Some(width) = words.bit_width.take() {
            Type::new(TypeKind::BitInt { is_unsigned: words.is_unsigned, width })
        } else if words.has_type() || words.is_complex {
            let invalid = || Diagnostic::error("syntax", location, "these keywords do not make a type");
            let builtin = words.builtin().ok_or_else(|| self.fail(|_| invalid()))?;
            Type::new(if words.is_complex { TypeKind::Complex(builtin) } else { TypeKind::Builtin(builtin) })
        } else if words.has_auto {
            Type::new(TypeKind::Auto)
        } else if words.qualifiers != Qualifiers::default() && !self.is_cxx {
            Type::new(TypeKind::Builtin(Builtin::Int))
        } else {
            return Ok(None);
        };
        ty.qualifiers = ty.qualifiers.union(words.qualifiers);
        Ok(Some(ty))
    }

    /// Whether a type could start here. Any name could.
    pub fn at_type(&self) -> bool {
        self.at_name() || self.at(sym::COLON_COLON) || self.at_type_keyword()
    }

    pub fn at_type_keyword(&self) -> bool {
        match self.token.symbol {
            sym::CONST | sym::GNU_CONST | sym::GNU_CONST_SHORT | sym::C_ATOMIC => true,
            sym::VOLATILE | sym::GNU_VOLATILE | sym::GNU_VOLATILE_SHORT => true,
            sym::SIGNED | sym::GNU_SIGNED | sym::GNU_SIGNED_SHORT | sym::UNSIGNED | sym::SHORT | sym::LONG => true,
            sym::C_COMPLEX | sym::GNU_COMPLEX | sym::GNU_COMPLEX_SHORT | sym::C_BIT_INT => true,
            sym::STRUCT | sym::UNION | sym::ENUM | sym::AUTO | sym::REGISTER => true,
            sym::GNU_TYPEOF | sym::GNU_TYPEOF_SHORT | sym::GNU_TYPEOF_UNQUAL | sym::GNU_ATTRIBUTE => true,
            sym::CLASS | sym::TYPENAME | sym::DECLTYPE => self.is_cxx,
            word => self.keyword_type(word).is_some(),
        }
    }
}
