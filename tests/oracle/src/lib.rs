//! Random stratified programs, and a naive evaluator that shares nothing with the compiler.

mod evaluate;
mod facts;
mod generate;
mod model;
mod print;
pub mod scopes;

pub use evaluate::{Failure, evaluate};
pub use facts::{Edit, Facts};
pub use generate::generate;
pub use model::{Domain, Program, Query, Relation, Row, Rows};
pub use print::Hints;
