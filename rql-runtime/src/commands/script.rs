//! Cutting a stream of commands at its semicolons, reading no further than needed.

use std::io::{self, BufRead, Write};

pub(super) struct Script<R> {
    reader: R,
    is_prompt: bool,
    /// Read, and not yet handed out.
    pending: String,
    /// The line on which `pending` starts.
    line: usize,
}

/// What the text at some point is part of.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Code,
    Comment,
    String,
    Escape,
    /// The text of an `echo`, in which quotes and `#` mean nothing.
    Echo,
}

impl<R: BufRead> Script<R> {
    pub fn new(reader: R, is_prompt: bool) -> Self {
        Self { reader, is_prompt, pending: String::new(), line: 1 }
    }

    /// The text through the next semicolon, or to the end, and the line on which it starts.
    pub fn next_statement(&mut self) -> io::Result<Option<(usize, String)>> {
        let (mut end, mut within, mut starts_command) = (0, Within::Code, true);
        loop {
            if end == self.pending.len() && !self.read_line()? {
                break;
            }
            let rest = &self.pending.as_bytes()[end..];
            end += 1;
            within = match (within, rest[0]) {
                (Within::Code | Within::Echo, b';') => break,
                (Within::Code, b'#') => Within::Comment,
                (Within::Code, b'"') | (Within::Escape, _) => Within::String,
                (Within::Code, b'e') if starts_command && is_echo(rest) => Within::Echo,
                (Within::Comment, b'\n') | (Within::String, b'"') => Within::Code,
                (Within::String, b'\\') => Within::Escape,
                _ => within,
            };
            if within == Within::Code && !rest[0].is_ascii_whitespace() {
                starts_command = rest[0] == b',';
            }
        }
        let (line, text) = (self.line, self.pending.drain(..end).collect::<String>());
        self.line += text.matches('\n').count();
        Ok((end > 0).then_some((line, text)))
    }

    fn read_line(&mut self) -> io::Result<bool> {
        if self.is_prompt {
            write!(io::stderr(), "{}", if self.pending.trim().is_empty() { ">> " } else { ".. " })?;
        }
        Ok(self.reader.read_line(&mut self.pending)? > 0)
    }
}

fn is_echo(text: &[u8]) -> bool {
    text.strip_prefix(b"echo").is_some_and(|rest| rest.first().is_none_or(u8::is_ascii_whitespace))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn semicolons_in_strings_and_comments_end_nothing() {
        let text = "start; # a; b\ninsert R(\"x;\\\";\"),\necho it's \"so; exit";
        let mut script = Script::new(text.as_bytes(), false);
        let statements: Vec<_> = std::iter::from_fn(|| script.next_statement().unwrap()).collect();
        let expected =
            [(1, "start;"), (1, " # a; b\ninsert R(\"x;\\\";\"),\necho it's \"so;"), (3, " exit")];
        assert_eq!(statements, expected.map(|(line, text)| (line, text.to_owned())));
    }
}
