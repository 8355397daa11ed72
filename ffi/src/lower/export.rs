//! Gives lowered declarations their places in the module, and settles clashes between names.

use std::collections::btree_map::Entry;

use super::lowering::Lowering;
use super::select::{Kind, Subject};
use crate::model::{Export, FunctionId, Member, Namespace, RecordId, Type};

impl Lowering<'_> {
    /// Exports from the module, or from the class that `subject` is in.
    pub fn export(&mut self, subject: &Subject, name: String, export: Export) {
        if let Some(class) = subject.context.class {
            return self.export_static(subject, class, name, export);
        }
        if let Some(path) = self.scope_path(subject.context).filter(|path| !path.is_empty()) {
            insert(namespace_at(&mut self.interface.scopes, &path), name.clone(), export.clone());
        }
        if self.is_crowded_out(&name, &export) {
            return;
        }
        let path = self.table_of(subject);
        self.export_in(&path, subject, name, export);
    }

    /// The path of the table that `%nspace` or `%nspacemove` puts `subject` in. Empty for the module itself.
    pub fn table_of(&mut self, subject: &Subject) -> Vec<String> {
        match self.feature_text(subject, "nspace").as_deref() {
            None | Some("0") => Vec::new(),
            Some("1") => subject.context.namespaces.to_vec(),
            Some(path) => path.split("::").map(str::trim).filter(|it| !it.is_empty()).map(str::to_owned).collect(),
        }
    }

    pub fn export_in(&mut self, path: &[String], subject: &Subject, name: String, export: Export) {
        if self.is_importing {
            return;
        }
        if !path.is_empty() {
            insert(namespace_at(&mut self.interface.exports, path), name.clone(), export.clone());
            // SWIG moves only classes and enums out of the module's top level.
            if !matches!(subject.kind, Kind::Function | Kind::Variable) {
                return;
            }
        }
        if let Some(name) = insert(&mut self.interface.exports, name, export) {
            self.report_clash(subject, &name);
        }
    }

    fn export_static(&mut self, subject: &Subject, class: RecordId, name: String, export: Export) {
        let Some(state) = self.classes.get_mut(&class) else { return };
        if let Some(name) = insert(&mut state.class.statics, name, export) {
            self.report_clash(subject, &name);
        }
    }

    fn report_clash(&mut self, subject: &Subject, name: &str) {
        let message = format!("`{name}` already names something else in Lua; %rename one of them");
        self.warn_about(subject, 302, "name-clash", message);
    }

    /// The first member of a name stands, except that methods overload each other.
    pub fn add_member(&mut self, class: RecordId, name: String, member: Member) {
        let Some(state) = self.classes.get_mut(&class) else { return };
        let members = &mut state.class.members;
        let Some(&index) = state.member_indices.get(&name) else {
            state.member_indices.insert(name.clone(), members.len());
            return members.push((name, member));
        };
        match (&mut members[index].1, member) {
            (Member::Methods(known), Member::Methods(more)) => known.extend(more),
            (known @ Member::Unavailable(_), member) => *known = member,
            _ => {}
        }
    }

    /// Puts const methods after the others, and last those that would move from an argument: as C++ does for a variable.
    pub fn order_overloads(&self, methods: &mut [FunctionId]) {
        let types = &self.sema.types;
        methods.sort_by_key(|&id| {
            let function = self.interface.function(id);
            let object = function.params.first().filter(|_| function.is_method).and_then(|this| types.pointee(this.ty));
            let moves = function.params.iter().any(|param| matches!(types.resolve(param.ty), Type::RvalueReference(_)));
            (moves, object.is_some_and(|object| types.is_const(object)))
        });
    }
}

pub(super) fn namespace_at<'a>(mut namespace: &'a mut Namespace, path: &[String]) -> &'a mut Namespace {
    for name in path {
        let entry = namespace.entry(name.clone()).or_insert_with(|| Export::Namespace(Namespace::new()));
        if !matches!(entry, Export::Namespace(_)) {
            *entry = Export::Namespace(Namespace::new());
        }
        if let Export::Namespace(inner) = entry {
            namespace = inner;
        } else {
            unreachable!("the entry was just made a namespace");
        }
    }
    namespace
}

/// Gives the name back if something else keeps it. A class yields to what shares its name, as a tag does in C.
fn insert(namespace: &mut Namespace, name: String, export: Export) -> Option<String> {
    let mut entry = match namespace.entry(name) {
        Entry::Occupied(entry) => entry,
        Entry::Vacant(entry) => {
            entry.insert(export);
            return None;
        }
    };
    match (entry.get_mut(), export) {
        (Export::Functions(known), Export::Functions(more)) => known.extend(more),
        (Export::Class(known), Export::Class(other)) if *known != other => return Some(entry.key().clone()),
        (known @ (Export::Class(_) | Export::Unavailable(_)), export) if !matches!(export, Export::Unavailable(_)) => {
            *known = export;
        }
        (_, Export::Class(_) | Export::Unavailable(_)) => {}
        (Export::Constant(known), Export::Constant(other)) if known.value == other.value => {}
        (Export::Variable(_), Export::Variable(_)) | (Export::Property(_), Export::Property(_)) => {}
        _ => return Some(entry.key().clone()),
    }
    None
}
