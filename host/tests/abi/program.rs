//! The header, the library and the script that one seed gives.

use crate::types::{Generator, Leaf, Record, Type};

const RECORDS: usize = 40;
const FUNCTIONS: usize = 60;
const VARIADIC_FUNCTIONS: usize = 5;

const LIBRARY_START: &str = r#"#include <stdarg.h>
#include <stddef.h>
#include <string.h>
#include "lib.h"
static const char *mismatch;
const char *take_mismatch(void) { const char *taken = mismatch; mismatch = 0; return taken; }
#define EXPECT(got, want) if ((got) != (want)) mismatch = #got
"#;

const SCRIPT_START: &str = r#"local m, rhost, agreed = require "lib", require "rhost", 0
io.stdout:setvbuf "no"
local function expect(got, want, what)
  if got ~= want then error(("Lua got %s for %s, not %s"):format(got, what, want), 0) end
end
local function check(name, action)
  local ok, problem = pcall(action)
  local mismatch = m.take_mismatch()
  if ok and not mismatch then agreed = agreed + 1 else print(name, problem or "C got a wrong " .. mismatch) end
end
"#;

pub struct Program {
    pub header: String,
    pub library: String,
    /// It prints each disagreement, and then how many checks agree.
    pub script: String,
    pub checks: usize,
    generator: Generator,
}

/// A variable with the same name and value in both languages.
struct Variable {
    name: String,
    ty: Type,
    lua_value: String,
    leaves: Vec<Leaf>,
}

fn each<T>(items: &[T], separator: &str, write: impl Fn(&T) -> String) -> String {
    items.iter().map(write).collect::<Vec<_>>().join(separator)
}

impl Variable {
    fn c_define(&self) -> String {
        let stores = each(&self.leaves, " ", |leaf| format!("{} = {};", leaf.c_path, leaf.c_value));
        format!("{}; memset(&{name}, 0, sizeof {name}); {stores}", self.ty.declare(&self.name), name = self.name)
    }

    fn c_expect(&self) -> String {
        each(&self.leaves, " ", |leaf| format!("EXPECT({}, {});", leaf.c_path, leaf.c_value))
    }

    fn lua_expect(&self) -> String {
        each(&self.leaves, " ", |leaf| format!("expect({path}, {}, '{path}')", leaf.lua_value, path = leaf.lua_path))
    }
}

impl Program {
    pub fn generate(seed: u64) -> Program {
        let (header, generator) = ("const char *take_mismatch(void);\n".to_owned(), Generator::new(seed));
        let mut program =
            Program { header, library: LIBRARY_START.into(), script: SCRIPT_START.into(), checks: 0, generator };
        for index in 0..RECORDS {
            program.header += &program.generator.define_record();
            let record = program.generator.records[index].clone();
            program.layout(&record);
            program.by_pointer(&record.name, Type::Record(record.clone()));
        }
        (0..FUNCTIONS).for_each(|index| program.call_and_callback(index));
        (0..VARIADIC_FUNCTIONS).for_each(|index| program.variadic(index));
        program.script += "print(agreed .. ' agree')\n";
        program
    }

    fn variable(&mut self, name: &str, ty: Type) -> Variable {
        let mut leaves = Vec::new();
        let lua_value = self.generator.value(&ty, name, name, &mut leaves);
        Variable { name: name.to_owned(), ty, lua_value, leaves }
    }

    fn function(&mut self, prototype: &str, body: &str) {
        self.header += &format!("{prototype};\n");
        self.library += &format!("{prototype} {{ {body} }}\n");
    }

    fn check(&mut self, name: &str, body: &str) {
        self.checks += 1;
        self.script += &format!("check('{name}', function() {body} end)\n");
    }

    fn layout(&mut self, record: &Record) {
        let name = &record.name;
        let offset = |member| (format!("offsetof({name}, {member})"), format!("rhost.offsetof('{name}', '{member}')"));
        let mut facts = vec![
            (format!("sizeof({name})"), format!("rhost.sizeof '{name}'")),
            (format!("_Alignof({name})"), format!("rhost.alignof '{name}'")),
        ];
        facts.extend(record.addressable_members().into_iter().map(offset));
        let table = each(&facts, ", ", |(c, _)| c.clone());
        self.function(&format!("long layout_{name}(int fact)"), &format!("return (long[]){{ {table} }}[fact];"));
        let compare =
            |(index, (c, lua)): (usize, &(String, String))| format!("expect({lua}, m.layout_{name}({index}), '{c}') ");
        self.check(&format!("layout_{name}"), &facts.iter().enumerate().map(compare).collect::<String>());
    }

    /// Passing by pointer shows where the bit-fields lie, apart from how a record is passed.
    fn by_pointer(&mut self, name: &str, ty: Type) {
        let (given, stored) = (self.variable("given", ty.clone()), self.variable("stored", ty));
        let body = format!("{name} given = *place; {} {} *place = stored;", given.c_expect(), stored.c_define());
        self.function(&format!("void replace_{name}({name} *place)"), &body);
        let script =
            format!("local stored = m.{name}{} m.replace_{name}(stored) {}", given.lua_value, stored.lua_expect());
        self.check(&format!("replace_{name}"), &script);
    }

    fn call_and_callback(&mut self, index: usize) {
        let (count, only_scalars) = (self.generator.random.usize(..14), self.generator.one_in(4));
        let mut pick = |name: &str| {
            let ty = if only_scalars { self.generator.scalar() } else { self.generator.passable() };
            self.variable(name, ty)
        };
        let (params, result): (Vec<_>, _) = ((0..count).map(|at| pick(&format!("a{at}"))).collect(), pick("result"));
        let list =
            if count == 0 { "void".to_owned() } else { each(&params, ", ", |param| param.ty.declare(&param.name)) };
        let names = each(&params, ", ", |param| param.name.clone());

        let body = format!("{} {} return result;", each(&params, " ", Variable::c_expect), result.c_define());
        self.function(&result.ty.declare(&format!("call_{index}({list})")), &body);
        let arguments = each(&params, ", ", |param| param.lua_value.clone());
        self.check(
            &format!("call_{index}"),
            &format!("local result = m.call_{index}({arguments}) {}", result.lua_expect()),
        );

        let definitions = each(&params, " ", Variable::c_define);
        let body = format!("{definitions} {} = back({names}); {}", result.ty.declare("result"), result.c_expect());
        self.function(&format!("void callback_{index}({})", result.ty.declare(&format!("(*back)({list})"))), &body);
        let callback =
            format!("function({names}) {} return {} end", each(&params, " ", Variable::lua_expect), result.lua_value);
        self.check(&format!("callback_{index}"), &format!("m.callback_{index}({callback})"));
    }

    fn variadic(&mut self, index: usize) {
        let first = self.generator.passable();
        let first = self.variable("first", first);
        let kinds = [Type::Float("double"), Type::Integer { name: "long", bits: 64, is_signed: true }];
        let mut extra = |at| {
            let ty = kinds[self.generator.random.usize(..2)].clone();
            self.variable(&format!("a{at}"), ty)
        };
        let extras: Vec<_> = (0..4 * index + 1).map(&mut extra).collect();
        let read = |extra: &Variable| {
            format!("{} = va_arg(rest, {}); {}", extra.ty.declare(&extra.name), extra.ty.declare(""), extra.c_expect())
        };
        let body = format!(
            "va_list rest; va_start(rest, last); {} {} va_end(rest);",
            first.c_expect(),
            each(&extras, " ", read)
        );
        self.function(&format!("void variadic_{index}({}, int last, ...)", first.ty.declare("first")), &body);
        let arguments = each(&extras, ", ", |extra| extra.lua_value.clone());
        self.check(&format!("variadic_{index}"), &format!("m.variadic_{index}({}, 0, {arguments})", first.lua_value));
    }
}
