//! Lists, vectors, sets and maps, of any elements.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use super::position;
use crate::value::List;

/// Compares values as rows are sorted, which Rust's own traits cannot do for floats.
type Order<T> = fn(&T, &T) -> Ordering;

pub fn list_length<T>(list: &List<T>) -> i64 {
    list.len() as i64
}

/// The elements of `front` and then those of `back`, which is shared.
pub fn append<T: Clone>(front: &List<T>, back: &List<T>) -> List<T> {
    back.clone().after(front.iter().cloned())
}

pub fn length<T>(vector: &[T]) -> u64 {
    vector.len() as u64
}

pub fn nth<T: Clone>(vector: &[T], at: u64) -> Option<T> {
    vector.get(position(at)).cloned()
}

pub fn push<T>(vector: &mut Vec<T>, element: T) {
    vector.push(element);
}

pub fn pop<T>(vector: &mut Vec<T>) -> Option<T> {
    vector.pop()
}

pub fn resize<T: Clone>(vector: &mut Vec<T>, length: u64, filler: T) {
    vector.resize(position(length), filler);
}

pub fn truncate<T>(vector: &mut Vec<T>, length: u64) {
    vector.truncate(position(length));
}

/// Tells whether the vector has that position.
pub fn swap_nth<T>(vector: &mut [T], at: u64, value: &mut T) -> bool {
    vector.get_mut(position(at)).map(|element| std::mem::swap(element, value)).is_some()
}

pub fn reverse<T>(vector: &mut [T]) {
    vector.reverse();
}

pub fn sort<T>(vector: &mut [T], order: Order<T>) {
    vector.sort_by(order);
}

/// Sorts the elements as their `keys` would sort. Those with equal keys keep their order.
pub fn sort_by_keys<T, U>(vector: &mut Vec<T>, keys: &[U], order: Order<U>) {
    let mut keyed: Vec<_> = keys.iter().zip(vector.drain(..)).collect();
    keyed.sort_by(|a, b| order(a.0, b.0));
    vector.extend(keyed.into_iter().map(|(_, element)| element));
}

pub fn zip<T: Clone, U: Clone>(left: &[T], right: &[U]) -> Vec<(T, U)> {
    left.iter().cloned().zip(right.iter().cloned()).collect()
}

pub fn unzip<T: Clone, U: Clone>(pairs: &[(T, U)]) -> (Vec<T>, Vec<U>) {
    pairs.iter().cloned().unzip()
}

pub fn set_size<T>(set: &BTreeSet<T>) -> u64 {
    set.len() as u64
}

pub fn set_contains<T: Borrow<Q> + Ord, Q: Ord + ?Sized>(set: &BTreeSet<T>, element: &Q) -> bool {
    set.contains(element)
}

pub fn set_insert<T: Ord>(set: &mut BTreeSet<T>, element: T) {
    set.insert(element);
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

pub fn map_size<T, U>(map: &BTreeMap<T, U>) -> u64 {
    map.len() as u64
}

pub fn map_get<T: Borrow<Q> + Ord, U: Clone, Q: Ord + ?Sized>(
    map: &BTreeMap<T, U>,
    key: &Q,
) -> Option<U> {
    map.get(key).cloned()
}

pub fn map_contains<T: Borrow<Q> + Ord, U, Q: Ord + ?Sized>(map: &BTreeMap<T, U>, key: &Q) -> bool {
    map.contains_key(key)
}

pub fn map_nth_value<T, U: Clone>(map: &BTreeMap<T, U>, at: u64) -> Option<U> {
    map.values().nth(position(at)).cloned()
}

pub fn map_values<T, U: Clone>(map: &BTreeMap<T, U>) -> Vec<U> {
    map.values().cloned().collect()
}

pub fn map_insert<T: Ord, U>(map: &mut BTreeMap<T, U>, key: T, value: U) {
    map.insert(key, value);
}

pub fn map_remove<T: Borrow<Q> + Ord, U, Q: Ord + ?Sized>(
    map: &mut BTreeMap<T, U>,
    key: &Q,
) -> Option<U> {
    map.remove(key)
}
