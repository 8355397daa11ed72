//! Asks pkg-config what a package needs.

use std::path::PathBuf;
use std::process::Command;

use super::LinkError;

/// What pkg-config says about a package.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Package {
    /// Its libraries, each as [`Library::open`](super::Library::open) takes it.
    pub libraries: Vec<String>,
    /// Where to look for them first.
    pub library_dirs: Vec<PathBuf>,
    /// Where its headers are.
    pub include_dirs: Vec<PathBuf>,
    /// Its macros, as `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
}

/// Runs `$PKG_CONFIG`, or else `pkg-config`, for the package `name`.
pub fn pkg_config(name: &str) -> Result<Package, LinkError> {
    let fail = |reason: String| LinkError::Package { name: name.to_owned(), reason };
    if name.is_empty() || name.starts_with('-') {
        return Err(fail("that is not the name of a package".into()));
    }
    let program = std::env::var_os("PKG_CONFIG").filter(|name| !name.is_empty()).unwrap_or_else(|| "pkg-config".into());
    let output = Command::new(&program).args(["--print-errors", "--cflags", "--libs", name]).output();
    let output = output.map_err(|cause| fail(format!("cannot run `{}`: {cause}", program.display())))?;
    if !output.status.success() {
        let message = String::from_utf8_lossy(&output.stderr).trim().to_owned();
        return Err(fail(if message.is_empty() {
            format!("pkg-config ended with {}", output.status)
        } else {
            message
        }));
    }
    let flags = String::from_utf8_lossy(&output.stdout);
    tracing::debug!(name, flags = flags.trim(), "asked pkg-config");
    shlex::split(&flags)
        .map(read_flags)
        .ok_or_else(|| fail(format!("cannot read pkg-config's answer `{}`", flags.trim())))
}

fn read_flags(flags: Vec<String>) -> Package {
    let mut package = Package::default();
    let mut flags = flags.into_iter();
    while let Some(flag) = flags.next() {
        let option =
            ["-isystem", "-idirafter", "-I", "-L", "-D", "-l"].into_iter().find(|option| flag.starts_with(option));
        let Some(option) = option else {
            if flag == "-pthread" {
                package.defines.push("_REENTRANT".into());
            } else if !flag.starts_with('-') && flag.contains(".so") {
                package.libraries.push(flag);
            }
            continue;
        };
        let attached = Some(flag[option.len()..].to_owned()).filter(|value| !value.is_empty());
        let Some(value) = attached.or_else(|| flags.next()) else { break };
        match option {
            "-l" => package.libraries.push(value.trim_start_matches(':').to_owned()),
            "-L" => package.library_dirs.push(value.into()),
            "-D" => package.defines.push(value),
            _ => package.include_dirs.push(value.into()),
        }
    }
    package
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_are_sorted_by_kind() {
        let flags =
            r"-I/opt/a\ b -isystem /opt/c -DX=1 -pthread -O2 -L /opt/lib -lz -l:libq.so.2 /opt/libr.so -Wl,-z,now";
        let expected = Package {
            libraries: vec!["z".into(), "libq.so.2".into(), "/opt/libr.so".into()],
            library_dirs: vec!["/opt/lib".into()],
            include_dirs: vec!["/opt/a b".into(), "/opt/c".into()],
            defines: vec!["X=1".into(), "_REENTRANT".into()],
        };
        assert_eq!(read_flags(shlex::split(flags).unwrap()), expected);
    }
}
