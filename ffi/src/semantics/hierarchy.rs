//! The base class subobjects of a complete object, and the choice of primary bases (Itanium C++ ABI, 2.4 I).

use rustc_hash::FxHashMap;

use super::record::State;
use super::vtable::PrimarySlot;
use super::{FunctionRef, Semantics};
use crate::model::{Layout, RecordId};

/// Repeated non-virtual bases multiply, so a few lines could ask for any number.
const MAX_SUBOBJECTS: usize = 1000;

#[derive(Clone, Debug, Default)]
pub(super) struct Hierarchy {
    /// In inheritance graph order. The first is the complete object.
    pub subobjects: Vec<Subobject>,
    pub is_dynamic: bool,
    /// The entries of the primary vtable.
    pub slots: Vec<PrimarySlot>,
    pub slot_numbers: FxHashMap<FunctionRef, u32>,
}

#[derive(Clone, Debug)]
pub(super) struct Subobject {
    pub record: RecordId,
    /// The nearest subobject around it, itself included, that is a virtual base or the complete object.
    pub virtual_root: usize,
    pub is_virtual: bool,
    /// One for each direct base.
    pub bases: Vec<usize>,
    /// The primary base of its class, which another subobject may have claimed if it is virtual.
    pub primary: Option<usize>,
    /// The subobject whose vtable pointer it shares.
    pub claimed_by: Option<usize>,
    pub offset: Option<u64>,
}

impl Hierarchy {
    /// The bases that lie at a fixed offset from `node` in this complete object.
    pub fn attached(&self, node: usize) -> impl Iterator<Item = usize> + '_ {
        let subobject = &self.subobjects[node];
        let claimed = subobject.primary.filter(|&primary| {
            self.subobjects[primary].is_virtual && self.subobjects[primary].claimed_by == Some(node)
        });
        subobject.bases.iter().copied().filter(|&base| !self.subobjects[base].is_virtual).chain(claimed)
    }

    pub fn virtual_bases(&self) -> impl Iterator<Item = (usize, &Subobject)> {
        self.subobjects.iter().enumerate().filter(|(_, subobject)| subobject.is_virtual)
    }

    /// For each subobject, whether it is `node` or one of its bases.
    pub fn within(&self, node: usize) -> Vec<bool> {
        let mut is_within = vec![false; self.subobjects.len()];
        let mut pending = vec![node];
        while let Some(next) = pending.pop() {
            if !std::mem::replace(&mut is_within[next], true) {
                pending.extend(&self.subobjects[next].bases);
            }
        }
        is_within
    }

    /// Copies the subobjects of a direct base's own hierarchy, sharing the virtual ones, and gives the base's index.
    fn graft(&mut self, base: &Hierarchy, is_virtual: bool, virtuals: &mut FxHashMap<RecordId, usize>) -> usize {
        let first_new = self.subobjects.len();
        let mut indices: Vec<usize> = Vec::with_capacity(base.subobjects.len());
        for (index, source) in base.subobjects.iter().enumerate() {
            let is_virtual = if index == 0 { is_virtual } else { source.is_virtual };
            let next = self.subobjects.len();
            let virtual_root = match (is_virtual, index) {
                (true, _) => *virtuals.entry(source.record).or_insert(next),
                (false, 0) => 0,
                (false, _) if indices[source.virtual_root] < first_new => indices[source.virtual_root],
                (false, _) => self.subobjects[indices[source.virtual_root]].virtual_root,
            };
            let is_shared = virtual_root != 0 && virtual_root < first_new;
            indices.push(if is_shared { virtual_root } else { next });
            if !is_shared {
                self.subobjects.push(Subobject {
                    virtual_root,
                    is_virtual,
                    claimed_by: None,
                    offset: None,
                    ..source.clone()
                });
            }
        }
        for subobject in &mut self.subobjects[first_new..] {
            subobject.bases.iter_mut().chain(&mut subobject.primary).for_each(|index| *index = indices[*index]);
        }
        indices[0]
    }

    /// Each primary base goes to the first subobject that wants it.
    fn claim_primaries(&mut self) {
        for node in 0..self.subobjects.len() {
            if let Some(primary) = self.subobjects[node].primary {
                self.subobjects[primary].claimed_by.get_or_insert(node);
            }
        }
    }
}

impl Semantics<'_> {
    /// The hierarchy of a record that has been defined, with no offsets or slots yet.
    pub(super) fn build_hierarchy(&mut self, record: RecordId) -> Result<Hierarchy, String> {
        // What was not read may be its first virtual function, which moves every base.
        if let Some(problem) = self.info(record).problem.as_ref().filter(|_| self.info(record).is_damaged) {
            return Err(problem.clone());
        }
        let top = Subobject {
            record,
            virtual_root: 0,
            is_virtual: false,
            bases: Vec::new(),
            primary: None,
            claimed_by: None,
            offset: Some(0),
        };
        let is_dynamic = self.info(record).methods.iter().any(|&method| self.function(method).is_virtual);
        let mut hierarchy = Hierarchy { subobjects: vec![top], is_dynamic, ..Hierarchy::default() };
        let mut virtuals = FxHashMap::default();
        for base in self.info(record).bases.clone() {
            self.complete_record(base.record);
            let info = self.info(base.record);
            let Some(inherited) = info.hierarchy.as_ref().filter(|_| info.state == State::Defined) else {
                return Err(format!("of its base, {}", self.why_no_layout(info.ty)));
            };
            let index = hierarchy.graft(inherited, base.is_virtual, &mut virtuals);
            hierarchy.subobjects[0].bases.push(index);
            hierarchy.is_dynamic |= base.is_virtual || inherited.is_dynamic;
            if hierarchy.subobjects.len() > MAX_SUBOBJECTS {
                return Err(format!("it has more than {MAX_SUBOBJECTS} base class subobjects"));
            }
        }
        hierarchy.subobjects[0].primary = self.choose_primary(&hierarchy);
        hierarchy.claim_primaries();
        Ok(hierarchy)
    }

    fn choose_primary(&self, hierarchy: &Hierarchy) -> Option<usize> {
        let subobjects = &hierarchy.subobjects;
        let mut direct = subobjects[0].bases.iter().copied();
        direct.find(|&base| !subobjects[base].is_virtual && self.is_dynamic(subobjects[base].record)).or_else(|| {
            let candidates = hierarchy.virtual_bases().filter(|(_, base)| self.is_nearly_empty(base.record));
            let is_indirect_primary = |node| subobjects.iter().any(|other| other.primary == Some(node));
            candidates.map(|(node, _)| node).min_by_key(|&node| is_indirect_primary(node))
        })
    }

    pub(super) fn is_dynamic(&self, record: RecordId) -> bool {
        self.types[record].is_dynamic
    }

    /// Whether the class holds a vtable pointer and nothing else but virtual bases.
    fn is_nearly_empty(&self, record: RecordId) -> bool {
        let shape = self.info(record).shape.as_ref();
        self.is_dynamic(record) && shape.is_some_and(|shape| shape.as_base.size == Layout::POINTER.size)
    }
}
