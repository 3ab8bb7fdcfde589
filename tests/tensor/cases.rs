//! Inputs that have broken other libraries, and what a tensor can hold and show.

use exprmat::prelude::*;
use exprmat::tensor::*;

use crate::model::counting;

#[test]
fn a_permutation_is_not_applied_backwards() {
    let t = counting([2, 3, 4]).permute([2, 0, 1]).eval();
    assert_eq!((t.shape(), t[[3, 1, 0]]), ([4, 2, 3], 15.0));
}

#[test]
fn a_reshape_does_not_follow_memory() {
    let flat = counting([2, 3, 2]).permute([2, 1, 0]).reshape([12]).eval();
    assert_eq!(flat.into_vec(), [0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11].map(f64::from));
}

#[test]
fn an_axis_of_length_zero_has_the_documented_results() {
    let t = Tensor::<f64, 3>::zeros([2, 0, 3]);
    assert_eq!(t.axis(1).sum().eval(), Tensor::zeros([2, 1, 3]));
    assert_eq!(t.axis(2).sum().eval().shape(), [2, 0, 1]);
    for nans in [t.axis(1).mean().eval(), t.axis(1).variance(0).eval(), t.axis(1).median().eval()] {
        assert!(nans.len() == 6 && nans.iter().all(|x| x.is_nan()));
    }
    assert!(t.axis(1).max().try_eval().is_err());
    assert_eq!(t.axis(2).max().eval().shape(), [2, 0, 1]);
    assert_eq!((t.sum(), t.argmax(), t.median()), (0.0, None, None));
}

#[test]
fn matmul_and_einsum_broadcast_alike() {
    for (left, right) in [([1, 3, 4], [2, 4, 5]), ([2, 3, 4], [1, 4, 5])] {
        let (a, b) = (counting(left), counting(right));
        let product = a.matmul(&b).eval();
        assert_eq!(product.shape(), [2, 3, 5]);
        assert_eq!(einsum("bij,bjk->bik", (&a, &b)).unwrap(), product);
        assert_eq!(
            product.matrix([1]),
            (a.matrix([left[0] - 1]) * b.matrix([right[0] - 1])).eval()
        );
    }
}

#[test]
fn planes_and_matrices_share_their_entries() {
    let mut t = counting([2, 2, 3]);
    assert!(std::ptr::eq(&t.matrix([1])[(1, 2)], &t[[1, 1, 2]]));
    t.permute_mut([2, 0, 1]).matrix_mut([1])[(1, 0)] = -1.0;
    assert_eq!(t[[1, 0, 1]], -1.0);
    let mut m = dmatrix![1.0, 2.0; 3.0, 4.0];
    assert!(std::ptr::eq(&TensorRef::from(&m)[[0, 1]], &m[(0, 1)]));
    TensorMut::from(m.view_mut())[[1, 0]] = 9.0;
    assert_eq!(Tensor::from(&m).as_slice(), [1.0, 2.0, 9.0, 4.0]);
}

#[test]
fn any_copy_type_is_stored_off_the_stack() {
    #[derive(Clone, Copy, Debug, PartialEq)]
    #[repr(align(128))]
    struct Voxel<'a>(&'a str, u8);

    let name = String::from("air");
    exprmat_tests::on_stack(64, || {
        let mut world = Tensor::filled([32, 32, 32], Voxel(&name, 0));
        world[[1, 2, 3]].1 = 7;
        assert_eq!(world.clone().into_vec()[1024 + 64 + 3], Voxel("air", 7));
    });
    let pixels = Tensor::from_fn([40, 3], |[i, j]| (i as u8, j as u16));
    assert_eq!(
        pixels.permute([1, 0]).eval(),
        Tensor::from_fn([3, 40], |[j, i]| (i as u8, j as u16))
    );
}

#[test]
fn a_large_tensor_prints_short() {
    assert_eq!(format!("{:.1}", counting([2, 1, 2])), "[[[0.0, 1.0]],\n\n [[2.0, 3.0]]]");
    assert_eq!(counting([1001]).to_string(), "[   0,    1,    2, ...,  998,  999, 1000] (1001,)");
    assert_eq!(counting([2, 0]).to_string(), "[] (2, 0)");
    assert!(counting([20, 20, 20]).to_string().len() < 2000);
    assert_eq!(format!("{:#}", counting([1001])).matches(',').count(), 1000);
}
