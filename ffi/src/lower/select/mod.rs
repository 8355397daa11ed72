//! Which declarations a directive's target selects, by SWIG's rules, and the directives that are only that: renames
//! and features.
//!
//! From weakest to strongest: no target; a pattern; a name; every member of a scope; `*::name`; a name qualified by a base; a name
//! qualified by its own scope. A target with a parameter list beats the same one without, and the later of two equals wins.

mod feature;
mod format;
mod pattern;
mod rename;
mod rule;
mod subject;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use feature::{Features, split_numbered};
pub use format::apply_format;
pub use pattern::{matches_pattern, pattern_of};
pub use rename::{Renames, metamethod};
pub use subject::{Kind, Subject};

use super::history::{Epoch, History};
use super::lowering::{Context, Lowering};
use crate::model::{Type, TypeId};
use crate::semantics::{Found, FunctionKind, Semantics};
use crate::syntax::ast::{self, TargetSignature, Word};

/// A directive's target, resolved.
#[derive(Clone, Debug, Default)]
pub struct Selector {
    /// Without spaces. Empty for every name.
    name: String,
    /// A `*` in the name stands for any text.
    is_pattern: bool,
    qualifier: Qualifier,
    signature: Option<Rc<TargetSignature>>,
    /// The signature as written, which tells two selectors apart.
    signature_text: String,
    /// The type of a conversion operator, which is looked up as the signature's are.
    conversion: Option<ast::Type>,
    /// When the directive was given.
    epoch: Epoch,
}

/// The name under which the selectors of conversion operators are kept.
const CONVERSION: &str = "operator T";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
enum Qualifier {
    #[default]
    None,
    /// `::name`
    Global,
    /// `*::name`
    AnyScope,
    Scope(String),
}

pub fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect()
}

/// `Box` for `Box<int>`; the whole name if it has no template arguments.
pub fn template_name(name: &str) -> &str {
    if !name.ends_with('>') || name.starts_with("operator") {
        return name;
    }
    let mut depth = 0;
    for (index, c) in name.char_indices().rev() {
        depth += i32::from(c == '>') - i32::from(c == '<');
        if depth == 0 {
            return &name[..index];
        }
    }
    name
}

/// A qualified name's last part, with its template arguments.
pub fn unqualified(name: &str) -> &str {
    &name[template_name(name).rfind("::").map_or(0, |at| at + 2)..]
}

impl Selector {
    fn is_same(&self, other: &Selector) -> bool {
        self.name == other.name && self.qualifier == other.qualifier && self.signature_text == other.signature_text
    }

    /// Whether it names the subject by a parameter of its template, as `Box::put(T)` does.
    fn is_generic(&self, subject: &Subject) -> bool {
        let texts = [Some(&self.signature_text), self.conversion.as_ref().map(|_| &self.name)].into_iter().flatten();
        let mut words = texts.flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
        words.any(|word| subject.context.substitutions.iter().any(|(parameter, _)| parameter == word))
    }

    /// How well this selects a subject that has its name.
    fn rank(&self, sema: &mut Semantics, subject: &Subject) -> Option<usize> {
        let prefixes = &subject.context.prefixes;
        let distance = |scope: &String| prefixes.iter().position(|prefix| prefix == scope);
        let (tier, distance) = match &self.qualifier {
            _ if self.is_pattern => return pattern::selects(&self.name, subject).then_some(1),
            Qualifier::None => (usize::from(!self.name.is_empty()), 0),
            Qualifier::Scope(scope) if self.name.is_empty() => (2, distance(scope)?),
            Qualifier::AnyScope if !prefixes.is_empty() => (3, 0),
            Qualifier::Global if prefixes.is_empty() => (4, 0),
            Qualifier::Scope(scope) if subject.parent_enum == Some(scope) => (5, 0),
            Qualifier::Scope(scope) => (4, distance(scope)?),
            Qualifier::AnyScope | Qualifier::Global => return None,
        };
        if self.signature.as_ref().is_some_and(|signature| !signature_matches(sema, signature, subject)) {
            return None;
        }
        if self.conversion.as_ref().is_some_and(|wanted| !converts_to(sema, wanted, subject)) {
            return None;
        }
        let is_exact = self.name.ends_with('>') && self.conversion.is_none();
        let nearness = prefixes.len() - distance;
        Some(
            ((tier * (prefixes.len() + 1) + nearness) * 2 + usize::from(is_exact)) * 2
                + usize::from(self.signature.is_some()),
        )
    }
}

/// The target's types are looked up where the declaration stands, as a directive usually comes before their own.
fn signature_matches(sema: &mut Semantics, signature: &TargetSignature, subject: &Subject) -> bool {
    let Some((prototype, passed)) = subject.prototype else { return false };
    let has_defaults = signature.params.iter().any(|param| param.default.is_some());
    let count = if has_defaults { prototype.params.len() } else { passed };
    if signature.params.len() != count
        || signature.is_variadic != prototype.signature.is_variadic
        || signature.qualifiers.is_const != prototype.signature.is_const
        || signature.ref_qualifier != prototype.ref_qualifier
    {
        return false;
    }
    signature.params.iter().zip(&prototype.params).all(|(wanted, declared)| {
        let wanted = sema.resolve_type(subject.context.scope, &wanted.ty);
        wanted.is_ok_and(|wanted| comparable(sema, wanted) == comparable(sema, declared.ty))
    })
}

fn converts_to(sema: &mut Semantics, wanted: &ast::Type, subject: &Subject) -> bool {
    let wanted = sema.resolve_type(subject.context.scope, wanted).ok();
    wanted.zip(subject.ty).is_some_and(|(wanted, result)| sema.canonical(wanted) == sema.canonical(result))
}

fn comparable(sema: &mut Semantics, ty: TypeId) -> TypeId {
    let decayed = sema.decay(ty);
    let canonical = sema.canonical(decayed);
    sema.types.strip(canonical)
}

type ByName<T> = FxHashMap<String, History<(Selector, T)>>;

/// Values by the declarations that they are for.
pub struct Selections<T> {
    /// Under the empty string are those that name no scope.
    by_scope: FxHashMap<String, ByName<T>>,
}

impl<T> Default for Selections<T> {
    fn default() -> Self {
        Selections { by_scope: FxHashMap::default() }
    }
}

impl<T> Selections<T> {
    fn entries(&mut self, selector: &Selector) -> &mut History<(Selector, T)> {
        let scope = if let Qualifier::Scope(scope) = &selector.qualifier { scope.clone() } else { String::new() };
        let name = match selector {
            Selector { is_pattern: true, .. } => "",
            Selector { conversion: Some(_), .. } => CONVERSION,
            Selector { name, .. } => name,
        };
        self.by_scope.entry(scope).or_default().entry(name.to_owned()).or_default()
    }

    pub fn add(&mut self, selector: Selector, value: T) {
        self.entries(&selector).push(selector.epoch, (selector, value));
    }

    pub fn remove(&mut self, selector: &Selector) {
        self.entries(selector).remove(selector.epoch, |(known, _)| known.is_same(selector));
    }

    fn candidates(&self, subject: &Subject) -> impl Iterator<Item = &(Selector, T)> {
        let mut lists = Vec::new();
        if !self.by_scope.is_empty() {
            let name = without_spaces(subject.name);
            let template = Some(template_name(&name)).filter(|template| template.len() < name.len());
            let is_conversion = subject.prototype.is_some_and(|(it, _)| it.kind == FunctionKind::Conversion);
            let own = if is_conversion { CONVERSION } else { &name };
            let names = [Some(""), subject.other_name, template, Some(own).filter(|name| !name.is_empty())];
            let scopes = subject.context.prefixes.iter().map(String::as_str).chain(subject.parent_enum).chain([""]);
            for by_name in scopes.filter_map(|scope| self.by_scope.get(scope)) {
                lists.extend(names.into_iter().filter_map(|name| by_name.get(name?)));
            }
        }
        let epoch = subject.context.epoch;
        lists.into_iter().flat_map(move |list| list.at(epoch))
    }

    /// What selects `subject`, weakest first.
    pub fn all(&self, sema: &mut Semantics, subject: &Subject) -> Vec<&T> {
        let candidates = self.candidates(subject);
        let mut ranked: Vec<_> =
            candidates.filter_map(|(selector, value)| Some((selector.rank(sema, subject)?, selector, value))).collect();
        // What names an instance's own types beats what names the template's parameters, however it is qualified.
        let is_concrete = |selector: &Selector| selector.signature.is_some() && !selector.is_generic(subject);
        let weakest_concrete = ranked.iter().filter(|it| is_concrete(it.1)).map(|it| it.0).min();
        ranked.sort_by_key(|&(rank, selector, _)| match weakest_concrete {
            Some(ceiling) if rank >= ceiling && selector.is_generic(subject) => (ceiling, false),
            _ => (rank, true),
        });
        ranked.into_iter().map(|(.., value)| value).collect()
    }

    /// Whether something selects just one of two subjects that have the same name.
    fn tells_apart(&self, sema: &mut Semantics, one: &Subject, other: &Subject) -> bool {
        let mut with_signature = self.candidates(one).filter(|(selector, _)| selector.signature.is_some());
        with_signature.any(|(selector, _)| selector.rank(sema, one) != selector.rank(sema, other))
    }
}

impl Lowering<'_> {
    /// Whether a rename or a feature treats two argument counts of one function differently.
    pub fn tells_apart(&mut self, one: &Subject, other: &Subject) -> bool {
        self.renames.named.tells_apart(&mut self.sema, one, other)
            || self.features.values.values().any(|selections| selections.tells_apart(&mut self.sema, one, other))
    }

    /// The selector for a directive that stands in `context`.
    pub fn selector(&mut self, context: &Context, target: Option<&ast::Target>) -> Selector {
        let here = || match context.prefix() {
            "" => Qualifier::None,
            prefix => Qualifier::Scope(prefix.to_owned()),
        };
        let Some(ast::Target { name: path, signature, .. }) = target else {
            return Selector { qualifier: here(), epoch: self.epoch, ..Selector::default() };
        };
        let qualifier = match path.scope.split_last() {
            None if path.is_global => Qualifier::Global,
            None => here(),
            Some((last, _)) if matches!(last.word, Word::Wildcard) => Qualifier::AnyScope,
            Some((last, outer)) => {
                let scope = ast::Name { is_global: path.is_global, scope: outer.to_vec(), last: last.clone() };
                Qualifier::Scope(self.scope_key(context, &scope))
            }
        };
        let name = match path.last.word {
            Word::Wildcard => String::new(),
            _ => self.spell_last(context, path),
        };
        let words = &self.sema.session.interner;
        let signature_text = signature.as_ref().map_or_else(String::new, |signature| {
            let params: Vec<String> = signature.params.iter().map(|param| param.ty.spell(words)).collect();
            format!("({}){:?}", params.join(","), (signature.qualifiers.is_const, signature.ref_qualifier))
        });
        let conversion = if let Word::Conversion(ty) = &path.last.word { Some(ty.clone()) } else { None };
        let signature = signature.clone().map(Rc::new);
        Selector { name, qualifier, signature, signature_text, conversion, is_pattern: false, epoch: self.epoch }
    }

    /// The last part of a target as its declaration will be named, where that has types in it.
    fn spell_last(&mut self, context: &Context, path: &ast::Name) -> String {
        let written = path.last.spell(&self.sema.session.interner);
        let resolved = match path.last.word {
            Word::Conversion(_) => return written,
            _ if path.last.arguments.is_some() => match self.sema.lookup(context.scope, path) {
                Some(Found::Type(ty)) => {
                    self.sema.types.as_record(ty).map(|record| unqualified(&self.sema.types[record].name).to_owned())
                }
                _ => None,
            },
            _ => None,
        };
        without_spaces(&resolved.unwrap_or(written))
    }

    /// The entry of [`Context::prefixes`] that `name` stands for, whether or not it has been declared yet.
    pub fn scope_key(&mut self, context: &Context, name: &ast::Name) -> String {
        match self.sema.lookup(context.scope, name) {
            Some(Found::Template(qualified)) if name.last.arguments.is_none() => return without_spaces(&qualified),
            Some(Found::Type(ty)) => match *self.sema.types.resolve(ty) {
                Type::Record(record)
                    if !self.sema.is_undeclared(record) && !self.sema.types[record].name.is_empty() =>
                {
                    return without_spaces(&self.sema.types[record].name);
                }
                _ => {}
            },
            _ => {}
        }
        let text = without_spaces(&self.spell(name));
        let first = text.split("::").next().unwrap_or_default();
        let is_complete = context.prefix().is_empty() || context.prefix().split("::").next() == Some(first);
        match text.strip_prefix("::") {
            Some(rest) => rest.to_owned(),
            None if is_complete => text,
            None => format!("{}::{text}", context.prefix()),
        }
    }
}
