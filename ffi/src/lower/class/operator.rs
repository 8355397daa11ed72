//! The operators whose place is known only once every class is complete: those outside a class, and `operator[]`.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::lower::function::Shape;
use crate::lower::lowering::{Context, Lowering};
use crate::lower::select::{Subject, metamethod};
use crate::model::{FunctionId, Member, Param, RecordId, Role, Standard, Type, TypeId, Usage};
use crate::semantics::{DeclaredKind, FunctionRef};

#[derive(Default)]
pub struct Operators {
    free: Vec<FreeOperator>,
    /// The free operators that have been met, as a friend is often declared again outside its class.
    declared: FxHashSet<FunctionRef>,
    subscripts: BTreeMap<RecordId, Vec<FunctionId>>,
    printers: Vec<(RecordId, FunctionId)>,
}

struct FreeOperator {
    metamethod: &'static str,
    /// Those of its operands that are classes, in order.
    classes: Vec<RecordId>,
    overloads: Vec<FunctionId>,
}

impl Lowering<'_> {
    /// A directive that renames or ignores the operator takes precedence.
    pub fn note_operator(&mut self, subject: &Subject, entity: FunctionRef, shape: &Shape) {
        if !subject.name.starts_with("operator") || self.named_rename(subject).is_some() || self.is_ignored(subject) {
            return;
        }
        match subject.context.class {
            None => self.note_free_operator(subject, entity, shape),
            Some(class) if subject.name == "operator[]" && self.lua_name(subject).is_none() => {
                if !self.in_header && self.reads_by_name(shape.params.iter().map(|param| param.ty)) == Some(false) {
                    return;
                }
                let ids = self.build(subject, shape, "__getitem");
                if self.in_header {
                    self.add_compiled_store(class, ids[0]);
                }
                ids.iter().for_each(|&id| self.give_element_by_value(id));
                self.operators.subscripts.entry(class).or_default().extend(ids);
            }
            Some(_) => {}
        }
    }

    /// `x[k] = v` stores into what `operator[]` gives. Where only the compiler knows what that is, it does both.
    fn add_compiled_store(&mut self, class: RecordId, subscript: FunctionId) {
        let mut function = self.interface.function(subscript).clone();
        if let Some(generic) = function.generic.as_mut()
            && !self.state(class).member_indices.contains_key("__setitem")
        {
            generic.usage = Usage::Code("void($0[$1] = $2)".to_owned());
            function.params = vec![Param::default(); 3];
            let id = self.add_function(function);
            self.add_member(class, "__setitem".to_owned(), Member::Methods(vec![id]));
        }
    }

    /// Whether an `operator[]` with these parameters takes a string, and if so whether its object is const.
    ///
    /// Lua cannot tell `v["key"]` from `v.key`, so through one that is not const a misspelt member would add an element.
    fn reads_by_name(&self, params: impl Iterator<Item = TypeId>) -> Option<bool> {
        let types = &self.sema.types;
        let [object, key] = params.collect::<Vec<_>>()[..] else { return None };
        let key = types.pointee(key).map_or((key, false), |target| (target, true));
        let is_name = match types.resolve(key.0) {
            Type::Record(record) => is_text(types[*record].standard),
            other => key.1 && *other == Type::Char,
        };
        types.pointee(object).filter(|_| is_name).map(|class| types.is_const(class))
    }

    /// A number or string cannot be changed in place, so a const overload reads it just as well, and adds nothing.
    fn prefer_const_reading(&self, overloads: &mut Vec<FunctionId>) {
        let by_name = |id| self.reads_by_name(self.interface.function(id).params.iter().map(|param| param.ty));
        let gives_object = |id| {
            let (types, result) = (&self.sema.types, &self.interface.function(id).result);
            let object = types.record_in_or_behind(result.ty);
            result.ty == TypeId::VOID || object.is_some_and(|class| !is_text(types[class].standard))
        };
        if overloads.iter().any(|&id| by_name(id) == Some(true)) {
            overloads.retain(|&id| by_name(id) != Some(false) || gives_object(id));
        }
    }

    /// The operators that a class from `%template` gets from function templates.
    pub fn note_operator_templates(&mut self, context: &Context, class: RecordId) {
        const SYMBOLS: [&str; 14] = ["+", "-", "*", "/", "%", "&", "|", "^", "~", "<<", ">>", "==", "<", "<="];
        for declared in self.sema.instantiate_operators(class, &SYMBOLS) {
            if let DeclaredKind::Function(function) = &declared.kind
                && !self.sema.function(function.entity).is_deleted
            {
                let name = self.text(function.written.name).to_owned();
                let subject = self.function_subject(context, &name, &declared, function);
                let shape = self.entity_shape(&declared, function);
                self.note_operator(&subject, function.entity, &shape);
            }
        }
    }

    fn note_free_operator(&mut self, subject: &Subject, entity: FunctionRef, shape: &Shape) {
        let types = &self.sema.types;
        let operands = shape.params.iter().map(|param| types.pointee(param.ty).unwrap_or(param.ty));
        let classes: Vec<RecordId> = operands.filter_map(|operand| types.as_record(operand)).collect();
        if let ("operator<=>", Some(&class), true) = (subject.name, classes.first(), self.in_header) {
            return self.add_comparisons(class, self.sema.function(entity).is_defaulted);
        }
        let Some(metamethod) = metamethod(subject.name, shape.params.len()) else { return };
        // Lua asks for `__eq` only between two handles.
        let objects = classes.iter().filter(|&&class| !is_text(types[class].standard)).count();
        let is_reachable = objects >= if metamethod == "__eq" { 2 } else { 1 };
        let printed = match classes[..] {
            [stream, printed] if metamethod == "__shl" && types[stream].name == "std::ostream" => Some(printed),
            _ => None,
        };
        if let Some(printed) = printed.filter(|_| self.in_header && self.operators.declared.insert(entity)) {
            let printer = self.build(subject, shape, metamethod)[0];
            self.operators.printers.push((printed, printer));
        } else if is_reachable && !self.is_stream_operator(subject) && self.operators.declared.insert(entity) {
            let overloads = self.build(subject, shape, metamethod);
            self.operators.free.push(FreeOperator { metamethod, classes, overloads });
        }
    }

    /// Whether this is a `<<` or `>>` that does input or output.
    pub fn is_stream_operator(&self, subject: &Subject) -> bool {
        let types = &self.sema.types;
        let is_stream = |class: RecordId| {
            self.sema.template_of(class).is_some_and(|(name, _)| name.starts_with("std::") && name.ends_with("stream"))
        };
        let params = subject.prototype.iter().flat_map(|(prototype, _)| &prototype.params);
        matches!(subject.name, "operator<<" | "operator>>")
            && params.filter_map(|param| types.record_behind(param.ty)).any(is_stream)
    }

    /// `v[0]` is a number or a string, even where C++ gives a reference through which to assign.
    pub fn give_element_by_value(&mut self, id: FunctionId) {
        let (types, result) = (&mut self.sema.types, &mut self.interface.functions[id.index()].result);
        let Type::Reference(element) = *types.resolve(result.ty) else { return };
        let is_value = match types.resolve(element) {
            Type::Record(record) => is_text(types[*record].standard),
            other => !matches!(other, Type::Array { .. }),
        };
        if is_value {
            let element = types.const_of(element);
            result.ty = types.intern(Type::Reference(element));
        }
    }

    /// `operator[]` serves a class that has no `__getitem`, of its own or inherited.
    pub(super) fn add_subscripts(&mut self) {
        let mut subscripts = std::mem::take(&mut self.operators.subscripts);
        subscripts.retain(|&class, _| self.visible_methods(class, "__getitem").is_empty());
        for (class, mut ids) in subscripts {
            self.prefer_const_reading(&mut ids);
            self.add_member(class, "__getitem".to_owned(), Member::Methods(ids));
        }
    }

    /// Each goes to the first of its operands that Lua has a class for, after that class's own overloads, which so win
    /// a tie. No member hides it, so it also goes to the derived classes.
    pub(super) fn add_free_operators(&mut self) {
        for (class, printer) in std::mem::take(&mut self.operators.printers) {
            self.classes.get_mut(&class).into_iter().for_each(|state| state.class.printers.push(printer));
        }
        let mut by_class: BTreeMap<RecordId, BTreeMap<&str, Vec<FunctionId>>> = BTreeMap::new();
        for FreeOperator { metamethod, classes, overloads } in std::mem::take(&mut self.operators.free) {
            let is_shown = |class: &RecordId| self.classes.get(class).is_some_and(|state| state.is_shown());
            if let Some(class) = classes.into_iter().find(is_shown) {
                by_class.entry(class).or_default().entry(metamethod).or_default().extend(overloads);
            }
        }
        by_class.values_mut().flat_map(BTreeMap::values_mut).for_each(|ids| self.order_overloads(ids));
        let mut converted: BTreeMap<RecordId, Vec<(&str, &[FunctionId])>> = BTreeMap::new();
        for (&class, operators) in &by_class {
            // Without one, `==` compares two handles by identity.
            let lent = || operators.iter().filter(|(name, _)| **name != "__eq").map(|(name, ids)| (*name, &ids[..]));
            self.converting_classes(class)
                .into_iter()
                .for_each(|source| converted.entry(source).or_default().extend(lent()));
        }
        let mut lineages: Vec<Vec<RecordId>> = self.classes.keys().map(|&class| self.lineage(class)).collect();
        // Bases first, so that a class which only inherits is left as it is.
        lineages.sort_by_key(Vec::len);
        for lineage in lineages {
            for (metamethod, ids) in lineage.iter().filter_map(|class| by_class.get(class)).flatten() {
                self.add_overloads(lineage[0], metamethod, ids);
            }
            for (metamethod, ids) in lineage.iter().filter_map(|class| converted.get(class)).flatten() {
                self.add_overloads(lineage[0], metamethod, ids);
            }
        }
    }

    /// The classes that a constructor converts to this one, and which so can be its operators' operands.
    fn converting_classes(&self, class: RecordId) -> Vec<RecordId> {
        let source = |id: &FunctionId| {
            let mut params = self.interface.function(*id).params.iter().filter(|param| param.role != Role::Construct);
            let first = params.next().filter(|_| params.all(|param| param.default.is_some()))?.ty;
            let value = if let Type::Reference(inner) = *self.sema.types.resolve(first) { inner } else { first };
            self.sema.types.as_record(value).filter(|source| self.classes.get(source).is_some_and(|it| it.is_shown()))
        };
        self.classes[&class].class.converters.iter().filter_map(source).collect()
    }
}

fn is_text(standard: Option<Standard>) -> bool {
    matches!(standard, Some(Standard::String | Standard::StringView))
}
