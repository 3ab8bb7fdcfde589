//! The loop round an operation on one item, which every library shares.

use std::hint::black_box;

use harness::{Lane, Output};

use crate::Job;

/// An operand or a result. `L` is a type of the worker's own, which lets it write the impls.
pub trait Item<L>: Copy + 'static {
    /// Makes one from the first of these entries. A blank result is made from NaN.
    fn read(entries: &[f64]) -> Self;

    /// The entries of a result, in the form that the reference gives.
    fn entries(&self) -> Vec<f64>;
}

impl<L> Item<L> for f32 {
    fn read(entries: &[f64]) -> Self {
        entries[0] as f32
    }

    fn entries(&self) -> Vec<f64> {
        vec![f64::from(*self)]
    }
}

impl<L> Item<L> for f64 {
    fn read(entries: &[f64]) -> Self {
        entries[0]
    }

    fn entries(&self) -> Vec<f64> {
        vec![*self]
    }
}

/// The items that a run takes at a time.
const GROUP: usize = 256;

/// Aligned, so that no lane is luckier with the allocator.
#[repr(C, align(64))]
struct Group<A, B, X> {
    out: [X; GROUP],
    a: [A; GROUP],
    b: [B; GROUP],
}

/// Out of line, so that it is compiled once for all operations on these types.
#[inline(never)]
fn groups<L, A: Item<L>, B: Item<L>, X: Item<L>>(job: &Job) -> Output<Vec<Group<A, B, X>>> {
    let group = |(a, b): (&[Vec<f64>], &[Vec<f64>])| Group {
        out: [X::read(&[f64::NAN; 36]); GROUP],
        a: std::array::from_fn(|k| A::read(&a[k])),
        b: std::array::from_fn(|k| B::read(&b[k])),
    };
    let groups = job.a.chunks(GROUP).zip(job.b.chunks(GROUP)).map(group).collect();
    Output(groups, |groups| {
        groups.iter().flat_map(|group| &group.out).flat_map(X::entries).collect()
    })
}

/// A lane that stores `body(a, b)` for each item.
///
/// `body` has this one caller, and so is inlined into the loop, as it would be in a program.
pub fn each<L, A: Item<L>, B: Item<L>, X: Item<L>>(
    job: &Job,
    name: &str,
    body: impl Fn(&A, &B) -> X + 'static,
) -> Lane {
    Lane::new(name, (), groups::<L, A, B, X>(job), move |groups, ()| {
        for Group { out, a, b } in groups {
            // A short body unrolls. Alone in a loop, its time would depend on where the loop lies.
            for first in (0..GROUP / 8).map(|step| step * 8) {
                for k in 0..8 {
                    out[first + k] = body(&a[first + k], &b[first + k]);
                    // Keeps LLVM from vectorising across the items, which is what a batch is for.
                    black_box(());
                }
            }
        }
    })
}
