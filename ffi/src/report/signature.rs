//! A function as a script calls it.

use super::comment::Comment;
use super::lua_type::{LuaType, literal};
use crate::model::{
    Callee, Capacity, DefaultValue, Function, FunctionId, Interface, Param, Role, Transfer, Type, TypeId,
};

/// One argument or result.
pub(super) struct Slot {
    /// Empty for the return value.
    pub name: String,
    pub ty: LuaType,
    pub is_optional: bool,
    /// As Lua source.
    pub default: Option<String>,
    pub accepts_nil: bool,
    /// From the function's comment, then what the call does to its ownership.
    pub about: String,
}

pub(super) struct Signature {
    /// Without a method's object.
    pub params: Vec<Slot>,
    pub is_variadic: bool,
    pub results: Vec<Slot>,
    /// The function's comment, without what `params` and `results` hold.
    pub text: String,
}

/// The overloads that a header declares, without those that rhost adds for the compiler to try.
pub(super) fn declared(interface: &Interface, overloads: &[FunctionId]) -> Vec<FunctionId> {
    let is_added = |id: &FunctionId| interface.function(*id).generic.as_ref().is_some_and(|it| it.is_fallback);
    overloads.iter().copied().filter(|id| !is_added(id)).collect()
}

/// The function on one line, as in `divide(a: integer, b: integer) -> integer, rest: integer`.
pub fn signature(interface: &Interface, function: &Function, name: &str) -> String {
    Signature::of(interface, function).line(interface, name, true)
}

impl Signature {
    pub fn of(interface: &Interface, function: &Function) -> Signature {
        let comment = Comment::parse(interface, function.doc.as_deref());
        let is_native = matches!(function.callee, Callee::Native(_));
        let is_variadic = is_native || function.variadic.is_some_and(|variadic| variadic.is_open);
        let mut signature =
            Signature { params: Vec::new(), is_variadic, results: Vec::new(), text: comment.text.clone() };
        if is_native {
            signature.results.push(Slot::new(String::new(), LuaType::ANY, &comment.result));
            return signature;
        }
        let is_constructor = function.params.iter().any(|param| param.role == Role::Construct);
        if function.generic.is_some() {
            signature.results.push(Slot::new(String::new(), LuaType::ANY, &comment.result));
        } else if *interface.types.resolve(function.result.ty) != Type::Void && !is_constructor {
            let ty = seen_type(interface, &function.result, true);
            signature.results.push(Slot::result(&function.result, String::new(), ty, &comment.result));
        }
        for param in function.params.iter().skip(usize::from(function.is_method && !is_constructor)) {
            let about = param.name.as_deref().map_or("", |name| comment.param(name));
            for extra in 0..param.inputs() {
                let name = match &param.name {
                    Some(name) if extra == 0 => name.clone(),
                    _ => format!("arg{}", signature.params.len() + 1),
                };
                signature.params.push(Slot::argument(interface, param, name, about));
            }
            if param.is_output() {
                let name = param.name.clone().filter(|_| param.role != Role::Construct).unwrap_or_default();
                signature.results.push(Slot::result(param, name, seen_type(interface, param, false), about));
            }
        }
        signature
    }

    pub fn line(&self, interface: &Interface, name: &str, shows_types: bool) -> String {
        let param = |slot: &Slot| {
            let mark = if slot.is_optional && slot.default.is_none() { "?" } else { "" };
            let ty = if shows_types { format!(": {}", slot.ty.describe(interface)) } else { String::new() };
            let default = slot.default.as_ref().map(|default| format!(" = {default}")).unwrap_or_default();
            format!("{}{mark}{ty}{default}", slot.name)
        };
        let result = |slot: &Slot| match slot.name.as_str() {
            "" => slot.ty.describe(interface),
            name if shows_types => format!("{name}: {}", slot.ty.describe(interface)),
            name => name.to_owned(),
        };
        let params: Vec<_> = self.params.iter().map(param).chain(self.is_variadic.then(|| "...".to_owned())).collect();
        let results: Vec<_> = self.results.iter().map(result).collect();
        let arrow = if results.is_empty() { "" } else { " -> " };
        format!("{name}({}){arrow}{}", params.join(", "), results.join(", "))
    }
}

impl Slot {
    fn new(name: String, ty: LuaType, about: &str) -> Slot {
        Slot { name, ty, is_optional: false, default: None, accepts_nil: false, about: about.to_owned() }
    }

    fn argument(interface: &Interface, param: &Param, name: String, about: &str) -> Slot {
        let ownership = match param.transfer {
            Transfer::Consumed | Transfer::Moved => "The call releases it.",
            Transfer::Disowned => "C owns it from then on.",
            _ => "",
        };
        let is_pointer = matches!(interface.types.resolve(param.ty), Type::Pointer(_));
        let default = match &param.default {
            Some(DefaultValue::Constant(value)) => literal(value),
            _ => None,
        };
        Slot {
            is_optional: param.default.is_some() || matches!(&param.role, Role::Custom(custom) if custom.is_optional),
            default,
            accepts_nil: is_pointer && param.role == Role::Value && !param.is_nonnull,
            ..Slot::new(name, seen_type(interface, param, false), format!("{about} {ownership}").trim())
        }
    }

    fn result(param: &Param, name: String, ty: LuaType, about: &str) -> Slot {
        let is_owned = matches!(param.transfer, Transfer::Owned(_)) && ty != LuaType::STRING;
        Slot::new(name, ty, format!("{about} {}", if is_owned { "The script owns it." } else { "" }).trim())
    }
}

/// The Lua value that a parameter takes or gives, by its role.
fn seen_type(interface: &Interface, param: &Param, is_return_value: bool) -> LuaType {
    let pointee = |ty| interface.types.pointee(ty).unwrap_or(ty);
    match &param.role {
        Role::Value if param.ty == TypeId::VOID => LuaType::ANY,
        Role::Value | Role::Count | Role::Construct => LuaType::of(interface, param.ty, param.form),
        Role::Cell(_) => LuaType::of(interface, pointee(param.ty), param.form),
        Role::Custom(_) => LuaType::ANY,
        Role::Array(array) if array.is_bytes => LuaType::STRING,
        Role::Array(array) => {
            let is_indirect = array.capacity == Capacity::Foreign && !is_return_value;
            let element = if is_indirect { pointee(pointee(param.ty)) } else { pointee(param.ty) };
            LuaType::List(Box::new(LuaType::of(interface, element, param.form)))
        }
    }
}

/// The function as C declares it.
pub(super) fn declaration(interface: &Interface, function: &Function) -> String {
    if let Some(generic) = function.generic.as_ref().filter(|generic| !generic.declaration.is_empty()) {
        return generic.declaration.clone();
    }
    let is_constructor = function.params.iter().any(|param| param.role == Role::Construct);
    let named = function.variadic.map_or(function.params.len(), |variadic| variadic.named as usize);
    let shown = function.params.iter().take(named).skip(usize::from(function.is_method || is_constructor));
    let declare = |param: &Param| interface.types.declare(param.ty, param.name.as_deref().unwrap_or_default());
    let params: Vec<_> = shown.map(declare).chain(function.variadic.map(|_| "...".to_owned())).collect();
    let object =
        function.params.first().filter(|_| function.is_method).and_then(|this| interface.types.pointee(this.ty));
    let qualifier = if object.is_some_and(|object| interface.types.is_const(object)) { " const" } else { "" };
    let call = format!("{}({}){qualifier}", function.name, params.join(", "));
    if is_constructor { call } else { interface.types.declare(function.result.ty, &call) }
}
