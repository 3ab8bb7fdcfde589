//! Seeded formulas against a naive evaluation.
//!
//! A type fixes the outline of a formula. Its sizes, its scalars, and which of its operands are the same
//! matrix or its transpose, are drawn at random.

use exprmat::generate::identity;
use exprmat::prelude::*;
use exprmat::{Complex, Field};
use fastrand::Rng;

use crate::naive::Naive;
use crate::{C64, definite, narrow, noise, regular, widen};

/// Matrices that the operands of one formula are drawn from.
struct Pool<T: Field> {
    n: usize,
    k: usize,
    squares: [DMatrix<T>; 3],
    regulars: [DMatrix<T>; 2],
    definite: DMatrix<T>,
    thin: [DMatrix<T>; 2],
    weights: DMatrix<T>,
    scalars: [T; 2],
}

impl<T: Field> Pool<T> {
    fn new(rng: &mut Rng, n: usize) -> Self {
        let k = *rng.choice(&[1, 2, 9, 18, n + 3]).unwrap();
        let scalar = |rng: &mut Rng| {
            let size = *rng.choice(&[1.0, 1.0, -1.0, 2.0, 0.3, 1e-11, 1e9]).unwrap();
            narrow(C64::new(size, if rng.bool() { size / 2.0 } else { 0.0 }))
        };
        Self {
            n,
            k,
            squares: [noise(rng, n, n), noise(rng, n, n), definite(rng, n)],
            regulars: [regular(rng, n), definite(rng, n)],
            definite: definite(rng, n),
            thin: [noise(rng, n, k), noise(rng, n, k)],
            weights: definite::<T>(rng, n).diagonal().into_dyn().eval(),
            scalars: [scalar(rng), scalar(rng)],
        }
    }
}

fn draw<'a, T: Field>(rng: &mut Rng, from: &'a [DMatrix<T>], turns: bool) -> MatrixRef<'a, T> {
    let m = rng.choice(from).unwrap();
    if turns && rng.bool() { m.t() } else { m.view() }
}

/// Checks a formula in a new matrix, in a row-major one, and added to one.
macro_rules! formulas {
    ($($test:ident: $t:ty, |$a:ident $b:ident $c:ident, $m:ident $q:ident $p:ident, $x:ident $y:ident, $w:ident $i:ident, $s:ident $r:ident, $n:ident| { $($formula:expr;)* })*) => {$(
        #[test]
        #[allow(unused_variables)]
        fn $test() {
            for (seed, side) in [0, 1, 2, 3, 5, 8, 17, 17, 18, 20, 25, 35].into_iter().enumerate() {
                let rng = &mut Rng::with_seed(seed as u64);
                let pool = Pool::<$t>::new(rng, side);
                $(({
                    #[inline(never)]
                    |rng: &mut Rng| {
                    let [$a, $b, $c] = [(); 3].map(|()| draw(rng, &pool.squares, true));
                    let [$m, $q] = [(); 2].map(|()| draw(rng, &pool.regulars, true));
                    let [$x, $y] = [(); 2].map(|()| draw(rng, &pool.thin, false));
                    let ($p, $w, [$s, $r], $n) = (pool.definite.view(), pool.weights.view(), pool.scalars, pool.n);
                    let $i = identity::<$t>($n, $n);
                    let wanted = {
                        let ([$s, $r], $i) = ([$s, $r].map(widen), Naive::of($i.eval().view()));
                        let [$a, $b, $c, $m, $q, $p, $x, $y, $w] = [$a, $b, $c, $m, $q, $p, $x, $y, $w].map(Naive::of);
                        $formula
                    };
                    let tree = $formula;
                    let (rows, cols) = tree.shape();
                    let mut out = DMatrix::filled(rows, cols, narrow::<$t>(C64::new(f64::NAN, 0.0)));
                    let mut by_rows = out.t().eval();
                    let what = || format!("{} at {side} and {}, seed {seed}", stringify!($formula), pool.k);
                    for turned in [false, true] {
                        let mut to = if turned { by_rows.t_mut() } else { out.view_mut() };
                        to.assign(tree);
                    }
                    wanted.check(&out, &what);
                    wanted.check(&by_rows.t().eval(), &what);
                    out += tree;
                    (wanted + wanted).check(&out, &what);
                }})(rng);)*
            }
        }
    )*};
}

formulas! {
    chains_and_sums: f64, |a b c, m q p, x y, w i, s r, n| {
        a * b * s + b * c * r;
        a * b * c - c * b * a + p;
        (a + b * c * s) * x - (a * y) / r;
        x.t() * (a - i - b * c);
        (i - x * y.t() * s) * a * (i - x * y.t() * s).t();
        a * b * x + a * c * x - a * b * y;
        (a * b).cwise_mul((a * b).t()) * x;
        { let (a2, b2) = (a * a, b * b); let a4 = a2 * a2; a * (a4 * a2 * s + a4 - b2 * r + i) };
        (a * b * c).diagonal();
        (a * b * c + a).colwise().mean() * x;
        (a * b * x).vstack(a * y).reverse_rows();
        a.lower() * b.lower() * x + w.as_diagonal() * a * y;
    }
    inverses: f64, |a b c, m q p, x y, w i, s r, n| {
        m.inv() * x - (y.t() * q.inv() * s).t();
        x.t() * m.inv() * y + y.t() * q.inv() * x;
        (m.inv() + q.inv() * r) * x;
        m.inv() * q.inv() + a;
        (p + x * x.t()).inv() * y;
        (m * q).inv().block(n / 3, n / 2, n / 2, n / 3);
        (a * m.inv()).diagonal() + m.inv().diagonal();
        m.lower().inv() * x + q.lower().t().inv() * w.as_diagonal().inv() * y;
        p * x * (x.t() * p.inv() * x + (x.t() * x).diagonal().as_diagonal()).inv();
    }
    complex_entries: Complex<f64>, |a b c, m q p, x y, w i, s r, n| {
        x * y.adjoint() * s + y * x.adjoint() * r;
        (x.adjoint() * p * x) * s + y.adjoint() * w.as_diagonal() * y;
        x.t() * p * x + x.adjoint() * a.self_adjoint_lower() * y;
        x.adjoint() * m.inv() * x - y.t() * q.adjoint().inv() * x;
        ((a * b * s + c).adjoint() * x).cwise_mul(m.inv().adjoint() * y);
        m.inv().adjoint() + (a * b / r).adjoint();
    }
    single_precision: f32, |a b c, m q p, x y, w i, s r, n| {
        x.t() * w.as_diagonal() * x * s + y.t() * p.inv() * y;
        (a * s * b + c * r) * x;
    }
}

#[test]
fn kronecker_products() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let [p, q, r, s, t, k] = [(); 6].map(|()| rng.usize(1..6));
        let [a, b, c, d, x, y] = [(p, q), (r, s), (t, t), (q, q), (q * s * t, k), (k, q * t)]
            .map(|(rows, cols)| noise::<C64>(rng, rows, cols));
        let (i, j) = (identity::<C64>(q, q), identity::<C64>(t, t));
        let [na, nb, nc, nd, nx, ny, ni, nj] =
            [&a, &b, &c, &d, &x, &y, &i.eval(), &j.eval()].map(|m| Naive::of(m.view()));
        let what = || format!("seed {seed}");
        (na.kronecker(nb).kronecker(nc) * nx)
            .check(&(a.kronecker(&b).kronecker(&c) * &x).eval(), &what);
        let sum = ny * (ni.kronecker(nc) + nd.kronecker(nj).adjoint());
        sum.check(&(&y * (i.kronecker(&c) + d.kronecker(j).adjoint())).eval(), &what);
        let part = (nd.kronecker(nc) * ny.t()).block(1, 0, q * t - 1, k);
        part.check(&(d.kronecker(&c) * y.t()).block(1, 0, q * t - 1, k).eval(), &what);
    }
}

/// Sums of this size are written in panels, unless a term must be written whole.
#[test]
fn large_sums_agree_with_their_steps() {
    let (rng, n) = (&mut Rng::with_seed(9), 190);
    let (p, x, y, i) = (
        definite::<f64>(rng, n),
        noise::<f64>(rng, n, 3),
        noise::<f64>(rng, n, 3),
        identity::<f64>(n, n),
    );
    let (outer, gram) = ((&x * y.t()).eval(), (&x * x.clone().t()).eval());
    let close = |found: DMatrix<f64>, wanted: DMatrix<f64>| {
        assert!((found - &wanted).norm() < 1e-13 * wanted.norm())
    };
    close(((&p + &x * x.t()).inv() * &y).eval(), (&p + &gram).solve(&y).unwrap());
    close(((&p + &x * y.t()).inv() * &y).eval(), (&p + &outer).solve(&y).unwrap());
    close(((i - &x * y.t()) * &p).eval(), (&p - &x * (y.t() * &p).eval()).eval());
    close((&p * (i - &x * y.t())).eval(), (&p - (&p * &x).eval() * y.t()).eval());
    close((&x * y.t() + &y * x.t() + &p).eval(), (&outer + outer.t() + &p).eval());
}
