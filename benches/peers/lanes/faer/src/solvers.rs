//! faer's factorisations through its low-level calls, which allocate nothing.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt;
use faer::linalg::lu::partial_pivoting as plu;
use faer::linalg::qr::no_pivoting as householder;
use faer::{Mat, Par::Seq};
use harness::{Job, Lane};

use crate::lane;

pub fn lu(job: &Job) -> Lane {
    let n = job.case.size.n;
    let (mut lu, mut forward, mut inverse) = (Mat::zeros(n, n), vec![0usize; n], vec![0usize; n]);
    let mut memory = MemBuffer::new(
        plu::factor::lu_in_place_scratch::<usize, f64>(n, n, Seq, Default::default())
            .or(plu::solve::solve_in_place_scratch::<usize, f64>(n, 1, Seq)),
    );
    lane::<f64, 2>(job, move |x, [a, b]| {
        let (stack, params) = (MemStack::new(&mut memory), Default::default());
        lu.copy_from(a);
        x.copy_from(b);
        let (_, rows) =
            plu::factor::lu_in_place(lu.as_mut(), &mut forward, &mut inverse, Seq, stack, params);
        plu::solve::solve_in_place(lu.as_ref(), lu.as_ref(), rows, x.as_mut(), Seq, stack);
    })
}

pub fn cholesky(job: &Job) -> Lane {
    let n = job.case.size.n;
    let mut l = Mat::zeros(n, n);
    let mut memory = MemBuffer::new(
        llt::factor::cholesky_in_place_scratch::<f64>(n, Seq, Default::default())
            .or(llt::solve::solve_in_place_scratch::<f64>(n, 1, Seq)),
    );
    lane::<f64, 2>(job, move |x, [a, b]| {
        let (stack, params) = (MemStack::new(&mut memory), Default::default());
        l.copy_from_triangular_lower(a);
        x.copy_from(b);
        llt::factor::cholesky_in_place(l.as_mut(), Default::default(), Seq, stack, params)
            .expect("the input is positive definite");
        llt::solve::solve_in_place(l.as_ref(), x.as_mut(), Seq, stack);
    })
}

pub fn qr(job: &Job) -> Lane {
    let n = job.case.size.n;
    let block = householder::factor::recommended_block_size::<f64>(n, n);
    let (mut qr, mut factors) = (Mat::zeros(n, n), Mat::zeros(block, n));
    let mut memory = MemBuffer::new(
        householder::factor::qr_in_place_scratch::<f64>(n, n, block, Seq, Default::default())
            .or(householder::solve::solve_in_place_scratch::<f64>(n, block, 1, Seq)),
    );
    lane::<f64, 2>(job, move |x, [a, b]| {
        let (stack, params) = (MemStack::new(&mut memory), Default::default());
        qr.copy_from(a);
        x.copy_from(b);
        householder::factor::qr_in_place(qr.as_mut(), factors.as_mut(), Seq, stack, params);
        let qr = qr.as_ref();
        householder::solve::solve_in_place(qr, factors.as_ref(), qr, x.as_mut(), Seq, stack);
    })
}
