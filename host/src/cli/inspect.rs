//! The commands that look at an interface and run no script: `check`, `compile` and `doc`.

use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use rhost_ffi::model::Interface;
use rhost_ffi::{descriptor, helper, report};

use super::options::{CheckFormat, DocFormat, Subject};
use super::{FAILED, io_error, print, print_diagnostics};
use crate::inputs::{Resolved, Source};
use crate::{Error, ErrorKind, Host, Result, runtime};

pub fn check(subject: &Subject, format: CheckFormat) -> Result<ExitCode> {
    let (inputs, interface) = read(subject)?;
    // The runtime itself judges each declaration, so the report agrees with what a script meets.
    let host = Host::builder().allow_compiler(!subject.bindings.no_cc).build()?;
    let mut probe = runtime::prober(host.lua(), Arc::clone(&interface), inputs.link()?)?;
    let findings = report::check(&interface, &mut probe);
    print(match format {
        CheckFormat::Text => findings.to_string(),
        CheckFormat::Json => {
            serde_json::to_string_pretty(&findings).map_err(|error| Error::new(ErrorKind::Io, error))? + "\n"
        }
    })?;
    Ok(if findings.unusable().next().is_some() { ExitCode::from(FAILED) } else { ExitCode::SUCCESS })
}

pub fn compile(subject: &Subject, output: &Path) -> Result<ExitCode> {
    if is_same_file(&subject.interface, output) {
        return Err(Error::new(ErrorKind::Io, format!("the output {} would replace the interface", output.display())));
    }
    let (inputs, interface) = read(subject)?;
    let mut interface = Arc::unwrap_or_clone(interface);
    let libraries = inputs.link()?.libraries().iter().map(|library| library.path().to_owned()).collect();
    embed_helper(
        &mut interface,
        &helper::Options { may_compile: !subject.bindings.no_cc, libraries, cache_folder: None },
    );
    descriptor::write(&interface, output).map_err(io_error(format!("write {}", output.display())))?;
    Ok(ExitCode::SUCCESS)
}

/// Code that cannot be built now costs only the declarations that need it, as it does when a script runs.
fn embed_helper(interface: &mut Interface, options: &helper::Options) {
    let built = interface.helper.is_some().then(|| helper::build(interface, options));
    match (built, &mut interface.helper) {
        (Some(Ok(built)), Some(helper)) => {
            for (_, message) in &built.failures {
                print_diagnostics(&format!("warning: this code is left out:\n{message}"));
            }
            helper.built = Some(built);
        }
        (Some(Err(error)), _) => print_diagnostics(&format!("warning: the interface's code stays as source: {error}")),
        _ => {}
    }
}

pub fn doc(subject: &Subject, format: DocFormat) -> Result<ExitCode> {
    let (_, interface) = read(subject)?;
    print(match format {
        DocFormat::Markdown => report::markdown(&interface),
        DocFormat::Luals => report::luals(&interface),
    })?;
    Ok(ExitCode::SUCCESS)
}

/// Reads the subject, and prints its warnings.
fn read(subject: &Subject) -> Result<(Resolved, Arc<Interface>)> {
    let is_subject = |file: &Path| file == subject.interface || is_same_file(file, &subject.interface);
    if let Some(other) = subject.bindings.interfaces.iter().find(|other| !is_subject(other)) {
        let (subject, other) = (subject.interface.display(), other.display());
        let message = format!("this command takes one interface, and got both {subject} and --iface {other}");
        return Err(Error::new(ErrorKind::Interface, message + "; run it once for each"));
    }
    let inputs = subject.bindings.inputs().resolve()?;
    let interface = inputs.read(&Source::File(subject.interface.clone()))?;
    interface.warnings().iter().for_each(|warning| print_diagnostics(warning));
    Ok((inputs, interface.model))
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}
