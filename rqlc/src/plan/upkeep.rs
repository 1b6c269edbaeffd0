//! The joins that keep a stratum up to date when rows are deleted.
//!
//! The runtime's `retraction` module says how they are used. Each rule gets two kinds:
//!
//! ```text
//! rule      open(a, c) :- open(a, b), edge(b, c), !shut(c, _).
//! revisit   open(a, c) :- shut(c, x),   and the body              from the changed rows of shut
//! check     (a, c, a, b) :- open(a, c), and the body              from the rows that are in doubt
//! ```
//!
//! A *revisit* evaluates the rule again for just the matches that a changed row can concern, if that
//! row is negated, aggregated or read by a scope query. A *check* finds the derivations of given rows.
//! It gives each with its *premises*: the rows of the same stratum that it uses.

use std::collections::{BTreeMap, BTreeSet};

use super::clause::{Clause, flatten};
use super::goal::{Goal, GoalKind};
use crate::ir::*;

/// What the changes of nested atoms call for.
#[derive(Default)]
pub(super) struct Revisits {
    /// Each starts from its first atom.
    pub clauses: Vec<Clause>,
    /// The relations of which a changed row may concern every match of some rule.
    pub unlinked: BTreeSet<RelationId>,
}

pub(super) fn revisits(program: &Program, rules: &[&Rule]) -> Revisits {
    let mut revisits = Revisits::default();
    let mut copies = Vec::new();
    for rule in rules {
        for literal in &rule.body {
            let shared = literal.free_variables();
            for path in paths(literal, &shared, &[]) {
                let (copy, is_linked) = starting_with(program, rule, &path, &shared);
                let changed = path[path.len() - 1].relation;
                revisits.unlinked.extend((!is_linked).then_some(changed));
                copies.push((changed, copy));
            }
        }
    }
    let useful = copies.iter().filter(|(changed, _)| !revisits.unlinked.contains(changed));
    revisits.clauses = useful.map(|(_, copy)| flatten(program, copy)).collect();
    revisits
}

/// For each atom inside `literal`, the atoms that tie it to the `shared` variables, and then itself.
///
/// The atoms are taken in one order, after the `outer` ones, and a path has only earlier atoms. So
/// whichever rows of a nested match have changed, the first of them is reached through rows that have
/// not, and is found both before the change and after it.
fn paths<'r>(literal: &'r Literal, shared: &VarSet, outer: &[&'r Atom]) -> Vec<Vec<&'r Atom>> {
    let mut found = Vec::new();
    for subquery in literal.subqueries() {
        let mut placed = outer.to_vec();
        let mut waiting: Vec<_> = subquery.body.iter().filter_map(Literal::as_atom).collect();
        while !waiting.is_empty() {
            let known = placed.iter().fold(shared.clone(), |known, atom| &known | &columns(atom));
            let linked = waiting.iter().position(|atom| !columns(atom).is_disjoint(&known));
            placed.push(waiting.remove(linked.unwrap_or(0)));
            found.push(ancestry(&placed, shared));
        }
        found.extend(subquery.body.iter().flat_map(|inner| paths(inner, shared, &placed)));
    }
    found
}

/// The variables that an atom's rows give values to.
fn columns(atom: &Atom) -> VarSet {
    atom.arguments.iter().flat_map(Expr::pattern_variables).collect()
}

/// The last of `atoms`, after those that first have one of its local variables, and so on.
fn ancestry<'r>(atoms: &[&'r Atom], shared: &VarSet) -> Vec<&'r Atom> {
    let mut kept = BTreeSet::from([atoms.len() - 1]);
    for position in (0..atoms.len()).rev() {
        if kept.contains(&position) {
            let first_with = |id| atoms.iter().position(|atom| columns(atom).contains(id));
            kept.extend(columns(atoms[position]).difference(shared).filter_map(first_with));
        }
    }
    kept.into_iter().map(|position| atoms[position]).collect()
}

/// `rule` with the atoms of `path` before its body, last first, and whether they narrow it at all.
fn starting_with(program: &Program, rule: &Rule, path: &[&Atom], shared: &VarSet) -> (Rule, bool) {
    let mut copy = rule.clone();
    let mut copier =
        Copier { program, shared, variables: &mut copy.variables, locals: BTreeMap::new() };
    let atoms = path.iter().rev().map(|&atom| {
        let arguments = atom.arguments.iter().map(|argument| copier.pattern(argument)).collect();
        Literal::from(Atom { arguments, ..*atom })
    });
    copy.body.splice(0..0, atoms.collect::<Vec<_>>());
    (copy, path.iter().any(|atom| !columns(atom).is_disjoint(shared)))
}

/// Copies patterns out of a subquery.
struct Copier<'c> {
    program: &'c Program,
    shared: &'c VarSet,
    variables: &'c mut Variables,
    /// What stands for each local variable.
    locals: BTreeMap<VarId, Expr>,
}

impl Copier<'_> {
    /// A pattern that matches whatever `expr` can, and computes nothing.
    fn pattern(&mut self, expr: &Expr) -> Expr {
        match &expr.kind {
            ExprKind::Variable(id) if self.shared.contains(id) => expr.clone(),
            ExprKind::Variable(id) => {
                self.locals.entry(*id).or_insert_with(|| Expr::fresh(expr, self.variables)).clone()
            }
            ExprKind::Construct(tag, fields) => {
                let fields = fields.iter().map(|field| self.pattern(field)).collect();
                Expr {
                    kind: ExprKind::Construct(*tag, fields),
                    ty: expr.ty.clone(),
                    span: expr.span,
                }
            }
            _ if expr.is_constant(self.program) => expr.clone(),
            _ => Expr::fresh(expr, self.variables),
        }
    }
}

/// The check of `rule`, which starts from its first atom, and the relation of each premise. A rule
/// that reads no relation needs none, since what it derives never changes.
pub(super) fn check(
    program: &Program,
    rule: &Rule,
    stratum: &[RelationId],
) -> Option<(Clause, Vec<RelationId>)> {
    let mut reads = false;
    for_each_atom(&rule.body, &mut |_, _| reads = true);
    let mut clause = reads.then(|| flatten(program, rule))?;
    let mut given = clause.arguments.clone();
    // Once a lattice's row is gone, whatever value its key can have is wanted.
    if let Merge::Lattice { column, .. } = program.relations[clause.head].merge {
        let ignored = Variable { name: None, ..clause.variables[given[column]].clone() };
        given[column] = clause.variables.push(ignored);
    }
    let mut premises = Vec::new();
    for goal in &clause.goals {
        if let GoalKind::Atom(relation, arguments) = &goal.kind
            && stratum.contains(relation)
        {
            premises.push(*relation);
            clause.arguments.extend(arguments);
        }
    }
    let (needs, variables) = (VarSet::new(), given.iter().copied().collect());
    let kind = GoalKind::Atom(clause.head, given);
    clause.goals.insert(0, Goal { kind, needs, variables, can_fault: false, needs_guard: false });
    Some((clause, premises))
}
