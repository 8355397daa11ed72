//! Reads what a compiled instance says of its types: the names that `rhost_note` in `rhost_instance.h` leaves in it.

use memchr::memmem;

use crate::model::Layout;

#[derive(Debug, Default, PartialEq)]
pub(super) struct Notes {
    pub result: Option<String>,
    /// For a class by value.
    pub layout: Option<Layout>,
    /// Each argument that is a Lua function, with every signature that it is called by.
    callbacks: Vec<(usize, String)>,
}

/// For the instance at `position` in the library. Results count down from slot -1, and arguments up from 0.
pub(super) fn read(library: &[u8], position: usize) -> Notes {
    let mut notes = Notes::default();
    for start in memmem::find_iter(library, "rhost_note() [") {
        let text = String::from_utf8_lossy(library[start..].split(|byte| *byte == 0).next().unwrap_or_default());
        match parse(&text) {
            Some((slot, layout, ty)) if slot == -1 - position as i64 => {
                (notes.result, notes.layout) = (Some(ty), Some(layout).filter(|it| it.align > 0))
            }
            Some((slot @ 0.., _, ty)) => notes.callbacks.push((slot as usize, ty)),
            _ => {}
        }
    }
    notes
}

/// gcc ends each argument with `;`, and clang with `,`.
fn parse(text: &str) -> Option<(i64, Layout, String)> {
    let number = |name: &str| -> Option<i64> {
        let (_, rest) = text.split_once(&format!("{name} = "))?;
        rest.split(|it: char| it != '-' && !it.is_ascii_digit()).next()?.parse().ok()
    };
    let ty = text.split_once(" T = ")?.1.strip_suffix(']')?.split("; ").next()?;
    let ty = ty.replace("{anonymous}::", "").replace("(anonymous namespace)::", "");
    Some((number("Slot")?, Layout { size: number("Size")? as u64, align: number("Align")? as u64 }, ty))
}

impl Notes {
    /// The type of the pointer for the Lua function that is argument `at`.
    pub fn callback(&self, at: usize) -> Result<String, String> {
        let mut signatures: Vec<&str> = self.callbacks.iter().filter(|it| it.0 == at).map(|it| it.1.as_str()).collect();
        // Signatures that differ only in `const` are called alike, and the one with most of it is safe for all.
        signatures.sort_by_key(|signature| std::cmp::Reverse(signature.len()));
        let first = signatures.first().copied().unwrap_or("void(unsigned long)");
        match signatures.iter().find(|other| other.replace("const ", "") != first.replace("const ", "")) {
            None => Ok(first.replacen('(', " (*)(", 1)),
            Some(other) => {
                let list = |signature: &str| signature.split_once(", ").map_or(")", |(_, rest)| rest).to_owned();
                Err(format!(
                    "it calls the function both with ({} and with ({}, and a callback has one signature",
                    list(first),
                    list(other)
                ))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gcc_and_clang_are_read_alike() {
        let gcc = b"void {anonymous}::rhost_note() [with long int Slot = -1; long unsigned int Size = 8; \
                    long unsigned int Align = 4; T = {anonymous}::Box<int [2]>]\0";
        let clang =
            b"void rhost_note() [Slot = -1L, Size = 8UL, Align = 4UL, T = (anonymous namespace)::Box<int [2]>]\0";
        let layout = Some(Layout { size: 8, align: 4 });
        let expected = Notes { result: Some("Box<int [2]>".to_owned()), layout, callbacks: Vec::new() };
        assert_eq!([&read(gcc, 0), &read(clang, 0)], [&expected; 2]);
    }
}
