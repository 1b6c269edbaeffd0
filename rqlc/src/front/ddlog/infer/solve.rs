//! The constraints that must wait until a type is known, and the defaults if it never is.

use num_bigint::{BigInt, Sign};

use super::{Checker, Inferred};
use crate::diagnostic::Diagnostic;
use crate::front::ddlog::schema::FunctionId;
use crate::front::ddlog::typed::SiteId;
use crate::front::ddlog::types::{Head, Ty};
use crate::front::names::Name;
use crate::ir::{FloatType, IntType};
use crate::source::Span;

pub(super) struct Constraint {
    subject: Ty,
    need: Need,
    span: Span,
}

/// What is asked of the subject of a constraint.
pub(super) enum Need {
    Numeric(Numeric),
    /// It is a bit vector that has this bit.
    Bit(u32),
    Cast(Ty),
    Field(Name, Ty),
    /// It is a collection of these.
    Element(Ty),
    /// It is a `Ref` or an `Intern` of this.
    Referent(Ty),
    /// It holds `value`, or else a failure that a function with this `result` can return.
    Try {
        value: Ty,
        result: Ty,
    },
    /// It is the left operand of `++`.
    Concat {
        right: Ty,
        site: SiteId,
        result: Ty,
    },
    /// It can be converted to a string.
    Text(SiteId),
    /// It is the type of one of these functions.
    Overload(SiteId, Vec<FunctionId>),
}

pub(super) enum Numeric {
    Any,
    Integer,
    Float,
    Literal(BigInt),
}

impl Checker<'_> {
    pub(super) fn require(&mut self, subject: &Ty, need: Need, span: Span) {
        self.constraints.push(Constraint { subject: subject.clone(), need, span });
    }

    /// A new unknown with a constraint.
    pub(super) fn such_that(&mut self, need: Need, span: Span) -> Ty {
        let subject = self.fresh();
        self.require(&subject, need, span);
        subject
    }

    /// Settles on a function for `site`, and returns its type there.
    pub(super) fn choose(&mut self, site: SiteId, function: FunctionId) -> Ty {
        let (ty, arguments) = self.instantiate(function);
        self.program.choices[site] = Some((function, arguments));
        ty
    }

    fn instantiate(&mut self, function: FunctionId) -> (Ty, Vec<Ty>) {
        let function = &self.schema.functions[function];
        let arguments: Vec<_> = function.variables.iter().map(|_| self.fresh()).collect();
        (function.ty.substitute(&function.variables, &arguments), arguments)
    }

    pub(super) fn solve(&mut self) -> Inferred<()> {
        while !self.constraints.is_empty() {
            let mut is_stuck = true;
            for constraint in std::mem::take(&mut self.constraints) {
                if self.apply(&constraint)? {
                    is_stuck = false;
                } else {
                    self.constraints.push(constraint);
                }
            }
            if is_stuck {
                self.assume_default()?;
            }
        }
        Ok(())
    }

    /// Whether enough is known to be done with the constraint.
    fn apply(&mut self, Constraint { subject, need, span }: &Constraint) -> Inferred<bool> {
        let (span, types) = (*span, &self.program.types);
        let subject = match need {
            Need::Field(..) => types.referent(subject),
            _ => types.shallow(subject),
        };
        let Ty::Known(head, arguments) = &subject else { return Ok(false) };
        let unfit = |this: &Self, expected: &str| {
            let message =
                format!("type mismatch: expected {expected}, found `{}`", this.show(&subject));
            Err(Diagnostic::error(message, span, ""))
        };
        match (need, head) {
            (Need::Numeric(Numeric::Any | Numeric::Literal(_)), _) if head.is_numeric() => {}
            (Need::Numeric(Numeric::Integer), Head::Int(_) | Head::BigInt)
            | (Need::Numeric(Numeric::Float), Head::Float(_)) => {}
            (Need::Numeric(Numeric::Any), _) => return unfit(self, "a number"),
            (Need::Numeric(Numeric::Integer), _) => return unfit(self, "an integer"),
            (Need::Numeric(numeric), _) => {
                let found =
                    if matches!(numeric, Numeric::Float) { "a float" } else { "an integer" };
                let message =
                    format!("type mismatch: expected `{}`, found {found}", self.show(&subject));
                return Err(Diagnostic::error(message, span, ""));
            }
            (Need::Bit(bit), Head::Int(IntType { signed: false, bits, .. })) => {
                if bit >= bits {
                    let message = format!("the slice exceeds the width of `bit<{bits}>`");
                    return Err(Diagnostic::error(message, span, ""));
                }
            }
            (Need::Bit(_), _) => return unfit(self, "a bit vector"),
            (Need::Cast(target), _) => {
                if let Some(cause) =
                    self.program.types.head(target).and_then(|to| bars_cast(head, &to))
                {
                    let (from, to) = (self.show(&subject), self.show(target));
                    let message = format!("cannot cast `{from}` to `{to}`");
                    return Err(Diagnostic::error(message, span, "").hint(cause));
                }
            }
            (Need::Field(name, ty), _) => self.unify(&self.field(&subject, name)?, ty, span)?,
            (Need::Element(element), _) => {
                let found = match head {
                    Head::Vector | Head::Set => arguments[0].clone(),
                    Head::Map => Head::Tuple.of(arguments.iter().cloned()),
                    Head::Group => {
                        Head::Tuple.of([arguments[1].clone(), Head::Int(IntType::I64).ty()])
                    }
                    _ => return unfit(self, "a `Vec`, `Set`, `Map` or `Group`"),
                };
                self.unify(&found, element, span)?;
            }
            (Need::Referent(ty), Head::Ref | Head::Intern) => {
                self.unify(ty, &arguments[0], span)?
            }
            (Need::Referent(_), _) => return unfit(self, "a `Ref` or an `Intern`"),
            (Need::Try { value, result }, _) => {
                let option = self.schema.standard("ddlog_std::Option");
                if *head != option && *head != self.schema.standard("ddlog_std::Result") {
                    return unfit(self, "an `Option` or a `Result`");
                }
                self.unify(&arguments[0], value, span)?;
                if self.program.types.head(result) != Some(option) {
                    let error = arguments[1..].iter().cloned();
                    let failure = head.clone().of([self.fresh()].into_iter().chain(error));
                    self.unify(&failure, result, span)?;
                }
            }
            (Need::Concat { right, site, result }, Head::String) => {
                self.require(right, Need::Text(*site), span);
                self.unify(&subject, result, span)?;
            }
            (
                Need::Concat { right, result, .. },
                Head::Int(IntType { signed: false, bits, .. }),
            ) => {
                let low = match self.program.types.head(right) {
                    Some(Head::Int(IntType { signed: false, bits, .. })) => bits,
                    Some(_) => {
                        return Err(Diagnostic::error(
                            "only a bit vector can follow one",
                            span,
                            "",
                        ));
                    }
                    None => return Ok(false),
                };
                self.unify(&Head::bits(bits.saturating_add(low)).ty(), result, span)?;
            }
            (Need::Concat { .. }, _) => return unfit(self, "a string or a bit vector"),
            (Need::Text(_), Head::Bool | Head::String | Head::Function) => {}
            (Need::Text(_), _) if head.is_numeric() => {}
            (Need::Text(site), _) => self.find_to_string(&subject, *site, span)?,
            (Need::Overload(site, candidates), _) => match self.fitting(&subject, candidates)[..] {
                [] => return Err(self.no_overload(&subject, candidates, span)),
                [only] => self.settle(*site, only, &subject, span)?,
                _ => return Ok(false),
            },
        }
        Ok(true)
    }

    fn field(&self, owner: &Ty, name: &Name) -> Inferred<Ty> {
        let found = match owner {
            Ty::Known(Head::Tuple, elements) => {
                name.text.parse().ok().and_then(|at: usize| elements.get(at)).cloned()
            }
            Ty::Known(Head::Named(id), arguments) => {
                let typedef = &self.schema.typedefs[*id];
                let fields = typedef.constructors.iter().flat_map(|each| &each.fields);
                let named: Vec<_> = fields.filter(|field| field.0 == name.text).collect();
                if (1..typedef.constructors.len()).contains(&named.len()) {
                    let label = format!("not every constructor of `{}` has it", typedef.name);
                    let message = format!("access to the guarded field `{name}`");
                    return Err(Diagnostic::error(message, name.span, label).hint("use `match`"));
                }
                named.first().map(|(_, ty)| ty.substitute(&typedef.variables, arguments))
            }
            _ => None,
        };
        let absent = || format!("`{}` has no field `{name}`", self.show(owner));
        found.ok_or_else(|| Diagnostic::error(absent(), name.span, ""))
    }

    fn fitting(&mut self, wanted: &Ty, candidates: &[FunctionId]) -> Vec<FunctionId> {
        let fits = |&candidate: &FunctionId| {
            let (ty, _) = self.instantiate(candidate);
            self.program.types.could_unify(&ty, wanted)
        };
        candidates.iter().copied().filter(fits).collect()
    }

    fn settle(
        &mut self,
        site: SiteId,
        function: FunctionId,
        wanted: &Ty,
        span: Span,
    ) -> Inferred<()> {
        let ty = self.choose(site, function);
        self.unify(&ty, wanted, span)
    }

    fn no_overload(&self, wanted: &Ty, candidates: &[FunctionId], span: Span) -> Diagnostic {
        let name = &self.schema.functions[candidates[0]].written.name;
        let message = format!("type mismatch: no function `{name}` is a `{}`", self.show(wanted));
        let types = candidates.iter().map(|&id| self.show(&self.schema.functions[id].ty));
        Diagnostic::error(message, span, "")
            .hint(format!("there are:\n{}", types.collect::<Vec<_>>().join("\n")))
    }

    fn find_to_string(&mut self, ty: &Ty, site: SiteId, span: Span) -> Inferred<()> {
        let wanted = Ty::function([[Head::Mutable(false).ty(), ty.clone()]], Head::String.ty());
        let name = Name { text: "to_string".to_owned(), span };
        let candidates =
            self.fitting(&wanted, &self.schema.function_names.all(self.module, &name)?);
        if candidates.is_empty() {
            let ty = self.show(ty);
            return Err(Diagnostic::error(format!("cannot convert `{ty}` to a string"), span, "")
                .hint(format!("declare `function to_string(x: {ty}): string`")));
        }
        self.require(&wanted, Need::Overload(site, candidates), span);
        Ok(())
    }

    /// Makes one assumption, when no constraint can be applied.
    fn assume_default(&mut self) -> Inferred<()> {
        let types = &self.program.types;
        let default = self.constraints.iter().find_map(|Constraint { subject, need, .. }| {
            let default = match need {
                Need::Concat { result, .. } if types.head(result) == Some(Head::String) => {
                    result.clone()
                }
                Need::Numeric(Numeric::Float | Numeric::Literal(_)) => {
                    self.default_number(subject).ty()
                }
                Need::Referent(referent) => Head::Ref.of([referent.clone()]),
                _ => return None,
            };
            Some((subject.clone(), default))
        });
        let Constraint { subject, need, span } = self.constraints.remove(0);
        if let Some((unknown, default)) = default {
            self.constraints.insert(0, Constraint { subject, need, span });
            return self.unify(&unknown, &default, span);
        }
        let Need::Overload(site, candidates) = need else {
            let error = Diagnostic::error("cannot infer a type here", span, "");
            return Err(error.hint("state it, as in `value: type`"));
        };
        // A module's own function hides one that it imports.
        let mut own = self.fitting(&subject, &candidates);
        own.retain(|&id| self.schema.functions[id].module == self.module);
        if let [only] = own[..] {
            return self.settle(site, only, &subject, span);
        }
        let name = &self.schema.functions[candidates[0]].written.name;
        let label = format!("several are a `{}`", self.show(&subject));
        Err(Diagnostic::error(format!("cannot tell which function `{name}` is meant"), span, label)
            .hint("state the type of its first argument, as in `value: type`"))
    }

    /// The first of the usual types that holds every literal of the unknown type `subject`.
    fn default_number(&self, subject: &Ty) -> Head {
        let types = &self.program.types;
        let (subject, mut signed, mut width) = (types.shallow(subject), false, 0);
        for constraint in self.constraints.iter().filter(|it| types.shallow(&it.subject) == subject)
        {
            match &constraint.need {
                Need::Numeric(Numeric::Float) => return Head::Float(FloatType::F64),
                Need::Numeric(Numeric::Literal(value)) => {
                    signed |= value.sign() == Sign::Minus;
                    width = width.max(value.bits());
                }
                _ => {}
            }
        }
        let bits = [64, 128].into_iter().find(|&bits| width + u64::from(signed) <= u64::from(bits));
        bits.map_or(Head::BigInt, |bits| Head::Int(IntType::new(signed, bits)))
    }
}

/// Why there is no cast between two types, if there is none.
fn bars_cast(from: &Head, to: &Head) -> Option<&'static str> {
    match (from, to) {
        _ if !from.is_numeric() || !to.is_numeric() => Some("only numeric types can be cast"),
        (Head::Int(from), Head::Int(to)) if from.signed != to.signed && from.bits != to.bits => {
            Some("a cast changes either the width or the sign; use two")
        }
        (Head::BigInt, Head::Int(IntType { signed: false, .. })) => Some("go through `signed<N>`"),
        (Head::Float(_), Head::Int(_) | Head::BigInt) => {
            Some("use `int_from_f` or `int_from_d` of `fp`")
        }
        _ => None,
    }
}
