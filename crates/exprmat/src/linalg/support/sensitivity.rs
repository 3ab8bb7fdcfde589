//! The second test, for a factorisation with a doubtful pivot.
//!
//! The size of such a pivot cannot tell an ill-conditioned matrix from a singular one, but the
//! matrix itself can. Inverse iteration with the factors finds the vectors `u` and `v` for which
//! `s = uᴴ A v` cancels most, and `s` is then summed from the entries of `A`. If `A` is singular,
//! those are its null vectors, and `s` is no more than rounding its entries could make it.
//!
//! Each step weighs the vectors by `|A|`, so the scales of rows and columns make no difference.

use expr_eval::blocks::{Factor, try_with_slice};
use expr_eval::memory::Home;
use expr_storage::{Field, LayoutError, View};
use num_traits::{Float, Zero};

use super::scalars::{greater, magnitude, real, scattered, sign};
use super::vectors::dot;
use super::widths::Banded;

/// The steps of inverse iteration, for each of the two vectors.
const STEPS: usize = 3;
/// How many times the root of the sum of the squares of its terms `s` must exceed, in epsilons. It
/// allows for entries that were computed, and so carry several roundings that do not line up.
const NOISE: f64 = 32.0;

/// The matrix that was factored.
#[derive(Clone, Copy)]
pub(crate) enum Original<'a, T> {
    General(View<'a, T>),
    /// The self-adjoint matrix that has this lower triangle.
    SelfAdjoint(View<'a, T>),
    Banded(Banded<'a, T>),
    /// In compressed columns.
    #[cfg(feature = "sparse-direct")]
    Sparse(expr_storage::Compressed<'a, T>),
}

impl<T: Field> Original<'_, T> {
    #[inline(always)]
    fn side(self) -> usize {
        match self {
            Self::General(a) | Self::SelfAdjoint(a) => a.shape().rows,
            Self::Banded(a) => a.widths().n,
            #[cfg(feature = "sparse-direct")]
            Self::Sparse(a) => a.shape().rows,
        }
    }

    /// The row and the value of each entry of column `j` that may be other than zero.
    #[inline(always)]
    fn column(self, j: usize) -> impl Iterator<Item = (usize, T)> {
        let places = match self {
            Self::General(_) | Self::SelfAdjoint(_) => 0..self.side(),
            Self::Banded(a) => a.widths().rows(j),
            #[cfg(feature = "sparse-direct")]
            Self::Sparse(a) => 0..a.line(j).0.len(),
        };
        places.map(move |i| match self {
            Self::SelfAdjoint(a) if i < j => (i, Factor::plain(a).at(j, i).conjugate()),
            Self::SelfAdjoint(a) if i == j => (i, Factor::plain(a).at(i, j).made_real()),
            Self::General(a) | Self::SelfAdjoint(a) => (i, Factor::plain(a).at(i, j)),
            Self::Banded(a) => (i, a.at(i, j)),
            #[cfg(feature = "sparse-direct")]
            Self::Sparse(a) => (a.line(j).0[i] as usize, a.line(j).1[i]),
        })
    }

    /// Whether no entry is infinite or NaN.
    #[cold]
    pub fn is_finite(self) -> bool {
        (0..self.side()).all(|j| self.column(j).all(|(_, a)| a.has_finite_parts()))
    }

    /// Whether rounding cannot account for the distance to a singular matrix, and the factors
    /// measure that distance well. `solve(x, adjoint)` multiplies by their inverse or its adjoint.
    pub fn is_clear_of_singular(
        self,
        solve: &dyn Fn(&mut [T], bool),
        home: Home,
    ) -> Result<bool, LayoutError> {
        let (n, mut is_clear) = (self.side(), false);
        try_with_slice(3 * n, T::zero(), home, &mut |room| {
            let (u, room) = room.split_at_mut(n);
            let (v, image) = room.split_at_mut(n);
            self.iterate(u, v, image, solve);
            is_clear = self.judge(u, v, image);
        })?;
        Ok(is_clear)
    }

    /// Finds `u` and `v`. `image` gets the product of the factors and `v`.
    fn iterate(self, u: &mut [T], v: &mut [T], image: &mut [T], solve: &dyn Fn(&mut [T], bool)) {
        // Start from weights that equilibrate the columns and then the rows. They share the scale
        // of the matrix between them, so that both stay in range.
        let zero = T::Real::zero();
        let mut largest = zero;
        for (j, v) in v.iter_mut().enumerate() {
            let size = self.column(j).fold(zero, |size, (_, a)| greater(magnitude(a), size));
            (*v, largest) = (T::from_real(size), greater(size, largest));
        }
        v.iter_mut().for_each(|v| *v = T::from_real(largest.sqrt() / v.real_part()));
        self.times_moduli(v, image, false);
        for (i, (u, weight)) in u.iter_mut().zip(&*image).enumerate() {
            *u = T::from_real(scattered::<T::Real>(i) / weight.real_part());
        }
        // Each solve gains about `1 / epsilon`, which this takes back.
        let aim = |weights: &mut [T], along: &[T]| {
            for (weight, &along) in weights.iter_mut().zip(along) {
                *weight = sign(along).times_real(weight.real_part() * T::Real::epsilon());
            }
        };
        for step in 0..=STEPS {
            if step > 0 {
                self.times_moduli(u, image, true);
                aim(image, v);
                u.copy_from_slice(image);
                solve(u, true);
                self.times_moduli(v, image, false);
                aim(image, u);
            } else {
                let start = image.iter_mut().enumerate();
                start.for_each(|(i, x)| {
                    *x = x.times_real(scattered::<T::Real>(i) * Float::epsilon())
                });
            }
            v.copy_from_slice(image);
            solve(v, false);
        }
    }

    /// `out = |A| |x|`, or the same for the transpose.
    fn times_moduli(self, x: &[T], out: &mut [T], transpose: bool) {
        out.fill(T::zero());
        for j in 0..x.len() {
            for (i, a) in self.column(j) {
                let (to, from) = if transpose { (j, i) } else { (i, j) };
                out[to] = out[to] + T::from_real(magnitude(a) * magnitude(x[from]));
            }
        }
    }

    /// Compares `uᴴ A v` with its rounding error and with `uᴴ image`. Overflow fails the test.
    fn judge(self, u: &[T], v: &[T], image: &[T]) -> bool {
        let (mut sum, mut moduli, mut squares) = (T::zero(), T::Real::zero(), T::Real::zero());
        // Kahan's summation keeps the error of `sum` itself from growing with the size.
        let mut lost = T::zero();
        for (j, &v) in v.iter().enumerate() {
            let (mut column_moduli, mut column_squares) = (T::Real::zero(), T::Real::zero());
            for (i, a) in self.column(j) {
                let term = u[i].conjugate() * (a * v);
                let (old, corrected) = (sum, term - lost);
                sum = old + corrected;
                lost = (sum - old) - corrected;
                column_moduli = column_moduli + term.modulus();
                column_squares = column_squares + term.modulus_squared();
            }
            (moduli, squares) = (moduli + column_moduli, squares + column_squares);
        }
        let rounding = (moduli + squares.sqrt() * real(NOISE)) * Float::epsilon();
        let miss = (sum - dot::<T, false>(u, image)).modulus();
        sum.modulus() > rounding && miss * real(4.0) < sum.modulus()
    }
}
