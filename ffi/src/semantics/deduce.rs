//! Choosing among a template's specializations.
//!
//! A specialization's parameters are deduced by matching its pattern with the arguments. The pattern is then read again
//! with those values, and must give the same arguments: that settles the parts which deduce nothing.

use super::Semantics;
use super::lookup::NO_MEMBER;
use super::resolve::FIRST_DEPENDENT_LENGTH;
use super::template::{Argument, Form, TemplateId, spread};
use crate::model::{IntegerKind, Type, TypeId};
use crate::syntax::ast::TemplateParam;

/// What has been deduced for each of `params`.
struct Deduction<'p> {
    params: &'p [TemplateParam],
    values: Vec<Option<Argument>>,
}

impl Deduction<'_> {
    fn assign(&mut self, index: usize, value: Argument) -> bool {
        self.values.get_mut(index).is_some_and(|slot| match (&*slot.get_or_insert_with(|| value.clone()), &value) {
            (Argument::Value(_, known), Argument::Value(_, value)) => known == value,
            (known, value) => known == value,
        })
    }
}

impl Semantics<'_> {
    /// The most specialized of the eligible forms that fits, with the arguments for its own parameters.
    /// It is an error if only a compiler can tell whether one fits.
    pub(super) fn choose_form(
        &mut self,
        template: TemplateId,
        arguments: &[Argument],
        is_eligible: impl Fn(&Form) -> bool,
    ) -> Result<Option<(Form, Vec<Argument>)>, String> {
        let forms: Vec<Form> = self.template(template).forms.iter().filter(|form| is_eligible(form)).cloned().collect();
        let mut best: Option<(Form, Vec<Argument>)> = None;
        for form in forms {
            let Some(own) = self.match_form(template, &form, arguments)? else { continue };
            let is_better = best.as_ref().is_none_or(|(best, _)| {
                let rank = |form: &Form| (form.pattern.as_ref().map(|it| it.len()), form.record().is_some());
                match (self.covers(best, &form), self.covers(&form, best)) {
                    (true, false) => true,
                    (false, true) => false,
                    _ => rank(&form) > rank(best),
                }
            });
            if is_better {
                best = Some((form, own));
            }
        }
        Ok(best)
    }

    /// Whether `general` fits whatever `special` does.
    fn covers(&mut self, general: &Form, special: &Form) -> bool {
        match &special.pattern {
            Some(pattern) => self.deduce(general, pattern).is_some(),
            None => general.pattern.is_none(),
        }
    }

    /// `arguments` are canonical.
    pub(super) fn match_form(
        &mut self,
        template: TemplateId,
        form: &Form,
        arguments: &[Argument],
    ) -> Result<Option<Vec<Argument>>, String> {
        let Some(written) = form.name().and_then(|name| name.last.arguments.clone()) else {
            return Ok(Some(arguments.to_vec()));
        };
        let given = spread(arguments);
        let Some(own) = self.deduce(form, &given) else {
            let vague = given.iter().find(|argument| self.is_vague(argument));
            let reason = vague.map(|it| format!("'{}' is not known", self.spell_arguments(std::slice::from_ref(it))));
            return reason.map_or(Ok(None), |reason| Err(self.undecided(template, &reason)));
        };
        let Some(own) = own.into_iter().collect::<Option<Vec<_>>>() else {
            // What was not deduced lies inside a template's arguments, or a function's parameters.
            let is_plain = |it: &Argument| matches!(it, Argument::Type(ty) if self.integer_kind(*ty).is_some() || matches!(self.types[*ty], Type::Float(_)));
            return if arguments.iter().all(is_plain) {
                Ok(None)
            } else {
                Err(self.undecided(template, "a parameter is not deduced"))
            };
        };
        let scope = self.bind(form.scope, &form.written.params, &own);
        match self
            .probing(|this| this.resolve_arguments(scope, &written).and_then(|it| this.fill_arguments(template, it)))
        {
            Ok(again) => Ok((self.canonical_arguments(&again) == arguments).then_some(own)),
            Err(reason) if reason.contains(NO_MEMBER) => Ok(None),
            Err(reason) => Err(self.undecided(template, &reason)),
        }
    }

    /// Whether the argument could be anything: a value that was not worked out, or a member of a class never seen.
    fn is_vague(&self, argument: &Argument) -> bool {
        let Argument::Type(ty) = argument else { return matches!(argument, Argument::Text(_)) };
        match *self.types.resolve(*ty) {
            Type::Record(record) if self.is_undeclared(record) => {
                let outer = self.scope(self.info(record).scope).parent;
                self.class_of(outer).is_some() || self.is_std(outer) && self.types[record].name.contains("_t<")
            }
            _ => self.is_unknown(*ty) && self.held_record(*ty).is_none(),
        }
    }

    fn undecided(&self, template: TemplateId, reason: &str) -> String {
        format!("only a compiler can choose among the specializations of '{}': {reason}", self.template_name(template))
    }

    fn deduce(&mut self, form: &Form, arguments: &[Argument]) -> Option<Vec<Option<Argument>>> {
        let params = &form.written.params;
        let mut deduction = Deduction { params, values: vec![None; params.len()] };
        let fits = form.pattern.as_ref().is_none_or(|pattern| {
            // A pattern lacks the defaults that depend on its parameters in ways that cannot be followed.
            let is_variadic = params.iter().any(|param| param.is_pack);
            let count = if is_variadic { arguments.len() } else { arguments.len().min(pattern.len()) };
            self.unify_all(pattern, &arguments[..count], &mut deduction)
        });
        fits.then_some(deduction.values)
    }

    /// The position of the parameter that the argument stands in for.
    fn parameter_of(&self, argument: &Argument) -> Option<usize> {
        match argument {
            Argument::Parameter(index) => Some(*index),
            Argument::Type(ty) => self.placeholders.get(ty).copied(),
            _ => None,
        }
    }

    fn unify_all(&mut self, patterns: &[Argument], arguments: &[Argument], deduction: &mut Deduction) -> bool {
        let is_pack = |index: &usize| deduction.params.get(*index).is_some_and(|param| param.is_pack);
        let pack = patterns.last().and_then(|last| self.parameter_of(last)).filter(is_pack);
        let fixed = patterns.len() - usize::from(pack.is_some());
        let rest_fits = match (pack, arguments.get(fixed..)) {
            (Some(index), Some(rest)) => deduction.assign(index, Argument::Pack(rest.to_vec())),
            (_, rest) => rest == Some(&[]),
        };
        rest_fits
            && patterns[..fixed]
                .iter()
                .zip(arguments)
                .all(|(pattern, argument)| self.unify(pattern, argument, deduction))
    }

    fn unify(&mut self, pattern: &Argument, argument: &Argument, deduction: &mut Deduction) -> bool {
        match (self.parameter_of(pattern), pattern, argument) {
            (Some(index), ..) => deduction.assign(index, argument.clone()),
            (_, &Argument::Type(pattern), &Argument::Type(ty)) => {
                self.nested(|this| this.count_expansion().map(|()| this.unify_types(pattern, ty, deduction)))
                    == Ok(true)
            }
            (_, Argument::Value(_, pattern), Argument::Value(_, value)) => pattern == value,
            _ => matches!(pattern, Argument::Text(_)) || pattern == argument,
        }
    }

    fn unify_types(&mut self, pattern: TypeId, ty: TypeId, deduction: &mut Deduction) -> bool {
        let types = |types: &[TypeId]| types.iter().map(|&ty| Argument::Type(ty)).collect::<Vec<_>>();
        let (patterns, arguments) = match (self.types[pattern].clone(), self.types[ty].clone()) {
            (Type::Qualified { inner, is_const, is_volatile }, _) => {
                let (bare, has_const, has_volatile) = self.split_qualifiers(ty);
                if is_const && !has_const || is_volatile && !has_volatile {
                    return false;
                }
                (types(&[inner]), types(&[self.qualified(bare, has_const && !is_const, has_volatile && !is_volatile)]))
            }
            (Type::Pointer(a), Type::Pointer(b))
            | (Type::Reference(a), Type::Reference(b))
            | (Type::RvalueReference(a), Type::RvalueReference(b)) => (types(&[a]), types(&[b])),
            (Type::Array { element: a, length: wanted }, Type::Array { element: b, length }) => {
                let size_type = self.integer(IntegerKind::UnsignedLong);
                let fits = match (wanted.and_then(|it| it.checked_sub(FIRST_DEPENDENT_LENGTH)), length) {
                    (Some(index), Some(length)) => {
                        deduction.assign(index as usize, Argument::Value(size_type, length.into()))
                    }
                    _ => wanted == length,
                };
                return fits && self.unify(&Argument::Type(a), &Argument::Type(b), deduction);
            }
            (Type::MemberPointer { class: a, pointee: c }, Type::MemberPointer { class: b, pointee: d }) => {
                (types(&[a, c]), types(&[b, d]))
            }
            (Type::Function(a), Type::Function(b)) if (a.is_variadic, a.is_const) == (b.is_variadic, b.is_const) => {
                ([types(&[a.result]), types(&a.params)].concat(), [types(&[b.result]), types(&b.params)].concat())
            }
            (Type::Record(a), Type::Record(b)) if self.is_dependent(pattern) => {
                match (&self.info(a).instance, &self.info(b).instance) {
                    (Some((a, patterns)), Some((b, arguments))) if a == b => (spread(patterns), spread(arguments)),
                    _ => return false,
                }
            }
            _ => return pattern == ty,
        };
        self.unify_all(&patterns, &arguments, deduction)
    }
}
