//! `linspace` at the ends of the range.

use exprmat::generate::linspace;
use exprmat::prelude::*;

const INF: f64 = f64::INFINITY;

fn spaced(len: usize, first: f64, last: f64) -> Vec<f64> {
    linspace(len, first, last).eval().into_vec()
}

#[test]
fn infinite_ends() {
    for len in 1..8 {
        assert_eq!(spaced(len, INF, INF), vec![INF; len]);
        assert_eq!(spaced(len, -INF, -INF), vec![-INF; len]);
    }
    assert_eq!(spaced(5, 1.0, INF), [1.0, INF, INF, INF, INF]);
    assert_eq!(spaced(5, -INF, 1.0), [-INF, -INF, -INF, -INF, 1.0]);
    assert_eq!(linspace(4, f32::INFINITY, f32::INFINITY).eval().into_vec(), [f32::INFINITY; 4]);
}

#[test]
fn ends_with_nothing_between_them() {
    for (first, last) in [(-INF, INF), (f64::NAN, 1.0), (INF, f64::NAN)] {
        let values = spaced(5, first, last);
        assert_eq!([values[0], values[4]].map(f64::to_bits), [first, last].map(f64::to_bits));
        assert!(values[1..4].iter().all(|value| value.is_nan()));
    }
}

#[test]
fn a_step_that_underflows() {
    let least = f64::from_bits(1);
    for (len, span) in [(101, 30.0), (101, 160.0)] {
        for (i, value) in spaced(len, 0.0, span * least).into_iter().enumerate() {
            assert!((value / least - span * i as f64 / 100.0).abs() <= 0.51, "{i} of {span}");
        }
    }
}
