//! Datalog rules inside Rust.
