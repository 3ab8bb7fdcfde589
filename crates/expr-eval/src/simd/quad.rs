//! Four scalars with arithmetic lane by lane, for formulas on 4x4 matrices.

use core::ops::{Add, Mul, Sub};

use expr_storage::{Class, Scalar};

use super::{Baseline, Lane, Vector};

/// Four lanes. For `f32` and `f64` they are computed in the vectors of the build's target, so the
/// code is inline and needs no dispatch. Each lane rounds as the scalar operation does.
#[derive(Clone, Copy, Debug)]
pub struct Quad<T>(pub [T; 4]);

impl<T: Copy> Quad<T> {
    /// Lane `i` of the result is lane `(i + by) % 4`.
    #[inline(always)]
    pub fn rotated(self, by: usize) -> Self {
        let lanes = self.0;
        Self([lanes[by % 4], lanes[(by + 1) % 4], lanes[(by + 2) % 4], lanes[(by + 3) % 4]])
    }
}

/// Replaces each lane of `left` with `op` of it and that of `right`.
///
/// # Safety
///
/// Both must point at four valid entries.
#[inline(always)]
unsafe fn combine<L: Lane>(
    left: *mut L,
    right: *const L,
    op: impl Fn(L::Vector<Baseline>, L::Vector<Baseline>) -> L::Vector<Baseline>,
) {
    let lanes = const { <L::Vector<Baseline> as Vector>::LANES };
    assert!(lanes <= 4);
    for part in 0..4 / lanes {
        // SAFETY: every CPU of the target has the baseline, and the vector ends by lane 4.
        unsafe {
            let (left, right) = (left.add(part * lanes), right.add(part * lanes));
            op(Vector::load(left), Vector::load(right)).store(left);
        }
    }
}

macro_rules! lane_by_lane {
    ($($trait:ident::$name:ident),*) => {$(
        impl<T: Scalar> $trait for Quad<T> {
            type Output = Self;

            #[inline]
            fn $name(mut self, other: Self) -> Self {
                let (left, right) = (self.0.as_mut_ptr(), other.0.as_ptr());
                if const { matches!(T::KIND.class(), Class::F32) } {
                    // SAFETY: the class proves the type of the four entries.
                    unsafe { combine::<f32>(left.cast(), right.cast(), Vector::$name) }
                } else if const { matches!(T::KIND.class(), Class::F64) } {
                    // SAFETY: as for `f32`.
                    unsafe { combine::<f64>(left.cast(), right.cast(), Vector::$name) }
                } else {
                    self.0 = core::array::from_fn(|i| self.0[i].$name(other.0[i]));
                }
                self
            }
        }
    )*};
}

lane_by_lane!(Add::add, Sub::sub, Mul::mul);
