//! The columns of a table that go into the matrix.

use std::format;
use std::ops::{Range, RangeFrom, RangeInclusive, RangeTo};
use std::prelude::rust_2024::*;

use super::problem::{Problem, Result};

/// A choice of columns, counted from zero: a range such as `1..` or `0..4`, or an array, slice or
/// `Vec` of indices. This trait is sealed.
pub trait Columns: Choose {}

/// Public only in name, which seals `Columns`.
pub trait Choose {
    fn into_choice(self) -> Choice;
}

#[derive(Clone, Debug)]
pub enum Choice {
    /// Every column from this one on.
    From(usize),
    /// Each column that is taken, in rising order, with its place in the matrix.
    Listed(Vec<(usize, usize)>),
}

impl Choice {
    pub const ALL: Self = Self::From(0);

    pub(super) fn listed(columns: impl IntoIterator<Item = usize>) -> Self {
        let mut picks: Vec<_> = columns.into_iter().zip(0..).collect();
        picks.sort_unstable();
        Self::Listed(picks)
    }

    #[inline]
    pub(super) fn is_all(&self) -> bool {
        matches!(self, Self::From(0))
    }

    #[inline]
    pub(super) fn takes(&self, column: usize) -> bool {
        match self {
            Self::From(first) => column >= *first,
            Self::Listed(picks) => picks.binary_search_by_key(&column, |pick| pick.0).is_ok(),
        }
    }

    /// The first column that is taken, or else zero.
    #[inline]
    pub(super) fn first(&self) -> usize {
        match self {
            Self::From(first) => *first,
            Self::Listed(picks) => picks.first().map_or(0, |pick| pick.0),
        }
    }

    /// Each column that is taken from `width`, with its place in the matrix.
    #[inline]
    pub(super) fn picks(&self, width: usize) -> impl Iterator<Item = (usize, usize)> {
        let (range, listed) = match self {
            Self::From(first) => (*first..width, &[][..]),
            Self::Listed(picks) => (0..0, &picks[..]),
        };
        range.zip(0..).chain(listed.iter().copied())
    }

    /// How many are taken from `width` columns. It is an error to ask for one that is not there.
    #[inline]
    pub(super) fn count(&self, width: usize) -> Result<usize> {
        let (last, count) = match self {
            Self::From(0) => (None, width),
            Self::From(first) => (Some(*first), width.saturating_sub(*first)),
            Self::Listed(picks) => (picks.last().map(|pick| pick.0), picks.len()),
        };
        match last.filter(|&last| last >= width) {
            None => Ok(count),
            Some(last) => Err(Problem::malformed(format!(
                "`columns` asks for index {last}, counting from 0, but the table has {width} columns"
            ))),
        }
    }
}

macro_rules! choices {
    ($([$($generics:tt)*] $type:ty: |$this:ident| $choice:expr;)*) => {$(
        impl<$($generics)*> Columns for $type {}

        impl<$($generics)*> Choose for $type {
            #[inline]
            fn into_choice(self) -> Choice {
                let $this = self;
                $choice
            }
        }
    )*};
}

choices! {
    [] RangeFrom<usize>: |range| Choice::From(range.start);
    [] RangeTo<usize>: |range| Choice::listed(0..range.end);
    [] Range<usize>: |range| Choice::listed(range);
    [] RangeInclusive<usize>: |range| Choice::listed(range);
    [const N: usize] [usize; N]: |list| Choice::listed(list);
    [] Vec<usize>: |list| Choice::listed(list);
    [L: AsRef<[usize]> + ?Sized] &L: |list| Choice::listed(list.as_ref().iter().copied());
}
