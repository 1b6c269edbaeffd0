//! The aggregators' accumulators. No result depends on the order in which words are added.

use std::cmp::Ordering;
use std::hash::Hash;
use std::marker::PhantomData;

use hashbrown::HashSet;

use super::{Float, Integer, Rounding, Scalar, Type, Values};
use crate::error::Fault;

type Outcome = Result<Option<u64>, Fault>;

/// The summary of one group's matches so far.
pub trait Accumulator {
    fn add(&mut self, word: u64, values: &Values);

    /// The word of the result, if there is one.
    fn finish(&mut self, values: &Values) -> Outcome;
}

/// The matches of an aggregate whose alternatives can find one twice.
pub struct Seen<Match>(HashSet<Match>);

impl<Match> Default for Seen<Match> {
    fn default() -> Self {
        Self(HashSet::new())
    }
}

impl<Match: Eq + Hash> Seen<Match> {
    /// Tells whether the match is new.
    #[inline]
    pub fn insert(&mut self, found: Match, values: &Values) -> bool {
        values.check_growth::<Match>(self.0.len());
        self.0.insert(found)
    }
}

/// Counts matches, as a `T`.
#[derive(Default)]
pub struct Count<T>(i128, PhantomData<T>);

impl<T: Integer> Accumulator for Count<T> {
    /// Takes a number of matches, not a word.
    #[inline]
    fn add(&mut self, matches: u64, _: &Values) {
        self.0 += i128::from(matches);
    }

    #[inline]
    fn finish(&mut self, _: &Values) -> Outcome {
        Ok(Some(T::fit(self.0)?.to_word()))
    }
}

/// Sums integers exactly; only the total can overflow, or wrap.
#[derive(Default)]
pub struct IntegerSum<T, const WRAPS: bool>(i128, PhantomData<T>);

impl<T: Integer, const WRAPS: bool> Accumulator for IntegerSum<T, WRAPS> {
    #[inline]
    fn add(&mut self, word: u64, _: &Values) {
        self.0 += T::from_word(word).widen();
    }

    #[inline]
    fn finish(&mut self, _: &Values) -> Outcome {
        Ok(Some(if WRAPS { T::wrap(self.0) } else { T::fit(self.0)? }.to_word()))
    }
}

/// The mean of integers of type `T`, as an `F`.
#[derive(Default)]
pub struct IntegerMean<T, F> {
    total: i128,
    count: u64,
    types: PhantomData<(T, F)>,
}

impl<T: Integer, F: Float> Accumulator for IntegerMean<T, F> {
    #[inline]
    fn add(&mut self, word: u64, _: &Values) {
        self.total += T::from_word(word).widen();
        self.count += 1;
    }

    fn finish(&mut self, _: &Values) -> Outcome {
        Ok((self.count > 0).then(|| F::round_from(self.total as f64 / self.count as f64).to_word()))
    }
}

/// The least or the greatest value.
pub struct Extreme {
    ty: Type,
    wanted: Ordering,
    best: Option<u64>,
}

impl Extreme {
    #[inline]
    pub fn least(ty: Type) -> Self {
        Self { ty, wanted: Ordering::Less, best: None }
    }

    #[inline]
    pub fn greatest(ty: Type) -> Self {
        Self { ty, wanted: Ordering::Greater, best: None }
    }
}

impl Accumulator for Extreme {
    #[inline]
    fn add(&mut self, word: u64, values: &Values) {
        if self.best.is_none_or(|best| values.compare(&self.ty, word, best) == self.wanted) {
            self.best = Some(word);
        }
    }

    #[inline]
    fn finish(&mut self, _: &Values) -> Outcome {
        Ok(self.best)
    }
}

/// Keeps every value, and summarises them in sorted order.
pub struct Sorted {
    ty: Type,
    words: Vec<u64>,
    summarise: fn(&Values, &[u64]) -> Option<u64>,
}

impl Sorted {
    pub fn new(ty: Type, summarise: fn(&Values, &[u64]) -> Option<u64>) -> Self {
        Self { ty, words: Vec::new(), summarise }
    }
}

impl Accumulator for Sorted {
    #[inline]
    fn add(&mut self, word: u64, values: &Values) {
        self.words.push(word);
        values.check_growth::<u64>(self.words.len());
    }

    fn finish(&mut self, values: &Values) -> Outcome {
        self.words.sort_unstable_by(|&a, &b| values.compare(&self.ty, a, b));
        Ok((self.summarise)(values, &self.words))
    }
}

/// A summary for [`Sorted`]: the list of the values.
pub fn collect(values: &Values, words: &[u64]) -> Option<u64> {
    Some(values.list(words))
}

/// A summary for [`Sorted`]: the mean of decimals or of durations, whose words are those of an `i64`.
pub fn exact_mean(_: &Values, words: &[u64]) -> Option<u64> {
    let total = words.iter().map(|&word| i64::from_word(word).widen()).sum();
    let count = Some(words.len() as i128).filter(|&count| count > 0)?;
    Some((Rounding::HalfToEven.divide(total, count) as i64).to_word())
}

/// A summary for [`Sorted`]: the sum of floats.
pub fn float_sum<T: Float>(_: &Values, words: &[u64]) -> Option<u64> {
    Some(T::round_from(compensated_sum::<T>(words, 1.0)).to_word())
}

/// A summary for [`Sorted`]: the mean of floats of type `T`, as an `F`.
pub fn float_mean<T: Float, F: Float>(_: &Values, words: &[u64]) -> Option<u64> {
    let count = words.len() as f64;
    let mean = compensated_sum::<T>(words, 1.0) / count;
    // The total can overflow where the mean does not.
    let mean = if mean.is_finite() { mean } else { compensated_sum::<T>(words, count) };
    (!words.is_empty()).then(|| F::round_from(mean).to_word())
}

/// Sums each value over `divisor`, carrying what each addition rounds away (Neumaier's method).
fn compensated_sum<T: Float>(words: &[u64], divisor: f64) -> f64 {
    let (mut total, mut lost) = (0.0_f64, 0.0);
    for term in words.iter().map(|&word| T::from_word(word).into() / divisor) {
        let next = total + term;
        lost += if total.abs() >= term.abs() { total - next + term } else { term - next + total };
        total = next;
    }
    if total.is_finite() { total + lost } else { total }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_total_of_a_sum_overflows() {
        let values = Values::new(&[]);
        let sum = |terms: &[i64]| {
            let mut sum = IntegerSum::<i64, false>::default();
            terms.iter().for_each(|term| sum.add(term.to_word(), &values));
            sum.finish(&values)
        };
        assert_eq!(sum(&[i64::MAX, 1, -2]), Ok(Some((i64::MAX - 1).to_word())));
        assert_eq!(sum(&[i64::MAX, 1]), Err(Fault::Overflow));
    }

    #[test]
    fn floats_sum_alike_in_any_order() {
        let values = Values::new(&[]);
        for terms in [[1e100, 1.0, -1e100], [1.0, -1e100, 1e100], [1e100, -1e100, 1.0]] {
            let mut sum = Sorted::new(Type::F64, float_sum::<f64>);
            terms.into_iter().for_each(|term: f64| sum.add(term.to_word(), &values));
            assert_eq!(sum.finish(&values), Ok(Some(1.0_f64.to_word())));
        }
        let greatest = f64::MAX.to_word();
        assert_eq!(float_mean::<f64, f64>(&values, &[greatest, greatest]), Some(greatest));
    }

    #[test]
    fn extremes_go_by_value() {
        let values = Values::new(&["b", "a", "c"]);
        let mut least = Extreme::least(Type::String);
        (0..3).for_each(|word| least.add(word, &values));
        assert_eq!(least.finish(&values), Ok(Some(1)));
    }
}
