//! Cutting a stream of commands at its semicolons, reading no further than needed.

use std::io::{self, BufRead, Write};
use std::path::Path;

use rql_runtime::__private::host::{Conventions, at_line, text, unreadable};
use rql_runtime::Error;

pub(super) struct Script<'a, R> {
    pub name: &'a Path,
    reader: R,
    pub conventions: &'a Conventions,
    pub is_prompt: bool,
    /// What has been read, of which the first `taken` bytes have been handed out.
    pending: Vec<u8>,
    taken: usize,
    /// The line on which the rest starts.
    line: u64,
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

impl<'a, R: BufRead> Script<'a, R> {
    pub fn new(name: &'a Path, reader: R, conventions: &'a Conventions, is_prompt: bool) -> Self {
        Self { name, reader, conventions, is_prompt, pending: Vec::new(), taken: 0, line: 1 }
    }

    /// The text through the next semicolon, or to the end, and the line on which it starts.
    pub fn next_statement(&mut self) -> Result<Option<(u64, &str)>, Error> {
        let (mut end, mut within, mut starts_command) = (0, Within::Code, true);
        loop {
            if self.taken + end == self.pending.len() && !self.read_more()? {
                break;
            }
            let rest = &self.pending[self.taken + end..];
            end += 1;
            within = match (within, rest[0]) {
                (Within::Code | Within::Echo, b';') => break,
                (Within::Code, b'#') => Within::Comment,
                (Within::Code, b'"') | (Within::Escape, _) => Within::String,
                (Within::Code, b'e') if starts_command && rest.starts_with(b"echo") => Within::Echo,
                (Within::Comment, b'\n') | (Within::String, b'"') => Within::Code,
                (Within::String, b'\\') => Within::Escape,
                _ => within,
            };
            if within == Within::Code && !rest[0].is_ascii_whitespace() {
                starts_command = rest[0] == b',';
            }
        }
        let (line, bytes) = (self.line, &self.pending[self.taken..][..end]);
        let lines = bytes.split(|&byte| byte == b'\n');
        self.taken += end;
        self.line += lines.clone().count() as u64 - 1;
        let text = text::utf8(bytes).map_err(|cause| {
            let sound = lines.take_while(|line| str::from_utf8(line).is_ok()).count();
            at_line(self.name, line + sound as u64, cause)
        })?;
        Ok((end > 0).then_some((line, text)))
    }

    /// Reads a line, or all that is left if it must be decoded. Tells whether there was any.
    fn read_more(&mut self) -> Result<bool, Error> {
        let is_first = self.line == 1 && self.pending.is_empty();
        self.pending.drain(..std::mem::take(&mut self.taken));
        if self.is_prompt {
            let prompt = if self.pending.trim_ascii().is_empty() { ">> " } else { ".. " };
            // Commands can be typed without it.
            let _ = write!(io::stderr(), "{prompt}");
        }
        let (mut bytes, unreadable) = (Vec::new(), |cause| unreadable(self.name, cause));
        self.reader.read_until(b'\n', &mut bytes).map_err(unreadable)?;
        if is_first && !self.is_prompt && text::needs_decoding(&bytes, self.conventions) {
            self.reader.read_to_end(&mut bytes).map_err(unreadable)?;
            bytes = text::decode(self.name, bytes, self.conventions)?;
        }
        text::unify_lines(&mut bytes, 0);
        self.pending.extend_from_slice(&bytes);
        Ok(!bytes.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn semicolons_in_strings_and_comments_end_nothing() {
        let text = "start; # a; b\ninsert R(\"x;\\\";\"),\necho it's \"so; exit";
        let conventions = Conventions::default();
        let mut script = Script::new(Path::new("f"), text.as_bytes(), &conventions, false);
        let next = || script.next_statement().unwrap().map(|(line, text)| (line, text.to_owned()));
        let statements: Vec<_> = std::iter::from_fn(next).collect();
        let expected =
            [(1, "start;"), (1, " # a; b\ninsert R(\"x;\\\";\"),\necho it's \"so;"), (3, " exit")];
        assert_eq!(statements, expected.map(|(line, text)| (line, text.to_owned())));
    }
}
