//! What a header shows of its functions: the words of names and comments, and types.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Callee, Export, Function, Interface, Param, RecordId, Role, Type, TypeId, Types, lower_words};
use crate::report::global_name;

pub struct Library<'a> {
    pub interface: &'a Interface,
    pub types: &'a Types,
    pub module: String,
    /// The library's own, in the order of the header.
    pub functions: Vec<Subject<'a>>,
    /// The positions of those whose first parameter points to each record.
    methods: FxHashMap<RecordId, Vec<usize>>,
}

pub struct Subject<'a> {
    /// As a script writes it, which may be a macro for the C name.
    pub name: &'a str,
    pub function: &'a Function,
    pub words: Vec<String>,
    /// The comment in small letters, on one line.
    pub comment: String,
}

impl<'a> Library<'a> {
    pub fn new(interface: &'a Interface) -> Library<'a> {
        let mut named: Vec<_> = interface
            .exports
            .iter()
            .filter_map(|(name, export)| match export {
                Export::Functions(ids) if ids.len() == 1 => Some((ids[0], name.as_str(), interface.function(ids[0]))),
                _ => None,
            })
            .collect();
        // A macro that shortens a name is the name that the documentation uses. Any other is an old one.
        named.sort_by_key(|&(id, name, function)| {
            (id, name != function.name && !function.name.contains(name), name.len())
        });
        named.dedup_by_key(|(id, ..)| *id);
        named.retain(|(.., function)| function.unavailable.is_none() && function.generic.is_none());
        if named.iter().any(|(.., function)| interface.is_own(function.place)) {
            named.retain(|(.., function)| interface.is_own(function.place));
        }
        // Beside a library's real functions, inline ones are mostly what its macros are made of.
        let is_exported = |function: &Function| matches!(&function.callee, Callee::Direct(it) if it.exported.is_some());
        if named.iter().any(|(.., function)| is_exported(function)) {
            named.retain(|(.., function)| is_exported(function) || function.doc.is_some());
        }
        let subject = |(_, name, function): (_, &'a str, &'a Function)| {
            let comment = function.doc.as_deref().unwrap_or_default().to_lowercase().replace('`', "");
            Subject {
                name,
                function,
                words: lower_words(name),
                comment: comment.split_whitespace().collect::<Vec<_>>().join(" "),
            }
        };
        let functions = named.into_iter().map(subject).collect();
        let (types, module) = (&interface.types, global_name(&interface.name));
        let mut library = Library { interface, types, module, functions, methods: FxHashMap::default() };
        for index in 0..library.functions.len() {
            let object = library.functions[index]
                .function
                .params
                .first()
                .and_then(|first| library.types.record_behind(first.ty));
            object.into_iter().for_each(|record| library.methods.entry(record).or_default().push(index));
        }
        library
    }

    pub fn methods(&self, record: RecordId) -> impl Iterator<Item = &Subject<'a>> {
        self.methods.get(&record).into_iter().flatten().map(|&index| &self.functions[index])
    }

    /// What a pointer points to, if C may write there.
    pub fn writable(&self, pointer: TypeId) -> Option<TypeId> {
        self.types.pointee(pointer).filter(|&object| !self.types.is_const(object))
    }

    pub fn is_integer(&self, ty: TypeId) -> bool {
        matches!(self.types.resolve(ty), Type::Integer(_)) && !self.interface.is_named_boolean(ty)
    }

    pub fn is_bytes(&self, ty: TypeId) -> bool {
        match self.types.resolve(ty) {
            Type::Integer(kind) => kind.size() == 1 && !self.interface.is_named_boolean(ty),
            other => matches!(other, Type::Char | Type::Void),
        }
    }

    /// Whether a script can see inside a record, and so make one.
    pub fn is_open(&self, record: RecordId) -> bool {
        self.types[record].layout.is_some()
    }

    /// Whether objects of this type are shared by counting references.
    pub fn is_counted(&self, record: RecordId) -> bool {
        self.methods(record)
            .any(|it| it.ends_with(&["ref", "reference", "retain", "unref", "incref"]) && it.function.params.len() == 1)
    }

    /// The words of the names that a record goes by.
    pub fn type_words(&self, record: RecordId) -> FxHashSet<String> {
        let class = self.interface.classes.get(&record).map(|class| &class.name);
        [&self.types[record].name].into_iter().chain(class).flat_map(|name| lower_words(name)).collect()
    }
}

impl Subject<'_> {
    /// The first of `words` that the name has.
    pub fn word_among(&self, words: &[&'static str]) -> Option<&'static str> {
        words
            .iter()
            .copied()
            .find(|word| self.words.iter().any(|own| own.trim_end_matches(|c: char| c.is_ascii_digit()) == *word))
    }

    pub fn ends_with(&self, words: &[&str]) -> bool {
        self.words.last().is_some_and(|last| words.contains(&last.as_str()))
    }

    /// How many words the two names start with alike.
    pub fn shared_words(&self, other: &Subject) -> usize {
        self.words.iter().zip(&other.words).take_while(|(own, other)| own == other).count()
    }

    /// The first of `phrases` that the comment has.
    pub fn says(&self, phrases: &[&'static str]) -> Option<&'static str> {
        phrases.iter().copied().find(|phrase| self.comment.contains(phrase))
    }

    /// What the comment says after `command`, such as `@return`, up to the next one.
    pub fn section(&self, command: &str) -> &str {
        let rest = self.comment.split_once(command).map_or("", |(_, rest)| rest);
        rest.split(" @").next().unwrap_or_default()
    }

    /// What the comment says of a parameter.
    pub fn about(&self, index: usize) -> &str {
        let Some(name) = self.function.params[index].name.as_deref().map(str::to_lowercase) else { return "" };
        let commands = ["@param", "@param[out]", "@param[in]", "\\param"];
        commands
            .iter()
            .map(|command| self.section(&format!("{command} {name} ")))
            .find(|it| !it.is_empty())
            .unwrap_or("")
    }

    pub fn param_words(&self, index: usize) -> Vec<String> {
        lower_words(self.function.params[index].name.as_deref().unwrap_or_default())
    }

    /// A parameter as the first argument of `%param` names it.
    pub fn which(&self, index: usize) -> String {
        self.function.params[index].name.clone().unwrap_or_else(|| (index + 1).to_string())
    }

    /// A parameter as an attribute names it.
    pub fn reference(&self, index: usize) -> String {
        self.function.params[index].name.clone().unwrap_or_else(|| format!("${}", index + 1))
    }

    pub fn params(&self) -> impl Iterator<Item = (usize, &Param)> {
        self.function.params.iter().enumerate().filter(|(_, param)| param.role == Role::Value)
    }
}

pub fn has_any(words: &[String], wanted: &[&str]) -> bool {
    words.iter().any(|word| wanted.contains(&word.as_str()))
}
