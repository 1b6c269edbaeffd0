rql_macros::rql! {
    input relation age(years: u8)
    input relation name(text: String)
    relation both(x) | age(x) and name(x)
}

fn main() {}
