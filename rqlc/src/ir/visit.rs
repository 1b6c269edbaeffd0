//! Traversals of expressions and rules.

use super::*;
use crate::graph::UnionFind;

/// Defines a traversal of direct children twice: over shared and over mutable references.
macro_rules! children {
    ($expr:ident, $literal:ident, $subquery:ident, $cases:ident $(, $mut:tt)?) => {
        impl Expr {
            /// The expressions directly inside this one.
            pub fn $expr(&$($mut)? self) -> Vec<&$($mut)? Expr> {
                match &$($mut)? self.kind {
                    ExprKind::Constant(_)
                    | ExprKind::Variable(_)
                    | ExprKind::Break
                    | ExprKind::Continue => Vec::new(),
                    ExprKind::Construct(_, operands)
                    | ExprKind::Operate(_, operands)
                    | ExprKind::Block(operands)
                    | ExprKind::Call(_, operands) => operands.into_iter().collect(),
                    ExprKind::Field(inner, _)
                    | ExprKind::Lambda(_, inner)
                    | ExprKind::Return(inner) => vec![inner],
                    ExprKind::Apply(first, second)
                    | ExprKind::Let(_, first, second)
                    | ExprKind::Assign(first, second)
                    | ExprKind::For(_, first, second) => vec![first, second],
                    ExprKind::If { condition, then, otherwise } => vec![condition, then, otherwise],
                    ExprKind::Match(value, arms) => {
                        let bodies = arms.into_iter().map(|arm| &$($mut)? arm.body);
                        [&$($mut)? **value].into_iter().chain(bodies).collect()
                    }
                    ExprKind::Fold(fold) => vec![&$($mut)? fold.initial, &$($mut)? fold.next],
                }
            }
        }

        impl Literal {
            /// The literal's own expressions, without those in the bodies of its subqueries.
            pub fn $literal(&$($mut)? self) -> Vec<&$($mut)? Expr> {
                match &$($mut)? self.kind {
                    LiteralKind::Atom(Atom { arguments, .. }) => arguments.into_iter().collect(),
                    LiteralKind::Not(_) | LiteralKind::Any(_) => Vec::new(),
                    LiteralKind::Equal(left, right) => vec![left, right],
                    LiteralKind::Condition(condition) => vec![condition],
                    LiteralKind::Member(element, generator) => match generator {
                        Generator::Range { start, end, .. } => vec![element, start, end],
                        Generator::List(list) => vec![element, list],
                        Generator::Steps(arguments) | Generator::Foreign(_, arguments) => {
                            [element].into_iter().chain(arguments).collect()
                        }
                    },
                    LiteralKind::Aggregate(result, Aggregate { value, .. }) => {
                        [result].into_iter().chain(value).collect()
                    }
                    LiteralKind::Resolve(result, resolution) => {
                        [result].into_iter().chain(resolution.$literal()).collect()
                    }
                }
            }

            pub fn $subquery(&$($mut)? self) -> Vec<&$($mut)? Subquery> {
                match &$($mut)? self.kind {
                    LiteralKind::Not(over) | LiteralKind::Aggregate(_, Aggregate { over, .. }) => {
                        vec![over]
                    }
                    LiteralKind::Any(alternatives) => alternatives.into_iter().collect(),
                    LiteralKind::Resolve(_, resolution) => {
                        resolution.$cases().map(|case| &$($mut)? case.over).collect()
                    }
                    _ => Vec::new(),
                }
            }
        }
    };
}

children!(children, expressions, subqueries, cases);
children!(children_mut, expressions_mut, subqueries_mut, cases_mut, mut);

impl Expr {
    pub fn variable(id: VarId, variables: &Variables) -> Self {
        let Variable { ty, span, .. } = &variables[id];
        Self { kind: ExprKind::Variable(id), ty: ty.clone(), span: *span }
    }

    /// A new unnamed variable, with the type and place of `like`.
    pub fn fresh(like: &Expr, variables: &mut Variables) -> Self {
        let id = variables.push(Variable { name: None, ty: like.ty.clone(), span: like.span });
        Self::variable(id, variables)
    }

    pub fn tuple(elements: Vec<Expr>, span: Span) -> Self {
        let ty = Type::Tuple(elements.iter().map(|element| element.ty.clone()).collect());
        Self { kind: ExprKind::Construct(0, elements), ty, span }
    }

    pub fn compare(left: Expr, comparison: Comparison, right: Expr, span: Span) -> Self {
        let kind = ExprKind::Operate(Operator::Compare(comparison), vec![left, right]);
        Self { kind, ty: Type::Bool, span }
    }

    pub fn as_variable(&self) -> Option<VarId> {
        match self.kind {
            ExprKind::Variable(id) => Some(id),
            _ => None,
        }
    }

    /// Visits this expression and every one inside it, outermost first.
    pub fn walk<'e>(&'e self, visit: &mut impl FnMut(&'e Expr)) {
        visit(self);
        self.children().into_iter().for_each(|child| child.walk(visit));
    }

    /// Replaces every variable, binders included.
    pub fn rename(&mut self, rename: &impl Fn(VarId) -> VarId) {
        match &mut self.kind {
            ExprKind::Variable(id)
            | ExprKind::Lambda(id, _)
            | ExprKind::Let(id, ..)
            | ExprKind::For(id, ..) => *id = rename(*id),
            ExprKind::Match(_, arms) => arms.iter_mut().for_each(|arm| arm.pattern.rename(rename)),
            ExprKind::Fold(fold) => {
                fold.state = rename(fold.state);
                fold.row.iter_mut().for_each(|pattern| pattern.rename(rename));
            }
            _ => {}
        }
        self.children_mut().into_iter().for_each(|child| child.rename(rename));
    }

    /// Its elements, if it spells a whole list out.
    pub fn list_literal(&self) -> Option<Vec<&Expr>> {
        let (mut elements, mut rest) = (Vec::new(), self);
        loop {
            let (ExprKind::Construct(_, fields), Type::List(_)) = (&rest.kind, &rest.ty) else {
                return None;
            };
            let [head, tail] = &fields[..] else { return Some(elements) };
            elements.push(head);
            rest = tail;
        }
    }

    /// Whether it is a constant whose word needs no code.
    pub fn is_datum(&self) -> bool {
        matches!(self.kind, ExprKind::Constant(_))
            && !matches!(self.ty, Type::BigInt(_) | Type::Int128 { .. })
    }

    /// Whether it is a datum, or is built from such by constructors alone.
    pub fn is_ground(&self) -> bool {
        match &self.kind {
            ExprKind::Construct(_, fields) => fields.iter().all(Self::is_ground),
            _ => self.is_datum(),
        }
    }

    /// Whether its word is at hand without interning or computing anything, given which variables
    /// are held as words.
    pub fn has_word(&self, program: &Program, is_word: &dyn Fn(VarId) -> bool) -> bool {
        match &self.kind {
            ExprKind::Construct(_, fields) => {
                fields.is_empty() && !program.holds_function(&self.ty)
            }
            ExprKind::Variable(id) => is_word(*id),
            ExprKind::Field(record, _) => record.has_word(program, is_word),
            _ => self.is_datum(),
        }
    }

    /// The strings that a chain of concatenations joins, so that it can be allocated once.
    pub fn concatenated(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::Operate(Operator::Concat, parts) => {
                parts.iter().flat_map(Expr::concatenated).collect()
            }
            _ => vec![self],
        }
    }

    pub fn is_serial(&self) -> bool {
        matches!(self.kind, ExprKind::Operate(Operator::Serial, _))
    }

    /// Whether its value shows the order in which matches are found or values are interned.
    pub fn shows_order(&self) -> bool {
        match &self.kind {
            ExprKind::Operate(Operator::Reinterpret, operands) => {
                !matches!(operands[0].ty, Type::Int(_) | Type::Float(_))
            }
            _ => self.is_serial(),
        }
    }

    /// Visits the operands of each [`Operator::Serial`] in the expression.
    pub fn for_each_serial(&mut self, visit: &mut impl FnMut(&mut Vec<Expr>)) {
        match &mut self.kind {
            ExprKind::Operate(Operator::Serial, operands) => visit(operands),
            _ => self.children_mut().into_iter().for_each(|child| child.for_each_serial(visit)),
        }
    }

    /// Whether the expression has one value, wherever and whenever it is computed.
    pub fn is_constant(&self, program: &Program) -> bool {
        let mut counts = false;
        self.walk(&mut |expr| counts |= expr.is_serial());
        !counts && self.free_variables().is_empty() && self.is_total(program)
    }

    /// Whether the expression can safely be evaluated for a match that its rule rejects.
    pub fn is_total(&self, program: &Program) -> bool {
        !self.can_fault(program) && !self.needs_guard(program)
    }

    /// The variables that matching a value against the expression binds.
    pub fn pattern_variables(&self) -> VarSet {
        match &self.kind {
            ExprKind::Variable(id) => VarSet::from([*id]),
            ExprKind::Construct(_, fields) => {
                fields.iter().flat_map(Expr::pattern_variables).collect()
            }
            _ => VarSet::new(),
        }
    }

    /// The variables that the expression reads and does not bind.
    pub fn free_variables(&self) -> VarSet {
        let (mut read, mut bound) = (VarSet::new(), VarSet::new());
        self.walk(&mut |expr| match &expr.kind {
            ExprKind::Variable(id) => read.extend([*id]),
            ExprKind::Lambda(id, _) | ExprKind::Let(id, ..) | ExprKind::For(id, ..) => {
                bound.extend([*id]);
            }
            ExprKind::Match(_, arms) => arms.iter().for_each(|arm| arm.pattern.bind(&mut bound)),
            ExprKind::Fold(fold) => {
                bound.insert(fold.state);
                fold.row.iter().for_each(|pattern| pattern.bind(&mut bound));
            }
            _ => {}
        });
        &read - &bound
    }
}

impl Pattern {
    fn rename(&mut self, rename: &impl Fn(VarId) -> VarId) {
        match self {
            Pattern::Wildcard | Pattern::Constant(_) => {}
            Pattern::Bind(id) => *id = rename(*id),
            Pattern::Construct(_, fields) => {
                fields.iter_mut().for_each(|field| field.rename(rename))
            }
        }
    }

    /// Adds the pattern's variables to `bound`.
    pub fn bind(&self, bound: &mut VarSet) {
        match self {
            Pattern::Wildcard | Pattern::Constant(_) => {}
            Pattern::Bind(id) => bound.extend([*id]),
            Pattern::Construct(_, fields) => fields.iter().for_each(|field| field.bind(bound)),
        }
    }
}

impl Literal {
    /// Visits this literal and every one in its subqueries, outermost first.
    pub fn walk<'l>(&'l self, visit: &mut impl FnMut(&'l Literal)) {
        visit(self);
        for inner in self.subqueries().into_iter().flat_map(|subquery| &subquery.body) {
            inner.walk(visit);
        }
    }

    /// The number of conditions: itself, and those within it.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.walk(&mut |_| size += 1);
        size
    }

    /// As [`Self::walk`], but innermost first, so that a replacement is not visited in turn.
    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Literal)) {
        for inner in self.subqueries_mut().into_iter().flat_map(|subquery| &mut subquery.body) {
            inner.walk_mut(visit);
        }
        visit(self);
    }

    /// Replaces every variable, binders and locals included.
    pub fn rename(&mut self, rename: &impl Fn(VarId) -> VarId) {
        self.walk_mut(&mut |literal| {
            literal.expressions_mut().into_iter().for_each(|expr| expr.rename(rename));
            for local in literal.subqueries_mut().into_iter().flat_map(|inner| &mut inner.locals) {
                *local = rename(*local);
            }
            if let LiteralKind::Resolve(_, resolution) = &mut literal.kind {
                let parameters =
                    resolution.routines_mut().flat_map(|routine| &mut routine.parameters);
                parameters.for_each(|id| *id = rename(*id));
            }
        });
    }

    pub fn as_atom(&self) -> Option<&Atom> {
        match &self.kind {
            LiteralKind::Atom(atom) => Some(atom),
            _ => None,
        }
    }

    /// The variables that the literal shares with the body around it.
    pub fn free_variables(&self) -> VarSet {
        if let LiteralKind::Resolve(result, resolution) = &self.kind {
            return &result.free_variables() | &resolution.inputs();
        }
        let mut free: VarSet =
            self.expressions().into_iter().flat_map(Expr::free_variables).collect();
        for subquery in self.subqueries() {
            free.extend(subquery.body.iter().flat_map(Literal::free_variables));
            free.retain(|id| !subquery.locals.contains(id));
        }
        free
    }
}

impl Rule {
    /// Visits every expression of the rule, the head's last.
    pub fn walk_expressions<'r>(&'r self, visit: &mut impl FnMut(&'r Expr)) {
        for literal in &self.body {
            literal.walk(&mut |inner| inner.expressions().iter().for_each(|expr| expr.walk(visit)));
        }
        self.head.arguments.iter().for_each(|argument| argument.walk(visit));
    }

    /// How often each variable occurs in an expression.
    pub fn count_uses(&self) -> IndexVec<VarId, usize> {
        let mut uses = index_vec::index_vec![0; self.variables.len()];
        self.walk_expressions(&mut |expr| {
            expr.as_variable().into_iter().for_each(|id| uses[id] += 1)
        });
        uses
    }

    /// The variables, by index, in the groups that its literals and its head's arguments link.
    /// Those that are `given` link nothing.
    pub fn link_variables(&self, given: &VarSet) -> UnionFind {
        let mut groups = UnionFind::new(self.variables.len());
        let in_head = self.head.arguments.iter().map(Expr::free_variables);
        for free in self.body.iter().map(Literal::free_variables).chain(in_head) {
            let linked = &free - given;
            for (a, b) in linked.iter().zip(linked.iter().skip(1)) {
                groups.union(a.index(), b.index());
            }
        }
        groups
    }

    /// The first expression of the rule that is `wanted`.
    pub fn find(&self, wanted: impl Fn(&Expr) -> bool) -> Option<&Expr> {
        let mut found = None;
        self.walk_expressions(&mut |expr| found = found.or(wanted(expr).then_some(expr)));
        found
    }
}

impl From<Atom> for Literal {
    fn from(atom: Atom) -> Self {
        Self { span: atom.span, kind: LiteralKind::Atom(atom) }
    }
}

impl Program {
    /// The positions of each relation's rules.
    pub fn rules_by_head(&self) -> IndexVec<RelationId, Vec<usize>> {
        let mut rules = index_vec::index_vec![Vec::new(); self.relations.len()];
        for (position, rule) in self.rules.iter().enumerate() {
            rules[rule.head.relation].push(position);
        }
        rules
    }

    /// Each relation that something other than a rule reads, with the place that asks for it.
    pub fn observed_relations(&self) -> Vec<(RelationId, Span)> {
        let outputs = self.relations.iter_enumerated().filter(|(_, r)| r.output == Output::Yes);
        let asked =
            self.queries.iter().flat_map(|query| query.index.into_iter().chain([query.answers]));
        #[cfg(feature = "cli")]
        let asked = asked.chain(self.proofs.iter().flat_map(proof::Proofs::answers));
        let relations = outputs.map(|(id, _)| id).chain(asked);
        let mut observed: Vec<_> = relations.map(|id| (id, self.relations[id].span)).collect();
        for function in &self.functions {
            if let FunctionBody::Expr(body) = &function.body {
                body.walk(&mut |expr| {
                    if let ExprKind::Fold(fold) = &expr.kind {
                        observed.push((fold.relation, expr.span));
                    }
                });
            }
        }
        observed
    }
}

impl Aggregate {
    /// The variables that it shares with the body around it.
    pub fn group(&self) -> VarSet {
        self.over.shared_variables(&self.value)
    }
}

impl Subquery {
    /// The variables from outside that its body reads, or the `results` of its matches do.
    pub(super) fn shared_variables<'e>(
        &self,
        results: impl IntoIterator<Item = &'e Expr>,
    ) -> VarSet {
        let inside = self.body.iter().flat_map(Literal::free_variables);
        let all = inside.chain(results.into_iter().flat_map(Expr::free_variables));
        all.filter(|id| !self.locals.contains(id)).collect()
    }
}

impl Generator {
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Generator::Range { start, end, .. } => vec![start, end],
            Generator::List(list) => vec![list],
            Generator::Steps(operands) | Generator::Foreign(_, operands) => {
                operands.iter().collect()
            }
        }
    }

    pub fn free_variables(&self) -> VarSet {
        self.operands().into_iter().flat_map(Expr::free_variables).collect()
    }
}
