//! Bad input names its cause and the shapes, and writes nothing.

use exprmat::ErrorKind::{self, Layout, OutOfRange, Shape, TooLarge};
use exprmat::prelude::*;
use exprmat::tensor::*;
use exprmat_tests::panic_message_here;

use crate::model::counting;

#[track_caller]
pub fn refused<T>(result: Result<T, exprmat::Error>, kind: ErrorKind, phrase: &str) {
    let Err(error) = result else { panic!("expected an error with {phrase:?}") };
    assert!(error.kind() == kind && error.to_string().contains(phrase), "{error:?}");
}

#[test]
fn a_refused_statement_leaves_its_destination() {
    let (a, b, mut out) = (counting([2, 3, 4]), counting([2, 2, 4]), counting([2, 3, 4]));
    refused(
        out.try_assign(&a * &b),
        Shape,
        "cannot broadcast (2, 3, 4) with (2, 2, 4): the lengths of axis 1",
    );
    refused(out.view_mut().try_assign(&b), Shape, "cannot assign (2, 2, 4) to (2, 3, 4)");
    refused(out.try_add_assign(&b), Shape, "cannot assign (2, 2, 4) to (2, 3, 4)");
    refused(out.try_update(|old| old * b.view()), Shape, "cannot broadcast");
    refused(
        out.try_assign(a.axis(3).sum()),
        OutOfRange,
        "axis 3 is out of range for a (2, 3, 4) tensor",
    );
    refused(out.try_assign(a.axes([1, 1]).sum()), OutOfRange, "axis 1 is given twice in [1, 1]");
    refused(
        out.try_assign(a.axis(0).quantile(f64::NAN)),
        OutOfRange,
        "a quantile must be from 0 to 1",
    );
    refused(out.try_assign(a.matmul(&b)), Shape, "(2, 3, 4) by (2, 2, 4): inner sizes 4 and 2");
    refused(out.try_assign(a.matmul(&counting([3, 4, 1]))), Shape, "the lengths of axis 0");
    refused(
        out.try_assign(a.concat(0, &b)),
        Shape,
        "cannot join (2, 3, 4) and (2, 2, 4) along axis 0",
    );
    refused(out.try_assign(a.concat(9, &b)), OutOfRange, "axis 9");
    refused(out.try_assign(a.reshape([5, 5, 1])), Shape, "cannot reshape (2, 3, 4) to (5, 5, 1)");
    // A part of a wrong expression is wrong too.
    refused(out.try_assign((&a * &b).slice((.., ..1, ..))), Shape, "cannot broadcast");
    assert!(panic_message_here(|| out.assign(&a * &b)).starts_with("cannot broadcast"));
    assert_eq!(out, a);
}

#[test]
fn parts_that_do_not_fit_are_refused() {
    let mut t = counting([2, 3, 4]);
    refused(
        t.try_slice((.., 1..4, ..)),
        OutOfRange,
        "1..4 is out of range on axis 1 of a (2, 3, 4) tensor",
    );
    refused(t.try_slice_axis(0, ..=usize::MAX), OutOfRange, "axis 0");
    refused(t.try_step_by(0, 0), OutOfRange, "cannot step by 0");
    refused(t.try_permute([0, 2, 2]), OutOfRange, "axis 2 is given twice");
    refused(t.try_index_axis_mut(2, 4), OutOfRange, "index 4 is out of range on axis 2");
    refused(t.try_squeeze(0), Shape, "its length must be 1");
    refused(t.try_insert_axis(4), OutOfRange, "cannot insert axis 4");
    refused(t.try_broadcast_to([2, 2, 6, 4]), Shape, "cannot broadcast (2, 3, 4) to (2, 2, 6, 4)");
    refused(t.reverse_mut(0).reshape_mut([24]), Layout, "not adjacent");
    assert_eq!(
        panic_message_here(|| t[[0, 3, 0]]),
        "index [0, 3, 0] is out of range for a (2, 3, 4) tensor"
    );
    assert!(panic_message_here(|| t.matrix([2]).nrows()).contains("out of range"));
}

#[test]
fn sizes_that_overflow_are_refused() {
    let (huge, one) = (1 << (usize::BITS / 2), counting([1, 1]));
    refused(Tensor::try_filled([huge, huge], 0.0), TooLarge, "overflows");
    refused(Tensor::try_filled([huge, 0, huge], 0.0), TooLarge, "overflows");
    refused(Tensor::<f64, 2>::from_vec([huge, huge], vec![]), TooLarge, "overflows");
    let (tall, wide) = (one.broadcast_to([huge, 1]), one.broadcast_to([1, huge]));
    refused((tall * wide).try_sum(), TooLarge, "overflows");
    refused(tall.matmul(wide).try_eval(), TooLarge, "overflows");
    refused(einsum::<f64, 2>("ia,aj->ij", (tall, wide)), TooLarge, "overflows");
    refused(one.reshape([huge, huge]).try_eval(), TooLarge, "overflows");
}

#[test]
fn views_that_overlap_or_stick_out_are_refused() {
    let mut data = [0.0; 12];
    refused(TensorRef::from_slice([5, 2], &data), Layout, "needs 10 values, but 12 were given");
    refused(TensorRef::from_strided([3, 4], 1, [4, 1], &data), Layout, "reaches outside");
    refused(TensorRef::from_strided([3, 4], 7, [-4, 1], &data), Layout, "reaches outside");
    refused(
        TensorRef::from_strided([3, 3], 0, [isize::MAX, isize::MIN], &data),
        Layout,
        "reaches outside",
    );
    for strides in [[3, 1], [0, 1], [1, 1]] {
        assert!(TensorRef::from_strided([3, 4], 0, strides, &data).is_ok());
        refused(TensorMut::from_strided([3, 4], 0, strides, &mut data), Layout, "overlap");
    }
}

#[test]
fn a_malformed_einsum_names_its_cause() {
    let (a, b) = (counting([2, 3]), counting([4, 2]));
    for (text, cause) in [
        ("ij,jk->ik", "`j` has the lengths 3 and 4"),
        ("ii,kj->ik", "`i` has the lengths 2 and 3"),
        ("ij->ij", "subscripts for 1 operands"),
        ("ijl,ki->jk", "operand 0 has 2 axes, but 3 letters"),
        ("ij,ki->jz", "`z` is in the result, but in no operand"),
        ("ij,ki->jj", "`j` is in the result twice"),
        ("ij,ki->j", "the result has 1 axes, but its type has 2"),
        ("ij,ki->j->k", "expected a letter, found `-`"),
        ("ié,ki->k", "expected a letter, found `é`"),
        ("...j,ki->jk", "`...` is not supported"),
    ] {
        refused(einsum::<f64, 2>(text, (&a, &b)), Shape, cause);
        refused(einsum::<f64, 2>(text, (&a, &b)), Shape, "of (2, 3), (4, 2)");
    }
}

#[test]
fn statistics_of_matrices_refuse_bad_input() {
    let x = DMatrix::<f64>::zeros(2, 3);
    refused(x.try_quantile(1.5), OutOfRange, "from 0 to 1");
    refused(x.rowwise().try_quantile(-0.1), OutOfRange, "from 0 to 1");
    assert!(x.try_diff().unwrap_err().to_string().contains("2x3"));
    let y = DVector::<f64>::zeros(2);
    refused(y.outer_sub(&x).try_sum(), Shape, "2x3");
    assert!(panic_message_here(|| x.colwise().quantile(2.0)).contains("quantile"));
}
