//! Each rewrite fires where it should, and not on a near miss.

use std::sync::atomic::{AtomicUsize, Ordering};

use exprmat::generate::identity;
use exprmat::prelude::*;
use fastrand::Rng;

use crate::{definite, fires, regular, some};

const N: usize = 48;
const SQUARE: u128 = (N * N) as u128;
const CUBE: u128 = SQUARE * N as u128;

fn factorisations(plan: &Plan) -> usize {
    plan.to_string().matches("\n  factor: ").count()
}

#[test]
fn an_inverse_in_a_chain_is_a_solve() {
    let (a, [b], [x]) = (regular::<f64>(&mut Rng::with_seed(1), N), some(N, N), some(N, 1));
    for plan in [(a.inv() * &x).explain(), (x.t() * a.inv()).explain()] {
        assert!(fires(&plan, "solve") && !plan.to_string().contains("formed\n"), "{plan}");
        assert_eq!(plan.multiplications(), CUBE / 3 + SQUARE);
    }
    assert_eq!((a.inv() * &b * &x).explain().multiplications(), CUBE / 3 + 2 * SQUARE);
    assert_eq!((a.inv() * &b).eval(), a.solve(&b).unwrap());
    assert!(a.inv().col(3).explain().multiplications() < CUBE / 2);

    // A sum needs the entries.
    let plan = (a.inv() + &b).explain();
    assert!(
        !fires(&plan, "solve") && plan.to_string().contains("inverse: 48x48 is formed"),
        "{plan}"
    );
}

#[test]
fn a_matrix_is_factored_once() {
    let (a, [x, y]) = (regular::<f64>(&mut Rng::with_seed(2), N), some(N, 2));
    assert_eq!(factorisations(&(a.inv() * &x + a.t().inv() * &y - a.inv().t() * &x).explain()), 1);
    let m = &a * a.t() + &a;
    assert_eq!(factorisations(&(m.inv() * &x + m.t().inv() * &y).explain()), 1);

    let copy = a.clone();
    assert_eq!(factorisations(&(a.inv() * &x + copy.inv() * &y).explain()), 2);
    assert_eq!(factorisations(&(a.inv() * &x + (&a * 2.0).inv() * &y).explain()), 2);
}

#[test]
fn a_diagonal_is_inverted_without_a_square() {
    let ([w], n) = (some(3000, 1), 3000);
    let plan = (w.as_diagonal().inv() * &w).explain();
    assert!(plan.temporary_bytes() <= 2 * 8 * n && plan.multiplications() == n as u128, "{plan}");
    assert_eq!((w.as_diagonal().inv() * &w).eval(), DMatrix::filled(n, 1, 1.0));
}

#[test]
fn a_repeat_is_computed_once() {
    let ([a, b, c], rows) = (some(N, N), [3, 1, 4].repeat(N / 3));
    let p = &a * &b;
    let once =
        |plan: Plan| assert!(fires(&plan, "repeat") && plan.multiplications() == CUBE, "{plan}");
    once((p + p).explain());
    once((p + p.t()).explain());
    once((p - b.t() * a.t()).explain());
    once((p.array().abs() * p.t().array()).explain());
    let lazy = (&a + c.t() * 3.0).select_rows(&rows) * b.array().exp().matrix();
    once(lazy.cwise_mul(lazy.t()).explain());
    assert_eq!((p * &c + p).explain().multiplications(), 2 * CUBE);

    let a2 = &a * &a;
    let a4 = a2 * a2;
    assert_eq!((&a * (a4 * a2 * 0.1 + a4 * 0.2 + a2 * 0.3)).explain().multiplications(), 4 * CUBE);
}

#[test]
fn a_repeated_fold_is_computed_once() {
    let [x] = some(300, 40);
    let centred = x.rowwise() - x.colwise().mean();
    let plan = centred.cwise_mul(centred).explain();
    assert_eq!(plan.to_string().matches("fold:").count(), 1, "{plan}");
    let other = x.rowwise() - x.colwise().sum();
    assert_eq!(centred.cwise_mul(other).explain().to_string().matches("fold:").count(), 2);
    assert_eq!(centred.cwise_mul(centred).eval(), centred.eval().map(|x| x * x).eval());
}

#[test]
fn operands_that_look_alike_are_not_equal() {
    let ([big], [b]) = (some(N + 1, N + 1), some(N, N));
    let (a, overlapping) = (big.top_left(N, N), big.block(1, 0, N, N));
    let twice = |plan: Plan| assert_eq!(plan.products(), 2, "{plan}");
    twice((a * &b).cwise_mul(overlapping * &b).explain());
    twice((a * &b).cwise_mul(a.t() * &b).explain());
    twice((a * &b).cwise_mul(&b * a).explain());
    twice(((a + &b * 2.0) * &b).cwise_mul((a + &b * 3.0) * &b).explain());
    twice(((a + &b) * &b).cwise_mul((a - &b) * &b).explain());
    twice((a.lower() * &b).cwise_mul(a.strictly_lower() * &b).explain());
    twice((a.array().powi(2).matrix() * &b).cwise_mul(a.array().powi(3).matrix() * &b).explain());

    // A closure is equal to nothing, since it may have a state.
    let calls = AtomicUsize::new(0);
    let counted = a.map(|x| x + calls.fetch_add(1, Ordering::Relaxed) as f64) * &b;
    twice(counted.cwise_mul(counted).explain());
}

#[test]
fn a_common_factor_is_taken_out() {
    let [a, b, c, d] = some(N, N);
    for plan in [(&a * &b + &a * &c).explain(), (&b * &a - &c * &a * 2.0 + &d).explain()] {
        assert!(fires(&plan, "factor") && plan.multiplications() == CUBE, "{plan}");
    }
    assert_eq!((&a * &b * &d + &a * &c * &d).explain().multiplications(), 2 * CUBE);

    assert!(!fires(&(&a * &b + &c * &a).explain(), "factor"));
    // The zeros of the triangle must not meet an infinity in `a`.
    assert!(!fires(&(&a * b.lower() + &a * &c).explain(), "factor"));
}

#[test]
fn a_sum_of_products_is_distributed_over_a_thin_operand() {
    let ([a, b, c], [u, v, x], i) = (some(N, N), some(N, 1), identity::<f64>(N, N));
    let plan = ((&a + &b * &c) * &x).explain();
    assert!(fires(&plan, "distribute") && plan.multiplications() == 3 * SQUARE, "{plan}");
    assert_eq!((x.t() * (&a + &b * &c)).explain().multiplications(), 3 * SQUARE);
    let plan = ((i - &u * v.t()) * &a).explain();
    assert!(fires(&plan, "identity") && plan.multiplications() == 2 * SQUARE, "{plan}");
    assert!(((u.as_diagonal() + &u * v.t()) * &x).explain().multiplications() <= 3 * N as u128);

    assert!(!fires(&((&a + &b * &c) * &a).explain(), "distribute"));
    assert!(!fires(&((&a + (&b * &c).eval()) * &x).explain(), "distribute"));
}

#[test]
fn a_difference_of_stored_matrices_is_never_split() {
    let ([small, b], [u, x], i) = (some(N, N), some(N, 1), identity::<f64>(N, N));
    let (near_b, near_i, zero) =
        ((&b + &small * 1e-13).eval(), (i + &small * 1e-13).eval(), (&u * 0.0).eval());
    let close = |found: DMatrix<f64>, difference: DMatrix<f64>| {
        let wanted = (&difference * &x).eval();
        assert!((&found - &wanted).norm() <= 1e-13 * wanted.norm());
    };
    close(((&near_b - &b) * &x).eval(), (&near_b - &b).eval());
    close(((&near_i - i) * &x).eval(), (&near_i - i).eval());
    close(((&near_b + &zero * u.t() - &b) * &x).eval(), (&near_b - &b).eval());
    close(((&zero * u.t() + &near_i - i) * &x).eval(), (&near_i - i).eval());
}

#[test]
fn a_kronecker_product_is_not_formed() {
    let ([d], [v], i) = (some(N, N), some(N * N, 1), identity::<f64>(N, N));
    let plan = ((i.kronecker(&d) + d.kronecker(i)) * &v).explain();
    assert!(fires(&plan, "Kronecker"), "{plan}");
    assert_eq!((plan.multiplications(), plan.temporaries()), (2 * CUBE, 0));
    assert_eq!((v.t() * d.kronecker(&d)).explain().multiplications(), 2 * CUBE);
    assert!(!fires(&(d.kronecker(&d) + &v * v.t()).explain(), "Kronecker"));
}

#[test]
fn a_sum_of_a_product_does_not_form_it() {
    let [a, b] = some(N, N);
    let plan = (&a * &b).colwise().sum().explain();
    assert!(fires(&plan, "sum") && plan.multiplications() == 2 * SQUARE, "{plan}");
    assert_eq!((&a * &b).rowwise().mean().explain().multiplications(), 2 * SQUARE);
    assert!(!fires(&(&a * &b).colwise().norm().explain(), "sum"));

    let formed = (&a * &b - &a).eval();
    assert!(((&a * &b - &a).sum() - formed.sum()).abs() < 1e-11);
    assert!(((&a * &b - &a).mean() - formed.mean()).abs() < 1e-14);
    // Formed, this would take 10¹² multiplications.
    let ones = exprmat::generate::constant(1_000_000, 1, 1.0);
    assert_eq!((ones * ones.t()).sum(), 1e12);
}

#[test]
fn textbook_formulas_take_the_steps_of_an_expert() {
    let (rng, n) = (&mut Rng::with_seed(3), 2 * N);
    let (m, p, [x], [y], [h]) =
        (definite::<f64>(rng, n), definite::<f64>(rng, N), some(n, N), some(n, 1), some(N, N));
    let plan = ((x.t() * m.inv() * &x).inv() * x.t() * m.inv() * &y).explain();
    assert_eq!((factorisations(&plan), plan.products()), (2, 2), "{plan}");
    let plan = (&p * h.t() * (&p + &h * &p * h.t()).inv()).explain();
    assert_eq!(plan.products(), 2, "{plan}");
    let pseudo = &x * (x.t() * &x).inv();
    let plan = (pseudo * x.t() * &y + (identity::<f64>(n, n) - pseudo * x.t()) * &y).explain();
    assert!(plan.multiplications() < 2 * CUBE && factorisations(&plan) == 1, "{plan}");
}

#[test]
fn a_scalar_that_is_not_moved_keeps_its_rounding() {
    let a = DMatrix::from_fn(N, N, |i, j| ((i * 7 + j * 3) % 5) as f64);
    let cube = (&a * &a * &a).eval();
    assert_eq!((&a * &a * &a / 3.0).eval(), (&cube / 3.0).eval());
    let (huge, unit) = ((&a * 2f64.powi(600)).eval(), 2f64.powi(-600));
    assert_eq!(((&huge * unit) * (&huge * unit) * &a).eval(), cube);
}
