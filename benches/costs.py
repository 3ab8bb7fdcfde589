#!/usr/bin/env python3
"""Measures what exprmat costs a user's build, beside the same programs on nalgebra.

Usage: benches/costs.py [build] [rebuild] [check] [debug]

  build    CPU time of a cold debug and a cold release build of a small program
  rebuild  CPU time to rebuild the programs in benches/costs for release, their machine code, and their
           run time: also with lazy `let`s beside the same with `eval`
  check    CPU time to type-check a 64-term sum
  debug    Run time of `a + b * 2.0` at 256 and of a 4x4 product in a debug build

The programs are written to target/costs, with default features and no profile overrides. The two
libraries take turns, and each figure but a rebuild is the least of three rounds.
"""

import os
import re
import resource
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HOME = ROOT / "target" / "costs"

# Everyday work: dynamic sums and products, a norm, and fixed 4x4 transforms.
PROGRAM = """
use std::hint::black_box;
use std::time::Instant;
{imports}

fn best(times: u32, mut work: impl FnMut()) -> f64 {{
    let sample = |_| {{
        let start = Instant::now();
        (0..times).for_each(|_| work());
        start.elapsed().as_secs_f64() / f64::from(times)
    }};
    (0..15).map(sample).fold(f64::MAX, f64::min)
}}

fn main() {{
    let n = black_box(256);
    let a = DMatrix::<f64>::from_fn(n, n, |i, j| (i + 2 * j) as f64);
    let b = DMatrix::<f64>::from_fn(n, n, |i, j| (3 * i + j) as f64);
    let mut c = DMatrix::<f64>::zeros(n, n);
    let sum = best(2, || {{ {sum}; black_box(&mut c); }});

    let p = Matrix4::<f32>::from_fn(|i, j| (i + j) as f32);
    let mut q = Matrix4::<f32>::identity();
    let product = best(500, || {{ let (p, r) = black_box((p, p)); {fixed}; black_box(&mut q); }});
    println!("{{sum}} {{product}}");

    {rest}
}}
"""

LIBRARIES = {
    "exprmat": dict(
        dependency=f'exprmat = {{ path = "{ROOT / "crates" / "exprmat"}" }}',
        imports="use exprmat::prelude::*;",
        sum="c.assign(&a + &b * 2.0)",
        fixed="q.assign(p * r)",
        rest="c.assign(&a * &b + a.t()); black_box(((&c - &a).norm(), (q * Vector4::new(1.0, 2.0, 3.0, 1.0)).eval()));",
        finish="({}).eval()",
    ),
    "nalgebra": dict(
        dependency='nalgebra = "0.35"',
        imports="use nalgebra::{DMatrix, Matrix4, Vector4};",
        sum="c = &a + &b * 2.0",
        fixed="q = p * r",
        rest="c = &a * &b + a.transpose(); black_box(((&c - &a).norm(), q * Vector4::new(1.0, 2.0, 3.0, 1.0)));",
        finish="{}",
    ),
}


def cargo(name, *args):
    """Runs cargo on one library's project, and returns the CPU seconds that it took."""
    clean = {k: v for k, v in os.environ.items() if not k.startswith(("RUSTFLAGS", "CARGO_PROFILE", "CARGO_TARGET_DIR"))}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(["cargo", "--quiet", *args], cwd=HOME / name, env=clean, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def write_project(name, library):
    (HOME / name / "src").mkdir(parents=True, exist_ok=True)
    manifest = f'[package]\nname = "program"\nedition = "2024"\n[workspace]\n[dependencies]\n{library["dependency"]}\n'
    (HOME / name / "Cargo.toml").write_text(manifest)
    (HOME / name / "src" / "main.rs").write_text(PROGRAM.format(**library))
    cargo(name, "fetch")


def cold_build(name, *profile):
    shutil.rmtree(HOME / name / "target" / ("release" if profile else "debug"), ignore_errors=True)
    return cargo(name, "build", *profile)


def long_sum(name):
    library, path = LIBRARIES[name], HOME / name / "examples" / "sum.rs"
    path.parent.mkdir(exist_ok=True)
    body = library["finish"].format(" + ".join(["a", "b"] * 32))
    source = f"#![allow(unused_imports)]\n{library['imports']}\ntype M = DMatrix<f64>;\n"
    source += f"fn sum(a: &M, b: &M) -> M {{ {body} }}\nfn main() {{ let _ = sum; }}\n"
    times = []
    for _ in range(4):
        path.write_text(source)
        times.append(cargo(name, "check", "--example", "sum", "--config", "build.incremental=false"))
    return min(times[1:])


def debug_times(name):
    cargo(name, "build")
    program = HOME / name / "target" / "debug" / "program"
    runs = [subprocess.run([program], capture_output=True, check=True).stdout.split() for _ in range(3)]
    return [min(float(run[k]) for run in runs) for k in range(2)]


def program(name, source, side=0, is_lazy=True):
    """Rebuilds one of the programs. Returns the CPU time, its bytes of code, its run time and its result."""
    ours = name == "exprmat"
    text = (ROOT / "benches" / "costs" / f"{source}.rs.in").read_text()
    text = re.sub(r"\{lib:([^|]*)\|((?:[^{}]|\{[^{}]*\})*)\}", lambda found: found[1 if ours else 2], text)
    words = {"{t}": "t()" if ours else "transpose()", "{side}": str(side), "{let}": ".eval()" * (ours and not is_lazy)}
    for word, meaning in words.items():
        text = text.replace(word, meaning)
    path = HOME / name / "examples" / "rebuilt.rs"
    path.parent.mkdir(exist_ok=True)
    cargo(name, "build", "--release")
    path.write_text("#![allow(unused_parens)]\n" + text)
    seconds = cargo(name, "build", "--release", "--example", "rebuilt")
    built = HOME / name / "target" / "release" / "examples" / "rebuilt"
    code = int(subprocess.run(["size", built], capture_output=True, check=True).stdout.split()[6])
    runs = [subprocess.run([built], capture_output=True, check=True).stdout.split() for _ in range(3)]
    return seconds, code, min(float(run[0]) for run in runs), float(runs[0][1])


def rebuilds():
    def show(title, ours, theirs, unit, scale):
        print(f"| {title} | {ours * scale:.3g} {unit} | {theirs * scale:.3g} {unit} | {ours / theirs:.2f} |", flush=True)

    programs = [("15-state Kalman filter", "kalman", 0), ("Padé at 5x5", "pade", 5), ("Padé at 16x16", "pade", 16)]
    for title, source, side in programs:
        ours, theirs = (program(name, source, side) for name in LIBRARIES)
        if abs(ours[3] - theirs[3]) > 1e-6 * abs(theirs[3]):
            sys.exit(f"{title}: the results differ: {ours[3]} and {theirs[3]}")
        show(f"{title}: rebuild", ours[0], theirs[0], "s", 1)
        show(f"{title}: machine code", ours[1], theirs[1], "kB", 1e-3)
        show(f"{title}: run", ours[2], theirs[2], "µs", 1e6)
        if side:
            eager = program("exprmat", source, side, is_lazy=False)
            show(f"{title}: run, beside exprmat with `eval`", ours[2], eager[2], "µs", 1e6)


def row(title, measure, unit="s", scale=1):
    rounds = [[measure(name) for name in LIBRARIES] for _ in range(3)]
    ours, theirs = map(min, zip(*rounds))
    print(f"| {title} | {ours * scale:.3g} {unit} | {theirs * scale:.3g} {unit} | {ours / theirs:.2f} |", flush=True)


def main():
    parts = sys.argv[1:] or ["build", "rebuild", "check", "debug"]
    if not set(parts) <= {"build", "rebuild", "check", "debug"}:
        sys.exit(__doc__)
    for name, library in LIBRARIES.items():
        write_project(name, library)
    print("| Cost | exprmat | nalgebra | exprmat / nalgebra |\n| --- | --- | --- | --- |")
    if "build" in parts:
        row("Cold debug build", cold_build)
        row("Cold release build", lambda name: cold_build(name, "--release"))
    if "rebuild" in parts:
        rebuilds()
    if "check" in parts:
        row("Type-checking a 64-term sum", long_sum)
    if "debug" in parts:
        times = {name: debug_times(name) for name in LIBRARIES}
        row("Debug `a + b * 2.0` at 256", lambda name: times[name][0], "ms", 1e3)
        row("Debug 4x4 product", lambda name: times[name][1], "µs", 1e6)


if __name__ == "__main__":
    main()
