//! Tests the code in the README and the docs. Each `rust` block is a doctest. Each `rql`,
//! `datalog` or `souffle` block is a whole program, which the doctest below compiles down to
//! machine code.
//!
//! ```
#![doc = include_str!(concat!(env!("OUT_DIR"), "/programs.rs"))]
//! ```

#[cfg(doctest)]
include!(concat!(env!("OUT_DIR"), "/doctests.rs"));
