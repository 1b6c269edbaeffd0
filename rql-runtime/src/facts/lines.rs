//! A file of lines, cut into parts that threads read independently.
//!
//! A part holds the lines that start within its range of bytes, so only a part for each thread is
//! ever in memory.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use memchr::{memchr, memchr_iter};

use super::{Conventions, at_line, text, unreadable};
use crate::Error;
use crate::tuning::READ_BYTES;
use crate::workers::lock;

/// What is wrong with the line that holds the byte at `offset` of a part.
pub(super) struct BadLine {
    pub offset: usize,
    pub cause: String,
}

pub(super) struct Lines<'a> {
    pub path: &'a Path,
    len: u64,
    part_bytes: u64,
    /// All the text, if it had to be decoded or can be read only once.
    held: Option<Vec<u8>>,
    keeps_returns: bool,
    buffers: Mutex<Vec<Vec<u8>>>,
    first_bad_line: AtomicU64,
}

impl<'a> Lines<'a> {
    pub fn open(path: &'a Path, conventions: &Conventions) -> Result<Self, Error> {
        let len_in_place = || {
            let (metadata, mut start) = (path.metadata()?, Vec::new());
            if !metadata.is_file() {
                return Ok(None);
            }
            File::open(path)?.take(text::TELLING_BYTES as u64).read_to_end(&mut start)?;
            // The system's own files have content and no length.
            let is_plain = metadata.len() > 0 && !text::needs_decoding(&start, conventions);
            Ok(is_plain.then_some(metadata.len()))
        };
        match len_in_place().map_err(|cause: io::Error| unreadable(path, cause))? {
            Some(len) => Ok(Self { len, held: None, ..Self::held(path, Vec::new()) }),
            None => Ok(Self::held(path, text::read(path, conventions)?)),
        }
    }

    /// Lines that are already decoded, and that messages say are from `path`.
    pub fn held(path: &'a Path, text: Vec<u8>) -> Self {
        let (len, held, buffers) = (text.len() as u64, Some(text), Mutex::default());
        let first_bad_line = AtomicU64::new(u64::MAX);
        Self {
            path,
            len,
            part_bytes: READ_BYTES.get(),
            held,
            keeps_returns: false,
            buffers,
            first_bad_line,
        }
    }

    /// The same lines, all in one part.
    pub fn uncut(self) -> Self {
        Self { part_bytes: self.len.max(1), ..self }
    }

    /// The same file, in which a carriage return is text, unless there is no line feed at all.
    pub fn keeping_returns(self) -> Self {
        Self { keeps_returns: true, ..self }
    }

    pub fn parts(&self) -> usize {
        self.len.div_ceil(self.part_bytes) as usize
    }

    /// The number of the first line that a parser has refused so far.
    pub fn first_bad_line(&self) -> Option<u64> {
        Some(self.first_bad_line.load(Relaxed)).filter(|&line| line < u64::MAX)
    }

    /// All the text, with its line ends as they are in the file.
    pub fn whole(&self) -> Result<Cow<'_, [u8]>, Error> {
        match &self.held {
            Some(text) => Ok(text.into()),
            None => text::read(self.path, &Conventions::default()).map(Cow::Owned),
        }
    }

    /// Gives `parse` the lines of one part, each of which ends in a line feed.
    pub fn parse<T>(
        &self,
        part: usize,
        parse: impl FnOnce(&[u8]) -> Result<T, BadLine>,
    ) -> Result<T, Error> {
        let mut buffer = lock(&self.buffers).pop().unwrap_or_default();
        // The byte before the range tells whether a line starts with the range.
        let from = (part as u64 * self.part_bytes).saturating_sub(1);
        let skipped = self.read(part, from, &mut buffer).map_err(|e| unreadable(self.path, e))?;
        let text = &buffer[skipped..];
        let parsed = parse(text).map_err(|BadLine { offset, cause }| {
            let within = memchr_iter(b'\n', &text[..offset]).count() as u64;
            match self.lines_before(from + skipped as u64) {
                Ok(before) => {
                    self.first_bad_line.fetch_min(before + within + 1, Relaxed);
                    at_line(self.path, before + within + 1, cause)
                }
                Err(cause) => unreadable(self.path, cause),
            }
        });
        lock(&self.buffers).push(buffer);
        parsed
    }

    /// Reads from `from` to the end of the part's last line. Returns where its first line starts.
    fn read(&self, part: usize, from: u64, buffer: &mut Vec<u8>) -> io::Result<usize> {
        let mut reader = self.reader(from)?;
        let end = self.len.min((part as u64 + 1) * self.part_bytes);
        buffer.resize((end - from) as usize, 0);
        reader.read_exact(buffer)?;
        let start = if part == 0 { Some(0) } else { memchr(b'\n', buffer).map(|at| at + 1) };
        let Some(start) = start else { return Ok(buffer.len()) };
        if !buffer.ends_with(b"\n") {
            BufReader::with_capacity(1 << 10, reader).read_until(b'\n', buffer)?;
        }
        let start = if part == 0 { text::mark_len(buffer) } else { start };
        if !self.keeps_returns || memchr(b'\n', buffer).is_none() {
            text::unify_lines(buffer, start);
        }
        if buffer.len() > start && !buffer.ends_with(b"\n") {
            buffer.push(b'\n');
        }
        Ok(start)
    }

    fn reader(&self, from: u64) -> io::Result<Box<dyn Read + '_>> {
        if let Some(bytes) = &self.held {
            return Ok(Box::new(&bytes[from as usize..]));
        }
        let mut file = File::open(self.path)?;
        file.seek(SeekFrom::Start(from))?;
        Ok(Box::new(file))
    }

    /// How many lines end before the one that starts at `offset`.
    fn lines_before(&self, offset: u64) -> io::Result<u64> {
        let mut reader = BufReader::new(self.reader(0)?.take(offset));
        let (mut line, mut count) = (Vec::new(), 0);
        while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            count += if self.keeps_returns { 1 } else { text::count_line_ends(&line) };
            line.clear();
        }
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_is_in_one_part_wherever_the_cuts_fall() {
        let text = "\u{FEFF}a\r\rlonger than some parts\r\n\u{FEFF}b\u{FEFF}\nlast";
        for part_bytes in 1..44 {
            let lines = Lines { part_bytes, ..Lines::held(Path::new("f"), text.into()) };
            let (mut read, mut errors) = (Vec::new(), Vec::new());
            for part in 0..lines.parts() {
                let outcome = lines.parse(part, |bytes| {
                    read.extend_from_slice(bytes);
                    let bad =
                        memchr(b'b', bytes).map(|offset| BadLine { offset, cause: "b".into() });
                    bad.map_or(Ok(()), Err)
                });
                errors.extend(outcome.err().map(|error| error.to_string()));
            }
            assert_eq!(read, "a\n\nlonger than some parts\nb\u{FEFF}\nlast\n".as_bytes());
            assert_eq!(errors, ["f:4: b"]);
        }
    }
}
