//! Rules in a form that is equal exactly when they derive the same from the same.

use crate::ir::*;

/// A rule without its places, the names of its variables and the relations that it reads.
#[derive(Default)]
pub(super) struct Shape<'r> {
    tokens: Vec<Token<'r>>,
    reads: Vec<RelationId>,
    /// In the order in which they first occur.
    variables: Vec<VarId>,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Token<'r> {
    /// What kind of node follows, and how many parts it has.
    Node(&'static str, usize),
    Type(&'r Type),
    Number(i128),
    Text(&'r str),
    Operator(Operator),
    Aggregator(Aggregator),
}

impl<'r> Shape<'r> {
    /// `None` for a rule that takes serial numbers, or has something too rare to be worth comparing.
    pub fn of(rule: &'r Rule) -> Option<(Vec<Token<'r>>, Vec<RelationId>)> {
        let mut shape = Self::default();
        rule.head.arguments.iter().try_for_each(|argument| shape.expr(argument))?;
        rule.body.iter().try_for_each(|literal| shape.literal(literal))?;
        Some((shape.tokens, shape.reads))
    }

    fn literal(&mut self, literal: &'r Literal) -> Option<()> {
        let kind = match &literal.kind {
            LiteralKind::Atom(atom) => {
                self.reads.push(atom.relation);
                "atom"
            }
            LiteralKind::Aggregate(_, aggregate) => {
                self.tokens.push(Token::Aggregator(aggregate.aggregator));
                "aggregate"
            }
            LiteralKind::Not(_) => "not",
            LiteralKind::Any(_) => "any",
            LiteralKind::Equal(..) => "equal",
            LiteralKind::Condition(_) => "condition",
            LiteralKind::Member(_, Generator::Range { includes_end: true, .. }) => "closed range",
            LiteralKind::Member(_, Generator::Range { .. }) => "range",
            LiteralKind::Member(_, Generator::Steps(_)) => "steps",
            LiteralKind::Member(_, Generator::List(_)) => "list",
            LiteralKind::Member(_, Generator::Foreign(..)) | LiteralKind::Resolve(..) => {
                return None;
            }
        };
        let expressions = literal.expressions();
        self.tokens.push(Token::Node(kind, expressions.len()));
        expressions.into_iter().try_for_each(|expr| self.expr(expr))?;
        for Subquery { locals, body } in literal.subqueries() {
            self.tokens.push(Token::Node("subquery", body.len()));
            body.iter().try_for_each(|inner| self.literal(inner))?;
            let used = (0..self.variables.len()).filter(|&at| locals.contains(&self.variables[at]));
            self.tokens.extend(used.map(|number| Token::Node("local", number)));
        }
        self.tokens.push(Token::Node("end", 0));
        Some(())
    }

    fn expr(&mut self, expr: &'r Expr) -> Option<()> {
        let own = match &expr.kind {
            _ if expr.is_serial() => return None,
            ExprKind::Variable(id) => {
                self.variables.extend((!self.variables.contains(id)).then_some(id));
                Token::Node("variable", self.variables.iter().position(|other| other == id)?)
            }
            ExprKind::Constant(Constant::Bool(value)) => Token::Number((*value).into()),
            ExprKind::Constant(Constant::Int(value)) => Token::Number(*value),
            ExprKind::Constant(Constant::Float(value)) => Token::Number(value.to_bits().into()),
            ExprKind::Constant(Constant::Decimal(text) | Constant::String(text)) => {
                Token::Text(text)
            }
            ExprKind::Construct(tag, _) => Token::Node("construct", *tag),
            ExprKind::Field(_, field) => Token::Node("field", *field),
            ExprKind::Call(function, _) => Token::Node("call", function.index()),
            ExprKind::Operate(operator, _) => Token::Operator(*operator),
            ExprKind::If { .. } => Token::Node("if", 0),
            _ => return None,
        };
        let children = expr.children();
        self.tokens.extend([own, Token::Type(&expr.ty), Token::Node("operands", children.len())]);
        children.into_iter().try_for_each(|child| self.expr(child))
    }
}
