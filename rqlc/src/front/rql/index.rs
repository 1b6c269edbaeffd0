//! The declarations of a program and their mentions, for editors.

use std::collections::HashMap;

use super::ast::*;
use crate::front::index::{Index, Kind, Progress, SymbolId};
use crate::front::names::Name;

pub(super) fn record(module: &Module, index: &mut Index) {
    let (types, values, relations, locals) = Default::default();
    let mut indexer = Indexer { index, types, values, relations, locals };
    indexer.declare(module);
    for declaration in &module.types {
        match &declaration.definition {
            Definition::Event { supertype, .. } => indexer.type_name(supertype),
            Definition::Alias(ty) => indexer.ty(ty),
            _ => {}
        }
        declaration.variants().iter().flat_map(|it| &it.fields).for_each(|it| indexer.ty(&it.ty));
    }
    for Extern { parameters, result, .. } in &module.externs {
        parameters.iter().map(|it| &it.ty).chain([result]).for_each(|ty| indexer.ty(ty));
    }
    for Val { ty, body, .. } in &module.vals {
        ty.iter().for_each(|ty| indexer.ty(ty));
        indexer.clauses([], std::slice::from_ref(body));
    }
    for Relation { parameters, clauses, .. } in &module.relations {
        indexer.definition(parameters.iter(), clauses);
    }
    for Query { arguments, answers, clauses, .. } in &module.queries {
        indexer.definition(arguments.iter().chain(answers), clauses);
    }
    for Addition { relation, parameters, clauses, .. } in &module.additions {
        indexer.relation(relation);
        indexer.clauses(parameters, clauses);
    }
    index.progress = Progress::Resolved;
}

struct Indexer<'i, 'm> {
    index: &'i mut Index,
    types: HashMap<&'m str, SymbolId>,
    /// Constructors, vals and externs.
    values: HashMap<&'m str, SymbolId>,
    relations: HashMap<&'m str, SymbolId>,
    /// The parameters and the variables of patterns that are in scope, which hide values.
    locals: Vec<&'m str>,
}

impl<'m> Indexer<'_, 'm> {
    fn declare(&mut self, module: &'m Module) {
        for declaration in &module.types {
            let ty = self.index.declare(&declaration.name, Kind::Type);
            self.types.insert(&declaration.name.text, ty);
            for Variant { name, .. } in declaration.variants() {
                self.values.insert(&name.text, self.index.declare_in(ty, name, Kind::Constructor));
            }
        }
        for name in
            module.vals.iter().map(|it| &it.name).chain(module.externs.iter().map(|it| &it.name))
        {
            self.values.insert(&name.text, self.index.declare(name, Kind::Function));
        }
        for Relation { name, .. } in &module.relations {
            self.relations.insert(&name.text, self.index.declare(name, Kind::Relation));
        }
        // Only the outside can ask one.
        module.queries.iter().for_each(|query| _ = self.index.declare(&query.name, Kind::Function));
    }

    fn definition(
        &mut self,
        parameters: impl Iterator<Item = &'m Parameter> + Clone,
        clauses: &'m [Expr],
    ) {
        parameters.clone().filter_map(|it| it.ty.as_ref()).for_each(|ty| self.ty(ty));
        self.clauses(parameters.map(|it| &it.name), clauses);
    }

    fn clauses(&mut self, parameters: impl IntoIterator<Item = &'m Name>, clauses: &'m [Expr]) {
        self.locals = parameters.into_iter().map(|name| name.text.as_str()).collect();
        clauses.iter().for_each(|clause| self.expr(clause));
    }

    fn expr(&mut self, expr: &'m Expr) {
        if let Some((name, arguments)) = expr.as_call()
            && self.relations.contains_key(&*name.text)
        {
            self.relation(name);
            return arguments.iter().for_each(|argument| self.expr(argument));
        }
        match &expr.kind {
            ExprKind::Name(name)
            | ExprKind::Record(name, _)
            | ExprKind::Aggregate { aggregator: name, .. } => self.value(name),
            ExprKind::Annotated(_, ty) => self.ty(ty),
            ExprKind::For { relation, .. } => self.relation(relation),
            ExprKind::Resolve(query) => {
                query.target.iter().chain(&query.graph).for_each(|name| self.relation(name));
                let Policy { labels, order, .. } = &query.policy;
                labels
                    .names()
                    .into_iter()
                    .chain(order.iter().flatten())
                    .for_each(|it| self.value(it));
            }
            _ => {}
        }
        expr.kind.operands().into_iter().for_each(|operand| self.expr(operand));
        for Arm { pattern, body } in expr.kind.arms() {
            let (outer, bound) = (self.locals.len(), pattern.free_names(Names::Values));
            self.locals.extend(bound.into_iter().filter(|it| !is_capital(it)).map(|it| &*it.text));
            self.expr(pattern);
            self.expr(body);
            self.locals.truncate(outer);
        }
    }

    fn ty(&mut self, ty: &Type) {
        match &ty.kind {
            TypeKind::Named(name, arguments) => {
                self.type_name(name);
                arguments.iter().for_each(|argument| self.ty(argument));
            }
            TypeKind::Tuple(elements) => elements.iter().for_each(|element| self.ty(element)),
            TypeKind::Function(from, to) => [from, to].into_iter().for_each(|side| self.ty(side)),
        }
    }

    fn type_name(&mut self, name: &Name) {
        self.types.get(&*name.text).inspect(|&&id| self.index.mention(name, id));
    }

    fn relation(&mut self, name: &Name) {
        self.relations.get(&*name.text).inspect(|&&id| self.index.mention(name, id));
    }

    fn value(&mut self, name: &Name) {
        let visible = self.values.get(&*name.text).filter(|_| !self.locals.contains(&&*name.text));
        visible.inspect(|&&id| self.index.mention(name, id));
    }
}
