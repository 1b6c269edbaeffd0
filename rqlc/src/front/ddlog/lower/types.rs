//! Types. A `Ref` or an `Intern` is just its value, since the core interns what a row holds.

use super::{Lowered, Lowerer};
use crate::diagnostic::Diagnostic;
use crate::front::ddlog::ast::Definition;
use crate::front::ddlog::schema::too_large;
use crate::front::ddlog::types::{Head, Ty, TypedefId};
use crate::ir::{self, Docs, FloatType, IntType, Type};
use crate::source::Span;

/// Only a declaration that uses itself at ever larger types has an instance with a longer name.
const LONGEST_NAME: usize = 2000;
const MOST_OPEN_TYPES: usize = 500;

impl Lowerer<'_> {
    pub(super) fn ty(&mut self, ty: &Ty, span: Span) -> Lowered<Type> {
        let types = &self.typed.types;
        if types.is_too_large(ty) {
            return Err(too_large(span));
        }
        let ty = types.shallow(ty);
        let Ty::Known(head, arguments) = &ty else { return Ok(Type::UNIT) };
        let mut arguments = self.types(arguments, span)?;
        let mut last = || arguments.pop().expect("the type has this argument");
        Ok(match head {
            Head::Bool => Type::Bool,
            Head::BigInt => Type::BigInt(None),
            Head::String => Type::String,
            Head::Int(int) => Type::integer(int.signed, int.bits),
            Head::Float(float) => Type::Float(*float),
            Head::Tuple | Head::Mutable(_) => Type::Tuple(arguments),
            Head::Vector => Type::Vector(last().into()),
            Head::Set => Type::Set(last().into()),
            Head::Map => Type::map(arguments.remove(0), arguments.remove(0)),
            Head::Group => {
                let entry = Type::Tuple(vec![last(), Type::Int(IntType::I64)]);
                Type::Tuple(vec![last(), Type::Vector(entry.into())])
            }
            Head::Ref | Head::Intern => last(),
            Head::Named(id) if self.schema.typedefs[*id].name == "ddlog_std::Option" => {
                Type::Option(last().into())
            }
            Head::Named(id) => self.named(*id, arguments)?,
            Head::Function => {
                let result = last();
                let modes = ty
                    .signature()
                    .0
                    .iter()
                    .map(|[mode, _]| types.head(mode) == Some(Head::Mutable(true)));
                let parameters = arguments.into_iter().skip(1).step_by(2).zip(modes).collect();
                self.closures.ty(&mut self.program, ir::Signature { parameters, result }, span)
            }
            Head::Variable(name) => self.body.generics[name].clone(),
        })
    }

    pub(super) fn types(&mut self, types: &[Ty], span: Span) -> Lowered<Vec<Type>> {
        types.iter().map(|ty| self.ty(ty, span)).collect()
    }

    fn named(&mut self, id: TypedefId, arguments: Vec<Type>) -> Lowered<Type> {
        let instance = (id, arguments);
        if let Some(ty) = self.named_types.get(&instance) {
            return Ok(ty.clone());
        }
        let typedef = &self.schema.typedefs[id];
        let span = typedef.written.name.span;
        let mut name = self.spell_instance(&typedef.written.name.text, &instance.1, span)?;
        // A relation is often named as its file is, and so as the program's own Rust type.
        if self.schema.relations.iter().any(|relation| relation.written.name.span == span) {
            name.push_str("Row");
        }
        if let Definition::Extern = typedef.written.definition {
            if !instance.1.is_empty() {
                let message = "extern types with type arguments are not supported";
                return Err(Diagnostic::error(message, span, ""));
            }
            let rust = typedef.written.name.in_rust()?;
            let ty =
                Type::Foreign(self.program.foreign_types.push(ir::ForeignType::new(name, rust)));
            self.named_types.insert(instance, ty.clone());
            return Ok(ty);
        } else if self.open_types == MOST_OPEN_TYPES {
            return Err(endless(&typedef.name, span));
        }
        let is_record = typedef.constructors.len() == 1;
        let adt = self.program.adts.push(ir::Adt {
            name,
            docs: Docs::new(),
            is_record,
            is_nullable_record: false,
            constructors: vec![],
        });
        let generics = typedef.variables.iter().cloned().zip(instance.1.clone()).collect();
        self.named_types.insert(instance, Type::Adt(adt));

        let outer = std::mem::replace(&mut self.body.generics, generics);
        self.open_types += 1;
        for constructor in &typedef.constructors {
            let mut fields = Vec::new();
            for &(name, ref ty) in &constructor.fields {
                fields.push(ir::Field {
                    name: Some(name.to_owned()),
                    docs: Docs::new(),
                    ty: self.ty(ty, span)?,
                });
            }
            let constructor =
                ir::Constructor { name: constructor.name.clone(), docs: Docs::new(), fields };
            self.program.adts[adt].constructors.push(constructor);
        }
        self.open_types -= 1;
        self.body.generics = outer;
        Ok(Type::Adt(adt))
    }

    /// A name for an instance, such as `Pair_string_u64`.
    pub(super) fn spell_instance(
        &self,
        generic: &str,
        arguments: &[Type],
        span: Span,
    ) -> Lowered<String> {
        let mut name = generic.to_owned();
        for ty in arguments {
            let (head, parts) = match ty {
                Type::Bool => ("bool".to_owned(), &[][..]),
                Type::Int(int) | Type::BigInt(Some(int)) => {
                    (format!("{}{}", if int.signed { 's' } else { 'u' }, int.bits), &[][..])
                }
                Type::BigInt(None) => ("bigint".to_owned(), &[][..]),
                Type::Float(FloatType::F32) => ("float".to_owned(), &[][..]),
                Type::Float(FloatType::F64) => ("double".to_owned(), &[][..]),
                Type::Adt(id) => (self.program.adts[*id].name.clone(), &[][..]),
                Type::Foreign(id) => (self.program.foreign_types[*id].name.clone(), &[][..]),
                Type::Tuple(elements) => (format!("Tuple{}", elements.len()), &elements[..]),
                Type::Option(inner) => ("Option".to_owned(), std::slice::from_ref(&**inner)),
                Type::Vector(inner) => ("Vec".to_owned(), std::slice::from_ref(&**inner)),
                Type::Set(inner) => ("Set".to_owned(), std::slice::from_ref(&**inner)),
                Type::Map(inner) => ("Map".to_owned(), std::slice::from_ref(&**inner)),
                _ => ("string".to_owned(), &[][..]),
            };
            name = self
                .spell_instance(&format!("{name}_{head}"), parts, span)
                .map_err(|_| endless(generic, span))?;
        }
        if name.len() > LONGEST_NAME { Err(endless(generic, span)) } else { Ok(name) }
    }
}

pub(super) fn endless(name: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("`{name}` is used at ever larger types"), span, "")
        .hint("each use of a generic type or function is compiled by itself, so they must be few")
}
