//! Solving and inverting with LU factors of any size, wherever they are kept.

use expr_eval::blocks::Factor;
use expr_eval::memory::Home;
use expr_storage::{Field, View, ViewMut};

use crate::linalg::support::permutation::swap_long_rows;
use crate::linalg::triangular::Triangle;
use crate::linalg::triangular::inverse::invert_triangle;
use crate::linalg::triangular::substitution::System;

/// The factors `P * A = L * U`, borrowed.
#[derive(Clone, Copy)]
pub(in crate::linalg) struct LuFactors<'a, T> {
    /// `L` below the diagonal, and `U` on and above it.
    pub entries: View<'a, T>,
    /// Step `k` swapped row `k` with this one.
    pub swaps: &'a [usize],
}

impl<T: Field> LuFactors<'_, T> {
    /// Whether the pivots are finite, and so `A` is.
    pub fn has_finite_pivots(self) -> bool {
        (0..self.swaps.len()).all(|k| Factor::plain(self.entries).at(k, k).has_finite_parts())
    }

    /// Multiplies `b` by the inverse of `A`, or by the `adjoint` of that.
    #[inline(never)]
    pub fn solve(self, mut b: ViewMut<'_, T>, adjoint: bool, home: Home) {
        let (lower, upper) = (Triangle::LOWER.unit(), Triangle::UPPER);
        if b.shape().is_empty() {
            return;
        }
        if !adjoint {
            swap_long_rows(b.reborrow(), self.swaps, false);
        }
        for triangle in if adjoint { [upper.adjoint(), lower.adjoint()] } else { [lower, upper] } {
            System::new(self.entries, triangle).by_halves(b.reborrow(), home);
        }
        if adjoint {
            swap_long_rows(b, self.swaps, true);
        }
    }

    /// Writes the inverse of `A` to `out`.
    #[inline(never)]
    pub fn write_inverse(self, mut out: ViewMut<'_, T>, home: Home) {
        invert_triangle(self.entries, Triangle::LOWER.unit(), out.reborrow(), home);
        System::new(self.entries, Triangle::UPPER).by_halves(out.reborrow(), home);
        swap_long_rows(out.t(), self.swaps, true);
    }
}
