//! `rhost.toml`, and the flags that save a file or a path.

use crate::support::{RHOST, Scratch, run};
use crate::with_library;

#[test]
fn it_applies_from_below_and_only_without_binding_flags() {
    let config = "bind = 'librough.so'\niface = ['rough.i', 'n.h']\ninclude = 'inc'\ndefine = ['N=4']\n\
        [test]\npaths = 'tests'\nformat = 'tap'\nfilter = 'sum'";
    let tests = "it('sums', function() assert(rough.add(n.M, 1) == 5) end) it('other', error)";
    let scratch = with_library(&[("rhost.toml", config), ("inc/n.h", "#define M N"), ("tests/a_test.lua", tests)]);
    let below =
        |arguments: &str| run(scratch.command(RHOST).current_dir(scratch.path("inc")).args(arguments.split(' ')));
    assert_eq!(below("test").success().stdout, "TAP version 13\nok 1 - sums\n1..1\n");
    below("test --filter other --format pretty").code(1).stdout_has(&["FAIL"]);
    below("check ../rough.i").success();
    assert_eq!(below("run -e x=rough.add(1,2) -e print(x)").success().stdout, "3\n");
    assert_eq!(below("run -D X -e print(rough)").success().stdout, "nil\n");
    assert_eq!(below("run -L .. --bind rough --iface ../rough.i -e print(rough.add(2,2))").success().stdout, "4\n");
}

#[test]
fn a_mistake_is_an_error_with_its_line() {
    for (text, message) in [
        ("cxx = true\nbnid = 'z'", "rhost.toml:2: unknown field `bnid`"),
        ("\n\nbind = 3", "rhost.toml:3: invalid type: integer `3`, expected a string or a list of strings"),
        ("pkg = [\n'a',\n1]", "rhost.toml:3: "),
        ("[test]\n\ntimeout = -1", "rhost.toml:3: expected a number of seconds"),
        ("[test]\nformat = 'xml'", "rhost.toml:2: expected one of `pretty`"),
        ("[test]\nshard = '3/2'", "rhost.toml:2: expected I/N"),
        ("cxx = true\niface = 'open", "rhost.toml:2: "),
    ] {
        Scratch::with(&[("rhost.toml", text)]).rhost("test").code(2).stderr_has(&[message]);
    }
}
