//! Interned strings.
//!
//! Those that arrive together share one allocation, which spares each the allocator's overhead.

use std::borrow::Cow;

use hashbrown::HashMap;

use super::pool::Pool;

pub(super) struct Strings {
    pool: Pool<Place>,
    pages: boxcar::Vec<Box<str>>,
}

/// Where a string lies. An `end` of `WHOLE` is that of its page, however long that is.
#[derive(Clone, Copy)]
struct Place {
    page: u32,
    start: u32,
    end: u32,
}

const WHOLE: u32 = u32::MAX;

impl Strings {
    pub fn new() -> Self {
        Self { pool: Pool::new(), pages: boxcar::Vec::new() }
    }

    pub fn has(&self, id: u64) -> bool {
        self.pool.has(id)
    }

    #[inline]
    pub fn get(&self, id: u64) -> &str {
        self.text(*self.pool.get(id))
    }

    /// The id of `text`. If it has none, it gets one only if `adds`.
    #[inline]
    pub fn id(&self, text: &str, adds: bool) -> Option<u64> {
        let place = || Place { page: self.pages.push(text.into()) as u32, start: 0, end: WHOLE };
        self.find_or_add(text, || adds.then(place))
    }

    /// The id of each of `texts`: faster than one at a time, if there are many.
    pub fn intern_all(&self, texts: &[Cow<'_, str>]) -> Vec<u64> {
        let known = self.find_all(texts);
        let (mut page, mut starts) = (String::new(), HashMap::new());
        for (text, _) in texts.iter().zip(&known).filter(|(_, id)| id.is_none()) {
            starts.entry(&**text).or_insert_with(|| {
                page.push_str(text);
                page.len() - text.len()
            });
        }
        let fits = (1..WHOLE as usize).contains(&page.len());
        let page = fits.then(|| self.pages.push(page.as_str().into()) as u32);
        let add = |text: &str| {
            let Some(page) = page else { return self.id(text, true) };
            self.find_or_add(text, || {
                let start = starts[text];
                Some(Place { page, start: start as u32, end: (start + text.len()) as u32 })
            })
        };
        let ids = texts.iter().zip(known).map(|(text, id)| id.or_else(|| add(text)));
        ids.map(|id| id.expect("a string that is added has an id")).collect()
    }

    /// The ids of most of those of `texts` that have one.
    fn find_all(&self, texts: &[Cow<'_, str>]) -> Vec<Option<u64>> {
        const GROUP: usize = 64;
        let found = self.pool.candidates(texts.iter().map(|text| text.as_bytes()));
        let touch = |bytes: &[u8]| match bytes {
            [first, .., last] => first ^ bytes[bytes.len() / 2] ^ last,
            _ => 0,
        };
        let mut ids = Vec::with_capacity(texts.len());
        for (found, texts) in found.chunks(GROUP).zip(texts.chunks(GROUP)) {
            // Reads that nothing waits for bring a whole group into the cache at once.
            let held = found.iter().flatten().map(|(_, place)| self.bytes(**place));
            std::hint::black_box(held.fold(0, |sum, bytes| sum ^ touch(bytes)));
            ids.extend(found.iter().zip(texts).map(|(candidate, text)| {
                let (id, place) = (*candidate)?;
                (self.bytes(*place) == text.as_bytes()).then_some(u64::from(id))
            }));
        }
        ids
    }

    #[inline]
    fn find_or_add(&self, text: &str, place: impl FnOnce() -> Option<Place>) -> Option<u64> {
        self.pool.find_or_add(text.as_bytes(), |held| self.bytes(*held) == text.as_bytes(), place)
    }

    #[inline]
    fn locate(&self, Place { page, start, end }: Place) -> (&str, std::ops::Range<usize>) {
        let page = &*self.pages[page as usize];
        (page, start as usize..if end == WHOLE { page.len() } else { end as usize })
    }

    #[inline]
    fn text(&self, place: Place) -> &str {
        let (page, range) = self.locate(place);
        &page[range]
    }

    /// Unlike [`Self::text`], this reads nothing of the string.
    #[inline]
    fn bytes(&self, place: Place) -> &[u8] {
        let (page, range) = self.locate(place);
        &page.as_bytes()[range]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_added_together_or_alone_get_one_id_each() {
        let strings = Strings::new();
        assert_eq!(strings.id("old", true), Some(0));
        let texts = ["é", "old", "", "é", "new"];
        assert_eq!(strings.intern_all(&texts.map(Cow::from)), [1, 0, 2, 1, 3]);
        assert_eq!([0, 1, 2, 3].map(|id| strings.get(id)), ["old", "é", "", "new"]);
        assert_eq!([strings.id("new", false), strings.id("other", false)], [Some(3), None]);
    }
}
