rql_macros::rql! {
    input relation edge(from: Int to: Int)
    relation path(a, b) :- edge(a, b)
    relation same(a) | edge(a, b) and a == b
}

fn main() {}
