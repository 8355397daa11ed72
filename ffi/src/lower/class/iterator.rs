//! The standard containers' iterators, which a header's own classes often give out.

use crate::glue::Target;
use crate::lower::function::{Implementation, Receiver, Shape};
use crate::lower::lowering::Lowering;
use crate::model::{Member, RecordId, TypeId};

impl Lowering<'_> {
    /// A pointer to the element, if this is one.
    pub(super) fn iterator_target(&mut self, id: RecordId) -> Option<TypeId> {
        let (template, arguments) = self.sema.template_of(id)?;
        let (types, first) = (&mut self.sema.types, *arguments.first()?);
        let element = match template.as_str() {
            "__gnu_cxx::__normal_iterator" => return Some(first),
            "std::_List_iterator" | "std::_Rb_tree_iterator" => first,
            "std::_List_const_iterator" | "std::_Rb_tree_const_iterator" => types.const_of(first),
            _ => return None,
        };
        Some(types.pointer_to(element))
    }

    /// It has its element's members, and compares by position. The compiler is asked about the rest.
    pub(super) fn add_iterator_members(&mut self, iterator: RecordId, target: TypeId) {
        let name = format!("{}::operator->", self.sema.types[iterator].name);
        let mut shape =
            Shape::new(name, Vec::new(), target, Implementation::Compiled(Target::Method("operator->".into())));
        self.set_receiver(&mut shape, Receiver::Object, iterator, true);
        let ids = self.build_plainly("__deref__", shape);
        self.add_member(iterator, "__deref__".to_owned(), Member::Methods(ids));
        self.add_compiled_operator(iterator, "__eq", "==");
        self.state(iterator).class.is_open = true;
    }
}
