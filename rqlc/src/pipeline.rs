//! The stages of the compiler, end to end.

use proc_macro2::TokenStream;

use crate::diagnostic::Checked;
use crate::plan::Runs;
use crate::source::Sources;
use crate::{check, emit, ir, plan, rewrite};

/// Enough for the deepest program that the front ends accept, in an unoptimised build.
const STACK_BYTES: usize = 256 << 20;

/// A program without mistakes. No later stage can fail.
pub(crate) struct Accepted {
    program: ir::Program,
}

impl Accepted {
    /// Checks and rewrites what a front end produced.
    pub fn new(mut program: ir::Program) -> Checked<Self> {
        on_large_stack(|| {
            check::check(&mut program)?;
            rewrite::rewrite(&mut program)?;
            Ok(Self { program })
        })
    }

    /// The strata, joins and indexes of the [library](Self::library), as text.
    pub fn plan(&self, sources: &Sources) -> String {
        on_large_stack(|| {
            plan::print(&plan::plan(&self.program, Runs::Many), &self.program, sources)
        })
    }

    /// The items through which Rust code uses the program.
    pub fn library(&self, sources: &Sources, spans: emit::Spans<'_>) -> TokenStream {
        on_large_stack(|| {
            emit::library(&self.program, &plan::plan(&self.program, Runs::Many), sources, spans)
        })
    }

    /// The source of a crate that runs the program once, as its command line says.
    pub fn executable(&self, sources: &Sources) -> TokenStream {
        on_large_stack(|| {
            emit::executable(&self.program, &plan::plan(&self.program, Runs::Once), sources)
        })
    }
}

fn on_large_stack<T>(stage: impl FnOnce() -> T) -> T {
    stacker::grow(STACK_BYTES, stage)
}
