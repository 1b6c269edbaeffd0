//! Traversals of expressions and rules.

use std::collections::BTreeSet;

use super::*;

pub(crate) type VarSet = BTreeSet<VarId>;

/// Defines a traversal of direct children twice: over shared and over mutable references.
macro_rules! children {
    ($expr:ident, $literal:ident, $subquery:ident $(, $mut:tt)?) => {
        impl Expr {
            /// The expressions directly inside this one.
            pub fn $expr(&$($mut)? self) -> Vec<&$($mut)? Expr> {
                match &$($mut)? self.kind {
                    ExprKind::Constant(_) | ExprKind::Variable(_) => Vec::new(),
                    ExprKind::Construct(_, operands)
                    | ExprKind::Operate(_, operands)
                    | ExprKind::Call(_, operands) => operands.into_iter().collect(),
                    ExprKind::Field(inner, _) | ExprKind::Lambda(_, inner) => vec![inner],
                    ExprKind::Apply(function, argument) => vec![function, argument],
                    ExprKind::If { condition, then, otherwise } => vec![condition, then, otherwise],
                    ExprKind::Match(value, arms) => {
                        let bodies = arms.into_iter().map(|arm| &$($mut)? arm.body);
                        [&$($mut)? **value].into_iter().chain(bodies).collect()
                    }
                    ExprKind::Fold(fold) => vec![&$($mut)? fold.initial, &$($mut)? fold.next],
                }
            }
        }

        impl Literal {
            /// The literal's own expressions, without those in the body of its subquery.
            pub fn $literal(&$($mut)? self) -> Vec<&$($mut)? Expr> {
                match &$($mut)? self.kind {
                    LiteralKind::Atom(Atom { arguments, .. }) => arguments.into_iter().collect(),
                    LiteralKind::Not(_) => Vec::new(),
                    LiteralKind::Equal(left, right) => vec![left, right],
                    LiteralKind::Condition(condition) => vec![condition],
                    LiteralKind::Member(element, generator) => match generator {
                        Generator::Range { start, end, .. } => vec![element, start, end],
                        Generator::List(list) => vec![element, list],
                        Generator::Foreign(_, arguments) => {
                            [element].into_iter().chain(arguments).collect()
                        }
                    },
                    LiteralKind::Aggregate(result, Aggregate { value, .. }) => {
                        [result].into_iter().chain(value).collect()
                    }
                }
            }

            pub fn $subquery(&$($mut)? self) -> Option<&$($mut)? Subquery> {
                match &$($mut)? self.kind {
                    LiteralKind::Not(over) | LiteralKind::Aggregate(_, Aggregate { over, .. }) => {
                        Some(over)
                    }
                    _ => None,
                }
            }
        }
    };
}

children!(children, expressions, subquery);
children!(children_mut, expressions_mut, subquery_mut, mut);

impl Expr {
    pub fn variable(id: VarId, variables: &Variables) -> Self {
        let Variable { ty, span, .. } = &variables[id];
        Self { kind: ExprKind::Variable(id), ty: ty.clone(), span: *span }
    }

    pub fn as_variable(&self) -> Option<VarId> {
        match self.kind {
            ExprKind::Variable(id) => Some(id),
            _ => None,
        }
    }

    /// Visits this expression and every one inside it, outermost first.
    pub fn walk<'e>(&'e self, visit: &mut impl FnMut(&'e Expr)) {
        visit(self);
        self.children().into_iter().for_each(|child| child.walk(visit));
    }

    /// The variables that the expression reads and does not bind.
    pub fn free_variables(&self) -> VarSet {
        let (mut read, mut bound) = (VarSet::new(), VarSet::new());
        self.walk(&mut |expr| match &expr.kind {
            ExprKind::Variable(id) => read.extend([*id]),
            ExprKind::Lambda(id, _) => bound.extend([*id]),
            ExprKind::Match(_, arms) => arms.iter().for_each(|arm| arm.pattern.bind(&mut bound)),
            ExprKind::Fold(fold) => {
                bound.insert(fold.state);
                fold.row.iter().for_each(|pattern| pattern.bind(&mut bound));
            }
            _ => {}
        });
        &read - &bound
    }
}

impl Pattern {
    /// Adds the pattern's variables to `bound`.
    pub fn bind(&self, bound: &mut VarSet) {
        match self {
            Pattern::Wildcard | Pattern::Constant(_) => {}
            Pattern::Bind(id) => bound.extend([*id]),
            Pattern::Construct(_, fields) => fields.iter().for_each(|field| field.bind(bound)),
        }
    }
}

impl Literal {
    /// Visits this literal and every one in its subqueries, outermost first.
    pub fn walk<'l>(&'l self, visit: &mut impl FnMut(&'l Literal)) {
        visit(self);
        for inner in self.subquery().into_iter().flat_map(|subquery| &subquery.body) {
            inner.walk(visit);
        }
    }

    /// The variables that the literal shares with the body around it.
    pub fn free_variables(&self) -> VarSet {
        let mut free: VarSet =
            self.expressions().into_iter().flat_map(Expr::free_variables).collect();
        if let Some(subquery) = self.subquery() {
            free.extend(subquery.body.iter().flat_map(Literal::free_variables));
            free.retain(|id| !subquery.locals.contains(id));
        }
        free
    }
}
