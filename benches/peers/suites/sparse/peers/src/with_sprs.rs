//! sprs, through the kernels that add to a destination.

use cases::{Entries, Job, Work, weighed};
use harness::{Lane, Output};
use ndarray::{Array2, ShapeBuilder};
use sprs::{CsMatI, TriMatI, prod};

fn triplets(a: &Entries) -> TriMatI<f64, u32> {
    let (i, j, values) = a.unzipped(|index| index as u32);
    TriMatI::from_triplets((a.rows, a.cols), i, j, values)
}

fn compressed(a: &Entries) -> CsMatI<f64, u32> {
    triplets(a).to_csr()
}

fn dense(job: &Job, transposed: bool, columns: usize, row_major: bool) -> Lane {
    let ((height, result), a) = (job.heights(), compressed(&job.a));
    if columns == 1 {
        let y = Output(vec![f64::NAN; result], Vec::clone);
        return Lane::new("sprs", (a, job.x.clone()), y, move |y, (a, x)| {
            y.fill(0.0);
            match transposed {
                true => prod::mul_acc_mat_vec_csc(a.transpose_view(), &x[..], &mut y[..]),
                false => prod::mul_acc_mat_vec_csr(a.view(), &x[..], &mut y[..]),
            }
        });
    }
    let shape = |rows: usize| (rows, columns).set_f(!row_major);
    let x = Array2::from_shape_fn(shape(height), |(i, j)| job.x[i + j * height]);
    let y = Output(Array2::from_elem(shape(result), f64::NAN), |y| y.t().iter().copied().collect());
    Lane::new("sprs", (a, x), y, move |y, (a, x)| {
        y.fill(0.0);
        match (transposed, row_major) {
            (true, _) => prod::csc_mulacc_dense_colmaj(a.transpose_view(), x.view(), y.view_mut()),
            (_, true) => prod::csr_mulacc_dense_rowmaj(a.view(), x.view(), y.view_mut()),
            _ => prod::csr_mulacc_dense_colmaj(a.view(), x.view(), y.view_mut()),
        }
    })
}

pub fn lanes(job: &Job) -> Vec<Lane> {
    let sparse = Output(CsMatI::<f64, u32>::zero((0, 0)), |c| {
        let list = c.iter().map(|(&value, (i, j))| (i as usize, j as usize, value));
        weighed(c.rows(), c.cols(), list.collect())
    });
    let both = || (compressed(&job.a), compressed(&job.b));
    vec![match job.work {
        Work::Dense { transposed, columns, row_major } => {
            dense(job, transposed, columns, row_major)
        }
        Work::Assemble => Lane::new("sprs", triplets(&job.a), sparse, |c, a| *c = a.to_csr()),
        Work::Sum => Lane::new("sprs", both(), sparse, |c, (a, b)| *c = a + b),
        Work::Product => Lane::new("sprs", both(), sparse, |c, (a, b)| *c = a * b),
        Work::Cg => return Vec::new(),
    }]
}
