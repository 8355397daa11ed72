//! The bodies of structs, unions and classes. The first body defines the record, and any later one is matched with it.

use super::declare::{Entry, Naming, Site};
use super::lookup::Want;
use super::record::{BaseInfo, DataMember, FoundField, Packing, State};
use super::resolve::record_kind;
use super::scope::Binding;
use super::{Context, Declared, DeclaredField, DeclaredFunction, DeclaredKind, DeclaredRecord, ScopeId, Semantics};
use crate::model::{Field, RecordId, RecordKind, TypeId};
use crate::syntax::Symbol;
use crate::syntax::ast::{self, Access, Expression, ExpressionKind, ItemKind, TypeKind};

const UNREAD_MEMBER: &str = "one of its members could not be read";

impl Semantics<'_> {
    /// `struct X;`
    pub(super) fn declare_tag(&mut self, home: ScopeId, tag: Symbol, kind: RecordKind) -> TypeId {
        let record = match self.tagged_record(home, tag) {
            Some(record) => record,
            None => {
                let record = self.new_record(home, Some(tag), kind);
                self.tags.insert((home, tag), self.info(record).ty);
                record
            }
        };
        self.adopt(record, kind, true);
        self.info(record).ty
    }

    fn tagged_record(&self, home: ScopeId, tag: Symbol) -> Option<RecordId> {
        let alias = self.macro_alias(tag).filter(|_| !self.context.in_truth);
        let tag = alias.as_ref().and_then(ast::Name::as_identifier).unwrap_or(tag);
        let by_typedef = || match self.declared_in(home, tag) {
            Some(Binding::Type(ty)) if self.is_cxx || !self.context.in_truth => self.types.as_record(*ty),
            _ => None,
        };
        let by_tag = self.tag_in(home, tag).and_then(|ty| self.types.as_record(ty));
        by_tag.filter(|&record| !self.is_undeclared(record)).or_else(by_typedef).or(by_tag)
    }

    /// Turns the record of a name that was used too early into a declared one.
    pub(super) fn adopt(&mut self, record: RecordId, kind: RecordKind, has_tag: bool) {
        if self.info(record).state == State::Undeclared {
            self.types[record].kind = kind;
            let is_true = self.context.in_truth;
            let info = self.info_mut(record);
            (info.state, info.has_tag, info.is_true) = (State::Declared, has_tag, is_true);
        }
    }

    pub(super) fn define_record(
        &mut self,
        scope: ScopeId,
        written: &ast::Record,
        naming: Naming,
    ) -> Result<DeclaredRecord, String> {
        let record = self.record_for(scope, written, naming)?;
        let mut declared = self.read_body(scope, record, written)?;
        declared.typedef_name = naming.typedef_name;
        Ok(declared)
    }

    /// The record that an earlier declaration has made of this one, else a new one.
    fn record_for(&mut self, scope: ScopeId, written: &ast::Record, naming: Naming) -> Result<RecordId, String> {
        let kind = record_kind(written.kind);
        if let Some(name) = written.name.as_ref().filter(|name| name.as_identifier().is_none()) {
            let ty = if let Binding::Type(ty) = self.find(scope, name, Want::Type)? { Some(ty) } else { None };
            let record = ty.and_then(|ty| self.types.as_record(ty));
            let record = record.ok_or_else(|| format!("'{}' is not a class", name.spell(&self.session.interner)))?;
            self.adopt(record, kind, true);
            return Ok(record);
        }
        let home = self.home_of_types(scope);
        let tag = written.name.as_ref().and_then(ast::Name::as_identifier);
        let by_tag = tag.and_then(|tag| self.tagged_record(home, tag));
        let by_declarator = naming.known.and_then(|ty| self.types.as_record(ty));
        if !self.context.in_truth {
            // The name may be a typedef of an instance that nothing has needed yet.
            by_tag.into_iter().chain(by_declarator).for_each(|record| self.complete_record(record));
        }
        let is_defined = |record: &RecordId| self.info(*record).state == State::Defined;
        let known = by_tag.filter(is_defined).or(by_declarator.filter(is_defined)).or(by_tag).or(by_declarator);
        let record = known.unwrap_or_else(|| {
            let record = self.new_record(home, tag.or(naming.typedef_name), kind);
            self.info_mut(record).has_tag = tag.is_some();
            record
        });
        self.adopt(record, kind, tag.is_some() && tag == self.info(record).name);
        if let Some(tag) = tag {
            self.tags.insert((home, tag), self.info(record).ty);
        }
        Ok(record)
    }

    /// `scope` is where the definition stands.
    pub(super) fn read_body(
        &mut self,
        scope: ScopeId,
        record: RecordId,
        written: &ast::Record,
    ) -> Result<DeclaredRecord, String> {
        let state = self.info(record).state;
        if state == State::Defining {
            return Err(format!("'{}' is defined inside itself", self.types[record].name));
        }
        // Before the bases are instantiated, as they may mention this class.
        if state != State::Defined {
            self.info_mut(record).state = State::Defining;
        }
        let inside = self.view_of(self.info(record).scope, scope);
        let bases = self.resolve_bases(inside, &written.bases);
        let listed = bases.iter().map(|base| (base.record, base.access)).collect();
        if state != State::Defined {
            self.begin_definition(inside, record, written, bases);
        }
        let mut members = Vec::new();
        self.read_members(
            Site { access: written.kind.default_access(), ..Site::public(inside) },
            written,
            &mut members,
        );
        if state != State::Defined {
            self.end_definition(record);
        }
        // A class inside a template may hold types that are not yet complete, so its layout waits until it is needed.
        if self.context.is_exposed || self.enclosing_instance(self.info(record).scope).is_none_or(|it| it == record) {
            self.complete_record(record);
        }
        self.settle_members(record, &mut members);
        Ok(DeclaredRecord {
            tag: written.name.as_ref().and_then(|name| name.last.identifier()),
            typedef_name: None,
            id: record,
            ty: self.info(record).ty,
            scope: inside,
            bases: listed,
            members,
            template_arguments: Vec::new(),
        })
    }

    fn read_members(&mut self, mut site: Site, written: &ast::Record, out: &mut Vec<Declared>) {
        for item in &written.members {
            match item.kind {
                ItemKind::Access(access) => site.access = access,
                _ => self.declare_item(site, item, out),
            }
        }
    }

    /// A base that does not resolve is given as a class that was never declared.
    fn resolve_bases(&mut self, inside: ScopeId, written: &[ast::Base]) -> Vec<BaseInfo> {
        // Names in the list are not yet hidden by members, which a second reading would find.
        let class = self.home(inside);
        let outside = self.view_of(self.scope(class).parent, inside);
        let mut bases = Vec::new();
        for base in written {
            let types = match &*base.ty.kind {
                TypeKind::Expansion(pattern) => self.expand(|this| this.resolve_type(outside, pattern)),
                _ => self.resolve_type(outside, &base.ty).map(|ty| vec![ty]),
            };
            for ty in types.unwrap_or(vec![TypeId::VOID]) {
                let record = self.types.as_record(ty).filter(|&record| self.info(record).state != State::Defining);
                let record = record.unwrap_or_else(|| {
                    let name = base.ty.spell(&self.session.interner);
                    let name = self.session.intern(&name);
                    self.undeclared_record(ScopeId::GLOBAL, name)
                });
                self.complete_record(record);
                bases.push(BaseInfo { record, is_virtual: base.is_virtual, access: base.access });
            }
        }
        bases
    }

    fn begin_definition(&mut self, inside: ScopeId, record: RecordId, written: &ast::Record, mut bases: Vec<BaseInfo>) {
        let attributes = &written.attributes;
        let min_align = self.alignment(inside, attributes);
        // The standard headers are not read, so they may define what seems to be the interface's own class.
        let home = self.scope(self.scope(self.info(record).scope).parent);
        let sees_std = home.nominated[..home.truly_nominated].iter().any(|&namespace| self.is_std(namespace));
        let is_stand_in = (self.info(record).is_true || sees_std) && !self.context.in_truth && !has_data(written);
        let is_standard = self.is_in_std(self.info(record).scope) && !self.context.in_truth;
        let is_circular =
            bases.iter().any(|base| base.record == record || self.all_bases(base.record).contains(&record));
        let is_damaged = written.is_damaged || self.info(record).name.is_some_and(|name| self.is_unread(name));
        let problem = (min_align.clone().err())
            .or_else(|| is_circular.then(|| "it is a base of itself".to_owned()))
            .or_else(|| self.refused_attribute(attributes, &["ms_struct", "scalar_storage_order"]))
            .or_else(|| written.is_damaged.then(|| UNREAD_MEMBER.to_owned()))
            .or_else(|| is_damaged.then(|| "its true definition could not be read".to_owned()))
            .or_else(|| is_standard.then(|| "it is a class of the standard library that is not built in".to_owned()))
            .or_else(|| is_stand_in.then(|| "only the interface defines it, and gives no member".to_owned()));
        let packing = Packing {
            is_packed: self.has_attribute(attributes, "packed"),
            max_align: written.pack.map(u64::from).filter(|pack| pack.is_power_of_two()),
            min_align: min_align.unwrap_or_default(),
        };
        let is_transparent = self.has_attribute(attributes, "transparent_union");
        let abi_tags = self.abi_tags(attributes, None);
        bases.retain(|_| !is_circular);
        self.types[record].kind = record_kind(written.kind);
        let info = self.info_mut(record);
        (info.bases, info.packing, info.problem) = (bases, packing, problem);
        info.is_damaged = is_damaged;
        (info.is_final, info.is_transparent, info.abi_tags) = (written.is_final, is_transparent, abi_tags);
    }

    /// Notes that a member of the class being defined at `site` makes no sense to rhost.
    pub(super) fn note_unread_member(&mut self, site: Site) {
        let class =
            self.class_of(site.scope).filter(|&it| self.info(it).state == State::Defining && !site.is_extension);
        if let Some(class) = class {
            let info = self.info_mut(class);
            info.is_damaged = true;
            info.problem.get_or_insert(UNREAD_MEMBER.to_owned());
        }
    }

    fn end_definition(&mut self, record: RecordId) {
        if self.is_cxx {
            self.add_virtual_destructor(record);
            self.mark_overriders(record);
        }
        self.info_mut(record).state = State::Defined;
        self.definitions += 1;
    }

    /// Gives each field its place, now that the whole record has been read, and completes the types that members use.
    fn settle_members(&mut self, record: RecordId, members: &mut Vec<Declared>) {
        members.retain(|member| !matches!(&member.kind, DeclaredKind::Function(it) if self.is_hidden_in(record, it)));
        for member in members {
            match &mut member.kind {
                DeclaredKind::Field(declared) => {
                    if let Some(found) = self.true_field(record, declared.name) {
                        declared.ty = found.ty;
                        declared.field = found.field;
                    }
                    self.complete(declared.ty);
                }
                DeclaredKind::Function(declared) => self.complete_signature(declared.entity),
                _ => {}
            }
        }
    }

    /// Whether a function that `using` brings from a base has the same parameters as one of the class's own.
    fn is_hidden_in(&mut self, record: RecordId, declared: &DeclaredFunction) -> bool {
        if declared.is_friend || self.function(declared.entity).owner == Some(record) {
            return false;
        }
        self.info(record).methods.clone().into_iter().any(|own| {
            self.function(own).prototype.name == declared.written.name
                && self.has_same_parameters(own, &declared.written)
        })
    }

    /// A macro may stand for a member of a member, as `st_mtime` does.
    fn true_field(&self, record: RecordId, name: Symbol) -> Option<FoundField> {
        self.find_field(record, name).or_else(|| self.field_at(record, self.macros.get(&name)?))
    }

    /// The field that `a.b.c` names in a record that has a layout.
    pub fn field_by_path(&self, record: RecordId, path: &Expression) -> Option<Field> {
        self.field_at(record, path)?.field.ok()
    }

    fn field_at(&self, record: RecordId, path: &Expression) -> Option<FoundField> {
        let ExpressionKind::Member { object, member, is_arrow: false } = &*path.kind else {
            return self.find_field(record, path.as_identifier()?);
        };
        let outer = self.field_at(record, object)?;
        Some(self.find_field(self.types.as_record(outer.ty)?, *member)?.moved(outer.field.map(|field| field.offset)))
    }

    /// A field as it stands until the true one is found.
    pub(super) fn pending_field(&self, name: Symbol, written: TypeId) -> DeclaredKind {
        let field = Err(format!("the true definition has no member '{}'", self.text(name)));
        DeclaredKind::Field(DeclaredField { name, written, field, ty: written })
    }

    pub(super) fn declare_field(&mut self, entry: Entry, record: RecordId, ty: TypeId) -> Option<DeclaredKind> {
        let Entry { site, declarator, .. } = entry;
        let name = declarator.identifier();
        if self.info(record).state == State::Defining && !site.is_extension {
            let width = declarator.bit_width.as_ref().map(|width| self.evaluate_size(site.scope, width)).transpose();
            let align = self.alignment(site.scope, &declarator.attributes);
            if let Some(reason) = width.as_ref().err().or(align.as_ref().err()) {
                let reason = format!("in its member '{}', {reason}", name.map_or("", |name| self.text(name)));
                self.info_mut(record).problem.get_or_insert(reason);
            }
            let member = DataMember {
                name,
                ty,
                access: site.access,
                width: width.unwrap_or(Some(0)),
                align: align.unwrap_or_default(),
                is_packed: self.has_attribute(&declarator.attributes, "packed"),
                has_initializer: declarator.initializer.is_some(),
                initializer: declarator.initializer.as_ref().map(|it| (site.scope, it.value.clone())),
                may_overlap: self.has_attribute(&declarator.attributes, "no_unique_address"),
            };
            self.add_member(record, member);
        }
        name.filter(|_| self.context.is_exposed).map(|name| self.pending_field(name, ty))
    }

    /// `union { ... };`
    pub(super) fn declare_anonymous_member(&mut self, site: Site, written: &ast::Record, out: &mut Vec<Declared>) {
        let Some(outer) = self.class_of(site.scope) else { return };
        let context = Context { is_extern_c: false, ..self.context };
        let read = self.nested_by(4, |this| {
            if this.info(outer).state != State::Defining {
                this.read_members(site, written, out);
                return Ok(());
            }
            let inner = this.in_context(context, |this| this.define_record(site.scope, written, Naming::default()))?;
            let has_initializer = this.info(inner.id).members.iter().any(|member| member.has_initializer);
            let member = DataMember {
                name: None,
                ty: inner.ty,
                access: site.access,
                width: None,
                align: None,
                is_packed: false,
                has_initializer,
                initializer: None,
                may_overlap: false,
            };
            this.add_member(outer, member);
            out.extend(
                inner.members.into_iter().map(|it| Declared { access: Access::max(it.access, site.access), ..it }),
            );
            Ok(())
        });
        if let Err(reason) = read {
            self.info_mut(outer).problem.get_or_insert(reason);
        }
    }
}

/// Whether a body lists a base or anything that could be a data member.
fn has_data(written: &ast::Record) -> bool {
    let is_data = |item: &ast::Item| match &item.kind {
        ItemKind::Declaration(declaration) => {
            declaration.declarators.is_empty() || declaration.declarators.iter().any(|it| it.ty.as_function().is_none())
        }
        _ => false,
    };
    !written.bases.is_empty() || written.members.iter().any(is_data)
}
