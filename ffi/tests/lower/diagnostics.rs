//! Faulty directives.

use crate::{clean, function, outcome};

fn rendered(text: &str) -> String {
    let messages: Vec<String> = outcome(text, false).diagnostics.into_iter().map(|message| message.text).collect();
    messages.join("\n")
}

#[test]
fn a_contradicted_function_is_unavailable_and_the_rest_stand() {
    let contradictions = [
        ("count, out", "`count` is `int`, which is not a pointer"),
        ("fixed, out", "which C cannot write through"),
        ("text, out", "how much room"),
        ("values, length=scale", "its count `scale` is `double`, which is not an integer"),
        ("values, length=size", "`size` is neither a parameter nor a constant"),
        ("values, length=values", "cannot be its own count"),
        ("values, length=-1", "is not a count"),
        ("values, out, length=return, capacity=count", "the result is `double`, which is not a count"),
        ("values, out, length=8, capacity=4", "its length is more than its capacity"),
        ("values, bytes, length=count", "whose elements are not bytes"),
        ("values, in, out", "only one of"),
        ("values, owned", "only a result or an `out` parameter"),
        ("values, scoped", "which is not a callback"),
        ("values, needs=fixed", "only an object that C gives"),
        ("values, kept_by=count", "`count` is not another object"),
        ("values, length", "needs a value"),
        ("values, outt", "`outt` is not an attribute"),
        ("opaque, out", "the size of `Opaque` is not known"),
        ("count, consumed", "no object for C to take"),
        ("scale, nonnull", "which is not a pointer"),
        ("return, owned", "no pointer to own or free"),
        ("return, length=count", "which is not a pointer"),
        ("9, out", "has no parameter 9"),
        ("valeus, out", "has no parameter `valeus`"),
    ];
    for (arguments, reason) in contradictions {
        let text = format!(
            "%module m\n%param({arguments}) f;\nint other(void);\n\
             double f(int *values, int count, double scale, const int *fixed, char *text, struct Opaque *opaque);"
        );
        let outcome = outcome(&text, false);
        let [warning] = &outcome.diagnostics[..] else { panic!("{arguments}: {:?}", outcome.diagnostics) };
        assert!(warning.text.contains(reason) && warning.text.contains("case.i:2:"), "{}", warning.text);
        let interface = outcome.interface.unwrap();
        let unavailable = function(&interface, "f").unavailable.as_deref().unwrap();
        assert!(unavailable.starts_with("case.i:2: ") && unavailable.contains(reason), "{unavailable}");
        assert_eq!(function(&interface, "other").unavailable, None);
    }
}

#[test]
fn annotations_that_match_nothing() {
    insta::assert_snapshot!(rendered(
        "%param(size, out) missing;\n%raises(\"result\") missing;\n%wrap missing %{ print %}\n\
         %destructor(free) Missing;\n"
    ));
}

#[test]
fn a_bad_releaser_makes_what_it_would_release_unavailable() {
    let text = "%param(return, free=absent) name;\n%destructor(lamp_free) Room;\n%newobject open;\n\
                typedef struct Room Room;\nvoid lamp_free(struct Lamp *);\nchar *name(void);\nRoom *open(void);\n";
    insta::assert_snapshot!(rendered(text));
    let interface = outcome(text, false).interface.unwrap();
    for name in ["name", "open"] {
        assert!(function(&interface, name).unavailable.is_some(), "{name}");
    }
}

#[test]
fn warnings_that_swig_gives_too() {
    insta::assert_snapshot!(rendered(
        "%apply int *OUTPUT { int *size };\nint end(void);\n%rename(taken) other;\nextern int taken;\n\
         int other(void);\n%extend Nowhere { int size(); }\n%warn \"900:mind this\"\n"
    ));
}

#[test]
fn warnings_can_be_filtered() {
    clean("%warnfilter(314, 453);\n%apply int *OUTPUT { int *size };\nint end(void);", false);
}

#[test]
fn malformed_directives_refuse_the_interface() {
    let text = "%rename(\"%(shout)s\") \"\";\n%apply (char *STRING, int LENGTH) { char *text };\n\
                %intrinsic(load) int peek(long address);\n";
    insta::assert_snapshot!(rendered(text));
    assert!(outcome(text, false).interface.is_none());
}

#[test]
fn a_misspelt_newobject_is_listed_and_draws_a_warning() {
    let outcome = outcome("%newobject made;\n%newobject mdae;\nchar *made(void);", false);
    assert_eq!(outcome.diagnostics.len(), 1);
    let interface = outcome.interface.unwrap();
    let [remark] = &interface.unused_annotations[..] else { panic!("{:?}", interface.unused_annotations) };
    assert_eq!((remark.place.line, remark.message.contains("`mdae`")), (2, true));
}

#[test]
fn a_prototype_with_too_few_parameters_is_unavailable() {
    let interface = clean("%{ int add(int, int); %}\nint add(int);", false);
    assert!(function(&interface, "add").unavailable.as_deref().unwrap().contains("its header with 2"));
}
