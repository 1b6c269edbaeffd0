//! Results on standard output.
//!
//! A lone result is printed bare, for a pipe. Several are told apart: each stands under a heading,
//! or in JSON Lines each row is wrapped in an object that names its result.

use std::io::{self, Write};

use rql_runtime::__private::host::{Format, Table, write_cell};
use rql_runtime::__private::{Answer, Instance, Notation, Question, Scalar, Type, quote_json};
use rql_runtime::Error;

use crate::aligned;
use crate::options::Options;
use crate::stop::Stop;

#[derive(Clone, Copy)]
pub(super) enum Style {
    /// Tables, for a person to read.
    Aligned,
    /// What a file would hold.
    Data { format: Format, has_header: bool },
}

impl Style {
    pub fn of(options: &Options) -> Self {
        Style::Data { format: options.format, has_header: options.writes_header }
    }
}

/// One result.
pub(super) enum Section<'q> {
    /// A relation that is up to date.
    Output(usize),
    /// A question yet to be asked, and the words of its arguments.
    Answer(&'q Question, Vec<u64>),
}

enum Content {
    Rows(usize),
    Value(Type, u64),
}

pub(super) fn print(
    instance: &mut Instance,
    sections: &[Section<'_>],
    style: Style,
    out: &mut dyn Write,
) -> Result<(), Stop> {
    let format = match style {
        Style::Aligned => Format::Tsv,
        Style::Data { format, .. } => format,
    };
    for (at, section) in sections.iter().enumerate() {
        let (name, content) = evaluate(instance, section)?;
        let (mut before, mut after) = (String::new(), "");
        if sections.len() > 1 && format == Format::Jsonl {
            before.push('{');
            quote_json(name, &mut before);
            before.push(':');
            after = "}";
        } else if sections.len() > 1 {
            writeln!(out, "{}# {name}", if at > 0 { "\n" } else { "" })?;
        }
        let unprintable = |cause| Stop::Failure(format!("cannot print `{name}`: {cause}"));
        match content {
            Content::Rows(relation) => {
                let (database, margins) = (&instance.database, (&*before, after));
                let written = match style {
                    Style::Aligned => aligned::write(instance, relation, out),
                    Style::Data { format, has_header } => {
                        Table { database, relation, format, has_header, margins }.write(out)
                    }
                };
                written.map_err(|cause| match cause.kind() {
                    io::ErrorKind::Other => unprintable(cause.to_string()),
                    _ => Stop::from(cause),
                })?;
            }
            Content::Value(ty, word) => {
                let (values, mut line) = (instance.values(), before);
                let printed = match format {
                    Format::Jsonl => values.print(&Notation::JSON, &ty, word, &mut line),
                    Format::Tsv => values.print_cell(&ty, word, &mut line),
                    Format::Csv { guards_formulas } => {
                        write_cell((&ty, word), true, guards_formulas, values, &mut line)
                    }
                };
                printed.map_err(unprintable)?;
                writeln!(out, "{line}{after}")?;
            }
        }
    }
    Ok(out.flush()?)
}

fn evaluate(
    instance: &mut Instance,
    section: &Section<'_>,
) -> Result<(&'static str, Content), Error> {
    let relations = instance.database.schema().relations;
    let (question, words) = match section {
        &Section::Output(id) => return Ok((relations[id].name, Content::Rows(id))),
        Section::Answer(question, words) => (question, words),
    };
    let content = match question.answer {
        Answer::Value { ty, folded, evaluate } => {
            let word = instance.report(question.name, folded, |v, folds| evaluate(v, folds, words));
            Content::Value(ty, word?)
        }
        Answer::Rows { arguments, answers, .. } => {
            instance.ask(arguments, words, answers)?;
            match relations[answers].columns {
                [] => Content::Value(Type::Bool, (instance.database.len(answers) > 0).to_word()),
                _ => Content::Rows(answers),
            }
        }
    };
    Ok((question.name, content))
}
