//! faer's low-level calls for eigenvalues and the SVD, on one core.
//!
//! They take minutes to compile. Nothing here is generic or depends on the harness, so they are
//! compiled once, however the lanes and the checks change.

use faer::diag::DiagMut;
use faer::dyn_stack::MemStack;
use faer::linalg::{evd, svd};
use faer::{MatMut, MatRef, Par::Seq, c64};

const CONVERGES: &str = "the iteration converges";

/// The eigenvalues of a real symmetric matrix, and perhaps its vectors.
#[inline(never)]
pub fn symmetric(a: MatRef<f64>, s: DiagMut<f64>, u: Option<MatMut<f64>>, stack: &mut MemStack) {
    evd::self_adjoint_evd(a, s, u, Seq, stack, Default::default()).expect(CONVERGES);
}

/// The eigenvalues of a Hermitian matrix, and perhaps its vectors.
#[inline(never)]
pub fn hermitian(a: MatRef<c64>, s: DiagMut<c64>, u: Option<MatMut<c64>>, stack: &mut MemStack) {
    evd::self_adjoint_evd(a, s, u, Seq, stack, Default::default()).expect(CONVERGES);
}

/// The singular values, and perhaps the vectors.
#[inline(never)]
pub fn singular(
    a: MatRef<f64>,
    s: DiagMut<f64>,
    [u, v]: [Option<MatMut<f64>>; 2],
    stack: &mut MemStack,
) {
    svd::svd(a, s, u, v, Seq, stack, Default::default()).expect(CONVERGES);
}

/// The eigenvalues of a real matrix, and perhaps its right vectors, stored as LAPACK stores them.
#[inline(never)]
pub fn general(
    a: MatRef<f64>,
    [re, im]: [DiagMut<f64>; 2],
    u: Option<MatMut<f64>>,
    stack: &mut MemStack,
) {
    evd::evd_real(a, re, im, None, u, Seq, stack, Default::default()).expect(CONVERGES);
}
