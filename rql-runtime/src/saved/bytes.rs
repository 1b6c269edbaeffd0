//! Numbers as LEB128, and what is made of them.

use crate::Error;

/// The error for a file whose checksum is right but whose content cannot be.
pub(super) fn malformed(what: &str) -> Error {
    Error::new(format!("the saved state is damaged: {what}"))
}

#[derive(Default)]
pub(super) struct Writer(pub Vec<u8>);

impl Writer {
    #[inline]
    pub fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    pub fn count(&mut self, count: usize) {
        self.number(count as u64);
    }

    pub fn bytes(&mut self, bytes: impl AsRef<[u8]>) {
        self.count(bytes.as_ref().len());
        self.0.extend_from_slice(bytes.as_ref());
    }

    /// A list of `items` in blocks, which threads can read side by side.
    pub fn blocks<T>(&mut self, items: &[T], size: usize, mut write: impl FnMut(&mut Self, &[T])) {
        self.count(items.len().div_ceil(size));
        let mut block = Self::default();
        for items in items.chunks(size) {
            block.0.clear();
            write(&mut block, items);
            self.bytes(&block.0);
        }
    }
}

/// What is left to read.
#[derive(Clone, Copy)]
pub(super) struct Reader<'b>(pub &'b [u8]);

impl<'b> Reader<'b> {
    #[inline]
    pub fn number(&mut self) -> Result<u64, Error> {
        let mut number = 0;
        for (at, &byte) in self.0.iter().take(10).enumerate() {
            number |= u64::from(byte & 0x7f) << (7 * at);
            if byte < 0x80 && (at < 9 || byte <= 1) {
                self.0 = &self.0[at + 1..];
                return Ok(number);
            }
        }
        Err(malformed("a number is cut short or too large"))
    }

    /// A number of things that take a byte each at least. So it justifies the room for them.
    pub fn count(&mut self) -> Result<usize, Error> {
        let count = usize::try_from(self.number()?).ok().filter(|&count| count <= self.0.len());
        count.ok_or_else(|| malformed("a list is longer than what holds it"))
    }

    pub fn bytes(&mut self) -> Result<Self, Error> {
        let length = self.count()?;
        let bytes;
        (bytes, self.0) = self.0.split_at(length);
        Ok(Self(bytes))
    }

    pub fn text(&mut self) -> Result<&'b str, Error> {
        str::from_utf8(self.bytes()?.0).map_err(|_| malformed("a text is not UTF-8"))
    }

    pub fn list<T>(
        &mut self,
        mut read: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        (0..self.count()?).map(|_| read(self)).collect()
    }

    pub fn blocks(&mut self) -> Result<Vec<Self>, Error> {
        self.list(Self::bytes)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
