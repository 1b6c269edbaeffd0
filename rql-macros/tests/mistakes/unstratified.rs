rql_macros::rql! {
    input relation move(from: Int, to: Int)
    relation rec wins(p) | move(p, q) and loses(q)
    with loses(p) | move(_, p) and not wins(p)
    relation rec size(n) | n = count { size(_) }
}

fn main() {}
