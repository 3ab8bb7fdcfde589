//! Straight-line code on four scalars at a time, for short vectors, quaternions and 4x4 matrices.
//!
//! It is inline, in the vectors of the build's target. Left to itself, the compiler cuts four `f32`
//! into halves and single lanes. Every kind of `Quad` takes the same steps, so a result has the
//! same bits on each.

mod cofactors;
mod short;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod sse;

pub use cofactors::{Expansion, expand};
use expr_storage::Field;
pub use short::{
    combine, combine_two, conjugate, expand_two, over, product_of_two, project, quaternion_product,
    sum, transpose,
};
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(crate) use sse::pair;

/// Calls a function that is generic over `$t` and a [`Quad`] of it, with the best such quad.
macro_rules! in_quads {
    ($t:ty, $function:ident($($argument:expr),*)) => {{
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        if const { matches!(<$t>::KIND.class(), expr_storage::Class::F32) } {
            return $function::<$t, super::sse::Singles<$t>>($($argument),*);
        }
        $function::<$t, [$t; 4]>($($argument),*)
    }};
}
use in_quads;

/// The order for [`Quad::shuffled`] that takes these lanes.
const fn order([a, b, c, d]: [i32; 4]) -> i32 {
    a | b << 2 | c << 4 | d << 6
}

/// Four scalars, with arithmetic lane by lane.
trait Quad<T>: Copy {
    fn new(lanes: [T; 4]) -> Self;
    fn lanes(self) -> [T; 4];
    /// The rows of the matrix with these columns.
    fn rows(columns: [Self; 4]) -> [Self; 4];
    /// The lanes in an [`order`].
    fn shuffled<const ORDER: i32>(self) -> Self;
    /// Changes the sign of the lanes that are `chosen`, which should be a constant.
    fn negated(self, chosen: [bool; 4]) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    fn div(self, other: Self) -> Self;
    /// The squared moduli.
    fn squares(self) -> Self;
    /// The reciprocals of lanes that alternate in sign, and their negatives.
    fn reciprocals(self) -> [Self; 2];

    /// Lane `i` of the result is lane `(i + by) % 4`, for `by` of 1 or 2.
    #[inline(always)]
    fn rotated(self, by: usize) -> Self {
        match by {
            1 => self.shuffled::<{ order([1, 2, 3, 0]) }>(),
            _ => self.shuffled::<{ order([2, 3, 0, 1]) }>(),
        }
    }

    /// The sum of the lanes, in each of them.
    #[inline(always)]
    fn total(self) -> Self {
        let pairs = self.add(self.rotated(2));
        pairs.add(pairs.rotated(1))
    }
}

/// Stamps out operations on two quads.
macro_rules! arithmetic {
    ($($name:ident |$a:ident, $b:ident| $result:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $b: Self) -> Self {
            let $a = self;
            $result
        }
    )*};
}
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
use arithmetic;

impl<T: Field> Quad<T> for [T; 4] {
    #[inline(always)]
    fn new(lanes: Self) -> Self {
        lanes
    }

    #[inline(always)]
    fn lanes(self) -> Self {
        self
    }

    #[inline(always)]
    fn rows([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let row = |i: usize| [a[i], b[i], c[i], d[i]];
        [row(0), row(1), row(2), row(3)]
    }

    #[inline(always)]
    fn shuffled<const ORDER: i32>(self) -> Self {
        let lane = |i: usize| self[ORDER as usize >> (2 * i) & 3];
        [lane(0), lane(1), lane(2), lane(3)]
    }

    #[inline(always)]
    fn negated(self, chosen: [bool; 4]) -> Self {
        let lane = |i: usize| if chosen[i] { -self[i] } else { self[i] };
        [lane(0), lane(1), lane(2), lane(3)]
    }

    arithmetic! {
        add |a, b| [a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]];
        sub |a, b| [a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]];
        mul |a, b| [a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]];
        div |a, b| [a[0] / b[0], a[1] / b[1], a[2] / b[2], a[3] / b[3]];
    }

    #[inline(always)]
    fn squares(self) -> Self {
        let square = |i: usize| T::from_real(self[i].modulus_squared());
        [square(0), square(1), square(2), square(3)]
    }

    #[inline(always)]
    fn reciprocals(self) -> [Self; 2] {
        let x = T::one() / self[0];
        [[x, -x, x, -x], [-x, x, -x, x]]
    }
}
