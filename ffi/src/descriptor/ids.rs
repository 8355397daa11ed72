//! Finds the ids in any part of the model, and checks that those of an interface are in range.
//!
//! The walk is a serializer that writes nothing, so it reaches each id wherever the model puts one, now or later.

use std::fmt::Display;

use serde::ser::{self, Serialize, Serializer};

use crate::model::Interface;

pub fn check(interface: &Interface) -> Result<(), String> {
    let mut visit = |name, id: u32| match table_length(interface, name) {
        Some(length) if id as usize >= length => Err(Fault(format!("{name} {id} is out of range"))),
        _ => Ok(()),
    };
    interface.serialize(&mut Walk { visit: &mut visit, expected: None }).map_err(|Fault(message)| message)
}

/// Each with the name of its type.
pub fn within(part: &impl Serialize) -> Vec<(&'static str, u32)> {
    let mut found = Vec::new();
    let mut visit = |name, id| {
        found.push((name, id));
        Ok(())
    };
    _ = part.serialize(&mut Walk { visit: &mut visit, expected: None });
    found
}

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Fault(String);

impl ser::Error for Fault {
    fn custom<T: Display>(message: T) -> Self {
        Self(message.to_string())
    }
}

struct Walk<'a> {
    visit: &'a mut dyn FnMut(&'static str, u32) -> Outcome,
    /// Inside an id: its type's name.
    expected: Option<&'static str>,
}

fn table_length(interface: &Interface, id_type: &str) -> Option<usize> {
    Some(match id_type {
        "TypeId" => interface.types.all().len(),
        "RecordId" => interface.types.records().len(),
        "EnumId" => interface.types.enums().len(),
        "FunctionId" => interface.functions.len(),
        "VariableId" => interface.variables.len(),
        "PieceId" => interface.helper.as_ref().map_or(0, |helper| helper.pieces.len()),
        _ => return None,
    })
}

type Outcome = Result<(), Fault>;

macro_rules! leaves {
    ($($method:ident($($parameter:ty),*);)*) => {$(
        fn $method(self, $(_: $parameter),*) -> Outcome {
            Ok(())
        }
    )*};
}

macro_rules! openers {
    ($($method:ident($($parameter:ty),*);)*) => {$(
        fn $method(self, $(_: $parameter),*) -> Result<Self, Fault> {
            Ok(self)
        }
    )*};
}

macro_rules! containers {
    ($($name:ident { $($method:ident($($key:ty)?);)* })*) => {$(
        impl ser::$name for &mut Walk<'_> {
            type Ok = ();
            type Error = Fault;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $(_: $key,)? value: &T) -> Outcome {
                value.serialize(&mut **self)
            })*

            fn end(self) -> Outcome {
                Ok(())
            }
        }
    )*};
}

impl Serializer for &mut Walk<'_> {
    type Ok = ();
    type Error = Fault;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &'static str, value: &T) -> Outcome {
        self.expected = Some(name).filter(|name| name.ends_with("Id"));
        value.serialize(self)
    }

    fn serialize_u32(self, id: u32) -> Outcome {
        self.expected.take().map_or(Ok(()), |name| (self.visit)(name, id))
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(self, _: &str, _: u32, _: &str, value: &T) -> Outcome {
        value.serialize(self)
    }

    leaves! {
        serialize_bool(bool); serialize_char(char); serialize_f32(f32); serialize_f64(f64);
        serialize_i8(i8); serialize_i16(i16); serialize_i32(i32); serialize_i64(i64);
        serialize_u8(u8); serialize_u16(u16); serialize_u64(u64);
        serialize_str(&str); serialize_bytes(&[u8]);
        serialize_none(); serialize_unit(); serialize_unit_struct(&str); serialize_unit_variant(&str, u32, &str);
    }

    openers! {
        serialize_seq(Option<usize>); serialize_map(Option<usize>);
        serialize_tuple(usize); serialize_tuple_struct(&str, usize); serialize_tuple_variant(&str, u32, &str, usize);
        serialize_struct(&str, usize); serialize_struct_variant(&str, u32, &str, usize);
    }
}

containers! {
    SerializeSeq { serialize_element(); }
    SerializeTuple { serialize_element(); }
    SerializeTupleStruct { serialize_field(); }
    SerializeTupleVariant { serialize_field(); }
    SerializeMap { serialize_key(); serialize_value(); }
    SerializeStruct { serialize_field(&'static str); }
    SerializeStructVariant { serialize_field(&'static str); }
}
