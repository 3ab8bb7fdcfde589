//! Runs one statement and its loop over every layout and shape: first to compare their results, and
//! then to time them.

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::hint::black_box;

use exprmat::prelude::*;

use crate::clock::race;
use crate::operands::{Layout, Pool, Slices, Views};
use crate::values::{Same, Sample, shuffled};

type Shape = (usize, usize);

/// The shapes of the operands that a statement runs on, and the shape of its destination.
#[derive(Clone, Copy)]
pub struct Shapes {
    operands: &'static [Shape],
    extra: Option<Shape>,
    destination: fn(usize, usize) -> Shape,
}

/// Tiny, middling, large, tall and flat.
pub const ALL: Shapes =
    Shapes::new(&[(3, 3), (8, 8), (100, 100), (500, 500), (100_000, 3), (3, 100_000)]);
/// The square shapes of [`ALL`].
pub const SQUARE: Shapes = Shapes::new(&[(3, 3), (8, 8), (100, 100), (500, 500)]);
/// For a function so slow that memory plays no part.
pub const FEW: Shapes = Shapes::new(&[(3, 3), (100, 100), (3, 3000)]);

impl Shapes {
    /// These shapes, each with a destination like the operands.
    pub const fn new(operands: &'static [Shape]) -> Self {
        Self { operands, extra: None, destination: |m, n| (m, n) }
    }

    /// With one more shape.
    pub const fn and(self, m: usize, n: usize) -> Self {
        Self { extra: Some((m, n)), ..self }
    }

    /// With a destination whose shape is a function of that of the operands.
    pub const fn to(self, destination: fn(usize, usize) -> Shape) -> Self {
        Self { destination, ..self }
    }
}

/// A loop that writes, for one layout.
type Writes<T, U, const S: usize, const BY_ROWS: bool> =
    fn(&mut [[U; S]], &Slices<'_, T, S, BY_ROWS>);
/// A loop that returns a value, for one layout.
type Returns<T, V, const S: usize, const BY_ROWS: bool> = fn(&Slices<'_, T, S, BY_ROWS>) -> V;

/// One case: a name, a layout, and the shuffled indices of its rows and of its columns.
type Case = (String, Layout, [&'static [usize]; 2]);

/// The rows of one family. Each is printed as soon as it has been timed.
pub struct Sweep {
    family: &'static str,
    filters: Vec<String>,
    pools: HashMap<TypeId, &'static dyn Any>,
    shuffles: HashMap<usize, &'static [usize]>,
}

impl Sweep {
    /// Takes the filters from the command line.
    pub fn new(family: &'static str) -> Self {
        let filters = std::env::args().skip(1).collect();
        Self { family, filters, pools: HashMap::new(), shuffles: HashMap::new() }
    }

    fn pool<T: Sample>(&mut self) -> &'static Pool<T> {
        let pool = self.pools.entry(TypeId::of::<T>());
        let pool = *pool.or_insert_with(|| Box::leak(Box::new(Pool::<T>::new())));
        pool.downcast_ref().expect("a pool is filed under its type")
    }

    /// The name of a row, if it passes every filter.
    fn name(&self, statement: &str, scalar: &str, layout: &str, (m, n): Shape) -> Option<String> {
        let statement = statement.split_whitespace().collect::<Vec<_>>().join(" ");
        let name = format!("{}\t{statement}\t{scalar}\t{layout}\t{m}x{n}", self.family);
        let passes = |filter: &String| filter.split('|').any(|choice| name.contains(choice));
        self.filters.iter().all(passes).then_some(name)
    }

    fn cases(&mut self, statement: &str, scalar: &str, shapes: Shapes) -> Vec<Case> {
        let mut cases = Vec::new();
        for &(m, n) in shapes.operands.iter().chain(&shapes.extra) {
            for layout in Layout::ALL {
                if let Some(name) = self.name(statement, scalar, layout.name(), (m, n)) {
                    let shuffle =
                        |len| *self.shuffles.entry(len).or_insert_with(|| shuffled(len).leak());
                    cases.push((name, layout, [m, n].map(shuffle)));
                }
            }
        }
        cases
    }

    /// The function behind [`writes!`](crate::writes).
    #[allow(clippy::type_complexity)]
    pub fn writes<T: Sample, U: Sample>(
        &mut self,
        statement: &str,
        shapes: Shapes,
        ours: fn(&mut MatrixMut<'_, U>, &Views<'_, T>),
        plain: (Writes<T, U, 1, false>, Writes<T, U, 1, true>, Writes<T, U, 2, false>),
    ) {
        for (name, layout, lists) in self.cases(statement, T::NAME, shapes) {
            let (pool, shape) =
                (self.pool::<T>(), (shapes.destination)(lists[0].len(), lists[1].len()));
            let views = pool.views(layout, lists);
            let run = |out: &mut Vec<U>, side, calls| match (side, layout) {
                (0, _) => repeat_write(calls, ours, &mut layout.view_mut(shape, out), &views),
                (_, Layout::ColMajor) => {
                    repeat_write(calls, plain.0, out.as_chunks_mut().0, &pool.slices(lists))
                }
                (_, Layout::RowMajor) => {
                    repeat_write(calls, plain.1, out.as_chunks_mut().0, &pool.slices(lists))
                }
                (_, Layout::Strided) => {
                    repeat_write(calls, plain.2, out.as_chunks_mut().0, &pool.slices(lists))
                }
            };
            compare_and_time(&name, self.pool::<U>().stale(layout.span(shape)), &run);
        }
    }

    /// The function behind [`returns!`](crate::returns).
    #[allow(clippy::type_complexity)]
    pub fn returns<T: Sample, V: Same + Clone>(
        &mut self,
        statement: &str,
        shapes: Shapes,
        ours: fn(&Views<'_, T>) -> V,
        plain: (Returns<T, V, 1, false>, Returns<T, V, 1, true>, Returns<T, V, 2, false>),
    ) {
        for (name, layout, lists) in self.cases(statement, T::NAME, shapes) {
            let pool = self.pool::<T>();
            let views = pool.views(layout, lists);
            let run = |side, calls| match (side, layout) {
                (0, _) => repeat(calls, ours, &views),
                (_, Layout::ColMajor) => repeat(calls, plain.0, &pool.slices(lists)),
                (_, Layout::RowMajor) => repeat(calls, plain.1, &pool.slices(lists)),
                (_, Layout::Strided) => repeat(calls, plain.2, &pool.slices(lists)),
            };
            let is_same = run(0, 1).same(&run(1, 1));
            finish(&name, is_same, &mut |side, calls| drop(run(side, calls)));
        }
    }

    /// Races two functions that change a state of their own, such as an owned or a packed matrix.
    /// `label` is the statement, the scalar and the layout.
    pub fn changes<State: Same + Clone, Input>(
        &mut self,
        (label, shape): ([&str; 3], Shape),
        make: impl FnOnce() -> (State, Input),
        ours: fn(&mut State, &Input),
        plain: fn(&mut State, &Input),
    ) {
        if let Some(name) = self.name(label[0], label[1], label[2], shape) {
            let (state, input) = make();
            let run = |state: &mut State, side: usize, calls| {
                repeat_write(calls, [ours, plain][side], state, &input)
            };
            compare_and_time(&name, state, &run);
        }
    }
}

fn repeat_write<Out: ?Sized, In>(calls: u32, f: fn(&mut Out, &In), out: &mut Out, input: &In) {
    let f = black_box(f);
    (0..calls).for_each(|_| f(out, input));
}

/// Calls `f` at least once, and returns its last value.
fn repeat<In, V>(calls: u32, f: fn(&In) -> V, input: &In) -> V {
    let f = black_box(f);
    (1..calls).for_each(|_| drop(f(input)));
    f(input)
}

/// Both sides start from `state` for the comparison, and are then timed on the same memory.
fn compare_and_time<State: Same + Clone>(
    name: &str,
    mut state: State,
    run: &dyn Fn(&mut State, usize, u32),
) {
    let mut wanted = state.clone();
    run(&mut wanted, 1, 1);
    run(&mut state, 0, 1);
    finish(name, state.same(&wanted), &mut |side, calls| run(&mut state, side, calls));
}

/// Prints the row. One whose sides disagree gets no times.
fn finish(name: &str, is_same: bool, run: &mut dyn FnMut(usize, u32)) {
    let [ours, plain] = if is_same { race(run) } else { [f64::NAN; 2] };
    println!("{name}\t{ours}\t{plain}");
}
