//! A small interface for one instance: a function that the compiler has built, or a type that a script has named.
//!
//! The headers are read again, with nothing exposed, and the types are lowered as any header's would be. So a result
//! has the conversions and the lifecycle that it would have had if the header had declared the function.

use super::front::Unit;
use super::function::{Implementation, Receiver, Shape};
use super::lowering::{Context, Lowering};
use super::select::{Kind, Subject};
use crate::model::{
    Address, Callee, Export, Function, Helper, Interface, Layout, Param, PieceId, Transfer, Type, TypeId,
};
use crate::semantics::{Parameter, ScopeId};
use crate::syntax::parser::{self, Dialect};
use crate::syntax::{self, FileRole, Location, Options, Piece, Preprocessed, Session, preprocess};

/// What an instance's interface calls its function, or its type.
pub const INSTANCE_NAME: &str = "instance";

/// A function whose source has been compiled. Types are source text.
pub struct Compiled {
    /// For people to read.
    pub name: String,
    pub source: String,
    /// Those of the source that are this function's: itself, and in C++ the two for a result that is made by `new`.
    pub pieces: std::ops::Range<usize>,
    pub params: Vec<String>,
    pub is_method: bool,
    /// The parameters that a result may point at.
    pub objects: Vec<u32>,
    pub result: String,
    /// How a later instance can name the result's type, if the compiler's own name for it is no source text.
    pub result_expression: String,
    /// The compiler's, for a class by value.
    pub layout: Option<Layout>,
}

/// The headers of an interface, parsed. Each instance gives them their meaning anew, which is the lesser part of the work.
pub struct Headers {
    session: Session,
    unit: Unit,
}

impl Headers {
    pub fn read(root: &Helper, is_cxx: bool) -> Headers {
        let (defines, standard) = (root.defines.clone(), root.standard.clone());
        let include_dirs = root.include_folders.iter().map(Into::into).collect();
        let mut session = Session::new(Options { include_dirs, defines, cxx: is_cxx, standard, ..Options::default() });
        let text = format!("{}\n{}", root.begin, root.blocks);
        let file = session.sources.add(syntax::SourceFile::new("<interface>", text.as_str().into(), FileRole::Main));
        let location = file.map_or(Location::NONE, |file| session.sources.file(file).start());
        let read = preprocess::truth(&mut session, &[Piece::Code { text, location }]);
        let truth = parser::parse(&mut session, &read, Dialect::Truth);
        let mut macros = Preprocessed::default();
        macros.renamed_symbols = read.renamed_symbols;
        let (stem, items, loose_headers, folders) = (INSTANCE_NAME.to_owned(), Vec::new(), Vec::new(), Vec::new());
        let unit = Unit { stem, is_header: false, items, truth, has_code: true, macros, loose_headers, folders };
        Headers { session, unit }
    }

    pub fn function(&mut self, compiled: &Compiled) -> Result<Interface, String> {
        self.lower(|this| this.instance_function(compiled)).map(|(interface, ())| interface)
    }

    /// `name` is a type as [`type_spec`](crate::semantics::type_spec) or the model spells it.
    pub fn type_named(&mut self, name: &str) -> Result<Interface, String> {
        // An argument that is an expression keeps its text, and may reach the compiler as part of the name.
        if let Some(odd) = name.chars().find(|it| !it.is_alphanumeric() && !"_:<>,*&[]() -.".contains(*it)) {
            return Err(format!("a type's name has no `{odd}`"));
        }
        let (mut interface, ty) = self.lower(|this| this.instance_named(name))?;
        interface.type_names.insert(INSTANCE_NAME.to_owned(), ty);
        Ok(interface)
    }

    fn lower<T>(&mut self, add: impl FnOnce(&mut Lowering) -> Result<T, String>) -> Result<(Interface, T), String> {
        let mut lowering = Lowering::new(&mut self.session, &self.unit);
        lowering.is_for_instance = true;
        let mut outcome = Err(String::new());
        lowering.as_header(|this| outcome = add(this));
        let (added, mut interface) = (outcome?, lowering.finish());
        interface.type_names.clear();
        interface.scopes.clear();
        interface.exports.retain(|name, _| name == INSTANCE_NAME);
        // The rest is its parent's.
        interface.helper =
            interface.helper.map(|it| Helper { pieces: it.pieces, plans: it.plans, ..Helper::default() });
        Ok((interface, added))
    }
}

impl Lowering<'_> {
    /// Whether classes and templates are to be given as a header's are.
    pub fn reads_header(&self) -> bool {
        self.unit.is_header || self.is_for_instance || !self.unit.macros.exposed.is_empty()
    }

    fn parse_type(&mut self, scope: ScopeId, text: &str) -> Result<TypeId, String> {
        let written = parser::parse_type(self.sema.session, text, Location::NONE).map_err(|error| error.message)?;
        self.sema.resolve_type(scope, &written)
    }

    fn instance_named(&mut self, name: &str) -> Result<TypeId, String> {
        let scope = self.sema.flattened_scope();
        let ty = self.parse_type(scope, name)?;
        let record = self.sema.types.as_record(ty);
        // The standard headers are not read, so only the compiler knows all that they declare.
        let is_standard = name.starts_with("std::") && record.is_some();
        if !is_standard && (self.sema.is_unsure(ty, true) || record.is_some_and(|it| self.sema.is_undeclared(it))) {
            return Err("no header declares it".to_owned());
        }
        self.sema.complete(ty);
        if let Some(record) = record {
            self.present_instance(record);
            let is_unread = self.sema.instance_behind(record).is_some() || self.sema.is_undeclared(record);
            if is_unread && !self.classes.contains_key(&record) {
                self.hidden_class(record).is_open = true;
            }
        }
        // Only a type that some function passes is given its lifecycle and its conversions.
        let param = Param { ty, ..Param::default() };
        self.add_function(Function { params: vec![param], unavailable: Some(String::new()), ..Function::default() });
        Ok(ty)
    }

    /// A type that may be a pointer or reference to a class that only the compiler knows. With `is_exact`, a class
    /// must come out under the very name that is given, as that is how the runtime tells one class from another.
    fn instance_type(&mut self, text: &str, is_exact: bool) -> TypeId {
        let core = text.trim_end_matches([' ', '&', '*']);
        let name = core.strip_prefix("const ").unwrap_or(core);
        if let Ok(ty) = self.parse_type(ScopeId::GLOBAL, text) {
            let types = &self.sema.types;
            let class = types.record_in_or_behind(ty);
            let is_unread =
                matches!(types.resolve(types.pointee(ty).unwrap_or(ty)), Type::Unsupported { layout: None, .. });
            let is_renamed = class.is_some_and(|class| {
                types[class].name != name && (is_exact && self.is_cxx() || self.sema.is_undeclared(class))
            });
            if !is_unread && (!is_renamed || name.starts_with("__typeof__")) {
                return ty;
            }
        }
        let mut ty = self.sema.unknown_class(name);
        if name.len() < core.len() {
            ty = self.sema.types.const_of(ty);
        }
        for operator in text[core.len()..].replace("&&", "&").chars().filter(|it| *it != ' ') {
            ty = self.sema.types.intern(if operator == '*' { Type::Pointer(ty) } else { Type::Reference(ty) });
        }
        ty
    }

    fn instance_function(&mut self, compiled: &Compiled) -> Result<(), String> {
        self.glue.adopt(compiled.source.clone(), compiled.pieces.end);
        let piece = |at: usize| Callee::Direct(Address::piece(PieceId((compiled.pieces.start + at) as u32)));
        let params = compiled.params.iter().map(|text| Parameter {
            name: None,
            ty: self.instance_type(text, true),
            default: None,
        });
        let params: Vec<Parameter> = params.collect();
        let mut result = self.instance_type(&compiled.result, false);
        for ty in params.iter().map(|param| param.ty).chain([result]) {
            // The runtime has the class of a reference already, or reads it when it is used.
            let referent = self.sema.types.pointee(ty).and_then(|it| self.sema.types.as_record(it));
            if referent.is_none_or(|class| self.sema.instance_behind(class).is_none()) {
                self.sema.complete(ty);
            }
        }

        let layout = self.sema.types.layout(result);
        let is_boxed = compiled.layout.is_some() && layout != compiled.layout;
        if is_boxed {
            let is_nameless = ["<lambda", "(lambda at", ")::"].iter().any(|mark| compiled.result.contains(mark));
            if is_nameless || layout.is_some() || self.sema.types.as_record(result).is_none() {
                result =
                    self.sema.unknown_class(if is_nameless { &compiled.result_expression } else { &compiled.result });
            }
            result = self.sema.types.pointer_to(result);
        }
        let class = self.sema.types.record_in_or_behind(result);
        if let Some(class) = class.filter(|&class| self.is_cxx() && self.sema.is_undeclared(class)) {
            self.hidden_class(class).is_open = true;
        }

        let mut shape = Shape::new(compiled.name.clone(), params, result, Implementation::Symbol(String::new()));
        shape.receiver = if compiled.is_method { Receiver::Object } else { Receiver::None };
        let context = Context::global();
        let subject = Subject::new(&context, INSTANCE_NAME, Kind::Function, Location::NONE);
        let id = self.build(&subject, &shape, INSTANCE_NAME)[0];
        self.function_mut(id).callee = piece(is_boxed.into());
        if is_boxed {
            let object = Param { ty: result, transfer: Transfer::Consumed, ..Param::default() };
            let delete = self.add_function(Function {
                name: "delete".to_owned(),
                callee: piece(2),
                params: vec![object],
                ..Function::default()
            });
            let result = &mut self.function_mut(id).result;
            // Nothing is known of what it points at, and it may well be a view of its operands.
            (result.transfer, result.needs) = (Transfer::Owned(Some(delete)), compiled.objects.clone());
        }
        self.interface.exports.insert(INSTANCE_NAME.to_owned(), Export::Functions(vec![id]));
        Ok(())
    }
}
