rql_macros::rql! {
    output relation equal(x: Int, y: Int) | x = y
}

fn main() {}
