// How the code from another version of rqlc begins.
::rql_runtime::__require_version!("0.0.1");

fn main() {}
