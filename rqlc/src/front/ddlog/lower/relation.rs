//! Relations, their keys and their indexes. A relation of records has a column for each field, and
//! any other has one column.

use super::{Body, Lowered, Lowerer};
use crate::front::ddlog::ast::Role;
use crate::front::ddlog::typed;
use crate::ir::{self, Atom, Column, Expr, ExprKind, Literal, LiteralKind, Relation, Type};
use crate::source::Span;

impl Lowerer<'_> {
    pub(super) fn relations(&mut self) -> Lowered<()> {
        for declared in &self.schema.relations {
            let (written, span) = (declared.written, declared.written.name.span);
            let name = self.schema.modules[declared.module].qualify(&written.name);
            let mut relation = Relation::internal(name, Vec::new(), span);
            match self.ty(&declared.element, span)? {
                Type::Adt(id) if self.program.adts[id].is_record => {
                    let constructor = &self.program.adts[id].constructors[0];
                    relation.constructor = Some(constructor.name.clone());
                    relation.columns.extend(constructor.fields.iter().map(|field| Column {
                        name: field.name.clone().unwrap_or_default(),
                        ty: field.ty.clone(),
                    }));
                }
                ty => relation.columns.push(Column { name: "value".to_owned(), ty }),
            }
            relation.is_input = written.role == Role::Input;
            if written.role == Role::Output {
                relation.output = ir::Output::Yes;
            }
            self.program.relations.push(relation);
        }
        Ok(())
    }

    pub(super) fn key(&mut self, key: &typed::Key) -> Lowered<()> {
        let relation = &self.program.relations[key.relation];
        let is_record = relation.constructor.is_some();
        self.body = Body { variables: relation.column_variables(), ..Body::default() };
        let mut columns: Vec<_> =
            self.body.variables.indices().map(|id| self.variable(id)).collect();
        let row = self.local(key.row)?;
        let whole = if is_record {
            self.body.rows.insert(row, columns.clone());
            Expr { kind: ExprKind::Construct(0, columns), ..self.variable(row) }
        } else {
            columns.remove(0)
        };
        let mut value = self.expr(&key.value)?;
        if value.free_variables().contains(&row) {
            let (ty, span) = (value.ty.clone(), value.span);
            value = Expr { kind: ExprKind::Let(row, whole.into(), value.into()), ty, span };
        }
        let variables = std::mem::take(&mut self.body).variables;
        self.program.relations[key.relation].key = Some(ir::Key { variables, value });
        Ok(())
    }

    pub(super) fn index(&mut self, index: &typed::Index) -> Lowered<()> {
        let (name, span) = (&index.name.text, index.name.span);
        self.body = Body::default();
        let parameters = self.locals(&index.parameters)?;
        let parameters = parameters.into_iter().map(|id| self.variable(id)).collect();
        let asked = self.atom_of_new_relation(format!("{name}.arguments"), parameters, span);

        let mut body = Vec::new();
        let row = self.atom(index.relation, &index.pattern, &mut body)?;
        let Relation { columns, constructor, .. } = self.program.relations[index.relation].clone();
        let [answers, all] = [name.clone(), format!("{name}.all")].map(|name| {
            let rows = Relation::internal(name, columns.clone(), span);
            self.program.relations.push(Relation { constructor: constructor.clone(), ..rows })
        });
        self.add_rule(Atom { relation: all, arguments: row.clone(), span }, body.clone(), span);
        let arguments = asked.relation;
        body.insert(0, Literal { kind: LiteralKind::Atom(asked), span });
        self.add_rule(Atom { relation: answers, arguments: row, span }, body, span);
        self.program.queries.push(ir::Query {
            name: name.clone(),
            docs: ir::Docs::new(),
            arguments,
            answers,
            is_printed: false,
            index: Some(all),
        });
        Ok(())
    }

    /// An atom of a new relation, which has a column for each of the arguments.
    pub(super) fn atom_of_new_relation(
        &mut self,
        name: String,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Atom {
        let column = |(at, argument): (usize, &Expr)| {
            let name = argument.as_variable().and_then(|id| self.body.variables[id].name.clone());
            Column { name: name.unwrap_or_else(|| format!("_{at}")), ty: argument.ty.clone() }
        };
        let columns = arguments.iter().enumerate().map(column).collect();
        let relation = self.program.relations.push(Relation::internal(name, columns, span));
        Atom { relation, arguments, span }
    }
}
