//! Vectors, sets, maps and groups.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use super::position;

/// A key, and each value with its weight.
type Group<K, V> = (K, Vec<(V, i64)>);

/// A total order, in which whatever holds a NaN comes last.
fn order<T: PartialOrd>(a: &T, b: &T) -> Ordering {
    let [a_is_nan, b_is_nan] = [a, b].map(|value| value.partial_cmp(value).is_none());
    let among_numbers = || a.partial_cmp(b).filter(|_| !a_is_nan).unwrap_or(Ordering::Equal);
    a_is_nan.cmp(&b_is_nan).then_with(among_numbers)
}

/// `from` and what `next` makes of it, again and again, as long as that leads towards `to`.
pub fn progression<T: Clone + PartialOrd>(
    from: &T,
    to: &T,
    direction: Option<Ordering>,
    next: impl Fn(&T) -> T,
) -> Vec<T> {
    let is_beyond = |a: &T, b: &T| a.partial_cmp(b) == direction && a != b && direction.is_some();
    let successor = |last: &T| Some(next(last)).filter(|next| is_beyond(next, last));
    let all = std::iter::successors(Some(from.clone()), successor);
    all.take_while(|value| is_beyond(to, value)).collect()
}

pub fn vec_len<T>(vector: &[T]) -> u64 {
    vector.len() as u64
}

pub fn vec_nth<T: Clone>(vector: &[T], at: &u64) -> Option<T> {
    vector.get(position(at)).cloned()
}

pub fn vec_push<Q: ToOwned + ?Sized>(vector: &mut Vec<Q::Owned>, element: &Q) {
    vector.push(element.to_owned());
}

pub fn vec_pop<T>(vector: &mut Vec<T>) -> Option<T> {
    vector.pop()
}

pub fn vec_resize<Q: ToOwned + ?Sized>(vector: &mut Vec<Q::Owned>, length: &u64, filler: &Q) {
    vector.resize_with(position(length), || filler.to_owned());
}

pub fn vec_truncate<T>(vector: &mut Vec<T>, length: &u64) {
    vector.truncate(position(length));
}

pub fn vec_swap_nth<T>(vector: &mut [T], at: &u64, value: &mut T) -> bool {
    vector.get_mut(position(at)).map(|element| std::mem::swap(element, value)).is_some()
}

pub fn vec_reverse<T>(vector: &mut [T]) {
    vector.reverse();
}

pub fn vec_sort<T: PartialOrd>(vector: &mut [T]) {
    vector.sort_by(order);
}

pub fn sort_by_keys<T, K: PartialOrd>(vector: &mut Vec<T>, keys: &[K]) {
    let mut keyed: Vec<_> = keys.iter().zip(vector.drain(..)).collect();
    keyed.sort_by(|a, b| order(a.0, b.0));
    vector.extend(keyed.into_iter().map(|(_, element)| element));
}

pub fn vec_zip<A: Clone, B: Clone>(left: &[A], right: &[B]) -> Vec<(A, B)> {
    left.iter().cloned().zip(right.iter().cloned()).collect()
}

pub fn vec_unzip<A: Clone, B: Clone>(pairs: &[(A, B)]) -> (Vec<A>, Vec<B>) {
    pairs.iter().cloned().unzip()
}

pub fn set_size<T>(set: &BTreeSet<T>) -> u64 {
    set.len() as u64
}

pub fn set_contains<T: Borrow<Q> + Ord, Q: Ord + ?Sized>(set: &BTreeSet<T>, element: &Q) -> bool {
    set.contains(element)
}

pub fn set_insert<Q: ToOwned<Owned: Ord> + ?Sized>(set: &mut BTreeSet<Q::Owned>, element: &Q) {
    set.insert(element.to_owned());
}

pub fn set_union<T: Clone + Ord>(a: &BTreeSet<T>, b: &BTreeSet<T>) -> BTreeSet<T> {
    a | b
}

pub fn set_intersection<T: Clone + Ord>(a: &BTreeSet<T>, b: &BTreeSet<T>) -> BTreeSet<T> {
    a & b
}

pub fn set_difference<T: Clone + Ord>(a: &BTreeSet<T>, b: &BTreeSet<T>) -> BTreeSet<T> {
    a - b
}

pub fn map_size<K, V>(map: &BTreeMap<K, V>) -> u64 {
    map.len() as u64
}

pub fn map_get<K: Borrow<Q> + Ord, V: Clone, Q: Ord + ?Sized>(
    map: &BTreeMap<K, V>,
    key: &Q,
) -> Option<V> {
    map.get(key).cloned()
}

pub fn map_contains_key<K: Borrow<Q> + Ord, V, Q: Ord + ?Sized>(
    map: &BTreeMap<K, V>,
    key: &Q,
) -> bool {
    map.contains_key(key)
}

pub fn map_nth_value<K, V: Clone>(map: &BTreeMap<K, V>, at: &u64) -> Option<V> {
    map.values().nth(position(at)).cloned()
}

pub fn map_values<K, V: Clone>(map: &BTreeMap<K, V>) -> Vec<V> {
    map.values().cloned().collect()
}

pub fn map_insert<K: ToOwned<Owned: Ord> + ?Sized, V: ToOwned + ?Sized>(
    map: &mut BTreeMap<K::Owned, V::Owned>,
    key: &K,
    value: &V,
) {
    map.insert(key.to_owned(), value.to_owned());
}

pub fn map_remove<K: Borrow<Q> + Ord, V, Q: Ord + ?Sized>(
    map: &mut BTreeMap<K, V>,
    key: &Q,
) -> Option<V> {
    map.remove(key)
}

pub fn group_key<K: Clone, V>((key, _): &Group<K, V>) -> K {
    key.clone()
}

pub fn group_count_distinct<K, V>((_, entries): &Group<K, V>) -> u64 {
    entries.len() as u64
}

pub fn group_nth<K, V: Clone>((_, entries): &Group<K, V>, at: &u64) -> Option<V> {
    entries.get(position(at)).map(|(value, _)| value.clone())
}

pub fn group_to_vec<K, V: Clone>((_, entries): &Group<K, V>) -> Vec<V> {
    entries.iter().map(|(value, _)| value.clone()).collect()
}

#[test]
fn nans_sort_last_and_a_range_stops_before_it_wraps() {
    let mut numbers = [f64::NAN, 2.0, f64::NAN, -1.0];
    vec_sort(&mut numbers);
    assert_eq!(numbers[..2], [-1.0, 2.0]);
    let by =
        |step: u8| progression(&100, &255, step.partial_cmp(&0), |n: &u8| n.wrapping_add(step));
    assert_eq!((by(100), by(0)), (vec![100, 200], vec![]));
}
