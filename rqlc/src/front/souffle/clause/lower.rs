//! From a clause, with its types known, to the core language.

use super::Context;
use super::builtin::{self, combine, operate};
use super::infer::SlotTypes;
use super::tree::{self, Clause, Head, Term, TermKind};
use crate::diagnostic::{Checked, Diagnostic};
use crate::front::literal;
use crate::front::souffle::ast;
use crate::front::souffle::types::{NIL, RECORD};
use crate::ir::*;
use crate::source::Span;

pub(super) fn clause(
    context: Context<'_>,
    clause: &Clause<'_>,
    types: &SlotTypes,
    span: Span,
) -> Checked<Rule> {
    let mut lowerer = Lowerer::new(context, clause, types);
    let mut body = Vec::new();
    let (head, effect) = match &clause.head {
        Head::Derive(head) => (lowerer.atom(head), Effect::Derive),
        Head::Subsume(rows) => (lowerer.subsumption(rows, &mut body), Effect::Subsume),
        Head::Question => unreachable!("a question is no rule"),
    };
    body.extend(lowerer.body(&clause.body));
    Ok(Rule { head, body, variables: lowerer.finish()?, span, effect })
}

pub(super) fn question(
    context: Context<'_>,
    clause: &Clause<'_>,
    types: &SlotTypes,
) -> Checked<(Variables, Vec<Literal>)> {
    let mut lowerer = Lowerer::new(context, clause, types);
    let body = lowerer.body(&clause.body);
    Ok((lowerer.finish()?, body))
}

/// Adds a literal to `body`. Two records are equal field by field, so each can bind the other's.
fn split_equation(kind: LiteralKind, span: Span, body: &mut Vec<Literal>) {
    match kind {
        LiteralKind::Equal(
            Expr { kind: ExprKind::Construct(tag, fields), .. },
            Expr { kind: ExprKind::Construct(other_tag, others), .. },
        ) if tag == other_tag => {
            let equations = fields.into_iter().zip(others).map(|(a, b)| LiteralKind::Equal(a, b));
            equations.for_each(|equation| split_equation(equation, span, body));
        }
        kind => body.push(Literal { kind, span }),
    }
}

/// Over a plain atom, an aggregate takes each row. Over a join, which Soufflé stores first, it takes
/// each assignment to the named variables: matches that differ only at a `_` are one.
fn ignore_wildcards(Aggregate { value, over, .. }: &mut Aggregate, variables: &Variables) {
    let atoms: Vec<_> = over.body.iter().filter_map(Literal::as_atom).collect();
    let (mut seen, mut is_join) = (VarSet::new(), atoms.len() > 1);
    for argument in atoms.iter().flat_map(|atom| &atom.arguments) {
        argument.walk(&mut |expr| is_join |= expr.as_variable().is_some_and(|id| !seen.insert(id)));
    }
    is_join |= over.body.iter().any(|literal| matches!(literal.kind, LiteralKind::Aggregate(..)));
    let read: VarSet = value.iter().flat_map(Expr::free_variables).collect();
    let is_ignored = |id: &mut VarId| variables[*id].name.is_none() && !read.contains(id);
    if is_join && let Some(first) = atoms.first() {
        let (span, locals) = (first.span, over.locals.extract_if(.., is_ignored).collect());
        let inner = Subquery { locals, body: std::mem::take(&mut over.body) };
        over.body.push(Literal { kind: LiteralKind::Any(vec![inner]), span });
    }
}

struct Lowerer<'c> {
    context: Context<'c>,
    types: &'c SlotTypes,
    variables: Variables,
    errors: Vec<Diagnostic>,
}

impl<'c> Lowerer<'c> {
    fn new(context: Context<'c>, clause: &Clause<'_>, types: &'c SlotTypes) -> Self {
        let variable = |&tree::Variable { name, slot, span }: &tree::Variable<'_>| Variable {
            name: name.map(str::to_owned),
            ty: types[slot].clone(),
            span,
        };
        let variables = clause.variables.iter().map(variable).collect();
        Self { context, types, variables, errors: Vec::new() }
    }

    fn finish(self) -> Checked<Variables> {
        if self.errors.is_empty() { Ok(self.variables) } else { Err(self.errors) }
    }

    /// Starts `body` by matching two different rows, and returns the one to remove.
    fn subsumption(&mut self, rows: &[tree::Atom<'_>; 2], body: &mut Vec<Literal>) -> Atom {
        let mut equations = Vec::new();
        let [lesser, greater] = rows.each_ref().map(|row| {
            let mut atom = self.atom(row);
            for argument in atom.arguments.iter_mut().filter(|each| each.as_variable().is_none()) {
                let (column, span) = (Expr::fresh(argument, &mut self.variables), argument.span);
                let kind = LiteralKind::Equal(column.clone(), std::mem::replace(argument, column));
                equations.push(Literal { kind, span });
            }
            atom
        });
        let span = lesser.span;
        let differs = |(a, b): (&Expr, &Expr)| {
            Expr::compare(a.clone(), Comparison::NotEqual, b.clone(), span)
        };
        let differences = lesser.arguments.iter().zip(&greater.arguments).map(differs).collect();
        let kind = LiteralKind::Condition(combine(Operator::Or, differences, span));
        body.extend([lesser.clone().into(), greater.into(), Literal { kind, span }]);
        body.extend(equations);
        lesser
    }

    fn body(&mut self, body: &[tree::Literal<'_>]) -> Vec<Literal> {
        let mut literals = Vec::new();
        body.iter().for_each(|each| split_equation(self.literal(each), each.span, &mut literals));
        literals
    }

    fn literal(&mut self, literal: &tree::Literal<'_>) -> LiteralKind {
        let span = literal.span;
        let test = |operator, operands| operate(operator, operands, &Type::Bool, span);
        let not = |kind, locals: &[VarId]| {
            LiteralKind::Not(Subquery {
                locals: locals.to_vec(),
                body: vec![Literal { kind, span }],
            })
        };
        match &literal.kind {
            tree::LiteralKind::Atom(atom) => LiteralKind::Atom(self.atom(atom)),
            tree::LiteralKind::Negated(atom, wildcards) => {
                not(LiteralKind::Atom(self.atom(atom)), wildcards)
            }
            tree::LiteralKind::Compare(comparison, sides, wildcards) => {
                let [a, b] = sides.each_ref().map(|side| self.term(side));
                let may_bind = a.as_variable().or(b.as_variable()).is_some();
                let is_float = matches!(a.ty, Type::Float(_));
                match comparison {
                    Comparison::Equal if may_bind || !is_float => LiteralKind::Equal(a, b),
                    _ if !wildcards.is_empty() => not(LiteralKind::Equal(a, b), wildcards),
                    _ if is_float => LiteralKind::Condition(test(
                        Operator::CompareFloats(*comparison),
                        vec![a, b],
                    )),
                    _ => LiteralKind::Condition(Expr::compare(a, *comparison, b, span)),
                }
            }
            tree::LiteralKind::Test(kind, [pattern, text], outcome) => {
                let operands = vec![self.term(text), self.term(pattern)];
                LiteralKind::Condition(match (kind, outcome) {
                    (ast::Test::Match, true) => test(Operator::Matches, operands),
                    (ast::Test::Match, false) => test(Operator::Mismatches, operands),
                    (ast::Test::Contains, true) => {
                        test(Operator::Builtin(Builtin::Contains), operands)
                    }
                    (ast::Test::Contains, false) => test(
                        Operator::Not,
                        vec![test(Operator::Builtin(Builtin::Contains), operands)],
                    ),
                })
            }
            tree::LiteralKind::False => {
                LiteralKind::Condition(builtin::constant(Constant::Bool(false), &Type::Bool, span))
            }
            tree::LiteralKind::Range(element, bounds) => {
                LiteralKind::Member(self.term(element), Generator::Steps(self.terms(bounds)))
            }
            tree::LiteralKind::Aggregate(result, aggregate) => {
                LiteralKind::Aggregate(self.term(result), self.aggregate(aggregate))
            }
        }
    }

    fn aggregate(&mut self, aggregate: &tree::Aggregate<'_>) -> Aggregate {
        let mut lowered = Aggregate {
            aggregator: match aggregate.aggregator {
                ast::Aggregator::Count => Aggregator::Count,
                ast::Aggregator::Sum => Aggregator::Sum(Overflow::Wrap),
                ast::Aggregator::Min => Aggregator::Min,
                ast::Aggregator::Max => Aggregator::Max,
                ast::Aggregator::Mean => Aggregator::Mean,
                ast::Aggregator::Collect => Aggregator::Collect,
            },
            value: aggregate.target.as_ref().map(|target| self.term(target)),
            over: Subquery { locals: aggregate.locals.clone(), body: self.body(&aggregate.body) },
        };
        lowered.value = lowered.value.map(|value| builtin::candidate(lowered.aggregator, value));
        if !matches!(lowered.aggregator, Aggregator::Min | Aggregator::Max) {
            ignore_wildcards(&mut lowered, &self.variables);
        }
        lowered
    }

    fn atom(&mut self, atom: &tree::Atom<'_>) -> Atom {
        Atom { relation: atom.relation, arguments: self.terms(&atom.arguments), span: atom.span }
    }

    fn terms(&mut self, terms: &[Term<'_>]) -> Vec<Expr> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn term(&mut self, term: &Term<'_>) -> Expr {
        let (ty, span) = (&self.types[term.slot], term.span);
        let mut fit = |value| ExprKind::Constant(literal::fit(&value, ty, span, &mut self.errors));
        let kind = match &term.kind {
            TermKind::Variable(id) => ExprKind::Variable(*id),
            TermKind::Constant(constant) => match constant {
                ast::Constant::Nil => ExprKind::Construct(NIL, Vec::new()),
                ast::Constant::Symbol(text) => fit(Constant::String(text.clone())),
                ast::Constant::Float(value) => fit(Constant::Float(*value)),
                ast::Constant::Address(bits) => fit(Constant::Int(match ty {
                    Type::Int(IntType { signed: true, bits: 32, .. }) => bits.cast_signed().into(),
                    _ => (*bits).into(),
                })),
                ast::Constant::Integer(value) | ast::Constant::Unsigned(value) => {
                    fit(Constant::Int(*value))
                }
            },
            TermKind::Record(fields) => {
                let mut fields = self.terms(fields);
                if let Type::Option(tuple) = ty {
                    let kind = ExprKind::Construct(0, fields);
                    fields = vec![Expr { kind, ty: (**tuple).clone(), span }];
                }
                ExprKind::Construct(RECORD, fields)
            }
            TermKind::Branch(_, tag, fields) => ExprKind::Construct(*tag, self.terms(fields)),
            TermKind::Call(functor, arguments) => ExprKind::Call(*functor, self.terms(arguments)),
            TermKind::Builtin(builtin, operands) => {
                return builtin::call(*builtin, self.terms(operands), ty, span);
            }
            TermKind::Cast(value, _) => {
                match builtin::cast(self.context.program, self.term(value), ty, span) {
                    Ok(cast) => return cast,
                    Err(error) => {
                        self.errors.push(error);
                        ExprKind::Construct(NIL, Vec::new())
                    }
                }
            }
        };
        Expr { kind, ty: ty.clone(), span }
    }
}
