//! RQL beside its peers. Every figure is a ratio within one run, of results that agree.

mod borrowck;
mod compare;
mod demand;
mod embedding;
mod engines;
mod process;
mod programs;
mod reorder;
mod scopes;
mod shapes;
mod updates;
mod workload;

use std::path::PathBuf;

use clap::{Parser, Subcommand};

use engines::Engine;
use workload::Workload;

#[derive(Parser)]
#[command(about, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(flatten)]
    compare: compare::Options,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Borrow checking beside polonius-engine, on the largest functions of a crate.
    Borrowck(borrowck::Options),
    /// Soufflé programs through the command: build times, the interpreter, reordered rules, and Soufflé itself.
    Programs(programs::Options),
    /// Bound queries beside the whole transitive closure.
    Queries,
    /// A report over five million events, and again after one more.
    Events,
    /// A million references in 100,000 scopes, beside the scopegraphs crate.
    Scopes(scopes::Options),
    /// Shortest paths, one changed row under an aggregate, and a large commit.
    Shapes,
    /// One inserted or deleted fact on each back end, beside a fresh run.
    Updates(updates::Options),
    /// The size of a process over many commits of fresh strings.
    Memory,
    /// Lookups beside a `HashMap`, small programs beside Ascent, and a newtype beside its integer.
    Embedding,
    /// One measured process.
    #[command(hide = true)]
    Solve { engine: Engine, workload: Workload, threads: usize, facts: PathBuf },
}

fn main() -> anyhow::Result<()> {
    let arguments = Arguments::parse();
    match arguments.command {
        Some(Command::Borrowck(options)) => borrowck::run(&options),
        Some(Command::Queries) => demand::queries(),
        Some(Command::Events) => demand::events(),
        Some(Command::Programs(options)) => programs::run(&options),
        Some(Command::Scopes(options)) => scopes::run(&options),
        Some(Command::Shapes) => shapes::run(),
        Some(Command::Updates(options)) => updates::run(&options),
        Some(Command::Memory) => updates::memory::run(),
        Some(Command::Embedding) => embedding::run(),
        None => compare::run(&arguments.compare),
        Some(Command::Solve { engine, workload, threads, facts }) => {
            engine.solve(workload, threads, &facts)
        }
    }
}
