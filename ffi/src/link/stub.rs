//! A library with no code, which only depends on others and has a run path.
//!
//! `dlopen` takes one file and no folders. Loading a stub is the one way to ask for what a linked program gets: several
//! libraries at once, each seeing the others, and dependencies found by name in folders of our choice.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

const HEADER_SIZE: u64 = 64;
const SEGMENT_SIZE: u64 = 56;
const SYMBOL_SIZE: u64 = 24;

/// A file in memory, and a path to it that lasts as long as the file is open. Other processes of the user's can use it.
pub fn memory_file(bytes: &[u8]) -> io::Result<(File, PathBuf)> {
    // SAFETY: the name is a C string.
    let descriptor = unsafe { libc::memfd_create(c"rhost".as_ptr(), libc::MFD_CLOEXEC) };
    if descriptor < 0 {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the descriptor is new.
    let mut file = unsafe { File::from_raw_fd(descriptor) };
    file.write_all(bytes)?;
    let path = std::fs::canonicalize("/proc/self")?.join(format!("fd/{}", file.as_raw_fd()));
    Ok((file, path))
}

/// The ELF header, three segments, the dynamic table, an empty symbol table, and the strings.
pub(super) fn bytes(needed: &[PathBuf], folders: &[PathBuf]) -> Vec<u8> {
    let (mut strings, mut entries) = (vec![0], Vec::new());
    let mut add = |tag: u64, text: &[u8]| {
        entries.push([tag, strings.len() as u64]);
        strings.extend(text.iter().chain(&[0]));
    };
    needed.iter().for_each(|name| add(1, name.as_os_str().as_bytes()));
    if !folders.is_empty() {
        // DT_RPATH, which also serves the dependencies' dependencies.
        add(15, &folders.iter().map(|folder| folder.as_os_str().as_bytes()).collect::<Vec<_>>().join(&b':'));
    }
    let table = HEADER_SIZE + 3 * SEGMENT_SIZE;
    let symbols = table + 16 * (entries.len() as u64 + 5);
    let size = symbols + SYMBOL_SIZE + strings.len() as u64;
    // DT_SYMTAB, DT_SYMENT, DT_STRTAB, DT_STRSZ and DT_NULL.
    entries.extend([[6, symbols], [11, SYMBOL_SIZE], [5, symbols + SYMBOL_SIZE], [10, strings.len() as u64], [0, 0]]);

    let machine: u64 = if cfg!(target_arch = "aarch64") { 183 } else { 62 };
    let identity = u64::from_le_bytes(*b"\x7fELF\x02\x01\x01\0");
    let shared_object = 3 | machine << 16 | 1 << 32;
    let header = [identity, 0, shared_object, 0, HEADER_SIZE, 0, HEADER_SIZE << 32 | SEGMENT_SIZE << 48, 3];
    let segment = |kind: u32, start: u64, end: u64, align: u64| {
        [
            u64::from(kind) | u64::from(libc::PF_R | libc::PF_W) << 32,
            start,
            start,
            start,
            end - start,
            end - start,
            align,
        ]
    };
    let segments = [
        segment(libc::PT_LOAD, 0, size, 1 << 16),
        segment(libc::PT_DYNAMIC, table, symbols, 8),
        segment(libc::PT_GNU_STACK, 0, 0, 16),
    ];
    let words = header.iter().chain(segments.as_flattened()).chain(entries.as_flattened()).chain(&[0; 3]);
    words.flat_map(|word| word.to_le_bytes()).chain(strings).collect()
}
