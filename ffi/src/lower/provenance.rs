//! Tells a library's own headers from those that they merely include, such as the C library's.
//!
//! A header that the user or an interface names is a *root*. Of what it includes, the library's own are those that
//! are not installed in the system's folders, and those that are plainly installed with the root.

use std::path::Path;

use crate::syntax::{FileRole, SourceFile, SourceMap};

const SYSTEM_FOLDERS: [&str; 4] = ["/usr/include", "/usr/local/include", "/usr/lib", "/usr/local/lib"];
/// Unrelated headers stand side by side in these.
const SHARED_FOLDERS: [&str; 6] = ["include", "sys", "arpa", "net", "netinet", "linux"];
/// Where the C library's headers keep parts of themselves.
const PART_FOLDERS: [&str; 4] = ["bits", "asm", "asm-generic", "linux"];
/// The parts that all of them share.
const COMMON_PARTS: [&str; 7] = ["types", "floatn", "wordsize", "timesize", "endian", "libc-header", "pthreadtypes"];

pub fn is_own(sources: &SourceMap, file: &SourceFile) -> bool {
    let (mut root, mut chain) = (file, Vec::new());
    while let Some(directive) = sources.position(root.included_from)
        && root.role == FileRole::Header
        && !directive.line_text().trim_start().starts_with('%')
    {
        chain.push(std::mem::replace(&mut root, directive.file));
    }
    let root = root.path.as_deref();
    chain.iter().rev().fold(true, |has_own_includer, file| {
        let Some(path) = &file.path else { return false };
        let is_in_home = root.is_some_and(|root| is_in_home_of(root, path));
        is_in_home || (has_own_includer && belongs_to_includer(sources, file, path, root))
    })
}

fn is_installed(path: &Path) -> bool {
    let is_in = |folder: &&str| {
        path.as_os_str().as_encoded_bytes().strip_prefix(folder.as_bytes()).is_some_and(|rest| rest.starts_with(b"/"))
    };
    SYSTEM_FOLDERS.iter().any(is_in)
}

fn folder_name(path: &Path) -> &str {
    path.parent().and_then(Path::file_name).and_then(|name| name.to_str()).unwrap_or_default()
}

/// Whether the root has a folder to itself, as `curl/curl.h` does, and `path` is in it.
fn is_in_home_of(root: &Path, path: &Path) -> bool {
    let is_shared = SHARED_FOLDERS.contains(&folder_name(root)) || folder_name(root).contains("-linux-");
    is_installed(root) && !is_shared && root.parent().is_some_and(|home| path.starts_with(home))
}

fn belongs_to_includer(sources: &SourceMap, file: &SourceFile, path: &Path, root: Option<&Path>) -> bool {
    let Some(directive) = sources.position(file.included_from).filter(|_| is_installed(path)) else { return true };
    let Some(includer) = directive.file.path.as_deref().filter(|includer| is_installed(includer)) else { return false };
    let is_quoted = directive.line_text().matches(['"', '<']).next() == Some("\"");
    let is_beside = is_quoted && includer.parent().is_some_and(|folder| path.starts_with(folder));
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    // `lzma/base.h` for `lzma.h`, `expat_external.h` for `expat.h`.
    let stem = root.and_then(Path::file_stem).and_then(|stem| stem.to_str()).filter(|stem| stem.len() > 1);
    let is_named_after_root = stem.is_some_and(|stem| name.starts_with(stem) || folder_name(path) == stem);
    let is_part = PART_FOLDERS.contains(&folder_name(path)) && !COMMON_PARTS.iter().any(|part| name.starts_with(part));
    is_beside || is_named_after_root || is_part
}
