//! The clauses of a conjunction, and the variables that they share.

use std::collections::BTreeSet;

use super::function::FUNCTIONS;
use super::scope::Frame;
use super::{Checker, Global};
use crate::diagnostic::Diagnostic;
use crate::front::names::Name;
use crate::front::rql::ast::{self, ExprKind as Written, Names};
use crate::front::rql::typed::*;
use crate::front::unify::{Class, Shape, Ty};
use crate::ir::{Bitwise, Comparison, ForeignRole, Operator, Type};

impl<'m> Checker<'m> {
    /// Gives the innermost conjunction the variables that `parts` use outside braces.
    pub(super) fn declare_variables(&mut self, parts: &[&'m ast::Expr]) {
        let mut columns = BTreeSet::new();
        parts.iter().for_each(|part| self.find_column_names(part, &mut columns));
        for name in parts.iter().flat_map(|part| part.free_names(Names::OuterValues)) {
            let is_val = match self.global(name) {
                // No column holds a function or a report, so there such a name is a variable.
                Some(Global::Val(index)) => {
                    let val = &self.typed.vals[index];
                    let is_function =
                        matches!(self.typed.unifier.shape(val.ty), Shape::Known(Head::Function, _));
                    !((is_function || val.fold.is_some()) && columns.contains(name.text.as_str()))
                }
                _ => false,
            };
            if !is_val && !ast::is_capital(name) && !self.scope.idle.contains(&*name.text) {
                self.declare_variable(name);
            }
        }
    }

    /// Collects the names that stand alone for a column of an atom or a field of an event.
    fn find_column_names(&self, clause: &'m ast::Expr, found: &mut BTreeSet<&'m str>) {
        let columns = match (&clause.ungrouped().kind, self.as_atom(clause.ungrouped())) {
            (Written::And(parts) | Written::Or(parts), _) => {
                return parts.iter().for_each(|part| self.find_column_names(part, found));
            }
            (Written::Event(parts), _) => [parts[0].kind.operands(), vec![&parts[1]]].concat(),
            (_, Some((_, _, arguments))) => arguments.iter().collect(),
            _ => return,
        };
        found.extend(columns.into_iter().filter_map(|each| Some(each.as_name()?.text.as_str())));
    }

    fn as_atom(&self, clause: &'m ast::Expr) -> Option<(usize, &'m Name, &'m [ast::Expr])> {
        let (name, arguments) = clause.as_call()?;
        let Global::Relation(index) = self.global(name)? else { return None };
        Some((index, name, arguments))
    }

    /// Adds a clause, or each clause of a conjunction, to the innermost conjunction.
    pub(super) fn clause(&mut self, written: &'m ast::Expr) {
        let written = written.ungrouped();
        let kind = match &written.kind {
            Written::And(parts) => return parts.iter().for_each(|part| self.clause(part)),
            Written::Or(parts) => {
                let alternatives = parts.iter().map(|part| self.subquery(|this| this.clause(part)));
                Some(ClauseKind::Any(alternatives.collect()))
            }
            _ if let Some(error) = self.operator_on_atoms(written) => return self.report(error),
            Written::Not(inner) => Some(ClauseKind::Not(self.subquery(|this| this.clause(inner)))),
            Written::Event(parts) => self.event_clause(&parts[0], &parts[1]),
            Written::Resolve(query) => self.resolution(query, written.span),
            Written::Rust(snippet) if snippet.binds.is_some() => {
                Some(self.rust_pattern(snippet, written.span))
            }
            Written::Annotated(inner, _) if inner.as_name().is_some() => self.annotated(written),
            Written::Member(parts) => {
                let (generator, item) = self.generator(&parts[1]);
                Some(ClauseKind::Member(self.expect(&parts[0], item), generator))
            }
            Written::Operate(Operator::Compare(Comparison::Equal), _, sides) => {
                self.equality(&sides[0], &sides[1])
            }
            _ => self.atom_or_condition(written),
        };
        self.scope.frame().body.extend(kind.map(|kind| Clause { kind, span: written.span }));
    }

    pub(super) fn subquery(&mut self, fill: impl FnOnce(&mut Self)) -> Subquery {
        let first = self.typed.locals.next_idx();
        self.scope.frames.push(Frame::default());
        fill(self);
        let Frame { locals, body, .. } = self.scope.frames.pop().expect("it was just pushed");
        Subquery { locals, all_locals: first..self.typed.locals.next_idx(), body }
    }

    /// The error for an atom under `!`, `&&` or the like, which take values and not clauses.
    fn operator_on_atoms(&self, written: &'m ast::Expr) -> Option<Diagnostic> {
        let Written::Operate(operator, at, operands) = &written.ungrouped().kind else {
            return None;
        };
        let word = match operator {
            Operator::Not | Operator::Complement => "not",
            Operator::And | Operator::Bitwise(Bitwise::And) => "and",
            Operator::Or | Operator::Bitwise(Bitwise::Or) => "or",
            _ => return None,
        };
        let mut atoms = operands.iter().filter_map(|operand| self.as_atom(operand.ungrouped()));
        // A built-in function may have the name of a relation.
        let Some((_, name, _)) = atoms.find(|it| FUNCTIONS.iter().all(|each| each.0 != it.1.text))
        else {
            return operands.iter().find_map(|operand| self.operator_on_atoms(operand));
        };
        let error = Diagnostic::error(
            format!("the relation `{name}` is not a value"),
            *at,
            "this takes values",
        );
        Some(error.hint(match word {
            "not" => format!("write `not {name}(...)`"),
            _ => format!("join clauses with `{word}`"),
        }))
    }

    /// `x: Type` alone only gives a type, unless that is `Bool`.
    fn annotated(&mut self, written: &'m ast::Expr) -> Option<ClauseKind> {
        let value = self.expr(written);
        let is_bool =
            matches!(self.typed.unifier.shape(value.ty), Shape::Known(Head::Scalar(Type::Bool), _));
        is_bool.then_some(ClauseKind::Condition(value))
    }

    fn equality(&mut self, left: &'m ast::Expr, right: &'m ast::Expr) -> Option<ClauseKind> {
        let is_aggregate = |side: &ast::Expr| matches!(side.kind, Written::Aggregate { .. });
        let (left, right) = if is_aggregate(left) { (right, left) } else { (left, right) };
        let left = self.expr(left);
        if is_aggregate(right) {
            self.aggregate(left, right);
            return None;
        }
        let right = self.expect(right, left.ty);
        Some(ClauseKind::Equal(left, right))
    }

    fn atom_or_condition(&mut self, written: &'m ast::Expr) -> Option<ClauseKind> {
        if let Some((index, name, arguments)) = self.as_atom(written) {
            let types: Vec<Ty> = self.typed.relations[index].columns.iter().map(|c| c.ty).collect();
            if arguments.len() == types.len() {
                return Some(ClauseKind::Atom(index, self.expect_each(arguments, &types)));
            }
            let declared = self.module.relations[index].name.span;
            let error = name.wrong_count("argument", types.len(), arguments.len());
            self.report(error.related(declared, "declared here"));
            self.discard(arguments, written.span);
            return None;
        }
        if let Some((name, arguments)) = written.as_call()
            && self.global(name).is_none()
            && FUNCTIONS.iter().all(|(function, ..)| *function != name.text)
        {
            let functions = FUNCTIONS.iter().map(|(function, ..)| *function);
            let error = name.unknown("relation", self.globals.keys().copied().chain(functions));
            self.report_unknown(name, error);
            self.discard(arguments, written.span);
            return None;
        }
        let bool = self.scalar(Type::Bool, written.span);
        Some(ClauseKind::Condition(self.expect(written, bool)))
    }

    /// What follows `in`, and the type of its values.
    fn generator(&mut self, written: &'m ast::Expr) -> (Generator, Ty) {
        if let Written::Rust(snippet) = &written.ungrouped().kind
            && snippet.binds.is_none()
        {
            return self.rust_generator(snippet, written.span);
        }
        if let Written::Range { ends, includes_end } = &written.kind {
            let item = self.open(Class::INTEGER, written.span);
            let [start, end] = [0, 1].map(|at| self.expect(&ends[at], item));
            return (Generator::Range { start, end, includes_end: *includes_end }, item);
        }
        if let Some((name, arguments)) = written.as_call()
            && let Some(index) = self.extern_in_role(name, ForeignRole::Generator)
        {
            let Signature { parameters, result } = self.typed.externs[index].clone();
            if arguments.len() != parameters.len() {
                self.report(name.wrong_count("argument", parameters.len(), arguments.len()));
            }
            return (Generator::Extern(index, self.expect_each(arguments, &parameters)), result);
        }
        let item = self.open(Class::ANY, written.span);
        let list = self.known(Head::List, vec![item], written.span);
        (Generator::List(self.expect(written, list)), item)
    }

    pub(super) fn extern_in_role(&self, name: &Name, role: ForeignRole) -> Option<usize> {
        let Global::Extern(index) = self.global(name)? else { return None };
        (self.module.externs[index].role == role).then_some(index)
    }
}
