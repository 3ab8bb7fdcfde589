//! The cofactors of a 4x4 matrix, four at a time.

use expr_storage::Field;

use super::{Quad, in_quads};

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
    in_quads!(T, expand_in(columns, floor))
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
