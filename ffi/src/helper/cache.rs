//! The folder of built helpers.
//!
//! A file appears there only by being renamed into place, and is checked when it is read, so neither a second process
//! nor one that was killed can leave anything that is mistaken for a helper.

use std::fs::{self, DirBuilder, File};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};
use tempfile::{NamedTempFile, TempDir};

/// What is older than this is removed by the next build.
const MAX_AGE: Duration = Duration::from_secs(30 * 24 * 60 * 60);
/// Precompiled headers are large and quick to make again, so only the last used are kept, up to this many bytes.
const MAX_PRECOMPILED: u64 = 512 << 20;
const DIGEST_LENGTH: usize = 32;

pub(super) struct Cache {
    folder: PathBuf,
    /// Stands in when the user's folder cannot be written or trusted.
    _temporary: Option<TempDir>,
}

/// Of the parts and where each ends, in hexadecimal.
pub(super) fn digest<'a>(parts: impl Iterator<Item = &'a [u8]>) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.len() as u64).to_le_bytes());
        hasher.update(part);
    }
    hasher.finalize().iter().take(DIGEST_LENGTH / 2).map(|byte| format!("{byte:02x}")).collect()
}

impl Cache {
    pub fn open(chosen: Option<&Path>) -> io::Result<Cache> {
        let base = chosen.map(Path::to_owned).or_else(default_folder).ok_or(io::ErrorKind::NotFound.into());
        match base.and_then(|base| private_folder(&base)) {
            Ok(folder) => Ok(Cache { folder, _temporary: None }),
            Err(cause) => {
                tracing::warn!(%cause, "no cache folder can be used, so the helper is not kept");
                let private = fs::Permissions::from_mode(0o700);
                let temporary = tempfile::Builder::new().prefix("rhost-").permissions(private).tempdir()?;
                Ok(Cache { folder: temporary.path().to_owned(), _temporary: Some(temporary) })
            }
        }
    }

    pub fn read<T: DeserializeOwned>(&self, key: &str) -> Option<T> {
        let bytes = fs::read(self.folder.join(format!("{key}.entry"))).ok()?;
        let (check, body) = bytes.split_at_checked(DIGEST_LENGTH)?;
        rmp_serde::from_slice(body).ok().filter(|_| digest([body].into_iter()).as_bytes() == check)
    }

    /// A failure costs only another build.
    pub fn write(&self, key: &str, entry: &impl Serialize) {
        let written = rmp_serde::to_vec(entry).map_err(io::Error::other).and_then(|body| {
            let check = digest([&body[..]].into_iter());
            replace(&self.folder.join(format!("{key}.entry")), &[check.as_bytes(), &body].concat())
        });
        if let Err(cause) = written {
            tracing::warn!(%cause, "the helper cannot be cached");
        }
    }

    /// Waits for any other build of the same thing. This saves work; nothing relies on it.
    pub fn lock(&self, key: &str) -> Option<File> {
        let file = File::create(self.folder.join(format!("{key}.lock"))).ok()?;
        file.lock().ok().map(|()| file)
    }

    /// As [`Cache::lock`], but absent if another has it.
    pub fn try_lock(&self, key: &str) -> Option<File> {
        File::create(self.folder.join(format!("{key}.lock"))).ok().filter(|file| file.try_lock().is_ok())
    }

    /// A new folder to build in. Clears away what killed builds of the same thing left, and whatever is old.
    pub fn workspace(&self, key: &str) -> io::Result<TempDir> {
        let prefix = format!("{key}.build-");
        for entry in fs::read_dir(&self.folder)?.flatten() {
            let age = entry.metadata().and_then(|file| file.modified()).ok().and_then(|at| at.elapsed().ok());
            if entry.file_name().to_string_lossy().starts_with(&prefix) || age.is_some_and(|age| age > MAX_AGE) {
                _ = fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path()));
            }
        }
        tempfile::Builder::new().prefix(&prefix).tempdir_in(&self.folder)
    }

    /// Makes `path`, in a workspace, the precompiled header of this key, if there is one.
    pub fn lend_precompiled(&self, key: &str, path: &Path) -> bool {
        let kept = self.folder.join(format!("{key}.gch"));
        File::open(&kept).and_then(|file| file.set_modified(SystemTime::now())).is_ok()
            && std::os::unix::fs::symlink(kept, path).is_ok()
    }

    /// Takes a precompiled header from a workspace.
    pub fn keep_precompiled(&self, key: &str, path: &Path) {
        let files = fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let others = files.filter(|file| file.extension().is_some_and(|extension| extension == "gch"));
        let mut others: Vec<_> = others.filter_map(|file| Some((file.metadata().ok()?, file))).collect();
        others.sort_by_key(|(metadata, _)| std::cmp::Reverse(metadata.mtime()));
        let mut total = 0;
        for (metadata, file) in others {
            total += metadata.len();
            if total > MAX_PRECOMPILED {
                _ = fs::remove_file(file);
            }
        }
        _ = fs::rename(path, self.folder.join(format!("{key}.gch")));
    }

    /// Writes a file out in a folder of the cache, for the loader.
    pub fn install(&self, folder: &str, name: &str, library: &[u8]) -> io::Result<PathBuf> {
        let folder = self.folder.join(folder);
        fs::create_dir_all(&folder)?;
        let path = folder.join(name);
        if !fs::read(&path).is_ok_and(|present| present == library) {
            replace(&path, library)?;
        }
        Ok(path)
    }
}

fn default_folder() -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let user = variable("XDG_CACHE_HOME").filter(|folder| folder.is_absolute());
    variable("RHOST_CACHE").or_else(|| Some(user.or_else(|| Some(variable("HOME")?.join(".cache")))?.join("rhost")))
}

/// What is in the folder gets loaded and run, so nobody else may be able to write it, or to swap it for another.
fn private_folder(base: &Path) -> io::Result<PathBuf> {
    let folder = std::path::absolute(base)?.join("helpers");
    DirBuilder::new().recursive(true).mode(0o700).create(&folder)?;
    // SAFETY: `geteuid` has no preconditions.
    let user = unsafe { libc::geteuid() };
    let (own, parent) = (folder.symlink_metadata()?, base.metadata()?);
    let can_be_swapped = ![user, 0].contains(&parent.uid()) || parent.mode() & 0o1002 == 0o002;
    if !own.is_dir() || own.uid() != user || own.mode() & 0o022 != 0 || can_be_swapped {
        return Err(io::Error::other(format!("others can write to {}", folder.display())));
    }
    // Fails on a file system that is read-only.
    fs::set_permissions(&folder, fs::Permissions::from_mode(0o700))?;
    Ok(folder)
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = NamedTempFile::new_in(path.parent().unwrap_or(path))?;
    file.write_all(bytes)?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
