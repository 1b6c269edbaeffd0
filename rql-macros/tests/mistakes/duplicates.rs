rql_macros::rql! {
    relation one(x) | x = 1
    val one = 1
}

fn main() {}
