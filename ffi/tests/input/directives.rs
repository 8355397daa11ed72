//! Conditionals, pragmas and documentation comments.

use crate::gcc::assert_agrees;
use crate::support::header;

#[test]
fn one_branch_is_taken() {
    assert_agrees("#if 0\n#if 1\na\n#else\nb\n#endif\n#elif 1\nc\n#elif 1/0\nd\n#else\ne\n#endif");
    assert_agrees(
        "#define A\n#define D defined(A)\n#ifdef B\nb\n#elifdef A\na\n#endif\n#if D && !defined B || 1/0\nd\n#endif",
    );
}

#[test]
fn skipped_text_need_not_be_c() {
    assert_agrees("#if 0\ndon't /* \n#nonsense\n\"/*\" /*\n#endif\n*/ x \\\n#endif\n /* */ # /* */ else\nyes\n#endif");
}

#[test]
fn feature_tests() {
    for test in [
        "__has_include(<stdio.h>)",
        "__has_include(\"no such.h\")",
        "__has_include(<linux/types.h>)",
        "defined __has_include",
        "__has_attribute(__packed__)",
        "__has_attribute(enum_extensibility)",
        "__has_builtin(__builtin_expect)",
        "__has_c_attribute(nodiscard)",
    ] {
        assert_agrees(&format!("#if {test}\nyes\n#else\nno\n#endif"));
    }
}

#[test]
fn packing_follows_its_stack() {
    let run = header(
        "a\n#pragma pack(2)\nb\n#pragma pack(push, outer, 1)\nc\n_Pragma(\"pack(push, 4)\") d\n\
        #pragma pack(pop, outer)\ne\n#pragma pack()\nf",
    );
    assert_eq!(run.clean(), "a b c d e f");
    let packs: Vec<_> = (0..6).map(|position| run.output.pack_at(position)).collect();
    assert_eq!(packs, [None, Some(2), Some(1), Some(4), Some(2), None]);
}

#[test]
fn comments_are_filed_under_tokens_and_macros() {
    let run = header(
        "/**\n * One.\n *   Indented.\n */\na\n/// Two,\n/// continued.\nb ///< After.\n/***** banner *****/ /* plain */ c\n\
        /** Macro. */\n#define M 1\n#define N 2 //!< Trails.\nd",
    );
    let text = |doc| run.session.doc_text(doc);
    let docs: Vec<_> = run.output.docs.iter().map(|&doc| (doc.position, doc.trailing, text(doc))).collect();
    assert_eq!(
        docs,
        [(0, false, "One.\n  Indented.".into()), (1, false, "Two,\ncontinued.".into()), (2, true, "After.".into())]
    );
    assert_eq!(run.output.docs_at(1).len(), 1);
    let macros: Vec<_> = run.output.macro_docs.iter().map(|&(name, doc)| (run.session.text(name), text(doc))).collect();
    assert_eq!(macros, [("M", "Macro.".into()), ("N", "Trails.".into())]);
}

#[test]
fn faults_are_named() {
    for (source, expected) in [
        ("#if 1", "has no `#endif`"),
        ("#if 0", "has no `#endif`"),
        ("#endif", "`#endif` without `#if`"),
        ("#if 1\n#else\n#elif 1\n#endif", "`#elif` after `#else`"),
        ("#if\n#endif", "expected a value at the end of the condition"),
        ("#if 1 2\n#endif", "expected an operator in the condition, found `2`"),
        ("#if 1/0\n#endif", "division by zero"),
        ("#if 1.5\n#endif", "`1.5` is not an integer"),
        ("#if defined(\n#endif", "`defined` needs the name of a macro"),
        ("#if F(1)\n#endif", "`F` is not defined as a macro"),
        ("#ifdef\n#endif", "`#ifdef` needs the name of a macro"),
        ("#frobnicate", "unknown directive `#frobnicate`"),
        ("#error no way", "error[error-directive]: #error no way"),
        ("#warning careful", "warning[warning-directive]: #warning careful"),
        ("#include", "expected a file name"),
        ("#pragma pack(3)", "is malformed"),
        ("_Pragma(1)", "takes one string"),
        ("/* open", "this comment is never closed"),
    ] {
        header(source).assert_reports(expected);
    }
}
