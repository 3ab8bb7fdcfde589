//! faer's kernels take compressed columns, so each lane works on the transposes.

use cases::{Entries, Job, Work, weighed};
use faer::sparse::linalg::matmul::{
    dense_sparse_matmul, sparse_dense_matmul, sparse_sparse_matmul,
};
use faer::sparse::{SparseColMat, Triplet, ops};
use faer::{Accum, Mat, Par};
use harness::{Lane, Output};

type Csc = SparseColMat<u32, f64>;

fn turned(a: &Entries) -> Vec<Triplet<u32, u32, f64>> {
    a.list.iter().map(|&(i, j, value)| Triplet::new(j as u32, i as u32, value)).collect()
}

fn transpose(a: &Entries) -> Csc {
    Csc::try_new_from_triplets(a.cols, a.rows, &turned(a)).unwrap()
}

fn dense(name: &str, job: &Job, a: Csc, [gathers, row_major]: [bool; 2], columns: usize) -> Lane {
    let (height, result) = job.heights();
    if row_major {
        let x = Mat::from_fn(columns, height, |j, i| job.x[i + j * height]);
        let y = Output(Mat::full(columns, result, f64::NAN), |y| {
            y.row_iter().flat_map(|row| row.iter().copied()).collect()
        });
        return Lane::new(name, (a, x), y, |y, (a, x)| {
            dense_sparse_matmul(y.as_mut(), Accum::Replace, x.as_ref(), a.as_ref(), 1.0, Par::Seq)
        });
    }
    let x = Mat::from_fn(height, columns, |i, j| job.x[i + j * height]);
    let y = Output(Mat::full(result, columns, f64::NAN), |y| {
        y.col_iter().flat_map(|col| col.iter().copied()).collect()
    });
    Lane::new(name, (a, x), y, move |y, (a, x)| match gathers {
        true => {
            let y = y.as_mut().transpose_mut();
            dense_sparse_matmul(y, Accum::Replace, x.transpose(), a.as_ref(), 1.0, Par::Seq)
        }
        false => {
            sparse_dense_matmul(y.as_mut(), Accum::Replace, a.as_ref(), x.as_ref(), 1.0, Par::Seq)
        }
    })
}

pub fn lanes(job: &Job) -> Vec<Lane> {
    let sparse = Output(transpose(&job.b), |c| {
        weighed(c.ncols(), c.nrows(), c.triplet_iter().map(|t| (t.col, t.row, *t.val)).collect())
    });
    let (both, rows, cols) = (|| (transpose(&job.a), transpose(&job.b)), job.a.rows, job.a.cols);
    vec![match job.work {
        Work::Dense { transposed: false, columns: 1, .. } => {
            return vec![
                dense("faer", job, transpose(&job.a), [true, false], 1),
                dense("faer (CSC)", job, transpose(&job.a.t()), [false, false], 1),
            ];
        }
        Work::Dense { transposed, columns, row_major } => {
            dense("faer", job, transpose(&job.a), [!transposed, row_major], columns)
        }
        Work::Assemble => Lane::new("faer", turned(&job.a), sparse, move |c, list| {
            *c = Csc::try_new_from_triplets(cols, rows, list).unwrap()
        }),
        Work::Sum => Lane::new("faer", both(), sparse, |c, (a, b)| {
            *c = ops::add(a.as_ref(), b.as_ref()).unwrap()
        }),
        Work::Product => Lane::new("faer", both(), sparse, |c, (a, b)| {
            *c = sparse_sparse_matmul(b.as_ref(), a.as_ref(), 1.0, Par::Seq).unwrap()
        }),
        Work::Cg => return Vec::new(),
    }]
}
