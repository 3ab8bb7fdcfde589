//! Barriers: against the optimiser, and between streaming stores and what follows them.

/// `value`, as a number that the optimiser cannot trace back. It emits no instruction, and keeps
/// LLVM from unrolling a short loop, or from giving each address in it a register of its own.
#[inline(always)]
#[allow(unused_mut)]
pub fn opaque(mut value: usize) -> usize {
    #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
    // SAFETY: the template is only a comment.
    unsafe {
        core::arch::asm!("/* {} */", inout(reg) value, options(pure, nomem, nostack, preserves_flags));
    }
    value
}

/// [`opaque`] for a pointer.
#[inline(always)]
#[allow(unused_mut)]
pub fn opaque_pointer<T>(mut pointer: *mut T) -> *mut T {
    #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
    #[allow(clippy::pointers_in_nomem_asm_block)]
    // SAFETY: the template is only a comment.
    unsafe {
        core::arch::asm!("/* {} */", inout(reg) pointer, options(pure, nomem, nostack, preserves_flags));
    }
    pointer
}

/// `values`, by way of vector registers if they are floats that fill some. It emits no
/// instruction of its own, but LLVM then computes them in vectors, whatever becomes of them.
#[inline(always)]
#[allow(unused_mut)]
pub fn in_vectors<T: 'static, const N: usize>(mut values: [T; N]) -> [T; N] {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(miri)))]
    {
        use core::any::TypeId;
        use core::arch::x86_64::{__m128, __m128d};

        macro_rules! pass_through {
            ($lane:ty, $vector:ty) => {
                if TypeId::of::<T>() == TypeId::of::<$lane>() {
                    for k in 0..size_of::<[T; N]>() / size_of::<$vector>() {
                        // SAFETY: the vector lies within the floats, and the template is a comment.
                        unsafe {
                            let place = values.as_mut_ptr().cast::<$vector>().add(k);
                            let mut vector = place.read_unaligned();
                            core::arch::asm!("/* {} */", inout(xmm_reg) vector, options(pure, nomem, nostack, preserves_flags));
                            place.write_unaligned(vector);
                        }
                    }
                }
            };
        }
        pass_through!(f32, __m128);
        pass_through!(f64, __m128d);
        pass_through!(num_complex::Complex<f64>, __m128d);
    }
    values
}

/// `value`, moved to memory only here.
///
/// A value whose address one rare call takes is otherwise stored where it is made, on every path.
/// One that is too large for registers is in memory anyway, and is left there.
#[inline(always)]
pub fn spilled<T>(value: T) -> T {
    if const { size_of::<T>() > 512 || cfg!(debug_assertions) } {
        return value;
    }
    let mut slot = core::mem::MaybeUninit::new(value);
    // SAFETY: the pointer is to the slot, which holds the value and will not drop it.
    unsafe { opaque_pointer(slot.as_mut_ptr()).read() }
}

/// When dropped, orders all streamed stores before whatever follows, also if a closure panics.
pub(crate) struct Fence;

impl Drop for Fence {
    #[inline]
    fn drop(&mut self) {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        #[allow(unused_unsafe)]
        // SAFETY: the build has SSE.
        unsafe {
            core::arch::x86_64::_mm_sfence();
        }
    }
}
