rql_macros::rql! {
    input relation edge(from: Int, to: Int)
    relation node(n) | edge(n)
}

fn main() {}
