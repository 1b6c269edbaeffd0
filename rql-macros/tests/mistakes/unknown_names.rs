rql_macros::rql! {
    type Colour | Red | Green
    input relation edge(from: Int, to: Itn)
    relation path(a, b) | egde(a, b)
    relation paint(c) | c = Gren
}

fn main() {}
