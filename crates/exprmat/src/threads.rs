//! Sharing large work among threads.

/// Runs `f`, and shares all the large work in it among the threads of the caller's rayon pool.
///
/// That is assignments, products, reductions, factorisations and solves. Small work stays on the
/// calling thread, where `f` itself runs. The results have the same bits for any number of threads,
/// though the last bits may differ from those outside `parallel`. It needs the feature `rayon`.
///
/// Threads and rayon tasks that `f` starts must call `parallel` for themselves.
///
/// ```
/// # use exprmat::prelude::*;
/// let a = DMatrix::from_fn(300, 300, |i, j| if i == j { 9.0 } else { 1.0 / (1 + i + 2 * j) as f64 });
/// let b = DVector::filled(300, 1.0);
/// let x = exprmat::parallel(|| a.solve(&b))?;
/// assert!((&a * &x - &b).norm() < 1e-12);
/// # Ok::<(), exprmat::Error>(())
/// ```
#[inline]
pub fn parallel<R>(f: impl FnOnce() -> R) -> R {
    expr_eval::threads::parallel(f)
}
