//! Reading the rows of an index one at a time.

use super::index::Index;
use super::word::{BLOCK_BITS, Word};

/// A place among the rows of an index. It borrows nothing, and so is the same for words of any width.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cursor {
    stack: usize,
    run: usize,
    group: usize,
    entry: usize,
    /// The bits of the entry's mask that have been read.
    read: u64,
}

impl<W: Word> Index<W> {
    /// The key and the last value of the row at `cursor`, which moves past it.
    pub fn next_row(&self, cursor: &mut Cursor) -> Option<(&[W], u64)> {
        loop {
            let Some(run) = self.stacks.get(cursor.stack)?.get(cursor.run) else {
                *cursor = Cursor { stack: cursor.stack + 1, ..Cursor::default() };
                continue;
            };
            let Some(mask) = run.masks.get(cursor.entry) else {
                *cursor = Cursor { stack: cursor.stack, run: cursor.run + 1, ..Cursor::default() };
                continue;
            };
            let unread = mask & !cursor.read;
            if unread == 0 {
                (cursor.entry, cursor.read) = (cursor.entry + 1, 0);
                continue;
            }
            while run.extent(cursor.group).end <= cursor.entry {
                cursor.group += 1;
            }
            let bit = unread.trailing_zeros();
            cursor.read |= 1 << bit;
            let value = run.blocks[cursor.entry].get() << BLOCK_BITS | u64::from(bit);
            return Some((run.key(cursor.group, self.layout.width), value));
        }
    }
}
