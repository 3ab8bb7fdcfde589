//! Times one read of a file as `f64`, for `benches/files.py`.
//!
//! Prints the seconds taken, the shape, a checksum, and how far the read raised the peak of
//! resident memory, in bytes. The peak comes from Linux's `/proc`.

use std::error::Error;
use std::time::Instant;

use exprmat::io::ReadOptions;
use exprmat::prelude::*;

fn peak_bytes() -> Result<u64, Box<dyn Error>> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).ok_or("no VmHWM")?;
    Ok(line.trim_end_matches("kB").trim().parse::<u64>()? * 1024)
}

fn main() -> Result<(), Box<dyn Error>> {
    match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [path] => measure::<ColMajor>(path),
        [path, flag] if flag == "--row-major" => measure::<RowMajor>(path),
        _ => Err("usage: read_file PATH [--row-major]".into()),
    }
}

fn measure<O: exprmat::Order>(path: &str) -> Result<(), Box<dyn Error>> {
    let before = peak_bytes()?;
    let start = Instant::now();
    let matrix = ReadOptions::new().read_as::<f64, O>(path)?;
    let seconds = start.elapsed().as_secs_f64();
    let peak = peak_bytes()? - before;

    let (rows, cols) = matrix.shape();
    let weighted = matrix.iter().zip(1_u64..).map(|(x, k)| x.to_bits().wrapping_mul(k));
    println!("{seconds} {rows} {cols} {} {peak}", weighted.fold(0, u64::wrapping_add));
    Ok(())
}
