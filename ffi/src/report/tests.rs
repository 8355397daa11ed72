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
    1. no list";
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
