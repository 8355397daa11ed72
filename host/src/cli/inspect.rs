//! The commands that look at an interface and run no script: `check`, `compile`, `doc` and `annotate`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use rhost_ffi::model::Interface;
use rhost_ffi::{descriptor, helper, report};

use super::options::{CheckFormat, DocFormat, Subject};
use super::{FAILED, io_error, print, print_diagnostics};
use crate::inputs::{Resolved, Source};
use crate::{Error, ErrorKind, Host, Result, runtime};

pub fn check(subject: &Subject, format: CheckFormat, all: bool) -> Result<ExitCode> {
    let (mut reports, mut has_problem) = (Vec::new(), false);
    for file in files(subject)? {
        let (inputs, interface) = read(subject, file)?;
        // The runtime itself judges each declaration, so the report agrees with what a script meets.
        let host = Host::builder().allow_compiler(!subject.bindings.no_cc).build()?;
        // One compilation of all its code is quicker than one for each declaration. A failure shows in the report.
        let mut compiled = Interface::clone(&interface);
        _ = embed_helper(&mut compiled, subject, &inputs);
        let mut probe = runtime::prober(host.lua(), Arc::new(compiled), inputs.link()?)?;
        let (shown, left_out) = part_to_show(&interface, all);
        let findings = report::check(&shown, &mut probe);
        has_problem |= findings.unusable().next().is_some();
        match format {
            CheckFormat::Text if left_out == 0 => print(findings.to_string())?,
            CheckFormat::Text => print(format!("{findings}--all adds {left_out} from the headers that it includes\n"))?,
            CheckFormat::Json if left_out == 0 => reports.push(findings),
            CheckFormat::Json => reports.push(report::check(&interface, &mut probe)),
        }
    }
    let json = match &reports[..] {
        [] => None,
        [report] => Some(serde_json::to_string_pretty(report)),
        several => Some(serde_json::to_string_pretty(several)),
    };
    if let Some(json) = json {
        print(json.map_err(|error| Error::new(ErrorKind::Io, error))? + "\n")?;
    }
    Ok(if has_problem { ExitCode::from(FAILED) } else { ExitCode::SUCCESS })
}

fn part_to_show(interface: &Arc<Interface>, all: bool) -> (Arc<Interface>, usize) {
    if all {
        return (Arc::clone(interface), 0);
    }
    let (own, left_out) = report::own_part(interface);
    (Arc::new(own), left_out)
}

pub fn compile(subject: &Subject, output: &Path, scripts: &[PathBuf]) -> Result<ExitCode> {
    let file = only_file(subject)?;
    if is_same_file(file, output) {
        return Err(Error::new(ErrorKind::Io, format!("the output {} would replace the interface", output.display())));
    }
    let (inputs, interface) = read(subject, file)?;
    let mut interface = Arc::unwrap_or_clone(interface);
    // Code that cannot be built now costs only the declarations that need it, as it does when a script runs.
    if let Err(error) = embed_helper(&mut interface, subject, &inputs)? {
        print_diagnostics(&format!("warning: the interface's code stays as source: {error}"));
    }
    for (_, message) in interface.helper.iter().flat_map(|helper| &helper.built).flat_map(|built| &built.failures) {
        print_diagnostics(&format!("warning: this code is left out:\n{message}"));
    }
    for script in scripts {
        super::warm::add_instances(&mut interface, script, &subject.bindings, &inputs)?;
    }
    descriptor::write(&interface, output).map_err(io_error(format!("write {}", output.display())))?;
    Ok(ExitCode::SUCCESS)
}

/// The inner error says why the code could not be built.
fn embed_helper(
    interface: &mut Interface,
    subject: &Subject,
    inputs: &Resolved,
) -> Result<std::result::Result<(), helper::Error>> {
    let libraries = inputs.link()?.libraries().iter().map(|library| library.path().to_owned()).collect();
    let options = helper::Options { may_compile: !subject.bindings.no_cc, libraries, cache_folder: None };
    if interface.helper.as_ref().is_none_or(|helper| helper.carried_pieces().next().is_none()) {
        return Ok(Ok(()));
    }
    let built = helper::build(interface, &options);
    Ok(built.map(|built| interface.helper.iter_mut().for_each(|helper| helper.built = Some(built.clone()))))
}

pub fn doc(subject: &Subject, format: DocFormat, all: bool) -> Result<ExitCode> {
    let shown = |file| read(subject, file).map(|(_, interface)| part_to_show(&interface, all).0);
    print(match format {
        DocFormat::Markdown => {
            let pages = files(subject)?.into_iter().map(|file| Ok(report::markdown(&*shown(file)?)));
            pages.collect::<Result<Vec<_>>>()?.join("\n")
        }
        DocFormat::Luals => report::luals(&*shown(only_file(subject)?)?),
    })?;
    Ok(ExitCode::SUCCESS)
}

pub fn annotate(subject: &Subject) -> Result<ExitCode> {
    let file = only_file(subject)?;
    let is_interface = file.extension().is_some_and(|extension| ["i", "swg", "rhi"].iter().any(|it| extension == *it));
    let name = file.to_str().filter(|name| !is_interface && !name.contains(['"', '>', '\n']));
    let refusal = || format!("`annotate` takes a header that `%expose` can name, and {} is not one", file.display());
    let name = name.ok_or_else(|| Error::new(ErrorKind::Interface, refusal()))?;
    let header = if file.exists() { format!("\"{name}\"") } else { format!("<{name}>") };
    print(rhost_ffi::annotate::draft(&read(subject, file)?.1, &header))?;
    Ok(ExitCode::SUCCESS)
}

/// The interface that the command names, or else those of `--iface`.
fn files(subject: &Subject) -> Result<Vec<&Path>> {
    match &subject.bindings.interfaces[..] {
        several @ [_, _, ..] if subject.interface.is_none() => Ok(several.iter().map(AsRef::as_ref).collect()),
        _ => only_file(subject).map(|file| vec![file]),
    }
}

pub fn only_file(subject: &Subject) -> Result<&Path> {
    let mut named = subject.interface.iter().chain(&subject.bindings.interfaces);
    let none = || Error::new(ErrorKind::Interface, "no interface is given: name one, as IFACE or with --iface");
    let first = named.next().ok_or_else(none)?;
    let Some(other) = named.find(|other| *other != first && !is_same_file(first, other)) else { return Ok(first) };
    let (first, other) = (first.display(), other.display());
    let message = format!("this command takes one interface, and got both {first} and --iface {other}");
    Err(Error::new(ErrorKind::Interface, message + "; run it once for each"))
}

/// Reads an interface, and prints its warnings.
fn read(subject: &Subject, file: &Path) -> Result<(Resolved, Arc<Interface>)> {
    let inputs = subject.bindings.inputs().resolve()?;
    let interface = inputs.read(&Source::File(file.to_owned()))?;
    interface.warnings().iter().for_each(|warning| print_diagnostics(warning));
    Ok((inputs, interface.model))
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}
