//! The collector keeps pace with C memory that it cannot see.

use super::subject;

const LIMIT_KILOBYTES: u64 = 200_000;
const PRINT_PEAK: &str = r#"print(io.open("/proc/self/status"):read("a"):match "VmHWM:%s*(%d+)")"#;

fn check_peak(script: &str) {
    let (scratch, _) = subject();
    scratch.write("subject.i", include_str!("subject.i"));
    scratch.write("run.lua", format!("local rhost = require 'rhost'\n{script}\n{PRINT_PEAK}"));
    let finished = scratch.rhost("run run.lua --bind libsubject.so --iface subject.i").success();
    let peak: u64 = finished.stdout.trim().parse().unwrap();
    assert!(peak < LIMIT_KILOBYTES, "the peak was {peak} kB");
}

#[test]
fn a_million_owned_objects() {
    check_peak("for _ = 1, 500000 do subject.block_new(); subject.Place() end");
}

/// Each is filled, since untouched pages take no memory.
#[test]
fn a_thousand_large_arrays() {
    check_peak(
        "local c = rhost.bind { source = 'void *memset(void *, int, size_t);' }
        for _ = 1, 1000 do c.memset(rhost.array('char', 10 << 20), 1, 10 << 20) end",
    );
}

#[test]
fn scoped_callbacks_do_not_pile_up() {
    check_peak(
        "local c = rhost.bind { source = '%param(4, scoped) qsort; void qsort(void *, size_t, size_t, int (*)(void));' }
        for i = 1, 50000 do c.qsort(nil, 0, 1, function() return i end); assert(collectgarbage 'count' < 2000) end",
    );
}
