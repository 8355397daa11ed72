//! Making handles. Each function pushes exactly one value.

use super::record::{Record, Role};
use super::relations::{Reason, Sighting};
use super::view::Packed;
use super::{Disposal, Object, Storage, Use, View, Weak, census, roots};
use crate::runtime::lua::{Fault, Result, Value, Vm};
use crate::runtime::types::{self, Memory, Pointer, Ty};

/// Whether pointers to these types at one address are to one object, and not to a struct and its first member.
fn is_same_object(vm: Vm, a: Ty, b: Ty) -> bool {
    std::ptr::eq(a, b) || types::distance(vm, a, b).or_else(|| types::distance(vm, b, a)).is_some()
}

/// Destroys an object for which no handle could be made. That fault says more than one from the destructor would.
#[cold]
#[inline(never)]
fn discard(vm: Vm, address: Memory, disposal: Disposal, fault: Fault) -> Fault {
    let _ = disposal.run(vm, address);
    fault
}

impl Vm {
    /// Memory that belongs to C, which no look-up will find.
    pub fn push_unlisted(self, view: View) -> Result<Object> {
        roots::push_new(self, Packed::new(view, 0), None).map(|(object, _)| object)
    }

    /// Memory that belongs to C. The object keeps `parent`, since it probably lies in something that `parent` manages.
    #[inline(never)]
    pub fn push_borrowed(self, view: View, parent: Option<Object>) -> Result<Object> {
        self.push_borrowed_in_line(view, parent)
    }

    #[inline(always)]
    fn push_borrowed_in_line(self, view: View, parent: Option<Object>) -> Result<Object> {
        let Some(record) = self.borrowed_at(view) else { return self.push_first_borrowed(view, parent) };
        let root = roots::push_root(self, record)?;
        parent.map_or(Ok(()), |parent| root.come_from(parent))?;
        let known = record.view();
        // A const pointer may be answered with a handle that is not const, but not the other way round.
        let is_alike = std::ptr::eq(known.ty, view.ty)
            && (view.is_const || !known.is_const)
            && (known.is_part, known.count()) == (view.is_part, view.count());
        if is_alike && !self.has_equality(view.ty) { Ok(root) } else { self.replace_with_part(view, root) }
    }

    #[inline(never)]
    fn push_first_borrowed(self, view: View, parent: Option<Object>) -> Result<Object> {
        let top = self.top();
        let parent = parent.map(Object::push_lifeline).transpose()?.flatten();
        let parent = parent.map(Object::push_root).transpose()?.map(|root| root.value);
        let (object, record) = roots::push_new(self, Packed::new(view, 0), parent)?;
        self.objects().index.add_borrowed(record);
        Ok(object.moved_to(top + 1))
    }

    #[inline(always)]
    fn borrowed_at(self, view: View) -> Option<&'static Record> {
        self.objects().index.last_borrowed(view).or_else(|| self.search_borrowed(view))
    }

    #[inline(never)]
    fn search_borrowed(self, view: View) -> Option<&'static Record> {
        let found = self.objects().borrowed_within(view.address, 1);
        let is_exact = |record: &&Record| std::ptr::eq(record.view().ty, view.ty);
        let related = || found.iter().copied().find(|record| is_same_object(self, record.view().ty, view.ty));
        let exact = found.iter().copied().find(is_exact);
        exact.inspect(|record| self.objects().index.note_found(record)).or_else(related)
    }

    /// Lua does not consult `__eq` about one userdata, and the class's operator may say no.
    #[inline(always)]
    fn has_equality(self, ty: Ty) -> bool {
        let cache = &self.objects().has_equality;
        cache.get(self, ty).unwrap_or_else(|| self.find_equality(ty))
    }

    #[cold]
    fn find_equality(self, ty: Ty) -> bool {
        self.objects().has_equality.set(self, ty, ty.as_record().is_some_and(|record| record.declares("__eq")))
    }

    /// Puts a part in the place of its root, which is on top.
    fn replace_with_part(self, view: View, root: Object) -> Result<Object> {
        self.push_part(view, root).map(|part| part.moved_to(root.value.index))
    }

    /// Takes over something that C made. If that fails, it is destroyed.
    pub fn push_owned(self, view: View, disposal: Disposal) -> Result<Object> {
        if self.may_be_known(view.address, view.footprint(), disposal) {
            return self.take_over(view, disposal);
        }
        self.push_new_owned(Packed::new(view, 0), disposal, Role::Plain, census::cost_of(view.footprint()))
    }

    /// False if [`take_over`](Self::take_over) would only make a new object.
    #[inline(always)]
    pub(super) fn may_be_known(self, address: Memory, size: usize, disposal: Disposal) -> bool {
        let objects = self.objects();
        // A director may start before the base that C gives.
        let may_be_director = || objects.index.has_borrowed() && (objects.outer.director_at)(self, address).is_some();
        matches!(disposal, Disposal::Free | Disposal::Delete(_)) && objects.may_own(address)
            || objects.has_borrowed_within(address, size.max(1))
            || may_be_director()
    }

    /// The script may have handles to it already, from when it was C's.
    #[inline(never)]
    fn take_over(self, view: View, disposal: Disposal) -> Result<Object> {
        let objects = self.objects();
        // Only a library that counts references can give Lua one object twice, and it has a function to let go.
        let is_given_again = |record: &&Record| {
            let is_only = matches!(
                (disposal, record.disposal()),
                (Disposal::Free | Disposal::Delete(_), Some(Disposal::Free | Disposal::Delete(_)))
            );
            is_only && record.view().address == view.address && std::ptr::eq(record.view().ty, view.ty)
        };
        if matches!(disposal, Disposal::Free | Disposal::Delete(_))
            && let Some(record) = objects.owner_of(view.address).filter(is_given_again)
        {
            return roots::push_root(self, record);
        }
        let within = objects.borrowed_within(view.address, view.footprint().max(1));
        let others: Vec<Use> = within.into_iter().map(Record::start_use).collect();
        let director = (objects.outer.director_at)(self, view.address).map(|director| director.0);
        let object = match director.filter(|record| !record.is_owned()).or_else(|| self.borrowed_at(view)) {
            Some(record) => self.promote(record, view, disposal)?,
            None => {
                self.push_new_owned(Packed::new(view, 0), disposal, Role::Plain, census::cost_of(view.footprint()))?
            }
        };
        // These lie inside it, or are stale.
        for other in others.iter().filter(|other| other.weak() != object.weak() && !other.0.is_released()) {
            let inner = other.weak().push(self)?;
            set_view(inner, View { is_part: true, ..inner.view() });
            inner.relate(Reason::Needs, object, Sighting::NONE)?;
            self.pop();
        }
        Ok(object)
    }

    /// A borrowed object has left whatever it was in, and is Lua's now.
    fn promote(self, record: &'static Record, view: View, disposal: Disposal) -> Result<Object> {
        let root = roots::push_root(self, record).inspect_err(|_| _ = disposal.run(self, view.address))?;
        if root.is_director() {
            return root.own(root.disposal().unwrap_or(disposal)).map(|()| root);
        }
        let (known, relations) = (record.view(), &self.objects().relations);
        let is_richer = known.ty.is_void() || types::distance(self, view.ty, known.ty).is_some_and(|steps| steps > 0);
        let ty = if is_richer { view.ty } else { known.ty };
        set_view(root, View { ty, is_part: false, is_const: known.is_const && view.is_const, ..known });
        root.own(disposal)?;
        for edge in relations.from(self, record) {
            if matches!(edge.reason, Reason::Needs | Reason::Inside | Reason::Parent) {
                relations.remove(self, edge)?;
            }
        }
        root.set_main_value(self.value(0))?;
        census::pace_collector(self, census::cost_of(view.footprint()))?;
        if std::ptr::eq(ty, view.ty) { Ok(root) } else { self.replace_with_part(view, root) }
    }

    /// `cost` is for [`census::pace_collector`].
    #[inline(always)]
    pub(super) fn push_new_owned(self, packed: Packed, disposal: Disposal, role: Role, cost: usize) -> Result<Object> {
        let (object, record) = match roots::push_new(self, packed, None) {
            Ok(made) => made,
            Err(fault) => return Err(discard(self, packed.view().address, disposal, fault)),
        };
        record.role.set(role);
        census::become_owned(self, record, disposal);
        census::pace_collector(self, cost).map(|()| object)
    }

    /// An owned object in `storage`, which holds a constructed value.
    #[inline(always)]
    pub fn push_made(self, storage: Storage, disposal: Disposal) -> Result<Object> {
        let (view, size) = (storage.view(), storage.size());
        let role = if storage.is_internal { Role::Internal } else { Role::Plain };
        storage.keep();
        match self.push_new_owned(Packed::new(view, 0), disposal, role, census::cost_of(size)) {
            Ok(object) => {
                census::note_charged(self, object.record());
                Ok(object)
            }
            Err(fault) => {
                self.refund(size);
                Err(fault)
            }
        }
    }

    /// An owned copy of some bytes that rhost keeps on a script's behalf, followed by a wide NUL.
    pub fn push_copy_of(self, bytes: &[u8], element: Ty, count: usize) -> Result<Object> {
        let mut storage = Storage::bytes(self, element, Some(count), bytes.len() + size_of::<u32>())?;
        storage.is_internal = true;
        storage.memory().write_bytes(bytes);
        self.push_made(storage, Disposal::Free)
    }

    /// The bytes of a Lua string, as an object that can be kept. Lua's strings never move.
    pub fn push_text_object(self, string: Value) -> Result<Object> {
        let bytes = string.as_bytes().unwrap_or_default();
        let start = Memory::new(bytes.as_ptr());
        if let Some(known) = self.objects().owner_of(start).filter(|record| record.role.get() == Role::Text) {
            return roots::push_root(self, known);
        }
        let view = View::new(start, self.basic_type(&rhost_ffi::model::Type::Char));
        let view = View { is_const: true, ..view.with_count(Some(bytes.len())).with_room(Some(bytes.len() + 1)) };
        self.push_bearer(view, Disposal::Never, Role::Text, 0, string)
    }

    /// An address that stands for a Lua value, and takes about `cost` bytes outside Lua. When C gives the address back,
    /// the script gets the value.
    pub fn push_token(self, view: View, disposal: Disposal, cost: usize, meaning: Value) -> Result<Object> {
        self.push_bearer(view, disposal, Role::Token, cost, meaning)
    }

    fn push_bearer(self, view: View, disposal: Disposal, role: Role, cost: usize, value: Value) -> Result<Object> {
        let object = self.push_new_owned(Packed::new(view, 0), disposal, role, census::cost_of(cost))?;
        object.set_main_value(value).and_then(|()| object.mark_bearer()).map(|()| object)
    }

    /// A pointer from C: the handle or Lua value that the script already has for it, a part of an object that Lua
    /// owns, or a borrowed object that keeps `parent`.
    pub fn push_pointer(self, pointer: &Pointer, address: Memory, parent: Option<Object>) -> Result<()> {
        self.push_pointer_in_line(pointer, address, || parent)
    }

    #[inline(always)]
    pub fn push_pointer_in_line(
        self,
        pointer: &Pointer,
        address: Memory,
        parent: impl FnOnce() -> Option<Object>,
    ) -> Result<()> {
        match self.objects().owner_of(address) {
            Some(owner) => self.push_within(owner, pointer, address),
            None => self.push_borrowed_in_line(View::through(pointer, address), parent()).map(drop),
        }
    }

    /// A pointer made from an integer. It is a handle even if its type is a string's, as it may point nowhere.
    pub fn push_address(self, pointer: &Pointer, address: usize) -> Result<()> {
        if address == 0 { self.push_nil() } else { self.push_pointer(pointer, Memory::from_address(address), None) }
    }

    /// The object that Lua owns and `address` is inside. It is good until Lua next allocates.
    #[inline]
    pub fn owner_of(self, address: Memory) -> Option<Weak> {
        self.objects().owner_of(address).map(Weak)
    }

    /// The same, but `address` may also be just past the object's end, or be that of a borrowed one.
    pub fn target_of(self, address: Memory) -> Option<Weak> {
        let (objects, owned) = (self.objects(), self.objects().owned_before(address));
        let ends_there = |record: &&Record| record.view().address.at(record.view().footprint()) == address;
        let inside = owned.filter(|record| record.view().contains(address));
        inside.or_else(|| objects.borrowed_within(address, 1).first().copied()).or(owned.filter(ends_there)).map(Weak)
    }

    /// What `pointer` gives for an address in an owned object.
    #[inline(never)]
    fn push_within(self, owner: &'static Record, pointer: &Pointer, address: Memory) -> Result<()> {
        let (root, whole) = (roots::push_root(self, owner)?, owner.view());
        if owner.role.get() == Role::Plain {
            let offset = address.address() - whole.address.address();
            if offset == 0 && std::ptr::eq(whole.ty, pointer.target) {
                return Ok(());
            }
            let view = View { is_const: pointer.is_const, ..whole.part(offset, pointer.target) };
            let is_member = offset > 0 && whole.ty.as_record().is_some_and(|it| it.bases(self).is_empty());
            if is_member && view.room().is_none_or(|room| room >= pointer.target.size()) {
                return self.push_part_in_line(view, root).map(|_| self.collapse(root.value.index));
            }
        }
        self.replace_with_view(root, pointer, address)
    }

    /// The same in any case, for the owner's root, which is on top.
    #[inline(never)]
    fn replace_with_view(self, owner: Object, pointer: &Pointer, address: Memory) -> Result<()> {
        let whole = owner.view();
        let is_alike = whole.ty.as_function().is_some() == pointer.target.as_function().is_some();
        if owner.record().role.get() == Role::Token && is_alike {
            return owner.push_main_value().map(|_| self.collapse(owner.value.index));
        }
        // Where each of two classes passes as the other, and in SWIG always, the declared one says which is meant.
        let keeps_declared = || {
            !types::is_same(whole.ty, pointer.target)
                && !whole.ty.is_void()
                && (pointer.target.is_lenient() || types::distance(self, pointer.target, whole.ty).is_some())
        };
        let may_be_base = address == whole.address || whole.ty.as_record().is_some_and(|it| !it.bases(self).is_empty());
        if may_be_base
            && !keeps_declared()
            && types::distance(self, whole.ty, pointer.target).is_some()
            && types::upcast(self, whole.ty, pointer.target, whole.address)? == address
        {
            return Ok(());
        }
        let offset = address.address() - whole.address.address();
        // A derived class at the same address is the same object, and anything else is inside it.
        let is_whole = offset == 0 && (whole.ty.is_void() || types::distance(self, pointer.target, whole.ty).is_some());
        let is_const = pointer.is_const || owner.record().role.get() == Role::Text;
        let view = View { is_const, is_part: !is_whole, ..whole.moved(offset, pointer.target) };
        if view.room().is_some_and(|room| room < pointer.target.size()) {
            let (wanted, owner) = (pointer.name(), whole.type_name());
            return Err(format!("C gave a {wanted} that reaches past the end of the {owner} it points into").into());
        }
        self.replace_with_part(view, owner).map(drop)
    }
}

/// What has been learnt of an object, at the same address.
fn set_view(root: Object, view: View) {
    let epoch = root.record().epoch();
    root.record().set_view(view, epoch);
    root.payload.packed.set(Packed::new(view, epoch));
}
