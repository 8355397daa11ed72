//! What a compiled helper takes from other libraries.

use std::collections::BTreeMap;
use std::path::Path;

use object::elf::{DT_SONAME, FileHeader64};
use object::read::elf::{Dyn, FileHeader};
use object::{Endianness, Object, ObjectSection, ObjectSymbol, ReadCache, RelocationTarget};
use rustc_hash::FxHashSet;

use super::Error;
use crate::glue::PIECE_PREFIX;
use crate::model::{Import, PieceId};

const WEAK_BINDING: u8 = 2;
/// The loader runs what these sections point at.
const LOAD_SECTIONS: [&str; 4] = [".init_array", ".fini_array", ".ctors", ".dtors"];

/// Every helper defines this function, which gives its table of bindings.
pub(super) const ORIGIN_SYMBOL: &str = "rhost_bindings";

/// A word that the loader fills with a symbol's address plus `addend`.
pub(super) struct Reference {
    /// From [`ORIGIN_SYMBOL`].
    pub offset: isize,
    pub addend: isize,
}

fn parse(bytes: &[u8]) -> Result<object::File<'_>, Error> {
    object::File::parse(bytes).map_err(|cause| Error(format!("the compiler's output cannot be read: {cause}")))
}

/// The name under which programs ask for a shared library.
pub(super) fn soname(library: &Path) -> Option<Vec<u8>> {
    let data = ReadCache::new(std::fs::File::open(library).ok()?);
    let header = FileHeader64::<Endianness>::parse(&data).ok()?;
    let endian = header.endian().ok()?;
    let sections = header.sections(endian, &data).ok()?;
    let (entries, strings) = sections.dynamic(endian, &data).ok()??;
    let entry = entries.iter().find(|entry| entry.d_tag(endian) == DT_SONAME)?;
    Some(entry.string(endian, sections.strings(endian, &data, strings).ok()?).ok()?.to_vec())
}

/// Each undefined symbol of an object file, with the pieces that can reach it through any chain of references.
pub(super) fn imports(object: &[u8]) -> Result<Vec<Import>, Error> {
    let file = parse(object)?;
    let count = file.sections().map(|section| section.index().0 + 1).max().unwrap_or(0);
    let (mut referrers, mut runs_at_load) = (vec![Vec::new(); count], vec![false; count]);
    let mut direct_users = BTreeMap::<&str, Vec<usize>>::new();
    for section in file.sections() {
        let from = section.index().0;
        runs_at_load[from] = section.name().is_ok_and(|name| LOAD_SECTIONS.iter().any(|load| name.starts_with(load)));
        for (_, relocation) in section.relocations() {
            let RelocationTarget::Symbol(index) = relocation.target() else { continue };
            let Ok(symbol) = file.symbol_by_index(index) else { continue };
            match (symbol.section_index().and_then(|to| referrers.get_mut(to.0)), symbol.name()) {
                (Some(referrers), _) => referrers.push(from),
                (None, Ok(name)) if symbol.is_undefined() => direct_users.entry(name).or_default().push(from),
                _ => {}
            }
        }
    }
    let mut pieces = vec![Vec::new(); count];
    for symbol in file.symbols() {
        let number = symbol.name().ok().and_then(|name| name.strip_prefix(PIECE_PREFIX)?.parse().ok());
        if let Some(list) = symbol.section_index().and_then(|section| pieces.get_mut(section.0)) {
            list.extend(number.map(PieceId));
        }
    }
    let import = |(symbol, users): (&str, Vec<usize>)| {
        let sections = closure(users, &referrers);
        let mut users: Vec<PieceId> = sections.iter().flat_map(|section| pieces[*section].iter().copied()).collect();
        users.sort();
        Import { symbol: symbol.to_owned(), users, is_needed_to_load: sections.iter().any(|at| runs_at_load[*at]) }
    };
    Ok(direct_users.into_iter().map(import).collect())
}

fn closure(mut waiting: Vec<usize>, edges: &[Vec<usize>]) -> FxHashSet<usize> {
    let mut seen = FxHashSet::default();
    while let Some(node) = waiting.pop() {
        if seen.insert(node) {
            waiting.extend(&edges[node]);
        }
    }
    seen
}

/// Where a shared object holds the address of one of its imports.
pub(super) fn references(library: &[u8], name: &str) -> Result<Vec<Reference>, Error> {
    let file = parse(library)?;
    let find = |name: &str| file.dynamic_symbols().find(|symbol| symbol.name() == Ok(name));
    let (Some(origin), Some(symbol)) = (find(ORIGIN_SYMBOL), find(name)) else { return Ok(Vec::new()) };
    let relocations = file.dynamic_relocations().into_iter().flatten();
    let own = relocations.filter(|(_, relocation)| relocation.target() == RelocationTarget::Symbol(symbol.index()));
    let offset = |address: u64| address.wrapping_sub(origin.address()) as isize;
    Ok(own.map(|(at, relocation)| Reference { offset: offset(at), addend: relocation.addend() as isize }).collect())
}

/// Lets a shared object load whichever of its imports are missing, and gives their names. The linker cannot be asked
/// for this: it takes nothing from its archives for a weak reference.
pub(super) fn weaken_imports(library: &mut [u8]) -> Result<FxHashSet<String>, Error> {
    let file = parse(library)?;
    let table = file.section_by_name(".dynsym").and_then(|section| section.file_range());
    let (start, _) = table.ok_or_else(|| Error("the compiler's output has no dynamic symbols".to_owned()))?;
    let (entry_size, info_offset) = if file.is_64() { (24, 4) } else { (16, 12) };
    let strong = file.dynamic_symbols().filter(|symbol| symbol.is_undefined() && !symbol.is_weak());
    let strong = strong.filter_map(|symbol| Some((symbol.index().0, symbol.name().ok()?.to_owned())));
    let (indices, names): (Vec<usize>, _) = strong.unzip();
    for index in indices {
        if let Some(info) = library.get_mut(start as usize + index * entry_size + info_offset) {
            *info = (*info & 0x0f) | (WEAK_BINDING << 4);
        }
    }
    Ok(names)
}
