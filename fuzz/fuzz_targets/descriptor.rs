//! Reads any bytes as a descriptor, and walks the types of what is accepted.

#![no_main]

use rhost_ffi::descriptor;
use rhost_ffi::model::TypeId;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = descriptor::decode(bytes);
    // A changed file never has the right checksum, so its model is also tried in a fresh envelope.
    let start = bytes.iter().position(|byte| matches!(byte, 0xc5 | 0xc6)).filter(|_| descriptor::is_descriptor(bytes));
    let model = start.and_then(|start| bytes.get(start + if bytes[start] == 0xc5 { 3 } else { 5 }..));
    if let Ok(interface) = descriptor::decode(&descriptor::seal(model.unwrap_or(bytes))) {
        for id in (0..interface.types.all().len() as u32).map(TypeId) {
            let _ = (interface.types.layout(id), interface.types.spell(id));
        }
    }
});
