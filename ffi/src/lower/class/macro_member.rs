//! The members that a header's macros give a struct, as `#define st_mtime st_mtim.tv_sec` does.

use rustc_hash::FxHashMap;

use crate::lower::lowering::Lowering;
use crate::model::{Member, RecordId, VisibleField};
use crate::syntax::Symbol;
use crate::syntax::ast::{Define, Expression, ExpressionKind};

/// The `a` of `a.b.c`.
fn root_of(mut path: &Expression) -> Option<Symbol> {
    while let ExpressionKind::Member { object, is_arrow: false, .. } = &*path.kind {
        path = object;
    }
    path.as_identifier()
}

impl Lowering<'_> {
    pub(super) fn add_macro_members(&mut self) {
        let mut by_root: FxHashMap<&str, Vec<&Define>> = FxHashMap::default();
        for (define, _) in self.header_defines() {
            if let Some(root) = root_of(&define.value).filter(|&root| root != define.name) {
                by_root.entry(self.sema.session.text(root)).or_default().push(define);
            }
        }
        let mut additions = Vec::new();
        for (&class, state) in self.classes.iter().filter(|_| !by_root.is_empty()) {
            // From the last, so that each index still holds when its turn comes.
            for (index, (root, _)) in state.class.members.iter().enumerate().rev() {
                let defines = by_root.get(root.as_str()).into_iter().flatten().rev();
                additions.extend(defines.map(|&define| (class, index, define)));
            }
        }
        for (class, root_index, define) in additions {
            self.add_macro_member(class, root_index, define);
        }
    }

    /// It follows the member that it lies in, as the alternatives of a union follow the first.
    fn add_macro_member(&mut self, class: RecordId, root_index: usize, define: &Define) {
        let name = self.text(define.name).to_owned();
        let Some(field) = self.sema.field_by_path(class, &define.value) else { return };
        let state = self.state(class);
        if state.member_indices.contains_key(&name) {
            return;
        }
        let field = VisibleField { ty: field.ty, offset: field.offset, bits: field.bits, ..VisibleField::default() };
        state.member_indices.values_mut().filter(|index| **index > root_index).for_each(|index| *index += 1);
        state.member_indices.insert(name.clone(), root_index + 1);
        state.class.members.insert(root_index + 1, (name, Member::Field(field)));
    }
}
