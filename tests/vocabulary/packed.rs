//! Packed triangular matrices.

use exprmat::prelude::*;
use exprmat::{Complex, ErrorKind, Packed};
use exprmat_tests::{at_every_level, count_allocations, measure_allocations, panic_message};

use crate::harness::{Case, check_expr, make_scratch};
use crate::parts::check_parts_of;
use crate::structure::{Keeps, masked};
use crate::table::scattered;

#[test]
fn exactly_the_triangle_is_stored() {
    assert_eq!(size_of::<LowerTriangular<f64, U4>>(), 10 * 8);
    assert_eq!(size_of::<UpperTriangular<f32, Const<20>>>(), 210 * 4);
    let usage = measure_allocations(|| drop(LowerTriangular::<f64>::zeros(100)));
    // The allocation may have a cache line to spare, for alignment.
    assert!(
        usage.count == 1 && (5050 * 8..=5050 * 8 + 64).contains(&usage.peak_bytes),
        "{usage:?}"
    );

    assert_eq!(
        LowerTriangular::<usize, U3>::from_fn(|i, j| 10 * i + j).as_slice(),
        [0, 10, 20, 11, 21, 22]
    );
    assert_eq!(
        UpperTriangular::<usize>::from_fn(3, |i, j| 10 * i + j).as_slice(),
        [0, 1, 11, 2, 12, 22]
    );
    assert_eq!(UpperTriangular::<i32>::from_packed(2, &[1, 2, 3]).unwrap(), matrix![1, 2; 0, 3]);
    assert_ne!(matrix![1, 1; 1, 1], UpperTriangular::<i32>::filled(2, 1));
    assert_eq!(LowerTriangular::<i32, UpTo<4>>::identity(2), Matrix2::identity());
}

fn as_operand_and_destination<const LOWER: bool>(keeps: Keeps) {
    make_scratch();
    for side in [0, 1, 5, 50] {
        let t = masked(&scattered(side, side, 1), keeps, 0.0);
        let (dense, x) = (Case::new(masked(&t, keeps, f64::NAN)), Case::new(scattered(side, 3, 2)));
        let mut packed = Packed::<f64, Dyn, LOWER>::filled(2, f64::NAN);
        packed.assign(dense.view(1));
        assert_eq!(packed.as_slice().len(), side * (side + 1) / 2);
        assert_eq!(t.with(&|i, j, _| packed[(i, j)]).entries, t.entries);
        check_expr(&packed, &t);
        check_expr(&packed * x.view(2), &t.times(&x.table));
        if side == 50 {
            check_parts_of(crate::harness::dynamic(&packed), &t);
        }
        at_every_level(|_| {
            let mut sum = packed.clone();
            let allocations = count_allocations(|| {
                sum *= 3.0;
                sum += dense.view(3);
                sum /= 4.0;
            });
            assert_eq!((allocations, &sum), (0, &packed));
        });
    }
}

#[test]
fn a_lower_triangle_is_an_operand_and_a_destination() {
    as_operand_and_destination::<true>(|i, j| i >= j);
}

#[test]
fn an_upper_triangle_is_an_operand_and_a_destination() {
    as_operand_and_destination::<false>(|i, j| i <= j);
}

#[test]
fn a_fixed_triangle_never_allocates() {
    let allocations = count_allocations(|| {
        let mut l = LowerTriangular::<i32, U2>::from_expr(matrix![1, 9; 2, 3]);
        l.update(|l| l * l);
        assert_eq!(l, matrix![1, 0; 8, 9]);
        let diagonal: Vector2<i32> = l.diagonal().eval();
        assert_eq!(diagonal, vector![1, 9]);
        let mut z = LowerTriangular::<_, U1>::filled(Complex::new(2.0, f64::INFINITY));
        z *= 3.0;
        z /= 2.0;
        assert_eq!(z[(0, 0)], Complex::new(3.0, f64::INFINITY));
        let u = UpperTriangular::<i32, U2>::from_expr(l.t());
        assert_eq!((l * u - l).eval(), matrix![0, 8; 0, 136]);
    });
    assert_eq!(allocations, 0);
}

#[test]
fn the_missing_half_reads_as_zero_and_cannot_be_written() {
    let mut l = LowerTriangular::<f64>::filled(3, 1.0);
    let before = l.clone();
    assert_eq!((l[(0, 2)], l.get(0, 2), l.get(0, 3)), (0.0, Some(&0.0), None));
    assert_eq!(UpperTriangular::<Complex<f32>>::identity(2)[(1, 0)], Complex::ZERO);
    let gaussian = UpperTriangular::<Complex<i32>>::identity(2);
    assert_eq!((gaussian.get(1, 0), gaussian.entry(1, 0)), (None, Complex::ZERO));

    let message = "entry (0, 2) is in the missing half of a packed 3x3 triangle";
    assert_eq!(panic_message(|| l[(0, 2)] = 5.0), message);
    assert_eq!(l.try_set(0, 2, 5.0).unwrap_err().to_string(), message);
    assert_eq!(l.get_mut(0, 2), None);
    assert_eq!(panic_message(|| l[(0, 3)]), "entry (0, 3) is out of range for 3x3");
    assert_eq!(l.try_assign(&DMatrix::ones(2, 3)).unwrap_err().kind(), ErrorKind::Shape);
    assert_eq!(l.try_add_assign(&DMatrix::ones(2, 2)).unwrap_err().kind(), ErrorKind::Shape);
    assert_eq!(l, before);

    l.try_set(2, 0, 5.0).unwrap();
    l[(2, 1)] = 6.0;
    assert_eq!(l.as_slice(), [1.0, 1.0, 5.0, 1.0, 6.0, 1.0]);
}

#[test]
fn wrong_lengths_and_sides_are_refused() {
    let kind = |side, len| {
        LowerTriangular::<i32, UpTo<3>>::from_packed(side, &vec![0; len]).unwrap_err().kind()
    };
    assert_eq!([kind(2, 2), kind(2, 4), kind(4, 10), kind(usize::MAX, 0)], [ErrorKind::Shape; 4]);
    let huge = LowerTriangular::<i32>::try_from_side_fn(usize::MAX / 2, |_, _| 0);
    assert_eq!(huge.unwrap_err().kind(), ErrorKind::TooLarge);
}
