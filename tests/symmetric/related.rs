//! The generalised problem, the null space, layouts, fixed sizes and bad input.

use exprmat::ErrorKind;
use exprmat::prelude::*;
use exprmat_tests::{count_allocations, on_stack};
use fastrand::Rng;

use crate::checks::*;
use crate::families::{mirrored, random};

fn generalized<T: Field>(n: usize) {
    let rng = &mut Rng::with_seed(5);
    let (a, mut m) = (random::<T>(n, n, rng), random::<T>(n, n, rng));
    (0..n).for_each(|k| m[(k, k)] = number(2.0 * n as f64, 7.0));
    let eigen = a.generalized_symmetric_eigen(&m).unwrap();
    let (a, m, values, v) = (mirrored(&a), mirrored(&m), eigen.values(), eigen.vectors());
    assert!(values.as_slice().is_sorted());
    let scaled = DMatrix::from_fn(n, n, |i, j| v[(i, j)].times_real(values[j]));
    let residual = longest_column(&(&a * &v - &m * &scaled).eval());
    assert_within::<T>(residual, n, 1.0, "generalised", "residual");
    let gram = (v.adjoint() * &m * &v - DMatrix::<T>::identity(n, n)).eval();
    assert_within::<T>(longest_column(&gram), n, 1.0, "generalised", "loss of orthogonality");
}

#[test]
fn the_generalised_problem() {
    for n in [0, 1, 3, 7, 45] {
        generalized::<f32>(n);
        generalized::<f64>(n);
        generalized::<C32>(n);
        generalized::<C64>(n);
    }
}

#[test]
fn a_generalised_problem_names_what_is_wrong() {
    let (a, mut m) = (DMatrix::<f64>::ones(5, 5), DMatrix::<f64>::identity(5, 5));
    let error = a.generalized_symmetric_eigen(DMatrix::<f64>::identity(5, 4)).unwrap_err();
    assert_eq!(
        error.to_string(),
        "cannot find the eigenvalues of 5x5 relative to 5x4: the shapes must be equal"
    );
    let kind =
        |a: &DMatrix<f64>, m: &DMatrix<f64>| a.generalized_symmetric_eigen(m).unwrap_err().kind();
    assert_eq!(kind(&(&a * 1e300).eval(), &(&m * 1e-300).eval()), ErrorKind::NonFinite);
    assert_eq!(kind(&(&a * f64::NAN).eval(), &m), ErrorKind::NonFinite);
    assert_eq!(kind(&m, &a), ErrorKind::Indefinite);
    m[(3, 1)] = f64::INFINITY;
    assert_eq!(kind(&a, &m), ErrorKind::NonFinite);
}

fn null_space<T: Field>(m: usize, n: usize, rank: usize) {
    let (rng, what) = (&mut Rng::with_seed(6), &format!("{m}x{n} of rank {rank}"));
    let a = (&random::<T>(m, rank, rng) * &random::<T>(rank, n, rng)).eval();
    let svd = a.full_svd().unwrap();
    assert_eq!(svd.rank(), rank, "{what}");
    for basis in [a.null_space().unwrap(), svd.null_space()] {
        assert_eq!(basis.shape(), (n, n - rank), "{what}");
        assert_orthonormal(&basis, what);
        assert_within::<T>(longest_column(&(&a * &basis).eval()), n, wide(a.norm()), what, "image");
    }
}

#[test]
fn null_spaces() {
    let small = [(0, 3, 0), (3, 0, 0), (2, 5, 2), (4, 4, 0), (6, 6, 6), (6, 6, 4), (5, 8, 3)];
    for (m, n, rank) in small.into_iter().chain([(5, 20, 5), (30, 6, 2), (36, 40, 25)]) {
        null_space::<f32>(m, n, rank);
        null_space::<C64>(m, n, rank);
    }
    let svd = matrix![1.0, 0.0; 0.0, 1e-3].full_svd().unwrap();
    assert_eq!(svd.null_space().ncols(), 0);
    assert_eq!(svd.with_tolerance(1e-2).null_space().ncols(), 1);
}

#[test]
fn only_the_lower_triangle_is_read_in_any_layout() {
    let clean = mirrored(&random::<C64>(11, 11, &mut Rng::with_seed(7)));
    let spoiled = DMatrix::from_fn(11, 11, |i, j| match i.cmp(&j) {
        std::cmp::Ordering::Less => number(f64::NAN, f64::INFINITY),
        std::cmp::Ordering::Equal => number(clean[(i, j)].re, f64::NAN),
        std::cmp::Ordering::Greater => clean[(i, j)],
    });
    let expected = clean.symmetric_eigen().unwrap().vectors();
    assert_eq!(spoiled.symmetric_eigen().unwrap().vectors(), expected);
    assert_eq!(spoiled.eval_as::<RowMajor>().symmetric_eigen().unwrap().vectors(), expected);
    let expected = clean.cols(..7).eval().svd().unwrap().u();
    assert_eq!(clean.eval_as::<RowMajor>().cols(..7).svd().unwrap().u(), expected);
}

#[test]
fn an_entry_that_is_not_finite_is_refused_wherever_it_is() {
    let base = random::<C32>(10, 10, &mut Rng::with_seed(8));
    for (i, j) in (0..10).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            let mut a = base.clone();
            a[(i, j)] = if (i + j) % 2 == 0 { number(bad, 0.0) } else { number(0.0, bad) };
            let by_rows = a.eval_as::<RowMajor>();
            for error in [
                a.symmetric_eigen().err(),
                by_rows.symmetric_eigenvalues().err(),
                a.svd().err(),
                by_rows.singular_values().err(),
                a.t().full_svd().err(),
                a.null_space().err(),
            ] {
                let message = "cannot decompose the matrix: an entry is infinite or NaN";
                assert_eq!(error.unwrap().to_string(), message);
            }
        }
    }
}

#[test]
fn a_value_that_overflows_is_refused() {
    let a = DMatrix::filled(6, 6, f64::MAX / 2.0);
    for error in [a.symmetric_eigenvalues().unwrap_err(), a.singular_values().unwrap_err()] {
        assert_eq!(error.to_string(), "cannot decompose the matrix: the result overflows");
    }
}

fn without_allocation<T: Field, R: Dim, C: Dim>(m: usize, n: usize) {
    let dynamic = random::<T>(m, n, &mut Rng::with_seed(9));
    let a = Matrix::<T, R, C>::from_shape_fn(m, n, |i, j| dynamic[(i, j)]);
    let square = Matrix::<T, C, C>::from_shape_fn(n, n, |i, j| dynamic[(i % m, j)]);
    let identity = Matrix::<T, C, C>::from_shape_fn(n, n, |i, j| number((i == j).into(), 0.0));
    let expected = dynamic.singular_values().unwrap();
    exprmat::release_scratch();
    let count = count_allocations(|| {
        assert_eq!(a.singular_values().unwrap().as_slice(), expected.as_slice());
        assert_eq!(a.svd().unwrap().rank(), a.full_svd().unwrap().rank());
        assert_eq!(a.null_space().unwrap().ncols(), n - m.min(n));
        assert!(square.symmetric_eigen().is_ok() && square.symmetric_eigenvalues().is_ok());
        assert!(square.generalized_symmetric_eigen(&identity).is_ok());
    });
    assert_eq!(count, 0, "{m}x{n}");
}

#[test]
fn fixed_and_bounded_sizes_allocate_nothing() {
    // An unoptimised build copies these matrices many times on the stack.
    on_stack(32 << 10, || {
        without_allocation::<C32, U4, U6>(4, 6);
        without_allocation::<f64, UpTo<80>, UpTo<70>>(80, 70);
        without_allocation::<f64, UpTo<80>, UpTo<70>>(80, 20);
    });
}
