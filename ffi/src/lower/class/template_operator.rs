//! The operators that classes get from templates outside them, and those of a class that rhost could not read.
//!
//! Nothing is matched here. A class that an operator template mentions gets the operator, and the compiler decides at
//! the call whether the operands fit.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::lower::lowering::Lowering;
use crate::lower::select::{metamethod, template_name, unqualified};
use crate::model::{Function, FunctionId, Generic, IntegerKind, Param, Place, RecordId, Type, TypeId, Usage, Variadic};
use crate::semantics::{Declared, words};
use crate::syntax::ast::{self, Word};

const PRINTING: &str = "rhost_print<std::ostringstream>($0)";

impl Lowering<'_> {
    pub fn note_friend_operator(&mut self, class: RecordId, declared: &Declared, written: &ast::Template) {
        let Some(declarator) = written.declaration.declarators.first() else { return };
        let (Some(Word::Operator(symbol)), Some(signature)) =
            (declarator.name.as_ref().map(|name| &name.last.word), declarator.ty.as_function())
        else {
            return;
        };
        let operands: Vec<_> =
            signature.params.iter().map(|param| param.ty.spell(&self.sema.session.interner)).collect();
        let (symbol, place) = (self.text(*symbol).to_owned(), self.place(declared.location));
        if let Some((name, id)) = self.operator_function(&symbol, &operands, self.sema.spell_template(written), place) {
            self.extensions.operator_templates.push((class, name, id));
        }
    }

    /// The metamethod, and its function.
    fn operator_function(
        &mut self,
        symbol: &str,
        operands: &[String],
        declaration: String,
        place: Place,
    ) -> Option<(&'static str, FunctionId)> {
        let is_on_stream = operands.first().is_some_and(|first| words(first).any(|word| word.ends_with("stream")));
        let (name, usage, count) = match symbol {
            "<<" if is_on_stream => ("__tostring", Usage::Code(PRINTING.to_owned()), 1),
            ">>" if is_on_stream => return None,
            _ => (
                metamethod(&format!("operator{symbol}"), operands.len())?,
                Usage::Operator(symbol.to_owned()),
                operands.len(),
            ),
        };
        let function = Function {
            name: format!("operator{symbol}"),
            place,
            params: vec![Param::default(); count],
            generic: Some(Box::new(Generic { usage, declaration, ..Generic::default() })),
            ..Function::default()
        };
        Some((name, self.add_function(function)))
    }

    pub fn add_operator_templates(&mut self) {
        let templates = if self.is_cxx() && self.reads_header() { self.sema.operator_templates() } else { Vec::new() };
        let mut by_word: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        for (at, template) in templates.iter().enumerate() {
            // What stands inside `<>` is not the operand's own class.
            let outer = template.operands.iter().flat_map(|operand| words(template_name(operand)));
            outer.for_each(|word| by_word.entry(word).or_default().push(at));
        }
        // One overload of each operator is enough, as the compiler looks at them all.
        let mut found = BTreeMap::new();
        for (class, name, id) in std::mem::take(&mut self.extensions.operator_templates) {
            found.entry((class, name)).or_insert(id);
        }
        let mut made = FxHashMap::default();
        let shown = self.classes.iter().filter(|(_, state)| state.is_shown()).map(|(&class, _)| class);
        for class in shown.collect::<Vec<_>>() {
            let full_name = self.sema.types[class].name.clone();
            let word = template_name(unqualified(&full_name));
            for &at in by_word.get(word).into_iter().flatten() {
                let template = &templates[at];
                // Otherwise two of its objects could no longer be compared by identity.
                if template.symbol == "=="
                    && !template.operands.iter().all(|operand| words(operand).any(|it| it == word))
                {
                    continue;
                }
                let function = *made.entry(at).or_insert_with(|| {
                    let place = self.place(template.written.declaration.location);
                    self.operator_function(
                        &template.symbol,
                        &template.operands,
                        self.sema.spell_template(&template.written),
                        place,
                    )
                });
                if let Some((name, id)) = function {
                    found.entry((class, name)).or_insert(id);
                }
            }
        }
        for ((class, name), id) in found {
            self.add_overloads(class, name, &[id]);
        }
        let open = self.classes.iter().filter(|(_, state)| state.class.is_open && state.class.vocabulary.is_none());
        // rhost indexes and calls the standard containers and functions by itself.
        let open = open.map(|(&class, _)| class).filter(|&class| self.sema.types[class].standard.is_none());
        open.collect::<Vec<_>>().into_iter().for_each(|class| self.add_any_operators(class));
    }

    /// Those that the class may have, for all that rhost knows.
    fn add_any_operators(&mut self, class: RecordId) {
        let place = self.state(class).class.place;
        let binary = ["+", "-", "*", "/", "%", "<", "<=", "<<", ">>", "&", "|"].map(|symbol| (symbol, 2));
        let mut added = Vec::new();
        for (symbol, count) in binary.into_iter().chain([("-", 1)]) {
            added.extend(self.operator_function(symbol, &vec![String::new(); count], String::new(), place));
        }
        let index = Param { ty: self.sema.types.intern(Type::Integer(IntegerKind::Long)), ..Param::default() };
        let any = Param { ty: TypeId::VOID, ..Param::default() };
        let more = Some(Variadic { named: 1, is_open: true, printf_format: None });
        let members = [
            ("__call", Usage::Method("operator()".to_owned()), vec![any.clone()], more),
            ("__getitem", Usage::Method("operator[]".to_owned()), vec![any.clone(), index.clone()], None),
            ("__setitem", Usage::Code("void($0[$1] = $2)".to_owned()), vec![any.clone(), index, any], None),
        ];
        for (name, usage, params, variadic) in members {
            let generic = Some(Box::new(Generic { usage, ..Generic::default() }));
            let function = Function {
                name: name.to_owned(),
                place,
                params,
                is_method: true,
                variadic,
                generic,
                ..Function::default()
            };
            added.push((name, self.add_function(function)));
        }
        for (name, id) in added {
            self.function_mut(id).generic.iter_mut().for_each(|generic| generic.is_fallback = true);
            self.add_overloads(class, name, &[id]);
        }
    }
}
