//! What objects keep after a call, on the evidence of their memory or on a hint. None of it needs an annotation, and
//! none of it destroys anything of Lua's.

use std::cell::Cell;

use rhost_ffi::model::{Role, Transfer};

use super::input::Input;
use super::{Callable, Parameter, Parameters};
use crate::runtime::lua::{Index, Result, Value, Vm};
use crate::runtime::objects::{Handle, Object, State, Weak};
use crate::runtime::types::{Container, Memory, Ty};
use crate::runtime::values::Scratch;

#[derive(Default)]
pub(super) struct Keeping {
    /// Whether there is anything below.
    pub is_needed: bool,
    /// The arguments that C could write pointers into.
    written: Box<[Index]>,
    /// Whether C gets more than one thing to point into.
    pub lends_several: bool,
    /// The polymorphic objects that a method may store.
    listeners: Box<[Listener]>,
    /// The pointers that a method of a standard container may store.
    elements: Box<[Index]>,
    empties_container: bool,
    /// The new object that the call gives, if it may have pointers.
    made: Option<Ty>,
    /// A method gives it by value.
    is_view: bool,
    is_method: bool,
    /// All that the call can keep is what C writes into those arguments.
    only_writes: bool,
    /// The one argument that C could write to, if the call can keep nothing else.
    sole: Option<Index>,
    /// The last type of that argument that had no pointers.
    pointerless: Cell<Option<Ty>>,
    /// Such an argument that held no borrowed element, and the version of the relations then.
    settled: Cell<Option<(Weak, u64)>>,
}

struct Listener {
    argument: Index,
    /// Tells this parameter from every other.
    number: u32,
    /// The last receiver and argument, and the version of the relations then.
    last: Cell<Option<(Weak, Memory, Weak, u64)>>,
}

/// A container of the standard library whose elements rhost cannot find.
fn is_closed_container(vm: Vm, ty: Ty) -> bool {
    let is_standard = ty.as_record().is_some_and(|record| record.definition().name.starts_with("std::"));
    is_standard && matches!(ty.container(vm), None | Some(Container::Map))
}

impl Keeping {
    pub fn new(vm: Vm, callable: &Callable, parameters: &'static Parameters) -> Keeping {
        let target =
            |parameter: &Parameter| parameter.ty.as_pointer().map(|pointer| (pointer.target, pointer.is_const));
        let is_given =
            |parameter: &&Parameter| parameter.argument.is_some() && parameter.model.transfer == Transfer::None;
        let given = || parameters.list.iter().filter(is_given);
        let is_written = |parameter: &&Parameter| {
            // A class may be the base of one that has pointers.
            let may_point = |ty: Ty| {
                let may_be_base = ty.as_record().is_some_and(|record| record.definition().is_dynamic);
                may_be_base || ty.holds_pointers(vm) || ty.holds_objects(vm)
            };
            target(parameter).is_some_and(|(ty, is_const)| !is_const && may_point(ty))
        };
        let constructed = parameters.list.iter().find(|parameter| parameter.model.role == Role::Construct);
        let is_method = callable.function.is_method && constructed.is_none();
        let receiver = parameters.list.first().filter(|_| is_method).and_then(target).filter(|(_, is_const)| !is_const);
        let others = || given().skip(is_method.into()).filter(|parameter| parameter.model.kept_by.is_none());
        let is_container = receiver.is_some_and(|(ty, _)| is_closed_container(vm, ty));

        let is_polymorphic = |parameter: &&Parameter| {
            target(parameter).and_then(|(ty, _)| ty.as_record()).is_some_and(|record| record.definition().is_dynamic)
        };
        let listener = |parameter: &Parameter| {
            let count = &vm.calls().parameter_count;
            Some(Listener {
                argument: parameter.argument?,
                number: count.replace(count.get() + 1),
                last: Cell::new(None),
            })
        };
        let copies = |parameter: &&Parameter| {
            let (own, is_assignment) =
                (constructed.map(|made| made.element), callable.function.name.ends_with("operator="));
            is_assignment
                || own
                    .zip(target(parameter))
                    .is_some_and(|(own, (ty, _))| std::ptr::eq(own, ty) && parameters.accepted == 1)
        };
        let may_listen = (receiver.is_some() || constructed.is_some()) && !is_container;
        let listeners = others().filter(|parameter| may_listen && is_polymorphic(parameter) && !copies(parameter));
        let is_pointer = |parameter: &&Parameter| {
            parameter
                .ty
                .as_pointer()
                .is_some_and(|pointer| !pointer.is_reference() || pointer.target.as_pointer().is_some())
        };
        let (result, is_value) = (&parameters.result, parameters.result.model.role == Role::Value);
        let made = constructed.map(|made| made.element).or(result.new_object(vm).filter(|_| is_value));
        let mut keeping = Keeping {
            is_needed: false,
            written: given().filter(is_written).filter_map(|parameter| parameter.argument).collect(),
            lends_several: parameters
                .list
                .iter()
                .filter(|other| other.ty.holds_pointers(vm) || other.ty.as_record().is_some())
                .count()
                > 1
                || parameters.is_open,
            listeners: listeners.filter_map(listener).collect(),
            elements: others()
                .filter(|parameter| is_container && is_pointer(parameter))
                .filter_map(|it| it.argument)
                .collect(),
            empties_container: is_container && callable.function.name.ends_with("::clear"),
            made: made.filter(|made| made.holds_pointers(vm)),
            is_view: is_method && made.is_some_and(|made| std::ptr::eq(made, result.ty)),
            is_method,
            ..Keeping::default()
        };
        if let ([only], None, [], false) =
            (&keeping.written[..], keeping.made, &keeping.elements[..], keeping.empties_container)
        {
            keeping.sole = Some(*only).filter(|only| keeping.listeners.is_empty() || is_method && *only == 1);
        }
        keeping.only_writes = keeping.made.is_none()
            && keeping.listeners.is_empty()
            && keeping.elements.is_empty()
            && !keeping.empties_container;
        keeping.is_needed =
            !(keeping.written.is_empty() && keeping.listeners.is_empty() && keeping.elements.is_empty())
                || keeping.empties_container
                || keeping.made.is_some();
        keeping
    }

    /// Whether there is nothing to do after a call whose arguments have no relations.
    pub fn is_idle_without_relations(&self) -> bool {
        self.sole.is_some() && self.listeners.is_empty() && !self.lends_several
    }

    /// Whether [`after_call`](Self::after_call) is sure to find nothing to do.
    #[inline(always)]
    pub fn is_idle(&self, vm: Vm) -> bool {
        let Some(sole) = self.sole else { return false };
        let Some(handle) = Handle::of(vm.value(sole)) else { return self.listeners.is_empty() };
        let is_pointerless = self.pointerless.get().is_some_and(|ty| std::ptr::eq(ty, handle.view.ty));
        match handle.object().has_relations() || !self.listeners.is_empty() {
            false => is_pointerless || !self.lends_several,
            true => is_pointerless && self.is_as_it_was(vm, handle.object().weak(), handle.view.address),
        }
    }

    /// The same, as far as can be told with no call.
    #[inline(always)]
    pub fn is_plainly_idle(&self, vm: Vm) -> bool {
        let Some(handle) = self.sole.and_then(|sole| Handle::of(vm.value(sole))) else { return false };
        self.pointerless.get().is_some_and(|ty| std::ptr::eq(ty, handle.view.ty))
            && self.only_writes
            && handle.is_surely_alone()
    }

    /// The same, for a call that can only have left pointers in the new object `made`.
    #[inline(always)]
    pub fn made_keeps_nothing(&self, made: Value) -> bool {
        let is_all = self.written.is_empty() && self.listeners.is_empty() && self.elements.is_empty() && !self.is_view;
        is_all
            && self
                .made
                .zip(Handle::of(made))
                .is_some_and(|(ty, it)| std::ptr::eq(ty, it.view.ty) && it.points_nowhere())
    }

    /// The same by a look at their pointers, for a call with this many arguments and no temporaries.
    #[inline(never)]
    pub fn finds_nothing(&self, vm: Vm, arguments: Index) -> bool {
        let is_unchanged = |handle: Handle| {
            let object = handle.object();
            !object.has_relations() && (object.state() != State::Owned || handle.is_as_searched(arguments))
        };
        if self.pointerless.get().is_none() {
            self.note_if_pointerless(vm);
        }
        let are_unchanged = || self.written.iter().all(|index| Handle::of(vm.value(*index)).is_none_or(is_unchanged));
        self.is_idle(vm) || self.only_writes && are_unchanged()
    }

    #[inline(never)]
    fn is_as_it_was(&self, vm: Vm, keeper: Weak, this: Memory) -> bool {
        let version = vm.relations_version();
        let is_kept = |listener: &Listener| {
            let argument = Object::of(vm.value(listener.argument));
            argument.is_some_and(|argument| listener.last.get() == Some((keeper, this, argument.weak(), version)))
        };
        self.settled.get() == Some((keeper, version)) && self.listeners.iter().all(is_kept)
    }

    #[inline(always)]
    fn note_if_pointerless(&self, vm: Vm) -> Option<Object> {
        let handle = Handle::of(vm.value(self.sole?)).filter(|handle| !handle.elements(vm).0.holds_pointers(vm))?;
        self.pointerless.set(Some(handle.view.ty));
        Some(handle.object())
    }

    fn note_if_settled(&self, vm: Vm) {
        if let Some(object) = self.note_if_pointerless(vm) {
            let is_settled = object.has_relations() && !object.has_borrowed_elements();
            self.settled.set(is_settled.then(|| (object.weak(), vm.relations_version())));
        }
    }

    /// Whether an object may come to point into the temporaries of the call that is about to be made.
    #[inline]
    pub fn may_keep_temporaries(&self, vm: Vm) -> bool {
        self.made.is_some() || self.written.iter().any(|index| self.holder(vm, *index).is_some())
    }

    /// The argument, if C may have changed what it should keep.
    #[inline(always)]
    fn holder(&self, vm: Vm, index: Index) -> Option<Handle> {
        let handle = Handle::of(vm.value(index))?;
        let may_have_changed = self.lends_several || handle.object().has_relations();
        (may_have_changed && handle.elements(vm).0.holds_pointers(vm) && handle.object().state() == State::Owned)
            .then_some(handle)
    }

    /// The call's `arguments` are at the bottom of the stack, and `made` is its first result, if it has any.
    /// `scratch` has its temporaries, and `frame` the stand-ins of its `inputs`.
    #[inline(never)]
    pub fn after_call(
        &self,
        callable: &'static Callable,
        scratch: Option<&Scratch>,
        (inputs, frame): (&[Input], Memory),
        arguments: Index,
        made: Value,
    ) -> Result<()> {
        let vm = made.vm;
        self.note_if_settled(vm);
        if self.made.is_some() || self.written.iter().any(|index| self.holder(vm, *index).is_some()) {
            let own = Scratch::new(vm);
            let scratch = scratch.unwrap_or(&own);
            for (ty, place) in inputs.iter().filter_map(|input| input.step.stand_in()) {
                scratch.note_stand_in(ty, frame.at(place));
            }
            self.follow_pointers(scratch, arguments, made)?;
        }
        for object in
            self.written.iter().filter_map(|index| Object::of(vm.value(*index))).filter(|it| it.has_relations())
        {
            object.release_departed(callable.cause())?;
        }
        if self.listeners.is_empty() && self.elements.is_empty() && !self.empties_container {
            return Ok(());
        }
        let keeper = Handle::of(if self.is_method { vm.value(1) } else { made });
        keeper.filter(|keeper| !keeper.is_released()).map_or(Ok(()), |keeper| self.take_hints(keeper))
    }

    fn follow_pointers(&self, scratch: &Scratch, arguments: Index, made: Value) -> Result<()> {
        let vm = made.vm;
        let holders = || self.written.iter().filter_map(|index| self.holder(vm, *index));
        holders().try_for_each(|holder| scratch.keep_left_in(holder, arguments))?;
        if let Some(ty) = self.made {
            scratch.keep_in_new(made, ty, arguments)?;
            let receiver = Object::of(vm.value(1)).filter(|_| self.is_view);
            let is_new = |view: &Object| view.state() == State::Owned && std::ptr::eq(view.view().ty, ty);
            if let Some((view, receiver)) = Object::of(made).filter(is_new).zip(receiver) {
                view.follow(receiver)?;
            }
        }
        holders().filter(|holder| !holder.object().has_relations()).for_each(Handle::note_searched);
        holders().try_for_each(|holder| holder.object().let_go_of_removed(0))
    }

    fn take_hints(&self, keeper: Handle) -> Result<()> {
        let (vm, this, keeper) = (keeper.object().value.vm, keeper.view.address, keeper.object());
        for listener in &self.listeners {
            let argument = Object::of(vm.value(listener.argument)).filter(|argument| !argument.is(keeper));
            let now = |argument: Object| (keeper.weak(), this, argument.weak(), vm.relations_version());
            if argument.is_some_and(|it| listener.last.get() == Some(now(it))) {
                continue;
            }
            keeper.keep_argument(this, listener.number, argument)?;
            // Then there is an edge between the two, so neither record can be used again unnoticed.
            let is_edge = |argument: &Object| argument.state() == State::Owned && keeper.state() == State::Owned;
            listener.last.set(argument.filter(is_edge).map(now));
        }
        if self.empties_container {
            keeper.drop_elements()?;
        }
        self.elements
            .iter()
            .filter_map(|index| Object::of(vm.value(*index)))
            .try_for_each(|element| keeper.keep_element(element))
    }
}
