//! Plain safe loops over slices. A last axis of length 3 is a constant that the compiler can see.

use cases::{Job, STENCIL};
use harness::{Lane, Output, widen};

use crate::{Number, load};

fn with<T: Number>(
    job: &Job,
    mut body: impl FnMut(&mut [T], &[T], &[T]) + 'static,
) -> Option<Lane> {
    let out = Output(vec![T::nan(); job.out.iter().product()], |out| widen(out));
    Some(Lane::new("loop", [&job.a, &job.b].map(load::<T>), out, move |out, [a, b]| {
        body(out, a, b)
    }))
}

/// Folds a line that is not empty, in independent lanes if it is long.
#[inline(always)]
fn fold<T: Number>(line: &[T], f: impl Fn(T, T) -> T) -> T {
    let (groups, rest) = line.as_chunks::<16>();
    let Some((&(mut lanes), groups)) = groups.split_first() else {
        return line[1..].iter().fold(line[0], |acc, &x| f(acc, x));
    };
    groups.iter().for_each(|group| (0..16).for_each(|k| lanes[k] = f(lanes[k], group[k])));
    for half in [8, 4, 2, 1] {
        (0..half).for_each(|k| lanes[k] = f(lanes[k], lanes[k + half]));
    }
    rest.iter().fold(lanes[0], |acc, &x| f(acc, x))
}

/// Writes the sum of the rows of `a`, each as long as `out`. With `R`, that is `R`.
#[inline(always)]
fn sum_rows<T: Number, const R: usize>(out: &mut [T], a: &[T]) {
    let add = |to: &mut [T], row: &[T]| to.iter_mut().zip(row).for_each(|(sum, &x)| *sum += x);
    if R == 0 {
        out.fill(T::zero());
        return a.chunks_exact(out.len()).for_each(|row| add(out, row));
    }
    let mut sums = [T::zero(); R];
    a.chunks_exact(R).for_each(|row| add(&mut sums, row));
    out.copy_from_slice(&sums);
}

/// `R` is the length of the last axis, or 0 if that is known only at run time.
pub fn lane<T: Number, const R: usize>(job: &Job) -> Option<Lane> {
    let [p, q, last] = job.a.shape;
    let r = move || if R == 0 { last } else { R };
    let times = |out: &mut [T], a: &[T], b: &[T]| {
        out.iter_mut().zip(a).zip(b).for_each(|((out, &a), &b)| *out = a * b)
    };
    let each_row = move |out: &mut [T], a: &[T], b: &[T]| {
        out.chunks_exact_mut(r())
            .zip(a.chunks_exact(r()))
            .for_each(|(out, a)| times(out, a, &b[..r()]))
    };
    let greater = |a: T, b: T| if a > b { a } else { b };
    match (job.op.as_str(), job.variant.as_str()) {
        ("arithmetic", _) => with::<T>(job, |out, a, b| {
            out.iter_mut().zip(a).zip(b).for_each(|((out, &a), &b)| *out = a * b + T::of(2.0))
        }),
        ("broadcast", "01") => with::<T>(job, each_row),
        ("broadcast", "1") => with::<T>(job, move |out, a, b| {
            let planes = out.chunks_exact_mut(q * r()).zip(a.chunks_exact(q * r()));
            planes.zip(b.chunks_exact(r())).for_each(|((out, a), b)| each_row(out, a, b))
        }),
        ("broadcast", _) => with::<T>(job, move |out, a, b| {
            for ((out, a), &b) in out.chunks_exact_mut(r()).zip(a.chunks_exact(r())).zip(b) {
                out.iter_mut().zip(a).for_each(|(out, &a)| *out = a * b);
            }
        }),
        ("sum", "0") => with::<T>(job, |out, a, _| sum_rows::<T, 0>(out, a)),
        ("sum", "01") => with::<T>(job, |out, a, _| sum_rows::<T, R>(out, a)),
        ("sum", "1") => with::<T>(job, move |out, a, _| {
            out.chunks_exact_mut(r())
                .zip(a.chunks_exact(q * r()))
                .for_each(|(out, a)| sum_rows::<T, R>(out, a))
        }),
        ("sum", _) => with::<T>(job, move |out, a, _| {
            out.iter_mut()
                .zip(a.chunks_exact(r()))
                .for_each(|(out, line)| *out = fold(line, |a, b| a + b))
        }),
        ("max", _) => with::<T>(job, move |out, a, _| {
            out.iter_mut()
                .zip(a.chunks_exact(r()))
                .for_each(|(out, line)| *out = fold(line, greater))
        }),
        ("softmax", _) => with::<T>(job, move |out, a, _| {
            for (out, line) in out.chunks_exact_mut(r()).zip(a.chunks_exact(r())) {
                let max = fold(line, greater);
                out.iter_mut().zip(line).for_each(|(out, &x)| *out = (x - max).exp());
                let scale = fold(out, |a, b| a + b).recip();
                out.iter_mut().for_each(|out| *out *= scale);
            }
        }),
        ("stencil", _) => with::<T>(job, move |out, a, _| {
            let len = r() - 2;
            for (i, plane) in out.chunks_exact_mut((q - 2) * len).enumerate() {
                for (j, out) in plane.chunks_exact_mut(len).enumerate() {
                    let row = |di, dj, dk| &a[((i + di) * q + j + dj) * r() + dk..][..len];
                    let [b, c, d, e] = [row(0, 1, 1), row(2, 1, 1), row(1, 0, 1), row(1, 2, 1)];
                    let [f, centre, g] = [row(1, 1, 0), row(1, 1, 1), row(1, 1, 2)];
                    for k in 0..len {
                        let around = b[k] + c[k] + d[k] + e[k] + f[k] + g[k];
                        out[k] = centre[k] * T::of(STENCIL[0]) + around * T::of(STENCIL[1]);
                    }
                }
            }
        }),
        ("permute", _) => {
            let (axes, [_, rows, cols]) = (job.axes(), job.out);
            let [first, second, third] = [0, 1, 2].map(|k| [q * last, last, 1][axes[k]]);
            with::<T>(job, move |out, a, _| {
                for (i, plane) in out.chunks_exact_mut(rows * cols).enumerate() {
                    for (j, row) in plane.chunks_exact_mut(cols).enumerate() {
                        let from = &a[i * first + j * second..];
                        row.iter_mut()
                            .zip(from.iter().step_by(third))
                            .for_each(|(out, &x)| *out = x);
                    }
                }
            })
        }
        ("matmul", _) | ("einsum", "batch") if R > 0 && q == R => {
            let transposes = job.op == "einsum";
            with::<T>(job, move |out, a, b| {
                let (a, b) = (a.chunks_exact(R * R), b.chunks_exact(R * R));
                for ((out, a), b) in out.chunks_exact_mut(R * R).zip(a).zip(b).take(p) {
                    let right = |k, j| if transposes { b[j * R + k] } else { b[k * R + j] };
                    (0..R).for_each(|i| {
                        row_times::<T, R>(&mut out[i * R..][..R], &a[i * R..][..R], right)
                    });
                }
            })
        }
        ("transform", _) if R > 0 => with::<T>(job, |out, a, b| {
            let b: [[T; R]; R] = std::array::from_fn(|k| std::array::from_fn(|j| b[k * R + j]));
            out.chunks_exact_mut(R)
                .zip(a.chunks_exact(R))
                .for_each(|(out, a)| row_times::<T, R>(out, a, |k, j| b[k][j]))
        }),
        _ => None,
    }
}

#[inline(always)]
fn row_times<T: Number, const R: usize>(
    out: &mut [T],
    row: &[T],
    right: impl Fn(usize, usize) -> T,
) {
    let entry = |j| (1..R).fold(row[0] * right(0, j), |sum, k| row[k].mul_add(right(k, j), sum));
    out.copy_from_slice(&std::array::from_fn::<T, R, _>(entry));
}
