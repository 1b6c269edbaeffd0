rql_macros::include_rql!("rules.rql", backend = "timely");

fn main() {}
