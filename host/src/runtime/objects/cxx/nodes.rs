//! Where the elements of a map, set, list or deque lie, read from libstdc++'s own nodes.
//!
//! Keeping and releasing must see into every container that an object has, and cannot wait for the compiler or do
//! without it. Each class ends with the words that are read here, after any allocator, comparison or hash of its own.

use crate::runtime::types::{Collection, Memory};

const WORD: usize = size_of::<Memory>();
/// A deque's block has this many bytes, or one element.
const BLOCK: usize = 512;

fn word(at: Memory, position: usize) -> Memory {
    at.at(position * WORD).read()
}

impl Collection {
    /// Visits the start of each element, or of each key with its element. Memory that is still zero has none.
    pub fn visit_nodes(self, this: Memory, visit: &mut dyn FnMut(Memory)) {
        let (Some((_, layout)), Some(record)) = (self.entry_layout(), self.ty.as_record()) else { return };
        let last_words = |count: usize| this.at(self.ty.size().saturating_sub(count * WORD));
        let after = |node: Memory, links: usize| node.at((links * WORD).next_multiple_of(layout.align as usize));
        let mut chain = |head: Memory, links: usize| {
            let nodes = std::iter::successors(Some(word(head, 0)), |node| (!node.is_null()).then(|| word(*node, 0)));
            nodes.take_while(|node| !node.is_null() && *node != head).for_each(|node| visit(after(node, links)));
        };
        match record.definition().name.split('<').next().unwrap_or_default() {
            "std::list" => chain(last_words(3), 2),
            "std::forward_list" => chain(last_words(1), 1),
            name if name.starts_with("std::unordered_") => chain(last_words(5), 1),
            "std::deque" => visit_blocks(last_words(8), layout.size as usize, visit),
            _ => {
                // A node is its colour, its parent and its two children. The header's parent is the root.
                let mut pending = vec![word(last_words(5), 1)];
                while let Some(node) = pending.pop() {
                    if !node.is_null() {
                        visit(after(node, 4));
                        pending.extend([word(node, 2), word(node, 3)]);
                    }
                }
            }
        }
    }
}

/// `ends` are two iterators, each an element, its block's start and end, and that block's place in the list of blocks.
fn visit_blocks(ends: Memory, size: usize, visit: &mut dyn FnMut(Memory)) {
    let (mut at, mut block, end) = (word(ends, 0), word(ends, 3), word(ends, 4));
    let length = (BLOCK / size.max(1)).max(1) * size;
    while at != end {
        visit(at);
        at = at.at(size);
        if at == word(block, 0).at(length) {
            block = block.at(WORD);
            at = word(block, 0);
        }
    }
}
