//! Declarations and types.

use super::{Node, Parsed, Rule, expr, rule, unsupported};
use crate::diagnostic::Diagnostic;
use crate::front::ddlog::ast::*;
use crate::front::names::Name;
use crate::ir::{FloatType, IntType};

/// Each value of a type this wide still takes only a few kilobytes.
const WIDEST: u32 = 1 << 16;

/// The attributes that DDlog knows. They tune its own generated code, and change no result.
const ATTRIBUTES: &str = "alias by_val custom_from_record custom_serde deprecated \
    deserialize_from_array dyn_alloc has_side_effects iterate_by_ref iterate_by_val original \
    return_by_ref rust shared_ref size";

pub(super) fn add(declaration: &Node, module: &mut Module) -> Parsed<()> {
    check_attributes(declaration)?;
    let node = declaration.children().last().expect("attributes precede something");
    match node.rule() {
        Rule::import => module.imports.push(Import {
            path: node.get(Rule::path).name(),
            alias: node.find(Rule::identifier).map(|alias| alias.name()),
        }),
        Rule::typedef | Rule::extern_type => module.typedefs.push(typedef(&node)?),
        Rule::function | Rule::extern_function => module.functions.push(Function {
            name: node.get(Rule::lower).name(),
            parameters: fields(&node, Rule::parameter)?,
            result: result_type(&node)?,
            body: (node.find(Rule::sequence).or(node.find(Rule::block)).map(expr::expr))
                .transpose()?,
        }),
        Rule::relation => relation(&node, module)?,
        Rule::index => module.indexes.push(Index {
            name: node.get(Rule::identifier).name(),
            parameters: fields(&node, Rule::field)?,
            atom: rule::atom(&node.get(Rule::atom))?,
            binds_variables: false,
        }),
        Rule::derivation => module.rules.push(rule::rule(&node)?),
        Rule::for_statement => rule::statement(&node, Vec::new(), &mut module.rules)?,
        _ => {
            let mut span = node.span();
            span.end = span.start + node.text().lines().next().map_or(0, str::len);
            return Err(unsupported("transformers", span));
        }
    }
    Ok(())
}

fn check_attributes(owner: &Node) -> Parsed<()> {
    for attribute in owner.all(Rule::attributes).flat_map(|list| list.all(Rule::attribute)) {
        let name = attribute.first().name();
        if !ATTRIBUTES.split_whitespace().any(|known| known == name.text) {
            return Err(name.unknown("attribute", ATTRIBUTES.split_whitespace()));
        }
        let value = attribute.find(Rule::expr).map(expr::expr).transpose()?.map(|value| value.kind);
        let is_name = matches!(value, Some(ExprKind::String(text)) if !text.contains('\0'));
        if name.text == "original" && !is_name {
            let message = "the attribute `original` takes a string without a zero character";
            return Err(Diagnostic::error(message, attribute.span(), ""));
        }
    }
    Ok(())
}

fn typedef(node: &Node) -> Parsed<Typedef> {
    let constructor = |node: Node| {
        check_attributes(&node)?;
        Ok(Constructor { name: node.get(Rule::upper).name(), fields: fields(&node, Rule::field)? })
    };
    let definition = match (node.find(Rule::union), node.find(Rule::type_spec)) {
        (Some(union), _) => {
            Definition::Union(union.all(Rule::constructor).map(constructor).collect::<Parsed<_>>()?)
        }
        (_, Some(alias)) => Definition::Alias(ty(alias)?),
        _ => Definition::Extern,
    };
    let parameters = node.all(Rule::type_variable).map(|each| each.name()).collect();
    Ok(Typedef { name: node.get(Rule::identifier).name(), parameters, definition })
}

fn fields(owner: &Node, rule: Rule) -> Parsed<Vec<Field>> {
    let field = |node: Node| {
        check_attributes(&node)?;
        Ok(Field {
            name: node.get(Rule::lower).name(),
            is_mutable: node.has(Rule::kw_mut),
            ty: ty(node.get(Rule::type_spec))?,
        })
    };
    owner.all(rule).map(field).collect()
}

/// A list of columns also declares a record type, of the relation's name.
fn relation(node: &Node, module: &mut Module) -> Parsed<()> {
    for (keyword, feature) in [(Rule::kw_stream, "streams"), (Rule::kw_multiset, "multisets")] {
        if let Some(keyword) = node.find(keyword) {
            return Err(unsupported(feature, keyword.span()));
        }
    }
    let name = node.get(Rule::upper).name();
    let mut element = match node.find(Rule::type_spec) {
        Some(element) => ty(element)?,
        None => {
            let constructor =
                Constructor { name: name.clone(), fields: fields(node, Rule::field)? };
            let definition = Definition::Union(vec![constructor]);
            module.typedefs.push(Typedef { name: name.clone(), parameters: vec![], definition });
            Type::Named(name.clone(), Vec::new())
        }
    };
    if node.has(Rule::ampersand) {
        element = Type::Named(Name { text: "ddlog_std::Ref".into(), ..name }, vec![element]);
    }
    let role = match node.first().rule() {
        Rule::kw_input => Role::Input,
        Rule::kw_output => Role::Output,
        _ => Role::Internal,
    };
    let key = match node.find(Rule::primary_key) {
        Some(key) if role != Role::Input => {
            let message = "only an input relation can have a primary key";
            return Err(Diagnostic::error(message, key.span(), ""));
        }
        Some(key) => Some((key.get(Rule::lower).name(), expr::expr(key.get(Rule::expr))?)),
        None => None,
    };
    module.relations.push(Relation { name, role, element, key });
    Ok(())
}

pub(super) fn ty(spec: Node) -> Parsed<Type> {
    let node = spec.first();
    let inner = || node.all(Rule::type_spec).map(ty).collect::<Parsed<Vec<_>>>();
    Ok(match node.rule() {
        Rule::sized_type => {
            let bits = width(&node.get(Rule::decimal))?;
            Type::Int(IntType::new(node.has(Rule::kw_signed), bits))
        }
        Rule::tuple_type => match <[Type; 1]>::try_from(inner()?) {
            Ok([only]) => only,
            Err(elements) => Type::Tuple(elements),
        },
        Rule::function_type => Type::Function(
            node.all(Rule::parameter_type).map(parameter_type).collect::<Parsed<_>>()?,
            Box::new(result_type(&node)?),
        ),
        Rule::type_variable => Type::Variable(node.name()),
        _ => match (node.first().text(), node.has(Rule::type_spec)) {
            ("bool", false) => Type::Bool,
            ("bigint", false) => Type::BigInt,
            ("string", false) => Type::String,
            ("float", false) => Type::Float(FloatType::F32),
            ("double", false) => Type::Float(FloatType::F64),
            _ => Type::Named(node.first().name(), inner()?),
        },
    })
}

pub(super) fn parameter_type(node: Node) -> Parsed<(bool, Type)> {
    Ok((node.has(Rule::kw_mut), ty(node.get(Rule::type_spec))?))
}

fn result_type(function: &Node) -> Parsed<Type> {
    function.find(Rule::type_spec).map_or(Ok(Type::Tuple(Vec::new())), ty)
}

pub(super) fn width(decimal: &Node) -> Parsed<u32> {
    decimal.text().parse().ok().filter(|bits| (1..=WIDEST).contains(bits)).ok_or_else(|| {
        Diagnostic::error(format!("a width must be from 1 to {WIDEST} bits"), decimal.span(), "")
    })
}
