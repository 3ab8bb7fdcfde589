//! The exponential, the logarithm, the square root and powers.

use std::any::type_name;
use std::f64::consts::{FRAC_PI_2, LN_2, PI};

use exprmat::prelude::*;
use exprmat::{Complex, Error, ErrorKind};
use exprmat_tests::{count_allocations, on_stack};
use fastrand::Rng;

use crate::checks::{assert_small, times};
use crate::families::{C64, FAMILIES, Family, Wide, disguised, epsilon, narrow, noise, widen};

#[track_caller]
fn assert_near<T: Field, D: Dim>(a: &Matrix<T, D, D>, expected: &Wide, units: f64, what: &str) {
    let (error, what) = ((widen(a) - expected).norm(), format!("{what} in {}", type_name::<T>()));
    assert_small(error, units * epsilon::<T>() * expected.norm(), &what);
}

#[track_caller]
fn assert_refused<R>(result: Result<R, Error>, kind: ErrorKind, cause: &str) {
    let error = result.map(drop).unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(cause), "{error:?}");
}

/// A matrix with the given eigenvalues, which is far from normal, and the result of `f` on it. For a
/// real `T`, they come in conjugate pairs but for an odd one.
fn with_known<T: Field>(
    n: usize,
    value: impl Fn(C64) -> C64,
    f: fn(C64) -> C64,
) -> (DMatrix<T>, Wide) {
    let rng = &mut Rng::with_seed(n as u64);
    let seeds = noise::<C64>(n, 1, rng);
    let basis =
        (noise::<T>(n, n, rng) * C64::from(0.5 / (n as f64).sqrt()) + Wide::identity(n, n)).eval();
    let build = |f: fn(C64) -> C64| {
        let blocks = Wide::from_fn(n, n, |i, j| match f(value(seeds[(i & !1, 0)])) {
            _ if T::IS_COMPLEX => f(value(seeds[(i, 0)])) * f64::from(i == j),
            _ if i ^ 1 >= n => f(value(seeds[(i, 0)].re.abs().into())) * f64::from(i == j),
            x if i == j => x.re.into(),
            x => (x.im * f64::from(i ^ 1 == j) * (i as f64 - j as f64)).into(),
        });
        times(&times(&basis, &blocks), &basis.inverse().unwrap())
    };
    (narrow(&build(|x| x)), build(f))
}

fn known_values<T: Field>(sizes: &[usize]) {
    for &n in sizes {
        let units = 20.0 * (n as f64).sqrt();
        // Each approximant in turn, and then squaring.
        for size in [1e-3, 0.05, 0.2, 0.5, 1.5, 20.0] {
            let (a, expected) = with_known::<T>(n, |x| x * size, C64::exp);
            assert_near(&a.expm().unwrap(), &expected, units * (1.0 + size), "expm");
        }
        for size in [1e-9, 1.0, 1e9] {
            let value = |x: C64| C64::new(x.re, 2.5 * x.im).exp() * size;
            let (a, expected) = with_known::<T>(n, value, C64::ln);
            assert_near(&a.logm().unwrap(), &expected, units, "logm");
            let (a, expected) = with_known::<T>(n, value, C64::sqrt);
            assert_near(&a.sqrtm().unwrap(), &expected, units, "sqrtm");
        }
        let (a, expected) = with_known::<T>(n, C64::exp, |x| x.powi(-5));
        assert_near(&a.matrix_power(-5).unwrap(), &expected, 5.0 * units, "a power");
    }
}

#[test]
fn functions_act_on_the_eigenvalues() {
    known_values::<f64>(&[1, 2, 3, 8, 17]);
    known_values::<f32>(&[1, 4, 9]);
    known_values::<C64>(&[1, 2, 9]);
    known_values::<Complex<f32>>(&[5]);
}

/// Every root that is given squares to the matrix, and every logarithm leads back to it.
fn round_trips<T: Field>(n: usize, seed: u64) -> usize {
    let mut successes = 0;
    for family in FAMILIES {
        let a = family.make::<T>(n, &mut Rng::with_seed(seed));
        let (what, wide) = (format!("{family:?} of side {n}, seed {seed}"), widen(&a));
        let is_explained = |error: Error| {
            matches!(error.kind(), ErrorKind::Degenerate | ErrorKind::Singular)
                || error.to_string().ends_with("overflows")
        };
        match a.sqrtm() {
            Ok(root) => {
                let size = widen(&root).iter().fold(1e-150, |most, x| x.norm().max(most));
                let (root, wide) =
                    (widen(&root).map(|x| x / size).eval(), wide.map(|x| x / size / size));
                let bound = 50.0 * n as f64 * epsilon::<T>() * root.norm().powi(2);
                assert_small((times(&root, &root) - wide).norm(), bound, &what);
                successes += 1;
            }
            Err(error) => assert!(is_explained(error), "{what}"),
        }
        match a.logm() {
            Ok(log) if widen(&log).norm() < 100.0 => {
                let units = 20.0 * n as f64 * (1.0 + widen(&log).norm()).powi(2);
                assert_near(
                    &widen(&log).expm().map(|x| narrow::<T>(&x)).unwrap(),
                    &wide,
                    units,
                    &what,
                );
            }
            result => assert!(result.err().is_none_or(is_explained), "{what}"),
        }
    }
    successes
}

#[test]
fn roots_and_logarithms_lead_back() {
    assert!(round_trips::<f64>(6, 1) >= 10 && round_trips::<C64>(5, 2) >= 25);
}

#[test]
#[ignore = "long"]
fn long_run_of_functions() {
    for (n, seed) in (2..24).flat_map(|n| (0..10).map(move |seed| (n, seed))) {
        assert!(round_trips::<f64>(n, seed) + round_trips::<f32>(n, seed) >= 10);
        assert!(round_trips::<C64>(n, seed) + round_trips::<Complex<f32>>(n, seed) >= 30);
    }
    known_values::<f64>(&[41, 65, 130]);
    known_values::<Complex<f32>>(&[41, 100]);
}

#[test]
fn a_stiff_matrix_keeps_its_slow_mode() {
    let expected = widen(&matrix![0.1353352832366127, 0.0; 0.1354255669479113, 0.0]);
    let a = matrix![-2.0, 0.0; 3000.0, -3000.0];
    assert_near(&a.expm().unwrap(), &expected, 2.0, "lower");
    assert_near(&a.t().expm().unwrap(), &expected.t().eval(), 2.0, "upper");
    assert_eq!(matrix![-1e308, 0.0; 0.0, 1.0].expm().unwrap(), matrix![0.0, 0.0; 0.0, 1f64.exp()]);
    assert_eq!(matrix![-1e308, 1e307; -1e307, -1e308].expm().unwrap(), Matrix2::zeros());
}

#[test]
fn a_large_norm_does_not_cause_needless_squaring() {
    let (sin, cos) = 1f64.sin_cos();
    for unit in [1e4, 1e17, 1e150] {
        let x = matrix![0.0, unit; -1.0 / unit, 0.0].expm().unwrap();
        let plain = matrix![x[(0, 0)], x[(0, 1)] / unit; x[(1, 0)] * unit, x[(1, 1)]];
        assert_near(&plain, &widen(&matrix![cos, sin; -sin, cos]), 100.0, "an oscillator");
    }
    let shift = matrix![0.0, 6.0, 0.0; 0.0, 0.0, 6.0; 0.0, 0.0, 0.0];
    let expected = matrix![1.0, 6.0, 18.0; 0.0, 1.0, 6.0; 0.0, 0.0, 1.0];
    assert_near(&shift.expm().unwrap(), &widen(&expected), 2.0, "a nilpotent matrix");
    assert_near(&expected.logm().unwrap(), &widen(&shift), 8.0, "a Jordan block");
}

#[test]
fn cancellation_in_the_powers_costs_no_more_than_the_condition_number() {
    for size in [3.0, 41.3, 1234.5] {
        // Its square is zero.
        let a = matrix![size, -size; size, -size];
        let expected = widen(&(a + Matrix2::identity()).eval());
        assert_near(&a.expm().unwrap(), &expected, 4.0 * size * size, "a dense nilpotent matrix");
    }
}

#[test]
fn a_large_fixed_matrix_fits_the_stack_of_a_thread() {
    type Large = SMatrix<f64, 100, 100>;
    let a = Box::new(Large::from_fn(|i, j| f64::from(i == j) + 0.001 * f64::from(i == j + 1)));
    let calls: [fn(&Large) -> bool; 8] = [
        |a| a.eigen().is_ok(),
        |a| a.schur().is_ok(),
        |a| a.expm().is_ok(),
        |a| a.logm().is_ok(),
        |a| a.sqrtm().is_ok(),
        |a| a.matrix_power(-2).is_ok(),
        |a| a.solve_lyapunov(a).is_ok(),
        |a| a.solve_sylvester(a, a).is_ok(),
    ];
    calls.iter().for_each(|call| on_stack(2048, || assert!(call(&a))));
}

#[test]
fn a_singular_matrix_may_have_a_root() {
    let corners = Matrix4::from_fn(|i, j| f64::from(i % 3 == 0 && j % 3 == 0));
    assert_near(&(corners * 2.0).sqrtm().unwrap(), &widen(&corners), 4.0, "corners");
    let projection = matrix![0.0, 1.0, 1.0; 0.0, 1.0, 1.0; 0.0, 0.0, 0.0];
    assert_near(&projection.sqrtm().unwrap(), &widen(&projection), 8.0, "a projection");
    assert_eq!(Matrix3::<f64>::zeros().sqrtm().unwrap(), Matrix3::zeros());
    let rng = &mut Rng::with_seed(3);
    for n in 2..14 {
        let factor = noise::<f64>(n, n / 2, rng);
        let root = narrow::<f64>(&times(&factor, &factor.adjoint().eval()));
        let found = (&root * &root).sqrtm().unwrap();
        assert_near(&found, &widen(&root), 1e4, "a semidefinite matrix");
    }
}

#[test]
fn a_defective_zero_has_no_root() {
    let rng = &mut Rng::with_seed(4);
    assert_refused(matrix![0.0, 3.0; 0.0, 0.0].sqrtm(), ErrorKind::Degenerate, "defective");
    for k in 1..20 {
        let x = C64::from(f64::from(k));
        assert_refused(
            matrix![x, x * x; -C64::ONE, -x].sqrtm(),
            ErrorKind::Degenerate,
            "defective",
        );
        let jordan = widen(&matrix![-1.0, 1.0, 0.0; 0.0, -1.0, 0.0; 0.0, 0.0, 2.0]);
        let a = disguised::<C64>(jordan, rng);
        assert_refused(a.sqrtm(), ErrorKind::Degenerate, "branch cut");
        assert_refused(a.logm(), ErrorKind::Degenerate, "branch cut");
    }
}

#[test]
fn logarithms_are_real_where_they_can_be() {
    let expected = widen(&matrix![LN_2, -FRAC_PI_2; FRAC_PI_2, LN_2]);
    assert_near(&matrix![0.0, -2.0; 2.0, 0.0].logm().unwrap(), &expected, 2.0, "a quarter turn");
    let far_apart = matrix![1e300, 0.0; 0.0, 1e-300];
    assert_eq!(far_apart.logm().unwrap(), matrix![1e300f64.ln(), 0.0; 0.0, 1e-300f64.ln()]);
    assert_eq!(far_apart.sqrtm().unwrap(), matrix![1e150, 0.0; 0.0, 1e-150]);
    assert_refused(matrix![1.0, 2.0; 2.0, 4.0].logm(), ErrorKind::Singular, "singular");
}

#[test]
fn negative_eigenvalues_need_complex_entries() {
    let rng = &mut Rng::with_seed(5);
    let diagonal = |x: C64, y: C64| Wide::from_fn(4, 4, |i, j| [x, x, x, y][i] * f64::from(i == j));
    let a = matrix![1.0, 2.0; 2.0, 1.0];
    assert_refused(a.logm(), ErrorKind::Degenerate, "cast it to complex");
    assert_refused(a.sqrtm(), ErrorKind::Degenerate, "cast it to complex");
    for _ in 0..10 {
        let seed = rng.u64(..);
        let hidden = |x, y| disguised::<C64>(diagonal(x, y), &mut Rng::with_seed(seed));
        let a = hidden(-C64::ONE, C64::ONE);
        assert_near(&a.sqrtm().unwrap(), &hidden(C64::I, C64::ONE), 40.0, "a root");
        assert_near(&a.logm().unwrap(), &hidden(C64::I * PI, C64::ZERO), 40.0, "a logarithm");
    }
    let below = matrix![C64::new(-1.0, -0.0)];
    assert_eq!(below.logm().unwrap(), matrix![C64::I * PI]);
}

#[test]
fn powers_of_integers_are_exact() {
    let (step, mut expected) = (matrix![1.0, 1.0; 1.0, 0.0], Matrix2::identity());
    for power in 0..70 {
        assert_eq!(step.matrix_power(power).unwrap(), expected);
        if power < 30 {
            assert_eq!((step.matrix_power(-power).unwrap() * expected).eval(), Matrix2::identity());
        }
        expected = (expected * step).eval();
    }
    let swap = matrix![0.0, 1.0; 1.0, 0.0];
    assert_eq!(swap.matrix_power(i64::MIN).unwrap(), Matrix2::identity());
    assert_eq!(swap.matrix_power(i64::MAX).unwrap(), swap);
    assert_refused(Matrix2::filled(1.0).matrix_power(-1), ErrorKind::Singular, "negative power");
    assert_refused(step.matrix_power(5000), ErrorKind::NonFinite, "overflows");
}

#[test]
fn bad_input_is_refused() {
    let all =
        |a: &DMatrix<f64>| [a.expm(), a.logm(), a.sqrtm(), a.matrix_power(0), a.matrix_power(-2)];
    for result in all(&dmatrix![1.0, f64::NAN; 0.0, 1.0]) {
        assert_refused(result, ErrorKind::NonFinite, "an entry is infinite or NaN");
    }
    for result in all(&DMatrix::zeros(2, 3)) {
        assert_refused(result, ErrorKind::Shape, "square");
    }
    assert!(all(&DMatrix::zeros(0, 0)).into_iter().all(|result| result.unwrap().is_empty()));
    for size in [400.0, 1e308] {
        assert_refused(Matrix2::filled(size).expm(), ErrorKind::NonFinite, "overflows");
    }
}

#[test]
fn fixed_and_bounded_sizes_do_not_allocate() {
    fn check<D: Dim>(n: usize) {
        let noise = Family::Random.make::<f64>(n, &mut Rng::with_seed(6));
        let a = Matrix::<f64, D, D>::from_expr(noise + DMatrix::identity(n, n) * 5.0);
        let functions = || [a.expm(), a.logm(), a.sqrtm(), a.matrix_power(-3)];
        let equations =
            || [a.solve_sylvester(&a, &a), a.solve_lyapunov(&a), a.solve_discrete_lyapunov(&a)];
        let calls = || assert!(functions().iter().chain(&equations()).all(Result::is_ok));
        assert_eq!(count_allocations(calls), 0);
    }
    check::<Const<3>>(3);
    check::<UpTo<20>>(18);
}
