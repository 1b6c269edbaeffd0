//! Generates the random programs, compiles each with and without rewrite hints and for both back
//! ends, and writes tests for each. `RQL_SEEDS=100..400` tries other programs than the usual ones.

#[path = "../oracle/src/lib.rs"]
#[allow(dead_code, unused_imports, reason = "only its generators are needed here")]
mod rql_oracle;

use std::error::Error;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{env, fs};

use rql_oracle::{Domain, Hints, Program};
use rqlc::Backend;

const SUBJECTS: [(Hints, Backend, &str); 3] = [
    (Hints::Off, Backend::Native, "plain"),
    (Hints::Random, Backend::Native, "hinted"),
    (Hints::Random, Backend::Dataflow, "dataflow"),
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-env-changed=RQL_SEEDS");
    let seeds = env::var("RQL_SEEDS").unwrap_or_else(|_| "0..20".to_owned());
    let (first, end) = seeds.split_once("..").ok_or("RQL_SEEDS is a range, such as 0..20")?;
    let directory = PathBuf::from(env::var("OUT_DIR")?);
    let (first, end): (u64, u64) = (first.parse()?, end.parse()?);
    scope_queries(&directory, 2 * first..2 * end)?;
    let mut tests = String::new();
    for seed in first..end {
        let program = rql_oracle::generate(seed);
        let mut modules = Vec::new();
        for (order, (hints, backend, name)) in (0..).zip(SUBJECTS) {
            if backend == Backend::Dataflow && program.has_choice() {
                continue;
            }
            let name = format!("{name}_{seed}");
            let (path, source) = (
                directory.join(&name).with_extension("rql"),
                program.source(hints, 2 * seed + order % 2),
            );
            compile(&path, &source, backend)?;
            tests += &format!("subject!({name}, {});\n", interface(&program));
            modules.push(format!("{name}::start"));
        }
        let (native, dataflow) = modules.split_at(2);
        let mut test = |name: &str, function: &str, subjects: &[String], trials: &str| {
            let call = format!("{function}({seed}, &[{}], {trials})", subjects.join(", "));
            tests += &format!("#[test] fn {name}_{seed}() {{ {call}; }}\n");
        };
        test("seed", "check", native, "EVERY_SHAPE");
        test("commits", "check_transactions", &native[1..], "SPARSE_SHAPES");
        if !dataflow.is_empty() {
            test("dataflow_seed", "check", dataflow, "&SMALL_SHAPES[..1]");
            test("dataflow_commits", "check_transactions", dataflow, "SMALL_SHAPES");
        }
    }
    Ok(fs::write(directory.join("tests.rs"), tests)?)
}

fn compile(path: &Path, declarations: &str, backend: Backend) -> Result<(), Box<dyn Error>> {
    let source = format!("pub program Subject;\n{declarations}\n");
    // Rewriting a watched file would make every build a fresh one.
    if fs::read_to_string(path).ok().as_ref() != Some(&source) {
        fs::write(path, source)?;
    }
    rqlc::Build::new(path).backend(backend).warnings(false).compile()?;
    Ok(())
}

/// One program with a scope query for each seed. Those of even seeds are also asked for their only
/// answer, along edges that are derived.
fn scope_queries(directory: &Path, seeds: Range<u64>) -> Result<(), Box<dyn Error>> {
    let (mut answers, mut ends, mut sole) = (String::new(), String::new(), String::new());
    for seed in seeds.clone() {
        let (query, ask) = (
            rql_oracle::scopes::Query::random(seed),
            format!("| seed = {seed} and ask(s, asked) and"),
        );
        *if query.ends_paths { &mut ends } else { &mut answers } +=
            &format!("{ask} {} |-> all\n", query.source("link"));
        if seed % 2 == 0 && !query.ends_paths {
            sole += &format!("{ask} {} |-> [(path, datum)]\n", query.source("copy"));
        }
    }
    let program = format!(
        "type Label | P | I | R
        #[edges] input relation link(from: u32, label: Label, to: u32)
        #[edges] relation copy(a, l, b) | link(a, l, b) and l != I | link(a, I, b) and l = I
        #[functional] input relation decl(scope: u32, name: u32, value: u32)
        input relation ask(scope: u32, name: u32)
        output relation answers(seed: u64, s, asked, all) {answers}
        output relation ends(seed: u64, s, asked, all) {ends}
        output relation sole(seed: u64, s, asked, path, datum) {sole}"
    );
    compile(&directory.join("scope_queries.rql"), &program, Backend::Native)?;
    let constant = format!("const SEEDS: std::ops::Range<u64> = {seeds:?};");
    Ok(fs::write(directory.join("scope_seeds.rs"), constant)?)
}

/// The arguments of the `subject!` macro that describe a program's methods.
fn interface(program: &Program) -> String {
    let (mut inputs, mut outputs, mut queries) = (String::new(), String::new(), String::new());
    for (number, relation) in program.relations.iter().enumerate() {
        let row = vec![program.domain.name(); relation.arity].join(", ");
        if relation.is_input {
            let row = if relation.arity == 1 { row } else { format!("({row})") };
            inputs += &format!("{number} r{number}_mut {row}, ");
        } else if relation.is_output {
            outputs += &format!("{number} r{number}, ");
        }
    }
    let argument = match program.domain {
        Domain::Text => "String as_str",
        integer => integer.name(),
    };
    for (number, query) in program.queries.iter().enumerate() {
        let arguments: Vec<_> =
            (0..query.given.len()).map(|at| format!("{at} {argument}")).collect();
        queries += &format!("{number} q{number}({}), ", arguments.join(", "));
    }
    format!("inputs [{inputs}] outputs [{outputs}] queries [{queries}]")
}
