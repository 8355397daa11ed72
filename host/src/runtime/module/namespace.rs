//! The table for a module, a namespace or a class.
//!
//! It starts empty. A function, class or constant is bound on first use and then stored in it, so that later uses cost
//! nothing; a variable is never stored, so that every use reaches C.

use std::cell::RefCell;
use std::ffi::c_int;

use rhost_ffi::model::{Export, Namespace, Value as Constant, Variable};
use rustc_hash::FxHashSet;

use super::functions::push_functions;
use super::{Module, Origin, class};
use crate::runtime::convert;
use crate::runtime::fault::{Fault, Result};
use crate::runtime::lua::{Index, Value};
use crate::runtime::object::View;
use crate::runtime::state::Vm;
use crate::runtime::types::{Accessor, Kind, Source, Ty};

pub(crate) struct Scope {
    pub module: &'static Module,
    pub entries: &'static Namespace,
    pub label: String,
    pub class: Option<Source>,
    /// What a module has displaced. A table, such as Lua's own `math` for `math.h`, answers for other names; a function,
    /// such as `assert`, for calls.
    pub displaced: Option<Value>,
    /// The exports that have been stored in the table or assigned to. If one is missing there, the script removed it.
    pub settled: RefCell<FxHashSet<*const Export>>,
}

/// An export, with the module that has it: a class inherits its bases' static members.
#[derive(Clone, Copy)]
struct Found {
    module: &'static Module,
    export: &'static Export,
}

impl Scope {
    pub(super) fn new(module: &'static Module, entries: &'static Namespace, label: String) -> Scope {
        Scope { module, entries, label, class: None, displaced: None, settled: RefCell::default() }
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
            match function.as_light_c_function() {
                Some(original) => vm.push_detour(original, |vm| class::without_class(vm).map(|()| None))?,
                None => vm.push_function(move |vm| {
                    class::without_class(vm).and_then(|()| vm.call_with_arguments(function))
                })?,
            };
            vm.pop_into_field(metatable, "__call")?;
        }
        vm.set_metatable(vm.top() - 1, metatable)?;
        vm.pop();
        Origin::Scope(scope).attach(vm, table).map(|()| table)
    }

    fn displaced_function(&self, vm: Vm) -> Result<Option<Value>> {
        let Some(displaced) = self.displaced else { return Ok(None) };
        match Origin::of(vm, displaced)? {
            Some(Origin::Scope(earlier)) => earlier.displaced_function(vm),
            _ => Ok(Some(displaced).filter(|displaced| !displaced.is_table())),
        }
    }

    /// The type, for a class.
    pub fn ty(&self, vm: Vm) -> Option<Ty> {
        self.class.map(|source| vm.import_record(source.module, source.id))
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.entries.keys().map(String::as_str)
    }

    fn find(&self, vm: Vm, name: &str) -> Option<Found> {
        match self.entries.get(name) {
            Some(export) => Some(Found { module: self.module, export }),
            None => find_static(vm, self.ty(vm)?, name),
        }
    }

    fn full_name(&self, name: &str) -> String {
        if self.class.is_some() { format!("{}.{name}", self.label) } else { name.to_owned() }
    }

    fn index(&self, vm: Vm) -> Result<c_int> {
        let (table, key) = (vm.value(1), vm.value(2));
        let Some((name, found)) = key.as_str().and_then(|name| Some((name, self.find(vm, name)?))) else {
            if let Some(displaced) = self.displaced.filter(|displaced| displaced.is_table()) {
                return vm.push_get(displaced, key).map(|_| 1);
            }
            // `Class.method(object)`, as in Lua's own classes.
            let member = self.ty(vm).and_then(|ty| ty.as_record()).map_or(Ok(None), |record| record.member(vm, key))?;
            return vm.push(if let Some(Accessor::Method(method)) = member { *method } else { Value::NIL }).map(|_| 1);
        };
        if self.settled.borrow().contains(&std::ptr::from_ref(found.export)) && self.is_own(vm, table)? {
            return vm.push(Value::NIL).map(|_| 1);
        }
        self.push_export(vm, found, name)?;
        let is_variable = match found.export {
            Export::Constant(constant) => constant.is_read_only,
            export => matches!(export, Export::Variable(_) | Export::Property(_)),
        };
        if table.is_table() && !is_variable {
            self.settle(vm, table, found.export, vm.peek())?;
        }
        Ok(1)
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
            Export::Functions(ids) => push_functions(vm, module, ids, &self.full_name(name)),
            Export::Constant(constant) => push_constant(vm, module, &constant.value),
            Export::Variable(id) => {
                push_variable(vm, module, interface.variable(*id)).map_err(|fault| fault.context(self.full_name(name)))
            }
            Export::Property(property) => vm.call(module.callable(vm, property.getter).push(vm)?, Some(1)),
            Export::Class(id) => vm.push(class::class_table(vm, Source { module, id: *id })?).map(drop),
            Export::Namespace(entries) => Scope::new(module, entries, name.to_owned()).push(vm).map(drop),
            Export::Unavailable(remark) => {
                let (name, place) = (self.full_name(name), interface.describe_place(remark.place));
                Err(Fault::new(format!("{name} ({place}) is unavailable: {}", remark.message)))
            }
        }
    }

    fn assign(&self, vm: Vm) -> Result<c_int> {
        let (table, key) = (vm.value(1), vm.value(2));
        let name = key.as_str().unwrap_or_default();
        let assigned = match self.find(vm, name) {
            Some(Found { module, export: Export::Variable(id) }) => {
                store_variable(vm, module, module.interface().variable(*id), 3)
            }
            Some(Found { module, export: Export::Property(property) }) => {
                property.setter.ok_or_else(read_only).and_then(|setter| {
                    let function = module.callable(vm, setter).push(vm)?;
                    vm.push(vm.value(3))?;
                    vm.call(function, Some(0))
                })
            }
            Some(Found { export: Export::Constant(constant), .. }) if constant.is_read_only => Err(read_only()),
            Some(Found { export, .. }) if table.is_table() => self.settle(vm, table, export, vm.value(3)),
            _ if table.is_table() => vm.raw_set(table, key, vm.value(3)),
            _ => Err(Fault::expected("a module", table)),
        };
        assigned.map(|()| 0).map_err(|fault| fault.context(self.full_name(name)))
    }

    /// Walks a snapshot, which leaves out whatever cannot be read.
    fn pairs(&self, vm: Vm) -> Result<c_int> {
        let table = Some(vm.value(1))
            .filter(|table| table.is_table())
            .ok_or_else(|| Fault::expected("a module", vm.value(1)))?;
        let snapshot = vm.push_table(0, self.entries.len())?;
        for name in self.names() {
            let key = vm.push_str(name)?;
            if vm.push_get(table, vm.value(key)).is_ok() {
                vm.raw_set(snapshot, vm.value(key), vm.peek())?;
            }
            vm.truncate(key - 1);
        }
        vm.for_each(table, |key, value| vm.raw_set(snapshot, vm.value(key), vm.value(value)))?;
        vm.return_pairs(snapshot)
    }
}

fn find_static(vm: Vm, ty: Ty, name: &str) -> Option<Found> {
    let record = ty.as_record()?;
    let own = |source: Source| Some(Found { module: source.module, export: source.class()?.statics.get(name)? });
    let mut bases = record.bases(vm).iter().filter(|base| base.model.is_public);
    record.sources().into_iter().find_map(own).or_else(|| bases.find_map(|base| find_static(vm, base.ty, name)))
}

fn push_constant(vm: Vm, module: &'static Module, constant: &Constant) -> Result<()> {
    let value = match constant {
        Constant::Null => Value::NIL,
        Constant::Bool(flag) => Value::boolean(*flag),
        Constant::Integer(integer) => Value::integer(*integer),
        Constant::Float(float) => Value::float(*float),
        Constant::Bytes(bytes) => return vm.push_bytes(bytes).map(drop),
        Constant::Pointer { address, ty } => match module.ctype(vm, *ty).as_pointer() {
            Some(pointer) => return vm.push_address(pointer, *address as usize),
            None => Value::integer(*address as i64),
        },
    };
    vm.push(value).map(drop)
}

fn read_only() -> Fault {
    Fault::new("this variable is read-only")
}

fn variable_place(vm: Vm, module: &'static Module, variable: &'static Variable) -> Result<View> {
    let address =
        module.locate(vm, &variable.address).map_err(|reason| format!("this variable is unavailable: {reason}"))?;
    let qualified = vm.import_type(module, variable.ty);
    let ty = vm.formed_type(qualified.ty, variable.form);
    let room = ty.known_layout().map(|layout| layout.size as usize).filter(|size| *size > 0);
    Ok(View { is_const: qualified.is_const, is_part: true, ..View::new(address, ty).with_room(room) })
}

fn push_variable(vm: Vm, module: &'static Module, variable: &'static Variable) -> Result<()> {
    let place = variable_place(vm, module, variable)?;
    if !matches!(place.ty.kind, Kind::Record(_) | Kind::Array(_)) {
        return convert::push_member(vm, place, vm.runtime.anchored().globals);
    }
    // A global array keeps what is stored in it as a global pointer does; a struct belongs to C.
    let is_array = matches!(place.ty.kind, Kind::Array(_));
    let owner = if is_array { vm.runtime.anchored().globals } else { vm.push_borrowed(place)? };
    convert::push_member(vm, place, owner)?;
    vm.collapse(vm.top() - Index::from(!is_array));
    Ok(())
}

fn store_variable(vm: Vm, module: &'static Module, variable: &'static Variable, index: Index) -> Result<()> {
    let place = variable_place(vm, module, variable)?;
    if variable.is_immutable || place.is_const {
        return Err(read_only());
    }
    match place.ty.as_pointer().filter(|pointer| pointer.is_reference()) {
        Some(reference) if reference.is_const => Err(read_only()),
        Some(reference) => {
            convert::store(vm, reference.target, index, place.address.read(), vm.runtime.anchored().globals)
        }
        None => convert::store(vm, place.ty, index, place.address, vm.runtime.anchored().globals),
    }
}
