//! The types, functions and relations that all modules declare, with their names resolved.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use index_vec::IndexVec;

use super::ast::{self, Definition};
use super::modules::{ModuleId, Modules};
use super::scope::Namespace;
use super::types::{BUILT_IN, Head, SIZE_LIMIT, Ty, TypedefId, Unifier};
use crate::diagnostic::{Checked, Diagnostic};
use crate::front::names::{Name, duplicates};
use crate::front::nesting;
use crate::ir::{FloatType, IntType, RelationId};
use crate::source::Span;

index_vec::define_index_type! { pub(super) struct FunctionId = u32; }

pub(super) struct Schema<'m> {
    pub modules: &'m Modules,
    pub typedefs: IndexVec<TypedefId, Typedef<'m>>,
    pub functions: IndexVec<FunctionId, Function<'m>>,
    pub relations: IndexVec<RelationId, Relation<'m>>,
    type_names: Namespace<'m, TypedefId>,
    pub constructor_names: Namespace<'m, (TypedefId, usize)>,
    pub function_names: Namespace<'m, FunctionId>,
    pub relation_names: Namespace<'m, RelationId>,
    /// The aliases that are being expanded, outermost first.
    expanding: RefCell<Vec<TypedefId>>,
}

pub(super) struct Typedef<'m> {
    pub module: ModuleId,
    pub written: &'m ast::Typedef,
    pub name: String,
    pub variables: Vec<Rc<str>>,
    pub constructors: Vec<Constructor<'m>>,
    expansion: OnceCell<Ty>,
}

pub(super) struct Constructor<'m> {
    pub name: String,
    pub fields: Vec<(&'m str, Ty)>,
}

pub(super) struct Function<'m> {
    pub module: ModuleId,
    pub written: &'m ast::Function,
    pub variables: Vec<Rc<str>>,
    pub ty: Ty,
}

pub(super) struct Relation<'m> {
    pub module: ModuleId,
    pub written: &'m ast::Relation,
    pub element: Ty,
}

/// The type variables that a type may mention; `None` if it declares its own.
pub(super) type InScope<'a> = Option<&'a [Rc<str>]>;

impl<'m> Schema<'m> {
    pub fn new(modules: &'m Modules) -> Checked<Self> {
        let mut schema = Self {
            modules,
            typedefs: IndexVec::new(),
            functions: IndexVec::new(),
            relations: IndexVec::new(),
            type_names: Namespace::new("type", modules),
            constructor_names: Namespace::new("constructor", modules),
            function_names: Namespace::new("function", modules),
            relation_names: Namespace::new("relation", modules),
            expanding: RefCell::default(),
        };
        let mut mistakes = Vec::new();
        for (id, module) in modules.iter_enumerated() {
            mistakes.extend(module.tree.typedefs.iter().filter_map(|it| schema.name_type(id, it)));
            mistakes.extend(duplicates("index", module.tree.indexes.iter().map(|it| &it.name)));
        }
        mistakes.extend(schema.typedefs.indices().filter_map(|id| schema.define_type(id).err()));
        for (id, module) in modules.iter_enumerated() {
            let ast::Module { functions, relations, .. } = &module.tree;
            mistakes.extend(functions.iter().filter_map(|it| schema.add_function(id, it).err()));
            mistakes.extend(relations.iter().filter_map(|it| schema.add_relation(id, it).err()));
        }
        if mistakes.is_empty() { Ok(schema) } else { Err(mistakes) }
    }

    fn name_type(&mut self, module: ModuleId, written: &'m ast::Typedef) -> Option<Diagnostic> {
        let id = self.typedefs.push(Typedef {
            module,
            written,
            name: self.modules[module].qualify(&written.name),
            variables: written.parameters.iter().map(|name| name.text.as_str().into()).collect(),
            constructors: Vec::new(),
            expansion: OnceCell::new(),
        });
        self.type_names.declare(module, &written.name, id)
    }

    fn define_type(&mut self, id: TypedefId) -> Result<(), Diagnostic> {
        let Typedef { module, written, .. } = self.typedefs[id];
        distinct("type variable", &written.parameters)?;
        let mut used = Vec::new();
        match &written.definition {
            Definition::Extern => return Ok(()),
            Definition::Alias(_) => self.expansion(id)?.add_variables(&mut used),
            Definition::Union(constructors) => {
                let mut earlier: Vec<(&Name, Ty)> = Vec::new();
                for (at, ast::Constructor { name, fields }) in constructors.iter().enumerate() {
                    self.constructor_names.declare(module, name, (id, at)).map_or(Ok(()), Err)?;
                    distinct("field", fields.iter().map(|field| &field.name))?;
                    let mut typed = Vec::new();
                    for ast::Field { name, ty, .. } in fields {
                        let ty = self.ty(module, ty, Some(&self.typedefs[id].variables))?;
                        let differs =
                            |(other, its): &&(&Name, Ty)| other.text == name.text && *its != ty;
                        if let Some((other, _)) = earlier.iter().find(differs) {
                            let message =
                                format!("the field `{name}` is declared with different types");
                            return Err(Diagnostic::error(message, name.span, "")
                                .related(other.span, "it has another type here"));
                        }
                        ty.add_variables(&mut used);
                        earlier.push((name, ty.clone()));
                        typed.push((name.text.as_str(), ty));
                    }
                    let name = self.modules[module].qualify(name);
                    self.typedefs[id].constructors.push(Constructor { name, fields: typed });
                }
            }
        }
        match written.parameters.iter().find(|name| !used.iter().any(|it| **it == name.text)) {
            Some(unused) => {
                let message = format!("the type variable `{unused}` is not used in the definition");
                Err(Diagnostic::error(message, unused.span, ""))
            }
            None => Ok(()),
        }
    }

    fn add_function(
        &mut self,
        module: ModuleId,
        written: &'m ast::Function,
    ) -> Result<(), Diagnostic> {
        let ast::Function { name, parameters, result, body } = written;
        distinct("argument", parameters.iter().map(|parameter| &parameter.name))?;
        let mut typed = Vec::new();
        for ast::Field { is_mutable, ty, .. } in parameters {
            typed.push([Head::Mutable(*is_mutable).ty(), self.ty(module, ty, None)?]);
        }
        // The result may have variables of its own, as that of `vec_empty` does.
        let ty = Ty::function(typed, self.ty(module, result, None)?);
        let mut variables = Vec::new();
        ty.add_variables(&mut variables);
        let id = self.functions.push(Function { module, written, variables, ty });

        for &(other, span) in self.function_names.overload(module, name, id) {
            if body.is_none() || self.functions[other].written.body.is_none() {
                let error =
                    Diagnostic::error("an extern function cannot be overloaded", name.span, "");
                return Err(error.related(span, format!("another `{name}` is here")));
            } else if self.functions[other].ty == self.functions[id].ty {
                let hint = "overloads must differ in their types";
                return Err(name.duplicate("function", span).hint(hint));
            }
        }
        Ok(())
    }

    fn add_relation(
        &mut self,
        module: ModuleId,
        written: &'m ast::Relation,
    ) -> Result<(), Diagnostic> {
        let element = self.ty(module, &written.element, Some(&[]))?;
        let id = self.relations.push(Relation { module, written, element });
        self.relation_names.declare(module, &written.name, id).map_or(Ok(()), Err)
    }

    /// The meaning of a type that is written in `module`.
    pub fn ty(
        &self,
        module: ModuleId,
        ty: &ast::Type,
        variables: InScope,
    ) -> Result<Ty, Diagnostic> {
        let each = |types: &[ast::Type]| {
            types.iter().map(|ty| self.ty(module, ty, variables)).collect::<Result<Vec<_>, _>>()
        };
        Ok(match ty {
            ast::Type::Bool => Head::Bool.ty(),
            ast::Type::BigInt => Head::BigInt.ty(),
            ast::Type::String => Head::String.ty(),
            ast::Type::Int(int) => Head::Int(*int).ty(),
            ast::Type::Float(float) => Head::Float(*float).ty(),
            ast::Type::Tuple(elements) => Head::Tuple.of(each(elements)?),
            ast::Type::Variable(name) => match variables {
                Some(known) if !known.iter().any(|it| **it == name.text) => {
                    return Err(name.unknown("type variable", []));
                }
                _ => Head::Variable(name.text.as_str().into()).ty(),
            },
            ast::Type::Function(parameters, result) => {
                let mut typed = Vec::new();
                for (is_mutable, ty) in parameters {
                    typed.push([Head::Mutable(*is_mutable).ty(), self.ty(module, ty, variables)?]);
                }
                Ty::function(typed, self.ty(module, result, variables)?)
            }
            ast::Type::Named(name, arguments) => self.apply(module, name, each(arguments)?)?,
        })
    }

    fn apply(&self, module: ModuleId, name: &Name, arguments: Vec<Ty>) -> Result<Ty, Diagnostic> {
        let id = self.type_names.one(module, name).map_err(|unknown| match &*name.text {
            "Any" => Diagnostic::error("DDlog's type `Any` is not supported", name.span, ""),
            _ => unknown,
        })?;
        let Typedef { module, written, variables, .. } = &self.typedefs[id];
        if arguments.len() != variables.len() {
            return Err(name.wrong_count("type argument", variables.len(), arguments.len()));
        }
        let built_in = BUILT_IN.into_iter().find(|(name, _)| *name == written.name.text);
        let ty = match (&written.definition, built_in) {
            (Definition::Alias(_), _) => self.expansion(id)?.substitute(variables, &arguments),
            (Definition::Extern, Some((_, head))) if self.modules[*module].is_library => {
                head.of(arguments)
            }
            _ => Head::Named(id).of(arguments),
        };
        if Unifier::default().is_too_large(&ty) { Err(too_large(name.span)) } else { Ok(ty) }
    }

    fn expansion(&self, alias: TypedefId) -> Result<&Ty, Diagnostic> {
        let Typedef { module, written, variables, expansion, .. } = &self.typedefs[alias];
        let (Definition::Alias(body), None) = (&written.definition, expansion.get()) else {
            return Ok(expansion.get().expect("it is an alias"));
        };
        let outer = self.expanding.borrow().clone();
        if let Some(start) = outer.iter().position(|&id| id == alias) {
            let cycle = outer[start..].iter().chain([&alias]).map(|&id| &*self.typedefs[id].name);
            let message =
                format!("recursive type alias: {}", cycle.collect::<Vec<_>>().join(" -> "));
            return Err(Diagnostic::error(message, written.name.span, "")
                .hint("a type can hold itself only through a constructor"));
        }
        nesting::check_depth(outer.len(), written.name.span)?;
        self.expanding.borrow_mut().push(alias);
        let expanded = self.ty(*module, body, Some(variables));
        self.expanding.borrow_mut().pop();
        expanded.map(|ty| expansion.get_or_init(|| ty))
    }

    /// A tagged union of the library, by its full name.
    pub fn standard(&self, name: &str) -> Head {
        Head::Named(self.typedefs.position(|it| it.name == name).expect("the library declares it"))
    }

    pub fn standard_function(&self, name: &str) -> FunctionId {
        let is_it =
            |it: &Function| self.modules[it.module].is_library && it.written.name.text == name;
        self.functions.position(is_it).expect("the library declares it")
    }

    /// A type as a program would write it.
    pub fn show(&self, types: &Unifier, ty: &Ty) -> String {
        if types.is_too_large(ty) {
            return "...".to_owned();
        }
        let ty = types.shallow(ty);
        let Ty::Known(head, arguments) = &ty else { return "_".to_owned() };
        let list =
            || arguments.iter().map(|ty| self.show(types, ty)).collect::<Vec<_>>().join(", ");
        let name = match head {
            Head::Bool => "bool",
            Head::BigInt => "bigint",
            Head::String => "string",
            Head::Float(FloatType::F32) => "float",
            Head::Float(FloatType::F64) => "double",
            Head::Int(IntType { signed: true, bits, .. }) => return format!("signed<{bits}>"),
            Head::Int(IntType { bits, .. }) => return format!("bit<{bits}>"),
            Head::Tuple => return format!("({})", list()),
            Head::Function => {
                let (parameters, result) = ty.signature();
                let parameters = parameters.iter().map(|[mode, ty]| {
                    let is_mutable = types.head(mode) == Some(Head::Mutable(true));
                    format!("{}{}", if is_mutable { "mut " } else { "" }, self.show(types, ty))
                });
                let parameters = parameters.collect::<Vec<_>>().join(", ");
                return format!("function({parameters}): {}", self.show(types, result));
            }
            Head::Variable(name) => name,
            Head::Named(id) => self.typedefs[*id].name.trim_start_matches("ddlog_std::"),
            _ => BUILT_IN.iter().find(|(_, it)| it == head).map_or("mut", |(name, _)| name),
        };
        if arguments.is_empty() { name.to_owned() } else { format!("{name}<{}>", list()) }
    }
}

pub(super) fn distinct<'n>(
    kind: &str,
    names: impl IntoIterator<Item = &'n Name>,
) -> Result<(), Diagnostic> {
    duplicates(kind, names).into_iter().next().map_or(Ok(()), Err)
}

pub(super) fn too_large(span: Span) -> Diagnostic {
    Diagnostic::error(format!("this has a type of more than {SIZE_LIMIT} parts"), span, "too large")
}
