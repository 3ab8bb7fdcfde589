//! The naive reference: an eager matrix with the engine's spellings and none of its code.

#![allow(missing_docs, clippy::should_implement_trait)]

use std::borrow::Borrow;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use exprmat::Scalar;

/// Each method means what it does in `exprmat`, and computes its result at once.
#[derive(Clone, Debug)]
pub struct Model<T> {
    rows: usize,
    cols: usize,
    entries: Vec<T>,
    /// Whether `assign` has replaced the entries, so that the old ones must not matter.
    pub(super) replaced: bool,
}

impl<T: Copy> Model<T> {
    pub fn from_fn(rows: usize, cols: usize, mut f: impl FnMut(usize, usize) -> T) -> Self {
        let mut entries = Vec::with_capacity(rows * cols);
        // The loops of this file are `while` loops, which a debug build runs several times faster.
        let mut at = 0;
        while at < rows * cols {
            entries.push(f(at % rows, at / rows));
            at += 1;
        }
        Self { rows, cols, entries, replaced: false }
    }

    pub fn nrows(&self) -> usize {
        self.rows
    }

    pub fn ncols(&self) -> usize {
        self.cols
    }

    pub fn at(&self, i: usize, j: usize) -> T {
        assert!(i < self.rows);
        self.entries[j * self.rows + i]
    }

    pub fn eval(&self) -> Self {
        self.clone()
    }

    pub fn eval_as<O>(&self) -> Self {
        self.clone()
    }

    pub fn assign(&mut self, value: impl Borrow<Self>) {
        *self = Self { replaced: true, ..value.borrow().clone() };
    }

    pub fn par_assign(&mut self, value: impl Borrow<Self>) {
        self.assign(value);
    }

    pub fn fill(&mut self, value: T) {
        self.assign(self.map(|_| value));
    }

    pub fn update(&mut self, build: impl FnOnce(&Self) -> Self) {
        self.entries = self.zip_map(build(self), |_, new| new).entries;
    }

    pub fn map<U: Copy>(&self, f: impl Fn(T) -> U) -> Model<U> {
        Model::from_fn(self.rows, self.cols, |i, j| f(self.at(i, j)))
    }

    pub fn zip_map(&self, other: impl Borrow<Self>, f: impl Fn(T, T) -> T) -> Self {
        let other = other.borrow();
        assert_eq!((self.rows, self.cols), (other.rows, other.cols));
        Self::from_fn(self.rows, self.cols, |i, j| f(self.at(i, j), other.at(i, j)))
    }

    pub fn t(&self) -> Self {
        Self::from_fn(self.cols, self.rows, |i, j| self.at(j, i))
    }

    pub fn block(&self, row: usize, col: usize, rows: usize, cols: usize) -> Self {
        Self::from_fn(rows, cols, |i, j| self.at(row + i, col + j))
    }

    pub fn stepped(&self, down: usize, across: usize) -> Self {
        let (rows, cols) = (self.rows.div_ceil(down), self.cols.div_ceil(across));
        Self::from_fn(rows, cols, |i, j| self.at(i * down, j * across))
    }

    pub fn diagonal(&self) -> Self {
        Self::from_fn(self.rows.min(self.cols), 1, |i, _| self.at(i, i))
    }

    pub fn reverse_rows(&self) -> Self {
        Self::from_fn(self.rows, self.cols, |i, j| self.at(self.rows - 1 - i, j))
    }

    pub fn reverse_cols(&self) -> Self {
        self.t().reverse_rows().t()
    }

    pub fn replicate(&self, down: usize, across: usize) -> Self {
        let Self { rows, cols, .. } = *self;
        Self::from_fn(rows * down, cols * across, |i, j| self.at(i % rows, j % cols))
    }

    pub fn reshape(&self, rows: usize, cols: usize) -> Self {
        Self::from_fn(rows, cols, |i, j| self.entries[j * rows + i])
    }

    pub fn select_rows(&self, indices: &[usize]) -> Self {
        Self::from_fn(indices.len(), self.cols, |i, j| self.at(indices[i], j))
    }

    pub fn hstack(&self, other: impl Borrow<Self>) -> Self {
        let other = other.borrow();
        Self::from_fn(self.rows, self.cols + other.cols, |i, j| match j.checked_sub(self.cols) {
            None => self.at(i, j),
            Some(j) => other.at(i, j),
        })
    }

    pub fn vstack(&self, other: impl Borrow<Self>) -> Self {
        self.t().hstack(other.borrow().t()).t()
    }

    pub fn colwise(&self) -> Lines<T> {
        Lines { columns: self.clone(), turn: Self::clone }
    }

    pub fn rowwise(&self) -> Lines<T> {
        Lines { columns: self.t(), turn: Self::t }
    }
}

impl<T: Scalar> Model<T> {
    pub fn cwise_mul(&self, other: impl Borrow<Self>) -> Self {
        self.zip_map(other, T::mul)
    }

    pub fn cwise_div(&self, other: impl Borrow<Self>) -> Self
    where
        T: Div<Output = T>,
    {
        self.zip_map(other, T::div)
    }

    pub fn adjoint(&self) -> Self {
        self.t().map(T::conjugate)
    }

    pub fn lower(&self) -> Self {
        Self::from_fn(self.rows, self.cols, |i, j| if i >= j { self.at(i, j) } else { T::zero() })
    }

    pub fn upper(&self) -> Self {
        self.t().lower().t()
    }

    pub fn unit_lower(&self) -> Self {
        let lower = self.lower();
        Self::from_fn(self.rows, self.cols, |i, j| if i == j { T::one() } else { lower.at(i, j) })
    }

    pub fn as_diagonal(&self) -> Self {
        self.replicate(1, self.rows).lower().upper()
    }

    pub fn sum(&self) -> T {
        self.entries.iter().fold(T::zero(), |sum, &entry| sum + entry)
    }

    pub fn trace(&self) -> T {
        self.diagonal().sum()
    }

    fn times(&self, right: &Self) -> Self {
        assert_eq!(self.cols, right.rows);
        let (left_entries, right_entries) = (&self.entries[..], &right.entries[..]);
        Self::from_fn(self.rows, right.cols, |i, j| {
            let (mut sum, mut k) = (T::zero(), 0);
            while k < self.cols {
                sum = sum + left_entries[k * self.rows + i] * right_entries[j * right.rows + k];
                k += 1;
            }
            sum
        })
    }
}

/// The columns of a model, or its rows turned into columns.
pub struct Lines<T> {
    columns: Model<T>,
    turn: fn(&Model<T>) -> Model<T>,
}

impl<T: Scalar> Lines<T> {
    pub fn sum(self) -> Model<T> {
        let Model { rows, cols, .. } = self.columns;
        (self.turn)(&Model::from_fn(1, cols, |_, j| self.columns.block(0, j, rows, 1).sum()))
    }
}

impl<T: Scalar, V: Borrow<Model<T>>> Add<V> for Lines<T> {
    type Output = Model<T>;

    fn add(self, vector: V) -> Model<T> {
        let spread = (self.turn)(vector.borrow()).replicate(1, self.columns.cols);
        (self.turn)(&self.columns.add(spread))
    }
}

/// What can stand on the right of `*`.
pub trait Factor<T> {
    fn after(self, left: &Model<T>) -> Model<T>;
}

impl<T: Scalar> Factor<T> for T {
    fn after(self, left: &Model<T>) -> Model<T> {
        left.map(|entry| entry * self)
    }
}

macro_rules! operators {
    ($($type:ty),*) => {$(
        operators!(@entrywise $type, Add::add, AddAssign::add_assign);
        operators!(@entrywise $type, Sub::sub, SubAssign::sub_assign);

        impl<T: Scalar> Factor<T> for $type {
            fn after(self, left: &Model<T>) -> Model<T> {
                left.times(&self)
            }
        }

        impl<T: Scalar, F: Factor<T>> Mul<F> for $type {
            type Output = Model<T>;

            fn mul(self, right: F) -> Model<T> {
                right.after(&self)
            }
        }

        impl<T: Scalar + Div<Output = T>> Div<T> for $type {
            type Output = Model<T>;

            fn div(self, divisor: T) -> Model<T> {
                self.map(|entry| entry / divisor)
            }
        }

        impl<T: Scalar + Neg<Output = T>> Neg for $type {
            type Output = Model<T>;

            fn neg(self) -> Model<T> {
                self.map(T::neg)
            }
        }
    )*};
    (@entrywise $type:ty, $trait:ident::$name:ident, $compound:ident::$compound_name:ident) => {
        impl<T: Scalar, R: Borrow<Model<T>>> $trait<R> for $type {
            type Output = Model<T>;

            fn $name(self, right: R) -> Model<T> {
                self.zip_map(right, T::$name)
            }
        }

        impl<T: Scalar> $compound<$type> for Model<T> {
            fn $compound_name(&mut self, right: $type) {
                *self = self.zip_map(right, T::$name);
            }
        }
    };
}

operators!(Model<T>, &Model<T>);

impl<T: Scalar> MulAssign<T> for Model<T> {
    fn mul_assign(&mut self, factor: T) {
        *self = factor.after(self);
    }
}
