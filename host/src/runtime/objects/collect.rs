//! The end of an object that the collector has found unreachable.
//!
//! Whatever keeps such an object is unreachable too, and has a finalizer pending, but Lua calls finalizers in reverse
//! order of creation. So an object that is still kept is only *abandoned*, and ends when its last keeper does, in the
//! same collection. If the next collection finds it still abandoned, it is in or behind a cycle, which is then broken.

use std::ffi::c_int;

use super::handle::{Link, Payload};
use super::record::{Ending, Record, Role, Standing};
use super::relations::Reason;
use super::{Cause, Disposal, Object, State, census, release, roots};
use crate::runtime::lua::{Fault, Immediate, Result, Vm};

/// `__gc`.
#[inline(always)]
pub(crate) fn finalize(vm: Vm) -> Result<c_int> {
    let Some(root) = Object::of(vm.value(1)) else { return Err(Fault::expected("a handle", vm.value(1))) };
    let Link::Record(record) = root.payload.link() else { return Ok(0) };
    let is_simple = !record.has_relations.get()
        && record.uses.get() == 0
        && record.standing.get() == Standing::Normal
        && matches!(record.role.get(), Role::Plain | Role::Internal)
        && record.is_owned()
        && root.payload.packed.get().epoch() == record.epoch();
    let address = record.view().address;
    // Each apart, as a whole disposal would be copied in pieces, and reading those stalls the processor.
    let disposed = match record.ending.get() {
        _ if !is_simple => return collect(vm, root.payload, record).map(|()| 0),
        Ending::By(Disposal::Free) => {
            retire_simply(vm, root.payload, record);
            Disposal::Free.run(vm, address)
        }
        Ending::By(Disposal::Delete(ty)) => {
            retire_simply(vm, root.payload, record);
            Disposal::Delete(ty).run(vm, address)
        }
        Ending::By(Disposal::Function(destructor)) => {
            retire_simply(vm, root.payload, record);
            Disposal::Function(destructor).run(vm, address)
        }
        _ => return collect(vm, root.payload, record).map(|()| 0),
    };
    if let Err(fault) = disposed {
        warn_undestroyed(vm, root.payload, fault);
    }
    Ok(0)
}

#[inline(always)]
fn retire_simply(vm: Vm, root: &Payload, record: &'static Record) {
    release::mark_released(vm, record, Cause::COLLECTOR);
    roots::retire(vm, root, record, Link::Ended(Cause::COLLECTOR));
}

#[cold]
#[inline(never)]
fn warn_undestroyed(vm: Vm, root: &Payload, fault: Fault) {
    vm.or_warn(|| format!("a {} was not destroyed", root.packed.get().view().type_name()), || Err(fault));
}

/// The root is the first argument.
#[inline(never)]
fn collect(vm: Vm, payload: &'static Payload, record: &'static Record) -> Result<()> {
    let root = Object { value: vm.value(1), payload };
    if root.payload.packed.get().epoch() != record.epoch() {
        let successor = roots::push_root(vm, record)?;
        vm.set_user_value(root.value, successor.value)?;
        root.payload.set_link(Link::Handle(successor.payload));
        return Ok(());
    }
    roots::relist(root, record);
    record.is_overdue.set(false);
    if record.is_globals()
        || matches!(record.standing.get(), Standing::Revived | Standing::Ending)
        || is_needed(vm, record)
    {
        return stay(root, record);
    }
    if !is_kept(vm, record) {
        return end(vm, record);
    }
    if record.standing.replace(Standing::Abandoned) != Standing::Abandoned {
        return roots::rearm(root);
    }
    let keepers = vm.objects().relations.leading_to(vm, record, Reason::keeps);
    for keeper in keepers.iter().map(|keeper| keeper.0) {
        let is_reachable = match keeper.standing.get() {
            Standing::Normal => roots::is_listed(vm, keeper)?,
            standing => matches!(standing, Standing::Revived | Standing::Ending),
        };
        if is_reachable || keeper.uses.get() > 1 || is_shared(vm, keeper) {
            return stay(root, record);
        }
    }
    let using = record.start_use();
    vm.or_warn(
        || "an object in a cycle was not destroyed".to_owned(),
        || keepers.iter().map(|keeper| release::release(vm, keeper.0, Cause::COLLECTOR)).fold(Ok(()), Result::and),
    );
    drop((using, keepers));
    end(vm, record)
}

/// Whether C may still be using the object or what it keeps, though Lua cannot reach it.
fn is_needed(vm: Vm, record: &Record) -> bool {
    record.uses.get() > 0 || is_shared(vm, record)
}

/// Whether C++ has a `shared_ptr` to an object whose overrides, or whatever else it keeps, are Lua's.
fn is_shared(vm: Vm, record: &Record) -> bool {
    let Some(Disposal::Shared(control)) = record.disposal().filter(|_| record.is_owned()) else { return false };
    let holds_values =
        record.role.get() == Role::Director || vm.objects().relations.kept_by(vm, record).next().is_some();
    // SAFETY: an owned object has a use.
    holds_values && unsafe { control.uses() } > 1
}

/// The globals object keeps strongly, so one that it keeps is finalized only as the state closes. Then an owned object
/// ends in Lua's order, and the rest are left for last, since destructors may yet reach them.
fn is_kept(vm: Vm, record: &Record) -> bool {
    let goes_last = record.state.get() == State::Borrowed || record.role.get() == Role::Token;
    vm.objects().relations.any_to(vm, record, |keeper, reason| reason.keeps() && (goes_last || !keeper.is_globals()))
}

fn stay(root: Object, record: &'static Record) -> Result<()> {
    if record.standing.get() != Standing::Ending {
        record.standing.set(Standing::Normal);
    }
    roots::rearm(root)?;
    roots::revive(root.vm(), root.vm().objects().relations.kept_by(root.vm(), record).collect())
}

/// Ends an object that nothing keeps, and then those that were waiting only for it. Their roots are all listed.
fn end(vm: Vm, first: &'static Record) -> Result<()> {
    let relations = &vm.objects().relations;
    let mut next = Some(first.start_use());
    let mut waiting = Vec::new();
    while let Some(using) = next {
        let (top, record) = (vm.top(), using.0);
        let root = roots::push_listed(vm, record)?;
        let edges = relations.from(vm, record);
        let kept: Vec<_> = edges.iter().filter(|edge| edge.reason.keeps()).map(|edge| edge.to.start_use()).collect();
        let name = record.view();
        vm.or_warn(
            || format!("a {} was not destroyed", name.type_name()),
            || match record.state.get() {
                State::Released => Ok(()),
                // It stays usable, as another finalizer may yet hand it to C.
                State::Borrowed if !edges.iter().any(|edge| edge.reason.ends_with()) => let_loose(vm, record, root),
                _ => release::release(vm, record, Cause::COLLECTOR),
            },
        );
        drop(using);
        if let Some(root) = root {
            let link = if let Ending::Ended(cause) = record.ending.get() { Link::Ended(cause) } else { Link::Loose };
            if record.uses.get() == 0 { roots::retire(vm, root.payload, record, link) } else { roots::rearm(root)? }
        }
        vm.truncate(top);
        waiting.extend(kept.into_iter().filter(|kept| kept.0.standing.get() == Standing::Abandoned));
        let is_due = |using: &super::Use| {
            let record = using.0;
            record.uses.get() == 1
                && record.standing.get() == Standing::Abandoned
                && !is_kept(vm, record)
                && !is_shared(vm, record)
        };
        next = std::iter::from_fn(|| waiting.pop()).find(is_due);
    }
    Ok(())
}

fn let_loose(vm: Vm, record: &'static Record, root: Option<Object>) -> Result<()> {
    vm.objects().index.remove_borrowed(record);
    census::refund(vm, record);
    if record.role.get() == Role::Director {
        (vm.objects().outer.forget_director)(vm, record.view());
    }
    if let Some(root) = root.filter(|_| record.has_relations.get()) {
        vm.set_user_value(root.value, Immediate::Nil)?;
    }
    if record.has_relations.get() { release::drop_edges(vm, record, None) } else { Ok(()) }
}

impl Vm {
    /// Destroys what the finalizers left as the state closed: cycles, objects in use, and objects made meanwhile.
    /// Callbacks go last, since a destructor may call one.
    pub fn release_all(self) {
        let objects = self.objects();
        objects.census.is_closing.set(true);
        for with_tokens in [false, true] {
            let is_due = |record: &&Record| record.is_owned() && (with_tokens || record.role.get() != Role::Token);
            // A destructor may make more.
            while objects.records.all().any(|record| is_due(&record)) {
                for record in objects.records.all().rev().filter(is_due) {
                    let (using, view) = (record.start_use(), record.view());
                    let mut order = objects.relations.leading_to(self, record, |_| true);
                    order.retain(|other| other.0.is_owned());
                    order.push(using);
                    self.or_warn(
                        || format!("a {} was not destroyed", view.type_name()),
                        || {
                            order
                                .iter()
                                .map(|using| release::release(self, using.0, Cause::CLOSING))
                                .fold(Ok(()), Result::and)
                        },
                    );
                }
            }
        }
    }
}
