//! What the directives said earlier.
//!
//! SWIG does not lower an `%extend` where it stands. One that comes before its class has the renames and features of its
//! own place, and one that comes after has the typemaps of the class's. So the tables keep what has been replaced, for
//! as long as an [`Epoch`] that someone holds can see it.

/// A stretch of the walk. One ends only when someone wants to look back at it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Epoch(u32);

impl Epoch {
    /// Sees what is in force, whenever it is asked.
    pub const LATEST: Epoch = Epoch(u32::MAX - 1);
    const NEVER: Epoch = Epoch(u32::MAX);

    /// Gives the epoch that has lasted until now.
    pub fn end(&mut self) -> Epoch {
        std::mem::replace(self, Epoch(self.0 + 1))
    }
}

/// A list, as it was in each epoch.
pub struct History<T>(Vec<Entry<T>>);

struct Entry<T> {
    value: T,
    life: std::ops::Range<Epoch>,
}

impl<T> Default for History<T> {
    fn default() -> Self {
        History(Vec::new())
    }
}

impl<T> History<T> {
    pub fn push(&mut self, now: Epoch, value: T) {
        self.0.push(Entry { value, life: now..Epoch::NEVER });
    }

    pub fn remove(&mut self, now: Epoch, is_removed: impl Fn(&T) -> bool) {
        self.0.retain_mut(|entry| {
            if entry.life.end == Epoch::NEVER && is_removed(&entry.value) {
                entry.life.end = now;
            }
            !entry.life.is_empty()
        });
    }

    /// Oldest first.
    pub fn at(&self, epoch: Epoch) -> impl DoubleEndedIterator<Item = &T> {
        self.0.iter().filter(move |entry| entry.life.contains(&epoch)).map(|entry| &entry.value)
    }
}
