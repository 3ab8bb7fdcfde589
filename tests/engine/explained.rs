//! `explain` names the loop, the vector width and the product kernel that really run, and no tuning
//! changes the bits of an entrywise result.

use expr_eval::trace::{self, Event, Ran};
use exprmat::prelude::*;
use exprmat::testing::with_tuning;
use exprmat_tests::{at_every_level, at_widest_level, tunings};
use fastrand::Rng;

use crate::pattern;

/// The words of a plan for a loop that it starts with, and the traversals that it counts as.
fn words_for_loop(ran: Ran) -> Option<(&'static [&'static str], &'static [Traversal])> {
    use Traversal::*;
    Some(match ran {
        Ran::Inline => (&["inline code"], &[Inline]),
        Ran::Linear => (&["one linear loop"], &[Linear]),
        Ran::Lines => (&["one loop for each line"], &[Lines]),
        Ran::Streaming => (&["streaming stores"], &[Linear, Lines]),
        Ran::Plain => (&["one scalar loop"], &[Linear, Lines, Strided]),
        Ran::Strided => (&["one strided loop"], &[Strided]),
        Ran::Squares => (&["(in registers)"], &[Tiles]),
        Ran::Copy => (&["one copy", "one strided copy"], &[Tiles, Strided]),
        Ran::Tiles => (&["bytes)"], &[Tiles, Panels]),
        Ran::OwnWay => (&["writes the destination itself"], &[Tiles, Panels]),
        Ran::Pieces => (&["each piece straight"], &[Tiles, Panels]),
        Ran::Products => (&["products straight"], &[Products]),
        _ => return None,
    })
}

/// The words of a plan for a product kernel.
fn words_for_kernel(ran: Ran) -> &'static [&'static str] {
    match ran {
        Ran::Unrolled => &[", unrolled"],
        Ran::ByEntries => &[", entry by entry"],
        Ran::RegisterTiles => {
            &[", register tiles", ", matrix-vector by columns", ", outer product"]
        }
        Ran::PackedTiles => &[", packed register tiles"],
        Ran::Dots => &[", dot products", ", matrix-vector by rows", ", inner product"],
        Ran::PlainLoops => &[", plain loops", ", scaled rows"],
        _ => &[],
    }
}

/// Checks a plan with at most one product against what its statement does.
#[track_caller]
fn holds(plan: Plan, statement: impl FnOnce()) -> Vec<Event> {
    let (events, text) = (trace::of(statement), plan.to_string());
    let says = |line: &str, event: &Event, words: &[&str]| {
        words.iter().any(|words| line.contains(words))
            && event.level.is_none_or(|level| line.contains(&format!(", {level}")))
    };
    let first = text.lines().next().unwrap();
    let mut loops = events.iter().filter(|e| !e.is_nested && words_for_loop(e.ran).is_some());
    let Some(outer) = loops.next() else {
        assert!(plan.traversal() == Traversal::Nothing && events.is_empty(), "{text}");
        return events;
    };
    let (words, traversals) = words_for_loop(outer.ran).unwrap();
    assert!(
        says(first, outer, words) && traversals.contains(&plan.traversal()),
        "{text}\n{outer:?}"
    );
    for inner in loops {
        assert!(says(first, inner, &[""]), "{text}\n{inner:?}");
        assert_eq!(inner.ran == Ran::Streaming, first.contains("streaming"), "{text}\n{inner:?}");
    }
    let kernel = events.iter().find(|event| !words_for_kernel(event.ran).is_empty());
    match (text.lines().find(|line| line.contains("product:")), kernel) {
        (Some(line), Some(kernel)) => {
            assert!(says(line, kernel, words_for_kernel(kernel.ran)), "{text}\n{kernel:?}")
        }
        (line, kernel) => assert!(line.is_none() && kernel.is_none(), "{text}\n{kernel:?}"),
    }
    events
}

/// Checks `$out.assign($tree)` and `$tree.eval()`.
macro_rules! assigned {
    ($out:ident, $tree:expr) => {{
        holds($tree.explain(), || drop($tree.eval()));
        holds($out.explain_assign($tree), || $out.assign($tree))
    }};
}

/// Entries whose sums round, with gaps between their lines or none, in either order.
struct Block {
    entries: Vec<f64>,
    shape: (usize, usize),
    strides: (usize, usize),
}

impl Block {
    fn new(rng: &mut Rng, (rows, cols): (usize, usize)) -> Self {
        let strides = match rng.u8(..8) {
            0..4 => (1, rows),
            4 => (1, rows + 3),
            5 | 6 => (cols, 1),
            _ => (2, 2 * rows + 1),
        };
        let entries = (0..rows * strides.0 + cols * strides.1).map(|_| rng.f64()).collect();
        Self { entries, shape: (rows, cols), strides }
    }

    fn view(&self) -> MatrixRef<'_, f64> {
        let ((rows, cols), (down, across)) = (self.shape, self.strides);
        MatrixRef::from_strided(rows, cols, down, across, &self.entries).unwrap()
    }

    fn view_mut(&mut self) -> MatrixMut<'_, f64> {
        let ((rows, cols), (down, across)) = (self.shape, self.strides);
        MatrixMut::from_strided(rows, cols, down, across, &mut self.entries).unwrap()
    }
}

fn side(rng: &mut Rng) -> usize {
    [1, 2, 3, 4, 7, 8, 16, 17, 33, 64, 100, 128][rng.usize(..12)]
}

/// Runs `case` on so many seeds at each level, under each tuning. It gives the events that it
/// checked, among which must be all of `wanted`.
fn everywhere(seeds: u64, wanted: &[Ran], case: impl Fn(&mut Rng) -> Vec<Event>) {
    let (mut rng, mut seen) = (Rng::with_seed(1), Vec::new());
    for tuning in tunings() {
        at_every_level(|_| {
            with_tuning(tuning, || {
                (0..seeds).for_each(|_| seen.extend(case(&mut rng).iter().map(|e| e.ran)))
            })
        });
        seen.sort_by_key(|&ran| ran as u8);
        seen.dedup();
    }
    assert!(wanted.iter().all(|ran| seen.contains(ran)), "only {seen:?} ran");
}

#[test]
fn entrywise_statements_run_as_explained_with_the_bits_of_a_loop() {
    let a = pattern::<f64>(30, 30);
    let wide = at_widest_level(|| (a.rowwise() + a.row(0)).explain().traversal());
    let wanted = [
        Ran::Linear,
        Ran::Lines,
        Ran::Copy,
        Ran::Tiles,
        Ran::OwnWay,
        Ran::Plain,
        Ran::Strided,
        Ran::Squares,
    ];
    everywhere(12, &wanted[..if wide == Traversal::Strided { 8 } else { 6 }], |rng| {
        let shape @ (rows, cols) = (side(rng), side(rng));
        let [a, b, mut out] = [0; 3].map(|_| Block::new(rng, shape));
        let (a, b, mut out) = (a.view(), b.view(), out.view_mut());
        let mut events = assigned!(out, a);
        events.extend(assigned!(out, a.array().exp()));
        events.extend(assigned!(out, a.colwise() * b.col(0).map(f64::sqrt)));
        events.extend(assigned!(out, a + b * 0.3));
        events.extend(holds(out.explain_update(|c| c * 0.7 - a), || out.update(|c| c * 0.7 - a)));
        let want =
            DMatrix::from_fn(rows, cols, |i, j| (a[(i, j)] + b[(i, j)] * 0.3) * 0.7 - a[(i, j)]);
        assert!(out == want);
        events
    });
}

#[test]
fn products_run_as_explained() {
    let wanted = [Ran::Products, Ran::Tiles, Ran::ByEntries, Ran::RegisterTiles, Ran::Dots];
    everywhere(14, &wanted, |rng| {
        let most = [3, 20, 40][rng.usize(..3)];
        let [rows, depth, cols] = [most, 4 * most, most].map(|most| side(rng).min(most));
        let [a, b, mut out] =
            [(rows, depth), (depth, cols), (rows, cols)].map(|shape| Block::new(rng, shape));
        let (a, b, mut out) = (a.view(), b.view(), out.view_mut());
        let mut events = assigned!(out, a * b);
        events.extend(assigned!(out, (b.t() * (a + a).t()).t()));
        events.extend(assigned!(out, (a * b).map(f64::abs)));
        events.extend(holds(out.explain_update(|c| a * b + c), || out.update(|c| a * b + c)));
        events
    });
}

#[test]
fn large_and_exact_products_run_as_explained() {
    at_widest_level(|| {
        let (a, b, mut c) =
            (pattern::<f64>(200, 200), pattern::<f64>(200, 40), pattern::<f64>(200, 40));
        assert!(assigned!(c, &a * &b).iter().any(|event| event.ran == Ran::PackedTiles));
        let mut rows = c.eval_as::<RowMajor>();
        assigned!(rows, &a * &b);
        let (a, mut c) = (pattern::<i32>(20, 20), pattern::<i32>(20, 20));
        assert!(assigned!(c, &a * &a).iter().any(|event| event.ran == Ran::PlainLoops));
    });
}

#[test]
fn fixed_products_run_as_explained() {
    fn check<const N: usize>() {
        let (a, mut c) = (SMatrix::<f64, N, N>::ones(), SMatrix::<f64, N, N>::zeros());
        at_every_level(|_| {
            holds(c.explain_assign(a * a), || c.assign(a * a));
            holds(c.explain_assign(a.t() * a + a), || c.assign(a.t() * a + a));
        });
    }
    check::<4>();
    check::<6>();
    check::<8>();
    check::<20>();
}

#[test]
fn an_assignment_that_resizes_runs_as_explained() {
    // Only memory that the matrix already has is written with streaming stores.
    let a = pattern::<f64>(600, 500);
    let eager = tunings()[exprmat::testing::Tuning::ROWS.len()];
    at_widest_level(|| {
        with_tuning(eager, || {
            for (rows, cols) in [(0, 0), (3, 3), (500, 600), (700, 600)] {
                let mut c = DMatrix::zeros(rows, cols);
                holds(c.explain_assign(&a * 2.0), || c.assign(&a * 2.0));
            }
        })
    });
}
