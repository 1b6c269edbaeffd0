//! Random expressions. Those that could fault add guards to the conjunction that they stand in.

use super::rule::Variable;
use super::*;

/// Within these bounds, the sum of two integers fits every type.
const SAFE_BOUND: i128 = 62;

pub(super) fn number(ty: Type, value: i128) -> Expr {
    Expr::Constant(ty, ty.scalar(value))
}

pub(super) fn arithmetic(ty: Type, left: Expr, operator: char, right: Expr) -> Expr {
    Expr::Apply(Function::Arithmetic(operator), ty, vec![left, right])
}

impl RuleBuilder<'_> {
    pub fn constant(&mut self, ty: Type) -> Expr {
        let spread = if self.chance(8) { Spread::Extreme } else { Spread::Few };
        Expr::Constant(ty, facts::value(self.program, spread, self.random, ty))
    }

    /// One of the variables `from`, or a constant if none has the type.
    pub fn operand(&mut self, ty: Type, from: &[Variable]) -> Expr {
        self.choose(from, |own| own == ty).map_or_else(|| self.constant(ty), Variable::expr)
    }

    /// A function of some of the variables `from`, if there is one of that type. It cannot fault.
    pub fn computed(&mut self, ty: Type, from: &[Variable]) -> Expr {
        let mut sources = from.to_vec();
        self.random.shuffle(&mut sources);
        if self.chance(2) {
            sources.sort_by_key(|source| source.ty != ty && source.ty.is_number());
        }
        if !self.chance(4) {
            sources.sort_by_key(|source| !self.has_fields(source.ty));
        }
        let found = sources.iter().find_map(|it| self.function_of(it.expr(), it.ty, ty, from));
        found.unwrap_or_else(|| self.operand(ty, from))
    }

    /// An expression of type `ty` that holds `source`, whose type is `own`.
    pub fn function_of(
        &mut self,
        source: Expr,
        own: Type,
        ty: Type,
        from: &[Variable],
    ) -> Option<Expr> {
        let apply = |function, argument| Expr::Apply(function, ty, vec![argument]);
        Some(match (own, ty) {
            _ if own == ty && ty.is_integer() => self.integer_function(source, ty, from),
            (Type::Float(_), _) if own == ty => self.float_function(source, ty, from),
            (Type::Text, Type::Text) => self.text_function(source, from),
            (_, Type::Text) if own.is_integer() => apply(Function::Show, source),
            _ if own.is_integer() && ty.is_number() => {
                let mut small = arithmetic(own, source, '%', number(own, 50));
                if matches!((own, ty), (Type::Signed(_), Type::Unsigned(_))) {
                    small = Expr::Apply(Function::Greatest, own, vec![small, number(own, 0)]);
                }
                apply(Function::Convert, small)
            }
            (Type::Text | Type::Compound(0), _)
                if ty.is_integer() && (own == Type::Text || self.is_rql()) =>
            {
                let natural = Type::Signed(if self.is_rql() { 64 } else { 32 });
                let length = Expr::Apply(Function::Length, natural, vec![source]);
                if ty == natural { length } else { apply(Function::Convert, length) }
            }
            _ => {
                return self
                    .field(&source, own, ty, from)
                    .or_else(|| self.wrap(source, own, ty, from));
            }
        })
    }

    /// Whether it is a tuple or a record whose fields can be read without a pattern.
    pub fn has_fields(&self, ty: Type) -> bool {
        let Type::Compound(compound) = ty else { return false };
        matches!(self.program.compounds[compound].form, Form::Tuple | Form::Record)
    }

    fn field(&mut self, source: &Expr, own: Type, ty: Type, from: &[Variable]) -> Option<Expr> {
        let (Type::Compound(compound), true) = (own, self.has_fields(own)) else { return None };
        let at = self.position(&self.program.compounds[compound].constructors[0], ty)?;
        let field = Expr::Apply(Function::Field(compound, at), ty, vec![source.clone()]);
        let further = self.chance(4).then(|| self.function_of(field.clone(), ty, ty, from));
        Some(further.flatten().unwrap_or(field))
    }

    /// A value of the compound type `ty` with `source` as a field.
    fn wrap(&mut self, source: Expr, own: Type, ty: Type, from: &[Variable]) -> Option<Expr> {
        let Type::Compound(compound) = ty else { return None };
        let Compound { form, constructors } = &self.program.compounds[compound];
        let tags = (0..constructors.len()).filter(|&tag| constructors[tag].contains(&own));
        let tag = self.random.choice(Vec::from_iter(tags)).filter(|_| *form != Form::List)?;
        let mut fields = Vec::from_iter(constructors[tag].iter().map(|&ty| self.operand(ty, from)));
        fields[self.position(&constructors[tag], own)?] = source;
        Some(Expr::Construct(compound, tag, fields))
    }

    /// A random place of `wanted` among `types`.
    pub fn position(&mut self, types: &[Type], wanted: Type) -> Option<usize> {
        self.random.choice(Vec::from_iter((0..types.len()).filter(|&at| types[at] == wanted)))
    }

    fn integer_function(&mut self, source: Expr, ty: Type, from: &[Variable]) -> Expr {
        let (other, small) = (self.operand(ty, from), number(ty, self.random.i128(1..4)));
        let binary = |left, operator, right| arithmetic(ty, left, operator, right);
        match self.random.usize(..13) {
            0 => binary(source, '%', number(ty, 5)),
            1 => binary(binary(source, '/', number(ty, 2)), '+', small),
            2 => binary(binary(source, '/', number(ty, 2)), '+', binary(other, '%', number(ty, 3))),
            3 => Expr::Apply(
                self.pick(&[Function::Least, Function::Greatest]),
                ty,
                vec![source, other],
            ),
            4 if self.is_rql() => {
                self.body.push(Literal::Compare(source.clone(), ">", number(ty, 0)));
                binary(other, self.pick(&['/', '%']), source)
            }
            4 | 5 => binary(self.bounded(source, ty), '*', number(ty, 2)),
            6 | 7 => binary(self.bounded(source, ty), '+', self.bounded(other, ty)),
            8 | 9 => {
                self.guard(&source, ">=", small.clone());
                binary(source, '-', small)
            }
            _ => {
                self.guard(&source, "<", number(ty, 120));
                binary(source, '+', small)
            }
        }
    }

    /// Soufflé's integers wrap, and need none.
    fn guard(&mut self, guarded: &Expr, operator: &'static str, bound: Expr) {
        if self.is_rql() {
            self.body.push(Literal::Compare(guarded.clone(), operator, bound));
        }
    }

    fn bounded(&mut self, expr: Expr, ty: Type) -> Expr {
        self.guard(&expr, "<=", number(ty, SAFE_BOUND));
        if matches!(ty, Type::Signed(_)) {
            self.guard(&expr, ">=", number(ty, -SAFE_BOUND));
        }
        expr
    }

    fn float_function(&mut self, source: Expr, ty: Type, from: &[Variable]) -> Expr {
        let (operator, other) = match self.random.usize(..6) {
            0 => (self.pick(&['*', '/']), number(ty, 4)),
            // It can give -0.0, which Soufflé's relations tell from 0.0.
            1 if self.is_rql() => ('*', self.operand(ty, from)),
            1 | 2 => (self.pick(&['+', '-']), self.operand(ty, from)),
            _ => (self.pick(&['+', '-']), number(ty, self.random.i128(1..4))),
        };
        arithmetic(ty, source, operator, other)
    }

    fn text_function(&mut self, source: Expr, from: &[Variable]) -> Expr {
        let letter = number(Type::Text, self.random.i128(0..2));
        let (function, arguments) = match self.random.usize(..6) {
            0 => (Function::Concatenate, vec![source, self.operand(Type::Text, from)]),
            1 => (Function::Concatenate, vec![source, letter]),
            2 => (Function::Concatenate, vec![letter, source]),
            _ => {
                (Function::Substring(self.random.usize(..2), self.random.usize(1..4)), vec![source])
            }
        };
        Expr::Apply(function, Type::Text, arguments)
    }

    /// Arithmetic on `source` that may overflow or divide by zero.
    pub fn unguarded(&mut self, source: Variable) -> Expr {
        let other = self.operand(source.ty, &self.scope.clone());
        arithmetic(source.ty, source.expr(), self.pick(&['+', '-', '*', '/', '/', '%']), other)
    }
}
