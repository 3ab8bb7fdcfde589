//! Seeded shapes, layouts and broadcasts against the references, at every SIMD level.

use exprmat::tensor::*;
use exprmat_tests::count_allocations;
use fastrand::Rng;

use crate::model::*;

fn entrywise<const N: usize>(rng: &mut Rng) {
    let out = Operand::<N>::random(rng);
    let [a, b] = [0; 2].map(|_| {
        let shape = thinned(rng, out.shape);
        Operand::new(rng, shape)
    });
    let unallocated = |f: &mut dyn FnMut()| assert_eq!(count_allocations(f), 0);
    out.check_write(|mut out| unallocated(&mut || out.assign(a.view() * b.view())), &|i| {
        a.at(i) * b.at(i)
    });
    out.check_write(|mut out| unallocated(&mut || out.assign(a.view())), &|i| a.at(i));
    out.check_write(|mut out| unallocated(&mut || out += a.view()), &|i| out.at(i) + a.at(i));
    out.check_write(|mut out| unallocated(&mut || out.update(|old| old * b.view())), &|i| {
        out.at(i) * b.at(i)
    });
}

#[test]
fn entrywise_statements_are_right_and_allocate_nothing() {
    seeded(6, entrywise::<1>);
    seeded(25, entrywise::<2>);
    seeded(40, entrywise::<3>);
    seeded(25, entrywise::<4>);
    seeded(8, entrywise::<6>);
    seeded(4, entrywise::<8>);
}

#[test]
fn views_of_an_expression_show_the_right_entries() {
    seeded(30, |rng| {
        let a = Operand::<4>::random(rng);
        let (thin, axes, axis, step) =
            (thinned(rng, a.shape), permutation(rng), rng.usize(..4), rng.usize(1..4));
        let b = Operand::new(rng, thin);
        let ranges = a.shape.map(|len| rng.usize(..=len / 3)..len - rng.usize(..=len / 3));
        let part = (a.view() * b.view())
            .slice(ranges.clone())
            .reverse(axis)
            .step_by(axis, step)
            .permute(axes);
        let len = |k: usize| ranges[k].len().div_ceil(if k == axis { step } else { 1 });
        check(part.eval(), axes.map(len), &|index| {
            let mut old = [0; 4];
            for (&k, &i) in axes.iter().zip(index) {
                old[k] = if k == axis { ranges[k].end - 1 - i * step } else { ranges[k].start + i };
            }
            a.at(&old) * b.at(&old)
        });
    });
}

#[test]
fn an_update_reads_only_old_values() {
    seeded(15, |rng| {
        let (a, axis) = (Operand::<3>::random(rng), rng.usize(..3));
        let b = Operand::new(rng, a.shape);
        a.check_write(|mut out| out.update(|old| old.reverse(axis) * b.view()), &|index| {
            let mut mirror = index.to_vec();
            mirror[axis] = a.shape[axis] - 1 - index[axis];
            a.at(&mirror) * b.at(index)
        });
        let total = |i: &[usize]| a.line(i, &[axis]).iter().sum::<f64>();
        a.check_write(|mut out| out.update(|old| old * a.view().axis(axis).sum()), &|i| {
            a.at(i) * total(i)
        });
    });
}

fn folds_along<const K: usize>(rng: &mut Rng, a: &Operand<4>, axes: [usize; K]) {
    let (mut shape, thin) = (a.shape, thinned(rng, a.shape));
    axes.iter().for_each(|&axis| shape[axis] = 1);
    let (b, out, line) =
        (Operand::new(rng, thin), Operand::new(rng, shape), |i: &[usize]| a.line(i, &axes));
    out.check_write(|mut out| out.assign(a.view().axes(axes).sum()), &|i| line(i).iter().sum());
    check(a.view().axes(axes).variance(1).eval(), shape, &|i| variance(&line(i), 1));
    check(a.view().axes(axes).quantile(0.3).eval(), shape, &|i| quantile(&line(i), 0.3));
    let products = (a.view() * b.view()).eval();
    assert_eq!((a.view() * b.view()).axes(axes).sum().eval(), products.axes(axes).sum().eval());
    match a.view().axes(axes).max().try_eval() {
        Ok(max) => check(max, shape, &|i| line(i).into_iter().reduce(f64::max).unwrap()),
        Err(_) => assert!(axes.iter().any(|&axis| a.shape[axis] == 0)),
    }
}

#[test]
fn folds_along_axes_are_right() {
    seeded(30, |rng| {
        let (a, [i, j, k, _]) = (Operand::random(rng), permutation(rng));
        folds_along(rng, &a, [i]);
        match rng.bool() {
            true => folds_along(rng, &a, [i, j]),
            false => folds_along(rng, &a, [i, j, k]),
        }
    });
}

/// These are long enough for many bands, and for a ragged end.
#[test]
fn a_short_last_axis_is_right() {
    exprmat_tests::at_widest_level(|| {
        for (len, width) in [(22_003, 3), (2_101, 2), (1_111, 4), (700, 7)] {
            let t = Tensor::from_fn([1, 1, len, width], |[.., i, j]| ((i * 7 + j * 3) % 11) as f64);
            let at = |i: usize, j: usize| t[[0, 0, i, j]];
            let (column, row) = (t.slice((.., .., .., ..1)).eval(), t.slice((.., .., ..1, ..)));
            check((&t * &column).eval(), t.shape(), &|i| at(i[2], i[3]) * at(i[2], 0));
            check((&t * row).eval(), t.shape(), &|i| at(i[2], i[3]) * at(0, i[3]));
            let planar = t.swap_axes(2, 3).eval();
            assert_eq!(planar.swap_axes(2, 3).eval(), t);
            let line = |j: usize| planar.as_slice().chunks(len).nth(j).unwrap();
            check(t.axis(2).sum().eval(), row.shape(), &|i| line(i[3]).iter().sum());
            let variances = t.axis(2).variance(0).eval();
            assert!(
                (0..width).all(|j| (variances[[0, 0, 0, j]] - variance(line(j), 0)).abs() < 1e-10)
            );
            let weighted = |i: &[usize]| (0..width).map(|j| at(i[2], j) * at(0, j)).sum();
            let sums = (&t * row).axis(3).sum().eval();
            assert_eq!((&t * row).sum(), sums.iter().sum());
            check(sums, column.shape(), &weighted);
        }
    });
}

#[test]
fn short_planes_that_share_a_band_each_get_their_own_column() {
    seeded(8, |rng| {
        let shape = [rng.usize(1..3), rng.usize(2..120), rng.usize(30..130), rng.usize(2..=4)];
        let (t, gains) = (counting(shape), counting([shape[0], shape[1], 1, shape[3]]));
        let gains = match rng.u8(..4) {
            0 => gains.reverse(1).reverse(3),
            1 => gains.slice((..1, .., .., ..)),
            2 => gains.slice((.., .., .., ..1)),
            _ => gains.view(),
        };
        let spread = gains.broadcast_to(shape);
        let wanted = Tensor::from_fn(shape, |index| t[index] * spread[index]);
        assert!((&t * gains).eval() == wanted);
        assert!(exprmat::parallel(|| (&t * gains).eval()) == wanted);
        assert!(spread.eval().iter().eq(spread.iter()));
        let mut out = t.clone();
        out.update(|old| old * gains);
        assert!(out == wanted);
    });
}

#[test]
fn an_image_is_permuted_in_every_way() {
    seeded(12, |rng| {
        let shape = [rng.usize(1..3), rng.usize(16..80), rng.usize(16..40), rng.usize(2..=4)];
        let (t, axes) = (counting(shape), if rng.bool() { [0, 3, 2, 1] } else { permutation(rng) });
        let turned = t.permute(axes);
        assert!(turned.eval().iter().eq(turned.iter()));
    });
}

/// Rows that lie a multiple of 2 KiB apart are written in an order of their own.
#[test]
fn a_transpose_to_rows_that_crowd_the_cache_is_right() {
    exprmat_tests::at_every_level(|_| {
        let (t, mut out) = (counting([301, 19]), Tensor::filled([19, 512], -1.0));
        out.slice_mut((.., ..301)).assign(t.permute([1, 0]));
        check(out, [19, 512], &|i| if i[1] < 301 { t[[i[1], i[0]]] } else { -1.0 });
    });
}

#[test]
fn extremes_keep_a_nan_wherever_it_is() {
    exprmat_tests::at_every_level(|_| {
        for len in [2, 3, 4, 5, 9, 17, 70] {
            // Line `k` has its odd entry at place `k`, and the last lines have none.
            for odd in [f64::NAN, 1.0, f64::INFINITY] {
                let entry = |[.., k, i]: [usize; 4]| {
                    if i == k {
                        odd
                    } else if i == k + 1 {
                        f64::NEG_INFINITY
                    } else {
                        -1.0
                    }
                };
                let t = Tensor::from_fn([1, 1, len + 2, len], entry);
                check(t.axis(3).max().eval(), [1, 1, len + 2, 1], &|i| {
                    if i[2] < len { odd } else { -1.0 }
                });
            }
            let t = Tensor::from_fn(
                [1, 1, len, len],
                |[.., k, i]| if i == k { -1.0 } else { i as f64 },
            );
            check(t.axis(3).min().eval(), [1, 1, len, 1], &|_| -1.0);
        }
    });
}

#[test]
fn short_norms_neither_overflow_nor_underflow() {
    let scales = [1.0, 0.0, 2_f64.powi(600), 2_f64.powi(-600)];
    let scale = |k: usize| scales[if k < 290 { 0 } else { k % 4 }];
    let t = Tensor::from_fn([300, 3], |[k, i]| [2.0, 3.0, -6.0][i] * scale(k));
    assert_eq!(t.axis(1).norm().eval(), Tensor::from_fn([300, 1], |[k, _]| 7.0 * scale(k)));
}

#[test]
fn folds_of_the_whole_are_right() {
    seeded(25, |rng| {
        let a = Operand::<3>::random(rng);
        let (view, all) = (a.view(), a.line(&[], &[0, 1, 2]));
        assert_eq!(view.iter().copied().collect::<Vec<_>>(), all);
        assert_eq!(view.sum(), all.iter().sum());
        assert_same(&[view.variance(0)], &[variance(&all, 0)]);
        let max = all.iter().copied().reduce(f64::max);
        let first = indices(&a.shape).find(|i| Some(a.at(i)) == max);
        assert_eq!(view.argmax().map(Vec::from), first);
        assert_eq!(view.median(), max.map(|_| quantile(&all, 0.5)));
        assert_eq!(view.argsort(), order(&all));
    });
}

#[test]
fn work_on_each_line_is_right() {
    seeded(15, |rng| {
        let (mut a, axis, shift) =
            (Operand::<3>::random(rng), rng.usize(..3), rng.isize(-200..200));
        let place = rng.usize(..a.data.len());
        a.data[place] = f64::NAN;
        let (out, along, len) = (Operand::new(rng, a.shape), a.view().axis(axis), a.shape[axis]);
        // Each line is worked out once, where the index along it is 0.
        let lines = |f: &dyn Fn(Vec<f64>) -> Vec<f64>| {
            let firsts = indices(&a.shape).filter(|i| i[axis] == 0);
            let all: std::collections::HashMap<_, _> =
                firsts.map(|i| (i.clone(), f(a.line(&i, &[axis])))).collect();
            move |index: &[usize]| {
                let mut first = index.to_vec();
                first[axis] = 0;
                all[&first][index[axis]]
            }
        };
        out.check_write(
            |mut out| out.assign(along.sorted()),
            &lines(&|x| order(&x).iter().map(|&k| x[k]).collect()),
        );
        out.check_write(
            |mut out| out.assign(along.cumsum()),
            &lines(&|x| (1..=len).map(|k| x[..k].iter().sum()).collect()),
        );
        let source = |k: usize| (k as isize - shift).rem_euclid(len as isize) as usize;
        out.check_write(
            |mut out| out.assign(along.roll(shift)),
            &lines(&|x| (0..len).map(|k| x[source(k)]).collect()),
        );
        let places = along.argsort().eval().iter().map(|&k| k as f64).collect();
        check(
            Tensor::from_vec(a.shape, places).unwrap(),
            a.shape,
            &lines(&|x| order(&x).iter().map(|&k| k as f64).collect()),
        );
        let mut shorter = a.shape;
        shorter[axis] = len.saturating_sub(1);
        check(
            along.diff().eval(),
            shorter,
            &lines(&|x| x.windows(2).map(|pair| pair[1] - pair[0]).collect()),
        );
    });
}

#[test]
fn reshapes_and_joins_are_right() {
    seeded(15, |rng| {
        let (a, axis) = (Operand::<3>::random(rng), rng.usize(..3));
        let [p, q, r] = a.shape;
        let (out, all) = (Operand::new(rng, [r, q * p]), a.line(&[], &[0, 1, 2]));
        out.check_write(|mut out| out.assign(a.view().reshape([r, q * p])), &|i| {
            all[i[0] * q * p + i[1]]
        });

        let (mut other, mut both) = (a.shape, a.shape);
        other[axis] = rng.usize(..4);
        both[axis] += other[axis];
        let b = Operand::new(rng, other);
        let joined = |index: &[usize]| {
            let Some(later) = index[axis].checked_sub(a.shape[axis]) else { return a.at(index) };
            b.at(&std::array::from_fn::<_, 3, _>(|k| if k == axis { later } else { index[k] }))
        };
        Operand::new(rng, both)
            .check_write(|mut out| out.assign(a.view().concat(axis, b.view())), &joined);
        check(concatenate(axis, [a.view(), b.view()]).unwrap(), both, &joined);
    });
}
