//! Checks that every id in an interface is in range.
//!
//! The walk is a serializer that writes nothing, so it reaches each id wherever the model puts one, now or later.

use std::fmt::Display;

use serde::ser::{self, Serialize, Serializer};

use crate::model::Interface;

pub fn check(interface: &Interface) -> Result<(), String> {
    interface.serialize(&mut Walk { interface, expected: None }).map_err(|Fault(message)| message)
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
    interface: &'a Interface,
    /// Inside an id: its type's name, and the length of the table that it indexes.
    expected: Option<(&'static str, usize)>,
}

impl Walk<'_> {
    fn table_length(&self, id_type: &str) -> Option<usize> {
        let interface = self.interface;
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
        self.expected = self.table_length(name).map(|length| (name, length));
        value.serialize(self)
    }

    fn serialize_u32(self, id: u32) -> Outcome {
        match self.expected.take() {
            Some((name, length)) if id as usize >= length => Err(Fault(format!("{name} {id} is out of range"))),
            _ => Ok(()),
        }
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
