//! The C types that a call's Lua values suggest.

use std::ops::Range;

use rhost_ffi::instance::{Argument, Request};
use rhost_ffi::model::{FloatKind, Generic, IntegerKind, Type, Usage};

use super::spelling::spell;
use super::{arguments, is_class};
use crate::runtime::calls::Callable;
use crate::runtime::lua::{Fault, Index, Result, Value, ValueKind, Vm};
use crate::runtime::objects::Handle;
use crate::runtime::types::{Binding, Module, Qualified, Ty};
use crate::runtime::values::rank;

const MAX_TABLE_DEPTH: usize = 8;

/// A type that compares by identity.
#[derive(Clone, Copy)]
pub(super) struct Known(Qualified);

impl PartialEq for Known {
    fn eq(&self, other: &Known) -> bool {
        std::ptr::eq(self.0.ty, other.0.ty) && self.0.is_const == other.0.is_const
    }
}

impl Eq for Known {}

impl std::hash::Hash for Known {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        std::ptr::hash(self.0.ty, hasher);
    }
}

fn known(ty: Ty) -> Known {
    Known(Qualified { ty: ty.plain(), is_const: false })
}

/// As [`Argument`], but cheap to make and to compare.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Passed {
    Exact(Known),
    Nil,
    Boolean,
    Integer {
        is_long: bool,
    },
    Float,
    Text,
    Object(Known),
    Pointer(Known),
    /// An object in the smart pointer that the function takes there.
    Held(String, Known),
    List(Box<Passed>),
    Map(Box<Passed>),
    Function,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum TemplateArgument {
    Type(Known),
    Integer(i64),
    Boolean(bool),
}

/// All that an instance depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    template_arguments: Vec<TemplateArgument>,
    pub arguments: Vec<Passed>,
    /// The first argument is the object.
    is_method: bool,
}

impl Shape {
    pub fn of(vm: Vm, callable: &'static Callable, generic: &Generic, skipped: Range<Index>) -> Result<Shape> {
        let template_argument = |value: Value| match (vm.type_behind(value), value.as_integer()) {
            (Some(ty), _) => TemplateArgument::Type(Known(ty)),
            (_, Some(integer)) => TemplateArgument::Integer(integer),
            _ => TemplateArgument::Boolean(value.is_truthy()),
        };
        let template_arguments = skipped.clone().map(|index| template_argument(vm.value(index))).collect();
        let (is_method, is_cxx) =
            (callable.function.is_method, callable.module.is_some_and(|it| it.interface().is_cxx));
        if is_method && Handle::of(vm.value(1)).is_none() {
            return Err(Fault::expected("an object (call a method with a colon)", vm.value(1)));
        }
        let mut passed = Vec::with_capacity(vm.top() as usize);
        for (index, declared) in arguments(vm, callable, skipped) {
            let value = vm.value(index);
            // An operator on a pointer would be the pointer's own.
            let is_operand = is_method && index == 1 || matches!(generic.usage, Usage::Operator(_) | Usage::Code(_));
            let found = match declared.filter(|_| !(is_method && index == 1 && is_cxx)) {
                Some(ty) if rank(vm, ty, index)?.is_some() => Ok(Passed::Exact(known(ty))),
                Some(ty) if !is_cxx || !is_class(ty) => Err(Fault::expected(ty.name(), value)),
                _ => suggested(value, is_cxx, is_operand, 0),
            };
            let smart =
                generic.smart_pointers.iter().find(|(at, _)| *at as usize + usize::from(is_method) == passed.len());
            let found = found.map(|found| match (found, smart) {
                (Passed::Object(class), Some((_, template))) if !class.0.ty.name().starts_with(template) => {
                    Passed::Held(template.clone(), class)
                }
                (found, _) => found,
            });
            passed.push(
                found.map_err(|fault| fault.context(format_args!("argument {}", index - Index::from(is_method))))?,
            );
        }
        // So that `larger(1, 1 << 40)` has one type to deduce.
        if passed.contains(&Passed::Integer { is_long: true }) {
            passed
                .iter_mut()
                .filter(|it| matches!(it, Passed::Integer { .. }))
                .for_each(|it| *it = Passed::Integer { is_long: true });
        }
        Ok(Shape { template_arguments, arguments: passed, is_method })
    }

    pub fn request(&self, module: &Module, generic: &Generic) -> Request {
        let template_arguments = self.template_arguments.iter().map(|argument| argument.spell(Some(module))).collect();
        let arguments = self.arguments.iter().map(|passed| passed.argument(module)).collect();
        let is_function = matches!(&generic.usage, Usage::Call(name) | Usage::Method(name) if name != "operator[]");
        let keeps_references = is_function && !generic.declaration.is_empty();
        let given = self
            .template_arguments
            .iter()
            .filter_map(|it| if let TemplateArgument::Type(ty) = it { Some(ty.0.ty) } else { None });
        let types: Vec<Ty> = given.chain(self.arguments.iter().filter_map(Passed::innermost)).collect();
        let headers = if module.interface().is_cxx { super::headers::needed(module, &types) } else { Vec::new() };
        Request { usage: generic.usage.clone(), template_arguments, arguments, keeps_references, headers }
    }

    /// `<int>(std::string, Node)`, for a message.
    pub fn describe(&self) -> String {
        let types: Vec<_> = self.template_arguments.iter().map(|argument| argument.spell(None)).collect();
        let passed: Vec<_> =
            self.arguments.iter().skip(self.is_method.into()).map(|passed| passed.spell(None)).collect();
        let types = if types.is_empty() { String::new() } else { format!("<{}>", types.join(", ")) };
        format!("{types}({})", passed.join(", "))
    }
}

fn suggested(value: Value, is_cxx: bool, is_operand: bool, depth: usize) -> Result<Passed> {
    let vm = value.vm;
    let pointer = |ty, is_const| Passed::Exact(known(vm.pointer_type(Qualified { ty, is_const }, Binding::Pointer)));
    let basic = |ty: Type| Passed::Exact(known(vm.basic_type(&ty)));
    if let Some((ty, _)) = crate::runtime::values::typed_enumerator(value) {
        return Ok(Passed::Exact(known(ty)));
    }
    if let Some(handle) = Handle::of(value) {
        let (ty, is_single) = (handle.view.ty, handle.view.count().is_none());
        let target = Known(Qualified { ty: ty.plain(), is_const: handle.view.is_const });
        // Lua has strings and numbers as values, so a handle to one is there to be written through.
        let is_object = ty.as_record().is_some() && (!ty.is_string_class() || is_operand || depth > 0);
        return Ok(match is_cxx {
            true if is_single && is_object => Passed::Object(target),
            true if is_single && !ty.is_void() && ty.as_function().is_none() => Passed::Pointer(target),
            _ => pointer(ty, handle.view.is_const),
        });
    }
    let is_long = value.as_integer().map(|integer| i32::try_from(integer).is_err());
    Ok(match (value.kind(), is_long, is_cxx) {
        (ValueKind::Nil, _, true) => Passed::Nil,
        (ValueKind::Nil | ValueKind::LightUserdata, ..) => pointer(vm.basic_type(&Type::Void), false),
        (ValueKind::Boolean, _, true) => Passed::Boolean,
        (ValueKind::Boolean, ..) => basic(Type::Bool),
        (_, Some(is_long), true) => Passed::Integer { is_long },
        (_, Some(is_long), _) => basic(Type::Integer(if is_long { IntegerKind::Long } else { IntegerKind::Int })),
        (ValueKind::Number, _, true) => Passed::Float,
        (ValueKind::Number, ..) => basic(Type::Float(FloatKind::Double)),
        (ValueKind::String, _, true) => Passed::Text,
        (ValueKind::String, ..) => pointer(vm.basic_type(&Type::Char), true),
        (ValueKind::Function, ..) if let Some(ty) = Callable::behind(value).and_then(|it| it.function_type(vm)) => {
            pointer(ty, false)
        }
        (ValueKind::Function, _, true) if depth == 0 => Passed::Function,
        (ValueKind::Table, _, true) if vm.type_behind(value).is_some() => {
            return Err(Fault::new("a type is a template argument, and those come first"));
        }
        (ValueKind::Table, _, true) if depth < MAX_TABLE_DEPTH => return table(value, depth),
        _ => return Err(Fault::expected("a value that suggests a C type", value)),
    })
}

fn table(value: Value, depth: usize) -> Result<Passed> {
    let (mut element, mut count, mut names) = (None, 0, 0);
    value.vm.for_each(value, |key, item| {
        (count, names) = (count + 1, names + usize::from(key.kind() == ValueKind::String));
        let next = suggested(item, true, false, depth + 1)?;
        let mixed = || Fault::new("a table suggests a C++ type only if its values are of one kind");
        element = Some(element.take().map_or(Some(next.clone()), |earlier| common(earlier, next)).ok_or_else(mixed)?);
        Ok(())
    })?;
    match element.map(Box::new) {
        Some(element) if count == value.vm.raw_length(value) => Ok(Passed::List(element)),
        Some(element) if count == names => Ok(Passed::Map(element)),
        _ => {
            Err(Fault::new("a table suggests a C++ type only if it is a list or has names for keys, and is not empty"))
        }
    }
}

/// The element type that holds both.
fn common(one: Passed, other: Passed) -> Option<Passed> {
    Some(match (one, other) {
        (one, other) if one == other => one,
        (Passed::Integer { .. }, Passed::Integer { .. }) => Passed::Integer { is_long: true },
        (Passed::Integer { .. } | Passed::Float, Passed::Integer { .. } | Passed::Float) => Passed::Float,
        (Passed::List(one), Passed::List(other)) => Passed::List(Box::new(common(*one, *other)?)),
        (Passed::Map(one), Passed::Map(other)) => Passed::Map(Box::new(common(*one, *other)?)),
        _ => return None,
    })
}

impl TemplateArgument {
    fn spell(&self, module: Option<&Module>) -> String {
        match self {
            TemplateArgument::Type(ty) => spell(ty.0, module),
            TemplateArgument::Integer(integer) => integer.to_string(),
            TemplateArgument::Boolean(truth) => truth.to_string(),
        }
    }
}

impl Passed {
    fn innermost(&self) -> Option<Ty> {
        match self {
            Passed::Exact(ty) | Passed::Object(ty) | Passed::Pointer(ty) | Passed::Held(_, ty) => Some(ty.0.ty),
            Passed::List(inner) | Passed::Map(inner) => inner.innermost(),
            _ => None,
        }
    }

    /// The type of the value itself.
    fn spell(&self, module: Option<&Module>) -> String {
        let element = |element: &Passed| match element {
            Passed::Object(ty) => spell(Qualified { is_const: false, ..ty.0 }, module),
            other => other.spell(module),
        };
        match self {
            Passed::Exact(ty) | Passed::Object(ty) => spell(ty.0, module),
            Passed::Pointer(ty) => format!("{} *", spell(ty.0, module)),
            Passed::Held(template, ty) => format!("{template}<{}>", spell(ty.0, module)),
            Passed::Nil => "std::nullptr_t".to_owned(),
            Passed::Boolean => "bool".to_owned(),
            Passed::Integer { is_long } => if *is_long { "long" } else { "int" }.to_owned(),
            Passed::Float => "double".to_owned(),
            Passed::Text => "std::string".to_owned(),
            Passed::List(inner) => format!("std::vector<{}>", element(inner)),
            Passed::Map(inner) => format!("std::map<std::string, {}>", element(inner)),
            Passed::Function => "function".to_owned(),
        }
    }

    fn argument(&self, module: &Module) -> Argument {
        let ty = self.spell(Some(module));
        match self {
            Passed::Exact(_) | Passed::Nil | Passed::Held(..) => Argument::Exact(ty),
            Passed::Boolean | Passed::Map(_) => Argument::Temporary(ty),
            Passed::Float => Argument::Float,
            Passed::Integer { .. } => Argument::Integer(ty),
            Passed::Text => Argument::Text,
            Passed::Object(_) => Argument::Object(ty),
            Passed::Pointer(target) => Argument::Pointer(spell(target.0, Some(module))),
            Passed::List(_) => Argument::List(ty),
            Passed::Function => Argument::Function,
        }
    }
}
