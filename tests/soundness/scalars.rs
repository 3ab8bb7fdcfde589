//! Scalars that are empty, oddly sized, huge or over-aligned, that panic, or that lie.

use std::cmp::Ordering;
use std::convert::Infallible;

use exprmat::prelude::*;
use exprmat_tests::property::{Sample, Trial};
use exprmat_tests::{check, on_stack, panic_message};

use crate::odd::{Aligned, Body, FUEL, Odd};

/// Each way in which the engine lays out working memory.
fn every_method<B: Body>(most: usize, cases: u64) {
    // The first use of a body may allocate, and so may a temporary of huge entries.
    let trial = Trial::new([0..=most, 0..=most, 0..=most, 0..=0], cases).allocating(3);
    check!(Odd<B>, trial, [out[M, N], a[M, K], b[K, N], c[N, M], d[N, N]], {
        out -= c.t() * Odd::of(3);
        out.update(|old| (a * b).cwise_mul(old) - (old + c.t()) * d.lower() * d);
        out.assign((c.t().colwise() + (a * b).rowwise().sum()).vstack((c * a * b).diagonal().t()));
    });
    check!(Odd<B>, trial, [out[M: U2, N: U1], a[M: U2, M: U2], x[M: U2, N: U1]], {
        out.assign(a * a.t() * x);
    });
}

#[test]
fn a_scalar_of_no_size() {
    every_method::<()>(40, 20);
}

#[test]
fn a_scalar_of_three_bytes() {
    every_method::<[i8; 3]>(30, 20);
}

#[test]
fn a_scalar_that_is_a_reference() {
    every_method::<&'static i8>(20, 20);
}

#[test]
fn an_over_aligned_scalar() {
    every_method::<Aligned<[i8; 2]>>(20, 20);
    for len in 1..9 {
        let mut v = DVector::<Odd<Aligned<[i8; 2]>>>::ones(len);
        assert!(v.as_slice().as_ptr().is_aligned());
        v = DVector::from(v.into_vec());
        assert_eq!(v.sum().value(), len as i8);
    }
}

#[test]
fn a_scalar_larger_than_a_tile() {
    // A debug build copies each value many times over.
    on_stack(256 << 10, || every_method::<[i8; 33_000]>(5, 8));
}

#[test]
fn a_panic_in_any_operation_of_a_scalar_leaves_whole_values() {
    type T = Odd<[i8; 8]>;
    type Work<'a> = &'a dyn Fn(&mut DMatrix<T>);
    let a = DMatrix::from_fn(4, 4, |i, j| T::of((i + 2 * j) as i32));
    let fixed = a.into_fixed::<4, 4>();
    let works: [Work; 6] = [
        &|c| c.assign((&a + a.t()) * &a * &a),
        &|c| c.assign(fixed * fixed.t() * fixed.col(0)),
        &|c| c.assign((&a - &a).replicate(2, 1)),
        &|c| c.update(|c| c * &a + c.t()),
        &|c| c.lower_mut().add_assign(&a * &a),
        &|c| *c = DMatrix::identity(5, 5),
    ];
    for work in works {
        FUEL.set(usize::MAX);
        work(&mut a.clone());
        for fuel in 0..usize::MAX - FUEL.get() {
            let mut c = a.clone();
            FUEL.set(fuel);
            assert_eq!(panic_message(|| work(&mut c)), "out of fuel");
            // Comparing checks each value.
            assert!(c == c.clone() && c.as_slice().len() == c.nrows() * c.ncols());
        }
    }
}

#[test]
fn entries_of_no_size_can_be_more_than_memory_holds() {
    let side = 1 << (usize::BITS / 2 - 1);
    let mut nothing = [(); usize::MAX];
    let mut view = MatrixMut::from_strided(side, side, 1, 2 * side, &mut nothing).unwrap();
    assert_eq!(view.iter_mut().next_back(), Some(&mut ()));
    assert_eq!(view.t().reverse_rows().bottom_right(3, 2).eval(), DMatrix::filled(3, 2, ()));
    assert!(MatrixRef::from_col_major(usize::MAX, 1, &nothing).is_err());
}

#[test]
fn entries_that_cannot_exist_are_never_made() {
    let mut never = DMatrix::<Infallible>::from_fn(0, 3, |_, _| unreachable!());
    never.assign(never.clone().t());
    let refuse = |_: u8| -> Infallible { panic!("no value") };
    assert_eq!(panic_message(|| never.assign(dmatrix![1, 2].map(refuse))), "no value");
    assert_eq!((never.shape(), never.iter().next()), ((3, 0), None));
}

#[test]
fn entries_whose_order_is_nonsense_are_only_ever_picked() {
    /// Each is less than, greater than, and unequal to every other, by turns.
    #[derive(Clone, Copy)]
    struct Fickle(&'static str);

    impl PartialEq for Fickle {
        fn eq(&self, _: &Self) -> bool {
            fastrand::Rng::with_seed(FUEL.replace(FUEL.get() - 1) as u64).bool()
        }
    }

    impl PartialOrd for Fickle {
        fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
            (self == other).then(|| (self == other).cmp(&(self == other)))
        }
    }

    let (a, b) = (DMatrix::filled(37, 9, Fickle("a")), DMatrix::filled(9, 37, Fickle("b")));
    assert!(a.cwise_max(b.t()).eval().iter().all(|entry| ["a", "b"].contains(&entry.0)));
}
