//! Products of run-time size, alone and inside trees, are exact on small integers.

use exprmat::Complex;
use exprmat::prelude::*;
use exprmat_tests::check;
use exprmat_tests::property::{Sample, Skew, Trial, Values};

/// Every edge of a register tile.
const EDGES: Trial = Trial::new([0..=52, 0..=19, 0..=12, 0..=9], 50);
/// Depths of several blocks.
const DEEP: Trial = Trial::new([0..=27, 0..=11, 700..=1600, 0..=3], 4);
/// Several blocks of rows, and several panels.
const BROAD: Trial = Trial::new([150..=420, 90..=130, 1..=4, 0..=3], 1);
/// Matrices times a few vectors, and a few rows times matrices.
const THIN: [Trial; 2] = [
    Trial::new([0..=150, 0..=3, 0..=150, 0..=3], 12),
    Trial::new([0..=3, 0..=150, 0..=150, 0..=3], 12),
];

fn every_shape() -> impl Iterator<Item = Trial> {
    [EDGES, DEEP, BROAD].into_iter().chain(THIN)
}

fn products_in_trees<T: Sample>() {
    for trial in every_shape() {
        check!(T, trial, [out[M, N], a[M, K], b[K, N], c[K, M], d[M, N]], {
            out.assign(a * b);
            out -= (a - c.adjoint()) * b * T::of(2);
            out.update(|old| (a * b).cwise_mul(old) + d);
        });
    }
}

#[test]
fn doubles() {
    products_in_trees::<f64>();
}

#[test]
fn singles() {
    products_in_trees::<f32>();
}

#[test]
fn complex_numbers() {
    products_in_trees::<Complex<f32>>();
    for trial in every_shape() {
        check!(Complex<f64>, trial, [out[M, N], a[M, K], b[K, N]], {
            out += a * b;
        });
    }
}

#[test]
fn integers() {
    products_in_trees::<i32>();
}

#[test]
fn a_scalar_that_does_not_commute() {
    products_in_trees::<Skew>();
    check!(Skew, Trial::new([0..=9, 0..=9, 0..=9, 0..=9], 40), [out[M, N], a[M, K], b[K, L], c[L, N], d[L, K]], {
        out.assign((a * b).t());
        out.assign(a * Skew::of(2) * b * c);
        out.assign((d * a.t()).t() * c);
    });
}

#[test]
fn trees_that_are_linear_in_their_products() {
    for trial in [EDGES, DEEP, BROAD] {
        check!(f64, trial, [out[M, N], a[M, K], b[K, N], c[M, L], d[N, L], e[M, N], f[N, K]], {
            out.assign((a + a * 2.0) * (b - f.t()));
            out.assign(a * b - (d * c.t()).t() * 2.0);
            out.assign(-(a * b) / 4.0 + e);
            out += a * 2.0 * -b + c * d.t();
            out.update(|old| a * b + old * 0.5);
        });
    }
}

#[test]
fn trees_that_are_not_linear_in_their_products() {
    for trial in [EDGES, DEEP, BROAD] {
        check!(f64, trial, [out[M, N], a[M, K], b[K, N], c[M, L], d[L, N], x[M, I]], {
            out.assign(((a * b).colwise() + x).map(|v| v.max(0.0)));
            out += (a * b).cwise_mul(c * d);
            out.update(|old| (a * b - old).map(|v| v * v) + (c * d).cwise_mul(old));
            out.assign((a * b).map(f64::abs).rowwise().sum());
            out.fill((a * b - c * d).map(|v| v * v).sum());
        });
    }
}

#[test]
fn the_destination_can_be_a_factor() {
    for trial in [EDGES, Trial::new([0..=5, 260..=300, 0..=0, 0..=0], 2)] {
        // The result goes through a temporary matrix.
        check!(f64, trial.clone().allocating(2), [out[M, N], a[M, M], b[N, N]], {
            out.update(|c| a * c + c);
            out.update(|c| a * c * b);
        });
    }
}

#[test]
fn parts_of_products() {
    for trial in [EDGES, DEEP] {
        check!(f64, trial, [out[M, N], a[M, K], b[K, N], c[K, M], x[K, I], d[L, N]], {
            out.assign((a * b).reverse_cols().stepped(2, 3).t());
            out.assign((a * b).diagonal());
            out.assign((a * b).vstack(d).lower());
            out.assign((a * b).colwise() + a * x);
            out.assign((a * b).replicate(2, 2));
            out.assign((a * b).reshape(b.ncols(), a.nrows()));
            out.assign((a * b).select_rows(&[a.nrows().saturating_sub(1), 0][..a.nrows().min(2)]));
            out.fill((a * c).trace());
        });
    }
}

#[test]
fn triangles_and_picked_rows_of_products() {
    // Rows are picked one by one only if they are an eighth of all, or fewer.
    for trial in [EDGES, Trial::new([40..=130, 20..=70, 1..=9, 0..=0], 6)] {
        check!(f64, trial, [out[M, N], a[M, K], b[K, N]], {
            out.assign((a * b).lower());
            out -= (b.t() * a.t() * 2.0).upper().t();
            out.assign((a * b).unit_lower().reverse_rows().stepped(1, 2));
            out.assign((a * b).select_rows(&[19, 3, 3, 20, 0].map(|i| i % a.nrows().max(1))[..a.nrows().min(5)]));
        });
        check!(i32, trial, [out[M, N], a[M, K], b[K, N]], {
            out.assign((a * b).lower());
        });
    }
}

#[test]
fn structured_factors() {
    for trial in [EDGES, Trial::new([90..=300, 0..=9, 0..=0, 0..=0], 3)] {
        check!(f32, trial, [out[M, N], a[M, M], b[M, N], x[M, I]], {
            out.assign(a.lower() * b);
            out -= a.unit_lower() * (a.upper() * b);
            out.assign(b.t() * a.upper().t());
            out += x.as_diagonal() * b;
        });
    }
}

#[test]
fn chains_have_the_value_of_the_order_written() {
    let trial = Trial::new([0..=20, 0..=20, 0..=20, 0..=20], 60);
    check!(f64, trial, [out[M, N], a[M, K], b[K, L], c[L, N], d[M, N], e[L, K]], {
        out.assign(a * b * c);
        out -= (e * a.t() * 2.0).t() * (c * d.t()) * -d;
        out.assign(a * (b + e.t()) * c / 2.0 + d);
        out.assign((a * b).map(|v| v * v) * c);
    });
    check!(Complex<f64>, trial, [out[M, N], a[M, K], b[K, L], c[N, L]], {
        out.assign((c * (a * Complex::of(2) * b).adjoint()).t());
    });
}

#[test]
fn one_nan_reaches_the_entries_that_depend_on_it() {
    for trial in [EDGES, DEEP].into_iter().chain(THIN) {
        check!(f64, trial.clone().with(Values::OneNan), [out[M, N], a[M, K], b[K, N]], {
            out += a * 0.0 * b;
            out.update(|old| a * b * 0.0 + old * 0.0);
        });
    }
}
