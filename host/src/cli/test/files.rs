//! Finds the test files that the command line names.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::cli::io_error;

pub struct TestFile {
    pub path: PathBuf,
    /// If any, only the tests at these lines run.
    pub lines: Vec<u32>,
}

pub fn find(paths: &[PathBuf]) -> Result<Vec<TestFile>> {
    let (mut files, mut indices) = (Vec::<TestFile>::new(), BTreeMap::new());
    let here = [".".into()];
    for given in if paths.is_empty() { &here } else { paths } {
        let (path, line) = split_line(given).map_or((&**given, None), |(path, line)| (path, Some(line)));
        let mut found = Vec::new();
        if path.metadata().map_err(io_error(format!("read {}", path.display())))?.is_dir() {
            search(path, &mut found)?;
        } else {
            found.push(path.to_owned());
        }
        for path in found {
            let index = *indices.entry(path.canonicalize().unwrap_or_else(|_| path.clone())).or_insert(files.len());
            match (files.get_mut(index), line) {
                (None, _) => {
                    let path = path.strip_prefix(".").unwrap_or(&path).to_owned();
                    files.push(TestFile { path, lines: Vec::from_iter(line) });
                }
                (Some(file), Some(line)) if !file.lines.is_empty() => file.lines.push(line),
                (Some(file), _) => file.lines.clear(),
            }
        }
    }
    Ok(files)
}

/// `FILE:LINE`, unless that is itself a file's name.
fn split_line(given: &Path) -> Option<(&Path, u32)> {
    let (path, line) = given.to_str().filter(|_| !given.exists())?.rsplit_once(':')?;
    Some((Path::new(path), line.parse().ok()?)).filter(|(path, _)| !path.is_dir())
}

/// Leaves out hidden folders, links to folders, and build folders that are tagged as caches, as Cargo's is.
fn search(folder: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    let unreadable = io_error(format!("read {}", folder.display()));
    let mut entries = folder.read_dir().and_then(Iterator::collect::<Result<Vec<_>, _>>).map_err(&unreadable)?;
    entries.sort_by_key(std::fs::DirEntry::file_name);
    for entry in entries {
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        if name.starts_with('.') {
            continue;
        }
        if entry.file_type().map_err(&unreadable)?.is_dir() {
            if !path.join("CACHEDIR.TAG").exists() {
                search(&path, files)?;
            }
        } else if name.ends_with("_test.lua") || name.ends_with("_spec.lua") {
            files.push(path);
        }
    }
    Ok(())
}
