//! Diagonal blocks of two rows, which are written `[a, b, c, d]` row by row.

use expr_storage::{Field, Real};
use num_complex::Complex;
use num_traits::{Float, Zero};

use super::grid::{Grid, larger_part};
use crate::linalg::support::scalars::{magnitude, real};

pub type ComplexOf<T> = Complex<<T as Field>::Real>;

#[inline(always)]
pub fn widen<T: Field>(x: T) -> ComplexOf<T> {
    Complex::new(x.real_part(), x.imag_part())
}

/// The square root in the right half plane. That of a negative number has a positive imaginary part.
pub fn square_root<R: Real>(z: Complex<R>) -> Complex<R> {
    let (zero, half) = (R::zero(), real::<R>(0.5));
    let (large, small) = if z.im.is_zero() {
        (z.re.abs().sqrt(), zero)
    } else {
        let size = larger_part(z);
        let unit = z.over_real(size);
        let large = ((unit.re.abs() + unit.modulus_squared().sqrt()) * half).sqrt() * size.sqrt();
        (large, z.im.abs() / large * half)
    };
    let (re, im) = if z.re < zero { (small, large) } else { (large, small) };
    Complex::new(re, if z.im < zero { -im } else { im })
}

/// The eigenvalues of a block, of which the first is the nearer to `d`. Those of a real block are
/// real or exactly conjugate.
pub fn eigenvalues<T: Field>([a, b, c, d]: [T; 4]) -> [ComplexOf<T>; 2] {
    let gap = (a - d).times_real(real(0.5));
    let scale = magnitude(gap) + magnitude(b).sqrt() * magnitude(c).sqrt();
    if scale.is_zero() || b.is_zero() || c.is_zero() {
        return [widen(d), widen(a)];
    }
    let (large, small) = if magnitude(b) > magnitude(c) { (b, c) } else { (c, b) };
    let (unit, product) = (gap.over_real(scale), (large * small.over_real(scale)).over_real(scale));
    let (root, unit) = (square_root(widen(unit * unit + product)), widen(unit));
    if !T::IS_COMPLEX && !root.im.is_zero() {
        let value = Complex::new((d + gap).real_part(), root.im * scale);
        return [value, value.conj()];
    }
    let far = if (unit.conj() * root).re < Zero::zero() { unit - root } else { unit + root };
    let step = (widen(product) * far.conj()).times_real(scale / far.modulus_squared());
    [widen(d) - step, widen(a) + step]
}

/// The eigenvalue with a positive imaginary part, of a block in [standard form](standard_form).
#[inline]
pub fn upper_eigenvalue<T: Field>([a, b, c, _]: [T; 4]) -> ComplexOf<T> {
    let (b, c) = (magnitude(b), magnitude(c));
    Complex::new(
        a.real_part(),
        if (b * c).is_normal() { (b * c).sqrt() } else { b.sqrt() * c.sqrt() },
    )
}

/// Lists the eigenvalues of the Schur form `t`, in the order of its diagonal.
pub fn list_eigenvalues<T: Field>(t: &Grid<'_, T>, values: &mut [ComplexOf<T>]) {
    let mut end = t.side;
    while end > 0 {
        let k = end - t.block_before(end);
        values[k] = if k + 1 == end { widen(t[(k, k)]) } else { upper_eigenvalue(t.pair(k)) };
        if k + 1 < end {
            values[k + 1] = values[k].conj();
        }
        end = k;
    }
}

/// Rotates a real block until it is triangular, or else has equal diagonal entries and others of
/// opposite signs. Returns the new block, and the first column of the rotation as a complex number.
pub fn standard_form<R: Real>([a, b, c, d]: [R; 4]) -> ([R; 4], Complex<R>) {
    let (zero, one, half) = (R::zero(), R::one(), real::<R>(0.5));
    let opposite = (b < zero) != (c < zero);
    if c.is_zero() || a == d && opposite && !b.is_zero() {
        return ([a, b, c, d], Complex::new(one, zero));
    } else if b.is_zero() {
        return ([d, -c, zero, a], Complex::new(zero, one));
    }
    let (gap, mean) = ((a - d) * half, b.abs().sqrt() * c.abs().sqrt());
    if !opposite || gap.abs() > mean {
        // The eigenvalues are real, and `(far, c)` is a vector of the one that is far from `d`.
        let scale = gap.abs().max(mean);
        let (large, small) = if b.abs() > c.abs() { (b, c) } else { (c, b) };
        let product = large * (small / scale) / scale;
        let root = ((gap / scale).powi(2) + product).max(zero).sqrt() * scale;
        let far = gap + root.copysign(gap);
        if !far.is_zero() {
            let block = [d + far, b - c, zero, d - large * (small / far)];
            return (block, direction(far, c));
        }
    }
    // Equal diagonal entries need twice the angle of `double`. Rounding may leave real eigenvalues.
    let double = direction((b + c).abs(), if b + c < zero { a - d } else { d - a });
    let cos = ((one + double.re) * half).sqrt();
    let sin = double.im * half / cos;
    let (above, below) = (b * cos - a * sin, c * cos + d * sin);
    let (new_b, new_c) =
        (above * cos + (d * cos - c * sin) * sin, below * cos - (a * cos + b * sin) * sin);
    let (middle, turn) = (d + gap, Complex::new(cos, sin));
    let (block, more) = standard_form([middle, new_b, new_c, middle]);
    (block, turn * more)
}

/// The unit vector along `(x, y)`, which is not zero.
fn direction<R: Real>(x: R, y: R) -> Complex<R> {
    let along = Complex::new(x, y).over_real(x.abs().max(y.abs()));
    along.over_real(along.modulus_squared().sqrt())
}
