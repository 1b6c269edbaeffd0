//! The declarations of a program and their mentions, for editors. A name in a component is resolved
//! once for each instance, and may mean something else in each.

use std::collections::HashMap;

use super::ast::*;
use super::component::{Items, Scope, Scoped};
use crate::front::index::{Index, Kind, Progress, SymbolId};
use crate::front::names::Name;
use crate::source::Span;

/// By full name.
type Table = HashMap<String, SymbolId>;

pub(super) fn record(written: &Block, items: &Items<'_>, index: &mut Index) {
    declare(written, None, index);
    let names = Names::of(written, items, index);
    for table in [&names.relations, &names.types, &names.branches, &names.instances] {
        index.paths.extend(table.iter().map(|(path, &id)| (path.clone(), id)));
    }
    Indexer { index, names: &names, scope: &Scope::default() }.items(written, items);
    index.progress = Progress::Resolved;
}

/// Declares all that is written in `block`, whether or not it has an instance.
fn declare(block: &Block, container: Option<SymbolId>, index: &mut Index) {
    let add = |index: &mut Index, name, kind| match container {
        Some(container) => index.declare_in(container, name, kind),
        None => index.declare(name, kind),
    };
    for Relation { name, attributes, .. } in &block.relations {
        let spell = |Attribute { name, ty, is_lattice }: &Attribute| {
            format!("{name}: {ty}{}", if *is_lattice { "<>" } else { "" })
        };
        let attributes = Vec::from_iter(attributes.iter().map(spell)).join(", ");
        let id = add(index, name, Kind::Relation);
        index.symbols[id].signature = Some(format!(".decl {name}({attributes})"));
    }
    for declaration in &block.types {
        let ty = add(index, &declaration.name, Kind::Type);
        branches(declaration).for_each(|name| _ = index.declare_in(ty, name, Kind::Constructor));
    }
    block.functors.iter().for_each(|it| _ = add(index, &it.name, Kind::Function));
    block.instances.iter().for_each(|it| _ = add(index, &it.name, Kind::Instance));
    for Component { signature, body, .. } in &block.components {
        let component = add(index, &signature.name, Kind::Component);
        declare(body, Some(component), index);
    }
}

fn branches(declaration: &TypeDeclaration) -> impl Iterator<Item = &Name> {
    let all = if let Definition::Branches(all) = &declaration.definition { &all[..] } else { &[] };
    all.iter().map(|branch| &branch.name)
}

#[derive(Default)]
struct Names {
    relations: Table,
    types: Table,
    branches: Table,
    instances: Table,
    functors: Table,
    /// Those outside any other.
    components: Table,
}

impl Names {
    fn of(written: &Block, items: &Items<'_>, index: &mut Index) -> Self {
        let (mut names, outside) = (Self::default(), Scope::default());
        let mut add = |table: &mut Table, name: &Name, scope: &Scope, kind| {
            table.insert(scope.qualify(name).text, index.declare(name, kind));
        };
        for Scoped { item, scope } in &items.relations {
            add(&mut names.relations, &item.name, scope, Kind::Relation);
        }
        for Scoped { item, scope } in &items.types {
            add(&mut names.types, &item.name, scope, Kind::Type);
            branches(item).for_each(|it| add(&mut names.branches, it, scope, Kind::Constructor));
        }
        for Scoped { item, scope } in &items.instances {
            add(&mut names.instances, &item.name, scope, Kind::Instance);
        }
        for functor in &written.functors {
            add(&mut names.functors, &functor.name, &outside, Kind::Function);
        }
        for component in &written.components {
            add(&mut names.components, &component.signature.name, &outside, Kind::Component);
        }
        names
    }
}

struct Indexer<'i> {
    index: &'i mut Index,
    names: &'i Names,
    scope: &'i Scope,
}

impl<'i> Indexer<'i> {
    fn items(mut self, written: &Block, items: &'i Items<'_>) {
        for Functor { parameters, result, .. } in &written.functors {
            parameters.iter().map(|(_, ty)| ty).chain([result]).for_each(|ty| self.ty(ty));
        }
        self.each(&items.types, |own, declaration| match &declaration.definition {
            Definition::Subtype(base) => own.ty(base),
            Definition::Union(members) => members.iter().for_each(|member| own.ty(member)),
            Definition::Record(fields) => own.attributes(fields),
            Definition::Branches(all) => all.iter().for_each(|it| own.attributes(&it.fields)),
        });
        self.each(&items.lattices, |own, Lattice { ty, parts }| {
            own.ty(ty);
            parts.iter().for_each(|(_, term)| own.term(term));
        });
        self.each(&items.relations, |own, relation| own.attributes(&relation.attributes));
        self.each(&items.directives, |own, it| own.name(&it.relation, &own.names.relations));
        self.each(&items.overrides, |own, name| own.name(name, &own.names.relations));
        for (Scoped { item: rule, scope }, _) in &items.rules {
            self.scope = scope;
            rule.heads.iter().chain(&rule.subsumed_by).for_each(|head| self.atom(head));
            rule.body.iter().for_each(|body| self.formula(body));
        }
        for (Scoped { item: ComponentType { name, arguments }, scope }, meant) in &items.components
        {
            let component = self.index.declare(meant, Kind::Component);
            self.index.mention(name, component);
            self.scope = scope;
            for argument in arguments {
                self.ty(argument);
                self.name(argument, &self.names.components);
            }
        }
    }

    fn each<T>(&mut self, items: &'i [Scoped<'_, T>], visit: impl Fn(&mut Self, &T)) {
        for Scoped { item, scope } in items {
            self.scope = scope;
            visit(self, item);
        }
    }

    fn formula(&mut self, formula: &Formula) {
        match formula {
            Formula::Literal(literal) => match &**literal {
                Literal::Atom(atom) => self.atom(atom),
                other => other.terms().iter().for_each(|term| self.term(term)),
            },
            Formula::Not(inner) => self.formula(inner),
            Formula::All(parts) | Formula::Any(parts) => {
                parts.iter().for_each(|it| self.formula(it))
            }
        }
    }

    fn atom(&mut self, atom: &Atom) {
        self.name(&atom.relation, &self.names.relations);
        atom.arguments.iter().for_each(|argument| self.term(argument));
    }

    fn term(&mut self, term: &Term) {
        term.walk(&mut |term| match &term.kind {
            TermKind::Branch(name, _) => self.name(name, &self.names.branches),
            TermKind::Cast(_, ty) => self.ty(ty),
            TermKind::Call(name, _) | TermKind::Fold(name, _) => {
                self.name(name, &self.names.functors)
            }
            TermKind::Aggregate(aggregate) => {
                aggregate.target.iter().for_each(|target| self.term(target));
                self.formula(&aggregate.body);
            }
            _ => {}
        });
    }

    fn attributes(&mut self, attributes: &[Attribute]) {
        attributes.iter().for_each(|attribute| self.ty(&attribute.ty));
    }

    fn ty(&mut self, name: &Name) {
        if self.scope.substitute(name).text == name.text {
            self.name(name, &self.names.types);
        }
    }

    /// Notes what `name` means in `table`, and the instance that each part before a dot means.
    fn name(&mut self, name @ Name { text, span }: &Name, table: &Table) {
        let Some(&id) = self.scope.find(name, table) else { return };
        self.index.mention(name, id);
        for (length, _) in text.match_indices('.') {
            let is_written = span.end - span.start == text.len();
            let span = if is_written { Span { end: span.start + length, ..*span } } else { *span };
            let instance = Name { text: text[..length].to_owned(), span };
            if let Some(&id) = self.scope.find(&instance, &self.names.instances) {
                self.index.mention(&instance, id);
            }
        }
    }
}
