//! The stored samples here stand for users' data. They must never be changed to suit the code.

use exprmat::Complex;
use exprmat::prelude::*;
use exprmat_tests::{count_allocations, measure_allocations};
use serde_json::{from_str, to_string};

const STORED_JSON: &str = include_str!("stored.json");
/// `[[1, 2, 3], [4, 5, 6]]` of `u8`, in a format with no field names.
const STORED_POSTCARD: [u8; 9] = [2, 3, 6, 1, 2, 3, 4, 5, 6];

#[test]
fn the_stored_samples_open_and_are_what_we_write() {
    let expected = (
        dmatrix![1.5, -2.0, 3.0; 4.0, 0.1, 6e-300],
        vector![Complex::new(1.0, 2.0), Complex::new(3.0, -4.0)],
        DMatrix::<i32>::zeros(0, 3),
    );
    let found: (DMatrix<f64>, Vector2<Complex<f64>>, DMatrix<i32>) = from_str(STORED_JSON).unwrap();
    assert_eq!(found, expected);
    assert_eq!(to_string(&expected).unwrap(), STORED_JSON.split_whitespace().collect::<String>());

    let m = matrix![1_u8, 2, 3; 4, 5, 6];
    assert_eq!(postcard::from_bytes::<DMatrix<u8>>(&STORED_POSTCARD).unwrap(), m);
    assert_eq!(postcard::to_slice(&m, &mut [0; 16]).unwrap(), STORED_POSTCARD);
}

#[test]
fn the_form_is_the_same_for_every_type_and_layout() {
    let mut m = matrix![1, 2, 3; 4, 5, 6];
    let text = r#"{"rows":2,"cols":3,"data":[1,2,3,4,5,6]}"#;
    assert_eq!(to_string(&m.eval_as::<RowMajor>()).unwrap(), text);
    assert_eq!(to_string(&matrix![1, 4; 2, 5; 3, 6].t()).unwrap(), text);
    assert_eq!(to_string(&m.view_mut()).unwrap(), text);

    for text in [text, r#"{"data":[1,2,3,4,5,6],"cols":3,"rows":2}"#, "[2,3,[1,2,3,4,5,6]]"] {
        assert_eq!(from_str::<SMatrix<i32, 2, 3>>(text).unwrap(), m);
        assert_eq!(from_str::<Matrix<i32, UpTo<4>, UpTo<5>>>(text).unwrap(), m);
        assert_eq!(from_str::<Matrix<i32, U2, Dyn, RowMajor>>(text).unwrap(), m);
    }
}

#[test]
fn fixed_and_bounded_sizes_need_no_heap() {
    let allocations = count_allocations(|| {
        let m: Matrix<u8, U2, UpTo<4>> = postcard::from_bytes(&STORED_POSTCARD).unwrap();
        assert_eq!(postcard::to_slice(&m, &mut [0; 16]).unwrap(), STORED_POSTCARD);
    });
    assert_eq!(allocations, 0);
}

#[test]
fn the_shape_is_checked_against_the_data() {
    for (text, phrase) in [
        (r#"{"rows":2,"cols":3,"data":[1,2,3,4,5]}"#, "needs 6 values, but 5"),
        (r#"{"rows":2,"cols":3,"data":[1,2,3,4,5,6,7]}"#, "needs 6 values, but 7"),
        (r#"{"rows":1099511627776,"cols":16777216,"data":[]}"#, "too large"),
        (r#"{"rows":9223372036854775810,"cols":2,"data":[1,2,3,4]}"#, "too large"),
        (r#"{"rows":30000,"cols":30000,"data":[1]}"#, "but 1"),
        (r#"{"rows":0,"cols":3,"data":[1]}"#, "needs 0 values"),
        (r#"{"rows":-2,"cols":3,"data":[]}"#, "-2"),
        (r#"{"rows":2,"data":[1,2]}"#, "missing field `cols`"),
        (r#"{"rows":2,"rows":2}"#, "duplicate field `rows`"),
        (r#"{"order":"F","rows":0,"cols":0,"data":[]}"#, "unknown field `order`"),
        ("[2,3]", "`rows`, `cols` and `data`"),
    ] {
        let usage = measure_allocations(|| {
            let fixed = from_str::<SMatrix<i32, 2, 3>>(text).unwrap_err();
            for error in [fixed, from_str::<DMatrix<i32>>(text).unwrap_err()] {
                assert!(error.to_string().contains(phrase), "{text}: {error}");
            }
        });
        assert!(usage.peak_bytes < 4096, "{text}");
    }
}

#[test]
fn the_shape_is_checked_against_the_type() {
    let text = r#"{"rows":3,"cols":2,"data":[1,2,3,4,5,6]}"#;
    for error in [
        from_str::<SMatrix<i32, 2, 3>>(text).unwrap_err(),
        from_str::<Matrix<i32, UpTo<2>, UpTo<2>>>(text).unwrap_err(),
        from_str::<DVector<i32>>(text).unwrap_err(),
    ] {
        assert!(error.to_string().contains("cannot fit 3x2"), "{error}");
    }
}

#[test]
fn a_length_that_lies_sizes_nothing() {
    // A 2^28 x 1 matrix, a list that claims 2^28 entries, and then one.
    let huge = [0x80, 0x80, 0x80, 0x80, 1];
    let bytes = [&huge[..], &[1], &huge, &[7]].concat();
    let usage =
        measure_allocations(|| assert!(postcard::from_bytes::<DMatrix<u8>>(&bytes).is_err()));
    assert!(usage.peak_bytes < 4096);
}

#[test]
fn an_empty_matrix_may_be_long() {
    for text in [
        r#"{"rows":1099511627776,"cols":0,"data":[]}"#,
        r#"{"rows":0,"cols":1099511627776,"data":[]}"#,
    ] {
        assert_eq!(to_string(&from_str::<DMatrix<i32>>(text).unwrap()).unwrap(), text);
    }
}
