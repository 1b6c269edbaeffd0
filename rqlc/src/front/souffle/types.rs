//! The declared types.
//!
//! Subtypes form a tree under each primitive type, and a type that is no record or algebraic type
//! is a set of subtrees. Only its primitive type reaches the core.

use std::collections::HashMap;

use index_vec::IndexVec;

use super::ast::{self, Definition, Primitive};
use super::component::{Scope, Scoped};
use crate::diagnostic::{Checked, Diagnostic};
use crate::front::names::{Name, duplicates};
use crate::ir::{self, AdtId, FloatType, IntType};
use crate::source::Span;

index_vec::define_index_type! { pub(super) struct TypeId = u32; }

/// The constructors of a record type.
pub(super) const NIL: usize = 0;
pub(super) const RECORD: usize = 1;

impl Primitive {
    pub const ALL: [Self; 4] = [Self::Number, Self::Unsigned, Self::Float, Self::Symbol];

    pub fn name(self) -> &'static str {
        match self {
            Self::Number => "number",
            Self::Unsigned => "unsigned",
            Self::Float => "float",
            Self::Symbol => "symbol",
        }
    }
}

/// How the values of a type are held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Primitive(Primitive),
    Record(AdtId),
    Algebraic(AdtId),
}

pub(super) struct Type {
    pub name: String,
    pub kind: Kind,
    /// The type that it is declared a subtype of.
    base: Option<TypeId>,
    /// The types, none a union, whose values it has. Unless it is a union, that is itself.
    pub members: Vec<TypeId>,
}

pub(super) struct Types {
    types: IndexVec<TypeId, Type>,
    ids: HashMap<String, TypeId>,
    /// The types of the fields of each constructor.
    pub fields: IndexVec<AdtId, Vec<Vec<TypeId>>>,
    /// The type of each branch, and its number there.
    pub branches: HashMap<String, (TypeId, usize)>,
    /// The size of the numeric types.
    pub bits: u32,
}

impl std::ops::Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.types[id]
    }
}

impl Types {
    /// Also adds the records and the algebraic types to `program`.
    pub fn declare(
        declarations: &[Scoped<'_, ast::TypeDeclaration>],
        bits: u32,
        program: &mut ir::Program,
    ) -> Checked<Self> {
        let (types, ids, fields, branches) = Default::default();
        let mut types = Self { types, ids, fields, branches, bits };
        for primitive in Primitive::ALL {
            let id = types.add(primitive.name(), Kind::Primitive(primitive), None);
            types.ids.insert(primitive.name().to_owned(), id);
        }
        let (written, resolved, branches, errors) = Default::default();
        let mut resolver = Resolver { types, program, written, resolved, branches, errors };
        declarations.iter().for_each(|declaration| resolver.register(declaration));
        declarations.iter().for_each(|declaration| _ = resolver.resolve(declaration));
        declarations.iter().for_each(|declaration| resolver.define_constructors(declaration));
        if resolver.errors.is_empty() { Ok(resolver.types) } else { Err(resolver.errors) }
    }

    fn add(&mut self, name: &str, kind: Kind, base: Option<TypeId>) -> TypeId {
        let members = vec![self.types.next_idx()];
        self.types.push(Type { name: name.to_owned(), kind, base, members })
    }

    pub fn find(&self, name: &Name, scope: &Scope) -> Result<TypeId, Diagnostic> {
        let name = scope.substitute(name);
        let unknown = || name.unknown("type", self.ids.keys().map(String::as_str));
        scope.find(&name, &self.ids).copied().ok_or_else(unknown)
    }

    pub fn core(&self, kind: Kind) -> ir::Type {
        let int = |signed| ir::Type::Int(IntType::new(signed, self.bits));
        match kind {
            Kind::Primitive(Primitive::Number) => int(true),
            Kind::Primitive(Primitive::Unsigned) => int(false),
            Kind::Primitive(Primitive::Float) if self.bits == 64 => ir::Type::Float(FloatType::F64),
            Kind::Primitive(Primitive::Float) => ir::Type::Float(FloatType::F32),
            Kind::Primitive(Primitive::Symbol) => ir::Type::String,
            Kind::Record(id) | Kind::Algebraic(id) => ir::Type::Adt(id),
        }
    }

    /// Whether every value of `member`, which is no union, belongs to one of `members`.
    pub fn is_within(&self, member: TypeId, members: &[TypeId]) -> bool {
        std::iter::successors(Some(member), |&id| self[id].base).any(|id| members.contains(&id))
    }

    /// The members of the type that has the values common to two others.
    pub fn intersection(&self, a: &[TypeId], b: &[TypeId]) -> Vec<TypeId> {
        let mut common: Vec<_> = a.iter().copied().filter(|&id| self.is_within(id, b)).collect();
        common.extend(b.iter().filter(|&&id| !a.contains(&id) && self.is_within(id, a)));
        common
    }
}

type Declaration<'d> = &'d Scoped<'d, ast::TypeDeclaration>;

impl Scoped<'_, ast::TypeDeclaration> {
    /// The full name. A parameter of a component stands for its argument here too.
    pub fn name(&self) -> Name {
        self.scope.qualify(&self.scope.substitute(&self.item.name))
    }
}

enum Resolution {
    Underway,
    /// `None` after a mistake, which has been reported.
    Done(Option<TypeId>),
}

struct Resolver<'d> {
    types: Types,
    program: &'d mut ir::Program,
    written: HashMap<String, Declaration<'d>>,
    resolved: HashMap<String, Resolution>,
    branches: HashMap<String, Span>,
    errors: Vec<Diagnostic>,
}

impl<'d> Resolver<'d> {
    fn register(&mut self, declaration: Declaration<'d>) {
        let name = declaration.name();
        if self.types.ids.contains_key(&name.text) {
            let message = format!("duplicate type `{name}`");
            self.errors.push(Diagnostic::error(message, name.span, "this type is predefined"));
        } else if let Some(first) = self.written.get(&name.text) {
            self.errors.push(name.duplicate("type", first.item.name.span));
        } else {
            self.written.insert(name.text, declaration);
        }
    }

    fn reference(&mut self, name: &Name, scope: &Scope) -> Option<TypeId> {
        match scope.find(&scope.substitute(name), &self.written) {
            Some(&declaration) => self.resolve(declaration),
            None => self.types.find(name, scope).map_err(|error| self.errors.push(error)).ok(),
        }
    }

    fn resolve(&mut self, declaration: Declaration<'d>) -> Option<TypeId> {
        let name = declaration.name();
        match self.resolved.get(&name.text) {
            Some(Resolution::Done(id)) => return *id,
            Some(Resolution::Underway) => {
                let message = format!("type `{name}` is defined in terms of itself");
                return self.refuse(message, name.span, "only a field may refer back to its type");
            }
            None => self.resolved.insert(name.text.clone(), Resolution::Underway),
        };
        let id = crate::stack::descend(|| self.define(&name, declaration));
        self.types.ids.extend(id.map(|id| (name.text.clone(), id)));
        self.resolved.insert(name.text, Resolution::Done(id));
        id
    }

    fn refuse(&mut self, message: String, span: Span, label: &str) -> Option<TypeId> {
        self.errors.push(Diagnostic::error(message, span, label));
        None
    }

    fn define(&mut self, name: &Name, Scoped { item, scope }: Declaration<'d>) -> Option<TypeId> {
        let kind = match &item.definition {
            Definition::Subtype(base) => return self.subtype(name, base, scope),
            Definition::Union(members) => return self.union(name, members, scope),
            Definition::Record(_) => Kind::Record,
            Definition::Branches(_) => Kind::Algebraic,
        };
        self.types.fields.push(Vec::new());
        let adt = self.program.adts.push(ir::Adt {
            name: name.text.clone(),
            docs: item.docs.clone(),
            is_record: false,
            is_nullable_record: matches!(item.definition, Definition::Record(_)),
            constructors: Vec::new(),
        });
        Some(self.types.add(&name.text, kind(adt), None))
    }

    fn subtype(&mut self, name: &Name, base_name: &Name, scope: &Scope) -> Option<TypeId> {
        let base = self.reference(base_name, scope)?;
        let what = match self.types[base].kind {
            Kind::Record(_) => "a record type",
            _ if self.types[base].members != [base] => "a union",
            kind => return Some(self.types.add(&name.text, kind, Some(base))),
        };
        self.refuse(format!("`{name}` cannot be a subtype of {what}"), base_name.span, "")
    }

    fn union(&mut self, name: &Name, written: &[Name], scope: &Scope) -> Option<TypeId> {
        let parts: Vec<_> = written.iter().map(|part| self.reference(part, scope)).collect();
        let parts: Vec<TypeId> = parts.into_iter().collect::<Option<_>>()?;
        if let [alias] = parts[..] {
            return Some(alias);
        }
        let kind = self.types[parts[0]].kind;
        for (&part, written) in parts.iter().zip(written) {
            let cause = match (kind, self.types[part].kind) {
                (Kind::Primitive(a), Kind::Primitive(b)) if a == b => continue,
                (Kind::Primitive(a), Kind::Primitive(b)) => {
                    format!("mixes the primitive types `{}` and `{}`", a.name(), b.name())
                }
                _ => "holds a record or an algebraic type".to_owned(),
            };
            return self.refuse(format!("union `{name}` {cause}"), written.span, "");
        }
        let mut members: Vec<_> =
            parts.iter().flat_map(|&part| self.types[part].members.clone()).collect();
        members.sort();
        members.dedup();
        Some(self.types.types.push(Type { name: name.text.clone(), kind, base: None, members }))
    }

    fn define_constructors(&mut self, declaration: Declaration<'d>) {
        let (Some(id), Scoped { item, scope }) = (self.resolve(declaration), declaration) else {
            return;
        };
        match (&item.definition, self.types[id].kind) {
            (Definition::Record(fields), Kind::Record(adt)) => {
                self.constructor(adt, "nil", &[], scope);
                self.constructor(adt, "Record", fields, scope);
            }
            (Definition::Branches(branches), Kind::Algebraic(adt)) => {
                for (tag, branch) in branches.iter().enumerate() {
                    let name = scope.qualify(&branch.name);
                    self.constructor(adt, &name.text, &branch.fields, scope);
                    if let Some(first) = self.branches.insert(name.text.clone(), name.span) {
                        self.errors.push(name.duplicate("branch", first));
                    }
                    self.types.branches.insert(name.text, (id, tag));
                }
            }
            _ => {}
        }
    }

    fn constructor(&mut self, adt: AdtId, name: &str, written: &[ast::Attribute], scope: &Scope) {
        self.errors.extend(duplicates("field", written.iter().map(|field| &field.name)));
        let (mut types, mut fields) = (Vec::new(), Vec::new());
        for field in written {
            let Some(id) = self.reference(&field.ty, scope) else { continue };
            let (name, ty) = (Some(field.name.text.clone()), self.types.core(self.types[id].kind));
            types.push(id);
            fields.push(ir::Field { name, docs: ir::Docs::new(), ty });
        }
        self.types.fields[adt].push(types);
        let constructor = ir::Constructor { name: name.to_owned(), docs: ir::Docs::new(), fields };
        self.program.adts[adt].constructors.push(constructor);
    }
}
