//! Functions of entries, masks and casts.

use exprmat::Complex;
use exprmat::prelude::*;

use crate::harness::{Case, SHAPES, check_expr, complex};
use crate::table::{Table, scattered};

/// Quarters from -5 to 5, with awkward values in the vector body and in the tail.
fn awkward(seed: u64) -> Case<f64> {
    let special = [
        0.0,
        -0.0,
        f64::NAN,
        f64::INFINITY,
        f64::NEG_INFINITY,
        5e-324,
        1e300,
        -1e300,
        0.49999999999999994,
    ];
    Case::new(scattered(19, 11, seed).with(&|i, j, x| match special.get(j) {
        Some(&value) if i == 18 || i == seed as usize => value,
        _ => x / 4.0,
    }))
}

/// The lesser or the greater, or NaN if either is.
fn or_nan(x: f64, y: f64, pick: fn(f64, f64) -> f64) -> f64 {
    if x.is_nan() || y.is_nan() { f64::NAN } else { pick(x, y) }
}

#[test]
fn arithmetic_with_scalars_and_arrays() {
    for (rows, cols) in SHAPES {
        let (a, b) = (Case::new(scattered(rows, cols, 1)), Case::new(scattered(rows, cols, 2)));
        let y = b.view(1).array();
        // Exact comparison: a fused or regrouped operation would round otherwise.
        let wanted = a.table.zip(&b.table, |x, y| -((x + 0.1) * 0.3 - 0.7) / 1.1 * y + y / x);
        check!(a, |x| -((x.array() + 0.1) * 0.3 - 0.7) / 1.1 * y + y / x.array(), wanted);
        let wanted = a.table.zip(&b.table, |x, y| 0.1 + 0.3 * (0.7 - 1.1 / x) - y + y);
        check!(a, |x| (0.1 + 0.3 * (0.7 - 1.1 / x.array()) - y).matrix() + y.matrix(), wanted);
    }
}

macro_rules! functions {
    ($test:ident, $ulps:literal: $($name:ident $(= $reference:expr)?),*) => {
        #[test]
        fn $test() {
            let case = awkward(1);
            $(check!(case, |x| x.array().$name(), case.table.map(functions!(@ $name $($reference)?)), $ulps);)*
        }
    };
    (@ $name:ident) => { f64::$name };
    (@ $name:ident $reference:expr) => { $reference };
}

functions!(exact_functions, 0.0: abs, sqrt, recip, floor, ceil, round, trunc,
    square = |x| x * x, cube = |x| x * x * x, abs_squared = |x| x * x,
    sign = |x| if x == 0.0 { x } else { x.signum() });
functions!(exponentials_and_logarithms, 4.0: exp, exp2, exp_m1, ln, ln_1p, log2, log10, cbrt);
functions!(trigonometric_functions, 4.0: sin, cos, tan, asin, acos, atan);
functions!(hyperbolic_functions, 4.0: sinh, cosh, tanh, asinh, acosh, atanh);
functions!(classes_of_float, 0.0: is_nan, is_finite, is_infinite);

#[test]
fn functions_of_two_entries() {
    let (a, b) = (awkward(1), awkward(2));
    let (t, u, y) = (&a.table, &b.table, b.view(3));
    check!(a, |x| x.array().powf(y.array()), t.zip(u, f64::powf), 4.0);
    for power in (-17..=17).chain([i32::MIN]) {
        check!(a, |x| x.array().powi(power), t.with(&|_, _, x| x.powi(power)), 4.0);
    }
    check!(a, |x| x.array().atan2(y.array()), t.zip(u, f64::atan2), 4.0);
    check!(a, |x| x.array().hypot(3.0), t.map(|x| x.hypot(3.0)), 4.0);
    check!(a, |x| x.cwise_mul(y).cwise_div(y), t.zip(u, |x, y| x * y / y));
    check!(a, |x| x.cwise_min(y), t.zip(u, |x, y| or_nan(x, y, f64::min)));
    check!(a, |x| x.cwise_max(y), t.zip(u, |x, y| or_nan(x, y, f64::max)));
    // `clamp` is `clamp_min` and then `clamp_max`.
    check!(a, |x| x.array().clamp(-1.0, 2.5), t.map(|x| x.clamp(-1.0, 2.5)));

    let (shift, scale) = (|x: f64| x + 1.0, |x: f64, y: f64| x * y.abs());
    check!(a, |x| x.map(shift).zip_map(y, scale), t.map(shift).zip(u, scale));
}

#[test]
fn comparisons_and_logic() {
    let (a, b) = (awkward(1), awkward(2));
    let (t, u, y) = (&a.table, &b.table, b.view(1).array());
    // Each comparison sets one bit of the result.
    let wanted = t.zip(u, |x, y| {
        [x < y, x <= y, x > y, x >= y, x == y, x != y]
            .iter()
            .fold(0, |bits, &bit| bits * 2 + i32::from(bit))
    });
    check!(
        a,
        |x| {
            let x = x.array();
            let order = ((x.lt(y).cast::<i32>() * 2 + x.le(y).cast()) * 2 + x.gt(y).cast()) * 2
                + x.ge(y).cast();
            (order * 2 + x.eq(y).cast()) * 2 + x.ne(y).cast()
        },
        wanted
    );

    let (p, q, r) = (a.view(2).array().gt(0.0), y.gt(0.0), y.gt(2.0));
    let wanted = t.zip(u, |x, y| {
        let (p, q, r) = (x > 0.0, y > 0.0, y > 2.0);
        (p & !q) | (p ^ r)
    });
    check_expr((p & !q) | (p ^ r), &wanted);
}

#[test]
fn masks_select() {
    let (a, b) = (awkward(1), awkward(2));
    let y = b.view(2).array();
    let wanted = a.table.zip(&b.table, |x, y| if x > 0.0 { y } else { -1.0 });
    check!(a, |x| x.array().gt(0.0).select(y, -1.0), wanted);
    check_expr(y.is_nan().select(0.0, y), &b.table.map(|y| if y.is_nan() { 0.0 } else { y }));
}

#[test]
fn casts_convert_as_as_does() {
    let case = awkward(1);
    let t = &case.table;
    check!(case, |x| x.cast::<i32>(), t.map(|x| x as i32));
    check_expr(case.view(1).cast::<f32>(), &t.map(|x| x as f32));
    check_expr(case.view(3).cast::<Complex<f64>>(), &t.map(Complex::from));
}

#[test]
fn complex_arrays() {
    let case = Case::new(complex(19, 3, 1));
    check_expr(case.view(1).array().abs(), &case.table.map(|z| z.re.hypot(z.im)));

    // A real factor meets each part on its own, so nothing overflows and no infinity becomes NaN.
    let big = 2f64.powi(700);
    let t =
        Table::new(9, 1, |i, _| Complex::new(if i == 4 { f64::INFINITY } else { big }, i as f64));
    let case = Case::new(t);
    let wanted = case
        .table
        .map(|z| Complex::new(z.re / 2f64.powi(700) * 6.0 + 1.0, z.im / 2f64.powi(700) * 6.0));
    check_expr(2.0 * (case.view(0).array() / big * 3.0) + 1.0, &wanted);
}
