//! Telling whether the derived rows of a saved state are those that a program would derive.

use std::fmt::{self, Write};

use crate::ir::{FunctionBody, Join, Merge, Program};

/// A hash of all that settles the rows of the program's relations, given its facts. `None` if that
/// includes what the compiler cannot see: the user's own code, or the order in which values came.
pub(super) fn fingerprint(program: &Program) -> Option<u64> {
    let Program { relations, rules, functions, adts, numbering, .. } = program;
    let calls_out = functions.iter().any(|it| !matches!(it.body, FunctionBody::Expr(_)));
    let merges_outside = relations
        .iter()
        .any(|it| matches!(it.merge, Merge::Lattice { join: Join::Foreign(_), .. }));
    // Another release may mean other things by the relations that its rewrites add.
    let settled = (env!("CARGO_PKG_VERSION"), relations, rules, functions, adts);
    (!calls_out && !merges_outside && numbering.is_none()).then(|| {
        let mut hash = Fnv(0xcbf2_9ce4_8422_2325);
        write!(hash, "{settled:?}").expect("hashing cannot fail");
        hash.0
    })
}

/// FNV-1a, which unlike the standard hashers is the same in every build.
struct Fnv(u64);

impl Write for Fnv {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        self.0 = text.bytes().fold(self.0, mix);
        Ok(())
    }
}
