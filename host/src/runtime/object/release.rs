//! Changes of ownership, and the end of an object.

use std::ffi::c_int;
use std::fmt;

use rustc_hash::FxHashSet;

use super::links::{Bond, Link};
use super::{Disposal, Handle, Object, Pin, State, View};
use crate::runtime::call::Callable;
use crate::runtime::fault::{Fault, Result};
use crate::runtime::lua::Value;
use crate::runtime::memory::Memory;
use crate::runtime::state::Vm;

/// What released an object.
#[derive(Clone, Copy)]
pub(crate) enum Cause {
    Collector,
    Scope,
    Free,
    Closing,
    Call(&'static Callable),
    /// Moved into a `unique_ptr` that outlives the statement.
    Moved,
    /// The `unique_ptr` that it was read from was given another object.
    Reset,
    /// A director that C++ deleted.
    Deleted,
}

impl fmt::Display for Cause {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Cause::Collector => "the garbage collector",
            Cause::Scope => "the end of its <close> variable's scope",
            Cause::Free => "rhost.free",
            Cause::Closing => "the closing of the Lua state",
            Cause::Call(callable) => callable.name(),
            Cause::Moved => "a move into a unique_ptr",
            Cause::Reset => "an assignment to its unique_ptr",
            Cause::Deleted => "its C++ destructor",
        })
    }
}

/// Keys in a root's table of kept values.
const SCRIPT_DESTRUCTOR: i64 = 1;
const SCRIPT_HANDLE: i64 = 2;

impl Object {
    /// What must be released before this, in order. They are pinned, as destructors may run the collector.
    fn dependents(&'static self) -> Vec<Pin> {
        let direct = |object: &Object| {
            let users = object.users().into_iter().filter(|link| matches!(link.bond, Bond::Needs | Bond::Keeps));
            let adopted = object.uses().into_iter().filter(|link| matches!(link.bond, Bond::Adopted(_)));
            let mut found: Vec<_> = users.map(|link| link.user).chain(adopted.map(|link| link.used)).collect();
            found.sort_by_key(|object| object.serial);
            found
        };
        let mut order = Vec::new();
        let mut seen = FxHashSet::from_iter([std::ptr::from_ref(self)]);
        let mut path = vec![(self, direct(self))];
        while let Some((object, remaining)) = path.last_mut() {
            match remaining.pop() {
                Some(next) if seen.insert(next) => path.push((next, direct(next))),
                Some(_) => {}
                None => {
                    order.extend((!object.is(self)).then(|| object.pin()));
                    path.pop();
                }
            }
        }
        order
    }

    /// Whether a running call has this object, or one that would go with it.
    /// The asker has `own_pins` pins on it.
    fn is_in_use(&'static self, own_pins: u32) -> bool {
        self.pins.get() > own_pins
            || self.has_links() && self.dependents().iter().any(|pin| pin.object().pins.get() > 1)
    }

    /// Fails unless a script may end this object now.
    #[inline]
    pub fn check_releasable(&'static self, own_pins: u32) -> Result<()> {
        if self.pins.get() <= own_pins && !self.has_links() { Ok(()) } else { self.check_links(own_pins) }
    }

    /// Also fails if a running call could reach it through the pointers that the script stored in an argument.
    pub fn check_freeable(&'static self) -> Result<()> {
        self.check_releasable(0)?;
        if !self.has_links() {
            return Ok(());
        }
        let (mut pending, mut seen) = (vec![self], FxHashSet::default());
        while let Some(object) = pending.pop() {
            if object.pins.get() > 0 {
                let (name, holder) = (self.handle.type_name(), object.handle.type_name());
                return Err(format!(
                    "this {name} cannot be released while a running call has a {holder} that leads to it"
                )
                .into());
            }
            let holders = object.users().into_iter().filter(|link| matches!(link.bond, Bond::Field(_)));
            pending.extend(holders.map(|link| link.user).filter(|holder| seen.insert(std::ptr::from_ref(*holder))));
        }
        Ok(())
    }

    fn check_links(&'static self, own_pins: u32) -> Result<()> {
        let name = self.handle.type_name();
        if self.is_in_use(own_pins) {
            return Err(format!("this {name} cannot be released while a call that received it is running").into());
        }
        let going = self.dependents();
        let needs_it =
            |keeper: &Object| self.users().iter().any(|link| link.bond == Bond::Needs && link.user.is(keeper));
        let keeper_of = |object: &Object| {
            let mut keepers = object.users().into_iter().filter(|link| link.bond == Bond::Keeps);
            keepers.find(|link| !link.user.is(self) && !needs_it(link.user))
        };
        match keeper_of(self).or_else(|| going.iter().find_map(|pin| keeper_of(pin.object()))) {
            Some(Link { user, .. }) => {
                Err(format!("this {name} cannot be released while a {} keeps it", user.handle.type_name()).into())
            }
            None => Ok(()),
        }
    }

    /// Releases the dependents, then the object, destroying those that Lua owns. Reports the first failure.
    #[inline]
    pub fn release(&'static self, vm: Vm, cause: Cause) -> Result<()> {
        let pin = self.pin();
        let outcome = self.release_dependents(vm, cause).and(self.destroy(vm, cause));
        drop(pin);
        if matches!(cause, Cause::Free | Cause::Scope) {
            self.skip_finalizer(vm);
        }
        outcome
    }

    /// For when there is no script to tell.
    #[inline]
    fn release_or_warn(&'static self, vm: Vm, cause: Cause) {
        let top = vm.top();
        if let Err(fault) = self.release(vm, cause) {
            vm.warn_once(format!("a {} was not destroyed: {}", self.handle.type_name(), fault.text(vm)));
        }
        vm.truncate(top);
    }

    #[inline]
    fn release_dependents(&'static self, vm: Vm, cause: Cause) -> Result<()> {
        if !self.has_links() {
            return Ok(());
        }
        self.dependents().iter().map(|pin| pin.object().destroy(vm, cause)).fold(Ok(()), Result::and)
    }

    #[inline]
    fn destroy(&'static self, vm: Vm, cause: Cause) -> Result<()> {
        let disposal = self.disposal().filter(|_| self.state() == State::Owned);
        let scripted = if matches!(disposal, Some(Disposal::Script)) { self.run_script_destructor(vm) } else { Ok(()) };
        if self.state() == State::Released {
            return scripted;
        }
        self.mark_released(vm, cause);
        let disposed = disposal.map_or(Ok(()), |disposal| disposal.run(vm, self.handle.view.address));
        scripted.and(disposed).and(self.drop_links(vm, true))
    }

    /// The function gets a borrowed handle, which it may pass to a C destructor.
    fn run_script_destructor(&'static self, vm: Vm) -> Result<()> {
        self.leave(vm, State::Borrowed);
        let root = vm.push(self.value())?;
        for key in [SCRIPT_DESTRUCTOR, SCRIPT_HANDLE] {
            vm.push(self.kept_value(vm, Value::integer(key))?)?;
        }
        let pins = self.pins.take();
        let called = vm.call(root + 1, Some(0));
        self.pins.set(pins);
        called.map(|()| vm.truncate(root - 1))
    }

    #[inline(always)]
    fn mark_released(&self, vm: Vm, cause: Cause) {
        if tracing::level_enabled!(tracing::Level::DEBUG) {
            self.log_release(cause);
        }
        self.leave(vm, State::Released);
        self.cause.set(cause);
        self.settle_account(vm);
        self.forget_origin(vm);
        if !matches!(cause, Cause::Collector) {
            vm.ease_collector(self.footprint());
        }
    }

    #[cold]
    fn log_release(&self, cause: Cause) {
        tracing::debug!(target: "rhost::ownership", "{} released by {cause}", self.handle);
    }

    /// Nothing uses it, and it keeps nothing.
    #[inline(always)]
    fn is_alone(&self, vm: Vm) -> bool {
        self.pins.get() == 0
            && !self.has_links()
            && self.value().user_value().is_nil()
            && !vm.runtime.directors.has(self)
    }

    #[inline]
    fn drop_links(&self, vm: Vm, is_destroyed: bool) -> Result<()> {
        self.unlink(is_destroyed);
        if self.value().user_value().is_nil() {
            return Ok(());
        }
        vm.runtime.directors.forget(self);
        vm.set_user_value(self.value(), Value::NIL)?;
        self.unanchor(vm)
    }

    /// Just before the call that consumes this object.
    #[inline]
    pub fn begin_consumption(&'static self, vm: Vm, cause: Cause) -> Result<()> {
        let dependents = self.release_dependents(vm, cause);
        if self.state() != State::Released {
            self.mark_released(vm, cause);
        }
        dependents
    }

    /// The whole of a consumption, for an object that [`is_alone`](Self::is_alone). Else it returns false.
    #[inline]
    pub fn release_if_alone(&self, vm: Vm, cause: Cause) -> bool {
        let is_released = self.is_alone(vm) && self.can_pass_to_c();
        if is_released {
            self.mark_released(vm, cause);
            self.skip_finalizer(vm);
        }
        is_released
    }

    /// A released object needs no finalizer, and calling one costs more than the rest of a short life.
    #[inline]
    fn skip_finalizer(&self, vm: Vm) {
        // SAFETY: the caller has the root, or a part that holds it, on the stack.
        if self.pins.get() == 0 && unsafe { vm.unmark_for_finalization(self.value()) } {
            self.is_finalized.set(true);
        }
    }

    /// Just after it, when nothing is known of where C put the object.
    pub fn end_consumption(&'static self, vm: Vm, is_destroyed: bool) -> Result<()> {
        self.bequeath(vm, (!is_destroyed).then(|| vm.runtime.anchored().globals))
    }

    /// Just after it. What the object pointed to is C's now; what it kept passes to the `heir` that holds it,
    /// if it was not destroyed.
    #[inline]
    pub fn bequeath(&'static self, vm: Vm, heir: Option<&'static Object>) -> Result<()> {
        if self.has_links() {
            // Or its former holder's destructor would free it again.
            for link in self.users().into_iter().filter(|link| link.user.state() != State::Released) {
                if let Bond::Adopted(slot) = link.bond
                    && self.contains(slot.read())
                {
                    slot.write(Memory::NULL);
                }
            }
            for link in self.uses() {
                match link.bond {
                    Bond::Field(_) if link.used.can_pass_to_c() => {
                        link.used.pass_to_c(vm)?;
                    }
                    Bond::Needs if let Some(heir) = heir => heir.depend_on(vm, link.used)?,
                    Bond::Field(_) | Bond::Keeps if let Some(heir) = heir => heir.keep(vm, link.used)?,
                    _ => {}
                }
            }
        }
        self.drop_links(vm, heir.is_none())
    }

    /// Whether C could free it: not a closure, nor a share of a `shared_ptr`.
    pub fn can_pass_to_c(&self) -> bool {
        !matches!(self.disposal(), Some(Disposal::Shared(_) | Disposal::Closure(_)))
    }

    /// C answers for the object from now on, and for the objects that it points to.
    pub fn pass_to_c(&'static self, vm: Vm) -> Result<()> {
        let mut pending = vec![self.pin()];
        while let Some(pin) = pending.pop() {
            let object = pin.object();
            object.forget_origin(vm);
            if object.state() != State::Owned {
                continue;
            }
            object.disown(vm)?;
            for link in object.uses().into_iter().filter(|link| matches!(link.bond, Bond::Field(_))) {
                link.remove();
                if link.used.can_pass_to_c() && link.bond.points_to_start_of(link.used) {
                    pending.push(link.used.pin());
                } else {
                    link.used.anchor(vm)?;
                }
            }
        }
        Ok(())
    }

    /// Stops owning the object. What it keeps alive stays alive.
    pub fn disown(&'static self, vm: Vm) -> Result<()> {
        if self.state() != State::Owned {
            return Ok(());
        }
        tracing::debug!(target: "rhost::ownership", "{} disowned", self.handle);
        if self.value().user_value().is_table() {
            self.anchor(vm)?;
        }
        self.leave(vm, State::Borrowed);
        self.note_disowned(vm);
        if !vm.runtime.options.restricted {
            self.settle_account(vm);
        }
        self.make_ready(vm)
    }

    /// Takes ownership, or changes the destructor.
    pub fn own(&'static self, vm: Vm, disposal: Disposal) -> Result<()> {
        tracing::debug!(target: "rhost::ownership", "{} owned", self.handle);
        if self.state() == State::Owned {
            self.disposal.set(Some(disposal));
            return Ok(());
        }
        self.rearm(vm)?;
        self.users().into_iter().filter(|link| matches!(link.bond, Bond::Adopted(_))).for_each(Link::remove);
        self.become_owned(vm, disposal);
        self.unanchor(vm)?;
        self.make_ready(vm)
    }

    /// Owns the object, to be destroyed by `destructor(handle)`.
    pub fn own_with_script(&'static self, vm: Vm, handle: Value, destructor: Value) -> Result<()> {
        self.keep_value(vm, Value::integer(SCRIPT_DESTRUCTOR), destructor)?;
        self.keep_value(vm, Value::integer(SCRIPT_HANDLE), handle)?;
        self.own(vm, Disposal::Script)
    }

    /// The collector has found the root unreachable.
    #[inline(always)]
    fn collect(&'static self, vm: Vm) -> Result<()> {
        self.is_finalized.set(true);
        let is_block = self.state() == State::Owned && matches!(self.disposal(), Some(Disposal::Free));
        if !is_block || self.is_revived.get() || !self.is_alone(vm) {
            return self.collect_slowly(vm);
        }
        self.mark_released(vm, Cause::Collector);
        self.handle.view.address.free();
        Ok(())
    }

    #[inline(never)]
    fn collect_slowly(&'static self, vm: Vm) -> Result<()> {
        if self.state() == State::Released && self.pins.get() == 0 {
            return Ok(());
        }
        if self.is_revived.take() || self.is_in_use(0) || vm.runtime.directors.is_shared_with_cxx(self) {
            return self.rearm(vm);
        }
        if self.state() == State::Owned || self.uses().iter().any(|link| link.bond == Bond::Needs) {
            self.release_or_warn(vm, Cause::Collector);
            return Ok(());
        }
        // It stays usable, as another finalizer may yet hand it to C.
        vm.runtime.objects.index.remove(self);
        self.unlink(false);
        Ok(())
    }
}

impl Bond {
    fn points_to_start_of(self, object: &Object) -> bool {
        matches!(self, Bond::Field(slot) if slot.read::<Memory>() == object.handle.view.address)
    }
}

/// `__gc`.
#[inline]
pub(crate) fn finalize(vm: Vm) -> Result<c_int> {
    let handle = Handle::of(vm.value(1)).ok_or_else(|| Fault::expected("a handle", vm.value(1)))?;
    handle.object().collect(vm).map(|()| 0)
}

impl Vm {
    /// Releases the handle that the script has borrowed to something that is about to be destroyed, if it has one.
    pub fn release_borrowed(self, view: View, cause: Cause) -> Result<()> {
        let Some(object) = self.runtime.objects.index.borrowed_at(&View { is_const: true, ..view }) else {
            return Ok(());
        };
        object.check_releasable(0)?;
        object.release(self, cause)
    }

    /// Destroys what the finalizers left: objects made, or still in use, while the state was closing.
    pub fn release_all(self) {
        while let Some(object) = self.runtime.objects.newest_owned() {
            object.release_or_warn(self, Cause::Closing);
        }
        self.runtime.anchored().globals.unlink(false);
    }
}
