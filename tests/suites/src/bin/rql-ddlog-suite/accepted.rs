//! The programs that DDlog accepts, and what they print for their commands.

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use rql_suites::{Rqlc, read};

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Program,
    /// Imported by a program of one line, and run without the initial snapshot.
    Module,
    /// It has no commands, and is only checked.
    Checked,
}

const CASES: [(Role, &[&str]); 3] = [
    (Role::Program, &["path", "ovn_ftl", "simple3", "tutorial"]),
    (
        Role::Module,
        &[
            "std_test",
            "vec_test",
            "set_test",
            "map_test",
            "group_test",
            "fp_test",
            "regex_test",
            "internment_test",
        ],
    ),
    (Role::Checked, &["ovn"]),
];

/// The streams and multisets to cut: in each file, from one text up to another.
const CUTS: [(&str, &str, &str); 3] = [
    ("tutorial.dl", "input multiset MSetIn", "typedef ip4_addr_t"),
    ("tutorial.dat", "insert MSetIn", "insert Packet"),
    ("tutorial.dump.expected", "MSetOut:", "TCPDstPort:"),
];

pub struct Case {
    pub name: &'static str,
    role: Role,
    tests: PathBuf,
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

impl Case {
    pub fn all_in(tests: &Path) -> Vec<Self> {
        let cases = CASES.iter().flat_map(|&(role, names)| {
            names.iter().map(move |name| Self { name, role, tests: tests.to_owned() })
        });
        cases.collect()
    }

    /// Says what is wrong, if the case fails.
    pub fn judge(&self, rqlc: &Rqlc) -> Result<(), String> {
        // A program may write beside its working folder.
        let root = tempfile::tempdir().map_err(|cause| cause.to_string())?;
        let scratch = root.path().join("work");
        fs::create_dir(&scratch).map_err(|cause| cause.to_string())?;
        let write = |name: &str, text: String| {
            fs::write(scratch.join(name), text).map_err(|cause| cause.to_string())
        };
        match self.role {
            Role::Module => write("main.dl", format!("import {}\n", self.name))?,
            Role::Program | Role::Checked => write("main.dl", self.text("dl")?)?,
        }
        if self.role == Role::Program && self.tests.join(format!("{}.rs", self.name)).is_file() {
            write("main.rs", self.text("rs")?)?;
        }
        let mut arguments = vec!["check"];
        if self.role != Role::Checked {
            write("commands", self.text("dat")?)?;
            arguments = vec!["--commands", "commands"];
            arguments.extend((self.role == Role::Module).then_some("--no-init-snapshot"));
        }
        let outcome = rqlc.run(&scratch, |command| {
            command.args(arguments).args(["main.dl", "--dialect", "ddlog", "-L"]).arg(&self.tests);
        })?;
        let output = outcome.succeeded()?;
        if self.role == Role::Checked {
            Ok(())
        } else {
            compare(&self.text("dump.expected")?, &output)
        }
    }

    /// One of the case's files, without what is cut.
    fn text(&self, extension: &str) -> Result<String, String> {
        let name = format!("{}.{extension}", self.name);
        let text = read(&self.tests.join(&name))?;
        let Some((_, from, to)) = CUTS.iter().find(|cut| cut.0 == name) else { return Ok(text) };
        let parts =
            text.split_once(from).and_then(|(before, rest)| Some((before, rest.split_once(to)?.1)));
        let (before, after) = parts.ok_or_else(|| format!("{name} lacks the part to cut"))?;
        Ok([before, to, after].concat())
    }
}

/// Lists the lines that differ.
fn compare(expected: &str, found: &str) -> Result<(), String> {
    if expected.lines().eq(found.lines()) {
        return Ok(());
    }
    let only = |mark: char, ours: &str, theirs: &str| -> String {
        let lines = ours.lines().filter(|line| !theirs.lines().any(|other| other == *line));
        lines.map(|line| format!("\n    {mark} {line}")).collect()
    };
    let (all, wanted) = (found.lines().count(), expected.lines().count());
    let first = 1 + expected.lines().zip(found.lines()).take_while(|(a, b)| a == b).count();
    let (lacking, adding) = (only('-', expected, found), only('+', found, expected));
    Err(format!(
        "it prints {all} lines for {wanted}, and differs from line {first}{lacking}{adding}"
    ))
}

#[test]
fn the_order_of_lines_counts() {
    assert_eq!(compare("a\nb\n", "a\nb"), Ok(()));
    assert!(compare("a\nb\n", "b\na\n").is_err());
    assert!(compare("a\nb\n", "a\nc\n").unwrap_err().ends_with("line 2\n    - b\n    + c"));
}
