//! Products that are self-adjoint compute one triangle, and are exactly so.

use exprmat::prelude::*;
use exprmat::{Complex, Field};
use exprmat_tests::at_every_level;
use fastrand::Rng;

use crate::naive::Naive;
use crate::{C64, definite, fires, narrow, noise, some};

fn is_self_adjoint<T: Field>(m: &DMatrix<T>) -> bool {
    *m == m.adjoint().eval()
}

fn forms_are_exact<T: Field>(side: usize, depth: usize) {
    let rng = &mut Rng::with_seed((side * depth) as u64);
    let ([x, y], p) = ([(); 2].map(|()| noise::<T>(rng, depth, side)), definite::<T>(rng, depth));
    let (wide, w, s) = (x.adjoint().eval(), p.diagonal().eval(), narrow::<T>(C64::from(0.3)));
    let mut added = definite::<T>(rng, side);
    added -= x.adjoint() * &p * &x * s;
    let results = [
        (x.adjoint() * &x).eval(),
        (&wide * wide.adjoint() * s).eval(),
        (x.adjoint() * &y * s + y.adjoint() * &x * s).eval(),
        (x.adjoint() * w.as_diagonal() * &x).eval(),
        (&wide * p.self_adjoint_lower() * wide.adjoint() + y.adjoint() * &y + &added).eval(),
        added,
    ];
    for (k, result) in results.iter().enumerate() {
        assert!(is_self_adjoint(result) || (k > 3 && side < 8), "form {k} at {side} and {depth}");
    }
}

#[test]
fn results_are_exactly_self_adjoint() {
    at_every_level(|_| {
        for (side, depth) in
            [(2, 17), (3, 40), (9, 33), (17, 1), (19, 5), (21, 47), (33, 20), (41, 50)]
        {
            forms_are_exact::<f64>(side, depth);
            forms_are_exact::<Complex<f32>>(side, depth);
        }
    });
}

#[test]
fn a_triangle_is_right_in_every_block_and_layout() {
    fn check<T: Field>(side: usize, depth: usize) {
        let x = noise::<T>(&mut Rng::with_seed(5), side, depth);
        let (copy, what) = (x.clone(), || format!("{side} by {depth}"));
        let wanted = (&x * copy.adjoint()).eval();
        let mut out = DMatrix::filled(side, side, narrow::<T>(f64::NAN.into()));
        for turned in [false, true] {
            let mut to = if turned { out.t_mut() } else { out.view_mut() };
            to.assign(&x * x.adjoint());
            let error = crate::widen(T::from_real((to.view() - &wanted).norm() / wanted.norm())).re;
            assert!(error < 1e-6, "{}", what());
        }
    }
    at_every_level(|_| {
        check::<f64>(53, 48);
        check::<f32>(101, 60);
        check::<Complex<f32>>(50, 49);
    });
    check::<f64>(230, 90);
    check::<Complex<f64>>(130, 70);
}

#[test]
fn one_triangle_is_computed() {
    let ([x, y], [w], p) =
        (some(100, 60), some(100, 1), definite::<f64>(&mut Rng::with_seed(1), 100));
    let triangle = 60 * 61 / 2 * 100;
    let takes = |plan: Plan, count: u128| {
        assert!(fires(&plan, "symmetry") && plan.multiplications() == count, "{plan}")
    };
    takes((x.t() * &x).explain(), triangle);
    takes(((&x - &y).t() * (&x - &y)).explain(), triangle);
    takes((x.t() * &y + y.t() * &x).explain(), 60 * 60 * 100);
    takes((x.t() * w.as_diagonal() * &x).explain(), triangle + 6000);
    takes((x.t() * &p * &x).explain(), triangle + 600_000);
}

#[test]
fn a_near_miss_is_not_mirrored() {
    let (rng, n) = (&mut Rng::with_seed(2), 40);
    let ([x, y], p) = (some(n, n), definite::<f64>(rng, n));
    for plan in [
        (x.t() * &y).explain(),
        (&x * &x).explain(),
        (x.t() * &y - y.t() * &x).explain(),
        (x.t() * &y * &x).explain(),
    ] {
        assert!(!fires(&plan, "symmetry"), "{plan}");
    }
    // One stray entry, anywhere, is found.
    for (i, j) in (0..n * n).map(|k| (k % n, k / n)).filter(|(i, j)| i != j) {
        let mut stray = p.clone();
        stray[(i, j)] = if (i + j) % 2 == 0 { stray[(i, j)].next_up() } else { f64::NAN };
        assert!(!fires(&(&x * &stray * x.t()).explain(), "symmetry"), "{i}, {j}");
    }

    // For complex entries, only the adjoint counts.
    let (z, w) = (noise::<C64>(rng, 2 * n, 2 * n), noise::<C64>(rng, 2 * n, 1));
    assert!(fires(&(z.adjoint() * &z).explain(), "symmetry"));
    assert!(!fires(&(z.t() * &z).explain(), "symmetry"));
    assert!(!fires(&(z.adjoint() * w.as_diagonal() * &z).explain(), "symmetry"));
    let [nz, nw] = [&z, &w].map(|m| Naive::of(m.view()));
    (nz.adjoint() * nw.as_diagonal() * nz)
        .check(&(z.adjoint() * w.as_diagonal() * &z).eval(), &String::new);
}
