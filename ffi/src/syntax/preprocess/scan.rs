//! Finds where things end in raw text. Each function takes the offset at which its thing starts.

use memchr::{memchr, memchr_iter, memmem};

static WORD_BYTES: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = (byte as u8).is_ascii_alphanumeric() || matches!(byte as u8, b'_' | b'$' | 0x80..);
        byte += 1;
    }
    table
};

/// Whether `byte` can be part of an identifier. As in GCC, `$` and all of Unicode can.
pub fn is_word(byte: u8) -> bool {
    WORD_BYTES[usize::from(byte)]
}

/// The first byte from `offset` on that may end the line, or start something that hides its end.
pub fn plain_text_end(bytes: &[u8], mut offset: usize) -> usize {
    static IS_SPECIAL: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0;
        while byte < 256 {
            table[byte] = matches!(byte as u8, b'\n' | b'/' | b'%' | b'"' | b'\'' | b'\\');
            byte += 1;
        }
        table
    };
    while bytes.get(offset).is_some_and(|&byte| !IS_SPECIAL[usize::from(byte)]) {
        offset += 1;
    }
    offset
}

/// The byte at `offset`, or zero past the end.
pub fn byte_at(bytes: &[u8], offset: usize) -> u8 {
    bytes.get(offset).copied().unwrap_or(0)
}

pub fn word_end(bytes: &[u8], mut offset: usize) -> usize {
    while offset < bytes.len() && is_word(bytes[offset]) {
        offset += 1;
    }
    offset
}

pub fn number_end(bytes: &[u8], start: usize) -> usize {
    let mut offset = start + 1;
    loop {
        match byte_at(bytes, offset) {
            b'+' | b'-' if matches!(bytes[offset - 1], b'e' | b'E' | b'p' | b'P') => offset += 1,
            b'\'' if byte_at(bytes, offset + 1).is_ascii_alphanumeric() => offset += 1,
            byte if byte == b'.' || is_word(byte) => offset += 1,
            _ => return offset,
        }
    }
}

/// The end of a backslash and line break, if one starts here. GCC allows spaces between the two.
pub fn splice_end(bytes: &[u8], start: usize) -> Option<usize> {
    let rest = bytes.get(start..)?.strip_prefix(b"\\")?;
    let spaces = rest.iter().take_while(|&&byte| byte == b' ' || byte == b'\t').count();
    (rest.get(spaces) == Some(&b'\n')).then_some(start + spaces + 2)
}

/// The offset of the line break that ends the line, looking past spliced ones.
pub fn line_end(bytes: &[u8], start: usize) -> usize {
    let is_spliced =
        |end: usize| bytes[start..end].iter().rfind(|&&byte| byte != b' ' && byte != b'\t') == Some(&b'\\');
    let mut breaks = memchr_iter(b'\n', &bytes[start..]).map(|index| start + index);
    breaks.find(|&end| !is_spliced(end)).unwrap_or(bytes.len())
}

pub fn block_comment_end(bytes: &[u8], start: usize) -> Option<usize> {
    let mut offset = start + 3;
    loop {
        offset += memchr(b'/', bytes.get(offset..)?)? + 1;
        if bytes[offset - 2] == b'*' {
            return Some(offset);
        }
    }
}

/// The end of the string or character literal whose opening quote is at `start`.
pub fn quoted_end(bytes: &[u8], start: usize, multi_line: bool) -> Option<usize> {
    let mut offset = start + 1;
    loop {
        match *bytes.get(offset)? {
            byte if byte == bytes[start] => return Some(offset + 1),
            b'\\' => offset = splice_end(bytes, offset).unwrap_or(offset + 2),
            b'\n' if !multi_line => return None,
            _ => offset += 1,
        }
    }
}

/// The end of `R"tag(...)tag"`, given its opening quote. One that is never closed runs to the end of the text.
pub fn raw_string_end(bytes: &[u8], start: usize) -> Option<usize> {
    let rest = &bytes[start + 1..];
    let tag = &rest[..rest.iter().take(17).position(|&byte| byte == b'(')?];
    if tag.iter().any(|&byte| !byte.is_ascii_graphic() || matches!(byte, b'"' | b')' | b'\\')) {
        return None;
    }
    let closer = [b")", tag, b"\""].concat();
    Some(memmem::find(rest, &closer).map_or(bytes.len(), |index| start + 1 + index + closer.len()))
}

/// The end of `%{ ... %}`.
pub fn code_end(bytes: &[u8], start: usize) -> Option<usize> {
    memmem::find(&bytes[start + 2..], b"%}").map(|index| start + index + 4)
}

/// The end of `{ Lua code }`. Braces in Lua's strings and comments do not count.
pub fn lua_block_end(bytes: &[u8], start: usize) -> Option<usize> {
    let (mut offset, mut depth) = (start, 0usize);
    loop {
        let byte = *bytes.get(offset)?;
        depth = depth + usize::from(byte == b'{') - usize::from(byte == b'}');
        offset = match byte {
            b'}' if depth == 0 => return Some(offset + 1),
            b'"' | b'\'' => quoted_end(bytes, offset, false).unwrap_or_else(|| line_end(bytes, offset)),
            b'[' => long_bracket_end(bytes, offset).unwrap_or(offset + 1),
            b'-' if byte_at(bytes, offset + 1) == b'-' => {
                long_bracket_end(bytes, offset + 2).unwrap_or_else(|| lua_comment_end(bytes, start, offset, depth))
            }
            _ => offset + 1,
        };
    }
}

/// SWIG knows nothing of Lua's comments, so `%luacode { f() -- note }` is closed by the brace in its comment.
fn lua_comment_end(bytes: &[u8], block: usize, start: usize, depth: usize) -> usize {
    let end = line_end(bytes, start);
    let comment = bytes[start..end].trim_ascii_end();
    let is_one_line = || memchr(b'\n', &bytes[block..start]).is_none();
    let closes = depth == 1 && comment.ends_with(b"}") && !comment.contains(&b'{') && is_one_line();
    if closes { start + comment.len() - 1 } else { end }
}

/// The end of Lua's `[==[ ... ]==]`. One that is never closed runs to the end of the text.
fn long_bracket_end(bytes: &[u8], start: usize) -> Option<usize> {
    let rest = bytes.get(start..)?.strip_prefix(b"[")?;
    let level = &rest[..rest.iter().take_while(|&&byte| byte == b'=').count()];
    (rest.get(level.len()) == Some(&b'[')).then(|| {
        let closer = [b"]", level, b"]"].concat();
        memmem::find(rest, &closer).map_or(bytes.len(), |index| start + 1 + index + closer.len())
    })
}
