//! Inputs that have broken other matrix libraries, and their near relatives.

use exprmat::prelude::*;
use exprmat::{Complex, Error, ErrorKind};
use exprmat_tests::property::{Formula, Model, Side, Size, Trial};
use exprmat_tests::{at_every_level, panic_message};

#[test]
fn an_empty_inner_dimension_gives_zeros() {
    let (a, b) = (DMatrix::<f64>::zeros(3, 0), DMatrix::<f64>::zeros(0, 2));
    let (nines, zeros) = (DMatrix::filled(3, 2, 9.0), DMatrix::zeros(3, 2));
    let after = |change: &dyn Fn(&mut DMatrix<f64>)| {
        let mut c = nines.clone();
        change(&mut c);
        c
    };
    assert_eq!(after(&|c| c.assign(&a * &b)), zeros);
    assert_eq!(after(&|c| c.assign(&a * f64::NAN * &b)), zeros);
    assert_eq!(after(&|c| c.assign(&nines * nines.t() * &a * &b)), zeros);
    assert_eq!(after(&|c| *c += &a * &b), nines);
    assert_eq!(after(&|c| c.assign(a.into_fixed::<3, 0>() * b.into_fixed::<0, 2>())), zeros);
}

#[test]
fn old_entries_never_leak_into_an_assignment() {
    let (a, b) = (DMatrix::<f64>::ones(17, 3), DMatrix::<f64>::ones(3, 19));
    at_every_level(|_| {
        let mut c = DMatrix::filled(17, 19, f64::NAN);
        c.assign(2.0 * (&a * &b));
        assert_eq!(c, DMatrix::filled(17, 19, 6.0));
        // A resize keeps the memory, and so the NaNs in it.
        c = DMatrix::filled(20, 20, f64::NAN);
        c.assign(&a * &b + &a * &b);
        assert_eq!(c, DMatrix::filled(17, 19, 6.0));
    });
}

#[test]
fn a_zero_factor_hides_no_nan() {
    let (a, ones) = (matrix![1.0, f64::NAN; 1.0, 1.0], Matrix2::<f64>::ones());
    let (big, x) = (a.into_dyn(), vector![1.0, 1.0]);
    let first_row = matrix![true, true; false, false];
    let nans = |m: DMatrix<f64>| m.map(f64::is_nan).eval();
    at_every_level(|_| {
        assert_eq!(nans((0.0 * a * ones).into()), first_row);
        assert_eq!(nans((0.0 * big * ones).into()), first_row);
        assert_eq!(nans((big * Matrix2::zeros()).into()), first_row);
        assert_eq!(nans((0.0 * a * ones * x).into()), first_row.col(0));
        assert_eq!(nans((0.0 * big * ones * x).into()), first_row.col(0));
    });
}

#[test]
fn a_tiny_factor_still_keeps_a_product_from_overflowing() {
    let (huge, tiny) = (2f64.powi(600), 2f64.powi(-700));
    let (a, x) = (Matrix2::filled(huge), vector![1.0, 1.0]);
    let (big, want) = (a.into_dyn(), huge * tiny * huge * 2.0);
    assert_eq!((a * tiny * a).eval(), Matrix2::filled(want));
    assert_eq!((big * tiny * big).eval(), Matrix2::filled(want));
    assert_eq!((a * tiny * a * x).eval(), Vector2::filled(2.0 * want));
    assert_eq!((big * tiny * big * x).eval(), Vector2::filled(2.0 * want));
}

#[test]
fn sizes_that_overflow_are_refused() {
    fn too_large<T>(result: Result<T, Error>) {
        let error = result.err().expect("a refusal");
        assert!(error.to_string().contains("overflows the address space"), "{error}");
    }
    let top = 1 << (usize::BITS - 1);
    let root = 1 << (usize::BITS / 2);
    // The first two wrap round to the number of values.
    for (rows, cols, len) in [(top + 2, 2, 4), (root, root, 0), (top, 0, 0), (usize::MAX, 1, 4)] {
        let mut data = vec![1.0; len];
        too_large(DMatrix::from_col_major(rows, cols, &data));
        too_large(DMatrix::from_row_major(cols, rows, &data));
        too_large(DMatrix::from_vec(rows, cols, data.clone()));
        too_large(MatrixRef::from_strided(rows, cols, 0, 0, &data));
        too_large(MatrixMut::from_col_major(rows, cols, &mut data));
        too_large(DMatrix::try_from_shape_fn(rows, cols, |_, _| 0u8));
        assert!(panic_message(|| DMatrix::<f32>::zeros(rows, cols)).contains("too large"));
    }

    // Sizes that overflow only in a result, or only in bytes.
    let mut c = dmatrix![7.0];
    for side in [root, root / 2] {
        let (tall, wide) = (DMatrix::<f64>::zeros(side, 0), DMatrix::<f64>::zeros(0, side));
        too_large((&tall * &wide).try_eval());
        too_large(c.try_assign(&tall * &wide));
        too_large(c.try_assign(dmatrix![1.0].replicate(side, side)));
    }
    assert_eq!(c, matrix![7.0]);
}

#[test]
fn an_empty_matrix_with_a_huge_side_takes_no_time() {
    let side = isize::MAX as usize;
    let (a, mut c) = (DMatrix::<f64>::zeros(0, side), DMatrix::zeros(2, 2));
    c.assign(a.t() * 2.0);
    c += a.t();
    c.update(|c| c.reverse_rows());
    assert_eq!((c.shape(), c.sum(), c.iter().count()), ((side, 0), 0.0, 0));
    assert_eq!(c.clone(), a.t().eval_as::<RowMajor>());
    assert_eq!((&a * &c).eval().shape(), (0, 0));
}

#[test]
fn a_mutable_view_is_refused_exactly_when_entries_coincide() {
    let mut data = [0; 61];
    for strides in [(1, 1), (0, 1), (1, 0)] {
        let error =
            MatrixMut::from_strided(2, 2, strides.0, strides.1, &mut data[..3]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Layout);
        assert!(error.to_string().contains("overlap"), "{error}");
        assert!(MatrixRef::from_strided(2, 2, strides.0, strides.1, &data[..3]).is_ok());
    }
    for (rows, cols) in (0..25).map(|k| (k / 5, k % 5)) {
        for (down, across) in (0..169).map(|k| (k / 13 - 6, k % 13 - 6)) {
            let place = |i: usize, j: usize| 30 + i as isize * down + j as isize * across;
            let mut places = DMatrix::from_fn(rows, cols, place).into_vec();
            let inside = places.iter().all(|place| (0..61).contains(place));
            places.sort();
            let apart = places.is_sorted_by(|a, b| a < b);
            let readable =
                MatrixRef::from_signed_strides(rows, cols, 30, down, across, &data).is_ok();
            let writable =
                MatrixMut::from_signed_strides(rows, cols, 30, down, across, &mut data).is_ok();
            assert_eq!(
                (readable, writable),
                (inside, inside && apart),
                "{rows}x{cols} by {down}, {across}"
            );
        }
    }
}

#[test]
fn strides_that_wrap_round_into_the_data_are_refused() {
    let data = [0u64; 4];
    for stride in [isize::MIN, isize::MAX, isize::MAX / 4 + 1, -1] {
        assert!(MatrixRef::from_signed_strides(3, 1, 0, stride, 0, &data).is_err());
        assert!(
            MatrixRef::from_signed_strides(2, 2, 0, stride, stride.wrapping_neg(), &data).is_err()
        );
    }
    assert!(MatrixRef::from_signed_strides(2, 1, usize::MAX, 1, 0, &data).is_err());
    assert!(MatrixRef::from_strided(2, 1, usize::MAX, 0, &data).is_err());
}

#[test]
fn negative_and_zero_strides() -> Result<(), Error> {
    let (data, b) = ([1.0, 2.0, 3.0, 4.0, 5.0, 6.0], dmatrix![1.0, 0.0; 2.0, 1.0; 0.0, 3.0]);
    let reversed = MatrixRef::from_signed_strides(2, 3, 5, -3, -1, &data)?;
    let twice = MatrixRef::from_strided(2, 3, 0, 1, &data)?;
    at_every_level(|_| {
        assert_eq!((reversed * &b).eval(), matrix![16.0, 17.0; 7.0, 5.0]);
        assert_eq!((twice * &b).eval(), matrix![5.0, 11.0; 5.0, 11.0]);
    });
    Ok(())
}

#[test]
fn reading_the_destination() {
    let (mut fixed, mut dynamic) = (matrix![1, 5; 2, 7], dmatrix![1, 5; 2, 7]);
    fixed.update(|a| a.t() + a + a);
    dynamic.update(|a| a.t() + a + a);
    assert_eq!(fixed, matrix![3, 12; 9, 21]);
    assert_eq!(dynamic, fixed);

    // An entry that is read up front is a plain number.
    let mut v = dvector![2.0, 4.0, 6.0];
    v.update(|v| v / v.entry(0, 0));
    assert_eq!(v, vector![1.0, 2.0, 3.0]);
    v.update(|v| v.head(1).vstack(v.head(2)));
    assert_eq!(v, vector![1.0, 1.0, 2.0]);
}

#[test]
fn integers_are_exact_and_need_no_sign() {
    let a = dmatrix![(1u64 << 31) + 1, 1; 0, 1];
    let mut c = DMatrix::filled(2, 2, u64::MAX);
    c -= &a * &a;
    assert_eq!(c[(0, 0)], u64::MAX - (1 << 62) - (1 << 32) - 1);
    assert_eq!((dvector![7, -7] / 2).eval(), vector![3, -3]);
    assert!(panic_message(|| (dvector![7] / 0).eval()).contains("divide by zero"));
}

#[test]
fn a_real_factor_leaves_the_other_part_of_an_infinity_alone() {
    let mut z = dvector![Complex::new(f64::INFINITY, 1.0)];
    z *= 2.0;
    assert_eq!((&z * 2.0).eval()[0], Complex::new(f64::INFINITY, 4.0));
}

#[test]
fn the_properties_notice_a_fault() {
    let failure = |engine| {
        let sides = || [Side::new::<Dyn>(Size::M), Side::new::<Dyn>(Size::N)];
        let model = |mut out: Model<f64>, operands: &[Model<f64>]| {
            out.assign(&operands[0]);
            out
        };
        let matrices = vec![("out", sides()), ("a", sides())];
        let formula = Formula { text: "out.assign(a)", matrices, model, engine };
        panic_message(|| formula.check(&Trial::new([0..=9, 0..=9, 0..=0, 0..=0], 20).allocating(0)))
    };
    let stale = failure(|mut out, operands| out.update(|old| old * 0.0 + operands[0]));
    assert!(stale.contains("entry (0, 0) is NaN") && stale.contains("out (1, 1)"), "{stale}");
    assert!(failure(|mut out, operands| out.assign(operands[0].eval())).contains("1 allocations"));
}
