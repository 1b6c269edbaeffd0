//! Random stratified programs, and a naive evaluator that shares nothing with the compiler.

mod compute;
mod evaluate;
mod facts;
mod generate;
mod model;
mod print;
pub mod scopes;
mod shrink;
mod value;

pub use evaluate::{Failure, evaluate};
pub use facts::{Edit, Facts, Spread};
pub use generate::generate;
pub use model::{Dialect, Program, Query, Relation};
pub use print::Hints;
pub use value::{Real, Row, Rows, Value};
