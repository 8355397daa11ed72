//! Record layout: GCC's rules for C, and around them the Itanium C++ ABI's (section 2.4).
//!
//! The vtable pointer or primary base comes first, then the other non-virtual bases, the data members, and the virtual
//! bases. A base that is not a POD lends its tail padding to what follows. An empty base takes no room, unless that
//! would put two empty objects of one type at one address. Positions are counted in bits.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Semantics;
use super::hierarchy::Hierarchy;
use super::record::{DataMember, Packing};
use crate::model::{Base, Bits, Field, Layout, RecordId, RecordKind, Type, TypeId};
use crate::syntax::Symbol;
use crate::syntax::ast::Access;

/// Only an empty base can collide with what is already placed, and only near an object's start or end.
const EMPTY_REACH: u64 = 256;

/// What a class that derives from or holds a record needs to know of its layout.
#[derive(Debug)]
pub(super) struct Shape {
    /// Without virtual bases, and without tail padding that may be reused.
    pub as_base: Layout,
    /// How much of a complete object holds data.
    data_size: u64,
    pub is_empty: bool,
    /// A POD for the purpose of layout.
    is_plain: bool,
    /// The empty objects inside its own data members, and in the whole of a complete object.
    member_empties: Empties,
    empties: Empties,
}

type Empties = Vec<(RecordId, u64)>;

/// A layout in the making.
#[derive(Default)]
struct Placer {
    packing: Packing,
    is_union: bool,
    /// Where the next member may start.
    data_bits: u128,
    size: u128,
    align: u64,
    empties: FxHashSet<(RecordId, u64)>,
    member_empties: Empties,
    fields: Vec<Field>,
}

impl Placer {
    fn data_size(&self) -> u128 {
        self.data_bits.div_ceil(8)
    }

    fn capped(&self, align: u64) -> u64 {
        self.packing.max_align.map_or(align, |cap| align.min(cap))
    }

    fn occupy(&mut self, end_bit: u128, align: u64) {
        self.data_bits = self.data_bits.max(end_bit);
        self.size = self.size.max(self.data_size());
        self.align = self.align.max(align);
    }

    /// Places a base or member. `size` is `layout`'s for anything but an empty object that may overlap others.
    fn place(&mut self, layout: Layout, is_empty: bool, empties: &Empties) -> u64 {
        let collides = |offset: u128| {
            empties.iter().any(|&(record, inner)| self.empties.contains(&(record, inner.wrapping_add(offset as u64))))
        };
        let mut offset = 0;
        if !self.is_union && (!is_empty || collides(0)) {
            offset = self.data_size().next_multiple_of(layout.align.into());
            while collides(offset) {
                offset += u128::from(layout.align);
            }
        }
        let end = offset + u128::from(layout.size);
        self.occupy(if is_empty { 0 } else { end * 8 }, layout.align);
        self.size = self.size.max(end);
        self.empties.extend(shifted(empties, offset as u64));
        offset as u64
    }

    /// Gives the bit-field's first bit.
    fn place_bits(&mut self, member: &DataMember, width: u64, unit: Layout) -> u128 {
        let is_packed = member.is_packed || self.packing.is_packed;
        let unit_bits = u128::from(unit.align) * 8;
        let mut start = if self.is_union { 0 } else { self.data_bits };
        if width == 0 {
            self.occupy(start.next_multiple_of(unit_bits.max(u128::from(member.align.unwrap_or(1)) * 8)), 1);
            return start;
        }
        let wanted = member.align.map(|align| self.capped(align));
        start = start.next_multiple_of(wanted.map_or(1, |align| u128::from(align) * 8));
        let units = (start % unit_bits + u128::from(width)).div_ceil(unit_bits);
        if !is_packed && self.packing.max_align.is_none() && units > u128::from(unit.size / unit.align) {
            start = start.next_multiple_of(unit_bits);
        }
        let natural = if is_packed && self.packing.max_align.is_none() { 1 } else { self.capped(unit.align) };
        let is_aligning = member.name.is_some() || cfg!(any(target_arch = "aarch64", target_arch = "arm"));
        self.occupy(start + u128::from(width), if is_aligning { natural.max(wanted.unwrap_or(1)) } else { 1 });
        start
    }
}

fn shifted(empties: &Empties, offset: u64) -> impl Iterator<Item = (RecordId, u64)> + '_ {
    empties.iter().map(move |&(record, inner)| (record, inner.wrapping_add(offset)))
}

impl Semantics<'_> {
    /// Gives a record that has been defined its layout, bases and vtable slots, or the reason why it has none.
    pub(super) fn lay_out(&mut self, record: RecordId) {
        self.info_mut(record).tried_at = Some(self.definitions);
        let outcome = match self.build_hierarchy(record) {
            Ok(mut hierarchy) => {
                self.types[record].is_dynamic = hierarchy.is_dynamic;
                let outcome = self.place_all(record, &mut hierarchy);
                self.assign_slots(&mut hierarchy);
                self.info_mut(record).hierarchy = Some(Rc::new(hierarchy));
                outcome
            }
            Err(reason) => Err(reason),
        };
        self.types[record].opaque_reason = outcome.err();
        if self.is_cxx {
            self.types[record].bases = self.model_bases(record);
            self.types[record].passed_by_address = self.is_passed_by_address(record);
        }
        let definitions = self.definitions;
        let info = self.info_mut(record);
        (info.tried_at, info.facts) = (Some(definitions), None);
    }

    fn model_bases(&self, record: RecordId) -> Vec<Base> {
        let info = self.info(record);
        let hierarchy = info.hierarchy.as_deref();
        let bases = info.bases.iter().enumerate().map(|(index, base)| {
            let placed = hierarchy.map(|hierarchy| (hierarchy, hierarchy.subobjects[0].bases[index]));
            Base {
                record: base.record,
                offset: placed.and_then(|(hierarchy, node)| hierarchy.subobjects[node].offset),
                virtual_offset: placed.and_then(|(hierarchy, node)| self.virtual_base_entry(hierarchy, node)),
                is_public: base.access == Access::Public,
            }
        });
        bases.collect()
    }

    fn place_all(&mut self, record: RecordId, hierarchy: &mut Hierarchy) -> Result<(), String> {
        let packing = self.info(record).packing;
        let is_union = self.types[record].kind == RecordKind::Union;
        let mut placer = Placer { packing, is_union, align: 1, ..Placer::default() };
        match hierarchy.subobjects[0].primary {
            Some(primary) => self.place_base(&mut placer, hierarchy, primary)?,
            None if hierarchy.is_dynamic => {
                let align = if packing.is_packed { 1 } else { placer.capped(Layout::POINTER.align) };
                placer.occupy(u128::from(Layout::POINTER.size) * 8, align);
            }
            None => {}
        }
        let is_free = |hierarchy: &Hierarchy, node: usize| hierarchy.subobjects[node].claimed_by.is_none();
        for base in hierarchy.subobjects[0].bases.clone() {
            if !hierarchy.subobjects[base].is_virtual && is_free(hierarchy, base) {
                self.place_base(&mut placer, hierarchy, base)?;
            }
        }
        if let Some(problem) = &self.info(record).problem {
            return Err(problem.clone());
        }
        for member in self.info(record).members.clone() {
            self.place_member(&mut placer, &member).map_err(|reason| match member.name {
                Some(name) => format!("in its member '{}', {reason}", self.text(name)),
                None => reason,
            })?;
        }
        placer.align = placer.align.max(packing.min_align.unwrap_or(1));
        let as_base = Layout { size: placer.size as u64, align: placer.align };
        for base in 1..hierarchy.subobjects.len() {
            if hierarchy.subobjects[base].is_virtual && is_free(hierarchy, base) {
                self.place_base(&mut placer, hierarchy, base)?;
            }
        }
        self.finish_layout(record, placer, as_base, hierarchy)
    }

    fn finish_layout(
        &mut self,
        record: RecordId,
        placer: Placer,
        as_base: Layout,
        hierarchy: &Hierarchy,
    ) -> Result<(), String> {
        let is_empty = self.is_cxx && !hierarchy.is_dynamic && self.holds_no_data(record);
        let size = placer.size.max(is_empty.into()).next_multiple_of(placer.align.into());
        let size = i64::try_from(size).map_err(|_| "it is too large")? as u64;
        let layout = Layout { size, align: placer.align };
        let is_plain = !self.is_cxx || self.is_plain(record, hierarchy);
        let data_size = if is_plain { size } else { placer.data_size() as u64 };
        let mut empties: Empties = placer.empties.into_iter().filter(|&(_, offset)| offset < EMPTY_REACH).collect();
        empties.extend(is_empty.then_some((record, 0)));
        let as_base = if is_plain { layout } else { as_base };
        let shape = Shape { as_base, data_size, is_empty, is_plain, member_empties: placer.member_empties, empties };
        self.info_mut(record).shape = Some(Rc::new(shape));
        self.types[record].layout = Some(layout);
        self.types[record].fields = placer.fields;
        Ok(())
    }

    fn shape_of(&self, ty: TypeId) -> Option<&Shape> {
        self.info(self.held_record(ty)?).shape.as_deref()
    }

    fn holds_no_data(&self, record: RecordId) -> bool {
        let info = self.info(record);
        let is_empty = |record: RecordId| self.info(record).shape.as_ref().is_some_and(|shape| shape.is_empty);
        let takes_no_room = |member: &DataMember| {
            member.width == Some(0) || member.may_overlap && self.types.as_record(member.ty).is_some_and(is_empty)
        };
        info.bases.iter().all(|base| is_empty(base.record)) && info.members.iter().all(takes_no_room)
    }

    /// A POD as C++03 defined it.
    fn is_plain(&self, record: RecordId, hierarchy: &Hierarchy) -> bool {
        let info = self.info(record);
        let is_plain_member = |member: &DataMember| {
            (member.access == Access::Public || member.is_padding())
                && !member.has_initializer
                && !member.may_overlap
                && !matches!(self.types.resolve(member.ty), Type::Reference(_) | Type::RvalueReference(_))
                && self.shape_of(member.ty).is_none_or(|shape| shape.is_plain)
        };
        !hierarchy.is_dynamic
            && info.bases.is_empty()
            && info.members.iter().all(is_plain_member)
            && !self.has_provided_special_member(record)
    }

    fn place_base(&self, placer: &mut Placer, hierarchy: &mut Hierarchy, node: usize) -> Result<(), String> {
        let record = hierarchy.subobjects[node].record;
        let unknown = || format!("of its base, {}", self.why_no_layout(self.info(record).ty));
        let (Some(shape), Some(whole)) = (&self.info(record).shape, self.types[record].layout) else {
            // A primary base is first whatever it holds, so its methods can still be called.
            if hierarchy.subobjects[0].primary == Some(node) || !hierarchy.is_dynamic && node == 1 {
                hierarchy.subobjects[node].offset = Some(0);
            }
            return Err(unknown());
        };
        let parts = self.parts_of(hierarchy, node).ok_or_else(unknown)?;
        let mut empties = Empties::new();
        for &(part, offset) in &parts {
            let part = hierarchy.subobjects[part].record;
            let shape = self.info(part).shape.as_ref().ok_or_else(unknown)?;
            empties.extend(shifted(&shape.member_empties, offset).chain(shape.is_empty.then_some((part, offset))));
        }
        let size = if shape.is_empty { whole.size } else { shape.as_base.size };
        let align = if shape.is_empty { shape.as_base.align } else { placer.capped(shape.as_base.align) };
        let start = placer.place(Layout { size, align }, shape.is_empty, &empties);
        for (part, offset) in parts {
            hierarchy.subobjects[part].offset = Some(start.wrapping_add(offset));
        }
        Ok(())
    }

    /// `node` and every subobject that moves with it, each with its offset from `node`.
    fn parts_of(&self, hierarchy: &Hierarchy, node: usize) -> Option<Vec<(usize, u64)>> {
        let mut parts = vec![(node, 0)];
        let mut next = 0;
        while let Some(&(part, offset)) = parts.get(next) {
            let subobject = &hierarchy.subobjects[part];
            for base in hierarchy.attached(part) {
                let inner = match subobject.bases.iter().position(|&direct| direct == base) {
                    Some(index) if subobject.primary != Some(base) => {
                        self.types[subobject.record].bases[index].offset?
                    }
                    _ => 0,
                };
                parts.push((base, offset + inner));
            }
            next += 1;
        }
        Some(parts)
    }

    fn place_member(&mut self, placer: &mut Placer, member: &DataMember) -> Result<(), String> {
        let natural = match *self.types.resolve(member.ty) {
            Type::Array { element, length: None } => Layout { size: 0, ..self.layout_of(element)? },
            _ => self.layout_of(member.ty)?,
        };
        let (offset, bits) = match member.width {
            Some(width) if width > natural.size.min(16) * 8 => return Err("the width exceeds its type".to_owned()),
            Some(width) => {
                let start = placer.place_bits(member, width, natural);
                ((start / 8) as u64, Some(Bits { shift: (start % 8) as u8, width: width as u8 }))
            }
            None => (self.place_whole_member(placer, member, natural), None),
        };
        let name = member.name.map(|name| self.text(name).to_owned());
        placer.fields.push(Field { name, ty: member.ty, offset, bits });
        Ok(())
    }

    fn packed_alignment(&self, packing: Packing, member: &DataMember, natural: u64) -> u64 {
        let is_packed = member.is_packed || packing.is_packed && self.can_be_packed(member.ty);
        let align = if is_packed { 1 } else { natural }.max(member.align.unwrap_or(1));
        packing.max_align.map_or(align, |cap| align.min(cap))
    }

    /// What `__alignof__` gives for a member of the record, or of an anonymous one inside it.
    pub(super) fn member_alignment(&self, record: RecordId, name: Symbol) -> Option<u64> {
        let info = self.info(record);
        let member = &info.members[*self.field_indices.get(&(record, name))?];
        match member.name {
            Some(_) => Some(self.packed_alignment(info.packing, member, self.types.layout(member.ty)?.align)),
            None => self.member_alignment(self.types.as_record(member.ty)?, name),
        }
    }

    fn place_whole_member(&self, placer: &mut Placer, member: &DataMember, natural: Layout) -> u64 {
        let shape = self.shape_of(member.ty);
        let align = self.packed_alignment(placer.packing, member, natural.align);
        let overlapping = shape.filter(|_| member.may_overlap && self.types.as_record(member.ty).is_some());
        let is_empty = overlapping.is_some_and(|shape| shape.is_empty);
        let size = overlapping.filter(|_| !is_empty).map_or(natural.size, |it| it.data_size.max(it.as_base.size));

        let mut empties = Empties::new();
        if let Some(shape) = shape.filter(|shape| !shape.empties.is_empty()) {
            let stride = self.types.layout(self.element_of(member.ty)).map_or(1, |element| element.size.max(1));
            let starts = (0..natural.size.min(EMPTY_REACH)).step_by(stride as usize);
            empties.extend(starts.flat_map(|start| shifted(&shape.empties, start)));
        }
        let offset = placer.place(Layout { size, align }, is_empty, &empties);
        if offset < EMPTY_REACH {
            placer.member_empties.extend(shifted(&empties, offset));
        }
        offset
    }

    /// GCC leaves a member that is not a POD aligned, even in a packed class.
    fn can_be_packed(&self, ty: TypeId) -> bool {
        self.shape_of(ty).is_none_or(|shape| shape.is_plain)
            || self.held_record(ty).is_some_and(|record| self.info(record).packing.is_packed)
    }
}
