//! Runs one operation on every form of operand, and compares it with a table.
//!
//! Each distinct tree is compiled anew, so layouts, shapes and levels vary at run time, and only
//! [`write`] is generic over the tree.

use std::fmt::Debug;

use exprmat::Complex;
use exprmat::prelude::*;
use exprmat_tests::{at_every_level, count_allocations};

use crate::table::Table;

/// Empty, thin, shorter than a vector, ragged, and larger than a tile.
pub const SHAPES: [(usize, usize); 9] =
    [(0, 0), (0, 3), (3, 0), (1, 1), (1, 37), (37, 1), (5, 7), (35, 11), (67, 39)];

/// The shapes that have entries.
pub fn filled_shapes() -> impl Iterator<Item = (usize, usize)> {
    SHAPES.into_iter().filter(|(rows, cols)| rows * cols > 0)
}

/// An entry that a test can compare.
pub trait Probe: Copy + Debug + Send + Sync + 'static {
    /// Whether they differ by at most `ulps`. NaN matches NaN.
    fn matches(self, wanted: Self, ulps: f64) -> bool;
    /// A value that does not match, to fill a destination with.
    fn unlike(self) -> Self;
}

macro_rules! probes {
    ($($type:ty: |$x:ident, $y:ident, $ulps:pat_param| $matches:expr, $unlike:expr;)*) => {$(
        impl Probe for $type {
            fn matches(self, $y: Self, $ulps: f64) -> bool {
                let $x = self;
                $matches
            }

            fn unlike(self) -> Self {
                let $x = self;
                $unlike
            }
        }
    )*};
}

probes! {
    f64: |x, y, ulps| x == y || (x.is_nan() && y.is_nan()) || (y.is_finite() && (x - y).abs() <= ulps * f64::EPSILON * y.abs()),
        if x.is_nan() { 0.0 } else { f64::NAN };
    f32: |x, y, ulps| f64::from(x).matches(y.into(), ulps * f64::from(f32::EPSILON) / f64::EPSILON),
        f64::from(x).unlike() as f32;
    Complex<f64>: |x, y, ulps| x.re.matches(y.re, ulps) && x.im.matches(y.im, ulps), Complex::from(x.re.unlike());
    i32: |x, y, _| x == y, !x;
    usize: |x, y, _| x == y, !x;
    bool: |x, y, _| x == y, !x;
}

/// A table laid out in memory.
pub struct Stored<T> {
    data: Vec<T>,
    shape: (usize, usize),
    offset: usize,
    strides: (isize, isize),
}

/// The layouts of a [`Stored`]: by columns, by rows, with gaps, and backwards with gaps.
pub const LAYOUTS: usize = 4;

impl<T: Probe> Stored<T> {
    /// The gaps hold a value unlike the first entry: NaN, for floats.
    pub fn new(table: &Table<T>, layout: usize) -> Self {
        let (rows, cols) = (table.rows as isize, table.cols as isize);
        let strides = [(1, rows), (cols, 1), (1, rows + 3), (-2, -2 * rows - 1)][layout % LAYOUTS];
        let span = ((rows - 1) * strides.0 + (cols - 1) * strides.1).unsigned_abs();
        let data = table.entries.first().map_or(vec![], |first| vec![first.unlike(); span + 1]);
        let offset = if strides.0 < 0 { span } else { 0 };
        let mut stored = Self { data, shape: (table.rows, table.cols), offset, strides };
        for (k, &entry) in table.entries.iter().enumerate() {
            let place = stored.place(k);
            stored.data[place] = entry;
        }
        stored
    }

    fn place(&self, k: usize) -> usize {
        let (i, j) = ((k % self.shape.0) as isize, (k / self.shape.0) as isize);
        (self.offset as isize + i * self.strides.0 + j * self.strides.1) as usize
    }

    pub fn view(&self) -> MatrixRef<'_, T> {
        let Self { shape: (rows, cols), offset, strides: (down, across), .. } = *self;
        MatrixRef::from_signed_strides(rows, cols, offset, down, across, &self.data).unwrap()
    }

    pub fn view_mut(&mut self) -> MatrixMut<'_, T> {
        let Self { shape: (rows, cols), offset, strides: (down, across), .. } = *self;
        MatrixMut::from_signed_strides(rows, cols, offset, down, across, &mut self.data).unwrap()
    }
}

/// Runs `change` on `before` in `layout`. It must give `after`, touch no gap, and not allocate.
#[track_caller]
fn change_once<T: Probe>(
    what: &dyn Debug,
    [before, after]: [&Table<T>; 2],
    layout: usize,
    ulps: f64,
    change: &dyn Fn(MatrixMut<'_, T>),
) {
    let mut stored = Stored::new(before, layout);
    let mut wanted = stored.data.clone();
    after.entries.iter().enumerate().for_each(|(k, &entry)| wanted[stored.place(k)] = entry);
    let what = (what, stored.shape, stored.strides);
    assert_eq!(count_allocations(|| change(stored.view_mut())), 0, "{what:?} allocates");
    for (place, (&got, wanted)) in stored.data.iter().zip(wanted).enumerate() {
        assert!(got.matches(wanted, ulps), "{what:?}: {got:?} at {place} should be {wanted:?}");
    }
}

/// Checks that `change` turns `before` into `after`, in every layout and at every level.
#[track_caller]
pub fn check_change<T: Probe>(
    before: &Table<T>,
    after: &Table<T>,
    change: &dyn Fn(MatrixMut<'_, T>),
) {
    let caller = std::panic::Location::caller();
    at_every_level(|level| {
        for layout in 0..LAYOUTS {
            change_once(&(caller, level), [before, after], layout, 0.0, change);
        }
    });
}

/// Checks that `write` overwrites every entry with that of a table.
#[track_caller]
pub fn check_write<T: Probe>(wanted: &Table<T>, write: &dyn Fn(MatrixMut<'_, T>)) {
    check_change(&wanted.map(T::unlike), wanted, write);
}

/// Checks an expression against a table, for every layout of destination and at every level.
#[track_caller]
pub fn check_expr<E: Expr<Scalar: Probe> + Copy>(expr: E, wanted: &Table<E::Scalar>) {
    check_write(wanted, &|out| write(dynamic(expr), out));
}

/// The tree under one set of dimension types.
pub fn dynamic<E: IntoExpr>(expr: E) -> exprmat::Lazy<E::Scalar, Dyn, Dyn, E::Node> {
    expr.into_expr().into_dyn()
}

#[inline(never)]
pub fn write<E: Expr<Rows = Dyn, Cols = Dyn>>(expr: E, mut out: MatrixMut<'_, E::Scalar>) {
    out.assign(expr);
}

/// One table as each form of operand.
pub struct Case<T: Scalar> {
    pub table: Table<T>,
    owned: DMatrix<T>,
    stored: [Stored<T>; LAYOUTS],
    zeros: DMatrix<T>,
}

/// A form of operand.
#[derive(Clone, Copy)]
pub enum Form<'a, T: Scalar> {
    Owned(&'a DMatrix<T>),
    View(MatrixRef<'a, T>),
    /// The entries, and zeros to subtract from them.
    Expression(MatrixRef<'a, T>, MatrixRef<'a, T>),
}

impl<T: Probe + Scalar> Case<T> {
    pub fn new(table: Table<T>) -> Self {
        Self {
            owned: DMatrix::from_fn(table.rows, table.cols, |i, j| table.at(i, j)),
            stored: std::array::from_fn(|layout| Stored::new(&table, layout)),
            zeros: DMatrix::zeros(table.rows, table.cols),
            table,
        }
    }

    pub fn view(&self, layout: usize) -> MatrixRef<'_, T> {
        self.stored[layout % LAYOUTS].view()
    }

    fn forms(&self) -> [(&str, Form<'_, T>); 6] {
        [
            ("owned", Form::Owned(&self.owned)),
            ("rows", Form::View(self.view(1))),
            ("gaps", Form::View(self.view(2))),
            ("backwards", Form::View(self.view(3))),
            ("expression", Form::Expression(self.view(0), self.zeros.view())),
            ("mixed expression", Form::Expression(self.view(1), self.zeros.view())),
        ]
    }

    pub fn check_matrix<U: Probe>(
        &self,
        what: &str,
        wanted: &Table<U>,
        ulps: f64,
        compute: &dyn Fn(Form<'_, T>, MatrixMut<'_, U>),
    ) {
        let (stale, mut turn) = (wanted.map(U::unlike), wanted.rows);
        at_every_level(|level| {
            // The destination's layout shifts against the operand's from one level to the next.
            for (k, (name, form)) in self.forms().into_iter().enumerate() {
                let compute = |out: MatrixMut<'_, U>| compute(form, out);
                change_once(&(what, name, level), [&stale, wanted], turn + k, ulps, &compute);
            }
            turn += 1;
        });
    }

    pub fn check_value<U: Probe>(
        &self,
        what: &str,
        wanted: U,
        ulps: f64,
        compute: &dyn Fn(Form<'_, T>) -> U,
    ) {
        let wanted = Table::new(1, 1, |_, _| wanted);
        let what = format!("{what} of {}x{}", self.table.rows, self.table.cols);
        self.check_matrix(&what, &wanted, ulps, &|form, mut out| out[(0, 0)] = compute(form));
    }
}

/// Evaluates `$body` with `$x` bound to the operand that a [`Form`] stands for.
macro_rules! with_form {
    ($form:expr, |$x:ident| $body:expr) => {
        match $form {
            $crate::harness::Form::Owned($x) => $body,
            $crate::harness::Form::View($x) => $body,
            $crate::harness::Form::Expression(entries, zeros) => {
                let $x = entries - zeros;
                $body
            }
        }
    };
}

/// Checks an operation that gives a matrix, exactly or within some ULP.
macro_rules! check {
    ($case:expr, |$x:ident| $expr:expr, $wanted:expr) => {
        check!($case, |$x| $expr, $wanted, 0.0)
    };
    ($case:expr, |$x:ident| $expr:expr, $wanted:expr, $ulps:expr) => {
        $case.check_matrix(stringify!($expr), &$wanted, $ulps, &|form, out| {
            with_form!(form, |$x| $crate::harness::write($crate::harness::dynamic($expr), out))
        })
    };
}

/// Checks an operation that gives one value, exactly or within some ULP.
macro_rules! check_value {
    ($case:expr, |$x:ident| $expr:expr, $wanted:expr) => {
        check_value!($case, |$x| $expr, $wanted, 0.0)
    };
    ($case:expr, |$x:ident| $expr:expr, $wanted:expr, $ulps:expr) => {
        $case.check_value(stringify!($expr), $wanted, $ulps, &|form| with_form!(form, |$x| $expr))
    };
}

/// Makes this thread's scratch buffer, which products may use without allocating again.
pub fn make_scratch() {
    let (a, mut out) = (DMatrix::<f64>::ones(80, 80), DMatrix::zeros(80, 80));
    write(dynamic((&a * &a).cwise_mul(&a)), out.view_mut());
}

/// Complex integers in no order.
pub fn complex(rows: usize, cols: usize, seed: u64) -> Table<Complex<f64>> {
    let part = |seed| crate::table::scattered(rows, cols, seed);
    part(seed).zip(&part(seed + 100), Complex::new)
}
