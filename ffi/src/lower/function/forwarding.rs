//! A macro that a directive names, where it only passes its arguments on: `#define init(s) init_(s, VERSION)`.
//!
//! It becomes that function under the macro's name, with the constants as default arguments. So the directive changes
//! nothing for the function's other callers.

use std::rc::Rc;

use super::Shape;
use crate::lower::lowering::{Context, Lowering};
use crate::lower::select::Subject;
use crate::model::TypeId;
use crate::semantics::{Declared, DeclaredKind, Found, ScopeId};
use crate::syntax::ast::{self, Expression, ExpressionKind, Initializer};
use crate::syntax::parser::{MacroBody, parse_macro_body};
use crate::syntax::preprocess::MacroTable;

/// The expression under its casts, and the outermost of those.
fn under_casts(mut expression: &Expression) -> (&Expression, Option<&ast::Type>) {
    let outermost = if let ExpressionKind::Cast(ty, _) = &*expression.kind { Some(ty) } else { None };
    while let ExpressionKind::Cast(_, inner) = &*expression.kind {
        expression = inner;
    }
    (expression, outermost)
}

impl Lowering<'_> {
    /// The names of the macro's parameters, and its body where that is one expression.
    fn read_macro(&mut self, name: &str) -> Option<(Vec<String>, Expression)> {
        let definitions = Some(&self.unit.macros.definitions).filter(|text| !text.is_empty())?;
        let table = self.exposed.table.get_or_insert_with(|| MacroTable::load(self.sema.session, definitions));
        let names = table.parameters(self.sema.session, name).filter(|it| !it.is_variadic)?.names;
        let placeholders: Vec<_> = (0..names.len()).map(|index| format!("rhost_{index}")).collect();
        let tokens = table.expand(self.sema.session, &format!("{name}({})", placeholders.join(","))).ok()?;
        let types: Vec<String> = self.sema.named_types().map(|(name, _)| name.to_owned()).collect();
        let functions: Vec<String> = self.interface.functions.iter().map(|function| function.name.clone()).collect();
        let is_type = |name: &str| types.iter().any(|it| it == name) && !functions.iter().any(|it| it == name);
        match parse_macro_body(self.sema.session, &tokens, &is_type).ok()? {
            MacroBody::Values(mut values) if values.len() == 1 => Some((names, values.pop()?)),
            _ => None,
        }
    }

    /// Absent unless the macro's parameters are the first arguments of one call, and the others are constants.
    pub(super) fn forwarded(&mut self, name: &str) -> Option<(Declared, Shape)> {
        let (names, body) = self.read_macro(name)?;
        let (call, result_cast) = under_casts(&body);
        let ExpressionKind::Call(callee, arguments) = &*call.kind else { return None };
        let ExpressionKind::Name(callee) = &*callee.kind else { return None };
        let Found::Functions(entities) = self.sema.lookup(ScopeId::GLOBAL, callee)? else { return None };
        let declared = self.sema.declared_function(*entities.first().filter(|_| entities.len() == 1)?);
        let DeclaredKind::Function(function) = &declared.kind else { return None };
        let mut shape = Shape { name: name.to_owned(), ..self.entity_shape(&declared, function) };
        if arguments.len() != shape.params.len() || names.len() > arguments.len() {
            return None;
        }
        for (index, (param, argument)) in shape.params.iter_mut().zip(arguments).enumerate() {
            let Some(own_name) = names.get(index) else {
                self.sema.default_value(ScopeId::GLOBAL, argument, param.ty)?;
                let text = argument.spell(&self.sema.session.interner).into();
                param.default = Some(Rc::new(Initializer { value: argument.clone(), text }));
                continue;
            };
            let (passed, cast) = under_casts(argument);
            passed.as_identifier().filter(|&it| self.text(it) == format!("rhost_{index}"))?;
            param.name = Some(self.sema.session.intern(own_name));
            if cast.is_some() && self.sema.types.pointee(param.ty).is_some() {
                param.ty = self.sema.types.pointer_to(TypeId::VOID);
            }
        }
        if let Some(cast) = result_cast {
            let cast = self.sema.resolve_type(ScopeId::GLOBAL, cast).ok()?;
            let types = &self.sema.types;
            shape.result =
                if types.pointee(cast).and(types.pointee(shape.result)).is_some() { cast } else { shape.result };
        }
        Some((declared, shape))
    }

    /// Exports the function-like macro `name` as a function, if it is one in all but name.
    pub fn export_forwarding_macro(&mut self, name: &str) -> Option<()> {
        let (declared, shape) = self.forwarded(name)?;
        let DeclaredKind::Function(function) = &declared.kind else { return None };
        let (context, called) = (Context::global(), self.text(function.written.name).to_owned());
        let subject = self.function_subject(&context, name, &declared, function);
        let lua_name = self.lua_name(&subject).filter(|name| !self.interface.exports.contains_key(name))?;
        let ids = self.build(&Subject { other_name: Some(&called), ..subject }, &shape, &lua_name);
        self.export_functions(&subject, &shape, lua_name, ids);
        Some(())
    }
}
