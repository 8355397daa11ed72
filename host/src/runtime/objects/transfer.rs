//! Changes of ownership between Lua and C.

use super::handle::Link;
use super::record::{Ending, Record, Role};
use super::relations::{Reason, Sighting};
use super::release::{self, Destruction, SCRIPT_DESTRUCTOR, SCRIPT_HANDLE};
use super::{Cause, Disposal, Object, State, Use, Writer, census};
use crate::runtime::lua::{Result, Value};
use crate::runtime::types::Memory;

impl Object {
    /// Takes ownership, or changes the destructor.
    pub fn own(self, disposal: Disposal) -> Result<()> {
        let (vm, record) = (self.vm(), self.record());
        tracing::debug!(target: "rhost::ownership", "{} owned", self.view());
        self.handle().check()?;
        if record.is_owned() {
            record.ending.set(Ending::By(disposal));
            return Ok(());
        }
        vm.objects().index.remove_borrowed(record);
        census::become_owned(vm, record, disposal);
        let relations = &vm.objects().relations;
        let adoptions = relations.from(vm, record).into_iter().filter(|edge| matches!(edge.reason, Reason::Adopted(_)));
        let anchors = relations
            .to(vm, record)
            .into_iter()
            .filter(|edge| edge.from.is_globals() && edge.reason == Reason::Unknown);
        adoptions.chain(anchors).try_for_each(|edge| relations.remove(vm, edge))
    }

    /// Owns the object, to be destroyed by `destructor(handle)`.
    pub fn own_with_script(self, destructor: Value) -> Result<()> {
        self.keep_value(SCRIPT_DESTRUCTOR, destructor)?;
        self.keep_value(SCRIPT_HANDLE, self.value)?;
        self.own(Disposal::Script)
    }

    /// Stops owning the object. What it keeps stays alive.
    pub fn disown(self) -> Result<()> {
        let (vm, record) = (self.vm(), self.record());
        if !record.is_owned() {
            return Ok(());
        }
        tracing::debug!(target: "rhost::ownership", "{} disowned", self.view());
        if self.holds_table()? {
            self.anchor()?;
        }
        census::leave(vm, record, State::Borrowed);
        census::note_disowned(vm, record);
        vm.objects().index.add_borrowed(record);
        Ok(())
    }

    /// C answers for the object from now on, and for the objects that the script stored in it.
    pub fn pass_to_c(self) -> Result<()> {
        let (vm, relations) = (self.vm(), &self.vm().objects().relations);
        let mut pending = vec![self.start_use()];
        while let Some(next) = pending.pop() {
            let (top, record) = (vm.top(), next.0);
            census::forget_origin(vm, record);
            if !record.is_owned() {
                continue;
            }
            next.weak().push(vm)?.disown()?;
            for edge in relations.from(vm, record) {
                let Reason::Slot(slot) = edge.reason else { continue };
                let is_given =
                    edge.sighting.writer == Writer::Script && slot.read::<Memory>() == edge.to.view().address;
                if is_given && edge.to.can_pass_to_c() {
                    pending.push(edge.to.start_use());
                    relations.remove(vm, edge)?;
                } else {
                    relations.erase(edge);
                    relations.insert(record, Reason::Foreign(slot), edge.to, Sighting::NONE);
                }
            }
            vm.truncate(top);
        }
        Ok(())
    }

    /// The whole of a consumption, for an object that has to do with no other. Else it returns false.
    #[inline(always)]
    pub fn release_if_alone(self, cause: Cause) -> bool {
        let Link::Record(record) = self.payload.link() else { return false };
        let is_alone = record.uses.get() == 0 && !record.has_relations.get() && record.role.get() == Role::Plain;
        if !is_alone || record.is_released() || !record.can_pass_to_c() {
            return false;
        }
        release::mark_released(self.vm(), record, cause);
        self.retire_unused(record, cause);
        true
    }

    /// Just before the call that consumes this object, which must be in use until [`bequeath`](Self::bequeath).
    #[inline]
    pub fn begin_consumption(self, cause: Cause, is_destroyed: bool) -> Result<()> {
        let (vm, record) = (self.vm(), self.record());
        let dependents = release::release_dependents(vm, record, cause);
        let cleaned = if is_destroyed { release::clean_up(vm, record) } else { Ok(()) };
        if !record.is_released() {
            release::mark_released(vm, record, cause);
        }
        dependents.and(cleaned)
    }

    /// Both steps, when nothing is known of where C has put the object.
    pub fn consume(self, cause: Cause, is_destroyed: bool) -> Result<()> {
        let (vm, _using) = (self.vm(), self.start_use());
        let begun = self.begin_consumption(cause, is_destroyed);
        begun.and(vm.tidily(|| self.bequeath((!is_destroyed).then(|| vm.push_globals()).transpose()?)))
    }

    /// Just after the call. What the script stored in the object is C's now. What else it kept passes to the `heir`
    /// that holds it, unless it was destroyed.
    pub fn bequeath(self, heir: Option<Object>) -> Result<()> {
        let (vm, record) = (self.vm(), self.record());
        let Ending::Ended(cause) = record.ending.get() else { return Ok(()) };
        let edges = vm.objects().relations.from(vm, record);
        let _using: Vec<Use> = edges.iter().map(|edge| edge.to.start_use()).collect();
        let bequeathed = edges.iter().filter(|edge| !edge.to.is_released()).try_for_each(|edge| {
            vm.tidily(|| {
                let push = |other: &'static Record| super::Weak(other).push(vm);
                match (edge.reason, heir) {
                    // Or its former holder's destructor would free it again.
                    (Reason::Adopted(slot), _) if record.view().contains(slot.read()) => slot.write(Memory::NULL),
                    (Reason::Adopted(_) | Reason::Inside | Reason::Parent, _) => {}
                    (Reason::Slot(_), _) if edge.sighting.writer == Writer::Script && edge.to.can_pass_to_c() => {
                        push(edge.to)?.pass_to_c()?
                    }
                    (_, None) => {}
                    (Reason::Needs, Some(heir)) => {
                        heir.outlast_handle()?;
                        heir.relate(Reason::Needs, push(edge.to)?, Sighting::NONE)?
                    }
                    (Reason::KeptBy, Some(heir)) => heir.keep(push(edge.to)?)?,
                    (_, Some(heir)) => heir.outlast_handle().and(heir.keep_alive(push(edge.to)?))?,
                }
                Ok(())
            })
        });
        bequeathed.and(release::drop_relations(
            vm,
            record,
            heir.is_none().then_some(Destruction { cause, is_certain: false }),
        ))
    }
}
