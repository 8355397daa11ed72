//! Each distinct spelling is stored once and named by a small number.

use std::hash::Hasher;

use rustc_hash::FxHasher;

use super::sym;

/// An interned spelling. The constants in [`sym`] are the same in every interner.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub(super) u32);

impl Symbol {
    /// Symbols are numbered densely from zero, so a `Vec` can serve as a map.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    symbol: u32,
}

const VACANT: Slot = Slot { hash: 0, symbol: u32::MAX };

/// All spellings end to end in one string, with an open-addressed table over them: interning never allocates per word.
#[derive(Clone)]
pub struct Interner {
    text: String,
    /// Symbol `n` is `text[bounds[n]..bounds[n + 1]]`.
    bounds: Vec<usize>,
    slots: Vec<Slot>,
}

impl Default for Interner {
    fn default() -> Self {
        let mut interner = Self { text: String::new(), bounds: vec![0], slots: vec![VACANT; 4096] };
        for text in sym::TEXTS {
            interner.intern(text);
        }
        debug_assert_eq!(interner.count(), sym::TEXTS.len(), "a word is listed twice in `sym`");
        interner
    }
}

impl Interner {
    /// The symbol for `text`, made if it is new.
    pub fn intern(&mut self, text: &str) -> Symbol {
        let hash = hash(text);
        self.probe(text, hash).unwrap_or_else(|vacancy| self.insert(text, hash, vacancy))
    }

    /// The symbol for `text`, if it has been seen.
    pub fn get(&self, text: &str) -> Option<Symbol> {
        self.probe(text, hash(text)).ok()
    }

    /// The spelling of `symbol`.
    #[inline]
    pub fn text(&self, symbol: Symbol) -> &str {
        &self.text[self.range(symbol)]
    }

    /// How many symbols there are.
    pub fn count(&self) -> usize {
        self.bounds.len() - 1
    }

    fn range(&self, symbol: Symbol) -> std::ops::Range<usize> {
        self.bounds[symbol.index()]..self.bounds[symbol.index() + 1]
    }

    #[inline]
    fn probe(&self, text: &str, hash: u32) -> Result<Symbol, usize> {
        let mask = self.slots.len() - 1;
        let mut index = hash as usize & mask;
        loop {
            let slot = self.slots[index];
            if slot.symbol == VACANT.symbol {
                return Err(index);
            }
            if slot.hash == hash && self.text.as_bytes()[self.range(Symbol(slot.symbol))] == *text.as_bytes() {
                return Ok(Symbol(slot.symbol));
            }
            index = (index + 1) & mask;
        }
    }

    fn insert(&mut self, text: &str, hash: u32, vacancy: usize) -> Symbol {
        let symbol = self.count() as u32;
        self.text.push_str(text);
        self.bounds.push(self.text.len());
        self.slots[vacancy] = Slot { hash, symbol };
        if self.count() * 2 > self.slots.len() {
            self.grow();
        }
        Symbol(symbol)
    }

    fn grow(&mut self) {
        let mut slots = vec![VACANT; self.slots.len() * 2];
        let mask = slots.len() - 1;
        for slot in self.slots.iter().filter(|slot| slot.symbol != VACANT.symbol) {
            let mut index = slot.hash as usize & mask;
            while slots[index].symbol != VACANT.symbol {
                index = (index + 1) & mask;
            }
            slots[index] = *slot;
        }
        self.slots = slots;
    }
}

fn hash(text: &str) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(text.as_bytes());
    hasher.finish() as u32
}
