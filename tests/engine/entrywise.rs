//! Entrywise trees are one pass with no allocation, and give the bits of the scalar loop.

use exprmat::Complex;
use exprmat::prelude::*;
use exprmat_tests::property::{Sample, Skew, Trial, Values};
use exprmat_tests::{at_every_level, check};

fn trial(most: usize, cases: u64) -> Trial {
    Trial::new([0..=most, 0..=most, 0..=5, 0..=5], cases).with(Values::Rough).allocating(0)
}

fn sums_and_transposes<T: Sample>() {
    // Tall enough for several rounds of the widest loop, and then wide enough for several tiles.
    let tall = Trial { sizes: [0..=140, 0..=3, 0..=0, 0..=0], ..trial(0, 40) };
    for trial in [tall, trial(24, 60), trial(150, 4)] {
        check!(T, trial, [out[M, N], a[M, N], b[M, N], c[N, M]], {
            out.assign(a);
            out.assign(a + b * T::of(3));
            out -= a.cwise_mul(c.t());
            out.update(|old| old * T::of(2) - a);
        });
    }
}

#[test]
fn doubles() {
    sums_and_transposes::<f64>();
}

#[test]
fn singles() {
    sums_and_transposes::<f32>();
}

#[test]
fn integers() {
    sums_and_transposes::<i32>();
}

#[test]
fn complex_numbers() {
    sums_and_transposes::<Complex<f64>>();
}

#[test]
fn a_scalar_that_does_not_commute() {
    sums_and_transposes::<Skew>();
    check!(Skew, trial(12, 30), [out[M, N]], {
        out *= Skew::of(2);
    });
}

#[test]
fn nothing_is_reassociated_or_contracted() {
    check!(f32, trial(37, 60), [out[M, N], a[M, N], b[M, N], c[M, N], d[N, M]], {
        out.assign(a + b - c + d.t() + a * 0.1);
        out.assign(-(a / 3.0 - b.cwise_div(c)) * 0.7 * 1.1);
        out += a.map(f32::sqrt).zip_map(b, |x, y| x * y + x);
        out *= 0.3;
        out.fill(0.3);
    });
}

#[test]
fn square_roots_round_as_the_scalar_ones_do() {
    let values = DVector::from_fn(301, |i, _| i as f32 / 7.0 - 1.0);
    let want = DVector::from_iter(values.iter().map(|v| (v * 0.3 + v).sqrt()));
    at_every_level(|_| {
        let got = (&values * 0.3 + &values).array().sqrt().eval();
        assert!(got.iter().zip(&want).all(|(got, want)| got.matches(*want)));
    });
}

#[test]
fn entry_types_change_inside_a_tree() {
    check!(f64, trial(37, 40), [out[M, N], a[M, N], b[N, M]], {
        out.assign((a.map(|v| v as f32) - b.map(|v| v as f32).t()).map(f64::from));
    });
}

#[test]
fn any_mix_of_parts_and_broadcasts_is_one_pass() {
    for trial in [trial(21, 60), trial(130, 3)] {
        check!(f64, trial, [out[M, N], a[M, N], b[N, M], d[K, N], x[M, I], y[I, N]], {
            out.assign((a.reverse_rows() - b.t()).t().reverse_rows().stepped(2, 3));
            out.assign((a + b.t()).block(a.nrows() / 3, a.ncols() / 2, a.nrows() / 2, a.ncols() / 2));
            out.assign((a.colwise() + x).rowwise() + y * 2.0);
            out.assign((a * 2.0).vstack(d).replicate(2, 1).t());
            out.assign(y.replicate(a.nrows(), 2).block(a.nrows() / 3, 0, a.nrows() / 2, 2 * a.ncols()));
        });
    }
}

#[test]
fn update_reads_the_old_entries_wherever_they_are() {
    for trial in [trial(21, 50).allocating(1), trial(130, 3).allocating(1)] {
        check!(i32, trial, [out[M, M], a[M, M]], {
            out.update(|c| c.t() + c + a);
            out.update(|c| c.reverse_rows() - c.t().t());
            out.update(|c| c.colwise() + c.diagonal());
            out.update(|c| c.rowwise() + c.colwise().sum());
            out.update(|c| c.lower() + c.t().upper());
        });
    }
}
