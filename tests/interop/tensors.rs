//! Tensors with ndarray and serde. The stored samples must never be changed to suit the code.

use exprmat::tensor::*;
use ndarray::{Array3, ArrayD, ArrayView3, ArrayViewD, ArrayViewMut3, s};
use serde_json::{from_str, to_string};

const STORED_JSON: &str = r#"{"shape":[2,1,3],"data":[1,2,3,4,5,6]}"#;
const STORED_POSTCARD: [u8; 11] = [3, 2, 1, 3, 6, 1, 2, 3, 4, 5, 6];

fn sample() -> Tensor<u8, 3> {
    Tensor::from_vec([2, 1, 3], vec![1, 2, 3, 4, 5, 6]).unwrap()
}

#[test]
fn the_stored_samples_open_and_are_what_we_write() {
    assert_eq!(from_str::<Tensor<u8, 3>>(STORED_JSON).unwrap(), sample());
    assert_eq!(to_string(&sample()).unwrap(), STORED_JSON);
    assert_eq!(postcard::from_bytes::<Tensor<u8, 3>>(&STORED_POSTCARD).unwrap(), sample());
    assert_eq!(postcard::to_slice(&sample().view(), &mut [0; 16]).unwrap(), STORED_POSTCARD);
    let turned = to_string(&sample().swap_axes(0, 2)).unwrap();
    assert_eq!(turned, r#"{"shape":[3,1,2],"data":[1,4,2,5,3,6]}"#);
}

#[test]
fn a_stored_form_that_does_not_fit_is_refused() {
    for (text, cause) in [
        (STORED_JSON, "expected 2 axes, found the shape (2, 1, 3)"),
        (r#"{"data":[1],"shape":[1000000,1000]}"#, "needs 1000000000 values, but 1 were given"),
        (r#"{"shape":[9999999999,9999999999],"data":[]}"#, "too large"),
        (r#"{"shape":[1,1]}"#, "missing field `data`"),
        (r#"{"shape":[1,1],"shape":[1,1]}"#, "duplicate field `shape`"),
        (r#"{"shape":[1,1],"order":"F","data":[1]}"#, "unknown field `order`"),
    ] {
        let message = from_str::<Tensor<u8, 2>>(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn ndarray_views_go_there_and_back_in_place() {
    let mut array = Array3::from_shape_fn((3, 4, 5), |(i, j, k)| 100 * i + 10 * j + k);
    for part in [s![.., .., ..], s![..;-1, 1..;2, ..;-2], s![1..2, 2..2, ..]] {
        let theirs = array.slice(part).permuted_axes([2, 0, 1]);
        let ours = TensorRef::from(theirs);
        assert_eq!(ours.shape(), theirs.shape());
        assert!(ours.iter().zip(theirs).all(|(a, b)| std::ptr::eq(a, b)));
        assert_eq!(ArrayView3::from(ours), theirs);
        assert_eq!(ArrayViewD::from(ours), theirs.into_dyn());
    }
    let ours = TensorMut::from(&mut array).reverse_mut(1);
    ArrayViewMut3::try_from(ours).unwrap()[[0, 0, 0]] = 7;
    assert_eq!(array[[0, 3, 0]], 7);

    let any = ArrayD::from(sample());
    assert_eq!(TensorRef::<_, 3>::try_from(any.view()).unwrap()[[1, 0, 2]], 6);
    let error = TensorRef::<_, 2>::try_from(any.view()).unwrap_err();
    assert!(error.to_string().contains("(2, 1, 3)"), "{error}");
}
