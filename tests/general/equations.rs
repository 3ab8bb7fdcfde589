//! The Sylvester and Lyapunov equations.

use exprmat::prelude::*;
use exprmat::{Complex, ErrorKind};
use fastrand::Rng;

use crate::checks::{assert_small, times};
use crate::families::{C64, Family, Wide, disguised, epsilon, narrow, noise, widen};

fn residuals<T: Field>(m: usize, n: usize) {
    let rng = &mut Rng::with_seed((m * 100 + n) as u64);
    let units = 10.0 * (m + n) as f64 * epsilon::<T>();
    for family in [Family::Random, Family::Reducible, Family::Grcar] {
        let (a, b) = (family.make::<T>(m, rng), Family::Random.make::<T>(n, rng));
        let c = narrow::<T>(&noise::<T>(m, n, rng));
        let x = widen(&a.solve_sylvester(&b, &c).unwrap());
        let (wide, b) = (widen(&a), widen(&b));
        let miss = (times(&wide, &x) + times(&x, &b) - widen(&c)).norm();
        assert_small(miss, units * (wide.norm() + b.norm()) * x.norm(), "Sylvester");

        let (a, any) = (
            (a * T::from_real(exprmat::num_traits::cast(0.4).unwrap())).eval(),
            noise::<T>(m, m, rng),
        );
        let (wide, adjoint) = (widen(&a), widen(&a).adjoint().eval());
        for (q, is_self_adjoint) in [((&any + any.adjoint()).eval(), true), (any, false)] {
            let q = narrow::<T>(&q);
            let x = widen(&a.solve_lyapunov(&q).unwrap());
            let miss = (times(&wide, &x) + times(&x, &adjoint) - widen(&q)).norm();
            assert_small(miss, units * wide.norm() * x.norm(), "Lyapunov");
            let y = widen(&a.solve_discrete_lyapunov(&q).unwrap());
            let miss = (times(&times(&wide, &y), &adjoint) - &y + widen(&q)).norm();
            assert_small(miss, units * (1.0 + wide.norm().powi(2)) * y.norm(), "discrete Lyapunov");
            assert!(!is_self_adjoint || x == x.adjoint().eval() && y == y.adjoint().eval());
        }
    }
}

#[test]
fn solutions_have_small_residuals() {
    for (m, n) in [(0, 3), (3, 0), (1, 1), (2, 2), (1, 6), (7, 2), (13, 18)] {
        residuals::<f64>(m, n);
        residuals::<Complex<f32>>(m, n);
    }
    residuals::<f32>(6, 5);
    residuals::<C64>(5, 9);
}

#[test]
fn exact_eigenvalues_may_be_far_apart() {
    let a = matrix![-1.0, 0.0; 0.0, -2f64.powi(-80)];
    let x: Matrix2<f64> = a.solve_lyapunov(DMatrix::identity(2, 2)).unwrap();
    assert_eq!(x, matrix![-0.5, 0.0; 0.0, -2f64.powi(79)]);
}

#[test]
fn a_singular_equation_is_refused() {
    let rng = &mut Rng::with_seed(1);
    for n in 2..10 {
        let (skew, turn) =
            (Family::Skew.make::<f64>(n, rng), Family::Orthogonal.make::<f64>(n, rng));
        let (a, q) = (noise::<f64>(n, n, rng), DMatrix::identity(n, n));
        let a: Wide = (&a + a.adjoint()).eval();
        let (b, a) = (narrow::<f64>(&disguised::<f64>(a.clone(), rng)), narrow::<f64>(&a));
        for result in
            [a.solve_sylvester(-&b, &q), skew.solve_lyapunov(&q), turn.solve_discrete_lyapunov(&q)]
        {
            let error = result.unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Singular);
            assert!(error.to_string().contains("no unique solution"));
        }
    }
}

#[test]
fn bad_input_is_refused() {
    let (a, b) = (DMatrix::<f64>::identity(2, 2), DMatrix::identity(3, 3));
    let (wide, nan) = (DMatrix::zeros(2, 3), DMatrix::filled(2, 2, f64::NAN));
    assert_eq!(
        a.solve_sylvester(&b, wide.t()).unwrap_err().to_string(),
        "cannot solve for an unknown of 2x3 with the right side 3x2: the shapes must be equal"
    );
    for result in [a.solve_sylvester(&wide, &a), a.solve_lyapunov(&b), wide.solve_lyapunov(&wide)] {
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Shape);
    }
    for result in [
        a.solve_sylvester(&nan, &a),
        a.solve_sylvester(&a, &nan),
        nan.solve_lyapunov(&a),
        a.solve_discrete_lyapunov(&nan),
        (&a * 1e-200).solve_lyapunov(&a * 1e200),
        (&a * 1e200).solve_discrete_lyapunov(&a * 1e300),
    ] {
        assert_eq!(result.unwrap_err().kind(), ErrorKind::NonFinite);
    }
}
