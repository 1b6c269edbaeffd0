//! The program at the prompt: its text, the changes to it, and the questions about it.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::Path;

use super::facts::Facts;
use crate::check::{Lint, Warning};
use crate::command::arguments::{DataFlags, Input, NO_PROGRAM};
use crate::command::{Failure, accept, functions, interrupt, tell};
use crate::diagnostic::Checked;
use crate::front::{self, Dialect, Options, entry};
use crate::ir::{self, RelationId};
use crate::pipeline::{self, Accepted};
use crate::source::{FileId, Sources, Span};

pub(super) enum Question<'t> {
    /// The matches of a conjunction.
    Rows(&'t str),
    /// The proof of a fact.
    Why(&'t str),
    /// The name of a report, and its arguments.
    Report(Vec<&'t str>),
}

/// A change is made to a clone, which takes the place of this only if it has no mistake.
#[derive(Clone)]
pub(super) struct Program<'a> {
    input: &'a Input,
    data: &'a DataFlags,
    options: Options,
    /// The text of the file when it was last read.
    text: String,
    entries: Vec<String>,
    facts: Facts,
    /// The name of each declared relation, and a line that describes it.
    relations: Vec<(String, String)>,
    /// What can be completed.
    names: Vec<String>,
}

/// The part of the program whose warnings are news.
enum Changed {
    File,
    LastEntry,
    Nothing,
}

impl<'a> Program<'a> {
    pub fn open(input: &'a Input, data: &'a DataFlags) -> Result<Self, Failure> {
        let options = Options { is_prompt: true, ..input.options() };
        let (text, entries, facts, relations, names) = Default::default();
        let mut program = Self { input, data, options, text, entries, facts, relations, names };
        program.read_file()?;
        program.accept(Changed::File)
    }

    pub fn dialect(&self) -> Dialect {
        self.options.dialect.unwrap_or(Dialect::Rql)
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn entries(&self) -> impl Iterator<Item = &String> {
        self.entries.iter()
    }

    /// A line for each relation whose name holds `text`.
    pub fn relations(&self, text: &str) -> String {
        let listed = self.relations.iter().filter(|(name, _)| name.contains(text));
        listed.map(|(_, line)| format!("{line}\n")).collect()
    }

    pub fn add(&mut self, text: &str) -> Result<(), Failure> {
        let mut next = self.clone();
        match next.entries.last_mut() {
            Some(last) if entry::continues_previous(self.dialect(), text) => {
                last.extend(["\n", text])
            }
            _ => next.entries.push(text.to_owned()),
        }
        next.accept(Changed::LastEntry).map(|next| *self = next)
    }

    pub fn undo(&mut self) -> Result<(), Failure> {
        let mut next = self.clone();
        let last = next.entries.pop().ok_or(Failure::Other("nothing has been typed".into()))?;
        *self = next.accept(Changed::Nothing)?;
        tell(format!("dropped: {last}"));
        Ok(())
    }

    pub fn clear(&mut self) -> Result<(), Failure> {
        let next = Self { entries: Vec::new(), ..self.clone() };
        next.accept(Changed::Nothing).map(|next| *self = next)
    }

    pub fn reload(&mut self, rereads_facts: bool) -> Result<(), Failure> {
        let mut next = self.clone();
        if rereads_facts {
            (next.facts, next.options.surveys) = Default::default();
        }
        next.read_file()?;
        next.accept(Changed::File).map(|next| *self = next)
    }

    pub fn ask(&mut self, question: Question<'_>) -> Result<(), Failure> {
        let (mut sources, file) = self.sources();
        let mut flags = self.data.flags(self.input, false);
        let accepted = self.compile(&question, (&mut sources, file), &mut flags);
        let mut accepted = accepted.map_err(Failure::mistakes(&sources))?;
        self.prepare(&mut accepted, &sources)?;
        let facts = self.facts.of(accepted.program());
        // The facts are in memory, and the answer goes to the terminal.
        *accepted.directives_mut() = None;
        let program = accepted.interpreted(&sources);
        program.link().map_err(Failure::Other)?;
        let mut instance = program.instance();
        facts.iter().try_for_each(|(id, rows)| rows.copy_to(&mut instance, *id))?;
        let (questions, proofs, interrupted) =
            (program.questions, program.proofs, interrupt::catch());
        rql_driver::prompt::ask(&mut instance, questions, proofs, &flags, interrupted)
            .map_err(Failure::Other)
    }

    /// The program that answers `question`. Its command line must end in what this adds to `flags`.
    fn compile(
        &self,
        question: &Question<'_>,
        (sources, file): (&mut Sources, FileId),
        flags: &mut Vec<OsString>,
    ) -> Checked<Accepted> {
        // The front end adds the question's text before it reads any other file.
        let (asked, mut options) = (sources.files.next_idx(), self.options.clone());
        match *question {
            Question::Rows(text) => options.query = Some(text.to_owned()),
            Question::Why(fact) => options.why = Some(fact.to_owned()),
            Question::Report(_) => {}
        }
        let mut program = front::lower(sources, file, &options)?;
        match question {
            Question::Rows(_) => keep_only_question(&mut program, asked),
            Question::Report(words) => {
                flags.extend(["--report"].iter().chain(words).map(Into::into))
            }
            Question::Why(fact) => {
                let (accepted, constants) = Accepted::proving(program, (sources, asked))?;
                flags.extend(["--why", fact].map(OsString::from));
                flags.extend(constants.into_iter().map(OsString::from));
                return Ok(accepted);
            }
        }
        Accepted::new(program, self.input.backend())
    }

    fn path(&self) -> Option<&'a Path> {
        Some(&*self.input.program).filter(|&path| path != Path::new(NO_PROGRAM))
    }

    fn read_file(&mut self) -> Result<(), Failure> {
        if self.path().is_some() {
            let mut sources = Sources::default();
            let file = accept::read(&mut sources, self.input).map_err(Failure::Other)?;
            let file = &mut sources.files[file];
            // What is typed must not change the language that the file is taken to be in.
            self.options.dialect = self.input.dialect.map(Into::into).or(Some(front::detect(file)));
            self.text = std::mem::take(&mut file.text);
        }
        Ok(())
    }

    fn sources(&self) -> (Sources, FileId) {
        let mut sources = Sources::default();
        sources.decoder.encoding = self.input.encoding;
        let file = sources.add(self.input.program.display().to_string(), &self.text);
        sources.files[file].path = self.path().map(Path::to_owned);
        self.entries.iter().for_each(|entry| sources.append_entry(file, entry));
        (sources, file)
    }

    /// Checks the program, reads the facts that it newly needs, and lists what it declares.
    fn accept(mut self, changed: Changed) -> Result<Self, Failure> {
        let (mut sources, file) = self.sources();
        let lowered = front::lower(&mut sources, file, &self.options);
        let program = lowered.map_err(Failure::mistakes(&sources))?;
        let mut warnings = pipeline::warnings(&program, &sources, file);
        let declared = declared_relations(&program, &sources);
        let accepted = Accepted::new(program, self.input.backend());
        let mut accepted = accepted.map_err(Failure::mistakes(&sources))?;

        let last = sources.parts(file).last().expect("a file has its own text");
        warnings.retain(|Warning { lint, diagnostic }| {
            let span = diagnostic.primary.span;
            let is_news = match changed {
                Changed::File => !sources.is_typed(span),
                Changed::LastEntry => last.contains(Span { end: span.start, ..span }),
                Changed::Nothing => false,
            };
            // Any relation may yet be asked about.
            is_news && *lint != Lint::UnusedRelation && self.input.warns_of(*lint)
        });
        Warning::render(&warnings, &sources).into_iter().for_each(|text| tell(text + "\n"));
        self.prepare(&mut accepted, &sources)?;
        self.list(&accepted, &sources, &declared);
        Ok(self)
    }

    /// Finds the functors and the facts that a program needs.
    fn prepare(&mut self, accepted: &mut Accepted, sources: &Sources) -> Result<(), Failure> {
        functions::Supply::link(accepted, sources, self.input)?;
        if accepted.needs_rustc() {
            let cause = "the prompt cannot run a program that has Rust of its own; use `rqlc run`";
            return Err(Failure::Other(cause.into()));
        }
        self.facts.read((accepted, sources), (self.input, self.data))
    }

    fn list(&mut self, accepted: &Accepted, sources: &Sources, declared: &[RelationId]) {
        let program = accepted.program();
        let instance = accepted.holding(&[]).interpreted(sources).instance();
        let facts = self.facts.of(program);
        let describe = |&id: &RelationId| {
            let relation = &instance.database.schema().relations[id.index()];
            let signature =
                rql_driver::prompt::signature(&instance, relation.name, relation.columns);
            // The facts of an input that has rules are in a second relation of its name.
            let read = facts.iter().find(|(id, _)| program.relations[*id].name == relation.name);
            let read = read.map(|(_, rows)| format!("  [input, {} read]", rows.count()));
            (relation.name.to_owned(), signature + &read.unwrap_or_default())
        };
        self.relations = declared.iter().map(describe).collect();
        let constructors = program.adts.iter().flat_map(|adt| &adt.constructors);
        let names = (self.relations.iter().map(|(name, _)| name))
            .chain(constructors.map(|constructor| &constructor.name))
            .chain(program.exported().map(|(_, function)| &function.name))
            .chain(program.queries.iter().filter(|it| !it.is_printed).map(|it| &it.name));
        self.names = BTreeSet::from_iter(names).into_iter().cloned().collect();
    }
}

/// Leaves the question in `file` as all that the program computes.
fn keep_only_question(program: &mut ir::Program, file: FileId) {
    let ir::Program { queries, relations, functions, .. } = program;
    queries.retain(|query| relations[query.answers].span.file == file);
    queries.iter_mut().for_each(|query| (query.is_printed, query.index) = (true, None));
    functions.iter_mut().for_each(|function| function.is_exported = false);
}

/// The relations that the user named, as opposed to those that the front end added.
fn declared_relations(program: &ir::Program, sources: &Sources) -> Vec<RelationId> {
    let is_declared = |&id: &RelationId| {
        let ir::Relation { name, span, .. } = &program.relations[id];
        let is_plain = name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let is_answers = program.queries.iter().any(|query| query.answers == id);
        (is_plain || name.ends_with(sources.text(*span))) && !is_answers
    };
    program.relations.indices().filter(is_declared).collect()
}
