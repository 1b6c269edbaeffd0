//! What each command does to a program.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::Instant;

use rql_runtime::__private::host::{Conventions, SortedRows};
use rql_runtime::__private::{
    Answer, Database, Instance, Journal, Question, RelationSchema, Sign, Type,
};
use rql_runtime::Error;

use super::NOTATION;
use super::syntax::{Command, Parser, Row, Term};
use super::terms::TermReader;

pub(super) enum Flow {
    Continue,
    Exit,
}

pub(super) struct Console<'s> {
    instance: &'s mut Instance,
    questions: &'s [Question],
    /// By name, which is the order in which they are shown.
    outputs: BTreeMap<&'static str, usize>,
    started: Instant,
    /// What was measured until `profile cpu off`.
    finished_profile: Option<String>,
}

type Outcome<T> = Result<T, String>;

fn cause(error: Error) -> String {
    error.to_string()
}

impl<'s> Console<'s> {
    pub fn start(instance: &'s mut Instance, questions: &'s [Question]) -> Result<Self, Error> {
        let started = Instant::now();
        instance.run()?;
        let relations = instance.database.schema().relations.iter().enumerate();
        let outputs = relations
            .filter(|(_, relation)| relation.is_output)
            .map(|(id, relation)| (relation.name, id));
        Ok(Self {
            outputs: outputs.collect(),
            instance,
            questions,
            started,
            finished_profile: None,
        })
    }

    /// The outputs, as the changes that would make them from nothing.
    pub fn snapshot(&self) -> String {
        let mut out = String::new();
        self.write_outputs(": +1", "", &mut out);
        out
    }

    /// Obeys the commands of `text` up to the first mistake, whose offset is returned with it.
    pub fn obey_all(
        &mut self,
        text: &str,
        conventions: &Conventions,
        out: &mut String,
    ) -> Result<Flow, (usize, String)> {
        let mut parser = Parser::new(text, conventions);
        while let Some((start, command)) =
            parser.command().map_err(|cause| (parser.offset, cause))?
        {
            if let Flow::Exit = self.obey(command, out).map_err(|cause| (start, cause))? {
                return Ok(Flow::Exit);
            }
        }
        Ok(Flow::Continue)
    }

    fn obey(&mut self, command: Command<'_>, out: &mut String) -> Outcome<Flow> {
        match command {
            Command::Start => self.instance.database.begin().map_err(cause)?,
            Command::Commit { shows_changes } => {
                let journals = self.transaction()?.commit().map_err(cause)?;
                if shows_changes {
                    self.write_changes(&journals, out);
                }
            }
            Command::Rollback => self.transaction()?.roll_back(),
            Command::Insert(name, row) => {
                let (id, row) = self.row(name, row)?;
                self.transaction()?.try_insert(id, &row).map_err(cause)?;
            }
            Command::InsertOrUpdate(name, row) => {
                let (id, row) = self.row(name, row)?;
                self.schema(id).key.as_ref().ok_or_else(|| keyless(name))?;
                self.transaction()?.insert_or_update(id, &row);
            }
            Command::Delete(name, row) => {
                let (id, row) = self.row(name, row)?;
                self.transaction()?.remove(id, &row);
            }
            Command::DeleteKey(name, key) => {
                let (id, key, _) = self.keyed_row(name, &key)?;
                self.transaction()?.remove_key(id, key);
            }
            Command::Modify { relation, key, change } => self.modify(relation, &key, &change)?,
            Command::Clear(name) => {
                let id = self.input(name)?;
                self.transaction()?.clear(id);
            }
            Command::Dump(None) => self.write_outputs("", "\n", out),
            Command::Dump(Some(name)) => {
                let id = *self
                    .outputs
                    .get(name)
                    .ok_or_else(|| format!("there is no output `{name}`"))?;
                self.write_rows(id, &SortedRows::of(self.database(), id), |_| "", out);
            }
            Command::QueryIndex(name, arguments) => self.ask(name, arguments, out)?,
            Command::DumpIndex(name) => self.dump_index(name, out)?,
            Command::Echo(text) => out.extend([text, "\n"]),
            Command::Timestamp => {
                out.push_str(&format!("Timestamp: {}\n", self.started.elapsed().as_nanos()));
            }
            Command::Sleep(duration) => std::thread::sleep(duration),
            Command::SetProfiling(is_on) => {
                let measured = self.instance.database.set_profiling(is_on).filter(|_| !is_on);
                self.finished_profile = measured.map(|profile| profile.to_string());
            }
            Command::PrintProfile => self.print_profile(),
            Command::Ignored => {}
            Command::Exit => return Ok(Flow::Exit),
        }
        Ok(Flow::Continue)
    }

    /// Prints what has been measured since measuring began, or since the last profile.
    fn print_profile(&mut self) {
        let database = &mut self.instance.database;
        let running = database.set_profiling(false);
        database.set_profiling(running.is_some());
        let profile = running.map(|profile| profile.to_string()).or(self.finished_profile.take());
        let profile = profile.as_deref().unwrap_or("nothing is measured until `profile cpu on;`\n");
        // The results are complete without it.
        let _ = write!(io::stderr(), "{profile}");
    }

    fn modify(&mut self, name: &str, key: &Term<'_>, change: &Term<'_>) -> Outcome<()> {
        let (id, key, old) = self.keyed_row(name, key)?;
        let new = self.reader().row(self.schema(id), change, Some(&old))?;
        let database = self.transaction()?;
        database.remove_key(id, key);
        database.try_insert(id, &new).inspect_err(|_| database.insert(id, &old)).map_err(cause)
    }

    /// Prints every row of an index, or the answers of a query without parameters.
    fn dump_index(&mut self, name: &str, out: &mut String) -> Outcome<()> {
        let rows = self.questions.iter().find_map(|question| match question.answer {
            Answer::Rows { index, .. } if question.name == name => index,
            _ => None,
        });
        let Some(rows) = rows else { return self.ask(name, Vec::new(), out) };
        self.between_transactions()?.run_for(&[rows]).map_err(cause)?;
        self.write_rows(rows, &SortedRows::of(self.database(), rows), |_| "", out);
        Ok(())
    }

    /// Prints the answers of the query that has this name and as many parameters.
    fn ask(&mut self, name: &str, terms: Vec<Term<'_>>, out: &mut String) -> Outcome<()> {
        let (questions, given) = (self.questions, terms.len());
        let with_arity = |arity| {
            let mut named = questions.iter().filter(|question| question.name == name);
            named.find(|question| question.parameters.len() == arity)
        };
        // To DDlog, several values and one tuple of them are the same key.
        let terms = match <[_; 1]>::try_from(terms) {
            Ok([Term::Tuple(parts)]) if with_arity(1).is_none() => parts,
            Ok(only) => only.into(),
            Err(terms) => match with_arity(1).map(|question| question.parameters[0].ty) {
                Some(Type::Tuple(_)) if with_arity(given).is_none() => vec![Term::Tuple(terms)],
                _ => terms,
            },
        };
        let Some(&Question { parameters, answer: Answer::Rows { arguments, answers, .. }, .. }) =
            with_arity(terms.len())
        else {
            return Err(format!("there is no index `{name}` that takes {given} values"));
        };
        self.between_transactions()?;
        let words = parameters
            .iter()
            .zip(&terms)
            .map(|(parameter, term)| self.reader().value(&parameter.ty, term, None));
        let words = words.collect::<Outcome<Vec<_>>>()?;
        self.instance.ask(arguments, &words, answers).map_err(cause)?;
        self.write_rows(answers, &SortedRows::of(self.database(), answers), |_| "", out);
        Ok(())
    }

    fn write_changes(&self, journals: &[Journal], out: &mut String) {
        for (name, &id) in &self.outputs {
            let journal = &journals[id];
            let rows = SortedRows::among(
                self.database(),
                id,
                journal.rows(Sign::Added).chain(journal.rows(Sign::Removed)),
            );
            if !rows.is_empty() {
                out.extend([name, ":\n"]);
                self.write_rows(
                    id,
                    &rows,
                    |row| if self.database().contains(id, row) { ": +1" } else { ": -1" },
                    out,
                );
            }
        }
    }

    /// Each output that has rows, under its name.
    fn write_outputs(&self, mark: &'static str, after: &str, out: &mut String) {
        for (name, &id) in self.outputs.iter().filter(|&(_, &id)| self.database().len(id) > 0) {
            out.extend([name, ":\n"]);
            self.write_rows(id, &SortedRows::of(self.database(), id), |_| mark, out);
            out.push_str(after);
        }
    }

    fn write_rows(
        &self,
        id: usize,
        rows: &SortedRows,
        mark: impl Fn(&[u64]) -> &'static str,
        out: &mut String,
    ) {
        for row in (0..rows.len()).map(|at| rows.row(at)) {
            self.write_row(self.schema(id), row, out);
            out.extend([mark(row), "\n"]);
        }
    }

    fn write_row(&self, relation: &RelationSchema, row: &[u64], out: &mut String) {
        let values = self.instance.values();
        let Some(constructor) = relation.constructor else {
            return values.spell(&NOTATION, &relation.columns[0].ty, row[0], out);
        };
        out.extend([constructor, "{"]);
        for (at, (column, &word)) in relation.columns.iter().zip(row).enumerate() {
            out.extend([if at > 0 { ", ." } else { "." }, column.name, " = "]);
            values.spell(&NOTATION, &column.ty, word, out);
        }
        out.push('}');
    }

    fn row(&self, name: &str, row: Row<'_>) -> Outcome<(usize, Vec<u64>)> {
        let id = self.input(name)?;
        let relation = self.schema(id);
        let words = match (row, relation.constructor) {
            (Row::Fields(fields), Some(_)) => self.reader().fields(&relation.into(), &fields, None),
            (Row::Fields(fields), None) => {
                self.reader().row(relation, &Term::Construct(name, fields), None)
            }
            (Row::Whole(term), _) => self.reader().row(relation, &term, None),
        };
        Ok((id, words?))
    }

    /// The relation, the word of `key`, and the row that has it.
    fn keyed_row(&self, name: &str, key: &Term<'_>) -> Outcome<(usize, u64, Vec<u64>)> {
        let id = self.input(name)?;
        let ty = &self.schema(id).key.as_ref().ok_or_else(|| keyless(name))?.ty;
        let word = self.reader().value(ty, key, None)?;
        let missing = || {
            format!("`{name}` has no row with the key {}", self.database().values().show(ty, word))
        };
        Ok((id, word, self.database().row_with_key(id, word).ok_or_else(missing)?.to_vec()))
    }

    fn input(&self, name: &str) -> Outcome<usize> {
        let mut relations = self.database().schema().relations.iter();
        relations
            .position(|relation| relation.is_input && relation.name == name)
            .ok_or_else(|| format!("there is no input `{name}`"))
    }

    fn transaction(&mut self) -> Outcome<&mut Database> {
        let database =
            Some(&mut self.instance.database).filter(|database| database.is_in_transaction());
        database.ok_or_else(|| "no transaction has begun; `start;` begins one".to_owned())
    }

    fn between_transactions(&mut self) -> Outcome<&mut Database> {
        let database =
            Some(&mut self.instance.database).filter(|database| !database.is_in_transaction());
        database.ok_or_else(|| "an index cannot be read within a transaction".to_owned())
    }

    fn database(&self) -> &Database {
        &self.instance.database
    }

    fn schema(&self, id: usize) -> &'static RelationSchema {
        &self.database().schema().relations[id]
    }

    fn reader(&self) -> TermReader<'_> {
        let is_lenient = self.database().schema().has_lenient_commands;
        TermReader { values: self.instance.values(), is_lenient }
    }
}

fn keyless(relation: &str) -> String {
    format!("`{relation}` has no primary key")
}
