//! Random C types, and values of them written both in C and in Lua.

use std::rc::Rc;

use fastrand::Rng;

/// Each integer type, with its width and whether it is signed.
const INTEGERS: &[(&str, u32, bool)] = &[
    ("signed char", 8, true),
    ("unsigned char", 8, false),
    ("short", 16, true),
    ("unsigned short", 16, false),
    ("int", 32, true),
    ("unsigned", 32, false),
    ("long", 64, true),
    ("unsigned long long", 64, false),
];

#[derive(Clone)]
pub enum Type {
    /// `bits` is less than the type's width in a bit-field.
    Integer {
        name: &'static str,
        bits: u32,
        is_signed: bool,
    },
    Bool,
    Float(&'static str),
    Array(Box<Type>, usize),
    Record(Rc<Record>),
}

pub struct Record {
    /// Empty for an anonymous member.
    pub name: String,
    is_union: bool,
    attribute: String,
    fields: Vec<Field>,
}

struct Field {
    /// Empty for an anonymous record or an unnamed bit-field.
    name: String,
    ty: Type,
    is_bit_field: bool,
    attribute: String,
}

/// One scalar inside a value: the way to it and what it holds, in each language.
pub struct Leaf {
    pub c_path: String,
    pub lua_path: String,
    pub c_value: String,
    pub lua_value: String,
}

pub struct Generator {
    pub random: Rng,
    pub records: Vec<Rc<Record>>,
    fields: usize,
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        Generator { random: Rng::with_seed(seed), records: Vec::new(), fields: 0 }
    }

    pub fn one_in(&mut self, odds: u32) -> bool {
        self.random.u32(..odds) == 0
    }

    fn integer(&mut self) -> Type {
        let (name, bits, is_signed) = INTEGERS[self.random.usize(..INTEGERS.len())];
        Type::Integer { name, bits, is_signed }
    }

    pub fn scalar(&mut self) -> Type {
        match self.random.u32(..24) {
            0 => Type::Bool,
            1 => Type::Float("long double"),
            2..8 => Type::Float("float"),
            8..12 => Type::Float("double"),
            _ => self.integer(),
        }
    }

    /// The type of an argument or a result.
    pub fn passable(&mut self) -> Type {
        if self.random.bool() { self.scalar() } else { self.earlier_record(usize::MAX) }
    }

    /// A record with no more than this many scalars, else a scalar.
    fn earlier_record(&mut self, most: usize) -> Type {
        let records = self.records.iter().map(|record| Type::Record(record.clone()));
        let fitting: Vec<_> = records.filter(|ty| ty.scalars() <= most).collect();
        self.random.choice(fitting).unwrap_or_else(|| self.scalar())
    }

    /// Adds a record, and gives its definition.
    pub fn define_record(&mut self) -> String {
        let record = self.record(format!("R{}", self.records.len()));
        let definition = format!("typedef {} {};\n", record.body(), record.name);
        self.records.push(Rc::new(record));
        match self.one_in(10) {
            true => format!("#pragma pack(push, {})\n{definition}#pragma pack(pop)\n", 1 << self.random.u32(..4)),
            false => definition,
        }
    }

    /// Most are small, as the rules for those that travel in registers are the subtle ones.
    fn record(&mut self, name: String) -> Record {
        let most = if self.one_in(4) { 7 } else { 3 };
        let mut fields = Vec::new();
        for _ in 0..self.random.usize(1..=most) {
            if self.one_in(12) {
                fields.push(Field { name: String::new(), ..self.bit_field(0) });
            }
            fields.push(self.field(!name.is_empty()));
        }
        Record { name, is_union: self.one_in(4), attribute: self.attribute(), fields }
    }

    fn attribute(&mut self) -> String {
        match self.random.u32(..20) {
            0 => " __attribute__((packed))".to_owned(),
            1 => format!(" __attribute__((aligned({})))", 1 << self.random.u32(..6)),
            _ => String::new(),
        }
    }

    fn named_field(&mut self, ty: Type) -> Field {
        self.fields += 1;
        Field { name: format!("m{}", self.fields), ty, is_bit_field: false, attribute: self.attribute() }
    }

    fn bit_field(&mut self, narrowest: u32) -> Field {
        let (name, widest, is_signed) = INTEGERS[self.random.usize(..INTEGERS.len())];
        let bits = if narrowest == 0 && self.random.bool() { 0 } else { self.random.u32(1..=widest) };
        Field { is_bit_field: true, ..self.named_field(Type::Integer { name, bits, is_signed }) }
    }

    fn field(&mut self, may_be_anonymous: bool) -> Field {
        let ty = match self.random.u32(..20) {
            0..4 => return self.bit_field(1),
            4 if may_be_anonymous => {
                let ty = Type::Record(Rc::new(self.record(String::new())));
                return Field { name: String::new(), ty, is_bit_field: false, attribute: String::new() };
            }
            5..7 => self.earlier_record(8),
            7..9 => Type::Array(Box::new(self.scalar()), self.random.usize(1..=4)),
            9 => Type::Array(Box::new(Type::Array(Box::new(self.scalar()), 2)), self.random.usize(1..=2)),
            10 => Type::Array(Box::new(self.earlier_record(3)), self.random.usize(1..=2)),
            _ => self.scalar(),
        };
        self.named_field(ty)
    }

    /// A value of `ty` as a Lua expression. Its scalars, reached from `c_path` and `lua_path`, are added to `leaves`.
    pub fn value(&mut self, ty: &Type, c_path: &str, lua_path: &str, leaves: &mut Vec<Leaf>) -> String {
        let (c_value, lua_value) = match ty {
            Type::Integer { name, bits, is_signed } => {
                let (raw, unused) = (self.random.u64(..), 64 - bits);
                let value = if *is_signed { (raw as i64 >> unused) as u64 } else { raw >> unused };
                (format!("({name}){value:#x}ULL"), format!("{value:#x}"))
            }
            Type::Bool => {
                self.random.choice([("1", "true"), ("0", "false")]).map(|(c, lua)| (c.into(), lua.into())).unwrap()
            }
            Type::Float(_) => {
                let value = format!("{:?}", f64::from(self.random.i16(..)) / 8.0);
                (value.clone(), value)
            }
            Type::Array(element, length) => {
                let item = |index| {
                    self.value(element, &format!("{c_path}[{index}]"), &format!("{lua_path}[{}]", index + 1), leaves)
                };
                return format!("{{ {} }}", (0..*length).map(item).collect::<Vec<_>>().join(", "));
            }
            Type::Record(record) => return format!("{{ {} }}", self.entries(record, c_path, lua_path, leaves)),
        };
        leaves.push(Leaf { c_path: c_path.into(), lua_path: lua_path.into(), c_value, lua_value: lua_value.clone() });
        lua_value
    }

    /// The entries of a record's table. A union has one.
    fn entries(&mut self, record: &Record, c_path: &str, lua_path: &str, leaves: &mut Vec<Leaf>) -> String {
        let mut fields: Vec<_> =
            record.fields.iter().filter(|field| !(field.is_bit_field && field.name.is_empty())).collect();
        if record.is_union {
            fields = self.random.choice(fields).into_iter().collect();
        }
        let entry = |Field { name, ty, .. }: &Field| match ty {
            Type::Record(inner) if name.is_empty() => self.entries(inner, c_path, lua_path, leaves),
            _ => format!(
                "{name} = {}",
                self.value(ty, &format!("{c_path}.{name}"), &format!("{lua_path}.{name}"), leaves)
            ),
        };
        fields.into_iter().map(entry).collect::<Vec<_>>().join(", ")
    }
}

impl Type {
    pub fn declare(&self, name: &str) -> String {
        match self {
            Type::Integer { name: ty, .. } | Type::Float(ty) => format!("{ty} {name}"),
            Type::Bool => format!("_Bool {name}"),
            Type::Array(element, length) => element.declare(&format!("{name}[{length}]")),
            Type::Record(record) if record.name.is_empty() => record.body(),
            Type::Record(record) => format!("{} {name}", record.name),
        }
    }

    fn scalars(&self) -> usize {
        match self {
            Type::Array(element, length) => element.scalars() * length,
            Type::Record(record) => record.fields.iter().map(|field| field.ty.scalars()).sum(),
            _ => 1,
        }
    }
}

impl Record {
    fn body(&self) -> String {
        let field = |field: &Field| match field.ty {
            Type::Integer { bits, .. } if field.is_bit_field => {
                format!("{} : {bits}{}; ", field.ty.declare(&field.name), field.attribute)
            }
            _ => format!("{}{}; ", field.ty.declare(&field.name), field.attribute),
        };
        let fields: String = self.fields.iter().map(field).collect();
        format!("{} {{ {fields}}}{}", if self.is_union { "union" } else { "struct" }, self.attribute)
    }

    /// The members that have an offset, those of anonymous members too.
    pub fn addressable_members(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for field in self.fields.iter().filter(|field| !field.is_bit_field) {
            match &field.ty {
                Type::Record(inner) if field.name.is_empty() => names.extend(inner.addressable_members()),
                _ => names.push(field.name.as_str()),
            }
        }
        names
    }
}
