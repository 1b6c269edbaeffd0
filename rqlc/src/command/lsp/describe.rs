//! What is shown of a symbol: its declaration, and the comment above that.

use lsp_types::{MarkupContent, MarkupKind};

use super::snapshot::Snapshot;
use crate::front::index::{Kind, Symbol};

/// A longer declaration is cut short.
const MOST_LINES: usize = 20;

pub(super) fn signature(snapshot: &Snapshot, symbol: &Symbol) -> String {
    symbol.signature.clone().unwrap_or_else(|| heading(around(snapshot, symbol).1, symbol.kind))
}

/// The signature and the comment.
pub(super) fn description(snapshot: &Snapshot, symbol: &Symbol) -> String {
    let code = format!("```\n{}\n```", signature(snapshot, symbol));
    match comment(around(snapshot, symbol).0) {
        lines if lines.is_empty() || symbol.kind == Kind::Variable => code,
        lines => format!("{code}\n\n{}", lines.join("\n").trim()),
    }
}

pub(super) fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

/// The text before the line of a declaration, and the text from there on.
fn around<'s>(snapshot: &'s Snapshot, Symbol { span, .. }: &Symbol) -> (&'s str, &'s str) {
    let text = &snapshot.text(span.file).content;
    let before = &text.as_bytes()[..span.start];
    text.split_at(before.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1))
}

/// The first line of `text`, and those that continue it. The body of a function does not.
fn heading(text: &str, kind: Kind) -> String {
    let (mut lines, mut shown, mut depth) =
        (text.lines().map(str::trim_end).peekable(), Vec::new(), 0);
    let is_type = matches!(kind, Kind::Type | Kind::Constructor);
    let (opening, closing) = if is_type { ("([{", ")]}") } else { ("([", ")]") };
    while let Some(line) = lines.next().filter(|_| shown.len() < MOST_LINES) {
        shown.push(line);
        let count = |marks: &str| line.matches(|c| marks.contains(c)).count() as isize;
        depth += count(opening) - count(closing);
        let has_more = line.ends_with(['=', '|'])
            || lines.peek().is_some_and(|it| it.trim_start().starts_with('|'));
        if depth <= 0 && !line.ends_with('\\') && !(kind == Kind::Type && has_more) {
            break;
        }
    }
    shown.join("\n").trim_end_matches(['{', '=', ' ']).trim_start().to_owned()
}

/// The lines of the comment that ends `text`, but for attributes, without their marks.
fn comment(text: &str) -> Vec<&str> {
    let is_attribute = |line: &&str| line.starts_with("#[") || line.starts_with("@[");
    let mut lines = text.lines().rev().map(str::trim).skip_while(is_attribute).peekable();
    let mut found = Vec::new();
    if lines.peek().is_some_and(|line| line.ends_with("*/")) {
        for line in lines {
            let (before, inside) =
                line.rsplit_once("/*").map_or((None, line), |(a, b)| (Some(a), b));
            found.push(inside.trim_end_matches("*/").trim_matches(['*', ' ']));
            match before {
                Some("") => break,
                // It is about the code before it.
                Some(_) => return Vec::new(),
                None => {}
            }
        }
    } else {
        let marked = lines.take_while(|line| line.starts_with("//") || line.starts_with('%'));
        found.extend(marked.map(|line| line.trim_start_matches(['/', '%']).trim_start()));
    }
    found.reverse();
    found
}
