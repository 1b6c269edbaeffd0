//! What surrounds the content of a saved state: a mark, a version, a length and a checksum.

use std::io::{self, Read, Write};

use xxhash_rust::xxh64::xxh64;

use crate::Error;

const MARK: &[u8; 8] = b"RQLSTATE";
const VERSION: u32 = 1;

pub(super) fn write(out: &mut dyn Write, content: &[u8]) -> io::Result<()> {
    let (length, checksum) = (content.len() as u64, xxh64(content, 0));
    let header = [MARK, &VERSION.to_le_bytes()[..], &length.to_le_bytes(), &checksum.to_le_bytes()];
    out.write_all(&header.concat())?;
    out.write_all(content)?;
    out.flush()
}

/// Reads the content, and no byte after it.
pub(super) fn read(from: &mut dyn Read) -> Result<Vec<u8>, Error> {
    // Room is taken as bytes arrive, so a length that lies costs nothing.
    let mut take = |length: u64| {
        let mut bytes = Vec::new();
        let read = (&mut *from).take(length).read_to_end(&mut bytes);
        read.map(|_| bytes)
            .map_err(|cause| Error::new(format!("cannot read the saved state: {cause}")))
    };
    let cut = |place: &str| Error::new(format!("the saved state is cut short{place}"));
    if !MARK.starts_with(&take(MARK.len() as u64)?) {
        return Err(Error::new("this is not a saved state of RQL"));
    }
    let mut number = |width: usize| {
        let mut bytes = take(width as u64)?;
        if bytes.len() < width {
            return Err(cut(" in its header"));
        }
        bytes.resize(8, 0);
        Ok(u64::from_le_bytes(std::array::from_fn(|at| bytes[at])))
    };
    let version = number(4)?;
    if version > VERSION.into() {
        return Err(Error::new(format!(
            "the saved state has format {version}, which is newer than format {VERSION} of this release"
        )));
    } else if version == 0 {
        return Err(Error::new("the saved state is damaged: there is no format 0"));
    }
    let (length, checksum) = (number(8)?, number(8)?);
    let content = take(length)?;
    if (content.len() as u64) < length {
        return Err(cut(&format!(": it has {} of its {length} bytes", content.len())));
    } else if xxh64(&content, 0) != checksum {
        return Err(Error::new("the saved state is damaged: its checksum is wrong"));
    }
    Ok(content)
}
