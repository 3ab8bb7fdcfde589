//! Sorting one line, and its quantiles. Matrices and tensors both come here.

use core::cmp::Ordering;

use expr_eval::simd::vectorized;
use expr_storage::{Entry, Real};

use crate::{Error, ErrorKind};

#[inline(always)]
pub fn is_nan<T: PartialOrd>(value: &T) -> bool {
    value.partial_cmp(value).is_none()
}

#[inline(always)]
fn has_nan<T: PartialOrd>(line: &[T]) -> bool {
    let found =
        |line: &[T]| line.iter().fold(0, |found, value| found | usize::from(is_nan(value))) != 0;
    if line.len() < 32 {
        found(line)
    } else {
        vectorized(
            #[inline(always)]
            |_| found(line),
        )
    }
}

/// The order of two values that are not NaN, in a form that the sorts turn into one comparison.
#[inline(always)]
fn rising<T: PartialOrd>(a: &T, b: &T) -> Ordering {
    if a < b {
        Ordering::Less
    } else if a > b {
        Ordering::Greater
    } else {
        Ordering::Equal
    }
}

/// Sorts lines, and keeps its working memory from one to the next.
pub struct Sorter<T> {
    #[cfg(feature = "alloc")]
    room: Option<alloc::vec::Vec<T>>,
    item: core::marker::PhantomData<T>,
}

impl<T: Entry + PartialOrd> Sorter<T> {
    /// One that does not allocate is slower.
    #[allow(unused_variables)]
    pub fn new(allocates: bool) -> Self {
        Self {
            #[cfg(feature = "alloc")]
            room: allocates.then(Default::default),
            item: core::marker::PhantomData,
        }
    }

    /// Puts `line` in rising order, with NaN last.
    pub fn sort(&mut self, line: &mut [T]) {
        let mut numbers = line.len();
        for k in (0..if has_nan(line) { numbers } else { 0 }).rev() {
            if is_nan(&line[k]) {
                numbers -= 1;
                line.swap(k, numbers);
            }
        }
        self.sort_numbers(&mut line[..numbers]);
    }

    fn sort_numbers(&mut self, line: &mut [T]) {
        #[cfg(feature = "alloc")]
        if let Some(room) = &mut self.room {
            use expr_eval::sort::{self as network, LONGEST};

            if line.len() > LONGEST && network::suits::<T>() {
                let middle = (line.len() / 2).next_multiple_of(LONGEST);
                line.select_nth_unstable_by(middle, rising);
                let (low, high) = line.split_at_mut(middle);
                self.sort_numbers(low);
                return self.sort_numbers(high);
            } else if network::sort(line, room) {
                return;
            }
        }
        line.sort_unstable_by(rising);
    }
}

/// Fills `ranked`, which is as long as `line`, with each entry and its place, in rising order. NaN
/// comes last, and equal entries keep their order.
pub fn rank<T: Entry + PartialOrd>(line: &[T], ranked: &mut [(T, usize)]) {
    let (mut numbers, mut nans) = (0, line.len());
    for (place, &value) in line.iter().enumerate() {
        if is_nan(&value) {
            nans -= 1;
            ranked[nans] = (value, place);
        } else {
            ranked[numbers] = (value, place);
            numbers += 1;
        }
    }
    let (numbers, nans) = ranked.split_at_mut(numbers);
    nans.reverse();
    numbers.sort_unstable_by(|a, b| match (a.0 < b.0) | ((a.0 == b.0) & (a.1 < b.1)) {
        true => Ordering::Less,
        false => {
            if a.1 == b.1 {
                Ordering::Equal
            } else {
                Ordering::Greater
            }
        }
    });
}

/// A fraction of the way through a sorted line.
#[derive(Clone, Copy)]
pub struct Quantile(pub f64);

impl Quantile {
    #[inline]
    pub fn checked(self) -> Result<Self, Error> {
        let refusal = || Error::plain(ErrorKind::OutOfRange, "a quantile must be from 0 to 1");
        (0.0..=1.0).contains(&self.0).then_some(self).ok_or_else(refusal)
    }

    /// The value there, interpolated linearly. It is NaN if the line is empty or has one. The line is
    /// left in any order.
    pub fn of<T: Real>(self, line: &mut [T]) -> T {
        if line.is_empty() || has_nan(line) {
            return T::nan();
        }
        let place = self.0 * (line.len() - 1) as f64;
        let whole = (place as usize).min(line.len() - 1);
        let fraction = T::from(place - whole as f64).unwrap_or_else(T::nan);
        let (_, &mut low, above) = line.select_nth_unstable_by(whole, rising);
        let least = |least: T, value: T| if value < least { value } else { least };
        let high = if fraction.is_zero() { None } else { above.iter().copied().reduce(least) };
        let Some(high) = high.filter(|&high| high != low) else { return low };
        let (gap, rest) = (high - low, T::one() - fraction);
        if rest.is_zero() {
            high
        } else if !gap.is_finite() {
            low * rest + high * fraction
        } else if fraction < rest {
            low + gap * fraction
        } else {
            high - gap * rest
        }
    }
}
