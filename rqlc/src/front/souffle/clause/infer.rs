//! The types in a clause.
//!
//! A positive atom confines its arguments to the declared types. A negated atom and the head only
//! fix how they are held; the head's must then turn out to lie within the declared types.

use index_vec::IndexVec;

use super::Context;
use super::tree::*;
use super::unify::{Clash, Primitives, Shape, Unifier};
use crate::diagnostic::{Checked, Diagnostic};
use crate::front::souffle::ast::{Aggregator, Builtin, Constant, Primitive};
use crate::front::souffle::types::{Kind, TypeId};
use crate::front::unify::SIZE_LIMIT;
use crate::ir::{self, Arithmetic, Comparison};

const NUMBER: Primitives = Primitives::only(Primitive::Number);
const FLOAT: Primitives = Primitives::only(Primitive::Float);
const SYMBOL: Primitives = Primitives::only(Primitive::Symbol);

pub(super) type SlotTypes = IndexVec<Slot, ir::Type>;

type Outcome = Result<(), Diagnostic>;

pub(super) fn infer(context: Context<'_>, clause: &Clause<'_>) -> Checked<SlotTypes> {
    let unifier = Unifier::new(&context.schema.types, clause.slots);
    let mut inference =
        Inference { context, clause, unifier, records: Vec::new(), vectors: Vec::new() };
    inference.clause()?;
    Ok(inference.settle()?)
}

struct Inference<'c> {
    context: Context<'c>,
    clause: &'c Clause<'c>,
    unifier: Unifier<'c>,
    records: Vec<&'c Term<'c>>,
    /// The slots of collected values. Until the end, each has the type of one such value.
    vectors: Vec<Slot>,
}

impl<'c> Inference<'c> {
    fn clause(&mut self) -> Outcome {
        if let Head::Subsume(rows) = &self.clause.head {
            rows.iter().try_for_each(|row| self.positive(row))?;
        }
        self.body(&self.clause.body)?;
        let Head::Derive(head) = &self.clause.head else { return Ok(()) };
        self.sink(head)?;
        if self.context.settings.legacy {
            return Ok(());
        }
        let columns = &self.context.schema.columns[head.relation];
        head.arguments.iter().zip(columns).try_for_each(|(term, &ty)| self.check_subtype(term, ty))
    }

    fn settle(&self) -> Result<SlotTypes, Diagnostic> {
        if let Some(record) = self.records.iter().find(|r| self.unifier.settle(r.slot).is_none()) {
            return Err(Diagnostic::error(
                "ambiguous record",
                record.span,
                format!("it would contain itself, or have more than {SIZE_LIMIT} parts"),
            )
            .hint("give it a declared type with `as`"));
        }
        let settle = |slot| self.unifier.settle(Slot::new(slot)).expect("no record is cyclic");
        let mut types: SlotTypes = (0..self.clause.slots).map(settle).collect();
        for &slot in &self.vectors {
            types[slot] = ir::Type::Vector(Box::new(types[slot].clone()));
        }
        Ok(types)
    }

    fn check_subtype(&self, term: &Term<'_>, ty: TypeId) -> Outcome {
        let types = &self.context.schema.types;
        let (Some(extent), declared) = (self.unifier.extent(term.slot), &types[ty]) else {
            return Ok(());
        };
        if extent.iter().all(|&member| types.is_within(member, &declared.members)) {
            return Ok(());
        }
        let (found, name) = (self.unifier.spell(extent), &declared.name);
        let message = format!("type mismatch: {found} is not a subtype of `{name}`");
        Err(Diagnostic::error(message, term.span, format!("this is {found}"))
            .hint(format!("if it always belongs to `{name}`, say so with `as(…, {name})`")))
    }

    /// Atoms go first, so that a clash shows where a value is used, not where it comes from.
    fn body(&mut self, body: &'c [Literal<'c>]) -> Outcome {
        let (atoms, others): (Vec<_>, Vec<_>) =
            body.iter().partition(|literal| matches!(literal.kind, LiteralKind::Atom(_)));
        atoms.into_iter().chain(others).try_for_each(|literal| self.literal(literal))
    }

    fn literal(&mut self, literal: &'c Literal<'c>) -> Outcome {
        match &literal.kind {
            LiteralKind::Atom(atom) => self.positive(atom),
            LiteralKind::Negated(atom, _) => self.sink(atom),
            LiteralKind::Compare(comparison, [left, right], _) => {
                match comparison {
                    Comparison::Equal | Comparison::NotEqual => self.term(left)?,
                    _ => self.one_of(left, Primitives::ALL)?,
                }
                self.expect(right, |unifier| unifier.equate(right.slot, left.slot))
            }
            LiteralKind::Test(_, sides, _) => sides.iter().try_for_each(|s| self.one_of(s, SYMBOL)),
            LiteralKind::False => Ok(()),
            LiteralKind::Range(element, bounds) => {
                self.uniform(element, bounds, Primitives::NUMERIC)
            }
            LiteralKind::Aggregate(result, Aggregate { aggregator, target, body, .. }) => {
                self.body(body)?;
                let Some(target) = target else { return self.one_of(result, NUMBER) };
                match aggregator {
                    Aggregator::Collect => {
                        self.vectors.push(result.slot);
                        self.term(target)?;
                    }
                    Aggregator::Mean => self.one_of(target, FLOAT)?,
                    _ => self.one_of(target, Primitives::NUMERIC)?,
                }
                self.expect(result, |unifier| unifier.equate(result.slot, target.slot))
            }
        }
    }

    fn positive(&mut self, atom: &'c Atom<'c>) -> Outcome {
        self.confine(&atom.arguments, &self.context.schema.columns[atom.relation])
    }

    fn sink(&mut self, atom: &'c Atom<'c>) -> Outcome {
        let mut pairs = atom.arguments.iter().zip(&self.context.schema.columns[atom.relation]);
        pairs.try_for_each(|(term, &ty)| self.expect(term, |u| u.shape_as(term.slot, ty)))
    }

    fn confine(&mut self, terms: &'c [Term<'c>], types: &[TypeId]) -> Outcome {
        let mut pairs = terms.iter().zip(types);
        pairs.try_for_each(|(term, &ty)| self.expect(term, |u| u.confine(term.slot, ty)))
    }

    fn one_of(&mut self, term: &'c Term<'c>, primitives: Primitives) -> Outcome {
        self.expect(term, |unifier| unifier.shape(term.slot, Shape::OneOf(primitives)))
    }

    /// The operands and the result are all of one of `primitives`.
    fn uniform(
        &mut self,
        result: &Term<'_>,
        operands: &'c [Term<'c>],
        primitives: Primitives,
    ) -> Outcome {
        self.require(result, |unifier| unifier.shape(result.slot, Shape::OneOf(primitives)))?;
        let mut operands = operands.iter();
        operands.try_for_each(|term| self.expect(term, |u| u.shape_like(term.slot, result.slot)))
    }

    /// Infers `term`, and then imposes what its place demands of it.
    fn expect(
        &mut self,
        term: &'c Term<'c>,
        demand: impl FnOnce(&mut Unifier<'c>) -> Result<(), Clash>,
    ) -> Outcome {
        self.term(term)?;
        self.require(term, demand)
    }

    fn require(
        &mut self,
        term: &Term<'_>,
        demand: impl FnOnce(&mut Unifier<'c>) -> Result<(), Clash>,
    ) -> Outcome {
        let Err(Clash { found, expected }) = demand(&mut self.unifier) else { return Ok(()) };
        let label = match term.kind {
            TermKind::Variable(id) => match self.clause.variables[id].name {
                Some(name) => format!("no type fits every use of `{name}`"),
                None => String::new(),
            },
            TermKind::Constant(Constant::Integer(value))
                if self.context.settings.bits == 32 && value.unsigned_abs() >> 32 != 0 =>
            {
                "this is too large for 32 bits; `--word-size 64` gives numbers 64".to_owned()
            }
            TermKind::Constant(Constant::Integer(_)) => format!("this fits only {found}"),
            _ => String::new(),
        };
        let message = format!("type mismatch: expected {expected}, found {found}");
        Err(Diagnostic::error(message, term.span, label))
    }

    fn term(&mut self, term: &'c Term<'c>) -> Outcome {
        let (schema, slot) = (self.context.schema, term.slot);
        match &term.kind {
            TermKind::Variable(_) => Ok(()),
            TermKind::Constant(constant) => {
                self.require(term, |u| u.shape(slot, shape_of(constant, schema.types.bits)))
            }
            TermKind::Record(fields) => {
                self.records.push(term);
                fields.iter().try_for_each(|field| self.term(field))?;
                let fields = fields.iter().map(|field| field.slot).collect();
                self.require(term, |unifier| unifier.shape(slot, Shape::Record(Some(fields))))
            }
            TermKind::Branch(ty, tag, fields) => {
                let Kind::Algebraic(adt) = schema.types[*ty].kind else {
                    unreachable!("it has a branch")
                };
                self.confine(fields, &schema.types.fields[adt][*tag])?;
                self.require(term, |unifier| unifier.confine(slot, *ty))
            }
            TermKind::Cast(value, ty) => {
                match value.kind {
                    TermKind::Constant(_) | TermKind::Record(_) => {
                        self.expect(value, |unifier| unifier.shape_as(value.slot, *ty))?;
                    }
                    _ => self.term(value)?,
                }
                self.require(term, |unifier| unifier.confine(slot, *ty))
            }
            TermKind::Call(functor, arguments) => {
                let signature = &schema.signatures[*functor];
                self.confine(arguments, &signature.parameters)?;
                self.require(term, |unifier| unifier.confine(slot, signature.result))
            }
            TermKind::Builtin(builtin, operands) => self.builtin(term, *builtin, operands),
        }
    }

    fn builtin(&mut self, term: &Term<'_>, builtin: Builtin, operands: &'c [Term<'c>]) -> Outcome {
        let mut uniform = |primitives| self.uniform(term, operands, primitives);
        let (parameters, result): (&[Primitives], _) = match builtin {
            Builtin::Arithmetic(Arithmetic::Add) | Builtin::Min | Builtin::Max => {
                return uniform(Primitives::ALL);
            }
            Builtin::Arithmetic(Arithmetic::Remainder)
            | Builtin::Bitwise(_)
            | Builtin::ShiftRightUnsigned
            | Builtin::BitNot
            | Builtin::And
            | Builtin::Or
            | Builtin::Xor
            | Builtin::Not => return uniform(Primitives::INTEGRAL),
            Builtin::Arithmetic(_) | Builtin::Power => return uniform(Primitives::NUMERIC),
            Builtin::Negate => return uniform(Primitives::SIGNED),
            Builtin::Cat => return uniform(SYMBOL),
            Builtin::Strlen => (&[SYMBOL], NUMBER),
            Builtin::Substr => (&[SYMBOL, NUMBER, NUMBER], SYMBOL),
            Builtin::Convert(to) => (&[Primitives::ALL], Primitives::only(to)),
            Builtin::Ord | Builtin::Autoinc => {
                operands.iter().try_for_each(|operand| self.term(operand))?;
                (&[], NUMBER)
            }
        };
        operands.iter().zip(parameters).try_for_each(|(term, &ty)| self.one_of(term, ty))?;
        self.require(term, |unifier| unifier.shape(term.slot, Shape::OneOf(result)))
    }
}

fn shape_of(constant: &Constant, bits: u32) -> Shape {
    Shape::OneOf(match constant {
        Constant::Nil => return Shape::Record(None),
        Constant::Symbol(_) => SYMBOL,
        Constant::Address(_) => Primitives::INTEGRAL,
        Constant::Float(_) => FLOAT,
        Constant::Unsigned(_) => Primitives::only(Primitive::Unsigned),
        Constant::Integer(value) => {
            let half = 1 << (bits - 1);
            let ranges = [(Primitive::Number, -half..half), (Primitive::Unsigned, 0..2 * half)];
            let fitting = ranges.into_iter().filter(|(_, range)| range.contains(value));
            fitting.fold(FLOAT, |set, (each, _)| set.with(each))
        }
    })
}
