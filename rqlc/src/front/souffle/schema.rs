//! What a program declares: its types, relations, functors and directives.

use std::collections::HashMap;

use index_vec::IndexVec;

use super::ast::{self, DirectiveKind, Parameter, Qualifier};
use super::component::{Items, Scope, Scoped};
use super::fold;
use super::settings::Settings;
use super::types::{TypeId, Types};
use crate::diagnostic::{Checked, Diagnostic};
use crate::front::names::{Name, duplicates};
use crate::ir::{self, FunctionId, Merge, Preference, RelationId, Representation};
use crate::source::Span;

pub(super) struct Schema {
    pub types: Types,
    /// The declared type of each column. The core's relation has the columns' names.
    pub columns: IndexVec<RelationId, Vec<TypeId>>,
    pub signatures: IndexVec<FunctionId, Signature>,
    /// Every `.input`, `.output` and `.printsize`.
    pub directives: Vec<Directive>,
    relations: HashMap<String, RelationId>,
    functors: HashMap<String, FunctionId>,
    /// The function that folds with each functor that allows it.
    folds: HashMap<FunctionId, FunctionId>,
}

#[derive(Clone)]
pub(super) struct Signature {
    pub parameters: Vec<TypeId>,
    pub result: TypeId,
}

pub(super) struct Directive {
    pub kind: DirectiveKind,
    pub relation: RelationId,
    /// Where it names the relation.
    pub span: Span,
    pub parameters: Vec<Parameter>,
}

impl Schema {
    /// Also adds what is declared to `program`.
    pub fn declare(
        items: &Items<'_>,
        functors: &[ast::Functor],
        settings: &Settings,
        program: &mut ir::Program,
    ) -> Checked<Self> {
        let schema = Self {
            types: Types::declare(&items.types, settings.bits, program)?,
            columns: IndexVec::new(),
            signatures: IndexVec::new(),
            directives: Vec::new(),
            relations: HashMap::new(),
            functors: HashMap::new(),
            folds: HashMap::new(),
        };
        let mut declarer = Declarer { schema, settings, program, errors: Vec::new() };
        items.relations.iter().for_each(|relation| declarer.relation(relation));
        functors.iter().for_each(|functor| declarer.functor(functor));
        items.directives.iter().for_each(|directive| declarer.directive(directive));
        for name in items.types.iter().map(Scoped::name) {
            if let Some(&relation) = declarer.schema.relations.get(&name.text) {
                let span = declarer.program.relations[relation].span;
                declarer.errors.push(name.duplicate("name", span));
            }
        }
        if declarer.errors.is_empty() { Ok(declarer.schema) } else { Err(declarer.errors) }
    }

    pub fn relation(&self, name: &Name, scope: &Scope) -> Result<RelationId, Diagnostic> {
        let unknown = || name.unknown("relation", self.relations.keys().map(String::as_str));
        scope.find(name, &self.relations).copied().ok_or_else(unknown)
    }

    pub fn functor(&self, name: &Name) -> Result<FunctionId, Diagnostic> {
        let unknown = || name.unknown("functor", self.functors.keys().map(String::as_str));
        self.functors.get(&name.text).copied().ok_or_else(unknown)
    }

    /// The function of the aggregate `@@name`. Its second parameter is a vector of the declared type.
    pub fn fold(&self, name: &Name) -> Result<FunctionId, Diagnostic> {
        self.folds.get(&self.functor(name)?).copied().ok_or_else(|| {
            let label = "it must take the result so far and a value, and give the next result";
            Diagnostic::error(format!("functor `{name}` cannot aggregate"), name.span, label)
        })
    }
}

struct Declarer<'d> {
    schema: Schema,
    settings: &'d Settings,
    program: &'d mut ir::Program,
    errors: Vec<Diagnostic>,
}

impl Declarer<'_> {
    /// A type, and what it is in the core. One that is unknown is reported, and taken as `number`.
    fn ty(&mut self, name: &Name, scope: &Scope) -> (TypeId, ir::Type) {
        let types = &self.schema.types;
        let id = types.find(name, scope).unwrap_or_else(|error| {
            self.errors.push(error);
            TypeId::new(0)
        });
        (id, types.core(types[id].kind))
    }

    fn relation(&mut self, Scoped { item, scope }: &Scoped<'_, ast::Relation>) {
        let name = scope.qualify(&item.name);
        self.errors.extend(duplicates("attribute", item.attributes.iter().map(|each| &each.name)));
        let column = |attribute: &ast::Attribute| {
            let (id, ty) = self.ty(&attribute.ty, scope);
            (id, ir::Column { name: attribute.name.text.clone(), ty })
        };
        let (types, columns): (Vec<_>, Vec<_>) = item.attributes.iter().map(column).unzip();
        let preference = |always: bool, never: bool| match (always, never) {
            (_, true) => Preference::Never,
            (true, false) => Preference::Always,
            (false, false) => Preference::Unstated,
        };
        let inline = preference(
            item.has(Qualifier::Inline),
            item.has(Qualifier::NoInline) || self.settings.no_inline.has(&name.text),
        );
        let magic = preference(
            item.has(Qualifier::Magic) || self.settings.magic.has(&name.text),
            item.has(Qualifier::NoMagic) || self.settings.no_magic.has(&name.text),
        );
        let is_plain = item.has(Qualifier::Btree);
        let relation = ir::Relation {
            docs: item.docs.clone(),
            merge: self.merge(item, &types),
            representation: if is_plain { Representation::Plain } else { Representation::Masked },
            may_be_infinite: inline == Preference::Always,
            inline,
            magic,
            ..ir::Relation::internal(&name.text, columns, name.span)
        };
        self.schema.columns.push(types);
        let id = self.program.relations.push(relation);
        if let Some(first) = self.schema.relations.insert(name.text.clone(), id) {
            self.errors.push(name.duplicate("relation", self.program.relations[first].span));
        }
    }

    fn merge(&mut self, relation: &ast::Relation, columns: &[TypeId]) -> Merge {
        let name = &relation.name;
        if relation.has(Qualifier::Eqrel) {
            let flaw = match columns {
                [a, b] if a != b => "has attributes of different types",
                [_, _] if relation.choice_domains.is_empty() => return Merge::Equivalence,
                [_, _] => "has a `choice-domain`, which is not supported",
                _ => "is not binary",
            };
            let message = format!("equivalence relation `{name}` {flaw}");
            self.errors.push(Diagnostic::error(message, name.span, ""));
        }
        let attributes = relation.attributes.iter().map(|each| each.name.text.as_str());
        let mut position = |key: &Name| {
            let position = attributes.clone().position(|attribute| attribute == key.text);
            self.errors
                .extend(position.is_none().then(|| key.unknown("attribute", attributes.clone())));
            position
        };
        let domains = relation.choice_domains.iter();
        let domains: Vec<_> =
            domains.map(|keys| keys.iter().filter_map(&mut position).collect()).collect();
        if domains.is_empty() { Merge::Union } else { Merge::Choice { domains } }
    }

    fn functor(&mut self, functor: &ast::Functor) {
        let (Name { text, span }, scope) = (functor.name.clone(), Scope::default());
        let parameter = |(name, ty): &(Option<Name>, Name)| {
            let (name, span) = (name.as_ref().map(|name| name.text.clone()), ty.span);
            let (id, ty) = self.ty(ty, &scope);
            (id, ir::Variable { name, ty, span })
        };
        let (parameters, variables): (Vec<_>, ir::Variables) =
            functor.parameters.iter().map(parameter).unzip();
        let (declared, result) = self.ty(&functor.result, &scope);
        let path = match functor.name.in_rust() {
            Ok(path) => path,
            Err(error) => return self.errors.push(error),
        };
        let role = ir::ForeignRole::Functor { is_stateful: functor.is_stateful };
        let body = ir::FunctionBody::Foreign(path, role);
        let function = ir::Function::new(&text, variables, result, body, span);
        let id =
            self.program.functions.push(ir::Function { docs: functor.docs.clone(), ..function });
        let signature = Signature { parameters, result: declared };
        self.schema.signatures.push(signature.clone());
        if let Some(fold) = fold::function(id, &self.program.functions[id]) {
            self.schema.folds.insert(id, self.program.functions.push(fold));
            self.schema.signatures.push(signature);
        }
        if let Some(first) = self.schema.functors.insert(text, id) {
            self.errors.push(functor.name.duplicate("functor", self.program.functions[first].span));
        }
    }

    fn directive(&mut self, Scoped { item, scope }: &Scoped<'_, ast::Directive>) {
        let applied = self.schema.relation(&item.relation, scope).and_then(|id| match item.kind {
            DirectiveKind::LimitSize => limit_size(item, &mut self.program.relations[id]),
            _ => self.transfer(item, id),
        });
        self.errors.extend(applied.err());
    }

    fn transfer(&mut self, directive: &ast::Directive, id: RelationId) -> Result<(), Diagnostic> {
        let (kind, name) = (directive.kind, &directive.relation);
        let relation = &mut self.program.relations[id];
        if relation.inline == Preference::Always {
            let message = format!("cannot inline `{name}`, which is an input or an output");
            return Err(Diagnostic::error(message, relation.span, "declared `inline`")
                .related(name.span, "this needs its rows"));
        }
        let is_repeat = |other: &&Directive| other.kind == kind && other.relation == id;
        if kind == DirectiveKind::PrintSize
            && let Some(first) = self.schema.directives.iter().find(is_repeat)
        {
            return Err(name.duplicate("`.printsize` of", first.span));
        }
        match kind {
            DirectiveKind::Input => relation.is_input = true,
            _ => relation.output = ir::Output::Yes,
        }
        let parameters = directive.parameters.clone();
        self.schema.directives.push(Directive { kind, relation: id, span: name.span, parameters });
        Ok(())
    }
}

fn limit_size(directive: &ast::Directive, relation: &mut ir::Relation) -> Result<(), Diagnostic> {
    let name = &directive.relation;
    let given = directive.parameters.iter().rfind(|parameter| parameter.key.text == "n");
    let limit = given.and_then(|given| given.value.text.parse().ok()).ok_or_else(|| {
        let span = given.map_or(name.span, |given| given.value.span);
        Diagnostic::error("`.limitsize` needs a number of rows", span, "")
            .hint(format!("write `.limitsize {name}(n=1000)`"))
    })?;
    match relation.size_limit.replace(limit) {
        None => Ok(()),
        Some(_) => {
            let message = format!("duplicate `.limitsize` of `{name}`");
            Err(Diagnostic::error(message, name.span, "repeated here"))
        }
    }
}
