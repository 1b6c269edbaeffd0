//! Type declarations, and the meaning of a type as written.

use super::{Checker, builtin};
use crate::diagnostic::Diagnostic;
use crate::front::names::{self, Name};
use crate::front::rql::ast::{self, Definition, TypeKind};
use crate::front::rql::typed::{DataType, Head};
use crate::front::unify::{self, Class, Ty};

impl<'m> Checker<'m> {
    pub(super) fn declare_types(&mut self) {
        let types = &self.module.types;
        let program = self.module.headers.first().map(|header| &header.name);
        let type_names = program.into_iter().chain(types.iter().map(|each| &each.name));
        self.diagnostics.extend(names::duplicates("type", type_names));

        for (index, declaration) in types.iter().enumerate() {
            self.type_names.entry(&declaration.name.text).or_insert(index);
            self.diagnostics.extend(names::duplicates("type parameter", &declaration.parameters));
            let parameters =
                declaration.parameters.iter().map(|name| self.open(Class::ANY, name.span));
            let parameters = parameters.collect();
            self.typed.types.push(DataType { parameters, variants: Vec::new() });
        }
        for (index, declaration) in types.iter().enumerate() {
            if let Definition::Alias(aliased) = &declaration.definition {
                self.alias(index, aliased);
            }
            for (number, variant) in declaration.variants().iter().enumerate() {
                self.declare_variant(index, number, variant);
            }
        }
    }

    fn declare_variant(&mut self, index: usize, number: usize, variant: &'m ast::Variant) {
        let types = &self.module.types;
        let field_names = variant.fields.iter().filter_map(|field| field.name.as_ref());
        self.diagnostics.extend(names::duplicates("field", field_names));
        let fields =
            variant.fields.iter().map(|field| self.type_within(index, &field.ty)).collect();
        self.typed.types[index].variants.push(fields);

        if matches!(types[index].definition, Definition::Event { .. }) {
            return;
        }
        let first = *self.constructors.entry(&variant.name.text).or_insert((index, number));
        let is_repeated_type =
            first.0 != index && types[first.0].name.text == types[index].name.text;
        if first != (index, number) && !is_repeated_type {
            let first = &types[first.0].variants()[first.1];
            self.report(variant.name.duplicate("constructor", first.name.span));
        }
    }

    /// A type written inside the declaration with this number, whose parameters it can use.
    fn type_within(&mut self, index: usize, ty: &'m ast::Type) -> Ty {
        let names = self.module.types[index].parameters.iter().map(|name| name.text.as_str());
        let parameters = names.zip(self.typed.types[index].parameters.iter().copied()).collect();
        let outer = std::mem::replace(&mut self.scope.type_variables, parameters);
        let ty = self.ty(ty);
        self.scope.type_variables = outer;
        ty
    }

    fn alias(&mut self, index: usize, aliased: &'m ast::Type) -> Ty {
        let name = &self.module.types[index].name;
        let mut unfinished = self.aliases.values().filter(|meaning| meaning.is_none());
        let error = match self.aliases.get(&index) {
            Some(Some(meaning)) => return *meaning,
            Some(None) => Diagnostic::error(
                format!("`{name}` is defined as itself"),
                name.span,
                "an endless type",
            )
            .hint("a recursive type needs constructors: `type Tree | Leaf | Node Tree Tree`"),
            None if unfinished.nth(unify::SIZE_LIMIT).is_some() => unify::too_large(name.span),
            None => {
                self.aliases.insert(index, None);
                let meaning = self.type_within(index, aliased);
                let meaning = self.within_size_limit(meaning, name.span);
                self.aliases.insert(index, Some(meaning));
                return meaning;
            }
        };
        self.mistake(error).ty
    }

    pub(super) fn within_size_limit(&mut self, ty: Ty, span: crate::source::Span) -> Ty {
        if self.typed.unifier.is_too_large(ty) {
            self.mistake(unify::too_large(span)).ty
        } else {
            ty
        }
    }

    pub(super) fn ty(&mut self, ty: &'m ast::Type) -> Ty {
        let (head, arguments) = match &ty.kind {
            TypeKind::Function(from, to) => (Head::Function, vec![self.ty(from), self.ty(to)]),
            TypeKind::Tuple(items) => {
                (Head::Tuple, items.iter().map(|item| self.ty(item)).collect())
            }
            TypeKind::Named(name, arguments) => {
                let arguments = arguments.iter().map(|argument| self.ty(argument)).collect();
                return self.named_type(name, arguments).unwrap_or_else(|error| {
                    self.report_unknown(name, error);
                    self.open(Class::ANY, ty.span)
                });
            }
        };
        self.known(head, arguments, ty.span)
    }

    /// The type of an optional annotation.
    pub(super) fn annotation(&mut self, ty: &'m Option<ast::Type>, of: &Name) -> Ty {
        match ty {
            Some(ty) => self.ty(ty),
            None => self.open(Class::ANY, of.span),
        }
    }

    fn named_type(&mut self, name: &'m Name, arguments: Vec<Ty>) -> Result<Ty, Diagnostic> {
        let text = name.text.as_str();
        let expect_count = |count: usize| match arguments.len() {
            given if given == count => Ok(()),
            given => Err(name.wrong_count("type argument", count, given)),
        };
        if let Some(&variable) = self.scope.type_variables.get(text) {
            return Ok(variable);
        }
        if let Some(&index) = self.type_names.get(text) {
            let declaration = &self.module.types[index];
            expect_count(declaration.parameters.len())?;
            return match &declaration.definition {
                Definition::Event { .. } => Err(event_as_value(name)),
                Definition::Alias(aliased) => {
                    let meaning = self.alias(index, aliased);
                    let parameters = &self.typed.types[index].parameters;
                    Ok(self.typed.unifier.substitute(meaning, parameters, &arguments))
                }
                _ => Ok(self.known(Head::Declared(index, text.into()), arguments, name.span)),
            };
        }
        if let Some((head, count)) = builtin::type_named(text) {
            let is_tuple = head == Head::Tuple;
            expect_count(if is_tuple { count.max(arguments.len()) } else { count })?;
            return Ok(self.known(head, arguments, name.span));
        }
        // Longer names are not taken for variables, or `int` would silently be one.
        if self.scope.is_val && text.len() == 1 && !ast::is_capital(name) {
            let variable = self.open(Class::ANY, name.span);
            self.scope.type_variables.insert(text, variable);
            return Ok(variable);
        }
        if text == "Event" {
            return Err(event_as_value(name));
        }
        let built_in = builtin::TYPES.iter().map(|(name, ..)| *name);
        let mut error = name.unknown("type", self.type_names.keys().copied().chain(built_in));
        error.hint = builtin::rust_type_hint(text, "a").or(error.hint);
        Err(error)
    }

    /// A use of a declared constructor: the types of its fields, and of the value that it builds.
    pub(super) fn instantiate(&mut self, index: usize, variant: usize, at: &Name) -> (Vec<Ty>, Ty) {
        let parameters = self.typed.types[index].parameters.clone();
        let arguments: Vec<Ty> =
            parameters.iter().map(|_| self.open(Class::ANY, at.span)).collect();
        let fields = self.typed.types[index].variants[variant].iter();
        let fields =
            fields.map(|&field| self.typed.unifier.substitute(field, &parameters, &arguments));
        let fields = fields.collect();
        let head = Head::Declared(index, self.module.types[index].name.text.as_str().into());
        (fields, self.known(head, arguments, at.span))
    }
}

pub(super) fn event_as_value(name: &Name) -> Diagnostic {
    Diagnostic::error(format!("the event `{name}` is not a value"), name.span, "an event type")
        .hint(format!("a clause matches events with `{name} {{ ... }} @ contract`"))
}
