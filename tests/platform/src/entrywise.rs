use exprmat::prelude::*;

use crate::sample::{Any, assert_entries, real, sample, shapes, stale};

/// These must give the bits of the scalar loop.
pub fn arithmetic<T: Real>() {
    let third = real::<T>(1.0 / 3.0);
    for shape @ (rows, cols) in shapes() {
        let (a, b, turned): (Any<T>, Any<T>, Any<T>) =
            (sample(rows, cols, 0), sample(rows, cols, 1), sample(cols, rows, 2));
        let mut out = stale(rows, cols);

        out.assign(&a + &b * third);
        assert_entries(&out, shape, &|i, j| a[(i, j)] + b[(i, j)] * third);
        out.assign(&a - turned.t());
        assert_entries(&out, shape, &|i, j| a[(i, j)] - turned[(j, i)]);
        out.assign(a.array().abs().sqrt() / (b.array() + third));
        assert_entries(&out, shape, &|i, j| a[(i, j)].abs().sqrt() / (b[(i, j)] + third));
        out.assign(a.reverse_rows().colwise() + b.col(0));
        assert_entries(&out, shape, &|i, j| a[(rows - 1 - i, j)] + b[(i, 0)]);
        out.assign(a.array().gt(T::zero()).select(a.cwise_min(&b).array(), third));
        assert_entries(&out, shape, &|i, j| match a[(i, j)] {
            x if x > T::zero() => x.min(b[(i, j)]),
            _ => third,
        });
    }
}

pub fn functions<T: Real>() {
    let x = Any::<T>::from_fn(19, 7, |i, j| real((i + 19 * j + 1) as f64 * 0.173 - 9.0));
    let check = |found: Any<T>, exact: fn(T) -> T| {
        for (&x, &y) in x.iter().zip(&found) {
            // Three units for the kernel, and one for the function that it is compared with.
            let close = (y - exact(x)).abs() <= real::<T>(4.0) * T::epsilon() * exact(x).abs();
            assert!(close || (y.is_nan() && exact(x).is_nan()), "{y:?} from {x:?}");
        }
    };
    check(x.array().exp().eval(), T::exp);
    check(x.array().ln().eval(), T::ln);
    check(x.array().tanh().eval(), T::tanh);
    check(x.array().sin().eval(), T::sin);
    check(x.array().cos().eval(), T::cos);
}
