//! The stored form of a sparse matrix, which must never change.

use exprmat::sparse::{CscMatrix, CsrMatrix};

const JSON: &str = "[2,3,[[0,2,-1],[1,0,0]]]";
const POSTCARD: &[u8] = &[2, 3, 2, 0, 2, 1, 1, 0, 0];

#[test]
fn the_form_is_pinned_and_suits_both_layouts() {
    let s = CsrMatrix::from_triplets(2, 3, [(1, 0, 0), (0, 2, -1)]).unwrap();
    assert_eq!(serde_json::to_string(&s).unwrap(), JSON);
    assert_eq!(postcard::to_slice(&s.view(), &mut [0; 32]).unwrap(), POSTCARD);
    assert!(serde_json::from_str::<CsrMatrix<i32>>(JSON).unwrap().triplets().eq(s.triplets()));
    let columns: CscMatrix<i32> = postcard::from_bytes(POSTCARD).unwrap();
    assert!(columns.triplets().eq([(1, 0, 0), (0, 2, -1)]));
}

#[test]
fn bad_entries_are_refused() {
    let error = |text| serde_json::from_str::<CsrMatrix<i32>>(text).unwrap_err().to_string();
    assert!(error("[2,3,[[2,0,1]]]").contains("entry 0, at (2, 0), is outside 2x3"));
    assert!(error("[2,3,[[1,0,1],[1,0,1]]]").contains("twice"));
    assert!(error("[1,99999999999,[]]").contains("32-bit"));
}
