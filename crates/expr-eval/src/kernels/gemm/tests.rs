//! Products against a naive reference. Entries are small integers, so every result is exact.

use core::cell::Cell;
use core::ops::{Add, Mul, Sub};
use std::vec::Vec;

use expr_storage::{Rect, Scalar, Shape, Strided};
use num_complex::Complex;
use num_traits::{One, Zero};

use super::*;
use crate::cpu::{Level, available_levels, with_level};
use crate::runtime::{Home, PACK_BYTES, STACK_PACK_BYTES};

const LOWER: Band = Band { lowest: -isize::MAX, highest: 0 };

struct Random(u64);

impl Random {
    fn below(&mut self, n: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % n
    }
}

trait Sample: Scalar {
    /// What fills the memory around and under a result.
    const POISON: Self;
    fn sample(random: &mut Random) -> Self;
}

macro_rules! samples {
    ($($type:ty, $poison:expr, |$next:ident| $sample:expr;)*) => {$(
        impl Sample for $type {
            const POISON: Self = $poison;
            fn sample(random: &mut Random) -> Self {
                let mut $next = || random.below(7) as i8 - 3;
                $sample
            }
        }
    )*};
}

samples! {
    f32, f32::NAN, |next| next().into();
    f64, f64::NAN, |next| next().into();
    Complex<f32>, Complex::new(f32::NAN, 0.0), |next| Complex::new(next().into(), next().into());
    Complex<f64>, Complex::new(f64::NAN, 0.0), |next| Complex::new(next().into(), next().into());
    i32, i32::MAX, |next| next().into();
    Affine<0>, Affine(i32::MAX, i32::MAX, []), |next| Affine(next().into(), next().into(), []);
    Affine<40_000>, Affine(i32::MAX, i32::MAX, [0; _]),
        |next| Affine(next().into(), next().into(), [0; _]);
}

/// An over-aligned scalar of any size, whose product does not commute.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(align(128))]
struct Affine<const PADDING: usize>(i32, i32, [u8; PADDING]);

/// A scalar of no size.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Nothing;

impl Sample for Nothing {
    const POISON: Self = Self;
    fn sample(_: &mut Random) -> Self {
        Self
    }
}

macro_rules! scalar {
    ([$($generics:tt)*] $type:ty, $zero:expr, $one:expr, $add:expr, $mul:expr) => {
        impl<$($generics)*> Scalar for $type {}
        impl<$($generics)*> Add for $type {
            type Output = Self;
            fn add(self, other: Self) -> Self { $add(self, other) }
        }
        impl<$($generics)*> Sub for $type {
            type Output = Self;
            fn sub(self, _: Self) -> Self { panic!("a product never subtracts") }
        }
        impl<$($generics)*> Mul for $type {
            type Output = Self;
            fn mul(self, other: Self) -> Self { $mul(self, other) }
        }
        impl<$($generics)*> Zero for $type {
            fn zero() -> Self { $zero }
            fn is_zero(&self) -> bool { *self == $zero }
        }
        impl<$($generics)*> One for $type {
            fn one() -> Self { $one }
        }
    };
}

scalar!([] Nothing, Self, Self, |_, _| Self, |_, _| Self);
scalar!(
    [const N: usize] Affine<N>, Self(0, 0, [0; N]), Self(1, 0, [0; N]),
    |a: Self, b: Self| Self(a.0 + b.0, a.1 + b.1, a.2),
    |a: Self, b: Self| Self(a.0 * b.0, a.0 * b.1 + a.1, a.2)
);

/// The layouts of a [`Matrix`] that keep its entries apart.
const DISTINCT: usize = 5;
/// Those, two that repeat entries, and two lazy ones.
const LAYOUTS: usize = DISTINCT + 4;

/// A matrix with poison in its gaps, which can also act as a lazy operand.
struct Matrix<T> {
    memory: Vec<T>,
    entries: Strided<T>,
    shape: Shape,
    band: Band,
    layout: usize,
    /// How many entries have been asked for.
    filled: Cell<usize>,
}

impl<T: Sample> Matrix<T> {
    fn poisoned(shape: Shape, layout: usize, band: Band) -> Self {
        let (m, n) = (shape.rows as isize, shape.cols as isize);
        let (down, across) = match layout {
            0 => (1, m),
            1 => (1, m + 3),
            2 => (n + 1, 1),
            3 => (-2, -2 * m),
            4 => (1, -m),
            5 if band.is_dense() => (0, 1),
            6 if band.is_dense() => (1, 0),
            _ => (n, 1),
        };
        let (tall, wide) = (down * (m - 1).max(0), across * (n - 1).max(0));
        let mut memory = std::vec![T::POISON; (tall.abs() + wide.abs()) as usize + 3];
        let first = memory.as_mut_ptr().wrapping_offset(1 - tall.min(0) - wide.min(0));
        let entries = Strided::new(first, down, across);
        Self { memory, entries, shape, band, layout, filled: Cell::new(0) }
    }

    fn random(shape: Shape, layout: usize, band: Band, random: &mut Random) -> Self {
        let matrix = Self::poisoned(shape, layout, band);
        for (i, j) in indices(shape) {
            matrix.set(i, j, if band.contains(i, j) { T::sample(random) } else { T::zero() });
        }
        matrix
    }

    fn get(&self, i: usize, j: usize) -> T {
        assert!(self.shape.contains(i, j));
        // SAFETY: the index is inside the shape.
        unsafe { *self.entries.at(i, j) }
    }

    fn set(&self, i: usize, j: usize, value: T) {
        assert!(self.shape.contains(i, j));
        // SAFETY: the index is inside the shape.
        unsafe { *self.entries.at(i, j) = value }
    }

    fn operand(&self) -> Operand<'_, T> {
        match self.layout {
            7 => Operand::lazy(self, self.band),
            8 => Operand::lazy(self, self.band.t()).t(),
            _ => Operand { data: Data::Stored(self.entries), band: self.band },
        }
    }
}

impl<T: Sample> Fill<T> for Matrix<T> {
    unsafe fn fill(&self, rect: Rect, out: Strided<T>, _: Context) {
        assert!(out.row_stride == 1 && !rect.shape().is_empty());
        self.filled.set(self.filled.get() + rect.shape().len());
        for (i, j) in indices(rect.shape()) {
            let (row, col) = (rect.row + i, rect.col + j);
            let value = if self.layout == 8 { self.get(col, row) } else { self.get(row, col) };
            // SAFETY: the caller vouches for `out`.
            unsafe { out.at(i, j).write(value) };
        }
    }
}

fn indices(shape: Shape) -> impl Iterator<Item = (usize, usize)> {
    (0..shape.len()).map(move |at| (at % shape.rows, at / shape.rows))
}

/// Equality that takes any two NaNs as equal.
#[allow(clippy::eq_op)]
fn same<T: Scalar>(a: T, b: T) -> bool {
    a == b || (a != a && b != b)
}

fn product<'a, T: Sample>(a: &'a Matrix<T>, b: &'a Matrix<T>, alpha: T) -> Gemm<'a, T> {
    let (rows, depth, cols) = (a.shape.rows, a.shape.cols, b.shape.cols);
    Gemm { rows, depth, cols, left: a.operand(), right: b.operand(), alpha }
}

fn reference<T: Sample>(a: &Matrix<T>, b: &Matrix<T>, alpha: T, (i, j): (usize, usize)) -> T {
    let terms = (0..a.shape.cols).filter(|&k| a.band.contains(i, k) && b.band.contains(k, j));
    let sum = terms.fold(T::zero(), |sum, k| sum + a.get(i, k) * b.get(k, j));
    if alpha == T::one() { sum } else { alpha * sum }
}

/// A way to run a product, and the level to run it at.
type Runner<T> = (unsafe fn(&Gemm<'_, T>, Strided<T>, bool, Context), Level);

fn at_each_level<T: Scalar>() -> Vec<Runner<T>> {
    let level = |level| with_level(level, Level::current);
    let run = |gemm: &Gemm<'_, T>, out, accumulate, cx| {
        // SAFETY: the duties are the same.
        unsafe { gemm.run(out, accumulate, cx) }
    };
    available_levels().map(|name| (run as _, level(name))).collect()
}

fn at_each_width<T: float::Float>() -> Vec<Runner<T>> {
    // SAFETY: the duties are the same.
    let portable = |gemm: &Gemm<'_, T>, out, accumulate, cx: Context| unsafe {
        float::Choice::<T>::new(gemm, out, cx.level, |_| Kernels::portable_512())
            .run(accumulate, cx);
    };
    let mut runners = at_each_level();
    runners.push((portable, Level::current()));
    runners
}

/// Checks one product in each way, for a destination and settings that `random` picks.
fn check<T: Sample>(a: &Matrix<T>, b: &Matrix<T>, runners: &[Runner<T>], random: &mut Random) {
    let scaled = T::KIND.class().is_float() && random.below(2) == 0;
    let alpha = if scaled { T::one() + T::one() } else { T::one() };
    let (gemm, shape) = (product(a, b, alpha), Shape::new(a.shape.rows, b.shape.cols));
    let want: Vec<T> = indices(shape).map(|at| reference(a, b, alpha, at)).collect();
    for (runner, &(run, level)) in runners.iter().enumerate() {
        let (layout, accumulate) = (random.below(DISTINCT), random.below(2) == 0);
        let home = [Home::Heap, Home::Stack][random.below(2)];
        let out = match accumulate {
            true => Matrix::<T>::random(shape, layout, Band::DENSE, random),
            false => Matrix::poisoned(shape, layout, Band::DENSE),
        };
        let old: Vec<T> = indices(shape).map(|(i, j)| out.get(i, j)).collect();
        let cx = Context { level, ..Context::new(home) };
        // SAFETY: the matrices have the product's shapes.
        unsafe { run(&gemm, out.entries, accumulate, cx) };
        let case = (a.shape, b.shape, [a.layout, b.layout, layout], a.band, b.band, home, runner);
        for ((i, j), (&want, old)) in indices(shape).zip(want.iter().zip(old)) {
            let (got, want) = (out.get(i, j), if accumulate { old + want } else { want });
            assert!(same(got, want), "({i}, {j}) is {got:?}, not {want:?}, in {case:?}");
            out.set(i, j, T::POISON);
        }
        assert!(out.memory.iter().all(|&entry| same(entry, T::POISON)), "stray write: {case:?}");
    }
    if shape.rows == shape.cols {
        let mut got = std::vec![T::POISON; shape.rows];
        // SAFETY: the product is square, and `got` holds its diagonal.
        unsafe { gemm.run_diagonal(got.as_mut_ptr(), Context::new(Home::Heap)) };
        assert!(got.iter().enumerate().all(|(k, &got)| same(got, want[k * (shape.rows + 1)])));
    }
}

fn operands<T: Sample>(
    [rows, depth, cols]: [usize; 3],
    (left, right): (usize, usize),
    bands: (Band, Band),
    random: &mut Random,
) -> (Matrix<T>, Matrix<T>) {
    let a = Matrix::random(Shape::new(rows, depth), left, bands.0, random);
    (a, Matrix::random(Shape::new(depth, cols), right, bands.1, random))
}

fn check_layouts<T: Sample>(sizes: &[[usize; 3]], runners: &[Runner<T>]) {
    let random = &mut Random(1);
    for &sizes in sizes {
        let turn = random.below(LAYOUTS);
        for left in 0..LAYOUTS {
            let layouts = (left, (left + turn) % LAYOUTS);
            let (a, b) = operands(sizes, layouts, (Band::DENSE, Band::DENSE), random);
            check(&a, &b, runners, random);
        }
    }
}

const SMALL: &[[usize; 3]] =
    &[[0, 3, 2], [2, 0, 2], [3, 2, 0], [1, 1, 1], [3, 4, 3], [1, 70, 1], [1, 19, 9], [21, 1, 7]];
const THIN: &[[usize; 3]] = &[
    [13, 37, 1],
    [6, 600, 5],
    [130, 101, 1],
    [700, 19, 2],
    [1, 4500, 1],
    [2, 70, 130],
    [531, 2, 3],
];

#[test]
fn every_edge_tile_is_right() {
    fn sweep<T: Sample + float::Float>() {
        let (random, runners) = (&mut Random(2), at_each_width::<T>());
        let widths = (1..=50).flat_map(|rows| [1, 2, 3, 4, 7, 13, 18].map(|cols| [rows, 3, cols]));
        let tall = (9..=66).map(|rows| [rows, 4 + rows % 6, 1 + rows % 13]);
        for sizes in widths.chain(tall).chain((51..=140).map(|rows| [rows, 2, 1])) {
            let (a, b) = operands(sizes, (1, 1), (Band::DENSE, Band::DENSE), random);
            check(&a, &b, &runners, random);
        }
    }
    sweep::<f32>();
    sweep::<f64>();
}

#[test]
fn small_and_thin_shapes_take_any_layout() {
    for sizes in [SMALL, THIN] {
        check_layouts::<f32>(sizes, &at_each_width());
        check_layouts::<f64>(sizes, &at_each_width());
    }
}

#[test]
fn flat_products_are_right_at_every_height() {
    let (random, runners) = (&mut Random(9), at_each_width::<f32>());
    for rows in 1..=9 {
        let (a, b) =
            operands([rows, 130 + rows, 32 + rows], (1, 1), (Band::DENSE, Band::DENSE), random);
        check(&a, &b, &runners, random);
    }
}

#[test]
fn packed_products_cross_blocks_in_any_layout() {
    check_layouts::<f64>(&[[29, 530, 35]], &at_each_width());
    check_layouts::<f32>(&[[250, 53, 33]], &at_each_width()[2..]);
}

#[test]
fn complex_products_take_any_layout() {
    for sizes in [SMALL, &THIN[..3], &[[131, 49, 34]]] {
        check_layouts::<Complex<f32>>(sizes, &at_each_width());
        check_layouts::<Complex<f64>>(sizes, &at_each_width()[1..3]);
    }
}

#[test]
fn other_scalars_stay_exact_and_in_order() {
    for sizes in [SMALL, THIN, &[[21, 70, 21]]] {
        check_layouts::<i32>(sizes, &at_each_level());
        check_layouts::<Affine<0>>(sizes, &at_each_level()[..1]);
        check_layouts::<Nothing>(sizes, &at_each_level()[..1]);
    }
}

#[test]
fn a_scalar_may_be_larger_than_a_block() {
    let test = || check_layouts::<Affine<40_000>>(&[[4, 3, 4]], &at_each_level()[..1]);
    std::thread::Builder::new().stack_size(32 << 20).spawn(test).unwrap().join().unwrap();
}

fn check_bands<T: Sample>(runners: &[Runner<T>], special: Option<T>) {
    let random = &mut Random(3);
    let (shifted, narrow) = (Band { lowest: 2, highest: 2 }, Band { lowest: -1, highest: 5 });
    let bands = [Band::DENSE, LOWER, LOWER.t(), Band::DIAGONAL, Band::EMPTY, shifted, narrow];
    for pair in bands.into_iter().flat_map(|left| bands.map(|right| (left, right))) {
        for sizes in [[5, 5, 5], [27, 27, 27], [19, 31, 1], [280, 290, 2], [3, 270, 275]] {
            if sizes[1] > 100 && random.below(4) > 0 {
                continue;
            }
            let layouts = (random.below(LAYOUTS), random.below(LAYOUTS));
            let (a, b) = operands(sizes, layouts, pair, random);
            for (matrix, special) in [&a, &b].into_iter().zip(special.into_iter().cycle()) {
                let (i, j) = (random.below(matrix.shape.rows), random.below(matrix.shape.cols));
                if matrix.band.contains(i, j) {
                    matrix.set(i, j, special);
                }
            }
            check(&a, &b, runners, random);
        }
    }
}

#[test]
fn bands_give_the_dense_result() {
    check_bands::<f64>(&at_each_width(), None);
    check_bands::<Complex<f32>>(&at_each_level(), None);
    check_bands::<Affine<0>>(&at_each_level()[..1], None);
}

#[test]
fn a_large_triangle_packs_its_dense_stretch() {
    let (random, runners) = (&mut Random(7), at_each_width::<f64>());
    for (band, layout) in [(LOWER, 7), (LOWER.t(), 1)] {
        let (a, b) = operands([270, 270, 33], (layout, 0), (band, Band::DENSE), random);
        check(&a, &b, &runners[runners.len() - 2..], random);
    }
}

#[test]
fn a_structural_zero_never_meets_an_infinity() {
    check_bands::<f32>(&at_each_width(), Some(f32::INFINITY));
    check_bands::<f64>(&at_each_level()[..1], Some(f64::NAN));
}

#[test]
fn a_zero_factor_keeps_a_nan() {
    for (sizes, layout) in [([9, 9, 9], 0), ([9, 9, 1], 2), ([9, 9, 9], 7)] {
        let dense = (Band::DENSE, Band::DENSE);
        let (a, b) = operands::<f64>(sizes, (layout, 0), dense, &mut Random(4));
        a.set(4, 2, f64::NAN);
        let out = Matrix::poisoned(Shape::new(9, sizes[2]), 0, Band::DENSE);
        // SAFETY: the matrices have the product's shapes.
        unsafe { product(&a, &b, 0.0).run(out.entries, false, Context::new(Home::Heap)) };
        assert!(indices(out.shape).all(|(i, j)| out.get(i, j).is_nan() == (i == 4)));
    }
}

#[test]
fn rounding_keeps_its_bound_and_ignores_addresses() {
    let random = &mut Random(6);
    for [rows, depth, cols] in [[7, 5, 3], [70, 700, 1], [3, 900, 3], [30, 600, 20]] {
        let mut entry = |_| random.below(1 << 24) as f32 / (1 << 23) as f32 - 1.0;
        let a: Vec<f32> = (0..rows * depth).map(&mut entry).collect();
        let b: Vec<f32> = (0..depth * cols).map(&mut entry).collect();
        for ((run, level), by_rows) in
            at_each_width::<f32>().into_iter().zip([false, true].repeat(3))
        {
            let (down, across) = if by_rows { (depth, 1) } else { (1, rows) };
            let [got, moved] = [0, 1].map(|shift| {
                let [mut a, mut b, mut out] = [&a, &b, &std::vec![f32::NAN; rows * cols]]
                    .map(|entries| [&[0.0][..shift], entries].concat());
                let left = Strided::new(a[shift..].as_mut_ptr(), down as isize, across as isize);
                let right = Operand::stored(Strided::columns(b[shift..].as_mut_ptr(), depth));
                let gemm =
                    Gemm { rows, depth, cols, left: Operand::stored(left), right, alpha: 0.7 };
                let cx = Context { level, ..Context::new(Home::Heap) };
                // SAFETY: each vector holds its matrix after the shift.
                unsafe { run(&gemm, Strided::columns(out[shift..].as_mut_ptr(), rows), false, cx) };
                out.split_off(shift)
            });
            assert_eq!(got, moved);
            let units = (depth + 2) as f64 * f64::from(f32::EPSILON) / 2.0;
            for ((i, j), got) in indices(Shape::new(rows, cols)).zip(got) {
                let term = |k| f64::from(a[i * down + k * across]) * f64::from(b[j * depth + k]);
                let terms = (0..depth).map(|k| f64::from(0.7f32) * term(k));
                let bound = units / (1.0 - units) * terms.clone().map(f64::abs).sum::<f64>();
                assert!((f64::from(got) - terms.sum::<f64>()).abs() <= bound);
            }
        }
    }
}

#[test]
fn lazy_operands_are_read_once_and_bands_are_skipped() {
    let filled = |sizes: [usize; 3], layouts, band| {
        let (a, b) = operands::<f32>(sizes, layouts, (band, Band::DENSE), &mut Random(5));
        let out = Matrix::poisoned(Shape::new(sizes[0], sizes[2]), 0, Band::DENSE);
        // SAFETY: the matrices have the product's shapes.
        unsafe { product(&a, &b, 1.0).run(out.entries, false, Context::new(Home::Heap)) };
        [a.filled.get(), b.filled.get()]
    };
    for sizes @ [rows, depth, cols] in [[8, 8, 8], [400, 90, 1], [3, 900, 3], [60, 600, 40]] {
        for layouts in [(7, 7), (8, 8)] {
            assert_eq!(filled(sizes, layouts, Band::DENSE), [rows * depth, depth * cols]);
        }
    }
    assert!(filled([600, 600, 1], (7, 7), Band::DIAGONAL)[0] <= 8 * 600);
    assert!(filled([1200, 1200, 1], (7, 7), LOWER)[0] <= 1200 * 1200 * 3 / 4);
}

#[test]
fn plans_stay_within_their_memory() {
    let source = Matrix::<f64>::poisoned(Shape::new(1, 1), 7, Band::DENSE);
    let stored = |down, across| Operand::stored(Strided::new(source.entries.ptr, down, across));
    let lazy = source.operand();
    let kinds =
        [stored(1, 9), stored(9, 1), lazy, lazy.t(), Operand::lazy(&source, Band::DIAGONAL)];
    let sizes = [1, 3, 40, 700, 1 << 24];
    let tile = |rows, cols| {
        Some(method::TileSize { rows, cols, vector_bytes: 64, most_rows: usize::MAX, real: true })
    };
    for case in 0..5usize.pow(5) {
        let digit = |place: u32| case / 5usize.pow(place) % 5;
        let [rows, depth, cols] = [0, 1, 2].map(|place| sizes[digit(place)]);
        let (left, right) = (kinds[digit(3)], kinds[digit(4)]);
        let gemm = Gemm { rows, depth, cols, left, right, alpha: 1.0 };
        let problem = Problem::new(&gemm, Strided::columns(source.entries.ptr, rows));
        for (home, bytes) in [(Home::Heap, PACK_BYTES), (Home::Stack, STACK_PACK_BYTES)] {
            for tile in [None, tile(3, 4), tile(12, 4), tile(24, 8)] {
                let plan = problem.plan(tile, home);
                let rooms = [plan.left_room, plan.right_room, plan.stage_room];
                let taken: usize = rooms.map(crate::runtime::Arena::bytes_for::<f64>).iter().sum();
                assert!(taken <= bytes, "{plan:?}");
            }
        }
    }
}
