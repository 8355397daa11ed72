//! A function's parameters with their runtime types, and which Lua argument each takes.

use std::cell::Cell;

use rhost_ffi::model::{
    Capacity, DefaultValue, FloatKind, Function, IntegerKind, Param, Role, Transfer, Type, Value as Constant,
};

use super::Callable;
use crate::runtime::lua::{Fault, Immediate, Index, Registered, Result, Vm};
use crate::runtime::objects::Disposal;
use crate::runtime::types::{Container, Face, Kind, Memory, Ty};
use crate::runtime::values::{IntegerBits, Scratch, is_lua_value, rank};

pub(crate) struct Parameter {
    pub model: &'static Param,
    pub ty: Ty,
    /// What a cell or array holds; else the parameter's own type.
    pub element: Ty,
    /// The stack index of its first Lua argument.
    pub argument: Option<Index>,
    /// C keeps or takes the argument, so a string or table must become an object first.
    pub is_lasting: bool,
    /// A `void *` whose size follows it, so that it is for bytes and not for a Lua value.
    pub(super) is_buffer: bool,
    /// The one `void *` of a function that gives one back, as `g_object_ref` does. A string's copy would be gone by then.
    pub(super) is_passed_through: bool,
    /// How an object that this gives to Lua ends, once that is known.
    pub(super) disposal: Cell<Option<Disposal>>,
}

pub(crate) struct Parameters {
    pub list: Vec<Parameter>,
    pub result: Parameter,
    pub required: Index,
    /// Not counting a `...`.
    pub accepted: Index,
    pub is_open: bool,
    /// Some parameter is consumed, disowned, kept or needed.
    pub(super) has_transfers: bool,
    pub(super) has_arrays: bool,
    /// An output, or a list that is the result, is a struct that may point into the arguments.
    pub(super) gives_pointers: bool,
}

impl Parameter {
    fn new(vm: Vm, model: &'static Param, ty: Ty, is_result: bool) -> Parameter {
        let ty = if is_result { ty } else { vm.callback_type(vm.parameter_type(ty), None, model.unwinds) };
        let pointee = |ty: Ty| ty.as_pointer().map_or(ty, |pointer| pointer.target);
        let element = match &model.role {
            Role::Array(array) if array.capacity == Capacity::Foreign && !is_result => pointee(pointee(ty)),
            Role::Array(_) | Role::Cell(_) | Role::Count | Role::Construct => pointee(ty),
            Role::Value | Role::Custom(_) => ty,
        };
        let is_bytes = element.is_void() && matches!(model.role, Role::Array(_));
        let element = if is_bytes { vm.basic_type(&Type::Integer(IntegerKind::UnsignedChar)) } else { element };
        let element = vm.formed_type(element, model.form);
        let is_lasting = model.kept_by.is_some()
            || model.cleanup.is_some()
            || matches!(model.transfer, Transfer::Consumed | Transfer::Disowned | Transfer::Moved);
        let ty = if model.role == Role::Value { element } else { ty };
        Parameter {
            model,
            ty,
            element,
            argument: None,
            is_lasting,
            is_buffer: false,
            is_passed_through: false,
            disposal: Cell::new(None),
        }
    }

    /// For a result or an output: the record of which it gives Lua one or more to own.
    pub(super) fn new_object(&self, vm: Vm) -> Option<Ty> {
        let ty = match (self.element.as_pointer(), self.element.container(vm)) {
            (Some(pointer), _) => matches!(self.model.transfer, Transfer::Owned(_)).then_some(pointer.target)?,
            (_, Some(Container::UniquePtr(inner) | Container::SharedPtr(inner))) => inner,
            (_, Some(Container::Vector(inner))) if is_lua_value(vm, self.element) => inner,
            _ => self.element,
        };
        (ty.as_record().is_some() && !is_lua_value(vm, ty)).then_some(ty)
    }

    fn is_optional(&self) -> bool {
        self.model.default.is_some() || matches!(&self.model.role, Role::Custom(custom) if custom.is_optional)
    }

    /// Pushes the default as the Lua value that converts to it, as C would convert the constant.
    fn push_default(&self, vm: Vm, default: &DefaultValue) -> Result<Index> {
        let ty = self
            .element
            .as_pointer()
            .filter(|pointer| pointer.is_value_reference())
            .map_or(self.element, |pointer| pointer.target);
        let number = match default {
            DefaultValue::Constant(Constant::Integer(integer)) => Immediate::Integer(*integer),
            DefaultValue::Constant(Constant::Bool(flag)) => Immediate::Integer(i64::from(*flag)),
            DefaultValue::Constant(Constant::Float(float)) => Immediate::Float(*float),
            DefaultValue::Constant(Constant::Bytes(bytes)) => match (&ty.kind, &bytes[..]) {
                (Kind::Integer(_) | Kind::Float(_), [byte]) => Immediate::Integer(i64::from(*byte as std::ffi::c_char)),
                _ => return vm.push(&bytes[..]),
            },
            DefaultValue::Constant(constant @ Constant::Pointer { .. }) => {
                return self.push_pointer_default(vm, constant);
            }
            DefaultValue::Constant(Constant::Null) | DefaultValue::Empty => Immediate::Integer(0),
        };
        let whole =
            if let Immediate::Integer(whole) = number { whole } else { number.as_number().unwrap_or(0.0) as i64 };
        match &ty.kind {
            Kind::Integer(integer) if integer.face == Face::Boolean => {
                vm.push(Immediate::Boolean(number.as_number() != Some(0.0)))
            }
            Kind::Integer(integer) => {
                integer.push(vm, IntegerBits::of(integer).extend(whole as u64)).map(|()| vm.top())
            }
            Kind::Record(_) if ty.is_string_class() => vm.push(""),
            Kind::Record(_) if ty.container(vm).is_some_and(|container| container.is_smart_pointer()) => {
                vm.push(Immediate::Nil)
            }
            Kind::Record(_) if *default == DefaultValue::Empty => {
                Scratch::lasting(vm).push_value(ty, None).map(|_| vm.top())
            }
            Kind::Pointer(_) | Kind::Sealed => vm.push(Immediate::Nil),
            _ => vm.push(number),
        }
    }

    /// For a call that has no Lua arguments.
    pub(super) fn write_default(&self, scratch: &Scratch, vm: Vm, slot: Memory) -> Result<()> {
        let Some(default) = &self.model.default else { return Ok(()) };
        vm.tidily(|| {
            let value = vm.value(self.push_default(vm, default)?);
            match self.ty.as_text().filter(|_| value.as_bytes().is_some()) {
                Some(text) => scratch.lend_text(text, value, false, 0).map(|copy| slot.write(copy)),
                None => scratch.write_argument(self.ty, value.index, slot),
            }
        })
    }

    /// The default, if it is a number, a boolean, a string or nil.
    pub(super) fn constant_default(&self, vm: Vm) -> Option<Registered> {
        let default = self.model.default.as_ref()?;
        let ty = self.element.as_pointer().filter(|it| it.is_reference()).map_or(self.element, |it| it.target);
        if ty.as_record().is_some() && !ty.is_string_class() {
            return None;
        }
        let top = vm.top();
        let pushed = self.push_default(vm, default).ok().map(|index| vm.value(index));
        let constant = pushed.filter(|value| value.as_userdata().is_none()).and_then(|_| vm.pop_for_ever().ok());
        vm.truncate(top);
        constant
    }

    fn push_pointer_default(&self, vm: Vm, constant: &Constant) -> Result<Index> {
        match (constant, self.element.as_pointer()) {
            (Constant::Pointer { address, .. }, Some(pointer)) => {
                vm.push_address(pointer, *address as usize).map(|()| vm.top())
            }
            _ => vm.push(Immediate::Nil),
        }
    }
}

/// As for `memcpy` or `fread`: a `size_t` comes soon after it, and its name does not say that it is the caller's own.
fn is_buffer(model: &Param, ty: Ty, following: &[Ty]) -> bool {
    const CONTEXTS: [&str; 8] = ["user", "ctx", "context", "opaque", "arg", "closure", "cookie", "priv"];
    let is_size = |ty: &Ty| {
        ty.as_integer().is_some_and(|integer| usize::from(integer.size) == size_of::<usize>() && !integer.is_signed)
    };
    let name = model.name.as_deref().unwrap_or_default().to_lowercase();
    let is_sized = following.iter().take(2).any(is_size) && !CONTEXTS.iter().any(|word| name.contains(word));
    ty.as_pointer().is_some_and(|pointer| pointer.target.is_void()) && (is_sized || model.counted_by.is_some())
}

impl Parameters {
    pub(super) fn new(vm: Vm, function: &'static Function, types: &[Ty], result: Ty) -> Parameters {
        let named = function.variadic.map_or(usize::MAX, |variadic| variadic.named as usize);
        let mut list = Vec::new();
        let (mut required, mut accepted) = (0, 0);
        for (position, (model, ty)) in function.params.iter().zip(types).enumerate() {
            let is_promoted = position >= named && matches!(ty.kind, Kind::Float(FloatKind::Float));
            let ty = if is_promoted { vm.basic_type(&Type::Float(FloatKind::Double)) } else { ty };
            let mut parameter = Parameter::new(vm, model, ty, false);
            let mut others = function.params.iter().chain([&function.result]);
            parameter.is_lasting |= others.any(|other| other.needs.contains(&(position as u32)));
            parameter.is_buffer = is_buffer(model, ty, &types[position + 1..]);
            let is_untyped =
                |ty: Ty| ty.as_pointer().is_some_and(|pointer| pointer.target.is_void() && !pointer.is_const);
            parameter.is_passed_through = types.len() == 1 && is_untyped(ty) && is_untyped(result);
            if model.inputs() > 0 {
                parameter.argument = Some(accepted + 1);
                accepted = accepted.saturating_add(model.inputs().min(1 << 16) as Index);
                required = if parameter.is_optional() { required } else { accepted };
            }
            list.push(parameter);
        }
        let result = Parameter::new(vm, &function.result, result, true);
        let gives_pointers =
            (list.iter().filter(|parameter| parameter.model.is_output()).chain([&result])).any(|given| {
                given.model.role != Role::Value && given.new_object(vm).is_some_and(|ty| ty.holds_pointers(vm))
            });
        Parameters {
            gives_pointers,
            has_transfers: list.iter().any(|parameter| parameter.is_lasting || parameter.model.ends_cleanup),
            has_arrays: function.params.iter().any(|param| matches!(param.role, Role::Array(_))),
            result,
            is_open: function.variadic.is_some_and(|variadic| variadic.is_open),
            list,
            required,
            accepted,
        }
    }

    #[inline]
    pub fn accepts_count(&self, count: Index) -> bool {
        count >= self.required && (count <= self.accepted || self.is_open)
    }
}

impl Callable {
    #[inline]
    pub fn parameters(&'static self, vm: Vm) -> &'static Parameters {
        self.parameters.get().unwrap_or_else(|| self.import_parameters(vm))
    }

    fn import_parameters(&'static self, vm: Vm) -> &'static Parameters {
        let import =
            |param: &Param| self.module.map_or_else(|| vm.basic_type(&Type::Void), |module| module.ctype(vm, param.ty));
        let types: Vec<Ty> = self.function.params.iter().map(import).collect();
        let parameters = vm.runtime.keep(Parameters::new(vm, self.function, &types, import(&self.function.result)));
        self.parameters.set(Some(parameters));
        parameters
    }

    /// Checks the number of arguments, and pushes the defaults of those left out.
    #[inline]
    pub fn complete_arguments(&'static self, vm: Vm) -> Result<()> {
        let parameters = self.parameters(vm);
        if vm.top() == parameters.accepted { Ok(()) } else { self.supply_defaults(vm, parameters) }
    }

    fn supply_defaults(&'static self, vm: Vm, parameters: &Parameters) -> Result<()> {
        if !parameters.accepts_count(vm.top()) {
            return Err(self.wrong_count(vm, parameters));
        }
        for parameter in &parameters.list {
            let Some((default, argument)) = parameter.model.default.as_ref().zip(parameter.argument) else { continue };
            // An earlier argument may have been left to a `default` typemap.
            while vm.top() + 1 < argument {
                vm.push(Immediate::Nil)?;
            }
            if vm.top() < argument {
                parameter.push_default(vm, default)?;
            }
        }
        Ok(())
    }

    #[cold]
    fn wrong_count(&'static self, vm: Vm, parameters: &Parameters) -> Fault {
        let own = Index::from(self.function.is_method);
        let has_self =
            vm.top() > 0 && parameters.list.first().is_some_and(|this| matches!(rank(vm, this.ty, 1), Ok(Some(_))));
        if self.function.is_method && !has_self {
            return Fault::new(format!("{}: a method needs its object first: call it with a colon", self.name));
        }
        let (required, accepted) = (parameters.required - own, parameters.accepted - own);
        let wanted = match accepted {
            _ if parameters.is_open => format!("at least {required}"),
            _ if required < accepted => format!("{required} to {accepted}"),
            _ => required.to_string(),
        };
        let plural = if wanted == "1" || wanted == "at least 1" { "" } else { "s" };
        Fault::new(format!(
            "{}: expected {wanted} argument{plural} ({}), got {}",
            self.name,
            self.argument_list(vm),
            vm.top() - own
        ))
    }

    /// `int count, const char *name`: the parameters that a script passes.
    pub(super) fn argument_list(&'static self, vm: Vm) -> String {
        let parameters = self.parameters(vm);
        let passed = parameters
            .list
            .iter()
            .skip(self.function.is_method.into())
            .filter(|parameter| parameter.argument.is_some());
        let declared =
            passed.map(|parameter| self.declare(parameter)).chain(parameters.is_open.then(|| "...".to_owned()));
        declared.collect::<Vec<_>>().join(", ")
    }

    pub(super) fn declare(&self, parameter: &Parameter) -> String {
        match self.module {
            Some(module) => {
                module.interface().types.declare(parameter.model.ty, parameter.model.name.as_deref().unwrap_or(""))
            }
            None => parameter.ty.name(),
        }
    }

    /// Says which argument a fault is about.
    #[cold]
    pub fn blame(&self, parameter: &Parameter, fault: Fault) -> Fault {
        let (name, declared) = (self.name, self.declare(parameter));
        match parameter.argument.map(|argument| argument - Index::from(self.function.is_method)) {
            Some(0) => fault.context(format_args!("{name}: bad self")),
            Some(position) => fault.context(format_args!("{name}: bad argument #{position} ({declared})")),
            None if std::ptr::eq(parameter.model, &self.function.result) => {
                fault.context(format_args!("{name}: bad result"))
            }
            None => fault.context(format_args!("{name}: bad output ({declared})")),
        }
    }
}
