//! Draws the ratios as SVG: a line for each workload, and on it a dot for each row of the table.

use std::fmt::Write;

use harness::{Spectral, Work};

use crate::Result;
use crate::rows::Contest;
use crate::score::Score;

const WIDTH: f64 = 860.0;
const LEFT: f64 = 290.0;
const RIGHT: f64 = WIDTH - 110.0;
const TOP: f64 = 84.0;
const PITCH: f64 = 22.0;

fn label(work: Work, contest: Contest) -> String {
    let formula = match work {
        Work::Axpy => "a + b * 2.0",
        Work::Sum5 => "a + b + c + d + e",
        Work::AddT => "a + b.t()",
        Work::Distance => "(a - b).norm_squared()",
        Work::Gauss => "exp(-a²)",
        Work::Stencil => "five-point stencil",
        Work::ColSums => "column sums",
        Work::RowSums => "row sums",
        Work::Gemm => "a * b",
        Work::Gemv => "a * x",
        Work::GemvT => "a.t() * x",
        Work::SumProduct => "(a + b) * (c - d)",
        Work::Layer => "max(w * x + bias, 0)",
        Work::Abx => "a * b * x",
        Work::Lu => "LU and solve",
        Work::Cholesky => "Cholesky and solve",
        Work::Qr => "QR and solve",
        Work::Mul => "fixed a * b",
        Work::MulAdd => "fixed a * b + c * 2.0",
        Work::Sandwich => "fixed f * p * f.t() + q",
        Work::Inverse => "fixed inverse",
        Work::Formula(_) => "formulas as on paper",
        Work::Spectral(Spectral::Symmetric { .. } | Spectral::Hermitian { .. }) => {
            "symmetric eigenvalues"
        }
        Work::Spectral(Spectral::Svd { .. }) => "SVD",
        Work::Spectral(Spectral::General { .. }) => "general eigenvalues",
        Work::Spectral(Spectral::Expm) => "matrix exponential",
    };
    match contest {
        Contest::Stock => format!("{formula} (both stock)"),
        Contest::Native => format!("{formula} (both native)"),
        _ => formula.to_owned(),
    }
}

fn text(x: f64, y: f64, anchor: &str, style: &str, words: &str) -> String {
    let words = words.replace('&', "&amp;").replace('<', "&lt;");
    format!("<text x='{x:.1}' y='{y:.1}' text-anchor='{anchor}' {style}>{words}</text>\n")
}

fn line((x1, y1): (f64, f64), (x2, y2): (f64, f64), colour: &str) -> String {
    format!("<line x1='{x1:.1}' y1='{y1:.1}' x2='{x2:.1}' y2='{y2:.1}' stroke='{colour}'/>\n")
}

/// The chart of every row that is raced against a peer.
pub fn draw(scores: &[Score], machine: &str) -> Result<String> {
    let mut groups: Vec<(String, Vec<f64>)> = Vec::new();
    for score in scores.iter().filter(|score| !score.row.contest.is_against_ourselves()) {
        let (Some(ratio), Some(case)) = (score.ratio(), score.row.case) else { continue };
        let label = label(case.work, score.row.contest);
        match groups.iter_mut().find(|group| group.0 == label) {
            Some(group) => group.1.push(ratio),
            None => groups.push((label, vec![ratio])),
        }
    }
    if groups.is_empty() {
        return Err("there are no ratios to chart".into());
    }

    // The axis is logarithmic, and spans whole powers of two.
    let logs = || groups.iter().flat_map(|group| &group.1).map(|ratio| ratio.log2());
    let (low, high) = (logs().fold(-1.0, f64::min).floor(), logs().fold(1.0, f64::max).ceil());
    let x = |log: f64| LEFT + (log - low) / (high - low) * (RIGHT - LEFT);
    let bottom = TOP + PITCH * groups.len() as f64;
    let (height, grey) = (bottom + 32.0, "fill='#57606a'");

    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{height}' \
         viewBox='0 0 {WIDTH} {height}' font-family='sans-serif' font-size='13' fill='#1f2328'>\n\
         <rect width='{WIDTH}' height='{height}' fill='white'/>\n"
    );
    let title = "The fastest peer's time divided by exprmat's";
    svg += &text(20.0, 28.0, "start", "font-size='16' font-weight='bold'", title);
    let subtitle = format!("One dot for each size, type and spelling. One core of {machine}.");
    svg += &text(20.0, 48.0, "start", grey, &subtitle);
    svg += &text(x(0.0) - 8.0, TOP - 8.0, "end", "fill='#bc4c00'", "peer faster");
    svg += &text(x(0.0) + 8.0, TOP - 8.0, "start", "fill='#0969da'", "exprmat faster");
    svg += &text(WIDTH - 20.0, TOP - 8.0, "end", grey, "range");
    for log in (low as i32..=high as i32).map(f64::from) {
        svg +=
            &line((x(log), TOP), (x(log), bottom), if log == 0.0 { "#1f2328" } else { "#d0d7de" });
        let tick = format!("{}{}", if log < 0.0 { "1/" } else { "" }, log.abs().exp2());
        svg += &text(x(log), bottom + 18.0, "middle", grey, &tick);
    }
    for (index, (label, ratios)) in groups.iter_mut().enumerate() {
        let y = TOP + PITCH * (index as f64 + 0.5);
        ratios.sort_by(f64::total_cmp);
        let range = format!("{:.2} to {:.2}", ratios[0], ratios[ratios.len() - 1]);
        svg += &line((LEFT, y), (RIGHT, y), "#eaeef2");
        svg += &text(LEFT - 14.0, y + 4.0, "end", "", label);
        svg += &text(WIDTH - 20.0, y + 4.0, "end", grey, &range);
        for ratio in ratios {
            let (cx, colour) = (x(ratio.log2()), if *ratio >= 1.0 { "#0969da" } else { "#bc4c00" });
            writeln!(
                svg,
                "<circle cx='{cx:.1}' cy='{y}' r='4.5' fill='{colour}' fill-opacity='0.6'/>"
            )?;
        }
    }
    Ok(svg + "</svg>\n")
}
