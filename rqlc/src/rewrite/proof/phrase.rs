//! The literals of a rule as the lines of a proof, with a gap for each value.
//!
//! What a literal asserts is taken from the core, since its place in the source may leave out a
//! negation around it. Only computed values are quoted from the source.

use super::{is_binding, is_plain};
use crate::ir::proof::{Line, Piece};
use crate::ir::*;
use crate::source::Sources;

/// The lines of a rule, and the values that they show, after `citation`.
pub(super) fn lines(
    rule: &Rule,
    citation: Expr,
    program: &Program,
    sources: &Sources,
) -> (Vec<Line>, Vec<Expr>) {
    let known = rule.body.iter().flat_map(Literal::free_variables).collect();
    let (variables, values, pieces) = (&rule.variables, vec![citation], Vec::new());
    let mut phraser = Phraser { program, sources, variables, known, values, pieces };
    let shown = rule.body.iter().filter(|literal| says_something(literal));
    let lines = shown.map(|literal| phraser.line(literal)).collect();
    (lines, phraser.values)
}

/// What stands before and after the values of a row.
pub(super) fn brackets(relation: &Relation, notation: Notation) -> [String; 2] {
    let name = &relation.name;
    let (open, close) = match (notation, &relation.constructor) {
        (Notation::Braced, None) if relation.columns.len() == 1 => (format!("{name}["), "]"),
        (Notation::Braced, Some(record)) if record != name => (format!("{name}[{record}{{"), "}]"),
        _ => (format!("{name}("), ")"),
    };
    [open, close.to_owned()]
}

fn says_something(literal: &Literal) -> bool {
    match &literal.kind {
        // A block only inspects the matches.
        LiteralKind::Condition(it) => !is_plain(it) && !matches!(it.kind, ExprKind::Block(_)),
        LiteralKind::Any(_) => false,
        _ => !is_binding(literal),
    }
}

/// Whether this is a tuple that is nowhere in the source, and so has the place of a part.
fn is_made_up(expr: &Expr) -> bool {
    matches!((&expr.kind, &expr.ty), (ExprKind::Construct(_, parts), Type::Tuple(_))
        if parts.iter().any(|part| part.span == expr.span))
}

struct Phraser<'p> {
    program: &'p Program,
    sources: &'p Sources,
    variables: &'p Variables,
    /// The variables that have one value in a match.
    known: VarSet,
    values: Vec<Expr>,
    /// Those of the current line.
    pieces: Vec<Piece>,
}

impl Phraser<'_> {
    fn line(&mut self, literal: &Literal) -> Line {
        if let Some(Atom { relation, arguments, .. }) = literal.as_atom() {
            return Line::Premise(*relation, arguments.iter().map(|it| self.column(it)).collect());
        }
        self.literal(literal);
        Line::Remark(std::mem::take(&mut self.pieces))
    }

    fn column(&mut self, value: &Expr) -> usize {
        let is_same =
            |it: &Expr| it.as_variable().is_some_and(|id| value.as_variable() == Some(id));
        self.values.iter().position(is_same).unwrap_or_else(|| {
            self.values.push(value.clone());
            self.values.len() - 1
        })
    }

    fn text(&mut self, text: &str) {
        match self.pieces.last_mut() {
            Some(Piece::Text(before)) => before.push_str(text),
            _ => self.pieces.push(Piece::Text(text.to_owned())),
        }
    }

    fn list<T>(&mut self, items: &[T], separator: &str, item: impl Fn(&mut Self, &T)) {
        for (position, each) in items.iter().enumerate() {
            self.text(if position > 0 { separator } else { "" });
            item(self, each);
        }
    }

    fn infix(&mut self, left: &Expr, symbol: &str, right: &Expr) {
        self.expr(left);
        self.text(symbol);
        self.expr(right);
    }

    fn call(&mut self, [open, close]: [&str; 2], arguments: &[Expr]) {
        self.text(open);
        self.list(arguments, ", ", Self::expr);
        self.text(close);
    }

    fn conjunction(&mut self, subquery: &Subquery) {
        self.list(&subquery.body, " and ", Self::literal);
    }

    fn literal(&mut self, literal: &Literal) {
        match &literal.kind {
            LiteralKind::Atom(Atom { relation, arguments, .. }) => {
                let [open, close] =
                    brackets(&self.program.relations[*relation], self.program.notation);
                self.call([&open, &close], arguments);
            }
            LiteralKind::Not(over) => {
                let is_atom = matches!(&over.body[..], [only] if only.as_atom().is_some());
                self.text(if is_atom { "not " } else { "not (" });
                self.conjunction(over);
                self.text(if is_atom { "" } else { ")" });
            }
            LiteralKind::Any(alternatives) => self.list(alternatives, " or ", Self::conjunction),
            LiteralKind::Equal(left, right) => self.infix(left, " = ", right),
            LiteralKind::Condition(condition) => self.condition(condition),
            LiteralKind::Member(element, generator) => {
                self.expr(element);
                self.text(" in ");
                self.generator(generator);
            }
            LiteralKind::Aggregate(result, Aggregate { aggregator, value, over }) => {
                self.expr(result);
                self.text(&format!(" = {}", aggregator.name(self.program)));
                if let Some(value) = value.as_ref().filter(|value| !is_made_up(value)) {
                    self.call(["(", ")"], std::slice::from_ref(value));
                }
                self.text(" { ");
                self.conjunction(over);
                self.text(" }");
            }
            LiteralKind::Resolve(result, resolution) => {
                self.text("the scope query in ");
                self.infix(&resolution.start, " gives ", result);
            }
        }
    }

    fn condition(&mut self, condition: &Expr) {
        match &condition.kind {
            ExprKind::Operate(
                Operator::Compare(comparison) | Operator::CompareFloats(comparison),
                sides,
            ) => {
                self.infix(&sides[0], &format!(" {} ", comparison.symbol()), &sides[1]);
            }
            ExprKind::Operate(Operator::Not, operands) => {
                self.text("not (");
                self.condition(&operands[0]);
                self.text(")");
            }
            ExprKind::Operate(Operator::Mismatches, operands) => {
                self.call(["not match(", ")"], &[operands[1].clone(), operands[0].clone()]);
            }
            _ => self.expr(condition),
        }
    }

    fn generator(&mut self, generator: &Generator) {
        match generator {
            Generator::Range { start, end, includes_end } => {
                self.infix(start, if *includes_end { "..=" } else { ".." }, end);
            }
            Generator::Steps(bounds) => self.call(["range(", ")"], bounds),
            Generator::List(list) => self.expr(list),
            Generator::Foreign(function, arguments) => {
                self.call(
                    [&format!("{}(", self.program.functions[*function].name), ")"],
                    arguments,
                );
            }
        }
    }

    fn is_value(&self, expr: &Expr) -> bool {
        is_plain(expr)
            && !matches!(expr.ty, Type::Function(..))
            && expr.free_variables().is_subset(&self.known)
    }

    /// Nothing is computed to be shown, since under a negation it might fault.
    fn expr(&mut self, expr: &Expr) {
        if self.is_value(expr) {
            let column = self.column(expr);
            self.pieces.push(Piece::Value(column));
        } else if let Some(id) = expr.as_variable() {
            self.text(self.variables[id].name.as_deref().unwrap_or("_"));
        } else {
            self.quote(expr);
        }
    }

    /// The source of an expression, with values in place of its variables.
    fn quote(&mut self, expr: &Expr) {
        let (sources, mut rest, mut gaps) = (self.sources, expr.span, Vec::new());
        expr.walk(&mut |inner| {
            // A macro or a front end can give a variable the place of something else.
            let is_written = |id: VarId| match &self.variables[id].name {
                Some(name) => sources.text(inner.span) == name,
                None => inner.span != expr.span,
            };
            if inner.as_variable().is_some_and(is_written) && self.is_value(inner) {
                gaps.push(inner);
            }
        });
        gaps.sort_by_key(|gap| gap.span);
        for gap in gaps {
            let span = gap.span;
            if rest.contains(span) {
                self.text(&on_one_line(&sources.text(rest)[..span.start - rest.start]));
                self.expr(gap);
                rest.start = span.end;
            }
        }
        self.text(&on_one_line(sources.text(rest)));
    }
}

fn on_one_line(text: &str) -> String {
    let lines = text.split('\n').enumerate();
    let lines = lines.map(|(at, line)| if at > 0 { line.trim_start() } else { line });
    lines.collect::<Vec<_>>().join(" ")
}
