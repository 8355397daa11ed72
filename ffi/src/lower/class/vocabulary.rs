//! Recognizes the standard library's types that stand for Lua values.

use crate::lower::lowering::Lowering;
use crate::lower::select::template_name;
use crate::model::{
    Address, Container, ContainerKind, Direction, Function, FunctionId, IntegerKind, Param, RecordId, Role, Type,
    TypeId, Vocabulary,
};

fn container_kind(template: &str) -> Option<ContainerKind> {
    Some(match template.strip_prefix("unordered_").unwrap_or(template) {
        "list" | "forward_list" => ContainerKind::List,
        "deque" => ContainerKind::Deque,
        "set" | "multiset" => ContainerKind::Set,
        "map" => ContainerKind::Map,
        "multimap" => ContainerKind::MultiMap,
        _ => return None,
    })
}

impl Lowering<'_> {
    pub(super) fn is_container(&self, id: RecordId) -> bool {
        self.standard_template(id).is_some_and(|(template, _)| container_kind(&template).is_some())
    }

    /// The template's name without `std::`, and its arguments that are types.
    pub(super) fn standard_template(&self, id: RecordId) -> Option<(String, Vec<TypeId>)> {
        let (template, arguments) = self.sema.template_of(id)?;
        Some((template.strip_prefix("std::")?.to_owned(), arguments))
    }

    pub(super) fn describe_vocabulary(&mut self, id: RecordId) {
        if self.sema.types[id].name.starts_with("std::") && self.sema.types[id].layout.is_some() {
            self.state(id).class.vocabulary = self.vocabulary(id);
        }
    }

    fn vocabulary(&mut self, id: RecordId) -> Option<Vocabulary> {
        match self.sema.types[id].name.as_str() {
            "std::monostate" => return Some(Vocabulary::Nothing),
            "std::filesystem::path" => {
                return Some(Vocabulary::Path(self.template_piece("rhost_construct", id, ", std::string")?));
            }
            _ => {}
        }
        let (template, arguments) = self.standard_template(id)?;
        let first = arguments.first().copied().unwrap_or_default();
        let types = &self.sema.types;
        let unit = match *types.resolve(first) {
            Type::Integer(kind @ (IntegerKind::WideChar | IntegerKind::Char16 | IntegerKind::Char32)) => {
                Some(kind.size())
            }
            _ => None,
        };
        // Only default arguments are left out of a name.
        let is_plain = !types[id].name.contains(',');
        let is_number = matches!(types.resolve(first), Type::Integer(_) | Type::Float(_) | Type::Char);
        let kind = match template.as_str() {
            "optional" => return Some(Vocabulary::Optional(first)),
            "variant" => {
                return Some(Vocabulary::Variant {
                    alternatives: arguments,
                    index_offset: types[id].fields.last()?.offset,
                });
            }
            "tuple" => return Some(Vocabulary::Tuple(self.tuple_elements(id, 0)?)),
            "chrono::duration" => return Some(Vocabulary::Duration(first)),
            "basic_string" => return unit.filter(|_| is_plain).map(Vocabulary::WideString),
            "basic_string_view" => return unit.map(Vocabulary::WideStringView),
            "function" => return self.invoker(id, first).map(Vocabulary::Function),
            "initializer_list" => {
                return Some(Vocabulary::View { element: self.sema.types.const_of(first), length: None });
            }
            "span" => return self.span(id, first),
            // One with its own allocator, which only compiled code can grow. Objects would move under their handles.
            "vector" if types[id].standard.is_none() && is_number => ContainerKind::Deque,
            other => container_kind(other)?,
        };
        let (key, element) = match kind {
            ContainerKind::Map | ContainerKind::MultiMap => (first, *arguments.get(1)?),
            _ => (TypeId::VOID, first),
        };
        let operate = self.template_piece("rhost_operate", id, "")?;
        Some(Vocabulary::Container(Container { kind, key, element, operate }))
    }

    /// An instance of one of the function templates in `rhost_containers.h`.
    fn template_piece(&mut self, template: &str, class: RecordId, more: &str) -> Option<Address> {
        let ty = self.sema.types.intern(Type::Record(class));
        let class = self.sema.source(ty, "").filter(|_| self.unit.has_code)?;
        // clang 14 crashes on the address of a template's bare name.
        Some(Address::piece(self.glue.address(&format!("*&{template}<{class}{more} >"))))
    }

    /// In the order of the template's arguments, which is the reverse of the bases'.
    fn tuple_elements(&self, part: RecordId, offset: u64) -> Option<Vec<(TypeId, u64)>> {
        let record = &self.sema.types[part];
        let mut elements: Vec<_> = record.fields.iter().map(|field| (field.ty, offset + field.offset)).collect();
        for base in record.bases.iter().rev() {
            elements.extend(self.tuple_elements(base.record, offset + base.offset?)?);
        }
        Some(elements)
    }

    fn span(&self, id: RecordId, element: TypeId) -> Option<Vocabulary> {
        let record = &self.sema.types[id];
        let length = match record.fields.len() {
            1 => Some(record.name.strip_suffix('>')?.rsplit(' ').next()?.parse().ok()?),
            _ => None,
        };
        Some(Vocabulary::View { element, length })
    }

    /// libstdc++ calls `R invoker(const storage &, Params &&...)`.
    fn invoker(&mut self, class: RecordId, signature: TypeId) -> Option<FunctionId> {
        let Type::Function(signature) = self.sema.types.resolve(signature).clone() else { return None };
        let types = &mut self.sema.types;
        let object = types.intern(Type::Record(class));
        let object = types.const_of(object);
        let mut params = vec![Param { ty: types.pointer_to(object), is_nonnull: true, ..Param::default() }];
        params.extend(signature.params.iter().map(|&ty| match types.resolve(ty) {
            Type::Reference(_) | Type::RvalueReference(_) => Param { ty, ..Param::default() },
            _ => Param { ty: types.pointer_to(ty), role: Role::Cell(Direction::In), ..Param::default() },
        }));
        let function = Function {
            name: template_name(&types[class].name).to_owned(),
            params,
            result: Param { ty: signature.result, ..Param::default() },
            is_method: true,
            ..Function::default()
        };
        Some(self.add_function(function))
    }
}
