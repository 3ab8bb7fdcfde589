//! Checks that the three ways to do a workload agree, and then times them.

use std::hint::black_box;

use criterion::Criterion;

/// A small integer, so that every order of summing gives the same result.
pub fn entry(operand: usize, i: usize, j: usize) -> i8 {
    ((3 * i + 5 * j + i / 11 + operand * (j + 2)) % 7) as i8 - 3
}

/// A workload: its name, its operands, and a destination of the right shape.
pub struct Race<'a, In, Out>(pub &'a mut Criterion, pub String, pub &'a In, pub Out);

impl<In, Out: Clone + PartialEq> Race<'_, In, Out> {
    /// Times each lane, with its operands and its result hidden from the optimiser.
    pub fn run(
        self,
        fused: impl Fn(&In, &mut Out),
        plain: impl Fn(&In, &mut Out),
        temporaries: impl Fn(&In, &mut Out),
    ) {
        let Self(criterion, name, operands, blank) = self;
        let mut group = criterion.benchmark_group(&name);
        let mut wanted = None;
        macro_rules! lanes {
            ($($lane:ident)*) => {$(
                let mut out = None;
                group.bench_function(stringify!($lane), |bencher| {
                    // Only a lane that the filter picks pays for its check.
                    let result = |lane: &dyn Fn(&In, &mut Out)| {
                        let mut out = blank.clone();
                        lane(operands, &mut out);
                        out
                    };
                    let wanted = wanted.get_or_insert_with(|| result(&plain));
                    let out = out.get_or_insert_with(|| result(&$lane));
                    assert!(out == wanted, "{name}: `{}` is wrong", stringify!($lane));
                    bencher.iter(|| $lane(black_box(operands), black_box(&mut *out)));
                });
            )*};
        }
        lanes!(fused plain temporaries);
    }
}
