//! Functions: reading a prototype, and making or adding to the entity that it declares.

use super::attribute::CALLING_CONVENTIONS;
use super::declare::{Entry, Site};
use super::lookup::Want;
use super::record::{DataMember, State};
use super::scope::{Binding, Overloads, ScopeKind};
use super::special::Operation;
use super::{
    Declared, DeclaredFunction, DeclaredKind, FunctionAttributes, FunctionEntity, FunctionKind, FunctionRef, Parameter,
    Prototype, ScopeId, Semantics,
};
use crate::model::{RecordId, Signature, Type, TypeId};
use crate::syntax::ast::{self, Access, Body, DeclaratorKind, Exceptions, Storage, Word};
use crate::syntax::{Location, Symbol};

impl Semantics<'_> {
    pub(super) fn declare_function(&mut self, entry: Entry) -> Result<Option<DeclaredKind>, String> {
        let Entry { site, specifiers, declarator, .. } = entry;
        let name = declarator.name.as_ref().ok_or("a function needs a name")?;
        if name.last.arguments.is_some() && declarator.kind == DeclaratorKind::Ordinary {
            return Ok(self.friend_instance(entry));
        }
        let Ok(within) = self.qualifier(site.scope, name, Want::Tag) else { return Ok(None) };
        let home = match within {
            Some(within) => within,
            None if specifiers.is_friend => self.namespace_of(site.scope),
            None => self.home(site.scope),
        };
        let is_elsewhere = within.is_some() && home != self.home(site.scope);
        let inside = if is_elsewhere && !specifiers.is_friend { home } else { site.scope };
        let written = self.prototype(Entry { site: Site { scope: inside, ..site }, ..entry }, home)?;

        let entity = match self.known_function(home, &written).filter(|_| !site.is_extension) {
            Some(entity) => entity,
            None if is_elsewhere && (specifiers.is_friend || self.class_of(home).is_some()) => return Ok(None),
            None => self.enter_function(entry, home, written.clone()),
        };
        self.merge_function(entry, entity, &written);
        if !self.context.is_exposed || is_elsewhere && (self.class_of(home).is_some() || specifiers.is_friend) {
            return Ok(None);
        }
        // Within a class this waits until the class is complete.
        if self.class_of(site.scope).is_none() || site.is_extension {
            self.complete_signature(entity);
        }
        let (is_friend, body) = (specifiers.is_friend, declarator.body.clone());
        let declared = DeclaredFunction { written, entity, is_friend, body, template_arguments: Vec::new() };
        Ok(Some(DeclaredKind::Function(Box::new(declared))))
    }

    /// In an interface, `friend int draw<T>(Box<T>)` binds that instance, as SWIG does.
    fn friend_instance(&mut self, entry: Entry) -> Option<DeclaredKind> {
        let is_wanted = entry.specifiers.is_friend && self.context.is_exposed && !self.in_header;
        let name = entry.declarator.name.as_ref().filter(|_| is_wanted)?;
        let written = self.prototype(entry, self.namespace_of(entry.site.scope)).ok()?;
        self.instantiate(entry.site.scope, name).ok()?.into_iter().find_map(|instance| match instance.kind {
            DeclaredKind::Function(function) if self.has_same_parameters(function.entity, &written) => {
                Some(DeclaredKind::Function(Box::new(DeclaredFunction { is_friend: true, ..*function })))
            }
            _ => None,
        })
    }

    pub(super) fn complete_signature(&mut self, function: FunctionRef) {
        if self.is_cxx {
            let signature = self.function(function).prototype.signature.clone();
            for ty in signature.params.into_iter().chain([signature.result]) {
                if !self.is_left_incomplete(ty) {
                    self.complete(ty);
                }
            }
        }
    }

    /// Whether this is one of the streams whose members libstdc++ exports.
    pub fn is_char_stream(&self, record: RecordId) -> bool {
        let name = self.types[record].name.strip_prefix("std::").unwrap_or_default();
        matches!(name, "istream" | "ostream" | "basic_ios<char>") || name.ends_with("stream<char>")
    }

    /// A function as if the interface had repeated its true declaration.
    pub fn declared_function(&self, function: FunctionRef) -> Declared {
        let entity = self.function(function);
        let written = entity.prototype.clone();
        let declared = DeclaredFunction {
            written,
            entity: function,
            is_friend: false,
            body: Body::None,
            template_arguments: Vec::new(),
        };
        let site = Site { access: entity.access, ..Site::public(entity.scope) };
        site.declared(DeclaredKind::Function(Box::new(declared)), entity.location, None)
    }

    /// Qualified, and with any template arguments.
    pub fn function_name(&self, function: FunctionRef) -> String {
        let entity = self.function(function);
        let name = self.qualify(entity.scope, self.text(entity.prototype.name));
        match &entity.instance {
            Some(instance) => {
                let gap = if name.ends_with('<') { " " } else { "" };
                format!("{name}{gap}<{}>", self.spell_arguments(&instance.arguments))
            }
            None => name,
        }
    }

    /// `home` is the scope that the function is a member of.
    pub(super) fn prototype(&mut self, entry: Entry, home: ScopeId) -> Result<Prototype, String> {
        let Entry { site: Site { scope, .. }, specifiers, declarator, defined } = entry;
        let word = &declarator.name.as_ref().ok_or("a function needs a name")?.last.word;
        let is_allocator = matches!(word, Word::Operator(name) if self.text(*name).starts_with(['n', 'd']));
        let kind = match declarator.kind {
            _ if self.class_of(home).is_none() => FunctionKind::Free,
            DeclaratorKind::Constructor => FunctionKind::Constructor,
            DeclaratorKind::Destructor => FunctionKind::Destructor,
            DeclaratorKind::Conversion => FunctionKind::Conversion,
            DeclaratorKind::Ordinary if specifiers.storage == Storage::Static || is_allocator => FunctionKind::Static,
            DeclaratorKind::Ordinary => FunctionKind::Method,
        };
        let name = self.name_of(scope, word).unwrap_or_else(|_| {
            let spelling = word.spell(&self.session.interner);
            self.session.intern(&spelling)
        });
        let mut prototype = Prototype::new(name, kind);
        prototype.problem = self.refused_attribute(&declarator.attributes, &CALLING_CONVENTIONS);
        match declarator.ty.as_function() {
            Some(written) => self.read_signature(scope, written, defined, &mut prototype),
            None => {
                let ty = self.resolve_with(scope, &declarator.ty, defined)?;
                let Type::Function(signature) = self.types.resolve(ty) else {
                    return Err("it is no function".to_owned());
                };
                prototype.params =
                    signature.params.iter().map(|&ty| Parameter { name: None, ty, default: None }).collect();
                prototype.signature = signature.clone();
            }
        }
        Ok(prototype)
    }

    /// A type that does not resolve spoils only itself: a virtual function must still take its slot.
    fn read_signature(
        &mut self,
        scope: ScopeId,
        written: &ast::Signature,
        defined: Option<TypeId>,
        prototype: &mut Prototype,
    ) {
        let mut fail = |this: &mut Self, ty: &ast::Type, reason: String| {
            let ty = this.failed_type(ty, &reason);
            prototype.problem.get_or_insert(reason);
            ty
        };
        let mut params = Vec::with_capacity(written.params.len());
        for param in &written.params {
            if let Err(reason) = self.resolve_param(scope, param, &mut params) {
                params.push(Parameter {
                    name: param.name,
                    ty: fail(self, &param.ty, reason),
                    default: param.default.clone(),
                });
            }
        }
        self.drop_void(&mut params);
        let result = self.resolve_with(scope, &written.result, defined).or_else(|_| {
            // A trailing `decltype` may name the parameters, and needs only their types.
            let named = params.iter().filter_map(|param| Some((param.name?, Binding::Type(param.ty))));
            let inside = self.new_scope(scope, ScopeKind::Arguments(named.collect()));
            self.resolve_with(inside, &written.result, defined)
        });
        let result = result.unwrap_or_else(|reason| fail(self, &written.result, reason));
        if let Exceptions::Throws(types) = &written.exceptions {
            prototype.throws = types.iter().filter_map(|ty| self.resolve_type(scope, ty).ok()).collect();
        }
        prototype.signature = self.signature(result, &params, written);
        prototype.params = params;
        prototype.is_volatile = written.qualifiers.is_volatile;
        prototype.ref_qualifier = written.ref_qualifier;
        prototype.has_prototype = written.has_prototype || self.is_cxx;
    }

    /// The name under which a function is entered in its scope. No lookup finds a constructor by its class's name.
    pub(super) fn overload_key(&mut self, kind: FunctionKind, name: Symbol) -> Symbol {
        match kind {
            FunctionKind::Constructor => self.session.intern("{constructor}"),
            FunctionKind::Destructor => self.session.intern("{destructor}"),
            _ => name,
        }
    }

    /// `None` if the name stands for something else.
    pub(super) fn overloads_mut(&mut self, home: ScopeId, key: Symbol) -> Option<&mut Overloads> {
        match self.names.entry((home, key)).or_insert_with(|| Binding::Functions(Overloads::default())) {
            Binding::Functions(overloads) => Some(overloads),
            _ => None,
        }
    }

    /// A new entity, which no lookup finds yet.
    pub(super) fn new_function(
        &mut self,
        home: ScopeId,
        prototype: Prototype,
        access: Access,
        location: Location,
    ) -> FunctionRef {
        let owner = self.class_of(home);
        self.functions.push(FunctionEntity {
            prototype,
            scope: home,
            owner,
            access: if owner.is_some() { access } else { Access::Public },
            location,
            is_true: self.context.in_truth,
            has_body: false,
            has_empty_body: false,
            is_inline: self.enclosing_instance(home).is_some_and(|instance| !self.is_char_stream(instance)),
            is_internal: self.is_in_unnamed_namespace(home),
            is_virtual: false,
            is_pure: false,
            is_deleted: false,
            is_defaulted: false,
            is_explicit: false,
            attributes: FunctionAttributes::default(),
            is_extern_c: owner.is_none() && (!self.is_cxx || self.context.is_extern_c),
            inherited: None,
            asm_label: None,
            abi_tags: Vec::new(),
            instance: None,
            returned: None,
        });
        FunctionRef(self.functions.len() as u32 - 1)
    }

    /// Makes the entity for a function's first declaration.
    fn enter_function(&mut self, entry: Entry, home: ScopeId, prototype: Prototype) -> FunctionRef {
        let Entry { site, specifiers, declarator, .. } = entry;
        let function = self.new_function(home, prototype, site.access, declarator.location);
        let abi_tags = self.abi_tags(&declarator.attributes, None);
        let entity = self.function_mut(function);
        entity.is_true &= !site.is_extension;
        entity.is_internal |= entity.owner.is_none() && specifiers.storage == Storage::Static;
        entity.is_virtual =
            !site.is_extension && (specifiers.is_virtual || declarator.is_override || declarator.is_final);
        entity.is_pure = matches!(declarator.body, Body::Pure);
        entity.is_deleted = matches!(declarator.body, Body::Deleted);
        entity.is_defaulted = matches!(declarator.body, Body::Defaulted);
        entity.is_explicit = specifiers.is_explicit;
        entity.abi_tags = abi_tags;
        if !site.is_extension {
            self.register_function(function);
        }
        function
    }

    fn register_function(&mut self, function: FunctionRef) {
        let FunctionEntity { scope, owner, prototype: Prototype { kind, name, .. }, .. } = *self.function(function);
        let key = self.overload_key(kind, name);
        if let Some(overloads) = self.overloads_mut(scope, key) {
            overloads.functions.push(function);
            self.index_by_parameters(function);
        }
        if let Some(class) = owner.filter(|&class| self.info(class).state == State::Defining) {
            self.info_mut(class).methods.push(function);
        }
    }

    /// Adds what one more declaration says. The interface cannot alter a true function, only fill in what is unknown.
    pub(super) fn merge_function(&mut self, entry: Entry, function: FunctionRef, written: &Prototype) {
        let Entry { site, specifiers, declarator, .. } = entry;
        let attributes = self.function_attributes(site.scope, written, declarator);
        let unknowns = |it: &Signature| it.params.iter().chain([&it.result]).filter(|&&ty| self.is_unknown(ty)).count();
        let known = &self.function(function).prototype;
        let is_better = written.has_prototype
            && (!known.has_prototype && !self.function(function).has_body
                || unknowns(&written.signature) < unknowns(&known.signature));
        let (in_truth, in_class) = (self.context.in_truth, self.class_of(site.scope).is_some());

        let entity = self.function_mut(function);
        if is_better {
            entity.prototype =
                Prototype { name: entity.prototype.name, kind: entity.prototype.kind, ..written.clone() };
        }
        let count = entity.prototype.params.len() as u32;
        entity.attributes.nonnull.extend(attributes.nonnull.into_iter().filter(|&index| index < count));
        entity.attributes.counts.extend(attributes.counts.into_iter().filter(|&(a, b)| a.max(b) < count));
        entity.attributes.printf_format =
            entity.attributes.printf_format.or(attributes.printf_format.filter(|&it| it < count));
        entity.attributes.deallocators.extend(attributes.deallocators);
        entity.attributes.is_allocator |= attributes.is_allocator;
        if entity.prototype.throws.is_empty() {
            entity.prototype.throws.clone_from(&written.throws);
        }
        if entity.is_true && !in_truth {
            return;
        }
        let definition = if let Body::Defined(definition) = &declarator.body { Some(definition) } else { None };
        let is_defined = definition.is_some() || matches!(declarator.body, Body::Defaulted);
        for (param, again) in entity.prototype.params.iter_mut().zip(&written.params) {
            param.name = if is_defined { again.name.or(param.name) } else { param.name.or(again.name) };
            param.default = param.default.take().or_else(|| again.default.clone());
        }
        entity.asm_label = entity.asm_label.take().or_else(|| declarator.asm_label.clone());
        entity.is_inline |= specifiers.is_inline || specifiers.is_constexpr || is_defined && in_class;
        entity.has_body |= is_defined && in_truth;
        entity.has_empty_body |= definition.is_some_and(|definition| definition.is_empty);
        entity.returned = entity.returned.take().or_else(|| definition?.returned.clone());
    }

    /// Declares the destructor that a class has implicitly, if a base makes it virtual.
    pub(super) fn add_virtual_destructor(&mut self, record: RecordId) {
        let has_virtual =
            |class| self.declared_special(class, Operation::Destroy).is_some_and(|it| self.function(it).is_virtual);
        let info = self.info(record);
        if self.declared_special(record, Operation::Destroy).is_some()
            || !info.bases.iter().any(|base| has_virtual(base.record))
        {
            return;
        }
        let (scope, name) = (info.scope, format!("~{}", info.name.map_or("", |name| self.text(name))));
        let prototype = Prototype::new(self.session.intern(&name), FunctionKind::Destructor);
        let function = self.new_function(scope, prototype, Access::Public, Location::NONE);
        let entity = self.function_mut(function);
        (entity.is_virtual, entity.is_defaulted, entity.is_inline, entity.has_body) = (true, true, true, true);
        self.register_function(function);
    }

    /// What `%template` has made so far of the member templates of this name.
    pub(super) fn member_instances(&self, class: RecordId, name: Symbol) -> Vec<FunctionRef> {
        self.function_instances
            .get(&(self.info(class).scope, name))
            .filter(|_| !self.in_header)
            .cloned()
            .unwrap_or_default()
    }

    /// `using Base::Base;`
    pub(super) fn inherit_constructors(&mut self, record: RecordId, base: RecordId) -> Vec<DeclaredKind> {
        let (scope, name) = (self.info(record).scope, self.info(record).name);
        let key = self.overload_key(FunctionKind::Constructor, Symbol::default());
        let own = match self.names.get(&(self.info(base).scope, key)) {
            Some(Binding::Functions(overloads)) => overloads.functions.clone(),
            _ => Vec::new(),
        };
        let mut inherited = Vec::new();
        let instances = self.info(base).name.map(|name| self.member_instances(base, name)).unwrap_or_default();
        for constructor in [own, instances, self.info(base).inherited_constructors.clone()].concat() {
            let source = self.function(constructor).clone();
            if source.prototype.params.is_empty()
                || matches!(self.operation_of(constructor), Some(Operation::Copy | Operation::Move))
            {
                continue;
            }
            let prototype = Prototype { name: name.unwrap_or_default(), ..source.prototype };
            let function = self.new_function(scope, prototype, source.access, source.location);
            let entity = self.function_mut(function);
            (entity.is_inline, entity.has_body, entity.is_internal) = (true, true, true);
            entity.inherited = Some(constructor);
            (entity.is_deleted, entity.is_explicit) = (source.is_deleted, source.is_explicit);
            self.info_mut(record).inherited_constructors.push(function);
            inherited.extend((source.access == Access::Public).then(|| self.declared_function(function).kind));
        }
        inherited
    }

    /// The constructor that does all the work of `function`: a base's, where the classes that inherit it add nothing
    /// to construct.
    pub(super) fn doing_constructor(&self, mut function: FunctionRef) -> FunctionRef {
        let adds_nothing = |class: RecordId| {
            let info = self.info(class);
            let is_inert = |member: &DataMember| !member.has_initializer && self.held_record(member.ty).is_none();
            info.bases.len() == 1 && !self.is_dynamic(class) && info.members.iter().all(is_inert)
        };
        while let FunctionEntity { inherited: Some(source), owner: Some(class), .. } = *self.function(function)
            && adds_nothing(class)
        {
            function = source;
        }
        function
    }
}

impl Prototype {
    /// `void name()`.
    fn new(name: Symbol, kind: FunctionKind) -> Prototype {
        Prototype {
            name,
            kind,
            signature: Signature::default(),
            params: Vec::new(),
            is_volatile: false,
            ref_qualifier: None,
            throws: Vec::new(),
            has_prototype: true,
            problem: None,
        }
    }
}
