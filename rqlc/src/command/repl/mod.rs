//! `rqlc repl`: rules, facts and questions at a prompt.
//!
//! The program is its file's text, continued by the entries that were typed and accepted. Each
//! question compiles that anew and is interpreted on a copy of the facts, which are kept in memory.
//! So a mistake or an interruption has nothing to undo.

mod editor;
mod facts;
mod program;

use std::io::{self, IsTerminal};
use std::process::ExitCode;
use std::sync::atomic::Ordering::SeqCst;

use super::arguments::{DataFlags, Input};
use super::{Failure, interrupt, print, tell};
use crate::Backend;
use editor::Editor;
use program::{Program, Question};

/// Each command, what follows it, and what it does.
const COMMANDS: [(&str, &str, &str); 9] = [
    (":why", "FACT", "Print a proof of the fact"),
    (":report", "NAME [ARG...]", "Print the result of a `val` or a query"),
    (":relations", "[TEXT]", "List the relations, or those whose name holds the text"),
    (":list", "", "Print the rules and facts that were typed"),
    (":undo", "", "Drop the last of those"),
    (":clear", "", "Drop them all"),
    (":reload", "[facts]", "Read the program's file again, and with `facts` the fact files too"),
    (":help", "", "Print this"),
    (":quit", "", "Leave, as Ctrl-D does"),
];

pub(super) fn repl(input: &Input, data: &DataFlags) -> Result<ExitCode, Failure> {
    if input.query.is_some() || input.backend() != Backend::Native {
        return Err(Failure::Other("the prompt takes neither --query nor --backend".into()));
    }
    interrupt::catch();
    rql_driver::on_large_stack(|| converse(Program::open(input, data)?))
}

/// Obeys entries until the input ends. Only a script, as opposed to a person, can fail.
fn converse(mut program: Program<'_>) -> Result<ExitCode, Failure> {
    let (mut editor, is_terminal) = (Editor::new()?, io::stdin().is_terminal());
    if is_terminal {
        tell("Type a rule, a fact, `? QUESTION` or `:help`.");
    }
    let mut status = ExitCode::SUCCESS;
    while let Some(entry) = editor.read(program.dialect(), program.names())? {
        interrupt::catch().store(false, SeqCst);
        if matches!(entry.trim(), ":quit" | ":q") {
            break;
        }
        if let Err(failure) = obey(&mut program, entry.trim()) {
            failure.tell();
            status = if is_terminal { status } else { ExitCode::FAILURE };
        }
    }
    Ok(status)
}

fn obey(program: &mut Program<'_>, entry: &str) -> Result<(), Failure> {
    if let Some(text) = entry.strip_prefix("?-").or(entry.strip_prefix('?')) {
        return program.ask(Question::Rows(asked(text, "? path(1, x)")?));
    } else if !entry.starts_with(':') {
        return if entry.is_empty() { Ok(()) } else { program.add(entry) };
    }
    let (command, rest) = entry.split_once(char::is_whitespace).unwrap_or((entry, ""));
    match (command, rest.trim()) {
        (":why", fact) => program.ask(Question::Why(asked(fact, ":why path(1, 3)")?)),
        (":report", call) if !call.is_empty() => program.ask(Question::Report(words(call))),
        (":relations", text) => print(&program.relations(text)),
        (":list", "") => print(&String::from_iter(program.entries().map(|it| format!("{it}\n")))),
        (":undo", "") => program.undo(),
        (":clear", "") => program.clear(),
        (":reload", what @ ("" | "facts")) => program.reload(what == "facts"),
        (":help", "") => print(&help()),
        _ => Err(Failure::Other(match COMMANDS.iter().find(|(name, ..)| *name == command) {
            Some((name, arguments, _)) => {
                format!("write `{}`", format!("{name} {arguments}").trim_end())
            }
            None => format!("there is no command `{command}`; `:help` lists them"),
        })),
    }
}

/// A question may end in a full stop.
fn asked<'t>(text: &'t str, example: &str) -> Result<&'t str, Failure> {
    let text = Some(text.trim().trim_end_matches('.')).filter(|text| !text.is_empty());
    text.ok_or_else(|| Failure::Other(format!("nothing is asked; write for example `{example}`")))
}

/// Splits at spaces, except between double quotes.
fn words(text: &str) -> Vec<&str> {
    let parts = text.split('"').enumerate();
    let words = parts.map(|(at, part)| match at % 2 {
        0 => part.split_whitespace().collect(),
        _ => vec![part],
    });
    words.flatten().collect()
}

fn help() -> String {
    let others = [
        ("RULE or FACT", "", "Add it to the program; end a line in \\ to go on in the next"),
        ("?", "QUESTION", "Print the answers"),
    ];
    let line =
        |(name, arguments, effect)| format!("{:24}{effect}\n", format!("{name} {arguments}"));
    others.into_iter().chain(COMMANDS).map(line).collect()
}
