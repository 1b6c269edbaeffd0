rql_macros::rql! {
    #![deny(var_appears_once)]
    input relation edge(from: u32, to: u32)
    output relation hop(a) | edge(a, middle) and edge(_, a)
}

fn main() {}
