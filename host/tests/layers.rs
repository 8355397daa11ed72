//! The runtime's layers point one way: none names a later one, or calls a method that a later one gives to `Vm`.

#[path = "support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};

use support::{entries, repository};

const LAYERS: [&str; 6] = ["lua", "types", "objects", "values", "calls", "script"];

/// Each file of a layer, without its comments.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let read = |path: PathBuf| {
        let text = std::fs::read_to_string(&path).unwrap();
        let code: Vec<_> = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        (path, code.join("\n"))
    };
    let is_source = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "rs");
    let (folders, files): (Vec<_>, Vec<_>) = entries(folder).into_iter().partition(|path| path.is_dir());
    files.into_iter().filter(is_source).map(read).chain(folders.iter().flat_map(|inner| sources(inner))).collect()
}

fn layer(name: &str) -> Vec<(PathBuf, String)> {
    sources(&repository("host/src/runtime").join(name))
}

/// The names of the functions in its `impl Vm` blocks.
fn methods_of_vm(code: &str) -> Vec<&str> {
    let blocks = code.split("\nimpl Vm {").skip(1).map(|rest| rest.split("\n}").next().unwrap());
    blocks.flat_map(|block| block.split(" fn ").skip(1)).map(|rest| rest.split(['(', '<']).next().unwrap()).collect()
}

#[test]
fn no_layer_knows_a_later_one() {
    let mut faults = Vec::new();
    for (position, later) in LAYERS.iter().enumerate() {
        let files = layer(later);
        let methods: Vec<_> = files.iter().flat_map(|(_, code)| methods_of_vm(code)).collect();
        assert!(*later == "values" || !methods.is_empty(), "found no methods in {later}");
        let paths = [format!("runtime::{later}"), format!("super::super::{later}")];
        let calls = methods.iter().flat_map(|method| [format!("vm.{method}("), format!("vm().{method}(")]);
        let mentions: Vec<_> = paths.into_iter().chain(calls).collect();
        for (path, code) in LAYERS[..position].iter().flat_map(|earlier| layer(earlier)) {
            let is_top = LAYERS.iter().any(|name| path.ends_with(format!("runtime/{name}/mod.rs")));
            let sibling = is_top.then(|| format!("super::{later}"));
            let found = mentions.iter().chain(&sibling).filter(|mention| code.contains(*mention));
            faults.extend(found.map(|mention| format!("{} has {mention}, which is of {later}", path.display())));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_runtime_has_nothing_outside_its_layers() {
    let names = entries(&repository("host/src/runtime")).into_iter().filter(|path| path.is_dir());
    let strays: Vec<_> = names.filter(|path| !LAYERS.iter().any(|name| path.ends_with(name))).collect();
    assert!(strays.is_empty(), "{strays:?}");
}
