//! A monitoring service whose users write its alert rules in Lua: `cargo run --example telemetry [RULE.lua...]`.
//!
//! Each rule gets a thread and a restricted host, so a rule that loops or hoards memory is switched off and the others
//! go on. The rules share one parsed interface, which gives them libm and this program's own [`window`] functions.

mod window;

use std::path::{Path, PathBuf};
use std::time::Duration;

use rhost::rmpv::Value;
use rhost::{Binding, Host, Interface};

/// A boiler's temperature, once a minute.
const READINGS: [f64; 10] = [61.0, 61.4, 60.8, 61.1, 60.9, 74.5, 61.2, 66.0, 72.5, 81.0];

fn main() -> rhost::Result<()> {
    let mut rules: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    if rules.is_empty() {
        rules = sample_rules();
    }
    print!("{}", monitor(&rules)?);
    Ok(())
}

fn sample_rules() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/telemetry/rules");
    ["spike.lua", "trend.lua", "runaway.lua"].map(|name| folder.join(name)).into()
}

/// Runs the rules side by side, and returns their logs.
fn monitor(rules: &[PathBuf]) -> rhost::Result<String> {
    let interface = &Binding::from_source(include_str!("telemetry.i")).read()?;
    std::thread::scope(|scope| {
        let threads: Vec<_> = rules.iter().map(|rule| scope.spawn(move || log_of(rule, interface))).collect();
        Ok(threads.into_iter().map(|thread| thread.join().expect("a rule cannot panic")).collect())
    })
}

fn log_of(rule: &Path, interface: &Interface) -> String {
    let mut lines = Vec::new();
    if let Err(error) = apply(rule, interface, &mut lines) {
        lines.push(format!("switched off: {error}"));
    }
    let name = rule.file_stem().unwrap_or_default().display();
    lines.iter().map(|line| format!("{name}: {line}\n")).collect()
}

fn apply(rule: &Path, interface: &Interface, log: &mut Vec<String>) -> rhost::Result<()> {
    let host = Host::builder().restricted(true).memory_limit(8 << 20).time_limit(Duration::from_secs(1)).build()?;
    host.bind(window::register(Binding::from(interface).library("m")))?;
    host.set_function("setting", |name: String| Ok((name == "ceiling").then_some(90.0)))?;
    host.run_file(rule)?;
    for (minute, celsius) in READINGS.into_iter().enumerate() {
        let reading = Value::Map(vec![("minute".into(), minute.into()), ("celsius".into(), celsius.into())]);
        let alert = host.call("on_reading", &[reading])?;
        if let Some(message) = alert["message"].as_str() {
            log.push(format!("minute {minute}: {message}"));
        }
    }
    Ok(())
}

#[test]
fn the_sample_rules_give_the_expected_log() {
    assert_eq!(monitor(&sample_rules()).unwrap(), include_str!("expected.txt"));
}
