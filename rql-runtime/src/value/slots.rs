//! Numbered places that threads fill, and whose numbers are used again once they are emptied.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Neither reading nor adding takes a lock.
pub(super) struct Slots<T> {
    items: boxcar::Vec<OnceLock<T>>,
    /// The places that the last [`Self::retain`] left empty.
    vacant: Vec<u32>,
    /// How many of those have been asked for since.
    refilled: AtomicUsize,
}

impl<T> Slots<T> {
    pub fn new() -> Self {
        Self { items: boxcar::Vec::new(), vacant: Vec::new(), refilled: AtomicUsize::new(0) }
    }

    #[inline]
    pub fn get(&self, id: usize) -> Option<&T> {
        self.items.get(id)?.get()
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        let empty = self.vacant.len().saturating_sub(self.refilled.load(Ordering::Relaxed));
        self.items.count() - empty
    }

    /// Returns the number of the item's place.
    #[inline]
    pub fn add(&self, item: T) -> usize {
        if self.refilled.load(Ordering::Relaxed) < self.vacant.len()
            && let Some(&id) = self.vacant.get(self.refilled.fetch_add(1, Ordering::Relaxed))
        {
            self.items[id as usize].get_or_init(|| item);
            return id as usize;
        }
        self.items.push(item.into())
    }

    /// Drops the items that `keeps` refuses.
    pub fn retain(&mut self, mut keeps: impl FnMut(usize, &mut T) -> bool) {
        self.vacant.clear();
        *self.refilled.get_mut() = 0;
        for id in 0..self.items.count() {
            let Some(slot) = self.items.get_mut(id) else { continue };
            if !slot.get_mut().is_some_and(|item| keeps(id, item)) {
                slot.take();
                self.vacant.push(id as u32);
            }
        }
    }
}

impl<T: Clone> Clone for Slots<T> {
    fn clone(&self) -> Self {
        let refilled = self.refilled.load(Ordering::Relaxed).into();
        Self { items: self.items.clone(), vacant: self.vacant.clone(), refilled }
    }
}

#[test]
fn emptied_places_are_filled_before_new_ones() {
    let mut slots = Slots::new();
    assert_eq!(["a", "b", "c"].map(|item| slots.add(item)), [0, 1, 2]);
    slots.retain(|_, item| *item == "b");
    assert_eq!((slots.len(), slots.get(0), slots.get(1)), (1, None, Some(&"b")));
    assert_eq!(["d", "e", "f"].map(|item| slots.add(item)), [0, 2, 3]);
    assert_eq!((slots.len(), slots.get(2)), (4, Some(&"e")));
}
