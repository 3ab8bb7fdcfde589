//! Fixed, typenum, bounded and dynamic sizes, in any mix. Without `Dyn`, nothing is allocated.

use exprmat::prelude::*;
use exprmat::{Bounded, Complex, typenum};
use exprmat_tests::check;
use exprmat_tests::property::{Sample, Skew, Trial, Values};

/// Any size that the types allow.
fn trial(cases: u64) -> Trial {
    Trial::new([0..=300, 0..=300, 0..=300, 0..=300], cases).allocating(0)
}

fn product<T: Sample, R: Dim, D: Dim, C: Dim>(cases: u64) {
    check!(T, trial(cases), [out[M: R, N: C], a[M: R, K: D], b[K: D, N: C]], {
        out.assign(a * b);
    });
}

macro_rules! products {
    ($t:ty: $($rows:literal $depth:literal $cols:literal),*) => {
        $(product::<$t, Const<$rows>, Const<$depth>, Const<$cols>>(8);)*
    };
}

#[test]
fn fixed_products_of_every_side_up_to_16() {
    // The rows decide which vectors a kernel uses, so each type meets every number of them.
    products!(f32: 1 16 1, 2 2 2, 3 3 3, 4 4 4, 5 4 7, 6 6 6, 7 1 10, 8 8 8, 4 4 1, 3 3 1);
    products!(f32: 9 2 1, 10 3 4, 11 6 2, 12 5 3, 13 9 5, 14 7 1, 15 2 14, 16 16 16, 1 4 4);
    products!(f64: 1 1 1, 2 2 2, 3 3 3, 4 4 4, 5 13 9, 6 6 6, 7 11 2, 8 8 8, 4 4 1, 3 3 1);
    products!(f64: 9 3 11, 10 7 13, 11 10 1, 12 15 3, 13 2 15, 14 5 12, 15 14 4, 16 12 7);
}

#[test]
fn fixed_products_that_call_a_kernel_can_be_turned_and_combined() {
    fn forms<T: Sample, R: Dim, D: Dim, C: Dim>() {
        check!(T, trial(12), [out[M: R, N: C], a[M: R, K: D], b[K: D, N: C], c[K: D, M: R]], {
            out += a * b;
            out -= c.t() * b;
            out -= (b.t() * a.eval_as::<RowMajor>().t()).t();
        });
    }
    forms::<f64, U7, U7, U7>();
    forms::<f64, Const<13>, Const<16>, U9>();
    forms::<f32, Const<16>, U9, Const<15>>();
}

#[test]
fn fixed_products_that_are_empty_or_too_large_to_unroll() {
    products!(f64: 3 0 2, 0 3 2, 17 17 17, 2 300 3);
}

#[test]
fn fixed_products_of_other_scalars() {
    products!(Skew: 3 4 2);
    products!(Complex<f32>: 4 4 4);
}

fn trees<T: Sample, R: Dim, C: Dim>(cases: u64) {
    check!(T, trial(cases), [out[M: R, N: C], a[M: R, N: C], b[N: C, M: R], f[M: R, M: R], x[M: R, I: U1]], {
        out.update(|old| (f * a).cwise_mul(old) - b.t() * T::of(2));
        out += (f * f.t() * a).colwise() + f * x;
    });
}

#[test]
fn trees_of_fixed_size() {
    trees::<f32, U4, U4>(12);
    trees::<f64, U6, U3>(12);
    trees::<Skew, U3, U2>(12);
}

#[test]
fn trees_of_bounded_size() {
    trees::<f64, UpTo<7>, Bounded<typenum::U5>>(40);
}

#[test]
fn large_bounded_trees_work_in_panels_on_the_stack() {
    let deep = Trial::new([80..=100, 90..=100, 0..=300, 0..=0], 1).allocating(0);
    check!(f64, deep, [out[M: UpTo<100>, N: UpTo<100>], a[M: UpTo<100>, K: UpTo<300>], b[K: UpTo<300>, N: UpTo<100>]], {
        out.update(|old| ((a + a) * b).cwise_mul(old));
    });
}

#[test]
fn entrywise_trees_of_fixed_size_keep_their_bits() {
    fn sums<T: Sample, R: Dim, C: Dim>() {
        check!(T, trial(20).with(Values::Rough), [out[M: R, N: C], a[M: R, N: C], b[N: C, M: R]], {
            out -= a * T::of(3) + b.t();
        });
    }
    sums::<f32, U4, U4>();
    sums::<f64, U3, U1>();
    sums::<f64, U9, U11>();
    sums::<f32, UpTo<5>, U3>();
}

#[test]
fn operands_by_value_in_either_order() {
    check!(f32, trial(10), [out[M: U4, N: U4], a[M: U4, K: U4], b[K: U4, N: U4], c[M: U4, N: U4]], {
        out.assign((a.eval() * b.eval_as::<RowMajor>() + c.eval() * 2.0).eval());
        out.assign((a.eval_as::<RowMajor>() * b.eval()).eval_as::<RowMajor>());
    });
    let moved = Trial::new([0..=20, 0..=20, 0..=20, 0..=0], 30).allocating(4);
    check!(f64, moved, [out[M, N], a[M, K], b[K, N]], {
        out.assign((a.eval() * b.eval_as::<RowMajor>()).eval_as::<RowMajor>());
    });
}

#[test]
fn fixed_chains_are_reordered_without_changing_their_value() {
    fn chains<T: Sample>() {
        check!(T, trial(10), [out[M: U5, N: U1], a[M: U5, K: U3], b[K: U3, L: U6], c[L: U6, M: U5], x[L: U6, N: U1]], {
            out.assign(a * T::of(2) * b * x);
            out.assign(a * -(c * a * T::of(2)).t() * x);
        });
    }
    chains::<f64>();
    chains::<Skew>();
}

#[test]
fn kinds_of_dimension_mix() {
    type Five = Fixed<typenum::U5>;
    let trial = Trial::new([0..=9, 0..=9, 0..=9, 0..=9], 30);
    check!(f64, trial, [out[M: UpTo<8>, N], a[M: Five, K], b[K: UpTo<6>, N: U3], c[M: U5, N: UpTo<4>], d[N, M]], {
        out.assign(a * b + c);
        out += d.t() - c;
    });
    check!(f32, trial, [out[M: U4, N], a[M: U4, K: U4], b[K, N]], {
        out.assign(a * b);
    });
}
