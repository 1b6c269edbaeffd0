//! The built-in types, constructors, operators and aggregators. A program's own declarations
//! hide them.

use super::Checker;
use crate::front::rql::typed::{Head, Signature};
use crate::front::unify::Class;
use crate::ir::{Aggregator, FloatType, IntType, Operator, Overflow, Spelled, Type};
use crate::source::Span;

pub(super) const INT: Type = Type::Int(IntType::I64);
pub(super) const FLOAT: Type = Type::Float(FloatType::F64);
pub(super) const AGENT: Head = Head::Identifier("Agent");
pub(super) const CONTRACT: Head = Head::Identifier("ContractInstance");

const fn integer(signed: bool, bits: u32) -> Head {
    Head::Scalar(Type::Int(IntType::new(signed, bits)))
}

/// Each type with its number of arguments. A `Tuple` may have more.
pub(super) const TYPES: &[(&str, Head, usize)] = &[
    ("Int", Head::Scalar(INT), 0),
    ("Float", Head::Scalar(FLOAT), 0),
    ("Bool", Head::Scalar(Type::Bool), 0),
    ("String", Head::Scalar(Type::String), 0),
    ("DateTime", Head::Scalar(Type::DateTime), 0),
    ("Duration", Head::Scalar(Type::DURATION), 0),
    ("Decimal", Head::Scalar(Type::DECIMAL), 0),
    ("Agent", AGENT, 0),
    ("ContractInstance", CONTRACT, 0),
    ("List", Head::List, 1),
    ("Maybe", Head::Maybe, 1),
    ("Path", Head::Path, 2),
    ("Tuple", Head::Tuple, 2),
    ("i8", integer(true, 8), 0),
    ("i16", integer(true, 16), 0),
    ("i32", integer(true, 32), 0),
    ("i64", integer(true, 64), 0),
    ("u8", integer(false, 8), 0),
    ("u16", integer(false, 16), 0),
    ("u32", integer(false, 32), 0),
    ("u64", integer(false, 64), 0),
    ("isize", Head::Scalar(Type::Int(IntType { is_size: true, ..IntType::I64 })), 0),
    ("usize", Head::Scalar(Type::Int(IntType { is_size: true, ..IntType::new(false, 64) })), 0),
    ("i128", Head::Scalar(Type::Int128 { signed: true }), 0),
    ("u128", Head::Scalar(Type::Int128 { signed: false }), 0),
    ("char", Head::Scalar(Type::Spelled(Spelled::Char)), 0),
    ("f32", Head::Scalar(Type::Float(FloatType::F32)), 0),
    ("f64", Head::Scalar(FLOAT), 0),
    ("bool", Head::Scalar(Type::Bool), 0),
];

pub(in crate::front::rql) fn type_named(name: &str) -> Option<(Head, usize)> {
    TYPES.iter().find(|each| each.0 == name).map(|(_, head, count)| (head.clone(), *count))
}

/// The hint for a generic type of Rust's that has another name here.
pub(in crate::front::rql) fn rust_type_hint(name: &str, argument: &str) -> Option<String> {
    let own = match name {
        "Vec" | "List" => "List",
        "Option" | "Maybe" => "Maybe",
        _ => return None,
    };
    Some(format!("write `{own} {argument}`"))
}

pub(super) const CONSTRUCTORS: &[&str] =
    &["Nil", "Cons", "None", "Some", "True", "False", "PathEmpty", "PathStep"];

pub(super) const AGGREGATORS: &[(&str, Aggregator)] = &[
    ("count", Aggregator::Count),
    ("sum", Aggregator::Sum(Overflow::Fault)),
    ("min", Aggregator::Min),
    ("max", Aggregator::Max),
    ("mean", Aggregator::Mean),
    ("collect", Aggregator::Collect),
    // These two take a part of the list.
    ("top", Aggregator::Collect),
    ("bottom", Aggregator::Collect),
];

impl Checker<'_> {
    /// The number and the type of a constructor of `List`, `Maybe` or `Path`.
    pub(super) fn built_in_constructor(
        &mut self,
        name: &str,
        at: Span,
    ) -> Option<(usize, Signature)> {
        let item = self.open(Class::ANY, at);
        let label = self.open(Class::ANY, at);
        let result = match name {
            "Nil" | "Cons" => self.known(Head::List, vec![item], at),
            "None" | "Some" => self.known(Head::Maybe, vec![item], at),
            _ => self.known(Head::Path, vec![item, label], at),
        };
        let (number, parameters) = match name {
            "Nil" | "None" => (0, vec![]),
            "Cons" => (1, vec![item, result]),
            "Some" => (1, vec![item]),
            "PathEmpty" => (0, vec![item]),
            "PathStep" => (1, vec![result, label, item]),
            _ => return None,
        };
        Some((number, Signature { parameters, result }))
    }

    pub(super) fn operator_signature(&mut self, operator: Operator, at: Span) -> Signature {
        let [any, number, quantity, integer, sequence] =
            [Class::ANY, Class::NUMBER, Class::QUANTITY, Class::INTEGER, Class::SEQUENCE]
                .map(|class| self.open(class, at));
        let [bool, int, string] = [Type::Bool, INT, Type::String].map(|ty| self.scalar(ty, at));
        let (parameters, result) = match operator {
            Operator::Arithmetic(..) => (vec![number, number], number),
            Operator::Negate(_) | Operator::Abs => (vec![quantity], quantity),
            Operator::Bitwise(_) => (vec![integer, integer], integer),
            Operator::Shift { .. } => (vec![integer, self.open(Class::INTEGER, at)], integer),
            Operator::Complement => (vec![integer], integer),
            Operator::Compare(_) => (vec![any, any], bool),
            Operator::Min | Operator::Max => (vec![any, any], any),
            Operator::And | Operator::Or => (vec![bool, bool], bool),
            Operator::Not => (vec![bool], bool),
            Operator::Convert(_) | Operator::Cast => (vec![number], self.open(Class::NUMBER, at)),
            Operator::Concat => (vec![sequence, sequence], sequence),
            Operator::Length => (vec![sequence], int),
            Operator::Builtin(builtin) => return self.table_signature(builtin, at),
            Operator::Show => (vec![any], string),
            Operator::Parse => {
                let value = self.open(Class::NUMBER.or(Class::TIME), at);
                (vec![string], self.known(Head::Maybe, vec![value], at))
            }
            _ => unreachable!("the language has no spelling for {operator:?}"),
        };
        Signature { parameters, result }
    }

    /// Its parameter, if it has one, is the type of the values that it summarises.
    pub(super) fn aggregator_signature(&mut self, aggregator: Aggregator, at: Span) -> Signature {
        let [any, number] = [Class::ANY, Class::QUANTITY].map(|class| self.open(class, at));
        let (parameters, result) = match aggregator {
            Aggregator::Count => (vec![], self.open(Class::INTEGER, at)),
            Aggregator::Sum(_) => (vec![number], number),
            Aggregator::Mean => (vec![number], self.open(Class::FLOAT.or(Class::DURATION), at)),
            Aggregator::Collect => (vec![any], self.known(Head::List, vec![any], at)),
            _ => (vec![any], any),
        };
        Signature { parameters, result }
    }
}
