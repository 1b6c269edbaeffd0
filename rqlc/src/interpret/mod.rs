//! Runs a planned program at once, without rustc.
//!
//! The interpreter builds in memory the same tables that the emitter writes as source, and hands
//! them to the same runtime. Only the functions in those tables differ. Where the emitter writes a
//! join as nested Rust loops, the interpreter composes one closure for each step (*closure
//! generation*: Feeley and Lapalme, 1987). Both call the same storage kernels and built-ins.
//!
//! A join or a function is turned into closures when it first runs, so a large program starts as
//! soon as it is planned. The runtime wants its tables to be `'static`, so all this is leaked.

mod directives;
mod expr;
mod join;
mod linker;
mod questions;
mod schema;
mod value;

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use rql_runtime::__private as rt;

use crate::ir::{Program, Type};
use crate::plan::Plan;
use crate::source::Sources;
use linker::Linker;

/// A program that is ready to run. It has all that an executable gives to the driver.
#[derive(Clone, Copy)]
pub(crate) struct Interpreted {
    linker: &'static Linker,
    schema: &'static rt::Schema,
    events: &'static [rt::EventSchema],
    directives: Option<&'static rt::IoDirectives>,
    pub questions: &'static [rt::Question],
    pub proofs: Option<&'static rql_driver::proof::Proofs>,
}

impl Interpreted {
    /// `program` must not [need rustc](needs_rustc).
    pub fn new(program: Program, plan: Plan, sources: &Sources) -> Self {
        let linker = leak(Linker::new(leak(program), sources));
        let program = linker.program;
        let events = program.events.iter();
        Self {
            linker,
            schema: leak(schema::schema(linker, leak(plan), sources)),
            events: leak_all(
                events.map(|it| rt::EventSchema { name: &it.name, log: it.log.index() }),
            ),
            directives: program
                .directives
                .as_ref()
                .map(|directives| leak(directives::table(directives))),
            questions: questions::questions(linker),
            proofs: program.proofs.as_ref().map(|proofs| leak(questions::proofs(proofs))),
        }
    }

    /// Loads its shared libraries, which must be done before it runs.
    pub fn link(&self) -> Result<(), String> {
        self.linker.functors.as_ref().map_or(Ok(()), rt::Functors::link)
    }

    /// An instance without facts.
    pub fn instance(&self) -> rt::Instance {
        rt::Instance::new(self.schema, self.events, self.directives)
    }

    /// Starts to measure the time spent in joins, and gives a function that tells it so far.
    pub fn time_joins(&self) -> impl Fn() -> Duration + use<> {
        let nanos = self.linker.join_nanos.get_or_init(Default::default);
        || Duration::from_nanos(nanos.load(Relaxed))
    }

    /// How many join functions rustc would have to compile.
    pub fn join_count(&self) -> usize {
        let rules = self.schema.strata.iter().flat_map(|it| it.rules.iter().chain(it.subsumptions));
        let variants = rules.flat_map(|rule| rule.starts).copied().flatten();
        variants.map(|variant| variant.stages.len() + 1).sum()
    }
}

/// Whether running the program takes some of the user's own Rust.
pub(crate) fn needs_rustc(program: &Program) -> bool {
    let called = program.called_functions();
    let is_foreign = |ty: &Type| matches!(ty, Type::Foreign(_));
    let has_foreign_value = || {
        let places = program.typed_places(called.iter().copied());
        places.into_iter().any(|(ty, _)| program.holds(ty, is_foreign))
    };
    called.iter().any(|function| function.body.rust().is_some())
        || (!program.foreign_types.is_empty() && has_foreign_value())
}

fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

fn leak_all<T>(items: impl IntoIterator<Item = T>) -> &'static [T] {
    Vec::from_iter(items).leak()
}
