//! Directives that the parser does not know: those of SWIG's other languages are skipped, and the rest refused.

use crate::syntax::parser::{Failed, Parse, Parser};
use crate::syntax::{Diagnostic, Token, TokenKind, sym};

/// Any directive that starts with one of these belongs to another language.
const LANGUAGE_PREFIXES: &str = "python pybuffer pybinoperator java csharp cscode csconst csmethod csattributes csexception \
    csnothrow csenum csimports go_ goheader perl php ruby ocaml octave scilab scheme guile tcl";

/// The other languages' directives that do not say so in their names.
const OTHER_DIRECTIVES: &str = "alias bang predicate mixin markfunc freefunc trackobjects kwargs implicitconv shadow \
    proxycode interface interface_impl interface_custom thread threadallow threadblock dconst dconstvalue dmanifestconst \
    dmethodmodifiers dnothrowexception values_as_list values_as_vector multiple_values goops rinit rshutdown minit \
    mshutdown extend_smart_pointer";

/// What a misspelt directive may have been meant as.
const COMMON_DIRECTIVES: &str = "apply begin catches clear constant contract convert define delobject destructor exception \
    expose extend feature field fragment header ignore immutable import include init inline insert luacode \
    module mutable native newobject nodefaultctor nodefaultdtor nspace param raises rename runtime template typemap \
    types varargs warnfilter wrap wrapper";

/// The macros of SWIG's library, by how their names start, and the file that defines them.
const LIBRARY_MACROS: &[(&str, &str)] = &[
    ("array_", "carrays.i"),
    ("pointer_", "cpointer.i"),
    ("cstring_", "cstring.i"),
    ("attribute", "attribute.i"),
    ("allocators", "cmalloc.i"),
    ("malloc", "cmalloc.i"),
    ("cdata", "cdata.i"),
    ("shared_ptr", "std_shared_ptr.i"),
    ("unique_ptr", "std_unique_ptr.i"),
    ("auto_ptr", "std_auto_ptr.i"),
];

fn is_foreign(name: &str) -> bool {
    let is_listed = |name: &str| {
        LANGUAGE_PREFIXES.split_whitespace().any(|prefix| name.starts_with(prefix))
            || OTHER_DIRECTIVES.split_whitespace().any(|other| name == other)
    };
    ["", "no", "clear"].iter().filter_map(|prefix| name.strip_prefix(prefix)).any(is_listed)
}

fn advice(name: &str) -> Option<String> {
    if let Some((_, file)) = LIBRARY_MACROS.iter().find(|(prefix, _)| name.starts_with(prefix)) {
        return Some(format!("it may need `%include <{file}>` before it"));
    }
    let distances = COMMON_DIRECTIVES.split_whitespace().map(|known| (strsim::damerau_levenshtein(name, known), known));
    let (distance, nearest) = distances.min()?;
    (1..=2).contains(&distance).then(|| format!("did you mean `%{nearest}`?"))
}

impl Parser<'_> {
    /// `foreign-directive: '%' word ('(' ... ')')? target? (code | ';')?`, after its word.
    pub(super) fn foreign_directive(&mut self, word: Token) -> Parse<()> {
        if !is_foreign(&self.text(word.symbol)[1..]) {
            self.refuse_directive(word);
        }
        while !self.at_code() {
            let is_next_item = self.token.starts_line() || self.token.kind == TokenKind::Directive;
            if is_next_item || self.at_end() || self.at(sym::RIGHT_BRACE) || self.eat(sym::SEMICOLON) {
                return Ok(());
            }
            self.skip_tree()?;
        }
        self.code().map(drop)
    }

    fn refuse_directive(&mut self, word: Token) -> Failed {
        self.fail(|parser| {
            let message = format!("unknown directive {}", parser.describe(word));
            let diagnostic = Diagnostic::error("unknown-directive", word.location, message);
            advice(&parser.text(word.symbol)[1..]).into_iter().fold(diagnostic, Diagnostic::with_note)
        })
    }
}
