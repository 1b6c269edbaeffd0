//! Where an entry ends that is typed at the prompt, line by line.

use super::Dialect;

/// Whether `entry` plainly goes on in another line: a bracket or a comment is open, or it ends in a
/// connective. Whatever else is wrong with it is left for the parser to report.
pub(crate) fn is_unfinished(dialect: Dialect, entry: &str) -> bool {
    let Some(code) = code_of(dialect, entry) else { return true };
    let count = |brackets: [char; 3]| code.matches(brackets).count();
    let (code, words) = (code.trim(), Vec::from_iter(code.split_whitespace()));
    let lacks_clauses = match words[..] {
        ["relation" | "with" | "query", ..] | ["output", "relation", ..] => !code.contains('|'),
        ["type", _] => true,
        _ => code.starts_with("#[") && code.ends_with(']'),
    };
    count(['(', '[', '{']) > count([')', ']', '}'])
        || [",", ":-", "←", "|", "=", "->"].iter().any(|connective| code.ends_with(connective))
        || match dialect {
            Dialect::Rql => lacks_clauses || matches!(words[..], [.., "and" | "or"]),
            Dialect::Souffle => code.ends_with(';'),
            Dialect::Ddlog | Dialect::Textbook => false,
        }
}

/// Whether `line` is a further clause or variant of the entry before it.
pub(crate) fn continues_previous(dialect: Dialect, line: &str) -> bool {
    matches!(dialect, Dialect::Rql | Dialect::Ddlog) && line.trim_start().starts_with('|')
}

/// `text` without its comments and the contents of its strings; `None` if a comment is open.
fn code_of(dialect: Dialect, mut text: &str) -> Option<String> {
    let line_comment = if dialect == Dialect::Textbook { "%" } else { "//" };
    let mut code = String::new();
    while let Some(first) = text.chars().next() {
        if text.starts_with(line_comment) {
            text = text.trim_start_matches(|c| c != '\n');
        } else if let Some(comment) = text.strip_prefix("/*") {
            text = comment.split_once("*/")?.1;
        } else {
            code.push(first);
            text = &text[first.len_utf8()..];
            if matches!(first, '"' | '“') {
                text = after_string(text);
            }
        }
    }
    Some(code)
}

/// What follows the quote that closes a string, or the end of its line.
fn after_string(text: &str) -> &str {
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        match character {
            '"' | '”' | '\n' => break,
            '\\' => _ = characters.next(),
            _ => {}
        }
    }
    characters.as_str()
}

#[test]
fn brackets_and_connectives_in_strings_and_comments_leave_nothing_open() {
    use Dialect::*;
    for (dialect, entry, expected) in [
        (Textbook, "p(X) :- q(X),", true),
        (Textbook, "p(X) :- q(X), % and", true),
        (Textbook, "p(“(”) % (,", false),
        (Souffle, r#"p("\"(")."#, false),
        (Souffle, ".decl p(x: number,\ny: number", true),
        (Souffle, "p(1). /* (", true),
        (Ddlog, "relation P(x: u8)", false),
        (Rql, "relation p(x)", true),
        (Rql, "relation p(x) | q(x) and", true),
        (Rql, "relation p(band) | 1 = band", false),
        (Rql, "input relation p(x: Int)", false),
        (Rql, "p(1))", false),
    ] {
        assert_eq!(is_unfinished(dialect, entry), expected, "{entry}");
    }
}
