rql_macros::rql! {
    input relation word(text: String)
    output relation size(n: u32) | word(text) and n = rust { text.lenght() }
    output relation long(text) | word(text) and rust { text.len() > "ten" }
}

fn main() {}
