//! Callbacks that arrive when, or from where, the script does not expect them.

use rhost::Host;

use super::support::assert_has;
use super::{host_with, subject};

const REMEMBER: &str = "calls = 0; subject.remember(function(value) calls = calls + 1; return value + 1 end)";

fn address_of(host: &Host, name: &str) -> extern "C" fn(i32) -> i32 {
    let address: usize = host.eval(&format!("return require 'rhost'.address(subject.{name})")).unwrap();
    // SAFETY: both functions that the tests ask for have this type.
    unsafe { std::mem::transmute(address) }
}

#[test]
fn another_thread_is_refused_unless_allowed() {
    let (_scratch, binding) = subject();
    let host = host_with(&binding);
    host.eval::<()>(REMEMBER).unwrap();
    let error = host.eval::<i64>("return subject.recall_on_thread(1)").unwrap_err();
    assert_has(&error.to_string(), &["recall_on_thread", "another thread"]);
    assert_eq!(host.eval::<(i64, i64)>("return calls, subject.recall(1)").unwrap(), (0, 2));

    let allowing = allowing_threads();
    allowing.bind(binding).unwrap();
    allowing.eval::<()>(REMEMBER).unwrap();
    assert_eq!(allowing.eval::<i64>("return subject.recall_on_thread(1)").unwrap(), 2);
}

#[test]
fn the_application_may_call_c_that_calls_lua() {
    let (_scratch, binding) = subject();
    let host = host_with(&binding);
    host.eval::<()>(REMEMBER).unwrap();
    let recall = address_of(&host, "recall");
    assert_eq!(recall(4), 5);

    host.eval::<()>("subject.remember(function() error 'unheard' end)").unwrap();
    assert_eq!(recall(4), 0);
    assert_has(&host.eval::<()>("subject.spell(1)").unwrap_err().to_string(), &["unheard"]);
}

#[test]
fn a_callback_after_closing_returns_zero() {
    let (_scratch, binding) = subject();
    let host = allowing_threads();
    host.bind(binding).unwrap();
    host.eval::<()>(REMEMBER).unwrap();
    let callers = ["recall", "recall_on_thread"].map(|name| address_of(&host, name));
    drop(host);
    assert_eq!(callers.map(|call| call(4)), [0, 0]);
}

#[test]
fn closing_destroys_what_is_left() {
    let (_scratch, binding) = subject();
    let (watcher, host) = (host_with(&binding), host_with(&binding));
    host.eval::<()>("kept = { subject.block_child(subject.block_new(), 0) }").unwrap();
    assert_eq!(watcher.eval::<i64>("return subject.outstanding").unwrap(), 2);
    drop(host);
    assert_eq!(watcher.eval::<i64>("return subject.outstanding").unwrap(), 0);
}

fn allowing_threads() -> Host {
    // SAFETY: these tests give Lua no Rust closure.
    unsafe { Host::builder().thread_callbacks(true) }.build().unwrap()
}
