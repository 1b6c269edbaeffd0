//! A program as RQL source.

use fastrand::Rng;

use super::model::*;

/// Whether to add attributes that must not change any answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hints {
    /// Nothing is inlined, and no query uses magic sets.
    Off,
    /// Random relations are inlined, restricted by magic sets, or stored as plain rows.
    Random,
}

fn join(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    items.into_iter().collect::<Vec<_>>().join(separator)
}

struct Printer {
    domain: Domain,
    random: Rng,
}

impl Program {
    /// The source, with each conjunction in an order that `seed` picks.
    pub fn source(&self, hints: Hints, seed: u64) -> String {
        let mut printer = Printer { domain: self.domain, random: Rng::with_seed(seed) };
        let ty = self.domain.name();
        let (mut lines, mut inlined) = (Vec::new(), 0);
        if self.domain != Domain::Text {
            lines.push(format!("relation near(a: {ty}, b: {ty}) | b = a | b = a / 2"));
        }
        for (number, relation) in self.relations.iter().enumerate() {
            let attribute = match (relation.merge, hints) {
                _ if relation.is_input => "",
                (Merge::Equivalence, _) => "#[eqrel] ",
                (Merge::Choice, _) => "#[choice(c0)] ",
                (Merge::Union, Hints::Off) => "#[no_magic] ",
                (Merge::Union, Hints::Random) if !self.can_fault => {
                    // Inlining multiplies rules, and each is code to compile.
                    let is_inlined =
                        relation.rules.len() <= 2 && inlined < 2 && printer.random.bool();
                    inlined += usize::from(is_inlined);
                    if is_inlined {
                        "#[inline] "
                    } else {
                        ["", "#[btree] ", "#[magic] ", "#[magic] "][printer.random.usize(..4)]
                    }
                }
                _ => "",
            };
            let role = if relation.is_input {
                "input "
            } else if relation.is_output {
                "output "
            } else {
                ""
            };
            let keyword = match self.groups.iter().find(|group| group.contains(&number)) {
                Some(group) if group.start < number => format!("{attribute}with {role}"),
                Some(_) => format!("{attribute}{role}relation rec "),
                None => format!("{role}relation "),
            };
            lines.push(format!("{keyword}r{number}({})", printer.columns(relation)));
            lines.extend(relation.rules.iter().map(|rule| format!("| {}", printer.rule(rule))));
        }
        for (number, Query { relation, given }) in self.queries.iter().enumerate() {
            let names = |columns: &mut dyn Iterator<Item = usize>| {
                join(columns.map(|at| format!("c{at}")), ", ")
            };
            let all = || 0..self.relations[*relation].arity;
            let (asked, free) = (
                names(&mut given.iter().copied()),
                names(&mut all().filter(|at| !given.contains(at))),
            );
            lines.push(format!(
                "query q{number}({asked}) -> ({free}) | r{relation}({})",
                names(&mut all())
            ));
        }
        join(lines, "\n")
    }
}

impl Printer {
    fn columns(&self, relation: &Relation) -> String {
        let column = |at: usize| {
            let merge = match relation.merge {
                Merge::Min if at == 1 => "min ",
                Merge::Max if at == 1 => "max ",
                _ => "",
            };
            format!("{merge}c{at}: {}", self.domain.name())
        };
        join((0..relation.arity).map(column), ", ")
    }

    fn rule(&mut self, rule: &Rule) -> String {
        let head =
            rule.head.iter().enumerate().map(|(at, &term)| format!("c{at} = {}", self.term(term)));
        let head = head.collect();
        self.conjunction(&rule.body, head)
    }

    fn conjunction(&mut self, body: &[Literal], mut parts: Vec<String>) -> String {
        parts.extend(body.iter().map(|literal| self.literal(literal)));
        self.random.shuffle(&mut parts);
        join(parts, " and ")
    }

    fn literal(&mut self, literal: &Literal) -> String {
        let ty = self.domain.name();
        match literal {
            Literal::Atom(relation, arguments) => {
                format!(
                    "r{relation}({})",
                    join(arguments.iter().map(|&term| self.term(term)), ", ")
                )
            }
            Literal::Near(a, b) => format!("near({}, {})", self.term(*a), self.term(*b)),
            Literal::Not(body) if body.len() == 1 => format!("not {}", self.literal(&body[0])),
            Literal::Not(body) => format!("not ({})", self.conjunction(body, Vec::new())),
            Literal::Compare(left, operator, right) => {
                format!("{} {operator} {}", self.term(*left), self.expr(right))
            }
            Literal::Equal(variable, value) => format!("v{variable} = {}", self.expr(value)),
            Literal::Range(variable, start, end) => {
                format!("v{variable} in {}..{}", self.term(*start), self.term(*end))
            }
            Literal::Aggregate { result, kind, value, body } => {
                let summary = match kind {
                    Aggregator::Count => "count".to_owned(),
                    Aggregator::Sum => format!("sum({})", self.expr(value)),
                    Aggregator::Min => format!("min({})", self.expr(value)),
                    Aggregator::Max => format!("max({})", self.expr(value)),
                };
                format!(
                    "(v{result}: {ty}) = {summary} {{ {} }}",
                    self.conjunction(body, Vec::new())
                )
            }
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Term(term) => self.term(*term),
            Expr::Binary(left, operator, right) => {
                format!("({} {operator} {})", self.expr(left), self.expr(right))
            }
        }
    }

    fn term(&self, term: Term) -> String {
        match term {
            Term::Variable(variable) => format!("v{variable}"),
            Term::Wildcard(_) => "_".to_owned(),
            Term::Constant(value) if self.domain == Domain::Text => format!("\"{value:03}\""),
            Term::Constant(value) => format!("({value}: {})", self.domain.name()),
        }
    }
}
