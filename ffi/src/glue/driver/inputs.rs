//! The steps of a driver that fill in the arguments, and those that free them.

use super::cleanup::{Filling, Freearg, staged};
use super::{Generator, operand};
use crate::glue::spelling::spell_as_written;
use crate::glue::text::quote;
use crate::model::{CustomInput, Role};

impl Generator<'_> {
    pub(super) fn before_call(&mut self) -> String {
        let mut code = self.each("arginit") + &self.each("default");
        let [mut inputless, mut checks, mut conversions] = [const { String::new() }; 3];
        let stop_if_refused = |at: usize| format!("if (!RHOST_REACHES({at})) return 0;");
        for (at, param) in self.function.params.iter().enumerate() {
            match &param.role {
                Role::Custom(custom) if self.is_inputless(at) => inputless += &self.convert(at, custom),
                Role::Custom(custom) => {
                    checks += &self.check_function(at);
                    conversions += &(stop_if_refused(at) + &staged(at, &self.convert(at, custom)));
                }
                _ => code += &self.arguments[at].read(),
            }
        }
        conversions += &stop_if_refused(self.function.params.len());
        code + &inputless + &checks + &conversions + &self.each("check") + &self.contracts("require")
    }

    /// Whether a `numinputs=0` typemap fills the parameter in. It runs before anything can fail, so a `freearg` may
    /// follow the pointer that it sets.
    fn is_inputless(&self, at: usize) -> bool {
        let covering = self.covering("in", at);
        covering.is_some_and(|found| self.function.params[found.first].inputs() == 0)
    }

    pub(super) fn freearg(&mut self, at: usize) -> Option<Freearg> {
        let (code, count) = (self.expand("freearg", at)?, self.find("freearg", at)?.count);
        let plain = self.arguments.iter().skip(at).take(count).filter(|argument| argument.is_plain());
        let filling = match self.function.params[at].role {
            _ if self.is_inputless(at) => Filling::Inputless,
            Role::Custom(_) => Filling::Typemap,
            _ => Filling::BuiltIn,
        };
        Some(Freearg { code, parameter: at, arguments: plain.map(|argument| argument.name.clone()).collect(), filling })
    }

    fn check_function(&mut self, at: usize) -> String {
        let Some(check) = self.find("in", at).and_then(|found| found.typemap.attribute("checkfn")) else {
            return String::new();
        };
        let (input, name) = (self.input(at), quote(&self.function.name));
        let declared = operand(self.function, self.wrapping, at).declared;
        let ty = quote(&spell_as_written(self.expander.scope.types(), declared));
        match self.function.params[at].inputs() {
            0 => String::new(),
            _ => format!("if (RHOST_GIVEN({input}) && !{check}(L, {input})) SWIG_fail_arg({name}, {input}, {ty});"),
        }
    }

    fn convert(&mut self, at: usize, custom: &CustomInput) -> String {
        let code = match self.expand("in", at) {
            Some(code) => code,
            None if self.covering("in", at).is_some() => return String::new(),
            None => self.convert_by_type(at),
        };
        if !custom.is_optional || custom.inputs == 0 {
            return code;
        }
        // rhost has pushed a default argument as the Lua value that its own conversion expects.
        let default = if self.find("default", at).is_some() { String::new() } else { self.convert_by_type(at) };
        format!("if (RHOST_GIVEN({})) {{{code}}} else {{ {default} }}", self.input(at))
    }

    fn convert_by_type(&mut self, at: usize) -> String {
        let variables = self.variables(at, vec![operand(self.function, self.wrapping, at)]);
        self.expander.built_in("in", self.function.params[at].ty, &variables)
    }
}
