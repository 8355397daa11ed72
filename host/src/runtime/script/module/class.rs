//! A class's table, which constructs objects when it is called.

use std::ffi::c_int;

use rhost_ffi::model::{Class, Namespace};

use super::Scope;
use super::functions::{apply_wrap, overloads};
use crate::runtime::calls::{Next, Overloads};
use crate::runtime::lua::{Fault, Registered, Result, Vm};
use crate::runtime::objects::{Handle, State, expects_sharing, lifecycle, share_at_once};
use crate::runtime::types::{Qualified, Source, Ty};
use crate::runtime::values::{Scratch, rank, without_conversions};

static NO_STATICS: Namespace = Namespace::new();

/// Made once, and kept for as long as the state.
pub(in crate::runtime::script) fn class_table(vm: Vm, source: Source) -> Result<Registered> {
    let ty = vm.import_record(source.module, source.id);
    let deferred = ty.as_record().filter(|_| source.class().is_some_and(|class| class.is_deferred));
    let source = deferred.inspect(|record| record.complete(vm)).map_or(source, |record| record.source());
    let (tables, key) = (&vm.script().class_tables, (std::ptr::from_ref(source.module), source.id));
    let known = tables.borrow().get(&key).copied();
    if let Some(table) = known {
        return Ok(table);
    }
    let (entries, label) =
        source.class().map_or((&NO_STATICS, &source.record().name), |class| (&class.statics, &class.name));
    Scope { class: Some(source), ..Scope::new(source.module, entries, label.clone()) }.push(vm)?;
    vm.let_stand_for(vm.peek(), Qualified { ty, is_const: false });
    let table = vm.pop_for_ever()?;
    tables.borrow_mut().insert(key, table);
    Ok(table)
}

/// Pushes the `__call` metamethod, whose first argument is the class's table.
pub(super) fn push_constructor(vm: Vm, source: Source, name: &str) -> Result<()> {
    let ids = source.class().map_or(&[][..], |class| &class.constructors);
    let ty = vm.import_record(source.module, source.id);
    let constructor = Constructor {
        class: source.class(),
        ty,
        expects_sharing: expects_sharing(vm, ty),
        declared: overloads(vm, source.module, ids, name),
        name: name.to_owned(),
    };
    if ids.iter().all(|id| source.module.interface().function(*id).wrap.is_none()) {
        if constructor.expects_sharing || constructor.class.is_some_and(|class| class.is_director) {
            return vm.push_function(move |vm| without_class(vm).and_then(|()| constructor.call(vm))).map(drop);
        }
        return vm
            .push_dispatcher(
                #[inline(always)]
                move |vm| {
                    without_class(vm)?;
                    constructor.start(vm)
                },
            )
            .map(drop);
    }
    vm.push_function(move |vm| constructor.call(vm))?;
    apply_wrap(vm, source.module, ids, name)?;
    let wrapped = vm.pop_for_ever()?;
    let call_wrapped = move |vm: Vm| without_class(vm).and_then(|()| vm.forward_to(wrapped, vm.top()));
    vm.push_function(call_wrapped).map(drop)
}

/// Drops the table that `__call` is given first.
#[inline(always)]
pub(super) fn without_class(vm: Vm) -> Result<()> {
    if vm.top() == 0 {
        return Err(Fault::expected("a class", vm.value(1)));
    }
    vm.remove(1);
    Ok(())
}

struct Constructor {
    class: Option<&'static Class>,
    ty: Ty,
    /// Its methods may count on `shared_from_this`.
    expects_sharing: bool,
    declared: Overloads,
    name: String,
}

impl Constructor {
    #[inline(always)]
    fn start(&self, vm: Vm) -> Result<Next> {
        let has_implicit = self.class.is_none_or(|class| class.has_implicit_constructors);
        match self.declared.candidates[..] {
            [only] if !has_implicit || vm.top() > 1 => Ok(Next::Call(only)),
            [] if has_implicit => self.construct_implicitly(vm).map(Next::Results),
            _ if let Some(known) = self.declared.recall(vm) => Ok(Next::Call(known)),
            _ => self.choose(vm, has_implicit),
        }
    }

    #[inline(never)]
    fn choose(&self, vm: Vm, has_implicit: bool) -> Result<Next> {
        if self.declared.candidates.is_empty() {
            return Err(self.refusal());
        }
        if has_implicit && vm.top() <= 1 && self.is_implicit(vm)? {
            return self.construct_implicitly(vm).map(Next::Results);
        }
        match self.declared.candidates[..] {
            [only] => {
                self.declared.remember_if_direct(vm, only)?;
                Ok(Next::Call(only))
            }
            _ => self.declared.pick(vm).map(Next::Call),
        }
    }

    fn call(&self, vm: Vm) -> Result<c_int> {
        let (class, results) = (self.class, self.start(vm)?.run(vm)?);
        let made = || Handle::of(vm.value(vm.top() - results + 1)).filter(|made| made.state() == State::Owned);
        if let Some(made) = class.filter(|class| class.is_director).and_then(|_| made()) {
            vm.calls().directors.attach_to_new(vm, made.object())?;
        }
        if let Some(made) = self.expects_sharing.then(made).flatten() {
            share_at_once(vm, made.object())?;
        }
        Ok(results)
    }

    /// A copy, or a table of fields, comes before a declared constructor that must convert its argument.
    fn is_implicit(&self, vm: Vm) -> Result<bool> {
        let is_direct = || Ok::<_, Fault>(vm.top() == 0 || without_conversions(vm, || rank(vm, self.ty, 1))?.is_some());
        Ok(!self.declared.takes_directly(vm)? && (is_direct()? || self.declared.choose(vm)?.is_none()))
    }

    fn refusal(&self) -> Fault {
        let reason =
            self.class.and_then(|class| class.no_constructor_reason.as_deref()).unwrap_or("it has no constructor");
        Fault::new(format!("{} cannot be constructed: {reason}", self.name))
    }

    #[inline(never)]
    fn construct_implicitly(&self, vm: Vm) -> Result<c_int> {
        if vm.top() == 0 {
            return self.construct_default(vm).map(|()| 1).map_err(|fault| fault.context(&self.name));
        }
        if vm.top() > 1 {
            return Err(Fault::new(format!(
                "{}: expected no argument or a table, got {} arguments",
                self.name,
                vm.top()
            )));
        }
        let made = Scratch::lasting(vm).push_value(self.ty, Some(1));
        made.map(|_| 1).map_err(|fault| fault.context(&self.name))
    }

    #[inline(always)]
    fn construct_default(&self, vm: Vm) -> Result<()> {
        let mould = vm.mould(self.ty)?;
        let memory = mould.allocate_zeroed(vm)?;
        lifecycle::construct(vm, self.ty, memory).inspect_err(|_| mould.discard(vm, memory))?;
        mould.push(vm, memory)
    }
}
