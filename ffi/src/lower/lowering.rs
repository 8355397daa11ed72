//! The state of one lowering, and the services that every part of it uses.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::annotation::Annotations;
use super::class::{ClassState, Extensions, Operators};
use super::constant::PendingMacro;
use super::expose::Exposed;
use super::front::Unit;
use super::function::Releasers;
use super::generic::Generics;
use super::history::Epoch;
use super::select::{Features, Renames};
use super::typemap::Typemaps;
use crate::glue;
use crate::model::{Function, FunctionId, Interface, Intrinsic, Place, RecordId, TypeId};
use crate::semantics::{FunctionRef, Parameter, ScopeId, Semantics};
use crate::syntax::{FileId, Location, Session, Symbol, ast};

pub struct Lowering<'a> {
    pub sema: Semantics<'a>,
    pub unit: &'a Unit,
    pub glue: glue::Builder,
    /// All but the types and the classes, which are moved in last.
    pub interface: Interface,
    pub renames: Renames,
    pub features: Features,
    /// Of the renames and features.
    pub epoch: Epoch,
    pub typemaps: Typemaps,
    pub annotations: Annotations,
    pub classes: BTreeMap<RecordId, ClassState>,
    pub extensions: Extensions,
    pub operators: Operators,
    pub releasers: Releasers,
    pub macros: Vec<PendingMacro>,
    /// Each function that Lua has, with its Lua name, so that a repeated declaration is no overload.
    pub exported: FxHashMap<FunctionRef, Vec<(String, FunctionId)>>,
    /// The parameters of each function that the interface has so far declared with default arguments.
    pub declared_defaults: FxHashMap<FunctionRef, Vec<Parameter>>,
    /// What the built-in library says that the next function is.
    pub next_intrinsic: Option<Intrinsic>,
    /// The declaration at hand is a header's: the whole input, or one that `%expose` names.
    pub in_header: bool,
    pub exposed: Exposed,
    pub generics: Generics,
    /// The headers are being read again, for one instance.
    pub is_for_instance: bool,
    /// Inside an `%import`.
    pub is_importing: bool,
    pub has_module_name: bool,
    /// The user has named the module.
    pub keeps_name: bool,
    /// `%module(allprotected=1)`: a director's protected data is Lua's too.
    pub shows_protected: bool,
    /// The compiler will see code that the truth lacks: a fragment, an inserted file, a header that was not found.
    pub has_unread_code: bool,
    files: FxHashMap<FileId, u32>,
    warned: FxHashSet<(Location, String)>,
}

/// Where a declaration or directive stands.
#[derive(Clone, Debug)]
pub struct Context {
    pub scope: ScopeId,
    /// The names by which a directive may qualify what is declared here, best first and without spaces: the scope's
    /// own, then its bases'. Empty at file scope.
    pub prefixes: Rc<[String]>,
    /// The enclosing namespaces, outermost first.
    pub namespaces: Rc<[String]>,
    pub class: Option<RecordId>,
    /// The template parameters in force, with their arguments as source text.
    pub substitutions: Rc<[(String, String)]>,
    /// Whose renames and features apply.
    pub epoch: Epoch,
}

impl Context {
    pub fn global() -> Context {
        let (prefixes, namespaces, substitutions) = (Rc::default(), Rc::default(), Rc::default());
        Context { scope: ScopeId::GLOBAL, prefixes, namespaces, class: None, substitutions, epoch: Epoch::LATEST }
    }

    /// Inside the namespace `name`, which is here. An unnamed one adds nothing to names.
    pub fn in_namespace(&self, scope: ScopeId, name: Option<&str>) -> Context {
        let Some(name) = name else { return Context { scope, ..self.clone() } };
        let namespaces: Rc<[String]> = self.namespaces.iter().cloned().chain([name.to_owned()]).collect();
        Context { scope, prefixes: Rc::new([namespaces.join("::")]), namespaces, ..self.clone() }
    }

    /// Outside any class, in the same namespace.
    pub fn outside_class(&self) -> Context {
        let prefixes = (!self.namespaces.is_empty()).then(|| self.namespaces.join("::")).into_iter().collect();
        Context { prefixes, class: None, ..self.clone() }
    }

    pub fn prefix(&self) -> &str {
        self.prefixes.first().map_or("", String::as_str)
    }
}

pub fn lower(session: &mut Session, unit: &Unit, request: &super::Request) -> Interface {
    let mut lowering = Lowering::new(session, unit);
    lowering.interface.is_lenient = request.is_lenient;
    if let Some(name) = &request.module {
        (lowering.interface.name, lowering.keeps_name) = (name.clone(), true);
    }
    lowering.walk_unit();
    lowering.finish()
}

impl<'a> Lowering<'a> {
    /// With the truth read.
    pub fn new(session: &'a mut Session, unit: &'a Unit) -> Lowering<'a> {
        let is_cxx = session.options.cxx;
        let mut lowering = Lowering {
            sema: Semantics::new(session, unit.is_header),
            unit,
            glue: glue::Builder::new(is_cxx),
            interface: Interface { name: unit.stem.clone(), is_cxx, ..Interface::default() },
            renames: Renames::default(),
            features: Features::default(),
            epoch: Epoch::default(),
            typemaps: Typemaps::default(),
            annotations: Annotations::default(),
            classes: BTreeMap::new(),
            extensions: Extensions::default(),
            operators: Operators::default(),
            releasers: Releasers::default(),
            macros: Vec::new(),
            exported: FxHashMap::default(),
            declared_defaults: FxHashMap::default(),
            next_intrinsic: None,
            in_header: unit.is_header,
            exposed: Exposed::default(),
            generics: Generics::default(),
            is_for_instance: false,
            is_importing: false,
            has_module_name: false,
            keeps_name: false,
            shows_protected: false,
            has_unread_code: unit.macros.incomplete,
            files: FxHashMap::default(),
            warned: FxHashSet::default(),
        };
        let boost_marker = lowering.sema.session.intern("RHOST_CONVERTS_BOOST_POINTERS");
        lowering.sema.converts_boost_pointers = unit.macros.macro_kind(boost_marker).is_some();
        lowering.sema.rename_symbols(&unit.macros.renamed_symbols);
        lowering.read_truth();
        lowering
    }
}

impl Lowering<'_> {
    pub fn is_cxx(&self) -> bool {
        self.interface.is_cxx
    }

    pub fn text(&self, symbol: Symbol) -> &str {
        self.sema.session.text(symbol)
    }

    pub fn spell(&self, name: &ast::Name) -> String {
        name.spell(&self.sema.session.interner)
    }

    pub fn plain_name(&mut self, text: &str) -> ast::Name {
        ast::Name::plain(self.sema.session.intern(text))
    }

    pub fn enter_namespace(&mut self, context: &Context, namespace: &ast::Namespace) -> Context {
        let scope = self.sema.enter_namespace(context.scope, namespace);
        context.in_namespace(scope, namespace.name.map(|name| self.text(name)))
    }

    pub fn place(&mut self, location: Location) -> Place {
        let sources = &self.sema.session.sources;
        let (Some(id), Some(position)) = (sources.file_of(location), sources.position(location)) else {
            return Place::default();
        };
        let Interface { files, foreign_files, .. } = &mut self.interface;
        let file = *self.files.entry(id).or_insert_with(|| {
            foreign_files.extend((!super::provenance::is_own(sources, position.file)).then_some(files.len() as u32));
            files.push(position.file.name.clone());
            files.len() as u32 - 1
        });
        Place { file, line: position.line }
    }

    /// Warns once, however often a template or a repeated declaration leads here.
    pub fn warn(&mut self, code: &'static str, location: Location, message: String) {
        if self.warned.insert((location, message.clone())) {
            self.sema.session.warning(code, location, message);
        }
    }

    /// A type in a directive. Failure is reported.
    pub fn directive_type(&mut self, context: &Context, ty: &ast::Type, location: Location) -> Option<TypeId> {
        let resolved = self.sema.resolve_type(context.scope, ty);
        resolved.map_err(|reason| self.warn("unknown-type", location, reason)).ok()
    }

    pub fn add_function(&mut self, function: Function) -> FunctionId {
        self.interface.functions.push(function);
        FunctionId(self.interface.functions.len() as u32 - 1)
    }

    pub fn function_mut(&mut self, id: FunctionId) -> &mut Function {
        &mut self.interface.functions[id.index()]
    }
}
