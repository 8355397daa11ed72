//! `using Scope::name;`

use super::declare::Site;
use super::lookup::Want;
use super::scope::Binding;
use super::{Declared, DeclaredKind, FunctionKind, Semantics};
use crate::syntax::ast::{Access, Name};
use crate::syntax::{Location, Symbol};

impl Semantics<'_> {
    pub(super) fn declare_using(&mut self, site: Site, name: &Name, location: Location, out: &mut Vec<Declared>) {
        let home = self.home(site.scope);
        let mut kinds = Vec::new();
        let inherited = self
            .class_of(home)
            .zip(self.qualifier(site.scope, name, Want::Tag).ok().flatten().and_then(|it| self.class_of(it)));
        let names_class = |base| {
            let last = name.last.identifier();
            last == self.info(base).name || name.scope.last().is_some_and(|outer| outer.identifier() == last)
        };
        match (inherited.filter(|&(_, base)| names_class(base)), self.name_of(site.scope, &name.last.word)) {
            (Some((class, base)), _) => {
                self.info_mut(class).constructor_sources.push(base);
                kinds = self.inherit_constructors(class, base);
            }
            (None, Ok(key)) => kinds.extend(self.import(site, name, key)),
            (None, Err(_)) => {}
        }
        if self.context.is_exposed && self.class_of(home).is_some() {
            out.extend(kinds.into_iter().map(|kind| site.declared(kind, location, None)));
        }
    }

    /// Makes what `name` stands for a member of the scope at hand too.
    fn import(&mut self, site: Site, name: &Name, key: Symbol) -> Vec<DeclaredKind> {
        let home = self.home(site.scope);
        match self.find(site.scope, name, Want::Any) {
            Ok(Binding::Functions(imported)) => {
                if let Some(overloads) = self.overloads_mut(home, key) {
                    let functions = imported.functions.iter().filter(|it| !overloads.functions.contains(it));
                    overloads.functions.extend(functions.copied().collect::<Vec<_>>());
                    let templates = imported.templates.iter().filter(|it| !overloads.templates.contains(it));
                    overloads.templates.extend(templates.copied().collect::<Vec<_>>());
                }
                let is_reachable = |function: &_| {
                    let entity = self.function(*function);
                    entity.access != Access::Private && entity.prototype.kind != FunctionKind::Free
                };
                // The public instances of a template are inherited as they are.
                let owner = imported.templates.first().and_then(|&it| self.class_of(self.template(it).home));
                let instances = owner.into_iter().flat_map(|owner| self.member_instances(owner, key));
                let hidden = instances.filter(|&it| self.function(it).access == Access::Protected);
                let functions = imported.functions.iter().copied().chain(hidden);
                functions.filter(is_reachable).map(|it| self.declared_function(it).kind).collect()
            }
            Ok(Binding::Field(record)) => {
                self.find_field(record, key).map(|found| self.pending_field(key, found.ty)).into_iter().collect()
            }
            Ok(binding) => {
                self.names.entry((home, key)).or_insert(binding);
                Vec::new()
            }
            Err(_) => {
                // It may be a type from a header that rhost does not read.
                if let (None, Ok(binding)) = (self.class_of(home), self.find(site.scope, name, Want::Type)) {
                    let is_known = self.find_member(home, key, Want::Any).is_some();
                    self.tags.extend(if let (Binding::Type(ty), false) = (binding, is_known) {
                        Some(((home, key), ty))
                    } else {
                        None
                    });
                }
                Vec::new()
            }
        }
    }
}
