//! The tables of a C++ header's namespaces and enums. Their names are in the module too, flattened as SWIG has them.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::lowering::{Context, Lowering};
use crate::model::{Export, Function, FunctionId, Interface, Member, Namespace, Role, Type, TypeId, Types, Vocabulary};

impl Lowering<'_> {
    /// The path of the table for what is declared in `context`, if it is to have one. Inline namespaces have none.
    pub fn scope_path(&self, context: &Context) -> Option<Vec<String>> {
        let is_wanted = self.in_header && self.is_cxx() && !self.is_importing;
        let qualified = is_wanted.then(|| self.sema.qualify(context.scope, ""))?;
        // A friend's scope is its class's.
        let is_namespace = |name: &&str| context.namespaces.iter().any(|namespace| namespace == name);
        Some(qualified.split("::").take_while(is_namespace).map(str::to_owned).collect())
    }

    pub fn export_enum_table(&mut self, context: &Context, name: String, enumerators: Namespace) {
        let Some(path) = self.scope_path(context) else { return };
        let table = match context.class {
            _ if enumerators.is_empty() => return,
            Some(class) => &mut self.state(class).class.enums,
            None => super::export::namespace_at(&mut self.interface.scopes, &path),
        };
        table.insert(name, Export::Namespace(enumerators));
    }

    /// Lua cannot make a typed value equal to an integer, which is what C++ gives back. So an enumerator keeps its type
    /// only where that can decide a call.
    pub fn choose_typed_enumerators(&mut self) {
        if !self.is_cxx() || !self.reads_header() {
            return;
        }
        let mut uses =
            EnumUses { types: &self.sema.types, functions: &self.interface.functions, typed: <_>::default() };
        uses.visit(&self.interface.exports);
        let mut given = FxHashSet::default();
        for class in self.classes.values().map(|state| &state.class) {
            uses.visit(&class.statics);
            uses.compare(&class.constructors);
            for (_, member) in &class.members {
                match member {
                    Member::Methods(overloads) => uses.compare(overloads),
                    Member::Field(field) => given.extend(enum_in(uses.types, field.ty)),
                    _ => {}
                }
            }
            if let Some(Vocabulary::Variant { alternatives, .. }) = &class.vocabulary {
                uses.typed.extend(alternatives.iter().filter_map(|&ty| enum_in(uses.types, ty)));
            }
        }
        let functions = &self.interface.functions;
        given.extend(functions.iter().filter_map(|function| enum_in(uses.types, function.result.ty)));
        let is_template = |function: &Function| function.generic.as_ref().is_some_and(|it| !it.is_fallback);
        let (has_templates, typed) = (functions.iter().any(is_template), uses.typed);
        let keeps_type = |ty: TypeId| typed.contains(&ty) || has_templates && !given.contains(&ty);
        settle(&mut self.interface.scopes, &keeps_type);
        self.classes.values_mut().for_each(|state| settle(&mut state.class.enums, &keeps_type));
        self.interface.contested_enums = BTreeSet::from_iter(typed).into_iter().collect();
    }
}

struct EnumUses<'a> {
    types: &'a Types,
    functions: &'a [Function],
    typed: FxHashSet<TypeId>,
}

impl EnumUses<'_> {
    fn visit(&mut self, namespace: &Namespace) {
        for (name, export) in namespace {
            match export {
                // Most enums can be printed, and that is no reason. Any other `<<` is also its class's method.
                Export::Functions(_) if name == "operator<<" => {}
                Export::Functions(overloads) => self.compare(overloads),
                Export::Namespace(inner) => self.visit(inner),
                _ => {}
            }
        }
    }

    /// Notes each enum whose place another overload fills with something else that takes an integer.
    fn compare(&mut self, overloads: &[FunctionId]) {
        if overloads.len() < 2 {
            return;
        }
        // By the number of arguments, and the position among them.
        let mut places: BTreeMap<(usize, usize), FxHashSet<TypeId>> = BTreeMap::new();
        for function in overloads.iter().map(|id| &self.functions[id.index()]) {
            let params: Vec<_> = function.params.iter().filter(|param| param.role != Role::Construct).collect();
            let required = params.iter().take_while(|param| param.default.is_none()).count();
            for (at, ty) in params.iter().map(|param| value_of(self.types, param.ty)).enumerate() {
                if matches!(self.types[ty], Type::Void | Type::Integer(_) | Type::Float(_) | Type::Enum(_)) {
                    for count in required.max(at + 1)..=params.len() {
                        places.entry((count, at)).or_default().insert(ty);
                    }
                }
            }
        }
        let contested = places.into_values().filter(|types| types.len() > 1).flatten();
        self.typed.extend(contested.filter_map(|ty| enum_in(self.types, ty)));
    }
}

fn value_of(types: &Types, ty: TypeId) -> TypeId {
    match *types.resolve(ty) {
        Type::Reference(inner) | Type::RvalueReference(inner) => types.strip(inner),
        _ => types.strip(ty),
    }
}

fn enum_in(types: &Types, ty: TypeId) -> Option<TypeId> {
    Some(value_of(types, ty)).filter(|&ty| matches!(types[ty], Type::Enum(_)))
}

/// An enum's table starts with all its enumerators typed.
fn settle(namespace: &mut Namespace, keeps_type: &impl Fn(TypeId) -> bool) {
    for export in namespace.values_mut() {
        match export {
            Export::Namespace(inner) => settle(inner, keeps_type),
            Export::Constant(constant) => constant.keeps_type &= constant.enumeration.is_some_and(keeps_type),
            _ => {}
        }
    }
}

/// A typedef of a class is in its namespace's table too.
pub fn add_scoped_typedefs(interface: &mut Interface) {
    let Interface { scopes, type_names, types, classes, .. } = interface;
    for (name, &ty) in
        type_names.iter().filter(|(name, _)| !scopes.is_empty() && !name.contains(['<', ' '])).collect::<Vec<_>>()
    {
        let class = types.as_record(ty).filter(|class| classes.contains_key(class));
        let Some(((path, own), class)) = name.rsplit_once("::").zip(class) else { continue };
        let table = path.split("::").try_fold(&mut *scopes, |table, step| match table.get_mut(step) {
            Some(Export::Namespace(inner)) => Some(inner),
            _ => None,
        });
        if let Some(table) = table {
            table.entry(own.to_owned()).or_insert(Export::Class(class));
        }
    }
}
