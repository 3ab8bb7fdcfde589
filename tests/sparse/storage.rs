//! Making, reading and changing a sparse matrix.

use exprmat::ErrorKind::{Layout, OutOfRange, TooLarge};
use exprmat::prelude::*;
use exprmat::sparse::{CscMatrix, CscRef, CsrMatrix, CsrRef};

use crate::{Sample, for_sizes, real, refused, sample};

#[test]
fn every_form_holds_the_same_entries() {
    for_sizes(|rng, [rows, cols, _]| {
        let Sample { csr, csc, dense } = sample(rng, rows, cols, real);
        assert_eq!(DMatrix::from_fn(rows, cols, |i, j| csr.get(i, j).unwrap()), dense);
        assert_eq!(DMatrix::from_fn(rows, cols, |i, j| csc.get(i, j).unwrap()), dense);
        assert_eq!((csr.get(rows, 0), csc.get(0, cols)), (None, None));
        assert_eq!((csr.to_dense(), csc.to_dense()), (dense.clone(), dense.clone()));
        assert!(csr == csc && csr.to_csc().triplets().eq(csc.triplets()));
        assert!(CsrMatrix::from(csc.clone()).triplets().eq(csr.triplets()));
        assert_eq!(csc.diagonal(), dense.diagonal().eval());
        assert_eq!((csr.sum(), csc.norm_l1()), (dense.sum(), dense.norm_l1()));
        assert_eq!((csr.norm(), csc.norm_max()), (dense.norm(), dense.norm_max()));

        let (i, j) = (rng.usize(..=rows), rng.usize(..=cols));
        let (down, across) = (rng.usize(..=rows - i), rng.usize(..=cols - j));
        let block = dense.block(i, j, down, across).eval();
        assert_eq!(csr.block(i, j, down, across).to_dense(), block);
        assert_eq!(csc.slice(i..i + down, j..j + across).to_dense(), block);

        let mut pruned = csc.clone();
        pruned.prune();
        assert!(pruned == csc && pruned.nnz() == dense.iter().filter(|&&v| v != 0.0).count());
        assert!(CscMatrix::from_dense(&dense).unwrap().triplets().eq(pruned.triplets()));
        assert_eq!(CsrMatrix::from_dense(&dense * 2.0).unwrap(), csr.map_values(|v| v * 2.0));
    });
}

#[test]
fn repeats_add_up_and_rows_may_be_empty() {
    let s = CsrMatrix::from_triplets(4, 3, [(1, 2, 5), (1, 0, 7), (1, 2, 1)]).unwrap();
    assert_eq!(
        (s.offsets(), s.indices(), s.values()),
        (&[0, 0, 2, 2, 2][..], &[0, 2][..], &[7, 6][..])
    );
    assert_eq!((s.row(1).to_dense(), s.col(2).nnz()), (dmatrix![7, 0, 6], 1));
    assert_ne!(s, CscMatrix::zeros(4, 3));
    assert_ne!(CscMatrix::zeros(4, 3), s);
}

#[test]
fn repeats_are_joined_in_the_order_given_in_a_long_row() {
    let triplets = (0..300).map(|k| (0, (300 - k) % 7, k));
    let rising = |earlier, later| if earlier < later { later } else { usize::MAX };
    // A row that is far longer than its entries is sorted in another way.
    for cols in [7, 1 << 30] {
        let s = CsrMatrix::from_triplets_with(1, cols, triplets.clone(), rising).unwrap();
        assert_eq!(s.values(), [293, 299, 298, 297, 296, 295, 294]);
    }
}

#[test]
fn entries_may_leave_their_order_at_any_point() {
    let s = crate::laplacian(4);
    for turn in 0..s.nnz() {
        // A filter hides the length, so the arrays have to grow.
        let late = s.triplets().enumerate().filter(|&(k, _)| k != turn).map(|(_, entry)| entry);
        let made = CsrMatrix::from_triplets(16, 16, late.chain(s.triplets().nth(turn))).unwrap();
        assert_eq!(made.into_parts(), s.clone().into_parts());
    }
}

#[test]
fn rows_and_columns_are_selected_in_any_order() {
    for_sizes(|rng, [rows, cols, count]| {
        let Sample { csr, csc, dense } = sample(rng, rows + 1, cols, real);
        let picks: Vec<_> = (0..count).map(|_| rng.usize(..=rows)).collect();
        let expected = DMatrix::from_fn(count, cols, |i, j| dense[(picks[i], j)]);
        assert_eq!(csr.select_rows(&picks).to_dense(), expected);
        assert_eq!(csc.select_rows(&picks).to_dense(), expected);
        assert_eq!(csr.t().eval().select_cols(&picks).t().to_dense(), expected);
    });
    refused(CsrMatrix::<f64>::zeros(2, 3).try_select_cols(&[0, 3]), OutOfRange, "column 3 of 2x3");
}

#[test]
fn values_change_in_place() {
    let mut s = CscMatrix::from_diagonals(3, 4, &[(0, &[1, 2, 3]), (2, &[5]), (-7, &[])]).unwrap();
    s.values_mut().fill(1);
    *s.get_mut(1, 3).unwrap() += 4;
    s *= 2;
    assert_eq!(s.get_mut(1, 0), None);
    assert_eq!(s.to_dense(), matrix![2, 0, 2, 0; 0, 2, 0, 10; 0, 0, 2, 0]);
}

#[test]
fn the_callers_arrays_are_not_copied() {
    let (offsets, indices, values) = (vec![0, 1, 3], vec![2, 0, 1], vec![1.0, 2.0, 3.0]);
    let view = CscRef::from_parts(3, 2, &offsets, &indices, &values).unwrap();
    assert_eq!(view.to_dense(), matrix![0.0, 2.0; 0.0, 3.0; 1.0, 0.0]);
    let address = view.values().as_ptr();
    let owned = CsrMatrix::from_parts(2, 3, offsets, indices, values).unwrap();
    assert_eq!(owned.into_parts().2.as_ptr(), address);
}

#[test]
fn bad_arrays_are_refused_by_name() {
    let parts = |offsets: &[usize], indices: &[u32]| {
        CsrRef::from_parts(3, 4, offsets, indices, &[1.0; 3]).map(drop)
    };
    assert!(parts(&[0, 2, 2, 3], &[1, 3, 0]).is_ok());
    refused(parts(&[0, 2, 3], &[0, 1, 2]), Layout, "3 rows need 4 offsets, not 3");
    refused(parts(&[1, 2, 2, 3], &[0, 1, 2]), Layout, "offset 0 must be 0, not 1");
    refused(parts(&[0, 2, 2, 4], &[0, 1, 2]), Layout, "offset 3 must be 3, not 4");
    refused(parts(&[0, 9, 2, 3], &[0, 1, 2]), Layout, "offset 2 falls from 9 to 2");
    refused(parts(&[0, 2, 2, 2], &[0, 1]), Layout, "2 indices and 3 values");
    refused(parts(&[0, 2, 2, 3], &[0, 4, 2]), OutOfRange, "entry 1, at (0, 4), is outside 3x4");
    refused(parts(&[0, 2, 2, 3], &[9, 1, 2]), OutOfRange, "entry 0, at (0, 9)");
    refused(parts(&[0, 1, 1, 3], &[0, 2, 2]), Layout, "entry 2 has index 2 after 2");
    refused(parts(&[0, 2, 2, 3], &[1, 0, 2]), Layout, "the indices of row 0 must rise");
    refused(
        CscMatrix::from_triplets(2, 2, [(0, 0, 1), (2, 1, 1)]),
        OutOfRange,
        "entry 1, at (2, 1)",
    );
    refused(CsrMatrix::<f64>::from_triplets(1, usize::MAX, []), TooLarge, "32-bit");
    refused(CsrMatrix::from_diagonals(3, 3, &[(1, &[1, 2, 3])]), Layout, "takes 2 values");
    refused(CsrMatrix::<f64>::identity(3).try_block(2, 0, 2, 1), OutOfRange, "3x3");
}

#[test]
fn a_flat_index_past_32_bits_is_no_obstacle() {
    let s = CsrMatrix::from_triplets(80_000, 60_000, [(79_999, 59_999, 3.0)]).unwrap();
    let usage = exprmat_tests::measure_allocations(|| {
        assert!(s.t().eval().triplets().eq([(59_999, 79_999, 3.0)]));
        assert!((s.t() * &s).eval().triplets().eq([(59_999, 59_999, 9.0)]));
        let x = DVector::filled(60_000, 2.0);
        assert_eq!((&s * &x).eval()[79_999], 6.0);
        assert_eq!(((&s + &s) * &x).tail(2).eval(), vector![0.0, 12.0]);
        assert_eq!((s.t() * &s * 0.5 * &x).sum(), 9.0);
        assert_eq!(format!("{s:.1}"), "sparse 80000x60000, 1 stored\n(79999, 59999) 3.0");
    });
    // That allows for the scratch buffer of a thread.
    assert!(usage.peak_bytes < 12 << 20, "{} bytes", usage.peak_bytes);
}

#[test]
fn a_sparse_operand_is_not_made_dense_to_drop_its_zeros() {
    let s = CsrMatrix::from_triplets(1 << 20, 1 << 20, [(1, 2, 3.0), (4, 5, 0.0)]).unwrap();
    assert!(CsrMatrix::from_dense(s.t()).unwrap().triplets().eq([(2, 1, 3.0)]));
}
