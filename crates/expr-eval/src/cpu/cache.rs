//! The sizes of the data caches, which set block sizes, and a hint to fill them.

/// The sizes of the data caches that one core sees, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Caches {
    /// The first level.
    pub l1: usize,
    /// The second level.
    pub l2: usize,
    /// The last level, which other cores may share. It is never less than `l2`.
    pub l3: usize,
}

impl Caches {
    /// A result of up to this many bytes is taken to stay in cache on any CPU.
    pub(crate) const ALWAYS_HELD: usize = 1 << 21;

    /// What is assumed where the CPU cannot be asked.
    const ASSUMED: Self = if cfg!(all(target_arch = "aarch64", target_vendor = "apple")) {
        Self { l1: 128 << 10, l2: 4 << 20, l3: 12 << 20 }
    } else {
        Self { l1: 32 << 10, l2: 512 << 10, l3: 8 << 20 }
    };
}

/// The cache sizes. They are found once and never change, so a call costs one load.
#[inline]
pub fn sizes() -> Caches {
    #[cfg(all(target_arch = "x86_64", not(target_env = "sgx"), not(miri)))]
    return cpuid::sizes();
    #[cfg(not(all(target_arch = "x86_64", not(target_env = "sgx"), not(miri))))]
    Caches::ASSUMED
}

/// Hints that the line at `address` will be used soon. Any address is allowed.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    // SAFETY: the build has SSE, and a prefetch never faults.
    unsafe {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}

/// Like [`prefetch`], for a line that is wanted too late to be worth room in the first cache.
#[inline(always)]
pub fn prefetch_far<T>(address: *const T) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    // SAFETY: the build has SSE, and a prefetch never faults.
    unsafe {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T1 }>(address.cast());
    }
    let _ = address;
}

#[cfg(all(target_arch = "x86_64", not(target_env = "sgx"), not(miri)))]
mod cpuid {
    use core::arch::x86_64::__cpuid_count;
    use core::sync::atomic::{AtomicU64, Ordering::Relaxed};

    use super::Caches;

    const BITS: usize = 21;
    const MASK: u64 = (1 << BITS) - 1;

    /// Zero until the first use, and then the three sizes in KiB, `BITS` bits each.
    static PACKED: AtomicU64 = AtomicU64::new(0);

    #[inline]
    pub(super) fn sizes() -> Caches {
        let packed = match PACKED.load(Relaxed) {
            0 => first_use(),
            packed => packed,
        };
        let size = |level: usize| (((packed >> (level * BITS)) & MASK) << 10) as usize;
        Caches { l1: size(0), l2: size(1), l3: size(2) }
    }

    #[cold]
    fn first_use() -> u64 {
        // Intel describes its caches in one leaf and AMD in another, in the same format.
        let Caches { l1, l2, l3 } =
            read(4).or_else(|| read(0x8000_001d)).unwrap_or(Caches::ASSUMED);
        let pack = |bytes: usize| (bytes as u64 >> 10).min(MASK);
        let packed = pack(l1) | pack(l2) << BITS | pack(l3) << (2 * BITS);
        // The cores of a hybrid CPU differ. The first answer stands, so rounding never changes.
        PACKED.compare_exchange(0, packed, Relaxed, Relaxed).err().unwrap_or(packed)
    }

    fn read(leaf: u32) -> Option<Caches> {
        if __cpuid_count(leaf & 0x8000_0000, 0).eax < leaf {
            return None;
        }
        let mut sizes = [0usize; 8];
        for index in 0..8 {
            let cache = __cpuid_count(leaf, index);
            match cache.eax & 31 {
                0 => break,
                2 => continue, // An instruction cache.
                _ => {}
            }
            // The ways, partitions, line size and sets, each less one.
            let fields = [cache.ebx >> 22, (cache.ebx >> 12) & 0x3ff, cache.ebx & 0xfff, cache.ecx];
            sizes[(cache.eax >> 5) as usize & 7] =
                fields.iter().fold(1, |size: usize, &n| size.saturating_mul(n as usize + 1));
        }
        let [_, l1, l2, l3, ..] = sizes;
        let plausible = (8 << 10..=1 << 20).contains(&l1) && (l1..=1 << 28).contains(&l2);
        plausible.then_some(Caches { l1, l2, l3: l3.max(l2) })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn sizes_grow_with_the_level_and_stay_the_same() {
        let sizes = super::sizes();
        assert!(8 << 10 <= sizes.l1 && sizes.l1 <= sizes.l2 && sizes.l2 <= sizes.l3, "{sizes:?}");
        assert_eq!(sizes, super::sizes());
    }
}
