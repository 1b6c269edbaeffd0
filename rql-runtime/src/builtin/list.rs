//! Lists. A position counts from zero, and a negative count is zero.

use std::cmp::Ordering;

use crate::value::List;

fn size(count: i64) -> usize {
    super::position(count.max(0) as u64)
}

pub fn to_vector<T: Clone>(list: &List<T>) -> Vec<T> {
    list.iter().cloned().collect()
}

pub fn from_vector<T: Clone>(vector: &[T]) -> List<T> {
    vector.iter().cloned().collect()
}

pub fn first<T: Clone>(list: &List<T>) -> Option<T> {
    list.iter().next().cloned()
}

pub fn last<T: Clone>(list: &List<T>) -> Option<T> {
    list.iter().last().cloned()
}

pub fn nth<T: Clone>(list: &List<T>, at: i64) -> Option<T> {
    list.iter().nth(at.try_into().ok()?).cloned()
}

pub fn take<T: Clone>(list: &List<T>, count: i64) -> List<T> {
    list.iter().take(size(count)).cloned().collect()
}

/// The last `count` elements, the last first.
pub fn take_from_end<T: Clone>(list: &List<T>, count: i64) -> List<T> {
    reverse(&skip(list, (list.len() as i64).saturating_sub(count.max(0))))
}

pub fn skip<T: Clone>(list: &List<T>, count: i64) -> List<T> {
    let tails = std::iter::successors(Some(list), |rest| Some(rest.split_first()?.1));
    tails.take(size(count).saturating_add(1)).last().cloned().unwrap_or_default()
}

pub fn reverse<T: Clone>(list: &List<T>) -> List<T> {
    list.iter().fold(List::new(), |tail, head| List::cons(head.clone(), tail))
}

pub fn sort<T: Clone>(list: &List<T>, order: impl Fn(&T, &T) -> Ordering) -> List<T> {
    let mut elements = to_vector(list);
    elements.sort_by(order);
    elements.into()
}

/// The first of each set of equal elements, in their order.
pub fn distinct<T: Clone>(list: &List<T>, order: impl Fn(&T, &T) -> Ordering) -> List<T> {
    let mut numbered = Vec::from_iter(list.iter().enumerate());
    numbered.sort_by(|a, b| order(a.1, b.1));
    numbered.dedup_by(|later, first| order(later.1, first.1).is_eq());
    numbered.sort_by_key(|&(at, _)| at);
    numbered.into_iter().map(|(_, element)| element.clone()).collect()
}

pub fn zip<T: Clone, U: Clone>(left: &List<T>, right: &List<U>) -> List<(T, U)> {
    left.iter().cloned().zip(right.iter().cloned()).collect()
}

pub fn enumerate<T: Clone>(list: &List<T>) -> List<(i64, T)> {
    (0..).zip(list.iter().cloned()).collect()
}

pub fn flatten<T: Clone>(lists: &List<List<T>>) -> List<T> {
    lists.iter().flatten().cloned().collect()
}
