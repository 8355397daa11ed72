//! Which of a header's classes a range-`for` can walk, and whether that needs the compiler.

use crate::lower::lowering::Lowering;
use crate::model::{Callee, Function, FunctionId, Generic, Member, Param, Range, RecordId, Type, Usage, WalkPart};
use crate::semantics::Found;

impl Lowering<'_> {
    pub fn describe_ranges(&mut self) {
        if !self.is_cxx() || !self.reads_header() {
            return;
        }
        let ranges = self.free_ranges();
        let mut compiled = [None; 2];
        for class in self.classes.keys().copied().collect::<Vec<_>>() {
            let (begin, end) = (self.boundaries(class, "begin"), self.boundaries(class, "c_end"));
            let known = &self.classes[&class].class;
            let is_range = !(begin.is_empty() || end.is_empty()) || ranges.contains(&class) || known.is_open;
            if !is_range || known.vocabulary.is_some() || self.sema.types[class].standard.is_some() {
                continue;
            }
            let is_map = self.is_map(class) || begin.iter().any(|&id| self.gives_map_iterator(id));
            let is_exported =
                !is_map && !begin.is_empty() && begin.iter().chain(&end).all(|&id| self.gives_exported_iterator(id));
            self.state(class).class.range = Some(match is_exported {
                true => Range::Exported,
                false => *compiled[usize::from(is_map)].get_or_insert_with(|| self.compiled_range(is_map)),
            });
        }
    }

    /// The overloads that take nothing and may give an iterator. A transaction's `begin()` gives none.
    fn boundaries(&self, class: RecordId, name: &str) -> Vec<FunctionId> {
        let mut methods = self.visible_methods(class, name);
        methods.retain(|&id| self.is_boundary(self.interface.function(id)));
        methods
    }

    fn is_boundary(&self, function: &Function) -> bool {
        let result = self.sema.types.resolve(function.result.ty);
        function.params.iter().skip(1).all(|param| param.default.is_some())
            && (function.generic.is_some() || matches!(result, Type::Record(_) | Type::Pointer(_) | Type::Reference(_)))
    }

    /// The classes that a free `begin` takes.
    fn free_ranges(&self) -> Vec<RecordId> {
        let types = &self.sema.types;
        let is_begin = |it: &&Function| !it.is_method && it.name.rsplit("::").next() == Some("begin");
        let begins = self.interface.functions.iter().filter(is_begin).filter(|it| self.is_boundary(it));
        let taken = begins.filter_map(|begin| Some(begin.params.first()?.ty));
        taken.filter_map(|ty| types.record_in_or_behind(ty)).collect()
    }

    fn is_map(&mut self, class: RecordId) -> bool {
        let (scope, name) = (self.sema.class_scope(class), self.plain_name("mapped_type"));
        // A lookup would also find the typedef of a class that this one is nested in.
        let outer = self.sema.types[class].name.rsplit_once("::").map(|(outer, _)| outer.to_owned());
        let is_nested_in_map = |this: &mut Self| {
            let found = this.classes.keys().copied().find(|&it| Some(&this.sema.types[it].name) == outer.as_ref());
            found.is_some_and(|outer| this.is_map(outer))
        };
        matches!(self.sema.lookup(scope, &name), Some(Found::Type(_))) && !is_nested_in_map(self)
    }

    /// A class around a standard map often has only its iterators to show for it.
    fn gives_map_iterator(&self, id: FunctionId) -> bool {
        let iterator = self.sema.types.as_record(self.interface.function(id).result.ty);
        let name = iterator.map_or("", |iterator| &self.sema.types[iterator].name);
        name.starts_with("std::_Rb_tree") && name.contains("iterator<std::pair<const ")
    }

    fn gives_exported_iterator(&self, id: FunctionId) -> bool {
        let has_exported = |iterator: RecordId, name: &str| {
            let methods = self.visible_methods(iterator, name);
            let is_prefix = |id: &FunctionId| name != "operator++" || self.interface.function(*id).params.len() == 1;
            let methods: Vec<_> = methods.into_iter().filter(is_prefix).collect();
            !methods.is_empty() && methods.into_iter().all(|id| self.is_exported(id))
        };
        let iterator = self.sema.types.as_record(self.interface.function(id).result.ty);
        self.is_exported(id)
            && iterator
                .is_some_and(|it| ["operator!=", "operator++", "operator*"].iter().all(|name| has_exported(it, name)))
    }

    fn is_exported(&self, id: FunctionId) -> bool {
        let function = self.interface.function(id);
        let has_symbol = match &function.callee {
            Callee::Direct(address) => address.piece.is_none(),
            other => matches!(other, Callee::Virtual { .. }),
        };
        has_symbol && function.generic.is_none()
    }

    /// These serve every class, as each is compiled for its argument's type.
    fn compiled_range(&mut self, is_map: bool) -> Range {
        let mut function = |name: &str, part: WalkPart| {
            let usage = Usage::Walk { part, has_keys: is_map };
            self.add_function(Function {
                name: format!("pairs: {name}"),
                params: vec![Param::default()],
                is_method: true,
                generic: Some(Box::new(Generic { usage, ..Generic::default() })),
                ..Function::default()
            })
        };
        Range::Compiled {
            start: function("begin", WalkPart::Start),
            step: function("step", WalkPart::Step),
            key: is_map.then(|| function("key", WalkPart::Key)),
            element: function("element", WalkPart::Element),
        }
    }

    /// C++20 writes `<`, `<=` and `==` in terms of `operator<=>`.
    pub(super) fn add_comparisons(&mut self, class: RecordId, is_defaulted: bool) {
        let symbols = [("__lt", "<"), ("__le", "<="), ("__eq", "==")];
        for (name, symbol) in symbols.into_iter().take(if is_defaulted { 3 } else { 2 }) {
            self.add_compiled_operator(class, name, symbol);
        }
    }

    pub(super) fn add_compiled_operator(&mut self, class: RecordId, metamethod: &str, symbol: &str) {
        let generic = Generic { usage: Usage::Operator(symbol.to_owned()), is_fallback: true, ..Generic::default() };
        let id = self.add_function(Function {
            name: format!("operator{symbol}"),
            place: self.classes.get(&class).map(|state| state.class.place).unwrap_or_default(),
            params: vec![Param::default(); 2],
            generic: Some(Box::new(generic)),
            ..Function::default()
        });
        self.add_member(class, metamethod.to_owned(), Member::Methods(vec![id]));
    }
}
