//! Default member initializers that are constants, as the bytes that a new object starts with.

use super::{How, ScopeId, Semantics};
use crate::model::{DefaultValue, Field, FloatKind, InitialValue, RecordId, RecordKind, Standard, Type, TypeId, Value};
use crate::syntax::ast::{Access, Expression, ExpressionKind};

impl Semantics<'_> {
    /// What the record's own initializers store in zeroed memory, or the name of a member whose initializer only a
    /// compiler can run.
    pub fn initial_values(&mut self, record: RecordId) -> Result<Vec<InitialValue>, String> {
        let mut values = Vec::new();
        let members = self.info(record).members.iter().enumerate();
        let initialized = members.filter_map(|(index, it)| Some((index, it.name?, it.initializer.clone()?)));
        for (index, name, (scope, value)) in initialized.collect::<Vec<_>>() {
            let model = &self.types[record];
            // Only a compiler knows how to construct one member of a union.
            let is_storable = |field: &Field| model.kind != RecordKind::Union || self.held_record(field.ty).is_none();
            let field = model.fields.get(index).cloned().filter(is_storable);
            let stored = field.and_then(|field| self.initialize(scope, &value, &field, &mut values));
            stored.ok_or_else(|| self.text(name).to_owned())?;
        }
        Ok(values)
    }

    fn initialize(
        &mut self,
        scope: ScopeId,
        value: &Expression,
        field: &Field,
        values: &mut Vec<InitialValue>,
    ) -> Option<()> {
        let (mut bytes, is_string) = match *self.types.resolve(field.ty) {
            Type::Array { element, length } => {
                return self.initialize_array(scope, value, field, (element, length?), values);
            }
            Type::Record(record) => (self.initial_text(scope, value, record)?, true),
            _ => (self.scalar_bytes(scope, value, field.ty)?, false),
        };
        if let Some(bits) = field.bits {
            bytes.resize(size_of::<u128>(), 0);
            let mask = 1_u128.checked_shl(bits.width.into())? - 1;
            let number = u128::from_le_bytes(bytes.try_into().ok()?) & mask;
            let length = (usize::from(bits.shift) + usize::from(bits.width)).div_ceil(8);
            bytes = (number << bits.shift).to_le_bytes().get(..length)?.to_vec();
        }
        if bytes.iter().any(|&byte| byte != 0) {
            values.push(InitialValue { offset: field.offset, bytes, is_string });
        }
        Some(())
    }

    fn initialize_array(
        &mut self,
        scope: ScopeId,
        value: &Expression,
        field: &Field,
        (element, length): (TypeId, u64),
        values: &mut Vec<InitialValue>,
    ) -> Option<()> {
        let stride = self.types.layout(element)?.size;
        match &*value.kind {
            ExpressionKind::String { bytes, .. } if stride == 1 && bytes.len() as u64 <= length => {
                values.push(InitialValue { offset: field.offset, bytes: bytes.clone(), is_string: false });
                Some(())
            }
            ExpressionKind::List(items) if items.len() as u64 <= length => {
                let has_plain_rest = match self.held_record(element) {
                    Some(record) => self.is_made_without_compiler(record),
                    None => !matches!(self.types.resolve(self.element_of(element)), Type::MemberPointer { .. }),
                };
                has_plain_rest.then_some(())?;
                items.iter().zip(0..).try_for_each(|(item, index)| {
                    let part = Field { ty: element, offset: field.offset + index * stride, ..Field::default() };
                    self.nested(|this| Ok(this.initialize(scope, item, &part, values))).ok()?
                })
            }
            _ => None,
        }
    }

    /// The text of a `std::string`. It is empty for any class that is only default-constructed.
    fn initial_text(&mut self, scope: ScopeId, value: &Expression, record: RecordId) -> Option<Vec<u8>> {
        match self.default_value(scope, value, self.info(record).ty)? {
            DefaultValue::Constant(Value::Bytes(text)) => {
                (self.types[record].standard == Some(Standard::String)).then_some(text)
            }
            DefaultValue::Constant(_) | DefaultValue::Empty => self.is_made_without_compiler(record).then(Vec::new),
        }
    }

    fn is_made_without_compiler(&mut self, record: RecordId) -> bool {
        let construct = &self.facts(record).construct;
        construct.access == Access::Public && matches!(construct.how, How::Trivial | How::Memberwise | How::Exported(_))
    }

    fn scalar_bytes(&mut self, scope: ScopeId, value: &Expression, ty: TypeId) -> Option<Vec<u8>> {
        let constant = self.evaluate(scope, value).and_then(|constant| self.convert(constant, ty)).ok()?;
        let size = self.types.layout(ty)?.size as usize;
        match (self.types.resolve(ty), self.value(&constant)) {
            (Type::Float(FloatKind::Float), Value::Float(number)) => Some((number as f32).to_le_bytes().into()),
            (Type::Float(FloatKind::Double), Value::Float(number)) => Some(number.to_le_bytes().into()),
            (Type::Float(_), Value::Float(number)) => (number.to_bits() == 0).then(Vec::new),
            (Type::Bool | Type::Char | Type::Integer(_) | Type::Enum(_) | Type::Pointer(_), _) => {
                Some(constant.as_integer()?.to_le_bytes().get(..size)?.to_vec())
            }
            _ => None,
        }
    }
}
