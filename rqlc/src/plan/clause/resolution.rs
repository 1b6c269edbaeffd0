//! A scope query as a goal. It yields no more of its answers than its pattern looks at, since every
//! path, tuple and list would be interned.

use super::Flattener;
use crate::ir::{self, Expr, ExprKind, LiteralKind, Rule, Type, VarId, VarSet, Variable};
use crate::plan::goal::{Goal, GoalKind};
use crate::plan::resolution::{Demand, Outputs, Resolution, Routine, is_uniform, moves};

/// The variables whose values nothing reads.
pub(super) fn ignored_variables(rule: &Rule) -> VarSet {
    let mut uses = rule.count_uses();
    for literal in &rule.body {
        literal.walk(&mut |literal| match &literal.kind {
            // An aggregate tells its matches apart by all its locals.
            LiteralKind::Aggregate(_, aggregate) => {
                aggregate.over.locals.iter().for_each(|&id| uses[id] += 1);
            }
            LiteralKind::Resolve(_, resolution) => {
                let parameters = resolution.routines().flat_map(|routine| &routine.parameters);
                parameters.for_each(|&id| uses[id] += 1);
            }
            _ => {}
        });
    }
    uses.indices().filter(|&id| uses[id] == 1).collect()
}

impl Flattener<'_> {
    pub(super) fn resolution(&mut self, result: &Expr, resolution: &ir::Resolution) {
        let start = self.name(&resolution.start);
        let question: Vec<VarId> = [start].into_iter().chain(resolution.captured()).collect();
        let (demand, outputs) = self.demand(result, resolution);
        let edges = resolution.edges.iter().map(|(&label, edges)| (label, self.routine(edges)));
        let planned = Resolution {
            question: question.clone(),
            states: moves(resolution),
            is_uniform: is_uniform(resolution),
            edges: edges.collect(),
            data: self.routine(&resolution.data),
            comparison: resolution.comparison.as_ref().map(|routine| self.routine(routine)),
            path: resolution.path.clone(),
            demand,
        };
        let binds: Vec<VarId> = outputs.iter().flatten().copied().collect();
        self.push(question, binds, GoalKind::Resolve(outputs, Box::new(planned)));
    }

    fn routine(&mut self, routine: &ir::Routine) -> Routine<Vec<Goal>> {
        let cases = routine.cases.iter().map(|ir::Case { results, over }| {
            let outer = std::mem::take(&mut self.goals);
            over.body.iter().for_each(|literal| self.literal(literal));
            let results = results.iter().map(|result| self.name(result)).collect();
            (std::mem::replace(&mut self.goals, outer), results)
        });
        Routine { parameters: routine.parameters.clone(), cases: cases.collect() }
    }

    /// What `result` asks for, and the variable that receives each output, if any does.
    fn demand(&mut self, result: &Expr, query: &ir::Resolution) -> (Demand, Vec<Option<VarId>>) {
        let (mut items, mut rest) = (Vec::new(), result);
        while let ExprKind::Construct(1, fields) = &rest.kind {
            items.push(&fields[0]);
            rest = &fields[1];
        }
        let is_exact = matches!(rest.kind, ExprKind::Construct(0, _));
        let only_counts =
            items.iter().all(|item| self.is_ignored(item)) && (is_exact || self.is_ignored(rest));
        let (outputs, variables) = match items[..] {
            _ if only_counts => (Outputs::Nothing, Vec::new()),
            [Expr { kind: ExprKind::Construct(_, pair), .. }] if is_exact => {
                let mut variables = vec![self.output(&pair[0])];
                variables.extend(self.columns(&pair[1], query.data.cases[0].results.len()));
                (Outputs::OnlyAnswer, variables)
            }
            _ => (Outputs::List, vec![self.output(result)]),
        };
        (Demand { count: items.len(), is_exact, outputs }, variables)
    }

    /// The variables that receive the `width` columns of a datum that must match `pattern`.
    fn columns(&mut self, pattern: &Expr, width: usize) -> Vec<Option<VarId>> {
        match (&pattern.kind, &pattern.ty) {
            _ if self.is_ignored(pattern) => vec![None; width],
            _ if width == 1 => vec![self.output(pattern)],
            (ExprKind::Construct(_, parts), _) => {
                parts.iter().map(|part| self.output(part)).collect()
            }
            (_, Type::Tuple(types)) => {
                let span = pattern.span;
                let parts = types.iter().map(|ty| {
                    let id = self.variables.push(Variable { name: None, ty: ty.clone(), span });
                    Expr::variable(id, &self.variables)
                });
                let parts: Vec<Expr> = parts.collect();
                let variables = parts.iter().map(Expr::as_variable).collect();
                self.equal(pattern, &Expr::tuple(parts, span));
                variables
            }
            _ => unreachable!("a datum is one column or a tuple"),
        }
    }

    fn output(&mut self, pattern: &Expr) -> Option<VarId> {
        (!self.is_ignored(pattern)).then(|| self.name(pattern))
    }

    /// Whether `pattern` matches every value, and binds nothing that is read.
    fn is_ignored(&self, pattern: &Expr) -> bool {
        match (&pattern.kind, &pattern.ty) {
            (ExprKind::Variable(id), _) => self.ignored.contains(id),
            (ExprKind::Construct(_, parts), Type::Tuple(_)) => {
                parts.iter().all(|part| self.is_ignored(part))
            }
            _ => false,
        }
    }
}
