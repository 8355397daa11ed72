//! The words of a C name, however they are joined.

/// Each word with its offset: `GIOChannel` has `GIO` and `Channel`, and `sqlite3_open_v2` has three.
pub fn words_of(name: &str) -> Vec<(usize, &str)> {
    let bytes = name.as_bytes();
    let starts_word = |at: usize| {
        let (before, after) = (bytes[at - 1], bytes.get(at + 1));
        let is_capital = bytes[at].is_ascii_uppercase()
            && (!before.is_ascii_uppercase() || after.is_some_and(u8::is_ascii_lowercase));
        before == b'_' || is_capital
    };
    let starts: Vec<usize> = (0..bytes.len())
        .filter(|&at| bytes[at] != b'_' && name.is_char_boundary(at) && (at == 0 || starts_word(at)))
        .collect();
    let ends = starts.iter().skip(1).copied().chain([name.len()]);
    starts.iter().zip(ends).map(|(&start, end)| (start, name[start..end].trim_end_matches('_'))).collect()
}

/// The words in small letters.
pub fn lower_words(name: &str) -> Vec<String> {
    words_of(name).into_iter().map(|(_, word)| word.to_ascii_lowercase()).collect()
}

pub fn is_lua_keyword(name: &str) -> bool {
    const KEYWORDS: [&str; 22] = [
        "and", "break", "do", "else", "elseif", "end", "false", "for", "function", "goto", "if", "in", "local", "nil",
        "not", "or", "repeat", "return", "then", "true", "until", "while",
    ];
    name.len() <= "function".len() && KEYWORDS.contains(&name)
}

/// What a declaration is called if its own name is a Lua keyword.
pub fn keyword_name(keyword: &str) -> Option<String> {
    is_lua_keyword(keyword).then(|| format!("c_{keyword}"))
}

/// The reverse of [`keyword_name`].
pub fn keyword_behind(name: &str) -> Option<&str> {
    name.strip_prefix("c_").filter(|keyword| is_lua_keyword(keyword))
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_split_at_underscores_and_capitals() {
        let cases = [
            ("GMainLoop", "g main loop"),
            ("_cairo_surface", "cairo surface"),
            ("MDB_env", "mdb env"),
            ("xmlDocGetRootElement", "xml doc get root element"),
            ("SDL_GL_SwapWindow", "sdl gl swap window"),
            ("sqlite3_open_v2", "sqlite3 open v2"),
            ("", ""),
        ];
        for (name, words) in cases {
            assert_eq!(super::lower_words(name).join(" "), words);
        }
    }
}
