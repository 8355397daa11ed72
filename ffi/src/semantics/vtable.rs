//! Virtual table layout (Itanium C++ ABI, section 2.5).
//!
//! ```text
//! vcall and vbase offsets | offset to top | type information | slot 0 | slot 1 ...
//!                                                            ^ address point
//! ```
//!
//! A class's primary table extends its primary base's. The tables of its other bases follow in the same symbol: the
//! non-virtual ones first, then each virtual base with its own non-virtual ones.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::hierarchy::Hierarchy;
use super::{FunctionKind, FunctionRef, Semantics};
use crate::model::{Layout, RecordId, TypeId, Upcast};
use crate::syntax::Symbol;
use crate::syntax::ast::RefQualifier;

/// Offset to top and type information.
const FIXED_PREFIX_WORDS: usize = 2;

/// How a call reaches a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dispatch {
    Direct,
    /// In the primary vtable of its owner. A destructor's is the complete one, and the deleting one follows it.
    Virtual {
        slot: u32,
    },
    /// It is or may be virtual, in a class that rhost has not seen or understood all of.
    Unknown,
}

#[derive(Clone, Debug)]
pub struct VirtualTables {
    pub symbol: String,
    pub tables: Vec<VirtualTable>,
}

/// As [`Vtable`](crate::model::Vtable).
#[derive(Clone, Debug)]
pub struct VirtualTable {
    pub offset: u64,
    pub address_point: u64,
    pub prefix_words: u32,
    pub slots: Vec<VirtualSlot>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VirtualSlot {
    /// The final overrider.
    Method(FunctionRef),
    CompleteDestructor,
    DeletingDestructor,
    /// A thunk that calls the final overrider, and adjusts its covariant result in this way, if that is known.
    Covariant(FunctionRef, Option<Upcast>),
    /// It has no final overrider.
    Fixed,
}

/// What must agree for one function to override another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum OverrideKey {
    Destructor,
    Method { name: Symbol, params: Vec<TypeId>, qualifiers: (bool, bool, Option<RefQualifier>) },
}

#[derive(Clone, Debug)]
pub(super) struct PrimarySlot {
    key: Rc<OverrideKey>,
    /// The last function in the chain of primary bases that is called through this slot.
    function: FunctionRef,
    is_deleting: bool,
}

/// A word before the offset to top.
#[derive(Clone, PartialEq, Eq, Hash)]
enum PrefixEntry {
    VirtualBase(usize),
    VirtualCall(Rc<OverrideKey>),
}

impl Semantics<'_> {
    pub(super) fn override_key(&mut self, function: FunctionRef) -> Rc<OverrideKey> {
        let prototype = &self.function(function).prototype;
        if prototype.kind == FunctionKind::Destructor {
            return Rc::new(OverrideKey::Destructor);
        }
        let qualifiers = (prototype.signature.is_const, prototype.is_volatile, prototype.ref_qualifier);
        let (name, params) = (prototype.name, prototype.signature.params.clone());
        Rc::new(OverrideKey::Method { name, params: self.canonical_params(&params), qualifiers })
    }

    /// Marks as virtual each method of the record that overrides one of a base.
    pub(super) fn mark_overriders(&mut self, record: RecordId) {
        let mut inherited = FxHashSet::default();
        for base in self.all_bases(record) {
            inherited.extend(self.virtual_methods(base).map(|(_, key)| Rc::clone(key)));
        }
        let info = self.info(record);
        let mut is_doubtful = info.is_damaged || info.bases.iter().any(|base| self.has_doubtful_slots(base.record));
        for method in self.info(record).methods.clone() {
            let entity = self.function(method);
            let can_be_virtual = entity.prototype.kind.has_this() && entity.prototype.kind != FunctionKind::Constructor;
            if entity.is_virtual || can_be_virtual && !inherited.is_empty() {
                let key = self.override_key(method);
                is_doubtful |= !inherited.contains(&key) && inherited.iter().any(|other| self.may_be_same(&key, other));
                if self.function(method).is_virtual || inherited.contains(&key) {
                    self.function_mut(method).is_virtual = true;
                    let info = self.info_mut(record);
                    info.overriders.insert(Rc::clone(&key), method);
                    info.virtuals.push((method, key));
                }
            }
        }
        self.info_mut(record).has_doubtful_slots = is_doubtful;
    }

    /// Whether two keys differ only in types that rhost does not know, and which may be typedefs.
    fn may_be_same(&self, one: &OverrideKey, other: &OverrideKey) -> bool {
        let (OverrideKey::Method { name, params, qualifiers }, OverrideKey::Method { params: others, .. }) =
            (one, other)
        else {
            return false;
        };
        let may_be_one_type = |(&one, &other): (&TypeId, &TypeId)| {
            let (mut one, mut other) = (one, other);
            while let Some(pointees) = self.types.pointee(one).zip(self.types.pointee(other)) {
                (one, other) = pointees;
            }
            one == other || self.is_unknown(one) || self.is_unknown(other)
        };
        matches!(other, OverrideKey::Method { name: same, qualifiers: alike, .. } if (same, alike) == (name, qualifiers))
            && params.len() == others.len()
            && params.iter().zip(others).all(may_be_one_type)
    }

    fn virtual_methods(&self, record: RecordId) -> impl Iterator<Item = &(FunctionRef, Rc<OverrideKey>)> {
        self.info(record).virtuals.iter()
    }

    /// Fills in the primary vtable.
    pub(super) fn assign_slots(&self, hierarchy: &mut Hierarchy) {
        let top = &hierarchy.subobjects[0];
        let primary =
            top.primary.and_then(|primary| self.info(hierarchy.subobjects[primary].record).hierarchy.as_ref());
        let mut slots = primary.map(|primary| primary.slots.clone()).unwrap_or_default();
        let callable = slots.iter().enumerate().filter(|(_, slot)| !slot.is_deleting);
        let last_inherited: FxHashMap<_, _> = callable.map(|(index, slot)| (Rc::clone(&slot.key), index)).collect();
        for (function, key) in self.virtual_methods(top.record) {
            let overridden = last_inherited.get(key).copied();
            match overridden.filter(|&slot| !self.adjusts_result(*function, slots[slot].function, hierarchy)) {
                Some(slot) => slots[slot].function = *function,
                None => {
                    let slot = PrimarySlot { key: Rc::clone(key), function: *function, is_deleting: false };
                    let deleting = PrimarySlot { is_deleting: true, ..slot.clone() };
                    slots.push(slot);
                    slots.extend((**key == OverrideKey::Destructor).then_some(deleting));
                }
            }
        }
        let callable = slots.iter().zip(0..).filter(|(slot, _)| !slot.is_deleting);
        hierarchy.slot_numbers = callable.map(|(slot, number)| (slot.function, number)).collect();
        hierarchy.slots = slots;
    }

    /// Whether the result of `overrider` must be moved to serve as the result of `overridden`.
    /// `current` stands in for the hierarchy of the class that is being laid out.
    fn adjusts_result(&self, overrider: FunctionRef, overridden: FunctionRef, current: &Hierarchy) -> bool {
        let Some((derived, base)) = self.result_class(overrider).zip(self.result_class(overridden)) else {
            return false;
        };
        let is_current = derived == current.subobjects[0].record;
        let hierarchy = if is_current { Some(current) } else { self.info(derived).hierarchy.as_deref() };
        let found = hierarchy.and_then(|it| it.subobjects.iter().find(|subobject| subobject.record == base));
        found.is_some_and(|subobject| subobject.virtual_root != 0 || subobject.offset != Some(0))
    }

    fn result_class(&self, function: FunctionRef) -> Option<RecordId> {
        self.types.record_behind(self.function(function).prototype.signature.result)
    }

    fn result_upcast(&self, overrider: FunctionRef, overridden: FunctionRef) -> Option<Upcast> {
        let (derived, base) = self.result_class(overrider).zip(self.result_class(overridden))?;
        let hierarchy = self.info(derived).hierarchy.as_deref()?;
        let subobject = hierarchy.subobjects.iter().find(|subobject| subobject.record == base)?;
        match subobject.virtual_root {
            0 => Some(Upcast { virtual_offset: None, offset: subobject.offset? }),
            root => Some(Upcast {
                virtual_offset: Some(self.virtual_base_entry(hierarchy, root)?),
                offset: subobject.offset?.checked_sub(hierarchy.subobjects[root].offset?)?,
            }),
        }
    }

    pub fn dispatch(&self, function: FunctionRef) -> Dispatch {
        let entity = self.function(function);
        let is_overridable = entity.prototype.kind.has_this() && entity.prototype.kind != FunctionKind::Constructor;
        let Some(owner) = entity.owner.filter(|_| is_overridable) else { return Dispatch::Direct };
        let is_plainly_direct = entity.is_true && !entity.is_virtual && self.info(owner).bases.is_empty();
        if self.has_doubtful_slots(owner) && !is_plainly_direct {
            return Dispatch::Unknown;
        }
        match self.info(owner).hierarchy.as_ref().and_then(|hierarchy| hierarchy.slot_numbers.get(&function)) {
            Some(&slot) => Dispatch::Virtual { slot },
            None if entity.is_virtual => Dispatch::Unknown,
            None => Dispatch::Direct,
        }
    }

    /// Where the primary vtable holds the offset of the virtual base `node`, in bytes from the address point.
    pub(super) fn virtual_base_entry(&self, hierarchy: &Hierarchy, node: usize) -> Option<i64> {
        if !hierarchy.subobjects[node].is_virtual {
            return None;
        }
        let index = self.prefix(hierarchy, 0).iter().position(|entry| *entry == PrefixEntry::VirtualBase(node))?;
        Some(-((FIXED_PREFIX_WORDS + 1 + index) as i64) * Layout::POINTER.size as i64)
    }

    /// The offsets before the address point of `node`'s table, nearest first.
    fn prefix(&self, hierarchy: &Hierarchy, node: usize) -> Vec<PrefixEntry> {
        let chain: Vec<usize> = std::iter::successors(Some(node), |&it| hierarchy.subobjects[it].primary).collect();
        let mut entries = Vec::new();
        let mut seen = FxHashSet::default();
        let mut add = |entry: PrefixEntry| {
            if seen.insert(entry.clone()) {
                entries.push(entry);
            }
        };
        for &link in chain.iter().rev() {
            let below = preorder(hierarchy, link, true).into_iter().skip(1);
            below
                .filter(|&base| hierarchy.subobjects[base].is_virtual)
                .map(PrefixEntry::VirtualBase)
                .for_each(&mut add);
            if hierarchy.subobjects[link].is_virtual {
                for part in preorder(hierarchy, link, false) {
                    let methods = self.virtual_methods(hierarchy.subobjects[part].record);
                    methods.for_each(|(_, key)| add(PrefixEntry::VirtualCall(Rc::clone(key))));
                }
            }
        }
        entries
    }

    /// For each subobject, which subobjects it contains.
    fn containment(hierarchy: &Hierarchy) -> Vec<Vec<bool>> {
        (0..hierarchy.subobjects.len()).map(|node| hierarchy.within(node)).collect()
    }

    fn final_overrider(
        &self,
        hierarchy: &Hierarchy,
        contains: &[Vec<bool>],
        node: usize,
        key: &OverrideKey,
    ) -> Option<FunctionRef> {
        let mut best: Option<(usize, FunctionRef)> = None;
        for (outer, subobject) in hierarchy.subobjects.iter().enumerate() {
            if contains[outer][best.map_or(node, |(inner, _)| inner)]
                && let Some(function) = self.info(subobject.record).overriders.get(key)
            {
                best = Some((outer, *function));
            }
        }
        best.map(|(_, function)| function)
    }

    pub(super) fn is_abstract(&self, record: RecordId) -> bool {
        let is_pure = |function| self.function(function).is_pure;
        let Some(hierarchy) = &self.info(record).hierarchy else {
            return self.info(record).methods.iter().copied().any(is_pure);
        };
        let mut contains = None;
        hierarchy.subobjects.iter().enumerate().any(|(node, subobject)| {
            self.virtual_methods(subobject.record).filter(|(function, _)| is_pure(*function)).any(|(_, key)| {
                let contains = contains.get_or_insert_with(|| Self::containment(hierarchy));
                self.final_overrider(hierarchy, contains, node, key).is_some_and(is_pure)
            })
        })
    }

    /// Every vtable of a complete object of a dynamic class.
    pub fn vtables(&mut self, record: RecordId) -> Result<VirtualTables, String> {
        let ty = self.info(record).ty;
        self.layout_of(ty)?;
        if self.has_doubtful_slots(record) {
            return Err("only a compiler can tell which methods it overrides".to_owned());
        }
        let hierarchy = self.info(record).hierarchy.clone().filter(|hierarchy| hierarchy.is_dynamic);
        let hierarchy = hierarchy.ok_or_else(|| format!("'{}' has no virtual function", self.types[record].name))?;
        let symbol = format!("_ZTV{}", self.typeid_name(ty).ok_or("the class has no name")?);

        let subobjects = &hierarchy.subobjects;
        let has_table =
            |&node: &usize| self.is_dynamic(subobjects[node].record) && subobjects[node].claimed_by.is_none();
        let mut nodes: Vec<usize> = (0..subobjects.len()).filter(has_table).collect();
        nodes.sort_by_key(|&node| subobjects[node].virtual_root);

        let contains = Self::containment(&hierarchy);
        let mut words = 0;
        let tables = nodes.into_iter().map(|node| {
            let prefix_words = FIXED_PREFIX_WORDS + self.prefix(&hierarchy, node).len();
            let slots = self.table_slots(&hierarchy, &contains, node);
            let address_point = (words + prefix_words) as u64 * Layout::POINTER.size;
            words += prefix_words + slots.len();
            let offset = subobjects[node].offset.unwrap_or_default();
            VirtualTable { offset, address_point, prefix_words: prefix_words as u32, slots }
        });
        Ok(VirtualTables { symbol, tables: tables.collect() })
    }

    fn table_slots(&self, hierarchy: &Hierarchy, contains: &[Vec<bool>], node: usize) -> Vec<VirtualSlot> {
        let Some(own) = &self.info(hierarchy.subobjects[node].record).hierarchy else { return Vec::new() };
        let slots = own.slots.iter().map(|slot| match *slot.key {
            OverrideKey::Destructor if slot.is_deleting => VirtualSlot::DeletingDestructor,
            OverrideKey::Destructor => VirtualSlot::CompleteDestructor,
            OverrideKey::Method { .. } => {
                let owner = self.function(slot.function).owner;
                let mut chain = std::iter::successors(Some(node), |&it| hierarchy.subobjects[it].primary);
                let declarer = chain.find(|&link| Some(hierarchy.subobjects[link].record) == owner).unwrap_or(node);
                match self.final_overrider(hierarchy, contains, declarer, &slot.key) {
                    Some(function) if !self.adjusts_result(function, slot.function, hierarchy) => {
                        VirtualSlot::Method(function)
                    }
                    Some(function) => VirtualSlot::Covariant(function, self.result_upcast(function, slot.function)),
                    None => VirtualSlot::Fixed,
                }
            }
        });
        slots.collect()
    }
}

/// `node` and its bases. With `follows_virtual` they are in inheritance graph order; without, they are the non-virtual
/// ones in the order of their vcall offsets, where a primary base comes before the class that extends it.
fn preorder(hierarchy: &Hierarchy, node: usize, follows_virtual: bool) -> Vec<usize> {
    let mut order = Vec::new();
    let mut is_expanded = vec![false; hierarchy.subobjects.len()];
    let mut pending = vec![(node, false)];
    while let Some((next, is_due)) = pending.pop() {
        if is_due {
            order.push(next);
        } else if !std::mem::replace(&mut is_expanded[next], true) {
            let subobject = &hierarchy.subobjects[next];
            let is_followed = |base: &usize| follows_virtual || !hierarchy.subobjects[*base].is_virtual;
            let first = subobject.primary.filter(|primary| !follows_virtual && is_followed(primary));
            pending.extend(subobject.bases.iter().rev().filter(|base| is_followed(base)).map(|&base| (base, false)));
            pending.push((next, true));
            pending.extend(first.map(|primary| (primary, false)));
        }
    }
    order
}
