//! From the typed tree to the core language. Generic types and vals get an instance for each of
//! the types at which they are used.

mod aggregate;
mod attribute;
mod automaton;
mod event;
mod expr;
mod function;
mod interface;
mod iteration;
mod resolution;
mod rule;
mod types;

use std::collections::HashMap;

use super::{ast, typed};
use crate::diagnostic::{Checked, Diagnostic};
use crate::front::unify::Ty;
use crate::ir::{self, AdtId, FunctionId, RelationId, Type, VarId};
use crate::source::{Sources, Span};

pub(super) fn lower(
    sources: &Sources,
    module: &ast::Module,
    typed: &typed::Module,
) -> Checked<ir::Program> {
    let mut lowerer = Lowerer {
        sources,
        module,
        typed,
        program: ir::Program { has_group_by: true, ..ir::Program::empty() },
        diagnostics: Vec::new(),
        adts: HashMap::new(),
        paths: HashMap::new(),
        foreign_types: HashMap::new(),
        instances: HashMap::new(),
        unlowered: Vec::new(),
        event_tables: Vec::new(),
        body: Body::default(),
    };
    lowerer.lower_header();
    lowerer.lower_types();
    lowerer.lower_externs();
    lowerer.lower_relations();
    lowerer.lower_events();
    lowerer.export_vals();
    lowerer.lower_rules();
    lowerer.lower_queries();
    lowerer.lower_instances();
    let program = lowerer.program.clone();
    lowerer.check_unused_vals();
    if lowerer.diagnostics.is_empty() { Ok(program) } else { Err(lowerer.diagnostics) }
}

/// A generic declaration's number, and the types of its parameters.
type Instance = (usize, Vec<Type>);

/// Relations and `extern` functions keep their numbers in the core language.
struct Lowerer<'m> {
    sources: &'m Sources,
    module: &'m ast::Module,
    typed: &'m typed::Module,
    program: ir::Program,
    diagnostics: Vec<Diagnostic>,
    adts: HashMap<Instance, AdtId>,
    /// The type of paths for each type of scopes and of labels.
    paths: HashMap<Vec<Type>, AdtId>,
    foreign_types: HashMap<usize, Type>,
    instances: HashMap<Instance, FunctionId>,
    /// The instances of vals whose bodies are still to be lowered.
    unlowered: Vec<(Instance, FunctionId)>,
    /// For each event type, the table that its clauses read.
    event_tables: Vec<Option<event::Table>>,
    body: Body,
}

/// The rule or function being lowered.
#[derive(Default)]
struct Body {
    /// The types that its generics have in this instance.
    generics: HashMap<Ty, Type>,
    variables: ir::Variables,
    locals: HashMap<typed::LocalId, VarId>,
}

impl Lowerer<'_> {
    fn report(&mut self, error: Diagnostic) {
        self.diagnostics.push(error);
    }

    fn unnamed_variable(&mut self, ty: Type, span: Span) -> VarId {
        self.body.variables.push(ir::Variable { name: None, ty, span })
    }

    fn variable(&self, id: VarId) -> ir::Expr {
        ir::Expr::variable(id, &self.body.variables)
    }

    /// The variable for a local, made when it is first met.
    fn local(&mut self, id: typed::LocalId) -> VarId {
        if let Some(&variable) = self.body.locals.get(&id) {
            return variable;
        }
        let typed::Local { name, ty, span } = &self.typed.locals[id];
        let variable = ir::Variable { name: name.clone(), ty: self.ty(*ty, *span), span: *span };
        let variable = self.body.variables.push(variable);
        self.body.locals.insert(id, variable);
        variable
    }

    fn add_relation(&mut self, name: String, columns: Vec<ir::Column>, span: Span) -> RelationId {
        self.program.relations.push(ir::Relation::internal(name, columns, span))
    }
}
