rql_macros::rql! {
    input relation edge(from: Int, to: Int)
    relation sink(n) | edge(_, n) and not edge(n, next)
    relation big(n) | edge(n, _) and n > limit
}

fn main() {}
