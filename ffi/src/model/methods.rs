//! C's methods: the functions that are named after the type of their first parameter.

use std::collections::BTreeMap;

use super::{Address, Callee, Export, Function, Interface, RecordId, Role, Type, lower_words, words_of};

/// For each record and method name: the export, and the length of the prefix that its name has lost.
pub type Methods<'a> = BTreeMap<RecordId, BTreeMap<&'a str, (&'a str, usize)>>;

impl Interface {
    /// Where two functions would give one name, the longer prefix wins.
    pub fn methods(&self) -> Methods<'_> {
        let mut methods = Methods::new();
        for (export, function) in
            self.exports.iter().take_while(|_| self.has_headers).filter_map(|(name, export)| match export {
                Export::Functions(ids) => Some((name.as_str(), self.function(*ids.first()?))),
                _ => None,
            })
        {
            let Some((record, words)) = self.receiver_of(function) else { continue };
            let known = methods.entry(record).or_default();
            for name in [export, &function.name] {
                let mut prefix = String::new();
                for pair in words_of(name).windows(2) {
                    prefix += &pair[0].1.to_ascii_lowercase();
                    let (method, found) = (&name[pair[1].0..], (export, prefix.len()));
                    if is_made_of(&prefix, &words) && known.get(method).is_none_or(|other| other.1 < found.1) {
                        known.insert(method, found);
                    }
                }
            }
        }
        methods
    }

    /// The record that the first parameter points to, and the words of the names that it goes by there.
    fn receiver_of(&self, function: &Function) -> Option<(RecordId, Vec<String>)> {
        let is_cxx = matches!(&function.callee, Callee::Direct(Address { exported: Some(symbol), .. }) if symbol.starts_with("_Z"));
        let first = function.params.first().filter(|first| first.role == Role::Value && !is_cxx)?;
        let Type::Pointer(object) = *self.types.resolve(first.ty) else { return None };
        let record = self.types.as_record(object)?;
        let aliases = self.spellings(first.ty).chain(self.spellings(object)).filter_map(|ty| match &self.types[ty] {
            Type::Alias { name, .. } => Some(name),
            _ => None,
        });
        let own = [&self.types[record].name].into_iter().chain(self.classes.get(&record).map(|class| &class.name));
        let mut words: Vec<String> = aliases.chain(own).flat_map(|name| lower_words(name)).collect();
        words.sort_unstable();
        words.dedup();
        Some((record, words))
    }
}

/// Whether `text` is some of `words`, end to end.
fn is_made_of(text: &str, words: &[String]) -> bool {
    let mut is_reached = vec![false; text.len() + 1];
    is_reached[0] = true;
    for start in 0..text.len() {
        for word in words.iter().filter(|word| text.as_bytes()[start..].starts_with(word.as_bytes())) {
            is_reached[start + word.len()] |= is_reached[start];
        }
    }
    is_reached[text.len()]
}
