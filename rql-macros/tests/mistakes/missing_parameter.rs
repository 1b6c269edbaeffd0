rql_macros::rql! {
    type Visit : Event { fee: Int }
    relation nonsense(p, q) | Visit {} @ clinic
}

fn main() {}
