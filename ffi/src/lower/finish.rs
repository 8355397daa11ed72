//! Settles what any line of an interface may change, and puts the [`Interface`] together.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::annotation::Destructor;
use super::lowering::Lowering;
use crate::model::{Deleter, Function, FunctionId, Interface, Param, RecordId, Role, Transfer, Type, TypeId, Types};
use crate::syntax::Location;
use crate::syntax::ast::TypeTarget;

/// The type of the pointer that a result or an output gives to Lua.
fn given_type(types: &Types, param: &Param) -> TypeId {
    if param.role == Role::Value { param.ty } else { types.pointee(param.ty).unwrap_or(param.ty) }
}

/// Whether `ty` is written with the typedef `alias`.
fn is_spelled_as(types: &Types, mut ty: TypeId, alias: TypeId) -> bool {
    loop {
        ty = match types[ty] {
            _ if ty == alias => return true,
            Type::Qualified { inner, .. } | Type::Alias { target: inner, .. } | Type::Pointer(inner) => inner,
            _ => return false,
        };
    }
}

fn all_params(function: &mut Function) -> impl Iterator<Item = &mut Param> {
    function.params.iter_mut().chain([&mut function.result])
}

impl Lowering<'_> {
    pub fn finish(mut self) -> Interface {
        self.extend_opaque_types();
        self.annotate_callbacks();
        self.resolve_releasers();
        self.present_instances();
        let aliases = self.extensions.aliases.clone();
        self.complete_classes();
        self.defer_instances(aliases);
        self.add_operator_templates();
        self.annotate_types();
        self.assign_destructors();
        self.report_unused_annotations();
        self.report_unused_features();
        self.export_macros();
        self.export_templates();
        self.export_other_macros();
        self.into_interface()
    }

    fn assign_destructors(&mut self) {
        let mut destructors = std::mem::take(&mut self.annotations.destructors);
        destructors.sort_by_key(|destructor| matches!(destructor.ty, TypeTarget::Type(_)));
        for Destructor { function, ty: target, context, location } in destructors {
            let mut types = self.targeted_types(&context, &target, location);
            if let TypeTarget::Pattern(pattern) = &target {
                types.retain(|&ty| self.can_destroy(function, ty));
                if types.is_empty() {
                    let message = format!("%destructor matches nothing: it fits no type named like `{pattern}`");
                    self.report_unused(location, message);
                }
            }
            types.into_iter().for_each(|ty| self.assign_destructor(function, ty, location));
        }
        self.adopt_sole_deleters();
        self.consume_destroyed_arguments();
        self.consume_deallocated_arguments();
        self.check_releasers();
    }

    fn passes_as(&mut self, record: RecordId, base: RecordId) -> bool {
        self.derives_publicly(record, base) || !self.is_cxx() && self.sema.types.steps_to_start(record, base).is_some()
    }

    /// Whether a pattern's destructor takes a pointer to the struct `ty`.
    fn can_destroy(&mut self, id: FunctionId, ty: TypeId) -> bool {
        let types = &self.sema.types;
        let taken = self.interface.function(id).params.first().and_then(|object| types.record_behind(object.ty));
        let record = types.as_record(ty).or(types.record_behind(ty));
        record.is_some_and(|record| taken.is_none_or(|taken| self.passes_as(record, taken)))
    }

    fn assign_destructor(&mut self, id: FunctionId, ty: TypeId, location: Location) {
        let (types, function) = (&self.sema.types, self.interface.function(id));
        let (name, type_name) = (function.name.clone(), types.spell(ty));
        let taken = function.params.first().and_then(|object| types.record_behind(object.ty));
        let is_tag_of_taken = |taken: RecordId| types[taken].name == type_name;
        let record = taken.filter(|&taken| is_tag_of_taken(taken)).or(types.as_record(ty)).or(types.record_behind(ty));
        let is_mentioned = |function: &Function| {
            function.params.iter().chain([&function.result]).any(|param| is_spelled_as(types, param.ty, ty))
        };
        let Some(record) = record else { return self.assign_to_typedef(ty, id) };
        if self.sema.is_undeclared(record) && !self.interface.functions.iter().any(is_mentioned) {
            return self
                .report_unused(location, format!("%destructor matches nothing: there is no type `{type_name}`"));
        }
        if taken.is_some_and(|taken| !self.passes_as(record, taken)) {
            let reason =
                self.contradiction(location, "", &format!("`{name}` does not take a pointer to `{type_name}`"));
            let unusable = self.add_function(Function { name, unavailable: Some(reason), ..Function::default() });
            self.state(record).class.lifecycle.delete = Deleter::Function(unusable);
            return;
        }
        self.state(record).class.lifecycle.delete = Deleter::Function(id);

        // It wins over GCC's attribute.
        let from_attributes: Vec<FunctionId> = self.releasers.from_attributes.values().copied().collect();
        for function in self.interface.functions.iter_mut().filter(|_| !from_attributes.is_empty()) {
            let is_from_attribute =
                matches!(function.result.transfer, Transfer::Owned(Some(id)) if from_attributes.contains(&id));
            if is_from_attribute && self.sema.types.record_behind(function.result.ty) == Some(record) {
                function.result.transfer = Transfer::Owned(None);
            }
        }
    }

    /// A handle such as `typedef void *Context` has no record to hold its destructor, so each result that gives one does.
    fn assign_to_typedef(&mut self, alias: TypeId, destructor: FunctionId) {
        let types = &self.sema.types;
        for param in self.interface.functions.iter_mut().flat_map(all_params) {
            if param.transfer == Transfer::Owned(None) && is_spelled_as(types, given_type(types, param), alias) {
                param.transfer = Transfer::Owned(Some(destructor));
            }
        }
    }

    /// An opaque type with no destructor uses its one `%delobject` function that takes nothing else.
    fn adopt_sole_deleters(&mut self) {
        let mut candidates: FxHashMap<RecordId, Vec<FunctionId>> = FxHashMap::default();
        for &id in self.releasers.from_delobject.iter() {
            if let [object] = &self.interface.function(id).params[..] {
                let opaque = self.sema.types.record_behind(object.ty).filter(|&record| self.is_opaque_to_lua(record));
                opaque.into_iter().for_each(|record| candidates.entry(record).or_default().push(id));
            }
        }
        for (record, ids) in candidates {
            let function = self.interface.function(ids[0]);
            if ids.iter().any(|&other| self.interface.function(other).name != function.name) {
                continue;
            }
            let bare = Function { raises: Vec::new(), wrap: None, driver: None, ..function.clone() };
            let id = if bare == *function { ids[0] } else { self.add_function(bare) };
            let delete = &mut self.state(record).class.lifecycle.delete;
            if *delete == Deleter::Default {
                *delete = Deleter::Function(id);
            }
        }
    }

    fn is_opaque_to_lua(&self, record: RecordId) -> bool {
        self.sema.types[record].layout.is_none() || !self.classes.get(&record).is_some_and(|state| state.is_shown())
    }

    /// A script that calls a destructor itself gives up the object.
    fn consume_destroyed_arguments(&mut self) {
        let entities: FxHashSet<_> = self.releasers.entities.values().copied().collect();
        let ids = entities.iter().filter_map(|entity| self.exported.get(entity)).flatten().map(|&(_, id)| id);
        for id in ids.collect::<Vec<_>>() {
            if let Some(object) = self.function_mut(id).params.first_mut().filter(|object| object.role == Role::Value) {
                object.transfer = Transfer::Consumed;
            }
        }
    }

    /// A function is unavailable if what would release its result is.
    fn check_releasers(&mut self) {
        for index in 0..self.interface.functions.len() {
            let (types, function) = (&self.sema.types, &self.interface.functions[index]);
            let releaser = |param: &Param| match param.transfer {
                Transfer::Owned(Some(id)) | Transfer::Freed(id) => Some(id),
                Transfer::Owned(None) => {
                    match self.classes.get(&types.record_behind(given_type(types, param))?)?.class.lifecycle.delete {
                        Deleter::Function(id) => Some(id),
                        _ => None,
                    }
                }
                _ => param.cleanup,
            };
            let params = function.params.iter().chain([&function.result]);
            let reason = params.filter_map(releaser).find_map(|id| self.interface.function(id).unavailable.clone());
            if let Some(reason) = reason {
                self.interface.functions[index].unavailable.get_or_insert(reason);
            }
        }
    }

    fn into_interface(mut self) -> Interface {
        let absolute = |path: &Path| {
            let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
            std::path::absolute(path).unwrap_or_else(|_| path.into()).to_string_lossy().into_owned()
        };
        for header in &self.unit.loose_headers {
            self.glue.include(&absolute(header));
        }
        let options = &self.sema.session.options;
        let folders = self.unit.folders.iter().map(|folder| folder.as_path()).chain([Path::new(".")]);
        let folders = folders.chain(options.include_dirs.iter().map(|folder| folder.as_path())).map(absolute).collect();
        let (mut defines, standard) = (options.defines.clone(), options.standard.clone());
        // The helper includes the standard library before any header that would define these.
        for cause in self.sema.session.changed_layouts.values().map(|cause| cause.to_string()) {
            defines.extend((!defines.contains(&cause)).then_some(cause));
        }

        let mut interface = self.interface;
        let shown = self.classes.iter().filter(|(_, state)| state.is_shown() && !state.class.name.is_empty());
        let lua_names: Vec<_> =
            shown.map(|(&id, state)| (state.class.name.clone(), self.sema.types.intern(Type::Record(id)))).collect();
        (interface.types, interface.type_names) = self.sema.finish();
        for (name, ty) in lua_names {
            interface.type_names.entry(name).or_insert(ty);
        }
        interface.classes = self.classes.into_iter().map(|(id, state)| (id, state.class)).collect();
        super::scopes::add_scoped_typedefs(&mut interface);
        self.glue.finish(&mut interface, folders, defines);
        if let Some(helper) = &mut interface.helper {
            helper.standard = standard;
        }
        // Only now, as the compiler does not know the name that Lua has for an unnamed inner struct.
        for (&id, class) in &interface.classes {
            if interface.types[id].name.is_empty() {
                interface.types[id].name.clone_from(&class.name);
            }
        }
        interface
    }
}
