//! Sizes at which the engine changes its method: every tail, streamed stores, and many panels.

use expr_eval::trace::{self, Ran};
use exprmat::SimdLevel;
use exprmat::prelude::*;
use exprmat::testing::{Tuning, with_tuning};
use exprmat_tests::{Guard, Guarded, at_every_level, at_widest_level};

#[test]
fn every_tail_at_every_alignment() {
    let values: Vec<f32> = (0..300).map(|k| k as f32 / 7.0).collect();
    let a = Guarded::new(values.clone(), Guard::End);
    let mut out = Guarded::new(vec![0.0; 300], Guard::End);
    at_every_level(|_| {
        for len in 0..=280 {
            for start in [300 - len, len % 17] {
                let (x, y) = (&a[300 - len..], &a[1..=len]);
                let mut want = vec![-1.0; 300];
                out.copy_from_slice(&want);
                (0..len).for_each(|k| want[start + k] += x[k] + y[k] * 0.3);
                let mut part = MatrixMut::from(&mut out[start..start + len]);
                part += MatrixRef::from(x) + MatrixRef::from(y) * 0.3;
                assert_eq!(*out, want, "{len} entries from {start}");
            }
        }
    });
}

/// Whether this CPU has streaming stores at `level`.
fn can_stream(level: SimdLevel) -> bool {
    cfg!(target_arch = "x86_64") && level >= SimdLevel::Avx2
}

/// Runs `f` with streaming stores for any result over 2 MiB, and checks that it used them.
#[track_caller]
fn streaming(f: impl FnOnce()) {
    let knob = Tuning::KNOBS.iter().find(|knob| knob.name == "streaming_percent").unwrap();
    let events = with_tuning(knob.set(Tuning::ROWS[0], 0), || trace::of(f));
    let streamed = events.iter().any(|event| event.ran == Ran::Streaming);
    assert_eq!(streamed, can_stream(exprmat::simd_level()));
}

#[test]
fn every_tuning_streams_a_result_that_no_cache_holds() {
    // The pages of this gibibyte are never touched, since a plan reads and writes nothing.
    let (mut memory, ramp) = (vec![0.0; 1 << 27], vec![0.0; 1 << 15]);
    let out = MatrixMut::from_col_major(1 << 14, 1 << 13, &mut memory).unwrap();
    let operand = MatrixRef::from_strided(1 << 14, 1 << 13, 1, 1, &ramp).unwrap();
    for &tuning in Tuning::ROWS {
        at_every_level(|level| {
            let plan = with_tuning(tuning, || out.explain_assign(operand * 2.0)).to_string();
            assert_eq!(plan.contains("streaming"), can_stream(level), "{plan}");
        });
    }
}

#[test]
fn results_too_large_for_the_cache() {
    const ROWS: usize = 2051;
    const STRIDE: usize = ROWS + 2;
    let ramp: Vec<f64> = (0..ROWS + 5000).map(|k| k as f64).collect();
    // Entry `(i, j)` is `i + j`, in little memory.
    let sums = |cols| MatrixRef::from_strided(ROWS, cols, 1, 1, &ramp).unwrap();
    let cols = 257;

    let mut out = Guarded::new(vec![0.0; (cols - 1) * STRIDE + ROWS], Guard::End);
    let mut factor = 1.0;
    at_every_level(|_| {
        factor += 1.0;
        let mut gapped = MatrixMut::from_strided(ROWS, cols, 1, STRIDE, &mut out).unwrap();
        streaming(|| gapped.assign(sums(cols) * factor));
        let scaled: Vec<f64> = ramp.iter().map(|k| k * factor).collect();
        for (j, column) in out.chunks(STRIDE).enumerate() {
            let (entries, gap) = column.split_at(ROWS);
            assert!(*entries == scaled[j..j + ROWS] && gap.iter().all(|&v| v == 0.0), "column {j}");
        }
    });

    // One run from an odd address, and a transposed operand.
    let (source, mut next) = (sums(cols).eval(), DMatrix::<f64>::zeros(cols, ROWS));
    let first = out.len() - source.len();
    at_widest_level(|| {
        streaming(|| {
            MatrixMut::from_col_major(ROWS, cols, &mut out[first..]).unwrap().assign(-&source)
        });
        streaming(|| {
            next.assign(-MatrixRef::from_col_major(ROWS, cols, &out[first..]).unwrap().t())
        });
    });
    for (i, row) in next.as_slice().chunks(cols).enumerate() {
        assert!(*row == ramp[i..i + cols], "row {i}");
    }
}

#[test]
fn a_deep_product_in_several_panels() {
    // The rows of `a` and the columns of `b` repeat, so the model stays small.
    let (rows, depth, cols) = (610, 530, 450);
    let (a, b) = (crate::pattern::<f64>(7, depth), crate::pattern::<f64>(depth, 5));
    let small =
        DMatrix::from_fn(7, 5, |i, j| (0..depth).map(|k| a[(i, k)] * b[(k, j)]).sum::<f64>());
    let a = DMatrix::from_fn(rows, depth, |i, k| a[(i % 7, k)]);
    let b = DMatrix::from_fn(depth, cols, |k, j| b[(k, j % 5)]);
    let old = |i: usize, j: usize| (i + 2 * j) as f64;
    let mut c = DMatrix::from_fn(rows, cols, old);
    c.update(|c| (&a * &b).cwise_mul(c));
    assert!(c == DMatrix::from_fn(rows, cols, |i, j| small[(i % 7, j % 5)] * old(i, j)));
}
