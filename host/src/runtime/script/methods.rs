//! C's methods: `cr:fill()` for `cairo_fill(cr)`.

use std::cell::RefCell;

use rhost_ffi::model::{Export, RecordId};
use rustc_hash::FxHashMap;

use super::members::{Accessor, Method};
use super::module;
use crate::runtime::lua::{Result, Vm};
use crate::runtime::types::{self, Module, Ty};

/// By method name: each record that has one, and the export that it is.
type Index = FxHashMap<&'static str, Vec<(RecordId, &'static str)>>;

#[derive(Default)]
pub(super) struct Methods {
    /// Made when a script first asks an object for what it lacks.
    indexes: RefCell<FxHashMap<*const Module, &'static Index>>,
    bound: RefCell<FxHashMap<*const Export, &'static Accessor>>,
}

fn index_of(vm: Vm, module: &'static Module) -> &'static Index {
    vm.script().methods.indexes.borrow_mut().entry(module).or_insert_with(|| {
        let mut index = Index::default();
        for (record, methods) in module.interface().methods() {
            methods.into_iter().for_each(|(name, (export, _))| index.entry(name).or_default().push((record, export)));
        }
        vm.runtime.keep(index)
    })
}

/// How far a `ty` is from the record that a method takes.
fn steps(vm: Vm, ty: Ty, module: &'static Module, record: RecordId) -> Option<u32> {
    let taken = vm.import_record(module, record);
    types::distance(vm, ty, taken).or_else(|| types::steps_to_start(vm, ty, taken))
}

/// The type's own comes first, then that of the nearest type which it starts with.
pub(super) fn find(vm: Vm, ty: Ty, name: &str) -> Result<Option<&'static Accessor>> {
    let candidates = vm.types().modules().into_iter().rev().flat_map(|module| {
        let named = index_of(vm, module).get(name).into_iter().flatten();
        named.filter_map(move |&(record, export)| Some((steps(vm, ty, module, record)?, module, export)))
    });
    let Some((_, module, name)) = candidates.min_by_key(|&(steps, ..)| steps) else { return Ok(None) };
    let Some(export @ Export::Functions(ids)) = module.interface().exports.get(name) else { return Ok(None) };
    let (bound, key) = (&vm.script().methods.bound, std::ptr::from_ref(export));
    if let Some(method) = bound.borrow().get(&key) {
        return Ok(Some(method));
    }
    let overloads = module::push_functions(vm, module, ids, name)?;
    let method = vm.runtime.keep(Accessor::Method(Method { function: vm.pop_for_ever()?, overloads }));
    bound.borrow_mut().insert(key, method);
    Ok(Some(method))
}

/// For completion and suggestions.
pub(crate) fn names(vm: Vm, ty: Ty) -> Vec<&'static str> {
    let of_module = |module| {
        let is_fit =
            move |(_, takers): &(_, &Vec<(RecordId, _)>)| takers.iter().any(|it| steps(vm, ty, module, it.0).is_some());
        index_of(vm, module).iter().filter(is_fit).map(|(name, _)| *name)
    };
    vm.types().modules().into_iter().flat_map(of_module).collect()
}
