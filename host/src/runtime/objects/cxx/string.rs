//! libstdc++'s `std::string`.
//!
//! ```text
//! | data | length | 16 bytes: a short string itself, or the capacity of a long one |
//! ```

use rhost_ffi::call::cxx;

use crate::runtime::lua::Result;
use crate::runtime::types::{Memory, no_memory};

const LENGTH: usize = 8;
const LOCAL: usize = 16;
const LOCAL_CAPACITY: usize = 15;
const SIZE: usize = 32;

#[derive(Clone, Copy)]
pub(crate) struct StdString(pub Memory);

impl StdString {
    fn data(self) -> Memory {
        self.0.read()
    }

    pub fn is_local(self) -> bool {
        self.data() == self.0.at(LOCAL)
    }

    pub fn bytes<'a>(self) -> &'a [u8] {
        self.data().bytes(self.0.at(LENGTH).read())
    }

    pub fn capacity(self) -> usize {
        if self.is_local() { LOCAL_CAPACITY } else { self.0.at(LOCAL).read() }
    }

    pub fn construct_empty(self) {
        self.0.write([self.0.at(LOCAL).address(), 0, 0]);
    }

    pub fn construct(self, bytes: &[u8]) -> Result<()> {
        self.construct_empty();
        if bytes.len() > LOCAL_CAPACITY {
            cxx::availability()?;
            let data = Memory::new(cxx::operator_new(bytes.len() + 1, 1));
            if data.is_null() {
                return Err(no_memory(bytes.len()));
            }
            self.0.write([data.address(), 0, bytes.len()]);
        }
        self.data().write_bytes(bytes);
        self.data().at(bytes.len()).write(0u8);
        self.0.at(LENGTH).write(bytes.len());
        Ok(())
    }

    /// Leaves it empty.
    pub fn destroy(self) {
        if !self.is_local() && !self.data().is_null() {
            // SAFETY: a long string's data is its own, from `operator new`.
            unsafe { cxx::operator_delete(self.data().as_ptr(), 1) };
        }
        self.construct_empty();
    }

    /// Takes the contents of `source`, which is left empty. This one must hold nothing.
    pub fn take_from(self, source: StdString) {
        self.0.copy_from(source.0, SIZE);
        if source.is_local() {
            self.0.write(self.0.at(LOCAL));
        }
        source.construct_empty();
    }
}
