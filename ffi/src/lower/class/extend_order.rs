//! When each `%extend` takes effect, which in SWIG is not always where it stands.
//!
//! Renames and features are applied as the text is parsed, and typemaps as the classes are wrapped, each class with all
//! of its extensions. So for an extension
//!
//! - before its class: its renames and features are given, and taken, at its own place. Its typemaps come before the
//!   class's members, and its members take the place of the class's own.
//! - after its class: its typemaps are given, and taken, at the end of the class.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::lower::history::Epoch;
use crate::lower::lowering::{Context, Lowering};
use crate::model::{Export, FunctionId, Member, RecordId};
use crate::syntax::Symbol;
use crate::syntax::ast::{Directive, Item, ItemKind, Name};

/// For each item of an extension, the epoch that it was met in. The directives that were obeyed then are not obeyed again.
#[derive(Clone, Default)]
pub enum Timing {
    #[default]
    InPlace,
    /// Of the renames and features.
    Early(Rc<[Epoch]>),
    /// Of the typemaps.
    Late(Rc<[Epoch]>),
}

/// The extensions that the walk has yet to reach.
#[derive(Default)]
pub struct Ahead {
    /// By the last word of the name that they extend.
    by_name: FxHashMap<Symbol, Vec<(Context, Rc<Directive>)>>,
    /// Those whose class has been defined.
    timings: FxHashMap<*const Directive, Timing>,
}

impl Ahead {
    pub fn note(&mut self, context: &Context, name: &Name, directive: &Rc<Directive>) {
        if let Some(word) = name.last.identifier().filter(|_| context.class.is_none()) {
            self.by_name.entry(word).or_default().push((context.clone(), directive.clone()));
        }
    }

    pub(super) fn reach(&mut self, name: Option<&Name>, directive: &Rc<Directive>) -> Timing {
        if let Some(list) = name.and_then(|name| self.by_name.get_mut(&name.last.identifier()?)) {
            list.retain(|(_, other)| !Rc::ptr_eq(other, directive));
        }
        self.timings.remove(&Rc::as_ptr(directive)).unwrap_or_default()
    }
}

fn is_selecting(directive: &Directive) -> bool {
    use Directive::*;
    matches!(directive, Rename(_) | NameWarn(_) | Feature(_) | WarnFilter { .. } | Catches { .. } | Varargs { .. })
}

pub(super) fn is_converting(directive: &Directive) -> bool {
    matches!(directive, Directive::Typemap(_) | Directive::Apply { .. } | Directive::Clear(_) | Directive::Fragment(_))
}

impl Timing {
    pub(super) fn has_obeyed(&self, directive: &Directive) -> bool {
        match self {
            Timing::InPlace => false,
            Timing::Early(_) => is_selecting(directive),
            Timing::Late(_) => is_converting(directive),
        }
    }
}

impl Lowering<'_> {
    pub(super) fn obey_if(&mut self, context: &Context, item: &Item, is_due: fn(&Directive) -> bool) {
        if let ItemKind::Directive(directive) = &item.kind
            && is_due(directive)
        {
            self.directive(context, directive, item.location);
        }
    }

    /// Obeys the renames and features of an extension whose class, named `key`, is yet to come.
    pub(super) fn meet_early_extension(&mut self, context: &Context, key: &str, members: &[Item]) -> Timing {
        let inside = Context { prefixes: Rc::new([key.to_owned()]), ..context.clone() };
        let meet = |item| {
            self.obey_if(&inside, item, is_selecting);
            self.epoch.end()
        };
        Timing::Early(members.iter().map(meet).collect())
    }

    /// Obeys the typemaps of the extensions that will follow a class, whose definition has these names.
    pub(super) fn anticipate_extensions(&mut self, class: RecordId, names: [Option<Symbol>; 2]) {
        let (ahead, inside) = (&self.extensions.ahead, self.classes[&class].context.clone());
        let lists = names.into_iter().filter_map(|name| ahead.by_name.get(&name?));
        for (context, directive) in lists.flatten().cloned().collect::<Vec<_>>() {
            let Directive::Extend { name: Some(name), members } = &*directive else { continue };
            let key = Rc::as_ptr(&directive);
            if !self.extensions.ahead.timings.contains_key(&key) && self.record_named(&context, name) == Some(class) {
                let meet = |item| {
                    self.obey_if(&inside, item, is_converting);
                    self.typemaps.epoch.end()
                };
                let timing = Timing::Late(members.iter().map(meet).collect());
                self.extensions.ahead.timings.insert(key, timing);
            }
        }
    }

    /// Lets the functions from `first` on win a tie with the class's other overloads.
    pub(super) fn prefer_functions_from(&mut self, class: RecordId, first: usize) {
        let prefer = |ids: &mut Vec<FunctionId>| ids.sort_by_key(|id| id.index() < first);
        let class = &mut self.state(class).class;
        prefer(&mut class.constructors);
        for (_, member) in &mut class.members {
            if let Member::Methods(ids) = member {
                prefer(ids);
            }
        }
        for export in class.statics.values_mut() {
            if let Export::Functions(ids) = export {
                prefer(ids);
            }
        }
    }

    /// Makes way for a member of an extension that stood before its class. True if the two are to be overloads.
    pub(super) fn displace_member(&mut self, class: RecordId, name: &str, is_method: bool) -> bool {
        let is_early = self.extensions.is_applying_early;
        let state = self.state(class);
        match state.member_indices.get(name).filter(|_| is_early).map(|&index| &mut state.class.members[index].1) {
            Some(Member::Methods(_)) if is_method => return true,
            Some(member) => *member = Member::Unavailable(String::new()),
            None => {}
        }
        false
    }
}

/// Gives `$overname` its value in the item at `index`, if other items of the extension declare `name` too.
pub(super) fn with_overload_name(context: &Context, members: &[Item], index: usize, name: Symbol) -> Context {
    let declares = |item: &&Item| match &item.kind {
        ItemKind::Declaration(declaration) => declaration.declarators.iter().any(|it| it.identifier() == Some(name)),
        _ => false,
    };
    let count = |items: &[Item]| items.iter().filter(declares).count();
    let own = (count(members) > 1).then(|| ("$overname".to_owned(), format!("__SWIG_{}", count(&members[..index]))));
    Context { substitutions: own.into_iter().chain(context.substitutions.iter().cloned()).collect(), ..context.clone() }
}
