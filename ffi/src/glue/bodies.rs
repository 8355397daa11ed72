//! The `%extend` bodies that other code calls by SWIG's names, such as `new_Coin`.
//!
//! Pieces do not depend on each other, so such a body leaves its piece for the code that they all share. It is defined
//! after the author's blocks, and declared before the first that calls it, whatever order the two were written in.

use rustc_hash::FxHashMap;

use super::spelling::Marks;
use super::text::{Kind, solid_tokens};
use crate::model::PieceId;

pub(super) struct NamedBody {
    pub piece: PieceId,
    /// With its `#line`.
    pub prototype: String,
    /// The start of the piece's text.
    pub definition: String,
}

#[derive(Default)]
pub(super) struct Bodies(pub FxHashMap<String, NamedBody>);

impl Bodies {
    /// Moves to the end of `blocks` each body that they or another piece call.
    pub fn share(&self, marks: &Marks, blocks: &mut String, pieces: &mut [String]) {
        if self.0.is_empty() {
            return;
        }
        let mut called = self.declare_for_blocks(marks, blocks);
        for (index, piece) in pieces.iter().enumerate() {
            let named = solid_tokens(piece).filter(|it| it.kind == Kind::Word).filter_map(|it| self.0.get(it.text));
            called.extend(named.filter(|body| body.piece.index() != index));
        }
        called.sort_by_key(|body| body.piece);
        called.dedup_by_key(|body| body.piece);
        blocks.extend(called.iter().map(|body| marks.resolve(&body.prototype)));
        for body in called {
            *blocks += &marks.resolve(&body.definition);
            pieces[body.piece.index()].drain(..body.definition.len());
        }
        blocks.push('\n');
    }

    /// Gives the bodies that the blocks name. One that is first named outside any braces is declared there already.
    fn declare_for_blocks(&self, marks: &Marks, blocks: &mut String) -> Vec<&NamedBody> {
        let (mut called, mut prototypes, mut depth) = (Vec::<&NamedBody>::new(), Vec::new(), 0_usize);
        for token in solid_tokens(blocks) {
            depth = (depth + usize::from(token.text == "{")).saturating_sub(usize::from(token.text == "}"));
            let Some(body) = self.0.get(token.text).filter(|body| called.iter().all(|it| it.piece != body.piece))
            else {
                continue;
            };
            called.push(body);
            let block_start = blocks[..token.start].rfind("\n#line ").filter(|_| depth > 0);
            prototypes.extend(block_start.map(|start| (start, marks.resolve(&body.prototype))));
        }
        for (start, prototype) in prototypes.into_iter().rev() {
            blocks.insert_str(start, &prototype);
        }
        called
    }
}
