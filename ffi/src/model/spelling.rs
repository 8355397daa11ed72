//! Types written as C, for people to read.

use super::{RecordKind, Type, TypeId, Types};

/// Deeper parameter lists are elided, which bounds both the stack and the text.
const MAX_DEPTH: usize = 6;

impl Types {
    /// `const char *`, `int (*)(int)`. Typedef names are kept and tag keywords are left out.
    pub fn spell(&self, id: TypeId) -> String {
        self.declare(id, "")
    }

    /// The declaration of `name` with this type.
    pub fn declare(&self, id: TypeId, name: &str) -> String {
        self.declare_nested(id, name.to_owned(), 0)
    }

    fn declare_nested(&self, mut id: TypeId, mut declarator: String, depth: usize) -> String {
        let mut is_const = false;
        loop {
            let (inner, operator) = match &self[id] {
                Type::Qualified { inner, is_const: this_const, .. } => {
                    is_const |= this_const;
                    id = *inner;
                    continue;
                }
                Type::Pointer(inner) => (*inner, "*".to_owned()),
                Type::Reference(inner) => (*inner, "&".to_owned()),
                Type::RvalueReference(inner) => (*inner, "&&".to_owned()),
                Type::MemberPointer { class, pointee } => (*pointee, format!("{}::*", self.leaf_name(*class))),
                Type::Array { element, length } => {
                    declarator += &length.map_or("[]".to_owned(), |length| format!("[{length}]"));
                    id = *element;
                    continue;
                }
                Type::Function(signature) => {
                    let spell = |param: &TypeId| match depth {
                        MAX_DEPTH => "?".to_owned(),
                        _ => self.declare_nested(*param, String::new(), depth + 1),
                    };
                    let dots = signature.is_variadic.then(|| "...".to_owned());
                    let params: Vec<String> = signature.params.iter().map(spell).chain(dots).collect();
                    declarator += &format!("({})", if params.is_empty() { "void".into() } else { params.join(", ") });
                    id = signature.result;
                    continue;
                }
                _ => {
                    let gap = if declarator.is_empty() || declarator.starts_with('[') { "" } else { " " };
                    return format!("{}{}{gap}{declarator}", if is_const { "const " } else { "" }, self.leaf_name(id));
                }
            };
            let qualifier = if std::mem::take(&mut is_const) { "const " } else { "" };
            declarator = format!("{operator}{qualifier}{declarator}").trim_end().to_owned();
            if matches!(self[inner], Type::Array { .. } | Type::Function(_)) {
                declarator = format!("({declarator})");
            }
            id = inner;
        }
    }

    fn leaf_name(&self, id: TypeId) -> String {
        let named = |name: &str, kind: &str| if name.is_empty() { format!("anonymous {kind}") } else { name.into() };
        match &self[id] {
            Type::Bool => "bool".to_owned(),
            Type::Char => "char".to_owned(),
            Type::Integer(kind) => kind.name().to_owned(),
            Type::Float(kind) => kind.name().to_owned(),
            Type::Complex(kind) => format!("{} _Complex", kind.name()),
            Type::Enum(definition) => named(&self[*definition].name, "enum"),
            Type::Record(record) if self[*record].kind == RecordKind::Union => named(&self[*record].name, "union"),
            Type::Record(record) => named(&self[*record].name, "struct"),
            Type::Alias { name, .. } | Type::Unsupported { name, .. } => name.clone(),
            Type::NullPointer => "std::nullptr_t".to_owned(),
            _ => "void".to_owned(),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::model::{IntegerKind, Signature, Type, Types};

    #[test]
    fn declarators_nest_as_in_c() {
        let mut types = Types::default();
        let int = types.intern(Type::Integer(IntegerKind::Int));
        let char = types.intern(Type::Char);
        let const_char = types.const_of(char);
        let text = types.pointer_to(const_char);
        let fixed_text = types.const_of(text);
        let function =
            types.intern(Type::Function(Signature { result: text, params: vec![int], ..Default::default() }));
        let callback = types.pointer_to(function);
        let table = types.intern(Type::Array { element: callback, length: Some(3) });
        let row = types.intern(Type::Array { element: int, length: Some(2) });
        let row_pointer = types.pointer_to(row);

        assert_eq!(types.spell(fixed_text), "const char *const");
        assert_eq!(types.declare(table, "table"), "const char *(*table[3])(int)");
        assert_eq!(types.spell(row), "int[2]");
        assert_eq!(types.spell(row_pointer), "int (*)[2]");
    }
}
