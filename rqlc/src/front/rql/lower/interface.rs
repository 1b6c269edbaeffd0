//! What the program says of its Rust interface.

use super::Lowerer;
use crate::diagnostic::Diagnostic;
use crate::front::rql::ast::{self, Wrapped};
use crate::front::rql::infer::type_named;
use crate::front::rql::typed::Head;
use crate::ir::{Context, ForeignType, IntType, RustCode, Type, View};
use crate::source::Span;

impl Lowerer<'_> {
    pub(super) fn lower_header(&mut self) {
        let program = &mut self.program;
        program.interface.context = (self.module.contexts.first())
            .map(|(name, ty)| Context { name: name.text.clone(), ty: ty.clone() });
        let Some(header) = self.module.headers.first() else { return };
        program.name.clone_from(&header.name.text);
        program.docs.clone_from(&header.docs);
        program.visibility.clone_from(&header.visibility);
        program.interface.parameters.clone_from(&header.parameters);
        program.interface.common_attributes.clone_from(&header.rust_attributes);
    }

    pub(super) fn add_attributes(&mut self, type_name: &str, attributes: &[RustCode]) {
        if !attributes.is_empty() {
            self.program.interface.attributes.insert(type_name.to_owned(), attributes.to_vec());
        }
    }

    pub(super) fn add_view(&mut self, written: &ast::Relation, view: View) {
        let row = written.attributes.iter().find(|it| it.name.text == "row");
        match (row.and_then(|row| row.arguments.first()), written.rust_attributes.first()) {
            (Some(row), _) => {
                let others = self.module.relations.iter().flat_map(|it| &it.attributes);
                let rows = others.filter(|it| it.name.text == "row").flat_map(|it| &it.arguments);
                let types = self.module.types.iter().map(|it| &it.name);
                let mut taken =
                    types.chain(self.module.headers.iter().map(|it| &it.name)).chain(rows);
                let first = taken.find(|it| it.text == row.text).filter(|it| it.span != row.span);
                self.diagnostics.extend(first.map(|first| row.duplicate("type", first.span)));
                self.add_attributes(&row.text, &written.rust_attributes);
            }
            (None, Some(attribute)) => {
                let message = "this attribute is for a generated type";
                let error = Diagnostic::error(message, attribute.span, "none is generated here");
                self.report(
                    error.hint("`#[row(Name)]` generates a struct for the relation's rows"),
                );
            }
            (None, None) => {}
        }
        self.program.interface.views.insert(written.name.text.clone(), view);
    }

    /// The type of an `extern type`, which this declares.
    pub(super) fn foreign_type(
        &mut self,
        name: &str,
        rust: &RustCode,
        wrapped: Option<&Wrapped>,
    ) -> Type {
        let is_generic = self.program.interface.is_generic(rust);
        let id = self.program.foreign_types.push(ForeignType {
            is_generic,
            is_tuple_struct: wrapped.is_some_and(|it| it.is_tuple_struct),
            ..ForeignType::new(name.to_owned(), rust.clone())
        });
        let Some(Wrapped { integer, .. }) = wrapped else { return Type::Foreign(id) };
        let (message, label) = match type_named(&integer.text) {
            _ if is_generic => {
                ("a type that is stored as an integer cannot be generic", "asked for here")
            }
            Some((Head::Scalar(Type::Int(int)), _)) => return Type::Newtype(id, int),
            _ => ("a type can be stored only as an integer of up to 64 bits", "not such a type"),
        };
        self.report(Diagnostic::error(message, integer.span, label));
        Type::Newtype(id, IntType::U32)
    }

    /// Generated types have no parameters.
    pub(super) fn refuse_generic(&mut self, ty: &Type, span: Span) {
        // Types that hold each other may be incomplete, and each has its own fields checked.
        let parts = self.program.reachable(ty, |part| !matches!(part, Type::Adt(_)));
        let is_generic = |part: &&Type| matches!(**part, Type::Foreign(id) if self.program.foreign_types[id].is_generic);
        if parts.iter().any(is_generic) {
            let message = "a field cannot depend on a type parameter of the program";
            let error = Diagnostic::error(message, span, "this one does");
            self.report(error.hint("use a tuple, or a generic Rust type through `extern type`"));
        }
    }

    pub(super) fn refuse_128_bits(&mut self, ty: &Type, span: Span, user: &str) {
        if let Type::Int128 { .. } = ty {
            let message = format!("{user} takes integers of at most 64 bits");
            self.report(Diagnostic::error(message, span, "has 128"));
        }
    }
}
