//! The methods of the standard containers and strings that no `%template` names.

use crate::lower::lowering::Lowering;
use crate::model::{
    Callee, ContainerKind, Function, Generic, IntegerKind, Intrinsic, Member, Param, RecordId, Standard, Type, TypeId,
    Usage, Vocabulary,
};

impl Lowering<'_> {
    /// Those that rhost performs itself, and those that take an element, so that any Lua value for one converts.
    /// The compiler is asked about the others.
    pub(super) fn add_container_members(&mut self, id: RecordId) {
        let container = match (self.sema.types[id].standard, &self.classes[&id].class.vocabulary) {
            (Some(Standard::Vector(element)), _) => return self.add_vector_members(id, element),
            (Some(Standard::BitVector), _) => {
                let element = self.sema.types.intern(Type::Bool);
                return self.add_vector_members(id, element);
            }
            (Some(Standard::Array), _) => {
                let field = self.sema.types[id].fields.first().map(|field| self.sema.types.resolve(field.ty));
                let Some(&Type::Array { element, .. }) = field else { return };
                return self.add_indexing(id, element);
            }
            (Some(Standard::String), _) => return self.add_string_members(id),
            (_, Some(Vocabulary::Container(container))) => container.clone(),
            _ => return,
        };
        let (key, element) = (self.reference_to(container.key), self.reference_to(container.element));
        let mut add = |name: &str, is_const, params: &[TypeId]| self.add_compiled_method(id, name, is_const, params);
        add("size", true, &[]);
        add("empty", true, &[]);
        add("clear", false, &[]);
        match container.kind {
            ContainerKind::List | ContainerKind::Deque => {
                add("push_back", false, &[element]);
                add("push_front", false, &[element]);
            }
            ContainerKind::Set => {
                add("insert", false, &[element]);
                add("erase", false, &[element]);
                add("count", true, &[element]);
                add("contains", true, &[element]);
            }
            ContainerKind::Map | ContainerKind::MultiMap => {
                add("erase", false, &[key]);
                add("count", true, &[key]);
                add("contains", true, &[key]);
                if container.kind == ContainerKind::Map {
                    add("at", true, &[key]);
                }
            }
        }
    }

    fn add_indexing(&mut self, id: RecordId, element: TypeId) {
        let (size, truth) = (self.size_type(), self.sema.types.intern(Type::Bool));
        let (given, itself) = (self.reference_to(element), self.sema.types.intern(Type::Reference(element)));
        let mut add = |name: &str, intrinsic, is_const, params: &[TypeId], result| {
            self.add_intrinsic_method(id, name, intrinsic, is_const, params, result);
        };
        add("size", Intrinsic::Size, true, &[], size);
        add("empty", Intrinsic::IsEmpty, true, &[], truth);
        add("front", Intrinsic::Front, true, &[], itself);
        add("back", Intrinsic::Back, true, &[], itself);
        add("at", Intrinsic::Get, true, &[size], itself);
        add("__getitem", Intrinsic::Get, true, &[size], itself);
        add("__setitem", Intrinsic::Set, false, &[size, given], TypeId::VOID);
    }

    fn add_vector_members(&mut self, id: RecordId, element: TypeId) {
        self.add_indexing(id, element);
        let (size, given, nothing) = (self.size_type(), self.reference_to(element), TypeId::VOID);
        let mut add = |name: &str, intrinsic, is_const, params: &[TypeId], result| {
            self.add_intrinsic_method(id, name, intrinsic, is_const, params, result);
        };
        add("clear", Intrinsic::Clear, false, &[], nothing);
        add("reserve", Intrinsic::Reserve, false, &[size], nothing);
        add("resize", Intrinsic::Resize, false, &[size], nothing);
        add("push_back", Intrinsic::PushBack, false, &[given], nothing);
        add("pop_back", Intrinsic::PopBack, false, &[], nothing);
    }

    fn add_string_members(&mut self, id: RecordId) {
        let types = &mut self.sema.types;
        let (truth, character) = (types.intern(Type::Bool), types.intern(Type::Char));
        let character = types.const_of(character);
        let (text, size) = (types.pointer_to(character), self.size_type());
        for (name, intrinsic, result) in
            [("size", Intrinsic::Size, size), ("empty", Intrinsic::IsEmpty, truth), ("c_str", Intrinsic::Text, text)]
        {
            self.add_intrinsic_method(id, name, intrinsic, true, &[], result);
        }
    }

    fn size_type(&mut self) -> TypeId {
        self.sema.types.intern(Type::Integer(IntegerKind::UnsignedLong))
    }

    fn reference_to(&mut self, ty: TypeId) -> TypeId {
        let ty = self.sema.types.const_of(ty);
        self.sema.types.intern(Type::Reference(ty))
    }

    fn method(&mut self, class: RecordId, name: &str, is_const: bool, params: &[TypeId]) -> Function {
        let types = &mut self.sema.types;
        let object = types.intern(Type::Record(class));
        let object = if is_const { types.const_of(object) } else { object };
        let object = Param { ty: types.pointer_to(object), is_nonnull: true, ..Param::default() };
        Function {
            name: format!("{}::{name}", types[class].name),
            params: [object].into_iter().chain(params.iter().map(|&ty| Param { ty, ..Param::default() })).collect(),
            is_method: true,
            ..Function::default()
        }
    }

    fn add_intrinsic_method(
        &mut self,
        class: RecordId,
        name: &str,
        intrinsic: Intrinsic,
        is_const: bool,
        params: &[TypeId],
        result: TypeId,
    ) {
        let mut function = self.method(class, name, is_const, params);
        (function.callee, function.result.ty) = (Callee::Intrinsic(intrinsic), result);
        let id = self.add_function(function);
        self.add_member(class, name.to_owned(), Member::Methods(vec![id]));
    }

    fn add_compiled_method(&mut self, class: RecordId, name: &str, is_const: bool, params: &[TypeId]) {
        let usage = match name {
            // It is C++20's.
            "contains" => Usage::Code("$0.count($1) != 0".to_owned()),
            _ => Usage::Method(name.to_owned()),
        };
        let mut function = self.method(class, name, is_const, params);
        function.params[0].ty = TypeId::VOID;
        function.generic = Some(Box::new(Generic { usage, declaration: function.name.clone(), ..Generic::default() }));
        let id = self.add_function(function);
        self.add_member(class, name.to_owned(), Member::Methods(vec![id]));
    }
}
