use expr_storage::Scalar;

use super::*;
use crate::kernels::combine::{AddTo, Assign};
use crate::simd::{Baseline, Portable512};
use crate::source::Columns;

/// Runs a kernel with the shapes of the widest level, of the baseline, or of this CPU's level.
unsafe fn run_as<K: Kernel>(way: usize, kernel: K) -> K::Output {
    // SAFETY: every CPU has the first two, and the duties are those of the kernel.
    unsafe {
        match way {
            0 => kernel.run::<Portable512>(),
            1 => kernel.run::<Baseline>(),
            _ => dispatch_loop(Level::current(), kernel),
        }
    }
}

/// Checks both kernels on `rows` by 3 entries. The destination lies whole pages and `skip` entries
/// after the source, so a small `skip` turns the loops backwards.
fn check<M: Combine<T>, T: Scalar + From<u16>>(rows: usize, skip: usize) {
    let (stride, start) = (rows + 3, 1024 + skip);
    let fresh: std::vec::Vec<T> = (1..=(start + 3 * stride) as u16).map(T::from).collect();
    for cols in [1, 3] {
        let mut want = fresh.clone();
        for at in (0..cols * stride).filter(|at| at % stride < rows) {
            want[start + at] = M::combine(fresh[start + at], fresh[at]);
        }
        for way in 0..3 {
            let mut got = fresh.clone();
            let source = got.as_mut_ptr();
            let reader = Columns::new(Strided::columns(source, stride));
            let first =
                Run::<M, _> { reader, out: source.wrapping_add(start), combine: PhantomData };
            let (shape, col_stride) = (Shape::new(rows, cols), stride as isize);
            // SAFETY: the buffer holds the columns of both, which are apart.
            unsafe {
                match cols == 1 && rows >= lanes::<T>(LINE) {
                    true => run_as(way, Linear(&first, rows)),
                    false => run_as(way, &Lines { first, shape, col_stride }),
                }
            }
            assert!(got == want, "{shape} from {skip}, in way {way}");
        }
    }
}

#[test]
fn each_entry_is_covered_and_no_other_in_either_direction() {
    for (rows, skip) in (1..=330).flat_map(|rows| [(rows, rows % 16), (rows, 256 + rows % 13)]) {
        check::<Assign, f64>(rows, skip);
        check::<Assign, f32>(rows, skip);
        check::<AddTo, f64>(rows, skip);
        check::<AddTo, f32>(rows, skip);
    }
}
