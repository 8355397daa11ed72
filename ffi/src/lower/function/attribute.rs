//! The words of `%param`, which the built-in typemaps use too, and what they add up to for one parameter.

use crate::lower::lowering::{Context, Lowering};
use crate::model::{Constraint, Direction, FunctionId, Holder, Param, Value};
use crate::semantics::ScopeId;
use crate::syntax::{Location, ast, parser};

/// `out`, or `length=count`.
#[derive(Clone, Debug)]
pub struct Attribute {
    pub word: String,
    value: Option<Operand>,
    location: Location,
}

#[derive(Clone, Debug)]
enum Operand {
    /// `$2`, as an offset from a pattern's first parameter.
    Relative(usize),
    Expression(ast::Expression, ScopeId),
    Function(FunctionId),
}

/// The words that `%param` takes. The others are the built-in library's.
const PUBLIC_WORDS: [&str; 16] = [
    "in",
    "out",
    "inout",
    "length",
    "capacity",
    "terminated",
    "bytes",
    "free",
    "owned",
    "consumed",
    "needs",
    "kept_by",
    "scoped",
    "nonnull",
    "cleanup",
    "unwinds",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Count {
    Param(u32),
    Constant(u64),
    Result,
}

/// All that is said of one parameter or result.
#[derive(Clone, Debug, Default)]
pub struct Intent {
    pub direction: Option<Direction>,
    pub length: Option<Count>,
    pub capacity: Option<Count>,
    pub spare: u64,
    pub is_terminated: bool,
    pub is_bytes: bool,
    /// One value behind the pointer, whatever its type.
    pub is_cell: bool,
    /// One of SWIG's array typemaps: a table that rhost copies, whatever the element.
    pub is_table: bool,
    pub is_text: bool,
    pub free: Option<FunctionId>,
    pub cleanup: Option<FunctionId>,
    pub unwinds: bool,
    pub is_owned: bool,
    /// Owned if it is a struct or class.
    pub is_adopted: bool,
    pub is_consumed: bool,
    pub is_disowned: bool,
    pub is_moved: bool,
    pub needs: Vec<u32>,
    pub kept_by: Option<Holder>,
    pub is_scoped: bool,
    pub is_nonnull: bool,
    pub constraint: Option<Constraint>,
    /// The directive to blame for a contradiction.
    pub origin: Option<Location>,
}

impl Attribute {
    /// Whether it says how the parameter is passed, and so replaces any typemap.
    pub fn is_shaping(&self) -> bool {
        matches!(self.word.as_str(), "in" | "out" | "inout" | "length" | "capacity" | "terminated" | "bytes")
    }

    /// The offset in `of=$2`, which names the parameter of a pattern that a role is for.
    pub fn subject_offset(&self) -> Option<usize> {
        match self.value {
            Some(Operand::Relative(offset)) if self.word == "of" => Some(offset),
            _ => None,
        }
    }
}

/// The parameters that an attribute may refer to.
pub struct Frame<'a> {
    pub params: &'a [Param],
    /// The index of the parameter in position 1.
    pub first: usize,
}

impl Frame<'_> {
    /// A header's `__size` may be called `size`, and any second parameter `$2`.
    pub fn index_of(&self, name: &str) -> Option<usize> {
        if let Some(position) = name.strip_prefix('$') {
            return self.index_at(position.parse().ok()?);
        }
        let find =
            |test: &dyn Fn(&str) -> bool| self.params.iter().position(|param| param.name.as_deref().is_some_and(test));
        let object = || (name == "this" && self.first == 1).then_some(0);
        find(&|known| known == name).or_else(object).or_else(|| find(&|known| known.strip_prefix("__") == Some(name)))
    }

    pub fn index_at(&self, position: u64) -> Option<usize> {
        let index = usize::try_from(position.checked_sub(1)?).ok()?.checked_add(self.first)?;
        (index < self.params.len()).then_some(index)
    }
}

/// Splits at the commas that are outside parentheses.
fn split_list(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let is_separator = move |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    };
    text.split(is_separator).map(str::trim).filter(|part| !part.is_empty())
}

impl Lowering<'_> {
    /// One attribute of a `%param`.
    pub fn public_attribute(&mut self, context: &Context, written: &ast::ParamAttribute) -> Result<Attribute, String> {
        let word = self.text(written.name).to_owned();
        if !PUBLIC_WORDS.contains(&word.as_str()) {
            return Err(format!("`{word}` is not an attribute of %param; they are {}", PUBLIC_WORDS.join(", ")));
        }
        let takes_value = matches!(word.as_str(), "length" | "capacity" | "free" | "cleanup" | "needs" | "kept_by");
        let value = match (&written.value, written.value.as_ref().map(|value| &*value.kind)) {
            (None, _) if takes_value => return Err(format!("`{word}` needs a value, as in `{word}=name`")),
            (Some(_), _) if !takes_value => return Err(format!("`{word}` takes no value")),
            (_, Some(ast::ExpressionKind::Name(name))) if word == "free" => {
                Some(Operand::Function(self.releaser(context.scope, name, written.location)))
            }
            (_, Some(ast::ExpressionKind::Name(name))) if word == "cleanup" => {
                Some(Operand::Function(self.cleaner(context.scope, name, written.location)))
            }
            (value, _) => value.clone().map(|value| Operand::Expression(value, context.scope)),
        };
        Ok(Attribute { word, value, location: written.location })
    }

    /// A built-in typemap's `role`. Absent if only its C body can do what it says.
    pub fn parse_role(&mut self, context: &Context, text: &str, location: Location) -> Option<Vec<Attribute>> {
        let mut attributes = Vec::new();
        for part in split_list(text) {
            let (word, value) =
                part.split_once('=').map_or((part, None), |(word, value)| (word.trim(), Some(value.trim())));
            let (word, value) = match (word, value) {
                ("release", Some("")) => continue,
                ("release", Some(code)) => {
                    ("free", Some(Operand::Function(self.released_by(context, code, location)?)))
                }
                (_, Some(value)) => (word, Some(self.parse_operand(context, value, location)?)),
                (_, None) => (word, None),
            };
            attributes.push(Attribute { word: word.to_owned(), value, location });
        }
        Some(attributes)
    }

    fn parse_operand(&mut self, context: &Context, text: &str, location: Location) -> Option<Operand> {
        if let Some(number) = text.strip_prefix('$') {
            return number.parse::<usize>().ok()?.checked_sub(1).map(Operand::Relative);
        }
        let expression = parser::parse_expression(self.sema.session, text, location).ok()?;
        Some(Operand::Expression(expression, context.scope))
    }

    /// The function in `function(*$1)`.
    fn released_by(&mut self, context: &Context, code: &str, location: Location) -> Option<FunctionId> {
        let code = crate::lower::select::without_spaces(code);
        if code == "delete[]*$1" {
            return Some(self.array_deleter());
        }
        let name = code.trim_end_matches(';').strip_suffix("(*$1)")?;
        let name = name.chars().all(|c| c.is_alphanumeric() || c == '_').then(|| self.plain_name(name))?;
        Some(self.assumed_releaser(context.scope, &name, location))
    }

    /// Adds one attribute to `intent`. `base` is the index that `$1` stands for.
    pub(super) fn intend(
        &mut self,
        intent: &mut Intent,
        attribute: &Attribute,
        frame: &Frame,
        base: usize,
    ) -> Result<(), String> {
        intent.origin = Some(attribute.location);
        let mut count = || self.count(attribute, frame, base);
        let mut direct = |direction| match intent.direction.replace(direction) {
            Some(earlier) if earlier != direction => {
                Err("a parameter has only one of `in`, `out` and `inout`".to_owned())
            }
            _ => Ok(()),
        };
        match attribute.word.as_str() {
            "in" => direct(Direction::In)?,
            "out" => direct(Direction::Out)?,
            "inout" => direct(Direction::InOut)?,
            "length" => intent.length = Some(count()?),
            "capacity" => intent.capacity = Some(count()?),
            "needs" => match holder(count()?, frame)? {
                Holder::Param(index) => intent.needs.push(index),
                Holder::Result => return Err("`needs` must name a parameter".to_owned()),
            },
            "kept_by" => intent.kept_by = Some(holder(count()?, frame)?),
            word @ ("free" | "cleanup") => match attribute.value {
                Some(Operand::Function(function)) if word == "free" => intent.free = Some(function),
                Some(Operand::Function(function)) => intent.cleanup = Some(function),
                _ => return Err(format!("`{word}` must name a function")),
            },
            "spare" | "aligned" => match (attribute.word.as_str(), count()?) {
                ("spare", Count::Constant(spare)) => intent.spare = spare,
                (_, Count::Constant(bytes @ 1..=128)) => intent.constraint = Some(Constraint::Aligned(bytes as u8)),
                (word, _) => return Err(format!("`{word}` must be a constant")),
            },
            word => intent.set_flag(word),
        }
        Ok(())
    }

    fn count(&mut self, attribute: &Attribute, frame: &Frame, base: usize) -> Result<Count, String> {
        let (expression, scope) = match &attribute.value {
            Some(Operand::Relative(offset)) if base + offset < frame.params.len() => {
                return Ok(Count::Param((base + offset) as u32));
            }
            Some(Operand::Expression(expression, scope)) => (expression, *scope),
            _ => return Err(format!("`{}` must name a parameter or a constant", attribute.word)),
        };
        let text = expression.spell(&self.sema.session.interner);
        if text == "return" {
            return Ok(Count::Result);
        }
        if let Some(index) = frame.index_of(&text) {
            return Ok(Count::Param(index as u32));
        }
        if let Some(position) = text.strip_prefix('$') {
            return Err(format!("there is no parameter {position}"));
        }
        match self.sema.evaluate_ahead(scope, expression).map(|constant| self.sema.value(&constant)) {
            Ok(Value::Integer(count @ 0..)) => Ok(Count::Constant(count as u64)),
            Ok(_) => Err(format!("`{}={text}` is not a count", attribute.word)),
            Err(_) => Err(format!("`{text}` is neither a parameter nor a constant")),
        }
    }
}

/// Where a parameter is meant, a number is its position.
fn holder(count: Count, frame: &Frame) -> Result<Holder, String> {
    match count {
        Count::Param(index) => Ok(Holder::Param(index)),
        Count::Result => Ok(Holder::Result),
        Count::Constant(position) => match frame.index_at(position) {
            Some(index) => Ok(Holder::Param(index as u32)),
            None => Err(format!("there is no parameter {position}")),
        },
    }
}

impl Intent {
    fn set_flag(&mut self, word: &str) {
        match word {
            "terminated" => self.is_terminated = true,
            "bytes" => self.is_bytes = true,
            "cell" => self.is_cell = true,
            "table" => self.is_table = true,
            "text" => self.is_text = true,
            "owned" => self.is_owned = true,
            "adopted" => self.is_adopted = true,
            "consumed" => self.is_consumed = true,
            "disowned" => self.is_disowned = true,
            "moved" => self.is_moved = true,
            "scoped" => self.is_scoped = true,
            "unwinds" => self.unwinds = true,
            "nonnull" => self.is_nonnull = true,
            "positive" => self.constraint = Some(Constraint::Positive),
            "negative" => self.constraint = Some(Constraint::Negative),
            "nonnegative" => self.constraint = Some(Constraint::NonNegative),
            "nonpositive" => self.constraint = Some(Constraint::NonPositive),
            "nonzero" => self.constraint = Some(Constraint::NonZero),
            _ => {}
        }
    }

    pub fn is_array(&self) -> bool {
        self.length.is_some() || self.capacity.is_some() || self.is_terminated || self.is_bytes || self.is_table
    }
}
