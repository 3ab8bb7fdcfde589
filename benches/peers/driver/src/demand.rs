//! The arithmetic or the memory traffic that a case needs.

use harness::{Case, Form, Formula, Precision, Size, Work};

/// Operands of this many bytes are taken to come from main memory.
const BEYOND_CACHE: usize = 60 << 20;

/// What a case asks of the part of the hardware that bounds it.
pub enum Demand {
    Flops(f64),
    Bytes { bytes: f64, writes: bool },
}

pub fn demand(case: &Case) -> Option<Demand> {
    let Size { m, k, n } = case.size;
    let [m, k, n] = [m, k, n].map(|len| len as f64);
    let width = if case.precision == Precision::F32 { 4 } else { 8 };
    let written = case.output_shape().0 * case.output_shape().1 * width;
    let bytes = written + case.input_shapes().iter().map(|(r, c)| r * c * width).sum::<usize>();
    Some(match case.work {
        _ if case.form != Form::Dynamic => return None,
        Work::Formula(Formula::Product) => Demand::Flops(2.0 * n * n * n),
        Work::Formula(_) | Work::Spectral(_) => return None,
        Work::Gemm | Work::SumProduct | Work::Layer => Demand::Flops(2.0 * m * k * n),
        Work::Lu => Demand::Flops(n * n * n * 2.0 / 3.0),
        Work::Cholesky => Demand::Flops(n * n * n / 3.0),
        Work::Qr => Demand::Flops(n * n * n * 4.0 / 3.0),
        _ if bytes >= BEYOND_CACHE => {
            Demand::Bytes { bytes: bytes as f64, writes: written > bytes / 8 }
        }
        Work::Gemv | Work::GemvT => Demand::Flops(2.0 * m * n),
        Work::Abx => Demand::Flops(2.0 * k * (m + n)),
        _ => return None,
    })
}
