//! Applies the ownership and parameter directives to one function.
//!
//! One that names the function must fit it. A pattern is tried on a copy, and is passed over if it does not.

use super::Shape;
use super::attribute::{Attribute, Frame, Intent};
use super::role::{self, Site};
use crate::lower::lowering::Lowering;
use crate::lower::select::{Kind, Subject};
use crate::model::{Direction, Function, FunctionId, Type, Types};
use crate::semantics::Parameter;
use crate::syntax::Location;

/// Gives each parameter, then the result, the role that its intent says. A fault comes with the directive to blame.
pub(super) fn settle_all(
    types: &Types,
    shape: &Shape,
    written: &[Parameter],
    function: &mut Function,
    intents: &[Intent],
) -> Result<(), (Location, String)> {
    // Inputs come first: an output that shares an input's count leaves it hidden.
    let mut order: Vec<usize> = (0..=written.len()).collect();
    order.sort_by_key(|&index| (intents[index].is_array(), intents[index].direction == Some(Direction::Out)));
    for index in order {
        let param = written.get(index);
        let site = Site { index: param.map(|_| index), written: param.map_or(shape.result, |param| param.ty) };
        if let Some(origin) = intents[index].origin {
            role::settle(types, function, site, &intents[index]).map_err(|reason| (origin, reason))?;
        }
    }
    Ok(())
}

impl Lowering<'_> {
    /// Adds what `%param` says to `intents`, and tells for each whether that says how the parameter is passed.
    pub(super) fn follow_annotations(
        &mut self,
        id: FunctionId,
        subject: &Subject,
        shape: &Shape,
        written: &[Parameter],
        function: &mut Function,
        intents: &mut [Intent],
    ) -> Result<Vec<bool>, String> {
        let mut is_shaped = vec![false; intents.len()];
        let mut is_named = is_shaped.clone();
        let (patterns, named): (Vec<_>, Vec<_>) =
            self.annotate(id, subject, shape, function)?.into_iter().partition(|it| it.pattern.is_some());
        for annotated in named.into_iter().chain(patterns) {
            let index = annotated.site.unwrap_or(function.params.len());
            let mut intent = intents[index].clone();
            let frame = Frame { params: &function.params, first: shape.first() };
            let mut attributes = annotated.attributes.iter();
            let outcome = attributes.try_for_each(|attribute| self.intend(&mut intent, attribute, &frame, index));
            if let Some(pattern) = annotated.pattern {
                let mut trial = intents.to_vec();
                trial[index] = if is_named[index] { trial[index].clone() } else { intent.clone() };
                let mut copy = function.clone();
                let fits = outcome.is_ok()
                    && settle_all(&self.sema.types, shape, written, &mut copy, &trial).is_ok()
                    && (subject.kind != Kind::Constant || super::callback::check(&copy).is_ok());
                if fits {
                    self.annotations.mark_used(pattern);
                }
                if !fits || is_named[index] {
                    continue;
                }
            } else {
                let origin = intent.origin.unwrap_or_default();
                outcome.map_err(|reason| self.contradiction(origin, &function.name, &reason))?;
                is_named[index] = true;
            }
            is_shaped[index] |= annotated.attributes.iter().any(Attribute::is_shaping);
            intents[index] = intent;
        }
        Ok(is_shaped)
    }

    /// `%newobject`. A pattern fits a function that gives a pointer to something that could be freed.
    pub(super) fn is_new_object(&mut self, subject: &Subject, shape: &Shape, function: &Function) -> bool {
        let types = &self.sema.types;
        let is_freeable = matches!(*types.resolve(function.result.ty), Type::Pointer(object)
            if !types.is_const(object) && !matches!(types.resolve(object), Type::Function(_)));
        self.is_enabled_where(subject, "new", is_freeable && !shape.is_accessor)
    }

    /// `%delobject`. A pattern fits a function whose first parameter points to a struct or to `void`.
    pub(super) fn is_deleter(&mut self, subject: &Subject, shape: &Shape, function: &Function) -> bool {
        let types = &self.sema.types;
        let object = function.params.first().and_then(|first| types.pointee(first.ty));
        let fits = object.is_some_and(|object| matches!(types.resolve(object), Type::Record(_) | Type::Void));
        !shape.is_accessor && self.is_enabled_where(subject, "del", fits)
    }
}
