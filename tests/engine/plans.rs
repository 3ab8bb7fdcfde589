//! `explain` shows the traversal, the order of products, and each temporary.

use exprmat::SimdLevel;
use exprmat::prelude::*;

use crate::pattern;

#[test]
fn the_traversal_follows_the_layouts() {
    let (a, mut c) = (pattern::<f64>(200, 200), pattern::<f64>(300, 300));
    let rows = a.eval_as::<RowMajor>();
    assert_eq!((&a + &a * 2.0).explain().traversal(), Traversal::Linear);
    assert_eq!(a.map(|v| v * v).explain().traversal(), Traversal::Linear);
    assert_eq!((&a + rows.t()).explain().traversal(), Traversal::Linear);
    assert_eq!(rows.explain_assign(&rows + a.t()).traversal(), Traversal::Linear);
    assert_eq!((&a + c.top_left(200, 200)).explain().traversal(), Traversal::Lines);
    assert_eq!(c.top_left_mut(200, 200).explain_assign(&a * 2.0).traversal(), Traversal::Lines);
    let crowded = pattern::<f64>(512, 512);
    assert_eq!((&crowded + crowded.t()).explain().traversal(), Traversal::Tiles);
    assert_eq!((a.rows(..0) * 2.0).explain().traversal(), Traversal::Nothing);
    let m = Matrix4::<f32>::identity();
    assert_eq!((m * m + m * 2.0).explain().traversal(), Traversal::Inline);
}

#[test]
fn small_strided_operands_are_read_in_place_at_wide_levels() {
    let a = pattern::<f64>(30, 30);
    exprmat_tests::at_every_level(|level| {
        let wide = if cfg!(target_arch = "x86_64") { SimdLevel::Avx2 } else { SimdLevel::Baseline };
        let wanted = if level >= wide { Traversal::Strided } else { Traversal::Tiles };
        assert_eq!((&a + a.reverse_rows()).explain().traversal(), wanted);
        let even = a.top_left(24, 24);
        let turned = (even + even.t()).explain().to_string();
        assert_eq!(turned.contains("tiles of 4x4 (in registers)"), level >= wide, "{turned}");
        assert_eq!((a.rowwise() + a.row(0)).explain().traversal(), wanted);
        assert_eq!((a.row(0) + a.row(1)).explain().traversal(), Traversal::Strided);

        // So is a strided destination written.
        let mut c = a.clone();
        assert_eq!(c.row_mut(3).explain_assign(a.col(0).t()).traversal(), Traversal::Strided);
        assert_eq!(c.explain_update(|c| c + &a).traversal(), Traversal::Linear);
        c.row_mut(3).assign(a.col(0).t());
        c.update(|c| c + a.t());
        let before = |i, j| if i == 3 { a[(j, 0)] } else { a[(i, j)] };
        assert_eq!(c, DMatrix::from_fn(30, 30, |i, j| before(i, j) + a[(j, i)]));
    });
}

#[test]
fn a_long_fill_keeps_the_sign_of_its_zero() {
    let mut c = pattern::<f64>(40, 40);
    for zero in [-0.0_f64, 0.0, -0.0] {
        c.fill(zero);
        assert!(c.iter().all(|entry| entry.to_bits() == zero.to_bits()));
    }
}

#[test]
fn fused_products_need_no_temporary() {
    let a = pattern::<f64>(200, 200);
    let counts = |plan: Plan| (plan.products(), plan.temporaries());
    assert_eq!(counts(((&a + &a) * (&a - a.t())).explain()), (1, 0));
    assert_eq!(counts((&a * &a).map(f64::abs).cwise_mul(&a * a.t()).explain()), (2, 0));
    assert_eq!(counts(a.explain_update(|c| &a * &a + c * 0.5)), (1, 0));
    assert_eq!(counts(a.explain_update(|c| (&a * &a).cwise_mul(c))), (1, 0));
    let b = a.clone();
    let sum = (&a * &a * 2.0 - a.t() * &b).explain();
    assert_eq!((sum.traversal(), counts(sum)), (Traversal::Products, (2, 0)));
}

#[test]
fn each_temporary_is_shown_with_its_size() {
    let (a, x) = (pattern::<f64>(50, 50), pattern::<f64>(50, 1));
    let shown = |plan: Plan, shape: &str, entries: usize| {
        assert_eq!((plan.temporaries(), plan.temporary_bytes()), (1, 8 * entries), "{plan}");
        assert!(plan.to_string().contains(&format!("temporary: {shape}")), "{plan}");
    };
    shown((&a * &a * &a).explain(), "50x50", 2500);
    shown((&a * &a * &x).explain(), "50x1", 50);
    shown((a.colwise() + &a * &x).explain(), "50x1", 50);
    shown((&a * &x).replicate(2, 3).explain(), "50x1", 50);
    shown((a.rowwise() - a.colwise().mean()).explain(), "1x50", 50);
    shown(a.explain_update(|c| c.t()), "50x50", 2500);
    shown(a.explain_update(|c| &a * c), "50x50", 2500);
}

#[test]
fn chains_take_the_cheapest_order() {
    let (a, x) = (pattern::<f64>(50, 50), pattern::<f64>(50, 1));
    let two_vector_products = 2 * 50 * 50;
    assert_eq!((&a * &a * &x).explain().multiplications(), two_vector_products);
    assert_eq!((x.t() * (&a * &a)).explain().multiplications(), two_vector_products);
    assert_eq!((-(&a * 2.0 * &a).t() / 4.0 * &x).explain().multiplications(), two_vector_products);
    assert!((&a * &a * &x).explain().to_string().contains("A * (B * C)"));

    // `eval` forces an order.
    assert_eq!(((&a * &a).eval() * &x).explain().products(), 1);

    let (f, v) = (SMatrix::<f64, 6, 6>::identity(), SVector::<f64, 6>::ones());
    let fixed = (f * f * v).explain();
    assert_eq!((fixed.traversal(), fixed.multiplications()), (Traversal::Inline, 72));

    // From left to right this takes 40,500.
    let [a, b, c, d, e, f] = [(30, 35), (35, 15), (15, 5), (5, 10), (10, 20), (20, 25)]
        .map(|(rows, cols)| pattern::<f64>(rows, cols));
    assert_eq!((&a * &b * &c * &d * &e * &f).explain().multiplications(), 15_125);
}

#[test]
fn explaining_computes_nothing() {
    let a = pattern::<f64>(9, 9);
    let trap = a.map(|_| -> f64 { panic!("an entry was computed") });
    assert_eq!((trap * &a * &a).explain().products(), 2);
    assert_eq!(a.explain_update(|c| c.t() + trap).temporaries(), 1);
}
