//! Types to and from the table in which a module's macros are planned.

use std::cell::{RefCell, RefMut};

use rhost_ffi::macros::Reader;
use rhost_ffi::model::{IntegerKind, Type, TypeId};

use super::{Binding, Face, Integer, Kind, Module, Qualified, Ty};
use crate::runtime::lua::Vm;

impl Module {
    /// Made when a macro is first used.
    pub fn macro_reader(&'static self) -> RefMut<'static, Reader<'static>> {
        self.macros.get_or_init(|| Box::new(RefCell::new(Reader::new(self.interface())))).borrow_mut()
    }
}

impl Vm {
    pub fn import_macro_type(self, module: &'static Module, id: TypeId) -> Qualified {
        if id.index() < module.interface().types.all().len() {
            return self.import_type(module, id);
        }
        let (written, import) = (module.macro_reader().types()[id].clone(), |id| self.import_macro_type(module, id));
        let ty = match written {
            Type::Qualified { inner, is_const, .. } => {
                return Qualified { is_const: is_const || import(inner).is_const, ..import(inner) };
            }
            Type::Array { element, length } => {
                let element = import(element);
                return Qualified { ty: self.array_type(element.ty, length.map(|length| length as usize)), ..element };
            }
            Type::Pointer(target) => self.pointer_type(import(target), Binding::Pointer),
            Type::Function(signature) => {
                let params = signature.params.iter().map(|&param| import(param).ty).collect();
                self.function_type(import(signature.result).ty, params, signature.is_variadic)
            }
            Type::Record(record) => self.import_record(module, record),
            basic => self.basic_type(&basic),
        };
        Qualified { ty, is_const: false }
    }

    /// What the module does not know becomes `void`, which a macro can still pass on.
    pub fn export_macro_type(self, module: &'static Module, Qualified { ty, is_const }: Qualified) -> TypeId {
        let export = |ty, is_const| self.export_macro_type(module, Qualified { ty, is_const });
        let written = match &ty.plain().kind {
            Kind::Integer(integer) => integer_type(integer),
            Kind::Float(kind) => Type::Float(*kind),
            Kind::Pointer(pointer) => Type::Pointer(export(pointer.target, pointer.is_const)),
            Kind::Array(array) => {
                Type::Array { element: export(array.element, false), length: array.length.map(|it| it as u64) }
            }
            Kind::Function(function) => Type::Function(rhost_ffi::model::Signature {
                result: export(function.result, false),
                params: function.params.iter().map(|param| export(param, false)).collect(),
                is_variadic: function.is_variadic,
                ..Default::default()
            }),
            Kind::Record(_) => self.record_in(module, ty).map_or(Type::Void, Type::Record),
            _ => Type::Void,
        };
        let mut reader = module.macro_reader();
        let id = reader.types_mut().intern(written);
        if is_const { reader.types_mut().const_of(id) } else { id }
    }

    /// The module's own record for a type, which may have come from another.
    pub(super) fn record_in(self, module: &'static Module, ty: Ty) -> Option<rhost_ffi::model::RecordId> {
        let (record, interface) = (ty.as_record()?, module.interface());
        let own =
            record.sources().into_iter().find(|source| std::ptr::eq(source.module, module)).map(|source| source.id);
        let named = || interface.types.as_record(*interface.type_names.get(&record.definition().name)?);
        own.or_else(|| named().filter(|&id| std::ptr::eq(self.import_record(module, id), ty)))
    }

    /// The type that a macro of one of the modules stands for.
    pub(super) fn type_of_macro(self, name: &str) -> Option<Qualified> {
        self.types().modules().into_iter().rev().find_map(|module| {
            let source = module.interface().macros.exports.get(name)?;
            let id = module.macro_reader().type_of_macro(&source.name)?;
            Some(self.import_macro_type(module, id))
        })
    }
}

fn integer_type(integer: &Integer) -> Type {
    use IntegerKind::*;
    let [signed, unsigned] = match (integer.face, integer.size) {
        (Face::Boolean, 1) => return Type::Bool,
        (Face::Character, 1) => return Type::Char,
        (_, 1) => [SignedChar, UnsignedChar],
        (_, 2) => [Short, UnsignedShort],
        (_, 4) => [Int, UnsignedInt],
        _ => [Long, UnsignedLong],
    };
    Type::Integer(if integer.is_signed { signed } else { unsigned })
}
