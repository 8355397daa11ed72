//! Declarations to what is true: types, scopes, layouts, constants and symbol names.
//!
//! There is one tree of scopes, and the first definition of a name wins. So once [`Semantics::analyse`] has read what a
//! compiler would see, each declaration given to [`Semantics::declare`] finds the true entity, and makes one of its own
//! only where there is none. A template is kept as syntax, and instantiated by reading it again with its parameters
//! bound. Nothing here knows of Lua or of directives.

mod argument;
mod attribute;
mod builtin;
mod canonical;
mod class;
mod constant;
mod declare;
mod declared;
mod deduce;
mod entity;
mod enumeration;
mod evaluate;
mod foresee;
mod function;
mod generic;
mod hierarchy;
mod initializer;
mod instantiate;
mod layout;
mod lookup;
mod mangle;
mod operand;
mod recognize;
mod record;
mod resolve;
mod scope;
mod source;
mod special;
mod template;
mod twin;
mod type_spec;
mod using;
mod variable;
mod vtable;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

pub use constant::Constant;
pub use declared::*;
pub use entity::*;
pub use generic::{Callable, words};
pub use lookup::Found;
pub use resolve::ANY_LENGTH;
pub use scope::ScopeId;
pub use special::{ClassFacts, How, SpecialMember};
pub use type_spec::type_spec;
pub use vtable::{Dispatch, VirtualSlot, VirtualTable, VirtualTables};

use crate::model::{EnumId, RecordId, Type, TypeId, Types};
use crate::syntax::ast::{Expression, Item, ItemKind, Linkage};
use crate::syntax::{Session, Symbol};
use enumeration::EnumInfo;
use record::RecordInfo;
use scope::{Binding, Scope};
use template::Template;

/// How deeply types, expressions, class bodies and instantiations may nest, all counted together.
const MAX_DEPTH: u32 = 400;

pub struct Semantics<'s> {
    pub session: &'s mut Session,
    pub types: Types,
    /// `boost::shared_ptr` is taken for the standard one, whose layout and control block it has.
    pub converts_boost_pointers: bool,
    /// What is being declared is a header's, and not an interface's.
    in_header: bool,
    is_cxx: bool,
    context: Context,
    depth: u32,
    scopes: Vec<Scope>,
    names: FxHashMap<(ScopeId, Symbol), Binding>,
    tags: FxHashMap<(ScopeId, Symbol), TypeId>,
    /// The compiler's object-like macros.
    macros: FxHashMap<Symbol, Expression>,
    /// The interface's constants, wherever they stand, for the directives that may come before them.
    foreseen: FxHashMap<(ScopeId, Symbol), Expression>,
    presentations: twin::Presentations,
    renamed_symbols: FxHashMap<Symbol, Symbol>,
    functions: Vec<FunctionEntity>,
    /// Finds a redeclaration at once, however many overloads a name such as `operator==` has.
    by_parameters: FxHashMap<recognize::SignatureKey, Vec<FunctionRef>>,
    variables: Vec<VariableEntity>,
    templates: Vec<Template>,
    /// By [`RecordId`]. A record that a caller added to `types` has `foreign_record`.
    records: Vec<RecordInfo>,
    foreign_record: RecordInfo,
    /// A member's place in [`RecordInfo::members`] and among the model's fields.
    field_indices: FxHashMap<(RecordId, Symbol), usize>,
    enums: FxHashMap<EnumId, EnumInfo>,
    /// Enums that have been named and not yet defined.
    forward_enums: FxHashMap<Symbol, TypeId>,
    /// How many records have been defined.
    definitions: usize,
    /// How much has been instantiated or called: in all, and before the outermost type or expression at hand.
    steps: usize,
    steps_before: usize,
    /// Past this many steps, a signature no longer has the instances in it instantiated. See [`Semantics::present`].
    completion_limit: Option<usize>,
    canonical_types: FxHashMap<TypeId, TypeId>,
    /// The typedefs that a compiler knows.
    true_aliases: FxHashSet<TypeId>,
    /// The mangled names of unsupported types.
    type_codes: FxHashMap<TypeId, String>,
    /// The stand-ins for template parameters, each with its position.
    placeholders: FxHashMap<TypeId, usize>,
    function_instances: FxHashMap<(ScopeId, Symbol), Vec<FunctionRef>>,
}

/// How the declaration at hand is being read.
#[derive(Clone, Copy, Default)]
struct Context {
    /// A compiler sees it.
    in_truth: bool,
    /// The caller wants to be told what it declares.
    is_exposed: bool,
    is_extern_c: bool,
    /// A failure only rules out a specialization, so no unknown member is given the benefit of the doubt.
    is_probing: bool,
    /// A constant that the interface defines later may be used.
    sees_ahead: bool,
    /// While a pack is expanded: the element that it stands for, and its length once it has been met.
    pack_index: Option<usize>,
    pack_length: Option<usize>,
}

impl<'s> Semantics<'s> {
    /// With `is_header`, what is given to [`declare`](Self::declare) is also the truth.
    /// In C++ the standard library is declared from the start.
    pub fn new(session: &'s mut Session, is_header: bool) -> Self {
        let library = if session.options.cxx { builtin::standard_library(session) } else { Vec::new() };
        let mut semantics = Semantics::without_library(session, is_header);
        semantics.analyse(&library);
        semantics
    }

    fn without_library(session: &'s mut Session, is_header: bool) -> Self {
        Semantics {
            converts_boost_pointers: false,
            in_header: is_header,
            is_cxx: session.options.cxx,
            session,
            types: Types::default(),
            context: Context { in_truth: is_header, is_exposed: true, ..Context::default() },
            depth: 0,
            scopes: vec![Scope::default()],
            names: FxHashMap::default(),
            tags: FxHashMap::default(),
            macros: FxHashMap::default(),
            foreseen: FxHashMap::default(),
            presentations: twin::Presentations::new(),
            renamed_symbols: FxHashMap::default(),
            functions: Vec::new(),
            by_parameters: FxHashMap::default(),
            variables: Vec::new(),
            templates: Vec::new(),
            records: Vec::new(),
            foreign_record: RecordInfo::default(),
            field_indices: FxHashMap::default(),
            enums: FxHashMap::default(),
            forward_enums: FxHashMap::default(),
            definitions: 0,
            steps: 0,
            steps_before: 0,
            completion_limit: None,
            canonical_types: FxHashMap::default(),
            true_aliases: FxHashSet::default(),
            type_codes: FxHashMap::default(),
            placeholders: FxHashMap::default(),
            function_instances: FxHashMap::default(),
        }
    }

    /// Reads declarations as a compiler does, exposing none.
    pub fn analyse(&mut self, items: &[Item]) {
        self.in_context(Context { in_truth: true, ..Context::default() }, |this| {
            this.analyse_in(ScopeId::GLOBAL, items);
        });
    }

    /// Reads one item as a compiler does, without exposing it.
    pub fn analyse_item(&mut self, scope: ScopeId, item: &Item) {
        self.in_context(Context { in_truth: true, is_exposed: false, ..self.context }, |this| {
            this.declare(scope, item)
        });
    }

    /// Sets whether what is declared next is also the truth, as in a header.
    pub fn set_header(&mut self, is_header: bool) {
        (self.context.in_truth, self.in_header) = (is_header, is_header);
    }

    /// The types that have a name at file scope, by tag or typedef.
    pub fn named_types(&self) -> impl Iterator<Item = (&str, TypeId)> {
        let typedefs =
            self.names.iter().filter_map(|(key, it)| if let Binding::Type(ty) = it { Some((key, ty)) } else { None });
        let all = typedefs.chain(&self.tags).filter(|((scope, _), _)| *scope == ScopeId::GLOBAL);
        all.map(|(&(_, name), &ty)| (self.text(name), ty))
    }

    fn analyse_in(&mut self, scope: ScopeId, items: &[Item]) {
        for item in items {
            match &item.kind {
                ItemKind::Namespace(namespace) => {
                    let inner = self.enter_namespace(scope, namespace);
                    self.analyse_in(inner, &namespace.items);
                }
                ItemKind::Linkage { language, items } => {
                    let outer = self.set_linkage(*language);
                    self.analyse_in(scope, items);
                    self.set_linkage(outer);
                }
                _ => drop(self.declare(scope, item)),
            }
        }
    }

    /// Sets the linkage of what is declared next, and gives the one to restore afterwards.
    pub fn set_linkage(&mut self, linkage: Linkage) -> Linkage {
        let was_c = std::mem::replace(&mut self.context.is_extern_c, linkage == Linkage::C);
        if was_c { Linkage::C } else { Linkage::Cxx }
    }

    /// The types, and what a script may call them: see [`Interface::type_names`](crate::model::Interface::type_names).
    pub fn finish(self) -> (Types, BTreeMap<String, TypeId>) {
        let is_named = |info: &&RecordInfo| info.instance.is_some() && !self.is_dependent(info.ty);
        let instances = self.records.iter().filter(is_named);
        let mut names: Vec<(String, TypeId)> = instances.map(|info| (self.types.spell(info.ty), info.ty)).collect();
        for (&(scope, tag), &ty) in &self.tags {
            let name = self.qualify(scope, self.text(tag));
            let is_untagged = |record| !self.info(record).has_tag && self.info(record).name == Some(tag);
            if !self.types.as_record(ty).is_some_and(is_untagged) {
                names.push((format!("{} {name}", self.keyword_of(ty)), ty));
            }
            names.push((name, ty));
        }
        // A typedef comes last, to replace a tag of the same name.
        for (&(scope, name), binding) in &self.names {
            if let Binding::Type(ty) = binding {
                names.push((self.qualify(scope, self.text(name)), *ty));
            }
        }
        (self.types, names.into_iter().collect())
    }

    pub fn function(&self, function: FunctionRef) -> &FunctionEntity {
        &self.functions[function.0 as usize]
    }

    fn function_mut(&mut self, function: FunctionRef) -> &mut FunctionEntity {
        &mut self.functions[function.0 as usize]
    }

    pub fn variable(&self, variable: VariableRef) -> &VariableEntity {
        &self.variables[variable.0 as usize]
    }

    fn text(&self, symbol: Symbol) -> &str {
        self.session.text(symbol)
    }

    fn intern(&mut self, ty: Type) -> TypeId {
        self.types.intern(ty)
    }

    fn in_context<T>(&mut self, context: Context, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = read(self);
        self.context = outer;
        result
    }

    /// Every recursion that the input can drive passes through here.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, String>) -> Result<T, String> {
        self.nested_by(1, read)
    }

    fn nested_by<T>(&mut self, levels: u32, read: impl FnOnce(&mut Self) -> Result<T, String>) -> Result<T, String> {
        if self.depth + levels > MAX_DEPTH {
            return Err("types, expressions and templates are nested too deeply".to_owned());
        }
        if self.depth == 0 {
            self.steps_before = self.steps;
        }
        self.depth += levels;
        let result = read(self);
        self.depth -= levels;
        result
    }
}
