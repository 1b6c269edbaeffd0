rql_macros::rql! {
    input relation edge(from: Int, to: Int)
    relation path(a, b) | edge(a, b) | path(a, x) and edge(x, b)
}

fn main() {}
