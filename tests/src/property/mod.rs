//! Properties that compare the engine with a naive model.
//!
//! [`check!`](crate::check) compiles a statement twice: on views, and on [`Model`]s. It then runs
//! both on random shapes, layouts and entries, at every SIMD level. The runs take turns under each
//! row of the tuning table. Each case also shows that
//!
//! - nothing is touched past the ends of an operand or the destination, which lie at guard pages;
//! - what lies between their entries is neither used nor changed;
//! - an assignment ignores the old entries of the destination;
//! - no more is allocated than the [`Trial`] allows.

mod layout;
mod model;
mod sample;
mod trial;

use std::panic::{AssertUnwindSafe, catch_unwind};

use exprmat::testing::{available_levels, with_level, with_tuning};
use exprmat::{Dim, MatrixMut, MatrixRef};
use fastrand::Rng;
use layout::{Layout, Placed};
pub use model::Model;
pub use sample::{Sample, Skew};
use trial::Case;
pub use trial::{Size, Trial, Values};

use crate::{count_allocations, tunings};

/// Checks each statement against the model.
///
/// The destination comes first, and then the operands, each with its [`Size`]s and any dimension
/// types other than `Dyn`. An `assign` may have any shape, whatever the destination declares.
///
/// ```text
/// check!(f32, trial, [out[M, N], a[M: U4, K], b[K, N]], {
///     out.assign(a * b);
///     out.update(|c| a * b + c);
/// });
/// ```
#[macro_export]
macro_rules! check {
    ($t:ty, $trial:expr, $matrices:tt, { $($statement:expr;)+ }) => {
        $($crate::check!(@one $t, $trial, $matrices, $statement);)+
    };
    (@one $t:ty, $trial:expr, [$out:ident $out_shape:tt $(, $name:ident $shape:tt)* $(,)?], $statement:expr) => {
        #[allow(unused_variables, unused_mut, clippy::op_ref, clippy::eq_op)]
        $crate::property::Formula::<$t> {
            text: stringify!($statement),
            matrices: vec![
                (stringify!($out), $crate::check!(@sides $out_shape)),
                $((stringify!($name), $crate::check!(@sides $shape))),*
            ],
            model: |mut $out, operands| {
                let [$($name),*] = operands else { unreachable!() };
                $statement;
                $out
            },
            engine: |$out, operands| {
                let &[$($name),*] = operands else { unreachable!() };
                let mut $out = $crate::check!(@typed $out.try_into_dims_mut $out_shape);
                $(let $name = $crate::check!(@typed $name.try_into_dims $shape);)*
                $statement;
            },
        }
        .check(&$trial);
    };
    (@sides [$($size:ident $(: $dim:ty)?),*]) => {
        [$($crate::property::Side::new::<$crate::check!(@dim $($dim)?)>($crate::property::Size::$size)),*]
    };
    (@typed $view:ident.$method:ident [$rows:ident, $cols:ident]) => { $view };
    (@typed $view:ident.$method:ident [$($size:ident $(: $dim:ty)?),*]) => {
        $view.$method::<$($crate::check!(@dim $($dim)?)),*>().unwrap()
    };
    (@dim) => { exprmat::Dyn };
    (@dim $dim:ty) => { $dim };
}

/// One side of a matrix: its size, and the least and the most that its type allows.
pub struct Side(Size, usize, usize);

impl Side {
    /// A side of the type `D`.
    pub fn new<D: Dim>(size: Size) -> Self {
        Self(size, D::FIXED.unwrap_or(0), D::MAX.unwrap_or(usize::MAX))
    }
}

/// A statement in both of its forms. [`check!`](crate::check) makes one.
#[allow(missing_docs)]
pub struct Formula<T> {
    pub text: &'static str,
    /// The destination, and then the operands.
    pub matrices: Vec<(&'static str, [Side; 2])>,
    pub model: fn(Model<T>, &[Model<T>]) -> Model<T>,
    pub engine: fn(MatrixMut<'_, T>, &[MatrixRef<'_, T>]),
}

impl<T: Sample> Formula<T> {
    /// Panics with the smallest case found in which the two forms disagree.
    #[track_caller]
    pub fn check(self, trial: &Trial) {
        let name = format!("`{}` on {}", self.text, std::any::type_name::<T>());
        let mut narrowed = trial.clone();
        for &Side(size, least, most) in self.matrices.iter().flat_map(|(_, sides)| sides) {
            if let Some(range) = narrowed.sizes.get_mut(size as usize) {
                *range = (*range.start()).clamp(least, most)..=(*range.end()).clamp(least, most);
            }
        }
        // A fault at a guard page ends the process, and `--nocapture` then shows where.
        println!("{name} at {:?}", available_levels().collect::<Vec<_>>());
        let settings = narrowed.clone();
        if let Some(failure) = narrowed.search(&name, move |case| self.run(&settings, case)) {
            panic!("{name}: {failure:?}");
        }
    }

    fn run(&self, trial: &Trial, case: &Case) -> Result<(), String> {
        let rng = &mut Rng::with_seed(case.seed);
        let models = self.draw(trial.values, case, rng);
        // The fastest loops need all layouts to agree, which chance alone would seldom arrange.
        let shared = [Some(Layout::default()), Some(Layout::random(rng, true)), None, None];
        let shared = shared[rng.usize(..shared.len())];
        let layouts = (0..models.len()).map(|k| shared.unwrap_or(Layout::random(rng, k == 0)));
        let layouts: Vec<_> = layouts.collect();

        let operands = models.iter().zip(&layouts).skip(1);
        let operands: Vec<_> =
            operands.map(|(model, &layout)| Placed::new(model, layout, T::poison(), rng)).collect();
        let loaded: Vec<_> = operands.iter().map(Placed::load).collect();
        let views: Vec<_> = operands.iter().map(Placed::view).collect();

        let result = (self.model)(models[0].clone(), &loaded);
        let mut out = Placed::new(&result, layouts[0], T::of(77), rng);
        let wanted = out.memory.to_vec();
        out.store(&if result.replaced { result.map(|_| T::poison()) } else { models[0].clone() });
        let before = out.memory.to_vec();

        let tunings = tunings();
        for level in available_levels() {
            let tuning = tunings[(case.seed as usize).wrapping_add(level as usize) % tunings.len()];
            out.memory.copy_from_slice(&before);
            exprmat::release_scratch();
            let mut run = || count_allocations(|| (self.engine)(out.view_mut(), &views));
            let outcome = with_level(level, || {
                with_tuning(tuning, || catch_unwind(AssertUnwindSafe(&mut run)))
            });
            let differs = |(&got, &want): (&T, &T)| {
                !got.matches(want) || (trial.values == Values::Rough && got.signs_differ(want))
            };
            let fault = match (outcome, out.memory.iter().zip(&wanted).position(differs)) {
                (Err(_), _) => "a panic".to_string(),
                (_, Some(at)) => {
                    format!("{} is {:?}, not {:?}", out.name(at), out.memory[at], wanted[at])
                }
                (Ok(count), _) if count > trial.allocations => format!("{count} allocations"),
                _ => continue,
            };
            let all = [out.view()].into_iter().chain(views).zip(&self.matrices);
            let all =
                all.map(|(m, (name, _))| format!("{name} {:?} by {:?}", m.shape(), m.strides()));
            return Err(format!(
                "{fault} at {level} under {tuning:?}, with {}",
                all.collect::<Vec<_>>().join(", ")
            ));
        }
        Ok(())
    }

    /// The entries of each matrix. One that the statement does not name is left empty if it can be.
    fn draw(&self, values: Values, case: &Case, rng: &mut Rng) -> Vec<Model<T>> {
        let is_named = |name| self.text.split(|c: char| !c.is_alphanumeric()).any(|w| w == name);
        let entry = if values == Values::Rough { T::rough } else { T::small };
        let spoiled = rng.usize(..self.matrices.len());
        let mut models = Vec::new();
        for (name, sides) in &self.matrices {
            let [rows, cols] = sides.each_ref().map(|&Side(size, least, _)| {
                if is_named(*name) { *case.sizes.get(size as usize).unwrap_or(&1) } else { least }
            });
            let has_nan = values == Values::OneNan && models.len() == spoiled;
            let nan_at = has_nan.then(|| (rng.usize(..rows.max(1)), rng.usize(..cols.max(1))));
            let mut next = |i, j| if nan_at == Some((i, j)) { T::poison() } else { entry(rng) };
            models.push(Model::from_fn(rows, cols, &mut next));
        }
        models
    }
}
