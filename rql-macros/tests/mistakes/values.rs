rql_macros::rql! {
    type Colour | Red | Green
    relation byte(b: u8) | b = 256
    val code = fn Red -> 1
    input relation handler(f: Int -> Int)
}

fn main() {}
