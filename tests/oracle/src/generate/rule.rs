//! Random rules: their heads, and the shapes of recursion.

use super::*;

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub number: usize,
    pub ty: Type,
    /// Whether its values are in some relation, as opposed to computed.
    pub is_stored: bool,
}

impl Variable {
    pub fn expr(self) -> Expr {
        Expr::Variable(self.number)
    }
}

pub(super) struct RuleBuilder<'b> {
    pub program: &'b Program,
    pub random: &'b mut Rng,
    /// The relations below this number are complete.
    pub lower: usize,
    variables: usize,
    /// The variables that later literals may use.
    pub scope: Vec<Variable>,
    /// The conjunction that is being built: the rule's, or an aggregate's.
    pub body: Vec<Literal>,
}

impl<'b> RuleBuilder<'b> {
    pub fn new(program: &'b Program, random: &'b mut Rng, lower: usize) -> Self {
        Self { program, random, lower, variables: 0, scope: Vec::new(), body: Vec::new() }
    }

    /// A rule without recursion, and the columns of its head.
    pub fn first_rule(mut self) -> (Vec<Type>, Rule) {
        self.add_literals(true);
        let mut choices = self.scope.clone();
        self.random.shuffle(&mut choices);
        // What is computed tells of a mistake only if it reaches the head.
        choices.sort_by_key(|variable| variable.is_stored);
        choices.truncate(self.pick(&[0, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3, 3, 4, 5, MOST_COLUMNS, 9]));
        choices.truncate(MOST_COLUMNS);
        self.random.shuffle(&mut choices);
        let columns = Vec::from_iter(choices.iter().map(|variable| variable.ty));
        let head = columns.iter().map(|&ty| self.head_term(ty, &mut choices, false)).collect();
        (columns, self.finish(head))
    }

    /// Another rule of the relation `head`.
    pub fn further_rule(mut self, head: usize, is_recursive: bool) -> Rule {
        let Relation { columns, merge, .. } = &self.program.relations[head];
        let mut terms = vec![None; columns.len()];
        let can_step =
            |&at: &usize| columns[at] == self.program.main_type && merge.rank(at).is_none();
        let step = self.random.choice(Vec::from_iter((0..columns.len()).filter(can_step)));
        match step.filter(|_| self.random.bool()) {
            _ if !is_recursive => self.add_literals(true),
            Some(column) => terms = self.add_step(head, column),
            None if *merge == Merge::Union || (self.is_rql() && self.chance(3)) => {
                self.add_recursive_atoms()
            }
            None => terms = self.add_monotone_recursion(head),
        }
        let mut choices = self.scope.clone();
        // Recursion over computed values might not end.
        choices.retain(|variable| variable.is_stored || !is_recursive);
        self.random.shuffle(&mut choices);
        let term = |(term, &ty): (Option<Expr>, &Type)| {
            term.unwrap_or_else(|| self.head_term(ty, &mut choices, is_recursive))
        };
        let head = terms.into_iter().zip(columns).map(term).collect();
        self.finish(head)
    }

    fn finish(self, head: Vec<Expr>) -> Rule {
        Rule { head, body: self.body, variables: self.variables }
    }

    /// Atoms of complete relations, and conditions between and after them.
    fn add_literals(&mut self, needs_atom: bool) {
        let atoms = self.pick(&[1, 1, 2, 2, 2, 3]) - usize::from(!needs_atom);
        for position in 0..atoms {
            if position > 0 && !self.program.can_fault && self.chance(5) {
                self.add_condition();
            }
            let relation = self.lower_relation();
            self.add_atom(relation);
        }
        for _ in 0..self.pick(&[0, 0, 1, 1, 1, 2]) + usize::from(self.program.can_fault) {
            self.add_condition();
        }
    }

    /// A body that reads the group's own relations, first or after another atom, once or twice.
    fn add_recursive_atoms(&mut self) {
        let starts_outside = self.random.bool();
        if starts_outside {
            let relation = self.lower_relation();
            self.add_atom(relation);
        }
        for _ in 0..self.pick(&[1, 1, 1, 2]) {
            let relation = self.random.usize(self.lower..self.program.relations.len());
            self.add_atom(relation);
        }
        let needs_atom = !starts_outside && self.random.bool();
        self.add_literals(needs_atom);
    }

    /// A body whose use of the ranked columns only passes them on. Which rows stay is then the same
    /// in whatever order they are derived. Returns the head's terms in those columns.
    fn add_monotone_recursion(&mut self, head: usize) -> Vec<Option<Expr>> {
        let Relation { columns, merge, .. } = &self.program.relations[head];
        let (mut arguments, mut terms) = (Vec::new(), Vec::new());
        for (column, &ty) in columns.iter().enumerate() {
            let better = merge.rank(column);
            let variable = if better.is_some() { self.hidden(ty) } else { self.stored(ty) };
            arguments.push(variable.expr());
            terms.push(better.map(|better| (variable, better)));
        }
        self.body.push(Literal::Atom(head, arguments));
        self.add_literals(true);
        terms.into_iter().map(|term| term.map(|(best, better)| self.worsen(best, better))).collect()
    }

    /// A step of a transitive closure in `column`, which passes the other columns on or has a
    /// constant there. Several rewrites look for this shape, and chance alone seldom gives it.
    fn add_step(&mut self, head: usize, column: usize) -> Vec<Option<Expr>> {
        let Relation { columns, merge, .. } = &self.program.relations[head];
        let (main, is_tested) = (self.program.main_type, self.chance(3));
        let (from, to) = (self.stored(main), self.hidden(main));
        let (mut arguments, mut terms, mut ranked) = (Vec::new(), Vec::new(), Vec::new());
        for (at, &ty) in columns.iter().enumerate() {
            let argument = match merge.rank(at) {
                Some(better) => {
                    let best = self.hidden(ty);
                    ranked.push((at, best, better));
                    best.expr()
                }
                None if at == column => from.expr(),
                None if self.chance(5) => self.constant(ty),
                None if is_tested => self.stored(ty).expr(),
                None => self.hidden(ty).expr(),
            };
            let changes = matches!(argument, Expr::Constant(..)) && self.random.bool();
            terms.push(Some(if changes { self.constant(ty) } else { argument.clone() }));
            arguments.push(argument);
        }
        let mut edge = vec![from.expr(), to.expr()];
        let side = self.random.usize(..6);
        match side {
            0 => edge[0] = self.computed(main, &[from]),
            1 => arguments[column] = self.computed(main, &[from]),
            _ => {}
        }
        let edge = Literal::Atom(self.random.usize(..GRAPHS), edge);
        let mut atoms = [Literal::Atom(head, arguments), edge];
        if side == 1 {
            atoms.reverse();
        }
        // The key's guards go between the atom that binds `from` and the one that is looked up.
        let [first, second] = atoms;
        self.body.insert(0, first);
        self.body.push(second);
        self.scope.push(to);
        terms[column] = Some(to.expr());
        if is_tested || self.chance(4) {
            self.add_condition();
        }
        for (at, best, better) in ranked {
            terms[at] = Some(self.worsen(best, better));
        }
        terms
    }

    /// `best`, or one step worse, as a distance is after an edge.
    fn worsen(&mut self, best: Variable, better: Ordering) -> Expr {
        if !best.ty.is_number() || self.chance(4) {
            return best.expr();
        }
        let (guard, limit, operator) = if better.is_lt() { ("<", 40, '+') } else { (">", 0, '-') };
        self.body.push(Literal::Compare(best.expr(), guard, expr::number(best.ty, limit)));
        expr::arithmetic(best.ty, best.expr(), operator, expr::number(best.ty, 1))
    }

    fn head_term(&mut self, ty: Type, choices: &mut Vec<Variable>, is_recursive: bool) -> Expr {
        let from = self.scope.clone();
        match (choices.iter().position(|variable| variable.ty == ty), self.random.usize(..20)) {
            (_, 0) => self.constant(ty),
            (Some(repeated), 1) => choices[repeated].expr(),
            (Some(at), 4..) => choices.remove(at).expr(),
            _ if !is_recursive => self.computed(ty, &from),
            _ if ty.is_integer() => {
                expr::arithmetic(ty, self.computed(ty, &from), '%', expr::number(ty, 7))
            }
            _ => self.operand(ty, choices),
        }
    }

    pub fn is_rql(&self) -> bool {
        self.program.dialect == Dialect::Rql
    }

    pub fn chance(&mut self, one_in: usize) -> bool {
        self.random.usize(..one_in) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        pick(self.random, choices)
    }

    /// A complete relation. Derived ones and the input with most types are favoured.
    pub fn lower_relation(&mut self) -> usize {
        if self.chance(8) {
            return INPUTS - 1;
        }
        let is_derived = self.chance(3);
        self.random.usize(if is_derived && self.lower > INPUTS { INPUTS } else { 0 }..self.lower)
    }

    /// A new variable that no later literal picks.
    pub fn hidden(&mut self, ty: Type) -> Variable {
        self.variables += 1;
        Variable { number: self.variables - 1, ty, is_stored: true }
    }

    /// A new variable for an atom to bind.
    pub fn stored(&mut self, ty: Type) -> Variable {
        let variable = self.hidden(ty);
        self.scope.push(variable);
        variable
    }

    /// A new variable for a computation to bind.
    pub fn derived(&mut self, ty: Type) -> Variable {
        let variable = Variable { is_stored: false, ..self.hidden(ty) };
        self.scope.push(variable);
        variable
    }

    /// The variables that atoms and equations may join on. One whose computation may fault is not
    /// among them: whether the run stops would depend on which side binds it.
    pub fn keys(&self) -> Vec<Variable> {
        let is_safe = |variable: &Variable| variable.is_stored || !self.program.can_fault;
        self.scope.iter().copied().filter(is_safe).collect()
    }

    /// One of `from` whose type is `wanted`.
    pub fn choose(&mut self, from: &[Variable], wanted: impl Fn(Type) -> bool) -> Option<Variable> {
        self.random.choice(Vec::from_iter(from.iter().filter(|it| wanted(it.ty)))).copied()
    }
}
