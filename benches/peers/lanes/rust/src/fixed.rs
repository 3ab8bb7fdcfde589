//! Fixed sizes in nalgebra, in glam and as nested arrays.

use std::array::from_fn;
use std::marker::PhantomData;
use std::ops::{Add, Mul};

use glam::{DMat3, DMat4, Mat3, Mat3A, Mat4};
use harness::fixed::{Format, lane};
use harness::{Data, Float, Job, Lane, Precision, Work, widen};
use nalgebra::{RealField, SMatrix};

pub struct Nalgebra<T, const R: usize, const C: usize>(PhantomData<T>);

impl<T: Float + RealField, const R: usize, const C: usize> Format for Nalgebra<T, R, C> {
    type Matrix = SMatrix<T, R, C>;

    fn load(data: &Data) -> Self::Matrix {
        SMatrix::from_column_slice(&data.to_vec())
    }

    fn entries(matrix: &Self::Matrix) -> Vec<f64> {
        widen(matrix)
    }
}

/// An array of columns.
pub struct Arrays<T, const R: usize, const C: usize>(PhantomData<T>);

impl<T: Float, const R: usize, const C: usize> Format for Arrays<T, R, C> {
    type Matrix = [[T; R]; C];

    fn load(data: &Data) -> Self::Matrix {
        from_fn(|j| from_fn(|i| T::of(data[(i, j)])))
    }

    fn entries(matrix: &Self::Matrix) -> Vec<f64> {
        widen(matrix.as_flattened())
    }
}

struct Glam<M>(PhantomData<M>);

macro_rules! glam_formats {
    ($($matrix:ty),*) => {$(
        impl Format for Glam<$matrix> {
            type Matrix = $matrix;

            fn load(data: &Data) -> $matrix {
                <$matrix>::from_cols_slice(&data.to_vec())
            }

            fn entries(matrix: &$matrix) -> Vec<f64> {
                widen(&matrix.to_cols_array())
            }
        }
    )*};
}

glam_formats!(Mat3, Mat3A, Mat4, DMat3, DMat4);

/// The products of a library that overloads the operators.
fn operators<F, M, T>(job: &Job, name: &str) -> Lane
where
    F: Format<Matrix = M>,
    M: Copy + Add<Output = M> + Mul<Output = M> + Mul<T, Output = M> + 'static,
    T: Float,
{
    if job.case.work == Work::Mul {
        lane::<F, M>(
            job,
            name,
            #[inline(always)]
            |a, b, _| *a * *b,
        )
    } else {
        lane::<F, M>(
            job,
            name,
            #[inline(always)]
            |a, b, c| *a * *b + *c * T::of(2.0),
        )
    }
}

type Square<T, const N: usize> = [[T; N]; N];

/// `a * b`, where `b(p, j)` gives an entry.
#[inline(always)]
fn multiply<T: Float + RealField, const N: usize>(
    a: &Square<T, N>,
    b: impl Fn(usize, usize) -> T,
) -> Square<T, N> {
    let mut out = *a;
    for (j, col) in out.iter_mut().enumerate() {
        for i in 0..N {
            col[i] = a[0][i] * b(0, j);
        }
        for (p, a) in a.iter().enumerate().skip(1) {
            for i in 0..N {
                col[i] += a[i] * b(p, j);
            }
        }
    }
    out
}

#[inline(always)]
fn add_scaled<T: Float + RealField, const N: usize>(
    mut a: Square<T, N>,
    b: &Square<T, N>,
    scale: f64,
) -> Square<T, N> {
    a.as_flattened_mut()
        .iter_mut()
        .zip(b.as_flattened())
        .for_each(|(a, &b)| *a += b * T::of(scale));
    a
}

fn products<T: Float + RealField, const N: usize>(job: &Job, mut glam: Vec<Lane>) -> Vec<Lane> {
    let plain = if job.case.work == Work::Mul {
        lane::<Arrays<T, N, N>, _>(
            job,
            "loop",
            #[inline(always)]
            |a, b, _| multiply(a, |p, j| b[j][p]),
        )
    } else {
        lane::<Arrays<T, N, N>, _>(
            job,
            "loop",
            #[inline(always)]
            |a, b, c| add_scaled(multiply(a, |p, j| b[j][p]), c, 2.0),
        )
    };
    glam.extend([operators::<Nalgebra<T, N, N>, _, T>(job, "nalgebra"), plain]);
    glam
}

pub fn lanes(job: &Job) -> Vec<Lane> {
    use Precision::{F32, F64};
    use Work::{Inverse, Mul, MulAdd, Sandwich};
    match (job.case.work, job.case.precision, job.case.size.n) {
        (Mul | MulAdd, F32, 3) => {
            let packed = operators::<Glam<Mat3>, _, f32>(job, "glam");
            let padded = operators::<Glam<Mat3A>, _, f32>(job, "glam (Mat3A)");
            products::<f32, 3>(job, vec![packed, padded])
        }
        (Mul | MulAdd, F32, 4) => {
            products::<f32, 4>(job, vec![operators::<Glam<Mat4>, _, f32>(job, "glam")])
        }
        (Mul | MulAdd, F64, 3) => {
            products::<f64, 3>(job, vec![operators::<Glam<DMat3>, _, f64>(job, "glam")])
        }
        (Mul | MulAdd, F64, 4) => {
            products::<f64, 4>(job, vec![operators::<Glam<DMat4>, _, f64>(job, "glam")])
        }
        (Sandwich, F64, 6) => vec![
            lane::<Nalgebra<f64, 6, 6>, _>(
                job,
                "nalgebra",
                #[inline(always)]
                |p, f, q| f * p * f.transpose() + q,
            ),
            lane::<Arrays<f64, 6, 6>, _>(
                job,
                "loop",
                #[inline(always)]
                |p, f, q| {
                    add_scaled(multiply(&multiply(f, |i, j| p[j][i]), |i, j| f[i][j]), q, 1.0)
                },
            ),
        ],
        (Inverse, F32, 4) => vec![
            lane::<Glam<Mat4>, _>(
                job,
                "glam",
                #[inline(always)]
                |a, _, _| a.inverse(),
            ),
            lane::<Nalgebra<f32, 4, 4>, _>(
                job,
                "nalgebra",
                #[inline(always)]
                |a, _, _| a.try_inverse().expect("the input is regular"),
            ),
        ],
        _ => Vec::new(),
    }
}
