//! Names, and the messages about them that every language needs.

use std::path::Path;

use crate::diagnostic::Diagnostic;
use crate::ir::RustCode;
use crate::source::Span;

/// A name where it is written.
#[derive(Clone, Debug)]
pub(super) struct Name {
    pub text: String,
    pub span: Span,
}

impl Name {
    /// Reports that no `kind` of thing has this name, suggesting the nearest that is `known`.
    pub fn unknown<'k>(&self, kind: &str, known: impl IntoIterator<Item = &'k str>) -> Diagnostic {
        let error =
            Diagnostic::error(format!("unknown {kind} `{self}`"), self.span, "not declared");
        match nearest(&self.text, known) {
            Some(nearest) => error.hint(format!("did you mean `{nearest}`?")),
            None => error,
        }
    }

    /// The user's Rust function or type of this name.
    pub fn in_rust(&self) -> Result<RustCode, Diagnostic> {
        // `gen` is a keyword from edition 2024 on, which syn does not assume.
        let is_identifier =
            |text: &String| text != "gen" && syn::parse_str::<syn::Ident>(text).is_ok();
        let text = [self.text.clone(), format!("r#{self}")].into_iter().find(is_identifier);
        text.map(|text| RustCode { text, span: self.span }).ok_or_else(|| {
            let message = format!("no Rust item can be called `{self}`");
            Diagnostic::error(message, self.span, "stands for the Rust item of its name")
        })
    }

    /// Reports that this name repeats the one at `first`.
    pub fn duplicate(&self, kind: &str, first: Span) -> Diagnostic {
        let (first, second) = (first.min(self.span), first.max(self.span));
        Diagnostic::error(format!("duplicate {kind} `{self}`"), second, "repeated here")
            .related(first, format!("the first `{self}` is here"))
    }

    /// Reports that this name comes with `given` of some `noun`, and needs `expected`.
    pub fn wrong_count(&self, noun: &str, expected: usize, given: usize) -> Diagnostic {
        let message = format!("`{self}` takes {}, but is given {given}", count(expected, noun));
        Diagnostic::error(message, self.span, format!("given {}", count(given, noun)))
    }
}

impl std::fmt::Display for Name {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

/// Reports each name that repeats an earlier one, even if a macro gave both one place.
pub(super) fn duplicates<'n>(
    kind: &str,
    names: impl IntoIterator<Item = &'n Name>,
) -> Vec<Diagnostic> {
    let mut seen = std::collections::HashMap::new();
    let repeats = names.into_iter().filter_map(|name| {
        let first = seen.get(&name.text).copied();
        seen.entry(&name.text).or_insert(name.span);
        first.map(|first| name.duplicate(kind, first))
    });
    repeats.collect()
}

/// `1 argument`, `2 arguments`.
pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The known name that `name` most likely misspells. Case does not count as a difference.
fn nearest<'k>(name: &str, known: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    let name = name.to_lowercase();
    let tolerance = (name.chars().count() + 1) / 3;
    let distances =
        known.into_iter().map(|each| (strsim::osa_distance(&name, &each.to_lowercase()), each));
    distances.filter(|(distance, _)| *distance <= tolerance).min().map(|(_, each)| each)
}

/// The Rust type name for the program in a file: `points-to.rql` gives `PointsTo`.
pub(super) fn of_program(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let words = stem.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name: String = words.map(|word| word[..1].to_uppercase() + &word[1..]).collect();
    let is_type_name = name.starts_with(char::is_alphabetic) && name != "Self";
    if is_type_name { name } else { format!("Program{name}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_close_name_is_suggested() {
        let known = ["edge", "path", "Int"];
        assert_eq!(nearest("egde", known), Some("edge"));
        assert_eq!(nearest("int", known), Some("Int"));
        assert_eq!(nearest("node", known), None);
        assert_eq!(nearest("x", ["y"]), None);
    }

    #[test]
    fn any_file_name_gives_a_type_name() {
        let names = ["a/points-to.rql", "tc.dl", "2sat.rql", "self.rql", "ø.rql"];
        let expected = ["PointsTo", "Tc", "Program2sat", "ProgramSelf", "Program"];
        assert_eq!(names.map(|name| of_program(Path::new(name))), expected);
    }
}
