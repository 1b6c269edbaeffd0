//! Hints for syntax errors, most of which come from the habits of other languages.

use super::outline::Chunk;
use super::{Node, Rule};
use crate::diagnostic::Diagnostic;
use crate::front::rql::infer::{rust_type_hint, type_named};
use crate::source::Span;

/// `error`, with the RQL for what `chunk` seems to mean.
pub(super) fn explain(error: Diagnostic, chunk: &Chunk<'_>) -> Diagnostic {
    let place = error.primary.span;
    let at = chunk.tokens.partition_point(|token| token.span().end <= place.start);
    let words: Vec<_> = chunk.words().collect();
    let (before, after) = words.split_at(at);
    let rest = &chunk.fragment.text()[place.start.saturating_sub(chunk.fragment.span.start)..];
    let open = open_brackets(before);
    let is_relation = before.iter().any(|word| ["relation", "with", "query"].contains(word));
    let is_head = is_relation && !before.contains(&"|");
    let hint = match (before, after) {
        (_, ["=", ..]) if rest.starts_with("==") => "equality is written `=`".into(),
        (_, ["=", ..]) if rest.starts_with("=>") => "a case is written `pattern -> result`".into(),
        _ if rest.starts_with('"') && rest.matches('"').count() == 1 => {
            "this string is never closed".into()
        }
        (_, ["and" | "not", ..]) if words[0] == "val" => {
            "outside brackets, a `val` uses `&&`, `||` and `!`".into()
        }
        ([.., ty, ":"], [":", variant, ..]) | ([.., ty], [":", ":", variant, ..]) => format!(
            "a constructor stands without its type, as `{variant}`; for a Rust enum, write \
             `rust {{ {ty}::{variant} }}` or `rust {{ let {ty}::{variant}(a, b) = value }}`"
        ),
        _ if let Some(rule) = foreign_rule(&chunk.tokens) => rule.1,
        ([.., name], ["<", argument, ..]) if name.starts_with(char::is_uppercase) => {
            rust_type_hint(name, argument).unwrap_or_else(|| format!(
                "type arguments stand side by side, as in `{name} {argument}`; a Rust type needs an `extern type`"
            ))
        }
        ([.., ":"], ["&", ..]) => "a column owns its values; a string is a `String`".into(),
        _ if is_head && let [open] = open[..] => match head_hint(&words, open) {
 Some(hint) => hint,
 None => return error,
},
        ([.., ")"], [",", ..]) if is_relation => "join conditions with `and`".into(),
        (_, [",", ..]) if is_relation && open.is_empty() => "join conditions with `and`".into(),
        (_, ["."]) if is_relation => "a declaration needs no `.` at its end".into(),
        ([.., ";"], [_, "(", ..]) if is_relation => "join alternatives with `or`".into(),
        _ => return error,
    };
    error.hint(hint)
}

/// The positions of the brackets that are not closed.
fn open_brackets(words: &[&str]) -> Vec<usize> {
    let mut open = Vec::new();
    for (at, word) in words.iter().enumerate() {
        match *word {
            "(" | "[" | "{" => open.push(at),
            ")" | "]" | "}" => _ = open.pop(),
            _ => {}
        }
    }
    open
}

/// The parts of what follows an opening bracket, between its commas and up to its end.
fn arguments<'w, 's>(words: &'w [&'s str]) -> Vec<&'w [&'s str]> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, word) in words.iter().enumerate() {
        match (*word, depth) {
            ("," | ")", 0) => parts.push(&words[std::mem::replace(&mut start, at + 1)..at]),
            ("(" | "[" | "{", _) => depth += 1,
            (")" | "]" | "}", _) => depth -= 1,
            _ => {}
        }
        if *word == ")" && start == at + 1 {
            break;
        }
    }
    parts
}

fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == '_')
}

/// For a head whose bracket opens at `open`.
fn head_hint(words: &[&str], open: usize) -> Option<String> {
    let is_wrong = |part: &&[&str]| match part {
        [only] | [only, ":", ..] => !is_name(only) || only.starts_with(char::is_uppercase),
        _ => !part.iter().all(|word| is_name(word)) && !part.contains(&":"),
    };
    Some(match arguments(&words[open + 1..]).into_iter().find(is_wrong)? {
        [ty] if type_named(ty).is_some() => {
            format!("a column has a name before its type, as in `name: {ty}`")
        }
        [name] | [name, ":", ..] if is_name(name) => {
            format!("a variable starts with a small letter: write `{}`", small(name))
        }
        value => format!(
            "a head has only names: write `n` there, and add `and n = {}` to the clause",
            spaced(value)
        ),
    })
}

fn small(name: &str) -> String {
    let mut characters = name.chars();
    characters.next().into_iter().flat_map(char::to_lowercase).chain(characters).collect()
}

/// Tokens as a person would space them.
fn spaced(words: &[&str]) -> String {
    let mut text = String::new();
    for (at, word) in words.iter().enumerate() {
        let previous = if at == 0 { "(" } else { words[at - 1] };
        let is_call =
            *word == "(" && is_name(previous) && !["and", "or", "not"].contains(&previous);
        let is_operator = *word == "=" && ["<", ">", "!"].contains(&previous);
        let is_tight = [",", ")", "]"].contains(word) || ["(", "["].contains(&previous);
        text.extend([if is_call || is_operator || is_tight { "" } else { " " }, word]);
    }
    text
}

/// The arrow of the first rule that is written `head :- body`, `head <- body` or `head <-- body`, and
/// a hint with that rule in RQL.
fn foreign_rule(tokens: &[Node<'_>]) -> Option<(Span, String)> {
    let words: Vec<_> = tokens.iter().map(Node::text).collect();
    let arrow = (1..words.len()).find(|&at| {
        matches!(words[at - 1..], [")", ":" | "<", "-", ..])
            && tokens[at].span().end == tokens[at + 1].span().start
            && open_brackets(&words[..at]).is_empty()
    })?;
    let name = open_brackets(&words[..arrow - 1]).pop()?.checked_sub(1)?;
    let body = arrow + 1 + words[arrow + 1..].iter().take_while(|word| **word == "-").count();
    // Soufflé ends a rule with `.` and has `;` for `or`. Ascent and crepe end one with `;`.
    let end = if words[arrow] == ":" { "." } else { ";" };
    let (mut rule, mut depth) = (Vec::new(), 0);
    for at in (name..arrow).chain(body - 1..words.len()).take_while(|&at| words[at] != end) {
        depth += i32::from(words[at] == "(") - i32::from(words[at] == ")");
        let next = words.get(at + 1).copied().unwrap_or_default();
        rule.push(match words[at] {
            _ if at == body - 1 => "|".to_owned(),
            "," if depth == 0 => "and".to_owned(),
            ";" => "or".to_owned(),
            "!" if next != "=" => "not".to_owned(),
            word => small(word),
        });
    }
    let rule: Vec<_> = rule.iter().map(String::as_str).collect();
    let rec = if rule.iter().filter(|word| **word == rule[0]).count() > 1 { " rec" } else { "" };
    let hint = format!("a clause starts with `|`: write `relation{rec} {}`", spaced(&rule));
    Some((tokens[arrow].span().to(tokens[body - 1].span()), hint))
}

/// After a clause, `head(x) <-- body(x)` would be read as one more comparison.
pub(super) fn stray_rule(chunk: &Chunk<'_>) -> Option<Diagnostic> {
    let text =
        Some(chunk.fragment.text()).filter(|it| it.contains("<-- ") || it.contains("<--\n"))?;
    let (arrow, hint) = foreign_rule(&chunk.tokens)?;
    let after = text[arrow.start - chunk.fragment.span.start..].strip_prefix("<--")?;
    let error = Diagnostic::error("syntax error: unexpected `<--`", arrow, "");
    after.starts_with(char::is_whitespace).then(|| error.hint(hint))
}

/// In `output with b(x)`, the role would be read as the end of the declaration before. This takes
/// it off that one, unless the program has such a name.
pub(super) fn misplaced_roles(chunks: &mut [Chunk<'_>]) -> Vec<Diagnostic> {
    let is_with = |chunk: &Chunk| chunk.tokens[0].rule() == Rule::kw_with;
    let mut errors = Vec::new();
    for role in ["input", "output"] {
        let tokens = chunks.iter().flat_map(|chunk| &chunk.tokens);
        let is_keyword = |token: &Node| matches!(token.rule(), Rule::kw_input | Rule::kw_output);
        let uses = tokens.filter(|token| token.text() == role && !is_keyword(token)).count();
        let is_misplaced = |&at: &usize| {
            let before = &chunks[at - 1];
            is_with(&chunks[at])
                && before.tokens.len() > 1
                && before.words().next_back() == Some(role)
        };
        let misplaced: Vec<_> = (1..chunks.len()).filter(is_misplaced).collect();
        for at in misplaced.iter().filter(|_| misplaced.len() == uses) {
            let Chunk { fragment, tokens, .. } = &mut chunks[at - 1];
            let word = tokens.pop().expect("it has the role").span();
            *fragment =
                fragment.part(Span { end: tokens[tokens.len() - 1].span().end, ..fragment.span });
            let error = Diagnostic::error(format!("`{role}` stands after `with`"), word, "");
            errors.push(error.hint(format!("write `with {role} name(...)`")));
        }
    }
    errors
}
