//! Random literals: atoms and the ways that they are joined, tests, and aggregates.

use super::expr::{arithmetic, number};
use super::rule::Variable;
use super::*;

/// How an atom is joined to the literals before it, in one of its columns.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Link {
    Shared,
    /// The argument is a function of earlier variables.
    Computed,
    /// An equation follows, with a function on one side or on both.
    Equation,
    /// Inequalities follow.
    Interval,
}

impl RuleBuilder<'_> {
    pub fn add_atom(&mut self, relation: usize) {
        use Link::*;
        let link =
            self.pick(&[Shared, Shared, Shared, Shared, Computed, Computed, Equation, Interval]);
        self.add_linked_atom(relation, link);
    }

    /// Returns the new variable that the link constrains, if there is one.
    fn add_linked_atom(&mut self, relation: usize, link: Link) -> Option<Variable> {
        let link = if self.wants_field() { Link::Computed } else { link };
        let columns = &self.program.relations[relation].columns;
        let (earlier, known) = (self.keys(), self.scope.len());
        let is_shared = |&at: &usize| earlier.iter().any(|variable| variable.ty == columns[at]);
        let shared = self.random.choice(Vec::from_iter((0..columns.len()).filter(is_shared)));
        let any = self.random.choice(0..columns.len()).filter(|_| !earlier.is_empty());
        let linked = if link == Link::Computed && self.chance(2) { any } else { shared.or(any) };
        let (mut arguments, mut constrained) = (Vec::new(), None);
        for (column, &ty) in columns.iter().enumerate() {
            arguments.push(match link {
                _ if Some(column) != linked => {
                    self.pattern(ty, &earlier, columns.len(), relation >= self.lower)
                }
                Link::Shared if shared.is_some() => self.operand(ty, &earlier),
                Link::Shared | Link::Computed => self.computed(ty, &earlier),
                Link::Equation | Link::Interval => constrained.insert(self.stored(ty)).expr(),
            });
        }
        self.body.push(Literal::Atom(relation, arguments));
        let (variable, own) = (constrained?, self.scope[known..].to_vec());
        if link == Link::Interval && self.is_ordered(variable.ty) {
            self.add_interval(variable, &earlier, &own);
        } else {
            self.add_equation(variable, &earlier);
        }
        constrained
    }

    /// Few rules have a record at hand, so those that do often take a key from it.
    fn wants_field(&mut self) -> bool {
        self.keys().iter().any(|key| self.has_fields(key.ty)) && self.random.bool()
    }

    /// An argument that mostly binds. The more `siblings` it has, the less often it rejects a row.
    fn pattern(
        &mut self,
        ty: Type,
        earlier: &[Variable],
        siblings: usize,
        is_recursive: bool,
    ) -> Expr {
        let has_earlier = earlier.iter().any(|variable| variable.ty == ty);
        match (self.random.usize(..22 + 6 * siblings), ty) {
            (0..3, _) if has_earlier => self.operand(ty, earlier),
            (3, _) => self.constant(ty),
            (4..7, _) if is_recursive => self.constant(ty),
            (7, _) => self.operand(ty, &self.keys()),
            (8, _) if has_earlier => self.computed(ty, earlier),
            (9..13, _) => Expr::Wildcard,
            (13..24, Type::Compound(compound)) if self.has_patterns(ty) => {
                self.destructure(compound, earlier)
            }
            _ => self.stored(ty).expr(),
        }
    }

    fn destructure(&mut self, compound: usize, earlier: &[Variable]) -> Expr {
        let constructors = &self.program.compounds[compound].constructors;
        let tags = (0..constructors.len()).filter(|&tag| !constructors[tag].is_empty());
        let tag = self.pick(&Vec::from_iter(tags));
        let fields = constructors[tag].iter().map(|&ty| self.pattern(ty, earlier, 1, false));
        Expr::Construct(compound, tag, fields.collect())
    }

    fn has_patterns(&self, ty: Type) -> bool {
        matches!(ty, Type::Compound(at) if self.program.compounds[at].form != Form::List)
    }

    fn is_ordered(&self, ty: Type) -> bool {
        self.is_rql() || !matches!(ty, Type::Compound(_))
    }

    /// Ties `variable`, or a function of it, to the `earlier` ones.
    fn add_equation(&mut self, variable: Variable, earlier: &[Variable]) {
        let other = self.random.choice(earlier).expect("a linked atom is not the first");
        let ty = if self.random.bool() { other.ty } else { self.program.main_type };
        let function = self.function_of(variable.expr(), variable.ty, ty, &[variable]);
        // Soufflé cannot tell the type of a record that is compared with another.
        let (left, ty) = match function.filter(|_| self.is_ordered(ty)) {
            Some(function) => (function, ty),
            None => (variable.expr(), variable.ty),
        };
        let is_plain = matches!(left, Expr::Apply(..)) && ty == other.ty && self.random.bool();
        // In an aggregate, Soufflé would put `left` in place of an outer variable that no atom binds.
        let is_plain = is_plain && (self.is_rql() || other.is_stored);
        let right = if is_plain { other.expr() } else { self.computed(ty, earlier) };
        self.body.push(Literal::Compare(left, "=", right));
    }

    /// Makes `variable` a point in an earlier interval, or the start of an interval of the atom's
    /// `own` variables that holds an earlier point. At times the interval has only one end.
    fn add_interval(&mut self, variable: Variable, earlier: &[Variable], own: &[Variable]) {
        let (ty, holds_earlier) = (variable.ty, self.random.bool());
        let outer =
            if self.chance(6) { self.computed(ty, earlier) } else { self.operand(ty, earlier) };
        let (point, start, ends) = match holds_earlier {
            true => (outer, variable.expr(), own),
            false => (variable.expr(), outer, earlier),
        };
        let is_start = |it: &&Variable| start.mentions(&|number| number == it.number);
        let ends = Vec::from_iter(ends.iter().filter(|it| !is_start(it)).copied());
        let end = match (self.choose(&ends, |own| own == ty), self.random.usize(..6)) {
            (_, 0 | 1) => None,
            (Some(end), 2..5) => Some(end.expr()),
            _ => self.function_of(start.clone(), ty, ty, &ends),
        };
        let is_reversed = end.is_none() && self.random.bool();
        let first = if is_reversed { (point.clone(), start) } else { (start, point.clone()) };
        for (low, high) in [first].into_iter().chain(end.map(|end| (point, end))) {
            self.body.push(match self.random.usize(..4) {
                0 => Literal::Compare(low, "<", high),
                1 => Literal::Compare(low, "<=", high),
                2 => Literal::Compare(high, ">", low),
                _ => Literal::Compare(high, ">=", low),
            });
        }
    }

    /// Any literal but a positive atom.
    pub fn add_condition(&mut self) {
        let (scope, keys, can_fault) = (self.scope.clone(), self.keys(), self.program.can_fault);
        let integer = self.choose(&scope, Type::is_integer);
        let literal = match (self.random.usize(..if can_fault { 26 } else { 20 }), integer) {
            (0..4, _) => {
                let count = 1 + usize::from(self.chance(5));
                Some(Literal::Not((0..count).map(|_| self.test()).collect()))
            }
            (4..7, _) => self.comparison(),
            (7, _) if !can_fault => self
                .comparison()
                .zip(self.comparison())
                .map(|both| Literal::Either(<[_; 2]>::from(both).into())),
            (8..10, _) => self.random.choice(&scope).map(|source| {
                let ty =
                    if self.is_ordered(source.ty) { source.ty } else { self.program.main_type };
                let value = self.computed(ty, &keys);
                Literal::Match(self.result(ty).expr(), value)
            }),
            (10, _) => self.choose(&keys, Type::is_integer).map(|source| self.range(source)),
            (11, _) if self.has_near() => {
                let from = self.operand(self.program.main_type, &keys);
                Some(Literal::Near(from, self.result(self.program.main_type).expr()))
            }
            (12..14, _) => self.take_apart(&keys),
            (20..23, Some(source)) => {
                let value = self.unguarded(source);
                Some(Literal::Match(self.result(source.ty).expr(), value))
            }
            (23.., Some(source)) => {
                let (other, operator) =
                    (self.operand(source.ty, &scope), self.pick(&["<", ">=", "!="]));
                Some(Literal::Compare(other, operator, self.unguarded(source)))
            }
            _ => None,
        };
        let literal = literal.unwrap_or_else(|| self.aggregate());
        self.body.push(literal);
    }

    fn has_near(&self) -> bool {
        self.is_rql() && self.program.main_type.is_integer()
    }

    /// A variable to bind, or at times a stored one to compare with.
    fn result(&mut self, ty: Type) -> Variable {
        let checked = self.choose(&self.keys(), |own| own == ty).filter(|_| self.chance(6));
        checked.unwrap_or_else(|| self.derived(ty))
    }

    /// Matches a variable against a pattern, or ranges over its items.
    fn take_apart(&mut self, keys: &[Variable]) -> Option<Literal> {
        let whole = self.choose(keys, |ty| matches!(ty, Type::Compound(_)))?;
        Some(match whole.ty {
            Type::Compound(compound) if self.has_patterns(whole.ty) => {
                Literal::Match(self.destructure(compound, keys), whole.expr())
            }
            _ => Literal::Member(self.result(self.program.main_type).number, whole.expr()),
        })
    }

    /// Soufflé would list a range to test it, so there it only binds.
    fn range(&mut self, source: Variable) -> Literal {
        let (ty, keys) = (source.ty, self.keys());
        if self.is_rql() && self.random.bool() {
            return Literal::Range(source.number, self.operand(ty, &keys), self.operand(ty, &keys));
        }
        let start = arithmetic(ty, source.expr(), '%', number(ty, 4));
        Literal::Range(self.derived(ty).number, start, number(ty, 3))
    }

    fn comparison(&mut self) -> Option<Literal> {
        let (scope, keys) = (self.scope.clone(), self.keys());
        let left = *self.random.choice(&scope)?;
        let others = Vec::from_iter(scope.iter().copied().filter(|it| it.number != left.number));
        let right = match self.chance(3) {
            true => self.computed(left.ty, &keys),
            false => self.operand(left.ty, &others),
        };
        let operator = match self.pick(&["<", "<=", ">", ">=", "!=", "!="]) {
            _ if left.ty == Type::Text && self.chance(4) => "contains",
            operator if self.is_ordered(left.ty) => operator,
            _ => "!=",
        };
        Some(Literal::Compare(left.expr(), operator, right))
    }

    /// An atom that binds no variable.
    fn test(&mut self) -> Literal {
        let (scope, keys, main) = (self.scope.clone(), self.keys(), self.program.main_type);
        if self.has_near() && self.chance(10) {
            return Literal::Near(self.operand(main, &keys), self.operand(main, &keys));
        }
        let relation = self.lower_relation();
        let columns = &self.program.relations[relation].columns;
        let argument = |&ty: &Type| match (self.random.usize(..4 + columns.len()), ty) {
            (0, _) => self.computed(ty, &keys),
            (roll, _) if roll < 4 && self.wants_field() => self.computed(ty, &keys),
            (1..5, _) if scope.iter().any(|variable| variable.ty == ty) => self.operand(ty, &scope),
            (1..3, _) => self.computed(ty, &keys),
            // Soufflé refuses a wildcard in a record that is negated.
            (3..6, Type::Compound(compound)) if self.is_rql() && self.has_patterns(ty) => {
                let fields = &self.program.compounds[compound].constructors[0];
                let mut patterns = vec![Expr::Wildcard; fields.len()];
                let at = self.random.usize(..fields.len());
                patterns[at] = self.operand(fields[at], &keys);
                Expr::Construct(compound, 0, patterns)
            }
            _ => Expr::Wildcard,
        };
        Literal::Atom(relation, columns.iter().map(argument).collect())
    }

    fn aggregate(&mut self) -> Literal {
        use Link::*;
        let (outer, outer_scope) = (std::mem::take(&mut self.body), self.scope.clone());
        if !self.is_rql() && outer.iter().any(|it| matches!(it, Literal::Aggregate { .. })) {
            // Soufflé refuses two aggregates if each has in an atom a variable that the other only
            // reads. That takes two shared variables.
            self.scope = Vec::from_iter(self.random.choice(&outer_scope).copied());
        }
        let known = self.scope.len();
        let link =
            self.pick(&[Shared, Shared, Shared, Computed, Computed, Equation, Interval, Interval]);
        let relation = self.lower_relation();
        let ranged = self.add_linked_atom(relation, link).filter(|_| !self.chance(4));
        let extra = match self.random.usize(..12) {
            0 | 1 => {
                let relation = self.lower_relation();
                self.add_atom(relation);
                None
            }
            2 => Some(Literal::Not(vec![self.test()])),
            3 => self.comparison(),
            4 if self.has_near() => Some(Literal::Near(
                self.operand(self.program.main_type, &self.keys()),
                Expr::Wildcard,
            )),
            _ => None,
        };
        self.body.extend(extra);
        let source = ranged.or(self.random.choice(&self.scope[known..]).copied());
        let summary = source.and_then(|source| self.summary(source));
        let counter = Some(self.program.main_type).filter(|_| self.has_near());
        let (kind, ty, value) = summary.map_or(
            (Aggregator::Count, counter.unwrap_or(Type::Signed(32)), None),
            |(kind, ty, value)| (kind, ty, Some(value)),
        );
        self.scope = outer_scope;
        let body = std::mem::replace(&mut self.body, outer);
        Literal::Aggregate { result: self.result(ty).number, ty, kind, value, body }
    }

    /// An aggregator of `source`, the type of its result, and what it is applied to.
    fn summary(&mut self, source: Variable) -> Option<(Aggregator, Type, Expr)> {
        use Aggregator::*;
        let (ty, is_rql) = (source.ty, self.is_rql());
        let small = || arithmetic(ty, source.expr(), '%', number(ty, 9));
        let kind = self.pick(&[Count, Count, Min, Min, Max, Max, Sum, Sum, Mean, Collect]);
        let (ty, value) = match kind {
            Min | Max if ty.is_number() && self.chance(5) => (ty, self.computed(ty, &[source])),
            Min | Max if is_rql || ty.is_number() => (ty, source.expr()),
            Sum if ty.is_integer() && is_rql && !self.program.can_fault => (ty, small()),
            Sum if ty.is_number() => (ty, source.expr()),
            Mean if ty.is_integer() && is_rql => (Type::Float(self.pick(&[32, 64])), source.expr()),
            Mean if ty.is_integer() => {
                (Type::Float(32), Expr::Apply(Function::Convert, Type::Float(32), vec![small()]))
            }
            Mean if ty.is_number() => (ty, source.expr()),
            Collect if is_rql && ty == self.program.main_type => (Type::Compound(0), source.expr()),
            _ => return None,
        };
        Some((kind, ty, value))
    }
}
