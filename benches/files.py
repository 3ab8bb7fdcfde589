#!/usr/bin/env python3
"""Compares the time and memory of `exprmat::io::read` with NumPy and SciPy. Linux only.

    cargo build --release -p exprmat --example read_file
    python3 benches/files.py target/release/examples/read_file [--megabytes 100] [CASE ...]

Every read runs in a fresh process, from the page cache, and the two lanes take turns. Each lane
times only its own call, and both must give the same matrix.
"""

import argparse
import pathlib
import statistics
import subprocess
import sys
import tempfile

import numpy as np

PEER = """
import sys, time, numpy as np
{imports}
path = sys.argv[1]
start = time.perf_counter()
a = {call}
seconds = time.perf_counter() - start
bits = a.ravel(order="F").view(np.uint64)
print(seconds, *a.shape, (bits * np.arange(1, bits.size + 1, dtype=np.uint64)).sum(), 0)
"""


def table(cols, cell_bytes, fmt, delimiter, scale=1.0):
    def write(path, size, rng):
        # Formatting is slow, so one block of random rows is repeated.
        block = rng.standard_normal((max(1, size // 20 // cell_bytes // cols), cols)) * scale
        np.savetxt(path, block, fmt=fmt, delimiter=delimiter)
        text = path.read_bytes()
        path.write_bytes(text * round(size / len(text)))

    peer_delimiter = None if delimiter == " " else delimiter
    return write, "", f"np.loadtxt(path, delimiter={peer_delimiter!r}, ndmin=2)"


def npy(order, cols=None):
    def write(path, size, rng):
        width = cols or int((size / 8) ** 0.5)
        np.save(path, np.asarray(rng.standard_normal((size // 8 // width, width)), order=order))

    return write, "", "np.load(path)"


def market():
    def write(path, size, rng):
        import scipy.io

        side = int((size / 21) ** 0.5)
        scipy.io.mmwrite(path, rng.standard_normal((side, side)))

    return write, "import scipy.io", "scipy.io.mmread(path)"


CASES = {
    "full-digits.csv": table(100, 20, "%.17g", ","),
    "four-places.csv": table(10, 7, "%.4f", ","),
    "integers.tsv": table(1000, 3, "%d", "\t", scale=50),
    "savetxt.txt": table(100, 26, "%.18e", " "),
    "one-column.txt": table(1, 10, "%.6f", " "),
    "fortran-order.npy": npy("F"),
    "c-order.npy": npy("C"),
    "c-order-1000.npy": npy("C", cols=1000),
    "c-order-tall.npy": npy("C", cols=10),
    "c-order-wide.npy": npy("C", cols=500_000),
    "array.mtx": market(),
}


def run(command):
    seconds, rows, cols, checksum, peak = subprocess.check_output(command).split()
    return float(seconds), (int(rows), int(cols), int(checksum)), int(peak)


def measure(binary, flags, path, imports, call, rounds):
    peer = [sys.executable, "-c", PEER.format(imports=imports, call=call), path]
    ours, theirs, peak = [], [], 0
    for _ in range(rounds):
        our_time, our_matrix, our_peak = run([binary, path, *flags])
        their_time, their_matrix, _ = run(peer)
        if our_matrix != their_matrix:
            sys.exit(f"{path.name}: the lanes disagree: {our_matrix} and {their_matrix}")
        ours.append(our_time * 1000)
        theirs.append(their_time * 1000)
        peak = max(peak, our_peak / (8 * our_matrix[0] * our_matrix[1]))
    times = " | ".join(f"{min(t):.0f} ({statistics.median(t):.0f})" for t in (ours, theirs))
    shape = f"{our_matrix[0]} x {our_matrix[1]}"
    print(f"| {path.name} | {shape} | {times} | {min(ours) / min(theirs):.2f} | {peak:.2f} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("binary", help="the built read_file example")
    parser.add_argument("cases", nargs="*", help=f"any of {', '.join(CASES)}")
    parser.add_argument("--megabytes", type=int, default=100)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--row-major", action="store_true", help="read into a RowMajor matrix")
    args = parser.parse_intermixed_args()
    print("| File | Shape | Ours, ms: least (median) | Peer, ms | Time ratio | Peak / matrix |")
    print("| --- | --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for name in args.cases or CASES:
            write, imports, call = CASES[name]
            path = pathlib.Path(folder, name)
            write(path, args.megabytes * 10**6, np.random.default_rng(1))
            measure(args.binary, ["--row-major"] * args.row_major, path, imports, call, args.rounds)
            path.unlink()


if __name__ == "__main__":
    main()
