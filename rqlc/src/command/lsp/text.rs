//! A text, with its places as the protocol counts them: in lines, and in UTF-16 code units.

use std::ops;
use std::sync::Arc;

use lsp_types::{Position, Range};

#[derive(Clone)]
pub(super) struct Text {
    /// Every line ends in `\n` alone.
    pub content: Arc<str>,
    line_starts: Arc<[usize]>,
}

/// What the compiler would make of `text`, with each character still at its position.
fn normalised(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{feff}', " ")
}

impl Text {
    pub fn new(content: &str) -> Self {
        let content: Arc<str> = normalised(content).into();
        let after_newlines = content.match_indices('\n').map(|(at, _)| at + 1);
        Self { line_starts: [0].into_iter().chain(after_newlines).collect(), content }
    }

    pub fn edited(&self, range: Range, new: &str) -> Self {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        let [before, after] = [&self.content[..start], &self.content[end.max(start)..]];
        Self::new(&[before, &normalised(new), after].concat())
    }

    /// A position past the end of its line, or of the text, means that end.
    pub fn offset(&self, Position { line, character }: Position) -> usize {
        let Some(&start) = self.line_starts.get(line as usize) else { return self.content.len() };
        let mut units = 0;
        let length = self.content[start..].find(|c: char| {
            units += c.len_utf16();
            c == '\n' || units > character as usize
        });
        length.map_or(self.content.len(), |length| start + length)
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.content.floor_char_boundary(offset);
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        let units = self.content[self.line_starts[line]..offset].encode_utf16().count();
        Position::new(line as u32, units as u32)
    }

    pub fn range(&self, bytes: ops::Range<usize>) -> Range {
        Range::new(self.position(bytes.start), self.position(bytes.end))
    }

    /// The name that `offset` is in or just after. It may be empty.
    pub fn word_at(&self, offset: usize) -> ops::Range<usize> {
        let is_letter = |c: char| unicode_ident::is_xid_continue(c) || c == '?';
        let (before, after) = self.content.split_at(offset);
        let end = self.content.len() - after.trim_start_matches(is_letter).len();
        before.trim_end_matches(is_letter).len()..end
    }

    /// The shortest stretch of this text whose replacement gives `new`.
    pub fn difference(&self, new: &Self) -> ops::Range<usize> {
        let is_same = |(a, b): &(u8, u8)| a == b;
        let (old, new) = (self.content.as_bytes(), new.content.as_bytes());
        let start = old.iter().copied().zip(new.iter().copied()).take_while(is_same).count();
        let [old_rest, new_rest] = [old, new].map(|text| text[start..].iter().copied().rev());
        start..old.len() - old_rest.zip(new_rest).take_while(is_same).count()
    }
}

#[test]
fn positions_count_utf16_units_whatever_ends_a_line() {
    let text = Text::new("\u{feff}a\r\né😀x\ry");
    let x = text.content.find('x').unwrap();
    assert_eq!((text.position(x), text.offset(Position::new(1, 3))), (Position::new(1, 3), x));
    assert_eq!(text.offset(Position::new(1, 99)), x + 1);
    assert_eq!(text.offset(Position::new(9, 0)), text.content.len());
    let edited = text.edited(Range::new(Position::new(0, 1), Position::new(1, 1)), "b\r\n");
    assert_eq!(&*edited.content, " b\n😀x\ny");
}
