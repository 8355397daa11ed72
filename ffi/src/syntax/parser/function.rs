//! Parameter lists, what follows them, and function bodies.

use std::rc::Rc;

use super::cursor::Try;
use super::declarator::Form;
use super::item::Context;
use super::specifiers::Begins;
use super::{Parse, Parser};
use crate::syntax::ast::*;
use crate::syntax::{Symbol, sym};

#[derive(Default)]
pub(super) struct Parameters {
    pub params: Vec<Param>,
    pub is_variadic: bool,
    /// It was `()`, not `(void)`.
    pub is_blank: bool,
}

impl Parser<'_> {
    /// `parameters: '(' (parameter (',' parameter)*)? (','? '...')? ')'`
    pub fn parameters(&mut self) -> Parse<Parameters> {
        self.expect(sym::LEFT_PAREN)?;
        let mut list = Parameters { is_blank: self.at(sym::RIGHT_PAREN), ..Parameters::default() };
        if self.at(sym::VOID) && self.peek(1).is(sym::RIGHT_PAREN) {
            self.advance();
        }
        let mut has_more = !self.at(sym::RIGHT_PAREN);
        while has_more && !self.at(sym::ELLIPSIS) {
            list.params.push(self.parameter(Form::Parameter)?);
            has_more = self.eat(sym::COMMA);
        }
        list.is_variadic = self.eat(sym::ELLIPSIS);
        if !self.eat(sym::RIGHT_PAREN) {
            return Err(self.expected(if list.is_variadic { "`)`" } else { "`,` or `)`" }));
        }
        // `f(int...)` leaves out a comma; only a template's parameter can be a pack.
        if let Some(Param { name: None, ty, .. }) = list.params.last_mut()
            && let TypeKind::Expansion(pattern) = &*ty.kind
            && !mentions_name(pattern)
        {
            (*ty, list.is_variadic) = (pattern.clone(), true);
        }
        Ok(list)
    }

    /// `parameter: specifiers declarator ('=' initializer)?`
    pub fn parameter(&mut self, form: Form) -> Parse<Param> {
        let (location, doc) = (self.location(), self.leading_doc());
        let begins = if form == Form::Pattern { Begins::Reference } else { Begins::Type };
        let (base, mut attributes) = self.typed_specifiers(begins)?;
        let mut shape = self.declarator(form)?;
        let mut ty = shape.take_type(base);
        if shape.is_pack {
            ty = Type::new(TypeKind::Expansion(ty));
        }
        attributes.append(&mut shape.attributes);
        let name = shape.name.map(|name| self.name_as_symbol(&name));
        let has_default = form != Form::Pattern && self.eat(sym::EQUAL);
        let default = if has_default { Some(self.default_argument()?) } else { None };
        Ok(Param { name, ty, default, attributes, doc: doc.or_else(|| self.trailing_doc()), location })
    }

    /// One that does not parse is kept as text for the compiler, as the declaration around it is sound all the same.
    fn default_argument(&mut self) -> Parse<Rc<Initializer>> {
        const ENDS: [Symbol; 2] = [sym::RIGHT_PAREN, sym::COMMA];
        if !self.is_cxx || ENDS.contains(&self.token.symbol) {
            return self.initializer();
        }
        let parsed = self.attempt(Try::DefaultArgument, |parser| {
            let initializer = parser.initializer()?;
            parser.ensure(ENDS.contains(&parser.token.symbol) || parser.at_closing_angle())?;
            Ok(initializer)
        });
        let start = self.position;
        match parsed {
            Some(initializer) => Ok(initializer),
            None => {
                self.skip_until(&ENDS)?;
                Ok(Rc::new(Initializer { value: self.opaque_from(start), text: self.spell_from(start) }))
            }
        }
    }

    /// A typemap's pattern may have a qualified name, which becomes one symbol.
    fn name_as_symbol(&mut self, name: &Name) -> Symbol {
        name.as_identifier().unwrap_or_else(|| {
            let spelling = name.spell(&self.session.interner);
            self.session.intern(&spelling)
        })
    }

    /// The parameters here, or nothing if the parentheses may be, and are, those of `Point origin(0, 0);`.
    pub fn parameters_unless_initializer(&mut self, may_initialize: bool) -> Parse<Option<Parameters>> {
        if may_initialize {
            let list = self.attempt(Try::Parameters, |parser| {
                let list = parser.parameters()?;
                parser.ensure(
                    !list.params.iter().any(|param| param.name.is_none() && parser.is_value_as_type(&param.ty)),
                )?;
                Ok(list)
            });
            if list.is_some() {
                return Ok(list);
            }
            let start = self.checkpoint();
            let is_initializer = self.attempt(Try::DirectInitializer, |parser| {
                parser.arguments()?;
                parser.ensure(parser.at(sym::SEMICOLON) || parser.at(sym::COMMA))
            });
            self.rewind(start);
            if is_initializer.is_some() {
                return Ok(None);
            }
        }
        self.parameters().map(Some)
    }

    /// Whether a supposed type is really a variable, an element of one or a call.
    pub fn is_value_as_type(&self, ty: &Type) -> bool {
        match &*ty.kind {
            TypeKind::Array { element: inner, .. } => self.is_value_as_type(inner),
            TypeKind::Function(signature) => self.is_value_as_type(&signature.result),
            _ => ty.as_name().and_then(|name| name.last.identifier()).is_some_and(|name| self.is_value(name)),
        }
    }

    /// `function-suffix: parameters method-qualifiers exceptions? ('->' type-name)?`, and whether it had the last.
    pub fn function_suffix(&mut self, list: Parameters, attributes: &mut Vec<Attribute>) -> Parse<(Signature, bool)> {
        let (qualifiers, ref_qualifier) = self.method_qualifiers()?;
        self.attributes(attributes)?;
        let exceptions = self.exceptions()?;
        self.attributes(attributes)?;
        let has_result = self.at(sym::ARROW);
        let result = if has_result {
            self.require_cxx("a trailing return type")?;
            self.advance();
            self.type_name_for(Begins::Reference)?
        } else {
            Type::new(TypeKind::Auto)
        };
        let Parameters { params, is_variadic, is_blank } = list;
        let has_prototype = self.is_cxx || !is_blank;
        Ok((
            Signature { result, params, is_variadic, has_prototype, qualifiers, ref_qualifier, exceptions },
            has_result,
        ))
    }

    /// `method-qualifiers: qualifier* ('&' | '&&')?`
    pub fn method_qualifiers(&mut self) -> Parse<(Qualifiers, Option<RefQualifier>)> {
        let mut qualifiers = Qualifiers::default();
        if self.at(sym::CONST) && matches!(self.peek(1).symbol, sym::SEMICOLON | sym::LEFT_BRACE) {
            self.require_cxx("a `const` member function")?;
        }
        if !self.allows_cxx {
            return Ok((qualifiers, None));
        }
        while self.qualifier(&mut qualifiers) {}
        let reference = match self.token.symbol {
            sym::AMPERSAND => RefQualifier::Lvalue,
            sym::AND_AND => RefQualifier::Rvalue,
            _ => return Ok((qualifiers, None)),
        };
        self.advance();
        Ok((qualifiers, Some(reference)))
    }

    /// `exceptions: 'noexcept' ('(' expression ')')? | 'throw' '(' type-name* ')'`
    pub fn exceptions(&mut self) -> Parse<Exceptions> {
        if self.eat(sym::NOEXCEPT) {
            let condition = if self.at(sym::LEFT_PAREN) { Some(self.parenthesized(Self::expression)?) } else { None };
            return Ok(Exceptions::Noexcept(condition));
        }
        if !self.eat(sym::THROW) {
            return Ok(Exceptions::Unspecified);
        }
        let (types, throws_anything) = self.exception_types()?;
        Ok(if throws_anything { Exceptions::Unspecified } else { Exceptions::Throws(types) })
    }

    /// `'(' (type-name | '...')* ')'`: the types, and whether there was a `...`.
    pub fn exception_types(&mut self) -> Parse<(Vec<Type>, bool)> {
        let entries = self.parenthesized_list(|parser| match parser.eat(sym::ELLIPSIS) {
            true => Ok(None),
            false => Ok(Some(parser.parameter(Form::Parameter)?.ty)),
        })?;
        let has_ellipsis = entries.iter().any(Option::is_none);
        Ok((entries.into_iter().flatten().collect(), has_ellipsis))
    }

    /// The declarations between `f(a, b)` and its body, if there are any, as the signature that they make.
    pub fn old_style_parameters(&mut self, signature: &Signature) -> Option<Signature> {
        if self.is_cxx || !self.at_type() {
            return None;
        }
        let mut params = signature.params.clone();
        for param in &mut params {
            let name = param.ty.as_name().filter(|_| param.name.is_none())?.as_identifier()?;
            (param.name, param.ty) = (Some(name), Type::new(TypeKind::Builtin(Builtin::Int)));
        }
        self.attempt(Try::OldStyleParameters, |parser| {
            // Each declaration names a parameter, so there are no more of them than that.
            for _ in 0..params.len() {
                parser.old_style_declaration(&mut params)?;
                if parser.at(sym::LEFT_BRACE) {
                    return Ok(Signature { params, has_prototype: false, ..signature.clone() });
                }
            }
            Err(super::Failed)
        })
    }

    fn old_style_declaration(&mut self, params: &mut [Param]) -> Parse<()> {
        let (base, _) = self.typed_specifiers(Begins::Type)?;
        self.separated(|parser| {
            let mut shape = parser.declarator(Form::Named)?;
            let name = shape.name.as_ref().and_then(Name::as_identifier);
            params.iter_mut().find(|param| param.name == name).ok_or(super::Failed)?.ty = shape.take_type(base.clone());
            Ok(())
        })?;
        self.expect(sym::SEMICOLON)
    }

    pub fn at_function_body(&self) -> bool {
        self.at(sym::LEFT_BRACE) || self.at_cxx(sym::TRY) || (self.allows_cxx && self.at(sym::COLON))
    }

    /// `function-body: 'try'? (':' member-initializer (',' member-initializer)*)? '{' ... '}' handler*`
    pub fn function_body(&mut self, context: Context, is_constexpr: bool) -> Parse<Body> {
        let has_handlers = self.eat_cxx(sym::TRY);
        let has_initializers = self.eat(sym::COLON);
        if has_initializers {
            self.separated(Self::member_initializer)?;
        }
        let returned = if is_constexpr { self.sole_return() } else { None };
        let start = self.checkpoint();
        let is_empty = self.expect_group(sym::LEFT_BRACE)?.is_empty() && !has_initializers;
        let mut code = None;
        if context == Context::Extend {
            self.rewind(start);
            code = Some(self.code()?);
        }
        while has_handlers && self.eat(sym::CATCH) {
            self.expect_group(sym::LEFT_PAREN)?;
            self.expect_group(sym::LEFT_BRACE)?;
        }
        Ok(Body::Defined(Rc::new(Definition { is_empty, code, returned })))
    }

    /// `member-initializer: (name | decltype) ('(' ... ')' | '{' ... '}') '...'?`
    fn member_initializer(&mut self) -> Parse<()> {
        if self.at(sym::DECLTYPE) {
            self.decltype()?;
        } else {
            self.name()?;
        }
        self.expect_group(if self.at(sym::LEFT_BRACE) { sym::LEFT_BRACE } else { sym::LEFT_PAREN })?;
        self.eat(sym::ELLIPSIS);
        Ok(())
    }

    /// The operand, if the body here is `{ return operand; }`. Nothing is consumed.
    fn sole_return(&mut self) -> Option<Expression> {
        let start = self.checkpoint();
        let operand = self.attempt(Try::Returned, |parser| {
            parser.expect(sym::LEFT_BRACE)?;
            parser.expect(sym::RETURN)?;
            let operand = parser.expression()?;
            parser.expect(sym::SEMICOLON)?;
            parser.expect(sym::RIGHT_BRACE)?;
            Ok(operand)
        });
        self.rewind(start);
        operand
    }
}

fn mentions_name(ty: &Type) -> bool {
    match &*ty.kind {
        TypeKind::Builtin(_) | TypeKind::Complex(_) => false,
        TypeKind::Pointer(inner) | TypeKind::Reference(inner) => mentions_name(inner),
        _ => true,
    }
}
