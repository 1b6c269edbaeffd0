rql_macros::include_rql!(rules.rql);

fn main() {}
