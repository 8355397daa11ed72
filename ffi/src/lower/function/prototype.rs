//! A function's true parameter and result types, where the interface and the compiler may disagree.

use rustc_hash::FxHashSet;

use super::{Implementation, Receiver, Shape};
use crate::lower::lowering::Lowering;
use crate::lower::select::Subject;
use crate::model::{Function, Param, RecordId, Role, Type, TypeId, Types, Variadic};
use crate::semantics::{ANY_LENGTH, Parameter, Prototype};
use crate::syntax::ast::Directive;

/// The truth wins, except that a declared pointer stays what Lua sees where C cannot tell the difference.
pub fn reconcile(types: &Types, written: TypeId, truth: TypeId) -> TypeId {
    let (Type::Pointer(seen), Type::Pointer(real)) = (types.resolve(written), types.resolve(truth)) else {
        return truth;
    };
    let is_number =
        |ty: TypeId| matches!(types.resolve(ty), Type::Integer(_) | Type::Float(_) | Type::Enum(_) | Type::Bool);
    let is_float = |ty: TypeId| matches!(types.resolve(ty), Type::Float(_));
    let is_misread = match (types.resolve(*seen), types.resolve(*real)) {
        (Type::Function(_), Type::Function(_)) => true,
        // C++ would adjust the pointer.
        (&Type::Record(seen), &Type::Record(real)) => has_base(types, seen, real) || has_base(types, real, seen),
        _ if is_number(*seen) && is_number(*real) => {
            types.layout(*seen) != types.layout(*real) || is_float(*seen) != is_float(*real)
        }
        _ => false,
    };
    if is_misread { truth } else { written }
}

fn has_base(types: &Types, derived: RecordId, wanted: RecordId) -> bool {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![derived]);
    while let Some(class) = pending.pop() {
        pending.extend(types[class].bases.iter().map(|base| base.record).filter(|&base| seen.insert(base)));
    }
    seen.contains(&wanted)
}

impl Lowering<'_> {
    /// The compiler's prototype, with the number of the shape's parameters that it leaves out at the front.
    fn true_prototype(&self, shape: &Shape) -> Option<(Prototype, usize)> {
        let Implementation::Entity { entity, .. } = shape.implementation else { return None };
        let prototype = &self.sema.function(entity).prototype;
        prototype.has_prototype.then(|| (prototype.clone(), usize::from(prototype.kind.has_this())))
    }

    /// Fills in the types of `function`, and adds to `written` any parameters that stand for `...`.
    /// False if the true function has further parameters, for which C++ has defaults.
    pub(super) fn true_signature(
        &mut self,
        subject: &Subject,
        shape: &Shape,
        written: &mut Vec<Parameter>,
        function: &mut Function,
    ) -> Result<bool, String> {
        let truth = self.true_prototype(shape);
        let is_whole = written.len() == shape.params.len();
        if let Some((truth, _)) = truth.as_ref().filter(|_| !shape.has_prototype && !self.is_cxx()) {
            written.extend(truth.params.iter().cloned());
        }
        let has_body = match shape.implementation {
            Implementation::Entity { entity, .. } => self.sema.function(entity).has_body,
            _ => true,
        };
        // A header's `f()` may take anything, promoted as for `...`. In an interface it takes nothing, as in SWIG.
        let is_unspecified = self.in_header && !shape.has_prototype && written.is_empty() && !has_body;
        let mut variadic = (shape.is_variadic || is_unspecified).then_some(Variadic {
            named: written.len() as u32,
            is_open: true,
            printf_format: None,
        });
        if let Some(variadic) = variadic.as_mut().filter(|_| is_whole) {
            variadic.is_open = !self.add_variadic_params(subject, written);
        }

        function.is_method = shape.receiver == Receiver::Object;
        function.result.ty = self.sema.decay(shape.result);
        function.params = written.iter().map(|param| self.declared_param(param)).collect();
        match (shape.receiver, function.params.first_mut()) {
            (Receiver::Object, Some(object)) => object.is_nonnull = true,
            (Receiver::NewObject, Some(memory)) => memory.role = Role::Construct,
            _ => {}
        }
        function.variadic = variadic;
        match truth {
            Some((truth, skipped)) => self.adopt_truth(&truth, skipped, is_whole, function),
            None => Ok(true),
        }
    }

    fn declared_param(&mut self, written: &Parameter) -> Param {
        let declared_length = match *self.sema.types.resolve(written.ty) {
            Type::Array { length, .. } => length.filter(|&length| length != ANY_LENGTH),
            _ => None,
        };
        let name = written.name.map(|name| self.text(name).to_owned());
        Param { name, ty: self.sema.decay(written.ty), declared_length, ..Param::default() }
    }

    fn adopt_truth(
        &mut self,
        truth: &Prototype,
        skipped: usize,
        is_whole: bool,
        function: &mut Function,
    ) -> Result<bool, String> {
        let types = &self.sema.types;
        function.result.ty = reconcile(types, function.result.ty, truth.signature.result);
        for ((param, &ty), real) in
            function.params[skipped..].iter_mut().zip(&truth.signature.params).zip(&truth.params)
        {
            param.ty = reconcile(types, param.ty, ty);
            if param.name.is_none() {
                param.name = real.name.map(|name| self.sema.session.text(name).to_owned());
            }
        }
        if let Some(problem) = &truth.problem {
            return Err(problem.clone());
        }

        let (given, wanted) = (function.params.len() - skipped, truth.params.len());
        function.variadic = truth.signature.is_variadic.then(|| Variadic {
            named: (wanted + skipped) as u32,
            is_open: function.variadic.is_some_and(|variadic| variadic.is_open),
            printf_format: None,
        });
        match given {
            _ if given == wanted || (given > wanted && truth.signature.is_variadic) => Ok(true),
            _ if given < wanted && (!is_whole || truth.params[given].default.is_some()) => {
                function.variadic = None;
                Ok(false)
            }
            _ => Err(format!("the interface declares it with {given} parameters, but its header with {wanted}")),
        }
    }

    /// The parameters from `%varargs`, or the one that a typemap for `...` fills in. False if there are none.
    fn add_variadic_params(&mut self, subject: &Subject, written: &mut Vec<Parameter>) -> bool {
        let directive = self.setting(subject, "varargs");
        let Some(Directive::Varargs { count, params, .. }) = directive.as_deref() else {
            let has_typemap = self.has_ellipsis_typemap(subject, written);
            if has_typemap {
                let (name, ty) = (self.sema.session.intern("..."), self.sema.types.pointer_to(TypeId::VOID));
                written.push(Parameter { name: Some(name), ty, default: None });
            }
            return has_typemap;
        };
        /// C promises no more arguments than this in one call.
        const MOST: usize = 127;
        let params = self.sema.resolve_params(subject.context.scope, params).unwrap_or_default();
        let count = count.map_or(params.len(), |count| MOST.min(count as usize));
        written.extend(params.into_iter().cycle().take(count));
        true
    }
}
