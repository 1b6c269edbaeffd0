rql_macros::rql! {
    extern fn double(String) -> i32 = double
    relation twice(n) | n = double("one")
}

fn double(n: i32) -> i32 {
    n * 2
}

fn main() {}
