//! Events. Each type has a log; a type with subtypes also has a view that unites their logs.

use super::Lowerer;
use crate::front::rql::typed::EventClause;
use crate::ir::{self, Atom, Column, IntType, Literal, LiteralKind, RelationId, Type, VarId};
use crate::source::Span;

/// A log or a view, and which of the built-in fields it has.
#[derive(Clone, Copy)]
pub(super) struct Table {
    relation: RelationId,
    has_agent: bool,
    has_timestamp: bool,
}

impl<'m> Lowerer<'m> {
    pub(super) fn lower_events(&mut self) {
        let events = &self.typed.events;
        // A clause reads its fields from every subtype, so each has all the columns of its supertypes.
        let lineages: Vec<Vec<usize>> = (0..events.len())
            .map(|event| {
                std::iter::successors(Some(event), |&at| Some(events[at].declaration?.1)).collect()
            })
            .collect();
        let logs: Vec<Option<Table>> = lineages.iter().map(|lineage| self.log(lineage)).collect();

        for (event, lineage) in lineages.iter().enumerate() {
            let members =
                lineages.iter().zip(&logs).filter(|(lineage, _)| lineage.contains(&event));
            let members: Vec<Table> = members.filter_map(|(_, log)| *log).collect();
            let table = events[event].first_use.map(|span| match logs[event] {
                Some(log) if members.len() == 1 => log,
                _ => self.view(lineage, &members, span),
            });
            self.event_tables.push(table);
        }
    }

    /// The log of an event type, given with its supertypes. `Event` itself has none.
    fn log(&mut self, lineage: &[usize]) -> Option<Table> {
        let event = &self.typed.events[lineage[0]];
        let declaration = &self.module.types[event.declaration?.0];
        let table = self.table(declaration.name.text.clone(), lineage, declaration.name.span);
        self.add_attributes(&declaration.name.text, &declaration.rust_attributes);
        for field in &event.fields {
            let ty = self.ty(field.ty, field.name.span);
            self.refuse_generic(&ty, field.name.span);
        }
        self.program.events.push(ir::Event {
            name: declaration.name.text.clone(),
            docs: declaration.docs.clone(),
            log: table.relation,
        });
        Some(table)
    }

    fn view(&mut self, lineage: &[usize], logs: &[Table], span: Span) -> Table {
        let declaration = self.typed.events[lineage[0]].declaration;
        let name = declaration.map_or("Event", |(index, _)| &self.module.types[index].name.text);
        let view = self.table(format!("{name}.all"), lineage, span);
        for log in logs {
            let [all, kept] =
                [log, &view].map(|table| self.program.relations[table.relation].columns.clone());
            let row: Vec<VarId> =
                all.iter().map(|column| self.unnamed_variable(column.ty.clone(), span)).collect();
            let is_kept =
                |(_, column): &(&VarId, &Column)| kept.iter().any(|each| each.name == column.name);
            let head: Vec<VarId> =
                row.iter().zip(&all).filter(is_kept).map(|(id, _)| *id).collect();
            let body = Literal {
                kind: LiteralKind::Atom(self.atom_of_variables(log.relation, &row)),
                span,
            };
            self.add_rule(self.atom_of_variables(view.relation, &head), vec![body], span);
        }
        view
    }

    fn table(&mut self, name: String, lineage: &[usize], span: Span) -> Table {
        let events = &self.typed.events;
        let has_agent = lineage.iter().any(|&event| events[event].reads_agent);
        let has_timestamp = lineage.iter().any(|&event| events[event].reads_timestamp);
        let built_in = [
            Some(("#serial", Type::Int(IntType::U32))),
            Some(("contract", Type::String)),
            has_agent.then_some(("agent", Type::String)),
            has_timestamp.then_some(("timestamp", Type::DateTime)),
        ];
        let built_in =
            built_in.into_iter().flatten().map(|(name, ty)| Column { name: name.into(), ty });
        let columns = built_in.chain(self.columns(&events[lineage[0]].fields)).collect();
        Table { relation: self.add_relation(name, columns, span), has_agent, has_timestamp }
    }

    /// Adds to `locals` a variable for each column that the clause does not mention.
    pub(super) fn event_atom(
        &mut self,
        clause: &'m EventClause,
        span: Span,
        locals: &mut Vec<VarId>,
    ) -> Atom {
        let table = self.event_tables[clause.event].expect("an event that is used has a table");
        let mut given = vec![None, Some(&clause.contract)];
        given.extend(table.has_agent.then_some(clause.agent.as_ref()));
        given.extend(table.has_timestamp.then_some(clause.timestamp.as_ref()));
        given.extend(clause.fields.iter().map(Option::as_ref));

        let columns = self.program.relations[table.relation].columns.clone();
        let arguments = given.into_iter().zip(columns).map(|(given, column)| match given {
            Some(pattern) => self.expr(pattern),
            None => {
                let variable = self.unnamed_variable(column.ty, span);
                locals.push(variable);
                self.variable(variable)
            }
        });
        Atom { relation: table.relation, arguments: arguments.collect(), span }
    }
}
