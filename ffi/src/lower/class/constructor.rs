//! A class's constructors.

use crate::glue::Target;
use crate::lower::function::{Implementation, Receiver};
use crate::lower::lowering::{Context, Lowering};
use crate::lower::select::{Subject, template_name, unqualified};
use crate::model::{Export, FunctionId, RecordId};
use crate::semantics::{Declared, DeclaredFunction};
use crate::syntax::ast::Access;

impl Lowering<'_> {
    pub fn constructor(
        &mut self,
        context: &Context,
        class: RecordId,
        declared: &Declared,
        function: &DeclaredFunction,
    ) {
        let entity = self.sema.function(function.entity);
        let (is_deleted, is_inherited) = (entity.is_deleted, entity.owner != Some(class));
        let is_implicit = entity.is_defaulted && !is_inherited;
        let is_director = self.state(class).class.is_director;
        self.state(class).declares_constructor |= !is_inherited;
        let is_reachable = declared.access == Access::Public || (is_director && declared.access == Access::Protected);
        if is_deleted || !is_reachable || (!is_director && self.sema.class_facts(class).is_abstract) {
            return;
        }

        let name = template_name(unqualified(&self.sema.types[class].name)).to_owned();
        let subject = self.function_subject(context, &name, declared, function);
        if is_implicit {
            self.state(class).wants_implicit |= !self.is_ignored(&subject);
            return;
        }
        let mut shape = self.entity_shape(declared, function);
        if is_inherited {
            shape.params.remove(0);
            self.set_receiver(&mut shape, Receiver::NewObject, class, false);
            shape.implementation = Implementation::Compiled(self.construction(Some(class)));
        }
        let groups = self.overloads(&subject, &shape, None);
        groups.iter().for_each(|(_, ids)| self.note_converters(&subject, class, ids));
        self.add_constructors(&subject, class, groups);
    }

    /// A constructor that a directive names apart from its class is also a function of that name.
    pub(super) fn add_constructors(
        &mut self,
        subject: &Subject,
        class: RecordId,
        groups: Vec<(String, Vec<FunctionId>)>,
    ) {
        let is_renamed = self.named_rename(subject).is_some();
        for (lua_name, ids) in groups {
            self.state(class).class.constructors.extend(&ids);
            if is_renamed && lua_name != self.state(class).class.name {
                let outside = subject.context.outside_class();
                self.export(&Subject { context: &outside, ..*subject }, lua_name, Export::Functions(ids));
            }
        }
    }

    /// Whether a constructor must allocate its own object, so that the class's allocator or the author's code sees it.
    pub fn is_made_by_new(&self, subject: &Subject, has_code_for_result: bool) -> bool {
        let state = subject.context.class.and_then(|class| self.classes.get(&class));
        state.is_some_and(|state| !state.class.is_director && (has_code_for_result || state.has_allocator))
    }

    /// How the compiler constructs an object of `class` in place.
    pub fn construction(&mut self, class: Option<RecordId>) -> Target {
        match class.filter(|&class| self.sema.class_facts(class).is_abstract) {
            Some(class) => Target::ConstructAbstract(self.pure_methods(class)),
            None => Target::Construct,
        }
    }
}
