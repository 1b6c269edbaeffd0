//! A body in which everything that atoms share or compare has a name.

use crate::ir::*;

/// The same conjunction, where each argument of an atom, each field of a constructor and each side
/// of an inequality of numbers is a variable or a constant, and each equation starts with a variable.
pub(super) fn flatten(
    program: &Program,
    body: &[Literal],
    variables: &mut Variables,
) -> Vec<Literal> {
    let mut flattener = Flattener { program, variables, flat: Vec::new() };
    body.iter().cloned().for_each(|literal| flattener.literal(literal));
    flattener.flat
}

struct Flattener<'f> {
    program: &'f Program,
    variables: &'f mut Variables,
    flat: Vec<Literal>,
}

impl Flattener<'_> {
    fn literal(&mut self, mut literal: Literal) {
        match &mut literal.kind {
            LiteralKind::Atom(atom) => atom.arguments.iter_mut().for_each(|it| self.name(it)),
            LiteralKind::Equal(left, right) => {
                if left.as_variable().is_none() {
                    std::mem::swap(left, right);
                }
                if left.as_variable().is_none() {
                    self.define(left);
                }
                self.name_fields(right);
            }
            LiteralKind::Condition(test) => {
                let is_total = test.is_total(self.program);
                match &mut test.kind {
                    ExprKind::Operate(Operator::And, parts) if is_total => {
                        return parts.drain(..).for_each(|part| {
                            let span = part.span;
                            self.literal(Literal { kind: LiteralKind::Condition(part), span });
                        });
                    }
                    ExprKind::Operate(Operator::Compare(comparison), sides)
                        if comparison.is_order() && sides[0].ty.has_ordered_words() =>
                    {
                        sides.iter_mut().for_each(|side| self.name(side));
                    }
                    _ => {}
                }
            }
            _ => {}
        }
        self.flat.push(literal);
    }

    fn name(&mut self, expr: &mut Expr) {
        if expr.as_variable().is_none() && !expr.is_constant(self.program) {
            self.define(expr);
        }
    }

    fn name_fields(&mut self, expr: &mut Expr) {
        if let ExprKind::Construct(_, fields) = &mut expr.kind {
            fields.iter_mut().for_each(|field| self.name(field));
        }
    }

    /// Puts a new variable in the place of `expr`, and adds the equation of the two.
    fn define(&mut self, expr: &mut Expr) {
        let variable = Expr::fresh(expr, self.variables);
        let mut value = std::mem::replace(expr, variable.clone());
        self.name_fields(&mut value);
        self.flat.push(Literal { span: value.span, kind: LiteralKind::Equal(variable, value) });
    }
}
