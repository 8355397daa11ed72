//! One true struct that an interface defines under two of its typedef names, to have two classes.

use std::collections::BTreeMap;

use super::lookup::Want;
use super::record::RecordInfo;
use super::scope::Binding;
use super::{ScopeId, Semantics};
use crate::model::{Record, RecordId, Type};
use crate::syntax::Symbol;
use crate::syntax::ast::{Declaration, Declarator, Name, Storage, TypeKind};

/// The names under which the interface will define each true record.
pub(super) type Presentations = BTreeMap<RecordId, Vec<(ScopeId, Symbol)>>;

impl Semantics<'_> {
    pub(super) fn foresee_record(&mut self, scope: ScopeId, declaration: &Declaration) {
        let TypeKind::Record(written) = &*declaration.base.kind else { return };
        let is_typedef = declaration.specifiers.storage == Storage::Typedef;
        let plain = declaration.declarators.iter().find(|it| is_typedef && matches!(*it.ty.kind, TypeKind::Record(_)));
        let name = plain.and_then(Declarator::identifier).or(written.name.as_ref().and_then(Name::as_identifier));
        if let Some(name) = name
            && let Some(Binding::Type(ty)) = self.find_member(scope, name, Want::Type)
            && let Some(record) = self.types.as_record(ty)
        {
            let names = self.presentations.entry(record).or_default();
            names.extend((!names.contains(&(scope, name))).then_some((scope, name)));
        }
    }

    /// Gives each further name of a record a copy of its own. Returns the records, each with a copy.
    pub fn separate_twins(&mut self) -> Vec<(RecordId, RecordId)> {
        let mut twins = Vec::new();
        for (record, mut names) in std::mem::take(&mut self.presentations) {
            names.sort_by_key(|&(_, name)| self.info(record).name != Some(name));
            for (scope, name) in names.into_iter().skip(1) {
                self.complete_record(record);
                // A vtable and its type information go by the true name.
                if !self.is_dynamic(record) && self.names.contains_key(&(scope, name)) {
                    twins.push((record, self.make_twin(record, scope, name)));
                }
            }
        }
        twins
    }

    fn make_twin(&mut self, record: RecordId, scope: ScopeId, name: Symbol) -> RecordId {
        let qualified = self.qualify(scope, self.text(name));
        let twin = self.types.add_record(Record { name: qualified.clone(), ..self.types[record].clone() });
        let ty = self.intern(Type::Record(twin));
        *self.info_mut(twin) = RecordInfo { ty, name: Some(name), has_tag: false, ..self.info(record).clone() };
        let fields = self.field_indices.iter().filter(|((owner, _), _)| *owner == record);
        let fields: Vec<_> = fields.map(|(&(_, field), &index)| ((twin, field), index)).collect();
        self.field_indices.extend(fields);

        let alias = self.intern(Type::Alias { name: qualified, target: ty, align: None });
        self.names.insert((scope, name), Binding::Type(alias));
        self.true_aliases.insert(alias);
        twin
    }
}
