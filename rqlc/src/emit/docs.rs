//! The doc comments of rules, as those of Rust items.

use proc_macro2::TokenStream;
use quote::quote;

use crate::ir::Docs;

/// The attributes that carry a doc comment over.
pub(crate) fn doc_attributes(docs: &Docs) -> TokenStream {
    let metas = doc_metas(docs);
    quote!(#(#[#metas])*)
}

/// What stands between the brackets of each of those attributes.
///
/// rustdoc runs a block of code as a test, but code in a comment on rules is not Rust. Markdown
/// has many ways to nest a block, so a comment that may hold one is hidden from the tests whole.
pub(crate) fn doc_metas(docs: &Docs) -> Vec<TokenStream> {
    let marks = ["```", "~~~", "   ", "\t"];
    let may_hold_code = docs.iter().any(|line| marks.iter().any(|mark| line.contains(mark)));
    let meta = |line: String| match may_hold_code {
        true => quote!(cfg_attr(not(doctest), doc = #line)),
        false => quote!(doc = #line),
    };
    with_text_fences(docs).map(|line| meta(presentable(&line))).collect()
}

/// Marks each fenced block that names no language as text, so that rustdoc does not parse it.
fn with_text_fences(docs: &Docs) -> impl Iterator<Item = String> {
    let mut opening = None;
    docs.iter().map(move |line| {
        let content = line.trim();
        let info = content.trim_start_matches(['`', '~']);
        let fence = &content[..content.len() - info.len()];
        match opening {
            Some(open) if info.is_empty() && fence.starts_with(open) => opening = None,
            None if fence.len() >= 3 && !info.contains('`') => {
                opening = Some(fence);
                if info.is_empty() {
                    return format!("{}text", line.trim_end());
                }
            }
            _ => {}
        }
        line.clone()
    })
}

pub(super) fn presentable(line: &str) -> String {
    let margin = if line.is_empty() || line.starts_with(' ') { "" } else { " " };
    // rustc refuses a comment that changes the direction of text, or has a lone carriage return.
    let visible = |c: char| match c {
        '\r' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => c.escape_unicode().to_string(),
        _ => c.to_string(),
    };
    margin.chars().chain(line.chars()).map(visible).collect()
}

#[test]
fn only_a_fence_that_opens_a_block_without_a_language_is_marked() {
    let docs = |text: &str| text.split('|').map(String::from).collect::<Docs>();
    let given = docs("```|a|```|```sql|```|~~~~|```|~~~|~~~~|```b``` c");
    let marked = docs("```text|a|```|```sql|```|~~~~text|```|~~~|~~~~|```b``` c");
    assert_eq!(with_text_fences(&given).collect::<Docs>(), marked);
}
