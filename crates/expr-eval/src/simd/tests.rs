//! Every vector, and each of its halves, against scalar arithmetic.

use std::vec::Vec;

use num_traits::{Float, NumCast, One, Zero};

use super::*;
use crate::cpu::{Level, available_levels, with_level};

/// The caller vouches for the CPU.
#[inline(always)]
unsafe fn check<V: Vector>(fused: bool) {
    let (lanes, zero, one) = (V::LANES, V::Lane::zero(), V::Lane::one());
    let number = |n: usize| -> V::Lane { NumCast::from(n).unwrap() };
    let source: Vec<_> = (1..400).map(number).collect();
    let read = |v: V| {
        let mut out = std::vec![zero; lanes];
        // SAFETY: `out` has `LANES` entries.
        unsafe { v.store(out.as_mut_ptr()) };
        out
    };
    // SAFETY: every access lies inside `source` or `out`.
    unsafe {
        let (a, b) = (V::load(source.as_ptr()), V::load(source.as_ptr().add(21)));
        let expect = |f: fn(V::Lane, V::Lane) -> V::Lane| -> Vec<_> {
            (0..lanes).map(|i| f(source[i], source[i + 21])).collect()
        };
        assert_eq!(read(a.add(b)), expect(|a, b| a + b));
        assert_eq!(read(a.sub(b)), expect(|a, b| a - b));
        assert_eq!(read(a.mul(b)), expect(|a, b| a * b));
        assert_eq!(read(a.mul_add(a, b)), expect(|a, b| a * a + b));
        assert_eq!(a.sum(), number(lanes * (lanes + 1) / 2));

        let tiny = V::Lane::epsilon();
        let residue = V::splat(one + tiny).mul_add(V::splat(one - tiny), V::splat(-one));
        assert_eq!(read(residue), std::vec![if fused { -tiny * tiny } else { zero }; lanes]);

        for n in 1..=lanes {
            let mut first = source[..n].to_vec();
            let loaded = V::load_first(first.as_ptr(), n);
            first.resize(lanes, zero);
            assert_eq!(read(loaded), first);
            let mut out = std::vec![zero; lanes];
            a.store_first(out.as_mut_ptr(), n);
            assert_eq!(out, first);
        }

        let mut out = [zero; 32];
        let start = out.as_ptr().align_offset(64);
        a.store_streaming(out.as_mut_ptr().add(start));
        drop(crate::simd::Fence);
        assert_eq!(out[start..start + lanes], source[..lanes]);

        let mut out = std::vec![zero; 17 * 17];
        V::transpose(source.as_ptr(), 19, out.as_mut_ptr(), 17);
        for (at, &entry) in out.iter().enumerate() {
            let (i, j) = (at / 17, at % 17);
            assert_eq!(entry, if i < lanes && j < lanes { source[j * 19 + i] } else { zero });
        }
    }
    assert_eq!(V::Half::LANES, lanes.div_ceil(2));
}

/// The caller vouches for the CPU.
unsafe fn check_with_halves<V: Vector>(fused: bool) {
    // SAFETY: a CPU that has a vector has its half.
    unsafe {
        check::<V>(fused);
        if V::LANES > 1 {
            check_with_halves::<V::Half>(fused);
        }
    }
}

struct CheckVectors;

impl Kernel for CheckVectors {
    type Output = usize;

    unsafe fn run<I: Isa>(self) -> usize {
        // SAFETY: the caller vouches for `I`.
        unsafe {
            check_with_halves::<I::F32>(I::FMA);
            check_with_halves::<I::F64>(I::FMA);
        }
        I::BYTES
    }
}

#[test]
fn vectors_match_scalar_arithmetic() {
    for level in available_levels() {
        // SAFETY: the kernel has no duties.
        let bytes = with_level(level, || unsafe { dispatch(Level::current(), CheckVectors) });
        assert_eq!(bytes, 4 << level as usize);
        std::println!("ran {level}");
    }
    // SAFETY: every CPU has the portable vectors.
    assert_eq!(unsafe { CheckVectors.run::<Portable512>() }, 64);
}
