//! What a library's file says that it needs and offers, read before the loader runs any of it.

use std::fs::File;
use std::path::{Path, PathBuf};

use object::read::elf::{ElfFile64, Sym};
use object::{Endianness, Object, ObjectSection, ReadCache, elf};

use super::search::{is_system_folder, loader_folders};

/// The most files that are read for one library.
const MOST_FILES: usize = 256;

#[derive(Default)]
pub(super) struct Dynamic {
    pub needed: Vec<String>,
    pub run_path: Vec<PathBuf>,
    pub symbols: Vec<Symbol>,
    /// The compilers that made it.
    pub comment: String,
}

pub(super) struct Symbol {
    pub name: String,
    pub is_defined: bool,
    pub is_weak: bool,
}

/// Whether a library's file says so.
pub fn is_built_by_clang(path: &Path) -> bool {
    Dynamic::read(path).comment.contains("clang version")
}

impl Dynamic {
    /// A file that cannot be read needs and offers nothing.
    pub fn read(path: &Path) -> Self {
        Self::try_read(path, false).unwrap_or_default()
    }

    /// With the symbols of the full table, which a stripped file lacks, in place of those that the loader sees.
    pub fn read_unexported(path: &Path) -> Self {
        Self::try_read(path, true).unwrap_or_default()
    }

    fn try_read(path: &Path, wants_full_table: bool) -> Option<Self> {
        let data = ReadCache::new(File::open(path).ok()?);
        let file = ElfFile64::<Endianness, _>::parse(&data).ok()?;
        // Whole, as the cache would make a system call for each name.
        let section = |name| file.section_by_name(name).and_then(|section| section.data().ok()).unwrap_or_default();
        let text = |table: &[u8], offset: usize| {
            let bytes = table.get(offset..).and_then(|rest| rest.split(|&byte| byte == 0).next());
            String::from_utf8_lossy(bytes.unwrap_or_default()).into_owned()
        };
        let mut found = Self { comment: String::from_utf8_lossy(section(".comment")).into_owned(), ..Self::default() };
        let origin = path.parent()?.to_string_lossy();
        for entry in file.elf_dynamic_table().ok()?.iter() {
            let value = || text(section(".dynstr"), entry.val as usize);
            if entry.tag == elf::DT_NEEDED {
                found.needed.push(value());
            } else if entry.tag == elf::DT_RUNPATH || entry.tag == elf::DT_RPATH {
                found
                    .run_path
                    .extend(std::env::split_paths(&value().replace("${ORIGIN}", &origin).replace("$ORIGIN", &origin)));
            }
        }
        let (table, names) = match wants_full_table {
            true => (file.elf_symbol_table(), section(".strtab")),
            false => (file.elf_dynamic_symbol_table(), section(".dynstr")),
        };
        found.symbols.extend(table.iter().skip(1).map(|symbol| Symbol {
            name: text(names, symbol.st_name(file.endian()) as usize),
            is_defined: !symbol.is_undefined(file.endian()),
            is_weak: symbol.is_weak(),
        }));
        Some(found)
    }

    /// The library, and what it depends on outside the system's folders: the files that its user may have built.
    pub fn read_with_dependencies(path: &Path, extra_dirs: &[PathBuf]) -> Vec<Self> {
        let (mut files, mut names) = (vec![Self::read(path)], Vec::new());
        let mut folders = extra_dirs.to_vec();
        folders.extend(loader_folders().into_iter().filter(|folder| !is_system_folder(folder)));
        for index in 0..MOST_FILES {
            let Some(file) = files.get(index) else { break };
            folders.splice(..0, file.run_path.iter().filter(|folder| !is_system_folder(folder)).cloned());
            let new: Vec<_> = file.needed.iter().filter(|name| !names.contains(*name)).cloned().collect();
            let locate = |name: &String| {
                let as_path = name.contains('/').then(|| PathBuf::from(name));
                as_path.or_else(|| folders.iter().map(|folder| folder.join(name)).find(|path| path.is_file()))
            };
            files.extend(new.iter().filter_map(locate).map(|path| Self::read(&path)));
            names.extend(new);
        }
        files
    }

    pub fn definitions(&self) -> impl Iterator<Item = &str> {
        self.symbols.iter().filter(|symbol| symbol.is_defined).map(|symbol| symbol.name.as_str())
    }
}
