//! A class's vtables, with the slots that Lua may override if it is a director.

use crate::glue::PureMethod;
use crate::lower::lowering::Lowering;
use crate::model::{FunctionId, RecordId, Slot, Type, Upcast, Vtable, Vtables};
use crate::semantics::{ClassFacts, DeclaredKind, FunctionEntity, FunctionRef, VirtualSlot};
use crate::syntax::ast::{Access, RefQualifier};

impl Lowering<'_> {
    /// Makes a header's polymorphic class a director, unless only its own `operator new` may make its objects.
    pub(super) fn allow_overrides(&mut self, class: RecordId) {
        let is_possible = self.state(class).class.is_directed_on_request
            && !self.state(class).has_allocator
            && !self.sema.class_facts(class).is_final
            && self.sema.vtables(class).is_ok();
        let class = &mut self.state(class).class;
        class.is_directed_on_request = is_possible && !class.is_director;
        class.is_director |= is_possible;
    }

    /// Runs at the end of the class's definition, so that its methods see the typemaps and features that stand there.
    pub(super) fn describe_director(&mut self, class: RecordId) {
        if !self.state(class).class.is_director {
            return;
        }
        let is_open = self.sema.types[class].is_dynamic && !self.sema.class_facts(class).is_final;
        let vtables = is_open.then(|| self.vtables(class, true));
        let state = self.state(class);
        state.class.is_director = matches!(vtables, Some(Ok(_)));
        match vtables {
            Some(Ok(vtables)) => state.class.vtables = Some(vtables),
            Some(Err(reason)) => {
                let (location, name) = (state.location, state.class.name.clone());
                self.warn("director", location, format!("Lua cannot override the methods of `{name}`: {reason}"));
            }
            None => {}
        }
    }

    pub(super) fn vtables(&mut self, class: RecordId, is_director: bool) -> Result<Box<Vtables>, String> {
        let known = self.sema.vtables(class)?;
        let mut tables = Vec::new();
        for table in known.tables {
            let slot = |slot: &VirtualSlot| match *slot {
                VirtualSlot::Method(entity) if is_director => {
                    self.director_slot(class, entity, Some(Upcast::default()))
                }
                VirtualSlot::Covariant(entity, upcast) if is_director => self.director_slot(class, entity, upcast),
                VirtualSlot::CompleteDestructor => Slot::CompleteDestructor,
                VirtualSlot::DeletingDestructor => Slot::DeletingDestructor,
                VirtualSlot::Method(_) | VirtualSlot::Covariant(..) | VirtualSlot::Fixed => Slot::Fixed,
            };
            let slots = table.slots.iter().map(slot).collect();
            tables.push(Vtable {
                offset: table.offset,
                address_point: table.address_point,
                prefix_words: table.prefix_words,
                slots,
            });
        }
        Ok(Box::new(Vtables { symbol: known.symbol, tables }))
    }

    fn director_slot(&mut self, class: RecordId, entity: FunctionRef, upcast: Option<Upcast>) -> Slot {
        let Some((name, function)) = self.overridable(class, entity) else { return Slot::Fixed };
        let FunctionEntity { is_pure, access, location, .. } = *self.sema.function(entity);
        // As in a subclass, the override may call the method that it replaces.
        if access == Access::Protected {
            self.add_overloads(class, &name, &[function]);
        }
        let Some(upcast) = upcast else {
            if self.state(class).class.is_directed_on_request {
                return Slot::Fixed;
            }
            let message = format!(
                "a call through a base class will not reach an override of `{name}`: its result's layout is not known"
            );
            self.warn("director", location, message);
            return Slot::Fixed;
        };
        Slot::Method { name, function, is_pure, upcast }
    }

    /// The Lua name and the signature of a method, unless a directive keeps Lua from overriding it.
    fn overridable(&mut self, class: RecordId, entity: FunctionRef) -> Option<(String, FunctionId)> {
        let declared = self.sema.declared_function(entity);
        let DeclaredKind::Function(method) = &declared.kind else { return None };
        let (context, c_name) = (self.classes[&class].context.clone(), self.text(method.written.name).to_owned());
        let subject = self.function_subject(&context, &c_name, &declared, method);
        let is_pure = self.sema.function(entity).is_pure;
        if !is_pure && self.feature_text(&subject, "director").as_deref() == Some("0") {
            return None;
        }
        if let Some(known) = self.exported.get(&entity).and_then(|names| names.first()) {
            return Some(known.clone());
        }
        let name = self.lua_name(&subject).or_else(|| is_pure.then(|| c_name.clone()))?;
        let shape = self.entity_shape(&declared, method);
        let function = self.build(&subject, &shape, &name)[0];
        self.exported.entry(entity).or_default().push((name.clone(), function));
        Some((name, function))
    }

    /// The final overrider of each virtual method.
    fn virtual_methods(&mut self, class: RecordId) -> Vec<FunctionRef> {
        let tables = self.sema.vtables(class).map(|vtables| vtables.tables).unwrap_or_default();
        let slots = tables.iter().flat_map(|table| &table.slots);
        slots.filter_map(|slot| if let VirtualSlot::Method(entity) = slot { Some(*entity) } else { None }).collect()
    }

    /// A library exports the vtable of a class only if it defines one of its virtual methods out of line.
    pub(super) fn lacks_exported_vtable(&mut self, class: RecordId, facts: &ClassFacts) -> bool {
        self.sema.types[class].is_dynamic && self.unit.has_code && {
            let mut methods = self.virtual_methods(class).into_iter().chain(facts.destructor);
            let is_key =
                |entity| !self.sema.function(entity).is_inline && self.sema.function(entity).owner == Some(class);
            !facts.has_key_function || methods.any(|entity| is_key(entity) && self.is_defined_here(entity))
        }
    }

    /// False for a pure interface, whose vtable rhost can make by itself.
    pub(super) fn has_virtual_code(&mut self, class: RecordId) -> bool {
        let destructor = self.sema.class_facts(class).destructor;
        let methods = self.virtual_methods(class);
        methods.iter().any(|&entity| !self.sema.function(entity).is_pure)
            || methods.into_iter().chain(destructor).any(|entity| self.is_defined_here(entity))
    }

    /// What a subclass must define before the compiler will construct it.
    pub(super) fn pure_methods(&mut self, class: RecordId) -> Vec<PureMethod> {
        let mut methods: Vec<PureMethod> = Vec::new();
        for entity in self.virtual_methods(class) {
            let entity = self.sema.function(entity);
            let (is_pure, name) = (entity.is_pure, self.text(entity.prototype.name).to_owned());
            let signature = Type::Function(entity.prototype.signature.clone());
            let ref_qualifier = match entity.prototype.ref_qualifier {
                Some(RefQualifier::Rvalue) => "&&",
                Some(_) => "&",
                None => "",
            };
            let method = PureMethod { name, signature: self.sema.types.intern(signature), ref_qualifier };
            if is_pure && !methods.contains(&method) {
                methods.push(method);
            }
        }
        methods
    }
}
