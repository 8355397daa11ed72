//! Reads source text as a header, or as an interface over a truth.

use rhost_ffi::semantics::{Declared, DeclaredKind, ScopeId, Semantics};
use rhost_ffi::syntax::ast::{Directive, Item, ItemKind};
use rhost_ffi::syntax::parser::{self, Dialect};
use rhost_ffi::syntax::{Input, Options, Session, preprocess};

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    C,
    Cxx,
}

pub fn session(language: Language) -> Session {
    Session::new(Options { cxx: language == Language::Cxx, ..Options::default() })
}

pub fn parse(session: &mut Session, text: &str, dialect: Dialect) -> Vec<Item> {
    let input = Input::Text { name: "test".to_owned(), bytes: text.into() };
    let read = if dialect == Dialect::Interface { preprocess::interface } else { preprocess::header };
    let tokens = read(session, &input);
    let items = parser::parse(session, &tokens, dialect);
    assert_clean(session);
    items
}

pub fn assert_clean(session: &Session) {
    let report: String = session.diagnostics.iter().map(|diagnostic| session.render(diagnostic)).collect();
    assert!(report.is_empty(), "{report}");
}

/// Everything that the items declare, each class followed by its members. `%template` and `template class` instantiate.
pub fn declare_all(semantics: &mut Semantics, items: &[Item]) -> Vec<Declared> {
    let mut all = Vec::new();
    walk(semantics, ScopeId::GLOBAL, items, &mut all);
    all
}

fn walk(semantics: &mut Semantics, scope: ScopeId, items: &[Item], all: &mut Vec<Declared>) {
    for item in items {
        match &item.kind {
            ItemKind::Namespace(namespace) => {
                let inner = semantics.enter_namespace(scope, namespace);
                walk(semantics, inner, &namespace.items, all);
            }
            ItemKind::Linkage { language, items } => {
                let outer = semantics.set_linkage(*language);
                walk(semantics, scope, items, all);
                semantics.set_linkage(outer);
            }
            ItemKind::Directive(directive) => {
                if let Directive::Template { target, .. } = &**directive {
                    flatten(semantics.instantiate(scope, target).unwrap(), all);
                }
            }
            ItemKind::Instantiation { declaration, .. } => {
                let name = match (declaration.declarators.first(), &*declaration.base.kind) {
                    (Some(declarator), _) => declarator.name.as_ref().unwrap(),
                    (None, rhost_ffi::syntax::ast::TypeKind::Elaborated(_, name)) => name,
                    (None, other) => panic!("cannot instantiate {other:?}"),
                };
                flatten(semantics.instantiate(scope, name).unwrap(), all);
            }
            _ => flatten(semantics.declare(scope, item), all),
        }
    }
}

fn flatten(declared: Vec<Declared>, all: &mut Vec<Declared>) {
    for one in declared {
        let members = if let DeclaredKind::Record(record) = &one.kind { record.members.clone() } else { Vec::new() };
        all.push(one);
        flatten(members, all);
    }
}
