//! A file of lines, cut into parts that threads read independently.
//!
//! A part holds the lines that start within its range of bytes, so only a part for each thread is
//! ever in memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Mutex;

use memchr::{memchr, memchr_iter};

use super::{at_line, unreadable};
use crate::Error;
use crate::workers::lock;

/// Small enough that a part is still in the cache when it is parsed.
const PART_BYTES: u64 = 1 << 17;

const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

/// What is wrong with the line that holds the byte at `offset` of a part.
pub(super) struct BadLine {
    pub offset: usize,
    pub cause: String,
}

pub(super) struct Lines<'a> {
    path: &'a Path,
    len: u64,
    part_bytes: u64,
    /// All the bytes of a pipe, which can be read only once.
    piped: Option<Vec<u8>>,
    buffers: Mutex<Vec<Vec<u8>>>,
}

impl<'a> Lines<'a> {
    pub fn open(path: &'a Path) -> Result<Self, Error> {
        let open = || {
            let metadata = path.metadata()?;
            let piped = (!metadata.is_file()).then(|| std::fs::read(path)).transpose()?;
            let len = piped.as_ref().map_or(metadata.len(), |bytes| bytes.len() as u64);
            Ok(Self { path, len, part_bytes: PART_BYTES, piped, buffers: Mutex::default() })
        };
        open().map_err(|cause: io::Error| unreadable(path, cause))
    }

    /// Lines that are already in memory, and that messages say are from `path`.
    pub fn held(path: &'a Path, bytes: Vec<u8>) -> Self {
        let (len, piped) = (bytes.len() as u64, Some(bytes));
        Self { path, len, part_bytes: PART_BYTES, piped, buffers: Mutex::default() }
    }

    /// The same lines, all in one part.
    pub fn uncut(self) -> Self {
        Self { part_bytes: self.len.max(1), ..self }
    }

    pub fn parts(&self) -> usize {
        self.len.div_ceil(self.part_bytes) as usize
    }

    /// Gives `parse` the lines of one part, each of which ends in a line feed.
    pub fn parse(
        &self,
        part: usize,
        parse: impl FnOnce(&[u8]) -> Result<(), BadLine>,
    ) -> Result<(), Error> {
        let mut buffer = lock(&self.buffers).pop().unwrap_or_default();
        // The byte before the range tells whether a line starts with the range.
        let from = (part as u64 * self.part_bytes).saturating_sub(1);
        let skipped = self.read(part, from, &mut buffer).map_err(|e| unreadable(self.path, e))?;
        if let Err(BadLine { offset, cause }) = parse(&buffer[skipped..]) {
            let line = self.line_at(from + (skipped + offset) as u64);
            return Err(at_line(self.path, line.map_err(|e| unreadable(self.path, e))?, cause));
        }
        lock(&self.buffers).push(buffer);
        Ok(())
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
        if !buffer.ends_with(b"\n") {
            buffer.push(b'\n');
        }
        let has_mark = part == 0 && buffer.starts_with(BYTE_ORDER_MARK);
        Ok(if has_mark { BYTE_ORDER_MARK.len() } else { start })
    }

    fn reader(&self, from: u64) -> io::Result<Box<dyn Read + '_>> {
        if let Some(bytes) = &self.piped {
            return Ok(Box::new(&bytes[from as usize..]));
        }
        let mut file = File::open(self.path)?;
        file.seek(SeekFrom::Start(from))?;
        Ok(Box::new(file))
    }

    /// The number, from 1, of the line that holds the byte at `offset`.
    fn line_at(&self, offset: u64) -> io::Result<u64> {
        let (mut reader, mut line) = (BufReader::new(self.reader(0)?.take(offset)), 1);
        while let bytes @ [_, ..] = reader.fill_buf()? {
            line += memchr_iter(b'\n', bytes).count() as u64;
            let read = bytes.len();
            reader.consume(read);
        }
        Ok(line)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(text: &str, part_bytes: u64) -> Lines<'static> {
        let (path, len, piped) = (Path::new("f"), text.len() as u64, Some(text.into()));
        Lines { path, len, part_bytes, piped, buffers: Mutex::default() }
    }

    #[test]
    fn every_line_is_in_one_part_wherever_the_cuts_fall() {
        for part_bytes in 1..40 {
            let lines = lines("\u{FEFF}a\n\nlonger than some parts\r\nb\nlast", part_bytes);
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
            assert_eq!(read, b"a\n\nlonger than some parts\r\nb\nlast\n");
            assert_eq!(errors, ["f:4: b"]);
        }
    }
}
