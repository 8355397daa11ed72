//! What needs a compiler, and what must not.

use rhost_ffi::model::Callee;

use crate::{clean, function};

#[test]
fn every_library_file_reads_cleanly_and_needs_no_compiler_by_itself() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/library/swig")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let name = if name == "typemaps" { "typemaps/swigmacros.swg".to_owned() } else { name };
        let is_cxx_only = ["std_", "stl.", "boost_", "rhost_containers"].iter().any(|start| name.starts_with(start));
        for is_cxx in [true, false].into_iter().filter(|&is_cxx| name != "prelude.i" && (is_cxx || !is_cxx_only)) {
            assert_eq!(clean(&format!("%module m\n%include <{name}>\n"), is_cxx).helper, None, "{name}");
        }
    }
}

#[test]
fn the_library_macros_need_no_compiler() {
    let text = "%include <carrays.i>\n%include <cpointer.i>\n%include <cmalloc.i>\n%include <cdata.i>\n%include <stl.i>
                %array_class(int, Ints); %array_functions(char *, words); %pointer_class(double, Box);
                %allocators(unsigned int, uint); %cdata(short);
                %template(Words) std::vector<std::string>;";
    let interface = clean(text, true);
    assert_eq!(interface.helper, None);
    assert!(
        ["new_words", "malloc_uint", "sizeof_uint", "cdata_short"]
            .iter()
            .all(|name| interface.exports.contains_key(*name))
    );
}

#[test]
fn only_a_definition_prefers_the_helper() {
    let interface = clean("%inline %{ int declared(void); int defined(void) { return 1; } %}", false);
    let pieces = ["declared", "defined"].map(|name| match &function(&interface, name).callee {
        Callee::Direct(address) => (address.exported.is_some(), address.piece.is_some(), address.prefers_piece),
        other => panic!("{other:?}"),
    });
    assert_eq!(pieces, [(true, false, false), (true, true, true)]);
}
