//! `%raises`: a Lua condition on a call's first result.

use std::cmp::Ordering;
use std::ffi::c_int;
use std::ops::Range;

use rhost_ffi::model::Raises;

use super::Callable;
use super::returned::Returned;
use crate::runtime::lua::{Fault, Registered, Result, Value, Vm, error_text};
use crate::runtime::types::Module;

pub(super) struct Condition {
    /// Returns true and the message if the condition holds.
    function: Registered,
    usual: Option<Usual>,
}

/// The conditions that can be seen not to hold without running Lua.
enum Usual {
    IsNil,
    /// `result OP number`, with the orderings for which it holds.
    Compares(i64, &'static [Ordering]),
}

impl Usual {
    fn parse(condition: &str) -> Option<Usual> {
        use Ordering::{Equal, Greater, Less};
        const OPERATORS: [(&str, &[Ordering]); 6] = [
            ("==", &[Equal]),
            ("~=", &[Less, Greater]),
            ("<=", &[Less, Equal]),
            (">=", &[Greater, Equal]),
            ("<", &[Less]),
            (">", &[Greater]),
        ];
        if matches!(condition.trim(), "result == nil" | "not result") {
            return Some(Usual::IsNil);
        }
        let rest = condition.trim().strip_prefix("result")?.trim_start();
        let (number, holds) = OPERATORS.iter().find_map(|(sign, holds)| Some((rest.strip_prefix(sign)?, *holds)))?;
        number.trim().parse().ok().map(|number| Usual::Compares(number, holds))
    }

    #[inline]
    fn rules_out(&self, result: Value) -> bool {
        match self {
            Usual::IsNil => result.is_truthy(),
            Usual::Compares(number, holds) => result.as_integer().is_some_and(|it| !holds.contains(&it.cmp(number))),
        }
    }
}

impl Condition {
    pub fn new(vm: Vm, module: &'static Module, raises: &Raises) -> Result<Condition> {
        Ok(Condition { function: compile(vm, module, raises)?, usual: Usual::parse(&raises.condition) })
    }
}

/// Some results, as integers or addresses, for which none of the conditions holds.
pub(super) fn passing_results(vm: Vm, conditions: &[Condition], returned: &Returned) -> Range<i64> {
    use Ordering::{Equal, Greater, Less};
    let passing = |condition: &Condition| match condition.usual {
        Some(Usual::IsNil) if returned.is_plain_pointer(vm) => 1..i64::MAX,
        Some(Usual::Compares(number, holds)) if returned.is_integer() => {
            let next = number.saturating_add(1);
            let (start, end) = match [Less, Equal, Greater].map(|ordering| !holds.contains(&ordering)) {
                [_, is_equal, true] => (if is_equal { number } else { next }, i64::MAX),
                [true, is_equal, _] => (i64::MIN, if is_equal { next } else { number }),
                _ => (number, next),
            };
            start..end
        }
        _ => 0..0,
    };
    conditions.iter().map(passing).fold(i64::MIN..i64::MAX, |a, b| a.start.max(b.start)..a.end.min(b.end))
}

/// For a call whose `results` are on top.
#[inline(never)]
pub(super) fn check(vm: Vm, callable: &Callable, conditions: &[Condition], results: c_int) -> Result<()> {
    let result = vm.value(if results == 0 { 0 } else { vm.top() - results + 1 });
    let is_open = |condition: &&Condition| !condition.usual.as_ref().is_some_and(|usual| usual.rules_out(result));
    conditions.iter().filter(is_open).try_for_each(|condition| evaluate(vm, callable, condition.function, result))
}

fn evaluate(vm: Vm, callable: &Callable, function: Registered, result: Value) -> Result<()> {
    let (errno, top) = (vm.runtime.errno.get(), vm.top());
    vm.call_with(function, &[result], 2)?;
    let (has_failed, message) = (vm.value(top + 1).is_truthy(), vm.value(top + 2));
    if !has_failed {
        vm.truncate(top);
        return Ok(());
    }
    let text = match (message.as_bytes(), message.as_number()) {
        (Some(bytes), _) => String::from_utf8_lossy(bytes).into_owned(),
        (_, Some(number)) => number.to_string(),
        _ if message.is_nil() => error_text(errno),
        _ => return Err(Fault::raised(message.index)),
    };
    Err(Fault::new(format!("{}: {text}", callable.name)))
}

fn compile(vm: Vm, module: &'static Module, raises: &Raises) -> Result<Registered> {
    let message = raises.message.as_deref().unwrap_or("nil");
    // Only a comment needs a line of its own, which would put the blame for a mistake on the next.
    let end = |code: &str| if code.contains("--") { "\n" } else { "" };
    let (condition, place) = (&raises.condition, raises.place);
    let code = format!(
        "local result = ... if ({condition}{}) then return true, ({message}{}) end",
        end(condition),
        end(message)
    );
    module.load(vm, &code, place).map_err(|fault| format!("a %raises does not compile: {}", fault.text(vm)))?;
    vm.pop_for_ever()
}
