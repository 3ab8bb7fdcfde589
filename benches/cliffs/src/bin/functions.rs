//! The functions of an array's entries, comparisons and masks.

use exprmat::prelude::*;
use exprmat_cliffs::*;

/// Functions that have the same name on an array and on a scalar.
macro_rules! functions {
    ($sweep:expr, $t:ty, $shapes:expr, $($name:ident)*) => {$(
        writes!($sweep, $t, $shapes, |c, a| c.assign(a.array().$name()), |_| map1(c, a, <$t>::$name));
    )*};
}

/// The greater of two values, or NaN if either is.
fn greater(a: f64, b: f64) -> f64 {
    if b > a || b.is_nan() { b } else { a }
}

fn main() {
    let sweep = &mut Sweep::new("functions");
    functions!(sweep, f64, ALL, abs sqrt);
    functions!(sweep, f64, FEW, recip floor ceil round trunc exp ln tanh sin cos);
    functions!(sweep, f64, FEW, cbrt exp2 exp_m1 ln_1p log2 log10 tan asin acos atan);
    functions!(sweep, f64, FEW, sinh cosh asinh acosh atanh);
    functions!(sweep, f32, FEW, sqrt round exp ln tanh sin);
    functions!(sweep, i32, ALL, abs);
    writes!(sweep, C64 => f64, FEW, |c, a| c.assign(a.array().abs()), |_| map1(c, a, C64::norm));
    writes!(sweep, C64 => f64, FEW, |c, a| c.assign(a.array().abs_squared()), |_| map1(c, a, |a| a.norm_sqr()));
    writes!(sweep, C64, FEW, |c, a, b| c.assign(a.array() / b.array()), |_| map2(
        c,
        a,
        b,
        |a, b| a / b
    ));
    writes!(sweep, C64, FEW, |c, a, b| c.assign(a.array() * b.array()), |_| map2(
        c,
        a,
        b,
        |a, b| a * b
    ));
    writes!(sweep, f64, FEW, |c, a| c.assign(a.array().square() + a.array().cube()), |_| {
        map1(c, a, |a| a * a + a * a * a)
    });
    writes!(sweep, f64, FEW, |c, a| c.assign(a.array().sign()), |_| {
        map1(c, a, |a| if a == 0.0 { a } else { a.signum() })
    });
    writes!(sweep, f64, FEW, |c, a| c.assign(a.array().powi(3)), |_| map1(c, a, |a| a.powi(3)));
    writes!(sweep, f64, FEW, |c, a, s| c.assign(a.array().powf(s)), |_| map1(c, a, |a| a.powf(s)));
    writes!(sweep, f64, FEW, |c, a, b| c.assign(a.array().atan2(b.array())), |_| map2(
        c,
        a,
        b,
        f64::atan2
    ));
    writes!(sweep, f64, FEW, |c, a, b| c.assign(a.array().hypot(b.array())), |_| map2(
        c,
        a,
        b,
        f64::hypot
    ));
    writes!(sweep, f64, ALL, |c, a| c.assign(a.array().clamp(-2.0, 2.0)), |_| map1(c, a, |a| a
        .clamp(-2.0, 2.0)));
    writes!(sweep, f64, ALL, |c, a, b| c.assign(a.cwise_max(b)), |_| map2(c, a, b, greater));
    writes!(sweep, i32, ALL, |c, a, b| c.assign(a.cwise_min(b)), |_| map2(c, a, b, i32::min));
    writes!(sweep, f64 => bool, ALL, |c, a, b| c.assign(a.array().gt(b.array())), |_| map2(c, a, b, |a, b| a > b));
    writes!(sweep, f32 => bool, FEW, |c, a| c.assign(a.array().is_nan()), |_| map1(c, a, f32::is_nan));
    writes!(sweep, f64, ALL, |c, a, b| c.assign(a.array().gt(0.0).select(b.array(), 0.0)), |_| {
        map2(c, a, b, |a, b| if a > 0.0 { b } else { 0.0 })
    });
    writes!(sweep, bool, ALL, |c, a, b| c.assign(a.array() & !b.array()), |_| map2(
        c,
        a,
        b,
        |a, b| a & !b
    ));
}
