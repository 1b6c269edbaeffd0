//! The dataflow back end: a program's rules as operators of `differential-dataflow`.
//!
//! The instance keeps its inputs and outputs in the same tables as on the native back end, so
//! edits, keys, transactions and reports work alike. What a run changed in the inputs is handed to
//! the worker threads as one *round*, and they answer with what changed in the outputs.
//!
//! Generated code holds a [`Graph`] and the straight-line code of its nodes. The operators are
//! instantiated here, for two widths of row, so a program compiles as fast as a native one.

#[cfg(feature = "driver")]
mod cluster;
mod computation;
mod graph;
#[cfg(feature = "driver")]
mod handshake;
mod meter;
mod operators;
mod row;
mod scopes;
mod team;
mod trace;
mod wire;
mod worker;

#[cfg(feature = "driver")]
pub use cluster::Cluster;
pub(crate) use computation::Computation;
pub use graph::{Graph, Kernel, Node, Operator, Origin, Pairs, Phase, Summary, fault_code, give};
pub use row::{Packed, pack, unpack};
pub(crate) use worker::Delta;
#[cfg(feature = "driver")]
pub(crate) use worker::Notice;
