//! Advice to the operating system about large allocations.

/// Asks for `memory` to be supplied in huge pages. It suits fresh memory that is about to be
/// written in full, which otherwise takes a fault for every 4 KiB. It does nothing but on Linux.
#[inline]
pub fn prefer_huge_pages<T>(memory: &mut [T]) {
    #[cfg(all(feature = "std", target_os = "linux", not(miri)))]
    {
        use core::ffi::{c_int, c_void};

        const HUGE_PAGE: usize = 2 << 20;
        const MADV_HUGEPAGE: c_int = 14;
        unsafe extern "C" {
            fn madvise(start: *mut c_void, len: usize, advice: c_int) -> c_int;
        }

        if size_of_val(memory) < HUGE_PAGE {
            return;
        }
        let start = memory.as_mut_ptr().cast::<c_void>();
        let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
        let len = size_of_val(memory).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if len > 0 {
            // SAFETY: the range lies inside `memory`, and this advice changes neither its contents
            // nor the right to use it. A kernel that refuses leaves everything as it was.
            unsafe { madvise(start.wrapping_byte_add(skipped), len, MADV_HUGEPAGE) };
        }
    }
    let _ = memory;
}
