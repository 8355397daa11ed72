//! Makes each runtime type once, from an interface's types or from a name that a script gives.

use std::cell::{Cell, OnceCell, RefCell};
use std::ffi::c_char;

use rhost_ffi::call::Shape;
use rhost_ffi::model::{self, FloatKind, Form, IntegerKind, Layout, RecordId, Type, TypeId, TypeSpec, Types};
use rustc_hash::FxHashMap;

use super::habits::Habit;
use super::{Array, Binding, CType, Face, FunctionType, Integer, Kind, Module, Pointer, RecordType, Source, Text, Ty};
use crate::runtime::lua::Vm;
use crate::runtime::lua::{Fault, Result, suggestion};

/// Typedefs can nest types without limit; deeper ones are unsupported.
const MAX_DEPTH: usize = 100;
/// A longer spelling is elided: function types can double theirs with each typedef.
const LONGEST_PARAMETER_LIST: usize = 400;

#[derive(Clone, Copy)]
pub(crate) struct Qualified {
    pub ty: Ty,
    pub is_const: bool,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Basic(Type),
    Named(String),
    Enum(String, Vec<(String, i64)>),
    Pointer(*const CType, bool, Binding),
    Array(*const CType, Option<usize>),
    Function(Vec<*const CType>, bool),
    Variant(*const CType, Habit),
}

#[derive(Default)]
pub(crate) struct Registry {
    interned: RefCell<FxHashMap<Key, Ty>>,
    records: RefCell<FxHashMap<&'static str, Vec<Ty>>>,
    /// What scripts have called types.
    by_text: RefCell<FxHashMap<String, Qualified>>,
    modules: RefCell<Vec<&'static Module>>,
    count: Cell<usize>,
    generation: Cell<u32>,
}

impl Registry {
    /// Those that share their types, oldest first.
    pub fn modules(&self) -> Vec<&'static Module> {
        self.modules.borrow().clone()
    }

    /// Changes whenever a record that is in use gains a definition. What was worked out from records is then stale.
    #[inline(always)]
    pub fn generation(&self) -> u32 {
        self.generation.get()
    }

    pub fn note_change(&self) {
        self.generation.set(self.generation() + 1);
    }
}

/// Something that a layer has worked out about types, and forgets when they change.
pub(crate) struct ByType<T>(RefCell<Vec<Option<(u32, T)>>>);

impl<T> Default for ByType<T> {
    fn default() -> Self {
        ByType(RefCell::default())
    }
}

impl<T: Copy> ByType<T> {
    #[inline(always)]
    pub fn get(&self, vm: Vm, ty: Ty) -> Option<T> {
        let (generation, value) = (*self.0.borrow().get(ty.number)?)?;
        (generation == vm.types().generation()).then_some(value)
    }

    pub fn set(&self, vm: Vm, ty: Ty, value: T) -> T {
        let mut values = self.0.borrow_mut();
        let length = values.len().max(ty.number + 1);
        values.resize(length, None);
        values[ty.number] = Some((vm.types().generation(), value));
        value
    }
}

fn ctype(kind: Kind, name: &str, layout: Option<Layout>) -> CType {
    CType {
        kind,
        number: 0,
        spelling: (name.to_owned(), String::new()),
        layout: Cell::new(layout),
        plain: None,
        shape: OnceCell::new(),
    }
}

/// A type that an interface describes fully.
fn described(kind: Kind, types: &Types, id: TypeId) -> CType {
    CType { shape: Shape::of(types, id).into(), ..ctype(kind, &types.spell(id), types.layout(id)) }
}

fn integer(kind: IntegerKind) -> Kind {
    match kind.size() {
        16 => Kind::Int128 { is_signed: kind.is_signed() },
        size => Kind::Integer(Integer {
            is_wide_char: kind == IntegerKind::WideChar,
            ..Integer::new(size as u8, kind.is_signed())
        }),
    }
}

fn natural_text(element: Ty) -> Option<Text> {
    if element.as_integer()?.is_text_unit {
        return Some(Text::Bytes);
    }
    match element.plain().as_integer()? {
        Integer { face: Face::Character, .. } => Some(Text::Bytes),
        Integer { is_wide_char: true, .. } => Some(Text::Wide),
        _ => None,
    }
}

impl Vm {
    fn intern(self, key: Key, make: impl FnOnce() -> CType) -> Ty {
        self.types().interned.borrow_mut().entry(key).or_insert_with(|| self.keep_type(make()))
    }

    fn keep_type(self, ty: CType) -> Ty {
        let count = &self.types().count;
        self.runtime.keep(CType { number: count.replace(count.get() + 1), ..ty })
    }

    /// The runtime's version of a type that refers to no other.
    pub fn basic_type(self, basic: &Type) -> Ty {
        self.intern(Key::Basic(basic.clone()), || {
            let kind = match *basic {
                Type::Bool => Kind::Integer(Integer { max: 1, face: Face::Boolean, ..Integer::new(1, false) }),
                Type::Char => Kind::Integer(Integer { face: Face::Character, ..Integer::new(1, c_char::MIN != 0) }),
                Type::Integer(kind) => integer(kind),
                Type::Float(kind) | Type::Complex(kind) if !is_convertible(kind) => {
                    Kind::Unsupported(format!("rhost cannot convert {} on this platform", kind.name()))
                }
                Type::Float(kind) => Kind::Float(kind),
                Type::Complex(kind) => Kind::Complex(kind),
                _ => Kind::Void,
            };
            let mut types = Types::default();
            let id = types.intern(basic.clone());
            described(kind, &types, id)
        })
    }

    pub fn pointer_type(self, target: Qualified, binding: Binding) -> Ty {
        let Qualified { ty: target, is_const } = target;
        self.intern(Key::Pointer(target, is_const, binding), || {
            let text = natural_text(target).filter(|_| binding == Binding::Pointer);
            let pointer = Pointer { target, is_const, binding, text };
            let base = ctype(Kind::Pointer(pointer), "", Some(Layout::POINTER));
            CType { spelling: pointer.spelling(), shape: Ok(Shape::POINTER).into(), ..base }
        })
    }

    pub fn array_type(self, element: Ty, length: Option<usize>) -> Ty {
        self.intern(Key::Array(element, length), || {
            let layout = element.known_layout().zip(length).and_then(|(layout, length)| {
                Some(Layout { size: super::total_size(layout, length).ok()? as u64, ..layout })
            });
            let suffix = length.map_or("[]".to_owned(), |length| format!("[{length}]"));
            let kind = Kind::Array(Array { element, length, text: natural_text(element) });
            CType { spelling: element.wrap("", &suffix), ..ctype(kind, "", layout) }
        })
    }

    pub fn function_type(self, result: Ty, params: Vec<Ty>, is_variadic: bool) -> Ty {
        let params: Vec<Ty> = params.into_iter().map(|param| self.parameter_type(param)).collect();
        let identities = params.iter().chain([&result]).map(|ty| std::ptr::from_ref(*ty)).collect();
        self.intern(Key::Function(identities, is_variadic), || {
            let names: Vec<String> =
                params.iter().map(|ty| ty.name()).chain(is_variadic.then(|| "...".into())).collect();
            let list = Some(names.join(", ")).filter(|list| list.len() <= LONGEST_PARAMETER_LIST);
            let spelling = result.wrap("", &format!("({})", list.as_deref().unwrap_or("?")));
            let function = FunctionType { result, params, is_variadic, roles: None, unwinds: false };
            CType { spelling, ..ctype(Kind::Function(function), "", None) }
        })
    }

    /// `ty` as Lua sees it in this form.
    pub fn formed_type(self, ty: Ty, form: Form) -> Ty {
        let text = |element: Ty| natural_text(element).or(Some(Text::Bytes)).filter(|_| form == Form::Text);
        let kind = match (&ty.kind, form) {
            (_, Form::Natural) => return ty,
            (Kind::Integer(integer), Form::Boolean) => Kind::Integer(Integer { face: Face::Boolean, ..*integer }),
            (Kind::Integer(integer), Form::Number) => Kind::Integer(Integer { face: Face::Number, ..*integer }),
            (Kind::Integer(integer), Form::Character) => Kind::Integer(Integer { face: Face::Character, ..*integer }),
            (Kind::Pointer(pointer), _) if pointer.is_reference() => {
                Kind::Pointer(Pointer { target: self.formed_type(pointer.target, form), ..*pointer })
            }
            (Kind::Pointer(pointer), Form::Text | Form::Handle) => {
                Kind::Pointer(Pointer { text: text(pointer.target), ..*pointer })
            }
            (Kind::Array(array), Form::Text | Form::Handle) => {
                Kind::Array(Array { text: text(array.element), ..*array })
            }
            _ => return ty,
        };
        self.variant(ty, Habit::Formed(form), kind)
    }

    /// The same C type, which converts as `kind` says.
    pub(super) fn variant(self, ty: Ty, habit: Habit, kind: Kind) -> Ty {
        self.intern(Key::Variant(ty, habit), || CType {
            kind,
            number: 0,
            spelling: ty.spelling.clone(),
            layout: ty.layout.clone(),
            plain: Some(ty.plain()),
            shape: ty.shape.clone(),
        })
    }

    pub fn import_type(self, module: &'static Module, id: TypeId) -> Qualified {
        self.import_nested(module, id, 0)
    }

    fn import_nested(self, module: &'static Module, id: TypeId, depth: usize) -> Qualified {
        let types = &module.interface().types;
        let (is_const, written, id) = (types.is_const(id), id, types.strip(id));
        let as_written = |ty| Qualified {
            ty: if written == id && types[id] != Type::Bool { ty } else { self.with_habits(module, written, ty) },
            is_const,
        };
        let cached = module.imported_types.borrow().get(&id).copied();
        if let Some(ty) = cached {
            return as_written(ty);
        }
        let inner = |id: &TypeId| self.import_nested(module, *id, depth + 1);
        let named = |kind: Kind| self.intern(Key::Named(types.spell(id)), || described(kind, types, id));
        let ty = match &types[id] {
            _ if depth > MAX_DEPTH => {
                let kind = Kind::Unsupported(format!("it is nested more than {MAX_DEPTH} deep"));
                self.intern(Key::Named(String::new()), || ctype(kind, "a deeply nested type", None))
            }
            Type::Pointer(target) => self.pointer_type(inner(target), Binding::Pointer),
            Type::Reference(target) => self.pointer_type(inner(target), Binding::Reference),
            Type::RvalueReference(target) => self.pointer_type(inner(target), Binding::RvalueReference),
            Type::NullPointer => self.pointer_type(inner(&TypeId::VOID), Binding::Pointer),
            Type::Array { element, length } => self.array_type(inner(element).ty, length.map(|length| length as usize)),
            Type::Function(signature) => {
                let params = signature.params.iter().map(|param| inner(param).ty).collect();
                self.function_type(inner(&signature.result).ty, params, signature.is_variadic)
            }
            Type::Record(record) => self.import_record(module, *record),
            Type::Enum(definition) => self.import_enum(types, id, &types[*definition]),
            Type::MemberPointer { .. } => named(Kind::Sealed),
            Type::Unsupported { reason, .. } => named(Kind::Unsupported(reason.clone())),
            basic => self.basic_type(basic),
        };
        module.imported_types.borrow_mut().insert(id, ty);
        as_written(ty)
    }

    fn import_enum(self, types: &Types, id: TypeId, definition: &'static model::Enum) -> Ty {
        let name = format!("{} : {}", definition.name, definition.underlying.name());
        self.intern(Key::Enum(name, definition.enumerators.clone()), || match integer(definition.underlying) {
            Kind::Integer(plain) => {
                described(Kind::Integer(Integer { enumeration: Some(definition), ..plain }), types, id)
            }
            wide => described(wide, types, id),
        })
    }

    /// Records of one name are one type, unless their definitions differ.
    pub fn import_record(self, module: &'static Module, id: RecordId) -> Ty {
        let source = Source { module, id };
        let name = source.record().name.as_str();
        let mut records = self.types().records.borrow_mut();
        let namesakes = records.entry(name).or_default();
        let known = |test: fn(&RecordType, Source) -> bool| {
            namesakes.iter().copied().find(|ty| ty.as_record().is_some_and(|record| test(record, source)))
        };
        if let Some(ty) = known(RecordType::has_source).or_else(|| known(RecordType::agrees_with)) {
            RecordType::add_source(self, ty, source);
            return ty;
        }
        let spelling = if name.is_empty() { "anonymous struct" } else { name };
        let ty = self.keep_type(ctype(Kind::Record(RecordType::new(source)), spelling, source.record().layout));
        namesakes.push(ty);
        for other in self.types().modules() {
            RecordType::learn_from(self, ty, other);
        }
        ty
    }

    /// Lets a new module complete the records that are already in use.
    pub fn share_types_with(self, module: &'static Module) {
        self.types().by_text.borrow_mut().clear();
        for ty in self.types().records.borrow().values().flatten() {
            RecordType::learn_from(self, ty, module);
        }
        self.types().modules.borrow_mut().push(module);
    }

    /// The type that a script means by `text`.
    pub fn type_named(self, text: &str) -> Result<Qualified> {
        let cached = self.types().by_text.borrow().get(text).copied();
        if let Some(found) = cached {
            return Ok(found);
        }
        let spec =
            rhost_ffi::semantics::type_spec(text).map_err(|error| format!("{text:?} is not a C type: {error}"))?;
        // Types last as long as the state, so they are paid for before they are made, and for good.
        let (cost, count) = (cost_of(&spec, text.len()), self.types().count.get());
        self.charge(cost)?;
        let refund = |_: &Fault| _ = (self.types().count.get() == count).then(|| self.refund(cost));
        let found = self.resolve_spec(&spec).inspect_err(refund)?;
        self.types().by_text.borrow_mut().insert(text.to_owned(), found);
        Ok(found)
    }

    fn resolve_spec(self, spec: &TypeSpec) -> Result<Qualified> {
        let ty = match spec {
            TypeSpec::Basic(basic) => self.basic_type(basic),
            TypeSpec::Named(name) => return self.look_up_type(name),
            TypeSpec::Const(inner) => return Ok(Qualified { is_const: true, ..self.resolve_spec(inner)? }),
            TypeSpec::Pointer(target) => self.pointer_type(self.resolve_spec(target)?, Binding::Pointer),
            TypeSpec::Array(element, length) => {
                let element = self.resolve_spec(element)?;
                // No size would bound the number of its elements, which many operations visit.
                if matches!(element.ty.kind, Kind::Array(inner) if inner.length == Some(0) || inner.element.size() == 0)
                {
                    return Err(format!("an array of {} would hold nothing", element.ty.name()).into());
                }
                return Ok(Qualified {
                    ty: self.array_type(element.ty, length.map(|length| length as usize)),
                    ..element
                });
            }
            TypeSpec::Function { result, params, is_variadic } => {
                let params = params.iter().map(|param| Ok(self.resolve_spec(param)?.ty)).collect::<Result<_>>()?;
                self.function_type(self.resolve_spec(result)?.ty, params, *is_variadic)
            }
        };
        Ok(Qualified { ty, is_const: false })
    }

    /// The newest module that knows the name decides, as a script has most likely just bound it.
    fn look_up_type(self, name: &str) -> Result<Qualified> {
        let modules = self.types().modules();
        let found = modules.iter().rev().find_map(|module| Some((*module, *module.interface().type_names.get(name)?)));
        let is_cxx = |module: &&&Module| module.interface().is_cxx && module.interface().helper.is_some();
        let may_be_instance = |module: &&&Module| {
            let mut inner = module.interface().type_names.keys().filter_map(|known| known.rsplit_once("::"));
            name.contains(['<', ':']) || inner.any(|(_, own)| own == name)
        };
        let mut readers = modules.iter().rev().filter(is_cxx).filter(may_be_instance);
        let read = || readers.find_map(|module| module.pieces.type_named(self, module, name).ok());
        found
            .map(|(module, id)| self.import_type(module, id))
            .or_else(|| self.type_of_macro(name))
            .or_else(read)
            .ok_or_else(|| {
                let names = modules.iter().flat_map(|module| module.interface().type_names.keys());
                let basic = ["void", "bool", "char", "short", "int", "long", "unsigned", "float", "double", "size_t"];
                let hint = suggestion(name, names.map(String::as_str).chain(basic));
                Fault::new(format!("no module has a type '{name}'{hint}"))
            })
    }
}

/// About how many bytes the types of a name take, with their spellings and what the layers above work out for them.
fn cost_of(spec: &TypeSpec, name_length: usize) -> usize {
    let inner = |spec| cost_of(spec, name_length);
    let each = 256 + 2 * name_length;
    each + match spec {
        TypeSpec::Basic(_) | TypeSpec::Named(_) => 0,
        TypeSpec::Const(part) | TypeSpec::Pointer(part) | TypeSpec::Array(part, _) => inner(part),
        TypeSpec::Function { result, params, .. } => 2048 + inner(result) + params.iter().map(inner).sum::<usize>(),
    }
}

fn is_convertible(kind: FloatKind) -> bool {
    match kind {
        FloatKind::Float | FloatKind::Double => true,
        FloatKind::LongDouble => rhost_ffi::call::IS_SYSV,
        FloatKind::Half | FloatKind::Quad => false,
    }
}
