//! The third layer: C objects, the handles that scripts have to them, and their lives.
//!
//! ```text
//! Lua     part --user value--> root --user value--> { the roots and values that the object keeps }
//!           '------link------>  | ^
//!                          link | | a weak slot
//! Rust                          v |
//!                              Record <-- the index by address, and the relations between records
//! ```
//!
//! - **One [`Record`](record::Record) for each C object**, however it was reached. Every handle is a view of one. A part
//!   (a member, element, cast or view) holds its root, so the root is reachable exactly while the object is.
//! - **Only Lua keeps things alive.** A record's slot for its root is weak. An [`Object`] names a stack slot that roots
//!   it, a [`Held`] has an anchor, and what an object keeps is in its root's user value.
//! - **Two relations**, in `relations`: one object *keeps* another, or *ends with* it. They decide the order in which
//!   objects end. They never decide whether one is reachable.
//! - **A record is good until its root's finalizer has run**, or the script has released it and nothing uses it. Then
//!   the root is cut loose from it. Records are Rust's, so nothing dangles if Lua fails to call a finalizer.
//! - **A look-up never hands out a doomed object.** `roots` revives one whose finalizer is pending, with all it keeps.
//!
//! Read `record`, `handle` and `roots` first, then `relations`, `release` and `collect`.

mod census;
mod collect;
mod cxx;
mod disposal;
mod dynamic;
mod handle;
mod index;
pub(crate) mod lifecycle;
mod make;
mod mould;
mod pointers;
mod record;
mod relations;
mod release;
mod roots;
mod searched;
mod storage;
mod tracking;
mod transfer;
mod view;
mod watch;

use rhost_ffi::model::{FunctionId, Vtable};

pub(crate) use census::Leak;
pub(crate) use collect::finalize;
pub(crate) use cxx::{
    BitVector, Entry, StdFunction, StdString, Vector, WideString, copy_words, expects_sharing, share, share_at_once,
    vtables_of,
};
pub(crate) use disposal::{Destructor, Disposal};
pub(crate) use handle::{Handle, Held, Object, name_of};
pub(crate) use mould::{ForeignMould, Mould};
pub(crate) use pointers::{Extent, Inner, Site, contents_of, pointers_in, storage_of};
pub(crate) use record::{Cause, State, Use, Weak};
pub(crate) use release::Doomed;
pub(crate) use storage::{Storage, free_object, uses_operator_new};
pub(crate) use tracking::{Target, Writer};
pub(crate) use view::View;

use super::lua::{Layer, Metatable, Result, Vm};
use super::types::{ByType, Memory, Module, Ty, TypeLayer};

/// What this layer needs done by those above it.
pub(crate) struct Outer {
    pub destructor: fn(Vm, &'static Module, FunctionId) -> &'static Destructor,
    /// A vtable whose entries all lead to Lua, for an interface class that no library has code for.
    pub scripted_vtable: fn(Vm, Ty, &'static Vtable) -> Result<Memory>,
    /// The director that has a vtable pointer at this address.
    pub director_at: fn(Vm, Memory) -> Option<Weak>,
    pub forget_director: fn(Vm, View),
}

/// What the runtime knows about all objects.
pub(crate) struct Objects {
    outer: Outer,
    records: record::Records,
    roots: roots::Roots,
    index: index::Index,
    relations: relations::Relations,
    census: census::Census,
    watch: watch::Watch,
    searched: searched::Searched,
    /// How a value of each type that a script makes ends.
    disposals: ByType<Disposal>,
    moulds: ByType<&'static Mould>,
    /// Which classes have an `operator==`.
    has_equality: ByType<bool>,
    named_classes: dynamic::NamedClasses,
}

#[repr(C)]
pub(crate) struct ObjectLayer {
    below: TypeLayer,
    objects: Objects,
}

// SAFETY: it is `repr(C)`, and starts with the layer beneath.
unsafe impl Layer for ObjectLayer {}

impl ObjectLayer {
    pub fn new(below: TypeLayer, outer: Outer) -> ObjectLayer {
        let objects = Objects {
            outer,
            records: record::Records::default(),
            roots: roots::Roots::default(),
            index: index::Index::default(),
            relations: relations::Relations::default(),
            census: census::Census::default(),
            watch: watch::Watch::default(),
            searched: searched::Searched::default(),
            disposals: ByType::default(),
            moulds: ByType::default(),
            has_equality: ByType::default(),
            named_classes: dynamic::NamedClasses::default(),
        };
        ObjectLayer { below, objects }
    }
}

impl Vm {
    #[inline(always)]
    pub fn objects(self) -> &'static Objects {
        &self.runtime.layer::<ObjectLayer>().objects
    }

    /// A root's metatable has [`finalize`] as its `__gc`, and a part's has none.
    pub fn install_objects(self, root: Metatable, part: Metatable) -> Result<()> {
        roots::install(self, root, part)
    }
}
