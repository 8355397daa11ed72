//! What is known of a struct, union or class beyond the model's [`Record`](crate::model::Record).

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::hierarchy::Hierarchy;
use super::layout::Shape;
use super::template::{Argument, TemplateId};
use super::vtable::OverrideKey;
use super::{ClassFacts, FunctionRef, ScopeId, Semantics};
use crate::model::{Field, Layout, Record, RecordId, RecordKind, Type, TypeId};
use crate::syntax::Symbol;
use crate::syntax::ast::{Access, Expression};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum State {
    /// A name that was used and never declared.
    #[default]
    Undeclared,
    Declared,
    Defining,
    Defined,
}

#[derive(Clone, Debug, Default)]
pub(super) struct RecordInfo {
    pub ty: TypeId,
    /// Of its members.
    pub scope: ScopeId,
    /// Its tag, else the first typedef name, which is then its name for linkage.
    pub name: Option<Symbol>,
    pub has_tag: bool,
    pub state: State,
    /// A compiler knows the name.
    pub is_true: bool,
    pub is_final: bool,
    pub has_friends: bool,
    /// `transparent_union`: as a parameter it is its first member.
    pub is_transparent: bool,
    pub instance: Option<(TemplateId, Vec<Argument>)>,
    pub abi_tags: Vec<String>,
    pub bases: Vec<BaseInfo>,
    pub members: Vec<DataMember>,
    /// Member functions in declaration order.
    pub methods: Vec<FunctionRef>,
    /// Those of them that are virtual, in order and by key.
    pub virtuals: Vec<(FunctionRef, Rc<OverrideKey>)>,
    pub overriders: FxHashMap<Rc<OverrideKey>, FunctionRef>,
    /// A constructor template makes the class a non-aggregate and hides the implicit default constructor.
    pub has_constructor_template: bool,
    pub packing: Packing,
    /// Why the definition gives no layout, whatever is defined later.
    pub problem: Option<String>,
    /// A member was not understood, so that it may have fields and virtual functions that are not listed.
    pub is_damaged: bool,
    /// Only a compiler can tell which of its methods are virtual, and their slots.
    pub has_doubtful_slots: bool,
    /// The bases whose constructors it is `using`.
    pub constructor_sources: Vec<RecordId>,
    /// The constructors that it has from them.
    pub inherited_constructors: Vec<super::FunctionRef>,
    /// How many records had been defined when a layout was last tried.
    pub tried_at: Option<usize>,
    pub hierarchy: Option<Rc<Hierarchy>>,
    pub shape: Option<Rc<Shape>>,
    pub facts: Option<Rc<ClassFacts>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct BaseInfo {
    pub record: RecordId,
    pub is_virtual: bool,
    pub access: Access,
}

#[derive(Clone, Debug)]
pub(super) struct DataMember {
    pub name: Option<Symbol>,
    pub ty: TypeId,
    pub access: Access,
    pub width: Option<u64>,
    pub align: Option<u64>,
    pub is_packed: bool,
    /// For an anonymous struct or union, one of its members has.
    pub has_initializer: bool,
    /// With the scope that it stands in.
    pub initializer: Option<(ScopeId, Expression)>,
    /// `[[no_unique_address]]`.
    pub may_overlap: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Packing {
    pub is_packed: bool,
    /// From `#pragma pack`.
    pub max_align: Option<u64>,
    /// From `aligned`.
    pub min_align: Option<u64>,
}

/// A data member found by name.
pub(super) struct FoundField {
    pub ty: TypeId,
    pub field: Result<Field, String>,
}

impl DataMember {
    /// An unnamed bit-field.
    pub fn is_padding(&self) -> bool {
        self.name.is_none() && self.width.is_some()
    }
}

impl Semantics<'_> {
    pub(super) fn info(&self, record: RecordId) -> &RecordInfo {
        self.records.get(record.index()).unwrap_or(&self.foreign_record)
    }

    pub(super) fn info_mut(&mut self, record: RecordId) -> &mut RecordInfo {
        if self.records.len() <= record.index() {
            self.records.resize_with(record.index() + 1, RecordInfo::default);
        }
        &mut self.records[record.index()]
    }

    /// An incomplete record that is a member of `parent`, but is not yet entered there.
    pub(super) fn new_record(&mut self, parent: ScopeId, name: Option<Symbol>, kind: RecordKind) -> RecordId {
        let qualified = name.map(|name| self.qualify(parent, self.text(name))).unwrap_or_default();
        let id = self.types.add_record(Record { name: qualified, kind, ..Record::default() });
        let ty = self.types.intern(Type::Record(id));
        let scope = self.new_scope(parent, super::scope::ScopeKind::Class(id));
        let (has_tag, state, is_true) = (name.is_some(), State::Declared, self.context.in_truth);
        *self.info_mut(id) = RecordInfo { ty, scope, name, has_tag, state, is_true, ..RecordInfo::default() };
        id
    }

    /// Whether the record stands for a name that was used and never declared.
    pub fn is_undeclared(&self, record: RecordId) -> bool {
        let info = self.info(record);
        info.state == State::Undeclared && info.name.is_some()
    }

    /// Whether the class may have virtual functions, or overrides, that rhost cannot see.
    pub fn has_doubtful_slots(&self, record: RecordId) -> bool {
        self.info(record).has_doubtful_slots
    }

    /// Whether only the interface's declaration of `name` is known, although its code declares it too.
    pub fn is_unread(&self, name: Symbol) -> bool {
        !self.context.in_truth && self.session.unread_names.contains(&name)
    }

    /// The scope of the record's members.
    pub fn class_scope(&self, record: RecordId) -> ScopeId {
        self.info(record).scope
    }

    /// The type of the elements of an array of any rank; else `ty` itself.
    pub(super) fn element_of(&self, mut ty: TypeId) -> TypeId {
        while let Type::Array { element, .. } = *self.types.resolve(ty) {
            ty = element;
        }
        ty
    }

    /// The record that a member of this type holds by value.
    pub(super) fn held_record(&self, ty: TypeId) -> Option<RecordId> {
        self.types.as_record(self.element_of(ty))
    }

    /// Instantiates and lays out the record that `ty` is, holds or points to, as far as can be done now.
    pub fn complete(&mut self, mut ty: TypeId) {
        while let Some(pointee) = self.types.pointee(self.element_of(ty)) {
            ty = pointee;
        }
        if let Some(record) = self.held_record(ty) {
            self.complete_record(record);
        }
    }

    pub(super) fn complete_record(&mut self, record: RecordId) {
        if self.info(record).state == State::Declared && self.info(record).instance.is_some() {
            self.instantiate_class(record);
        }
        // A member's type may have been completed since the last try.
        let info = self.info(record);
        if info.state == State::Defined && info.shape.is_none() && info.tried_at != Some(self.definitions) {
            let _ = self.nested_by(2, |this| {
                this.lay_out(record);
                Ok(())
            });
        }
    }

    pub(super) fn layout_of(&mut self, ty: TypeId) -> Result<Layout, String> {
        if let Some(record) = self.held_record(ty) {
            self.complete_record(record);
        }
        self.types.layout(ty).ok_or_else(|| self.why_no_layout(ty))
    }

    pub(super) fn why_no_layout(&self, ty: TypeId) -> String {
        let element = self.element_of(ty);
        let name = self.types.spell(self.types.strip(element));
        let is_standard =
            |record| self.is_in_std(self.info(record).scope) && self.types[record].opaque_reason.is_none();
        let incomplete = || format!("'{name}' is incomplete");
        match self.types.resolve(element) {
            _ if self.types.layout(element).is_some() => format!("'{}' has no usable size", self.types.spell(ty)),
            Type::Unsupported { reason, .. } => reason.clone(),
            Type::Record(record) if self.is_undeclared(*record) => format!("'{name}' is not declared"),
            Type::Record(record) if self.info(*record).state == State::Defined || is_standard(*record) => {
                format!("the layout of '{name}' is not known")
            }
            // The instantiation failed.
            Type::Record(record) => self.types[*record].opaque_reason.clone().unwrap_or_else(incomplete),
            _ => incomplete(),
        }
    }

    /// The data member `name` of the record, its anonymous members or its bases.
    pub(super) fn find_field(&self, record: RecordId, name: Symbol) -> Option<FoundField> {
        self.own_field(record, name).or_else(|| {
            let hierarchy = self.info(record).hierarchy.as_ref()?;
            hierarchy.subobjects.iter().skip(1).find_map(|base| {
                let found = self.own_field(base.record, name)?;
                let offset = base.offset.filter(|_| base.virtual_root == 0);
                Some(found.moved(offset.ok_or_else(|| "it lies in a base whose place is not fixed".to_owned())))
            })
        })
    }

    fn own_field(&self, record: RecordId, name: Symbol) -> Option<FoundField> {
        let &index = self.field_indices.get(&(record, name))?;
        let member = &self.info(record).members[index];
        let field = self.types[record].fields.get(index).cloned().ok_or_else(|| {
            let reason = self.types[record].opaque_reason.as_deref().unwrap_or("it is incomplete");
            format!("the layout of '{}' is not known: {reason}", self.types[record].name)
        });
        match member.name {
            Some(_) => Some(FoundField { ty: member.ty, field }),
            None => Some(self.own_field(self.types.as_record(member.ty)?, name)?.moved(field.map(|it| it.offset))),
        }
    }

    /// Adds a data member, and makes it and the members of an anonymous one findable.
    pub(super) fn add_member(&mut self, record: RecordId, member: DataMember) {
        let index = self.info(record).members.len();
        let mut pending = vec![&member];
        let mut names = Vec::new();
        while let Some(next) = pending.pop() {
            match (next.name, self.types.as_record(next.ty)) {
                (Some(name), _) => names.push(name),
                (None, Some(inner)) => pending.extend(&self.info(inner).members),
                (None, None) => {}
            }
        }
        self.field_indices.extend(names.into_iter().map(|name| ((record, name), index)));
        self.info_mut(record).members.push(member);
    }
}

impl FoundField {
    /// The same field as seen from a record that holds its own at `offset`.
    pub fn moved(self, offset: Result<u64, String>) -> FoundField {
        let field = self.field.and_then(|field| Ok(Field { offset: field.offset + offset?, ..field }));
        FoundField { ty: self.ty, field }
    }
}
