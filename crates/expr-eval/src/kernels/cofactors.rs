//! The cofactors of a 4x4 matrix, four at a time.
//!
//! The code is inline, in the vectors of the build's target. Every kind of vector takes the same
//! steps, so the result has the same bits on each.

use expr_storage::Field;

/// What [`expand`] finds. Nothing is checked: a singular matrix gives infinities, NaN or noise.
pub struct Expansion<T: Field> {
    /// The determinant.
    pub determinant: T,
    /// The columns of the inverse.
    pub inverse: [[T; 4]; 4],
    /// The product of the squared norms of the columns, each raised by a floor.
    pub bound: T::Real,
}

/// Expands the matrix with these columns.
#[inline(always)]
pub fn expand<T: Field>(columns: &[[T; 4]; 4], floor: T::Real) -> Expansion<T> {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    if const { matches!(T::KIND.class(), expr_storage::Class::F32) } {
        return expand_in::<T, sse::Singles<T>>(columns, floor);
    }
    expand_in::<T, [T; 4]>(columns, floor)
}

/// Four scalars, with arithmetic lane by lane.
trait Quad<T>: Copy {
    fn new(lanes: [T; 4]) -> Self;
    fn lanes(self) -> [T; 4];
    /// The rows of the matrix with these columns.
    fn rows(columns: [Self; 4]) -> [Self; 4];
    /// Lane `i` of the result is lane `(i + by) % 4`, for `by` of 1 or 2.
    fn rotated(self, by: usize) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn mul(self, other: Self) -> Self;
    /// The squared moduli.
    fn squares(self) -> Self;
    /// The reciprocals of lanes that alternate in sign, and their negatives.
    fn reciprocals(self) -> [Self; 2];
}

/// A row seen from each column: lane `j` holds its entries in the three columns after `j`.
type Others<Q> = [Q; 3];

#[inline(always)]
fn others<T, Q: Quad<T>>(next: Q) -> Others<Q> {
    [next, next.rotated(1), next.rotated(2)]
}

/// The 2x2 minors of two rows: in lane `j`, those that leave out column `j` and each other one.
#[inline(always)]
fn minors<T, Q: Quad<T>>(a: Others<Q>, b: Others<Q>) -> Others<Q> {
    let last = a[0].mul(b[1]).sub(a[1].mul(b[0]));
    [last.rotated(1), a[0].mul(b[2]).sub(a[2].mul(b[0])), last]
}

/// In lane `j`, the 3x3 minor of `row` and two more that leaves out column `j`.
#[inline(always)]
fn widen<T, Q: Quad<T>>(row: Others<Q>, minors: Others<Q>) -> Q {
    row[2].mul(minors[2]).sub(row[1].mul(minors[1])).add(row[0].mul(minors[0]))
}

#[inline(always)]
fn expand_in<T: Field, Q: Quad<T>>(columns: &[[T; 4]; 4], floor: T::Real) -> Expansion<T> {
    // Starting from the second column rotates each row for nothing.
    let column = |j: usize| Q::new(columns[j]);
    let [a, b, c, d] = Q::rows([column(1), column(2), column(3), column(0)]);
    let norms = a.squares().add(b.squares()).add(c.squares().add(d.squares()));
    let norms = norms.add(Q::new([T::from_real(floor); 4]));
    let pairs = norms.mul(norms.rotated(2));
    let bound = pairs.mul(pairs.rotated(1)).lanes()[0].real_part();

    let (a, b, c, d) = (others(a), others(b), others(c), others(d));
    let (top, bottom) = (minors(a, b), minors(c, d));
    // Laplace's expansion by two rows, so that the division need not wait for the cofactors.
    let (near, far) = (top[2].mul(bottom[2].rotated(2)), top[1].mul(bottom[1].rotated(1)));
    let halves = far.sub(near.add(near.rotated(2)));
    let determinants = halves.sub(halves.rotated(1));
    let [even, odd] = determinants.reciprocals();
    let [w, x, y, z] = [widen(b, bottom), widen(a, bottom), widen(d, top), widen(c, top)];
    let inverse =
        [w.mul(even).lanes(), x.mul(odd).lanes(), y.mul(even).lanes(), z.mul(odd).lanes()];
    Expansion { determinant: determinants.lanes()[0], inverse, bound }
}

/// Stamps out `add`, `sub` and `mul`.
macro_rules! arithmetic {
    ($($name:ident |$a:ident, $b:ident| $result:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $b: Self) -> Self {
            let $a = self;
            $result
        }
    )*};
}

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
    fn rotated(self, by: usize) -> Self {
        [self[by % 4], self[(by + 1) % 4], self[(by + 2) % 4], self[(by + 3) % 4]]
    }

    arithmetic! {
        add |a, b| [a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]];
        sub |a, b| [a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]];
        mul |a, b| [a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]];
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

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod sse {
    use core::arch::x86_64::*;
    use core::marker::PhantomData;
    use core::mem::transmute_copy;

    use expr_storage::{Class, Field};

    use super::Quad;

    /// Four `T`, which must be `f32`, in a register.
    #[derive(Clone, Copy)]
    pub(super) struct Singles<T>(__m128, PhantomData<T>);

    macro_rules! sse {
        ($register:expr) => {
            // SAFETY: the build's target has SSE2, and these intrinsics touch no memory.
            Singles(unsafe { $register }, PhantomData)
        };
    }

    /// Hides where the lanes came from, and emits no instruction. The compiler would otherwise
    /// rewrite the shuffles below into more shuffles and copies than there were.
    #[inline(always)]
    fn opaque(mut words: __m128i) -> __m128i {
        #[cfg(not(miri))]
        // SAFETY: the template is only a comment.
        unsafe {
            core::arch::asm!("/* {} */", inout(xmm_reg) words, options(pure, nomem, nostack, preserves_flags));
        }
        words
    }

    impl<T: Field> Quad<T> for Singles<T> {
        #[inline(always)]
        fn new(lanes: [T; 4]) -> Self {
            assert!(matches!(T::KIND.class(), Class::F32));
            // SAFETY: the class proves that the lanes are four `f32`.
            Self(unsafe { transmute_copy(&lanes) }, PhantomData)
        }

        #[inline(always)]
        fn lanes(self) -> [T; 4] {
            // SAFETY: every value comes from `new`, which has checked that `T` is `f32`.
            unsafe { transmute_copy(&self.0) }
        }

        #[inline(always)]
        fn rows([a, b, c, d]: [Self; 4]) -> [Self; 4] {
            // SAFETY: the build's target has SSE2, and these intrinsics touch no memory.
            unsafe {
                let (ab, cd) = (_mm_unpacklo_ps(a.0, b.0), _mm_unpacklo_ps(c.0, d.0));
                let (top, upper) = (_mm_movelh_ps(ab, cd), _mm_movehl_ps(cd, ab));
                let (ab, cd) = (_mm_unpackhi_ps(a.0, b.0), _mm_unpackhi_ps(c.0, d.0));
                let row = |row| Self(_mm_castsi128_ps(opaque(_mm_castps_si128(row))), PhantomData);
                [row(top), row(upper), row(_mm_movelh_ps(ab, cd)), row(_mm_movehl_ps(cd, ab))]
            }
        }

        #[inline(always)]
        fn rotated(self, by: usize) -> Self {
            // The integer shuffle keeps its source, so it needs no copy first.
            sse!(_mm_castsi128_ps(opaque(match (by, _mm_castps_si128(self.0)) {
                (1, words) => _mm_shuffle_epi32::<0b00_11_10_01>(words),
                (_, words) => _mm_shuffle_epi32::<0b01_00_11_10>(words),
            })))
        }

        arithmetic! {
            add |a, b| sse!(_mm_add_ps(a.0, b.0));
            sub |a, b| sse!(_mm_sub_ps(a.0, b.0));
            mul |a, b| sse!(_mm_mul_ps(a.0, b.0));
        }

        #[inline(always)]
        fn squares(self) -> Self {
            self.mul(self)
        }

        #[inline(always)]
        fn reciprocals(self) -> [Self; 2] {
            let even: Self = sse!(_mm_div_ps(_mm_set1_ps(1.0), self.0));
            [even, even.rotated(1)]
        }
    }
}
