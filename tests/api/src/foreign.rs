//! Users' Rust types and functions in rules.

use std::collections::BTreeSet;

use rql_macros::rql;
use rql_runtime::Lattice;

/// Has no more traits than a column needs.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Letters(BTreeSet<char>);

impl Lattice for Letters {
    fn join(&self, other: &Self) -> Self {
        Letters(&self.0 | &other.0)
    }
}

fn letters(word: &str) -> Letters {
    Letters(word.chars().collect())
}

fn size(letters: &Letters) -> usize {
    letters.0.len()
}

fn is_small(letters: &Letters, limit: u8) -> bool {
    size(letters) <= limit.into()
}

fn words(text: &str) -> impl Iterator<Item = String> + '_ {
    text.split(' ').map(String::from)
}

fn median(sorted: &[String]) -> Option<String> {
    sorted.get(sorted.len() / 2).cloned()
}

rql! {
    program Texts;
    extern type Letters = Letters;
    extern type Bytes = Vec<u8>;
    extern fn letters(word: String) -> Letters = letters;
    extern fn isSmall(Letters, u8) -> Bool = is_small;
    extern generator words(String) -> String = words;
    extern aggregator median(String) -> String = median;
    type Tagged { bytes: Bytes, line: u32 }
    type Spelling | Unknown | Spelled Letters Int
    type Typed : Event { letters: Letters, tag: Tagged }

    input relation line(number: u32, text: String)
    input relation blob(bytes: Bytes)
    relation word(n, w) | line(n, text) and w in words(text)
    output relation used(n, merge all) | word(n, w) and all = letters(w)
    output relation plain(n) | used(n, all) and isSmall(all, 2)
    output relation middle(n, m) | line(n, _) and m = median(w) { word(n, w) }
    output relation tagged(t) | blob(b) and plain(n) and t = Tagged { bytes = b, line = n }
}

#[test]
fn rules_call_rust_and_merge_by_its_lattices() {
    let mut texts = Texts::new();
    texts.line_mut().extend([(1, "c a bb"), (2, "xy yx")]);
    texts.blob_mut().extend([vec![2], vec![1, 9]]);
    texts.run().unwrap();
    assert!(texts.used().iter().eq([(1, letters("abc")), (2, letters("xy"))]));
    assert!(
        texts.used().contains((2, &letters("xy"))) && !texts.used().contains((1, letters("a")))
    );
    assert_eq!(texts.middle().iter().collect::<Vec<_>>(), [(1, "bb".into()), (2, "yx".into())]);
    let tagged = [vec![1, 9], vec![2]].map(|bytes| Tagged { bytes, line: 2 });
    assert_eq!(texts.tagged().iter().collect::<Vec<_>>(), tagged);
}

#[test]
fn generated_types_print_what_they_can() {
    assert_eq!(format!("{:?}", Spelling::Spelled(letters("a"), 1)), "Spelled(.., 1)");
    let event = Typed { letters: letters("a"), tag: Tagged { bytes: vec![1], line: 2 } };
    assert_eq!(format!("{event:?}"), "Typed { letters: .., tag: Tagged { bytes: [1], line: 2 } }");
}
