//! Event types, and the clauses that match events.

use super::{Checker, builtin};
use crate::diagnostic::Diagnostic;
use crate::front::names::Name;
use crate::front::rql::ast::{self, Definition, ExprKind as Written};
use crate::front::rql::typed::{ClauseKind, Column, Event, EventClause};
use crate::front::unify::Ty;
use crate::ir::Type;

/// What every event carries, in an events file too, beside its declared fields.
const RESERVED_FIELDS: [&str; 4] = ["agent", "timestamp", "contract", "type"];

impl<'m> Checker<'m> {
    pub(super) fn declare_events(&mut self) {
        self.add_event("Event", None, Vec::new());
        let types = self.module.types.iter().enumerate();
        let events = types.filter_map(|(index, declaration)| match &declaration.definition {
            Definition::Event { supertype, .. } => Some((index, supertype)),
            _ => None,
        });
        let mut waiting: Vec<(usize, &Name)> = events.collect();
        while !waiting.is_empty() {
            let is_ready = |(_, supertype): &(usize, &Name)| {
                self.event_names.contains_key(supertype.text.as_str())
            };
            let (index, supertype) = match waiting.iter().position(is_ready) {
                Some(ready) => waiting.remove(ready),
                None => self.reject_supertype(&mut waiting),
            };
            let supertype = self.event_names.get(supertype.text.as_str()).copied().unwrap_or(0);
            self.declare_event(index, supertype);
        }
    }

    /// Reports and removes one of the events whose supertypes never lead to `Event`.
    fn reject_supertype(&mut self, waiting: &mut Vec<(usize, &'m Name)>) -> (usize, &'m Name) {
        let is_waiting = |name: &Name| {
            waiting.iter().any(|(at, _)| self.module.types[*at].name.text == name.text)
        };
        let stray = waiting.iter().position(|(_, supertype)| !is_waiting(supertype));
        let (index, supertype) = waiting.remove(stray.unwrap_or(0));
        let error = if stray.is_none() {
            Diagnostic::error(
                "the supertypes of this event form a cycle",
                supertype.span,
                "never leads to `Event`",
            )
        } else if self.type_names.contains_key(supertype.text.as_str()) {
            Diagnostic::error(
                format!("`{supertype}` is not an event type"),
                supertype.span,
                "only events have subtypes",
            )
        } else {
            supertype.unknown("event type", self.event_names.keys().copied())
        };
        self.report_unknown(supertype, error);
        (index, supertype)
    }

    fn declare_event(&mut self, index: usize, supertype: usize) {
        let declaration = &self.module.types[index];
        if let Some(parameter) = declaration.parameters.first() {
            self.report(Diagnostic::error(
                "an event type cannot be generic",
                parameter.span,
                "a type parameter",
            ));
        }
        let mut fields = self.typed.events[supertype].fields.clone();
        let inherited = fields.len();
        let names = declaration.variants()[0].fields.iter().filter_map(|field| field.name.as_ref());
        for (name, ty) in names.zip(self.typed.types[index].variants[0].clone()) {
            if RESERVED_FIELDS.contains(&name.text.as_str()) {
                let message = format!("every event already has its `{name}`");
                self.report(Diagnostic::error(
                    message,
                    name.span,
                    "cannot name a field of an event",
                ));
            } else if let Some(first) =
                fields[..inherited].iter().find(|first| first.name.text == name.text)
            {
                self.report(name.duplicate("field", first.name.span));
            }
            fields.push(Column { name: name.clone(), ty });
        }
        self.add_event(&declaration.name.text, Some((index, supertype)), fields);
    }

    fn add_event(
        &mut self,
        name: &'m str,
        declaration: Option<(usize, usize)>,
        fields: Vec<Column>,
    ) {
        self.event_names.insert(name, self.typed.events.len());
        let event = Event {
            declaration,
            fields,
            first_use: None,
            reads_agent: false,
            reads_timestamp: false,
        };
        self.typed.events.push(event);
    }

    pub(super) fn event_clause(
        &mut self,
        record: &'m ast::Expr,
        contract: &'m ast::Expr,
    ) -> Option<ClauseKind> {
        let Written::Record(name, entries) = &record.ungrouped().kind else {
            let error =
                Diagnostic::error("expected an event before `@`", record.span, "not an event");
            self.report(
                error.hint("write `Sale { price = p } @ contract`, or `Sale {} @ contract`"),
            );
            return None;
        };
        let Some(&event) = self.event_names.get(name.text.as_str()) else {
            self.report_unknown(name, name.unknown("event type", self.event_names.keys().copied()));
            return None;
        };
        let declared = self.typed.events[event].fields.clone();
        let mut names: Vec<&str> = declared.iter().map(|field| field.name.text.as_str()).collect();
        let mut types: Vec<Ty> = declared.iter().map(|field| field.ty).collect();
        names.extend(["agent", "timestamp"]);
        types.extend([
            self.known(builtin::AGENT, Vec::new(), name.span),
            self.scalar(Type::DateTime, name.span),
        ]);

        // A field matched by `_` is not read, and events then need not carry the built-in ones.
        let read = entries.iter().filter(|(field, value)| {
            !(matches!(value.kind, Written::Wildcard) && names.contains(&field.text.as_str()))
        });
        let mut fields = self.entries(name, &read.collect::<Vec<_>>(), &names, &types);
        let (timestamp, agent) = (fields.pop().flatten(), fields.pop().flatten());
        let used = &mut self.typed.events[event];
        used.first_use.get_or_insert(name.span);
        used.reads_agent |= agent.is_some();
        used.reads_timestamp |= timestamp.is_some();

        let contract_type = self.known(builtin::CONTRACT, Vec::new(), contract.span);
        let contract = self.expect(contract, contract_type);
        Some(ClauseKind::Event(Box::new(EventClause { event, contract, agent, timestamp, fields })))
    }
}
