//! libstdc++'s strings of UTF-16 and UTF-32. They are laid out as a `std::string` is, and count in units.

use rhost_ffi::call::cxx;

use crate::runtime::lua::Result;
use crate::runtime::types::{Memory, no_memory};

const LENGTH: usize = 8;
const LOCAL: usize = 16;
const LOCAL_BYTES: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct WideString {
    pub at: Memory,
    pub unit: usize,
}

impl WideString {
    pub fn bytes<'a>(self) -> &'a [u8] {
        self.at.read::<Memory>().bytes(self.at.at(LENGTH).read::<usize>() * self.unit)
    }

    pub fn construct(self, bytes: &[u8]) -> Result<()> {
        let (length, mut data) = (bytes.len() / self.unit, self.at.at(LOCAL));
        if bytes.len() + self.unit > LOCAL_BYTES {
            cxx::availability()?;
            data = Memory::new(cxx::operator_new(bytes.len() + self.unit, self.unit));
            if data.is_null() {
                return Err(no_memory(bytes.len()));
            }
            self.at.at(LOCAL).write(length);
        }
        self.at.write([data.address(), length]);
        data.write_bytes(bytes);
        data.at(bytes.len()).zero(self.unit);
        Ok(())
    }

    pub fn destroy(self) {
        let data: Memory = self.at.read();
        if data != self.at.at(LOCAL) && !data.is_null() {
            // SAFETY: a long string's data is its own, from `operator new`.
            unsafe { cxx::operator_delete(data.as_ptr(), self.unit) };
        }
    }
}
