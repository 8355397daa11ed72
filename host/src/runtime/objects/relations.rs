//! The two relations between objects.
//!
//! - A *keeps* B: A's root holds B's, so the collector sees it. When both are unreachable, A ends first.
//! - A *ends with* B: releasing B releases A first.
//!
//! Each edge has a [`Reason`], which says which of the two it is and what replaces it. Edges join only objects that
//! have not been released, and an object that ends loses all of its own.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::record::Record;
use super::{Cause, Destructor, Object, State, Use, Writer, lifecycle, roots};
use crate::runtime::lua::{Result, Vm};
use crate::runtime::types::{Memory, Ty};

/// How far a chain of parents is searched for one of a result's own type.
const LONGEST_LINEAGE: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reason {
    /// The pointer at this address, in the object itself, leads to the other.
    Slot(Memory),
    /// A pointer with this value does, somewhere in the object or in storage that it manages.
    Stored(Memory),
    /// The pointer at this address does, in memory of C's that must not be touched again.
    Foreign(Memory),
    /// This parameter was last given the other, in a method of the object at this address.
    Argument(Memory, u32),
    /// The other was put in a container that rhost cannot look into.
    Element,
    /// The object came out of the other.
    Parent,
    /// Nothing says when C is done with the other.
    Unknown,
    /// `needs=`.
    Needs,
    /// `kept_by=`. The script may not release the other first.
    KeptBy,
    /// The object lies in storage that the other manages.
    Inside,
    /// The other's destructor frees the object, through the pointer at this address.
    Adopted(Memory),
}

impl Reason {
    const FIRST: Reason = Reason::Slot(Memory::NULL);

    pub fn keeps(self) -> bool {
        !matches!(self, Reason::Adopted(_))
    }

    pub fn ends_with(self) -> bool {
        matches!(self, Reason::Needs | Reason::KeptBy | Reason::Inside | Reason::Adopted(_))
    }

    pub fn is_pointer(self) -> bool {
        matches!(self, Reason::Slot(_) | Reason::Stored(_))
    }
}

/// For an edge that is a pointer.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    /// What the pointer held when it was last looked at.
    pub value: Memory,
    pub writer: Writer,
    pub is_hidden: bool,
}

impl Sighting {
    pub const NONE: Sighting = Sighting { value: Memory::NULL, writer: Writer::C, is_hidden: false };
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub from: &'static Record,
    pub reason: Reason,
    pub to: &'static Record,
    pub sighting: Sighting,
    /// In order of creation.
    serial: u64,
}

/// The source's number, the reason and the target's number.
type EdgeKey = (u32, Reason, u32);

#[derive(Default)]
pub(super) struct Relations {
    outgoing: RefCell<BTreeMap<EdgeKey, (Sighting, u64)>>,
    /// By target, then source.
    incoming: RefCell<BTreeSet<(u32, u32, Reason)>>,
    /// Goes up with every change.
    version: Cell<u64>,
    /// The pointers that were cleared because their targets were destroyed, by holder and address.
    pub lost: RefCell<BTreeMap<(u32, Memory), Lost>>,
    /// `cleanup=`, by holder and the struct's address.
    pub cleanups: RefCell<FxHashMap<u32, Vec<(Memory, &'static Destructor)>>>,
    /// How much more must happen to a holder before it is worth searching for pointers that are gone.
    pub search_costs: RefCell<FxHashMap<u32, usize>>,
}

#[derive(Clone, Copy)]
pub(super) struct Lost {
    pub cause: Cause,
    pub ty: Ty,
    pub is_hidden: bool,
}

impl Relations {
    /// A record's edges from `first` on, while their reasons are wanted, and at most `limit`.
    pub fn some_from(
        &self,
        vm: Vm,
        from: &'static Record,
        first: Reason,
        is_wanted: impl Fn(Reason) -> bool,
        limit: usize,
    ) -> Vec<Edge> {
        if !from.has_relations.get() {
            return Vec::new();
        }
        let outgoing = self.outgoing.borrow();
        let own = outgoing.range((from.id, first, 0)..).take_while(|(key, _)| key.0 == from.id && is_wanted(key.1));
        let edge = |(&(_, reason, to), &(sighting, serial))| Edge {
            from,
            reason,
            to: vm.objects().records.get(to),
            sighting,
            serial,
        };
        own.take(limit).map(edge).collect()
    }

    pub fn from(&self, vm: Vm, from: &'static Record) -> Vec<Edge> {
        self.some_from(vm, from, Reason::FIRST, |_| true, usize::MAX)
    }

    pub fn with_reason(&self, vm: Vm, from: &'static Record, reason: Reason) -> Vec<Edge> {
        self.some_from(vm, from, reason, |other| other == reason, usize::MAX)
    }

    /// For a reason that a record has only once.
    pub fn find(&self, vm: Vm, from: &'static Record, reason: Reason) -> Option<Edge> {
        let outgoing = self.outgoing.borrow();
        let (&(id, found, to), &(sighting, serial)) = outgoing.range((from.id, reason, 0)..).next()?;
        (id == from.id && found == reason).then(|| Edge {
            from,
            reason,
            to: vm.objects().records.get(to),
            sighting,
            serial,
        })
    }

    pub fn to(&self, vm: Vm, to: &'static Record) -> Vec<Edge> {
        if !to.has_relations.get() {
            return Vec::new();
        }
        let (incoming, outgoing) = (self.incoming.borrow(), self.outgoing.borrow());
        let own = incoming.range((to.id, 0, Reason::FIRST)..).take_while(|key| key.0 == to.id);
        own.map(|&(_, from, reason)| {
            let (sighting, serial) = outgoing[&(from, reason, to.id)];
            Edge { from: vm.objects().records.get(from), reason, to, sighting, serial }
        })
        .collect()
    }

    /// Whether any edge to `to` passes the test, which is given its source and its reason.
    pub fn any_to(&self, vm: Vm, to: &Record, test: impl Fn(&'static Record, Reason) -> bool) -> bool {
        to.has_relations.get()
            && (self.incoming.borrow().range((to.id, 0, Reason::FIRST)..).take_while(|key| key.0 == to.id))
                .any(|&(_, from, reason)| test(vm.objects().records.get(from), reason))
    }

    /// What `keeper` keeps.
    pub fn kept_by(&self, vm: Vm, keeper: &Record) -> impl Iterator<Item = &'static Record> + use<> {
        let edges = self.from(vm, vm.objects().records.get(keeper.id));
        edges.into_iter().filter(|edge| edge.reason.keeps()).map(|edge| edge.to)
    }

    fn keeps(&self, from: &Record, to: &Record) -> bool {
        let incoming = self.incoming.borrow();
        let between =
            incoming.range((to.id, from.id, Reason::FIRST)..).take_while(|key| (key.0, key.1) == (to.id, from.id));
        between.into_iter().any(|key| key.2.keeps())
    }

    /// Only Rust's side. A keeping edge needs [`Object::relate`], unless another between the two has made Lua's.
    pub fn insert(&self, from: &Record, reason: Reason, to: &Record, sighting: Sighting) {
        self.version.set(self.version.get() + 1);
        from.has_relations.set(true);
        to.has_relations.set(true);
        self.outgoing.borrow_mut().insert((from.id, reason, to.id), (sighting, self.version.get()));
        self.incoming.borrow_mut().insert((to.id, from.id, reason));
    }

    /// Only Rust's side.
    pub fn erase(&self, edge: Edge) {
        self.version.set(self.version.get() + 1);
        self.outgoing.borrow_mut().remove(&(edge.from.id, edge.reason, edge.to.id));
        self.incoming.borrow_mut().remove(&(edge.to.id, edge.from.id, edge.reason));
    }

    /// Allocates nothing in Lua.
    pub fn remove(&self, vm: Vm, edge: Edge) -> Result<()> {
        self.erase(edge);
        if !edge.reason.keeps() || self.keeps(edge.from, edge.to) {
            return Ok(());
        }
        // A root that is not listed is about to be finalized, so what it holds no longer matters.
        vm.tidily(|| roots::push_listed(vm, edge.from)?.map_or(Ok(()), |root| root.drop_value(key_for(edge.to))))
    }

    /// Those that lead to `last` by edges that pass the test, in the order in which they must end: before whatever
    /// they lead to, and otherwise the latest first. They are in use, since destructors may run the collector.
    pub fn leading_to(&self, vm: Vm, last: &'static Record, follows: impl Fn(Reason) -> bool) -> Vec<Use> {
        let direct = |record: &'static Record| {
            let mut edges = self.to(vm, record);
            edges.retain(|edge| follows(edge.reason) && !edge.from.is_globals());
            edges.sort_by_key(|edge| edge.serial);
            edges
        };
        let (mut order, mut seen) = (Vec::new(), FxHashSet::from_iter([last.id]));
        let mut path = vec![(last, direct(last))];
        while let Some((record, remaining)) = path.last_mut() {
            match remaining.pop() {
                Some(edge) if seen.insert(edge.from.id) => path.push((edge.from, direct(edge.from))),
                Some(_) => {}
                None => {
                    order.extend((!record.is(last)).then(|| record.start_use()));
                    path.pop();
                }
            }
        }
        order
    }
}

/// Under which a root holds that of `kept`.
fn key_for(kept: &Record) -> i64 {
    i64::from(kept.id) + 1
}

impl Vm {
    /// Differs from an earlier answer if any relation has changed since.
    #[inline]
    pub fn relations_version(self) -> u64 {
        self.objects().relations.version.get()
    }
}

impl Object {
    pub(super) fn relate(self, reason: Reason, other: Object, sighting: Sighting) -> Result<()> {
        let (vm, relations) = (self.vm(), &self.vm().objects().relations);
        let can_relate = || !self.is(other) && self.state() != State::Released && other.state() != State::Released;
        if !can_relate() || other.record().is_globals() {
            return Ok(());
        }
        if reason.keeps() && !relations.keeps(self.record(), other.record()) {
            vm.tidily(|| self.keep_value(key_for(other.record()), other.push_root()?.value))?;
        }
        // That may have run finalizers.
        if can_relate() {
            relations.insert(self.record(), reason, other.record(), sighting);
        }
        Ok(())
    }

    /// For a reason that an object has only once.
    pub(super) fn replace(self, reason: Reason, other: Option<Object>) -> Result<()> {
        let (vm, relations) = (self.vm(), &self.vm().objects().relations);
        match relations.find(vm, self.record(), reason) {
            Some(former) if other.is_some_and(|other| other.record().is(former.to)) => return Ok(()),
            Some(former) => relations.remove(vm, former)?,
            None => {}
        }
        other.map_or(Ok(()), |other| self.relate(reason, other, Sighting::NONE))
    }

    /// C has given a borrowed address again, from another object of the same type as before. It is most likely a new
    /// object at a reused address, so the former tie goes.
    fn retie(self, reason: Reason, other: Object) -> Result<()> {
        let (vm, relations) = (self.vm(), &self.vm().objects().relations);
        for edge in relations.with_reason(vm, self.record(), reason) {
            if edge.to.is(other.record()) {
                return Ok(());
            } else if self.state() == State::Borrowed && std::ptr::eq(edge.to.view().ty, other.view().ty) {
                relations.remove(vm, edge)?;
            }
        }
        self.relate(reason, other, Sighting::NONE)
    }

    /// `needs=`, for all that one call says this object needs.
    pub fn depend_on(self, parents: &[Object]) -> Result<()> {
        let Some((first, others)) = parents.split_first() else { return Ok(()) };
        self.retie(Reason::Needs, *first)?;
        others.iter().try_for_each(|parent| self.relate(Reason::Needs, *parent, Sighting::NONE))
    }

    /// For a borrowed object that lies in storage that `holder` manages.
    pub fn lie_inside(self, holder: Object) -> Result<()> {
        match self.state() {
            State::Borrowed if holder.view().ty.holds_objects(self.vm()) => self.replace(Reason::Inside, Some(holder)),
            // The holder is known only as a base, so no search of it would find the object.
            State::Borrowed => self.depend_on(&[holder]),
            _ => Ok(()),
        }
    }

    /// `kept_by=`.
    pub fn keep(self, kept: Object) -> Result<()> {
        self.outlast_handle()?;
        let reason = if self.record().is_globals() { Reason::Unknown } else { Reason::KeptBy };
        self.relate(reason, kept, Sighting::NONE)
    }

    /// Keeps `other` for as long as this object lives.
    pub fn keep_alive(self, other: Object) -> Result<()> {
        self.relate(Reason::Unknown, other, Sighting::NONE)
    }

    /// Keeps this object from the collector until it is released or owned again.
    pub fn anchor(self) -> Result<()> {
        self.vm().tidily(|| self.vm().push_globals()?.keep_alive(self))
    }

    /// An object that belongs to C may outlive its handle, so if it is to keep anything, the handle must stay.
    pub(super) fn outlast_handle(self) -> Result<()> {
        if self.state() == State::Borrowed { self.anchor() } else { Ok(()) }
    }

    /// Keeps what a method of the object at `this` was given for a parameter, until that parameter gets another.
    pub fn keep_argument(self, this: Memory, parameter: u32, argument: Option<Object>) -> Result<()> {
        let vm = self.vm();
        vm.tidily(|| {
            let kept = argument.map(Object::push_lifeline).transpose()?.flatten();
            let keeper = self.push_lifeline()?.unwrap_or(self);
            if kept.is_some() {
                keeper.outlast_handle()?;
            }
            keeper.replace(Reason::Argument(this, parameter), kept)
        })
    }

    /// Keeps what was put in a container that rhost cannot look into.
    pub fn keep_element(self, element: Object) -> Result<()> {
        self.vm().tidily(|| {
            let keeper = self.push_lifeline()?.unwrap_or(self);
            element.push_lifeline()?.map_or(Ok(()), |kept| keeper.relate(Reason::Element, kept, Sighting::NONE))
        })
    }

    /// For a copy of such a container.
    pub fn share_elements_of(self, original: Object) -> Result<()> {
        let vm = self.vm();
        let edges = vm.objects().relations.with_reason(vm, original.record(), Reason::Element);
        let kept: Vec<Use> = edges.iter().map(|edge| edge.to.start_use()).collect();
        kept.iter().try_for_each(|kept| vm.tidily(|| self.keep_element(kept.weak().push(vm)?)))
    }

    /// For such a container that has been emptied.
    pub fn drop_elements(self) -> Result<()> {
        let (vm, relations) = (self.vm(), &self.vm().objects().relations);
        relations
            .with_reason(vm, self.record(), Reason::Element)
            .into_iter()
            .try_for_each(|edge| relations.remove(vm, edge))
    }

    /// The object that keeps this one's memory valid, as far as is known. It may push one value.
    #[inline]
    pub fn push_lifeline(self) -> Result<Option<Object>> {
        if self.record().is_owned() {
            return Ok(Some(self));
        }
        let holdings = self.push_holdings()?;
        Ok(if holdings.is_table() { Some(self).filter(|_| !self.record().is_globals()) } else { Object::of(holdings) })
    }

    /// For a borrowed object that C has given again, this time out of `parent`.
    #[inline]
    pub(super) fn come_from(self, parent: Object) -> Result<()> {
        self.vm().tidily(|| {
            let Some(parent) = parent.push_lifeline()?.filter(|parent| !parent.is(self)) else { return Ok(()) };
            match Object::of(self.push_main_value()?) {
                Some(former) if former.is(parent) => Ok(()),
                Some(former)
                    if former.state() != State::Released && !std::ptr::eq(former.view().ty, parent.view().ty) =>
                {
                    self.retie(Reason::Parent, parent)
                }
                _ => self.set_main_value(parent.push_root()?.value),
            }
        })
    }

    /// For a new value with pointers that a method of `receiver` has returned: a view or an iterator, perhaps.
    ///
    /// So that `it = it:next()` makes no chain, it skips a receiver that is itself no more than a view, and any link
    /// of its own type, and keeps what those came from.
    pub fn follow(self, receiver: Object) -> Result<()> {
        let (vm, ty) = (self.vm(), self.view().ty);
        vm.tidily(|| {
            let Some(mut parent) = receiver.push_lifeline()? else { return Ok(()) };
            let mut link = parent;
            for _ in 0..LONGEST_LINEAGE {
                let (own, next) = (link.view().ty, Object::of(link.push_main_value()?));
                let is_view = link.is(parent) && link.state() == State::Owned && !lifecycle::needs_destroying(vm, own);
                if is_view || std::ptr::eq(own, ty) {
                    parent = next.unwrap_or(link);
                }
                let Some(next) = next else { break };
                link = next;
            }
            self.set_main_value(parent.push_root()?.value)?;
            // Only a destructor cares which ends first.
            if lifecycle::needs_destroying(vm, ty) {
                self.relate(Reason::Parent, parent, Sighting::NONE)
            } else {
                Ok(())
            }
        })
    }
}
