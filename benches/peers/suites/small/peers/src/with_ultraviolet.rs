//! ultraviolet's wide types, which hold eight items each. They have no safeguards.

use std::array::from_fn;

use cases::Job;
use harness::{Lane, Output};
use ultraviolet::{Mat3x8, Mat4x8, Vec3x8, Vec4x8, f32x8};

trait Wide: Copy + 'static {
    fn from_entries(entry: &dyn Fn(usize) -> f32x8) -> Self;
    fn entries(&self) -> &[f32x8];
}

macro_rules! wide {
    ($($type:ty: |$entry:ident| $make:expr, |$this:ident| $entries:expr;)*) => {$(
        impl Wide for $type {
            fn from_entries($entry: &dyn Fn(usize) -> f32x8) -> Self {
                $make
            }

            fn entries(&self) -> &[f32x8] {
                let $this = self;
                $entries
            }
        }
    )*};
}

wide! {
    f32x8: |entry| entry(0), |x| std::slice::from_ref(x);
    Vec3x8: |entry| from_fn::<_, 3, _>(entry).into(), |v| v.as_slice();
    Vec4x8: |entry| from_fn::<_, 4, _>(entry).into(), |v| v.as_slice();
    Mat3x8: |entry| from_fn::<_, 9, _>(entry).into(), |m| m.as_slice();
    Mat4x8: |entry| from_fn::<_, 16, _>(entry).into(), |m| m.as_slice();
}

fn load<W: Wide>(items: &[Vec<f64>]) -> Vec<W> {
    let wide = |items: &[Vec<f64>]| {
        W::from_entries(&|k| from_fn::<_, 8, _>(|lane| items[lane][k] as f32).into())
    };
    items.chunks(8).map(wide).collect()
}

fn lane<A: Wide, B: Wide, X: Wide>(job: &Job, body: impl Fn(&A, &B) -> X + 'static) -> Vec<Lane> {
    let blank = load::<X>(&vec![vec![f64::NAN; 16]; job.a.len()]);
    let output = Output(blank, |out| {
        let item = |wide: &X, lane: usize| {
            wide.entries().iter().map(|x| f64::from(x.to_array()[lane])).collect::<Vec<_>>()
        };
        out.iter().flat_map(|wide| (0..8).flat_map(move |lane| item(wide, lane))).collect()
    });
    vec![Lane::new(
        "ultraviolet",
        (load::<A>(&job.a), load::<B>(&job.b)),
        output,
        move |out, (a, b)| {
            out.iter_mut().zip(a.iter().zip(b)).for_each(|(out, (a, b))| *out = body(a, b));
        },
    )]
}

pub fn lanes(job: &Job) -> Vec<Lane> {
    match (job.op.as_str(), job.kind.as_str()) {
        ("mul", _) => lane(job, |&a: &Mat3x8, &b: &Mat3x8| a * b),
        ("shared-mul-vec", _) => {
            let a = load::<Mat4x8>(&job.a)[0];
            lane(job, move |_: &f32x8, &b: &Vec4x8| a * b)
        }
        ("inverse", "mat3") => lane(job, |a: &Mat3x8, _: &f32x8| a.inversed()),
        ("inverse", _) => lane(job, |a: &Mat4x8, _: &f32x8| a.inversed()),
        ("determinant", _) => lane(job, |a: &Mat3x8, _: &f32x8| a.determinant()),
        ("normalize", _) => lane(job, |a: &Vec3x8, _: &f32x8| a.normalized()),
        _ => Vec::new(),
    }
}
