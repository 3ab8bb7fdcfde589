//! Reductions of a whole operand.

use exprmat::num_traits::{Float, Zero};
use exprmat::prelude::*;
use exprmat_cliffs::*;

/// The sum of `f` of each entry, in memory order.
#[inline(always)]
fn sum<T: Copy, A: Scalar, const S: usize>(a: &[[T; S]], f: impl Fn(T) -> A) -> A {
    a.iter().fold(A::zero(), |sum, a| sum + f(a[0]))
}

/// Whether `new` is greater than `held`, or is NaN.
#[inline(always)]
#[allow(clippy::eq_op)]
fn beats<T: PartialOrd>(new: T, held: T) -> bool {
    new > held || new != new
}

fn floats<T: Sample + Field<Real: Sample>>(sweep: &mut Sweep) {
    returns!(sweep, T, ALL, |a| a.sum(), |_| sum(a, |a| a));
    returns!(sweep, T, ALL, |a, b| a.dot(b), |_| {
        a.iter().zip(b).fold(T::zero(), |sum, (a, b)| sum + a[0].conjugate() * b[0])
    });
    returns!(sweep, T, ALL, |a| a.norm(), |_| {
        let squares = sum(a, T::modulus_squared);
        assert!(squares.is_normal(), "the entries would have to be scaled");
        squares.sqrt()
    });
    returns!(sweep, T, ALL, |a, b| (a - b).norm_squared(), |_| {
        a.iter().zip(b).fold(T::Real::zero(), |sum, (a, b)| sum + (a[0] - b[0]).modulus_squared())
    });
    returns!(sweep, T, ALL, |a| a.norm_l1(), |_| sum(a, T::modulus));
    returns!(sweep, T, ALL, |a| a.norm_max(), |_| {
        a.iter()
            .map(|a| a[0].modulus())
            .fold(Zero::zero(), |max, a| if beats(a, max) { a } else { max })
    });
}

fn ordered<T: Sample + Scalar + PartialOrd>(sweep: &mut Sweep) {
    returns!(sweep, T, ALL, |a| a.max(), |_| {
        a.iter().map(|a| a[0]).reduce(|max, a| if beats(a, max) { a } else { max })
    });
    returns!(sweep, T, ALL, |a| a.argmax(), |x| {
        // The first NaN wins, and else the first greatest entry, column after column.
        let is_nan = |value: T| value.partial_cmp(&value).is_none();
        let (mut max, mut place) = (a[0][0], (0, 0));
        for (k, line) in x.lines(a).enumerate() {
            for (along, &[a, ..]) in line.iter().map(|a| a.first_chunk::<1>().unwrap()).enumerate()
            {
                let (i, j) = x.orient(along, k);
                let is_tie = a == max || (is_nan(a) && is_nan(max));
                if if is_tie { x.by_rows() && j < place.1 } else { beats(a, max) && !is_nan(max) } {
                    (max, place) = (a, (i, j));
                }
            }
        }
        Some(place)
    });
    returns!(sweep, T, ALL, |ones| ones.product(), |x| x.fold_in_order(
        ones,
        T::one(),
        |product, a| product * a
    ));
}

fn masks(sweep: &mut Sweep) {
    returns!(sweep, bool, ALL, |a| a.count(), |_| a.iter().filter(|a| a[0]).count());
    returns!(sweep, bool, ALL, |ones| ones.all(), |_| ones.iter().all(|a| a[0]));
    returns!(sweep, bool, ALL, |ones| ones.any(), |_| ones.iter().any(|a| a[0]));
    returns!(sweep, f64, ALL, |a| a.array().gt(0.0).count(), |_| a
        .iter()
        .filter(|a| a[0] > 0.0)
        .count());
    returns!(sweep, f64, ALL, |a| a.array().gt(9.0).any(), |_| a.iter().any(|a| a[0] > 9.0));
    returns!(sweep, f64, ALL, |a| a.array().gt(-9.0).any(), |_| a.iter().any(|a| a[0] > -9.0));
    returns!(sweep, f32, ALL, |a| a.array().is_finite().all(), |_| a
        .iter()
        .all(|a| a[0].is_finite()));
    returns!(sweep, i32, ALL, |a, b| a.array().eq(b.array()).all(), |_| a
        .iter()
        .zip(b)
        .all(|(a, b)| a[0] == b[0]));
    #[inline(always)]
    fn close<const S: usize>(a: &[[f64; S]], b: &[[f64; S]]) -> bool {
        a.iter().zip(b).map(|(a, b)| (a[0], b[0], (a[0] - b[0]).abs())).all(|(a, b, gap)| {
            a == b || (gap.is_finite() && (gap <= 1e-12 || gap <= 1e-9 * a.abs().max(b.abs())))
        })
    }
    returns!(sweep, f64, ALL, |a, same| a.approx_eq(same, 1e-9, 1e-12), |_| close(a, same));
    returns!(sweep, f64, ALL, |a, b| a.approx_eq(b, 1e-9, 1e-12), |_| close(a, b));
}

fn main() {
    let sweep = &mut Sweep::new("reductions");
    floats::<f64>(sweep);
    floats::<f32>(sweep);
    floats::<C64>(sweep);
    ordered::<f64>(sweep);
    ordered::<f32>(sweep);
    ordered::<i32>(sweep);
    masks(sweep);
    returns!(sweep, i32, ALL, |a| a.sum(), |x| x.fold_in_order(a, 0, |sum, a| sum + a));
    returns!(sweep, i64, ALL, |a| a.sum(), |x| x.fold_in_order(a, 0, |sum, a| sum + a));
    returns!(sweep, f64, ALL, |a| a.mean(), |_| sum(a, |a| a) / a.len() as f64);
    returns!(sweep, f64, ALL, |a| a.fold(0.0, |acc, a| a - acc), |x| x.fold_in_order(
        a,
        0.0,
        |acc, a| a - acc
    ));
    returns!(sweep, f64, FEW, |a, s| a.norm_lp(s), |_| {
        let max = a.iter().fold(0.0, |max, a| a[0].abs().max(max));
        max * sum(a, |a| (a.abs() / max).powf(s)).powf(s.recip())
    });
    returns!(sweep, f64, SQUARE, |a| a.trace(), |x| (0..x.n).map(|k| a[x.at(k, k)][0]).sum());
    returns!(sweep, f64, ALL, |a| a.slice(1.., 1..).sum(), |x| x
        .lines(a)
        .skip(1)
        .map(|line| sum(&line[1..], |a| a))
        .sum());
    returns!(sweep, f64, ALL, |a| a.row(1).sum(), |x| (0..x.n).map(|j| a[x.at(1, j)][0]).sum());
    returns!(sweep, f64, ALL, |a, t| a.dot(t.t()), |x| {
        let mut sum = 0.0;
        for (k, line) in x.lines(a).enumerate() {
            line.iter()
                .zip(t.chunks_exact(x.line_count()))
                .for_each(|(a, t)| sum += a[0] * t[k][0]);
        }
        sum
    });
    returns!(sweep, f64, ALL, |a| a.col(1).normalize().ok().map(Vec::from), |x| {
        let col = (0..x.m).map(|i| a[x.at(i, 1)][0]);
        let squares: f64 = col.clone().map(|a| a * a).sum();
        let norm = squares.sqrt();
        squares.is_normal().then(|| col.map(|a| a / norm).collect())
    });
    returns!(sweep, f64, Shapes::new(&[(3, 3)]), |v, w| v.cross(w).dot(v.cwise_mul(v)), |_| {
        assert!(v.len() == 3 && w.len() == 3);
        (0..3)
            .map(|k| {
                (v[(k + 1) % 3] * w[(k + 2) % 3] - v[(k + 2) % 3] * w[(k + 1) % 3]) * v[k] * v[k]
            })
            .sum()
    });
}
