//! Matches a function's parameters against the typemaps and the annotations.
//!
//! What is built in becomes an [`Intent`], and then a role. What has a C body is gathered for the glue builder.

use std::rc::Rc;

use super::annotated::settle_all;
use super::attribute::{Frame, Intent};
use super::role;
use super::{Implementation, Receiver, Shape};
use crate::glue::{self, Match, Wrapping};
use crate::lower::lowering::Lowering;
use crate::lower::select::Subject;
use crate::lower::typemap::{Slot, Typemap};
use crate::model::{Direction, Form, Function, FunctionId, Param, Role, Standard, Transfer, Type, TypeId, Types};
use crate::semantics::Parameter;
use crate::syntax::{Location, ast};

/// A typemap, with the first index and the count of the parameters that it matched.
type Hit = (usize, usize, Rc<Typemap>);

/// What is being decided for one function.
struct Plan {
    /// One for each parameter, then one for the result.
    intents: Vec<Intent>,
    /// The built-in typemap that says how Lua sees each of them.
    models: Vec<Option<Rc<Typemap>>>,
    /// An annotation has said how the parameter is passed.
    is_shaped: Vec<bool>,
    wrapping: Wrapping,
}

fn behind_reference(types: &Types, ty: TypeId) -> TypeId {
    match *types.resolve(ty) {
        Type::Reference(inner) | Type::RvalueReference(inner) => inner,
        _ => ty,
    }
}

fn element_of(types: &Types, ty: TypeId) -> Option<TypeId> {
    match *types.resolve(ty) {
        Type::Pointer(element) | Type::Array { element, .. } => Some(element),
        _ => None,
    }
}

/// How Lua sees a value of type `actual` that is to be treated as a `model`.
fn form_between(types: &Types, model: TypeId, actual: TypeId) -> Form {
    let (model, actual) = (behind_reference(types, model), behind_reference(types, actual));
    let element = |ty| element_of(types, ty).map(|element| types.resolve(element));
    match (types.resolve(model), types.resolve(actual)) {
        (Type::Integer(_) | Type::Enum(_) | Type::Float(_), Type::Char | Type::Bool) => Form::Number,
        (Type::Bool, Type::Integer(_) | Type::Enum(_) | Type::Char) => Form::Boolean,
        (Type::Char, Type::Integer(_) | Type::Enum(_)) => Form::Character,
        _ => match (element(model), element(actual)) {
            (Some(Type::Char), Some(Type::Void)) => Form::Text,
            (Some(Type::Char), Some(Type::Integer(kind))) if kind.size() == 1 => Form::Text,
            _ => Form::Natural,
        },
    }
}

/// How Lua sees a plain value of type `actual` under a built-in typemap.
pub fn form_of(types: &Types, typemap: &Typemap, actual: TypeId) -> Form {
    let is_string = element_of(types, actual).is_some_and(|element| *types.resolve(element) == Type::Char);
    match typemap.source {
        _ if typemap.is_any_pointer && is_string => Form::Handle,
        Some(source) => form_between(types, source, actual),
        None => Form::Natural,
    }
}

/// Whether Lua sees the type as a plain value, never as a handle.
fn is_plain(types: &Types, ty: TypeId) -> bool {
    match types.resolve(ty) {
        Type::Integer(_) | Type::Float(_) | Type::Enum(_) | Type::Bool | Type::Char => true,
        Type::Record(record) => types[*record].standard == Some(Standard::String),
        _ => false,
    }
}

impl Lowering<'_> {
    pub(super) fn assign_roles(
        &mut self,
        id: FunctionId,
        subject: &Subject,
        shape: &Shape,
        written: &[Parameter],
        function: &mut Function,
    ) -> Result<Wrapping, String> {
        let count = written.len();
        if self.unit.is_header {
            return Ok(Wrapping::default());
        }
        let mut plan = Plan {
            intents: vec![Intent::default(); count + 1],
            models: vec![None; count + 1],
            is_shaped: vec![false; count + 1],
            wrapping: Wrapping::default(),
        };
        if !shape.is_accessor {
            plan.is_shaped = self.follow_annotations(id, subject, shape, written, function, &mut plan.intents)?;
        }
        let slots: Vec<Slot> = written.iter().map(|param| self.slot(subject, param)).collect();
        self.match_inputs(subject, shape, &slots, function, &mut plan)?;
        self.match_result(subject, shape, function, &mut plan);
        plan.wrapping.declared = written.iter().map(|param| param.ty).collect();
        plan.wrapping.declared_result = Some(shape.result);

        for (param, _) in function.params.iter_mut().zip(&plan.intents).filter(|(_, intent)| intent.is_moved) {
            move_from(&mut self.sema.types, param);
        }
        let settled = settle_all(&self.sema.types, shape, written, function, &plan.intents);
        settled.map_err(|(origin, reason)| self.contradiction(origin, &function.name, &reason))?;
        for (param, model) in function.params.iter_mut().chain([&mut function.result]).zip(&plan.models) {
            model.iter().for_each(|model| assign_form(&self.sema.types, param, model));
        }
        Ok(plan.wrapping)
    }

    fn slot(&mut self, subject: &Subject, param: &Parameter) -> Slot {
        match param.name {
            Some(name) if self.text(name) == "..." => (self.ellipsis(subject), None),
            name => (param.ty, name),
        }
    }

    fn ellipsis(&mut self, subject: &Subject) -> TypeId {
        let ty = ast::Type::new(ast::TypeKind::Named(self.plain_name("...")));
        self.sema.resolve_type(subject.context.scope, &ty).unwrap_or_default()
    }

    /// Whether an `in` typemap names the `...` that follows `named`, by itself or with the parameters before it.
    pub(super) fn has_ellipsis_typemap(&mut self, subject: &Subject, named: &[Parameter]) -> bool {
        self.typemaps.has_custom && {
            let ty = self.ellipsis(subject);
            let slots: Vec<Slot> = named.iter().map(|param| (param.ty, param.name)).chain([(ty, None)]).collect();
            match self.typemaps.scan(&self.sema.types, "in", &slots).pop() {
                Some((first, count, _)) if first + count < slots.len() => false,
                Some((_, 1, typemap)) => typemap.source == Some(ty),
                last => last.is_some(),
            }
        }
    }

    /// A method's object takes any `check`. Another typemap must name `self`, as it replaces rhost's checks.
    fn object_hit(&mut self, method: &str, slots: &[Slot], shape: &Shape) -> Option<Hit> {
        let is_matched =
            shape.receiver == Receiver::Object && !matches!(shape.implementation, Implementation::Intrinsic(..));
        let &(ty, name) = slots.first().filter(|_| is_matched)?;
        let typemap = match method {
            "check" => self.typemaps.find(&self.sema.types, method, (ty, name)),
            _ => self.typemaps.find_named(&self.sema.types, method, ty, name?),
        };
        Some((0, 1, typemap?))
    }

    fn hits(&mut self, method: &str, slots: &[Slot], shape: &Shape, plan: &Plan) -> Vec<Hit> {
        let (first, on_object) = (shape.first(), self.object_hit(method, slots, shape));
        let hits = self.typemaps.scan(&self.sema.types, method, &slots[first..]).into_iter();
        let hits = on_object.into_iter().chain(hits.map(|(index, count, typemap)| (index + first, count, typemap)));
        hits.filter(|&(index, count, _)| method == "check" || !plan.is_shaped[index..index + count].contains(&true))
            .collect()
    }

    fn match_inputs(
        &mut self,
        subject: &Subject,
        shape: &Shape,
        slots: &[Slot],
        function: &mut Function,
        plan: &mut Plan,
    ) -> Result<(), String> {
        let outputs = self.hits("argout", slots, shape, plan);
        let mut add = Vec::new();
        for (index, count, typemap) in self.hits("in", slots, shape, plan) {
            let output = outputs.iter().find(|hit| hit.0 == index).map(|hit| &hit.2);
            let has_custom_output = output.is_some_and(|output| output.role.is_none());
            let is_output = typemap.role.iter().flatten().any(|attribute| attribute.word == "out");
            let fits = self.adapt(&mut function.params[index], &typemap, &mut plan.intents[index]);
            let body =
                typemap.custom().or_else(|| typemap.fallback().filter(|_| !fits || (is_output && has_custom_output)));
            if let Some(body) = body {
                add.push(("in", index, count, body));
                let built_in_output = output.filter(|_| !has_custom_output).map(|output| output.fallback());
                if let Some(body) = built_in_output {
                    add.push(("argout", index, count, body.ok_or(MIXED_HALVES)?));
                }
                continue;
            }
            let target = self.follow_role(&typemap, index, function, shape, plan)?;
            plan.models[target] = Some(typemap).filter(|_| target == index);
            let direction = &mut plan.intents[target].direction;
            match (*direction, output.map(|output| output.role.is_some())) {
                (Some(Direction::Out), Some(false)) => return Err(MIXED_HALVES.to_owned()),
                (Some(Direction::InOut), Some(false)) => *direction = Some(Direction::In),
                (Some(Direction::In), Some(true)) => *direction = Some(Direction::InOut),
                _ => {}
            }
        }
        add.extend(
            outputs.into_iter().filter_map(|(index, count, typemap)| Some(("argout", index, count, typemap.custom()?))),
        );
        for method in ["default", "arginit", "check", "freearg", "typecheck"] {
            for (index, count, typemap) in self.hits(method, slots, shape, plan) {
                let has_custom_input = add.iter().any(|&(known, at, ..)| known == "in" && at == index);
                let body = typemap.custom().or_else(|| typemap.fallback().filter(|_| has_custom_input));
                match body {
                    Some(_) if method == "typecheck" && !has_custom_input => {}
                    Some(body) => add.push((method, index, count, body)),
                    None if method == "check" => drop(self.follow_role(&typemap, index, function, shape, plan)?),
                    None => {}
                }
            }
        }
        for (method, first, count, typemap) in add {
            if method == "in" || has_effect(&typemap) {
                self.note_use(subject, &typemap);
                plan.wrapping.matches.push(Match { method, first, count, typemap });
            }
        }
        Ok(())
    }

    /// Adds a built-in typemap's role to the plan, and gives the index of the parameter that it is for.
    fn follow_role(
        &mut self,
        typemap: &Typemap,
        base: usize,
        function: &Function,
        shape: &Shape,
        plan: &mut Plan,
    ) -> Result<usize, String> {
        let role = typemap.role.as_deref().unwrap_or_default();
        let target = base + role.iter().find_map(|attribute| attribute.subject_offset()).unwrap_or(0);
        let frame = Frame { params: &function.params, first: shape.first() };
        let intent = plan.intents.get_mut(target).ok_or("a typemap's role names no parameter")?;
        for attribute in role {
            self.intend(intent, attribute, &frame, base)?;
        }
        Ok(target)
    }

    /// Fits a parameter to a built-in typemap that was applied from another type. False if only C can convert it.
    fn adapt(&mut self, param: &mut Param, typemap: &Typemap, intent: &mut Intent) -> bool {
        let (Some(source), Some(role)) = (typemap.source, &typemap.role) else { return true };
        let is_unknown = |ty| self.sema.types.as_record(ty).is_some_and(|record| self.sema.is_undeclared(record));
        let types = &self.sema.types;
        let pointee = types.pointee(param.ty);
        if !role.is_empty() {
            let is_sized = role.iter().any(|attribute| matches!(attribute.word.as_str(), "cell" | "table"));
            if is_sized && pointee.is_some_and(|pointee| types.strip(pointee) == TypeId::VOID || is_unknown(pointee)) {
                param.ty = self.sema.decay(source);
            }
            return true;
        }
        if is_unknown(behind_reference(types, param.ty)) && types.as_record(behind_reference(types, source)).is_none() {
            param.ty = source;
            return true;
        }
        if !is_plain(types, behind_reference(types, source)) {
            return true;
        }
        let is_by_reference = types.pointee(source).is_some();
        match pointee.filter(|&pointee| is_plain(types, pointee)) {
            Some(pointee) if behind_reference(types, param.ty) == pointee && types.is_const(pointee) => true,
            Some(_) if is_by_reference => {
                *intent = Intent { is_cell: true, origin: Some(Location::NONE), ..intent.clone() };
                true
            }
            _ => is_plain(types, param.ty),
        }
    }

    fn match_result(&mut self, subject: &Subject, shape: &Shape, function: &mut Function, plan: &mut Plan) {
        let index = function.params.len();
        if plan.is_shaped[index] || function.params.first().is_some_and(|first| first.role == Role::Construct) {
            return;
        }
        let names = [&shape.name, subject.name].map(|name| self.sema.session.intern(name));
        let mut find = |method| {
            let by_short_name = self.typemaps.find(&self.sema.types, method, (shape.result, Some(names[1])));
            let by_full_name = self.typemaps.find_named(&self.sema.types, method, shape.result, names[0]);
            by_full_name.or(by_short_name)
        };
        let (out, newfree, ret) = (find("out"), find("newfree"), find("ret"));
        plan.wrapping.ret = ret.and_then(|typemap| typemap.custom()).filter(|body| has_effect(body));
        plan.wrapping.newfree =
            newfree.and_then(|typemap| typemap.custom()).filter(|_| self.is_enabled(subject, "new"));
        let Some(out) = out else { return };

        let mut intent = Intent::default();
        let fits = self.adapt(&mut function.result, &out, &mut intent);
        if let Some(pointee) = self.sema.types.pointee(function.result.ty).filter(|_| intent.is_cell) {
            let value = self.sema.types.const_of(pointee);
            if behind_reference(&self.sema.types, function.result.ty) == pointee {
                function.result.ty = self.sema.types.intern(Type::Reference(value));
            } else {
                plan.wrapping.out = out.fallback();
            }
        }
        plan.wrapping.out = out.custom().or_else(|| out.fallback().filter(|_| !fits)).or(plan.wrapping.out.take());
        match plan.wrapping.out.clone() {
            Some(body) => self.note_use(subject, &body),
            None => plan.models[index] = Some(out),
        }
    }

    fn note_use(&mut self, subject: &Subject, typemap: &glue::Typemap) {
        if let Some(warning) = typemap.attribute("warning") {
            let (number, message) = crate::lower::select::split_numbered(warning);
            self.warn_about(subject, number, "typemap", message.to_owned());
        }
    }
}

/// An object that travels by address is given as it is, in place of a copy: to the ABI that is an rvalue reference.
fn move_from(types: &mut Types, param: &mut Param) {
    let object = types.as_record(behind_reference(types, param.ty));
    let Some(record) = object.map(|record| &types[record]).filter(|record| record.standard.is_none()) else { return };
    param.transfer = Transfer::Moved;
    if record.passed_by_address && types.as_record(param.ty).is_some() {
        param.ty = types.intern(Type::RvalueReference(param.ty));
    }
}

const MIXED_HALVES: &str = "a built-in array typemap cannot be paired with an `in` or `argout` typemap written in C";

/// An empty body is how an interface switches a typemap off.
fn has_effect(typemap: &glue::Typemap) -> bool {
    !typemap.code.text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '{' | '}' | ';')).is_empty()
}

fn assign_form(types: &Types, param: &mut Param, model: &Typemap) {
    param.form = match (&param.role, model.source) {
        _ if param.form != Form::Natural => param.form,
        (Role::Value, _) => form_of(types, model, param.ty),
        (Role::Array(array), _) if array.is_bytes => Form::Natural,
        (Role::Cell(_) | Role::Array(_), Some(source)) => {
            let source = element_of(types, source).unwrap_or(source);
            form_between(types, source, role::value_type(types, param))
        }
        _ => Form::Natural,
    };
}
