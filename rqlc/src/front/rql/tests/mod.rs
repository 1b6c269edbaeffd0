mod errors;
mod habits;
mod limits;
mod lowering;
mod scopes;
mod words;
