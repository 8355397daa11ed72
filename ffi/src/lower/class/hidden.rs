//! The classes that the interface does not show. They must still be copied and destroyed properly wherever Lua meets them.

use rustc_hash::FxHashSet;

use crate::lower::lowering::Lowering;
use crate::model::{RecordId, Standard, Type, TypeId, Types};

/// The records that a value of type `ty` is, holds or leads to directly.
fn records_in(types: &Types, ty: TypeId, seen: &mut FxHashSet<TypeId>, records: &mut Vec<RecordId>) {
    let mut pending = vec![ty];
    while let Some(ty) = pending.pop() {
        match types.resolve(ty) {
            _ if !seen.insert(types.strip(ty)) => {}
            Type::Record(record) => records.push(*record),
            Type::Pointer(inner) | Type::Reference(inner) | Type::RvalueReference(inner) => pending.push(*inner),
            Type::Array { element, .. } => pending.push(*element),
            Type::Function(signature) => pending.extend(signature.params.iter().chain([&signature.result])),
            _ => {}
        }
    }
}

impl Lowering<'_> {
    /// `pending` starts as the classes that are shown.
    pub(super) fn describe_hidden_classes(&mut self, mut pending: Vec<RecordId>) {
        pending.extend(self.standard_exceptions());
        let mut seen = FxHashSet::default();
        let functions = self.interface.functions.iter();
        let passed = functions.flat_map(|function| {
            let caught = function.catches.iter().map(|catch| catch.ty);
            function.params.iter().chain([&function.result]).map(|param| param.ty).chain(caught)
        });
        for ty in passed.chain(self.interface.variables.iter().map(|variable| variable.ty)) {
            records_in(&self.sema.types, ty, &mut seen, &mut pending);
        }
        let mut done = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if !done.insert(id) {
                continue;
            }
            self.glue.plan.is_instance = self.extensions.presented.contains(&id);
            let held = self.complete_standard_class(id);
            let record = &self.sema.types[id];
            let has_own_parts = !self.is_left_to_runtime(id);
            pending.extend(record.bases.iter().filter(|_| has_own_parts).map(|base| base.record));
            for ty in record.fields.iter().filter(|_| has_own_parts).map(|field| field.ty).chain(held) {
                records_in(&self.sema.types, ty, &mut seen, &mut pending);
            }
            if self.classes.contains_key(&id) {
                self.describe_vocabulary(id);
            } else {
                self.describe_hidden_class(id);
            }
            self.name_for_typeid(id);
        }
        self.add_stream_converter();
    }

    fn describe_hidden_class(&mut self, id: RecordId) {
        let has_methods =
            matches!(self.sema.types[id].standard, Some(Standard::Vector(_) | Standard::BitVector | Standard::String));
        if self.is_left_to_runtime(id) && !(has_methods && self.reads_header()) {
            return;
        }
        let facts = self.sema.class_facts(id);
        // A module that shows the class takes precedence.
        self.state(id).class.is_imported = true;
        // Whoever meets a container makes one or destroys one, and looks inside.
        let outer = if self.is_container(id) { self.glue.begin_group() } else { self.glue.plan };
        self.describe_lifecycle(id, &facts);
        self.describe_vocabulary(id);
        self.glue.plan = outer;
        self.add_standard_members(id);
    }

    /// By this name the runtime knows a class when it is an object's dynamic type, or is thrown.
    fn name_for_typeid(&mut self, id: RecordId) {
        if self.classes.get(&id).is_some_and(|state| state.is_shown() || self.sema.types[id].is_dynamic) {
            let ty = self.sema.types.intern(Type::Record(id));
            self.state(id).class.typeid_name = self.sema.typeid_name(ty);
        }
    }
}
