//! Generated programs, as Rust code uses them.

#![forbid(unsafe_code)]

#[cfg(test)]
mod dataflow;
#[cfg(test)]
mod expressions;
#[cfg(test)]
mod foreign;
#[cfg(test)]
mod limits;
#[cfg(test)]
mod relations;
#[cfg(test)]
mod release;
#[cfg(test)]
mod reports;
#[cfg(test)]
mod transactions;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/rust.md")]
struct Manual;
