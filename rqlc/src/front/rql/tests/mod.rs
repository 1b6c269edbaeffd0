mod errors;
mod limits;
mod lowering;
mod scopes;
