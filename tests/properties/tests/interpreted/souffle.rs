//! Random programs write the same rows as they do in Soufflé itself.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use rql_oracle::{Dialect, Hints, Program, Spread, generate};
use rql_runtime::Program as _;

use crate::Interpreted;
use crate::common::subject::Subject;
use crate::common::{suitable_facts, write_facts};

enum Outcome {
    Same,
    /// The program is too large for the oracle, so Soufflé might never finish; or it meets a
    /// documented difference.
    Unsuitable,
    /// Soufflé refused the program or crashed, with this message.
    Refused(String),
    Different(String),
}

fn compare(program: &Program, seed: u64) -> Outcome {
    let spread = Spread::ALL[seed as usize % Spread::ALL.len()];
    let Some(mut facts) = suitable_facts(program, spread, seed) else { return Outcome::Unsuitable };
    let (folder, source) = (tempfile::tempdir().unwrap(), program.source(Hints::Off, seed));
    let folder = folder.path();
    facts.first_edits();
    write_facts(program, &facts.inputs, folder);
    fs::write(folder.join("random.dl"), &source).unwrap();

    let mut command = Command::new("souffle");
    command.args(["--no-preprocessor", "--no-warn", "random.dl"]).current_dir(folder);
    let theirs = command.output().expect("`souffle` is on PATH");
    if !theirs.status.success() {
        let message = String::from_utf8_lossy(&theirs.stderr);
        let mut lines =
            message.lines().filter(|line| line.contains("Error") || line.contains("Assert"));
        return Outcome::Refused(format!(
            "{}: {}",
            theirs.status,
            lines.next().unwrap_or_default()
        ));
    }

    let start = rqlc::__private::interpret("random.dl", &source, false).unwrap();
    let mut subject = Subject(Box::new(Interpreted(start())));
    subject.load_facts(folder).unwrap();
    subject.run().unwrap();
    subject.write_facts(folder.join("ours")).unwrap();
    for output in program.outputs() {
        let [theirs, ours] = [folder, &folder.join("ours")].map(|folder| lines(folder, output));
        if theirs != ours {
            let may_seek_least_number = spread == Spread::Extreme && source.contains("eqrel");
            if may_seek_least_number || has_recursive_aggregate(&mut command) {
                return Outcome::Unsuitable;
            }
            let (missing, extra) =
                (theirs.difference(&ours).next(), ours.difference(&theirs).next());
            return Outcome::Different(format!(
                "in r{output}, we lack {missing:?} and add {extra:?}"
            ));
        }
    }
    Outcome::Same
}

/// Whether Soufflé derives the matches of an aggregate within a recursion, where they come a round late.
fn has_recursive_aggregate(souffle: &mut Command) -> bool {
    let plan = souffle.arg("--show=transformed-ram").output().unwrap().stdout;
    String::from_utf8_lossy(&plan).contains("@delta___agg")
}

fn lines(folder: &Path, output: usize) -> BTreeSet<String> {
    let text = fs::read_to_string(folder.join(format!("r{output}.csv"))).unwrap();
    text.lines().map(str::to_owned).collect()
}

#[test]
#[ignore = "needs Soufflé 2.5 on PATH"]
fn souffle_itself_agrees() {
    let (mut same, mut unsuitable, mut refused, mut different) = (0, 0, 0, Vec::new());
    for seed in crate::seeds(0..2000) {
        let program = generate(Dialect::Souffle, seed);
        match compare(&program, seed) {
            Outcome::Same => same += 1,
            Outcome::Unsuitable => unsuitable += 1,
            Outcome::Refused(message) => {
                println!("seed {seed}: Soufflé ends with {message}");
                refused += 1;
            }
            Outcome::Different(_) => {
                let smallest =
                    program.shrink(|it| matches!(compare(it, seed), Outcome::Different(_)));
                if let Outcome::Different(difference) = compare(&smallest, seed) {
                    println!("seed {seed}: {difference}\n{}", smallest.source(Hints::Off, seed));
                }
                different.push(seed);
            }
        }
    }
    println!("{same} are the same, {unsuitable} are unsuitable, and Soufflé fails on {refused}");
    assert!(different.is_empty(), "these seeds differ from Soufflé: {different:?}");
    assert!(same >= 4 * (unsuitable + refused), "too few programs were compared");
}
