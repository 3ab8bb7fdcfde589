//! Each promised spelling, once.

use exprmat::prelude::*;
use exprmat::{Complex, Error};

#[test]
fn making_and_reading() -> Result<(), Error> {
    const TURN: Matrix2<i32> = matrix![0, -1; 1, 0];
    assert_eq!(TURN.as_slice(), [0, 1, -1, 0]);
    assert_eq!(size_of::<Matrix4<f32>>(), 64);
    assert_eq!(size_of::<Vector3<f32>>(), 12);
    assert_eq!(Matrix4::<f32>::zeros().shape(), (4, 4));
    assert_eq!(DVector::<f64>::zeros(3).shape(), (3, 1));
    assert_eq!(DRowVector::filled(2, 7), matrix![7, 7]);
    assert_eq!(DMatrix::from_fn(2, 2, |i, j| (i + j) as f64), matrix![0.0, 1.0; 1.0, 2.0]);

    let data = [1, 2, 3, 4, 5, 6];
    assert_eq!(DMatrix::from_col_major(3, 2, &data)?, matrix![1, 4; 2, 5; 3, 6]);
    assert_eq!(MatrixRef::from_row_major(3, 2, &data)?, matrix![1, 2; 3, 4; 5, 6]);
    assert_eq!(MatrixRef::from_strided(2, 2, 3, 2, &data)?, matrix![1, 3; 4, 6]);

    let mut m = DMatrix::from_vec(3, 2, data.to_vec())?;
    m[(0, 1)] = 40;
    assert_eq!((m.get(0, 1), m.get(9, 9)), (Some(&40), None));
    assert!(m.eval_as::<RowMajor>().iter().eq(&[1, 2, 3, 40, 5, 6]));
    assert_eq!(m.into_vec(), [1, 2, 3, 40, 5, 6]);
    assert_eq!(Vector3::new(1, 2, 3)[1], 2);
    Ok(())
}

#[test]
fn borrowing_and_converting() -> Result<(), Error> {
    let mut m = Matrix3::from_row_major(3, 3, &[1, 2, 3, 4, 5, 6, 7, 8, 9])?;
    m.as_mut_slice()[1] = 40;
    m.iter_mut().for_each(|entry| *entry += 1);
    m.view_mut()[(2, 2)] = 0;
    let (copy, forgotten): (Matrix3<i32>, DMatrix<i32>) = (m, m.view().into_dyn().eval());
    assert_eq!(forgotten, matrix![2, 3, 4; 41, 6, 7; 8, 9, 0]);
    assert_eq!(forgotten.try_into_fixed::<3, 3>()?, m);
    assert_eq!((copy.nrows(), DMatrix::<f64>::identity(3, 2).ncols()), (3, 2));

    let mut data = [0; 6];
    MatrixMut::from_strided(2, 2, 1, 4, &mut data)?.assign(copy.fixed_block::<2, 2>(0, 0));
    assert_eq!(data, [2, 41, 0, 0, 3, 6]);
    assert_ne!(DMatrix::<i32>::zeros(0, 2), DMatrix::zeros(2, 0));

    let boxed: Box<dyn std::error::Error + Send + Sync> =
        Matrix3::from_col_major(2, 3, &data).unwrap_err().into();
    assert_eq!(boxed.to_string(), "cannot fit 2x3 into a matrix whose type is 3x3");
    Ok(())
}

#[test]
fn assignment() -> Result<(), Error> {
    let (a, b, d) =
        (dmatrix![1.0, 2.0; 3.0, 4.0], dmatrix![0.0, 1.0; 1.0, 0.0], DMatrix::filled(2, 2, 4.0));
    let a: DMatrix<f32> = a;
    let mut c = DMatrix::zeros(0, 0);
    c.assign(&a + 2.0 * &b - &d / 4.0);
    assert_eq!(c, matrix![0.0, 3.0; 4.0, 3.0]);
    c.assign(-(&a * b.t()) + &d);
    assert_eq!(c, matrix![2.0, 3.0; 0.0, 1.0]);
    c += &a * &b;
    c -= &a;
    c *= 4.0;
    c /= 2.0;
    assert_eq!(c, matrix![6.0, 4.0; 2.0, 0.0]);
    c.update(|c| c * 0.5 + c.t());
    assert_eq!(c, matrix![9.0, 4.0; 5.0, 0.0]);
    c.try_assign(a + b * 2.0)?;
    assert_eq!(c, matrix![1.0, 4.0; 5.0, 4.0]);
    assert_eq!(c.explain_assign(&d + &d).traversal(), Traversal::Linear);
    assert_eq!(c.explain_update(|c| c.t()).temporaries(), 1);
    Ok(())
}

#[test]
fn literals_are_inferred() {
    let v = vector![3.0, 4.0];
    assert_eq!((v * v.norm()).eval(), vector![15.0, 20.0]);
    let mut z = vector![Complex::new(1.0f32, 2.0)];
    z.assign(2.0 * z * Complex::i() + z / 2.0);
    z *= 2.0;
    assert_eq!(z[0], Complex::new(-7.0, 6.0));
}

#[test]
fn vocabulary() {
    let (w, x, bias) =
        (dmatrix![1.0, -1.0; 2.0, 0.0], dmatrix![1.0, 2.0; 3.0, 1.0], dvector![1.0, -3.0]);
    let mut y = DMatrix::zeros(2, 2);
    y.assign(((&w * &x).colwise() + &bias).array().clamp_min(0.0));
    assert_eq!(y, matrix![0.0, 2.0; 0.0, 1.0]);
    y.col_mut(0).add_assign(&bias);
    assert_eq!(y.col(0), bias);
    assert_eq!((w.transpose()[(0, 1)], w.col(0)[1]), (2.0, 2.0));
    assert_eq!((bias.t() * &w * &bias).to_scalar(), -2.0);
    assert_eq!((bias.as_diagonal() * &x).trace(), -2.0);
    let diagonal: Vector2<i32> = matrix![1, 2; 3, 4].diagonal().eval();
    assert_eq!((diagonal.x(), diagonal.y()), (1, 4));
    assert_eq!(format!("{:.1}", &w * 10.0), "[10.0, -10.0;\n 20.0,   0.0]");
}
