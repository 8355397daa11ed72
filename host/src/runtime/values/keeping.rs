//! Says what each pointer in a value leads to, so that its holder can [`track`](Object::track) it.
//!
//! The scratch that made or lent the value knows best: the handle that the script gave, or a temporary or Lua string,
//! which becomes an object in place. Anything else is found by its address.

use rhost_ffi::model::Type;

use super::Scratch;
use super::scratch::{Entry, Temporary};
use crate::runtime::lua::{Index, Result, Value, Vm};
use crate::runtime::objects::{
    self, Disposal, Extent, Handle, Inner, Object, Site, State, Storage, Target, View, Writer, lifecycle, pointers_in,
};
use crate::runtime::types::{Memory, Ty};

/// A type, where its values start, and how many there are.
type Values = (Ty, Memory, usize);

/// Which objects that no argument names a pointer may be taken to lead to.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Any,
    /// Only those that a call has, or that a pointer already keeps. So a parent that lists its children does not keep
    /// one that the script has dropped.
    Involved,
}

impl Scratch {
    /// The pointer `address`, which is being written, leads to `object`.
    pub(super) fn note_target(&self, address: Memory, object: Object, is_whole: bool) -> Result<()> {
        let held = object.hold()?;
        let former = self.with_details(|details| details.targets.insert(address, (held, is_whole)));
        drop(former);
        Ok(())
    }

    /// These values of `source` are being copied, and with them the duty to keep what they point to.
    pub(super) fn note_copy(&self, source: Object, values: Values) -> Result<()> {
        let vm = self.vm;
        if !values.0.holds_pointers(vm) {
            return Ok(());
        }
        self.add(Entry::Source(source.hold()?));
        if !self.is_lasting() {
            return Ok(());
        }
        let mut found = Vec::new();
        pointers_in(vm, values, Site::Direct, Extent::All, &mut |inner| {
            found.extend((!inner.value.is_null()).then_some(inner))
        });
        // A C struct's copy shares what the original's destructor will free, and a view's whatever it looks at.
        let shares_resources = source.state() == State::Owned
            && source.disposal().is_some_and(Disposal::is_destructor)
            && lifecycle::is_plain(vm, values.0);
        found.iter().try_for_each(|inner| {
            vm.tidily(|| {
                let (object, is_whole) = match source.kept_for(inner.value, Some(inner.slot)) {
                    Some(kept) => (Some(kept.push(vm)?), kept.view().address == inner.value),
                    None if shares_resources => (Some(source), false),
                    None if vm.owner_of(inner.value).is_some() => (None, false),
                    None => (Object::of(source.push_main_value()?), false),
                };
                object.map_or(Ok(()), |object| self.note_target(inner.value, object, is_whole))
            })
        })
    }

    /// Has `holder` keep what the values that the script has stored in it point to.
    #[inline]
    pub fn commit(&self, holder: Object, values: Values, site: Site) -> Result<()> {
        if values.0.holds_pointers(self.vm) { self.settle(holder, values, site, Writer::Script) } else { Ok(()) }
    }

    /// For `size` bytes that have been copied from the start of one object to that of another.
    pub fn carry_over(&self, from: Object, to: Object, size: usize) -> Result<()> {
        let element = from.handle().elements(self.vm).0;
        let count = size / element.size().max(1);
        self.note_copy(from, (element, from.view().address, count))?;
        self.commit(to, (element, to.view().address, count), Site::Direct)
    }

    /// C was given a stand-in for a `ty` at `start`. If it has kept that address, it gets a real one in its place.
    pub fn note_stand_in(&self, ty: Ty, start: Memory) {
        self.add(Entry::StandIn(ty, start));
    }

    fn settle(&self, holder: Object, values: Values, site: Site, writer: Writer) -> Result<()> {
        holder.track(values, (site, Extent::All), writer, &mut |inner| self.resolve(inner, 0, Reach::Any))?;
        for position in 0.. {
            let source = match self.entries.borrow().get(position) {
                Some(Entry::Source(source)) => source.weak(),
                Some(_) => continue,
                None => break,
            };
            self.vm.tidily(|| holder.share_elements_of(source.push(self.vm)?))?;
        }
        if site == Site::Direct { holder.let_go_of_removed(0) } else { Ok(()) }
    }

    /// After a call whose arguments are the first `arguments` values of the stack, for an object that it could write to.
    /// Once all have been looked at, each should [`let_go_of_removed`](Object::let_go_of_removed).
    pub fn keep_left_in(&self, written: Handle, arguments: Index) -> Result<()> {
        let ((element, count), holder) = (written.elements(self.vm), written.object());
        let resolve = &mut |inner: &Inner| self.resolve(inner, arguments, Reach::Involved);
        holder.track((element, written.view.address, count), (Site::Direct, Extent::Ends), Writer::C, resolve)
    }

    /// The same for the new `ty` that is `made`, or for each in a list of them.
    pub fn keep_in_new(&self, made: Value, ty: Ty, arguments: Index) -> Result<()> {
        for_each_new(made, ty, &mut |object| {
            // In memory that C allocated, a pointer may be left over from its last use.
            let (reach, extent) = if object.view().room().is_some() {
                (Reach::Any, Extent::All)
            } else {
                (Reach::Involved, Extent::Ends)
            };
            let resolve = &mut |inner: &Inner| self.resolve(inner, arguments, reach);
            object.track((ty, object.view().address, 1), (Site::Direct, extent), Writer::C, resolve)?;
            self.keep_converted(object)?;
            let others = (1..=arguments).filter_map(|index| Handle::of(self.vm.value(index)));
            let mut originals =
                others.filter(|other| std::ptr::eq(other.view.ty, ty) && other.object().has_relations());
            originals.try_for_each(|original| object.share_elements_of(original.object()))
        })
    }

    fn resolve(&self, inner: &Inner, arguments: Index, reach: Reach) -> Result<Option<Target>> {
        let (vm, address) = (self.vm, inner.value);
        let part_of = |object: Object| Ok(Some(Target { object, is_whole: false }));
        let noted =
            self.with_details(|details| details.targets.get(&address).map(|(held, is_whole)| (held.weak(), *is_whole)));
        if let Some((weak, is_whole)) = noted {
            return Ok(Some(Target { object: weak.push(vm)?, is_whole }));
        }
        let stand_in = self.entries.borrow().iter().find_map(|entry| match entry {
            Entry::StandIn(ty, start) if *start == address => Some(*ty),
            _ => None,
        });
        if let Some(ty) = stand_in {
            let storage = Storage::object(vm, ty, 0)?;
            lifecycle::copy_all(vm, ty, storage.memory(), address, 1)?;
            let copy = vm.push_made(storage, Disposal::of_copy(vm, ty)).inspect(|copy| copy.make_internal())?;
            inner.slot.write(copy.view().address);
            return part_of(copy);
        }
        if let Some(temporary) = self.take_temporary_at(address) {
            return self.promote(temporary, arguments).and_then(part_of);
        }
        for argument in (1..=arguments).map(|index| vm.value(index)) {
            if argument
                .as_bytes()
                .is_some_and(|bytes| Memory::new(bytes.as_ptr()).offset_of(address, bytes.len() + 2).is_some())
            {
                return vm.push_text_object(argument).and_then(part_of);
            }
            match Object::of(argument).filter(|object| object.state() != State::Released) {
                Some(object) if object.reaches(address) => return object.push_lifeline()?.map_or(Ok(None), part_of),
                Some(object) if let Some(kept) = object.kept_for(address, None) => {
                    return kept.push(vm).and_then(part_of);
                }
                _ => {}
            }
        }
        let known = vm.target_of(address).filter(|known| reach == Reach::Any || known.is_involved(vm));
        known.map_or(Ok(None), |known| known.push(vm).and_then(part_of))
    }

    /// Gives up the temporary that `address` is in, or just past, or in the contents of.
    fn take_temporary_at(&self, address: Memory) -> Option<Temporary> {
        let within = |(start, size): (Memory, usize)| start.offset_of(address, size + 1).is_some();
        let mut entries = self.entries.borrow_mut();
        let (position, temporary) = entries.iter().enumerate().find_map(|(position, entry)| {
            let Entry::Temporary(temporary @ Temporary { ty, start, size, constructed }) = *entry else { return None };
            let contents = || (constructed == 1).then(|| objects::contents_of(self.vm, ty, start)).flatten();
            let is_there = !self.is_inline(start) && (within((start, size)) || contents().is_some_and(within));
            is_there.then_some((position, temporary))
        })?;
        entries[position] = Entry::Block(Memory::NULL, 0);
        Some(temporary)
    }

    /// Makes a temporary an object where it stands, which keeps what it points to in turn.
    fn promote(&self, Temporary { ty, start, size, constructed }: Temporary, arguments: Index) -> Result<Object> {
        let (vm, count) = (self.vm, size / ty.size().max(1));
        let view = View::new(start, ty).with_room(Some(size)).with_count((count > 1).then_some(count));
        let object = vm.push_made(Storage::adopt(vm, view), Disposal::of_block(vm, ty, constructed))?;
        self.add(Entry::Held(object.hold()?));
        let resolve = &mut |inner: &Inner| self.resolve(inner, arguments, Reach::Any);
        object.track((ty, start, constructed), (Site::Direct, Extent::All), Writer::C, resolve).map(|()| object)
    }
}

/// Visits `made` if it is an owned `ty` with pointers, or else each such in the list that it is.
fn for_each_new(made: Value, ty: Ty, visit: &mut dyn FnMut(Object) -> Result<()>) -> Result<()> {
    let vm = made.vm;
    if ty.as_record().is_none() || !ty.holds_pointers(vm) {
        return Ok(());
    }
    let mut visit_value = |value: Value| match Handle::of(value) {
        Some(handle) if handle.state() == State::Owned && std::ptr::eq(handle.view.ty, ty) => visit(handle.object()),
        _ => Ok(()),
    };
    visit_value(made)?;
    (1..=vm.raw_length(made) as i64).try_for_each(|position| vm.tidily(|| visit_value(vm.push_raw(made, position)?)))
}

/// An owned copy of a value, which keeps what the original's `owner` keeps for it.
pub(crate) fn push_copy_out(vm: Vm, ty: Ty, from: Memory, owner: Option<Object>) -> Result<()> {
    let storage = Storage::object(vm, ty, 0)?;
    let start = storage.memory();
    lifecycle::copy_all(vm, ty, start, from, 1)?;
    let copy = vm.push_made(storage, Disposal::of_copy(vm, ty))?;
    if !ty.holds_pointers(vm) {
        return Ok(());
    }
    let scratch = Scratch::lasting(vm);
    owner.map_or(Ok(()), |owner| scratch.note_copy(owner, (ty, from, 1)))?;
    scratch.settle(copy, (ty, start, 1), Site::Direct, Writer::C)
}

/// Gives the new `ty` on top of the stack, or each in a list, its own copies of its strings, before C frees the original.
pub(crate) fn copy_strings(vm: Vm, ty: Ty) -> Result<()> {
    for_each_new(vm.peek(), ty, &mut |object| {
        let (scratch, values, mut found) = (Scratch::lasting(vm), (ty, object.view().address, 1), Vec::new());
        pointers_in(vm, values, Site::Direct, Extent::All, &mut |inner| found.push(inner));
        for inner in found.iter().filter(|inner| !inner.value.is_null() && !inner.is_hidden) {
            let Some(text) = inner.pointer.and_then(|pointer| pointer.text) else { continue };
            let bytes = inner.value.bytes(inner.value.terminated_length(text.stride(), usize::MAX) * text.stride());
            let copy = vm.push_copy_of(bytes, vm.basic_type(&Type::Char), bytes.len())?;
            inner.slot.write(copy.view().address);
            scratch.note_target(copy.view().address, copy, false)?;
            vm.pop();
        }
        scratch.settle(object, values, Site::Direct, Writer::C)
    })
}
