//! A class's table, which constructs objects when it is called.

use std::ffi::c_int;

use rhost_ffi::model::{Class, Namespace};

use super::Scope;
use super::functions::{apply_wrap, overloads};
use crate::runtime::call::Overloads;
use crate::runtime::convert::Scratch;
use crate::runtime::cxx::share_if_expected;
use crate::runtime::fault::{Fault, Result};
use crate::runtime::lua::Value;
use crate::runtime::object::{Handle, State};
use crate::runtime::state::Vm;
use crate::runtime::types::{Source, Ty};

static NO_STATICS: Namespace = Namespace::new();

/// Made once, and kept for as long as the state.
pub(crate) fn class_table(vm: Vm, source: Source) -> Result<Value> {
    let known = source.module.class_tables.borrow().get(&source.id).copied();
    if let Some(table) = known {
        return Ok(table);
    }
    let (entries, label) =
        source.class().map_or((&NO_STATICS, &source.record().name), |class| (&class.statics, &class.name));
    Scope { class: Some(source), ..Scope::new(source.module, entries, label.clone()) }.push(vm)?;
    let table = vm.pop_for_ever()?;
    source.module.class_tables.borrow_mut().insert(source.id, table);
    Ok(table)
}

/// Pushes the `__call` metamethod, whose first argument is the class's table.
pub(super) fn push_constructor(vm: Vm, source: Source, name: &str) -> Result<()> {
    let ids = source.class().map_or(&[][..], |class| &class.constructors);
    let constructor = Constructor {
        class: source.class(),
        ty: vm.import_record(source.module, source.id),
        declared: overloads(vm, source.module, ids, name),
        name: name.to_owned(),
    };
    if ids.iter().all(|id| source.module.interface().function(*id).wrap.is_none()) {
        return vm.push_function(move |vm| without_class(vm).and_then(|()| constructor.call(vm))).map(drop);
    }
    vm.push_function(move |vm| constructor.call(vm))?;
    apply_wrap(vm, source.module, ids, name)?;
    let wrapped = vm.pop_for_ever()?;
    let call_wrapped = move |vm: Vm| without_class(vm).and_then(|()| vm.call_with_arguments(wrapped));
    vm.push_function(call_wrapped).map(drop)
}

/// Drops the table that `__call` is given first.
pub(super) fn without_class(vm: Vm) -> Result<()> {
    if vm.top() == 0 {
        return Err(Fault::expected("a class", Value::NIL));
    }
    vm.remove(1);
    Ok(())
}

struct Constructor {
    class: Option<&'static Class>,
    ty: Ty,
    declared: Overloads,
    name: String,
}

impl Constructor {
    fn call(&self, vm: Vm) -> Result<c_int> {
        let class = self.class;
        let has_implicit = class.is_none_or(|class| class.has_implicit_constructors);
        let results = match (self.declared.0.is_empty(), has_implicit) {
            (true, false) => return Err(self.refusal()),
            (true, true) => self.construct_implicitly(vm)?,
            (false, true) if vm.top() <= 1 && self.declared.choose(vm)?.is_none() => self.construct_implicitly(vm)?,
            (false, _) => self.declared.call(vm)?,
        };
        let made = Handle::of(vm.value(vm.top() - results + 1)).filter(|made| made.state() == State::Owned);
        if let Some(made) = made.filter(|_| class.is_some_and(|class| class.is_director)) {
            vm.runtime.directors.attach(vm, made.object())?;
        }
        made.map_or(Ok(()), |made| share_if_expected(vm, made.object()))?;
        Ok(results)
    }

    fn refusal(&self) -> Fault {
        let reason =
            self.class.and_then(|class| class.no_constructor_reason.as_deref()).unwrap_or("it has no constructor");
        Fault::new(format!("{} cannot be constructed: {reason}", self.name))
    }

    fn construct_implicitly(&self, vm: Vm) -> Result<c_int> {
        if vm.top() > 1 {
            return Err(Fault::new(format!(
                "{}: expected no argument or a table, got {} arguments",
                self.name,
                vm.top()
            )));
        }
        let made = Scratch::lasting(vm).push_value(self.ty, (vm.top() == 1).then_some(1));
        made.map(|_| 1).map_err(|fault| fault.context(&self.name))
    }
}
