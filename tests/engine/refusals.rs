//! Run-time sizes that disagree name the operation and both shapes, at the caller's line, before
//! any write.

use exprmat::ErrorKind;
use exprmat::prelude::*;
use exprmat_tests::panic_message_here as refusal;

const ADD: &str = "cannot add 2x3 and 3x2: the shapes must be equal";

fn operands() -> (DMatrix<f64>, DMatrix<f64>) {
    (DMatrix::filled(2, 3, 1.0), DMatrix::filled(3, 2, 2.0))
}

#[test]
fn every_way_of_computing_refuses_alike() {
    let ((a, b), mut c) = (operands(), DMatrix::filled(2, 3, 9.0));
    let sum = &a + &b;
    assert_eq!(refusal(|| c.assign(sum)), ADD);
    assert_eq!(refusal(|| c.view_mut().assign(sum)), ADD);
    assert_eq!(refusal(|| c.par_assign(sum)), ADD);
    assert_eq!(refusal(|| c += sum), ADD);
    assert_eq!(refusal(|| c -= sum), ADD);
    assert_eq!(refusal(|| c.view_mut().add_assign(sum)), ADD);
    assert_eq!(refusal(|| c.update(|c| c + &b)), ADD);
    assert_eq!(refusal(|| sum.eval()), ADD);
    assert_eq!(refusal(|| sum.eval_as::<RowMajor>()), ADD);
    assert_eq!(refusal(|| DMatrix::from(sum)), ADD);
    assert_eq!(refusal(|| DMatrix::from_expr(sum)), ADD);
    assert_eq!(refusal(|| sum.entry(0, 0)), ADD);
    assert_eq!(refusal(|| sum.sum()), ADD);
    assert_eq!(refusal(|| sum.norm()), ADD);

    let errors = [
        c.try_assign(sum),
        c.try_par_assign(sum),
        c.try_add_assign(sum),
        c.try_sub_assign(sum),
        c.try_update(|c| c + &b),
        sum.try_eval().map(drop),
        sum.try_sum().map(drop),
    ];
    for error in errors.map(Result::unwrap_err) {
        assert_eq!((error.kind(), error.to_string().as_str()), (ErrorKind::Shape, ADD));
    }
    assert!(sum.explain().to_string().contains(ADD));
    assert_eq!(c, DMatrix::filled(2, 3, 9.0));
}

#[test]
fn each_operation_is_named() {
    let (a, b) = operands();
    let errors = [
        ((&a - &b).checked().err(), "cannot take the difference of 2x3 and 3x2"),
        (a.cwise_mul(&b).checked().err(), "cannot multiply 2x3 entry by entry with 3x2"),
        (a.cwise_div(&b).checked().err(), "cannot divide 2x3 entry by entry by 3x2"),
        (a.zip_map(&b, f64::max).checked().err(), "cannot combine 2x3 with 3x2"),
        ((&a * &a).checked().err(), "cannot multiply 2x3 by 2x3: inner sizes 3 and 2 must match"),
    ];
    for (error, start) in errors {
        assert!(error.is_some_and(|error| error.to_string().starts_with(start)), "{start}");
    }
}

#[test]
fn a_fault_deep_in_a_tree_is_found_before_the_first_write() {
    let ((a, b), mut c) = (operands(), DMatrix::filled(2, 2, 9.0));
    // The first product would go straight into the destination.
    assert_eq!(refusal(|| c.assign(&a * &b + (&a + &b) * &b)), ADD);
    // This would resize it, and these would not read the entries that are missing.
    assert_eq!(refusal(|| c.assign((&a + &b).t().row(0))), ADD);
    assert_eq!(refusal(|| c.assign((&a + &b).block(0, 0, 0, 0))), ADD);
    assert_eq!(c, DMatrix::filled(2, 2, 9.0));
}

#[test]
fn empty_shapes_must_agree_too() {
    let (a, b) = (DMatrix::<f64>::zeros(0, 3), DMatrix::<f64>::zeros(0, 2));
    assert!(refusal(|| (&a + &b).eval()).starts_with("cannot add 0x3 and 0x2"));
    assert!(refusal(|| (&a * &b).eval()).starts_with("cannot multiply 0x3 by 0x2"));
}

#[test]
fn only_assign_resizes_and_only_what_the_type_leaves_open() {
    let ((a, _), mut c) = (operands(), DMatrix::filled(3, 2, 9.0));
    assert!(refusal(|| c += &a).starts_with("cannot add 2x3 to 3x2"));
    assert!(refusal(|| c -= &a).starts_with("cannot subtract 2x3 from 3x2"));
    assert!(refusal(|| c.update(|c| c.t())).starts_with("cannot assign 2x3 to 3x2"));
    assert!(refusal(|| c.view_mut().assign(&a)).starts_with("cannot assign 2x3 to 3x2"));
    assert_eq!(c, DMatrix::filled(3, 2, 9.0));

    let (mut fixed, mut column) = (Matrix2::filled(9.0), dvector![9.0]);
    let mut bounded = Matrix::<f64, UpTo<2>, UpTo<2>, RowMajor>::filled(1, 1, 9.0);
    assert!(refusal(|| fixed.assign(&a)).starts_with("cannot assign 2x3 to 2x2"));
    assert!(refusal(|| column.assign(&a)).starts_with("cannot assign 2x3 to 1x1"));
    assert!(refusal(|| bounded.assign(&a)).starts_with("cannot assign 2x3 to 1x1"));
    assert!(refusal(|| (fixed + &a).eval()).starts_with("cannot add 2x2 and 2x3"));
    assert!(refusal(|| (&a * fixed).eval()).starts_with("cannot multiply 2x3 by 2x2"));
    assert_eq!((fixed.as_slice(), column.as_slice()), (&[9.0; 4][..], &[9.0][..]));
    assert_eq!(bounded, matrix![9.0]);

    column.assign(a.row(0).t());
    bounded.assign(matrix![1.0, 2.0; 3.0, 4.0]);
    assert_eq!(column, vector![1.0, 1.0, 1.0]);
    assert_eq!(bounded.as_slice(), [1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn constructors_and_indices_blame_the_caller() {
    let (mut a, _) = operands();
    assert!(refusal(|| Matrix::<f64, UpTo<2>, U1>::zeros(3)).contains("3x1"));
    assert!(refusal(|| Matrix2::from_shape_fn(2, 3, |_, _| 0)).contains("2x3"));
    assert!(refusal(|| a.into_fixed::<2, 2>().shape()).contains("2x3"));
    assert_eq!(refusal(|| a[(2, 0)]), "entry (2, 0) is out of range for 2x3");
    assert_eq!(refusal(|| a[(0, 3)] = 0.0), "entry (0, 3) is out of range for 2x3");
    let error = DMatrix::from_col_major(2, 3, &[0; 5]).unwrap_err();
    assert_eq!(error.to_string(), "a 2x3 matrix needs 6 values, but 5 were given");
}
