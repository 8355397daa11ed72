//! Each report of one interface that has a little of everything, compared with a snapshot.

use super::*;
use crate::lower::{self, Input, Request};
use crate::model::Interface;

const SHELF: &str = r#"
%module(docstring="Shelves, *plainly* <b>put</b>.") shelf
%include <typemaps.i>
%apply int *OUTPUT { int *rest };
%apply (double *INPUT, int) { (const double *samples, int count) };
%param(text, out, bytes, length=return, capacity=room) label;
%newobject build;
%newobject never_declared;
%param(a, out) undeclared;
%feature("autodoc", "0") level0;
%feature("autodoc", "2") level2;
%feature("autodoc", "3") level3;
%feature("autodoc", "custom(anything) ```") custom;
%feature("docstring") custom "
    # No heading
    @param_like ]] --[[
    1. a list";
%rename("odd name") odd;
/** The most boards. */
#define MOST 9
#define MOTTO "a \"b\"\n"
extern const double ratio;
/** A set of boards. */
typedef struct {
  int boards; ///< How many.
  const char tag[4];
} Shelf;
/**
 * @brief Divides @p a by @p b.
 *
 * @param a The dividend,
 *   whole.
 * @param[out] rest What is left.
 * @return The quotient.
 * @note Rounds down.
 */
int divide(int a, int b, int *rest);
double mean(const double *samples, int count);
long label(char *text, unsigned room);
Shelf *build(int boards = 3);
Shelf *find(FILE *from, int (*accept)(const Shelf *));
int say(const char *end, ...);
int level0(int a), level2(int a), level3(int a), custom(int a), odd(void), absent(void);
"#;

const FLEET: &str = r#"
%module fleet
struct Hull { int length; };
/// Floats.
class Ship : public Hull {
 public:
  Ship(int crew);
  /// Sails. @param knots How fast.
  bool sail(double knots) const;
  bool sail(const Ship &behind);
  Ship operator+(int crew) const;
  static int count();
  enum Rig { Sloop };
};
"#;

fn read(text: &str, is_cxx: bool) -> Interface {
    let input = Input::Text { name: "sample.i".to_owned(), text: text.to_owned() };
    let outcome = lower::read(&Request { is_cxx, ..Request::new(input) });
    outcome.interface.unwrap_or_else(|| panic!("{:?}", outcome.diagnostics))
}

fn both(report: impl Fn(&Interface) -> String) -> String {
    format!("{}\n{}", report(&read(SHELF, false)), report(&read(FLEET, true)))
}

#[test]
fn help_shows_what_a_script_sees() {
    let text = both(|interface| {
        let topics = interface.exports.iter().map(|(name, export)| help(interface, export, name));
        [module_help(interface)].into_iter().chain(topics).map(|text| text + "\n----\n").collect()
    });
    insta::assert_snapshot!(text);
}

#[test]
fn markdown_keeps_text_as_text() {
    insta::assert_snapshot!(both(markdown));
}

#[test]
fn luals_keeps_text_as_text() {
    insta::assert_snapshot!(both(luals));
}

#[test]
fn check_gives_reasons() {
    let text = both(|interface| {
        let mut probe = |subject| match subject {
            Subject::Function(id) if interface.function(id).name == "absent" => Err("no such symbol".to_owned()),
            _ => Ok(()),
        };
        check(interface, &mut probe).to_string()
    });
    insta::assert_snapshot!(text);
}

fn help_for(source: &str, name: &str) -> String {
    let interface = read(&format!("%module m\n{source}"), false);
    let text = help(&interface, &interface.exports[name], name);
    let lines = text.lines().skip(1).take_while(|line| !line.contains("Declared as"));
    lines.map(|line| line.strip_prefix("  ").unwrap_or(line)).collect::<Vec<_>>().join("\n").trim_end().to_owned()
}

const MARKED: &str = r"
/** Use `foo_bar()`, **carefully**, as [the guide](https://example.org/a_b) says:
 * - one
 *   - *nested*
 * @code{.c}
 * if (p)
 *     x = *p; // @p stays
 * @param ```
 * @endcode
 * Or @code f(); @endcode alone.
 *
 *     indented(1);
 *
 * @return the status
 * @retval 0 fine
 * @retval -1 failed
 */
int a(void);
";

#[test]
fn doxygen_code_and_markdown_are_kept() {
    let interface = read(&format!("%module m\n{MARKED}"), false);
    insta::assert_snapshot!([help_for(MARKED, "a"), markdown(&interface), luals(&interface)].join("\n----\n"));
}

#[test]
fn markup_that_is_not_closed_or_not_safe_is_text() {
    for (text, expected) in [
        ("*p = *q, `open", r"\*p = \*q, \`open"),
        ("**a* __FILE__ a*b*c", r"\*\*a\* \_\_FILE\_\_ a\*b\*c"),
        ("``a`b`` *<b>*", r"``a`b`` *\<b\>*"),
        ("[x](javascript:y) ![x](http://y)", r"\[x\](javascript:y) !\[x\](http://y)"),
        ("- # a\n===\n<!--", "* \\# a\n\\===\n\\<!--"),
        ("~~~ <b>\n```\nnever closed", "````\n```\nnever closed\n````"),
    ] {
        assert_eq!(markup::markdown(text), expected);
    }
}

#[test]
fn no_comment_escapes_its_place() {
    let pieces = [
        "\n",
        "\n",
        "\r",
        " ",
        "    ",
        "`",
        "```",
        "~~~",
        "*",
        "_",
        "é",
        "- ",
        "1. ",
        "# ",
        "[",
        "](http://a)",
        "|",
        "@code",
        "@code{.",
        "}",
        "@endcode",
        "@param x ",
        "@retval ",
        "@copydoc f",
        "@class ",
        "@meta",
        "\u{a0}",
    ];
    let (mut interface, mut random) = (read("%module m\nint f(int x);", false), fastrand::Rng::with_seed(1));
    for _ in 0..3000 {
        let comment: String = (0..12).map(|_| pieces[random.usize(..pieces.len())]).collect();
        (interface.doc, interface.functions[0].doc) = (Some(comment.clone()), Some(comment.clone()));

        let (page, mut open, mut headings) = (markdown(&interface), None, 0);
        for line in page.lines() {
            match open {
                Some(fence) => open = open.filter(|_| !markup::closes(fence, line)),
                None => open = markup::opening_fence(line).map(|(fence, _)| fence),
            }
            headings += usize::from(open.is_none() && line.trim_start().starts_with('#'));
        }
        assert_eq!((open, headings), (None, 3), "{comment:?}");

        let file = luals(&interface);
        let is_live = |line: &&str| {
            line.strip_prefix("---").map_or(!line.is_empty(), |rest| rest.trim_start().starts_with(['@', '|']))
        };
        assert_eq!(file.split(['\n', '\r']).filter(is_live).count(), 8, "{comment:?}");
    }
}

#[test]
fn a_comment_goes_to_what_it_names() {
    let source = "/** \\fn int d(void)\n * Of d. */\nint c(void);\nint d(void);\n/** \\fn e\n * Of e. */\nint e(void);\n\
        /** @def B\n * Of B. */\n#define A 1\n#define B 2\nextern int v;\n/** @var int v\n * Of v. */";
    let found = ["c", "d", "e", "A", "B", "v"].map(|name| help_for(source, name));
    assert_eq!(found, ["", "Of d.", "Of e.", "", "Of B.", "Of v."]);
}

#[test]
fn copydoc_copies_another_comment() {
    let source = "/** Brief.\n\nMore.\n@param x The x. */ int a(int x);\n/** @copydoc a(int)\nOwn. */ int b(int x);\n\
        /** @copybrief b */ int c(int x);\n/** @copydoc absent */ int d(void);\n/** @copydoc e */ int e(void);";
    let found = ["b", "c", "d", "e"].map(|name| help_for(source, name));
    assert_eq!(found, ["Brief.\n\nMore.\n\nOwn.\n\nx: The x.", "Brief.", "See: absent", "See: e"]);
}

#[test]
fn luals_lets_an_enum_argument_be_a_name() {
    let file = luals(&read("%module m\nenum Hue { RED, BLUE };\nenum Hue next(enum Hue hue);", false));
    for line in ["---@param hue m.Hue.enum", "---@return integer", "---@alias m.Hue.enum integer|\"RED\"|\"BLUE\""] {
        assert!(file.lines().any(|found| found == line), "{line} is not in:\n{file}");
    }
}
