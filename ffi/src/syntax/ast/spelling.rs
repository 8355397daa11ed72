//! Names, types and expressions written back as source text.

use std::fmt::Write;

use super::*;
use crate::syntax::Interner;

fn join<T>(items: &[T], spell: impl Fn(&T) -> String) -> String {
    items.iter().map(spell).collect::<Vec<_>>().join(", ")
}

impl Name {
    pub fn spell(&self, words: &Interner) -> String {
        let parts: Vec<_> = self.segments().map(|segment| segment.spell(words)).collect();
        format!("{}{}", if self.is_global { "::" } else { "" }, parts.join("::"))
    }
}

impl Segment {
    pub fn spell(&self, words: &Interner) -> String {
        let word = self.word.spell(words);
        let Some(arguments) = &self.arguments else { return word };
        let gap = if word.ends_with('<') { " " } else { "" };
        format!("{word}{gap}<{}>", join(arguments, |argument| argument.spell(words)))
    }
}

impl Word {
    pub fn spell(&self, words: &Interner) -> String {
        match self {
            Word::Identifier(name) => words.text(*name).to_owned(),
            Word::Destructor(name) => format!("~{}", words.text(*name)),
            Word::Operator(operator) => {
                let operator = words.text(*operator);
                format!("operator{}{operator}", if operator.starts_with(char::is_alphabetic) { " " } else { "" })
            }
            Word::Conversion(ty) => format!("operator {}", ty.spell(words)),
            Word::Decltype(value) => format!("decltype({})", value.spell(words)),
            Word::Wildcard => "*".to_owned(),
        }
    }
}

impl TemplateArgument {
    pub fn spell(&self, words: &Interner) -> String {
        match self {
            TemplateArgument::Type(ty) => ty.spell(words),
            TemplateArgument::Value(value) => value.spell_operand(words),
            TemplateArgument::Expansion(pattern) => format!("{}...", pattern.spell(words)),
        }
    }
}

impl Type {
    pub fn spell(&self, words: &Interner) -> String {
        self.declare("", words)
    }

    /// A declaration of `name` with this type: `int (*name)[4]`.
    pub fn declare(&self, name: &str, words: &Interner) -> String {
        let qualifiers = self.qualifiers.spell();
        let indirect = |target: &Type, operator: &str| {
            let inner = format!("{operator}{qualifiers}{name}");
            let inner = inner.trim_end();
            match *target.kind {
                TypeKind::Array { .. } | TypeKind::Function(_) => target.declare(&format!("({inner})"), words),
                _ => target.declare(inner, words),
            }
        };
        let tagged = |keyword: &str, name: Option<&Name>| {
            format!("{keyword} {}", name.map_or("<unnamed>".to_owned(), |name| name.spell(words)))
        };
        let leaf = match &*self.kind {
            TypeKind::Pointer(target) => return indirect(target, "*"),
            TypeKind::Reference(target) => return indirect(target, "&"),
            TypeKind::RvalueReference(target) => return indirect(target, "&&"),
            TypeKind::MemberPointer { class, pointee } => return indirect(pointee, &(class.spell(words) + "::*")),
            TypeKind::Array { element, length } => {
                let length = length.as_ref().map(|length| length.spell(words)).unwrap_or_default();
                return element.declare(&format!("{name}[{length}]"), words);
            }
            TypeKind::Function(signature) => return signature.declare(name, words),
            TypeKind::Expansion(pattern) => return pattern.declare(&format!("...{name}"), words),
            TypeKind::Builtin(builtin) => builtin.spelling().to_owned(),
            TypeKind::Complex(builtin) => format!("_Complex {}", builtin.spelling()),
            TypeKind::BitInt { is_unsigned, width } => {
                format!("{}_BitInt({})", if *is_unsigned { "unsigned " } else { "" }, width.spell(words))
            }
            TypeKind::Named(name) => name.spell(words),
            TypeKind::Elaborated(Tag::Record(kind), name) => tagged(kind.keyword(), Some(name)),
            TypeKind::Elaborated(Tag::Enum, name) => tagged("enum", Some(name)),
            TypeKind::Record(record) => tagged(record.kind.keyword(), record.name.as_ref()),
            TypeKind::Enum(definition) => tagged("enum", definition.name.as_ref()),
            TypeKind::TypeOf(value) => format!("__typeof__({})", value.spell(words)),
            TypeKind::Auto => "auto".to_owned(),
        };
        format!("{qualifiers}{leaf}{}{name}", if name.is_empty() { "" } else { " " })
    }
}

impl Signature {
    fn declare(&self, name: &str, words: &Interner) -> String {
        let mut params = join(&self.params, |param| param.ty.spell(words));
        match (self.is_variadic, params.is_empty()) {
            (true, true) => params.push_str("..."),
            (true, false) => params.push_str(", ..."),
            (false, true) if self.has_prototype => params.push_str("void"),
            (false, _) => {}
        }
        let reference = match self.ref_qualifier {
            None => "",
            Some(RefQualifier::Lvalue) => "&",
            Some(RefQualifier::Rvalue) => "&&",
        };
        self.result.declare(format!("{name}({params}) {}{reference}", self.qualifiers.spell()).trim_end(), words)
    }
}

impl Qualifiers {
    /// Each keyword, with a space after it.
    fn spell(self) -> String {
        let keywords = [
            (self.is_const, "const "),
            (self.is_volatile, "volatile "),
            (self.is_restrict, "__restrict "),
            (self.is_atomic, "_Atomic "),
        ];
        keywords.iter().filter(|(is_set, _)| *is_set).map(|(_, keyword)| *keyword).collect()
    }
}

impl RecordKind {
    pub fn keyword(self) -> &'static str {
        match self {
            RecordKind::Struct => "struct",
            RecordKind::Union => "union",
            RecordKind::Class => "class",
        }
    }
}

impl Builtin {
    pub fn spelling(self) -> &'static str {
        match self {
            Builtin::Void => "void",
            Builtin::Bool => "bool",
            Builtin::Char => "char",
            Builtin::SignedChar => "signed char",
            Builtin::UnsignedChar => "unsigned char",
            Builtin::WideChar => "wchar_t",
            Builtin::Char8 => "char8_t",
            Builtin::Char16 => "char16_t",
            Builtin::Char32 => "char32_t",
            Builtin::Short => "short",
            Builtin::UnsignedShort => "unsigned short",
            Builtin::Int => "int",
            Builtin::UnsignedInt => "unsigned int",
            Builtin::Long => "long",
            Builtin::UnsignedLong => "unsigned long",
            Builtin::LongLong => "long long",
            Builtin::UnsignedLongLong => "unsigned long long",
            Builtin::Int128 => "__int128",
            Builtin::UnsignedInt128 => "unsigned __int128",
            Builtin::Float => "float",
            Builtin::Double => "double",
            Builtin::LongDouble => "long double",
            Builtin::Float16 => "_Float16",
            Builtin::BrainFloat16 => "__bf16",
            Builtin::Float32 => "_Float32",
            Builtin::Float32x => "_Float32x",
            Builtin::Float64 => "_Float64",
            Builtin::Float64x => "_Float64x",
            Builtin::Float128 => "__float128",
            Builtin::Decimal32 => "_Decimal32",
            Builtin::Decimal64 => "_Decimal64",
            Builtin::Decimal128 => "_Decimal128",
        }
    }
}

impl Expression {
    pub fn spell(&self, words: &Interner) -> String {
        let operand = |value: &Expression| value.spell_operand(words);
        let list = |values: &[Expression]| join(values, operand);
        match &*self.kind {
            ExpressionKind::Integer(literal) => literal.spell(),
            ExpressionKind::Float { value, ty } => spell_float(value.high, *ty),
            ExpressionKind::Character { value, is_multiple: true, .. } => value.to_string(),
            ExpressionKind::Character { value, encoding, .. } => spell_character(*value, *encoding),
            ExpressionKind::String { bytes, encoding } => spell_string(bytes, *encoding),
            ExpressionKind::Bool(value) => value.to_string(),
            ExpressionKind::Null => "nullptr".to_owned(),
            ExpressionKind::Name(name) => name.spell(words),
            ExpressionKind::Unary(operator, value) => format!("{}{}", operator.spelling(), operand(value)),
            ExpressionKind::Binary(operator, left, right) => {
                format!("{} {} {}", operand(left), operator.spelling(), operand(right))
            }
            ExpressionKind::Assign { target, operator, value } => {
                format!("{} {}= {}", operand(target), operator.map_or("", BinaryOperator::spelling), operand(value))
            }
            ExpressionKind::Postfix(operator, target) => format!("{}{1}{1}", operand(target), operator.spelling()),
            ExpressionKind::Conditional { condition, then, otherwise } => {
                format!("{} ? {} : {}", operand(condition), operand(then), operand(otherwise))
            }
            ExpressionKind::Cast(ty, value) => format!("({}){}", ty.spell(words), operand(value)),
            ExpressionKind::Construct(ty, values) if ty.as_name().is_some() => {
                format!("{}{{{}}}", ty.spell(words), list(values))
            }
            ExpressionKind::Construct(ty, values) => format!("({}){{{}}}", ty.spell(words), list(values)),
            ExpressionKind::Call(function, arguments) => format!("{}({})", operand(function), list(arguments)),
            ExpressionKind::Index(array, index) => format!("{}[{}]", operand(array), index.spell(words)),
            ExpressionKind::Member { object, member, is_arrow } => {
                format!("{}{}{}", operand(object), if *is_arrow { "->" } else { "." }, words.text(*member))
            }
            ExpressionKind::SizeOf(subject) => format!("sizeof({})", subject.spell(words)),
            ExpressionKind::AlignOf(subject) => format!("__alignof__({})", subject.spell(words)),
            ExpressionKind::SizeOfPack(pack) => format!("sizeof...({})", words.text(*pack)),
            ExpressionKind::OffsetOf(ty, path) => {
                format!("__builtin_offsetof({}, {})", ty.spell(words), spell_path(path, words).trim_start_matches('.'))
            }
            ExpressionKind::TypeTrait(name, types) => {
                format!("{}({})", words.text(*name), join(types, |ty| ty.spell(words)))
            }
            ExpressionKind::Generic(control, choices) => {
                let choice = |(ty, value): &(Option<Type>, Expression)| {
                    format!("{}: {}", ty.as_ref().map_or("default".to_owned(), |ty| ty.spell(words)), operand(value))
                };
                format!("_Generic({}, {})", operand(control), join(choices, choice))
            }
            ExpressionKind::List(values) => format!("{{{}}}", list(values)),
            ExpressionKind::Designated(path, value) => format!("{} = {}", spell_path(path, words), operand(value)),
            ExpressionKind::Expansion(pattern) => format!("{}...", operand(pattern)),
            ExpressionKind::Opaque(text) => text.to_string(),
        }
    }

    /// In parentheses, unless it binds tighter than any operator.
    fn spell_operand(&self, words: &Interner) -> String {
        match *self.kind {
            ExpressionKind::Unary(..)
            | ExpressionKind::Binary(..)
            | ExpressionKind::Assign { .. }
            | ExpressionKind::Conditional { .. }
            | ExpressionKind::Cast(..)
            | ExpressionKind::Opaque(_) => format!("({})", self.spell(words)),
            _ => self.spell(words),
        }
    }
}

impl Operand {
    fn spell(&self, words: &Interner) -> String {
        match self {
            Operand::Type(ty) => ty.spell(words),
            Operand::Value(value) => value.spell(words),
        }
    }
}

fn spell_path(path: &[Designator], words: &Interner) -> String {
    let step = |designator: &Designator| match designator {
        Designator::Field(name) => format!(".{}", words.text(*name)),
        Designator::Index(index) => format!("[{}]", index.spell(words)),
    };
    path.iter().map(step).collect()
}

impl IntegerLiteral {
    fn spell(self) -> String {
        let digits = if self.is_decimal { self.value.to_string() } else { format!("{:#x}", self.value) };
        format!("{digits}{}{}", if self.is_unsigned { "U" } else { "" }, "L".repeat(self.longs.into()))
    }
}

fn spell_float(value: f64, ty: Builtin) -> String {
    match ty {
        _ if value.is_infinite() => "__builtin_inf()".to_owned(),
        Builtin::Float => format!("{value:?}F"),
        Builtin::LongDouble => format!("{value:?}L"),
        _ => format!("{value:?}"),
    }
}

fn spell_character(value: i64, encoding: Encoding) -> String {
    let unit = if encoding == Encoding::Plain { value & 0xff } else { value & 0xffff_ffff };
    match u8::try_from(unit) {
        Ok(byte @ b' '..=b'~') if !matches!(byte, b'\'' | b'\\') => format!("{}'{}'", encoding.prefix(), byte as char),
        _ => format!("{}'\\x{unit:x}'", encoding.prefix()),
    }
}

fn spell_string(bytes: &[u8], encoding: Encoding) -> String {
    let mut text = format!("{}\"", encoding.prefix());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '"' | '\\' | '?' => text.extend(['\\', character]),
                '\0'..' ' | '\x7f' => _ = write!(text, "\\{:03o}", character as u32),
                _ => text.push(character),
            }
        }
        text.extend(chunk.invalid().iter().map(|byte| format!("\\{byte:03o}")));
    }
    text + "\""
}

impl Encoding {
    fn prefix(self) -> &'static str {
        match self {
            Encoding::Plain => "",
            Encoding::Utf8 => "u8",
            Encoding::Utf16 => "u",
            Encoding::Utf32 => "U",
            Encoding::Wide => "L",
        }
    }
}

impl UnaryOperator {
    pub fn spelling(self) -> &'static str {
        match self {
            UnaryOperator::Plus => "+",
            UnaryOperator::Minus => "-",
            UnaryOperator::Not => "!",
            UnaryOperator::Complement => "~",
            UnaryOperator::Dereference => "*",
            UnaryOperator::AddressOf => "&",
        }
    }
}

impl BinaryOperator {
    pub fn spelling(self) -> &'static str {
        match self {
            BinaryOperator::Multiply => "*",
            BinaryOperator::Divide => "/",
            BinaryOperator::Remainder => "%",
            BinaryOperator::Add => "+",
            BinaryOperator::Subtract => "-",
            BinaryOperator::ShiftLeft => "<<",
            BinaryOperator::ShiftRight => ">>",
            BinaryOperator::Less => "<",
            BinaryOperator::Greater => ">",
            BinaryOperator::LessEqual => "<=",
            BinaryOperator::GreaterEqual => ">=",
            BinaryOperator::Equal => "==",
            BinaryOperator::NotEqual => "!=",
            BinaryOperator::BitAnd => "&",
            BinaryOperator::BitXor => "^",
            BinaryOperator::BitOr => "|",
            BinaryOperator::And => "&&",
            BinaryOperator::Or => "||",
            BinaryOperator::Comma => ",",
        }
    }
}
