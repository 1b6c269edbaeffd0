//! Persistent lists.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::iter::FusedIterator;
use std::sync::Arc;

/// An immutable list, which shares its tail with the lists that it was built from.
///
/// Cloning it, taking its length and adding an element at the front take constant time. Lists
/// compare element by element.
///
/// ```
/// use rql_runtime::List;
///
/// let list = List::cons(1, List::from([2, 3]));
/// assert_eq!(list.iter().sum::<i32>(), 6);
/// assert_eq!(list, [1, 2, 3].into());
/// ```
pub struct List<T>(Option<Arc<Node<T>>>);

struct Node<T> {
    head: T,
    tail: List<T>,
    len: usize,
}

impl<T> List<T> {
    /// The empty list.
    pub const fn new() -> Self {
        Self(None)
    }

    /// The list of `head` and then the elements of `tail`.
    pub fn cons(head: T, tail: Self) -> Self {
        Self(Some(Arc::new(Node { head, len: tail.len() + 1, tail })))
    }

    /// The first element and the others, unless the list is empty.
    pub fn split_first(&self) -> Option<(&T, &Self)> {
        self.0.as_deref().map(|node| (&node.head, &node.tail))
    }

    /// The number of elements.
    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |node| node.len)
    }

    /// Whether there is no element.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The elements, first to last.
    pub fn iter(&self) -> ListIter<'_, T> {
        ListIter(self)
    }

    /// The list of `front` and then the elements of `self`.
    pub(crate) fn after(self, front: impl IntoIterator<Item = T>) -> Self {
        let front: Vec<T> = front.into_iter().collect();
        front.into_iter().rfold(self, |tail, head| Self::cons(head, tail))
    }
}

/// Unlinks node by node: the default would recurse once for each element.
impl<T> Drop for List<T> {
    fn drop(&mut self) {
        let mut next = self.0.take();
        while let Some(mut node) = next.and_then(Arc::into_inner) {
            next = node.tail.0.take();
        }
    }
}

impl<T> Clone for List<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: fmt::Debug> fmt::Debug for List<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

impl<T: PartialEq> PartialEq for List<T> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().eq(other)
    }
}

impl<T: Eq> Eq for List<T> {}

impl<T: PartialOrd> PartialOrd for List<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.iter().partial_cmp(other)
    }
}

impl<T: Ord> Ord for List<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.iter().cmp(other)
    }
}

impl<T: Hash> Hash for List<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.len().hash(state);
        self.iter().for_each(|element| element.hash(state));
    }
}

impl<T> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        Self::new().after(elements)
    }
}

impl<T> From<Vec<T>> for List<T> {
    fn from(elements: Vec<T>) -> Self {
        Self::from_iter(elements)
    }
}

impl<T, const N: usize> From<[T; N]> for List<T> {
    fn from(elements: [T; N]) -> Self {
        Self::from_iter(elements)
    }
}

impl<'l, T> IntoIterator for &'l List<T> {
    type Item = &'l T;
    type IntoIter = ListIter<'l, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// The elements of a [`List`], first to last.
#[derive(Debug)]
pub struct ListIter<'l, T>(&'l List<T>);

impl<T> Clone for ListIter<'_, T> {
    fn clone(&self) -> Self {
        Self(self.0)
    }
}

impl<'l, T> Iterator for ListIter<'l, T> {
    type Item = &'l T;

    fn next(&mut self) -> Option<&'l T> {
        let (head, tail) = self.0.split_first()?;
        self.0 = tail;
        Some(head)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len(), Some(self.0.len()))
    }
}

impl<T> ExactSizeIterator for ListIter<'_, T> {}

impl<T> FusedIterator for ListIter<'_, T> {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_million_elements_compare_and_drop() {
        let long: List<u32> = (0..1_000_000).collect();
        let longer: List<u32> = (0..1_000_001).collect();
        assert!(long < longer);
        assert_eq!(List::cons(7, long.clone()).split_first(), Some((&7, &long)));
    }
}
