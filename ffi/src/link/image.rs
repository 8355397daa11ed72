//! The program and the libraries as the loader has mapped them, and the words in which they hold symbols' addresses.
//!
//! An [`Image`] is valid while its object stays loaded. Bound libraries always do.

use std::ffi::{CStr, OsStr, c_char, c_int, c_void};
use std::io;
use std::ops::{ControlFlow, Range};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use libc::{Elf64_Phdr, Elf64_Sym, PF_W, PT_DYNAMIC, PT_GNU_RELRO, PT_LOAD};

const DT_PLTRELSZ: u64 = 2;
const DT_STRTAB: u64 = 5;
const DT_SYMTAB: u64 = 6;
const DT_RELA: u64 = 7;
const DT_RELASZ: u64 = 8;
const DT_JMPREL: u64 = 23;
const DT_VERSYM: u64 = 0x6fff_fff0;

/// The relocations that store a pointer in data, copy a variable, and fill the two halves of the GOT.
const RELOCATIONS: [u32; 4] = if cfg!(target_arch = "aarch64") { [257, 1024, 1025, 1026] } else { [1, 5, 6, 7] };

/// The files of the C and C++ runtimes start with these.
const RUNTIME_NAMES: [&str; 7] =
    ["libc.so", "libm.so", "ld-linux", "libstdc++", "libgcc_s", "libpthread", "linux-vdso"];

#[derive(Clone, Copy)]
pub struct Image {
    /// What is added to the file's addresses.
    pub bias: usize,
    name: &'static CStr,
    segments: &'static [Elf64_Phdr],
}

/// A word that the loader filled with a symbol's address.
pub(super) struct Slot {
    pub name: &'static CStr,
    /// It is a variable of the library's, which may have been assigned to since.
    pub is_in_data: bool,
    /// It asks for one version of another file's symbol, so it is known which file that is.
    pub is_versioned_import: bool,
    word: &'static AtomicUsize,
    addend: usize,
    is_read_only: bool,
}

impl Image {
    /// Visits the images in the order of loading, the program first. It allocates nothing.
    pub fn visit<F: FnMut(Image) -> ControlFlow<()>>(mut visitor: F) {
        unsafe extern "C" fn each<F: FnMut(Image) -> ControlFlow<()>>(
            found: *mut libc::dl_phdr_info,
            _: usize,
            visitor: *mut c_void,
        ) -> c_int {
            // SAFETY: the loader describes a loaded object, and passes back the pointer that it was given.
            unsafe {
                let found = &*found;
                let name = if found.dlpi_name.is_null() { c"" } else { CStr::from_ptr(found.dlpi_name) };
                let segments = std::slice::from_raw_parts(found.dlpi_phdr, found.dlpi_phnum.into());
                (*visitor.cast::<F>())(Image { bias: found.dlpi_addr as usize, name, segments }).is_break().into()
            }
        }
        // SAFETY: the visitor outlives the call.
        unsafe { libc::dl_iterate_phdr(Some(each::<F>), (&raw mut visitor).cast()) };
    }

    pub fn all() -> Vec<Image> {
        let mut images = Vec::new();
        Self::visit(|image| {
            images.push(image);
            ControlFlow::Continue(())
        });
        images
    }

    pub fn find(is_wanted: impl Fn(&Image) -> bool) -> Option<Image> {
        let mut found = None;
        Self::visit(|image| {
            found = Some(image).filter(&is_wanted);
            if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        found
    }

    pub fn containing(address: usize) -> Option<Image> {
        Self::find(|image| image.contains(address))
    }

    /// Empty for the program.
    pub fn path(&self) -> &'static Path {
        Path::new(OsStr::from_bytes(self.name.to_bytes()))
    }

    pub fn is_program(&self) -> bool {
        self.name.is_empty()
    }

    pub fn is_language_runtime(&self) -> bool {
        is_language_runtime(self.path())
    }

    fn ranges(&self, keep: impl Fn(&Elf64_Phdr) -> bool) -> impl Iterator<Item = Range<usize>> {
        self.segments.iter().filter(move |segment| keep(segment)).map(|segment| {
            let start = self.bias.wrapping_add(segment.p_vaddr as usize);
            start..start + segment.p_memsz as usize
        })
    }

    /// The addresses that the loader reserved for it. Segments are listed in order.
    pub fn span(&self) -> Range<usize> {
        let loaded = self.ranges(|segment| segment.p_type == PT_LOAD);
        loaded.reduce(|first, last| first.start..last.end).unwrap_or(0..0)
    }

    pub fn contains(&self, address: usize) -> bool {
        self.span().contains(&address)
    }

    /// Where its variables are.
    pub fn data(&self) -> impl Iterator<Item = Range<usize>> {
        self.ranges(|segment| segment.p_type == PT_LOAD && segment.p_flags & PF_W != 0)
    }

    fn dynamic_value(&self, tag: u64) -> Option<usize> {
        let range = self.ranges(|segment| segment.p_type == PT_DYNAMIC).next()?;
        // SAFETY: the segment is mapped, and is an array of tags and values.
        let entries = unsafe { std::slice::from_raw_parts(range.start as *const [u64; 2], range.len() / 16) };
        entries.iter().take_while(|[tag, _]| *tag != 0).find(|entry| entry[0] == tag).map(|entry| entry[1] as usize)
    }

    /// glibc adds the bias to some of these in place.
    fn table<T>(&self, tag: u64) -> Option<*const T> {
        let value = self.dynamic_value(tag)?;
        Some(if self.contains(value) { value } else { self.bias.wrapping_add(value) } as *const T)
    }

    /// Each is an offset, a symbol's index with a type, and an addend.
    fn relocations(&self) -> impl Iterator<Item = &'static [u64; 3]> {
        [(DT_RELA, DT_RELASZ), (DT_JMPREL, DT_PLTRELSZ)].into_iter().flat_map(|(table, size)| {
            // SAFETY: the loader has read these tables, with these sizes.
            let entries = |(table, size): (_, usize)| unsafe { std::slice::from_raw_parts(table, size / 24) };
            self.table(table).zip(self.dynamic_value(size)).map(entries).unwrap_or_default()
        })
    }

    /// Whether it holds the live copy of a library's variable, as a program that mentions `stdout` does.
    pub(super) fn has_copied_variables(&self) -> bool {
        self.relocations().any(|relocation| relocation[1] as u32 == RELOCATIONS[1])
    }

    pub(super) fn slots(&self) -> Vec<Slot> {
        let tables = self.table::<Elf64_Sym>(DT_SYMTAB).zip(self.table::<c_char>(DT_STRTAB));
        let Some((symbols, names)) = tables else { return Vec::new() };
        let versions = self.table::<u16>(DT_VERSYM);
        // The loader protects only whole pages.
        let protected = self.ranges(|segment| segment.p_type == PT_GNU_RELRO).next().unwrap_or(0..0);
        let protected = page_of(protected.start)..page_of(protected.end);
        let data: Vec<_> = self.data().collect();
        let slot = |&[offset, info, addend]: &[u64; 3]| {
            let (address, index, kind) = (self.bias.wrapping_add(offset as usize), (info >> 32) as usize, info as u32);
            let is_address = index != 0 && kind != RELOCATIONS[1] && RELOCATIONS.contains(&kind);
            if !is_address || !address.is_multiple_of(8) || !data.iter().any(|range| range.contains(&address)) {
                return None;
            }
            // SAFETY: the loader has followed the same indices, and written this word.
            unsafe {
                let symbol = &*symbols.add(index);
                Some(Slot {
                    name: CStr::from_ptr(names.add(symbol.st_name as usize)),
                    is_in_data: kind == RELOCATIONS[0],
                    is_versioned_import: symbol.st_shndx == 0 && versions.is_some_and(|table| *table.add(index) > 1),
                    word: AtomicUsize::from_ptr(address as *mut usize),
                    addend: addend as usize,
                    is_read_only: protected.contains(&address),
                })
            }
        };
        self.relocations().filter_map(slot).collect()
    }
}

/// Whether a file is the C library, the loader or one of the compiler's own libraries.
pub fn is_language_runtime(file: &Path) -> bool {
    file.file_name().is_some_and(|name| RUNTIME_NAMES.iter().any(|start| name.as_bytes().starts_with(start.as_bytes())))
}

fn page_size() -> usize {
    // SAFETY: `sysconf` has no preconditions.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
}

fn page_of(address: usize) -> usize {
    address - address % page_size()
}

impl Slot {
    pub fn target(&self) -> usize {
        // SAFETY: the word is mapped. An atomic load might write, which its page may forbid.
        unsafe { self.word.as_ptr().read_volatile() }.wrapping_sub(self.addend)
    }

    /// # Safety
    /// What is at `target` can stand in for the symbol, and no other thread is changing a slot of this image.
    pub unsafe fn point_at(&self, target: usize) -> io::Result<()> {
        let page = page_of(self.word.as_ptr() as usize) as *mut c_void;
        // SAFETY: the page holds only data, and stays readable.
        let protect = |access| match self.is_read_only && unsafe { libc::mprotect(page, page_size(), access) } != 0 {
            true => Err(io::Error::last_os_error()),
            false => Ok(()),
        };
        protect(libc::PROT_READ | libc::PROT_WRITE)?;
        self.word.store(target.wrapping_add(self.addend), Ordering::Release);
        protect(libc::PROT_READ)
    }
}
