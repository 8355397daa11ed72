//! Turns what `--bind` was given into a file.

use std::fs;
use std::path::{Path, PathBuf};

use super::LinkError;
use super::inspect::{Contents, inspect};
use crate::syntax::preprocess::multiarch;

/// How deep linker scripts, and the loader's configuration files, may refer to one another.
const DEEPEST_REFERENCE: usize = 4;

/// The library that `spec` names: a path, a file name, or a bare name such as `z`.
pub fn locate(spec: &str, extra_dirs: &[PathBuf]) -> Result<PathBuf, LinkError> {
    locate_at_depth(spec, extra_dirs, 0)
}

/// Whether `spec` is a file's whole name, as opposed to a bare name such as `z` or `lua5.4`.
fn is_file_name(spec: &str) -> bool {
    let has_extension = || spec.contains('.') && Path::new(spec).is_file();
    spec.ends_with(".so") || spec.contains(".so.") || has_extension()
}

fn locate_at_depth(spec: &str, extra_dirs: &[PathBuf], depth: usize) -> Result<PathBuf, LinkError> {
    let not_found = |search| LinkError::NotFound { name: spec.to_owned(), search };
    if spec.contains('/') {
        let path = std::path::absolute(spec).unwrap_or_else(|_| spec.into());
        return match path.try_exists() {
            Ok(false) => Err(not_found(format!("there is no file {}", path.display()))),
            _ => accept(path, extra_dirs, depth),
        };
    }
    let is_file_name = is_file_name(spec);
    let current = std::env::current_dir().ok().filter(|_| is_file_name && depth == 0);
    let folders = distinct(current.into_iter().chain(extra_dirs.iter().cloned()).chain(loader_folders()));
    let mut refusal = None;
    for folder in &folders {
        tracing::trace!(spec, folder = %folder.display(), "looking for library");
        let exact = Some(folder.join(if is_file_name { spec.to_owned() } else { plain_name(spec) }))
            .filter(|path| path.exists());
        let numbered = std::iter::once_with(|| newest_version(folder, spec).filter(|_| !is_file_name)).flatten();
        for candidate in exact.into_iter().chain(numbered) {
            match accept(candidate, extra_dirs, depth) {
                Ok(path) => return Ok(path),
                Err(error) => refusal = refusal.or(Some(error)),
            }
        }
    }
    Err(refusal
        .unwrap_or_else(|| not_found(only_archive(spec, &folders).unwrap_or(describe(spec, is_file_name, &folders)))))
}

fn accept(path: PathBuf, extra_dirs: &[PathBuf], depth: usize) -> Result<PathBuf, LinkError> {
    match inspect(&path) {
        Ok(Contents::Library) => Ok(std::path::absolute(&path).unwrap_or(path)),
        Ok(Contents::Script(target)) if depth < DEEPEST_REFERENCE => {
            let folders: Vec<PathBuf> =
                path.parent().map(Path::to_owned).into_iter().chain(extra_dirs.iter().cloned()).collect();
            locate_at_depth(&target, &folders, depth + 1)
        }
        Ok(Contents::Script(_)) => {
            Err(LinkError::Unusable { path, reason: "it is a linker script that leads to no library".into() })
        }
        Err(reason) => Err(LinkError::Unusable { path, reason }),
    }
}

/// What to say of a library that is installed only as a static archive.
fn only_archive(bare: &str, folders: &[PathBuf]) -> Option<String> {
    let name = plain_name(bare);
    let archive = folders.iter().map(|folder| folder.join(&name).with_extension("a")).find(|path| path.is_file())?;
    Some(format!(
        "there is only {0}, and a static archive cannot be loaded. Make a library of it, with any that it needs: \
         c++ -shared -o {name} -Wl,-Bsymbolic,--whole-archive {0} -Wl,--no-whole-archive",
        archive.display()
    ))
}

fn describe(spec: &str, is_file_name: bool, folders: &[PathBuf]) -> String {
    let places = folders.iter().map(|folder| folder.display().to_string()).collect::<Vec<_>>().join(", ");
    let name = plain_name(spec);
    match is_file_name {
        true => format!("looked in {places}"),
        false if Path::new(&name).exists() => {
            format!("looked for {name} and {name}.N in {places}; for the one in the current folder, give `{name}`")
        }
        false => format!("looked for {name} and {name}.N in {places}"),
    }
}

/// `libz.so`, for `z` or `libz`.
fn plain_name(bare: &str) -> String {
    format!("lib{}.so", bare.strip_prefix("lib").unwrap_or(bare))
}

/// The `libz.so.N` with the highest numbers, which is there even when the `-dev` package is not.
fn newest_version(folder: &Path, bare: &str) -> Option<PathBuf> {
    let prefix = plain_name(bare) + ".";
    let version = |entry: &fs::DirEntry| -> Option<Vec<u64>> {
        entry.file_name().to_str()?.strip_prefix(&prefix)?.split('.').map(|part| part.parse().ok()).collect()
    };
    let entries = fs::read_dir(folder).ok()?.flatten();
    entries.filter_map(|entry| Some((version(&entry)?, entry.path()))).max().map(|(_, path)| path)
}

/// The folders that the loader searches, in its order.
pub fn loader_folders() -> Vec<PathBuf> {
    let listed = std::env::var_os("LD_LIBRARY_PATH").unwrap_or_default();
    let mut folders: Vec<PathBuf> =
        std::env::split_paths(&listed).filter(|path| !path.as_os_str().is_empty()).collect();
    read_configuration(Path::new("/etc/ld.so.conf"), 0, &mut folders);
    let multiarch = multiarch();
    folders.extend(
        [&format!("/lib/{multiarch}"), &format!("/usr/lib/{multiarch}"), "/lib64", "/usr/lib64", "/lib", "/usr/lib"]
            .map(PathBuf::from),
    );
    folders
}

/// Whether a folder is for the distribution's libraries.
pub fn is_system_folder(folder: &Path) -> bool {
    ["/lib", "/lib32", "/lib64", "/usr/lib", "/usr/lib32", "/usr/lib64"].iter().any(|root| folder.starts_with(root))
}

/// Whether the linker would find `libNAME.a`, in the folders where it finds shared libraries or in the compiler's own.
pub fn has_archive(bare: &str, extra_dirs: &[PathBuf]) -> bool {
    let compilers = fs::read_dir(Path::new("/usr/lib/gcc").join(multiarch())).into_iter().flatten().flatten();
    let mut folders = extra_dirs.iter().cloned().chain(loader_folders()).chain(compilers.map(|entry| entry.path()));
    ["gcc", "gcc_eh", "supc++"].contains(&bare) || folders.any(|folder| folder.join(format!("lib{bare}.a")).is_file())
}

fn read_configuration(path: &Path, depth: usize, folders: &mut Vec<PathBuf>) {
    for line in fs::read_to_string(path).unwrap_or_default().lines() {
        let line = line.split('#').next().unwrap_or_default().trim();
        match line.strip_prefix("include") {
            Some(pattern) if depth < DEEPEST_REFERENCE => {
                for file in matching_files(&path.with_file_name(pattern.trim())) {
                    read_configuration(&file, depth + 1, folders);
                }
            }
            _ if line.starts_with('/') => folders.push(line.into()),
            _ => {}
        }
    }
}

/// The files that `folder/*.conf` stands for, in order.
fn matching_files(pattern: &Path) -> Vec<PathBuf> {
    let ending = pattern.file_name().and_then(|name| name.to_str()?.strip_prefix('*'));
    let Some((folder, ending)) = pattern.parent().zip(ending) else { return vec![pattern.to_owned()] };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files: Vec<PathBuf> = entries.filter(|path| path.to_string_lossy().ends_with(ending)).collect();
    files.sort();
    files
}

fn distinct(folders: impl Iterator<Item = PathBuf>) -> Vec<PathBuf> {
    folders.fold(Vec::new(), |mut kept, folder| {
        if !kept.contains(&folder) {
            kept.push(folder);
        }
        kept
    })
}
