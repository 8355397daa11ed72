//! The table for a module, a namespace or a class.
//!
//! It starts empty. A function, class or constant is bound on first use and then stored in it, so that later uses cost
//! nothing; a variable is never stored, so that every use reaches C.

use std::cell::RefCell;
use std::ffi::c_int;

use rhost_ffi::model::{self, Callee, Export, Namespace, TypeId, Value as Constant, VariableId, keyword_name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::functions::push_functions;
use super::variables::{Global, read_only};
use super::{Origin, class};
use crate::runtime::lua::{Fault, Immediate, Registered, Result, Value, ValueKind, Vm};
use crate::runtime::script::macros;
use crate::runtime::script::members::{self, Accessor};
use crate::runtime::types::{Kind, Module, Source, Ty};
use crate::runtime::values::Scratch;

pub(crate) struct Scope {
    pub module: &'static Module,
    pub entries: &'static Namespace,
    pub label: String,
    pub class: Option<Source>,
    /// What a module has displaced. A table, such as Lua's own `math` for `math.h`, answers for other names; a function,
    /// such as `assert`, for calls.
    pub displaced: Option<Registered>,
    /// The exports that have been stored in the table or assigned to. If one is missing there, the script removed it.
    pub(super) settled: RefCell<FxHashSet<*const Export>>,
    pub(super) globals: RefCell<FxHashMap<(*const Module, VariableId), &'static Global>>,
}

/// An export, with the module that has it: a class inherits its bases' static members.
#[derive(Clone, Copy)]
struct Found {
    module: &'static Module,
    export: &'static Export,
}

impl Scope {
    pub(super) fn new(module: &'static Module, entries: &'static Namespace, label: String) -> Scope {
        Scope {
            module,
            entries,
            label,
            class: None,
            displaced: None,
            settled: RefCell::default(),
            globals: RefCell::default(),
        }
    }

    pub(super) fn push(self, vm: Vm) -> Result<Value> {
        let scope = vm.runtime.keep(self);
        let table = vm.push_table(0, 0)?;
        let metatable = vm.push_table(0, 4)?;
        vm.set_function(metatable, "__index", move |vm| scope.index(vm))?;
        vm.set_function(metatable, "__newindex", move |vm| scope.assign(vm))?;
        vm.set_function(metatable, "__pairs", move |vm| scope.pairs(vm))?;
        if let Some(source) = scope.class {
            class::push_constructor(vm, source, &scope.label)?;
            vm.pop_into_field(metatable, "__call")?;
        } else if let Some(function) = scope.displaced_function(vm)? {
            match vm.tidily(|| Ok(vm.value(vm.push(function)?).as_light_c_function()))? {
                Some(original) => vm.push_detour(original, |vm| class::without_class(vm).map(|()| None))?,
                None => vm.push_function(move |vm| {
                    class::without_class(vm).and_then(|()| vm.forward_to(function, vm.top()))
                })?,
            };
            vm.pop_into_field(metatable, "__call")?;
        }
        vm.set_metatable(table, metatable)?;
        vm.pop();
        Origin::Scope(scope).attach(vm, table).map(|()| table)
    }

    fn displaced_function(&self, vm: Vm) -> Result<Option<Registered>> {
        vm.tidily(|| {
            let displaced = vm.value(vm.push(self.displaced)?);
            match Origin::of(vm, displaced)? {
                Some(Origin::Scope(earlier)) => earlier.displaced_function(vm),
                _ => Ok(self.displaced.filter(|_| !displaced.is_table())),
            }
        })
    }

    /// The variable whose name is the second argument.
    fn global(&self, vm: Vm, module: &'static Module, id: VariableId) -> Result<&'static Global> {
        let known = self.globals.borrow().get(&(std::ptr::from_ref(module), id)).copied();
        let locate =
            || Global::locate(vm, module, module.interface().variable(id)).map(|global| vm.runtime.keep(global));
        let global = known.map_or_else(locate, Ok)?;
        self.globals.borrow_mut().insert((module, id), global);
        vm.script().variables.set(self, vm.value(2), global).map(|()| global)
    }

    /// The type, for a class.
    pub fn ty(&self, vm: Vm) -> Option<Ty> {
        self.class.map(|source| vm.import_record(source.module, source.id))
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.entries.keys().map(String::as_str)
    }

    fn is_module(&self) -> bool {
        std::ptr::eq(self.entries, &self.module.interface().exports)
    }

    /// Those that no export hides.
    fn macros(&self) -> impl Iterator<Item = (&'static str, macros::Found)> {
        let names = self.module.interface().macros.exports.keys().filter(|name| !self.entries.contains_key(*name));
        names.take_while(|_| self.is_module()).filter_map(|name| Some((name.as_str(), self.find_macro(name)?)))
    }

    /// With the macros that can be used.
    pub fn all_names(&self, vm: Vm) -> Vec<&'static str> {
        self.names().chain(self.macros().filter(|(_, found)| found.is_usable(vm)).map(|(name, _)| name)).collect()
    }

    fn find_macro(&self, name: &str) -> Option<macros::Found> {
        macros::Found::in_module(self.module, name).filter(|_| self.is_module())
    }

    /// A typedef such as `mpz_t` or `uuid_t`, which C declares as it would a struct.
    fn array_type_named(&self, vm: Vm, name: &str) -> Option<Ty> {
        let interface = Some(self.module.interface()).filter(|it| it.has_headers && self.is_module())?;
        Some(self.module.ctype(vm, *interface.type_names.get(name)?)).filter(|ty| matches!(ty.kind, Kind::Array(_)))
    }

    /// A header may declare a function that only its macro supplies.
    fn macro_instead_of(&self, vm: Vm, export: &Export, name: &str) -> Option<macros::Found> {
        let (Export::Functions(ids), found) = (export, self.find_macro(name)?) else { return None };
        let Callee::Direct(address) = &self.module.interface().function(*ids.first()?).callee else { return None };
        (address.piece.is_none() && self.module.locate(vm, address).is_err() && found.is_usable(vm)).then_some(found)
    }

    /// The first two arguments are the table and the name.
    fn push_macro(&self, vm: Vm, found: macros::Found) -> Result<c_int> {
        let (table, key) = (vm.value(1), vm.value(2));
        if found.push(vm, self, key)? && table.is_table() {
            vm.raw_set(table, key, vm.peek())?;
        }
        Ok(1)
    }

    fn find(&self, vm: Vm, name: &str) -> Option<Found> {
        match self.entries.get(name).or_else(|| self.entries.get(&keyword_name(name)?)) {
            Some(export) => Some(Found { module: self.module, export }),
            None if std::ptr::eq(self.entries, &self.module.interface().exports) => {
                find_table(&self.module.interface().scopes, name).map(|export| Found { module: self.module, export })
            }
            None => find_static(vm, self.ty(vm)?, name),
        }
    }

    fn full_name(&self, name: &str) -> String {
        if self.class.is_some() { format!("{}.{name}", self.label) } else { name.to_owned() }
    }

    /// Says which of its names, the second argument, a fault is about.
    #[cold]
    fn blame(&self, vm: Vm, fault: Fault) -> Fault {
        fault.context(self.full_name(vm.value(2).as_str().unwrap_or_default()))
    }

    #[inline]
    fn index(&self, vm: Vm) -> Result<c_int> {
        match vm.script().variables.get(self, vm.value(2)) {
            Some(global) => global.push(vm).map(|()| 1).map_err(|fault| self.blame(vm, fault)),
            None => macros::push_recent(vm, self, vm.value(2)).unwrap_or_else(|| self.look_up(vm)),
        }
    }

    #[inline(never)]
    fn look_up(&self, vm: Vm) -> Result<c_int> {
        let (table, key) = (vm.value(1), vm.value(2));
        let Some((name, found)) = key.as_str().and_then(|name| Some((name, self.find(vm, name)?))) else {
            if vm.value(vm.push(self.displaced)?).is_table() && !vm.value(vm.push_get(vm.peek(), key)?).is_nil() {
                return Ok(1);
            }
            if let Some(found) = key.as_str().and_then(|name| self.find_macro(name)) {
                return self.push_macro(vm, found);
            }
            if let Some(ty) = key.as_str().and_then(|name| self.array_type_named(vm, name)) {
                return vm.push_function(move |vm| construct_array(vm, ty)).map(|_| 1);
            }
            // `Class.method(object)`, as in Lua's own classes.
            let member = self.ty(vm).map_or(Ok(None), |ty| members::find(ty, key))?;
            if let Some(name) = key.as_str().filter(|_| member.is_none()) {
                vm.note_miss(&self.label, name, self.entries);
            }
            return vm
                .push(if let Some(Accessor::Method(method)) = member { Some(method.function) } else { None })
                .map(|_| 1);
        };
        // A keyword stands for the name that the export has.
        if let Some(own) = keyword_name(name).filter(|_| !self.entries.contains_key(name) && table.is_table()) {
            return vm.push_get(table, &*own).map(|_| 1);
        }
        if self.settled.borrow().contains(&std::ptr::from_ref(found.export)) && self.is_own(vm, table)? {
            return vm.push(Immediate::Nil).map(|_| 1);
        }
        if let Some(found) = self.macro_instead_of(vm, found.export, name) {
            return self.push_macro(vm, found);
        }
        self.warn_if_hiding(vm, found.export, name);
        self.push_export(vm, found, name)?;
        let is_variable = match found.export {
            // Each read of a typed enumerator is noted.
            Export::Constant(constant) => constant.is_read_only || constant.keeps_type,
            export => matches!(export, Export::Variable(_) | Export::Property(_)),
        };
        if table.is_table() && !is_variable {
            self.settle(vm, table, found.export, vm.peek())?;
        }
        Ok(1)
    }

    /// The module has the names of all its namespaces, so an inner one's variable may have taken an enum's.
    fn warn_if_hiding(&self, vm: Vm, export: &Export, name: &str) {
        let interface = self.module.interface();
        if matches!(export, Export::Variable(_) | Export::Property(_))
            && std::ptr::eq(self.entries, &interface.exports)
            && let Some(Export::Namespace(entries)) = find_table(&interface.scopes, name)
            && let Some(hidden) = enum_of(self.module, name, entries)
        {
            let (module, path) = (&self.label, interface.types.spell(hidden).replace("::", "."));
            vm.warn_once(format!("{module}.{name} is a variable; the enum of that name is {module}.{path}"));
        }
    }

    /// A script may give the metatable to another table.
    fn is_own(&self, vm: Vm, table: Value) -> Result<bool> {
        Ok(matches!(Origin::of(vm, table)?, Some(Origin::Scope(scope)) if std::ptr::eq(*scope, self)))
    }

    /// Stores `value` for the export whose name is the second argument.
    fn settle(&self, vm: Vm, table: Value, export: &'static Export, value: Value) -> Result<()> {
        vm.raw_set(table, vm.value(2), value)?;
        if self.is_own(vm, table)? {
            self.settled.borrow_mut().insert(export);
        }
        Ok(())
    }

    fn push_export(&self, vm: Vm, Found { module, export }: Found, name: &str) -> Result<()> {
        let interface = module.interface();
        match export {
            Export::Functions(ids) => push_functions(vm, module, ids, &self.full_name(name)).map(drop),
            Export::Constant(model::Constant {
                value: Constant::Integer(value),
                enumeration: Some(id),
                keeps_type,
                ..
            }) => {
                if *keeps_type {
                    return vm.read_typed_enumerator(module.ctype(vm, *id), *value);
                }
                vm.note_enumerator_read(module.ctype(vm, *id), *value);
                vm.push(*value).map(drop)
            }
            Export::Constant(constant) => push_constant(vm, module, &constant.value),
            Export::Variable(id) => {
                self.global(vm, module, *id).and_then(|global| global.push(vm)).map_err(|fault| self.blame(vm, fault))
            }
            Export::Property(property) => vm.call(vm.callable(module, property.getter).push(vm)?, Some(1)),
            Export::Class(id) => vm.push(class::class_table(vm, Source { module, id: *id })?).map(drop),
            Export::Namespace(entries) => {
                let table = Scope::new(module, entries, name.to_owned()).push(vm)?;
                let Some(id) = enum_of(module, name, entries) else { return Ok(()) };
                vm.let_stand_for(table, vm.import_type(module, id));
                vm.push(table).and_then(|_| vm.pop_for_ever()).map(drop)
            }
            Export::Unavailable(remark) => {
                let (name, place) = (self.full_name(name), interface.describe_place(remark.place));
                Err(Fault::new(format!("{name} ({place}) is unavailable: {}", remark.message)))
            }
        }
    }

    #[inline]
    fn assign(&self, vm: Vm) -> Result<c_int> {
        let assigned = match vm.script().variables.get(self, vm.value(2)) {
            Some(global) => global.store(vm, 3),
            None => self.look_up_and_assign(vm),
        };
        assigned.map(|()| 0).map_err(|fault| self.blame(vm, fault))
    }

    #[inline(never)]
    fn look_up_and_assign(&self, vm: Vm) -> Result<()> {
        let (table, key) = (vm.value(1), vm.value(2));
        match self.find(vm, key.as_str().unwrap_or_default()) {
            Some(Found { module, export: Export::Variable(id) }) => self.global(vm, module, *id)?.store(vm, 3),
            Some(Found { module, export: Export::Property(property) }) => {
                property.setter.ok_or_else(read_only).and_then(|setter| {
                    let function = vm.callable(module, setter).push(vm)?;
                    vm.push(vm.value(3))?;
                    vm.call(function, Some(0))
                })
            }
            Some(Found { export: Export::Constant(constant), .. }) if constant.is_read_only => Err(read_only()),
            Some(Found { export, .. }) if table.is_table() => self.settle(vm, table, export, vm.value(3)),
            None if let Some(found) = key.as_str().and_then(|name| self.find_macro(name))
                && found.assign(vm, 3)? =>
            {
                Ok(())
            }
            _ if table.is_table() => vm.raw_set(table, key, vm.value(3)).and_then(|()| self.note_method(vm)),
            _ => Err(Fault::expected("a module", table)),
        }
    }

    /// A function that a script has put in a class's table is a method of its objects.
    fn note_method(&self, vm: Vm) -> Result<()> {
        let is_function = vm.value(3).kind() == ValueKind::Function && self.is_own(vm, vm.value(1))?;
        let record = self.ty(vm).and_then(|ty| ty.as_record());
        if let (Some(source), Some(record), Some(name), true) = (self.class, record, vm.value(2).as_str(), is_function)
        {
            members::note_assigned(vm, record, name, class::class_table(vm, source)?);
        }
        Ok(())
    }

    /// Walks a snapshot, which leaves out whatever cannot be read.
    fn pairs(&self, vm: Vm) -> Result<c_int> {
        let table = Some(vm.value(1))
            .filter(|table| table.is_table())
            .ok_or_else(|| Fault::expected("a module", vm.value(1)))?;
        let snapshot = vm.push_table(0, self.entries.len())?;
        for name in self.names().chain(self.macros().filter(|(_, found)| found.is_inert(vm)).map(|(name, _)| name)) {
            let key = vm.push(name)?;
            if vm.push_get(table, vm.value(key)).is_ok() {
                vm.raw_set(snapshot, vm.value(key), vm.peek())?;
            }
            vm.truncate(key - 1);
        }
        vm.for_each(table, |key, value| vm.raw_set(snapshot, key, value))?;
        vm.return_pairs(snapshot)
    }
}

/// The enum whose own table this is.
fn enum_of(module: &Module, name: &str, entries: &Namespace) -> Option<TypeId> {
    let Export::Constant(first) = entries.values().next()? else { return None };
    first.enumeration.filter(|id| module.interface().types.spell(*id).rsplit("::").next() == Some(name))
}

/// The outermost namespace or enum of this name, as the module has the names of all its namespaces.
fn find_table(scopes: &'static Namespace, name: &str) -> Option<&'static Export> {
    let mut level = vec![scopes];
    while !level.is_empty() {
        if let Some(found) = level.iter().filter_map(|it| it.get(name)).find(|it| matches!(it, Export::Namespace(_))) {
            return Some(found);
        }
        let inner = level.iter().flat_map(|table| table.values());
        level = inner.filter_map(|it| if let Export::Namespace(inner) = it { Some(inner) } else { None }).collect();
    }
    None
}

fn construct_array(vm: Vm, ty: Ty) -> Result<c_int> {
    let made = Scratch::lasting(vm).push_value(ty, (!vm.value(1).is_nil()).then_some(1));
    made.map(|_| 1).map_err(|fault| fault.context(ty.name()))
}

fn find_static(vm: Vm, ty: Ty, name: &str) -> Option<Found> {
    let record = ty.as_record().inspect(|record| record.complete(vm))?;
    let own = |source: Source| {
        Some(Found {
            module: source.module,
            export: source.class().and_then(|it| it.statics.get(name).or(it.enums.get(name)))?,
        })
    };
    let mut bases = record.bases(vm).iter().filter(|base| base.model.is_public);
    record.sources().into_iter().find_map(own).or_else(|| bases.find_map(|base| find_static(vm, base.ty, name)))
}

fn push_constant(vm: Vm, module: &'static Module, constant: &Constant) -> Result<()> {
    let value = match constant {
        Constant::Null => Immediate::Nil,
        Constant::Bool(flag) => Immediate::Boolean(*flag),
        Constant::Integer(integer) => Immediate::Integer(*integer),
        Constant::Float(float) => Immediate::Float(*float),
        Constant::Bytes(bytes) => return vm.push(&bytes[..]).map(drop),
        Constant::Pointer { address, ty } => match module.ctype(vm, *ty).as_pointer() {
            Some(pointer) => return vm.push_address(pointer, *address as usize),
            None => Immediate::Integer(*address as i64),
        },
    };
    vm.push(value).map(drop)
}
