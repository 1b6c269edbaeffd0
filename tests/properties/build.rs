//! Compiles a sample of the random programs, and writes a test for each.
//! `RQL_COMPILED_SEEDS=100..400` tries other programs than the usual ones.

#[path = "../oracle/src/lib.rs"]
#[allow(dead_code, unused_imports, reason = "only its generators are needed here")]
mod rql_oracle;

use std::error::Error;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{env, fs};

use rql_oracle::{Dialect, Hints};
use rqlc::Backend;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-env-changed=RQL_COMPILED_SEEDS");
    let seeds = env::var("RQL_COMPILED_SEEDS").unwrap_or_else(|_| "0..20".to_owned());
    let (first, end) = seeds.split_once("..").ok_or("the seeds are a range, such as 0..20")?;
    let directory = PathBuf::from(env::var("OUT_DIR")?);
    let (first, end): (u64, u64) = (first.parse()?, end.parse()?);
    scope_queries(&directory, 2 * first..2 * end)?;
    let tests = (first..end).map(|seed| tests_of(&directory, seed));
    Ok(fs::write(directory.join("tests.rs"), tests.collect::<Result<String, _>>()?)?)
}

/// Compiles the program of `seed` in each way, and returns the source of a test for each.
fn tests_of(directory: &Path, seed: u64) -> Result<String, Box<dyn Error>> {
    let dialect = if seed % 3 == 2 { Dialect::Souffle } else { Dialect::Rql };
    let program = rql_oracle::generate(dialect, seed);
    // Each module has a folder, since a program's type is named after its file.
    let path =
        |module: &str| directory.join(format!("{module}_{seed}/random.{}", program.extension()));
    let test = |module: &str, usages: &str, spreads: &str| {
        format!(
            "mod {module}_{seed} {{ include!(concat!(env!(\"OUT_DIR\"), \"/{module}_{seed}/random.rs\")); }}
            #[test] fn {module}_{seed}() {{
                let start = || Subject(Box::new({module}_{seed}::Random::new()));
                check((Dialect::{dialect:?}, {seed}), start, &[{usages}], &{spreads});
            }}\n"
        )
    };
    let hints = [Hints::Off, Hints::Random];
    let source = |turn: u64| program.source(hints[(seed + turn) as usize % 2], 3 * seed + turn);
    let many_runs = "Usage::Edits, Usage::Transactions";

    let name = format!("random.{}", program.extension());
    let code = rqlc::__private::compile_for_one_run(&name, &source(0))?;
    write(&path("one_run").with_extension("rs"), &code)?;
    let mut tests = test("one_run", "Usage::OneRun", "Spread::ALL");
    compile(&path("native"), &source(1), Backend::Native)?;
    tests += &test("native", many_runs, "Spread::ALL");
    if program.suits_dataflow() {
        compile(&path("dataflow"), &source(2), Backend::Dataflow)?;
        tests += &test("dataflow", many_runs, "SMALL_SPREADS");
    }
    Ok(tests)
}

/// Writes `source` to `path`, and its code beside it.
fn compile(path: &Path, source: &str, backend: Backend) -> Result<(), Box<dyn Error>> {
    write(path, source)?;
    let folder = path.parent().ok_or("a file has a folder")?;
    Ok(rqlc::Build::new(path).backend(backend).out_dir(folder).warnings(false).compile()?)
}

fn write(path: &Path, text: &str) -> std::io::Result<()> {
    // Rewriting a watched file would make every build a fresh one.
    if fs::read_to_string(path).is_ok_and(|held| held == text) {
        return Ok(());
    }
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(path, text)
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
        "pub program Subject;
        type Label | P | I | R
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
