//! The facts that the prompt has read.
//!
//! They stay in instances of programs without rules. Each compilation numbers its relations and types
//! anew, so an input is recognised by its *key*: all that decides which rows its file gives.

use std::collections::HashMap;
use std::fmt::Write;
use std::path::Path;
use std::rc::Rc;

use rql_runtime::__private::Instance;
use rql_runtime::__private::host::find_input;

use crate::command::arguments::{DataFlags, Input};
use crate::command::{Failure, tell};
use crate::ir::{AdtId, Program, RelationId, Type};
use crate::pipeline::Accepted;
use crate::source::Sources;

#[derive(Clone, Default)]
pub(super) struct Facts {
    /// By key, the instance that holds an input, and its number there.
    held: HashMap<String, (Rc<Instance>, RelationId)>,
    /// Whether anything has been read, which also checks the flags.
    has_read: bool,
}

impl Facts {
    /// Reads the inputs and the events of a program that are not yet held.
    pub fn read(
        &mut self,
        (accepted, sources): (&Accepted, &Sources),
        (input, data): (&Input, &DataFlags),
    ) -> Result<(), Failure> {
        let program = accepted.program();
        let is_new = |&id: &RelationId| !self.held.contains_key(&key(program, id));
        // Events of all types are numbered together, so they are read together.
        let reads_events = !self.has_read || logs(program).any(|log| is_new(&log));
        let logs = logs(program).filter(|_| reads_events);
        let new: Vec<_> = inputs(program).filter(is_new).chain(logs).collect();
        if new.is_empty() && self.has_read {
            return Ok(());
        }
        let (found, missing): (Vec<_>, Vec<_>) =
            new.iter().partition(|&&id| has_file(program, id, input));
        let mut instance = accepted.holding(&found).interpreted(sources).instance();
        let flags = data.flags(input, reads_events);
        rql_driver::prompt::read_facts(&mut instance, &flags).map_err(Failure::Other)?;
        for id in missing {
            let name = &program.relations[id].name;
            tell(format!("note: the input `{name}` has no file, and starts empty"));
        }
        let instance = Rc::new(instance);
        self.held.extend(new.into_iter().map(|id| (key(program, id), (instance.clone(), id))));
        self.has_read = true;
        Ok(())
    }

    /// Each input and event log of a program that has been [read](Self::read), and its rows.
    pub fn of(&self, program: &Program) -> Vec<(RelationId, Rows)> {
        let ids = inputs(program).chain(logs(program));
        ids.map(|id| (id, Rows(self.held[&key(program, id)].clone()))).collect()
    }
}

/// The rows that were read for one relation.
pub(super) struct Rows((Rc<Instance>, RelationId));

impl Rows {
    pub fn count(&self) -> usize {
        let Self((holder, relation)) = self;
        holder.database.len(relation.index())
    }

    pub fn copy_to(&self, instance: &mut Instance, target: RelationId) -> Result<(), Failure> {
        let Self((holder, relation)) = self;
        Ok(instance.copy_rows(target.index(), holder, relation.index())?)
    }
}

fn inputs(program: &Program) -> impl Iterator<Item = RelationId> {
    program.relations.indices().filter(|&id| program.relations[id].is_input)
}

fn logs(program: &Program) -> impl Iterator<Item = RelationId> {
    program.events.iter().map(|event| event.log)
}

/// Standard input does not count as a file, since the entries come from there.
fn has_file(program: &Program, id: RelationId, input: &Input) -> bool {
    let (relation, given) = (&program.relations[id], input.facts.as_deref());
    let Some(directives) = &program.directives else {
        let directory = given.unwrap_or(Path::new("."));
        return !relation.is_input || find_input(directory, &relation.name).is_some();
    };
    let directory = given.unwrap_or(directives.input_directory.as_ref());
    // SQLite resolves a URI itself.
    let exists = |file: &String| file.starts_with("file:") || directory.join(file).exists();
    let own = directives.inputs.iter().filter(|directive| directive.relation == id);
    let files: Option<Vec<_>> = own.map(|directive| directive.file.as_ref()).collect();
    files.is_some_and(|files| files.into_iter().any(exists))
}

fn key(program: &Program, id: RelationId) -> String {
    let (relation, mut seen) = (&program.relations[id], Vec::new());
    let mut key = relation.name.clone();
    for column in &relation.columns {
        key.extend([" ", &column.name, ":"]);
        write_shape(&column.ty, program, &mut seen, &mut key);
    }
    let directives = program.directives.iter().flat_map(|directives| &directives.inputs);
    for directive in directives.filter(|directive| directive.relation == id) {
        _ = write!(key, " {:?}", (&directive.file, &directive.encoding));
    }
    key
}

/// Describes a type without its number in this program. Those that were `seen` are not repeated.
fn write_shape(ty: &Type, program: &Program, seen: &mut Vec<AdtId>, out: &mut String) {
    match (ty, ty.arguments()) {
        (Type::Adt(id), _) if seen.contains(id) => out.push_str(&program.adts[*id].name),
        (Type::Adt(id), _) => {
            seen.push(*id);
            for constructor in &program.adts[*id].constructors {
                out.extend(["|", &constructor.name]);
                for field in &constructor.fields {
                    _ = write!(out, " {:?}:", field.name);
                    write_shape(&field.ty, program, seen, out);
                }
            }
        }
        (_, []) => _ = write!(out, "{ty:?}"),
        (_, arguments) => {
            _ = write!(out, "{:?}", std::mem::discriminant(ty));
            arguments.iter().for_each(|argument| write_shape(argument, program, seen, out));
        }
    }
    out.push(';');
}
