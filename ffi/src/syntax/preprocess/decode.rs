//! Brings a source file to UTF-8 with `\n` line ends.

use std::sync::Arc;

/// Accepts UTF-8 and UTF-16, with or without a byte-order mark. A byte that is not UTF-8 is taken as Latin-1.
pub fn decode(bytes: &[u8]) -> Arc<str> {
    match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => from_bytes(rest),
        [0xff, 0xfe, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        [1..=255, 0, 1..=255, 0, ..] => from_utf16(bytes, u16::from_le_bytes),
        [0, 1..=255, 0, 1..=255, ..] => from_utf16(bytes, u16::from_be_bytes),
        _ => from_bytes(bytes),
    }
}

fn from_bytes(bytes: &[u8]) -> Arc<str> {
    if let Ok(text) = std::str::from_utf8(bytes) {
        return with_line_feeds(text);
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| char::from(byte)));
    }
    with_line_feeds(&text)
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Arc<str> {
    let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
    let characters = char::decode_utf16(units).map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
    with_line_feeds(&characters.collect::<String>())
}

fn with_line_feeds(text: &str) -> Arc<str> {
    match memchr::memchr(b'\r', text.as_bytes()) {
        Some(_) => text.replace("\r\n", "\n").replace('\r', "\n").into(),
        None => text.into(),
    }
}
