//! Compressed files.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;

/// The content of a compressed file, which may have several members.
pub fn read(file: &Path) -> io::Result<Vec<u8>> {
    decompress(BufReader::new(File::open(file)?))
}

fn decompress(mut input: impl BufRead) -> io::Result<Vec<u8>> {
    let mut content = Vec::new();
    loop {
        GzDecoder::new(&mut input).read_to_end(&mut content)?;
        // Tapes and archivers fill the last block of a file with zeros.
        while let zeros @ 1.. = input.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
            input.consume(zeros);
        }
        if input.fill_buf()?.is_empty() {
            return Ok(content);
        }
    }
}

/// Compresses into `out` all that `fill` writes.
pub fn write(
    out: &mut dyn Write,
    fill: &mut dyn FnMut(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut encoder = GzEncoder::new(out, Compression::default());
    fill(&mut encoder)?;
    encoder.try_finish()
}

#[test]
fn zeros_may_follow_a_member_and_other_bytes_may_not() {
    let mut member = Vec::new();
    write(&mut member, &mut |out| out.write_all(b"1\n")).unwrap();
    let read = |parts: &[&[u8]]| decompress(BufReader::with_capacity(16, &*parts.concat())).ok();
    assert_eq!(read(&[&member, &member, &[0], &member, &[0; 512]]), Some(b"1\n1\n1\n".into()));
    assert_eq!(read(&[&member, &[0; 40], b"2\n"]), None);
    assert_eq!(read(&[&member[..member.len() - 1]]), None);
}
