//! Generates the random programs, compiles each with and without rewrite hints, and writes a test
//! for each. `RQL_SEEDS=100..400` tries other programs than the usual ones.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

use rql_oracle::{Domain, Hints, Program};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-env-changed=RQL_SEEDS");
    let seeds = env::var("RQL_SEEDS").unwrap_or_else(|_| "0..20".to_owned());
    let (first, end) = seeds.split_once("..").ok_or("RQL_SEEDS is a range, such as 0..20")?;
    let directory = PathBuf::from(env::var("OUT_DIR")?);
    let mut tests = String::new();
    for seed in first.parse::<u64>()?..end.parse()? {
        let program = rql_oracle::generate(seed);
        let mut modules = Vec::new();
        for (order, (hints, name)) in (0..).zip([(Hints::Off, "plain"), (Hints::Random, "hinted")])
        {
            let name = format!("{name}_{seed}");
            let (path, source) = (
                directory.join(&name).with_extension("rql"),
                program.source(hints, 2 * seed + order),
            );
            let source = format!("pub program Subject;\n{source}\n");
            // Rewriting a watched file would make every build a fresh one.
            if fs::read_to_string(&path).ok().as_ref() != Some(&source) {
                fs::write(&path, source)?;
            }
            rqlc::Build::new(&path).compile()?;
            tests += &format!("subject!({name}, {});\n", interface(&program));
            modules.push(format!("{name}::start"));
        }
        tests +=
            &format!("#[test] fn seed_{seed}() {{ check({seed}, &[{}]); }}\n", modules.join(", "));
        tests += &format!(
            "#[test] fn commits_{seed}() {{ check_transactions({seed}, {}); }}\n",
            modules[1]
        );
    }
    Ok(fs::write(directory.join("tests.rs"), tests)?)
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
