//! Declarations: each is taken apart into the types, typedefs, variables, fields and functions that it names.

use super::builtin::{character_type, standard_integer};
use super::lookup::Want;
use super::record::State;
use super::resolve::record_kind;
use super::scope::Binding;
use super::{Declared, DeclaredKind, ScopeId, Semantics};
use crate::model::{Type, TypeId};
use crate::syntax::ast::{self, Access, Declaration, Declarator, Item, ItemKind, Specifiers, Storage, Tag, TypeKind};
use crate::syntax::{Location, Symbol};

/// Every use of a type walks its chain.
const MAX_TYPEDEF_CHAIN: usize = 400;

/// Where a declaration stands.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub scope: ScopeId,
    pub access: Access,
    /// It adds to a class from outside, so it is no true member.
    pub is_extension: bool,
}

/// What the declarators after a definition say of the record or enum.
#[derive(Clone, Copy, Default)]
pub(super) struct Naming {
    pub typedef_name: Option<Symbol>,
    /// The type that an earlier declaration of one of those names has in that place.
    pub known: Option<TypeId>,
}

/// One declarator, with what it shares with the others of its declaration.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub site: Site,
    pub specifiers: Specifiers,
    pub declarator: &'a Declarator,
    /// The record or enum that the declaration defines.
    pub defined: Option<TypeId>,
}

impl Site {
    pub fn public(scope: ScopeId) -> Site {
        Site { scope, access: Access::Public, is_extension: false }
    }

    pub fn declared(self, kind: DeclaredKind, location: Location, doc: Option<ast::Doc>) -> Declared {
        Declared { kind, scope: self.scope, access: self.access, location, doc }
    }
}

impl Semantics<'_> {
    /// Reads one item of the interface. The caller walks namespaces and linkage blocks.
    pub fn declare(&mut self, scope: ScopeId, item: &Item) -> Vec<Declared> {
        let mut out = Vec::new();
        self.declare_item(Site::public(scope), item, &mut out);
        out
    }

    /// Reads one member that is added to the class at `scope` from outside. Its entities are not the class's own.
    pub fn declare_extension(&mut self, scope: ScopeId, item: &Item) -> Vec<Declared> {
        let mut out = Vec::new();
        self.declare_item(Site { is_extension: true, ..Site::public(scope) }, item, &mut out);
        out
    }

    pub(super) fn declare_item(&mut self, site: Site, item: &Item, out: &mut Vec<Declared>) {
        let home = self.home(site.scope);
        match &item.kind {
            ItemKind::Declaration(declaration) => self.declare_all(site, declaration, out),
            ItemKind::Template(template) => {
                self.declare_template(site, template);
                if self.context.is_exposed {
                    let doc = template.declaration.declarators.first().and_then(|it| self.doc_with_parameters(it));
                    out.push(site.declared(DeclaredKind::Template(template.clone()), item.location, doc));
                }
            }
            ItemKind::Using(name) => self.declare_using(site, name, item.location, out),
            ItemKind::UsingNamespace(name) => {
                if let Ok(Binding::Namespace(namespace)) = self.find(site.scope, name, Want::Tag) {
                    self.nominate(home, namespace);
                }
            }
            ItemKind::NamespaceAlias { name, target } => {
                if let Ok(namespace @ Binding::Namespace(_)) = self.find(site.scope, target, Want::Tag) {
                    self.names.entry((home, *name)).or_insert(namespace);
                }
            }
            ItemKind::Define(define) if self.context.in_truth => {
                self.macros.insert(define.name, define.value.clone());
            }
            ItemKind::Directive(directive) if self.context.is_exposed => {
                out.push(site.declared(DeclaredKind::Directive(directive.clone()), item.location, None));
            }
            _ => {}
        }
    }

    fn declare_all(&mut self, site: Site, declaration: &Declaration, out: &mut Vec<Declared>) {
        let Declaration { specifiers, base, declarators, .. } = declaration;
        if out.is_empty() && self.context.is_exposed {
            // A header's lists are all kept until it ends, and most have one entry.
            out.reserve_exact(declarators.len());
        }
        if let Some(class) = self.class_of(site.scope).filter(|_| specifiers.is_friend) {
            self.info_mut(class).has_friends = true;
        }
        let defined = match &*base.kind {
            TypeKind::Record(record) if record.name.is_none() && declarators.is_empty() => {
                return self.declare_anonymous_member(site, record, out);
            }
            TypeKind::Record(_) | TypeKind::Enum(_) => Some(self.declare_definition(site, declaration, out)),
            TypeKind::Elaborated(Tag::Record(kind), name) if declarators.is_empty() && !specifiers.is_friend => {
                if let Some(tag) = name.as_identifier() {
                    self.declare_tag(self.home_of_types(site.scope), tag, record_kind(*kind));
                }
                None
            }
            _ => None,
        };
        for declarator in declarators {
            let kind = self.declare_one(Entry { site, specifiers: *specifiers, declarator, defined });
            let kind = kind.unwrap_or_else(|reason| {
                if specifiers.storage == Storage::None && !specifiers.is_friend {
                    self.note_unread_member(site);
                }
                let name = declarator.name.as_ref()?.last.spell(&self.session.interner);
                Some(DeclaredKind::Unresolved { name, reason })
            });
            if let Some(kind) = kind.filter(|_| self.context.is_exposed) {
                out.push(site.declared(kind, declarator.location, self.doc_with_parameters(declarator)));
            }
        }
    }

    /// A comment beside a parameter counts as an `@param` of its function.
    fn doc_with_parameters(&self, declarator: &Declarator) -> Option<ast::Doc> {
        let params = declarator.ty.as_function().into_iter().flat_map(|signature| &signature.params);
        let described = params.filter_map(|param| Some((self.session.text(param.name?), param.doc.as_ref()?)));
        let lines: String = described.map(|(name, text)| format!("\n@param {name} {text}")).collect();
        match &declarator.doc {
            doc if lines.is_empty() => doc.clone(),
            doc => Some(format!("{}{lines}", doc.as_deref().unwrap_or_default()).trim_start().into()),
        }
    }

    fn declare_definition(&mut self, site: Site, declaration: &Declaration, out: &mut Vec<Declared>) -> TypeId {
        let Declaration { specifiers, base, declarators, location } = declaration;
        let first = out.len();
        let defined = self.define(site.scope, &base.kind, declarators, specifiers.storage == Storage::Typedef, out);
        out[first..].iter_mut().for_each(|declared| declared.access = site.access);
        defined.unwrap_or_else(|reason| {
            let name = match &*base.kind {
                TypeKind::Record(record) => record.name.as_ref(),
                TypeKind::Enum(definition) => definition.name.as_ref(),
                _ => None,
            };
            let ty = self.failed_type(base, &reason);
            if let Some(name) = name.map(|name| name.last.spell(&self.session.interner)) {
                out.push(site.declared(DeclaredKind::Unresolved { name, reason }, *location, None));
            }
            ty
        })
    }

    /// Defines a record or enum, or matches the definition with an earlier one.
    pub(super) fn define(
        &mut self,
        scope: ScopeId,
        definition: &TypeKind,
        declarators: &[Declarator],
        is_typedef: bool,
        out: &mut Vec<Declared>,
    ) -> Result<TypeId, String> {
        let is_plain = |it: &&Declarator| is_typedef && matches!(*it.ty.kind, TypeKind::Record(_) | TypeKind::Enum(_));
        let naming = Naming {
            typedef_name: declarators.iter().find(is_plain).and_then(Declarator::identifier),
            known: declarators.iter().find_map(|declarator| self.known_leaf(scope, declarator, is_typedef)),
        };
        let (ty, kind, location, doc) = match definition {
            TypeKind::Record(written) => {
                let record = self.nested_by(4, |this| this.define_record(scope, written, naming))?;
                (record.ty, Some(DeclaredKind::Record(record)), written.location, &written.doc)
            }
            TypeKind::Enum(written) => {
                let declared = self.define_enum(scope, written, naming)?;
                let ty = declared.ty;
                (
                    ty,
                    written.enumerators.is_some().then_some(DeclaredKind::Enum(declared)),
                    written.location,
                    &written.doc,
                )
            }
            _ => return Err("a definition is expected".to_owned()),
        };
        if let Some(kind) = kind.filter(|_| self.context.is_exposed) {
            out.push(Site::public(scope).declared(kind, location, doc.clone()));
        }
        Ok(ty)
    }

    /// What stands at the leaf of this declarator's type in an earlier declaration of its name.
    fn known_leaf(&self, scope: ScopeId, declarator: &Declarator, is_typedef: bool) -> Option<TypeId> {
        let name = declarator.identifier()?;
        let home = if is_typedef { self.home_of_types(scope) } else { self.home(scope) };
        let mut known = match self.declared_in(home, name) {
            Some(Binding::Type(ty)) if is_typedef => *ty,
            Some(Binding::Variable(variable)) if !is_typedef => self.variable(*variable).ty,
            None if is_typedef => self.tag_in(home, name).filter(|&tag| self.stands_for_typedef(tag))?,
            _ => self.find_field(self.class_of(home).filter(|&it| self.info(it).state == State::Defined)?, name)?.ty,
        };
        let mut written = &declarator.ty;
        loop {
            (written, known) = match (&*written.kind, self.types.resolve(known)) {
                (TypeKind::Pointer(inner), Type::Pointer(pointee)) => (inner, *pointee),
                (TypeKind::Array { element: inner, .. }, Type::Array { element, .. }) => (inner, *element),
                (TypeKind::Record(_) | TypeKind::Enum(_), _) => return Some(self.types.strip(known)),
                _ => return None,
            };
        }
    }

    /// Whether a typedef spelled like this tag must mean the same type. In C it need not.
    fn stands_for_typedef(&self, tag: TypeId) -> bool {
        self.is_cxx || !self.context.in_truth || self.types.as_record(tag).is_some_and(|it| self.is_undeclared(it))
    }

    fn declare_one(&mut self, entry: Entry) -> Result<Option<DeclaredKind>, String> {
        let Entry { site, specifiers, declarator, defined } = entry;
        if specifiers.storage != Storage::Typedef && declarator.ty.as_function().is_some() {
            return self.declare_function(entry);
        }
        let ty = match (&*declarator.ty.kind, &declarator.initializer) {
            (TypeKind::Auto, Some(initializer)) => self
                .type_of(site.scope, &initializer.value)
                .map(|ty| self.decay(ty))
                .map(|ty| self.qualified(ty, declarator.ty.qualifiers.is_const, false)),
            _ => self.resolve_with(site.scope, &declarator.ty, defined),
        };
        let ty = ty.and_then(|ty| self.apply_type_attributes(site.scope, ty, &declarator.attributes));
        let ty = ty.unwrap_or_else(|reason| self.failed_type(&declarator.ty, &reason));
        if specifiers.storage == Storage::Typedef {
            self.declare_typedef(entry, ty).map(Some)
        } else if matches!(self.types.resolve(ty), Type::Function(_)) {
            self.declare_function(entry)
        } else if let Some(record) = self.class_of(site.scope).filter(|_| specifiers.storage != Storage::Static) {
            Ok(self.declare_field(entry, record, ty))
        } else {
            self.declare_variable(entry, ty)
        }
    }

    /// Whether nothing is really known of a type, so that a later declaration may do better.
    pub(super) fn is_unknown(&self, ty: TypeId) -> bool {
        match *self.types.resolve(self.element_of(ty)) {
            Type::Record(record) => self.is_undeclared(record),
            Type::Unsupported { layout, .. } => layout.is_none(),
            _ => false,
        }
    }

    fn declare_typedef(&mut self, entry: Entry, written: TypeId) -> Result<DeclaredKind, String> {
        let Entry { site, declarator, .. } = entry;
        let name = declarator.identifier().ok_or("a typedef needs a plain name")?;
        let home = self.home_of_types(site.scope);
        let is_standard =
            home == ScopeId::GLOBAL && !self.context.in_truth && standard_integer(self.text(name)).is_some();
        let known = match self.declared_in(home, name) {
            Some(Binding::Type(known)) => Some(*known),
            None if is_standard => self.builtin_name(name),
            None if self.is_cxx => self.tag_in(home, name).filter(|&tag| tag != self.types.strip(written)),
            _ => None,
        };
        if let Some(ty) = known.filter(|&known| !self.is_unknown(known)) {
            return Ok(DeclaredKind::Typedef { name, ty, written });
        }

        let mut target = written;
        let renamed = |ty: &TypeId| match self.types[*ty] {
            Type::Qualified { inner, .. } | Type::Alias { target: inner, .. } => Some(inner),
            _ => None,
        };
        if std::iter::successors(Some(written), renamed).nth(MAX_TYPEDEF_CHAIN).is_some() {
            let reason = format!("it ends a chain of more than {MAX_TYPEDEF_CHAIN} typedefs");
            target = self.failed_type(&declarator.ty, &reason);
        }
        if let Some(kind) = character_type(self.text(name))
            .filter(|kind| self.integer_kind(written).is_some_and(|it| it.size() == kind.size()))
        {
            target = self.integer(kind);
        }
        if let Some(union) =
            self.types.as_record(target).filter(|_| self.has_attribute(&declarator.attributes, "transparent_union"))
        {
            self.info_mut(union).is_transparent = true;
        }
        let align = self.alignment(site.scope, &declarator.attributes).unwrap_or_else(|reason| {
            target = self.failed_type(&declarator.ty, &reason);
            None
        });
        // A record that has no other name is always used with this alignment.
        if let Some(record) =
            self.types.as_record(target).filter(|&it| !self.info(it).has_tag && self.info(it).name == Some(name))
            && let Some(layout) = &mut self.types[record].layout
        {
            layout.align = layout.align.max(align.unwrap_or(1));
        }
        let ty = self.intern(Type::Alias { name: self.qualify(home, self.text(name)), target, align });
        self.names.insert((home, name), Binding::Type(ty));
        if self.context.in_truth {
            self.true_aliases.insert(ty);
        }
        Ok(DeclaredKind::Typedef { name, ty, written })
    }
}
