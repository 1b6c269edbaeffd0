//! Ranges of numbers that rise or fall by any step.

use std::ops::RangeInclusive;

use super::Scalar;

/// The words of the integers from `start` up to `end`.
#[inline]
pub fn range(start: u64, end: u64, includes_end: bool) -> RangeInclusive<u64> {
    let last = if includes_end { Some(end) } else { end.checked_sub(1) };
    last.map_or(RangeInclusive::new(1, 0), |last| start..=last)
}

/// A number that a range can step through.
pub trait Stepped: Scalar + PartialOrd {
    const ZERO: Self;
    const ONE: Self;

    /// The sum, or the difference if `is_reversed`; `None` if that is out of range or no progress.
    fn advance(self, step: Self, is_reversed: bool) -> Option<Self>;
}

macro_rules! stepped {
    ($($int:ty)*; $($float:ty)*) => {
        $(impl Stepped for $int {
            const ZERO: Self = 0;
            const ONE: Self = 1;

            #[inline]
            fn advance(self, step: Self, is_reversed: bool) -> Option<Self> {
                let next = if is_reversed { self.checked_sub(step) } else { self.checked_add(step) };
                next.filter(|&next| next != self)
            }
        })*
        $(impl Stepped for $float {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;

            #[inline]
            fn advance(self, step: Self, is_reversed: bool) -> Option<Self> {
                Some(if is_reversed { self - step } else { self + step }).filter(|&next| next != self)
            }
        })*
    };
}

stepped!(i8 i16 i32 i64 u8 u16 u32 u64; f32 f64);

/// The words of the numbers from a start to just short of an end, which with an optional step are
/// the `bounds`. By default the step is one, towards the end. A zero step gives only the start.
#[inline]
pub fn steps<T: Stepped>(bounds: &[T]) -> impl Iterator<Item = u64> + use<T> {
    let (start, end) = (bounds[0], bounds[1]);
    let (step, is_reversed) = bounds.get(2).map_or((T::ONE, end < start), |&step| (step, false));
    let falls = is_reversed || step < T::ZERO || (step == T::ZERO && end < start);
    std::iter::successors(Some(start), move |number| number.advance(step, is_reversed))
        .take_while(move |&number| if falls { number > end } else { number < end })
        .map(T::to_word)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn listed<T: Stepped>(bounds: &[T]) -> Vec<T> {
        steps(bounds).map(T::from_word).collect()
    }

    #[test]
    fn a_range_heads_for_its_end_unless_a_step_says_otherwise() {
        assert_eq!(listed(&[1, 4]), [1, 2, 3]);
        assert_eq!(listed(&[3_u32, 0]), [3, 2, 1]);
        assert_eq!(listed(&[1, 4, -1]), [0; 0]);
        assert_eq!(listed(&[2.0, 0.75, -0.5]), [2.0, 1.5, 1.0]);
    }

    #[test]
    fn every_range_ends() {
        assert_eq!(range(0, 0, false).count(), 0);
        assert_eq!(range(u64::MAX - 1, u64::MAX, true).count(), 2);
        assert_eq!(listed(&[4, 1, 0]), [4]);
        assert_eq!(listed(&[4, 4, 0]), [0; 0]);
        assert_eq!(listed(&[i32::MAX - 3, i32::MAX, 2]), [i32::MAX - 3, i32::MAX - 1]);
        assert_eq!(listed(&[1e9_f32, 2e9]), [1e9]);
    }
}
