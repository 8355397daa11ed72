//! What one host has of an interface's code: where its units come from, and what they are given once they are loaded.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::ffi::{CStr, c_char, c_void};
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicIsize, AtomicPtr, Ordering};

use rustc_hash::FxHashMap;

use super::cache::digest;
use super::compiler::Compiler;
use super::elf::{self, Reference};
use super::family::{Membership, Unit};
use super::journal::Pages;
use super::recipe::source_key;
use super::store::Store;
use super::{Error, Options};
use crate::glue::include_directive;
use crate::model::{BuiltHelper, Helper, Import};

/// An entry of the table in `rhost_helper.h`.
#[repr(C)]
struct Binding {
    name: *const c_char,
    variable: *const AtomicPtr<c_void>,
}

type Finder = Rc<dyn Fn(&str) -> Option<NonNull<c_void>>>;

/// What an interface and its instances have in common.
pub(super) struct Site {
    pub helper: Helper,
    pub is_cxx: bool,
    pub options: Options,
    pub compiler: Option<Compiler>,
    /// A hash of the interface's own code.
    pub own_key: String,
    pub store: OnceCell<Result<Store, Error>>,
    pub symbols: RefCell<Option<Finder>>,
    pub bindings: RefCell<FxHashMap<&'static str, *const c_void>>,
    pub journal: Option<Arc<Pages>>,
    pub kept: Cell<Option<Box<dyn Any>>>,
    /// The unit with every piece but the instances, if there is one.
    pub whole: OnceCell<Result<Rc<Loaded>, Error>>,
    pub family: OnceCell<Membership>,
    /// Those whose prefix is this one's and then some other modules' headers.
    pub joined: RefCell<FxHashMap<Vec<String>, Rc<Site>>>,
}

pub(super) struct Loaded {
    /// Only the family unloads it.
    pub unit: std::sync::Weak<Unit>,
    /// The imports that this host cannot supply either.
    pub missing: Vec<Import>,
}

impl Site {
    pub fn new(helper: Helper, is_cxx: bool, options: &Options, compiler: Option<Compiler>) -> Site {
        Site {
            own_key: source_key(&format!("{}{}", helper.blocks, helper.source(&helper.group(0)))),
            journal: Pages::of(&helper),
            helper,
            is_cxx,
            options: options.clone(),
            compiler,
            store: OnceCell::new(),
            kept: Cell::new(None),
            symbols: RefCell::default(),
            bindings: RefCell::default(),
            whole: OnceCell::new(),
            family: OnceCell::new(),
            joined: RefCell::default(),
        }
    }

    /// For instances only: it has no pieces.
    pub fn followed_by(&self, headers: &[String]) -> Site {
        let Helper { begin, blocks, include_folders, defines, standard, has_literal_operators, .. } = &self.helper;
        let helper = Helper {
            begin: begin.clone(),
            blocks: headers.iter().fold(blocks.clone(), |blocks, header| blocks + &include_directive(header)),
            include_folders: include_folders.clone(),
            defines: defines.clone(),
            standard: standard.clone(),
            headers: [&self.helper.headers, headers].concat(),
            has_literal_operators: *has_literal_operators,
            ..Helper::default()
        };
        let (symbols, bindings) = (self.symbols.clone(), self.bindings.clone());
        Site { symbols, bindings, ..Site::new(helper, self.is_cxx, &self.options, self.compiler.clone()) }
    }

    pub fn store(&self) -> Result<&Store, Error> {
        let open = || Store::open(&self.helper, self.is_cxx, &self.options, self.compiler.clone());
        self.store.get_or_init(open).as_ref().map_err(Clone::clone)
    }

    pub fn whole(&self) -> Result<Rc<Loaded>, Error> {
        let load = || match &self.helper.built {
            Some(built) => self.open(built),
            None => self.open(&self.store()?.whole(&self.helper)?),
        };
        self.whole.get_or_init(load).clone()
    }

    pub fn open(&self, built: &BuiltHelper) -> Result<Rc<Loaded>, Error> {
        let family = match self.family.get() {
            Some(family) => family,
            None => {
                let headers = self.store.get().and_then(|store| store.as_ref().ok()?.identity());
                let headers = headers.filter(|_| self.helper.built.is_none());
                let code = headers.unwrap_or_else(|| digest([&built.library[..]].into_iter()));
                let family = Membership::new(&format!("{code} {}", self.own_key), &self.options)?;
                self.family.get_or_init(|| family)
            }
        };
        // SAFETY: whoever made the library accepted the initializers.
        let unit = unsafe { family.load(built) }?;
        self.fill_bindings(&unit)?;
        let missing = unit.missing.iter().filter(|(references, import)| !self.supply(&unit, references, import));
        let missing = missing.map(|(_, import)| import.clone()).collect();
        Ok(Rc::new(Loaded { unit: Arc::downgrade(&unit), missing }))
    }

    /// Whether the application has this import, which the unit then has too.
    fn supply(&self, unit: &Unit, references: &[Reference], import: &Import) -> bool {
        // SAFETY: only the symbol's address is used.
        let Ok(origin) = (unsafe { unit.handle.get::<*mut u8>(elf::ORIGIN_SYMBOL) }) else { return false };
        let Some(address) = self.symbols.borrow().as_ref().and_then(|find| find(&import.symbol)) else { return false };
        references.iter().all(|reference| {
            // SAFETY: the loader left this word for the symbol, in memory that stays writable.
            let word = unsafe { AtomicIsize::from_ptr(origin.wrapping_offset(reference.offset).cast()) };
            let value = (address.as_ptr() as isize).wrapping_add(reference.addend);
            // Hosts share a unit, so another may have given it an address of its own.
            let exchanged = word.compare_exchange(reference.addend, value, Ordering::AcqRel, Ordering::Acquire);
            exchanged.err().is_none_or(|present| present == value)
        })
    }

    fn fill_bindings(&self, unit: &Unit) -> Result<(), Error> {
        let bindings = self.bindings.borrow();
        let mut entry = unit.address(elf::ORIGIN_SYMBOL)?.cast::<Binding>();
        // SAFETY: the table ends at an entry with no name.
        let row = |entry: NonNull<Binding>| Some(unsafe { entry.as_ref() }).filter(|row| !row.name.is_null());
        while let Some(binding) = row(entry).filter(|_| !bindings.is_empty()) {
            // SAFETY: the name is a string literal, and the variable a static pointer.
            let (name, variable) = unsafe { (CStr::from_ptr(binding.name).to_string_lossy(), &*binding.variable) };
            let unknown = || Error(format!("the interface's code was compiled by a newer rhost, and needs `{name}`"));
            let function = bindings.get(&*name).ok_or_else(unknown)?.cast_mut();
            // Another thread's host may be running this unit, so a variable is written only once.
            _ = variable.compare_exchange(std::ptr::null_mut(), function, Ordering::AcqRel, Ordering::Acquire);
            // SAFETY: this entry was not the last.
            entry = unsafe { entry.add(1) };
        }
        Ok(())
    }
}

impl Loaded {
    pub fn unit(&self) -> Result<Arc<Unit>, Error> {
        self.unit.upgrade().ok_or_else(|| Error("its code has been unloaded".to_owned()))
    }
}
