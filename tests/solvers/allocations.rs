//! Fixed and bounded sizes never allocate, and neither does solving a vector in place.

use std::hint::black_box;

use exprmat::linalg::Triangle;
use exprmat::prelude::*;
use exprmat_tests::count_allocations;

use crate::samples::definite;

fn allocations<D: Dim>(n: usize) -> usize {
    let samples = definite::<f64>(n);
    let (a, zero) =
        (samples[1].1.to::<f64, D, D>(), Matrix::<f64, D, D>::from_shape_fn(n, n, |_, _| 0.0));
    count_allocations(|| {
        let (lu, cholesky, ldlt) = (a.lu().unwrap(), a.cholesky().unwrap(), a.ldlt().unwrap());
        black_box((lu.solve(&a), lu.l(), lu.u(), lu.permutation()));
        black_box((cholesky.inverse(), ldlt.inverse(), ldlt.d()));
        black_box((
            a.inverse().unwrap(),
            a.solve(&a).unwrap(),
            a.determinant(),
            a.log_determinant(),
        ));
        black_box((
            a.condition_estimate().unwrap(),
            a.solve_triangular(Triangle::UPPER, &a).unwrap(),
        ));
        assert!(zero.inverse().is_err());
    })
}

#[test]
fn fixed_and_bounded_sizes() {
    assert_eq!(allocations::<U3>(3), 0);
    assert_eq!(allocations::<Const<12>>(12), 0);
    assert_eq!(allocations::<UpTo<6>>(4), 0);
    assert_eq!(allocations::<UpTo<40>>(40), 0);
    assert!(allocations::<Dyn>(3) > 0);
}

#[test]
fn solving_a_dynamic_vector_in_place() {
    let a: DMatrix<f64> = definite::<f64>(50)[0].1.to();
    let (lu, cholesky, ldlt) = (a.lu().unwrap(), a.cholesky().unwrap(), a.ldlt().unwrap());
    let (packed, mut x) = (UpperTriangular::<f64>::identity(50), DVector::<f64>::ones(50));
    let solve = || {
        lu.solve_in_place(&mut x);
        cholesky.solve_in_place(&mut x);
        ldlt.solve_in_place(&mut x);
        a.solve_triangular_in_place(Triangle::LOWER, &mut x).unwrap();
        packed.solve_in_place(&mut x).unwrap();
    };
    assert_eq!(count_allocations(solve), 0);
}
