//! Reads any text as a header, plans a call of each of its macros, and makes every report of it.

#![no_main]

use rhost_ffi::lower::{self, Input, Request};
use rhost_ffi::macros::{Argument, Reader};
use rhost_ffi::{annotate, descriptor, report};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = std::env::temp_dir().join(format!("rhost-fuzz-{}.h", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    let outcome =
        lower::read(&Request { is_cxx: bytes.starts_with(b"//c++"), ..Request::new(Input::File(path.clone())) });
    std::fs::remove_file(path).unwrap();
    let Some(interface) = outcome.interface else { return };
    descriptor::decode(&descriptor::encode(&interface)).expect("rhost refuses its own descriptor");
    let kinds = [Argument::Integer, Argument::Float, Argument::String, Argument::Nil, Argument::Text(b"int".into())];
    let mut reader = Reader::new(&interface);
    for found in interface.macros.exports.values().take(20) {
        let Ok(outline) = reader.outline(&found.name) else { continue };
        for first in 0..kinds.len() {
            let _ = reader.plan(&outline, &vec![kinds[first].clone(); outline.params.len()]);
            let mixed: Vec<_> = kinds.iter().cycle().skip(first).take(outline.params.len()).cloned().collect();
            let _ = reader.plan(&outline, &mixed);
        }
    }
    let _ = (report::markdown(&interface), report::luals(&interface), annotate::draft(&interface, "fuzz.h"));
});
