//! What a typedef's name or a directive adds to a type. The result is the same C type, and converts in its own way.

use rhost_ffi::model::{Form, Function, Member, TypeId};

use super::{Binding, CType, Face, FunctionType, Integer, Kind, Module, Pointer, Qualified, Ty};
use crate::runtime::lua::Vm;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Habit {
    Formed(Form),
    Truth { gives_booleans: bool },
    TextUnit,
    Callback { roles: *const Function, unwinds: bool },
}

impl Vm {
    /// `ty` is what the module's `written` is without its typedefs.
    pub(super) fn with_habits(self, module: &'static Module, written: TypeId, ty: Ty) -> Ty {
        let interface = module.interface();
        let typedef = interface.typedef(written).unwrap_or_default();
        match (&ty.kind, typedef.form) {
            (Kind::Integer(integer), Form::Text) => {
                self.variant(ty, Habit::TextUnit, Kind::Integer(Integer { is_text_unit: true, ..*integer }))
            }
            (Kind::Integer(integer @ Integer { face: Face::Number, .. }), form)
                if form == Form::Boolean || interface.is_named_boolean(written) =>
            {
                let face = if form == Form::Boolean { Face::Boolean } else { Face::Number };
                let habit = Habit::Truth { gives_booleans: face == Face::Boolean };
                self.variant(ty, habit, Kind::Integer(Integer { face, is_truth: true, ..*integer }))
            }
            // The header's own `TRUE` is 1.
            (Kind::Integer(integer @ Integer { face: Face::Boolean, .. }), Form::Natural)
                if interface.has_headers && !interface.is_cxx && interface.exports.contains_key("TRUE") =>
            {
                self.variant(
                    ty,
                    Habit::Truth { gives_booleans: true },
                    Kind::Integer(Integer { is_truth: true, ..*integer }),
                )
            }
            (_, form) => match typedef.callback {
                Some(roles) => self.callback_type(ty, Some(interface.function(roles)), false),
                None => self.formed_type(ty, form),
            },
        }
    }

    /// A function type, or a pointer to one, with more said of the Lua functions that stand for it.
    pub fn callback_type(self, ty: Ty, roles: Option<&'static Function>, unwinds: bool) -> Ty {
        match &ty.kind {
            _ if roles.is_none() && !unwinds => ty,
            Kind::Pointer(Pointer { target, is_const, binding, .. }) if target.as_function().is_some() => {
                let target = Qualified { ty: self.callback_type(target, roles, unwinds), is_const: *is_const };
                self.pointer_type(target, *binding)
            }
            Kind::Function(function) => {
                let (roles, unwinds) = (roles.or(function.roles), unwinds || function.unwinds);
                let habit = Habit::Callback { roles: roles.map_or(std::ptr::null(), std::ptr::from_ref), unwinds };
                let described = FunctionType { roles, unwinds, params: function.params.clone(), ..*function };
                self.variant(ty, habit, Kind::Function(described))
            }
            _ => ty,
        }
    }

    /// A `va_list` travels by address.
    pub fn parameter_type(self, ty: Ty) -> Ty {
        if ty.is_list_itself() { self.pointer_type(Qualified { ty, is_const: false }, Binding::Reference) } else { ty }
    }
}

impl CType {
    fn is_list_itself(&self) -> bool {
        matches!(self.kind, Kind::Unsupported(_)) && self.spelling.0 == "__builtin_va_list"
    }

    /// Whether this is the [`parameter_type`](Vm::parameter_type) of a `va_list`.
    pub fn is_va_list(&self) -> bool {
        self.as_pointer().is_some_and(|pointer| pointer.is_reference() && pointer.target.is_list_itself())
    }
}

impl Module {
    /// Whether any callback of its own `unwinds`.
    pub fn has_unwinders(&self) -> bool {
        *self.has_unwinders.get_or_init(|| {
            let interface = self.interface();
            let mut members = interface.classes.values().flat_map(|class| &class.members);
            interface.functions.iter().flat_map(|function| &function.params).any(|param| param.unwinds)
                || members.any(|(_, member)| matches!(member, Member::Field(field) if field.unwinds))
        })
    }

    /// Whether a script could come by a `va_list` here.
    pub fn gives_va_lists(&'static self, vm: Vm) -> bool {
        let types = &self.interface().types;
        let has_list = |target: TypeId| match types.resolve(target) {
            rhost_ffi::model::Type::Function(signature) => {
                signature.params.iter().any(|it| self.ctype(vm, *it).is_list_itself())
            }
            _ => false,
        };
        types.all().iter().any(|ty| matches!(ty, rhost_ffi::model::Type::Pointer(target) if has_list(*target)))
    }
}
