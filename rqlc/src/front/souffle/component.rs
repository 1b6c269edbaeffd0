//! Components. Instantiating one copies nothing: its items are listed again, in a new [`Scope`].

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::ast::{self, Block, Component, ComponentType, Qualifier};
use crate::diagnostic::{Checked, Diagnostic};
use crate::front::names::Name;
use crate::front::nesting;

/// Instances can multiply at each level of nesting. This bounds them and their items together.
const MAX_ITEMS: usize = 100_000;

/// What the names in an item mean.
#[derive(Default)]
pub(super) struct Scope {
    /// The instance that holds the item, as in `outer.inner.`; empty outside any.
    prefix: String,
    /// What the parameters of the item's component stand for.
    arguments: HashMap<String, String>,
}

impl Scope {
    /// The full name of something that is declared here.
    pub fn qualify(&self, name: &Name) -> Name {
        Name { text: format!("{}{name}", self.prefix), span: name.span }
    }

    /// What `name` means in the innermost instance that declares it.
    pub fn find<'t, T>(&self, name: &Name, table: &'t HashMap<String, T>) -> Option<&'t T> {
        let mut prefixes = self.prefix.rmatch_indices('.').map(|(at, _)| &self.prefix[..=at]);
        let inner = prefixes.find_map(|prefix| table.get(&format!("{prefix}{name}")));
        inner.or_else(|| table.get(&name.text))
    }

    /// The argument that `name` stands for if it is a parameter, and else itself.
    pub fn substitute(&self, name: &Name) -> Name {
        Name { text: self.arguments.get(&name.text).unwrap_or(&name.text).clone(), span: name.span }
    }
}

pub(super) struct Scoped<'a, T> {
    pub item: &'a T,
    pub scope: Rc<Scope>,
}

/// The items of a program and of all its instances.
#[derive(Default)]
pub(super) struct Items<'a> {
    pub types: Vec<Scoped<'a, ast::TypeDeclaration>>,
    pub lattices: Vec<Scoped<'a, ast::Lattice>>,
    pub relations: Vec<Scoped<'a, ast::Relation>>,
    pub directives: Vec<Scoped<'a, ast::Directive>>,
    /// Each rule, with those of its heads that are not overridden.
    pub rules: Vec<(Scoped<'a, ast::Rule>, Vec<&'a ast::Atom>)>,
    pub instances: Vec<Scoped<'a, ast::Instance>>,
    pub overrides: Vec<Scoped<'a, Name>>,
    /// Each use of a component, with the name where that is declared.
    pub components: Vec<(Scoped<'a, ComponentType>, &'a Name)>,
}

pub(super) fn instantiate(program: &Block) -> Checked<Items<'_>> {
    let library = Library::of(program);
    let mut errors = name_clashes(program);
    library.check(None, &mut errors);
    if !errors.is_empty() {
        return Err(errors);
    }
    let mut expansion = Expansion { library, items: Items::default(), copied: 0, depth: 0 };
    expansion.block(&[None], Scope::default(), &[])?;
    Ok(expansion.items)
}

/// Outside components, a component or an instance shares its name with nothing.
fn name_clashes(program: &Block) -> Vec<Diagnostic> {
    let types = program.types.iter().map(|ty| &ty.name);
    let others = types.chain(program.relations.iter().map(|relation| &relation.name));
    let mut taken: HashMap<_, _> = others.map(|name| (&name.text, name.span)).collect();
    let components = program.components.iter().map(|component| &component.signature.name);
    let names = components.chain(program.instances.iter().map(|instance| &instance.name));
    let clash = |name: &Name, first| name.duplicate("name", first);
    names.filter_map(|name| Some(clash(name, taken.insert(&name.text, name.span)?))).collect()
}

/// A component of a [`Library`], or `None` for the whole program.
type Place = Option<usize>;

/// Every component, with the place where it is declared.
struct Library<'a> {
    program: &'a Block,
    components: Vec<(&'a Component, Place)>,
    by_name: HashMap<(Place, &'a str), usize>,
}

impl<'a> Library<'a> {
    fn of(program: &'a Block) -> Self {
        let mut components: Vec<_> = program.components.iter().map(|each| (each, None)).collect();
        let mut next = 0;
        while let Some(&(outer, _)) = components.get(next) {
            components.extend(outer.body.components.iter().map(|inner| (inner, Some(next))));
            next += 1;
        }
        // Of two with one name the first counts, so it is inserted last.
        let named = components.iter().enumerate().rev();
        let by_name = named.map(|(id, &(each, place))| ((place, &*each.signature.name.text), id));
        Self { program, by_name: by_name.collect(), components }
    }

    fn block(&self, place: Place) -> &'a Block {
        place.map_or(self.program, |id| &self.components[id].0.body)
    }

    /// The component at `place`, and those around it from the inside out.
    fn outwards(&self, place: Place) -> impl Iterator<Item = usize> {
        std::iter::successors(place, |&id| self.components[id].1)
    }

    fn declared_in(&self, place: Place, name: &str) -> Option<usize> {
        self.by_name.get(&(place, name)).copied()
    }

    /// The component that `name` means at `place`: one declared there, inherited, or further out.
    fn find(&self, place: Place, name: &str) -> Option<usize> {
        let mut holders =
            self.outwards(place).flat_map(|id| [vec![id], self.ancestors(id)].concat());
        let inner = holders.find_map(|holder| self.declared_in(Some(holder), name));
        inner.or_else(|| self.declared_in(None, name))
    }

    /// The components that `id` inherits from, as far as that depends on no argument.
    fn ancestors(&self, id: usize) -> Vec<usize> {
        let (mut found, mut pending) = (Vec::new(), vec![id]);
        let mut seen = HashSet::new();
        while let Some(heir) = pending.pop() {
            let (component, parent) = self.components[heir];
            for base in component.bases.iter().filter(|base| !self.is_parameter(Some(heir), base)) {
                let mut places = self.outwards(parent).map(Some).chain([None]);
                let base = places.find_map(|place| self.declared_in(place, &base.name.text));
                if let Some(base) = base.filter(|&base| seen.insert(base)) {
                    found.push(base);
                    pending.push(base);
                }
            }
        }
        found
    }

    fn parameters(&self, id: usize) -> &'a [Name] {
        &self.components[id].0.signature.arguments
    }

    fn is_parameter(&self, place: Place, used: &ComponentType) -> bool {
        let parameters = place.map_or(&[][..], |id| self.parameters(id));
        parameters.iter().any(|parameter| parameter.text == used.name.text)
    }

    /// The component that `name` means at the first of `places` that knows it.
    fn resolve(&self, places: &[Place], name: &Name) -> Result<usize, Diagnostic> {
        let known = self.components.iter().map(|(each, _)| each.signature.name.text.as_str());
        let id = places.iter().find_map(|&place| self.find(place, &name.text));
        id.ok_or_else(|| name.unknown("component", known))
    }

    /// Finds the mistakes at and within `place` that show without instantiating anything.
    fn check(&self, place: Place, errors: &mut Vec<Diagnostic>) {
        let instances = self.block(place).instances.iter().map(|instance| &instance.component);
        let bases = place.iter().flat_map(|&id| &self.components[id].0.bases);
        for used in instances.chain(bases).filter(|used| !self.is_parameter(place, used)) {
            let given = used.arguments.len();
            match self.resolve(&[place], &used.name).map(|id| self.parameters(id).len()) {
                Ok(expected) if expected == given => {}
                Ok(expected) => {
                    errors.push(used.name.wrong_count("type parameter", expected, given))
                }
                Err(unknown) => errors.push(unknown),
            }
        }
        for id in (0..self.components.len()).filter(|&id| self.components[id].1 == place) {
            self.check_inheritance(id, errors);
            self.check(Some(id), errors);
        }
    }

    fn check_inheritance(&self, id: usize, errors: &mut Vec<Diagnostic>) {
        let (component, ancestors) = (self.components[id].0, self.ancestors(id));
        let name = &component.signature.name;
        if ancestors.contains(&id) {
            let message = format!("cycle in inheritance: component `{name}` inherits from itself");
            errors.push(Diagnostic::error(message, name.span, ""));
        }
        for overridden in &component.body.overrides {
            let declared = |id: usize| {
                let mut relations = self.block(Some(id)).relations.iter();
                relations.find(|relation| relation.name.text == overridden.text)
            };
            let refusal = |reason: &str, declaration: &ast::Relation| {
                let message = format!("cannot override `{overridden}`, which is not {reason}");
                Diagnostic::error(message, overridden.span, "")
                    .related(declaration.name.span, "it is declared here")
            };
            errors.extend(declared(id).map(|own| refusal("inherited", own)));
            let inherited = ancestors.iter().filter_map(|&ancestor| declared(ancestor));
            let fixed = inherited.filter(|relation| !relation.has(Qualifier::Overridable));
            errors.extend(fixed.map(|relation| refusal("`overridable`", relation)));
        }
    }
}

struct Expansion<'a> {
    library: Library<'a>,
    items: Items<'a>,
    /// The instances so far, and the items in them.
    copied: usize,
    depth: usize,
}

impl<'a> Expansion<'a> {
    /// Adds the items of the first of `places`, which was reached through the others, but for its
    /// rules of the `overridden` relations.
    fn block(
        &mut self,
        places: &[Place],
        scope: Scope,
        overridden: &[&'a Name],
    ) -> Result<(), Diagnostic> {
        let (block, scope) = (self.library.block(places[0]), Rc::new(scope));
        let hidden: Vec<_> = overridden.iter().copied().chain(&block.overrides).collect();
        if let Some(id) = places[0] {
            let (component, parent) = self.library.components[id];
            // A base is not looked for inside its heir, whose content depends on it.
            let around = [&[parent], &places[1..]].concat();
            for base in &component.bases {
                self.component(base, &around, &scope, scope.prefix.clone(), &hidden)?;
            }
        }
        for instance in &block.instances {
            let prefix = format!("{}.", scope.qualify(&instance.name));
            self.component(&instance.component, places, &scope, prefix, &[])?;
        }

        fn scoped<'a, T>(items: &'a [T], scope: &Rc<Scope>) -> Vec<Scoped<'a, T>> {
            items.iter().map(|item| Scoped { item, scope: scope.clone() }).collect()
        }
        self.items.types.extend(scoped(&block.types, &scope));
        self.items.lattices.extend(scoped(&block.lattices, &scope));
        self.items.relations.extend(scoped(&block.relations, &scope));
        self.items.instances.extend(scoped(&block.instances, &scope));
        self.items.overrides.extend(scoped(&block.overrides, &scope));
        self.items.directives.extend(scoped(&block.directives, &scope));
        let stays = |head: &&ast::Atom| overridden.iter().all(|o| o.text != head.relation.text);
        for rule in scoped(&block.rules, &scope) {
            let heads = rule.item.heads.iter().filter(stays).collect();
            self.items.rules.push((rule, heads));
        }
        Ok(())
    }

    /// Adds the items of the component that `used` names in `outer`, under `prefix`.
    fn component(
        &mut self,
        used: &'a ComponentType,
        places: &[Place],
        outer: &Rc<Scope>,
        prefix: String,
        overridden: &[&'a Name],
    ) -> Result<(), Diagnostic> {
        let too_many = |limit: String| {
            let message = format!("component instantiation limit reached: {limit}");
            Diagnostic::error(message, used.name.span, "one instance too many")
        };
        if self.depth > nesting::LIMIT {
            return Err(too_many(format!("{} levels deep", nesting::LIMIT))
                .hint("a component cannot contain an instance of itself"));
        }
        let id = self.library.resolve(places, &outer.substitute(&used.name))?;
        let declared = &self.library.components[id].0.signature.name;
        self.items.components.push((Scoped { item: used, scope: outer.clone() }, declared));
        let Block { types, relations, directives, rules, .. } = self.library.block(Some(id));
        self.copied += 1 + types.len() + relations.len() + directives.len() + rules.len();
        if self.copied > MAX_ITEMS {
            return Err(too_many(format!("{MAX_ITEMS} instances, declarations and rules")));
        }
        let parameters = self.library.parameters(id);
        let given = used.arguments.iter().map(|argument| outer.substitute(argument).text);
        // A component that is itself an argument comes without any, and takes those of its user.
        let arguments = match parameters.len() == given.len() {
            true => parameters.iter().map(|parameter| parameter.text.clone()).zip(given).collect(),
            false => outer.arguments.clone(),
        };
        self.depth += 1;
        self.block(&[&[Some(id)], places].concat(), Scope { prefix, arguments }, overridden)?;
        self.depth -= 1;
        Ok(())
    }
}
