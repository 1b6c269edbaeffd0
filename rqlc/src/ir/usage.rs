//! Which functions and types a program uses.

#[cfg(feature = "cli")]
use std::collections::BTreeSet;

use super::*;

impl Program {
    /// Visits every expression outside the functions.
    pub fn walk_rules_and_keys<'p>(&'p self, visit: &mut impl FnMut(&'p Expr)) {
        self.rules.iter().for_each(|rule| rule.walk_expressions(visit));
        let keys = self.relations.iter().filter_map(|relation| relation.key.as_ref());
        keys.for_each(|key| key.value.walk(visit));
    }

    pub fn exported(&self) -> impl Iterator<Item = (FunctionId, &Function)> {
        self.functions.iter_enumerated().filter(|(_, function)| function.is_exported)
    }

    /// The functions that are exported, or that rules, keys and lattices call, directly or not.
    #[cfg(feature = "cli")]
    pub fn called_functions(&self) -> Vec<&Function> {
        self.called_function_ids().into_iter().map(|id| &self.functions[id]).collect()
    }

    #[cfg(feature = "cli")]
    pub fn called_function_ids(&self) -> BTreeSet<FunctionId> {
        let callee = |expr: &Expr| match expr.kind {
            ExprKind::Call(id, _) => Some(id),
            _ => None,
        };
        let (mut pending, mut called) =
            (Vec::from_iter(self.exported().map(|(id, _)| id)), BTreeSet::new());
        self.walk_rules_and_keys(&mut |expr| pending.extend(callee(expr)));
        pending.extend(self.relations.iter().filter_map(|relation| match relation.merge {
            Merge::Lattice { join: Join::Function(id), .. } => Some(id),
            _ => None,
        }));
        for literal in self.rules.iter().flat_map(|rule| &rule.body) {
            literal.walk(&mut |literal| match literal.kind {
                LiteralKind::Member(_, Generator::Foreign(id, _))
                | LiteralKind::Aggregate(
                    _,
                    Aggregate { aggregator: Aggregator::Foreign(id), .. },
                ) => {
                    pending.push(id);
                }
                _ => {}
            });
        }
        while let Some(id) = pending.pop() {
            if called.insert(id)
                && let FunctionBody::Expr(body) = &self.functions[id].body
            {
                body.walk(&mut |expr| pending.extend(callee(expr)));
            }
        }
        called
    }

    /// The type and the place of each column, and of each value in a rule or in `functions`.
    pub fn typed_places<'p>(
        &'p self,
        functions: impl IntoIterator<Item = &'p Function>,
    ) -> Vec<(&'p Type, Span)> {
        let mut places = Vec::new();
        for relation in &self.relations {
            places.extend(relation.columns.iter().map(|column| (&column.ty, relation.span)));
        }
        for function in functions {
            places.extend(function.variables.iter().map(|variable| (&variable.ty, variable.span)));
            places.push((&function.result, function.span));
            if let FunctionBody::Expr(body) = &function.body {
                body.walk(&mut |expr| places.push((&expr.ty, expr.span)));
            }
        }
        self.walk_rules_and_keys(&mut |expr| places.push((&expr.ty, expr.span)));
        places
    }
}

impl Type {
    /// The types that a tuple, list, option or collection is made from.
    pub fn arguments(&self) -> &[Type] {
        match self {
            Type::Tuple(elements) => elements,
            Type::List(inner)
            | Type::Option(inner)
            | Type::Vector(inner)
            | Type::Set(inner)
            | Type::Map(inner) => std::slice::from_ref(inner),
            _ => &[],
        }
    }
}

impl Expr {
    /// The variable that the expression is, or is a field of.
    pub fn root(&self) -> Option<VarId> {
        match &self.kind {
            ExprKind::Field(record, _) => record.root(),
            _ => self.as_variable(),
        }
    }

    /// The variables that evaluating the expression may change, if they are places.
    pub fn assigned_variables(&self, program: &Program) -> VarSet {
        let (mut assigned, mut matches) = (VarSet::new(), Vec::new());
        self.walk(&mut |expr| match &expr.kind {
            ExprKind::Assign(place, _) => assigned.extend(place.root()),
            ExprKind::Call(id, arguments) => {
                let Function { parameters, mutable_parameters, .. } = &program.functions[*id];
                let passed = parameters.iter().zip(arguments);
                let changed = passed.filter(|(id, _)| mutable_parameters.contains(id));
                assigned.extend(changed.filter_map(|(_, argument)| argument.root()));
            }
            ExprKind::Operate(Operator::Builtin(builtin), operands) => {
                assigned.extend(builtin.changed_operands(operands).filter_map(Expr::root));
            }
            ExprKind::Match(value, arms) => matches.extend(value.root().map(|root| (root, arms))),
            _ => {}
        });
        // Innermost first, since a change to a part is a change to the whole.
        for (root, arms) in matches.into_iter().rev() {
            if arms.iter().any(|arm| arm.binds_any(&assigned)) {
                assigned.insert(root);
            }
        }
        assigned
    }
}

impl Arm {
    /// Whether some arm changes a variable of its pattern, and with it the value matched.
    pub fn change_their_value(arms: &[Arm], program: &Program) -> bool {
        let changed = arms.iter().flat_map(|arm| arm.body.assigned_variables(program)).collect();
        arms.iter().any(|arm| arm.binds_any(&changed))
    }

    fn binds_any(&self, variables: &VarSet) -> bool {
        let mut bound = VarSet::new();
        self.pattern.bind(&mut bound);
        !bound.is_disjoint(variables)
    }
}
