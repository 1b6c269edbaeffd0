//! What an argument at a lattice attribute means in a body. `⊓` is the *greatest lower bound*.
//!
//! ```text
//! r(k, v), where something else gives v        r(k, a), a ⊓ v = v
//! r(k, x), s(k, x)                             r(k, a), s(k, b), x = a ⊓ b, x != ⊥
//! !r(k, v)                                     not (r(k, a), a ⊓ v != ⊥)
//! ```

use std::collections::BTreeMap;

use super::{Columns, Lattice, call, lacks};
use crate::diagnostic::Diagnostic;
use crate::ir::*;

type Outcome<T> = Result<T, Diagnostic>;

pub(super) fn rewrite(rule: &mut Rule, columns: &Columns<'_>) -> Outcome<()> {
    let mut rewriter = Rewriter { columns, variables: &mut rule.variables };
    rewriter.conjunction(&mut rule.body, &mut Vec::new(), VarSet::new())
}

struct Rewriter<'r> {
    columns: &'r Columns<'r>,
    variables: &'r mut Variables,
}

impl<'r> Rewriter<'r> {
    /// `given` are bound outside `body`. The variables that this makes join `locals`.
    fn conjunction(
        &mut self,
        body: &mut Vec<Literal>,
        locals: &mut Vec<VarId>,
        given: VarSet,
    ) -> Outcome<()> {
        let grounded = self.grounded(body, given);
        let (mut added, mut shared) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for literal in body.iter_mut() {
            let outside = literal.free_variables();
            match &mut literal.kind {
                LiteralKind::Atom(atom) => {
                    for (argument, lattice) in self.merged_arguments(atom) {
                        if argument.free_variables().is_subset(&grounded) {
                            let (held, wanted) = self.replace(argument, locals);
                            added.push(equation(lattice.meet(held, wanted.clone())?, wanted));
                        } else {
                            let id = argument.as_variable().ok_or_else(|| ungrounded(argument))?;
                            shared.entry(id).or_default().push((argument, lattice));
                        }
                    }
                }
                LiteralKind::Not(negated) => self.negation(negated)?,
                LiteralKind::Aggregate(_, Aggregate { over, .. }) => {
                    self.conjunction(&mut over.body, &mut over.locals, outside)?;
                }
                LiteralKind::Any(alternatives) => alternatives.iter_mut().try_for_each(|it| {
                    self.conjunction(&mut it.body, &mut it.locals, grounded.clone())
                })?,
                _ => {}
            }
        }
        for mut uses in shared.into_values().filter(|uses| uses.len() > 1) {
            let (last, lattice) = uses.pop().expect("there are several");
            let (mut bound, variable) = self.replace(last, locals);
            for (argument, _) in uses {
                bound = lattice.meet(self.replace(argument, locals).0, bound)?;
            }
            added.extend([equation(variable.clone(), bound), lattice.is_above_bottom(variable)?]);
        }
        body.extend(added);
        Ok(())
    }

    fn negation(&mut self, Subquery { locals, body }: &mut Subquery) -> Outcome<()> {
        let [Literal { kind: LiteralKind::Atom(atom), .. }] = &mut body[..] else { return Ok(()) };
        let mut overlaps = Vec::new();
        for (argument, lattice) in self.merged_arguments(atom) {
            if argument.as_variable().is_none_or(|id| !locals.contains(&id)) {
                let (held, wanted) = self.replace(argument, locals);
                overlaps.push(lattice.is_above_bottom(lattice.meet(held, wanted)?)?);
            }
        }
        body.extend(overlaps);
        Ok(())
    }

    fn lattices(&self, atom: &Atom) -> &'r [&'r Lattice] {
        self.columns.get(&atom.relation).map_or(&[], Vec::as_slice)
    }

    fn merged_arguments<'a>(
        &self,
        atom: &'a mut Atom,
    ) -> impl Iterator<Item = (&'a mut Expr, &'r Lattice)> + use<'a, 'r> {
        let lattices = self.lattices(atom);
        let keys = atom.arguments.len() - lattices.len();
        atom.arguments[keys..].iter_mut().zip(lattices.iter().copied())
    }

    /// Puts a new variable in the place of `argument`, and returns both.
    fn replace(&mut self, argument: &mut Expr, locals: &mut Vec<VarId>) -> (Expr, Expr) {
        let held = Expr::fresh(argument, self.variables);
        locals.extend(held.as_variable());
        (held.clone(), std::mem::replace(argument, held))
    }

    /// `grounded`, and the variables that `body` binds without any lattice attribute.
    fn grounded(&self, body: &[Literal], mut grounded: VarSet) -> VarSet {
        loop {
            let count = grounded.len();
            for literal in body {
                let is_known = |expr: &Expr| expr.free_variables().is_subset(&grounded);
                let patterns = match &literal.kind {
                    LiteralKind::Atom(atom) => {
                        &atom.arguments[..atom.arguments.len() - self.lattices(atom).len()]
                    }
                    LiteralKind::Equal(known, pattern) if is_known(known) => {
                        std::slice::from_ref(pattern)
                    }
                    LiteralKind::Equal(pattern, known) if is_known(known) => {
                        std::slice::from_ref(pattern)
                    }
                    LiteralKind::Member(result, _) | LiteralKind::Aggregate(result, _) => {
                        std::slice::from_ref(result)
                    }
                    _ => &[],
                };
                grounded.extend(patterns.iter().flat_map(Expr::pattern_variables));
            }
            if grounded.len() == count {
                return grounded;
            }
        }
    }
}

impl Lattice {
    fn meet(&self, left: Expr, right: Expr) -> Outcome<Expr> {
        Ok(call(self.glb.ok_or_else(|| lacks(&self.name, "Glb", left.span))?, [left, right]))
    }

    fn is_above_bottom(&self, value: Expr) -> Outcome<Literal> {
        let span = value.span;
        let bottom = self.bottom.clone().ok_or_else(|| lacks(&self.name, "Bottom", span))?;
        let differs = Expr::compare(value, Comparison::NotEqual, bottom, span);
        Ok(Literal { kind: LiteralKind::Condition(differs), span })
    }
}

fn equation(left: Expr, right: Expr) -> Literal {
    Literal { span: left.span, kind: LiteralKind::Equal(left, right) }
}

fn ungrounded(argument: &Expr) -> Diagnostic {
    Diagnostic::error("lattice argument is not grounded", argument.span, "")
        .hint("put a variable here, and take its value apart with `=`")
}
