//! Generated programs, as Rust code uses them.

#![forbid(unsafe_code)]

#[cfg(test)]
mod context;
#[cfg(test)]
mod dataflow;
#[cfg(test)]
mod expressions;
#[cfg(test)]
mod foreign;
#[cfg(test)]
mod generics;
#[cfg(test)]
mod guards;
#[cfg(test)]
#[expect(deprecated, reason = "its rules explode on purpose, and are warned about")]
mod limits;
#[cfg(test)]
mod macros;
#[cfg(test)]
mod names;
#[cfg(test)]
mod questions;
#[cfg(test)]
mod reading;
#[cfg(test)]
mod relations;
#[cfg(test)]
mod release;
#[cfg(test)]
mod reports;
#[cfg(test)]
mod rust_types;
#[cfg(test)]
mod saving;
#[cfg(test)]
mod snippets;
#[cfg(test)]
mod transactions;
#[cfg(test)]
mod upkeep;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/rust.md")]
struct Manual;

/// No code in a comment on rules is a test. If any of these ran, it would fail to compile.
#[cfg(doctest)]
mod commented {
    rql_macros::rql! {
        /// ```
        /// path(1, x)
        /// ```
        program Commented;
        /// For example:
        ///
        ///          edge(1, 2).
        ///
        /// > - ~~~
        /// >   edge(2, 3).
        /// >   ~~~
        input relation edge(from: u32, to: u32)
    }
}
