//! The parse trees of declarations and types.

use syn::parse::Parse;

use super::expr::expr;
use super::{Node, Parsed, Rule, rust};
use crate::diagnostic::Diagnostic;
use crate::front::literal;
use crate::front::names::Name;
use crate::front::rql::ast::*;
use crate::ir::{Constant, Docs, ForeignRole, Join, RustCode, TypeParameter};

/// Gathers declarations into a module.
#[derive(Default)]
pub(super) struct Reader {
    pub module: Module,
    /// The files to include, as they are named.
    pub includes: Vec<Name>,
    /// The kind of the `rec` declaration that a `with` here would continue.
    open_group: Option<Rule>,
    follows_mistake: bool,
}

impl Reader {
    pub fn add(&mut self, declaration: &Node) -> Parsed<()> {
        let attributes: Vec<Node> = declaration.all(Rule::attribute).collect();
        let node = declaration.children().nth(attributes.len()).expect("a declaration has a body");
        let docs = attributes.iter().chain([&node]).flat_map(Node::docs).collect();
        let (for_rust, attributes): (Vec<_>, Vec<_>) =
            attributes.into_iter().partition(|it| it.has(Rule::rust_attribute));
        if let Some(attribute) = attributes.first().filter(|_| node.rule() != Rule::relation) {
            let message = "only a relation can have attributes";
            let error = Diagnostic::error(message, attribute.span(), "not on a relation");
            return Err(error.hint("a type can have `#[derive(...)]` and `#[serde(...)]`"));
        }
        let takes_rust = matches!(node.rule(), Rule::header | Rule::relation)
            || (node.rule() == Rule::type_declaration && !node.has(Rule::equals));
        if let Some(attribute) = for_rust.first().filter(|_| !takes_rust) {
            let message = "this attribute is for a generated type";
            return Err(Diagnostic::error(message, attribute.span(), "none is generated here"));
        }
        let meta = |it: &Node| {
            rust::code(syn::MetaList::parse, &it.get(Rule::rust_attribute), "attribute")
        };
        let rust_attributes = for_rust.iter().map(meta).collect::<Parsed<_>>()?;
        let is_rec = self.join_group(&node)?;
        let module = &mut self.module;
        match node.rule() {
            Rule::header => {
                let header = header(&node, docs, rust_attributes)?;
                module.types.extend(header.parameters.iter().map(type_of_parameter));
                module.headers.push(header);
            }
            Rule::include => {
                let (text, span) = (node.get(Rule::string).text(), node.get(Rule::string).span());
                if let Constant::String(text) = literal::string(&text[1..text.len() - 1], span)? {
                    self.includes.push(Name { text, span });
                }
            }
            Rule::context => {
                let ty = rust::code(syn::Type::parse, &node.get(Rule::rust_code), "type")?;
                module.contexts.push((node.get(Rule::name).name(), ty));
            }
            Rule::relation => module.relations.push(Relation {
                name: node.get(Rule::identifier).name(),
                docs,
                attributes: attributes.iter().map(attribute).collect(),
                rust_attributes,
                is_input: node.has(Rule::kw_input),
                is_output: node.has(Rule::kw_output),
                is_rec,
                parameters: parameters(&node.get(Rule::parameters)),
                clauses: clauses(&node)?,
            }),
            Rule::query => {
                let lists: Vec<Node> = node.all(Rule::parameters).collect();
                module.queries.push(Query {
                    name: node.get(Rule::identifier).name(),
                    docs,
                    arguments: parameters(&lists[0]),
                    answers: parameters(&lists[1]),
                    clauses: clauses(&node)?,
                });
            }
            Rule::val => module.vals.push(Val {
                name: node.get(Rule::name).name(),
                docs,
                is_rec,
                ty: node.find(Rule::full_type).map(ty),
                body: expr(node.get(Rule::expr))?,
            }),
            Rule::extern_function => module.externs.push(extern_function(&node, docs)?),
            _ => module.types.push(type_declaration(&node, docs, rust_attributes)?),
        }
        if let Some(extend) = node.find(Rule::kw_extend) {
            let written =
                module.relations.pop().filter(|it| only_adds_clauses(it) && !it.is_output);
            module.additions.push(addition(written.ok_or_else(|| {
                Diagnostic::error("`extend` adds clauses, and nothing else", extend.span(), "")
                    .hint("types, roles and attributes stand where the relation is declared")
            })?));
        }
        Ok(())
    }

    /// Passes over a declaration that has a mistake.
    pub fn skip(&mut self, text: &str) {
        let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
        self.module.unparsed_words.extend(words.map(str::to_owned));
        self.follows_mistake = true;
    }

    /// Whether the declaration may be recursive.
    fn join_group(&mut self, node: &Node) -> Parsed<bool> {
        let follows_mistake = std::mem::take(&mut self.follows_mistake);
        if let Some(with) = node.find(Rule::kw_with)
            && self.open_group != Some(node.rule())
            && !follows_mistake
        {
            let kind = if node.rule() == Rule::val { "val" } else { "relation" };
            let message = format!("`with` must follow a `{kind} rec`");
            return Err(Diagnostic::error(message, with.span(), "continues nothing"));
        }
        let is_rec = node.has(Rule::kw_rec) || node.has(Rule::kw_with);
        self.open_group = is_rec.then(|| node.rule());
        Ok(is_rec)
    }
}

/// An `or` between whole clauses means what `|` does.
fn clauses(node: &Node) -> Parsed<Vec<Expr>> {
    let alternatives = |clause: Expr| match clause.kind {
        ExprKind::Or(alternatives) => alternatives,
        _ => vec![clause],
    };
    let written = node.all(Rule::formula).map(expr).collect::<Parsed<Vec<_>>>()?;
    Ok(written.into_iter().flat_map(alternatives).collect())
}

pub(super) fn only_adds_clauses(relation: &Relation) -> bool {
    let is_plain = relation.parameters.iter().all(|it| it.merge.is_none() && it.ty.is_none());
    let has_attributes = !(relation.attributes.is_empty() && relation.rust_attributes.is_empty());
    is_plain && !relation.is_input && !has_attributes && !relation.clauses.is_empty()
}

pub(super) fn addition(Relation { name, is_rec, parameters, clauses, .. }: Relation) -> Addition {
    let parameters = parameters.into_iter().map(|parameter| parameter.name).collect();
    Addition { relation: name, is_rec, parameters, clauses }
}

fn header(node: &Node, docs: Docs, rust_attributes: Vec<RustCode>) -> Parsed<Header> {
    let visibility = node
        .find(Rule::visibility)
        .map(|node| rust::code(syn::Visibility::parse, &node, "visibility"));
    let visibility = visibility.transpose()?.map(|code| code.text).unwrap_or_default();
    let parameters = node.find(Rule::generics).map(|list| rust::type_parameters(&list));
    let (name, parameters) =
        (node.get(Rule::identifier).name(), parameters.transpose()?.unwrap_or_default());
    Ok(Header { name, docs, visibility, parameters, rust_attributes })
}

/// In rules, a parameter `N` is what `extern type N = N` would declare.
fn type_of_parameter(TypeParameter { name, declaration }: &TypeParameter) -> TypeDeclaration {
    let span = declaration.span;
    TypeDeclaration {
        name: Name { text: name.clone(), span },
        docs: Docs::new(),
        parameters: Vec::new(),
        definition: Definition::Extern(RustCode { text: name.clone(), span }, None),
        rust_attributes: Vec::new(),
    }
}

fn attribute(node: &Node) -> Attribute {
    let mut words = node.all(Rule::word).map(|word| word.name());
    Attribute { name: words.next().expect("an attribute has a name"), arguments: words.collect() }
}

fn parameters(list: &Node) -> Vec<Parameter> {
    let parameter = |node: Node| Parameter {
        name: node.get(Rule::name).name(),
        merge: node.find(Rule::merge).map(|merge| match merge.text() {
            "min" => Join::Min,
            "max" => Join::Max,
            _ => Join::Foreign(node.span()),
        }),
        ty: node.find(Rule::full_type).map(ty),
    };
    list.all(Rule::parameter).map(parameter).collect()
}

fn extern_function(node: &Node, docs: Docs) -> Parsed<Extern> {
    let role = if node.has(Rule::kw_generator) {
        ForeignRole::Generator
    } else if node.has(Rule::kw_aggregator) {
        ForeignRole::Aggregator
    } else {
        ForeignRole::Value
    };
    let parameter = |node: Node| Field {
        name: node.find(Rule::name).map(|name| name.name()),
        docs: Docs::new(),
        ty: ty(node.get(Rule::full_type)),
    };
    Ok(Extern {
        name: node.get(Rule::name).name(),
        docs,
        role,
        parameters: node.all(Rule::extern_parameter).map(parameter).collect(),
        result: ty(node.get(Rule::full_type)),
        path: rust::code(syn::ExprPath::parse, &node.get(Rule::rust_code), "path")?,
    })
}

fn type_declaration(
    node: &Node,
    docs: Docs,
    rust_attributes: Vec<RustCode>,
) -> Parsed<TypeDeclaration> {
    let definition = if let Some(code) = node.find(Rule::rust_code) {
        let wrapped = node.find(Rule::wrapped).or(node.find(Rule::converted)).map(|it| Wrapped {
            integer: it.get(Rule::identifier).name(),
            is_tuple_struct: it.rule() == Rule::wrapped,
        });
        Definition::Extern(rust::code(syn::Type::without_plus, &code, "type")?, wrapped)
    } else if let Some(aliased) = node.find(Rule::full_type) {
        Definition::Alias(ty(aliased))
    } else if let Some(supertype) = node.find(Rule::supertype) {
        let supertype = supertype.get(Rule::capital).name();
        Definition::Event { supertype, own: variant(node, Docs::new()) }
    } else if node.has(Rule::field_types) {
        Definition::Record(variant(node, Docs::new()))
    } else {
        let variants = node.all(Rule::variant).map(|each| variant(&each, each.docs()));
        Definition::Sum(variants.collect())
    };
    let parameters = node.all(Rule::name).map(|name| name.name()).collect();
    Ok(TypeDeclaration {
        name: node.get(Rule::capital).name(),
        docs,
        parameters,
        definition,
        rust_attributes,
    })
}

fn variant(node: &Node, docs: Docs) -> Variant {
    let named = node.all(Rule::field_types).flat_map(|list| list.all(Rule::field_type));
    let named = named.map(|field| Field {
        name: Some(field.get(Rule::word).name()),
        docs: field.docs(),
        ty: ty(field.get(Rule::full_type)),
    });
    let positional = node.all(Rule::simple_type).map(|each| Field {
        name: None,
        docs: Docs::new(),
        ty: ty(each),
    });
    Variant {
        name: node.get(Rule::capital).name(),
        docs,
        fields: named.chain(positional).collect(),
    }
}

pub(super) fn ty(node: Node) -> Type {
    let first = node.first();
    let kind = match first.rule() {
        Rule::applied_type => {
            let parts: Vec<Type> = node.all(Rule::applied_type).map(ty).collect();
            let function = |result: Type, parameter: Type| Type {
                span: parameter.span.to(result.span),
                kind: TypeKind::Function(Box::new(parameter), Box::new(result)),
            };
            return parts.into_iter().rev().reduce(function).expect("a type has a part");
        }
        Rule::simple_type => return ty(first),
        Rule::open_round => {
            let mut items: Vec<Type> = node.all(Rule::full_type).map(ty).collect();
            if items.len() == 1 { items.remove(0).kind } else { TypeKind::Tuple(items) }
        }
        _ => TypeKind::Named(first.name(), node.all(Rule::simple_type).map(ty).collect()),
    };
    Type { kind, span: node.span() }
}
