//! `rhost.type`: a type as a value.

use std::cell::RefCell;
use std::ffi::c_int;

use rhost_ffi::model::Usage;
use rustc_hash::FxHashMap;

use super::{give, memory, type_argument};
use crate::runtime::lua::{Fault, Immediate, Registered, Result, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::script::module::class_table;
use crate::runtime::types::{CType, Face, Kind, Qualified, Ty};
use crate::runtime::values::{self, Scratch, rank};

/// One table for each type, so that they compare as the types do.
#[derive(Default)]
pub(in crate::runtime::script) struct TypeValues(RefCell<FxHashMap<(*const CType, bool), Registered>>);

/// `type(T)`
pub(super) fn type_value(vm: Vm) -> Result<c_int> {
    let qualified @ Qualified { ty, is_const } = type_argument(vm, 1)?;
    let (tables, key) = (&vm.script().type_values.0, (std::ptr::from_ref(ty), is_const));
    let known = tables.borrow().get(&key).copied();
    if let Some(table) = known {
        return give(vm, table);
    }
    let (table, metatable) = (vm.push_table(0, 0)?, vm.push_table(0, 4)?);
    let name = format!("{}{}", if is_const { "const " } else { "" }, ty.name());
    vm.raw_set(metatable, "__name", "rhost.type")?;
    vm.set_function(metatable, "__tostring", move |vm| give(vm, &*name))?;
    vm.set_function(metatable, "__call", move |vm| construct(vm, ty))?;
    if ty.as_record().is_some() {
        vm.set_function(metatable, "__index", move |vm| static_member(vm, ty))?;
    }
    vm.set_metatable(table, metatable)?;
    vm.pop();
    vm.let_stand_for(table, qualified);
    let table = vm.pop_for_ever()?;
    tables.borrow_mut().insert(key, table);
    give(vm, table)
}

fn static_member(vm: Vm, ty: Ty) -> Result<c_int> {
    let Some(record) = ty.as_record() else { return Ok(0) };
    let class = vm.value(vm.push(class_table(vm, record.source())?)?);
    vm.push_get(class, vm.value(2)).map(|_| 1)
}

/// C++'s `T(...)`. The type's own table is the first argument.
fn construct(vm: Vm, ty: Ty) -> Result<c_int> {
    if vm.type_behind(vm.value(1)).is_none() {
        return Err(Fault::expected("a type", vm.value(1)));
    }
    let is_object = Handle::of(vm.value(2)).is_some_and(|handle| handle.view.ty.as_record().is_some());
    let is_value = ty.as_record().is_none() || values::is_lua_value(vm, ty);
    if is_object && is_value && vm.top() == 2 && values::convert_in_place(ty, vm.value(2), true)? {
        return values::push(vm, ty, Scratch::new(vm).temporary(ty, 2)?).map(|()| 1);
    }
    let Some(record) = ty.as_record() else { return convert(vm, ty).map_err(|fault| fault.context(ty.name())) };
    record.complete(vm);
    let (source, name) = (record.source(), ty.name());
    if record.class().is_some_and(|class| class.is_defined || !class.constructors.is_empty()) {
        let class = class_table(vm, source)?;
        vm.remove(1);
        return vm.forward_to(class, vm.top());
    }
    if vm.top() == 1 || vm.top() == 2 && rank(vm, ty, 2)?.is_some() || !source.module.interface().is_cxx {
        return memory::new(vm).map_err(|fault| fault.context(name));
    }
    vm.remove(1);
    vm.improvise(source.module, Usage::Call(name.clone()), &name).call(vm)
}

fn convert(vm: Vm, ty: Ty) -> Result<c_int> {
    let value = vm.value(2);
    let class = Handle::of(value).and_then(|handle| handle.view.ty.as_record()).map(|record| record.source());
    match (&ty.kind, value.as_number()) {
        _ if vm.top() > 2 => Err(Fault::new(format!("expected one argument, got {}", vm.top() - 1))),
        _ if vm.top() == 1 => values::push(vm, ty, Scratch::new(vm).allocate(ty, 1)?).map(|()| 1),
        (Kind::Integer(integer), Some(number)) if integer.face == Face::Boolean => {
            give(vm, Immediate::Boolean(number != 0.0))
        }
        (Kind::Integer(_), Some(number)) if value.as_float().is_some() => {
            vm.push(Immediate::Float(number.trunc()))?;
            vm.replace(2);
            memory::cast(vm)
        }
        (Kind::Integer(_) | Kind::Float(_), _) if let Some(class) = class.filter(|it| it.module.interface().is_cxx) => {
            vm.remove(1);
            vm.improvise(class.module, Usage::Code(format!("static_cast<{}>($0)", ty.name())), "conversion").call(vm)
        }
        _ => memory::cast(vm),
    }
}
