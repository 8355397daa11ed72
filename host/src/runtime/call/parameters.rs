//! A function's parameters with their runtime types, and which Lua argument each takes.

use std::cell::Cell;

use rhost_ffi::model::{
    Capacity, DefaultValue, FloatKind, Function, IntegerKind, Param, Role, Transfer, Type, Value as Constant,
};

use super::Callable;
use crate::runtime::convert::{IntegerBits, Scratch, rank};
use crate::runtime::fault::{Fault, Result};
use crate::runtime::lua::{Index, Value};
use crate::runtime::object::Disposal;
use crate::runtime::state::Vm;
use crate::runtime::types::{Face, Kind, Ty};

pub(crate) struct Parameter {
    pub model: &'static Param,
    pub ty: Ty,
    /// What a cell or array holds; else the parameter's own type.
    pub element: Ty,
    /// The stack index of its first Lua argument.
    pub argument: Option<Index>,
    /// C keeps or takes the argument, so a string or table must become an object first.
    pub is_lasting: bool,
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
}

impl Parameter {
    fn new(vm: Vm, model: &'static Param, ty: Ty, is_result: bool) -> Parameter {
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
            || matches!(model.transfer, Transfer::Consumed | Transfer::Disowned | Transfer::Moved);
        let ty = if model.role == Role::Value { element } else { ty };
        Parameter { model, ty, element, argument: None, is_lasting, disposal: Cell::new(None) }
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
            DefaultValue::Constant(Constant::Integer(integer)) => Value::integer(*integer),
            DefaultValue::Constant(Constant::Bool(flag)) => Value::integer(i64::from(*flag)),
            DefaultValue::Constant(Constant::Float(float)) => Value::float(*float),
            DefaultValue::Constant(Constant::Bytes(bytes)) => match (&ty.kind, &bytes[..]) {
                (Kind::Integer(_) | Kind::Float(_), [byte]) => Value::integer(i64::from(*byte as std::ffi::c_char)),
                _ => return vm.push_bytes(bytes),
            },
            DefaultValue::Constant(constant @ Constant::Pointer { .. }) => {
                return self.push_pointer_default(vm, constant);
            }
            DefaultValue::Constant(Constant::Null) | DefaultValue::Empty => Value::integer(0),
        };
        let whole = number.as_integer().unwrap_or_else(|| number.as_float().unwrap_or(0.0) as i64);
        match &ty.kind {
            Kind::Integer(integer) if integer.face == Face::Boolean => {
                vm.push(Value::boolean(number.as_number() != Some(0.0)))
            }
            Kind::Integer(integer) => {
                integer.push(vm, IntegerBits::of(integer).extend(whole as u64)).map(|()| vm.top())
            }
            Kind::Record(_) if ty.is_string_class() => vm.push_str(""),
            Kind::Record(_) if ty.container(vm).is_some_and(|container| container.is_smart_pointer()) => {
                vm.push(Value::NIL)
            }
            Kind::Record(_) if *default == DefaultValue::Empty => {
                Scratch::lasting(vm).push_value(ty, None).map(|_| vm.top())
            }
            Kind::Pointer(_) | Kind::Sealed => vm.push(Value::NIL),
            _ => vm.push(number),
        }
    }

    fn push_pointer_default(&self, vm: Vm, constant: &Constant) -> Result<Index> {
        match (constant, self.element.as_pointer()) {
            (Constant::Pointer { address, .. }, Some(pointer)) => {
                vm.push_address(pointer, *address as usize).map(|()| vm.top())
            }
            _ => vm.push(Value::NIL),
        }
    }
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
            if model.inputs() > 0 {
                parameter.argument = Some(accepted + 1);
                accepted = accepted.saturating_add(model.inputs().min(1 << 16) as Index);
                required = if parameter.is_optional() { required } else { accepted };
            }
            list.push(parameter);
        }
        Parameters {
            has_transfers: list.iter().any(|parameter| parameter.is_lasting),
            has_arrays: function.params.iter().any(|param| matches!(param.role, Role::Array(_))),
            result: Parameter::new(vm, &function.result, result, true),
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
                vm.push(Value::NIL)?;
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
        let (name, declared) = (&self.name, self.declare(parameter));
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
