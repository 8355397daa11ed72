//! Prints test results: for a person, as TAP, as JUnit XML or as JSON.

use std::time::Instant;

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};
use serde_json::json;

use super::protocol::Verdict;
use super::supervisor::{FileResult, TestResult};
use crate::cli::options::TestFormat;
use crate::cli::{print, wants_color};
use crate::{Error, ErrorKind, Result};

const RED: u8 = 31;
const GREEN: u8 = 32;
const YELLOW: u8 = 33;

pub struct Report {
    format: TestFormat,
    /// No test has run, and a passed one is one that would.
    only_lists: bool,
    start: Instant,
    passed: usize,
    failed: usize,
    pending: usize,
    /// The details that the pretty format prints at the end.
    failures: String,
    junit: quick_junit::Report,
    json: Vec<serde_json::Value>,
}

impl Report {
    pub fn new(format: TestFormat, only_lists: bool) -> Self {
        let junit = quick_junit::Report::new("rhost");
        Self {
            format,
            only_lists,
            start: Instant::now(),
            passed: 0,
            failed: 0,
            pending: 0,
            failures: String::new(),
            junit,
            json: Vec::new(),
        }
    }

    fn total(&self) -> usize {
        self.passed + self.failed + self.pending
    }

    pub fn add(&mut self, result: &FileResult) -> Result<()> {
        if result.tests.is_empty() {
            return Ok(());
        }
        let file = one_line(&result.file.to_string_lossy());
        let mut suite = TestSuite::new(&file);
        let mut text = match self.format {
            TestFormat::Pretty if !self.only_lists => format!("{file}\n"),
            TestFormat::Tap if self.total() == 0 => "TAP version 13\n".to_owned(),
            _ => String::new(),
        };
        for test in &result.tests {
            let unrun =
                (self.only_lists && matches!(self.format, TestFormat::Tap | TestFormat::Junit)).then(|| as_unrun(test));
            let test = unrun.as_ref().unwrap_or(test);
            *match test.verdict {
                Verdict::Passed => &mut self.passed,
                Verdict::Pending(_) => &mut self.pending,
                Verdict::Failed(_) => &mut self.failed,
            } += 1;
            match self.format {
                TestFormat::Pretty if self.only_lists && !matches!(test.verdict, Verdict::Failed(_)) => {
                    text += &format!("{}: {}\n", place(&file, test), one_line(&test.step.name));
                }
                TestFormat::Json => self.json.push(json_case(result, test, self.only_lists)),
                TestFormat::Pretty => text += &self.pretty_line(&file, test),
                TestFormat::Tap => text += &tap_lines(self.total(), &file, test),
                TestFormat::Junit => _ = suite.add_test_case(junit_case(&file, test)),
            }
        }
        suite.set_time(result.tests.iter().map(|test| test.duration).sum());
        self.junit.add_test_suite(suite);
        print(text)
    }

    /// Prints the end of the report, and returns whether a test failed.
    pub fn finish(mut self) -> Result<bool> {
        let Self { passed, failed, pending, .. } = self;
        print(match self.format {
            TestFormat::Pretty if self.only_lists => self.failures,
            TestFormat::Json => {
                let (passed, duration) = (if self.only_lists { 0 } else { passed }, self.start.elapsed().as_secs_f64());
                let report = json!({ "tests": self.json, "passed": passed, "failed": failed, "pending": pending, "duration": duration });
                format!("{report:#}\n")
            }
            TestFormat::Pretty => {
                let counts = format!("{passed} passed, {failed} failed, {pending} pending");
                let counts = paint(if failed > 0 || self.total() == 0 { RED } else { GREEN }, &counts);
                format!("{}\n{counts} in {:.2} s\n", self.failures, self.start.elapsed().as_secs_f64())
            }
            TestFormat::Tap if self.total() == 0 => "TAP version 13\n1..0\n".to_owned(),
            TestFormat::Tap => format!("1..{}\n", self.total()),
            TestFormat::Junit => {
                let xml = self.junit.set_time(self.start.elapsed()).to_string();
                xml.map_err(|error| Error::new(ErrorKind::Io, error))?
            }
        })?;
        Ok(failed > 0)
    }

    fn pretty_line(&mut self, file: &str, test: &TestResult) -> String {
        let name = one_line(&test.step.name);
        match &test.verdict {
            Verdict::Passed => format!("  {}    {name}\n", paint(GREEN, "ok")),
            Verdict::Pending(reason) if reason.is_empty() => format!("  {}  {name}\n", paint(YELLOW, "skip")),
            Verdict::Pending(reason) => format!("  {}  {name} ({})\n", paint(YELLOW, "skip"), one_line(reason)),
            Verdict::Failed(message) => {
                let (label, place) = (paint(RED, "FAIL"), place(file, test));
                self.failures += &format!("\n{label} {place}: {name}\n{}", details("  ", message, &test.output));
                format!("  {label}  {name}\n")
            }
        }
    }
}

/// These formats have no word for a test that is only listed.
fn as_unrun(test: &TestResult) -> TestResult {
    let verdict =
        if matches!(test.verdict, Verdict::Passed) { Verdict::Pending("listed".into()) } else { test.verdict.clone() };
    TestResult { verdict, ..test.clone() }
}

fn paint(color: u8, text: &str) -> String {
    if wants_color(&std::io::stdout()) { format!("\x1b[{color}m{text}\x1b[0m") } else { text.to_owned() }
}

fn place(file: &str, test: &TestResult) -> String {
    test.step.line.map_or_else(|| file.to_owned(), |line| format!("{file}:{line}"))
}

/// Escapes line breaks and whatever else a terminal or an XML parser would not take as text.
fn one_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for character in text.chars() {
        let is_special = matches!(character, '\u{2028}' | '\u{2029}' | '\u{fffe}' | '\u{ffff}');
        if is_special || (character.is_control() && character != '\t') {
            line.extend(character.escape_default());
        } else {
            line.push(character);
        }
    }
    line
}

fn indented(margin: &str, text: &str) -> String {
    text.lines().map(|line| format!("{margin}{}\n", one_line(line).replace('\t', "  "))).collect()
}

fn details(margin: &str, message: &str, output: &str) -> String {
    let mut text = indented(margin, message);
    if !output.is_empty() {
        text += &format!("{margin}output:\n{}", indented(&format!("{margin}| "), output));
    }
    text
}

fn tap_lines(number: usize, file: &str, test: &TestResult) -> String {
    // A bare `#` would start a directive.
    let name = one_line(&test.step.name).replace('\\', "\\\\").replace('#', "\\#");
    match &test.verdict {
        Verdict::Passed => format!("ok {number} - {name}\n"),
        Verdict::Pending(reason) => {
            format!("ok {number} - {name} # SKIP {}", one_line(reason)).trim_end().to_owned() + "\n"
        }
        Verdict::Failed(message) => {
            format!("not ok {number} - {name}\n# {}\n{}", place(file, test), details("# ", message, &test.output))
        }
    }
}

fn json_case(result: &FileResult, test: &TestResult, only_lists: bool) -> serde_json::Value {
    let (status, message) = match &test.verdict {
        Verdict::Passed => (if only_lists { "listed" } else { "passed" }, None),
        Verdict::Pending(reason) => ("pending", Some(reason)),
        Verdict::Failed(message) => ("failed", Some(message)),
    };
    json!({
        "name": test.step.name,
        "file": result.file.to_string_lossy(),
        "line": test.step.line,
        "status": status,
        "message": message,
        "output": test.output,
        "duration": test.duration.as_secs_f64(),
    })
}

fn junit_case(file: &str, test: &TestResult) -> TestCase {
    let (mut status, message) = match &test.verdict {
        Verdict::Passed => (TestCaseStatus::success(), ""),
        Verdict::Pending(reason) => (TestCaseStatus::skipped(), reason.as_str()),
        Verdict::Failed(message) => (TestCaseStatus::non_success(NonSuccessKind::Failure), message.as_str()),
    };
    if let Some(summary) = message.lines().next() {
        status.set_message(one_line(summary)).set_description(indented("", message));
    }
    let mut case = TestCase::new(one_line(&test.step.name), status);
    case.set_classname(file).set_time(test.duration);
    if !test.output.is_empty() {
        case.set_system_out(indented("", &test.output));
    }
    case
}
