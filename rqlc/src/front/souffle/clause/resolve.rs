//! Resolves the names in a clause, and gives each aggregate and range a literal of its own.

use std::collections::HashMap;

use index_vec::IndexVec;

use super::Context;
use super::normal::Conjunct;
use super::sharing::{Conjunction, Names, Sharing};
use super::tree::*;
use crate::diagnostic::{Checked, Diagnostic};
use crate::front::names::Name;
use crate::front::souffle::ast;
use crate::front::souffle::component::Scope;
use crate::front::souffle::types::{Kind, TypeId};
use crate::ir::{Comparison, VarId};
use crate::source::Span;

type Resolved<T> = Result<T, Diagnostic>;

/// The clause of `rule` that has this head and this alternative as its body.
pub(super) fn clause<'a>(
    context: Context<'_>,
    scope: &Scope,
    rule: &'a ast::Rule,
    head: &'a ast::Atom,
    body: &[Conjunct<'a>],
) -> Checked<Clause<'a>> {
    let (mut results, mut patterns) = (head.arguments.iter().collect(), Vec::new());
    if let Some(greater) = &rule.subsumed_by {
        patterns = std::mem::take(&mut results);
        patterns.extend(&greater.arguments);
    }
    let mut resolver = Resolver::new(context, scope);
    let relation = context.schema.relation(&head.relation, scope);
    resolver.is_inline = relation.is_ok_and(|id| context.program.relations[id].may_be_infinite);
    let conjunction = Conjunction { conjuncts: body.to_vec(), results, patterns };
    resolver.clause(&conjunction, |resolver, names| match &rule.subsumed_by {
        Some(greater) => resolver.subsumption(head, greater, names),
        None => resolver.head(head, names),
    })
}

pub(super) fn question<'a>(
    context: Context<'_>,
    scope: &Scope,
    body: &[Conjunct<'a>],
) -> Checked<Clause<'a>> {
    let (results, patterns) = Default::default();
    let conjunction = Conjunction { conjuncts: body.to_vec(), results, patterns };
    Resolver::new(context, scope).clause(&conjunction, |_, _| Ok(Head::Question))
}

/// The question `_ = as(value, ty)`. The value has no variables.
pub(super) fn constant<'a>(
    context: Context<'_>,
    scope: &Scope,
    value: &'a ast::Term,
    ty: TypeId,
) -> Checked<Clause<'a>> {
    let span = value.span;
    let alone = Conjunction { conjuncts: Vec::new(), results: vec![value], patterns: Vec::new() };
    Resolver::new(context, scope).clause(&alone, |resolver, frame| {
        let kind = TermKind::Cast(Box::new(resolver.term(value, frame)?), ty);
        let (slot, result) = (resolver.slot(), resolver.local(None, span));
        let sides = [resolver.read(result, span), Term { kind, slot, span }];
        let kind = LiteralKind::Compare(Comparison::Equal, sides, Vec::new());
        resolver.body.push(Literal { kind, span });
        Ok(Head::Question)
    })
}

/// What the names and the aggregates of one conjunction mean.
struct Frame<'a> {
    variables: HashMap<&'a str, VarId>,
    sharings: Vec<Sharing<'a>>,
}

struct Resolver<'c, 'a> {
    context: Context<'c>,
    scope: &'c Scope,
    /// Whether each use of the head may ground its variables.
    is_inline: bool,
    variables: IndexVec<VarId, Variable<'a>>,
    slots: usize,
    /// The literals so far of the innermost aggregate, or of the clause.
    body: Vec<Literal<'a>>,
    /// The variables that belong with `body`, but for `wildcards`.
    locals: Vec<VarId>,
    /// The variables for the `_`s so far of the current literal.
    wildcards: Vec<VarId>,
    errors: Vec<Diagnostic>,
}

impl<'c, 'a> Resolver<'c, 'a> {
    fn new(context: Context<'c>, scope: &'c Scope) -> Self {
        let (variables, body, locals, wildcards, errors) = Default::default();
        Self {
            context,
            scope,
            is_inline: false,
            variables,
            slots: 0,
            body,
            locals,
            wildcards,
            errors,
        }
    }

    fn clause(
        mut self,
        conjunction: &Conjunction<'a>,
        head: impl FnOnce(&mut Self, &Frame<'a>) -> Resolved<Head<'a>>,
    ) -> Checked<Clause<'a>> {
        let frame = self.conjunction(conjunction, HashMap::new());
        match frame.and_then(|frame| head(&mut self, &frame)) {
            Ok(head) if self.errors.is_empty() => {
                Ok(Clause { head, body: self.body, variables: self.variables, slots: self.slots })
            }
            head => Err(self.errors.into_iter().chain(head.err()).collect()),
        }
    }

    fn head(&mut self, head: &'a ast::Atom, frame: &Frame<'a>) -> Resolved<Head<'a>> {
        let head = self.atom(head, frame)?;
        self.refuse_wildcards("the head of a rule")?;
        Ok(Head::Derive(head))
    }

    fn subsumption(
        &mut self,
        lesser: &'a ast::Atom,
        greater: &'a ast::Atom,
        frame: &Frame<'a>,
    ) -> Resolved<Head<'a>> {
        let rows = [self.atom(lesser, frame)?, self.atom(greater, frame)?];
        let message = if rows[0].relation != rows[1].relation {
            "subsumption must compare rows of the same relation"
        } else if rows[0].arguments.is_empty() {
            "subsumption needs a relation with attributes, not a nullary one"
        } else {
            return Ok(Head::Subsume(rows));
        };
        Err(Diagnostic::error(message, greater.span, ""))
    }

    fn refuse_wildcards(&self, place: &str) -> Resolved<()> {
        let Some(&wildcard) = self.wildcards.first() else { return Ok(()) };
        let span = self.variables[wildcard].span;
        Err(Diagnostic::error(format!("`_` in {place}"), span, "a value is needed here"))
    }

    fn slot(&mut self) -> Slot {
        self.slots += 1;
        Slot::new(self.slots - 1)
    }

    fn variable(&mut self, name: Option<&'a str>, span: Span) -> VarId {
        let slot = self.slot();
        self.variables.push(Variable { name, slot, span })
    }

    fn local(&mut self, name: Option<&'a str>, span: Span) -> VarId {
        let id = self.variable(name, span);
        self.locals.push(id);
        id
    }

    fn read(&self, id: VarId, span: Span) -> Term<'a> {
        Term { kind: TermKind::Variable(id), slot: self.variables[id].slot, span }
    }

    /// Adds the literals of a conjunction, which sees the `variables` from further out.
    fn conjunction(
        &mut self,
        conjunction: &Conjunction<'a>,
        mut variables: HashMap<&'a str, VarId>,
    ) -> Resolved<Frame<'a>> {
        let given: Names<'a> = variables.keys().copied().collect();
        let sharings = conjunction.share(&given)?;
        if !self.is_inline {
            conjunction.check_witnesses(&given, &sharings)?;
        }
        conjunction.walk(&mut |term| {
            if let ast::TermKind::Variable(name) = &term.kind {
                variables.entry(name).or_insert_with(|| self.local(Some(name), term.span));
            }
        });
        let frame = Frame { variables, sharings };
        let outer_wildcards = std::mem::take(&mut self.wildcards);
        for &conjunct in &conjunction.conjuncts {
            let outcome = self.literal(conjunct, &frame);
            self.errors.extend(outcome.err());
            self.locals.append(&mut self.wildcards);
        }
        self.wildcards = outer_wildcards;
        for nested in frame.sharings.iter().filter(|sharing| sharing.is_nested) {
            self.aggregate(nested, &frame)?;
        }
        Ok(frame)
    }

    fn literal(&mut self, conjunct: Conjunct<'a>, frame: &Frame<'a>) -> Resolved<()> {
        let Conjunct { literal, is_negated } = conjunct;
        let (kind, span) = match literal {
            ast::Literal::Atom(atom) if is_negated => {
                let resolved = self.atom(atom, frame)?;
                (LiteralKind::Negated(resolved, std::mem::take(&mut self.wildcards)), atom.span)
            }
            ast::Literal::Atom(atom) => (LiteralKind::Atom(self.atom(atom, frame)?), atom.span),
            ast::Literal::Compare(comparison, sides, span) => {
                let comparison = if is_negated { opposite(*comparison) } else { *comparison };
                (self.comparison(comparison, sides, frame)?, *span)
            }
            ast::Literal::Test(test, [a, b], span) => {
                let sides = [self.term(a, frame)?, self.term(b, frame)?];
                self.refuse_wildcards("a constraint")?;
                (LiteralKind::Test(*test, sides, !is_negated), *span)
            }
            ast::Literal::Truth(truth, _) if *truth != is_negated => return Ok(()),
            ast::Literal::Truth(_, span) => (LiteralKind::False, *span),
        };
        self.body.push(Literal { kind, span });
        Ok(())
    }

    fn comparison(
        &mut self,
        comparison: Comparison,
        written: &'a [ast::Term; 2],
        frame: &Frame<'a>,
    ) -> Resolved<LiteralKind<'a>> {
        let sides = [self.term(&written[0], frame)?, self.term(&written[1], frame)?];
        let is_bare = written.iter().any(|side| matches!(side.kind, ast::TermKind::Wildcard));
        let wildcards = match comparison {
            Comparison::Equal => Vec::new(),
            Comparison::NotEqual if !is_bare => std::mem::take(&mut self.wildcards),
            _ => self.refuse_wildcards("a comparison").map(|()| Vec::new())?,
        };
        Ok(LiteralKind::Compare(comparison, sides, wildcards))
    }

    fn atom(&mut self, atom: &'a ast::Atom, frame: &Frame<'a>) -> Resolved<Atom<'a>> {
        let relation = self.context.schema.relation(&atom.relation, self.scope)?;
        let arity = self.context.schema.columns[relation].len();
        let arguments = self.arguments(&atom.relation, arity, &atom.arguments, frame)?;
        Ok(Atom { relation, arguments, span: atom.span })
    }

    fn arguments(
        &mut self,
        callee: &Name,
        arity: usize,
        arguments: &'a [ast::Term],
        frame: &Frame<'a>,
    ) -> Resolved<Vec<Term<'a>>> {
        if arguments.len() != arity {
            return Err(callee.wrong_count("argument", arity, arguments.len()));
        }
        self.terms(arguments, frame)
    }

    fn terms(&mut self, terms: &'a [ast::Term], frame: &Frame<'a>) -> Resolved<Vec<Term<'a>>> {
        terms.iter().map(|term| self.term(term, frame)).collect()
    }

    fn term(&mut self, term: &'a ast::Term, frame: &Frame<'a>) -> Resolved<Term<'a>> {
        let (schema, span) = (self.context.schema, term.span);
        let kind = match &term.kind {
            ast::TermKind::Variable(name) => {
                return Ok(self.read(frame.variables[name.as_str()], span));
            }
            ast::TermKind::Wildcard => {
                let id = self.variable(None, span);
                self.wildcards.push(id);
                return Ok(self.read(id, span));
            }
            ast::TermKind::Range(bounds) => {
                let (bounds, id) = (self.terms(bounds, frame)?, self.local(None, span));
                let kind = LiteralKind::Range(self.read(id, span), bounds);
                self.body.push(Literal { kind, span });
                return Ok(self.read(id, span));
            }
            ast::TermKind::Aggregate(aggregate) => {
                let is_it = |each: &&Sharing<'a>| std::ptr::eq(each.aggregate, &**aggregate);
                let sharing = frame.sharings.iter().find(is_it).expect("each aggregate is listed");
                return self.aggregate(sharing, frame).map(|id| self.read(id, span));
            }
            ast::TermKind::Constant(constant) => TermKind::Constant(constant),
            ast::TermKind::Record(fields) => TermKind::Record(self.terms(fields, frame)?),
            ast::TermKind::Branch(name, fields) => self.branch(name, fields, frame)?,
            ast::TermKind::Cast(value, ty) => {
                let ty = schema.types.find(ty, self.scope)?;
                TermKind::Cast(Box::new(self.term(value, frame)?), ty)
            }
            ast::TermKind::Builtin(builtin, operands) => {
                TermKind::Builtin(*builtin, self.terms(operands, frame)?)
            }
            ast::TermKind::Call(name, arguments) => {
                let id = schema.functor(name)?;
                let arity = schema.signatures[id].parameters.len();
                TermKind::Call(id, self.arguments(name, arity, arguments, frame)?)
            }
            ast::TermKind::Fold(name, operands) => {
                TermKind::Call(schema.fold(name)?, self.terms(operands, frame)?)
            }
        };
        Ok(Term { kind, slot: self.slot(), span })
    }

    fn branch(
        &mut self,
        name: &Name,
        fields: &'a [ast::Term],
        frame: &Frame<'a>,
    ) -> Resolved<TermKind<'a>> {
        let types = &self.context.schema.types;
        let unknown = || name.unknown("branch", types.branches.keys().map(String::as_str));
        let &(ty, tag) = self.scope.find(name, &types.branches).ok_or_else(unknown)?;
        let Kind::Algebraic(adt) = types[ty].kind else { unreachable!("it has a branch") };
        let fields = self.arguments(name, types.fields[adt][tag].len(), fields, frame)?;
        Ok(TermKind::Branch(ty, tag, fields))
    }

    /// Adds the literals of an aggregate, and returns the variable that holds its result.
    fn aggregate(&mut self, sharing: &Sharing<'a>, frame: &Frame<'a>) -> Resolved<VarId> {
        let &ast::Aggregate { aggregator, span, .. } = sharing.aggregate;
        let result = self.local(None, span);
        let outer = (std::mem::take(&mut self.body), std::mem::take(&mut self.locals));
        let target = self.inside(sharing, &sharing.injected, frame);
        let body = std::mem::replace(&mut self.body, outer.0);
        let locals = std::mem::replace(&mut self.locals, outer.1);
        let aggregate = Aggregate { aggregator, target: target?, locals, body };
        let kind = LiteralKind::Aggregate(self.read(result, span), aggregate);
        self.body.push(Literal { kind, span });

        // The witnesses are in those matches of a second copy of the body that give the result.
        if !sharing.witnesses.is_empty()
            && let Some(target) =
                self.inside(sharing, &(&sharing.injected | &sharing.witnesses), frame)?
        {
            let sides = [self.read(result, span), target];
            let kind = LiteralKind::Compare(Comparison::Equal, sides, Vec::new());
            self.body.push(Literal { kind, span });
        }
        Ok(result)
    }

    /// Adds the literals inside an aggregate, which see the `shared` names; returns its target.
    fn inside(
        &mut self,
        sharing: &Sharing<'a>,
        shared: &Names<'a>,
        outer: &Frame<'a>,
    ) -> Resolved<Option<Term<'a>>> {
        let variables = shared.iter().map(|&name| (name, outer.variables[name])).collect();
        let frame = self.conjunction(&sharing.inside, variables)?;
        sharing.aggregate.target.as_ref().map(|target| self.term(target, &frame)).transpose()
    }
}

fn opposite(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Equal => Comparison::NotEqual,
        Comparison::NotEqual => Comparison::Equal,
        Comparison::Less => Comparison::GreaterOrEqual,
        Comparison::LessOrEqual => Comparison::Greater,
        Comparison::Greater => Comparison::LessOrEqual,
        Comparison::GreaterOrEqual => Comparison::Less,
    }
}
