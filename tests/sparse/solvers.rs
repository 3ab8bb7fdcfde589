//! The Krylov solvers and their preconditioners.

use std::cell::Cell;
use std::ops::ControlFlow;

use exprmat::ErrorKind::{
    Degenerate, Indefinite, NoConvergence, NonFinite, OutOfRange, Shape, Singular,
};
use exprmat::Field;
use exprmat::prelude::*;
use exprmat::sparse::Preconditioner::{IncompleteCholesky, IncompleteLu, Jacobi};
use exprmat::sparse::{CsrMatrix, FnOperator, Krylov, Preconditioner};
use exprmat_tests::count_allocations;
use fastrand::Rng;

use crate::{complex, laplacian, real, refused, sample};

fn methods<'a, T: Field>() -> [Krylov<'a, T>; 4] {
    [Krylov::cg(), Krylov::minres(), Krylov::bicgstab(), Krylov::gmres(25)]
}

fn preconditioner<'a, T: Field>(k: usize) -> Preconditioner<'a, T> {
    [Preconditioner::None, Jacobi, IncompleteCholesky, IncompleteLu].into_iter().nth(k).unwrap()
}

fn sparse<const N: usize>(rows: [[f64; N]; N]) -> CsrMatrix<f64> {
    CsrMatrix::from_dense(SMatrix::from_rows(rows)).unwrap()
}

/// Solves a definite system in every way, and others by the methods that can.
fn solves_random_systems<T: Field<Real = f64>>(value: fn(&mut Rng) -> T) {
    for (seed, n) in [(1, 1), (2, 2), (3, 7), (4, 16), (5, 24), (6, 25)] {
        let rng = &mut Rng::with_seed(seed);
        let s = sample(rng, n, n, value).csr;
        let x = DVector::from_fn(n, |_, _| value(rng) + T::from_real(0.5));
        let shift = |sign: fn(usize) -> f64| {
            let entry = |k| (k, k, T::from_real(sign(k) * (s.norm() + 1.0 + k as f64)));
            CsrMatrix::from_triplets(n, n, (0..n).map(entry)).unwrap()
        };
        let (plus, mixed) = (shift(|_| 1.0), shift(|k| [2.0, -2.0][k % 2]));
        let systems = [
            ((s.adjoint() * &s + &plus).eval(), 0, &[0, 1, 2, 3][..]),
            ((s.adjoint() + &s + &mixed).eval(), 1, &[0, 1]),
            ((&s + &plus).eval(), 2, &[0, 1, 3]),
        ];
        for (a, first, preconditioners) in systems {
            let b = (&a * &x).eval();
            for &k in preconditioners {
                for method in methods().into_iter().skip(first) {
                    let solver = method.tolerance(1e-11).preconditioner(preconditioner(k));
                    let found = solver
                        .solve(&a, &b)
                        .unwrap_or_else(|error| panic!("{n}, {solver:?}: {error}"));
                    let residual = (&b - &a * found.x()).norm() / b.norm();
                    assert!((residual - found.residual()).abs() < 1e-14 && residual < 1.01e-11);
                    assert!((found.x() - &x).norm() < 1e-8 * x.norm());
                    assert!(
                        found.iterations() <= 3 * n + 2,
                        "{n}, {solver:?}: {}",
                        found.iterations()
                    );
                }
            }
        }
    }
}

#[test]
fn real_systems_are_solved() {
    solves_random_systems(real);
}

#[test]
fn complex_systems_are_solved() {
    solves_random_systems(complex);
}

#[test]
fn a_factorisation_with_nothing_to_drop_is_exact() {
    let rng = &mut Rng::with_seed(7);
    let d = crate::dense(rng, 9, 9, complex);
    let (definite, b) = ((d.adjoint() * &d).eval(), crate::dense(rng, 9, 1, complex));
    for (a, k) in [(&definite, 2), (&definite, 3), (&(&definite + &d).eval(), 3)] {
        let found = Krylov::gmres(5).preconditioner(preconditioner(k)).solve(a, &b).unwrap();
        assert_eq!(found.iterations(), 1);
    }
}

#[test]
fn incomplete_cholesky_saves_iterations_and_survives_a_lost_pivot() {
    let (a, b) = (laplacian(30), DVector::from_fn(900, |i, _| (i % 7) as f64));
    let count =
        |k| Krylov::cg().preconditioner(preconditioner(k)).solve(&a, &b).unwrap().iterations();
    assert!(count(2) * 2 < count(0), "{} and {}", count(2), count(0));
    // Kershaw's matrix is definite, but its last pivot in IC(0) is negative.
    let a = sparse([[3., -2., 0., 2.], [-2., 3., -2., 0.], [0., -2., 3., -2.], [2., 0., -2., 3.]]);
    let found = Krylov::cg().preconditioner(IncompleteCholesky).solve(&a, &a * DVector::ones(4));
    assert!((found.unwrap().x() - DVector::ones(4)).norm() < 1e-6);
}

#[test]
fn every_kind_of_operator_gives_the_same_answer() {
    let (a, b) = (laplacian(5), DVector::from_fn(25, |i, _| i as f64));
    let solver = Krylov::cg().tolerance(1e-12);
    let own = Preconditioner::from_fn(|r, mut z| z.assign(r * 0.25));
    let answers = [
        solver.solve(&a.to_csc(), &b),
        solver.solve(&a + a.t(), &b * 2.0),
        solver.solve(a.to_dense(), &b),
        solver.solve(FnOperator::new(25, |x, mut y| y.assign(&a * x)), &b),
        Krylov::cg().tolerance(1e-12).preconditioner(own).solve(&a, &b),
    ];
    let expected = a.to_dense().solve(&b).unwrap();
    for found in answers {
        assert!((found.unwrap().x() - &expected).norm() < 1e-10 * expected.norm());
    }
}

#[test]
fn a_preconditioner_is_computed_once_for_many_solves() {
    let (a, b) = (laplacian(9), DVector::from_fn(81, |i, _| (i % 7) as f64));
    for k in 0..4 {
        let afresh = Krylov::minres().preconditioner(preconditioner(k)).solve(&a, &b).unwrap();
        let solver = Krylov::minres().preconditioner(preconditioner(k).computed_from(&a).unwrap());
        let found = solver.solve(FnOperator::new(81, |x, mut y| y.assign(&a * x)), &b).unwrap();
        assert!(found.x() == afresh.x());
        assert_eq!(solver.solve(&laplacian(2), DVector::ones(4)).is_ok(), k == 0);
    }
    refused(Jacobi.computed_from(&a.rows(..3)), Shape, "square");
}

#[test]
fn a_guess_that_is_the_solution_takes_no_iteration() {
    let a = sparse([[4.0, 1.0], [1.0, 3.0]]);
    for method in methods() {
        let solver = method.guess(vector![1.0, 2.0]);
        let found = solver.solve(&a, vector![6.0, 7.0]).unwrap();
        assert_eq!(
            (found.iterations(), found.residual(), found.into_x()),
            (0, 0.0, dvector![1.0, 2.0])
        );
        assert_eq!(solver.solve(&a, vector![0.0, 0.0]).unwrap().into_x(), vector![0.0, 0.0]);
    }
    assert!(Krylov::cg().solve(&sparse([]), DVector::zeros(0)).unwrap().x().is_empty());
}

#[test]
fn an_early_end_and_a_breakdown_give_no_nan() {
    let swap = sparse([[0.0, 1.0], [1.0, 0.0]]);
    for method in methods() {
        let found = method.solve(&CsrMatrix::identity(3) * 2.0, vector![2.0, -4.0, 6.0]).unwrap();
        assert!((found.x() - vector![1.0, -2.0, 3.0]).norm() < 1e-15 * 4.0);
    }
    refused(Krylov::bicgstab().solve(&swap, vector![1.0, 0.0]), NoConvergence, "broke down");
    for solver in [Krylov::minres(), Krylov::gmres(2)] {
        assert_eq!(solver.solve(&swap, vector![1.0, 0.0]).unwrap().into_x(), vector![0.0, 1.0]);
    }
    refused(Krylov::gmres(1).solve(&swap, vector![1.0, 0.0]), NoConvergence, "no longer falls");
}

#[test]
fn the_scale_of_the_right_side_does_not_matter() {
    let a = laplacian(4);
    for (method, scale) in methods().iter().flat_map(|method| [(method, 1e-300), (method, 1e300)]) {
        let found = method.solve(&a, (&a * DVector::ones(16)).eval() * scale).unwrap();
        assert!((found.x() / scale - DVector::ones(16)).norm() < 1e-6);
        refused(method.solve(&a * 1e-9, DVector::filled(16, 1e300)), NonFinite, "infinity");
    }
}

#[test]
fn the_scales_of_the_matrix_and_the_preconditioner_do_not_matter() {
    fn check<T: Field>(scales: [T; 2], narrow: fn(f64) -> T, tolerance: T::Real) {
        let x = DVector::from_fn(36, |i, _| narrow((i % 5) as f64));
        for (scale, k) in (0..5).flat_map(|k| scales.map(|scale| (scale, k))) {
            let a = laplacian(6).map_values(|v| narrow(v) * scale);
            for method in methods() {
                let own = || Preconditioner::from_fn(move |r, mut z| z.assign(r * scale));
                let solver = method.preconditioner(if k < 4 { preconditioner(k) } else { own() });
                let found =
                    solver.solve(&a, &a * &x).unwrap_or_else(|error| panic!("{k}: {error}"));
                assert!((found.x() - &x).norm() < tolerance && found.iterations() < 25);
            }
        }
    }
    check([1e-300, 1e300], |v| v, 1e-5);
    check([1e-24, 1e20], |v| v as f32, 0.1);
}

#[test]
fn a_guess_that_dwarfs_the_solution_is_dropped() {
    for method in methods() {
        let found = method
            .guess(vector![1.0, 1.0])
            .solve(&sparse([[4.0, 1.0], [1.0, 3.0]]), vector![6e-200, 7e-200]);
        assert!((found.unwrap().x() * 1e200 - vector![1.0, 2.0]).norm() < 1e-7);
    }
}

#[test]
fn a_run_that_ends_early_keeps_its_last_iterate() {
    let (a, b, calls) = (laplacian(12), DVector::from_fn(144, |i, _| (i % 5) as f64), Cell::new(0));
    for (limited, stopped) in methods().into_iter().zip(methods()) {
        let error = limited.max_iterations(5).solve(&a, &b).unwrap_err();
        let last = error.last().unwrap().clone();
        assert!(((&b - &a * last.x()).norm() / b.norm() - last.residual()).abs() < 1e-14);
        refused(Err::<(), _>(error), NoConvergence, "limit of iterations (iteration 5,");

        calls.set(0);
        let stopped = stopped.callback(|progress| {
            calls.set(calls.get() + 1);
            if progress.iterations() < 5 {
                return ControlFlow::Continue(());
            }
            calls.set(calls.get() + (progress.residual() * 1e6) as usize);
            ControlFlow::Break(())
        });
        let error = stopped.solve(&a, &b).unwrap_err();
        assert!(error.to_string().contains("callback") && error.last().unwrap().x() == last.x());
        assert!(calls.get().abs_diff(5 + (last.residual() * 1e6) as usize) <= 1);
    }
}

#[test]
fn a_tolerance_out_of_reach_is_no_convergence() {
    let (a, b) =
        (laplacian(6).map_values(|v| v as f32), DVector::from_fn(36, |i, _| (i as f32).sin()));
    for method in methods() {
        assert!(method.solve(&a, &b).unwrap().residual() < 4e-4);
        let error = method.tolerance(0.0).solve(&a, &b).unwrap_err();
        assert!(
            error.kind() == NoConvergence && error.last().unwrap().residual() < 1e-5,
            "{error}"
        );
    }
}

#[test]
fn bad_systems_are_refused() {
    let (one, b) = (CsrMatrix::identity(2), vector![1.0, 1.0]);
    let (saddle, singular) = (sparse([[1.0, 0.0], [0.0, -2.0]]), sparse([[1.0, 0.0], [0.0, 0.0]]));
    let with = |k| Krylov::cg().preconditioner(preconditioner(k));
    refused(with(0).solve(&saddle, b), Indefinite, "the matrix is not positive definite");
    refused(with(1).solve(&saddle, vector![0.0, 1.0]), Indefinite, "the preconditioner is not");
    refused(with(1).solve(&singular, b), Singular, "Jacobi: the pivot of row 1 is zero");
    refused(with(2).solve(&saddle, b), Indefinite, "in row 1");
    refused(with(2).solve(&sparse([[1.0, 2.0], [2.0, 1.0]]), b), Indefinite, "outweighs");
    refused(
        with(3).solve(&sparse([[1.0; 2]; 2]), b),
        Singular,
        "incomplete LU: the pivot of row 1",
    );
    refused(with(1).solve(FnOperator::new(2, |x, mut y| y.assign(x)), b), Degenerate, "from_fn");
    refused(Krylov::minres().solve(&singular, vector![0.0, 1.0]), Singular, "singular");
    refused(Krylov::gmres(2).solve(&singular, vector![0.0, 1.0]), Singular, "singular");
    refused(Krylov::gmres(0).solve(&one, b), OutOfRange, "at least one");
    refused(with(0).tolerance(f64::NAN).solve(&one, b), OutOfRange, "tolerance");
    refused(with(0).solve(&one.rows(..1), b), Shape, "square");
    refused(with(0).solve(&one, vector![1.0]), Shape, "right side 1x1");
    refused(with(0).guess(b.t()).solve(&one, b), Shape, "guess 1x2");
    refused(with(0).solve(&one, vector![1.0, f64::NAN]), NonFinite, "entry 1 of the right side");
    for k in 0..4 {
        refused(with(k).solve(&sparse([[1.0, f64::NAN], [f64::NAN, 1.0]]), b), NonFinite, "");
    }
    for method in methods() {
        assert!(method.solve(&singular, b).is_err());
    }
}

#[test]
fn an_iteration_allocates_nothing() {
    let (a, b) = (laplacian(25), DVector::from_fn(625, |i, _| (i % 7) as f64));
    for (k, method) in (0..4).flat_map(|k| (0..4).map(move |method| (k, method))) {
        let count = |most| {
            let solver =
                methods().into_iter().nth(method).unwrap().preconditioner(preconditioner(k));
            let solver = solver.tolerance(1e-30).max_iterations(most);
            count_allocations(|| {
                assert_eq!(solver.solve(&a, &b).unwrap_err().last().unwrap().iterations(), most)
            })
        };
        assert_eq!(count(26), count(33));
    }
}

#[test]
fn threads_change_no_bit_of_an_iterate() {
    let (a, b) = (laplacian(200), DVector::from_fn(40_000, |i, _| (i as f64).sin()));
    let run =
        || Krylov::cg().max_iterations(3).solve(&a, &b).unwrap_err().into_last().unwrap().into_x();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    assert!(pool.install(|| exprmat::parallel(run)) == run());
}
