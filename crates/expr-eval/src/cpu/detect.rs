//! Finds the level and the tuning of this process, once, and lets tests override them.

use core::ptr;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicPtr, AtomicU8};
use std::boxed::Box;
use std::cell::Cell;
use std::io::Write;
use std::sync::{Mutex, Once, PoisonError};
use std::vec::Vec;

use super::SimdLevel::{self, Avx2, Avx512, Baseline, Scalar};
use super::tuning::{Cpu, Tuning};

const ALL: [SimdLevel; 4] = [Scalar, Baseline, Avx2, Avx512];

/// Zero until the first use, and then a level that the CPU has.
static LEVEL: AtomicU8 = AtomicU8::new(0);
/// Always a `&'static Tuning`. It is stored before the level, so whoever has seen that sees this.
static TUNING: AtomicPtr<Tuning> = AtomicPtr::new(ptr::from_ref(Cpu::BUILD.tuning()).cast_mut());

#[inline(always)]
pub(super) fn current() -> SimdLevel {
    match LEVEL.load(Acquire) {
        0 => first_use(),
        // SAFETY: only the discriminant of a `SimdLevel` is ever stored.
        level => unsafe { core::mem::transmute::<u8, SimdLevel>(level) },
    }
}

#[inline(always)]
pub(super) fn is_at_least(least: SimdLevel) -> bool {
    let level = LEVEL.load(Relaxed);
    level >= least as u8 || (level == 0 && first_use() >= least)
}

#[inline(always)]
pub(super) fn tuning() -> &'static Tuning {
    // SAFETY: only a `&'static Tuning` is ever stored, and this load sees what it points to.
    unsafe { &*TUNING.load(Acquire) }
}

fn set(level: SimdLevel, tuning: &'static Tuning) {
    TUNING.store(ptr::from_ref(tuning).cast_mut(), Release);
    LEVEL.store(level as u8, Release);
}

#[cold]
fn first_use() -> SimdLevel {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let level = widest().min(cap());
        set(level, row_for(level, &vendor()).tuning());
    });
    current()
}

fn widest() -> SimdLevel {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::is_x86_feature_detected as has;
        if has!("avx2") && has!("fma") {
            let wide = has!("avx512f") && has!("avx512dq") && has!("avx512bw") && has!("avx512vl");
            return if wide { Avx512 } else { Avx2 };
        }
    }
    SimdLevel::BUILD
}

/// The twelve letters by which an x86 CPU names its maker.
fn vendor() -> [u8; 12] {
    #[cfg(all(target_arch = "x86_64", not(target_env = "sgx"), not(miri)))]
    {
        let leaf = core::arch::x86_64::__cpuid(0);
        let words = [leaf.ebx, leaf.edx, leaf.ecx].map(u32::to_le_bytes);
        core::array::from_fn(|k| words[k / 4][k % 4])
    }
    #[cfg(not(all(target_arch = "x86_64", not(target_env = "sgx"), not(miri))))]
    [0; 12]
}

fn row_for(level: SimdLevel, vendor: &[u8; 12]) -> Cpu {
    match (level, vendor) {
        (Avx512, b"GenuineIntel") => Cpu::IntelAvx512,
        (Avx512, b"AuthenticAMD") => Cpu::AmdAvx512,
        (Avx512, _) => Cpu::Unknown,
        (Avx2, _) => Cpu::Avx2,
        _ => Cpu::BUILD,
    }
}

fn cap() -> SimdLevel {
    let value = std::env::var_os("EXPRMAT_SIMD").unwrap_or_default();
    let named = ALL.into_iter().find(|level| value.eq_ignore_ascii_case(level.name()));
    if named.is_none() && !value.is_empty() {
        // A closed standard error must not stop the arithmetic.
        let _ = writeln!(
            std::io::stderr(),
            "exprmat: ignoring EXPRMAT_SIMD={value:?}: expected scalar, baseline, avx2 or avx512"
        );
    }
    named.unwrap_or(Avx512)
}

/// Every level that this CPU can run, whatever `EXPRMAT_SIMD` says.
pub fn available_levels() -> impl Iterator<Item = SimdLevel> {
    ALL.into_iter().filter(|&level| level <= widest())
}

/// A hook for tests: runs `f` with the whole process at `level`. Threads take turns. Panics if the
/// CPU lacks the level.
pub fn with_level<R>(level: SimdLevel, f: impl FnOnce() -> R) -> R {
    assert!(level <= widest(), "this CPU cannot run {level}");
    in_turn(|| {
        set(level, tuning());
        f()
    })
}

/// A hook for tests and for tuning: runs `f` with the whole process under `tuning`. Threads take
/// turns.
pub fn with_tuning<R>(tuning: Tuning, f: impl FnOnce() -> R) -> R {
    // Another thread may hold a reference at any time, so each distinct value is kept for good.
    static KEPT: Mutex<Vec<&'static Tuning>> = Mutex::new(Vec::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let found = Tuning::ROWS.iter().chain(kept.iter().copied()).find(|&&row| row == tuning);
    let tuning = found.unwrap_or_else(|| {
        kept.push(Box::leak(Box::new(tuning)));
        kept[kept.len() - 1]
    });
    drop(kept);
    in_turn(|| {
        set(current(), tuning);
        f()
    })
}

/// Runs `f` while no other thread overrides the settings, and then restores them. Calls may nest.
fn in_turn<R>(f: impl FnOnce() -> R) -> R {
    static TURN: Mutex<()> = Mutex::new(());
    std::thread_local!(static HAS_TURN: Cell<bool> = const { Cell::new(false) });

    struct Restore(SimdLevel, &'static Tuning, bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            set(self.0, self.1);
            HAS_TURN.set(self.2);
        }
    }

    let had_turn = HAS_TURN.replace(true);
    let _turn = (!had_turn).then(|| TURN.lock().unwrap_or_else(PoisonError::into_inner));
    let _restore = Restore(current(), tuning(), had_turn);
    f()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_row_follows_the_vendor_and_the_level() {
        let name = |level, vendor| row_for(level, vendor).tuning().name();
        assert_eq!(name(Avx512, b"GenuineIntel"), "Intel with AVX-512");
        assert_eq!(name(Avx512, b"AuthenticAMD"), "AMD with AVX-512");
        assert_eq!(name(Avx512, b"CentaurHauls"), "unknown");
        assert_eq!(name(Avx2, b"AuthenticAMD"), "AVX2");
    }

    #[test]
    #[cfg(all(target_arch = "x86_64", target_os = "linux", not(miri)))]
    fn the_vendor_is_the_one_that_the_system_reports() {
        let reported = std::fs::read_to_string("/proc/cpuinfo").unwrap();
        assert!(reported.contains(std::str::from_utf8(&vendor()).unwrap()));
    }
}
