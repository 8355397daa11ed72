//! Declarators and type names.
//!
//! A declarator reads inside out, so it is first gathered as a list of steps, from the base type towards the name, and
//! then folded: `*(*name)[4]` is pointer, array, pointer.

use std::rc::Rc;

use super::cursor::Try;
use super::specifiers::Begins;
use super::{Parse, Parser};
use crate::syntax::ast::*;
use crate::syntax::{Location, sym};

/// Where a declarator stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// It has a name.
    Named,
    /// It has a name, and in C++ parentheses after the name may hold an initializer.
    Variable,
    /// It may have a name.
    Parameter,
    /// It may have a name, and parentheses after it hold a typemap's locals.
    Pattern,
    /// It has no name.
    Abstract,
}

enum Step {
    Pointer(Qualifiers),
    Reference,
    RvalueReference,
    MemberPointer(Name, Qualifiers),
    Array(Option<Expression>),
    /// With whether it has a trailing return type. If not, its result is still to be filled in.
    Function(Box<Signature>, bool),
}

/// What a declarator says.
pub(super) struct Shape {
    pub name: Option<Name>,
    /// Of the name, or else of the start.
    pub location: Location,
    pub attributes: Vec<Attribute>,
    /// It has the `...` of a parameter pack.
    pub is_pack: bool,
    steps: Vec<Step>,
}

impl Shape {
    /// The declared type, given the one that the specifiers made.
    pub fn take_type(&mut self, base: Type) -> Type {
        self.steps.drain(..).fold(base, |ty, step| match step {
            Step::Pointer(qualifiers) => Type { kind: Rc::new(TypeKind::Pointer(ty)), qualifiers },
            Step::Reference => Type::new(TypeKind::Reference(ty)),
            Step::RvalueReference => Type::new(TypeKind::RvalueReference(ty)),
            Step::MemberPointer(class, qualifiers) => {
                Type { kind: Rc::new(TypeKind::MemberPointer { class, pointee: ty }), qualifiers }
            }
            Step::Array(length) => Type::new(TypeKind::Array { element: ty, length }),
            Step::Function(signature, true) => Type::new(TypeKind::Function(signature.into())),
            Step::Function(signature, false) => {
                Type::new(TypeKind::Function(Rc::new(Signature { result: ty, ..*signature })))
            }
        })
    }
}

impl Parser<'_> {
    /// `type-name: specifiers abstract-declarator`
    pub fn type_name(&mut self) -> Parse<Type> {
        self.type_name_for(Begins::Type)
    }

    pub fn type_name_for(&mut self, begins: Begins) -> Parse<Type> {
        self.nested(|parser| {
            let (base, _) = parser.typed_specifiers(begins)?;
            Ok(parser.declarator(Form::Abstract)?.take_type(base))
        })
    }

    /// A type name as its base and its whole type.
    pub fn defining_type_name(&mut self, attributes: &mut Vec<Attribute>) -> Parse<(Type, Type)> {
        let (base, leading) = self.typed_specifiers(Begins::Type)?;
        let mut shape = self.declarator(Form::Abstract)?;
        let ty = shape.take_type(base.clone());
        attributes.extend(leading.into_iter().chain(shape.attributes));
        Ok((base, ty))
    }

    /// `conversion-type: specifiers pointer-operator*`
    pub fn conversion_type(&mut self) -> Parse<Type> {
        let (base, _) = self.typed_specifiers(Begins::Reference)?;
        let mut shape = self.empty_shape();
        self.pointer_operators(&mut shape)?;
        Ok(shape.take_type(base))
    }

    pub fn declarator(&mut self, form: Form) -> Parse<Shape> {
        let mut shape = self.empty_shape();
        self.nested(|parser| parser.declarator_steps(form, &mut shape))?;
        Ok(shape)
    }

    fn empty_shape(&self) -> Shape {
        Shape { name: None, location: self.location(), attributes: Vec::new(), is_pack: false, steps: Vec::new() }
    }

    /// `declarator: pointer-operator* (name | '(' declarator ')')? (array-suffix | function-suffix)*`
    fn declarator_steps(&mut self, form: Form, shape: &mut Shape) -> Parse<()> {
        self.pointer_operators(shape)?;
        let suffixes_start = shape.steps.len();
        let is_nested = self.at(sym::LEFT_PAREN) && self.at_nested_declarator(form);
        if is_nested {
            let inner = match form {
                Form::Variable => Form::Named,
                Form::Pattern => Form::Parameter,
                other => other,
            };
            self.nested(|parser| parser.parenthesized(|parser| parser.declarator_steps(inner, shape)))?;
        } else {
            self.declarator_name(form, shape)?;
        }
        let mut is_first = true;
        loop {
            self.attributes(&mut shape.attributes)?;
            let step = match self.token.symbol {
                sym::LEFT_BRACKET => Step::Array(self.array_suffix(&mut shape.attributes)?),
                sym::LEFT_PAREN if form == Form::Pattern && !(is_nested && is_first) => return Ok(()),
                sym::LEFT_PAREN => {
                    let may_initialize = form == Form::Variable && self.is_cxx && !is_nested;
                    let Some(list) = self.parameters_unless_initializer(may_initialize)? else { return Ok(()) };
                    let (signature, has_result) = self.function_suffix(list, &mut shape.attributes)?;
                    Step::Function(Box::new(signature), has_result)
                }
                _ => return Ok(()),
            };
            self.grow()?;
            shape.steps.insert(suffixes_start, step);
            is_first = false;
        }
    }

    fn declarator_name(&mut self, form: Form, shape: &mut Shape) -> Parse<()> {
        if form == Form::Abstract {
            return Ok(());
        }
        shape.is_pack = form == Form::Parameter && self.is_cxx && self.eat(sym::ELLIPSIS);
        if self.at_name_start() || self.at(sym::TILDE) {
            shape.location = self.location();
            shape.name = Some(self.name()?);
        } else if matches!(form, Form::Named | Form::Variable) {
            return Err(self.expected("a name"));
        }
        Ok(())
    }

    /// `pointer-operator: ('*' | '&' | '&&' | name '::' '*') (qualifier | attribute)*`
    fn pointer_operators(&mut self, shape: &mut Shape) -> Parse<()> {
        loop {
            self.attributes(&mut shape.attributes)?;
            let step = match self.token.symbol {
                sym::STAR => Step::Pointer(self.pointer_qualifiers(shape)?),
                sym::AMPERSAND | sym::AND_AND => {
                    self.require_cxx("a reference")?;
                    let step = if self.at(sym::AMPERSAND) { Step::Reference } else { Step::RvalueReference };
                    self.pointer_qualifiers(shape)?;
                    step
                }
                _ => match self.member_pointer_class() {
                    Some(class) => Step::MemberPointer(class, self.pointer_qualifiers(shape)?),
                    None => return Ok(()),
                },
            };
            self.grow()?;
            shape.steps.push(step);
        }
    }

    /// Passes the operator, and reads what follows it.
    fn pointer_qualifiers(&mut self, shape: &mut Shape) -> Parse<Qualifiers> {
        self.advance();
        let mut qualifiers = Qualifiers::default();
        loop {
            self.attributes(&mut shape.attributes)?;
            if !self.qualifier(&mut qualifiers) {
                return Ok(qualifiers);
            }
        }
    }

    /// `name '::'`, if a `*` follows.
    fn member_pointer_class(&mut self) -> Option<Name> {
        let is_scope = self.at_name() && matches!(self.peek(1).symbol, sym::COLON_COLON | sym::LESS);
        if !self.allows_cxx || !(is_scope || self.at(sym::COLON_COLON)) {
            return None;
        }
        self.attempt(Try::MemberPointer, |parser| {
            let class = parser.name()?;
            parser.expect(sym::COLON_COLON)?;
            Ok(class)
        })
    }

    /// Whether the `(` here holds a declarator and not parameters.
    fn at_nested_declarator(&mut self, form: Form) -> bool {
        if matches!(form, Form::Named | Form::Variable) {
            return true;
        }
        let start = self.checkpoint();
        self.advance();
        while self.at(sym::GNU_ATTRIBUTE)
            && let Some(end) = self.group_end(self.position + 1)
        {
            self.seek(end);
        }
        let is_member_pointer = self.member_pointer_class().is_some();
        let is_nested = match self.token.symbol {
            _ if is_member_pointer => true,
            sym::STAR | sym::AMPERSAND | sym::AND_AND | sym::LEFT_PAREN => true,
            sym::LEFT_BRACKET => !self.at_attribute(),
            word if form == Form::Parameter && self.at_name() => match self.peek(1).symbol {
                sym::RIGHT_PAREN => self.peek(2).is(sym::LEFT_PAREN) || !self.is_type(word),
                sym::LEFT_BRACKET | sym::LEFT_PAREN => !self.is_type(word) && !self.peek(2).is(sym::STAR),
                _ => false,
            },
            _ => false,
        };
        self.rewind(start);
        is_nested
    }

    /// `array-suffix: '[' ('static' | qualifier)* ('*' | expression)? ']'`
    ///
    /// `static` promises an array, and so is noted as the attribute `nonnull`.
    fn array_suffix(&mut self, attributes: &mut Vec<Attribute>) -> Parse<Option<Expression>> {
        self.advance();
        while self.qualifier(&mut Qualifiers::default()) {}
        let location = self.location();
        if self.eat(sym::STATIC) {
            attributes.push(Attribute { name: self.session.intern("nonnull"), arguments: Vec::new(), location });
        }
        while self.qualifier(&mut Qualifiers::default()) {}
        if self.at(sym::STAR) && self.peek(1).is(sym::RIGHT_BRACKET) {
            self.advance();
        }
        let length = if self.at(sym::RIGHT_BRACKET) { None } else { Some(self.assignment()?) };
        self.expect(sym::RIGHT_BRACKET)?;
        Ok(length)
    }
}
