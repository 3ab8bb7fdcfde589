//! The rows and their goals.

use harness::SuiteRow;

/// Grids and images, in and out of the second cache.
const GRIDS: &[&str] = &[
    "f64/24x25x26",
    "f64/100x100x100",
    "f32/64x96x128",
    "f32/150x200x3",
    "f32/1080x1920x3",
    "f64/100x100x3",
];
/// Lines that are short, of middling length and long.
const SAMPLES: &[&str] =
    &["f64/1x20000x3", "f64/1x2000x50", "f64/1x200x1000", "f32/1x200x1100", "f64/1x4x100000"];

pub fn all() -> Vec<SuiteRow> {
    let mut rows = Vec::new();
    let mut add = |ops: &[&str], shapes: &[&str], first, target| {
        for (op, shape) in ops.iter().flat_map(|op| shapes.iter().map(move |shape| (op, shape))) {
            rows.push(SuiteRow { name: format!("{op}/{shape}"), first, target, count: 1 });
        }
    };
    add(&["arithmetic", "broadcast-01", "broadcast-1", "broadcast-2"], GRIDS, 0.9, 1.2);
    add(&["sum-0", "sum-1", "sum-2", "sum-01", "max-2"], GRIDS, 0.9, 1.2);
    add(&["softmax"], &["f32/8x128x500", "f32/150x200x3"], 0.9, 1.2);
    add(
        &["stencil"],
        &["f64/32x32x32", "f64/128x128x128", "f32/100x100x100", "f64/100x100x3"],
        0.9,
        1.2,
    );
    add(&["permute-201", "permute-210", "permute-021"], GRIDS, 1.2, 3.0);
    add(&["permute-120"], &["f64/100x100x100", "f32/3x150x200", "f32/3x1080x1920"], 1.2, 3.0);
    add(&["permute-102"], &["f64/100x100x100", "f32/150x200x3", "f32/1080x1920x3"], 1.2, 3.0);
    let batches = [
        "f64/2000x3x3",
        "f32/500x8x8",
        "f64/300x12x12",
        "f32/100x24x24",
        "f32/64x64x64",
        "f64/8x200x200",
    ];
    add(&["matmul", "einsum-batch"], &batches, 0.92, 2.5);
    add(&["transform"], &["f32/150x200x3", "f32/32x50x64"], 0.92, 2.5);
    add(&["einsum-pair"], &["f64/100x30x40", "f32/200x100x3"], 0.92, 2.5);
    add(&["attention"], &["f32/32x512x64"], 0.92, 2.5);
    add(&["variance-columns", "quantile-columns", "sort-columns"], SAMPLES, 0.5, 1.0);
    let ops = ["variance-0", "variance-2", "quantile-0", "quantile-2", "sort-0", "sort-2"];
    add(&ops, &["f64/100x100x100", "f32/150x200x3"], 0.5, 1.0);
    rows
}
