//! faer's eigenvalues and SVD, with their results and workspace allocated once.

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::evd::{self, ComputeEigenvectors};
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::traits::ComplexField;
use faer::{Col, Mat, MatMut, Par::Seq, c64};
use harness::{Job, Lane, Output, Size, Spectral, unpack_eigen};

use crate::matrix;

/// Values, and two matrices of vectors. One that is not wanted has no columns.
struct Parts<T> {
    values: [Col<T>; 2],
    vectors: [Mat<T>; 2],
}

impl<T: ComplexField> Parts<T> {
    fn new(len: usize, rows: [usize; 2], wanted: bool) -> Self {
        let vectors = rows.map(|rows| Mat::zeros(rows, if wanted { len } else { 0 }));
        Self { values: [len; 2].map(Col::zeros), vectors }
    }
}

fn wanted<T>(vectors: &mut Mat<T>) -> Option<MatMut<'_, T>> {
    (vectors.ncols() > 0).then(|| vectors.as_mut())
}

fn entries<T: Copy>(matrix: &Mat<T>) -> impl Iterator<Item = T> {
    (0..matrix.ncols()).flat_map(|j| matrix.col_as_slice(j)).copied()
}

fn list(parts: &Parts<f64>) -> Vec<f64> {
    parts.values[0].iter().copied().chain(parts.vectors.iter().flat_map(entries)).collect()
}

fn with_stack<T: 'static>(
    a: Mat<T>,
    output: Output<Parts<T>>,
    scratch: StackReq,
    body: fn(&mut Parts<T>, &Mat<T>, &mut MemStack),
) -> Lane {
    let mut memory = MemBuffer::new(scratch);
    Lane::new("faer", a, output, move |parts, a| body(parts, a, MemStack::new(&mut memory)))
}

pub fn lane(job: &Job, work: Spectral) -> Option<Lane> {
    let (Size { m, n, .. }, [a]) = (job.case.size, job.load(matrix::<f64>));
    let flag = |vectors| if vectors { ComputeEigenvectors::Yes } else { ComputeEigenvectors::No };
    Some(match work {
        Spectral::Symmetric { vectors } => with_stack(
            a,
            Output(Parts::new(n, [n, 0], vectors), list),
            evd::self_adjoint_evd_scratch::<f64>(n, flag(vectors), Seq, Default::default()),
            |Parts { values: [s, _], vectors: [u, _] }, a, stack| {
                faer_spectral::symmetric(a.as_ref(), s.as_diagonal_mut(), wanted(u), stack);
            },
        ),
        Spectral::Hermitian { vectors } => with_stack(
            Mat::from_fn(n, n, |i, j| c64::new(a[(i, j)], job.inputs()[1][(i, j)])),
            Output(Parts::<c64>::new(n, [n, 0], vectors), |parts| {
                let vectors = entries(&parts.vectors[0]).flat_map(|z| [z.re, z.im]);
                parts.values[0].iter().map(|z| z.re).chain(vectors).collect()
            }),
            evd::self_adjoint_evd_scratch::<c64>(n, flag(vectors), Seq, Default::default()),
            |Parts { values: [s, _], vectors: [u, _] }, a, stack| {
                faer_spectral::hermitian(a.as_ref(), s.as_diagonal_mut(), wanted(u), stack);
            },
        ),
        Spectral::Svd { vectors } => {
            let thin = if vectors { ComputeSvdVectors::Thin } else { ComputeSvdVectors::No };
            with_stack(
                a,
                Output(Parts::new(m.min(n), [m, n], vectors), list),
                svd::svd_scratch::<f64>(m, n, thin, thin, Seq, Default::default()),
                |Parts { values: [s, _], vectors }, a, stack| {
                    let vectors = vectors.each_mut().map(wanted);
                    faer_spectral::singular(a.as_ref(), s.as_diagonal_mut(), vectors, stack);
                },
            )
        }
        Spectral::General { vectors } => with_stack(
            a,
            Output(Parts::<f64>::new(n, [n, 0], vectors), |parts| {
                let [re, im]: [Vec<f64>; 2] =
                    parts.values.each_ref().map(|part| part.iter().copied().collect());
                unpack_eigen(&re, &im, &entries(&parts.vectors[0]).collect::<Vec<_>>())
            }),
            evd::evd_scratch::<f64>(n, flag(false), flag(vectors), Seq, Default::default()),
            |Parts { values, vectors: [u, _] }, a, stack| {
                let values = values.each_mut().map(|part| part.as_diagonal_mut());
                faer_spectral::general(a.as_ref(), values, wanted(u), stack);
            },
        ),
        Spectral::Expm => return None,
    })
}
