//! An interface's code as one host sees it: each piece is found, or compiled, when it is first asked for.

use std::any::Any;
use std::cell::RefCell;
use std::ffi::c_void;
use std::ptr::NonNull;
use std::rc::Rc;

use memchr::memmem;
use rustc_hash::FxHashMap;
use serde_bytes::ByteBuf;

use super::cache::digest;
use super::compiler::Compiler;
use super::elf;
use super::recipe::{binding_names, source_key};
use super::sharing::SWITCH;
use super::site::{Loaded, Site};
use super::unit::Attempt;
use super::{Error, Options, messages};
use crate::glue::{PIECE_PREFIX, include_directive, missing_standard_headers};
use crate::model::{BuiltHelper, Helper, Interface, PieceId, Record};

/// The binding that holds the address by which code names its module.
const MODULE_BINDING: &str = "rhost_module";

/// The pieces of an interface, or of one of its instances.
pub struct Library {
    site: Rc<Site>,
    /// Absent for the interface's own.
    instance: Option<Helper>,
    /// What a person is told is being compiled.
    subject: String,
    /// By group.
    groups: RefCell<FxHashMap<u32, Attempt<Rc<Loaded>>>>,
}

impl Library {
    /// Compiles and loads nothing yet. The bound libraries must be loaded before any piece is asked for.
    ///
    /// # Safety
    /// Using it runs the static initializers of the interface's code.
    pub unsafe fn load(interface: &Interface, options: &Options) -> Result<Library, Error> {
        // SAFETY: the caller's promise.
        unsafe { Library::with_compiler(interface, options, None) }
    }

    /// # Safety
    /// As for [`Library::load`].
    pub(super) unsafe fn with_compiler(
        interface: &Interface,
        options: &Options,
        compiler: Option<Compiler>,
    ) -> Result<Library, Error> {
        let helper = interface.helper.clone().ok_or_else(|| Error("the interface has no code".to_owned()))?;
        let site = Site::new(helper, interface.is_cxx, options, compiler);
        let subject = format!("code for {}", interface.name);
        Ok(Library { site: Rc::new(site), instance: None, subject, groups: RefCell::default() })
    }

    /// The pieces of an instance, which are compiled with this library's prefix and share its state.
    pub fn for_instance(&self, helper: Helper, subject: &str) -> Library {
        let (site, subject) = (Rc::clone(&self.site), subject.to_owned());
        Library { site, instance: Some(helper), subject, groups: RefCell::default() }
    }

    /// For the instances that need other modules' headers too. Like another source file that includes them all, it has
    /// its own copies of their `static` variables. So an interface with code of its own is never joined.
    pub(crate) fn joined_with(&self, headers: &[String]) -> Library {
        let mut site = Rc::clone(&self.site);
        if !headers.is_empty() && site.helper.group(0).is_empty() {
            let mut joined = self.site.joined.borrow_mut();
            site = Rc::clone(joined.entry(headers.to_vec()).or_insert_with(|| Rc::new(site.followed_by(headers))));
        }
        Library { site, instance: None, subject: self.subject.clone(), groups: RefCell::default() }
    }

    /// Has the code compiled after those of the earlier modules' headers that complete its own. A library's lesser header
    /// often only declares the main classes, and a template in it needs them whole.
    pub fn follow<'a>(&mut self, own: &Interface, earlier: impl Iterator<Item = &'a Interface>) {
        fn header_of(interface: &Interface) -> Option<&Helper> {
            interface.helper.as_ref().filter(|it| interface.is_cxx && it.built.is_none() && it.group(0).is_empty())
        }
        let has_templates = own.functions.iter().any(|function| function.generic.is_some());
        let Some(site) = Rc::get_mut(&mut self.site).filter(|_| has_templates && header_of(own).is_some()) else {
            return;
        };
        let is_declared =
            |record: &&Record| record.layout.is_none() && record.opaque_reason.is_none() && !record.name.contains('<');
        let declared: Vec<&String> =
            own.types.records().iter().filter(is_declared).map(|record| &record.name).collect();
        let completes = |other: &&Interface| {
            let mut records = declared.iter().filter_map(|name| other.types.as_record(*other.type_names.get(*name)?));
            records.any(|id| other.classes.get(&id).is_some_and(|class| class.is_defined && other.is_own(class.place)))
        };
        let headers: Vec<String> =
            earlier.filter(completes).filter_map(header_of).flat_map(|it| it.headers.clone()).collect();
        let directives: String = headers.iter().map(|header| include_directive(header)).collect();
        site.helper.blocks.insert_str(0, &directives);
        site.helper.headers.splice(..0, headers);
    }

    /// Gives the code the symbols that only the application has.
    ///
    /// # Safety
    /// Each address must be of what the interface declares by that name.
    pub unsafe fn supply(&mut self, find: impl Fn(&str) -> Option<NonNull<c_void>> + 'static) {
        *self.site.symbols.borrow_mut() = Some(Rc::new(find));
    }

    /// Gives the code the functions of `rhost_bindings.h`, and returns the address by which it names its module, which
    /// points at nothing. No piece that uses Lua may be asked for before this.
    ///
    /// # Safety
    /// Each function must have the type that the header gives it.
    pub unsafe fn bind(&self, find: impl Fn(&str) -> Option<*const c_void>) -> Result<NonNull<c_void>, Error> {
        let site = &self.site;
        site.bindings.borrow_mut().extend(binding_names().filter_map(|name| Some((name, find(name)?))));
        // Hosts share units, so each must come to the same number.
        let paths = site.options.libraries.iter().map(|path| path.as_os_str().as_encoded_bytes());
        let number = usize::from_str_radix(&digest(paths.chain([site.own_key.as_bytes()]))[..12], 16).unwrap_or(0);
        let mut key = NonNull::new(std::ptr::without_provenance_mut(number | 1)).unwrap_or(NonNull::dangling());
        site.bindings.borrow_mut().insert(MODULE_BINDING, key.as_ptr());
        // The code in a descriptor of format 1 uses the address of its table.
        if site.helper.built.as_ref().is_some_and(|built| memmem::find(&built.library, SWITCH[1].as_bytes()).is_none())
        {
            key = site.whole()?.unit()?.address(elf::ORIGIN_SYMBOL)?;
        }
        Ok(key)
    }

    /// The address of a piece, valid while any library of the interface lives.
    pub fn piece(&self, piece: PieceId) -> Result<NonNull<c_void>, Error> {
        let loaded = self.unit_with(piece)?;
        let unit = loaded.unit()?;
        let missing = loaded.missing.iter().find(|import| import.users.contains(&piece));
        match unit.failures.get(&piece).cloned().or(missing.map(|import| messages::undefined(&import.symbol))) {
            Some(reason) => Err(Error(reason)),
            None => unit.address(&format!("{PIECE_PREFIX}{}", piece.0)),
        }
    }

    fn unit_with(&self, piece: PieceId) -> Result<Rc<Loaded>, Error> {
        let (site, helper) = (&self.site, self.helper());
        let plan = helper.plan(piece);
        let is_carried = self.instance.is_none() && !plan.is_instance;
        if is_carried && (helper.built.is_some() || site.whole.get().is_some()) {
            return site.whole();
        }
        let load = |group: u32, pieces: &dyn Fn() -> Vec<PieceId>| {
            let known = self.groups.borrow().get(&group).cloned();
            let loaded = known.unwrap_or_else(|| self.load_pieces(helper, &pieces(), is_carried));
            self.groups.borrow_mut().entry(group).or_insert(loaded).clone()
        };
        match load(plan.group, &|| helper.group(plan.group))? {
            // The compiler did not say which of the interface's own pieces is bad, so each stands or falls alone.
            Err(_) if plan.group == 0 && helper.group(0).len() > 1 => load(piece.0 + 1, &|| vec![piece])?,
            outcome => outcome,
        }
        .map_err(Error)
    }

    fn helper(&self) -> &Helper {
        self.instance.as_ref().unwrap_or(&self.site.helper)
    }

    /// The unit of these pieces, and its key in a descriptor.
    fn obtain(&self, helper: &Helper, pieces: &[PieceId]) -> Attempt<(String, BuiltHelper)> {
        let site = &self.site;
        let source = helper.source(pieces);
        let head = if site.is_cxx { missing_standard_headers(&source, &site.helper.blocks) } else { String::new() };
        let key = source_key(&source);
        let built = match site.helper.units.get(&key) {
            Some(carried) => Ok(carried.clone()),
            None => site.store()?.unit(&head, helper, pieces, &self.subject)?,
        };
        Ok(built.map(|built| (key, built)))
    }

    fn load_pieces(&self, helper: &Helper, pieces: &[PieceId], is_carried: bool) -> Attempt<Rc<Loaded>> {
        let site = &self.site;
        let (key, built) = match self.obtain(helper, pieces)? {
            Ok(found) => found,
            Err(refusal) => return Ok(Err(refusal)),
        };
        if is_carried && built.has_private_state && helper.carried_pieces().count() > pieces.len() {
            return site.whole().map(Ok);
        }
        site.journal.iter().for_each(|journal| journal.note_unit(&key, &built));
        // The unit that a descriptor carries comes first, so that the same one always runs the initializers.
        if site.helper.built.is_some() {
            site.whole()?;
        }
        site.open(&built).map(Ok)
    }

    /// The compiled library that holds a piece, which is not loaded for this.
    pub(crate) fn bytes_with(&self, piece: PieceId) -> Result<Vec<u8>, Error> {
        let helper = self.helper();
        let (_, built) = self.obtain(helper, &helper.group(helper.plan(piece).group))?.map_err(Error)?;
        Ok(built.library)
    }

    /// The prefix and the settings that instances are read and compiled with.
    pub(crate) fn root(&self) -> (&Helper, bool) {
        (&self.site.helper, self.site.is_cxx)
    }

    /// Uses the one value that is kept for the interface's instances, which is made the first time.
    pub(crate) fn with_kept<T: Any, R>(&self, make: impl FnOnce() -> T, work: impl FnOnce(&mut T) -> R) -> R {
        let mut kept = self.site.kept.take().and_then(|kept| kept.downcast().ok()).unwrap_or_else(|| Box::new(make()));
        let outcome = work(&mut kept);
        self.site.kept.set(Some(kept));
        outcome
    }

    /// The prototype that C `source` declares for `name`, with its types worked out.
    pub(crate) fn prototype(&self, source: &str, name: &str, subject: &str) -> Result<String, Error> {
        self.site.store()?.prototype(source, name, subject)?.map_err(Error)
    }

    /// The descriptor of the instance that `request` stands for: carried, cached, or else made.
    pub(crate) fn remember(
        &self,
        request: &str,
        make: impl FnOnce() -> Result<ByteBuf, Error>,
    ) -> Result<ByteBuf, Error> {
        let (site, key) = (&self.site, digest([request.as_bytes()].into_iter()));
        let descriptor = match site.helper.instances.get(&key) {
            Some(carried) => carried.clone(),
            None if site.options.may_compile => site.store()?.derived(&key, make)?,
            None => make()?,
        };
        site.journal.iter().for_each(|journal| journal.note_instance(&key, &descriptor));
        Ok(descriptor)
    }
}
