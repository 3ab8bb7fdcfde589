//! SciPy. Its product of two sparse matrices leaves each row unsorted, and is timed as it is.

use cases::{ITERATIONS, Job, Work};
use harness::{Lane, python_lane};

const SETUP: &str = "
import scipy.sparse as sp
from scipy.sparse.linalg import cg
rows, cols, b_rows, b_cols, height = map(int, sizes)
triplets = sp.coo_array((av, (ai.astype(np.int32), aj.astype(np.int32))), shape=(rows, cols))
a = triplets.tocsr()
at = a.T
b = sp.csr_array((bv, (bi.astype(np.int32), bj.astype(np.int32))), shape=(b_rows, b_cols))
thin = x.reshape(-1, height).T
thin_rows = np.ascontiguousarray(thin)
";

pub fn lanes(job: &Job) -> Vec<Lane> {
    const SPARSE: &str = "c @ (1.0 + np.arange(c.shape[1]) % 7)";
    let (statement, result) = match job.work {
        Work::Dense { transposed, columns, row_major } => {
            let x = [["x"; 2], ["thin", "thin_rows"]][usize::from(columns > 1)];
            let a = if transposed { "at" } else { "a" };
            (format!("y = {a} @ {}", x[usize::from(row_major)]), "y.T")
        }
        Work::Assemble => ("c = triplets.tocsr()".into(), SPARSE),
        Work::Sum => ("c = a + b".into(), SPARSE),
        Work::Product => ("c = a @ b".into(), SPARSE),
        Work::Cg => (format!("y, _ = cg(a, x, rtol=0, maxiter={ITERATIONS})"), "y"),
    };
    let [(ai, aj, av), (bi, bj, bv)] = [&job.a, &job.b].map(|a| a.unzipped(|index| index as f64));
    let sizes = [job.a.rows, job.a.cols, job.b.rows, job.b.cols, job.heights().0];
    let sizes = sizes.map(|size| size as f64);
    let names = ["sizes", "x", "ai", "aj", "av", "bi", "bj", "bv"];
    let inputs: Vec<_> =
        names.into_iter().zip([&sizes[..], &job.x, &ai, &aj, &av, &bi, &bj, &bv]).collect();
    vec![python_lane("SciPy", &inputs, SETUP, &statement, result)]
}
