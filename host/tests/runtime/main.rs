//! What the runtime promises that a script cannot observe by itself: memory, threads and the VM's closing.

#[path = "../support/mod.rs"]
mod support;

mod allocation;
mod closing;
#[cfg(feature = "cli")]
mod footprint;

use rhost::{Binding, Host};
use support::Scratch;

/// A scratch folder with `subject.c` built, and the binding for it.
fn subject() -> (Scratch, Binding) {
    let scratch = Scratch::with(&[("subject.c", include_str!("subject.c"))]);
    let library = scratch.build("subject.c", "libsubject.so");
    (scratch, Binding::from_source(include_str!("subject.i")).library(library))
}

fn host_with(binding: &Binding) -> Host {
    let host = Host::new().unwrap();
    host.bind(binding.clone()).unwrap();
    host
}
