//! What each command does to a program.

use std::collections::BTreeMap;

use super::spelling::Speller;
use super::syntax::{Command, Parser, Row, Term};
use crate::Error;
use crate::api::{Instance, SortedRows};
use crate::driver::{Answer, Question};
use crate::engine::{Database, Journal, RelationSchema, Sign};
use crate::facts::Conventions;

pub(super) enum Flow {
    Continue,
    Exit,
}

pub(super) struct Console<'s> {
    instance: &'s mut Instance,
    questions: &'s [Question],
    /// By name, which is the order in which they are shown.
    outputs: BTreeMap<&'static str, usize>,
}

type Outcome<T> = Result<T, String>;

fn cause(error: Error) -> String {
    error.to_string()
}

impl<'s> Console<'s> {
    pub fn start(instance: &'s mut Instance, questions: &'s [Question]) -> Result<Self, Error> {
        instance.run()?;
        let relations = instance.database.schema().relations.iter().enumerate();
        let outputs = relations
            .filter(|(_, relation)| relation.is_output)
            .map(|(id, relation)| (relation.name, id));
        Ok(Self { outputs: outputs.collect(), instance, questions })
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
            Command::QueryIndex(name, arguments) => self.ask(name, &arguments, out)?,
            Command::DumpIndex(name) => self.dump_index(name, out)?,
            Command::Echo(text) => out.extend([text, "\n"]),
            Command::Exit => return Ok(Flow::Exit),
        }
        Ok(Flow::Continue)
    }

    fn modify(&mut self, name: &str, key: &Term<'_>, change: &Term<'_>) -> Outcome<()> {
        let (id, key, old) = self.keyed_row(name, key)?;
        let new = self.speller().read_row(self.schema(id), change, Some(&old))?;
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
        let Some(rows) = rows else { return self.ask(name, &[], out) };
        self.between_transactions()?.run_for(&[rows]).map_err(cause)?;
        self.write_rows(rows, &SortedRows::of(self.database(), rows), |_| "", out);
        Ok(())
    }

    /// Prints the answers of the query that has this name and as many parameters.
    fn ask(&mut self, name: &str, terms: &[Term<'_>], out: &mut String) -> Outcome<()> {
        let fits = |question: &&Question| {
            question.name == name && question.parameters.len() == terms.len()
        };
        let Some(&Question { parameters, answer: Answer::Rows { arguments, answers, .. }, .. }) =
            self.questions.iter().find(fits)
        else {
            return Err(format!("there is no index `{name}` that takes {} values", terms.len()));
        };
        self.between_transactions()?;
        let words = parameters
            .iter()
            .zip(terms)
            .map(|(parameter, term)| self.speller().read(&parameter.ty, term, None));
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
            if rows.len() > 0 {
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
            self.speller().write_row(self.schema(id), row, out);
            out.extend([mark(row), "\n"]);
        }
    }

    fn row(&self, name: &str, row: Row<'_>) -> Outcome<(usize, Vec<u64>)> {
        let id = self.input(name)?;
        let relation = self.schema(id);
        let words = match (row, relation.constructor) {
            (Row::Fields(fields), Some(_)) => {
                self.speller().read_fields(&relation.into(), &fields, None)
            }
            (Row::Fields(fields), None) => {
                self.speller().read_row(relation, &Term::Construct(name, fields), None)
            }
            (Row::Whole(term), _) => self.speller().read_row(relation, &term, None),
        };
        Ok((id, words?))
    }

    /// The relation, the word of `key`, and the row that has it.
    fn keyed_row(&self, name: &str, key: &Term<'_>) -> Outcome<(usize, u64, Vec<u64>)> {
        let id = self.input(name)?;
        let ty = &self.schema(id).key.as_ref().ok_or_else(|| keyless(name))?.ty;
        let word = self.speller().read(ty, key, None)?;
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

    fn speller(&self) -> Speller<'_> {
        Speller(self.instance.values())
    }
}

fn keyless(relation: &str) -> String {
    format!("`{relation}` has no primary key")
}
