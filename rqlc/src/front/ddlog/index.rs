//! The declarations of all modules and their mentions, for editors.

use std::collections::HashSet;

use super::ast::*;
use super::modules::{ModuleId, Modules};
use super::scope::Namespace;
use crate::front::index::{self, Kind, Progress, SymbolId};
use crate::front::names::Name;

pub(super) fn record(modules: &Modules, index: &mut index::Index) {
    let [relations, types, constructors, functions] =
        ["relation", "type", "constructor", "function"].map(|kind| Namespace::new(kind, modules));
    let (module, locals) = (ModuleId::new(0), HashSet::new());
    let mut indexer = Indexer { index, relations, types, constructors, functions, module, locals };
    modules.iter_enumerated().for_each(|(id, module)| indexer.declare(id, &module.tree));
    for (id, module) in modules.iter_enumerated().filter(|(_, module)| !module.is_library) {
        indexer.module = id;
        indexer.mentions(&module.tree);
    }
    index.progress = Progress::Resolved;
}

struct Indexer<'i, 'm> {
    index: &'i mut index::Index,
    relations: Namespace<'m, SymbolId>,
    types: Namespace<'m, SymbolId>,
    constructors: Namespace<'m, SymbolId>,
    functions: Namespace<'m, SymbolId>,
    module: ModuleId,
    /// The variables so far of the current rule or function, which hide functions.
    locals: HashSet<&'m str>,
}

impl<'m> Indexer<'_, 'm> {
    /// A relation comes first, since it is one symbol with the type and constructor of its rows.
    fn declare(&mut self, module: ModuleId, tree: &'m Module) {
        for Relation { name, .. } in &tree.relations {
            self.relations.overload(module, name, self.index.declare(name, Kind::Relation));
        }
        for Typedef { name, definition, .. } in &tree.typedefs {
            let ty = self.index.declare(name, Kind::Type);
            self.types.overload(module, name, ty);
            let Definition::Union(constructors) = definition else { continue };
            for Constructor { name, .. } in constructors {
                let id = self.index.declare_in(ty, name, Kind::Constructor);
                self.constructors.overload(module, name, id);
            }
        }
        for Function { name, .. } in &tree.functions {
            self.functions.overload(module, name, self.index.declare(name, Kind::Function));
        }
        tree.indexes.iter().for_each(|it| _ = self.index.declare(&it.name, Kind::Function));
    }

    fn mentions(&mut self, tree: &'m Module) {
        for typedef in &tree.typedefs {
            match &typedef.definition {
                Definition::Alias(ty) => self.ty(ty),
                Definition::Union(all) => all.iter().for_each(|it| self.enter(&it.fields)),
                Definition::Extern => {}
            }
        }
        for Function { parameters, result, body, .. } in &tree.functions {
            self.enter(parameters);
            self.ty(result);
            body.iter().for_each(|body| self.expr(body, false));
        }
        for Relation { element, key, .. } in &tree.relations {
            self.ty(element);
            self.locals = key.iter().map(|(row, _)| &*row.text).collect();
            key.iter().for_each(|(_, value)| self.expr(value, false));
        }
        for Index { parameters, atom, .. } in &tree.indexes {
            self.enter(parameters);
            self.atom(atom, true);
        }
        for Rule { heads, body, .. } in &tree.rules {
            self.enter(&[]);
            body.iter().for_each(|clause| self.clause(clause));
            heads.iter().for_each(|head| self.atom(head, false));
        }
    }

    /// Starts a scope that has just these variables.
    fn enter(&mut self, fields: &'m [Field]) {
        self.locals = fields.iter().map(|field| &*field.name.text).collect();
        fields.iter().for_each(|field| self.ty(&field.ty));
    }

    fn clause(&mut self, clause: &'m Clause) {
        match clause {
            Clause::Atom(atom) | Clause::Not(atom) => self.atom(atom, true),
            Clause::Expr(expr) | Clause::Inspect(expr) => self.expr(expr, false),
            Clause::FlatMap(pattern, collection) => {
                self.expr(collection, false);
                self.expr(pattern, true);
            }
            Clause::Case(value, patterns) => {
                self.expr(value, false);
                patterns.iter().for_each(|pattern| self.expr(pattern, true));
            }
        }
    }

    fn atom(&mut self, Atom { relation, element }: &'m Atom, is_pattern: bool) {
        self.note(relation, self.relations.one(self.module, relation));
        self.expr(element, is_pattern);
    }

    fn expr(&mut self, expr: &'m Expr, is_pattern: bool) {
        match &expr.kind {
            ExprKind::Name(name) if is_pattern => _ = self.locals.insert(&name.text),
            ExprKind::Declare(name) | ExprKind::Bind(name, _) => _ = self.locals.insert(&name.text),
            ExprKind::Name(name) if self.locals.contains(&*name.text) => {}
            // Only types choose among overloads, so a call mentions them all.
            ExprKind::Name(name) | ExprKind::Method(name, _) => {
                self.note(name, self.functions.all(self.module, name).unwrap_or_default());
            }
            ExprKind::Construct(name, _) => {
                self.note(name, self.constructors.one(self.module, name))
            }
            ExprKind::Annotate(_, ty) | ExprKind::Cast(_, ty) => self.ty(ty),
            ExprKind::Closure(parameters, result, _) => {
                self.locals.extend(parameters.iter().map(|it| &*it.name.text));
                let annotations = parameters.iter().filter_map(|it| it.annotation.as_ref());
                annotations.map(|(_, ty)| ty).chain(result).for_each(|ty| self.ty(ty));
            }
            _ => {}
        }
        for (position, child) in expr.kind.children().into_iter().enumerate() {
            let is_pattern = match expr.kind {
                ExprKind::Match(..) => position % 2 == 1,
                ExprKind::For(..) => position == 0,
                ExprKind::Call(..) | ExprKind::Method(..) => false,
                _ => is_pattern,
            };
            self.expr(child, is_pattern);
        }
    }

    fn ty(&mut self, ty: &Type) {
        match ty {
            Type::Named(name, arguments) => {
                self.note(name, self.types.one(self.module, name));
                arguments.iter().for_each(|argument| self.ty(argument));
            }
            Type::Tuple(elements) => elements.iter().for_each(|element| self.ty(element)),
            Type::Function(parameters, result) => {
                parameters.iter().map(|(_, ty)| ty).chain([&**result]).for_each(|ty| self.ty(ty));
            }
            _ => {}
        }
    }

    fn note(&mut self, name: &Name, meanings: impl IntoIterator<Item = SymbolId>) {
        meanings.into_iter().for_each(|id| self.index.mention(name, id));
    }
}
