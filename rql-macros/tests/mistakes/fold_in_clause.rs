rql_macros::rql! {
    input relation item(id: Int)
    val size = (for _ in item do fn n -> n + 1) 0
    relation last(id) | item(id) and id = size
}

fn main() {}
