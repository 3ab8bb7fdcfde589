//! Kernels against guard pages. The properties in `tests/engine` do the same for random shapes;
//! here every small size takes its turn, and so do the kernels that the model lacks.

use exprmat::Complex;
use exprmat::prelude::*;
use exprmat_tests::{Guard, Guarded, at_every_level};

/// Memory full of ones, from which a matrix of any shape can take the guarded end.
struct Edge<T>(Guarded<T>, Guard);

impl<T: Scalar> Edge<T> {
    fn new(guard: Guard) -> Self {
        Self(Guarded::new(vec![T::one(); 4096], guard), guard)
    }

    fn matrix(&mut self, rows: usize, cols: usize) -> MatrixMut<'_, T> {
        let first = if let Guard::End = self.1 { self.0.len() - rows * cols } else { 0 };
        MatrixMut::from_col_major(rows, cols, &mut self.0[first..][..rows * cols]).unwrap()
    }
}

/// Runs `f` at each level on two operands and a destination, at each end of their memory.
fn at_each_edge<T: Scalar>(f: impl Fn([&mut Edge<T>; 3])) {
    at_every_level(|_| {
        for guard in [Guard::Start, Guard::End] {
            f([(); 3].map(|_| Edge::new(guard)).each_mut());
        }
    });
}

fn products<T: Scalar>() {
    at_each_edge::<T>(|[a, b, c]| {
        for (rows, cols) in (1..=50).flat_map(|rows| [(rows, 1), (rows, 2 + rows % 9)]) {
            let depth = 1 + (rows * 7 + cols) % 19;
            let (b, mut c) = (b.matrix(depth, cols), c.matrix(rows, cols));
            c.assign(&a.matrix(rows, depth) * &b);
            c += a.matrix(depth, rows).t() * &b;
            let total = (0..2 * depth).fold(T::zero(), |total, _| total + T::one());
            assert!(c.iter().all(|&entry| entry == total), "{rows}x{depth}x{cols}");
        }
    });
}

#[test]
fn product_kernels() {
    products::<f32>();
    products::<f64>();
    products::<Complex<f32>>();
}

fn functions_and_folds<T: Real>() {
    at_each_edge::<T>(|[a, b, c]| {
        for (rows, cols) in (1..=70).map(|rows| (rows, 1 + rows % 11)) {
            let (a, b, mut c) = (a.matrix(rows, cols), b.matrix(cols, rows), c.matrix(rows, cols));
            let count = |n: usize| T::from(n).unwrap();
            c.assign(a.array().ln());
            assert_eq!(c.norm_max(), T::zero());
            c.assign(b.t());
            assert_eq!((a.dot(&c), c.max()), (count(rows * cols), Some(T::one())));
            assert_eq!(a.rowwise().sum().eval(), DVector::filled(rows, count(cols)));
            assert_eq!(a.colwise().sum().eval(), DRowVector::filled(cols, count(rows)));
        }
    });
}

#[test]
fn transposes_functions_and_folds() {
    functions_and_folds::<f32>();
    functions_and_folds::<f64>();
}
