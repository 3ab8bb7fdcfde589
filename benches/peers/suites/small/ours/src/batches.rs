//! Batches, alone and with their copies from and to slices.

use cases::{Item, Job};
use exprmat::batch::Batch;
use exprmat::prelude::*;
use harness::{Lane, Output};

use crate::items::Factors;

type Items<const R: usize, const C: usize> = Vec<SMatrix<f32, R, C>>;

/// A batch, and the slice that it is copied from or to.
struct Stored<const R: usize, const C: usize>(Batch<f32, R, C>, Items<R, C>);

impl<const R: usize, const C: usize> Stored<R, C> {
    fn new(items: &[Vec<f64>]) -> Self {
        let items: Items<R, C> = items.iter().map(|item| Item::read(item)).collect();
        Self(Batch::from_slice(&items), items)
    }

    fn blank(job: &Job) -> Self {
        Self::new(&vec![vec![f64::NAN; R * C]; job.a.len()])
    }

    fn get(&mut self, copies: bool) -> &Batch<f32, R, C> {
        if copies {
            self.0.copy_from_slice(&self.1);
        }
        &self.0
    }

    fn finish(&mut self, copies: bool) {
        if copies {
            self.0.copy_to_slice(&mut self.1);
        }
    }

    fn items(&self, copies: bool) -> Items<R, C> {
        if copies { self.1.clone() } else { self.0.to_vec() }
    }
}

/// A lane whose `body` takes its operands with `get`, and leaves its result in a batch.
fn lane<const N: usize, const K: usize, const R: usize, const C: usize, const M: usize>(
    job: &Job,
    body: impl Fn(&mut Batch<f32, R, C>, &mut Stored<N, K>, &mut Stored<N, M>, bool) + 'static,
) -> Lane {
    let state = (Stored::blank(job), Stored::new(&job.a), Stored::new(&job.b), job.is("copied"));
    let output = Output(state, |(out, .., copies)| {
        out.items(*copies).iter().flat_map(Item::entries).collect()
    });
    Lane::new("exprmat", (), output, move |(out, a, b, copies), ()| {
        body(&mut out.0, a, b, *copies);
        out.finish(*copies);
    })
}

type Parts = (Stored<3, 3>, Stored<3, 1>, Stored<3, 3>);

/// A lane whose `body` leaves `u`, `s` and, unless it is `u` again, `v`.
fn decomposition(job: &Job, body: fn(&mut Parts, &Batch<f32, 3, 3>)) -> Lane {
    let parts = (Stored::blank(job), Stored::blank(job), Stored::blank(job));
    let state = (parts, Stored::new(&job.a), job.is("copied"), job.op == "svd");
    let output = Output(state, |&((ref u, ref s, ref v), _, copies, has_v): &(Parts, _, _, _)| {
        let (v, u, s) = (if has_v { v } else { u }.items(copies), u.items(copies), s.items(copies));
        (0..u.len()).flat_map(|k| Factors(u[k], s[k], v[k]).entries()).collect()
    });
    Lane::new("exprmat", (), output, move |(parts, a, copies, has_v), ()| {
        body(parts, a.get(*copies));
        parts.0.finish(*copies);
        parts.1.finish(*copies);
        parts.2.finish(*copies && *has_v);
    })
}

pub fn lanes(job: &Job) -> Vec<Lane> {
    vec![match (job.op.as_str(), job.kind.as_str()) {
        ("mul", _) => lane::<3, 3, 3, 3, 3>(job, |out, a, b, c| out.assign(a.get(c) * b.get(c))),
        ("shared-mul-vec", _) => {
            lane::<4, 4, 4, 1, 1>(job, |out, a, b, c| out.assign(a.1[0] * b.get(c)))
        }
        ("inverse", "mat3") => {
            lane::<3, 3, 3, 3, 3>(job, |out, a, _, c| *out = a.get(c).inverse().0)
        }
        ("inverse", _) => lane::<4, 4, 4, 4, 4>(job, |out, a, _, c| *out = a.get(c).inverse().0),
        ("determinant", _) => {
            lane::<3, 3, 1, 1, 3>(job, |out, a, _, c| *out = a.get(c).determinant())
        }
        ("normalize", _) => {
            lane::<3, 1, 3, 1, 1>(job, |out, a, _, c| *out = a.get(c).normalize_or_zero())
        }
        ("fpf", _) => lane::<6, 6, 6, 6, 6>(job, |out, f, p, c| {
            let f = f.get(c);
            out.assign(f * p.get(c) * f.t());
        }),
        ("solve", _) => {
            lane::<6, 6, 6, 1, 1>(job, |out, a, b, c| *out = a.get(c).solve(b.get(c)).0)
        }
        ("cholesky-solve", _) => {
            lane::<6, 6, 6, 1, 1>(job, |out, a, b, c| *out = a.get(c).cholesky_solve(b.get(c)).0)
        }
        ("eigen", _) => {
            decomposition(job, |(u, s, _), a| (s.0, u.0) = a.symmetric_eigen().0.into_parts())
        }
        ("svd", _) => decomposition(job, |(u, s, v), a| (u.0, s.0, v.0) = a.svd().0.into_parts()),
        (op, _) => unreachable!("{op}"),
    }]
}
