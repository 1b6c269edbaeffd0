//! Which variables a conjunction binds, in whatever order it is written.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use index_vec::IndexVec;

use crate::ir::{Atom, Expr, Literal, LiteralKind, Program, RelationId, VarSet};

type Columns = BTreeSet<usize>;

pub(super) struct Binder<'p> {
    pub program: &'p Program,
    pub rules: IndexVec<RelationId, Vec<usize>>,
    /// Relations whose atoms bind only what follows from the arguments already known.
    pub infinite: BTreeSet<RelationId>,
    determined: RefCell<BTreeMap<(RelationId, Columns), Columns>>,
}

/// Whether `body` binds all its variables by itself, given that its relations are finite.
pub(crate) fn binds_all(program: &Program, body: &[Literal]) -> bool {
    let bound = Binder::new(program).closure(body, VarSet::new());
    body.iter().all(|literal| literal.free_variables().is_subset(&bound))
}

impl<'p> Binder<'p> {
    pub fn new(program: &'p Program) -> Self {
        let rules = program.rules_by_head();
        Self { program, rules, infinite: BTreeSet::new(), determined: RefCell::default() }
    }

    /// `bound`, and every variable that `body` binds given those.
    pub fn closure(&self, body: &[Literal], mut bound: VarSet) -> VarSet {
        loop {
            let before = bound.len();
            for literal in body {
                let found = self.binds(literal, &bound);
                bound.extend(found);
            }
            if bound.len() == before {
                return bound;
            }
        }
    }

    fn binds(&self, literal: &Literal, bound: &VarSet) -> VarSet {
        let is_known = |expr: &Expr| expr.free_variables().is_subset(bound);
        let matches = |pattern: &Expr, ready: bool| {
            if ready { pattern.pattern_variables() } else { VarSet::new() }
        };
        match &literal.kind {
            LiteralKind::Atom(atom) => {
                let columns = self.listed_columns(atom, bound);
                columns.iter().flat_map(|&at| atom.arguments[at].pattern_variables()).collect()
            }
            LiteralKind::Not(_) | LiteralKind::Condition(_) => VarSet::new(),
            LiteralKind::Any(alternatives) => {
                let each = alternatives.iter().map(|one| self.closure(&one.body, bound.clone()));
                let common = each.reduce(|a, b| &a & &b);
                // No alternative never matches, which is as safe as it gets.
                common.map_or_else(
                    || literal.free_variables(),
                    |all| &all & &literal.free_variables(),
                )
            }
            LiteralKind::Equal(left, right) => {
                &matches(left, is_known(right)) | &matches(right, is_known(left))
            }
            LiteralKind::Member(element, _) => {
                matches(element, literal.expressions().into_iter().skip(1).all(is_known))
            }
            LiteralKind::Aggregate(result, aggregate) => {
                matches(result, aggregate.group().is_subset(bound))
            }
            LiteralKind::Resolve(result, resolution) => {
                matches(result, resolution.inputs().is_subset(bound))
            }
        }
    }

    /// The columns in which an atom has finitely many values, given the `bound` variables.
    fn listed_columns(&self, atom: &Atom, bound: &VarSet) -> Columns {
        if !self.infinite.contains(&atom.relation) {
            return (0..atom.arguments.len()).collect();
        }
        let key = (atom.relation, known_columns(atom, bound));
        if let Some(columns) = self.determined.borrow().get(&key) {
            return columns.clone();
        }
        let by_rule = self.rules[atom.relation].iter().map(|&position| {
            let rule = &self.program.rules[position];
            let given = key.1.iter().flat_map(|&at| rule.head.arguments[at].pattern_variables());
            known_columns(&rule.head, &self.closure(&rule.body, given.collect()))
        });
        let columns = by_rule.reduce(|a, b| &a & &b).unwrap_or_default();
        self.determined.borrow_mut().insert(key, columns.clone());
        columns
    }
}

fn known_columns(atom: &Atom, bound: &VarSet) -> Columns {
    let is_known = |&at: &usize| atom.arguments[at].free_variables().is_subset(bound);
    (0..atom.arguments.len()).filter(is_known).collect()
}
