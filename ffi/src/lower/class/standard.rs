//! The standard library's classes that Lua meets although no interface declares them.

use crate::glue::Target;
use crate::lower::function::{Implementation, Receiver, Shape};
use crate::lower::lowering::{Context, Lowering};
use crate::lower::select::{Kind, Subject};
use crate::model::{Function, FunctionId, IntegerKind, Member, Param, RecordId, Standard, Type, TypeId};
use crate::semantics::{DeclaredKind, Found};
use crate::syntax::Location;

impl Lowering<'_> {
    /// Instantiates a standard class and what it holds, and gives the latter. A container reaches its elements through
    /// pointers, so its own layout does not ask for theirs.
    pub(super) fn complete_standard_class(&mut self, id: RecordId) -> Option<TypeId> {
        if self.sema.types[id].name.starts_with("std::") {
            let ty = self.sema.types.intern(Type::Record(id));
            self.sema.complete(ty);
        }
        let held = match self.sema.types[id].standard {
            // It brings its own deleter, so nothing need be known of its object.
            Some(Standard::SharedPtr(held)) => return Some(held),
            Some(Standard::Vector(held) | Standard::UniquePtr(held)) => held,
            _ => self.unconverted_pointer_target(id)?,
        };
        self.sema.complete(held);
        Some(held)
    }

    /// What a smart pointer holds, if it has a deleter of its own or holds an array, and so stays a handle.
    fn unconverted_pointer_target(&self, id: RecordId) -> Option<TypeId> {
        let (template, arguments) = self.sema.template_of(id).filter(|_| self.sema.types[id].standard.is_none())?;
        arguments.first().copied().filter(|_| matches!(template.as_str(), "std::unique_ptr" | "std::shared_ptr"))
    }

    pub(super) fn add_standard_members(&mut self, id: RecordId) {
        if let Some(target) = self.unconverted_pointer_target(id) {
            self.add_pointer_members(id, target);
        } else if self.sema.types[id].name == "std::exception" {
            self.add_what(id);
        }
    }

    fn add_what(&mut self, exception: RecordId) {
        let (scope, name) = (self.sema.class_scope(exception), self.plain_name("what"));
        let Some(Found::Functions(entities)) = self.sema.lookup(scope, &name) else { return };
        for entity in entities {
            let declared = self.sema.declared_function(entity);
            if let DeclaredKind::Function(function) = &declared.kind {
                let shape = self.entity_shape(&declared, function);
                let ids = self.build_plainly("what", shape);
                self.add_member(exception, "what".to_owned(), Member::Methods(ids));
            }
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
    fn build_plainly(&mut self, name: &str, shape: Shape) -> Vec<FunctionId> {
        let context = Context::global();
        let subject = Subject::new(&context, name, Kind::Function, Location::NONE);
        self.build(&subject, &Shape { is_accessor: true, ..shape }, name)
    }
}
