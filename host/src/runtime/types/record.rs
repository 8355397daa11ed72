//! A struct, union or class, which several modules may each know part of.

use std::cell::{Cell, RefCell};

use rhost_ffi::call::Shape;
use rhost_ffi::model::{self, Address, Class, Layout, Lifecycle, RecordId, Special, Standard, Type};

use super::indirection::Indirect;
use super::{Field, Memory, Module, Ty};
use crate::runtime::lua::Vm;

/// One module's definition of a record.
#[derive(Clone, Copy)]
pub(crate) struct Source {
    pub module: &'static Module,
    pub id: RecordId,
}

impl Source {
    pub fn record(self) -> &'static model::Record {
        &self.module.interface().types[self.id]
    }

    pub fn class(self) -> Option<&'static Class> {
        self.module.interface().classes.get(&self.id)
    }

    fn is(self, other: Source) -> bool {
        std::ptr::eq(self.module, other.module) && self.id == other.id
    }

    /// Higher for a definition that says more.
    fn authority(self) -> (bool, bool, bool) {
        (self.record().layout.is_some(), self.class().is_some_and(|class| !class.is_imported), self.class().is_some())
    }
}

/// A [`Standard`] with its types imported.
#[derive(Clone, Copy)]
pub(crate) enum Container {
    String,
    StringView,
    Vector(Ty),
    BitVector,
    UniquePtr(Ty),
    SharedPtr(Ty),
    /// `std::complex` and `std::array`, which convert as their one field does.
    Wrapper(Ty),
    Map,
}

impl Container {
    pub fn is_smart_pointer(self) -> bool {
        matches!(self, Container::UniquePtr(_) | Container::SharedPtr(_))
    }
}

pub(crate) struct Base {
    pub ty: Ty,
    pub model: &'static model::Base,
    /// The helper's conversion, for a base with no known offset.
    pub upcast: Option<(&'static Module, &'static Address)>,
}

pub(crate) struct Part {
    pub ty: Ty,
    pub offset: usize,
    pub is_base: bool,
    pub bits: Option<model::Bits>,
}

pub(crate) struct RecordType {
    /// The one with most authority first.
    sources: RefCell<Vec<Source>>,
    definition: Cell<&'static model::Record>,
    class: Cell<Option<&'static Class>>,
    /// How reading its deferred members went, once that has been tried.
    pub(super) completion: Cell<Option<Result<(), &'static str>>>,
    // The rest is worked out on first use, and again when a source is added.
    bases: Cell<Option<&'static [Base]>>,
    parts: Cell<Option<&'static [Part]>>,
    container: Cell<Option<Container>>,
    pub(super) vocabulary: Cell<Option<super::Vocabulary>>,
    pub(super) fields: Cell<Option<&'static [Field]>>,
    pub(super) has_pointers: Cell<Option<bool>>,
    pub(super) holds_pointers: Cell<Option<bool>>,
    pub(super) indirect_parts: Cell<Option<&'static [Indirect]>>,
}

static TRIVIAL: Lifecycle = Lifecycle {
    construct: Special::Trivial,
    copy: Special::Trivial,
    assign: Special::Trivial,
    destroy: Special::Trivial,
    delete: model::Deleter::Default,
    uses_operator_new: false,
};

/// For a pair or array of the standard library that no `%template` names.
static MEMBERWISE: Lifecycle = Lifecycle {
    construct: Special::Memberwise,
    copy: Special::Memberwise,
    assign: Special::Memberwise,
    destroy: Special::Memberwise,
    delete: model::Deleter::Default,
    uses_operator_new: true,
};

impl RecordType {
    pub(super) fn new(source: Source) -> RecordType {
        RecordType {
            sources: RefCell::new(vec![source]),
            definition: Cell::new(source.record()),
            class: Cell::new(source.class()),
            completion: Cell::new(None),
            bases: Cell::new(None),
            parts: Cell::new(None),
            container: Cell::new(None),
            vocabulary: Cell::new(None),
            fields: Cell::new(None),
            has_pointers: Cell::new(None),
            holds_pointers: Cell::new(None),
            indirect_parts: Cell::new(None),
        }
    }

    pub fn source(&self) -> Source {
        self.sources.borrow()[0]
    }

    pub fn sources(&self) -> Vec<Source> {
        self.sources.borrow().clone()
    }

    #[inline]
    pub fn definition(&self) -> &'static model::Record {
        self.definition.get()
    }

    #[inline]
    pub fn class(&self) -> Option<&'static Class> {
        self.class.get()
    }

    #[inline]
    pub fn lifecycle(&self) -> &'static Lifecycle {
        let implicit = if self.definition().passed_by_address { &MEMBERWISE } else { &TRIVIAL };
        self.class().map_or(implicit, |class| &class.lifecycle)
    }

    pub(super) fn has_source(&self, source: Source) -> bool {
        self.sources.borrow().iter().any(|known| known.is(source))
    }

    /// Whether another module's record of the same name can be this one.
    pub(super) fn agrees_with(&self, source: Source) -> bool {
        let (ours, theirs) = (self.source(), source.record());
        if self.sources.borrow().iter().any(|known| std::ptr::eq(known.module, source.module)) {
            return false;
        }
        if ours.record().layout.is_none() || theirs.layout.is_none() {
            return !theirs.name.is_empty();
        }
        let outline = |source: Source| {
            let types = &source.module.interface().types;
            source.record().fields.iter().map(move |field| {
                (&field.name, field.offset, field.bits, std::mem::discriminant(types.resolve(field.ty)))
            })
        };
        ours.record().layout == theirs.layout && outline(ours).eq(outline(source))
    }

    pub(super) fn add_source(vm: Vm, ty: Ty, source: Source) {
        let Some(record) = ty.as_record().filter(|record| !record.has_source(source)) else { return };
        record.sources.borrow_mut().push(source);
        record.sources.borrow_mut().sort_by_key(|source| std::cmp::Reverse(source.authority()));
        let best = record.source();
        record.definition.set(best.record());
        record.class.set(best.class());
        ty.layout.set(ty.layout.get().or(best.record().layout));
        record.bases.take();
        record.parts.take();
        record.vocabulary.take();
        record.fields.take();
        record.has_pointers.take();
        record.holds_pointers.take();
        record.indirect_parts.take();
        vm.types().note_change();
    }

    /// Adds the module's record of this name, if it has one that agrees.
    pub(super) fn learn_from(vm: Vm, ty: Ty, module: &'static Module) {
        let Some(record) = ty.as_record() else { return };
        let (interface, name) = (module.interface(), &record.definition().name);
        for prefix in ["struct ", "union ", ""] {
            let found =
                interface.type_names.get(&format!("{prefix}{name}")).and_then(|id| interface.types.as_record(*id));
            if let Some(source) = found.map(|id| Source { module, id })
                && source.record().name == *name
                && record.agrees_with(source)
            {
                return RecordType::add_source(vm, ty, source);
            }
        }
    }

    pub fn bases(&self, vm: Vm) -> &'static [Base] {
        if let Some(bases) = self.bases.get() {
            return bases;
        }
        // An instance that was only named has none yet.
        if self.definition().layout.is_none() && self.class().is_some_and(|class| class.is_deferred) {
            self.complete(vm);
        }
        let source = self.source();
        let import = |model: &'static model::Base| {
            let upcast = source.class().and_then(|class| class.upcasts.iter().find(|(base, _)| *base == model.record));
            let upcast = upcast.map(|(_, address)| (source.module, address));
            Base { ty: vm.import_record(source.module, model.record), model, upcast }
        };
        let bases = vm.runtime.keep(source.record().bases.iter().map(import).collect::<Vec<_>>());
        self.bases.set(Some(bases));
        bases
    }

    #[inline]
    pub fn container(&self, vm: Vm) -> Option<Container> {
        let standard = self.definition().standard?;
        self.container.get().or_else(|| self.import_container(vm, standard))
    }

    /// Whether this is a smart pointer to const.
    pub fn holds_const(&self) -> bool {
        let (Some(Standard::UniquePtr(held)) | Some(Standard::SharedPtr(held))) = self.definition().standard else {
            return false;
        };
        self.source().module.interface().types.is_const(held)
    }

    fn import_container(&self, vm: Vm, standard: Standard) -> Option<Container> {
        let import = |id| vm.import_type(self.source().module, id).ty;
        self.container.set(Some(match standard {
            Standard::String => Container::String,
            Standard::StringView => Container::StringView,
            Standard::Vector(element) => Container::Vector(import(element)),
            Standard::BitVector => Container::BitVector,
            Standard::UniquePtr(target) => Container::UniquePtr(import(target)),
            Standard::SharedPtr(target) => Container::SharedPtr(import(target)),
            Standard::Complex | Standard::Array => Container::Wrapper(import(self.definition().fields.first()?.ty)),
            Standard::Map => Container::Map,
        }));
        self.container.get()
    }

    /// The bases and true fields, hidden ones too, for memberwise construction.
    pub fn parts(&self, vm: Vm) -> &'static [Part] {
        if let Some(parts) = self.parts.get() {
            return parts;
        }
        let Source { module, .. } = self.source();
        let bases = self.bases(vm).iter().map(|base| Part {
            ty: base.ty,
            offset: base.model.offset.unwrap_or(0) as usize,
            is_base: true,
            bits: None,
        });
        let fields = self.definition().fields.iter().map(|field| Part {
            ty: vm.import_type(module, field.ty).ty,
            offset: field.offset as usize,
            is_base: false,
            bits: field.bits,
        });
        let parts = vm.runtime.keep(bases.chain(fields).collect::<Vec<_>>());
        self.parts.set(Some(parts));
        parts
    }

    /// What an `%array_class` or `%pointer_class` is a block of.
    #[inline]
    pub fn element(&self, vm: Vm) -> Option<Ty> {
        self.class()?.element.map(|element| vm.import_type(self.source().module, element).ty)
    }

    pub(super) fn shape(&self) -> Result<Shape, String> {
        let source = self.source();
        let types = &source.module.interface().types;
        let id = types.all().iter().position(|ty| *ty == Type::Record(source.id));
        Shape::of(types, model::TypeId(id.ok_or("the type is never used by value")? as u32))
    }

    pub(super) fn measure(&self, vm: Vm) -> Result<Layout, String> {
        let source = self.source();
        let reason = source.record().opaque_reason.as_deref().unwrap_or("it is never defined");
        let address = source.class().and_then(|class| class.measure.as_ref()).ok_or(reason)?;
        let figures: Memory = source.module.locate(vm, address).map_err(|error| format!("{reason}; {error}"))?;
        let [size, align] = figures.read::<[u64; 2]>();
        Ok(Layout { size, align })
    }
}
