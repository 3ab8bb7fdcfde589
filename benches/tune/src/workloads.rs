//! The statements whose speed each threshold decides, at sizes on both sides of its choices.

use std::hint::black_box;

use exprmat::prelude::*;

/// One statement, with its operands.
pub type Workload = Box<dyn FnMut()>;
/// Makes a workload, so that only one holds memory at a time.
pub type Maker = Box<dyn Fn() -> Workload>;

type Statement = fn(&mut DMatrix<f64>, &DMatrix<f64>, &DMatrix<f64>);

/// `statement` on each pair of shapes of its two operands. Its first run sizes the destination.
fn on(shapes: impl IntoIterator<Item = [(usize, usize); 2]>, statement: Statement) -> Vec<Maker> {
    let maker = move |shapes: [(usize, usize); 2]| -> Maker {
        Box::new(move || {
            let [a, b] = shapes
                .map(|(rows, cols)| DMatrix::from_fn(rows, cols, |i, j| ((i + 2 * j) % 7) as f64));
            let mut c = DMatrix::zeros(a.shape().0, a.shape().1);
            Box::new(move || statement(black_box(&mut c), black_box(&a), black_box(&b)))
        })
    };
    shapes.into_iter().map(maker).collect()
}

fn squares(sides: &[usize], statement: Statement) -> Vec<Maker> {
    on(sides.iter().map(|&n| [(n, n); 2]), statement)
}

/// `a * b`, for sizes of rows, depth and columns.
fn products(sizes: &[[usize; 3]]) -> Vec<Maker> {
    on(sizes.iter().map(|&[m, k, n]| [(m, k), (k, n)]), |c, a, b| c.assign(a * b))
}

fn sums(sides: &[usize]) -> Vec<Maker> {
    squares(sides, |c, a, b| c.assign(a + b * 2.0))
}

fn transposes(sides: &[usize]) -> Vec<Maker> {
    squares(sides, |c, a, b| c.assign(a + b.t()))
}

fn stencils(sides: &[usize]) -> Vec<Maker> {
    squares(sides, |c, u, _| {
        let n = u.shape().0 - 2;
        let at = |i, j| u.block(i, j, n, n);
        c.block_mut(1, 1, n, n).assign(at(0, 1) + at(2, 1) + at(1, 0) + at(1, 2) - at(1, 1) * 4.0);
    })
}

fn all<const N: usize>(groups: [Vec<Maker>; N]) -> Vec<Maker> {
    groups.into_iter().flatten().collect()
}

/// The workloads for the threshold of this name.
pub fn for_threshold(name: &str) -> Vec<Maker> {
    match name {
        "contiguous_bits" => all([sums(&[8, 20, 32, 45, 100, 300]), stencils(&[40, 250])]),
        "reverses_lines" => stencils(&[32, 64, 128, 256]),
        "reverses_runs" => sums(&[20, 32, 64, 96]),
        "spreads_streams" => all([
            products(&[[120, 120, 1], [300, 300, 1], [900, 900, 1], [3000, 30, 1], [30, 3000, 1]]),
            squares(&[120, 300, 900], |c, a, b| c.assign(a.t() * b.col(0))),
            squares(&[120, 300, 900], |c, a, _| c.assign(a.colwise().sum())),
        ]),
        // Streaming a result that the cache would have held costs whoever reads it next.
        "streaming_percent" => squares(&[600, 800, 1100, 1500, 2100], |c, a, b| {
            c.assign(a + b * 2.0);
            black_box(c.sum());
        }),
        "streaming_places" => sums(&[1800, 2100]),
        "strided_percent" => transposes(&[130, 190, 250, 310, 430, 570, 710]),
        "even_squares_percent" => transposes(&[24, 40, 72, 104, 136, 200, 280]),
        "ragged_squares_percent" => transposes(&[21, 35, 50, 75, 110, 150, 230]),
        "patch_percent" => transposes(&[128, 192, 320, 384, 448, 512, 600, 750]),
        "unaligned_bits" => all([
            products(&[[65, 65, 1], [250, 250, 1], [700, 700, 1], [250, 250, 3]]),
            squares(&[70, 250], |c, a, _| c.assign(a.rowwise().sum())),
        ]),
        "matvec_columns" => {
            products(&[[120, 120, 1], [256, 256, 1], [500, 500, 1], [900, 900, 1], [1024, 1024, 1]])
        }
        "in_place_kib" => products(&[50, 70, 85, 105, 125, 150, 190].map(|n| [n; 3])),
        "flat_depth" => products(&[40, 80, 160, 320].map(|depth| [2, depth, 300])),
        "panel_percent" | "block_percent" => {
            products(&[[300, 300, 300], [450, 900, 120], [600, 700, 400]])
        }
        _ => panic!("the threshold `{name}` has no workloads"),
    }
}

#[test]
fn every_threshold_has_workloads() {
    for knob in exprmat::testing::Tuning::KNOBS {
        assert!(!for_threshold(knob.name).is_empty());
    }
}
