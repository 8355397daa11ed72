//! The second layer: C types as the runtime uses them, and the modules and memory that they describe.
//!
//! A type is made once, lives in the arena, and is compared by address. Records of one name are one type in every
//! module, so binding a module may teach a type more. [`Registry::generation`] tells the layers above when.

mod compatibility;
mod deferred;
mod fields;
mod habits;
mod indirection;
mod macro_types;
mod memory;
mod module;
mod record;
mod registry;
mod vocabulary;

use std::cell::{Cell, OnceCell};

use rhost_ffi::call::Shape;
use rhost_ffi::model::{Enum, FloatKind, Layout, Standard};

pub(crate) use compatibility::{distance, downcast, is_same, steps_to_start, upcast};
pub(crate) use fields::{Count, Counted, Field};
pub(crate) use memory::{Memory, is_charged, is_sanitized, no_memory, total_size};
pub(crate) use module::{Module, Pieces};
pub(crate) use record::{Container, RecordType, Source};
pub(crate) use registry::{ByType, Qualified, Registry};
pub(crate) use vocabulary::{Collection, Tuple, Variant, Vocabulary};

use super::lua::{Base, Fault, Layer, Result, Vm};

#[repr(C)]
pub(crate) struct TypeLayer {
    below: Base,
    registry: Registry,
}

// SAFETY: it is `repr(C)`, and starts with the layer beneath.
unsafe impl Layer for TypeLayer {}

impl TypeLayer {
    pub fn new(below: Base) -> TypeLayer {
        TypeLayer { below, registry: Registry::default() }
    }
}

impl Vm {
    #[inline(always)]
    pub fn types(self) -> &'static Registry {
        &self.runtime.layer::<TypeLayer>().registry
    }
}

pub(crate) type Ty = &'static CType;

pub(crate) struct CType {
    pub kind: Kind,
    /// Counts the types from 0, for the tables that other layers keep about them.
    pub number: usize,
    /// The spelling, split where a declarator would go.
    spelling: (String, String),
    /// A record's may arrive later, from another module or from the helper.
    layout: Cell<Option<Layout>>,
    /// This type without its [`Form`](rhost_ffi::model::Form), if it has one.
    plain: Option<Ty>,
    shape: OnceCell<std::result::Result<Shape, String>>,
}

pub(crate) enum Kind {
    Void,
    /// Also `bool`, `char` and enums.
    Integer(Integer),
    Int128 {
        is_signed: bool,
    },
    Float(FloatKind),
    Complex(FloatKind),
    /// Also references.
    Pointer(Pointer),
    Array(Array),
    Record(RecordType),
    Function(FunctionType),
    /// A value that a script can hold and pass on, but not look into: a pointer to a member.
    Sealed,
    /// With the reason.
    Unsupported(String),
}

#[derive(Clone, Copy)]
pub(crate) struct Integer {
    pub size: u8,
    pub is_signed: bool,
    /// The range as Lua integers: 64-bit unsigned types take them all.
    pub min: i64,
    pub max: i64,
    pub face: Face,
    pub is_wide_char: bool,
    /// It takes both integers and booleans, as a `gboolean` does.
    pub is_truth: bool,
    /// Pointers to it are strings, as to a `char`.
    pub is_text_unit: bool,
    pub enumeration: Option<&'static Enum>,
}

/// The Lua type of an integer.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Face {
    Number,
    Boolean,
    Character,
}

#[derive(Clone, Copy)]
pub(crate) struct Pointer {
    pub target: Ty,
    pub is_const: bool,
    pub binding: Binding,
    pub text: Option<Text>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Binding {
    Pointer,
    Reference,
    RvalueReference,
}

#[derive(Clone, Copy)]
pub(crate) struct Array {
    pub element: Ty,
    /// Absent for a flexible member, and for `extern T name[]`.
    pub length: Option<usize>,
    pub text: Option<Text>,
}

/// How a pointer or array that Lua sees as a string is encoded.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Text {
    Bytes,
    /// `wchar_t`, as UTF-8.
    Wide,
}

pub(crate) struct FunctionType {
    pub result: Ty,
    pub params: Vec<Ty>,
    pub is_variadic: bool,
    /// What `%param` has said of its typedef.
    pub roles: Option<&'static rhost_ffi::model::Function>,
    /// A Lua error in such a callback leaves the library.
    pub unwinds: bool,
}

impl CType {
    pub fn name(&self) -> String {
        format!("{}{}", self.spelling.0, self.spelling.1)
    }

    /// The name of an array of this type.
    pub fn spell_array(&self, count: usize) -> String {
        let (before, after) = self.wrap("", &format!("[{count}]"));
        format!("{before}{after}")
    }

    /// The spelling of a type derived from this one by a prefix or a suffix.
    fn wrap(&self, declarator: &str, suffix: &str) -> (String, String) {
        let (before, after) = &self.spelling;
        let is_prefix = declarator.starts_with(['*', '&']);
        let gap = if is_prefix && !before.ends_with('*') { " " } else { "" };
        if is_prefix && after.starts_with(['[', '(']) {
            (format!("{before}{gap}({declarator}"), format!("){after}"))
        } else {
            (format!("{before}{gap}{declarator}"), format!("{suffix}{after}"))
        }
    }

    #[inline]
    pub fn known_layout(&self) -> Option<Layout> {
        self.layout.get()
    }

    /// Zero if it is unknown.
    #[inline]
    pub fn size(&self) -> usize {
        self.layout.get().map_or(0, |layout| layout.size as usize)
    }

    /// May have the helper measure a C++ class.
    #[inline]
    pub fn layout(&'static self, vm: Vm) -> Result<Layout> {
        self.layout.get().map_or_else(|| self.find_layout(vm), Ok)
    }

    #[cold]
    fn find_layout(&'static self, vm: Vm) -> Result<Layout> {
        let found = match &self.kind {
            Kind::Record(record) => record.measure(vm),
            Kind::Unsupported(reason) => Err(reason.clone()),
            _ => Err("it is incomplete".to_owned()),
        };
        let layout = found.map_err(|reason| Fault::new(format!("the size of {} is unknown: {reason}", self.name())))?;
        self.layout.set(Some(layout));
        Ok(layout)
    }

    /// How a value is passed, or why it cannot be.
    pub fn shape(&self) -> std::result::Result<Shape, String> {
        match &self.kind {
            Kind::Record(record) => record.shape(),
            _ => self.shape.get().cloned().unwrap_or_else(|| Err(format!("{} cannot be passed by value", self.name()))),
        }
    }

    #[inline]
    pub fn plain(&'static self) -> Ty {
        self.plain.unwrap_or(self)
    }

    pub fn is_void(&self) -> bool {
        matches!(self.kind, Kind::Void)
    }

    /// One of the three `char` types.
    pub fn is_byte(&'static self) -> bool {
        matches!(
            self.plain().kind,
            Kind::Integer(Integer { size: 1, face: Face::Number | Face::Character, enumeration: None, .. })
        )
    }

    #[inline]
    pub fn as_record(&self) -> Option<&RecordType> {
        if let Kind::Record(record) = &self.kind { Some(record) } else { None }
    }

    #[inline]
    pub fn as_pointer(&self) -> Option<&Pointer> {
        if let Kind::Pointer(pointer) = &self.kind { Some(pointer) } else { None }
    }

    pub fn as_integer(&self) -> Option<&Integer> {
        if let Kind::Integer(integer) = &self.kind { Some(integer) } else { None }
    }

    /// The encoding of a pointer or array that Lua sees as a string.
    pub fn as_text(&self) -> Option<Text> {
        if let Kind::Pointer(Pointer { text, .. }) | Kind::Array(Array { text, .. }) = self.kind { text } else { None }
    }

    pub fn as_function(&self) -> Option<&FunctionType> {
        if let Kind::Function(function) = &self.kind { Some(function) } else { None }
    }

    /// Which standard library type this is, if any.
    #[inline]
    pub fn container(&self, vm: Vm) -> Option<Container> {
        self.as_record()?.container(vm)
    }

    /// Whether Lua can see a pointer anywhere inside a value.
    pub fn has_pointers(&self, vm: Vm) -> bool {
        match &self.kind {
            Kind::Pointer(_) => true,
            Kind::Array(array) => array.element.has_pointers(vm),
            Kind::Record(record) => record.has_pointers(vm),
            _ => false,
        }
    }

    /// Whether a value travels as the address of a temporary.
    pub fn is_passed_by_address(&self) -> bool {
        self.as_record().is_some_and(|record| record.definition().passed_by_address)
    }

    pub fn is_string_class(&self) -> bool {
        matches!(
            self.as_record().and_then(|record| record.definition().standard),
            Some(Standard::String | Standard::StringView)
        )
    }
}

impl Integer {
    pub fn new(size: u8, is_signed: bool) -> Integer {
        let (min, max) = Integer::range(8 * u32::from(size), is_signed);
        Integer {
            size,
            is_signed,
            min,
            max,
            face: Face::Number,
            is_wide_char: false,
            is_truth: false,
            is_text_unit: false,
            enumeration: None,
        }
    }

    /// The same type as a bit-field.
    pub fn narrowed(self, width: u8) -> Integer {
        let (min, max) = Integer::range(u32::from(width).min(8 * u32::from(self.size)), self.is_signed);
        Integer { min: min.max(self.min), max: max.min(self.max), ..self }
    }

    fn range(bits: u32, is_signed: bool) -> (i64, i64) {
        match bits {
            0 => (0, 0),
            64.. => (i64::MIN, i64::MAX),
            _ if is_signed => (-1 << (bits - 1), (1 << (bits - 1)) - 1),
            _ => (0, (u64::MAX >> (64 - bits)) as i64),
        }
    }
}

impl Pointer {
    pub fn to(target: Ty) -> Pointer {
        Pointer { target, is_const: false, binding: Binding::Pointer, text: None }
    }

    pub fn is_reference(&self) -> bool {
        self.binding != Binding::Pointer
    }

    /// A reference that a temporary can bind to, so that Lua sees it as the value itself.
    pub fn is_value_reference(&self) -> bool {
        self.binding == Binding::RvalueReference || self.binding == Binding::Reference && self.is_const
    }

    pub fn name(&self) -> String {
        let (before, after) = self.spelling();
        format!("{before}{after}")
    }

    fn spelling(&self) -> (String, String) {
        let operator = match self.binding {
            Binding::Pointer => "*",
            Binding::Reference => "&",
            Binding::RvalueReference => "&&",
        };
        match (self.is_const, self.target.wrap(operator, "")) {
            (false, spelling) => spelling,
            (true, _) if self.target.as_pointer().is_some() => self.target.wrap(&format!("const {operator}"), ""),
            (true, (before, after)) => (format!("const {before}"), after),
        }
    }
}

impl Text {
    pub fn stride(self) -> usize {
        if self == Text::Wide { size_of::<u32>() } else { 1 }
    }
}
