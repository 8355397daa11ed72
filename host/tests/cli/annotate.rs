//! `rhost annotate`: which guesses stand, which are doubted, and that the draft loads.

use crate::support::Scratch;

const HEADER: &str = r#"
#include <stddef.h>
typedef struct Store Store;
typedef struct Cursor Cursor;
typedef struct Value Value;
typedef struct { char *text; } Parser;
typedef enum { STORE_OK, STORE_FULL } StoreStatus;
const char *store_status_text(StoreStatus status);
void store_free(void *block);
StoreStatus store_open(const char *path, Store **out);
void store_close(Store *store);
/** The cursor is owned by the store. */
Cursor *store_open_shared_cursor(Store *store);
Cursor *store_get_cursor(Store *store);
Cursor *cursor_new(Store *store);
Store *cursor_store(Cursor *cursor);
void cursor_destroy(Cursor *cursor);
Value *value_new(void);
Value *value_ref_sink(Value *value);
void value_unref(Value *value);
char *store_describe(Store *store) __attribute__((malloc));
void store_put(Store *store, const void *, size_t);
void store_diff(const void *old, size_t old_len, const char *old_path);
void store_scale(double *x);
typedef void (*Sink)(void *context, const char *text, int length);
void store_dump(Store *store, Sink sink, Sink errors);
void parser_init(Parser *parser);
void parser_cleanup(Parser *parser);
"#;

#[test]
fn only_well_founded_guesses_stand() {
    let scratch = Scratch::with(&[("store.h", HEADER)]);
    let draft = scratch.rhost("annotate store.h").success().stdout;
    let directives: Vec<_> = draft.lines().filter_map(|line| Some(line.split_once("; ")?.0)).collect();
    let expected = [
        "%destructor(store_close) Store",
        "%destructor(cursor_destroy) Cursor",
        "// %destructor(value_unref) Value",
        "%param(parser, cleanup=parser_cleanup) parser_init",
        "%param(out, out, owned) store_open",
        "// %newobject store_open_shared_cursor",
        "// %param(return, needs=store) store_open_shared_cursor",
        "%newobject cursor_new",
        "%param(return, needs=store) cursor_new",
        "// %newobject cursor_store",
        "// %param(return, needs=cursor) cursor_store",
        "// %newobject value_new",
        "%param(return, free=store_free) store_describe",
        "%param(out, out) store_open",
        "%param(2, length=$3) store_put",
        "%param(old, length=old_len) store_diff",
        "// %param(x, out) store_scale",
        "// %param(2, length=$3) Sink",
        r#"%raises("result ~= 0", "store.store_status_text(result)") store_open"#,
    ];
    assert_eq!(directives, expected, "{draft}");

    scratch.write("store.i", draft.replace("// %", "%"));
    assert_eq!(scratch.rhost("run -e x=1 --iface store.i").success().stderr, "");
    scratch.rhost("annotate store.i").code(2).stderr_has(&["takes a header"]);
}
