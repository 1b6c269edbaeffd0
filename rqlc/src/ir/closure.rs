//! Functions as data, which rows can hold and compare.
//!
//! The closures of one signature are a sum type, with a constructor for each place that makes one
//! and a field for each value that it captures. To call one is to match on it. No later stage
//! knows of closures, then: a front end lowers them through [`Closures`].

use std::collections::BTreeMap;

use super::*;

/// What a closure takes and gives.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Signature {
    /// The type of each, and whether it is mutable.
    pub parameters: Vec<(Type, bool)>,
    pub result: Type,
}

/// The closure types of one program. It only appends to the program's types and functions, and
/// leaves them complete after every call.
#[derive(Default)]
pub(crate) struct Closures {
    types: BTreeMap<Signature, AdtId>,
    dispatchers: BTreeMap<AdtId, Dispatchers>,
}

/// Two functions whose bodies match on their first parameter, a closure.
#[derive(Clone, Copy)]
struct Dispatchers {
    call: FunctionId,
    show: FunctionId,
}

impl Closures {
    /// The type of the closures of a signature. Its default value faults when it is called.
    pub fn ty(&mut self, program: &mut Program, signature: Signature, span: Span) -> Type {
        if let Some(&id) = self.types.get(&signature) {
            return Type::Adt(id);
        }
        let id = program.adts.push(Adt {
            name: format!("Closure{}", self.types.len()),
            docs: Docs::new(),
            is_record: false,
            is_nullable_record: false,
            constructors: vec![constructor("Unset".to_owned(), Vec::new())],
        });
        let unset = ExprKind::Operate(Operator::Unset, Vec::new());
        let unset = Expr { kind: unset, ty: signature.result.clone(), span };
        let call = program.functions.push(dispatcher("call", id, &signature.parameters, unset));
        let show = program.functions.push(dispatcher("show", id, &[], text("<closure>", span)));
        self.dispatchers.insert(id, Dispatchers { call, show });
        self.types.insert(signature, id);
        Type::Adt(id)
    }

    /// A closure of type `ty`, which captures a copy of each other free variable of `body`.
    /// `variables` are those of the rule or function around it, and `label` is what it shows as.
    /// A `Return` in the body leaves the closure. For a named function, pass a body that calls it.
    pub fn make(
        &self,
        program: &mut Program,
        ty: &Type,
        label: &str,
        variables: &Variables,
        parameters: &[VarId],
        body: Expr,
    ) -> Expr {
        let (adt, Dispatchers { call, show }) = self.find(ty);
        let (span, result) = (body.span, program.functions[call].result.clone());
        let mut captured = body.free_variables();
        captured.retain(|id| !parameters.contains(id));
        let fields: Vec<_> = captured.iter().map(|&id| Expr::variable(id, variables)).collect();
        let tag = program.adts[adt].constructors.len();
        let types = fields.iter().map(|field| field.ty.clone()).collect();
        program.adts[adt].constructors.push(constructor(format!("Function{tag}"), types));

        let Function { parameters: passed, mutable_parameters, .. } = &program.functions[call];
        let passed = passed[1..].to_vec();
        let mutable =
            parameters.iter().zip(&passed).filter(|(_, id)| mutable_parameters.contains(id));
        let mutable_parameters = mutable.map(|(&own, _)| own).collect();
        let lifted = program.functions.push(Function {
            parameters: captured.iter().chain(parameters).copied().collect(),
            mutable_parameters,
            ..Function::new(
                "closure",
                variables.clone(),
                result.clone(),
                FunctionBody::Expr(body),
                span,
            )
        });
        add_arm(&mut program.functions[call], tag, &fields, |mut arguments, variables| {
            arguments.extend(passed.iter().map(|&id| Expr::variable(id, variables)));
            Expr { kind: ExprKind::Call(lifted, arguments), ty: result, span }
        });
        let shown: Vec<_> = fields.iter().map(|field| self.shows(program, &field.ty)).collect();
        add_arm(&mut program.functions[show], tag, &fields, |captured, _| {
            let mut parts = vec![text(&format!("<closure: {label}, captured_args: "), span)];
            let is_tuple = captured.len() != 1;
            parts.extend(is_tuple.then(|| text("(", span)));
            for (at, (value, function)) in captured.into_iter().zip(shown).enumerate() {
                parts.extend((at > 0).then(|| text(", ", span)));
                parts.push(Expr {
                    kind: ExprKind::Call(function, vec![value]),
                    ty: Type::String,
                    span,
                });
            }
            parts.push(text(if is_tuple { ")>" } else { ">" }, span));
            Expr { kind: ExprKind::Operate(Operator::Concat, parts), ty: Type::String, span }
        });
        Expr { kind: ExprKind::Construct(tag, fields), ty: ty.clone(), span }
    }

    /// The call of a closure with all its arguments.
    pub fn call(&self, closure: Expr, arguments: Vec<Expr>) -> ExprKind {
        let (_, dispatchers) = self.find(&closure.ty);
        ExprKind::Call(dispatchers.call, [closure].into_iter().chain(arguments).collect())
    }

    /// A string of a closure's label and of what it captured.
    pub fn show(&self, closure: Expr) -> ExprKind {
        ExprKind::Call(self.find(&closure.ty).1.show, vec![closure])
    }

    fn find(&self, ty: &Type) -> (AdtId, Dispatchers) {
        let Type::Adt(id) = ty else { unreachable!("a closure has a type that `ty` gave") };
        (*id, self.dispatchers[id])
    }

    /// A function that shows a captured value.
    fn shows(&self, program: &mut Program, ty: &Type) -> FunctionId {
        if let Type::Adt(id) = ty
            && let Some(dispatchers) = self.dispatchers.get(id)
        {
            return dispatchers.show;
        }
        let span = program.functions.last().expect("a closure was lifted").span;
        let variables = index_vec::index_vec![Variable { name: None, ty: ty.clone(), span }];
        let value = vec![Expr::variable(VarId::new(0), &variables)];
        let kind = ExprKind::Operate(Operator::Builtin(Builtin::Describe), value);
        let body = FunctionBody::Expr(Expr { kind, ty: Type::String, span });
        program.functions.push(Function::new("show", variables, Type::String, body, span))
    }
}

fn text(text: &str, span: Span) -> Expr {
    Expr { kind: ExprKind::Constant(Constant::String(text.to_owned())), ty: Type::String, span }
}

fn constructor(name: String, types: Vec<Type>) -> Constructor {
    let fields = types.into_iter().map(|ty| Field { name: None, docs: Docs::new(), ty });
    Constructor { name, docs: Docs::new(), fields: fields.collect() }
}

/// A function of a closure and of `parameters`, which knows only the unset closure so far.
fn dispatcher(name: &str, closure: AdtId, parameters: &[(Type, bool)], unset: Expr) -> Function {
    let (span, ty) = (unset.span, unset.ty.clone());
    let types = [Type::Adt(closure)].into_iter().chain(parameters.iter().map(|(ty, _)| ty.clone()));
    let variables: Variables = types.map(|ty| Variable { name: None, ty, span }).collect();
    let mutable = variables.indices().skip(1).zip(parameters).filter(|(_, parameter)| parameter.1);
    let mutable_parameters = mutable.map(|(id, _)| id).collect();
    let subject = Box::new(Expr::variable(VarId::new(0), &variables));
    let arms = vec![Arm { pattern: Pattern::Construct(0, Vec::new()), body: unset }];
    let body = Expr { kind: ExprKind::Match(subject, arms), ty: ty.clone(), span };
    Function {
        mutable_parameters,
        ..Function::new(name, variables, ty, FunctionBody::Expr(body), span)
    }
}

/// Teaches a dispatcher constructor `tag`, whose fields are like `fields`.
fn add_arm(
    dispatcher: &mut Function,
    tag: usize,
    fields: &[Expr],
    body: impl FnOnce(Vec<Expr>, &Variables) -> Expr,
) {
    let Function { variables, body: FunctionBody::Expr(matching), .. } = dispatcher else {
        unreachable!("a dispatcher has a body")
    };
    let ExprKind::Match(_, arms) = &mut matching.kind else { unreachable!("it is a match") };
    let bound: Vec<_> = fields.iter().map(|field| Expr::fresh(field, variables)).collect();
    let binders = bound.iter().filter_map(Expr::as_variable).map(Pattern::Bind).collect();
    arms.push(Arm { pattern: Pattern::Construct(tag, binders), body: body(bound, variables) });
}
