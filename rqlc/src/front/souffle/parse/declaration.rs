//! Everything in a block but its rules.

use super::{Node, Parsed, Rule, rule, unquote, unsupported};
use crate::diagnostic::Diagnostic;
use crate::front::names::Name;
use crate::front::souffle::ast::{self, Block, Definition, DirectiveKind, Qualifier};
use crate::source::Span;

pub(super) fn block(node: &Node<'_>) -> Parsed<Block> {
    let mut block = Block::default();
    for item in node.children() {
        match item.rule() {
            Rule::rule => block.rules.push(rule::rule(&item)?),
            Rule::relations => relations(&item, &mut block)?,
            Rule::type_declaration => block.types.push(type_declaration(&item)?),
            Rule::directive => block.directives.extend(directives(&item)),
            Rule::component => block.components.push(component(&item)?),
            Rule::instance => block.instances.push(ast::Instance {
                name: name(&item),
                component: component_type(&item.get(Rule::component_type)),
            }),
            Rule::overriding => block.overrides.push(name(&item)),
            Rule::functor => block.functors.push(functor(&item)),
            Rule::pragma => block.pragmas.push(pragma(&item)),
            Rule::lattice => block.lattices.push(lattice(&item)?),
            _ => {}
        }
    }
    Ok(block)
}

fn name(parent: &Node<'_>) -> Name {
    parent.get(Rule::name).name()
}

fn names(parent: &Node<'_>) -> Vec<Name> {
    parent.all(Rule::name).map(|name| name.name()).collect()
}

/// A qualified name, without the blanks that may stand around its dots.
pub(super) fn path(node: &Node<'_>) -> Name {
    Name { text: node.children().map(|part| part.text()).collect(), span: node.span() }
}

fn attributes(parent: &Node<'_>) -> Vec<ast::Attribute> {
    let attribute = |node: Node<'_>| ast::Attribute {
        name: name(&node),
        ty: path(&node.get(Rule::path)),
        is_lattice: node.has(Rule::lattice_mark),
    };
    parent.all(Rule::attribute).map(attribute).collect()
}

fn lattice(node: &Node<'_>) -> Parsed<ast::Lattice> {
    let part = |part: Node<'_>| Ok((name(&part), rule::term(&part.get(Rule::term))?));
    let parts = node.all(Rule::lattice_part).map(part).collect::<Parsed<_>>()?;
    Ok(ast::Lattice { ty: name(node), parts })
}

fn relations(node: &Node<'_>, block: &mut Block) -> Parsed<()> {
    if let Some(delta) = node.find(Rule::delta) {
        return Err(unsupported("`debug_delta` is", delta.span()));
    }
    let domains = node.all(Rule::choice).flat_map(|choice| choice.all(Rule::domain));
    let first = ast::Relation {
        name: name(node),
        docs: node.docs(),
        attributes: attributes(node),
        qualifiers: qualifiers(node)?,
        choice_domains: domains.map(|domain| names(&domain)).collect(),
    };
    for name in names(node) {
        for &(qualifier, _) in &first.qualifiers {
            if let Qualifier::Directive(kind) = qualifier {
                let relation = name.clone();
                block.directives.push(ast::Directive { kind, relation, parameters: Vec::new() });
            }
        }
        block.relations.push(ast::Relation { name, ..first.clone() });
    }
    Ok(())
}

fn qualifiers(relation: &Node<'_>) -> Parsed<Vec<(Qualifier, Span)>> {
    let is_representation =
        |qualifier| matches!(qualifier, Qualifier::Brie | Qualifier::Btree | Qualifier::Eqrel);
    let mut qualifiers: Vec<(Qualifier, Span)> = Vec::new();
    for word in relation.all(Rule::qualifier) {
        let qualifier = match word.text() {
            "brie" => Qualifier::Brie,
            "btree" | "btree_delete" => Qualifier::Btree,
            "eqrel" => Qualifier::Eqrel,
            "inline" => Qualifier::Inline,
            "no_inline" => Qualifier::NoInline,
            "magic" => Qualifier::Magic,
            "no_magic" => Qualifier::NoMagic,
            "overridable" => Qualifier::Overridable,
            directive => Qualifier::Directive(directive_kind(directive)),
        };
        for &(earlier, span) in &qualifiers {
            if earlier == qualifier {
                return Err(word.name().duplicate("qualifier", span));
            }
            if is_representation(earlier) && is_representation(qualifier) {
                let message = "duplicate qualifier: a relation has one representation";
                return Err(Diagnostic::error(message, word.span(), "this is a second")
                    .related(span, "the first is here"));
            }
        }
        qualifiers.push((qualifier, word.span()));
    }
    Ok(qualifiers)
}

fn type_declaration(node: &Node<'_>) -> Parsed<ast::TypeDeclaration> {
    let last = node.children().last().expect("a declaration has a name");
    let branch = |node| ast::Branch { name: name(&node), fields: attributes(&node) };
    let definition = match last.rule() {
        Rule::path => Definition::Subtype(path(&last)),
        Rule::union => Definition::Union(last.all(Rule::path).map(|each| path(&each)).collect()),
        Rule::record_type => Definition::Record(attributes(&last)),
        Rule::branches => Definition::Branches(last.all(Rule::branch).map(branch).collect()),
        _ => {
            let base = if node.has(Rule::dot_number_type) { "number" } else { "symbol" };
            Definition::Subtype(Name { text: base.to_owned(), span: last.span() })
        }
    };
    Ok(ast::TypeDeclaration { name: name(node), docs: node.docs(), definition })
}

fn directive_kind(word: &str) -> DirectiveKind {
    match word.trim_start_matches('.') {
        "input" => DirectiveKind::Input,
        "output" => DirectiveKind::Output,
        "printsize" => DirectiveKind::PrintSize,
        _ => DirectiveKind::LimitSize,
    }
}

/// One for each relation that the directive names.
fn directives(node: &Node<'_>) -> Vec<ast::Directive> {
    let kind = directive_kind(node.first().text());
    let parameter = |node: Node<'_>| {
        let last = node.children().last().expect("a parameter has a value");
        ast::Parameter { key: name(&node), value: value(&last) }
    };
    let parameters: Vec<_> = node.all(Rule::parameter).map(parameter).collect();
    let directive =
        |each| ast::Directive { kind, relation: path(&each), parameters: parameters.clone() };
    node.all(Rule::path).map(directive).collect()
}

fn value(token: &Node<'_>) -> Name {
    match token.rule() {
        Rule::string => Name { text: unquote(token.text()), span: token.span() },
        _ => token.name(),
    }
}

fn pragma(node: &Node<'_>) -> ast::Parameter {
    let key = value(&node.get(Rule::string));
    let given = node.all(Rule::string).nth(1).map(|string| value(&string));
    ast::Parameter { value: given.unwrap_or(Name { text: String::new(), span: key.span }), key }
}

fn functor(node: &Node<'_>) -> ast::Functor {
    let parameter = |node: Node<'_>| {
        (node.find(Rule::name).map(|name| name.name()), path(&node.get(Rule::path)))
    };
    ast::Functor {
        name: name(node),
        docs: node.docs(),
        parameters: node.all(Rule::functor_parameter).map(parameter).collect(),
        result: path(&node.get(Rule::path)),
        is_stateful: node.find(Rule::stateful).is_some(),
    }
}

fn component(node: &Node<'_>) -> Parsed<ast::Component> {
    let mut bases: Vec<_> = node.all(Rule::component_type).map(|ty| component_type(&ty)).collect();
    Ok(ast::Component { signature: bases.remove(0), bases, body: block(node)? })
}

fn component_type(node: &Node<'_>) -> ast::ComponentType {
    let mut arguments = names(node);
    ast::ComponentType { name: arguments.remove(0), arguments }
}
