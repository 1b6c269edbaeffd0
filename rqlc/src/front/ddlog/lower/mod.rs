//! From the typed tree to the core language. A generic type or function gets an instance for each
//! of the types at which it is used.

mod default;
mod expr;
mod library;
mod operator;
mod relation;
mod rule;
mod statement;
mod types;

use std::collections::HashMap;
use std::rc::Rc;

use super::schema::{self, Schema};
use super::typed::{self, LocalId};
use super::types::{Head, TypedefId};
use crate::diagnostic::{Checked, Diagnostic};
use crate::ir::{self, Expr, FunctionBody, FunctionId, Type, VarId};
use crate::source::{Sources, Span};

/// Its error ends the lowering; those that need not are collected in [`Lowerer::mistakes`].
type Lowered<T> = Result<T, Diagnostic>;

const MOST_INSTANCES: usize = 50_000;

static VOCABULARY: ir::Vocabulary = ir::Vocabulary {
    none: "ddlog_std::None",
    some: "ddlog_std::Some",
    some_field: &["x"],
    option: "Option",
    list: "Vec",
    bool: "bool",
    string: "string",
    f32: "float",
    f64: "double",
    i64: "s64",
    signed: "s",
};

pub(super) fn lower(
    sources: &Sources,
    schema: &Schema,
    typed: &typed::Program,
) -> Checked<ir::Program> {
    let mut lowerer = Lowerer {
        sources,
        schema,
        typed,
        program: ir::Program {
            has_lenient_commands: true,
            notation: ir::Notation::Braced,
            vocabulary: Some(&VOCABULARY),
            ..ir::Program::empty()
        },
        mistakes: Vec::new(),
        mistakes_if_used: Vec::new(),
        closures: ir::Closures::default(),
        named_types: HashMap::new(),
        open_types: 0,
        instances: HashMap::new(),
        unlowered: Vec::new(),
        body: Body::default(),
    };
    match lowerer.all() {
        Ok(program) if lowerer.mistakes.is_empty() => Ok(program),
        result => Err(lowerer.mistakes.into_iter().chain(result.err()).collect()),
    }
}

type Instance = (schema::FunctionId, Vec<Type>);

/// Relations keep their numbers in the core language.
struct Lowerer<'l> {
    sources: &'l Sources,
    schema: &'l Schema<'l>,
    typed: &'l typed::Program,
    program: ir::Program,
    mistakes: Vec<Diagnostic>,
    /// These are mistakes only in code that some rule reaches.
    mistakes_if_used: Vec<Diagnostic>,
    closures: ir::Closures,
    named_types: HashMap<(TypedefId, Vec<Type>), Type>,
    /// How many types are waiting for those of their fields.
    open_types: usize,
    instances: HashMap<Instance, FunctionId>,
    /// Each with the place in the user's code that first needed it.
    unlowered: Vec<(Instance, FunctionId, Span)>,
    body: Body,
}

/// The rule or function being lowered.
#[derive(Default)]
struct Body {
    /// The value of each type variable in this instance.
    generics: HashMap<Rc<str>, Type>,
    /// In a library function, the call in the user's code that led here.
    user_call: Option<Span>,
    variables: ir::Variables,
    locals: HashMap<LocalId, VarId>,
    /// The variables that the patterns of a rule have bound, its wildcards included.
    matched: Vec<VarId>,
    /// The variables that stand for a whole row, each with its columns.
    rows: HashMap<VarId, Vec<Expr>>,
}

impl Lowerer<'_> {
    fn all(&mut self) -> Lowered<ir::Program> {
        self.relations()?;
        self.typed.keys.iter().try_for_each(|key| self.key(key))?;
        self.typed.rules.iter().try_for_each(|rule| self.rule(rule))?;
        self.typed.indexes.iter().try_for_each(|index| self.index(index))?;
        self.lower_instances()?;
        let program = self.program.clone();
        self.mistakes.append(&mut self.mistakes_if_used);

        // A function that nothing calls may still have a mistake that only lowering finds.
        for (id, function) in self.schema.functions.iter_enumerated() {
            if !self.schema.modules[function.module].is_library {
                let arguments = vec![Type::UNIT; function.variables.len()];
                self.instance((id, arguments), function.written.name.span)?;
            }
        }
        self.lower_instances()?;
        Ok(program)
    }

    /// The number of an instance, whose definition may be still to come.
    fn instance(&mut self, instance: Instance, call: Span) -> Lowered<FunctionId> {
        if let Some(&id) = self.instances.get(&instance) {
            return Ok(id);
        }
        let name = &self.schema.functions[instance.0].written.name;
        self.spell_instance(&name.text, &instance.1, name.span)?;
        if self.instances.len() == MOST_INSTANCES {
            return Err(types::endless(&name.text, name.span));
        }
        let body = FunctionBody::Expr(Expr::tuple(Vec::new(), name.span));
        let stand_in =
            ir::Function::new(&name.text, ir::Variables::new(), Type::UNIT, body, name.span);
        let id = self.program.functions.push(stand_in);
        self.instances.insert(instance.clone(), id);
        self.unlowered.push((instance, id, self.body.user_call.unwrap_or(call)));
        Ok(id)
    }

    fn lower_instances(&mut self) -> Lowered<()> {
        while let Some(((generic, arguments), id, call)) = self.unlowered.pop() {
            let schema::Function { module, written, variables, ty } =
                &self.schema.functions[generic];
            let (typed, span) = (&self.typed.functions[generic], written.name.span);
            let generics = variables.iter().cloned().zip(arguments).collect();
            let user_call = self.schema.modules[*module].is_library.then_some(call);
            self.body = Body { generics, user_call, ..Body::default() };

            let (modes, result) = ty.signature();
            let (parameters, result) = (self.locals(&typed.parameters)?, self.ty(result, span)?);
            let mutable = parameters
                .iter()
                .zip(modes)
                .filter(|(_, [mode, _])| *mode == Head::Mutable(true).ty());
            let mutable_parameters = mutable.map(|(&parameter, _)| parameter).collect();
            let body = match &typed.body {
                Some(body) => FunctionBody::Expr(self.expr(body)?),
                None if self.schema.modules[*module].is_library => {
                    if written.name.text == "default" {
                        self.require_default(&result, span);
                    }
                    let given = parameters.iter().map(|&id| self.variable(id)).collect();
                    let body = library::body(&written.name.text, given, &result, span);
                    FunctionBody::Expr(body.unwrap_or_else(|mismatch| {
                        self.mistakes_if_used.push(mismatch);
                        Expr::tuple(Vec::new(), span)
                    }))
                }
                None => FunctionBody::Foreign(written.name.in_rust()?, ir::ForeignRole::Borrowing),
            };
            let variables = std::mem::take(&mut self.body).variables;
            let function = &mut self.program.functions[id];
            *function = ir::Function {
                variables,
                parameters,
                mutable_parameters,
                result,
                body,
                ..function.clone()
            };
        }
        Ok(())
    }

    /// The variable for a local, made when it is first met.
    fn local(&mut self, id: LocalId) -> Lowered<VarId> {
        if let Some(&variable) = self.body.locals.get(&id) {
            return Ok(variable);
        }
        let typed::Local { name, ty } = &self.typed.locals[id];
        let (ty, span) = (self.ty(ty, name.span)?, name.span);
        let variable =
            self.body.variables.push(ir::Variable { name: Some(name.text.clone()), ty, span });
        self.body.locals.insert(id, variable);
        Ok(variable)
    }

    fn locals(&mut self, ids: &[LocalId]) -> Lowered<Vec<VarId>> {
        ids.iter().map(|&id| self.local(id)).collect()
    }

    fn unnamed(&mut self, ty: Type, span: Span) -> VarId {
        self.body.variables.push(ir::Variable { name: None, ty, span })
    }

    fn variable(&self, id: VarId) -> Expr {
        Expr::variable(id, &self.body.variables)
    }
}
