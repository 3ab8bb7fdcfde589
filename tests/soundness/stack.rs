//! The stack that an evaluation takes does not grow with its matrices, and grows slowly with its
//! tree. An overflow ends the process.

use exprmat::prelude::*;
use exprmat_tests::on_stack;

/// Too small for any matrix here.
const SMALL: usize = 1024;
/// What a new thread gets.
const DEFAULT: usize = 2048;

#[test]
fn heap_matrices_are_never_built_on_the_stack() {
    on_stack(SMALL, || {
        let mut tall = Matrix::<f64, Const<200_000>, Dyn>::ones(1);
        tall.update(|tall| tall.reverse_rows() + tall);
        assert_eq!((&tall + tall.clone()).eval().sum(), 800_000.0);
    });
}

#[test]
fn large_fixed_operands_are_not_copied_to_the_stack() {
    const N: usize = 400;
    let (a, mut c) = (DMatrix::<f64>::ones(N, N), DMatrix::<f64>::zeros(N, N));
    let a = a.into_fixed::<N, N>();
    let mut out = c.view_mut().try_into_dims_mut::<Const<N>, Const<N>>().unwrap();
    on_stack(SMALL, || out.assign(a + a.t()));
    on_stack(SMALL, || out += a.fixed_cols::<2>(0) * a.fixed_rows::<2>(0));
    on_stack(SMALL, || out.update(|c| c * 0.5 + a));
    on_stack(SMALL, || out.update(|c| (a.col(0) * a.row(0)).cwise_mul(c)));
    on_stack(SMALL, || assert_eq!((a * a * a.col(0)).sum(), (N * N * N) as f64));
    // This one needs a temporary, whose 1,250 KiB are rounded up to a power of two.
    on_stack(2048 + SMALL, || out.update(|c| c.t() + a));
    assert_eq!(c, DMatrix::filled(N, N, 4.0));
}

#[test]
fn a_large_bounded_matrix_is_resized_where_it_lies() {
    type Large = Matrix<f64, UpTo<400>, UpTo<400>>;
    on_stack(32 << 10, || {
        let (mut m, a) = (Box::new(Large::zeros(1, 1)), dmatrix![1.0, 2.0]);
        on_stack(SMALL, || m.assign(&a * 2.0));
        on_stack(SMALL, || m.assign(a.t() * &a));
        assert_eq!(*m, matrix![1.0, 2.0; 2.0, 4.0]);
    });
}

#[test]
fn statements_on_fixed_matrices_do_not_add_up() {
    macro_rules! twelve_times {
        ($($statement:expr;)*) => { twelve_times!(@each {$($statement;)*} 1 2 3 4 5 6 7 8 9 10 11 12) };
        (@each $block:tt $($n:literal)*) => { $({ let _ = $n; $block })* };
    }
    on_stack(DEFAULT, || {
        let (f, mut x) = (&SMatrix::<f64, 16, 16>::identity(), SVector::<f64, 16>::ones());
        twelve_times! {
            x.update(|x| f * f * f * x);
            x += f * f * f * f.col(0);
        }
        assert_eq!(x.sum(), 28.0);
    });
    on_stack(DEFAULT, || {
        let mut total = 0.0;
        twelve_times! {
            total += SMatrix::<f64, 48, 48>::ones().t().eval()[(1, 2)];
        }
        assert_eq!(total, 12.0);
    });
}

#[test]
fn the_vector_functions_fit_a_small_stack() {
    let (a, b) = (DMatrix::<f64>::ones(70, 70), DMatrix::<f32>::ones(70, 70));
    exprmat_tests::at_every_level(|_| {
        on_stack(64, || assert!((a.array().exp().eval()[(69, 69)] - 1f64.exp()).abs() < 1e-15));
        on_stack(64, || assert_eq!(b.array().ln().eval()[(69, 69)], 0.0));
        on_stack(64, || assert!(a.array().tanh().sin().cos().eval()[(69, 69)] < 1.0));
    });
}

/// Applies `$step` to `$tree` once for each star.
macro_rules! nest {
    ($tree:ident, $step:expr;) => { $tree };
    ($tree:ident, $step:expr; * $($more:tt)*) => {{
        let $tree = $step;
        nest!($tree, $step; $($more)*)
    }};
}

#[test]
fn deep_trees() {
    let (a, one) = (DMatrix::<f64>::ones(70, 70), DMatrix::<f64>::identity(70, 70));
    on_stack(DEFAULT, || {
        let x = a.view();
        let sum = nest!(x, x.t() + &a; * * * * * * * * * * * * * * * * * * * *);
        assert_eq!(sum.eval(), DMatrix::filled(70, 70, 21.0));
    });
    on_stack(DEFAULT, || {
        let x = a.view();
        let staged = nest!(x, (x + a.t()).lower(); * * * * * * * * * *);
        assert_eq!(staged.sum(), 11.0 * 35.0 * 71.0);
    });
    on_stack(DEFAULT, || {
        // More factors than are ordered together.
        let x = a.col(0);
        let chain = nest!(x, &one * x; * * * * * * * * * * * * * *);
        assert_eq!(chain.eval(), a.col(0));
    });
}
