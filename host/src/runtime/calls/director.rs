//! Directors: C++ objects whose virtual methods Lua overrides.
//!
//! No class is generated. The object's vtable pointers are turned to copies of its vtables, in which the overridden
//! methods, the pure ones and the destructors lead to closures. Objects that override the same methods share the copies.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use rhost_ffi::call::{Closure, Convention, Handler, Shape};
use rhost_ffi::link;
use rhost_ffi::model::{Slot, Transfer, Upcast, Vtable};
use rustc_hash::FxHashMap;

use super::callback::{Reply, Signature};
use crate::runtime::lua::{Entrance, Fault, Result, Value, Vm, suggestion};
use crate::runtime::objects::{Cause, Handle, Object, View, Weak, copy_words, free_object, lifecycle, vtables_of};
use crate::runtime::types::{Memory, Ty};

struct Director {
    object: Weak,
    /// Each vtable, with the pointer that the constructor set.
    tables: Vec<(&'static Vtable, Memory)>,
    overridden: RefCell<Vec<&'static str>>,
}

/// A vtable, the original that it copies, and which of its slots are overridden.
type TableKey = (*const Vtable, Memory, Vec<bool>);

#[derive(Default)]
pub(crate) struct Directors {
    /// By the address of each vtable pointer.
    by_address: RefCell<FxHashMap<Memory, Rc<Director>>>,
    /// The overrides that are running, innermost last.
    running: RefCell<Vec<(Weak, &'static str)>>,
    tables: RefCell<FxHashMap<TableKey, Memory>>,
    closures: RefCell<FxHashMap<(*const Slot, Memory), Memory>>,
}

impl Directors {
    fn of(&self, view: View) -> Option<Rc<Director>> {
        self.at(view.address.at(vtables_of(view.ty)?.tables.first()?.offset as usize))
    }

    fn at(&self, this: Memory) -> Option<Rc<Director>> {
        self.by_address.borrow().get(&this).cloned()
    }

    #[inline]
    pub fn object_at(&self, address: Memory) -> Option<Weak> {
        let by_address = self.by_address.borrow();
        if by_address.is_empty() { None } else { by_address.get(&address).map(|director| director.object) }
    }

    #[inline]
    pub fn is_override_running(&self) -> bool {
        !self.running.borrow().is_empty()
    }

    /// Makes a newly constructed object a director, if its class allows.
    fn attach(&self, vm: Vm, object: Object) -> Result<()> {
        let view = object.view();
        let is_director = view.ty.as_record().and_then(|record| record.class()).is_some_and(|class| class.is_director);
        let Some(vtables) = vtables_of(view.ty).filter(|_| is_director) else { return Ok(()) };
        object.make_director()?;
        let tables =
            vtables.tables.iter().map(|table| (table, view.address.at(table.offset as usize).read())).collect();
        let director = Rc::new(Director { object: object.weak(), tables, overridden: RefCell::default() });
        for (table, _) in &director.tables {
            self.by_address.borrow_mut().insert(view.address.at(table.offset as usize), director.clone());
        }
        self.repoint(vm, &director)
    }

    /// For a newly constructed object. One whose class waits to be asked stays as it is, unless it has pure methods.
    pub fn attach_to_new(&self, vm: Vm, object: Object) -> Result<()> {
        let ty = object.view().ty;
        let mut slots = vtables_of(ty).into_iter().flat_map(|vtables| &vtables.tables).flat_map(|table| &table.slots);
        let waits = ty.class().is_some_and(|class| class.is_directed_on_request);
        if waits && !slots.any(|slot| matches!(slot, Slot::Method { is_pure: true, .. })) {
            Ok(())
        } else {
            self.attach(vm, object)
        }
    }

    /// Only in memory that rhost allocated is an object sure to be of the very class that its handle says.
    fn attach_on_request(&self, vm: Vm, object: Object) -> Result<()> {
        let view = object.view();
        let waits = view.ty.class().is_some_and(|class| class.is_directed_on_request);
        let is_made_here = view.room().is_some() && view.count().is_none() && !view.is_part;
        if waits && is_made_here && !object.is_director() { self.attach(vm, object) } else { Ok(()) }
    }

    pub fn forget(&self, view: View) {
        for (table, _) in self.of(view).iter().flat_map(|director| &director.tables) {
            self.by_address.borrow_mut().remove(&view.address.at(table.offset as usize));
        }
    }

    fn repoint(&self, vm: Vm, director: &Director) -> Result<()> {
        let (view, overridden) = (director.object.view(), director.overridden.borrow().clone());
        for (table, original) in &director.tables {
            view.address.at(table.offset as usize).write(self.patched_table(
                vm,
                view.ty,
                table,
                *original,
                &overridden,
            )?);
        }
        Ok(())
    }

    /// For an interface class that no library has code for.
    pub fn scripted_table(&self, vm: Vm, ty: Ty, table: &'static Vtable) -> Result<Memory> {
        self.patched_table(vm, ty, table, Memory::NULL, &[])
    }

    /// The address point of a copy of `original` with closures in it. With no original, the closures are all there is.
    fn patched_table(
        &self,
        vm: Vm,
        ty: Ty,
        table: &'static Vtable,
        original: Memory,
        overridden: &[&str],
    ) -> Result<Memory> {
        let is_patched = |slot: &Slot| match slot {
            Slot::Method { name, is_pure, .. } => *is_pure || overridden.contains(&name.as_str()),
            Slot::CompleteDestructor | Slot::DeletingDestructor => true,
            Slot::Fixed => false,
        };
        let key = (std::ptr::from_ref(table), original, table.slots.iter().map(is_patched).collect());
        let known = self.tables.borrow().get(&key).copied();
        if let Some(pointer) = known {
            return Ok(pointer);
        }
        let (mut words, prefix) = (copy_words(ty, table, original), table.prefix_words as usize);
        for (slot, word) in table.slots.iter().zip(&mut words[prefix..]).filter(|(slot, _)| is_patched(slot)) {
            let is_trap = !matches!(slot, Slot::Method { .. }) && has_trap_for_destructor(ty, *word);
            *word = self.closure_for(vm, ty, table, slot, if is_trap { Memory::NULL } else { *word })?;
        }
        let pointer = Memory::new(words[prefix..].as_ptr());
        vm.runtime.crossings.keep_for_c(Box::new(words));
        self.tables.borrow_mut().insert(key, pointer);
        Ok(pointer)
    }

    fn closure_for(&self, vm: Vm, ty: Ty, table: &Vtable, slot: &'static Slot, original: Memory) -> Result<Memory> {
        let known = self.closures.borrow().get(&(std::ptr::from_ref(slot), original)).copied();
        if let Some(code) = known {
            return Ok(code);
        }
        let entrance = Entrance::new(vm);
        let closure = if let (Slot::Method { name, function, is_pure, upcast }, Some(record)) = (slot, ty.as_record()) {
            let module = record.source().module;
            let signature = vm.callable(module, *function).callback_signature(vm)?;
            let gives_ownership = matches!(module.interface().function(*function).result.transfer, Transfer::Owned(_));
            let original = if *is_pure { Memory::NULL } else { original };
            let reply = signature.reply.clone();
            Closure::new(
                reply.convention.clone(),
                Box::new(Override { entrance, reply, signature, name, original, gives_ownership, upcast: *upcast }),
            )
        } else {
            let convention = Arc::new(Convention::new(&[Shape::POINTER], &Shape::Void, None)?);
            let (this, frees) = (convention.offset(0), *slot == Slot::DeletingDestructor);
            Closure::new(
                convention,
                Box::new(Destructor { entrance, this, ty, offset: table.offset as isize, frees, original }),
            )
        }?;
        let code = Memory::new(closure.code());
        vm.runtime.crossings.keep_for_c(Box::new(closure));
        self.closures.borrow_mut().insert((slot, original), code);
        Ok(code)
    }

    /// Sets an override, or removes it with nil.
    pub fn set_override(&self, vm: Vm, handle: Handle, name: Value, function: Value) -> Result<()> {
        self.attach_on_request(vm, handle.object())?;
        let (director, known) = self.method(handle, name)?;
        handle.object().keep_value(name, function)?;
        director.overridden.borrow_mut().retain(|other| *other != known);
        director.overridden.borrow_mut().extend((!function.is_nil()).then_some(known));
        self.repoint(vm, &director)
    }

    /// Nil if there is none.
    pub fn push_override(&self, vm: Vm, handle: Handle, name: Value) -> Result<()> {
        if self.method(handle, name).is_ok() { handle.object().push_kept(name).map(drop) } else { vm.push_nil() }
    }

    fn method(&self, handle: Handle, name: Value) -> Result<(Rc<Director>, &'static str)> {
        let class = handle.view.ty.name();
        let director = self.of(handle.object().view()).filter(|_| handle.object().is_director()).ok_or_else(|| {
            match handle.view.ty.class().is_some_and(|class| class.is_directed_on_request) {
                true => format!("this {class} is no director: Lua must have constructed it"),
                false => format!(
                    "this {class} is no director: its class needs %feature(\"director\"), and Lua must have constructed it"
                ),
            }
        })?;
        let wanted = name.as_str().ok_or_else(|| Fault::expected("the name of a method", name))?;
        let slots = director.tables.iter().flat_map(|(table, _)| &table.slots);
        let names: Vec<&'static str> = slots
            .filter_map(|slot| if let Slot::Method { name, .. } = slot { Some(name.as_str()) } else { None })
            .collect();
        match names.iter().find(|known| **known == wanted) {
            Some(known) => Ok((director.clone(), known)),
            None => {
                Err(format!("{class} has no virtual method '{wanted}' to override{}", suggestion(wanted, names)).into())
            }
        }
    }

    /// When an override calls its own method on its own object, it means the C++ one.
    pub fn base_method(&self, this: Memory, slot: usize) -> Result<Option<Memory>> {
        let Some(director) = self.at(this) else { return Ok(None) };
        let offset = this.address() - director.object.view().address.address();
        let Some((table, original)) = director.tables.iter().find(|(table, _)| table.offset as usize == offset) else {
            return Ok(None);
        };
        match table.slots.get(slot) {
            Some(Slot::Method { name, is_pure, .. })
                if self.running.borrow().last() == Some(&(director.object, name)) =>
            {
                if *is_pure {
                    Err(Fault::new("the base method is pure virtual"))
                } else {
                    Ok(Some(original.at(8 * slot).read()))
                }
            }
            _ => Ok(None),
        }
    }
}

struct Override {
    entrance: Entrance,
    reply: Reply,
    /// These two are the runtime's, and are used only once inside it.
    signature: &'static Signature,
    name: &'static str,
    /// Null for a pure method.
    original: Memory,
    gives_ownership: bool,
    upcast: Upcast,
}

impl Override {
    /// False if the object has no override any more.
    fn run(&self, vm: Vm, frame: Memory) -> Result<bool> {
        let directors = &vm.calls().directors;
        let Some(director) = directors.at(frame.at(self.reply.convention.offset(0)).read()) else { return Ok(false) };
        let object = director.object.push(vm)?;
        let _using = object.start_use();
        let function = object.push_kept(self.name)?;
        let label = || format!("{}:{}", object.view().ty.name(), self.name);
        if function.is_nil() {
            return if self.original.is_null() {
                Err(format!("{} is pure virtual, and has no override", label()).into())
            } else {
                Ok(false)
            };
        }
        vm.push(object.value)?;
        directors.running.borrow_mut().push((director.object, self.name));
        let called = self.signature.call(vm, function.index, frame, 1, object);
        directors.running.borrow_mut().pop();
        called.map_err(|fault| fault.context(label()))?;
        if let Some(result) = Handle::of(vm.peek()).filter(|result| self.gives_ownership && !result.view.is_part) {
            result.object().pass_to_c()?;
        }
        if self.upcast != Upcast::default() {
            self.adjust_result(frame.at(self.reply.convention.result()));
        }
        Ok(true)
    }

    /// Does what the thunk that this slot held would do to a covariant result.
    fn adjust_result(&self, result: Memory) {
        let object: Memory = result.read();
        if !object.is_null() {
            let to_virtual_base = |entry: i64| object.read::<Memory>().shifted(entry as isize).read::<isize>();
            let base = object.shifted(self.upcast.virtual_offset.map_or(0, to_virtual_base));
            result.write(base.at(self.upcast.offset as usize));
        }
    }
}

impl Handler for Override {
    fn handle(&self, frame: *mut u8) {
        let mut outcome = None;
        let entered = self.entrance.enter(|vm| self.run(vm, Memory::new(frame)).map(|ran| outcome = Some(ran)));
        match outcome {
            Some(true) => {}
            // SAFETY: the original has this signature, and the frame is as it arrived.
            _ if (outcome.is_some() || !entered) && !self.original.is_null() => unsafe {
                self.reply.convention.call(self.original.as_ptr(), frame);
            },
            _ => self.reply.give_nothing(Memory::new(frame)),
        }
    }
}

/// Nothing should reach an abstract class's destructor through its vtable. GCC leaves null there, and clang a trap.
fn has_trap_for_destructor(ty: Ty, code: Memory) -> bool {
    let vtables = ty.as_record().and_then(|record| record.class()?.vtables.as_ref());
    let mut slots = vtables.iter().flat_map(|vtables| &vtables.tables).flat_map(|table| &table.slots);
    slots.any(|slot| matches!(slot, Slot::Method { is_pure: true, .. }))
        && link::Image::containing(code.address()).is_some_and(|image| link::is_built_by_clang(image.path()))
}

/// Releases the handle when C++ destroys the object.
struct Destructor {
    entrance: Entrance,
    /// Where the frame has `this`.
    this: usize,
    ty: Ty,
    /// Of this vtable's pointer in the object.
    offset: isize,
    frees: bool,
    /// Null when no library has the destructor, so that it is done memberwise.
    original: Memory,
}

impl Handler for Destructor {
    fn handle(&self, frame: *mut u8) {
        let this: Memory = Memory::new(frame).at(self.this).read();
        self.entrance.enter(|vm| {
            if let Some(object) = vm.calls().directors.object_at(this) {
                object.push(vm)?.consume(Cause::DELETED, true)?;
            }
            if self.original.is_null() {
                lifecycle::destroy(vm, self.ty, this.shifted(-self.offset))?;
                self.frees.then(|| free_object(self.ty, this.shifted(-self.offset)));
            }
            Ok(())
        });
        if !self.original.is_null() {
            // SAFETY: it is this object's destructor, which C++ has just called through our copy of its vtable.
            unsafe { std::mem::transmute::<Memory, extern "C" fn(Memory)>(self.original)(this) };
        }
    }
}
