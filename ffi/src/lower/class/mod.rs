//! What Lua sees of a struct, union or class: its name and its members.

mod constructor;
mod container;
mod conversion;
mod director;
mod extend;
mod extend_order;
mod hidden;
mod iterator;
mod lifecycle;
mod macro_member;
mod operator;
mod range;
mod standard;
mod template_instance;
mod template_operator;
mod vocabulary;

use rustc_hash::FxHashMap;

pub use extend::Extensions;
pub use operator::Operators;

use super::lowering::{Context, Lowering};
use super::select::{Kind, Subject, template_name, unqualified, without_spaces};
use crate::glue::Code;
use crate::model::{Class, Export, FunctionId, Member, RecordId, RecordKind, TypeId};
use crate::semantics::{Declared, DeclaredFunction, DeclaredKind, DeclaredRecord, ScopeId};
use crate::syntax::ast::{self, Access};
use crate::syntax::{Location, Symbol};

/// A class, while a later line may still add to it.
pub struct ClassState {
    pub class: Class,
    /// Inside its body.
    pub context: Context,
    pub member_indices: FxHashMap<String, usize>,
    /// `%feature("ref")` and `%feature("unref")`, its own or a base's.
    pub on_reference: Option<Code>,
    on_release: Option<Code>,
    location: Location,
    /// How many of its context's prefixes are its own.
    own_prefixes: usize,
    /// What SWIG's names for its extensions and its unnamed inner structs start with.
    c_name: String,
    /// Its static members are also `Class_member` in the module.
    is_flattened: bool,
    /// The table of the module that it, or the class around it, is in.
    table: Vec<String>,
    /// The methods from `%extend`, by their C and Lua names.
    extension_methods: Vec<(Symbol, String, Vec<FunctionId>)>,
    /// The interface lists a constructor, whether or not Lua gets it.
    declares_constructor: bool,
    /// A constructor is `= default`, or `%copyctor` asks for one.
    wants_implicit: bool,
    refuses_default_constructor: bool,
    refuses_destructor: bool,
    /// It has an `operator new` or `operator delete` of its own.
    has_allocator: bool,
}

impl ClassState {
    /// Whether the interface defines the class, rather than only mentioning it.
    pub fn is_shown(&self) -> bool {
        self.context.class.is_some()
    }

    fn new(name: String, context: Context, location: Location) -> ClassState {
        ClassState {
            c_name: name.clone(),
            class: Class { name, ..Class::default() },
            own_prefixes: context.prefixes.len(),
            context,
            member_indices: FxHashMap::default(),
            on_reference: None,
            on_release: None,
            location,
            is_flattened: false,
            table: Vec::new(),
            extension_methods: Vec::new(),
            declares_constructor: false,
            wants_implicit: false,
            refuses_default_constructor: false,
            refuses_destructor: false,
            has_allocator: false,
        }
    }
}

/// The names under which a class is defined.
struct Names {
    /// Unqualified: its typedef, else its tag.
    own: String,
    tag: Option<String>,
    /// Absent for a class that Lua meets only as the type of something else.
    lua: Option<String>,
}

impl Lowering<'_> {
    /// A definition. `given_name` is from `%template`, and `next` is what the same declaration declares with it.
    pub fn record(
        &mut self,
        context: &Context,
        declared: &Declared,
        record: &DeclaredRecord,
        given_name: Option<&str>,
        next: Option<&Declared>,
    ) {
        // C has no nested scopes, and SWIG can do without C++'s.
        let outside = context.outside_class();
        let home = if self.is_cxx() { context } else { &outside };
        let mut names = self.record_names(context, record, given_name, next);
        let kind = Kind::Class(match self.sema.types[record.id].kind {
            RecordKind::Struct => "struct",
            RecordKind::Union => "union",
            RecordKind::Class => "class",
        });
        let subject =
            Subject { other_name: names.tag.as_deref(), ..Subject::new(home, &names.own, kind, declared.location) };
        if given_name.is_none() && !names.own.is_empty() {
            names.lua = self.lua_name(&subject);
        }
        let inner = self.class_context(home, record, &names);
        let is_known = self.classes.get(&record.id).is_some_and(|state| self.is_importing || !state.class.is_imported);
        let is_revealed = self.extensions.revealing == Some(record.id);
        if is_known || (names.lua.is_none() && !names.own.is_empty() && !is_revealed) {
            if !is_known && given_name.is_none() && self.is_cxx() {
                self.extensions.ignored.insert(record.id, (context.clone(), declared.clone()));
            }
            return self.directives_only(&inner.0, &record.members, given_name.is_some());
        }

        let lua_name = names.lua.clone().unwrap_or_default();
        let state = self.class_state(&subject, lua_name.clone(), inner, record, declared);
        let inner = state.context.clone();
        self.classes.insert(record.id, state);
        if record.tag.or(record.typedef_name).is_none() && given_name.is_none() {
            self.extensions.unnamed_members.insert(names.own.clone(), record.id);
        }
        if names.lua.is_some() {
            self.export_class(&subject, record.id, lua_name, &outside);
        }
        self.apply_early_typemaps(record.id);
        if self.is_enabled(&subject, "element") {
            self.state(record.id).class.element = self.sema.types[record.id].fields.first().map(|field| field.ty);
        } else {
            self.class_body(&inner, record);
        }
        self.apply_early_extensions(record.id);
        self.anticipate_extensions(record.id, [record.typedef_name, record.tag]);
        self.describe_director(record.id);
    }

    /// A smart pointer has the members of its class, even one that the interface ignores.
    pub fn reveal_pointee(&mut self, pointer: TypeId) {
        let Some(id) = self.sema.types.pointee(pointer).and_then(|it| self.sema.types.as_record(it)) else { return };
        if let Some((context, declared)) = self.extensions.ignored.remove(&id)
            && let DeclaredKind::Record(record) = &declared.kind
        {
            self.extensions.revealing = Some(id);
            self.record(&context, &declared, record, None, None);
        }
    }

    fn record_names(
        &mut self,
        context: &Context,
        record: &DeclaredRecord,
        given_name: Option<&str>,
        next: Option<&Declared>,
    ) -> Names {
        let text = |name: Option<Symbol>| name.map(|name| self.text(name).to_owned());
        if let Some(given) = given_name {
            let own = unqualified(&self.sema.types[record.id].name).to_owned();
            return Names { own, tag: None, lua: (!given.is_empty()).then(|| given.to_owned()) };
        }
        let nested = || match (&next?.kind, self.classes.get(&context.class?)) {
            (DeclaredKind::Field(field), Some(outer)) if !self.is_cxx() && !outer.class.name.is_empty() => {
                Some(format!("{}_{}", outer.c_name, self.text(field.name)))
            }
            _ => None,
        };
        let own = text(record.typedef_name.or(record.tag)).or_else(nested).unwrap_or_default();
        Names { tag: text(record.tag).filter(|tag| *tag != own), own, lua: None }
    }

    /// The context inside a class, and how many of its prefixes are its own.
    fn class_context(&mut self, outer: &Context, record: &DeclaredRecord, names: &Names) -> (Context, usize) {
        let true_name = without_spaces(&self.sema.types[record.id].name);
        let mut prefixes = vec![true_name.clone(), template_name(&true_name).to_owned()];
        for name in
            [Some(names.own.as_str()), names.tag.as_deref(), Some(template_name(&names.own))].into_iter().flatten()
        {
            let name = without_spaces(name);
            prefixes.push(if outer.prefix().is_empty() { name } else { format!("{}::{name}", outer.prefix()) });
        }
        prefixes.retain(|prefix| !prefix.is_empty());
        let mut own = Vec::new();
        for prefix in prefixes {
            if !own.contains(&prefix) {
                own.push(prefix);
            }
        }
        if own.is_empty() {
            own.push(format!("#{}", record.id.0));
        }
        let count = own.len();
        for base in &self.sema.types[record.id].bases {
            let name = [without_spaces(&self.sema.types[base.record].name)];
            let inherited = self.classes.get(&base.record).map_or(&name[..], |base| &base.context.prefixes);
            let new: Vec<String> = inherited.iter().filter(|prefix| !own.contains(prefix)).cloned().collect();
            own.extend(new);
        }
        let arguments =
            record.template_arguments.iter().map(|(name, text)| (self.text(*name).to_owned(), text.clone()));
        let substitutions = arguments.chain(outer.substitutions.iter().cloned()).collect();
        let namespaces = outer.namespaces.clone();
        (
            Context {
                scope: record.scope,
                prefixes: own.into(),
                namespaces,
                class: Some(record.id),
                substitutions,
                epoch: outer.epoch,
            },
            count,
        )
    }

    fn class_state(
        &mut self,
        subject: &Subject,
        lua_name: String,
        inner: (Context, usize),
        record: &DeclaredRecord,
        declared: &Declared,
    ) -> ClassState {
        let (context, own_prefixes) = inner;
        let mut state = ClassState { own_prefixes, ..ClassState::new(lua_name, context, declared.location) };
        let bases = self.sema.types[record.id].bases.iter().filter_map(|base| self.classes.get(&base.record));
        for base in bases {
            state.on_reference = state.on_reference.or(base.on_reference.clone());
            state.on_release = state.on_release.or(base.on_release.clone());
            state.has_allocator |= base.has_allocator;
        }
        for (name, code) in [("ref", &mut state.on_reference), ("unref", &mut state.on_release)] {
            if self.feature_text(subject, name).is_some() {
                *code = self.feature_code(subject, name);
            }
        }
        let refuses_defaults = self.is_enabled(subject, "nodefault");
        state.refuses_default_constructor = refuses_defaults || self.is_enabled(subject, "nodefaultctor");
        state.refuses_destructor = refuses_defaults || self.is_enabled(subject, "nodefaultdtor");
        state.wants_implicit = self.is_enabled(subject, "copyctor");
        state.class.is_director = self.sema.types[record.id].is_dynamic && self.is_enabled(subject, "director");
        if self.is_cxx() && self.in_header {
            state.class.is_directed_on_request = self.sema.types[record.id].is_dynamic && !state.class.is_director;
        }
        (state.class.is_defined, state.class.is_imported) = (true, self.is_importing);
        state.class.place = self.place(declared.location);
        state.class.holder = self.feature_text(subject, "holder");
        state.class.doc = self.documentation(subject, declared.doc.as_deref());
        if record.template_arguments.is_empty() {
            // SWIG goes by the tag, even where Lua's name is the typedef.
            let name = subject.other_name.unwrap_or(subject.name);
            let scope = if self.is_cxx() { subject.context.scope } else { ScopeId::GLOBAL };
            state.c_name = self.sema.qualify(scope, name).replace("::", "_");
        }
        state
    }

    fn export_class(&mut self, subject: &Subject, id: RecordId, lua_name: String, outside: &Context) {
        let is_nested = subject.context.class.is_some();
        let is_lifted = is_nested && self.is_enabled(subject, "flatnested");
        let table = match subject.context.class {
            Some(outer) => self.state(outer).table.clone(),
            None => self.table_of(subject),
        };
        self.state(id).is_flattened = !self.is_importing && table.is_empty() && (!is_nested || is_lifted);
        if is_lifted {
            self.export_in(&table, &Subject { context: outside, ..*subject }, lua_name.clone(), Export::Class(id));
        }
        self.state(id).table = table;
        if let Some(tag) = subject.other_name.filter(|_| self.in_header && !is_nested) {
            self.extensions.aliases.push((tag.to_owned(), id));
        }
        self.export(subject, lua_name, Export::Class(id));
    }

    /// An instance of a member template is a member of its class, wherever its `%template` stands.
    pub fn export_member_instance(&mut self, scope: ScopeId, name: &str, instance: RecordId) {
        let outer = self.sema.class_of(scope).filter(|_| self.classes.contains_key(&instance));
        if let Some(outer) = outer.and_then(|outer| self.classes.get_mut(&outer)) {
            outer.class.statics.entry(name.to_owned()).or_insert(Export::Class(instance));
        }
    }

    /// Whether a script sees a member that has this access.
    pub fn is_visible(&self, context: &Context, access: Access) -> bool {
        let is_director = || context.class.and_then(|it| self.classes.get(&it)).is_some_and(|it| it.class.is_director);
        access == Access::Public || access == Access::Protected && self.shows_protected && is_director()
    }

    pub fn state(&mut self, id: RecordId) -> &mut ClassState {
        let name = &self.sema.types[id].name;
        self.classes.entry(id).or_insert_with(|| ClassState::new(name.clone(), Context::global(), Location::NONE))
    }

    fn class_body(&mut self, context: &Context, record: &DeclaredRecord) {
        for member in &record.members {
            match &member.kind {
                DeclaredKind::Directive(directive) => self.gather_annotation(context, directive, member.location),
                DeclaredKind::Function(function) => self.note_method(context, record.id, member, function),
                _ => {}
            }
        }
        self.allow_overrides(record.id);
        self.declarations(context, &record.members);
    }

    /// What a method says of its class, which the constructors must know wherever they stand.
    fn note_method(&mut self, context: &Context, class: RecordId, declared: &Declared, function: &DeclaredFunction) {
        let name = self.text(function.written.name).to_owned();
        let subject = self.function_subject(context, &name, declared, function);
        let is_director = subject.storage == "virtual" && self.is_enabled(&subject, "director");
        let is_hidden_destructor = subject.kind == Kind::Destructor
            && self.named_rename(&subject).is_some_and(|name| name.starts_with("$ignore"));
        let state = self.state(class);
        state.class.is_director |= is_director;
        if subject.kind == Kind::Destructor {
            // `%nodefaultdtor` is only about a destructor that the interface does not declare.
            state.refuses_destructor = is_hidden_destructor;
        }
        state.has_allocator |= name == "operator new" || name == "operator delete";
    }

    /// The body of a class that Lua does not get may still define typemaps.
    fn directives_only(&mut self, context: &Context, members: &[Declared], is_instance: bool) {
        for member in members {
            if let DeclaredKind::Directive(directive) = &member.kind
                && matches!(
                    **directive,
                    ast::Directive::Typemap(_) | ast::Directive::Apply { .. } | ast::Directive::Fragment(_)
                )
                && (is_instance || context.substitutions.is_empty())
            {
                self.directive(context, directive, member.location);
            }
        }
    }

    pub fn derives_publicly(&self, derived: RecordId, base: RecordId) -> bool {
        self.lineage(derived).contains(&base)
    }

    /// The methods of this name that an object of `class` has: its own, else those of the nearest base.
    fn visible_methods(&self, class: RecordId, name: &str) -> Vec<FunctionId> {
        let member = self.lineage(class).into_iter().find_map(|record| {
            let state = self.classes.get(&record)?;
            Some(&state.class.members[*state.member_indices.get(name)?].1)
        });
        if let Some(Member::Methods(ids)) = member { ids.clone() } else { Vec::new() }
    }

    /// Adds overloads without hiding the inherited ones.
    fn add_overloads(&mut self, class: RecordId, name: &str, ids: &[FunctionId]) {
        let visible = self.visible_methods(class, name);
        let new: Vec<FunctionId> = ids.iter().copied().filter(|id| !visible.contains(id)).collect();
        if !new.is_empty() {
            let inherited = if self.state(class).member_indices.contains_key(name) { Vec::new() } else { visible };
            self.add_member(class, name.to_owned(), Member::Methods([inherited, new].concat()));
        }
    }

    /// The class, then its public bases from the nearest.
    fn lineage(&self, derived: RecordId) -> Vec<RecordId> {
        let mut seen = vec![derived];
        let mut next = 0;
        while let Some(&record) = seen.get(next) {
            let bases = self.sema.types[record].bases.iter().filter(|base| base.is_public).map(|base| base.record);
            let new: Vec<RecordId> = bases.filter(|base| !seen.contains(base)).collect();
            seen.extend(new);
            next += 1;
        }
        seen
    }
}
