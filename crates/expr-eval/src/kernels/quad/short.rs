//! Operations on vectors of up to four entries. A quaternion is `[x, y, z, w]`.

use expr_storage::{Field, Real};

use super::{Quad, in_quads, order};

/// Stamps out a function whose body is generic over the quad `Q`.
macro_rules! kernels {
    ($($(#[$doc:meta])* fn $name:ident<T: $bound:ident>($($argument:ident: $type:ty),*) -> $out:ty $body:block)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name<T: $bound>($($argument: $type),*) -> $out {
            #[inline(always)]
            fn run<T: $bound, Q: Quad<T>>($($argument: $type),*) -> $out $body

            in_quads!(T, run($($argument),*))
        }
    )*};
}

/// The lanes of a quad in the order given.
macro_rules! pick {
    ($quad:ident, $($lane:literal)*) => { $quad.shuffled::<{ order([$($lane),*]) }>() };
}

kernels! {
    /// `(a + c) + (b + d)`.
    fn sum<T: Field>(terms: [T; 4]) -> T {
        Q::new(terms).total().lanes()[0]
    }

    /// Each entry over `divisor`.
    fn over<T: Real>(entries: [T; 4], divisor: T) -> [T; 4] {
        Q::new(entries).div(Q::new([divisor; 4])).lanes()
    }

    /// The rows of the matrix with these columns.
    fn transpose<T: Field>(columns: [[T; 4]; 4]) -> [[T; 4]; 4] {
        let [a, b, c, d] = columns;
        let [a, b, c, d] = Q::rows([Q::new(a), Q::new(b), Q::new(c), Q::new(d)]);
        [a.lanes(), b.lanes(), c.lanes(), d.lanes()]
    }

    /// The matrix with these columns times a vector.
    fn combine<T: Field>(columns: [[T; 4]; 4], weights: [T; 4]) -> [T; 4] {
        let ([a, b, c, d], weights) = (columns, Q::new(weights));
        let even = Q::new(a).mul(pick!(weights, 0 0 0 0)).add(Q::new(c).mul(pick!(weights, 2 2 2 2)));
        let odd = Q::new(b).mul(pick!(weights, 1 1 1 1)).add(Q::new(d).mul(pick!(weights, 3 3 3 3)));
        even.add(odd).lanes()
    }

    /// The product of two 2x2 matrices, column after column.
    fn product_of_two<T: Field>(left: [T; 4], right: [T; 4]) -> [T; 4] {
        let (a, b) = (Q::new(left), Q::new(right));
        pick!(a, 0 1 0 1).mul(pick!(b, 0 0 2 2)).add(pick!(a, 2 3 2 3).mul(pick!(b, 1 1 3 3))).lanes()
    }

    /// A 2x2 matrix times the first two of `weights`, in the first two lanes.
    fn combine_two<T: Field>(matrix: [T; 4], weights: [T; 4]) -> [T; 4] {
        let weights = Q::new(weights);
        let terms = Q::new(matrix).mul(pick!(weights, 0 0 1 1));
        terms.add(terms.rotated(2)).lanes()
    }

    /// [`expand`](super::expand) for a 2x2: its determinant, its inverse, and the bound.
    fn expand_two<T: Field>(matrix: [T; 4], floor: T::Real) -> (T, [T; 4], T::Real) {
        let a = Q::new(matrix);
        let products = a.mul(pick!(a, 3 2 1 0));
        let determinants = pick!(products, 0 0 0 0).sub(pick!(products, 1 1 1 1));
        let inverse = pick!(a, 3 1 2 0).negated([false, true, true, false]).div(determinants);
        let squares = a.squares();
        let norms = squares.add(Q::new([T::from_real(floor); 4])).add(squares.rotated(1));
        let bound = norms.mul(norms.rotated(2)).lanes()[0].real_part();
        (determinants.lanes()[0], inverse.lanes(), bound)
    }

    /// `moved + offset`, over its own last entry.
    fn project<T: Real>(moved: [T; 4], offset: [T; 4]) -> [T; 4] {
        let sum = Q::new(moved).add(Q::new(offset));
        sum.div(pick!(sum, 3 3 3 3)).lanes()
    }

    /// The quaternion with its vector part negated.
    fn conjugate<T: Real>(quaternion: [T; 4]) -> [T; 4] {
        Q::new(quaternion).negated([true, true, true, false]).lanes()
    }

    /// The product of two quaternions of unit length, taken back to that length by one Newton step.
    /// The terms are paired so that a quaternion times its conjugate has no vector part at all.
    fn quaternion_product<T: Real>(left: [T; 4], right: [T; 4]) -> [T; 4] {
        let (a, b, last) = (Q::new(left), Q::new(right), [false, false, false, true]);
        let scaled = pick!(a, 0 1 2 0).mul(pick!(b, 3 3 3 0)).negated(last);
        let crossed = pick!(a, 1 2 0 1).mul(pick!(b, 2 0 1 1)).negated(last);
        let crossed = crossed.sub(pick!(a, 2 0 1 2).mul(pick!(b, 1 2 0 2)));
        let product = pick!(a, 3 3 3 3).mul(b).add(scaled).add(crossed);
        let half = (T::one() + T::one()).recip();
        let excess = product.squares().total().mul(Q::new([half; 4]));
        product.mul(Q::new([T::one() + half; 4]).sub(excess)).lanes()
    }
}
