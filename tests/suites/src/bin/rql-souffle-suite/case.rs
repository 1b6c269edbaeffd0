//! Finding a case, running it and judging the outcome.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use rql_suites::{Rqlc, read};

use crate::cause;

/// A folder with `NAME.dl`, its `facts`, and what Soufflé prints and writes for them.
pub struct Case {
    pub folder: &'static str,
    pub name: String,
    pub is_positive: bool,
    directory: PathBuf,
}

impl Case {
    /// The cases that the `CMakeLists.txt` of `folder` lists, under whatever condition.
    pub fn all_in(tests: &Path, folder: &'static str) -> io::Result<Vec<Self>> {
        let list = tests.join(folder).join("CMakeLists.txt");
        let text = fs::read_to_string(&list).map_err(|cause| {
            io::Error::other(format!("cannot read {}: {cause}", list.display()))
        })?;
        let case = |line: &str| {
            let (function, arguments) = line.split_once('(')?;
            let is_positive = match &*function.trim().to_lowercase() {
                "positive_test" => true,
                "negative_test" => false,
                _ => return None,
            };
            let name = arguments.trim_start().split([' ', ')']).next()?.to_owned();
            Some(Self { folder, is_positive, directory: tests.join(folder).join(&name), name })
        };
        Ok(text.lines().filter_map(case).collect())
    }

    fn file(&self, extension: &str) -> PathBuf {
        self.directory.join(format!("{}.{extension}", self.name))
    }

    /// Says what is wrong, if the case fails.
    pub fn judge(&self, rqlc: &Rqlc) -> Result<(), String> {
        let scratch = tempfile::tempdir().map_err(|cause| cause.to_string())?;
        let outcome = rqlc.run(scratch.path(), |command| {
            command.args(["-D", ".", "-F"]).arg(self.directory.join("facts"));
            command.arg(self.file("dl"));
        })?;
        if self.is_positive {
            return compare_outputs(self, scratch.path(), &outcome.succeeded()?);
        }
        let expected = read(&self.file("err"))?;
        outcome.refused(|messages| cause::is_same(&expected, messages))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.folder, self.name)
    }
}

fn compare_outputs(case: &Case, scratch: &Path, output: &str) -> Result<(), String> {
    let (expected, written) = (tables(&case.directory)?, tables(scratch)?);
    if let Some(name) = expected.symmetric_difference(&written).next() {
        let fault = if expected.contains(name) { "missing" } else { "not expected" };
        return Err(format!("{name} is {fault}"));
    }
    for name in expected {
        compare_rows(&name, &read(&case.directory.join(&name))?, &read(&scratch.join(&name))?)?;
    }
    compare_rows("standard output", &read(&case.file("out"))?, output)
}

/// The names of the output files in `directory`.
fn tables(directory: &Path) -> Result<BTreeSet<String>, String> {
    let entries = fs::read_dir(directory).map_err(|cause| cause.to_string())?.flatten();
    let names = entries.map(|entry| entry.file_name().to_string_lossy().into_owned());
    Ok(names.filter(|name| name.ends_with(".csv")).collect())
}

fn compare_rows(name: &str, expected: &str, found: &str) -> Result<(), String> {
    let [expected, found] = [expected, found].map(|text| {
        let mut rows: Vec<_> = text.lines().collect();
        rows.sort_unstable();
        rows
    });
    if expected == found {
        return Ok(());
    }
    let only = |ours: &[&str], theirs: &[&str]| {
        let rows = ours.iter().filter(|row| theirs.binary_search(row).is_err());
        rows.take(3).map(|row| format!("{row:.100}")).collect::<Vec<_>>()
    };
    Err(format!(
        "{name} has {} rows for {}, lacking {:?} and adding {:?}",
        found.len(),
        expected.len(),
        only(&expected, &found),
        only(&found, &expected)
    ))
}

#[test]
fn rows_are_compared_in_any_order_but_with_their_repeats() {
    assert_eq!(compare_rows("r", "a\nb\n", "b\na"), Ok(()));
    assert!(compare_rows("r", "a\nb\n", "a\nb\nb\n").is_err());
    assert!(compare_rows("r", "a\tb\n", "a b\n").is_err());
}
