//! Types written as SWIG writes them.

use super::Types;

impl Types {
    /// Rewrites C's `Box<const char *, (Side)1> *` as SWIG's `Box< char const *,RIGHT > *`.
    pub fn as_swig_spells(&self, mut text: &str) -> String {
        let is_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | ':');
        let mut spelled = String::new();
        // For each open template argument list, whether a `const` waits for the end of its type's name.
        let mut waiting = vec![false];
        while let Some(first) = text.chars().next() {
            if let Some(rest) = text.strip_prefix("const ").filter(|_| !spelled.ends_with('*')) {
                waiting.pop();
                waiting.push(true);
                text = rest;
                continue;
            } else if let Some((enumerator, rest)) = self.enumerator_at(text) {
                spelled += &enumerator;
                text = rest;
                continue;
            }
            let length = text.find(|c| !is_name(c)).unwrap_or(text.len()).max(first.len_utf8());
            let (part, rest) = text.split_at(length);
            let is_in_name = is_name(first) || first == '<' || first == ' ' && rest.starts_with(is_name);
            if !is_in_name && waiting.last_mut().is_some_and(std::mem::take) {
                spelled += " const";
            }
            match first {
                '<' => waiting.push(false),
                '>' if waiting.len() > 1 => _ = waiting.pop(),
                _ => {}
            }
            spelled += match first {
                '<' => "< ",
                '>' => " >",
                ' ' if spelled.ends_with(',') => "",
                _ => part,
            };
            text = rest;
        }
        spelled + if waiting.contains(&true) { " const" } else { "" }
    }

    /// The enumerator that `text` starts with in the form `(Side)1`, and the rest of the text.
    fn enumerator_at<'a>(&self, text: &'a str) -> Option<(String, &'a str)> {
        let (name, rest) = text.strip_prefix('(')?.split_once(')')?;
        let (number, rest) = rest.split_at(rest.find([',', '>'])?);
        let (number, definition) = (number.parse::<i64>().ok()?, self.enums().iter().find(|it| it.name == name)?);
        let (enumerator, _) = definition.enumerators.iter().find(|(_, value)| *value == number)?;
        let scope = name.rfind("::").map_or("", |end| &name[..end + 2]);
        Some((format!("{scope}{enumerator}"), rest))
    }
}

#[cfg(test)]
mod tests {
    use crate::model::Types;

    #[test]
    fn const_follows_and_brackets_are_spaced() {
        for (c, swig) in [
            ("const unsigned char *const *", "unsigned char const *const *"),
            ("const a::Box<const int, Lid<2>> &", "a::Box< int const,Lid< 2 > > const &"),
            ("int (*)(int, const char *)", "int (*)(int,char const *)"),
            ("const int", "int const"),
        ] {
            assert_eq!(Types::default().as_swig_spells(c), swig);
        }
    }
}
