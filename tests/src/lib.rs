//! Tests the code in the README and the docs. Each `rust` block is a doctest. Each `rql`,
//! `datalog`, `souffle` or `ddlog` block is a whole program, which is compiled down to machine code.

/// ```
#[doc = include_str!(concat!(env!("OUT_DIR"), "/programs.rs"))]
/// ```
#[cfg(doctest)]
struct Programs;

#[cfg(doctest)]
include!(concat!(env!("OUT_DIR"), "/doctests.rs"));
