//! Finding a record's members by name.

use std::cell::{Cell, RefCell};
use std::ffi::c_int;

use rhost_ffi::model::{Export, Member, Usage, keyword_name};
use rustc_hash::FxHashMap;

use super::added_members::{assigned_member, falling_through, static_method};
use super::metatable::Shortcut;
use super::name_cache::NameCache;
use super::{methods, module};
use crate::runtime::calls::{Callable, Next, Overloads};
use crate::runtime::lua::{Fault, Index, Registered, Result, Value, Vm};
use crate::runtime::types::{CType, Field, RecordType, Ty};

/// What a name means on an object.
pub(super) enum Accessor {
    Field(Field),
    Method(Method),
    Property {
        getter: Method,
        setter: Option<Method>,
    },
    /// A member of this class's table.
    Static(Registered),
    Unavailable(&'static str),
}

/// A function that takes the object first.
#[derive(Clone, Copy)]
pub(super) struct Method {
    pub function: Registered,
    /// What the function calls, unless it has a `%wrap`.
    pub overloads: Option<&'static Overloads>,
}

impl Method {
    /// Its one C function.
    #[inline(always)]
    pub fn callable(self) -> Option<&'static Callable> {
        if let [only] = self.overloads?.candidates[..] { Some(only) } else { None }
    }

    /// Calls it with the first `count` values of the stack, and drops the rest. Returns how many results are on top.
    pub fn call_in_place(self, vm: Vm, count: Index) -> Result<c_int> {
        self.hand_over(vm, count)?.run(vm)
    }

    /// The same, as the last thing that a Lua function does.
    #[inline(always)]
    pub fn hand_over(self, vm: Vm, count: Index) -> Result<Next> {
        vm.truncate(count);
        if let Some(only) = self.callable() { Ok(Next::Call(only)) } else { self.hand_over_slowly(vm, count) }
    }

    #[inline(never)]
    fn hand_over_slowly(&self, vm: Vm, count: Index) -> Result<Next> {
        match self.overloads {
            Some(overloads) => overloads.pick(vm).map(Next::Call),
            None => vm.forward_to(self.function, count).map(Next::Results),
        }
    }

    /// The same, for exactly one result.
    #[inline]
    pub fn evaluate_in_place(self, vm: Vm, count: Index) -> Result<()> {
        match self.call_in_place(vm, count)? {
            0 => vm.push_nil()?,
            results => vm.truncate(vm.top() - results + 1),
        }
        Ok(())
    }
}

type ByName = FxHashMap<String, &'static Accessor>;

#[derive(Default)]
pub(super) struct Members {
    recent: NameCache<&'static Accessor>,
    shortcuts: NameCache<Shortcut>,
    known: RefCell<FxHashMap<*const CType, ByName>>,
    /// By the address of one of rhost's own names, which most classes lack.
    special: RefCell<FxHashMap<(*const CType, *const u8), &'static Accessor>>,
    /// The names under which a script has put a function in a class's table, with that table.
    assigned: RefCell<FxHashMap<(*const RecordType, String), Registered>>,
    generation: Cell<u32>,
}

impl Members {
    #[inline(always)]
    fn refresh(&self, vm: Vm) {
        if self.generation.replace(vm.types().generation()) != vm.types().generation() {
            self.known.borrow_mut().clear();
            self.special.borrow_mut().clear();
        }
    }
}

/// Finds only what a script has used lately.
#[inline(always)]
pub(super) fn recent(ty: Ty, key: Value) -> Option<&'static Accessor> {
    key.vm.script().members.recent.get(ty, key)
}

#[inline(always)]
pub(super) fn shortcut(ty: Ty, key: Value) -> Option<Shortcut> {
    key.vm.script().members.shortcuts.get(ty, key)
}

fn note_recent(ty: Ty, key: Value, accessor: &'static Accessor) -> Result<()> {
    let members = &key.vm.script().members;
    members.shortcuts.set(ty, key, Shortcut::to(key.vm, ty, accessor))?;
    members.recent.set(ty, key, accessor)
}

pub(super) fn find(ty: Ty, key: Value) -> Result<Option<&'static Accessor>> {
    if let Some(accessor) = recent(ty, key) {
        return Ok(Some(accessor));
    }
    let found = key.as_str().map_or(Ok(None), |name| by_name(key.vm, ty, name))?;
    // Each read of such a field is noted, which a read through the cache would not do.
    let lasting = found.filter(|it| !matches!(it, Accessor::Field(field) if key.vm.is_contested(field.ty)));
    lasting.map_or(Ok(()), |accessor| note_recent(ty, key, accessor)).map(|()| found)
}

/// A C function that is named after the type. It comes after all that a class has.
pub(super) fn find_function(ty: Ty, key: Value) -> Result<Option<Registered>> {
    let found = key.as_str().map_or(Ok(None), |name| methods::find(key.vm, ty, name))?;
    let Some(accessor @ Accessor::Method(method)) = found else { return Ok(None) };
    note_recent(ty, key, accessor).map(|()| Some(method.function))
}

/// The method with one of rhost's own names, such as an operator's.
#[inline(always)]
pub(super) fn method(vm: Vm, ty: Ty, name: &'static str) -> Result<Option<Method>> {
    let accessor = match vm.script().members.recent.get_own(vm, ty, name.as_bytes()) {
        Some(accessor) => accessor,
        None => find_special(vm, ty, name)?,
    };
    Ok(if let Accessor::Method(method) = accessor { Some(*method) } else { None })
}

#[inline(never)]
fn find_special(vm: Vm, ty: Ty, name: &'static str) -> Result<&'static Accessor> {
    let (members, key) = (&vm.script().members, (std::ptr::from_ref(ty), name.as_ptr()));
    members.refresh(vm);
    let known = members.special.borrow().get(&key).copied();
    let accessor = match known {
        Some(accessor) => accessor,
        None => by_name(vm, ty, name)?.unwrap_or(&Accessor::Unavailable("")),
    };
    members.special.borrow_mut().insert(key, accessor);
    members.recent.set_own(vm, ty, name.as_bytes(), accessor);
    Ok(accessor)
}

/// The names under which the cache has the methods that `x[1]` and `x[1] = v` come to with no further check.
static SUBSCRIPTS: [[u8; 1]; 2] = [*b"r", *b"w"];

#[inline(always)]
pub(super) fn recent_subscript(vm: Vm, ty: Ty, writes: bool) -> Option<&'static Method> {
    let found = vm.script().members.recent.get_own(vm, ty, &SUBSCRIPTS[usize::from(writes)])?;
    if let Accessor::Method(method) = found { Some(method) } else { None }
}

/// Only a method that the class itself has under `name` is noted.
pub(super) fn note_subscript(vm: Vm, ty: Ty, name: &'static str, writes: bool) -> Result<()> {
    let accessor = find_special(vm, ty, name)?;
    vm.script().members.recent.set_own(vm, ty, &SUBSCRIPTS[usize::from(writes)], accessor);
    Ok(())
}

/// Pushes a method that the compiler will judge, if the class may have members that rhost has not read.
#[cold]
pub(super) fn push_unread(vm: Vm, ty: Ty, name: &str) -> Result<bool> {
    let Some(record) = ty.as_record() else { return Ok(false) };
    let unread = |reason| Fault::new(format!("the members of {} are unavailable: {reason}", ty.name()));
    let is_word = !name.starts_with(|it: char| it.is_ascii_digit())
        && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_');
    let is_operator = name.strip_prefix("operator").is_some_and(|sign| {
        ["()", "[]", "++", "--", "*", "->", "!", "!=", "==", "=", "+=", "-=", "*=", "/="].contains(&sign)
    });
    match record.open_source(vm).map_err(unread)? {
        Some(source) if is_word && !name.is_empty() || is_operator => {
            vm.improvise(source.module, Usage::Method(name.to_owned()), name).push(vm).map(|_| true)
        }
        _ => Ok(false),
    }
}

pub(super) fn by_name(vm: Vm, ty: Ty, name: &str) -> Result<Option<&'static Accessor>> {
    let (members, Some(record)) = (&vm.script().members, ty.as_record()) else { return Ok(None) };
    record.complete(vm);
    members.refresh(vm);
    let known = members.known.borrow().get(&std::ptr::from_ref(ty)).and_then(|names| names.get(name).copied());
    if known.is_some() {
        return Ok(known);
    }
    let accessor = match own_member(vm, record, name)? {
        Some(Accessor::Method(own)) if !name.starts_with("__") && !name.starts_with("operator") => {
            vm.runtime.keep(Accessor::Method(falling_through(vm, ty, name, own)?))
        }
        Some(own) => vm.runtime.keep(own),
        None if let Some(inherited) = inherited_member(vm, record, name)? => inherited,
        None => return keyword_name(name).map_or(Ok(None), |name| by_name(vm, ty, &name)),
    };
    members.known.borrow_mut().entry(ty).or_default().insert(name.to_owned(), accessor);
    Ok(Some(accessor))
}

/// From now on the objects of a class have whatever its table has under this name.
pub(super) fn note_assigned(vm: Vm, record: &RecordType, name: &str, class: Registered) {
    let earlier = vm.script().members.assigned.borrow_mut().insert((record, name.to_owned()), class);
    if earlier.is_none() {
        vm.types().note_change();
    }
}

fn own_member(vm: Vm, record: &RecordType, name: &str) -> Result<Option<Accessor>> {
    let field = record.fields(vm)?.iter().find(|field| field.name == name).copied();
    if let Some(field) = field.filter(|field| field.base.is_none()) {
        return Ok(Some(Accessor::Field(field)));
    }
    let assigned = vm.script().members.assigned.borrow().get(&(std::ptr::from_ref(record), name.to_owned())).copied();
    if let Some(class) = assigned {
        return assigned_member(vm, class, name).map(Some);
    }
    for source in record.sources() {
        let Some(class) = source.class() else { continue };
        let method = |ids: &[_]| {
            let overloads = module::push_functions(vm, source.module, ids, &format!("{}:{name}", class.name))?;
            vm.pop_for_ever().map(|function| Method { function, overloads })
        };
        match class.members.iter().find(|(known, _)| known == name).map(|(_, member)| member) {
            Some(Member::Methods(ids)) => return Ok(Some(Accessor::Method(method(ids)?))),
            Some(Member::Property(property)) => {
                let setter = property.setter.map(|setter| method(&[setter])).transpose()?;
                return Ok(Some(Accessor::Property { getter: method(&[property.getter])?, setter }));
            }
            Some(Member::Unavailable(reason)) => return Ok(Some(Accessor::Unavailable(reason))),
            None if let Some(Export::Functions(ids)) = class.statics.get(name) => {
                return static_method(vm, source, ids, name).map(|method| Some(Accessor::Method(method)));
            }
            None if class.statics.contains_key(name) => {
                return Ok(Some(Accessor::Static(module::class_table(vm, source)?)));
            }
            Some(Member::Field(_)) | None => {}
        }
    }
    Ok(None)
}

/// A method is the base's own Lua function; a field also knows where the base is.
fn inherited_member(vm: Vm, record: &RecordType, name: &str) -> Result<Option<&'static Accessor>> {
    for base in record.bases(vm).iter().filter(|base| base.model.is_public) {
        match by_name(vm, base.ty, name)? {
            Some(Accessor::Field(_)) => {
                let field = record.fields(vm)?.iter().find(|field| field.name == name);
                return Ok(field.map(|field| vm.runtime.keep(Accessor::Field(*field))));
            }
            Some(inherited) => return Ok(Some(inherited)),
            None => {}
        }
    }
    Ok(None)
}
