//! Core types for inferred ones.

use std::collections::HashMap;

use super::Lowerer;
use crate::diagnostic::Diagnostic;
use crate::front::rql::ast::{self, Definition};
use crate::front::rql::typed::{self, Head};
use crate::front::unify::{self, Class, Shape, Ty};
use crate::ir::{self, FloatType, IntType, Type};
use crate::source::Span;

/// A generic type that uses itself at ever larger arguments would have endless instances.
const NAME_LIMIT: usize = 400;
const INSTANCE_LIMIT: usize = 10_000;

impl Lowerer<'_> {
    /// Declares the types that are not generic, whether or not the program uses them.
    pub(super) fn lower_types(&mut self) {
        for (index, declaration) in self.module.types.iter().enumerate() {
            let has_values =
                !matches!(declaration.definition, Definition::Alias(_) | Definition::Event { .. });
            if has_values && declaration.parameters.is_empty() {
                self.declared_type(index, Vec::new());
            }
        }
    }

    /// The type in the instance being lowered. What is still open takes its default.
    pub(super) fn ty(&mut self, ty: Ty, span: Span) -> Type {
        let generics = std::mem::take(&mut self.body.generics);
        let ty = self.type_under(&generics, ty, span);
        self.body.generics = generics;
        ty
    }

    pub(super) fn type_under(&mut self, generics: &HashMap<Ty, Type>, ty: Ty, span: Span) -> Type {
        if self.typed.unifier.is_too_large(ty) {
            self.report(unify::too_large(span));
            return Type::UNIT;
        }
        let ty = self.ground(generics, ty);
        if size(&ty) > unify::SIZE_LIMIT {
            self.report(unify::too_large(span));
            return Type::UNIT;
        }
        ty
    }

    fn ground(&mut self, generics: &HashMap<Ty, Type>, ty: Ty) -> Type {
        let unifier = &self.typed.unifier;
        let (head, arguments) = match unifier.shape(ty) {
            Shape::Known(head, arguments) => (head, arguments),
            Shape::Open { class, .. } => {
                return generics.get(&unifier.root(ty)).cloned().unwrap_or_else(|| default(*class));
            }
        };
        let mut arguments: Vec<Type> =
            arguments.iter().map(|&each| self.ground(generics, each)).collect();
        let mut next = || Box::new(arguments.remove(0));
        match head {
            Head::Scalar(scalar) => scalar.clone(),
            Head::Identifier(_) => Type::String,
            Head::List => Type::List(next()),
            Head::Maybe => Type::Option(next()),
            Head::Function => Type::Function(next(), next()),
            Head::Tuple => Type::Tuple(arguments),
            Head::Path => self.path_type(arguments),
            Head::Declared(index, _) => self.declared_type(*index, arguments),
        }
    }

    /// Pairs type variables with the types that they have in one instance.
    pub(super) fn bind_generics(&self, generics: &[Ty], types: &[Type]) -> HashMap<Ty, Type> {
        generics
            .iter()
            .map(|&generic| self.typed.unifier.root(generic))
            .zip(types.iter().cloned())
            .collect()
    }

    fn declared_type(&mut self, index: usize, arguments: Vec<Type>) -> Type {
        let declaration = &self.module.types[index];
        let ast::TypeDeclaration { name, docs, definition, .. } = declaration;
        if let Definition::Extern(rust, wrapped) = definition {
            if !self.foreign_types.contains_key(&index) {
                let ty = self.foreign_type(&name.text, rust, wrapped.as_ref());
                self.foreign_types.insert(index, ty);
            }
            return self.foreign_types[&index].clone();
        }
        let instance = (index, arguments);
        if let Some(&id) = self.adts.get(&instance) {
            return Type::Adt(id);
        }
        let instance_name = self.instance_name(&name.text, &instance.1);
        if instance_name.len() > name.text.len() + NAME_LIMIT || self.adts.len() >= INSTANCE_LIMIT {
            let message = format!("`{name}` is used at ever larger types");
            self.report(Diagnostic::error(message, name.span, "its instances do not end"));
            return Type::UNIT;
        }
        self.add_attributes(&instance_name, &declaration.rust_attributes);
        let is_record = matches!(definition, Definition::Record(_));
        let adt = ir::Adt {
            name: instance_name,
            docs: docs.clone(),
            is_record,
            is_nullable_record: false,
            constructors: Vec::new(),
        };
        let id = self.program.adts.push(adt);
        let typed::DataType { parameters, variants } = &self.typed.types[index];
        let generics = self.bind_generics(parameters, &instance.1);
        self.adts.insert(instance, id);

        for (variant, types) in declaration.variants().iter().zip(variants) {
            let fields = variant.fields.iter().zip(types).map(|(field, &ty)| {
                let ty = self.type_under(&generics, ty, field.ty.span);
                self.refuse_function(&ty, field.ty.span, "a field");
                self.refuse_generic(&ty, field.ty.span);
                ir::Field {
                    name: field.name.as_ref().map(|name| name.text.clone()),
                    docs: field.docs.clone(),
                    ty,
                }
            });
            let fields = fields.collect();
            let constructor = ir::Constructor {
                name: variant.name.text.clone(),
                docs: variant.docs.clone(),
                fields,
            };
            self.program.adts[id].constructors.push(constructor);
        }
        Type::Adt(id)
    }

    /// `Tree Int` is `TreeInt`, with a number after it if that name is taken.
    pub(super) fn instance_name(&self, generic: &str, arguments: &[Type]) -> String {
        let base = generic.to_owned() + &self.names_of(arguments);
        let is_taken = |name: &String| {
            self.module.types.iter().any(|declared| declared.name.text == *name)
                || self.program.adts.iter().any(|adt| adt.name == *name)
                || self.program.name == *name
        };
        let (mut name, mut number) = (base.clone(), 1);
        while !arguments.is_empty() && is_taken(&name) {
            number += 1;
            name = format!("{base}{number}");
        }
        name
    }

    fn names_of(&self, types: &[Type]) -> String {
        let name = |ty: &Type| match ty {
            Type::Tuple(items) => format!("Tuple{}", self.names_of(items)),
            Type::List(item) => format!("List{}", self.names_of(std::slice::from_ref(item))),
            Type::Option(item) => format!("Maybe{}", self.names_of(std::slice::from_ref(item))),
            Type::Function(..) => "Function".to_owned(),
            Type::Adt(id) => self.program.adts[*id].name.clone(),
            Type::Foreign(id) | Type::Newtype(id, _) => {
                self.program.foreign_types[*id].name.clone()
            }
            scalar => {
                let name = typed::scalar_name(scalar);
                name[..1].to_uppercase() + &name[1..]
            }
        };
        types.iter().map(name).collect()
    }

    pub(super) fn columns(&mut self, columns: &[typed::Column]) -> Vec<ir::Column> {
        let column = |typed::Column { name, ty }: &typed::Column| {
            let ty = self.ty(*ty, name.span);
            self.refuse_function(&ty, name.span, "a column");
            ir::Column { name: name.text.clone(), ty }
        };
        columns.iter().map(column).collect()
    }

    pub(super) fn refuse_function(&mut self, ty: &Type, span: Span, holder: &str) {
        if holds_function(ty) {
            let message = format!("{holder} cannot hold a function");
            let error = Diagnostic::error(message, span, "its type has a function in it");
            self.report(error.hint("functions can be neither compared nor stored"));
        }
    }
}

/// The type of a value that the program limits only to a class.
fn default(class: Class) -> Type {
    match class {
        Class::ANY => Type::UNIT,
        _ if class.overlaps(Class::INTEGER) => Type::Int(IntType::I64),
        _ if class.overlaps(Class::FLOAT) => Type::Float(FloatType::F64),
        _ if class.overlaps(Class::STRING) => Type::String,
        Class::DURATION => Type::DURATION,
        _ => Type::DateTime,
    }
}

fn parts(ty: &Type) -> Vec<&Type> {
    match ty {
        Type::Function(from, to) => vec![from, to],
        _ => ty.arguments().iter().collect(),
    }
}

fn size(ty: &Type) -> usize {
    1 + parts(ty).into_iter().map(size).sum::<usize>()
}

pub(super) fn holds_function(ty: &Type) -> bool {
    matches!(ty, Type::Function(..)) || parts(ty).into_iter().any(holds_function)
}
