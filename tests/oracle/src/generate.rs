//! Random programs that are safe, stratified and finite.

use std::ops::Range;

use fastrand::Rng;

use super::model::*;

const DOMAINS: [Domain; 6] =
    [Domain::I64, Domain::U32, Domain::I32, Domain::I64, Domain::U64, Domain::Text];

pub fn generate(seed: u64) -> Program {
    let mut random = Rng::with_seed(seed);
    let domain = DOMAINS[seed as usize % DOMAINS.len()];
    let can_fault = seed % 5 == 3 && domain != Domain::Text;
    let mut program = Program {
        domain,
        can_fault,
        relations: Vec::new(),
        groups: Vec::new(),
        queries: Vec::new(),
    };
    for arity in [2, 2, 1, 3] {
        let input = Relation {
            arity,
            is_input: true,
            is_output: false,
            merge: Merge::Union,
            rules: Vec::new(),
        };
        program.relations.push(input);
    }
    for _ in 0..5 {
        add_group(&mut program, &mut random);
    }
    for relation in (0..program.relations.len()).rev() {
        let Relation { arity, is_input, .. } = program.relations[relation];
        if !can_fault && !is_input && arity > 1 && program.queries.len() < 2 && random.bool() {
            let free = random.usize(..arity);
            let given =
                (0..arity).filter(|&column| column != free).take(random.usize(1..arity)).collect();
            program.queries.push(Query { relation, given });
        }
    }
    program
}

fn add_group(program: &mut Program, random: &mut Rng) {
    let special = [Merge::Min, Merge::Max, Merge::Equivalence, Merge::Choice];
    let merge = special.get(random.usize(..12)).copied().unwrap_or(Merge::Union);
    let is_recursive = merge != Merge::Choice && random.usize(..5) < 3;
    let size = if is_recursive && merge == Merge::Union { random.usize(1..=2) } else { 1 };
    let group = program.relations.len()..program.relations.len() + size;
    let is_output = program.can_fault || program.groups.len() >= 3 || random.bool();
    for _ in group.clone() {
        let arities: &[usize] =
            if merge == Merge::Union { &[0, 1, 1, 2, 2, 2, 2, 2, 3, 3] } else { &[2] };
        let arity = arities[random.usize(..arities.len())];
        program.relations.push(Relation {
            arity,
            is_input: false,
            is_output,
            merge,
            rules: Vec::new(),
        });
    }
    for head in group.clone() {
        for position in 0..random.usize(1..=2) + usize::from(is_recursive) {
            let recursive = if is_recursive && position > 0 { group.clone() } else { 0..0 };
            let builder = RuleBuilder {
                program,
                random,
                lower: group.start,
                variables: 0,
                stored: Vec::new(),
                known: Vec::new(),
            };
            let rule = builder.rule(head, recursive);
            program.relations[head].rules.push(rule);
        }
    }
    program.groups.push(group);
}

struct RuleBuilder<'b> {
    program: &'b Program,
    random: &'b mut Rng,
    /// The relations below this number are complete.
    lower: usize,
    variables: usize,
    /// The variables that atoms bind.
    stored: Vec<usize>,
    /// Those, and the computed ones.
    known: Vec<usize>,
}

impl RuleBuilder<'_> {
    fn rule(mut self, head: usize, recursive: Range<usize>) -> Rule {
        if recursive.len() == 1 && self.program.relations[head].arity == 2 && self.chance(2) {
            return self.closure_step(head);
        }
        let mut body = Vec::new();
        for position in 0..[1, 2, 2, 2, 3, 3, 4][self.random.usize(..7)] {
            let is_recursive = !recursive.is_empty() && (position == 0 || self.chance(4));
            let relation = if is_recursive {
                self.random.usize(recursive.clone())
            } else {
                self.lower_relation()
            };
            body.push(self.atom(relation));
        }
        let stored = self.stored.clone();
        for _ in
            0..[0, 0, 0, 1, 1, 2, 3][self.random.usize(..7)] + usize::from(self.program.can_fault)
        {
            body.push(self.extra());
        }
        // Recursion over computed values might not end.
        let mut choices = if recursive.is_empty() { self.known.clone() } else { stored };
        self.random.shuffle(&mut choices);
        let Relation { arity, merge, .. } = self.program.relations[head];
        let mut head: Vec<Term> = (0..arity).map(|_| self.head_term(&mut choices)).collect();
        if let (Merge::Min | Merge::Max, Literal::Atom(_, arguments), false) =
            (merge, &body[0], recursive.is_empty())
            && let (Term::Variable(best), true) = (arguments[1], self.has_arithmetic())
        {
            head[1] = Term::Variable(self.worsen(best, merge, &mut body));
        }
        Rule { head, body, variables: self.variables }
    }

    /// A step of a transitive closure, to the left or to the right. Several rewrites look for this
    /// shape, and chance alone seldom gives it.
    fn closure_step(mut self, head: usize) -> Rule {
        let [kept, from, to] = [0, 1, 2].map(Term::Variable);
        let turns = self.random.bool();
        let pair = |a: Term, b: Term| if turns { vec![b, a] } else { vec![a, b] };
        let mut body = vec![
            Literal::Atom(head, pair(kept, from)),
            Literal::Atom(self.random.usize(..2), vec![from, to]),
        ];
        (self.variables, self.stored, self.known) = (3, vec![1, 2], vec![1, 2]);
        let test = Literal::Atom(self.random.usize(..2), pair(kept, to));
        match self.random.usize(..6) {
            0 | 1 => body.push(self.extra()),
            2 => body.push(Literal::Not(vec![test])),
            3 => body.push(Literal::Compare(kept, "!=", Expr::Term(to))),
            _ => {}
        }
        Rule { head: pair(kept, to), body, variables: self.variables }
    }

    fn head_term(&mut self, choices: &mut Vec<usize>) -> Term {
        match (choices.last().copied(), self.random.usize(..12)) {
            (None, _) | (_, 0) => self.constant(),
            (Some(repeated), 1) => Term::Variable(repeated),
            (Some(variable), _) => {
                choices.pop();
                Term::Variable(variable)
            }
        }
    }

    /// A variable that is one step worse than `best`, as a distance is after an edge.
    fn worsen(&mut self, best: usize, merge: Merge, body: &mut Vec<Literal>) -> usize {
        let (guard, limit, operator) =
            if merge == Merge::Min { ("<", 60, '+') } else { (">", 0, '-') };
        let (best, next) = (Term::Variable(best), self.fresh());
        body.push(Literal::Compare(best, guard, Expr::Term(Term::Constant(limit))));
        body.push(Literal::Equal(next, binary(Expr::Term(best), operator, number(1))));
        next
    }

    fn has_arithmetic(&self) -> bool {
        self.program.domain != Domain::Text
    }

    fn chance(&mut self, one_in: usize) -> bool {
        self.random.usize(..one_in) == 0
    }

    fn fresh(&mut self) -> usize {
        self.variables += 1;
        self.variables - 1
    }

    fn lower_relation(&mut self) -> usize {
        let limit = if self.chance(4) { 2 } else { self.lower };
        self.random.usize(..limit)
    }

    fn constant(&mut self) -> Term {
        let range = self.program.domain.range();
        Term::Constant(match self.random.usize(..12) {
            0 => *range.start(),
            1 => *range.end(),
            2 => (-1).max(*range.start()),
            _ => self.random.i128(0..8),
        })
    }

    fn known_term(&mut self) -> Term {
        self.random.choice(&self.known).copied().map_or_else(|| self.constant(), Term::Variable)
    }

    fn stored_term(&mut self) -> Term {
        self.random.choice(&self.stored).copied().map_or_else(|| self.constant(), Term::Variable)
    }

    /// An atom that is mostly joined to those before it.
    fn atom(&mut self, relation: usize) -> Literal {
        let arity = self.program.relations[relation].arity;
        let link = self.random.usize(..arity.max(1));
        let earlier = self.stored.clone();
        let arguments = (0..arity).map(|column| {
            match (self.random.choice(&earlier), self.random.usize(..30)) {
                (Some(&shared), roll) if (column == link && roll > 0) || roll > 22 => {
                    Term::Variable(shared)
                }
                (_, 1) => self.constant(),
                (_, 2) => self.stored_term(),
                (_, 3..=5) => Term::Wildcard(self.fresh()),
                _ => {
                    let variable = self.fresh();
                    self.stored.push(variable);
                    self.known.push(variable);
                    Term::Variable(variable)
                }
            }
        });
        Literal::Atom(relation, arguments.collect())
    }

    fn extra(&mut self) -> Literal {
        match self.random.usize(..if self.has_arithmetic() { 14 } else { 9 }) {
            0..=2 => {
                Literal::Not((0..1 + usize::from(self.chance(5))).map(|_| self.test()).collect())
            }
            3..=5 => {
                let operator = ["<", "<=", ">", ">=", "!=", "!="][self.random.usize(..6)];
                let right = if self.has_arithmetic() && self.chance(3) {
                    self.arithmetic()
                } else {
                    Expr::Term(self.known_term())
                };
                Literal::Compare(self.known_term(), operator, right)
            }
            6..=8 => self.aggregate(),
            9..=11 => {
                let value = self.arithmetic();
                Literal::Equal(self.result(), value)
            }
            12 => match self.random.choice(&self.stored).copied().filter(|_| self.random.bool()) {
                Some(variable) => Literal::Range(variable, self.stored_term(), self.stored_term()),
                None => Literal::Range(self.new_known(), Term::Constant(1), Term::Constant(4)),
            },
            _ => Literal::Near(self.stored_term(), Term::Variable(self.result())),
        }
    }

    /// A variable to bind, or at times a bound one to compare with.
    fn result(&mut self) -> usize {
        let checked = self.random.choice(&self.stored).copied().filter(|_| self.chance(4));
        checked.unwrap_or_else(|| self.new_known())
    }

    fn new_known(&mut self) -> usize {
        let variable = self.fresh();
        self.known.push(variable);
        variable
    }

    /// An atom that binds no named variable.
    fn test(&mut self) -> Literal {
        if self.has_arithmetic() && self.chance(8) {
            return Literal::Near(self.stored_term(), self.stored_term());
        }
        let relation = self.lower_relation();
        let arguments = (0..self.program.relations[relation].arity)
            .map(|_| if self.chance(5) { Term::Wildcard(self.fresh()) } else { self.known_term() });
        Literal::Atom(relation, arguments.collect())
    }

    fn aggregate(&mut self) -> Literal {
        let kinds = [
            Aggregator::Min,
            Aggregator::Max,
            Aggregator::Sum,
            Aggregator::Count,
            Aggregator::Count,
        ];
        let kind = kinds[self.random.usize(..if self.has_arithmetic() { 5 } else { 2 })];
        let outer = (self.stored.clone(), self.known.clone());
        let mut body = Vec::new();
        for _ in 0..1 + usize::from(self.chance(3)) {
            let relation = self.lower_relation();
            body.push(self.atom(relation));
        }
        match self.random.usize(..8) {
            0 => body.push(Literal::Not(vec![self.test()])),
            1 => body.push(Literal::Compare(self.known_term(), "<", Expr::Term(self.known_term()))),
            2 if self.has_arithmetic() => {
                body.push(Literal::Near(self.stored_term(), Term::Wildcard(self.fresh())))
            }
            _ => {}
        }
        let mut value =
            Expr::Term(self.stored.last().map_or(Term::Constant(1), |&last| Term::Variable(last)));
        if kind == Aggregator::Sum && !self.program.can_fault {
            value = binary(value, '%', number(1000));
        }
        (self.stored, self.known) = outer;
        Literal::Aggregate { result: self.result(), kind, value, body }
    }

    fn arithmetic(&mut self) -> Expr {
        let (left, right) = (Expr::Term(self.known_term()), Expr::Term(self.known_term()));
        if self.program.can_fault {
            return binary(left, ['+', '-', '*', '/', '/', '%'][self.random.usize(..6)], right);
        }
        match self.random.usize(..3) {
            0 => binary(left, '%', number(5)),
            1 => binary(binary(left, '/', number(2)), '+', number(1)),
            _ => binary(binary(left, '/', number(2)), '+', binary(right, '%', number(3))),
        }
    }
}

fn number(value: i128) -> Expr {
    Expr::Term(Term::Constant(value))
}

fn binary(left: Expr, operator: char, right: Expr) -> Expr {
    Expr::Binary(Box::new(left), operator, Box::new(right))
}
