//! Embeds the files under `library/`, and builds the C++ shim when the `cxx` feature is on.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let root = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").expect("cargo sets CARGO_MANIFEST_DIR"));
    embed_library(&root.join("library"))?;
    if env::var_os("CARGO_FEATURE_CXX").is_some() && root.join("shim").is_dir() {
        build_shim(&root.join("shim"))?;
    }
    Ok(())
}

/// Writes a table of paths and texts, sorted for binary search.
fn embed_library(library: &Path) -> io::Result<()> {
    println!("cargo::rerun-if-changed=library");
    let relative = |path: &PathBuf| Some(path.strip_prefix(library).ok()?.to_str()?.to_owned());
    let mut names: Vec<String> = files_under(library)?.iter().filter_map(relative).collect();
    names.sort();
    let mut table = String::from("&[\n");
    for name in names {
        let text = format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/library/\", {name:?}))");
        writeln!(table, "    ({name:?}, {text}),").map_err(io::Error::other)?;
    }
    let output = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(output.join("library.rs"), table + "]\n")
}

fn build_shim(shim: &Path) -> io::Result<()> {
    println!("cargo::rerun-if-changed=shim");
    let mut sources = files_under(shim)?;
    sources.retain(|path| path.extension().is_some_and(|extension| extension == "cpp"));
    sources.sort();
    cc::Build::new().cpp(true).std("c++17").files(sources).compile("rhost_shim");
    Ok(())
}

/// Every file in a tree, except hidden ones such as an editor leaves.
fn files_under(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        }
        match entry.path() {
            path if path.is_dir() => files.extend(files_under(&path)?),
            path => files.push(path),
        }
    }
    Ok(files)
}
