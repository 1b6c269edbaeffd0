//! Compressed files.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;

/// The content of a compressed file.
pub fn read(file: &Path) -> io::Result<Vec<u8>> {
    let mut content = Vec::new();
    MultiGzDecoder::new(File::open(file)?).read_to_end(&mut content)?;
    Ok(content)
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
