//! Lengths and indices that do not fit.

use exprmat::ErrorKind;
use exprmat::batch::Batch;
use exprmat::prelude::*;
use exprmat_tests::panic_message as message;

use crate::common::whole;

#[test]
fn different_lengths_are_refused_before_any_write() {
    let expected = "cannot pair 5 items with 6: the lengths of batches must match";
    let ((items, a), (mut longer, b)) = (whole::<f32, 3, 1>(5, 1), whole::<f32, 3, 1>(6, 2));
    let (mut out, m) = (a.clone(), Matrix3::<f32>::identity());
    let error = out.try_assign(&a * 2.0 + &b).unwrap_err();
    assert_eq!((error.kind(), error.to_string().as_str()), (ErrorKind::Shape, expected));
    assert_eq!((m * &a - &b).try_eval().unwrap_err().to_string(), expected);

    let square = Batch::filled(5, m);
    let messages = [
        message(|| out.assign(&b)),
        message(|| out += &b),
        message(|| out.copy_from_slice(&longer)),
        message(|| a.copy_to_slice(&mut longer)),
        message(|| (&square * &b).eval()),
        message(|| (&a + &b).norm()),
        message(|| a.dot(&b)),
        message(|| a.cross(&b)),
        message(|| a.scale(Batch::<f32, 1, 1>::zeros(6))),
        message(|| square.solve(&b)),
        message(|| square.cholesky_solve(&b)),
    ];
    assert_eq!(messages, [expected; 11]);
    assert_eq!((out.to_vec(), longer), (items, b.to_vec()));
}

#[test]
fn a_padding_lane_is_out_of_range() {
    let mut a = Batch::<f32, 1, 1>::zeros(5);
    assert_eq!((a.get(5), a.get(usize::MAX)), (None, None));
    assert_eq!(message(|| a.set(5, matrix![1.0])), "item 5 is out of range for a batch of 5");
}

#[test]
fn a_plain_operand_of_another_run_time_size_is_refused() {
    let (x, m) = (Batch::<f64, 3, 1>::zeros(5), Matrix::<f64, Const<3>, Dyn>::zeros(4));
    assert!(message(|| (&m * &x).eval()).contains("3x4"));
}
