//! Names in expressions, and their application to arguments.

use super::expr::fold_in_clause;
use super::function::FUNCTIONS;
use super::types::event_as_value;
use super::{Checker, Global, builtin};
use crate::diagnostic::Diagnostic;
use crate::front::names::{self, Name};
use crate::front::rql::ast::{self, ExprKind as Written};
use crate::front::rql::typed::{Arm, Expr, ExprKind, Head, Signature};
use crate::front::unify::{Class, Ty};
use crate::ir::{Constant, ForeignRole, Type};
use crate::source::Span;

impl<'m> Checker<'m> {
    /// `function` applied to any number of arguments.
    pub(super) fn application(
        &mut self,
        function: &'m ast::Expr,
        arguments: &'m [ast::Expr],
        span: Span,
    ) -> Expr {
        let Some(name) = function.as_name() else {
            let function = self.expr(function);
            return self.apply(function, arguments, span);
        };
        if ast::is_capital(name) && !self.is_relation_only(name) {
            return self.construct(name, arguments, span);
        }
        if let Some(start) = self.scope.pattern_start {
            return self.bind_in_pattern(name, start);
        }
        // A clause's variable never holds a function, so it does not hide one.
        let clause_variable =
            self.scope.clause_variable(&name.text).filter(|_| arguments.is_empty());
        let function = match (
            self.scope.pattern_variable(&name.text).or(clause_variable),
            self.global(name),
        ) {
            (Some(local), _) => self.local(local, name.span),
            (_, Some(Global::Val(index))) => self.val(index, name),
            (_, Some(Global::Extern(index)))
                if self.module.externs[index].role == ForeignRole::Value =>
            {
                let signature = self.typed.externs[index].clone();
                return self.call(name, signature, arguments, |all| ExprKind::Extern(index, all));
            }
            _ => match self.built_in_function(&name.text, name.span) {
                Some((function, signature)) => {
                    return self.call(name, signature, arguments, |all| function.applied(all));
                }
                None => return self.not_a_value(name, arguments, span),
            },
        };
        self.apply(function, arguments, span)
    }

    fn is_relation_only(&self, name: &Name) -> bool {
        let text = name.text.as_str();
        let is_constructor =
            self.constructors.contains_key(text) || builtin::CONSTRUCTORS.contains(&text);
        self.global(name).is_some() && !is_constructor && self.scope.pattern_start.is_none()
    }

    fn not_a_value(&mut self, name: &'m Name, arguments: &'m [ast::Expr], span: Span) -> Expr {
        let misused = |kind: &str, hint: String| {
            Diagnostic::error(
                format!("the {kind} `{name}` is not a value"),
                name.span,
                "used as one",
            )
            .hint(hint)
        };
        let error = match self.global(name) {
            Some(Global::Relation(_)) if self.scope.is_val => {
                misused("relation", format!("go through its rows with `for row in {name} do ...`"))
            }
            Some(Global::Relation(_)) => misused(
                "relation",
                format!("`{name}(...)` is a clause by itself; join clauses with `and`"),
            ),
            Some(Global::Query) => {
                misused("query", "a query is asked from Rust; clauses use relations".into())
            }
            Some(Global::Extern(index))
                if self.module.externs[index].role == ForeignRole::Generator =>
            {
                misused("generator", format!("take its values in a clause: `x in {name}(...)`"))
            }
            Some(_) => {
                misused("aggregator", format!("use it in a clause: `x = {name}(value) {{ ... }}`"))
            }
            None => {
                let bound = self.scope.bound.iter().map(|(name, _)| *name);
                let built_in = FUNCTIONS.iter().map(|(name, ..)| *name);
                let kind = if arguments.is_empty() { "name" } else { "function" };
                name.unknown(kind, bound.chain(self.globals.keys().copied()).chain(built_in))
            }
        };
        self.report_unknown(name, error);
        // What follows a misused name may be another clause, and no argument.
        self.discard(arguments.first(), span)
    }

    /// Looks for more mistakes in the parts of something that is itself mistaken.
    pub(super) fn discard(
        &mut self,
        parts: impl IntoIterator<Item = &'m ast::Expr>,
        span: Span,
    ) -> Expr {
        for part in parts {
            self.expr(part);
        }
        self.hole(span)
    }

    fn val(&mut self, index: usize, name: &Name) -> Expr {
        let val = &self.typed.vals[index];
        let (ty, generics) = (val.ty, val.generics.clone());
        match val.fold {
            Some(fold) if self.scope.is_val => self.scope.fold = self.scope.fold.or(Some(fold)),
            Some(fold) => {
                let error = fold_in_clause(name.span, format!("`{name}` reaches one"));
                return self.mistake(error.related(fold, "the `for` is here"));
            }
            None => {}
        }
        let Some(generics) = generics else {
            return Expr { kind: ExprKind::Val(index, None), ty, span: name.span };
        };
        let unifier = &mut self.typed.unifier;
        let picked: Vec<Ty> = generics.iter().map(|&generic| unifier.fresh_copy(generic)).collect();
        let ty = unifier.substitute(ty, &generics, &picked);
        Expr { kind: ExprKind::Val(index, Some(picked)), ty, span: name.span }
    }

    fn apply(&mut self, function: Expr, arguments: &'m [ast::Expr], span: Span) -> Expr {
        if arguments.is_empty() {
            return function;
        }
        let mut ty = function.ty;
        let mut applied = Vec::new();
        for argument in arguments {
            let [parameter, result] = [argument.span, span].map(|at| self.open(Class::ANY, at));
            let wanted = self.known(Head::Function, vec![parameter, result], argument.span);
            if self.typed.unifier.unify(ty, wanted, span).is_err() {
                let shown = self.typed.unifier.show(function.ty);
                let error = match applied.len() {
                    0 => Diagnostic::error(
                        format!("expected a function, found {shown}"),
                        function.span,
                        "not a function",
                    )
                    .related(argument.span, "it is applied to this"),
                    count => Diagnostic::error(
                        format!("the function takes {}", names::count(count, "argument")),
                        argument.span,
                        "one too many",
                    )
                    .related(function.span, format!("this is {shown}")),
                };
                return self.mistake(error);
            }
            applied.push(self.expect(argument, parameter));
            ty = result;
        }
        Expr { kind: ExprKind::Apply(Box::new(function), applied), ty, span }
    }

    /// A built-in or `extern` function, which takes all its arguments in one pair of brackets.
    fn call(
        &mut self,
        name: &Name,
        signature: Signature,
        arguments: &'m [ast::Expr],
        build: impl FnOnce(Vec<Expr>) -> ExprKind,
    ) -> Expr {
        let Signature { parameters, result } = signature;
        let Some(last) = arguments.last() else {
            let (mut patterns, values) = self.eta_variables(&parameters, name.span);
            let pattern = if patterns.len() == 1 {
                patterns.remove(0)
            } else {
                let ty = self.known(Head::Tuple, parameters, name.span);
                Expr { kind: ExprKind::Construct(0, patterns), ty, span: name.span }
            };
            return self.lambda(pattern, Expr { kind: build(values), ty: result, span: name.span });
        };
        let span = name.span.to(last.span);
        let listed = match (arguments, &last.kind) {
            ([_], Written::Group(items)) => items.as_slice(),
            ([_], _) => arguments,
            _ => {
                let error = Diagnostic::error(
                    format!("`{name}` takes its arguments in brackets"),
                    span,
                    "not in brackets",
                );
                let letters: Vec<_> =
                    ('a'..='z').take(parameters.len()).map(String::from).collect();
                return self.mistake(error.hint(format!("write `{name}({})`", letters.join(", "))));
            }
        };
        if listed.len() != parameters.len() {
            self.report(name.wrong_count("argument", parameters.len(), listed.len()));
            return self.discard(listed, span);
        }
        Expr { kind: build(self.expect_each(listed, &parameters)), ty: result, span }
    }

    /// New variables of these types: as patterns, and as the values that the patterns bind.
    fn eta_variables(&mut self, types: &[Ty], span: Span) -> (Vec<Expr>, Vec<Expr>) {
        let pairs = types.iter().map(|&ty| {
            let id = self.new_local(None, span);
            self.typed.locals[id].ty = ty;
            (self.local(id, span), self.local(id, span))
        });
        pairs.unzip()
    }

    fn lambda(&mut self, pattern: Expr, body: Expr) -> Expr {
        let (span, ty) =
            (body.span, self.known(Head::Function, vec![pattern.ty, body.ty], body.span));
        Expr { kind: ExprKind::Lambda(vec![Arm { pattern, body }]), ty, span }
    }

    fn construct(&mut self, name: &'m Name, arguments: &'m [ast::Expr], span: Span) -> Expr {
        let text = name.text.as_str();
        let (number, Signature { parameters, result }) = match self.constructors.get(text) {
            Some(&(index, number)) => {
                let (parameters, result) = self.instantiate(index, number, name);
                (number, Signature { parameters, result })
            }
            None if matches!(text, "True" | "False") => {
                let kind = ExprKind::Literal(Constant::Bool(text == "True"));
                let value = Expr { kind, ty: self.scalar(Type::Bool, name.span), span: name.span };
                return self.apply(value, arguments, span);
            }
            None => match self.built_in_constructor(text, name.span) {
                Some(constructor) => constructor,
                None => return self.unknown_constructor(name, arguments, span),
            },
        };
        let may_be_partial = self.scope.is_val && self.scope.pattern_start.is_none();
        if arguments.len() > parameters.len()
            || (arguments.len() < parameters.len() && !may_be_partial)
        {
            let error = name.wrong_count("argument", parameters.len(), arguments.len());
            self.report(
                error.hint("a constructor's arguments stand side by side, as in `Cons head tail`"),
            );
            return self.discard(arguments, span);
        }
        let mut fields = self.expect_each(arguments, &parameters);
        let (patterns, values) = self.eta_variables(&parameters[arguments.len()..], span);
        fields.extend(values);
        let built = Expr { kind: ExprKind::Construct(number, fields), ty: result, span };
        patterns.into_iter().rfold(built, |body, pattern| self.lambda(pattern, body))
    }

    fn unknown_constructor(
        &mut self,
        name: &Name,
        parts: impl IntoIterator<Item = &'m ast::Expr>,
        span: Span,
    ) -> Expr {
        let known = self.constructors.keys().chain(builtin::CONSTRUCTORS).copied();
        let mut error = name.unknown("constructor", known);
        if self.event_names.contains_key(name.text.as_str()) {
            error = event_as_value(name);
        }
        error.hint.get_or_insert_with(|| "a variable starts with a small letter".to_owned());
        self.report_unknown(name, error);
        self.discard(parts, span)
    }

    pub(super) fn record(
        &mut self,
        name: &'m Name,
        entries: &'m [(Name, ast::Expr)],
        span: Span,
    ) -> Expr {
        let Some(&(index, number)) = self.constructors.get(name.text.as_str()) else {
            return self.unknown_constructor(name, entries.iter().map(|(_, value)| value), span);
        };
        let (types, ty) = self.instantiate(index, number, name);
        let declared = &self.module.types[index].variants()[number].fields;
        let names: Option<Vec<&str>> =
            declared.iter().map(|f| Some(f.name.as_ref()?.text.as_str())).collect();
        let Some(names) = names else {
            self.report(Diagnostic::error(
                format!("the fields of `{name}` have no names"),
                span,
                "given by name",
            ));
            return self.discard(entries.iter().map(|(_, value)| value), span);
        };
        let given = self.entries(name, &entries.iter().collect::<Vec<_>>(), &names, &types);
        let has_misspelling = given.iter().flatten().count() < entries.len();
        let mut fields = Vec::new();
        for ((value, field), ty) in given.into_iter().zip(names).zip(types) {
            let value = value.or_else(|| self.anything(name.span)).unwrap_or_else(|| {
                if !has_misspelling {
                    let message = format!("the field `{field}` of `{name}` is missing");
                    self.report(Diagnostic::error(message, span, format!("has no `{field}`")));
                }
                self.hole(span)
            });
            // A value that was given has been checked already; this types the others.
            self.typed.unifier.unify(value.ty, ty, span).ok();
            fields.push(value);
        }
        Expr { kind: ExprKind::Construct(number, fields), ty, span }
    }

    /// For each of the fields of `owner`, the value that `entries` give it.
    pub(super) fn entries(
        &mut self,
        owner: &Name,
        entries: &[&'m (Name, ast::Expr)],
        fields: &[&str],
        types: &[Ty],
    ) -> Vec<Option<Expr>> {
        self.diagnostics.extend(names::duplicates("field", entries.iter().map(|(field, _)| field)));
        let mut values: Vec<Option<Expr>> = fields.iter().map(|_| None).collect();
        for (field, value) in entries {
            match fields.iter().position(|known| *known == field.text) {
                Some(at) => values[at] = Some(self.expect(value, types[at])),
                None => {
                    let mut error = field.unknown("field", fields.iter().copied());
                    error.primary.text = format!("not a field of `{owner}`");
                    self.report(error);
                    self.expr(value);
                }
            }
        }
        values
    }
}
