//! Completes each class once nothing more can be added to it: how its objects begin, are copied and end.

use crate::glue::{self, Body, Code, Target};
use crate::lower::function::{Implementation, Receiver, Shape};
use crate::lower::lowering::Lowering;
use crate::lower::select::{Kind, Subject, template_name, unqualified};
use crate::model::{
    Address, Callee, Deleter, Export, Function, Member, Param, RecordId, Special, Standard, Transfer, Type, TypeId,
};
use crate::semantics::{ClassFacts, Dispatch, How, ScopeId, SpecialMember};
use crate::syntax::ast::Access;

impl Lowering<'_> {
    pub fn complete_classes(&mut self) {
        self.add_macro_members();
        self.add_subscripts();
        self.export_aliases();
        let visible: Vec<RecordId> = self.classes.keys().copied().collect();
        for &id in &visible {
            self.glue.plan.is_instance = self.extensions.presented.contains(&id);
            self.complete_class(id);
        }
        self.glue.plan.is_instance = false;
        self.add_free_operators();
        if self.is_cxx() {
            // Few of them are ever used, so their pieces wait until then.
            let plan = std::mem::take(&mut self.glue.plan);
            self.describe_hidden_classes(visible);
            self.describe_ranges();
            self.choose_typed_enumerators();
            self.glue.plan = plan;
        }
        for (record, to, piece) in std::mem::take(&mut self.extensions.conversions) {
            let conversion = self.sema.types.as_record(to).zip(piece.map(Address::piece));
            // Code that cannot be run must not be taken for a plain cast.
            if piece.is_none() || conversion.is_some() {
                self.state(record).class.converts_to.push(to);
                self.state(record).class.upcasts.extend(conversion);
            }
        }
    }

    fn export_aliases(&mut self) {
        for (name, record) in std::mem::take(&mut self.extensions.aliases) {
            if self.classes.contains_key(&record) {
                self.interface.exports.entry(name).or_insert(Export::Class(record));
            }
        }
    }

    fn complete_class(&mut self, id: RecordId) {
        let mut class = std::mem::take(&mut self.state(id).class);
        self.order_overloads(&mut class.constructors);
        for (_, member) in &mut class.members {
            if let Member::Methods(methods) = member {
                self.order_overloads(methods);
            }
        }
        if self.state(id).is_flattened {
            for (name, export) in &class.statics {
                self.interface.exports.entry(format!("{}_{name}", class.name)).or_insert_with(|| export.clone());
            }
        }
        self.state(id).class = class;

        let facts = self.is_cxx().then(|| self.sema.class_facts(id));
        if let Some(facts) = &facts {
            self.describe_lifecycle(id, facts);
        }
        self.choose_implicit_constructors(id, facts.as_ref());
        if let Some(code) = self.state(id).on_release.take() {
            self.release_by_code(id, code);
        }
        let state = self.state(id);
        if state.refuses_destructor && !matches!(state.class.lifecycle.delete, Deleter::Function(_)) {
            state.class.lifecycle.delete = Deleter::Never;
        }
    }

    pub(super) fn is_left_to_runtime(&self, id: RecordId) -> bool {
        let record = &self.sema.types[id];
        let is_opaque = record.layout.is_none() && record.opaque_reason.is_none();
        is_opaque || record.standard.is_some_and(|standard| !matches!(standard, Standard::Map | Standard::Array))
    }

    pub(super) fn describe_lifecycle(&mut self, id: RecordId, facts: &ClassFacts) {
        self.state(id).class.lifecycle.uses_operator_new = true;
        if self.is_left_to_runtime(id) {
            return;
        }
        let ty = self.sema.types.intern(Type::Record(id));
        // Only the compiler can make a vtable that no library has. An abstract class is only ever part of another.
        let is_compiled = !facts.is_abstract && self.lacks_exported_vtable(id, facts);
        let making = |member: &SpecialMember| match member.how {
            How::Memberwise if is_compiled => SpecialMember { how: How::Compiled(None), ..*member },
            How::Compiled(ref exported) if facts.is_abstract => {
                let how = exported.clone().map_or(How::Unavailable("it is abstract".to_owned()), How::Exported);
                SpecialMember { how, ..*member }
            }
            _ => member.clone(),
        };
        let plan = self.glue.plan;
        // An abstract class's constructor cannot compile, and matters only as a symbol.
        self.glue.plan.group = plan.group.filter(|_| !facts.is_abstract);
        let construct = self.special(ty, &making(&facts.construct), glue::SpecialMember::Construct);
        self.glue.plan = plan;
        let copy = self.special(ty, &making(&facts.copy), glue::SpecialMember::Copy);
        let assign = self.special(ty, &facts.assign, glue::SpecialMember::Assign);
        let destroy = self.special(ty, &facts.destroy, glue::SpecialMember::Destroy);
        match self.sema.initial_values(id) {
            Ok(values) => self.state(id).class.initial_values = values,
            Err(member) if self.sema.types[id].layout.is_some() => {
                self.state(id).class.compiled_initializer = Some(member);
            }
            Err(_) => {}
        }
        let needs_vtables = self.sema.types[id].is_dynamic && [&construct, &copy].contains(&&Special::Memberwise);
        if needs_vtables && self.state(id).class.vtables.is_none() {
            self.state(id).class.vtables = self.vtables(id, false).ok();
        }
        if self.state(id).class.lifecycle.delete == Deleter::Default {
            self.state(id).class.lifecycle.delete = self.deleter(id, ty, facts);
        }
        let lifecycle = &mut self.state(id).class.lifecycle;
        (lifecycle.construct, lifecycle.copy, lifecycle.assign, lifecycle.destroy) = (construct, copy, assign, destroy);
        if self.unit.has_code {
            self.ask_compiler_for_layout(id, ty);
        }
    }

    fn ask_compiler_for_layout(&mut self, id: RecordId, ty: TypeId) {
        if self.sema.types[id].layout.is_none() {
            let piece = self.with_glue(ScopeId::GLOBAL, |glue, matcher| glue.measure(matcher, ty));
            self.state(id).class.measure = Some(Address::piece(piece));
        }
        for base in self.sema.types[id].bases.clone() {
            if base.is_public && base.offset.is_none() && base.virtual_offset.is_none() {
                let base_type = self.sema.types.intern(Type::Record(base.record));
                let piece = self.with_glue(ScopeId::GLOBAL, |glue, matcher| glue.upcast(matcher, ty, base_type));
                self.state(id).class.upcasts.push((base.record, Address::piece(piece)));
            }
        }
    }

    fn special(&mut self, class: TypeId, member: &SpecialMember, which: glue::SpecialMember) -> Special {
        match &member.how {
            How::Unavailable(reason) => Special::Unavailable(reason.clone()),
            _ if member.access == Access::Private && which != glue::SpecialMember::Destroy => {
                Special::Unavailable("it is private".to_owned())
            }
            How::Trivial => Special::Trivial,
            How::Memberwise => Special::Memberwise,
            How::Exported(symbol) => Special::Call(Address::exported(symbol)),
            How::Compiled(exported) => {
                let piece = self.with_glue(ScopeId::GLOBAL, |glue, matcher| glue.special_member(matcher, class, which));
                Special::Call(Address { exported: exported.clone(), ..Address::piece(piece) })
            }
        }
    }

    fn deleter(&mut self, id: RecordId, ty: TypeId, facts: &ClassFacts) -> Deleter {
        let unlisted = if self.sema.has_doubtful_slots(id) { Dispatch::Unknown } else { Dispatch::Direct };
        let dispatch = facts.destructor.map_or(unlisted, |destructor| self.sema.dispatch(destructor));
        // A virtual destructor that is not public belongs to a class that deletes itself, as when it counts references.
        let class = &self.state(id).class;
        let is_subclassed =
            class.is_director && (!class.is_directed_on_request || matches!(dispatch, Dispatch::Direct));
        if facts.destroy.access != Access::Public && !is_subclassed || matches!(facts.destroy.how, How::Unavailable(_))
        {
            return Deleter::Never;
        }
        if matches!(dispatch, Dispatch::Direct) && !self.state(id).has_allocator {
            return Deleter::Default;
        }
        let name = &self.sema.types[id].name;
        let name = format!("{name}::~{}", template_name(unqualified(name)));
        let object = Param {
            ty: self.sema.types.pointer_to(ty),
            is_nonnull: true,
            transfer: Transfer::Consumed,
            ..Param::default()
        };
        let place = self.state(id).class.place;
        let mut function = Function { name, place, params: vec![object], is_method: true, ..Function::default() };
        function.callee = match dispatch {
            // The deleting destructor follows the complete one.
            Dispatch::Virtual { slot } => Callee::Virtual { slot: slot + 1 },
            _ => Callee::Direct(Address::piece(self.piece(ScopeId::GLOBAL, &function, Target::Delete))),
        };
        Deleter::Function(self.add_function(function))
    }

    /// `%feature("unref")`.
    fn release_by_code(&mut self, id: RecordId, code: Code) {
        let state = self.state(id);
        let (name, location) = (format!("delete_{}", state.c_name), state.location);
        let code = Code { text: code.text.replace("$this", "$self"), ..code };
        let body = Body { name: name.clone(), code, has_self: true, omitted: Vec::new() };
        let mut shape = Shape::new(name, Vec::new(), TypeId::VOID, Implementation::Compiled(Target::Body(body)));
        self.set_receiver(&mut shape, Receiver::Object, id, false);
        self.extension_destructor(id, &shape, location);
    }

    fn choose_implicit_constructors(&mut self, id: RecordId, facts: Option<&ClassFacts>) {
        let (context, location) = (self.state(id).context.clone(), self.state(id).location);
        let name = template_name(unqualified(&self.sema.types[id].name)).to_owned();
        let subject = Subject::new(&context, &name, Kind::Constructor, location);
        let is_ignored = self.named_rename(&subject).is_some_and(|name| name.starts_with("$ignore"));
        let record = &self.sema.types[id];
        let (is_opaque, is_standard) =
            (record.layout.is_none() && record.opaque_reason.is_none(), record.standard.is_some());
        let state = self.state(id);
        state.wants_implicit |= facts.is_some_and(|facts| {
            facts.inherits_default_constructor && !matches!(facts.construct.how, How::Unavailable(_))
        }) && !state.refuses_default_constructor;
        let is_abstract = facts.is_some_and(|facts| facts.is_abstract);
        let is_hidden = facts.is_some_and(|facts| match facts.construct.access {
            Access::Public => false,
            Access::Protected => !state.class.is_director,
            Access::Private => true,
        });
        let refusals = [
            (is_abstract && !state.class.is_director, "it is abstract"),
            (is_opaque && !is_standard, "it is opaque"),
            (state.refuses_default_constructor && !state.wants_implicit, "the interface says %nodefaultctor"),
            (is_ignored, "the interface ignores its constructors"),
            (
                !(state.wants_implicit || is_standard) && (state.declares_constructor || is_hidden),
                "it has no public constructor",
            ),
        ];
        if let Some((_, reason)) = refusals.into_iter().find(|(applies, _)| *applies) {
            state.class.no_constructor_reason = state.class.constructors.is_empty().then(|| reason.to_owned());
            return;
        }
        let is_allocated_by_code = state.has_allocator || state.on_reference.is_some();
        let needs_subclass = facts.filter(|_| is_abstract).is_some_and(|facts| {
            matches!(facts.construct.how, How::Compiled(_))
                || (self.lacks_exported_vtable(id, facts) && self.has_virtual_code(id))
        });
        if is_allocated_by_code || needs_subclass {
            return self.add_compiled_constructor(&subject, id);
        }
        self.state(id).class.has_implicit_constructors = true;
    }

    /// The default constructor, where rhost cannot simply run it on memory of its own.
    fn add_compiled_constructor(&mut self, subject: &Subject, id: RecordId) {
        let name = self.sema.qualify(subject.context.scope, subject.name);
        let mut shape =
            Shape::new(name, Vec::new(), TypeId::VOID, Implementation::Compiled(self.construction(Some(id))));
        self.set_receiver(&mut shape, Receiver::NewObject, id, false);
        let ids = self.build(subject, &shape, subject.name);
        self.state(id).class.constructors.extend(ids);
    }
}
