//! The relations that hold an atom's rows together with their computed keys.

use std::collections::BTreeMap;

use crate::ir::*;

#[derive(Default)]
pub(super) struct Helpers {
    pub rules: Vec<Rule>,
    /// By the text of the body that defines them, so that copies of one rule share them.
    known: BTreeMap<String, Helper>,
}

#[derive(Clone, Copy)]
struct Helper {
    keyed: RelationId,
    /// The rows whose keys cannot be computed, if there can be any.
    faulty: Option<RelationId>,
}

impl Helpers {
    /// A literal that has the matches of `atom`, less some that `equations` reject, and whose
    /// columns are also the variables of those. The equations must stay beside it.
    pub fn stand_in(
        &mut self,
        program: &mut Program,
        atom: &Atom,
        equations: &[&Literal],
        variables: &Variables,
    ) -> Literal {
        let mut body = vec![Literal::from(atom.clone())];
        body.extend(equations.iter().copied().cloned());
        // The helper's columns come first, then the variables local to its expressions.
        let own = Vec::from_iter(body[0].free_variables());
        let mut columns = own.clone();
        let all: VarSet = body.iter().flat_map(Literal::free_variables).collect();
        columns.extend(all.iter().filter(|id| !own.contains(id)));
        let order = std::cell::RefCell::new(columns.clone());
        let renumber = |id| {
            let mut order = order.borrow_mut();
            VarId::new(order.iter().position(|&other| other == id).unwrap_or_else(|| {
                order.push(id);
                order.len() - 1
            }))
        };
        body.iter_mut().for_each(|literal| literal.rename(&renumber));
        let renumbered = order.into_inner().into_iter().map(|id| variables[id].clone()).collect();

        let text = format!("{body:?}");
        let helper = match self.known.get(&text) {
            Some(&helper) => helper,
            None => self.define(program, body, renumbered, [own.len(), columns.len()]),
        };
        self.known.insert(text, helper);
        let read = |relation, ids: &[VarId]| {
            let arguments = ids.iter().map(|&id| Expr::variable(id, variables)).collect();
            Literal::from(Atom { relation, arguments, span: atom.span })
        };
        let Some(faulty) = helper.faulty else { return read(helper.keyed, &columns) };
        let cases = [read(helper.keyed, &columns), read(faulty, &own)];
        let cases = cases.map(|case| Subquery { locals: Vec::new(), body: vec![case] });
        Literal { kind: LiteralKind::Any(cases.into()), span: atom.span }
    }

    /// `widths` are how many of the first `variables` are in the atom, and in the whole `body`.
    fn define(
        &mut self,
        program: &mut Program,
        body: Vec<Literal>,
        variables: Variables,
        widths: [usize; 2],
    ) -> Helper {
        let &Atom { relation: source, span, .. } = body[0].as_atom().expect("the atom is first");
        let declare = |program: &mut Program, suffix: &str, width: usize| {
            let columns = variables.indices().take(width).map(|id| column(id, &variables));
            let name = format!("{}/{suffix}", program.relations[source].name);
            program.relations.push(Relation::internal(name, columns.collect(), span))
        };
        let mut derive = |relation, width, body| {
            let arguments =
                variables.indices().take(width).map(|id| Expr::variable(id, &variables));
            let head = Atom { relation, arguments: arguments.collect(), span };
            self.rules.push(Rule::new(head, body, variables.clone(), span));
        };
        let (mut guarded, mut faulty) = (Vec::new(), None);
        for literal in body {
            if let LiteralKind::Equal(_, value) = &literal.kind
                && value.can_fault(program)
            {
                let test = |operator, operand| Expr {
                    kind: ExprKind::Operate(operator, vec![operand]),
                    ty: Type::Bool,
                    span,
                };
                let condition = |test| Literal { kind: LiteralKind::Condition(test), span };
                let succeeds = test(Operator::Succeeds, value.clone());
                let fails = condition(test(Operator::Not, succeeds.clone()));
                let relation = *faulty.get_or_insert_with(|| declare(program, "faulty", widths[0]));
                derive(relation, widths[0], guarded.iter().cloned().chain([fails]).collect());
                guarded.push(condition(succeeds));
            }
            guarded.push(literal);
        }
        let keyed = declare(program, "by", widths[1]);
        derive(keyed, widths[1], guarded);
        Helper { keyed, faulty }
    }
}

/// A helper's column for a variable.
pub(super) fn column(id: VarId, variables: &Variables) -> Column {
    let name = variables[id].name.clone().unwrap_or_else(|| format!("_{}", id.index()));
    Column { name, ty: variables[id].ty.clone() }
}
