//! Calls in a macro. Each goes the way that a script's own would, so the parameters that roles hide are left out.

use super::planner::{Planned, Planner, Term};
use super::{Call, Node, Operand, Refusal};
use crate::model::{Capacity, FloatKind, Form, FunctionId, IntegerKind, Param, Role, Signature, Type};
use crate::syntax::ast::{Expression, ExpressionKind, UnaryOperator};

/// The expression under its casts, and under `&`.
pub fn core_of(mut expression: &Expression) -> &Expression {
    while let ExpressionKind::Cast(_, inner) | ExpressionKind::Unary(UnaryOperator::AddressOf, inner) =
        &*expression.kind
    {
        expression = inner;
    }
    expression
}

impl Planner<'_, '_> {
    pub fn function(&mut self, ids: Vec<FunctionId>) -> Term {
        let function = self.reader.interface.function(ids[0]);
        let (params, is_variadic) =
            (function.params.iter().map(|param| param.ty).collect(), function.variadic.is_some());
        let signature = Signature { result: function.result.ty, params, is_variadic, ..Signature::default() };
        Term::value(Node::Function(ids), self.reader.types.intern(Type::Function(signature)))
    }

    pub fn call(&mut self, callee: &Expression, arguments: &[Expression]) -> Planned<Term> {
        let name = callee.as_identifier().map(|name| self.reader.session.text(name).to_owned()).unwrap_or_default();
        let callee = match name.strip_prefix("__builtin_") {
            Some(builtin) if let Some(term) = self.builtin(builtin, arguments)? => return Ok(term),
            Some(builtin) => self.name(builtin).map_err(|_| Refusal::NeedsCompiler)?,
            None if super::builtins::is_compilers(&name) => return Err(Refusal::NeedsCompiler),
            None => self.term(callee)?,
        };
        let callee = self.load(callee)?;
        let Some(Type::Function(signature)) = self.pointee(callee.ty).map(|function| self.kind(function).clone())
        else {
            return self.call_given(callee, arguments);
        };
        let interface = self.reader.interface;
        let unnamed = |&ty| Param { ty, ..Param::default() };
        let (params, pointer) = match &callee.node {
            Node::Function(ids) => match interface.function(ids[0]) {
                function if ids.len() == 1 && function.generic.is_none() => (function.params.clone(), None),
                _ => return Err(Refusal::NeedsCompiler),
            },
            _ => (signature.params.iter().map(unnamed).collect(), Some(callee.ty)),
        };
        let required = params.iter().filter(|param| param.default.is_none()).count();
        if arguments.len() < required || (arguments.len() > params.len() && !signature.is_variadic) {
            return Err(Refusal::Unusable(format!(
                "it gives {} arguments to a function that takes {}",
                arguments.len(),
                params.len()
            )));
        }
        let result = self.reading(signature.result)?;
        let mut call = Call { function: callee.node, pointer, arguments: Vec::new(), counts: Vec::new(), result };
        for (index, argument) in arguments.iter().enumerate() {
            match params.get(index) {
                Some(param) if param.inputs() == 0 => call.counts.extend(self.hidden(&params, index, argument)?),
                param => call.arguments.push(self.pass(param, argument)?),
            }
        }
        Ok(Term::value(Node::Call(Box::new(call)), signature.result))
    }

    /// A function that the script gave has no C type, so its result can only be returned.
    fn call_given(&mut self, callee: Term, arguments: &[Expression]) -> Planned<Term> {
        if self.given(&callee) != Some(&super::Argument::Other) {
            return Err(self.expected(&callee, "a function"));
        }
        let arguments = arguments.iter().map(|argument| self.pass(None, argument)).collect::<Planned<_>>()?;
        let call = Call { function: callee.node, pointer: None, arguments, counts: Vec::new(), result: None };
        Ok(Term::value(Node::Call(Box::new(call)), crate::model::TypeId::VOID))
    }

    fn pass(&mut self, param: Option<&Param>, argument: &Expression) -> Planned<Operand> {
        let term = self.value(argument)?;
        let ty = match param {
            _ if self.given(&term).is_some() => return Ok(term.operand()),
            Some(param) => match self.kind(param.ty) {
                // The call checks a pointer, and takes a struct by its handle.
                _ if self.arithmetic(term.ty)?.is_none() => {
                    return Ok(Operand { form: Form::Handle, ..term.operand() });
                }
                &Type::Reference(inner) | &Type::RvalueReference(inner) => inner,
                _ => param.ty,
            },
            None => match self.arithmetic(term.ty)? {
                Some(number) if number.is_integer() => self.integer(IntegerKind::Long),
                Some(_) => self.float(FloatKind::Double),
                None => return Ok(Operand { form: Form::Handle, ..term.operand() }),
            },
        };
        let Term { node, ty, .. } = self.convert(term, ty, false)?;
        // It is not the Lua value that another call gave, which may be of another Lua type.
        Ok(Operand { node: Node::Cast(Box::new(node)), ty, form: param.map_or(Form::Natural, |param| param.form) })
    }

    /// What the body gives for a hidden parameter. A count must be the one that rhost fills in.
    fn hidden(&mut self, params: &[Param], index: usize, argument: &Expression) -> Planned<Option<(usize, Node)>> {
        let name = core_of(argument).as_identifier().map(|name| self.reader.session.text(name));
        if name == Some(super::outline::HIDDEN) {
            return Ok(None);
        }
        let term = self.value(argument)?;
        let is_counted = |param: &Param| matches!(&param.role, Role::Array(array) if array.capacity == Capacity::Param(index as u32));
        match params.iter().filter(|param| param.inputs() > 0).position(is_counted) {
            Some(position) if self.pointee(term.ty).is_none() => Ok(Some((position, self.as_integer(term)?.node))),
            _ if term.node.constant() == Some(0) => Ok(None),
            _ => Err(Refusal::Unusable("it passes something for a parameter that %param makes an output".to_owned())),
        }
    }
}
