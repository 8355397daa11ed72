//! The standard library's classes that Lua meets although no interface declares them.

use crate::glue::Target;
use crate::lower::function::{Implementation, Receiver, Shape};
use crate::lower::lowering::{Context, Lowering};
use crate::lower::select::{Kind, Subject};
use crate::model::{
    ContainerKind, Function, FunctionId, IntegerKind, Member, Param, RecordId, Standard, Type, TypeId, Vocabulary,
};
use crate::semantics::{DeclaredKind, FunctionKind, ScopeId};
use crate::syntax::{Location, parser};

/// A header's functions may throw any of these.
const EXCEPTIONS: &str = "domain_error invalid_argument length_error out_of_range range_error overflow_error \
    underflow_error bad_alloc bad_cast bad_function_call";

impl Lowering<'_> {
    pub(super) fn standard_exceptions(&mut self) -> Vec<RecordId> {
        let names = EXCEPTIONS.split(' ').filter(|_| self.reads_header() && !self.is_for_instance);
        names.collect::<Vec<_>>().into_iter().filter_map(|name| self.standard_class(name)).collect()
    }

    fn standard_class(&mut self, name: &str) -> Option<RecordId> {
        let written = parser::parse_type(self.sema.session, &format!("std::{name}"), Location::NONE).ok()?;
        let ty = self.sema.resolve_type(ScopeId::GLOBAL, &written).ok()?;
        self.sema.types.as_record(ty).filter(|_| !self.sema.session.changed_layouts.contains_key("std::basic_string"))
    }

    /// Instantiates a standard class, and gives the types that a script may need with it. A container reaches its
    /// elements through pointers, so its own layout does not ask for theirs.
    pub(super) fn complete_standard_class(&mut self, id: RecordId) -> Vec<TypeId> {
        if let Some(target) = self.iterator_target(id) {
            self.sema.complete(target);
            return vec![target];
        }
        if !self.sema.types[id].name.starts_with("std::") && self.sema.types[id].standard.is_none() {
            return Vec::new();
        }
        let ty = self.sema.types.intern(Type::Record(id));
        self.sema.complete(ty);
        let streams = match self.sema.types[id].name.as_str() {
            _ if !self.reads_header() => &[][..],
            "std::ostream" => &["ostringstream", "stringstream", "ofstream"],
            "std::istream" => &["istringstream", "stringstream", "ifstream"],
            _ => &[],
        };
        let mut held = match self.sema.types[id].standard {
            // It brings its own deleter, so nothing need be known of its object.
            Some(Standard::SharedPtr(held)) => return vec![held],
            _ => self.standard_template(id).map(|(_, arguments)| arguments).unwrap_or_default(),
        };
        held.retain(|&ty| self.sema.types.as_record(ty).is_none_or(|it| !is_policy(&self.sema.types[it].name)));
        for stream in streams.iter().filter_map(|name| self.standard_class(name)).collect::<Vec<_>>() {
            held.push(self.sema.types.intern(Type::Record(stream)));
        }
        for &ty in &held {
            let parts = match self.sema.types.resolve(ty) {
                Type::Function(signature) => [&signature.params[..], &[signature.result]].concat(),
                _ => vec![ty],
            };
            parts.into_iter().for_each(|part| self.sema.complete(part));
        }
        held
    }

    /// What a smart pointer holds, if it has a deleter of its own or holds an array, and so stays a handle.
    fn unconverted_pointer_target(&self, id: RecordId) -> Option<TypeId> {
        let (template, arguments) = self.sema.template_of(id).filter(|_| self.sema.types[id].standard.is_none())?;
        arguments.first().copied().filter(|_| matches!(template.as_str(), "std::unique_ptr" | "std::shared_ptr"))
    }

    pub(super) fn add_standard_members(&mut self, id: RecordId) {
        if let Some(target) = self.iterator_target(id).filter(|_| self.reads_header()) {
            return self.add_iterator_members(id, target);
        }
        let name = self.sema.types[id].name.clone();
        let Some(name) = name.strip_prefix("std::") else { return };
        let is_stream = self.sema.is_char_stream(id);
        if let Some(target) = self.unconverted_pointer_target(id) {
            return self.add_pointer_members(id, target);
        } else if name == "exception" || is_stream && self.reads_header() {
            self.add_declared_members(id);
        } else if name.starts_with("pair<") {
            return;
        }
        if self.reads_header() {
            self.add_container_members(id);
            if ["chrono::time_point<", "bitset<", "error_code"].iter().any(|start| name.starts_with(start)) {
                self.add_compiled_operator(id, "__eq", "==");
            }
            let (is_dynamic, class) = (self.sema.types[id].is_dynamic, &mut self.state(id).class);
            let is_map = matches!(&class.vocabulary, Some(Vocabulary::Container(it)) if it.kind == ContainerKind::Map);
            // An exception has nothing but `what`, and any other name is a map's key.
            class.is_open = is_stream || !(is_dynamic || is_map);
            class.has_implicit_constructors |= !is_dynamic;
        }
    }

    /// The public methods and constructors that the built-in declaration has.
    fn add_declared_members(&mut self, class: RecordId) {
        for entity in self.sema.public_methods(class) {
            let declared = self.sema.declared_function(entity);
            let DeclaredKind::Function(function) = &declared.kind else { continue };
            let (name, kind) = (self.text(function.written.name).to_owned(), function.written.kind);
            if self.sema.function(entity).is_inline || kind == FunctionKind::Destructor {
                continue;
            }
            let shape = self.entity_shape(&declared, function);
            let ids = self.build_plainly(&name, shape);
            match kind {
                FunctionKind::Constructor => self.state(class).class.constructors.extend(ids),
                _ => self.add_member(class, name, Member::Methods(ids)),
            }
        }
    }

    /// A string passes as a `std::istream &`, through an `istringstream`.
    pub(super) fn add_stream_converter(&mut self) {
        let find = |name: &str| self.classes.iter().find(|(id, _)| self.sema.types[**id].name == name);
        if let (Some((&input, _)), Some((_, text))) = (find("std::istream"), find("std::basic_istringstream<char>")) {
            let constructors = text.class.constructors.iter().copied();
            let from_text = constructors.filter(|&id| self.interface.function(id).params.len() > 1).collect();
            self.state(input).class.converters = from_text;
        }
    }

    fn add_pointer_members(&mut self, pointer: RecordId, target: TypeId) {
        let element = match *self.sema.types.resolve(target) {
            Type::Array { element, .. } => Some(element),
            _ => None,
        };
        let name = format!("{}::get", self.sema.types[pointer].name);
        let result = self.sema.types.pointer_to(element.unwrap_or(target));
        let mut shape = Shape::new(name, Vec::new(), result, Implementation::Compiled(Target::Method("get".into())));
        self.set_receiver(&mut shape, Receiver::Object, pointer, true);
        let object = shape.params[0].ty;
        let ids = self.build_plainly("get", shape);
        ids.iter().for_each(|&id| self.function_mut(id).result.needs.push(0));
        self.add_member(pointer, "get".to_owned(), Member::Methods(ids.clone()));
        match element {
            Some(_) => self.refuse_indexing(pointer, object),
            None => self.add_member(pointer, "__deref__".to_owned(), Member::Methods(ids)),
        }
    }

    /// Otherwise `pointer[1]` would be the smart pointer itself, as an array of one.
    fn refuse_indexing(&mut self, pointer: RecordId, object: TypeId) {
        let index = self.sema.types.intern(Type::Integer(IntegerKind::Long));
        let refusal = self.add_function(Function {
            name: format!("{}::operator[]", self.sema.types[pointer].name),
            params: [object, index].map(|ty| Param { ty, ..Param::default() }).into(),
            is_method: true,
            unavailable: Some("the array's length is unknown; use rhost.view(pointer:get(), count)".to_owned()),
            ..Function::default()
        });
        self.add_member(pointer, "__getitem".to_owned(), Member::Methods(vec![refusal]));
    }

    /// A method that the interface's directives for functions do not reach.
    pub(super) fn build_plainly(&mut self, name: &str, shape: Shape) -> Vec<FunctionId> {
        let context = Context::global();
        let subject = Subject::new(&context, name, Kind::Function, Location::NONE);
        self.build(&subject, &Shape { is_accessor: true, ..shape }, name)
    }
}

/// Whether a template's argument says how it works, rather than what it holds.
fn is_policy(name: &str) -> bool {
    let policies =
        ["allocator<", "char_traits<", "less<", "greater<", "hash<", "equal_to<", "default_delete<", "ratio<"];
    name.strip_prefix("std::").is_some_and(|name| policies.iter().any(|policy| name.starts_with(policy)))
}
