//! What Lua sees of a record, and how its objects begin and end.

use serde::{Deserialize, Serialize};

use super::{
    Address, Bits, Conversion, Form, FunctionId, Namespace, Place, Property, Range, RecordId, TypeId, Vocabulary,
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Class {
    /// The Lua name.
    pub name: String,
    pub place: Place,
    pub doc: Option<String>,
    /// Known only through `%import`: a module that defines the class itself takes precedence.
    pub is_imported: bool,
    /// This class's own members, in declaration order, anonymous structs and unions flattened. Inherited ones are
    /// found through the bases. Operators have SWIG's names (`__add`, `__eq`, `__call`, `__tostring`, `__getitem`,
    /// `__setitem`), and members that are not found are looked for in what `__deref__` (`operator->`) returns.
    /// In a header, an operator that Lua lacks has its C++ name (`operator=`), and `operator[]` gives the element's address.
    pub members: Vec<(String, Member)>,
    /// Static members, enumerators and nested classes. An object has these too.
    pub statics: Namespace,
    /// Overloads with a [`Role::Construct`](super::Role::Construct) parameter or an owned result.
    pub constructors: Vec<FunctionId>,
    /// The class may also be called with nothing, another object or a table, which uses its `lifecycle`.
    pub has_implicit_constructors: bool,
    /// Why there is no constructor: abstract, private, `%nodefaultctor`.
    pub no_constructor_reason: Option<String>,
    pub lifecycle: Lifecycle,
    /// What a [`Special::Memberwise`] construction stores once the bases and fields are constructed.
    pub initial_values: Vec<InitialValue>,
    /// A member whose initializer is no constant, so that only compiled code can construct the class.
    pub compiled_initializer: Option<String>,
    /// The class stands for a block of these (`%array_class`, `%pointer_class`), and converts to a pointer to one.
    pub element: Option<TypeId>,
    /// The interface gives its body. Otherwise it is opaque to Lua, whatever the headers say of it.
    pub is_defined: bool,
    /// `%types`: pointers to this class are accepted, unchanged, as pointers to these.
    pub converts_to: Vec<TypeId>,
    /// For a record with no layout: a `size_t[2]` that holds its size and alignment.
    pub measure: Option<Address>,
    /// For each base with no known offset, and each `%types` conversion that has code: a `Base *f(Derived *)`.
    pub upcasts: Vec<(RecordId, Address)>,
    /// Present for a director, and for a dynamic class that is constructed or copied memberwise.
    pub vtables: Option<Box<Vtables>>,
    /// Lua may override its virtual methods.
    pub is_director: bool,
    /// An instance of a class template whose members are read from the header when a script first asks for one.
    pub is_deferred: bool,
    /// It may have members that rhost could not read, so the compiler is asked about any name that is not found.
    pub is_open: bool,
    /// Any object that Lua made can be given overrides, and is an ordinary one until then. It implies `is_director`.
    pub is_directed_on_request: bool,
    /// Constructors of one argument that C++ would call unasked. Each makes this class or one derived from it.
    pub converters: Vec<FunctionId>,
    /// Its own conversion operators.
    pub conversions: Vec<Conversion>,
    /// The overloads of `operator<<` that take a `std::ostream` and this class.
    pub printers: Vec<FunctionId>,
    pub range: Option<Range>,
    pub vocabulary: Option<Vocabulary>,
    /// What `typeid(T).name()` gives.
    pub typeid_name: Option<String>,
    /// A table for each of its enums. `statics` comes first.
    pub enums: Namespace,
    /// `%shared_ptr`: the template that SWIG would hold its objects in.
    pub holder: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Member {
    Field(VisibleField),
    /// Overloads, each with the object as its first parameter. An operator from outside the class is no method, and may
    /// have the object second.
    Methods(Vec<FunctionId>),
    /// Its functions take the object first.
    Property(Property),
    Unavailable(String),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct VisibleField {
    pub ty: TypeId,
    pub offset: u64,
    pub bits: Option<Bits>,
    /// `%immutable`. A const type is read-only by itself.
    pub is_immutable: bool,
    pub form: Form,
    pub doc: Option<String>,
    /// `%field`: it points to an array, or is an array whose declared length means nothing.
    pub array: Option<FieldArray>,
    /// `%field`: as [`Param::unwinds`](super::Param::unwinds).
    pub unwinds: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FieldArray {
    pub length: FieldLength,
    /// A Lua string, not a handle.
    pub is_bytes: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum FieldLength {
    /// Up to the first zero element.
    #[default]
    Terminator,
    Constant(u64),
    /// The value of an integer field of the same record.
    Field {
        ty: TypeId,
        offset: u64,
        bits: Option<Bits>,
    },
}

/// From a default member initializer.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct InitialValue {
    pub offset: u64,
    /// The bits to set there, which leaves a neighbouring bit-field as it is.
    #[serde(with = "serde_bytes")]
    pub bytes: Vec<u8>,
    /// The bytes are instead the text of the `std::string` that is there.
    pub is_string: bool,
}

/// The default is a C struct's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Lifecycle {
    /// `void f(T *)`, on zeroed memory.
    pub construct: Special,
    /// `void f(T *, const T *)`, on zeroed memory.
    pub copy: Special,
    /// `void f(T *, const T *)`.
    pub assign: Special,
    /// `void f(T *)`, which leaves the memory.
    pub destroy: Special,
    /// How an owned object ends.
    pub delete: Deleter,
    /// Memory comes from `operator new`, not `malloc`.
    pub uses_operator_new: bool,
}

/// A special member function.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Special {
    /// Nothing to do, or a copy of the bytes.
    #[default]
    Trivial,
    /// rhost applies the same operation to each base and field, and sets the vtable pointers. Needs a layout and no
    /// virtual base.
    Memberwise,
    Call(Address),
    /// Deleted, inaccessible or unknown, with the reason.
    Unavailable(String),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Deleter {
    /// `destroy`, then free the memory. An opaque record is left alone, with a warning.
    #[default]
    Default,
    /// A function of one pointer that does both: `%destructor`, `%extend`, a virtual deleting destructor, an opaque
    /// type's sole `%delobject`.
    Function(FunctionId),
    /// Never destroyed: `%nodefaultdtor`, an inaccessible destructor.
    Never,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Vtables {
    /// The `_ZTV` symbol that holds them all, which a library may or may not export.
    pub symbol: String,
    /// One for each vtable pointer in a complete object.
    pub tables: Vec<Vtable>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Vtable {
    /// Of the vtable pointer, in the complete object.
    pub offset: u64,
    /// In bytes from the start of [`Vtables::symbol`].
    pub address_point: u64,
    /// The words before the address point: type information, offset to top, virtual base and call offsets.
    pub prefix_words: u32,
    pub slots: Vec<Slot>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Slot {
    /// One that Lua may override, protected ones too. `function` gives the signature and roles.
    Method {
        name: String,
        function: FunctionId,
        is_pure: bool,
        /// For a covariant result: the way from the class that `function` returns to the one that this slot does.
        #[serde(default)]
        upcast: Upcast,
    },
    CompleteDestructor,
    DeletingDestructor,
    /// One that stays as it is.
    Fixed,
}

/// How a pointer to an object becomes one to its base. The default leaves it as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Upcast {
    /// First to a virtual base: see [`Base::virtual_offset`](super::Base::virtual_offset).
    pub virtual_offset: Option<i64>,
    /// Then by this many bytes.
    pub offset: u64,
}
