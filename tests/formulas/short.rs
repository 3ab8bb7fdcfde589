//! Short sums of small products, which skip the planner, and the kernels for thin work.
//!
//! Entries are small integers, so every order of summation gives the same result.

use exprmat::prelude::*;
use exprmat::testing::with_tuning;
use exprmat::{Real, RowMajor};
use exprmat_tests::{at_every_level, at_widest_level, tunings};

use crate::fires;

fn whole<T: Real>(rows: usize, cols: usize, seed: usize) -> DMatrix<T> {
    DMatrix::from_fn(rows, cols, |i, j| {
        T::from(((i * 5 + j * seed + i * j) % 7) as i32 - 3).unwrap()
    })
}

fn times<T: Real>(a: &DMatrix<T>, b: &DMatrix<T>) -> DMatrix<T> {
    let entry = |i, j| (0..a.ncols()).fold(T::zero(), |sum, k| sum + a[(i, k)] * b[(k, j)]);
    DMatrix::from_fn(a.nrows(), b.ncols(), entry)
}

fn sums<T: Real>([m, k, l, n]: [usize; 4]) {
    let (a, b, c) = (whole::<T>(m, k, 1), whole::<T>(k, l, 2), whole::<T>(l, n, 3));
    let (d, two) = (whole::<T>(m, n, 4), T::one() + T::one());
    let (bc, turned) = (times(&b, &c), b.t().eval());
    let abc = times(&a, &bc);
    let (mut out, mut rows) = (d.clone(), Matrix::<T, Dyn, Dyn, RowMajor>::zeros(m, n));
    macro_rules! check {
        ($formula:expr, $wanted:expr) => {
            let wanted = $wanted.eval();
            out.fill(T::nan());
            out.assign($formula);
            rows.assign($formula);
            assert!(out == wanted && rows == wanted, "{} at {m} {k} {l} {n}", stringify!($formula));
            out -= $formula;
            assert_eq!(out, DMatrix::<T>::zeros(m, n));
        };
    }
    check!(&a * &b * &c, abc.view());
    check!(&a * (turned.t() * &c) + &d, &abc + &d);
    check!(&d * two - &a * &bc, &d * two - &abc);
    check!(-(&a * two * &b * &c - &d) * two + &a * &bc, (&d - &abc * two) * two + &abc);
    check!(&d + &a * &bc - &d * two, &abc - &d);
    check!(&a * &bc + d.cwise_mul(&d), &abc + d.cwise_mul(&d));
}

#[test]
fn short_sums_agree_with_their_terms() {
    at_every_level(|_| {
        for sizes in [
            [1, 1, 1, 1],
            [3, 3, 3, 3],
            [1, 9, 9, 1],
            [9, 0, 4, 5],
            [4, 5, 0, 9],
            [0, 3, 3, 3],
            [17, 20, 23, 1],
            [2, 33, 18, 21],
            [32, 32, 32, 32],
            [33, 32, 33, 32],
            [100, 90, 110, 1],
        ] {
            sums::<f64>(sizes);
            sums::<f32>(sizes);
        }
    });
}

#[test]
fn a_small_chain_takes_the_cheaper_order() {
    let (a, x) = (whole::<f64>(8, 8, 1), whole::<f64>(8, 1, 2));
    let plan = (&a * &a * &x + &x).explain();
    assert!(plan.to_string().contains("order: A * (B * C)"), "{plan}");
    assert_eq!((plan.multiplications(), plan.temporaries()), (128, 1));
    assert!((x.t() * (&a * &a)).explain().to_string().contains("order: (A * B) * C"));
}

#[test]
fn a_short_sum_leaves_symmetry_to_the_planner() {
    let (a, b) = (whole::<f64>(17, 3, 1), whole::<f64>(17, 3, 2));
    assert!(fires(&(&a * b.t() + &b * a.t()).explain(), "symmetry"));
    assert!(!fires(&(&a * b.t() + &a * b.t()).explain(), "symmetry"));
}

fn thin<T: Real>(rows: usize, cols: usize) {
    let (a, b, x) = (whole::<T>(rows, cols, 1), whole::<T>(cols, rows, 2), whole::<T>(cols, 1, 3));
    assert_eq!((&a * &x).eval(), times(&a, &x));
    assert_eq!((b.t() * &x).eval(), times(&b.t().eval(), &x));
    let ones = DMatrix::filled(1, rows, T::one());
    assert_eq!(a.colwise().sum().eval(), times(&ones, &a));

    let dot = |i, _| (0..cols).fold(T::zero(), |sum, k| sum + a[(i, k)] * b[(k, i)]);
    let wanted = DVector::from_fn(rows, dot);
    assert_eq!((&a * &b).diagonal().eval(), wanted);
    assert_eq!((b.t() * -a.t()).diagonal().eval(), (-&wanted).eval());
}

#[test]
fn one_pass_over_a_matrix_takes_each_line_once() {
    let shapes = || {
        for (rows, cols) in [(8, 1), (9, 15), (16, 16), (35, 50), (131, 203), (67, 410), (403, 69)]
        {
            thin::<f64>(rows, cols);
            thin::<f32>(rows, cols);
        }
    };
    at_every_level(|_| shapes());
    at_widest_level(|| tunings().into_iter().for_each(|tuning| with_tuning(tuning, shapes)));
}

#[test]
fn scalars_whose_product_overflows_stay_on_their_operands() {
    let (a, s) = (DMatrix::filled(3, 3, 0.5_f32.powi(72)), 4096.0);
    let one = &a * s * s * s * s * s * s;
    assert_eq!((one * one).eval(), DMatrix::filled(3, 3, 3.0));
    assert_eq!((one * one + one).eval(), DMatrix::filled(3, 3, 4.0));
    assert_eq!((one * one * one).eval(), DMatrix::filled(3, 3, 9.0));
}
