//! Measures what one core can do at best: its FMA rate, and its bandwidth to main memory.

use std::hint::black_box;
use std::time::Instant;

use crate::demand::{Demand, demand};
use crate::heat::Heat;

pub struct Limits {
    /// `f64` operations a second. The `f32` rate is twice this.
    pub flops: f64,
    /// Measured only if a row depends on it.
    pub bandwidth: Option<Bandwidth>,
}

/// Bytes a second, counting each operand and each result once.
#[derive(Clone, Copy)]
pub struct Bandwidth {
    /// Reading alone.
    pub read: f64,
    /// Reading two arrays and writing a third, by the faster of plain and streaming stores.
    pub triad: f64,
}

impl Limits {
    pub fn measure(rows: &[Heat]) -> Self {
        let mut flops = 0.0;
        let seconds = fastest(1000, || flops = arch::fma(100_000));
        let wanted = rows
            .iter()
            .any(|row| matches!(row.case.as_ref().and_then(demand), Some(Demand::Bytes { .. })));
        Self { flops: flops / seconds, bandwidth: wanted.then(bandwidth) }
    }
}

fn fastest(rounds: usize, mut body: impl FnMut()) -> f64 {
    let sample = |_| {
        let start = Instant::now();
        body();
        start.elapsed().as_secs_f64()
    };
    (0..rounds).map(sample).fold(f64::INFINITY, f64::min)
}

/// One cache line.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Line([u64; 8]);

impl Line {
    #[inline(always)]
    fn xor(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] ^ other.0[i]))
    }
}

fn bandwidth() -> Bandwidth {
    const BYTES: usize = 128 << 20;
    let [a, b, mut out] = [1, 2, 3].map(|fill| vec![Line([fill; 8]); BYTES / size_of::<Line>()]);
    let read = [read::<1>, read::<2>, read::<4>].map(|read| fastest(4, || read(&a, &b)));
    let pairs = || black_box(&a).iter().zip(black_box(&b)).map(|(a, b)| a.xor(b));
    let plain =
        fastest(4, || black_box(&mut out).iter_mut().zip(pairs()).for_each(|(o, v)| *o = v));
    let streamed = fastest(4, || arch::stream(black_box(&mut out), pairs()));
    let read = read.into_iter().fold(f64::INFINITY, f64::min);
    Bandwidth { read: 2.0 * BYTES as f64 / read, triad: 3.0 * BYTES as f64 / plain.min(streamed) }
}

/// Reads both arrays, each in `PARTS` places at once: the best number of streams depends on the CPU.
fn read<const PARTS: usize>(a: &[Line], b: &[Line]) {
    let (len, mut all) = (a.len() / PARTS, Line([0; 8]));
    for i in 0..len {
        for part in 0..PARTS {
            all = all.xor(&a[part * len + i]).xor(&b[part * len + i]);
        }
        black_box(());
    }
    black_box(all);
}

/// Runs `steps` rounds of one multiply-add on `CHAINS` independent vectors, enough to fill every FMA
/// unit, and gives the number of operations done.
#[inline(always)]
fn chains<V: Copy, const CHAINS: usize>(steps: usize, half: V, fma: impl Fn(V, V, V) -> V) -> f64 {
    let (mut all, half) = black_box(([half; CHAINS], half));
    for _ in 0..steps {
        for x in &mut all {
            *x = fma(half, half, *x);
        }
    }
    black_box(all);
    (2 * steps * CHAINS * size_of::<V>() / size_of::<f64>()) as f64
}

#[cfg(target_arch = "x86_64")]
mod arch {
    use std::arch::x86_64::*;

    use super::{Line, chains};

    pub fn fma(steps: usize) -> f64 {
        #[target_feature(enable = "avx512f")]
        fn avx512(steps: usize) -> f64 {
            chains::<_, 12>(steps, _mm512_set1_pd(0.5), |a, b, c| _mm512_fmadd_pd(a, b, c))
        }
        #[target_feature(enable = "fma")]
        fn avx2(steps: usize) -> f64 {
            chains::<_, 12>(steps, _mm256_set1_pd(0.5), |a, b, c| _mm256_fmadd_pd(a, b, c))
        }
        if is_x86_feature_detected!("avx512f") {
            // SAFETY: the CPU has the feature.
            unsafe { avx512(steps) }
        } else if is_x86_feature_detected!("fma") {
            // SAFETY: the CPU has the feature.
            unsafe { avx2(steps) }
        } else {
            chains::<_, 12>(steps, [0.5; 2], |a, b, c| [0, 1].map(|i| c[i] * a[i] + b[i]))
        }
    }

    pub fn stream(out: &mut [Line], lines: impl Iterator<Item = Line>) {
        for (out, line) in out.iter_mut().zip(lines) {
            let (to, from) =
                ((&raw mut *out).cast::<__m128i>(), (&raw const line).cast::<__m128i>());
            for i in 0..4 {
                // SAFETY: a line is four aligned vectors, and the fence below precedes any read.
                unsafe { _mm_stream_si128(to.add(i), *from.add(i)) };
            }
        }
        // SAFETY: every x86-64 CPU has SSE.
        unsafe { _mm_sfence() };
    }
}

#[cfg(not(target_arch = "x86_64"))]
mod arch {
    use super::{Line, chains};

    pub fn fma(steps: usize) -> f64 {
        chains::<_, 24>(steps, [0.5_f64; 2], |a, b, c| [0, 1].map(|i| a[i].mul_add(b[i], c[i])))
    }

    pub fn stream(out: &mut [Line], lines: impl Iterator<Item = Line>) {
        out.iter_mut().zip(lines).for_each(|(out, line)| *out = line);
    }
}
