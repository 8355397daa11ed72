//! libstdc++'s `std::vector<bool>`: two iterators, each a word's address and a bit in it, then the end of the storage.

use rhost_ffi::call::cxx;

use crate::runtime::lua::{Result, Vm};
use crate::runtime::types::{Memory, no_memory};

const WORD: usize = size_of::<usize>();
const WORD_BITS: usize = usize::BITS as usize;
const FINISH_WORD: usize = 2 * WORD;
const FINISH_BIT: usize = 3 * WORD;
const END_OF_STORAGE: usize = 4 * WORD;

#[derive(Clone, Copy)]
pub(crate) struct BitVector(Memory);

impl BitVector {
    pub const MAX_LENGTH: usize = isize::MAX as usize - (WORD_BITS - 1);

    pub fn at(memory: Memory) -> Result<BitVector> {
        cxx::availability()?;
        Ok(BitVector(memory))
    }

    fn start(self) -> Memory {
        self.0.read()
    }

    fn bits_up_to(self, field: usize) -> usize {
        (self.0.at(field).read::<usize>() - self.start().address()) * 8
    }

    pub fn length(self) -> usize {
        self.bits_up_to(FINISH_WORD) + self.0.at(FINISH_BIT).read::<u32>() as usize
    }

    pub fn capacity(self) -> usize {
        self.bits_up_to(END_OF_STORAGE)
    }

    fn word_of(self, index: usize) -> Memory {
        self.start().at(index / WORD_BITS * WORD)
    }

    pub fn get(self, index: usize) -> bool {
        self.word_of(index).read::<usize>() >> (index % WORD_BITS) & 1 == 1
    }

    pub fn set(self, index: usize, flag: bool) {
        let (word, mask) = (self.word_of(index), 1 << (index % WORD_BITS));
        word.write(if flag { word.read::<usize>() | mask } else { word.read::<usize>() & !mask });
    }

    fn set_length(self, length: usize) {
        self.0.at(FINISH_WORD).write(self.word_of(length));
        self.0.at(FINISH_BIT).write((length % WORD_BITS) as u32);
    }

    pub fn reserve(self, vm: Vm, capacity: usize) -> Result<()> {
        if capacity <= self.capacity() {
            return Ok(());
        }
        let (length, size) = (self.length(), capacity.div_ceil(WORD_BITS) * WORD);
        // C++ frees the storage, so it cannot stay on the script's account; but one request must fit there.
        vm.charge(size)?;
        vm.refund(size);
        let storage = Memory::new(cxx::operator_new(size, WORD));
        if storage.is_null() {
            return Err(no_memory(size));
        }
        storage.zero(size);
        storage.copy_from(self.start(), length.div_ceil(WORD_BITS) * WORD);
        self.destroy();
        self.0.write(storage);
        self.0.at(END_OF_STORAGE).write(storage.at(size));
        self.set_length(length);
        Ok(())
    }

    pub fn resize(self, vm: Vm, length: usize, fill: bool) -> Result<()> {
        if length > self.capacity() {
            self.reserve(vm, length.max(2 * self.length()))?;
        }
        (self.length()..length).for_each(|index| self.set(index, fill));
        self.set_length(length);
        Ok(())
    }

    /// Constructs it in memory that holds nothing.
    pub fn construct(self, vm: Vm, length: usize, flag: impl Fn(usize) -> bool) -> Result<()> {
        self.0.write([0_usize; 5]);
        self.reserve(vm, length)?;
        (0..length).for_each(|index| self.set(index, flag(index)));
        self.set_length(length);
        Ok(())
    }

    /// The same elements, as a C array of `bool`.
    pub fn unpack(self) -> Vec<bool> {
        (0..self.length()).map(|index| self.get(index)).collect()
    }

    /// Leaves it empty.
    pub fn destroy(self) {
        // SAFETY: the storage is this vector's, from `operator new`, or null.
        unsafe { cxx::operator_delete(self.start().as_ptr(), WORD) };
        self.0.write([0_usize; 5]);
    }
}
