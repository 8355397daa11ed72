//! The standard library's types that stand for Lua values, beyond those that are a [`Container`](super::Container).

use rhost_ffi::model::{self, Address, Class, ContainerKind, FunctionId, Layout, TypeId};

use super::{CType, Module, Qualified, Source, Ty};
use crate::runtime::lua::Vm;

/// A [`model::Vocabulary`] with its types imported.
#[derive(Clone, Copy)]
pub(crate) enum Vocabulary {
    Optional(Ty),
    Variant(Variant),
    Nothing,
    Tuple(Tuple),
    Duration(Ty),
    /// With the size of a unit.
    WideString(usize),
    WideStringView(usize),
    Path(&'static Address),
    Function(&'static Module, FunctionId),
    Span {
        element: Qualified,
        length: Option<usize>,
    },
    Collection(Collection),
}

#[derive(Clone, Copy)]
pub(crate) struct Variant {
    module: &'static Module,
    alternatives: &'static [TypeId],
    pub index_offset: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Tuple {
    module: &'static Module,
    elements: &'static [(TypeId, u64)],
}

/// A container that only compiled code can search or change.
#[derive(Clone, Copy)]
pub(crate) struct Collection {
    pub ty: Ty,
    pub kind: ContainerKind,
    /// Of a map.
    pub key: Option<Ty>,
    pub element: Ty,
    pub operate: &'static Address,
}

impl Collection {
    /// The offset of an element after its key, and the layout of the two. Nothing if a layout is not known yet.
    pub fn entry_layout(self) -> Option<(usize, Layout)> {
        let element = self.element.layout.get()?;
        let key = self.key.map_or(Some(Layout { size: 0, align: 1 }), |key| key.layout.get())?;
        let offset = key.size.next_multiple_of(element.align.max(1));
        Some((offset as usize, Layout { size: offset + element.size, align: key.align.max(element.align).max(1) }))
    }

    /// The types of its keys and its elements.
    pub fn contents(self) -> impl Iterator<Item = Ty> {
        self.key.into_iter().chain([self.element])
    }
}

impl Variant {
    pub fn alternatives(self, vm: Vm) -> impl Iterator<Item = Ty> {
        self.alternatives.iter().map(move |id| self.module.ctype(vm, *id))
    }
}

impl Tuple {
    /// Each with its offset.
    pub fn elements(self, vm: Vm) -> impl ExactSizeIterator<Item = (Ty, usize)> {
        self.elements.iter().map(move |(id, offset)| (self.module.ctype(vm, *id), *offset as usize))
    }
}

impl CType {
    #[inline]
    pub fn class(&self) -> Option<&'static Class> {
        self.as_record()?.class()
    }

    /// Whether an interface gives the class's body, so that a script expects its methods.
    pub fn is_shown(&self) -> bool {
        self.class().is_some_and(|class| class.is_defined)
    }

    #[inline]
    pub fn vocabulary(&'static self, vm: Vm) -> Option<Vocabulary> {
        let (model, record) = (self.class()?.vocabulary.as_ref()?, self.as_record()?);
        if record.vocabulary.get().is_none() {
            record.vocabulary.set(Some(import(vm, self, record.source().module, model)));
        }
        record.vocabulary.get()
    }

    #[inline]
    pub fn as_collection(&'static self, vm: Vm) -> Option<Collection> {
        if let Vocabulary::Collection(collection) = self.vocabulary(vm)? { Some(collection) } else { None }
    }

    /// The first answer that this class or one of its public bases gives, with the class that gave it.
    pub fn find_in_lineage<T>(&'static self, vm: Vm, ask: &impl Fn(Ty, Source) -> Option<T>) -> Option<T> {
        let record = self.as_record()?;
        let mut bases = record.bases(vm).iter().filter(|base| base.model.is_public);
        ask(self, record.source()).or_else(|| bases.find_map(|base| base.ty.find_in_lineage(vm, ask)))
    }
}

fn import(vm: Vm, ty: Ty, module: &'static Module, model: &'static model::Vocabulary) -> Vocabulary {
    use model::Vocabulary as Model;
    match model {
        Model::Optional(held) => Vocabulary::Optional(module.ctype(vm, *held)),
        Model::Variant { alternatives, index_offset } => {
            Vocabulary::Variant(Variant { module, alternatives, index_offset: *index_offset as usize })
        }
        Model::Nothing => Vocabulary::Nothing,
        Model::Tuple(elements) => Vocabulary::Tuple(Tuple { module, elements }),
        Model::Duration(count) => Vocabulary::Duration(module.ctype(vm, *count)),
        Model::WideString(unit) => Vocabulary::WideString(*unit as usize),
        Model::WideStringView(unit) => Vocabulary::WideStringView(*unit as usize),
        Model::Path(construct) => Vocabulary::Path(construct),
        Model::Function(invoker) => Vocabulary::Function(module, *invoker),
        Model::View { element, length } => {
            Vocabulary::Span { element: vm.import_type(module, *element), length: length.map(|length| length as usize) }
        }
        Model::Container(container) => Vocabulary::Collection(Collection {
            ty,
            kind: container.kind,
            key: (container.key != TypeId::VOID).then(|| module.ctype(vm, container.key)),
            element: module.ctype(vm, container.element),
            operate: &container.operate,
        }),
    }
}
