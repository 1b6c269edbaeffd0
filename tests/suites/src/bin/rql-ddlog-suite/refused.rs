//! The programs that DDlog refuses, and whether rqlc does so for the same cause.

use std::path::Path;
use std::{fmt, fs};

use rql_suites::{Rqlc, mentions, read};

/// Parts of DDlog's messages, and a part of rqlc's for the same cause. `*` stands for any text.
const CAUSES: &[(&[&str], &str)] = &[
    (&["failed to parse"], "syntax error"),
    // Names.
    (&["Multiple definitions"], "duplicate"),
    (&["already defined"], "already defined"),
    (&["Extern function*clashes"], "extern function cannot be overloaded"),
    (&["Unknown module"], "unknown module"),
    (&["Unknown type"], "unknown type"),
    (&["Unknown variable"], "unknown variable"),
    (&["Unknown function"], "unknown function"),
    // Types.
    (&["Type mismatch", "in a context where type"], "type mismatch"),
    (&["Type mismatch"], "takes*argument*but is given"),
    (&["declared with different types"], "declared with different types"),
    (&["type variables are not used"], "type variable*is not used"),
    (&["Recursive alias"], "recursive type alias"),
    (&["Missing field"], "field*is missing"),
    (&["must have a field"], "has no field"),
    (&["guarded field"], "guarded field"),
    (&["Conversion between signed", "irect casts", "Cannot type-cast"], "cannot cast"),
    (&["slice exceeds"], "slice exceeds"),
    (&["function 'to_string"], "cannot convert*to a string"),
    // Statements and patterns.
    (&["Variable declaration is not allowed"], "a declaration needs"),
    (&["only allowed for types with one constructor"], "has multiple constructors"),
    (&["not an l-value"], "cannot be changed"),
    (&["outside of a loop"], "outside of a loop"),
    (&["?-expressions"], "`?` can only be in a function"),
    (&["Non-exhaustive"], "do not cover"),
    (&["Unsatisfiable match"], "pattern is unreachable"),
    // Rules.
    (&["cannot appear negated"], "through recursion"),
    (&["'group_by' operator must be invoked with two"], "`group_by` takes"),
    (&["'group_by' operator can occur at most once"], "only one `group_by`"),
    (&["Group-by expression must be"], "the key of `group_by`"),
    (&["'original' attribute"], "the attribute `original`"),
];

/// How rqlc refuses a feature that it leaves out.
const LEFT_OUT: &str = "not supported";

/// One of the programs of a `*.fail.dl` file.
pub struct Case {
    file: String,
    number: usize,
    program: String,
    /// The first line of DDlog's message.
    message: String,
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.file, self.number)
    }
}

impl Case {
    pub fn all_in(tests: &Path) -> Result<Vec<Self>, String> {
        let unreadable = |cause| format!("cannot read {}: {cause}", tests.display());
        let entries = fs::read_dir(tests).map_err(unreadable)?.flatten();
        let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
        let mut files: Vec<_> =
            names.filter_map(|name| name.strip_suffix(".fail.dl").map(str::to_owned)).collect();
        files.sort();
        let mut cases = Vec::new();
        for file in files {
            let text = read(&tests.join(format!("{file}.fail.dl")))?;
            let expected = read(&tests.join(format!("{file}.fail.ast.expected")))?;
            let programs: Vec<_> = text.split("\n//---").collect();
            let is_first = |line: &&str| line.starts_with("error: ") || line.starts_with("./");
            let messages: Vec<_> = expected.lines().filter(is_first).collect();
            if programs.len() != messages.len() {
                return Err(format!("{file}.fail.dl has not one message for each program"));
            }
            for ((program, message), number) in programs.into_iter().zip(messages).zip(1..) {
                let program = program.trim_start_matches('-').to_owned();
                cases.push(Self {
                    file: file.clone(),
                    number,
                    program,
                    message: message.to_owned(),
                });
            }
        }
        Ok(cases)
    }

    /// Says what is wrong, if the case fails.
    pub fn judge(&self, rqlc: &Rqlc) -> Result<(), String> {
        let scratch = tempfile::tempdir().map_err(|cause| cause.to_string())?;
        fs::write(scratch.path().join("main.dl"), &self.program)
            .map_err(|cause| cause.to_string())?;
        let outcome = rqlc.run(scratch.path(), |command| {
            command.args(["check", "main.dl", "--dialect", "ddlog"]);
        })?;
        let verdict = outcome.refused(|messages| is_same(&self.message, messages));
        verdict.map_err(|cause| format!("{cause}\n    DDlog: {}", self.message))
    }
}

fn is_same(ddlog: &str, rqlc: &str) -> bool {
    let is_shared = |(theirs, ours): &(&[&str], &str)| {
        mentions(rqlc, "error: ", ours) && theirs.iter().any(|theirs| mentions(ddlog, "", theirs))
    };
    mentions(rqlc, "error: ", LEFT_OUT) || CAUSES.iter().any(is_shared)
}

#[test]
fn only_a_shared_cause_counts() {
    assert!(is_same("error: a.dl:1.1: Type mismatch:", "error: type mismatch"));
    assert!(!is_same("error: a.dl:1.1: Type mismatch:", "error: syntax error"));
}
