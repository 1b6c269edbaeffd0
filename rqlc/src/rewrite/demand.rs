//! Magic sets (Bancilhon, Maier, Sagiv and Ullman, 1986): computing only the rows asked for.
//!
//! An atom with some arguments known reads a *restricted* copy of its relation, whose rules are
//! guarded by a *demand* relation: the values that its uses ask about. Demand is derived from
//! the literals that can be evaluated before the atom.
//!
//! Three precautions keep the answer exactly what it was:
//! - Demand holds only constants and stored values, never computed ones. It is thus finite, and
//!   deriving it cannot fault.
//! - Demand can close a cycle through a negation or an aggregate. Where it does, that atom reads
//!   the whole relation, and the rewrite is tried again.
//! - A stratum that merges or limits its rows is left alone, with all that it reads: its result can
//!   depend on rows that nobody asks for, and on the round in which each arrives.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::IndexVec;

use crate::ir::*;

/// The most restricted copies of one relation for one query. There could be one for each set of
/// its columns; uses beyond these read the whole relation.
const MAX_COPIES: usize = 64;

/// Afterwards queries, and the readers of relations marked `magic`, read restricted copies wherever
/// the precautions allow. The program is still stratified.
pub(super) fn restrict_to_demand(program: &mut Program) {
    if program.queries.is_empty() && program.relations.iter().all(|r| r.magic != Preference::Always)
    {
        return;
    }
    let dependencies = Dependencies::of(program);
    let merges = |&id: &RelationId| !program.relations[id].is_plain_union();
    let delicate = dependencies.components.iter().filter(|members| members.iter().any(merges));
    let mut scope =
        Scope { untouched: dependencies.closure(delicate.flatten().copied()), ..Scope::default() };
    for query in &program.queries {
        let is_asked = |&id: &RelationId| dependencies.closure([id]).contains(&query.arguments);
        let asked = dependencies.closure([query.answers]).into_iter().filter(is_asked);
        scope.queries.extend(asked.map(|id| (id, query.arguments)));
    }
    loop {
        let (rewritten, origins) = Rewriter::run(program, &scope);
        let Some(cycle) = Dependencies::of(&rewritten).unstratified().next() else {
            return *program = rewritten;
        };
        match origins.get(&cycle.read) {
            Some(&origin) => scope.whole_when_negated.extend([origin]),
            None => scope.untouched.extend(dependencies.closure([cycle.read])),
        }
    }
}

/// Where the rewrite applies.
#[derive(Default)]
struct Scope {
    /// Relations that get no restricted copy, and whose rules stay as they are.
    untouched: BTreeSet<RelationId>,
    whole_when_negated: BTreeSet<RelationId>,
    /// For each relation that depends on a query's arguments, those arguments.
    queries: BTreeMap<RelationId, RelationId>,
}

/// Uses share a restricted copy only within one context. So a query computes nothing for the
/// sake of another, and a negation's demand stays apart from that of the rule around it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Context {
    query: Option<RelationId>,
    negated: Option<RelationId>,
}

/// A relation, and the columns in which it is asked about known values.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Request {
    relation: RelationId,
    known: Vec<usize>,
    context: Context,
}

#[derive(Clone, Copy)]
struct Restriction {
    restricted: RelationId,
    demand: RelationId,
}

/// What holds at some point of a body.
#[derive(Clone, Default)]
struct Prefix {
    literals: Vec<Literal>,
    bound: VarSet,
}

struct Rewriter<'p> {
    source: &'p Program,
    rules: IndexVec<RelationId, Vec<usize>>,
    scope: &'p Scope,
    result: Program,
    restrictions: BTreeMap<Request, Restriction>,
    /// How many restrictions of each relation each query has asked for.
    copies: BTreeMap<(RelationId, Option<RelationId>), usize>,
    pending: Vec<(Request, Restriction)>,
}

impl<'p> Rewriter<'p> {
    /// The rewritten program, and the origin of each restricted relation in it.
    fn run(source: &'p Program, scope: &'p Scope) -> (Program, BTreeMap<RelationId, RelationId>) {
        let mut rewriter = Self {
            source,
            rules: source.rules_by_head(),
            scope,
            result: Program { rules: Vec::new(), ..source.clone() },
            restrictions: BTreeMap::new(),
            copies: BTreeMap::new(),
            pending: Vec::new(),
        };
        let roots = super::observed(source);
        rewriter.rewrite_from(roots.collect());
        let origins =
            rewriter.restrictions.iter().map(|(request, to)| (to.restricted, request.relation));
        (rewriter.result, origins.collect())
    }

    /// Rewrites the rules of `roots`, and of all that those turn out to read. Rules that nothing
    /// reads any more would only add demand.
    fn rewrite_from(&mut self, mut roots: Vec<RelationId>) {
        let mut done = BTreeSet::new();
        while let Some(relation) = roots.pop() {
            if relation >= self.source.relations.len() || !done.insert(relation) {
                continue;
            }
            let first_new = self.result.rules.len();
            let context =
                Context { query: self.scope.queries.get(&relation).copied(), negated: None };
            for mut rule in self.rules_of(relation) {
                if !self.scope.untouched.contains(&relation) {
                    self.restrict_body(
                        &mut rule.body,
                        &rule.variables,
                        Prefix::default(),
                        context,
                        Polarity::Positive,
                    );
                }
                self.result.rules.push(rule);
            }
            while let Some((request, restriction)) = self.pending.pop() {
                self.define(&request, restriction);
            }
            for rule in &self.result.rules[first_new..] {
                for_each_atom(&rule.body, &mut |atom, _| roots.push(atom.relation));
            }
        }
    }

    fn rules_of(&self, relation: RelationId) -> Vec<Rule> {
        self.rules[relation].iter().map(|&position| self.source.rules[position].clone()).collect()
    }

    /// Adds the rules of a restricted relation.
    fn define(&mut self, request: &Request, Restriction { restricted, demand }: Restriction) {
        for mut rule in self.rules_of(request.relation) {
            let mut asked = Vec::new();
            let mut checks = Vec::new();
            for &column in &request.known {
                let argument = &rule.head.arguments[column];
                if self.is_plain(argument) {
                    asked.push(argument.clone());
                    continue;
                }
                let stand_in = Expr::fresh(argument, &mut rule.variables);
                asked.push(stand_in.clone());
                checks.push(Literal {
                    kind: LiteralKind::Equal(stand_in, argument.clone()),
                    span: argument.span,
                });
            }
            let guard =
                Literal::from(Atom { relation: demand, arguments: asked, span: rule.head.span });
            let prefix = Prefix { bound: guard.free_variables(), literals: vec![guard.clone()] };
            self.restrict_body(
                &mut rule.body,
                &rule.variables,
                prefix,
                request.context,
                Polarity::Positive,
            );
            rule.body.insert(0, guard);
            rule.body.extend(checks);
            rule.head.relation = restricted;
            self.result.rules.push(rule);
        }
    }

    /// Points the atoms of `body` at restricted relations, passing what is known sideways.
    fn restrict_body(
        &mut self,
        body: &mut [Literal],
        variables: &Variables,
        mut prefix: Prefix,
        context: Context,
        polarity: Polarity,
    ) {
        let mut waiting: Vec<usize> = (0..body.len()).collect();
        let entry = prefix.clone();
        while let Some(next) = self.next_literal(body, &mut waiting, &prefix.bound) {
            let literal = &mut body[next];
            if let LiteralKind::Atom(atom) = &mut literal.kind {
                self.restrict_atom(atom, variables, &prefix, context, polarity);
            }
            if literal.expressions().into_iter().all(|expr| self.is_plain(expr))
                || matches!(literal.kind, LiteralKind::Condition(_))
            {
                prefix.bound.extend(literal.free_variables());
                prefix.literals.push(literal.clone());
            }
        }
        // A subquery is right only for the values demanded of it. If it guards a call, those must
        // not be narrowed by anything written after the call.
        if let Some(call) = body.iter().position(|literal| literal.needs_guard(self.source)) {
            let is_plain = |atom: &Atom| atom.arguments.iter().all(|it| self.is_plain(it));
            prefix = entry;
            for guard in body[..call].iter().filter(|it| it.as_atom().is_some_and(is_plain)) {
                prefix.bound.extend(guard.free_variables());
                prefix.literals.push(guard.clone());
            }
        }
        for literal in body {
            let inner = if matches!(literal.kind, LiteralKind::Any(_)) {
                polarity
            } else {
                Polarity::Negated
            };
            for subquery in literal.subqueries_mut() {
                self.restrict_body(&mut subquery.body, variables, prefix.clone(), context, inner);
            }
        }
    }

    /// Takes the best literal to evaluate next off `waiting`: a test or a copy, else the atom
    /// with most arguments known, stored relations first.
    fn next_literal(
        &self,
        body: &[Literal],
        waiting: &mut Vec<usize>,
        bound: &VarSet,
    ) -> Option<usize> {
        let is_known =
            |expr: &Expr| expr.free_variables().is_subset(bound) && expr.is_total(self.source);
        let is_copy = |to: &Expr, from: &Expr| self.is_plain(to) && self.is_given(from, bound);
        let rank = |literal: &Literal| match &literal.kind {
            LiteralKind::Condition(condition) => is_known(condition).then_some((2, false, 0)),
            LiteralKind::Equal(a, b) => (is_copy(a, b) || is_copy(b, a)).then_some((2, false, 0)),
            LiteralKind::Atom(atom) => {
                let given =
                    atom.arguments.iter().filter(|argument| self.is_given(argument, bound)).count();
                let is_stored = self.rules[atom.relation].is_empty();
                let is_question = self.scope.queries.contains_key(&atom.relation);
                Some((if is_question { 2 } else { given.min(1) }, is_stored, given))
            }
            _ => None,
        };
        let ranked = waiting
            .iter()
            .enumerate()
            .rev()
            .filter_map(|(at, &next)| Some((at, rank(&body[next])?)));
        let (best, _) = ranked.max_by_key(|&(_, rank)| rank)?;
        Some(waiting.remove(best))
    }

    fn restrict_atom(
        &mut self,
        atom: &mut Atom,
        variables: &Variables,
        prefix: &Prefix,
        mut context: Context,
        polarity: Polarity,
    ) {
        let relation = atom.relation;
        let is_given = |&column: &usize| self.is_given(&atom.arguments[column], &prefix.bound);
        let known: Vec<usize> = (0..atom.arguments.len()).filter(is_given).collect();
        let is_wanted = match self.source.relations[relation].magic {
            Preference::Unstated => context.query.is_some(),
            preference => preference == Preference::Always,
        };
        let is_barred = self.scope.untouched.contains(&relation)
            || (polarity != Polarity::Positive
                && self.scope.whole_when_negated.contains(&relation));
        if !is_wanted || is_barred || known.is_empty() || self.rules[relation].is_empty() {
            return;
        }
        if polarity != Polarity::Positive {
            context.negated = Some(relation);
        }
        let arguments = known.iter().map(|&column| atom.arguments[column].clone()).collect();
        let Some(Restriction { restricted, demand }) =
            self.restriction(Request { relation, known, context })
        else {
            return;
        };
        let head = Atom { relation: demand, arguments, span: atom.span };
        if !prefix
            .literals
            .first()
            .and_then(Literal::as_atom)
            .is_some_and(|guard| is_same(guard, &head))
        {
            let (body, variables) = (prefix.literals.clone(), variables.clone());
            self.result.rules.push(Rule::new(head, body, variables, atom.span));
        }
        atom.relation = restricted;
    }

    fn restriction(&mut self, request: Request) -> Option<Restriction> {
        if let Some(&restriction) = self.restrictions.get(&request) {
            return Some(restriction);
        }
        let copies = self.copies.entry((request.relation, request.context.query)).or_default();
        *copies += 1;
        if *copies > MAX_COPIES {
            return None;
        }
        let Relation { name, columns, span, .. } = &self.source.relations[request.relation];
        let known: Vec<Column> = request.known.iter().map(|&at| columns[at].clone()).collect();
        let given = known.iter().map(|column| column.name.as_str()).collect::<Vec<_>>().join(",");
        let mut declare =
            |name, columns| self.result.relations.push(Relation::internal(name, columns, *span));
        let restriction = Restriction {
            restricted: declare(format!("{name}/{given}"), columns.clone()),
            demand: declare(format!("{name}/{given}?"), known),
        };
        self.restrictions.insert(request.clone(), restriction);
        self.pending.push((request, restriction));
        Some(restriction)
    }

    /// Whether `expr` is a constant or a bound variable: a value that may become demand.
    fn is_given(&self, expr: &Expr, bound: &VarSet) -> bool {
        expr.as_variable().map_or_else(|| expr.is_constant(self.source), |id| bound.contains(&id))
    }

    /// Whether `expr` is a pattern that computes nothing from variables.
    fn is_plain(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Variable(_) => true,
            ExprKind::Construct(_, fields) => fields.iter().all(|field| self.is_plain(field)),
            _ => expr.is_constant(self.source),
        }
    }
}

/// Whether two atoms are one relation applied to the same variables.
fn is_same(left: &Atom, right: &Atom) -> bool {
    let same =
        |(a, b): (&Expr, &Expr)| a.as_variable().is_some() && a.as_variable() == b.as_variable();
    left.relation == right.relation && left.arguments.iter().zip(&right.arguments).all(same)
}
