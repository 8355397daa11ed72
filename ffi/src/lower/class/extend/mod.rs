//! `%extend`: members whose code is a body in the interface, an exported C function, or rhost itself.

use std::rc::Rc;

use rustc_hash::FxHashMap;

mod member;

use super::ClassState;
use super::extend_order::{Ahead, Timing, is_converting, with_overload_name};
use crate::lower::lowering::{Context, Lowering};
use crate::lower::select::{Kind, Subject, template_name, unqualified, without_spaces};
use crate::model::{Export, PieceId, RecordId, Type, TypeId};
use crate::semantics::{Declared, DeclaredKind, Found};
use crate::syntax::Location;
use crate::syntax::ast::{self, Directive, ItemKind};

/// What is added to classes from outside their bodies.
#[derive(Default)]
pub struct Extensions {
    /// By the name of a class that is not defined yet, or of a template.
    waiting: FxHashMap<String, Vec<usize>>,
    all: Vec<Extension>,
    pub ahead: Ahead,
    /// The classes that the interface ignores.
    pub(super) ignored: FxHashMap<RecordId, (Context, Declared)>,
    /// The last of them to be wanted after all.
    pub(super) revealing: Option<RecordId>,
    /// The extension at hand stood before its class.
    pub(super) is_applying_early: bool,
    /// The first `indexed` records, by name.
    tags: FxHashMap<String, RecordId>,
    indexed: usize,
    /// The types of members that have only a name that SWIG makes up, by that name.
    pub unnamed_members: FxHashMap<String, RecordId>,
    /// From `%types`.
    pub conversions: Vec<(RecordId, TypeId, Option<PieceId>)>,
    /// A header's other names for a class.
    pub aliases: Vec<(String, RecordId)>,
    /// The classes that only the members of templates' instances lead to. Their code counts as those members' does.
    pub presented: rustc_hash::FxHashSet<RecordId>,
    /// The operator templates that are a class's friends, by metamethod.
    pub operator_templates: Vec<(RecordId, &'static str, crate::model::FunctionId)>,
}

struct Extension {
    directive: Rc<Directive>,
    context: Context,
    location: Location,
    timing: Timing,
    is_used: bool,
}

impl Lowering<'_> {
    pub(super) fn record_named(&mut self, context: &Context, name: &ast::Name) -> Option<RecordId> {
        match self.sema.lookup(context.scope, name) {
            Some(Found::Type(ty)) => self.sema.types.as_record(ty),
            _ if self.is_cxx() => None,
            // In C a tag is no name by itself.
            _ => {
                let tag = self.spell(name);
                let (records, Extensions { tags, indexed, .. }) = (self.sema.types.records(), &mut self.extensions);
                let new = records.iter().zip(0..).skip(std::mem::replace(indexed, records.len()));
                tags.extend(new.map(|(record, index)| (record.name.clone(), RecordId(index))));
                tags.get(&tag).copied()
            }
        }
    }

    /// `Outer_member`, SWIG's name for the type of a member that is an unnamed struct or union.
    fn unnamed_member_class(&self, name: &ast::Name) -> Option<RecordId> {
        self.extensions.unnamed_members.get(&self.spell(name)).copied()
    }

    pub fn extend_directive(
        &mut self,
        context: &Context,
        name: Option<&ast::Name>,
        directive: &Rc<Directive>,
        location: Location,
    ) {
        let class = match name {
            Some(name) => self.record_named(context, name).or_else(|| self.unnamed_member_class(name)),
            None => context.class,
        };
        let timing = self.extensions.ahead.reach(name, directive);
        if let Some(class) = class.filter(|class| self.classes.contains_key(class)) {
            return self.extend(class, directive, &timing);
        }
        let (Some(name), Directive::Extend { members, .. }) = (name, &**directive) else { return };
        let key = self.scope_key(context, name);
        let timing = self.meet_early_extension(context, &key, members);
        let is_used = self.is_importing || matches!(self.sema.lookup(context.scope, name), Some(Found::Template(_)));
        self.extensions.waiting.entry(key).or_default().push(self.extensions.all.len());
        self.extensions.all.push(Extension {
            directive: directive.clone(),
            context: context.clone(),
            location,
            timing,
            is_used,
        });
    }

    /// The extensions that stood before the class, in order.
    fn early_extensions(&self, class: RecordId) -> Vec<usize> {
        let state = &self.classes[&class];
        let lists =
            state.context.prefixes[..state.own_prefixes].iter().filter_map(|name| self.extensions.waiting.get(name));
        let mut indices: Vec<usize> = lists.flatten().copied().collect();
        indices.sort_unstable();
        indices
    }

    pub(super) fn apply_early_typemaps(&mut self, class: RecordId) {
        let context = self.classes[&class].context.clone();
        for index in self.early_extensions(class) {
            if let Directive::Extend { members, .. } = &*self.extensions.all[index].directive.clone() {
                members.iter().for_each(|item| self.obey_if(&context, item, is_converting));
            }
        }
    }

    pub(super) fn apply_early_extensions(&mut self, class: RecordId) {
        let (first, is_instance) = (self.interface.functions.len(), self.sema.template_of(class).is_some());
        let outer = std::mem::replace(&mut self.extensions.is_applying_early, true);
        for index in self.early_extensions(class) {
            let extension = &mut self.extensions.all[index];
            extension.is_used = true;
            // An instance has the renames and features that stand at its `%template`.
            let timing = if is_instance { Timing::InPlace } else { extension.timing.clone() };
            let directive = extension.directive.clone();
            self.extend(class, &directive, &timing);
        }
        self.extensions.is_applying_early = outer;
        self.prefer_functions_from(class, first);
    }

    /// An extension of a struct that the interface never defines makes it a class.
    pub fn extend_opaque_types(&mut self) {
        for Extension { directive, context, location, is_used, .. } in std::mem::take(&mut self.extensions.all) {
            let (Directive::Extend { name: Some(name), .. }, false) = (&*directive, is_used) else { continue };
            let text = self.spell(name);
            let own_name = template_name(unqualified(&text));
            let subject = Subject::new(&context, own_name, Kind::Class("struct"), location);
            let record = self.record_named(&context, name).filter(|&record| !self.sema.is_undeclared(record));
            let Some(class) = record.filter(|_| name.last.arguments.is_none()) else {
                if !self.is_ignored(&subject) {
                    self.warn_about(&subject, 303, "extend", format!("%extend names `{text}`, which is never defined"));
                }
                continue;
            };
            if !self.classes.contains_key(&class) {
                let Some(lua_name) = self.lua_name(&subject) else { continue };
                self.define_opaque_class(&subject, class, lua_name, &text);
            }
            self.extend(class, &directive, &Timing::InPlace);
        }
    }

    fn define_opaque_class(&mut self, subject: &Subject, class: RecordId, lua_name: String, written: &str) {
        let prefixes = Rc::new([without_spaces(&self.sema.types[class].name), without_spaces(written)]);
        let inner =
            Context { scope: self.sema.class_scope(class), prefixes, class: Some(class), ..subject.context.clone() };
        let mut state = ClassState::new(lua_name.clone(), inner, subject.location);
        (state.c_name, state.is_flattened) = (written.replace("::", "_"), true);
        state.class.place = self.place(subject.location);
        self.classes.insert(class, state);
        self.export(subject, lua_name, Export::Class(class));
    }

    fn extend(&mut self, class: RecordId, directive: &Directive, timing: &Timing) {
        let Directive::Extend { members, .. } = directive else { return };
        let (mut context, outer) = (self.classes[&class].context.clone(), self.typemaps.recalled);
        self.gather_annotations(&context, members);
        for (index, item) in members.iter().enumerate() {
            match timing {
                Timing::InPlace => {}
                Timing::Early(epochs) => context.epoch = epochs[index],
                Timing::Late(epochs) => self.typemaps.recalled = Some(epochs[index]),
            }
            if let ItemKind::Directive(directive) = &item.kind {
                if !timing.has_obeyed(directive) {
                    self.directive(&context, directive, item.location);
                }
                continue;
            }
            for declared in self.sema.declare_extension(context.scope, item) {
                match &declared.kind {
                    DeclaredKind::Function(function) if !matches!(item.kind, ItemKind::Using(_)) => {
                        let context = with_overload_name(&context, members, index, function.written.name);
                        self.extension_function(&context, class, &declared, function, None)
                    }
                    DeclaredKind::Field(field) => {
                        self.extension_attribute(&context, class, &declared, field.name, field.written)
                    }
                    DeclaredKind::Variable(variable) if variable.initializer.is_none() => {
                        self.extension_attribute(&context, class, &declared, variable.name, variable.written);
                    }
                    _ => self.declarations(&context, std::slice::from_ref(&declared)),
                }
            }
        }
        self.typemaps.recalled = outer;
    }

    /// Two structs of the interface that are one type to C are two classes, and each passes as the other.
    pub fn separate_twins(&mut self) {
        for (original, twin) in self.sema.separate_twins() {
            for (from, to) in [(original, twin), (twin, original)] {
                let to = self.sema.types.intern(Type::Record(to));
                self.extensions.conversions.push((from, to, None));
            }
        }
    }

    /// `%types(A = B)`, with any code that converts the pointer.
    pub fn equate_types(
        &mut self,
        context: &Context,
        pairs: &[(ast::Type, Option<ast::Type>)],
        code: Option<&ast::Code>,
        location: Location,
    ) {
        let code = code.map(|code| self.c_block(context, code));
        for (from, to) in pairs {
            let mut object = |ty| -> Option<TypeId> {
                let ty = self.directive_type(context, ty, location)?;
                Some(self.sema.types.pointee(ty).unwrap_or(ty))
            };
            let (from, to) = (object(from), to.as_ref().and_then(object));
            if let (Some(record), Some(to)) = (from.and_then(|from| self.sema.types.as_record(from)), to) {
                let piece = code.as_ref().map(|code| self.glue.conversion(code));
                self.extensions.conversions.push((record, to, piece));
            }
        }
    }
}
