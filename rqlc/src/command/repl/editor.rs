//! Reading entries, with line editing, history and completion.

use std::fs;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context, Helper, highlight, hint, validate};

use super::COMMANDS;
use crate::command::{Failure, cache};
use crate::front::{Dialect, entry};

const MOST_REMEMBERED: usize = 1000;

pub(super) struct Editor {
    lines: rustyline::Editor<Names, FileHistory>,
    /// `None` for a script, whose lines nobody will want again.
    history: Option<PathBuf>,
}

impl Editor {
    pub fn new() -> Result<Self, Failure> {
        let config = Config::builder().completion_type(CompletionType::List);
        let config = config.max_history_size(MOST_REMEMBERED).map_err(unreadable)?.build();
        let mut lines = rustyline::Editor::with_config(config).map_err(unreadable)?;
        let history = cache::history().filter(|_| io::stdin().is_terminal());
        if let Some(file) = &history {
            // The prompt works as well without a history that outlasts it.
            _ = file.parent().map(fs::create_dir_all);
            _ = lines.load_history(file);
        }
        Ok(Self { lines, history })
    }

    /// The next entry, of as many lines as it takes, or `None` at the end of the input. After Ctrl-C it
    /// is empty, and the lines that were finished are in the history.
    pub fn read(&mut self, dialect: Dialect, names: &[String]) -> Result<Option<String>, Failure> {
        self.lines.set_helper(Some(Names(names.to_vec())));
        let mut text = String::new();
        loop {
            let line = match self.lines.readline(if text.is_empty() { "> " } else { ". " }) {
                Ok(line) => line,
                Err(ReadlineError::Interrupted) => {
                    self.remember(&text);
                    return Ok(Some(String::new()));
                }
                Err(ReadlineError::Eof) if text.is_empty() => return Ok(None),
                Err(ReadlineError::Eof) => String::new(),
                Err(cause) => return Err(unreadable(cause)),
            };
            let continued = line.trim_end().strip_suffix('\\');
            text.extend([continued.unwrap_or(&line), "\n"]);
            // An empty line ends any entry, so that the parser can say what it lacks.
            let is_open = !line.trim().is_empty() && entry::is_unfinished(dialect, &text);
            if continued.is_none() && !is_open {
                self.remember(&text);
                return Ok(Some(text));
            }
        }
    }

    fn remember(&mut self, entry: &str) {
        _ = self.lines.add_history_entry(entry.trim());
        if let Some(file) = &self.history {
            _ = self.lines.append_history(file);
        }
    }
}

fn unreadable(cause: ReadlineError) -> Failure {
    Failure::Other(format!("cannot read standard input: {cause}"))
}

/// What the program declares, in order.
struct Names(Vec<String>);

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.completions(&line[..at]))
    }
}

impl Names {
    /// Where the last name of `before` starts, and what it may be. A dot, a colon or a hyphen may be
    /// part of a name or stand before one, so the longest start that some name has wins.
    fn completions(&self, before: &str) -> (usize, Vec<String>) {
        let is_letter = |c: char| c.is_alphanumeric() || c == '_';
        let word = before.trim_end_matches(|c| is_letter(c) || ".:-".contains(c)).len();
        let marks = before[word..].match_indices(|c| !is_letter(c));
        let mut starts = [word].into_iter().chain(marks.map(|(at, _)| word + at + 1));
        let found = starts.find_map(|start| {
            let commands = COMMANDS.iter().map(|(name, ..)| *name).filter(|_| start == 0);
            let names = self.0.iter().map(String::as_str).chain(commands);
            let names = names.filter(|name| name.starts_with(&before[start..]));
            Some((start, Vec::from_iter(names.map(String::from)))).filter(|it| !it.1.is_empty())
        });
        found.unwrap_or_default()
    }
}

impl Helper for Names {}
impl highlight::Highlighter for Names {}
impl validate::Validator for Names {}

impl hint::Hinter for Names {
    type Hint = String;
}

#[test]
fn a_name_is_completed_wherever_it_starts() {
    let names = Names(["edge", "g.path", "on-loan"].map(String::from).into());
    for (before, start, expected) in [
        ("p(X):-ed", 6, &["edge"][..]),
        ("? g.p", 2, &["g.path"]),
        ("é, on-l", 4, &["on-loan"]),
        (":rel", 0, &[":relations", ":reload"]),
        ("? x", 0, &[]),
    ] {
        let (found, completions) = names.completions(before);
        assert_eq!(
            (found, Vec::from_iter(completions.iter().map(|it| &**it))),
            (start, expected.into())
        );
    }
}
