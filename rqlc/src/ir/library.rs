//! The libraries that supply a program's functors.

use super::{FunctionBody, Program};
#[cfg(feature = "cli")]
use super::{FunctionId, Numbering};

/// What the source itself says of them. The command line can add more.
#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command links"))]
pub(crate) struct Libraries {
    pub names: Vec<String>,
    pub directories: Vec<String>,
}

/// The shared libraries that the command found.
#[cfg(feature = "cli")]
#[derive(Clone, Debug)]
pub(crate) struct Linkage {
    /// Their paths.
    pub libraries: Vec<String>,
    /// The file of the library that gives stateful functors their tables, if any is stateful.
    pub adapter: Vec<u8>,
    /// The functions that are to be found in them.
    pub functors: Vec<FunctionId>,
}

impl Program {
    /// Whether it calls functions in shared libraries.
    pub fn is_linked(&self) -> bool {
        self.functions.iter().any(|function| matches!(function.body, FunctionBody::Linked { .. }))
    }

    #[cfg(feature = "cli")]
    pub fn link(&mut self, linkage: Linkage) {
        for (position, &id) in linkage.functors.iter().enumerate() {
            let is_stateful = self.functions[id].as_functor() == Some(true);
            self.functions[id].body = FunctionBody::Linked { position, is_stateful };
        }
        if !linkage.functors.is_empty() {
            // A functor may see the ids of values, and need not be safe to call from two threads.
            self.numbering.get_or_insert(Numbering { strings: Vec::new() });
        }
        self.linkage = (!linkage.functors.is_empty()).then_some(linkage);
    }
}
