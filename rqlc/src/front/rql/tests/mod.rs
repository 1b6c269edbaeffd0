mod errors;
mod limits;
mod lowering;
