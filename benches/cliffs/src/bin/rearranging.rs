//! Stacks, reshapes, repeats and Kronecker products.

use exprmat::prelude::*;
use exprmat_cliffs::*;

/// Puts `b` after `a`, or with `within_lines` each line of `b` after that of `a`.
#[inline(always)]
fn stack<T: Copy, const S: usize>(
    c: &mut [[T; S]],
    [a, b]: [&[[T; S]]; 2],
    len: usize,
    within_lines: bool,
) {
    let len = if within_lines { len } else { a.len() };
    for ((c, a), b) in c.chunks_exact_mut(2 * len).zip(a.chunks_exact(len)).zip(b.chunks_exact(len))
    {
        map1(&mut c[..len], a, |a| a);
        map1(&mut c[len..], b, |b| b);
    }
}

/// Sets `c` to the Kronecker product of `a` and `b`, whose lines have the lengths given.
#[inline(always)]
fn kronecker<T: Scalar, const S: usize>(
    c: &mut [[T; S]],
    (a, a_len): (&[[T; S]], usize),
    (b, b_len): (&[[T; S]], usize),
) {
    let mut runs = c.chunks_exact_mut(b_len);
    for a in a.chunks_exact(a_len) {
        for b in b.chunks_exact(b_len) {
            a.iter().zip(&mut runs).for_each(|(a, c)| map1(c, b, |b| a[0] * b));
        }
    }
}

fn every_entry<T: Sample>(sweep: &mut Sweep) {
    writes!(sweep, T, ALL.to(|m, n| (m, 2 * n)), |c, a, b| c.assign(a.hstack(b)), |x| stack(
        c,
        [a, b],
        x.line_len(),
        x.by_rows()
    ));
    writes!(sweep, T, ALL.to(|m, n| (2 * m, n)), |c, a, b| c.assign(a.vstack(b)), |x| stack(
        c,
        [a, b],
        x.line_len(),
        !x.by_rows()
    ));
    writes!(sweep, T, ALL.to(|m, n| (n, m)), |c, a, m, n| c.assign(a.reshape(n, m)), |x| {
        if !x.by_rows() {
            return map1(c, a, |a| a);
        }
        let (mut i, mut j) = (0, 0);
        x.fold_in_order(a, (), |(), a| {
            c[i * m + j][0] = a;
            (i, j) = if i + 1 == n { (0, j + 1) } else { (i + 1, j) };
        })
    });
    writes!(sweep, T, ALL.to(|m, n| (2 * m, 2 * n)), |c, a| c.assign(a.replicate(2, 2)), |x| {
        c.chunks_exact_mut(2 * a.len()).for_each(|half| stack(half, [a, a], x.line_len(), true))
    });
}

fn main() {
    /// Small enough to be multiplied by nine.
    const FACTORS: Shapes = Shapes::new(&[(3, 3), (8, 8), (100, 100), (10_000, 3), (3, 10_000)]);
    let sweep = &mut Sweep::new("rearranging");
    every_entry::<f64>(sweep);
    every_entry::<i32>(sweep);
    every_entry::<bool>(sweep);
    writes!(sweep, C64, ALL.to(|m, n| (2 * m, n)), |c, a, b| c.assign(a.vstack(b)), |x| stack(
        c,
        [a, b],
        x.line_len(),
        !x.by_rows()
    ));
    writes!(
        sweep,
        f32,
        ALL.to(|m, n| (2 * m, 2 * n)),
        |c, a, b| c.assign(block![a, b; b, a]),
        |x| {
            let (first, second) = c.split_at_mut(2 * a.len());
            stack(first, [a, b], x.line_len(), true);
            stack(second, [b, a], x.line_len(), true)
        }
    );
    writes!(sweep, f64, ALL.to(|m, n| (2 * m, n)), |c, a, b| c += a.vstack(b), |x| {
        let len = if x.by_rows() { a.len() } else { x.m };
        for ((c, a), b) in
            c.chunks_exact_mut(2 * len).zip(a.chunks_exact(len)).zip(b.chunks_exact(len))
        {
            update1(&mut c[..len], a, |c, a| c + a);
            update1(&mut c[len..], b, |c, b| c + b);
        }
    });
    writes!(
        sweep,
        f64,
        ALL.to(|m, n| (m * n, 1)),
        |c, a, b, m, n| c.assign((a + b).reshape(m * n, 1)),
        |x| {
            if !x.by_rows() {
                return map2(c, a, b, |a, b| a + b);
            }
            for (j, c) in c.chunks_exact_mut(m).enumerate() {
                c.iter_mut()
                    .enumerate()
                    .for_each(|(i, c)| c[0] = a[i * n + j][0] + b[i * n + j][0]);
            }
        }
    );
    writes!(sweep, f64, ALL, |c, v, n| c.assign(v.replicate(1, n)), |x| x
        .sized(v.len(), n)
        .tabulate(c, |i, _| v[i]));
    writes!(sweep, f64, ALL, |c, a, w, m| c.assign(a + w.t().replicate(m, 1)), |x| {
        x.sized(m, w.len()).broadcast((c, a), (w, false), |a, w| a + w)
    });
    writes!(
        sweep,
        f64,
        FACTORS.to(|m, n| (3 * m, 3 * n)),
        |c, a, b| c.assign(a.kronecker(b.top_left(3, 3))),
        |x| {
            let corner: [_; 9] = std::array::from_fn(|k| b[k / 3 * x.line_len() + k % 3]);
            kronecker(c, (a, x.line_len()), (&corner, std::hint::black_box(3)))
        }
    );
    writes!(
        sweep,
        f64,
        FACTORS.to(|m, n| (3 * m, 3 * n)),
        |c, a, b| c.assign(b.top_left(3, 3).kronecker(a)),
        |x| {
            let corner: [_; 9] = std::array::from_fn(|k| b[k / 3 * x.line_len() + k % 3]);
            kronecker(c, (&corner, 3), (a, x.line_len()))
        }
    );
    writes!(
        sweep,
        i32,
        Shapes::new(&[(3, 3), (8, 8), (20, 20)]).to(|m, n| (m * m, n * n)),
        |c, a, b| c.assign(a.kronecker(b)),
        |x| { kronecker(c, (a, x.line_len()), (b, x.line_len())) }
    );
}
