//! What a macro does for arguments of given types.
//!
//! Every node gives a number or a pointer. A number is 64 bits: an integer extended from its own width, or a `double`.
//! A pointer is a Lua value and an offset from where that points, or else a bare address. A struct or an array is given
//! as a pointer to it.

use super::{Arithmetic, Builtin, Operator};
use crate::model::{Bits, Form, FunctionId, TypeId, VariableId};

/// What a script gave for one parameter.
#[derive(Clone, Debug, PartialEq)]
pub enum Argument {
    Integer,
    Float,
    Boolean,
    Nil,
    String,
    /// A handle to this type.
    Handle(TypeId),
    /// A table or a function, which the body can only pass on.
    Other,
    /// The text of a string, an integer or a type, for a parameter whose [`Usage`](super::Usage) is to be spelled.
    Text(Vec<u8>),
}

#[derive(Clone, Debug)]
pub enum Plan {
    Evaluated {
        results: Vec<Operand>,
        locals: usize,
        /// The arguments could make it misuse memory, in a way that no check at run time would see.
        trusts_arguments: bool,
    },
    /// C code, in which `$0` is the argument with the first of these indices.
    Compiled { code: String, arguments: Vec<usize>, is_test: bool },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Refusal {
    /// The argument with this index should have been that.
    Expected(usize, String),
    Unusable(String),
    /// Never seen outside this module, where it becomes [`Plan::Compiled`].
    NeedsCompiler,
}

#[derive(Clone, Debug)]
pub enum Node {
    Number(u64),
    /// A string literal, without its terminator.
    Text(Vec<u8>),
    Argument(usize, Reading),
    /// The address of a function, or of a variable.
    Function(Vec<FunctionId>),
    Variable(VariableId),
    /// Its operand, with another type.
    Cast(Box<Node>),
    Convert(Arithmetic, Arithmetic, Box<Node>),
    Binary(Operator, Arithmetic, Box<[Node; 2]>),
    Builtin(Builtin, Arithmetic, Box<Node>),
    /// A pointer as a number.
    Address(Box<Node>),
    /// A pointer, and the bytes to add.
    Offset(Box<[Node; 2]>),
    /// A condition, and what to do if it is not zero and if it is.
    Choose(Box<[Node; 3]>),
    /// Gives what the last gives.
    Sequence(Vec<Node>),
    SetLocal(usize, Box<Node>),
    Local(usize),
    Load(Box<Place>),
    /// Gives what it stores.
    Store(Box<Place>, Box<Operand>),
    Call(Box<Call>),
    /// A braced list.
    Table(Vec<(Key, Operand)>),
    /// A new object of this type, from a braced list.
    Make(TypeId, Box<Operand>),
    /// A branch that the arguments do not suit, which is a fault only if it is taken.
    Refuse(Refusal),
}

/// What an argument must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// Also a boolean.
    Integer,
    Float,
    /// A string of one byte.
    Character,
    Pointer,
}

/// A number or a pointer in memory.
#[derive(Clone, Debug)]
pub struct Place {
    pub pointer: Node,
    pub ty: TypeId,
    pub bits: Option<Bits>,
}

/// A value on its way to Lua. An argument or a call's result goes as it came.
#[derive(Clone, Debug)]
pub struct Operand {
    pub node: Node,
    pub ty: TypeId,
    pub form: Form,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub function: Node,
    /// The type of a pointer that is called.
    pub pointer: Option<TypeId>,
    /// As a script would give them, so without those that roles hide.
    pub arguments: Vec<Operand>,
    /// The counts that the body gives and rhost fills in, each with the argument that it must agree with.
    pub counts: Vec<(usize, Node)>,
    /// How to take the first result. Absent for `void`.
    pub result: Option<Reading>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Key {
    /// From 0.
    Position(u64),
    Name(String),
}

impl Node {
    /// The argument that this is, under any casts of a pointer.
    pub fn argument(&self) -> Option<usize> {
        match self {
            Node::Argument(index, _) => Some(*index),
            Node::Cast(inner) => inner.argument(),
            _ => None,
        }
    }

    pub(super) fn constant(&self) -> Option<u64> {
        match self {
            Node::Number(bits) => Some(*bits),
            Node::Cast(inner) => inner.constant(),
            _ => None,
        }
    }

    pub(super) fn binary(operator: Operator, arithmetic: Arithmetic, left: Node, right: Node) -> Node {
        let folded = left.constant().zip(right.constant()).and_then(|(a, b)| arithmetic.apply(operator, a, b).ok());
        folded.map_or_else(|| Node::Binary(operator, arithmetic, Box::new([left, right])), Node::Number)
    }

    pub(super) fn convert(self, from: Arithmetic, to: Arithmetic) -> Node {
        match self.constant().and_then(|bits| from.convert(bits, to).ok()) {
            Some(bits) => Node::Number(bits),
            None if from == to => self,
            None => Node::Convert(from, to, Box::new(self)),
        }
    }

    pub(super) fn choose(condition: Node, then: Node, otherwise: Node) -> Node {
        match condition.constant() {
            Some(0) => otherwise,
            Some(_) => then,
            None => Node::Choose(Box::new([condition, then, otherwise])),
        }
    }

    pub(super) fn offset(self, bytes: Node) -> Node {
        match (self, bytes.constant()) {
            (pointer, Some(0)) => Node::Cast(Box::new(pointer)),
            (Node::Number(address), Some(bytes)) => Node::Number(address.wrapping_add(bytes)),
            (pointer, _) => Node::Offset(Box::new([pointer, bytes])),
        }
    }
}
