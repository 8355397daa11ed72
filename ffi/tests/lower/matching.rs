//! Which directive reaches which declaration.

use rhost_ffi::model::{Deleter, Direction, Export, Form, Role, Transfer};

use crate::{clean, function};

#[test]
fn the_most_specific_typemap_wins() {
    let interface = clean(
        "%include <typemaps.i>
         typedef int Count; typedef Count Total;
         %apply int *INPUT { int * };
         %apply int *INOUT { int *value };
         %apply int *OUTPUT { Count * };
         void plain(const int *other); void named(int *value); void reduced(Total *value); void unrelated(long *value);",
        false,
    );
    let roles =
        ["plain", "named", "reduced", "unrelated"].map(|name| function(&interface, name).params[0].role.clone());
    let [input, both, output] = [Direction::In, Direction::InOut, Direction::Out].map(Role::Cell);
    assert_eq!(roles, [input, both, output, Role::Value]);
}

#[test]
fn a_typemap_reaches_only_what_follows_it_and_an_annotation_replaces_it() {
    let interface = clean(
        "%include <typemaps.i>
         void before(int *size);
         %apply int *OUTPUT { int *size };
         void after(int *size); void annotated(int *size);
         %param(size, inout) annotated;",
        false,
    );
    let roles = ["before", "after", "annotated"].map(|name| function(&interface, name).params[0].role.clone());
    assert_eq!(roles, [Role::Value, Role::Cell(Direction::Out), Role::Cell(Direction::InOut)]);
}

#[test]
fn the_truth_gives_the_type_and_the_interface_its_form() {
    let interface = clean(
        "%{ long f(int flag, double scale, void *handle, long *size); %}
         int f(bool flag, float scale, struct Tool *handle, int *size);",
        false,
    );
    let f = function(&interface, "f");
    let types: Vec<String> = f.params.iter().chain([&f.result]).map(|param| interface.types.spell(param.ty)).collect();
    assert_eq!(types, ["int", "double", "Tool *", "long *", "long"]);
    assert_eq!(f.params[0].form, Form::Boolean);
}

#[test]
fn gcc_names_a_destructor_only_where_the_interface_asks_for_ownership() {
    let interface = clean(
        "%newobject owned;
         %inline %{
         void drop(struct Item *);
         struct Item *owned(void) __attribute__((malloc(drop)));
         struct Item *lent(const char *name) __attribute__((malloc(drop), nonnull));
         %}",
        false,
    );
    let Transfer::Owned(Some(destructor)) = function(&interface, "owned").result.transfer else { panic!() };
    assert_eq!(interface.function(destructor).name, "drop");
    assert_eq!(function(&interface, "drop").params[0].transfer, Transfer::Consumed);
    let lent = function(&interface, "lent");
    assert_eq!((lent.result.transfer, lent.params[0].is_nonnull), (Transfer::None, true));
}

#[test]
fn an_opaque_type_adopts_only_a_sole_delobject() {
    let interface = clean(
        "%delobject one_end; %delobject two_end; %delobject two_close;
         void one_end(struct One *); void two_end(struct Two *); void two_close(struct Two *);",
        false,
    );
    let adopted = interface.classes.values().filter(|class| matches!(class.lifecycle.delete, Deleter::Function(_)));
    assert_eq!(adopted.map(|class| class.name.as_str()).collect::<Vec<_>>(), ["One"]);
}

#[test]
fn an_annotation_may_fit_one_overload() {
    let interface =
        clean("%param(size, out) io::read; namespace io { int read(int *size); int read(char key); }", true);
    let Export::Functions(ids) = &interface.exports["read"] else { panic!() };
    let overloads: Vec<_> = ids.iter().map(|&id| interface.function(id)).collect();
    assert_eq!(overloads[0].params[0].role, Role::Cell(Direction::Out));
    assert_eq!((&overloads[1].params[0].role, &overloads[1].unavailable), (&Role::Value, &None));
}

#[test]
fn a_function_takes_the_name_that_it_shares_with_a_struct() {
    for text in ["struct stat { int size; }; int stat(void);", "int stat(void); struct stat { int size; };"] {
        let interface = clean(text, false);
        assert_eq!(function(&interface, "stat").name, "stat");
        assert!(interface.type_names.contains_key("struct stat"));
    }
}
