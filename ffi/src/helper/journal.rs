//! Notes what a script has compiled, so that a descriptor can carry it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use serde_bytes::ByteBuf;

use crate::model::{BuiltHelper, Helper};

/// A host offers no way to its modules' helpers, so they find the journals here.
static OPEN: Mutex<Vec<Weak<Pages>>> = Mutex::new(Vec::new());

/// Records what is used of one helper, by any host, for as long as it lives.
pub struct Journal(Arc<Pages>);

pub(super) struct Pages {
    blocks: String,
    units: Mutex<BTreeMap<String, BuiltHelper>>,
    instances: Mutex<BTreeMap<String, ByteBuf>>,
}

impl Journal {
    pub fn open(helper: &Helper) -> Journal {
        let pages = Pages { blocks: helper.blocks.clone(), units: Mutex::default(), instances: Mutex::default() };
        let pages = Arc::new(pages);
        OPEN.lock().unwrap_or_else(PoisonError::into_inner).push(Arc::downgrade(&pages));
        Journal(pages)
    }

    /// Adds what was recorded to the helper.
    pub fn close(self, helper: &mut Helper) {
        helper.units.append(&mut self.0.units.lock().unwrap_or_else(PoisonError::into_inner));
        helper.instances.append(&mut self.0.instances.lock().unwrap_or_else(PoisonError::into_inner));
    }
}

impl Pages {
    pub fn of(helper: &Helper) -> Option<Arc<Pages>> {
        let open = OPEN.lock().unwrap_or_else(PoisonError::into_inner);
        open.iter().filter_map(Weak::upgrade).find(|pages| pages.blocks == helper.blocks)
    }

    pub fn note_unit(&self, key: &str, built: &BuiltHelper) {
        self.units.lock().unwrap_or_else(PoisonError::into_inner).insert(key.to_owned(), built.clone());
    }

    pub fn note_instance(&self, key: &str, descriptor: &ByteBuf) {
        self.instances.lock().unwrap_or_else(PoisonError::into_inner).insert(key.to_owned(), descriptor.clone());
    }
}
