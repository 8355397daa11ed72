//! `--watch`: waits for a change in what a run used, and then starts the command again.
//!
//! It polls, which works on every file system and for files that are replaced and not rewritten.

use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use mlua::{Lua, LuaString, Table, Value};
use rhost_ffi::link::Image;

use super::{cancel, files};
use crate::cli::options::TestOptions;
use crate::cli::{config, io_error, preload, print_diagnostics};
use crate::{Result, binder};

const INTERVAL: Duration = Duration::from_millis(150);

/// A file's inode, size and time of change; nothing if it is missing.
pub type Stamp = Option<(u64, u64, i64, i64)>;
pub type Stamps = BTreeMap<PathBuf, Stamp>;

pub fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().map(|file| (file.ino(), file.size(), file.ctime(), file.ctime_nsec()))
}

/// The files that are known without running a test.
pub fn named_files(options: &TestOptions) -> Stamps {
    let tests = files::find(&options.paths).unwrap_or_default().into_iter().map(|file| file.path);
    let bound = options.bindings.libraries.iter().chain(&options.bindings.interfaces).cloned();
    tests.chain(bound).chain(config::find()).map(|path| (path.clone(), stamp(&path))).collect()
}

/// The libraries, headers and Lua modules that a worker has read, apart from the system's.
pub fn used_files(lua: &Lua) -> Vec<PathBuf> {
    let libraries = Image::all().into_iter().map(|image| image.path().to_owned());
    let headers = binder::interfaces(lua).into_iter().flat_map(|interface| interface.files.clone()).map(PathBuf::from);
    let mut files: Vec<_> = libraries.chain(headers).chain(lua_modules(lua).unwrap_or_default()).collect();
    files.retain(|file| {
        file.is_file() && !["/usr", "/lib", "/lib64", "/proc"].iter().any(|root| file.starts_with(root))
    });
    files
}

fn lua_modules(lua: &Lua) -> mlua::Result<Vec<PathBuf>> {
    let loaded: Table = lua.named_registry_value("_LOADED")?;
    let patterns = loaded.raw_get::<Table>("package")?.raw_get::<LuaString>("path")?.to_string_lossy();
    let names = loaded.pairs::<String, Value>().flatten().map(|(name, _)| name.replace('.', "/"));
    Ok(names
        .flat_map(|name| patterns.split(';').map(|pattern| pattern.replace('?', &name).into()).collect::<Vec<_>>())
        .collect())
}

/// Returns only if it is interrupted, or fails.
pub fn wait_and_restart(options: &TestOptions, known: &Stamps) -> Result<()> {
    let look = || {
        std::thread::sleep(INTERVAL);
        let mut stamps = named_files(options);
        stamps.extend(known.keys().map(|path| (path.clone(), stamp(path))));
        stamps
    };
    print_diagnostics("watching for changes; Ctrl-C stops");
    // A compiler may be halfway through a file, so the change must have settled.
    let mut last = known.clone();
    while cancel::signal().is_none() {
        let now = look();
        if now != *known && now == last {
            let failed = io_error("start the tests again");
            return Err(failed(preload::this_command().map_err(&failed)?.exec()));
        }
        last = now;
    }
    Ok(())
}
