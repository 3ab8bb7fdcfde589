//! The exprmat column of the tables in `docs/guide.md`. Each cell is compiled, and must give the
//! numbers that NumPy gives for its row, row by row and to seven digits.

use exprmat::prelude::*;
use exprmat::{Error, generate};
use exprmat_tests::guide::{assert_prints, cells, without_spaces};

/// Checks what a cell gave, or what it left in `c` if it gave nothing.
fn check(cell: &str, printed: &str, c: &DMatrix<f64>, wanted: &str) {
    assert_prints(cell, &if printed == "()" { c.to_string() } else { printed.into() }, wanted);
}

#[test]
fn each_cell_gives_what_numpy_gives() -> Result<(), Error> {
    let a = dmatrix![4.0, -1.0, 3.0; 2.0, 9.0, 0.0; -5.0, 1.0, 8.0];
    let b = dmatrix![1.0, 2.0, 3.0; 7.0, 5.0, 6.0; 0.0, -4.0, 2.0];
    let (v, w) = (dvector![2.0, 3.0, 6.0], dvector![1.0, -4.0, 5.0]);
    let data = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
    let (mut c, mut compiled) = (b.clone(), Vec::new());

    macro_rules! cells {
        ($($cell:expr => $wanted:literal;)*) => {$(
            let printed = format!("{:?}", $cell);
            check(stringify!($cell), &printed, &std::mem::replace(&mut c, b.clone()), $wanted);
            compiled.push(without_spaces(stringify!($cell)));
        )*};
    }
    cells! {
        DMatrix::<f64>::zeros(2, 3) => "0 0 0 0 0 0";
        Matrix3::<f64>::identity() => "1 0 0 0 1 0 0 0 1";
        DVector::filled(3, 7.0) => "7 7 7";
        dmatrix![1, 2; 3, 4] => "1 2 3 4";
        DMatrix::from_fn(2, 3, |i, j| i + j) => "0 1 2 1 2 3";
        generate::linspace(5, 0.0, 1.0) => "0 0.25 0.5 0.75 1";
        DMatrix::from_row_major(2, 3, &data)? => "1 2 3 4 5 6";
        MatrixRef::from_col_major(2, 3, &data)? => "1 3 5 2 4 6";
        c.resize(2, 2, 0.0) => "1 2 7 5";
        c.assign(&a + &b * 2.0) => "6 3 9 16 19 12 -5 -7 12";
        (&a * &b).eval() => "-3 -9 12 65 49 60 2 -37 7";
        c += &a * &b => "-2 -7 15 72 54 66 2 -41 9";
        c.update(|c| c * &a) => "-7 20 27 8 44 69 -18 -34 16";
        a.cwise_mul(&b) => "4 -2 9 14 45 0 0 -4 16";
        a.array() + 1.0 => "5 0 4 3 10 1 -4 2 9";
        v.dot(&w) => "20";
        v.cross(&w) => "39 -4 -11";
        v.outer(&w) => "2 -8 10 3 -12 15 6 -24 30";
        (v.t() * &a * &v).to_scalar() => "385";
        a.kronecker(&v) => "8 -2 6 12 -3 9 24 -6 18 4 18 0 6 27 0 12 54 0 -10 2 16 -15 3 24 -30 6 48";
        v.normalize()? => "0.2857143 0.4285714 0.8571429";
        a[(0, 1)] => "-1";
        a.row(1) => "2 9 0";
        a.col(1) => "-1 9 1";
        a.block(1, 0, 2, 2) => "2 9 -5 1";
        a.fixed_block::<2, 2>(1, 0) => "2 9 -5 1";
        a.slice(1.., ..2) => "2 9 -5 1";
        a.rows(1..3) => "2 9 0 -5 1 8";
        a.bottom_right(2, 2) => "9 0 1 8";
        a.stepped(2, 2) => "4 3 -5 8";
        v.head(2) => "2 3";
        v.fixed_rows::<2>(0) => "2 3";
        a.diagonal() => "4 9 8";
        a.diagonal_at(-1) => "2 1";
        a.select_rows(&[2, 0]) => "-5 1 8 4 -1 3";
        a.minor(0, 1) => "2 0 -5 8";
        c.col_mut(0).assign(&v) => "2 2 3 3 5 6 6 -4 2";
        c.row_mut(0).add_assign(v.t()) => "3 5 9 7 5 6 0 -4 2";
        c.swap_rows(0, 2) => "0 -4 2 7 5 6 1 2 3";
        a.t() => "4 2 -5 -1 9 1 3 0 8";
        a.adjoint() => "4 2 -5 -1 9 1 3 0 8";
        c.transpose_in_place() => "1 7 0 2 5 -4 3 6 2";
        a.reverse_rows() => "-5 1 8 2 9 0 4 -1 3";
        v.replicate(1, 2) => "2 2 3 3 6 6";
        a.reshape(1, 9) => "4 2 -5 -1 9 1 3 0 8";
        a.hstack(&b) => "4 -1 3 1 2 3 2 9 0 7 5 6 -5 1 8 0 -4 2";
        block![&a, &b; &b, &a] => "4 -1 3 1 2 3 2 9 0 7 5 6 -5 1 8 0 -4 2 1 2 3 4 -1 3 7 5 6 2 9 0 0 -4 2 -5 1 8";
        v.as_diagonal() => "2 0 0 0 3 0 0 0 6";
        a.lower() => "4 0 0 2 9 0 -5 1 8";
        a.self_adjoint_lower() => "4 2 -5 2 9 1 -5 1 8";
        c.strictly_upper_mut().fill(0.0) => "1 0 0 7 5 0 0 -4 2";
        a.array().abs().sqrt() => "2 1 1.732051 1.414214 3 0 2.236068 1 2.828427";
        a.array().exp() => "54.59815 0.3678794 20.08554 7.389056 8103.084 1 0.006737947 2.718282 2980.958";
        a.array().powi(3) => "64 -1 27 8 729 0 -125 1 512";
        a.map(|x| x * x - x) => "12 2 6 2 72 0 30 0 56";
        a.array().clamp(0.0, 3.0) => "3 0 3 2 3 0 0 1 3";
        a.cwise_max(&b) => "4 2 3 7 9 6 0 1 8";
        a.cast::<f32>() => "4 -1 3 2 9 0 -5 1 8";
        a.array().gt(2.0).count() => "4";
        a.array().gt(2.0).select(b.array(), 0.0) => "1 0 3 0 5 0 0 0 2";
        a.array().is_finite().all() => "1";
        a.sum() => "21";
        a.max() => "9";
        a.argmax() => "1 1";
        a.norm() => "14.17745";
        a.norm_l1() => "33";
        a.norm_max() => "9";
        a.colwise().sum() => "1 9 11";
        a.rowwise().mean() => "2 3.666667 1.333333";
        a.colwise() + &v => "6 1 5 5 12 3 1 7 14";
        a.rowwise() - a.colwise().mean() => "3.666667 -4 -0.6666667 1.666667 6 -3.666667 -5.333333 -2 4.333333";
        a.approx_eq(&b, 1e-9, 0.0) => "0";
        a.solve(&v)? => "0.03370787 0.3258427 0.7303371";
        a.cols(..2).least_squares(&v)? => "-0.439792 0.4211823";
        a.inverse()? => "0.1617978 0.0247191 -0.06067416 -0.03595506 0.105618 0.01348315 0.105618 0.002247191 0.08539326";
        (&b * a.inv() * &v).eval() => "2.876404 6.247191 0.1573034";
        a.determinant() => "445";
        a.cholesky()?.l() => "2 0 0 1 2.828427 0 -2.5 1.237437 0.4677072";
        a.svd()?.singular_values() => "9.505019 9.209248 5.083734";
        a.symmetric_eigen()?.values() => "0.06442635 9.506869 11.4287";
    }
    // The later tables are in `tests/tensor/tables.rs`.
    let column = cells("## Side by side", Some("### Statistics"));
    assert_eq!(compiled, column, "the guide and this test must hold the same cells");
    Ok(())
}
