//! Interned strings.
//!
//! Those that arrive together share one allocation, which spares each the allocator's overhead.

#[cfg(any(test, feature = "tsv"))]
use std::borrow::Cow;
use std::sync::atomic::{AtomicUsize, Ordering};

use hashbrown::HashMap;

use super::pool::Pool;
use super::slots::Slots;

pub(super) struct Strings {
    pool: Pool<Place>,
    pages: Slots<Box<str>>,
    page_bytes: AtomicUsize,
}

/// Where a string lies. An `end` of `WHOLE` is that of its page, however long that is.
#[derive(Clone, Copy)]
struct Place {
    page: u32,
    start: u32,
    end: u32,
}

const WHOLE: u32 = u32::MAX;

impl Place {
    #[inline]
    fn locate(self, pages: &Slots<Box<str>>) -> (&str, std::ops::Range<usize>) {
        let page = pages.get(self.page as usize).expect("a page in use is not released");
        (page, self.start as usize..if self.end == WHOLE { page.len() } else { self.end as usize })
    }
}

impl Strings {
    pub fn new() -> Self {
        Self { pool: Pool::new(), pages: Slots::new(), page_bytes: AtomicUsize::new(0) }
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
        let place = || Place { page: self.add_page(text), start: 0, end: WHOLE };
        self.find_or_add(text, || adds.then(place))
    }

    /// The id of each of `texts`: faster than one at a time, if there are many.
    #[cfg(any(test, feature = "tsv"))]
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
        let page = fits.then(|| self.add_page(&page));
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

    /// As [`Self::intern_all`], and faster if nearly all of `texts` are new.
    pub fn intern_new(&self, texts: &[&str]) -> Vec<u64> {
        let page = texts.concat();
        if !(1..WHOLE as usize).contains(&page.len()) {
            return texts.iter().filter_map(|text| self.id(text, true)).collect();
        }
        let (page, mut end) = (self.add_page(&page), 0);
        let places = texts.iter().map(|text| {
            end += text.len() as u32;
            Place { page, start: end - text.len() as u32, end }
        });
        self.pool.add_all(places, |place| self.bytes(*place))
    }

    /// About what the strings take.
    pub fn bytes_held(&self) -> usize {
        self.pool.bytes() + self.page_bytes.load(Ordering::Relaxed)
    }

    /// Releases the strings whose ids `keeps` refuses. Those that are left in less than half of a
    /// page move out of it, so that a few cannot hold on to many.
    pub fn retain(&mut self, keeps: impl Fn(usize) -> bool) {
        let Self { pool, pages, page_bytes } = self;
        let mut used = HashMap::<u32, usize>::new();
        pool.retain(|id, place| {
            if keeps(id) {
                *used.entry(place.page).or_default() += place.locate(pages).1.len();
            }
            keeps(id)
        });
        pool.retain(|_, place| {
            let (page, range) = place.locate(pages);
            if used[&place.page] * 2 < page.len() {
                let page = pages.add(page[range.clone()].into()) as u32;
                used.insert(page, range.len());
                *place = Place { page, start: 0, end: WHOLE };
            }
            true
        });
        *page_bytes.get_mut() = 0;
        pages.retain(|id, page| {
            let is_used = used.get(&(id as u32)).is_some_and(|used| used * 2 >= page.len());
            *page_bytes.get_mut() += if is_used { page.len() } else { 0 };
            is_used
        });
    }

    fn add_page(&self, text: &str) -> u32 {
        self.page_bytes.fetch_add(text.len(), Ordering::Relaxed);
        self.pages.add(text.into()) as u32
    }

    /// The ids of most of those of `texts` that have one.
    #[cfg(any(test, feature = "tsv"))]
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
    fn text(&self, place: Place) -> &str {
        let (page, range) = place.locate(&self.pages);
        &page[range]
    }

    /// Unlike [`Self::text`], this reads nothing of the string.
    #[inline]
    fn bytes(&self, place: Place) -> &[u8] {
        let (page, range) = place.locate(&self.pages);
        &page.as_bytes()[range]
    }
}

impl Clone for Strings {
    fn clone(&self) -> Self {
        let page_bytes = self.page_bytes.load(Ordering::Relaxed).into();
        Self { pool: self.pool.clone(), pages: self.pages.clone(), page_bytes }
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

    #[test]
    fn one_string_does_not_hold_on_to_its_page() {
        let mut strings = Strings::new();
        let texts: Vec<_> = (0..1000).map(|n| Cow::from(format!("{n:100}"))).collect();
        let kept = strings.intern_all(&texts)[7];
        strings.retain(|id| id as u64 == kept);
        assert_eq!((strings.get(kept), strings.id(&texts[7], false)), (&*texts[7], Some(kept)));
        assert_eq!((strings.id(&texts[8], false), strings.pages.len()), (None, 1));
        assert!(strings.bytes_held() < 200);
    }
}
