//! The instances of class templates that a header names, returns or inherits, as classes with all their members.
//!
//! They lead to one another without end, and a large library names hundreds. So only the first are read with the
//! header. The rest are *deferred*: each is read when a script first asks for one of its members.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::ClassState;
use crate::glue::Planning;
use crate::lower::lowering::{Context, Lowering};
use crate::model::{Export, Member, RecordId, Type, TypeId};
use crate::semantics::{Declared, DeclaredFunction, DeclaredKind};
use crate::syntax::Location;

/// No further instance is read with the header once they have made this many functions.
const MAX_FUNCTIONS: usize = 400;

impl Lowering<'_> {
    /// Bases come first, since their members are the header's own classes'; then what has a name; then what is passed.
    pub fn present_instances(&mut self) {
        if !self.is_cxx() || !self.reads_header() || self.is_for_instance {
            return;
        }
        let earlier = self.complete_records();
        self.present_in_order();
        self.extensions.presented = &self.complete_records() - &earlier;
    }

    /// Those that have a layout, and what the standard containers among them hold.
    fn complete_records(&self) -> FxHashSet<RecordId> {
        let types = &self.sema.types;
        let complete = (0..).map(RecordId).zip(types.records()).filter(|(_, record)| record.layout.is_some());
        let held = |id: RecordId| {
            self.sema.template_of(id).filter(|_| types[id].name.starts_with("std::")).map(|(_, held)| held)
        };
        complete
            .flat_map(|(id, _)| held(id).into_iter().flatten().filter_map(|ty| types.as_record(ty)).chain([id]))
            .collect()
    }

    fn present_in_order(&mut self) {
        let bases = self.classes.keys().flat_map(|&class| &self.sema.types[class].bases);
        let bases = bases.filter(|base| base.is_public).map(|base| base.record);
        let mut waiting: VecDeque<RecordId> = bases.chain(self.extensions.aliases.iter().map(|(_, id)| *id)).collect();
        let (first, mut next_function, mut tried) = (self.interface.functions.len(), 0, FxHashSet::default());
        while self.interface.functions.len() - first < MAX_FUNCTIONS && !self.sema.is_spent() {
            if let Some(record) = waiting.pop_front() {
                if tried.insert(record) {
                    self.present_instance(record);
                    waiting.extend(self.field_classes(record));
                }
            } else if let Some(function) = self.interface.functions.get(next_function) {
                let passed = function.params.iter().chain([&function.result]);
                waiting.extend(passed.filter_map(|param| self.class_in(param.ty)));
                next_function += 1;
            } else {
                let fields: Vec<_> = self.classes.keys().flat_map(|&class| self.field_classes(class)).collect();
                waiting.extend(fields.into_iter().filter(|record| !tried.contains(record)));
                if waiting.is_empty() {
                    break;
                }
            }
        }
    }

    fn class_in(&self, ty: TypeId) -> Option<RecordId> {
        let types = &self.sema.types;
        types.record_in_or_behind(ty)
    }

    fn field_classes(&self, class: RecordId) -> Vec<RecordId> {
        let members = self.classes.get(&class).into_iter().flat_map(|state| &state.class.members);
        members
            .filter_map(|(_, member)| if let Member::Field(field) = member { self.class_in(field.ty) } else { None })
            .collect()
    }

    /// Does nothing for a class that no template makes, or that Lua has already.
    pub fn present_instance(&mut self, record: RecordId) {
        let is_new = |instance: &RecordId| !self.classes.get(instance).is_some_and(ClassState::is_shown);
        let Some(instance) = self.sema.instance_behind(record).filter(is_new) else { return };
        let Some(declared) = self.sema.present(instance) else { return };
        let DeclaredKind::Record(definition) = &declared.kind else { return };
        for base in self.sema.types[instance].bases.clone().into_iter().filter(|base| base.is_public) {
            self.present_instance(base.record);
        }
        let name = self.sema.types[instance].name.clone();
        let alias = self.extensions.aliases.iter().find(|(_, id)| *id == instance).map(|(alias, _)| alias.clone());
        self.as_header(|this| {
            this.glue.plan = Planning { group: None, is_instance: true };
            let home = this.home_of(&Context::global(), declared.scope);
            this.record(&home, &declared, definition, Some(&name), None);
        });
        let is_open = self.sema.is_partly_read(instance);
        if let Some(state) = self.classes.get_mut(&instance) {
            (state.is_flattened, state.class.is_open) = (false, is_open);
            if let Some(alias) = alias {
                state.class.name = alias;
                self.interface.exports.remove(&name);
            }
        }
    }

    /// `aliases` are the header's typedefs of classes. It runs once every class that Lua can meet has an entry.
    pub fn defer_instances(&mut self, aliases: Vec<(String, RecordId)>) {
        if !self.is_cxx() || !self.reads_header() {
            return;
        }
        // An empty piece keeps the helper's prefix, from which the headers are read again for any type that is named.
        let plan = std::mem::replace(&mut self.glue.plan, Planning { group: None, is_instance: true });
        self.glue.adopt(String::new(), 1);
        self.glue.plan = plan;
        for (name, record) in aliases {
            if self.sema.instance_behind(record).is_some() && !self.classes.contains_key(&record) {
                self.hidden_class(record).name.clone_from(&name);
            }
            if self.sema.instance_behind(record).is_some() {
                self.interface.exports.entry(name).or_insert(Export::Class(record));
            }
        }
        let is_deferred = |record| {
            !self.classes.get(&record).is_some_and(ClassState::is_shown) && self.sema.instance_behind(record).is_some()
        };
        let passed =
            self.interface.functions.iter().flat_map(|function| function.params.iter().chain([&function.result]));
        let known = self.classes.keys().copied().chain(passed.filter_map(|param| self.class_in(param.ty)));
        for record in known.filter(|&record| is_deferred(record)).collect::<FxHashSet<_>>() {
            self.hidden_class(record).is_deferred = true;
        }
    }

    /// The entry of a class that is not shown. A module that shows it takes precedence.
    pub fn hidden_class(&mut self, record: RecordId) -> &mut crate::model::Class {
        let name = self.sema.types[record].name.clone();
        self.sema.types.intern(Type::Record(record));
        let state =
            self.classes.entry(record).or_insert_with(|| ClassState::new(name, Context::global(), Location::NONE));
        state.class.is_imported |= !state.is_shown();
        &mut state.class
    }

    pub fn constructor_template(
        &mut self,
        context: &Context,
        class: RecordId,
        declared: &Declared,
        function: &DeclaredFunction,
    ) {
        let name = self.text(function.written.name).to_owned();
        let subject = self.function_subject(context, &name, declared, function);
        if !self.sema.class_facts(class).is_abstract && !self.is_ignored(&subject) {
            let shape = self.entity_shape(declared, function);
            let id = self.build_generic(&subject, &shape);
            self.state(class).class.constructors.extend(id);
        }
    }
}
