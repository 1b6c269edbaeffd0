//! Seeded mutations of the project's own programs, in all four languages.
//!
//! `RQL_SEEDS=0..100000` tries more, and `RQL_PROGRAMS` names a folder of others to start from.

use std::panic::catch_unwind;
use std::path::{Path, PathBuf};
use std::{env, fs};

use super::compile;
use crate::{Backend, Dialect};

/// A longer program takes more time than it finds faults.
const MOST_BYTES: usize = 5000;

const ODDITIES: [&str; 16] = [
    "0",
    "-1",
    "4294967296",
    "9223372036854775808",
    "340282366920938463463374607431768211456",
    "1.5",
    "1e999",
    "\"\"",
    "\"é\\n\"",
    "_",
    "[]",
    "()",
    "self",
    "Self",
    "é",
    "\u{0}",
];

struct Original {
    /// `None` if its file tells.
    dialect: Option<Dialect>,
    file: PathBuf,
    text: String,
}

/// The programs under `path`: files, blocks in the manual, and uses of the macro.
fn gather(path: &Path, originals: &mut Vec<Original>) {
    if let Ok(entries) = fs::read_dir(path) {
        let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        return paths.iter().for_each(|path| gather(path, originals));
    }
    let text = || fs::read_to_string(path).unwrap_or_default();
    let mut add = |dialect, text: &str| {
        let original = Original { dialect, file: path.to_owned(), text: text.to_owned() };
        originals.extend((1..=MOST_BYTES).contains(&text.len()).then_some(original));
    };
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("rql" | "dl" | "datalog") => add(None, &text()),
        Some("md") => {
            for block in text().split("```").skip(1).step_by(2) {
                match block.split_once('\n') {
                    Some(("rql", code)) => add(Some(Dialect::Rql), code),
                    Some(("datalog", code)) => add(Some(Dialect::Textbook), code),
                    Some(("ddlog", code)) => add(Some(Dialect::Ddlog), code),
                    Some(("souffle", code)) => add(Some(Dialect::Souffle), code),
                    _ => {}
                }
            }
        }
        Some("rs") => text().split("rql! {").skip(1).for_each(|rest| add(None, enclosed(rest))),
        _ => {}
    }
}

/// `text` up to the first brace that it does not open.
fn enclosed(text: &str) -> &str {
    let mut depth = 0;
    let end = text.find(|character| {
        depth += i32::from(character == '{') - i32::from(character == '}');
        depth < 0
    });
    &text[..end.unwrap_or(0)]
}

/// Tokens that can often stand for each other are of one class.
fn class(token: &str) -> u8 {
    match token.chars().next().unwrap_or(' ') {
        first if first.is_whitespace() => 0,
        first if first.is_uppercase() => 1,
        first if first.is_alphabetic() || first == '_' => 2 + u8::from(token.len() > 2),
        '0'..='9' | '"' => 4,
        '(' | ')' | '[' | ']' | '{' | '}' | ',' | '.' => 5,
        _ => 6,
    }
}

/// Words, strings, runs of blanks, and other characters.
fn tokens(mut text: &str) -> Vec<&str> {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let end = match first {
            '"' => text[1..].find('"').map(|at| at + 2),
            _ if is_word(first) => text.find(|next| !is_word(next)),
            _ if first.is_whitespace() => text.find(|next: char| !next.is_whitespace()),
            _ => Some(first.len_utf8()),
        };
        let (token, rest) = text.split_at(end.unwrap_or(text.len()));
        tokens.push(token);
        text = rest;
    }
    tokens
}

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    fn among<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }
}

/// Most changes keep the syntax whole, so that the later stages are reached too.
fn mutate(text: &str, random: &mut Random) -> String {
    let mut tokens = tokens(text);
    let places: Vec<_> = (0..tokens.len()).filter(|&at| class(tokens[at]) != 0).collect();
    if places.is_empty() {
        return text.to_owned();
    }
    let words: Vec<_> = places.iter().copied().filter(|&at| class(tokens[at]) != 5).collect();
    let (at, other) = (random.among(&places), random.among(&places));
    let word = if words.is_empty() { at } else { random.among(&words) };
    let mut stretch = |start: usize| start..tokens.len().min(start + 1 + random.below(12));
    let (here, there) = (stretch(at), stretch(other));
    match random.below(16) {
        0..=6 => {
            let reach = random.among(&[30, usize::MAX]);
            let is_alike = |&at: &usize| class(tokens[at]) == class(tokens[word]);
            let near = places.iter().copied().filter(|at| at.abs_diff(word) < reach);
            tokens[word] = tokens[random.among(&near.filter(is_alike).collect::<Vec<_>>())];
        }
        7 => tokens[word] = random.among(&ODDITIES),
        8 => {
            let (old, new) =
                (tokens[word], random.among(&[tokens[other], "self", "Self", "r", "é"]));
            tokens.iter_mut().filter(|token| **token == old).for_each(|token| *token = new);
        }
        9 => drop(tokens.drain(here)),
        10 => drop(tokens.splice(here, tokens[there].to_vec())),
        11 => drop(tokens.splice(at..at, tokens[here].repeat(random.among(&[1, 2, 40, 300])))),
        12 => tokens.truncate(at),
        _ => {
            let mut lines: Vec<_> = text.lines().collect();
            let (line, copy) = (random.below(lines.len()), random.among(&lines));
            lines.splice(line..line + random.below(2), (random.below(2) == 0).then_some(copy));
            return lines.join("\n");
        }
    }
    tokens.concat()
}

#[test]
fn no_mutant_makes_the_compiler_panic() {
    let project = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let own = ["benches/rules", "docs", "examples", "tests/api/src", "tests/tests"];
    let own = own.map(|folder| project.join(folder)).to_vec();
    let mut originals = Vec::new();
    let folders = env::var_os("RQL_PROGRAMS").map_or(own, |folder| vec![folder.into()]);
    folders.iter().for_each(|folder| gather(folder, &mut originals));

    let seeds = env::var("RQL_SEEDS").unwrap_or("0..100".to_owned());
    let (first, end) = seeds.split_once("..").expect("RQL_SEEDS is a range");
    let (mut accepted, mut refused, mut panicked) = (0, 0, Vec::new());
    for seed in first.parse::<u64>().unwrap()..end.parse().unwrap() {
        let random = &mut Random(seed);
        let Original { dialect, file, text } = &originals[random.below(originals.len())];
        let text = (0..random.among(&[1, 1, 2, 3])).fold(text.clone(), |it, _| mutate(&it, random));
        let backend = random.among(&[Backend::Native, Backend::Native, Backend::Dataflow]);
        // With `--nocapture`, this tells which one hangs or overflows the stack.
        println!("seed {seed}, from {}", file.display());
        match catch_unwind(|| compile((*dialect, backend), file, &text)) {
            Ok(Ok(_)) => accepted += 1,
            Ok(Err(_)) => refused += 1,
            Err(_) => {
                println!("{text}");
                panicked.push(seed);
            }
        }
    }
    println!("{accepted} accepted, {refused} refused");
    assert_eq!(panicked, [0; 0], "these seeds panic");
    assert!(accepted > 0 && refused > 0);
}
