//! What kind of Lua value stands for a C type.

use crate::model::{EnumId, Form, IntegerKind, Interface, RecordId, Standard, Type, TypeId, Value};

/// Callbacks that take callbacks are spelled out only this far.
const MAX_DEPTH: u32 = 3;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum LuaType {
    /// One of Lua's own: `integer`, `string`, `any`.
    Plain(&'static str),
    /// An integer; as an argument, also an enumerator's name.
    Enum(EnumId),
    Object(RecordId),
    /// Any other handle, with its C type.
    Handle(TypeId),
    List(Box<LuaType>),
    Function {
        params: Vec<LuaType>,
        result: Option<Box<LuaType>>,
    },
}

impl LuaType {
    pub const ANY: LuaType = LuaType::Plain("any");
    pub const STRING: LuaType = LuaType::Plain("string");
    const INTEGER: LuaType = LuaType::Plain("integer");
    const NUMBER: LuaType = LuaType::Plain("number");
    const BOOLEAN: LuaType = LuaType::Plain("boolean");

    pub fn of(interface: &Interface, ty: TypeId, form: Form) -> LuaType {
        match form {
            Form::Natural => LuaType::natural(interface, ty, 0),
            Form::Boolean => LuaType::BOOLEAN,
            Form::Number => LuaType::INTEGER,
            Form::Character | Form::Text => LuaType::STRING,
            Form::Handle => LuaType::Handle(ty),
        }
    }

    pub fn of_value(value: &Value) -> LuaType {
        match value {
            Value::Null => LuaType::Plain("nil"),
            Value::Bool(_) => LuaType::BOOLEAN,
            Value::Integer(_) => LuaType::INTEGER,
            Value::Float(_) => LuaType::NUMBER,
            Value::Bytes(_) => LuaType::STRING,
            Value::Pointer { ty, .. } => LuaType::Handle(*ty),
        }
    }

    fn natural(interface: &Interface, ty: TypeId, depth: u32) -> LuaType {
        let types = &interface.types;
        let inner = |ty| LuaType::natural(interface, ty, depth + 1);
        let form = |ty| interface.typedef(ty).map_or(Form::Natural, |typedef| typedef.form);
        let is_text = |element| {
            matches!(types.resolve(element), Type::Char | Type::Integer(IntegerKind::WideChar))
                || form(element) == Form::Text
        };
        match *types.resolve(ty) {
            _ if form(ty) == Form::Boolean => LuaType::BOOLEAN,
            Type::Pointer(_) if form(ty) == Form::Text => LuaType::STRING,
            Type::Bool => LuaType::BOOLEAN,
            Type::Char => LuaType::STRING,
            Type::Integer(_) => LuaType::INTEGER,
            Type::Enum(id) => LuaType::Enum(id),
            Type::Float(_) => LuaType::NUMBER,
            Type::NullPointer => LuaType::Plain("nil"),
            Type::Pointer(element) | Type::Array { element, .. } if is_text(element) => LuaType::STRING,
            _ if depth > MAX_DEPTH => LuaType::Handle(ty),
            Type::Record(record) => match types[record].standard {
                Some(Standard::String | Standard::StringView) => LuaType::STRING,
                Some(Standard::UniquePtr(pointee) | Standard::SharedPtr(pointee)) => inner(pointee),
                _ if has_class(interface, record) => LuaType::Object(record),
                Some(Standard::Vector(element)) => LuaType::List(Box::new(inner(element))),
                Some(Standard::BitVector) => LuaType::List(Box::new(LuaType::Plain("boolean"))),
                _ => LuaType::Handle(ty),
            },
            Type::Array { element, .. } => LuaType::List(Box::new(inner(element))),
            Type::Function(ref signature) => LuaType::Function {
                params: signature.params.iter().map(|&param| inner(param)).collect(),
                result: (*types.resolve(signature.result) != Type::Void).then(|| Box::new(inner(signature.result))),
            },
            Type::Reference(target) if types.is_const(target) => inner(target),
            Type::RvalueReference(target) => inner(target),
            Type::Pointer(target) | Type::Reference(target) => match *types.resolve(target) {
                Type::Record(record) if has_class(interface, record) => LuaType::Object(record),
                Type::Function(_) => inner(target),
                _ => LuaType::Handle(ty),
            },
            _ => LuaType::Handle(ty),
        }
    }

    /// For people to read. A handle is shown by its C type.
    pub fn describe(&self, interface: &Interface) -> String {
        match self {
            LuaType::Plain(name) => (*name).to_owned(),
            LuaType::Enum(_) => "integer".to_owned(),
            LuaType::Object(record) => interface.classes[record].name.clone(),
            LuaType::Handle(ty) => interface.types.spell(*ty),
            LuaType::List(element) => format!("{}[]", element.describe(interface)),
            LuaType::Function { params, result } => {
                let params: Vec<_> = params.iter().map(|param| param.describe(interface)).collect();
                let result = result.as_ref().map(|result| format!(": {}", result.describe(interface)));
                format!("function({}){}", params.join(", "), result.unwrap_or_default())
            }
        }
    }
}

pub(super) fn has_class(interface: &Interface, record: RecordId) -> bool {
    interface.classes.get(&record).is_some_and(|class| !class.name.is_empty())
}

/// A constant as Lua source, unless it is a handle.
pub(super) fn literal(value: &Value) -> Option<String> {
    Some(match *value {
        Value::Null => "nil".to_owned(),
        Value::Bool(value) => value.to_string(),
        Value::Integer(i64::MIN) => "math.mininteger".to_owned(),
        Value::Integer(value) => value.to_string(),
        Value::Float(value) if value.is_nan() => "0 / 0".to_owned(),
        Value::Float(value) if value.is_infinite() => format!("{}math.huge", if value < 0.0 { "-" } else { "" }),
        Value::Float(value) => format!("{value:?}"),
        Value::Bytes(ref bytes) => quote(bytes),
        Value::Pointer { .. } => return None,
    })
}

/// A Lua string literal, on one line.
pub(super) fn quote(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '"' | '\\' => text.extend(['\\', character]),
                '\n' => text.push_str("\\n"),
                '\t' => text.push_str("\\t"),
                _ if character.is_control() => text.push_str(&format!("\\u{{{:x}}}", u32::from(character))),
                _ => text.push(character),
            }
        }
        text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
    }
    text + "\""
}
