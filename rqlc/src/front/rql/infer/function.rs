//! The built-in functions. A program's own declarations hide them.

use std::collections::BTreeMap;

use super::Checker;
use super::builtin::{FLOAT, INT};
use crate::front::rql::typed::{Expr, ExprKind, Head, Iteration, Signature};
use crate::front::unify::{Class, Ty};
use crate::ir::builtin::{Parameter, Shape, TypeVariable};
use crate::ir::{Builtin, Operator, Overflow, Type};
use crate::source::Span;

#[derive(Clone)]
pub(super) enum Function {
    /// An operator, and its result type where the operator leaves that open.
    Overloaded(Operator, Option<Type>),
    /// It has the type that the table of built-ins gives it.
    Plain(Builtin),
    Loop(Iteration),
}

use Function::{Loop, Overloaded, Plain};

const CONVERT: Operator = Operator::Convert(Overflow::Fault);

pub(super) const FUNCTIONS: &[(&str, Function)] = &[
    ("abs", Overloaded(Operator::Abs, None)),
    ("min", Overloaded(Operator::Min, None)),
    ("max", Overloaded(Operator::Max, None)),
    ("convert", Overloaded(CONVERT, None)),
    ("toInt", Overloaded(CONVERT, Some(INT))),
    ("toFloat", Overloaded(CONVERT, Some(FLOAT))),
    ("toDecimal", Overloaded(CONVERT, Some(Type::DECIMAL))),
    ("length", Overloaded(Operator::Length, None)),
    ("show", Overloaded(Operator::Show, None)),
    ("parse", Overloaded(Operator::Parse, None)),
    ("map", Loop(Iteration::Map)),
    ("filter", Loop(Iteration::Filter)),
    ("fold", Loop(Iteration::Fold)),
    ("any", Loop(Iteration::Any)),
    ("all", Loop(Iteration::All)),
    ("sum", Loop(Iteration::Sum)),
    ("substring", Plain(Builtin::Characters)),
    ("contains", Plain(Builtin::Contains)),
    ("startsWith", Plain(Builtin::StartsWith)),
    ("endsWith", Plain(Builtin::EndsWith)),
    ("uppercase", Plain(Builtin::Uppercase)),
    ("lowercase", Plain(Builtin::Lowercase)),
    ("trim", Plain(Builtin::Trim)),
    ("replace", Plain(Builtin::Replace)),
    ("split", Plain(Builtin::SplitToList)),
    ("join", Plain(Builtin::JoinList)),
    ("characters", Plain(Builtin::ToCharacters)),
    ("matches", Plain(Builtin::IsFound)),
    ("findAll", Plain(Builtin::FindAll)),
    ("captures", Plain(Builtin::Groups)),
    ("replaceAll", Plain(Builtin::ReplaceAll)),
    ("first", Plain(Builtin::First)),
    ("last", Plain(Builtin::Last)),
    ("nth", Plain(Builtin::ListNth)),
    ("take", Plain(Builtin::Take)),
    ("drop", Plain(Builtin::Skip)),
    ("reverse", Plain(Builtin::ReverseList)),
    ("sort", Plain(Builtin::SortList)),
    ("distinct", Plain(Builtin::Distinct)),
    ("zip", Plain(Builtin::ZipLists)),
    ("enumerate", Plain(Builtin::Enumerate)),
    ("flatten", Plain(Builtin::Flatten)),
    ("round", Plain(Builtin::Round)),
    ("roundEven", Plain(Builtin::RoundEven)),
    ("floor", Plain(Builtin::Floor)),
    ("ceil", Plain(Builtin::Ceil)),
    ("format", Plain(Builtin::FormatDecimal)),
    ("formatGrouped", Plain(Builtin::FormatGrouped)),
    ("year", Plain(Builtin::Year)),
    ("quarter", Plain(Builtin::Quarter)),
    ("month", Plain(Builtin::Month)),
    ("day", Plain(Builtin::Day)),
    ("dayOfYear", Plain(Builtin::DayOfYear)),
    ("weekday", Plain(Builtin::Weekday)),
    ("week", Plain(Builtin::Week)),
    ("hour", Plain(Builtin::Hour)),
    ("minute", Plain(Builtin::Minute)),
    ("second", Plain(Builtin::Second)),
    ("startOfDay", Plain(Builtin::StartOfDay)),
    ("startOfWeek", Plain(Builtin::StartOfWeek)),
    ("startOfMonth", Plain(Builtin::StartOfMonth)),
    ("startOfYear", Plain(Builtin::StartOfYear)),
    ("date", Plain(Builtin::Date)),
    ("addMonths", Plain(Builtin::AddMonths)),
    ("formatDate", Plain(Builtin::FormatDate)),
    ("weeks", Plain(Builtin::Weeks)),
    ("days", Plain(Builtin::Days)),
    ("hours", Plain(Builtin::Hours)),
    ("minutes", Plain(Builtin::Minutes)),
    ("seconds", Plain(Builtin::Seconds)),
    ("inWeeks", Plain(Builtin::InWeeks)),
    ("inDays", Plain(Builtin::InDays)),
    ("inHours", Plain(Builtin::InHours)),
    ("inMinutes", Plain(Builtin::InMinutes)),
    ("inSeconds", Plain(Builtin::InSeconds)),
];

impl Function {
    pub fn applied(self, arguments: Vec<Expr>) -> ExprKind {
        match self {
            Overloaded(operator, _) => ExprKind::Operate(operator, arguments),
            Plain(builtin) => ExprKind::Operate(Operator::Builtin(builtin), arguments),
            Loop(iteration) => ExprKind::Iterate(iteration, arguments),
        }
    }
}

impl Checker<'_> {
    pub(super) fn built_in_function(
        &mut self,
        name: &str,
        at: Span,
    ) -> Option<(Function, Signature)> {
        let (_, function) = FUNCTIONS.iter().find(|each| each.0 == name)?;
        let signature = match function {
            Overloaded(operator, None) => self.operator_signature(*operator, at),
            Overloaded(operator, Some(result)) => Signature {
                result: self.scalar(result.clone(), at),
                ..self.operator_signature(*operator, at)
            },
            Plain(builtin) => self.table_signature(*builtin, at),
            Loop(iteration) => self.loop_signature(*iteration, at),
        };
        Some((function.clone(), signature))
    }

    pub(super) fn table_signature(&mut self, builtin: Builtin, at: Span) -> Signature {
        let (definition, variables) = (builtin.definition(), &mut BTreeMap::new());
        let shapes = definition.parameters.iter().filter_map(|parameter| match parameter {
            Parameter::Owned(shape) | Parameter::Borrowed(shape) => Some(shape),
            _ => None,
        });
        let parameters = shapes.map(|shape| self.shaped(shape, variables, at)).collect();
        Signature { parameters, result: self.shaped(&definition.result.0, variables, at) }
    }

    fn shaped(
        &mut self,
        shape: &Shape,
        variables: &mut BTreeMap<TypeVariable, Ty>,
        at: Span,
    ) -> Ty {
        let (head, parts) = match *shape {
            Shape::Bool => (Head::Scalar(Type::Bool), &[][..]),
            Shape::Int(int) => (Head::Scalar(Type::Int(int)), &[][..]),
            Shape::AnyInteger => (Head::Scalar(INT), &[][..]),
            Shape::String => (Head::Scalar(Type::String), &[][..]),
            Shape::DateTime => (Head::Scalar(Type::DateTime), &[][..]),
            Shape::Spelled(spelled) => (Head::Scalar(Type::Spelled(spelled)), &[][..]),
            Shape::Tuple(parts) => (Head::Tuple, parts),
            // An extension knows no lists, so lowering makes one of its vector.
            Shape::List(item) | Shape::Vector(item) => (Head::List, std::slice::from_ref(item)),
            Shape::Option(held) => (Head::Maybe, std::slice::from_ref(held)),
            Shape::Variable(it) => {
                return *variables.entry(it).or_insert_with(|| self.open(Class::ANY, at));
            }
            _ => unreachable!("the language has no function of a {shape:?}"),
        };
        let parts = parts.iter().map(|part| self.shaped(part, variables, at)).collect();
        self.known(head, parts, at)
    }

    fn loop_signature(&mut self, iteration: Iteration, at: Span) -> Signature {
        let class = if iteration == Iteration::Sum { Class::QUANTITY } else { Class::ANY };
        let (item, other, bool) =
            (self.open(class, at), self.open(Class::ANY, at), self.scalar(Type::Bool, at));
        let [list, others] = [item, other].map(|ty| self.known(Head::List, vec![ty], at));
        let [mapping, test] =
            [other, bool].map(|ty| self.known(Head::Function, vec![item, ty], at));
        let (parameters, result) = match iteration {
            Iteration::Map => (vec![list, mapping], others),
            Iteration::Filter => (vec![list, test], list),
            Iteration::Fold => {
                (vec![list, other, self.known(Head::Function, vec![other, mapping], at)], other)
            }
            Iteration::Any | Iteration::All => (vec![list, test], bool),
            Iteration::Sum => (vec![list], item),
        };
        Signature { parameters, result }
    }
}
