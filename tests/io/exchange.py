"""The Python side of python.rs: `check FOLDER` reads our files, `write FOLDER` makes its own."""

import itertools
import pathlib
import sys
import warnings

import numpy as np
import scipy.io
import scipy.sparse

FLOATS = [0.1, -2.5, 1e21, np.nan, -np.inf, 5e-324, -0.0]
COMPLEX = [complex(re, im) for re, im in zip(FLOATS, FLOATS[1:] + FLOATS[:1])]
values = {
    "float64": FLOATS,
    "float32": FLOATS,
    "complex128": COMPLEX,
    "complex64": COMPLEX,
    "int64": [2, 2, -(2**63), 2**63 - 1, -1],
    "uint64": [2**64 - 1, 0, 7],
    "int16": [-(2**15), 0, 300],
    "uint8": [0, 255, 9],
}


def matrix(dtype, shape):
    return np.resize(np.array(values[dtype], dtype), shape)


def check(folder):
    for path in folder.iterdir():
        dtype, rows, cols = path.stem.split("-")
        expected = matrix(dtype, (int(rows), int(cols)))
        if path.suffix == ".npy":
            found = np.load(path)
        elif path.suffix == ".mtx":
            found = scipy.io.mmread(path)
            found = (found.toarray() if scipy.sparse.issparse(found) else found).astype(dtype)
        else:
            delimiter = {".csv": ",", ".tsv": "\t", ".txt": None}[path.suffix]
            found = np.loadtxt(path, dtype, delimiter=delimiter, ndmin=2)
            if expected.size == 0:
                # NumPy has no way to read an empty shape from a table.
                found = found.reshape(expected.shape)
        assert (found.dtype, found.shape) == (expected.dtype, expected.shape), path.name
        if path.suffix == ".mtx":
            # SciPy adds each entry to zero, which loses the sign of -0.0.
            expected = expected + 0
        assert repr(found.tolist()) == repr(expected.tolist()), (path.name, found, expected)


def write(folder):
    for dtype, shape in itertools.product(values, [(4, 3), (1, 3), (5, 1)]):
        a = matrix(dtype, shape)
        stem = f"{folder}/{dtype}-{shape[0]}-{shape[1]}"
        for k, (order, endian, version) in enumerate(itertools.product("CF", "<>", [1, 2, 3])):
            stored = a.astype(a.dtype.newbyteorder(endian), order=order)
            with open(f"{stem}-{k}.npy", "wb") as file:
                np.lib.format.write_array(file, stored, version=(version, 0))
        if shape[1] == 1:
            np.save(f"{stem}-flat.npy", a.ravel())
        scipy.io.mmwrite(f"{stem}-dense.mtx", a)
        style = {"fmt": "%d"} if a.dtype.kind in "iu" else {}
        np.savetxt(f"{stem}-plain.txt", a, **style)
        np.savetxt(f"{stem}-header.csv", a, delimiter=",", header="made, by 1 script", **style)


warnings.filterwarnings("ignore", "loadtxt: input contained no data")
task, folder = sys.argv[1], pathlib.Path(sys.argv[2])
{"check": check, "write": write}[task](folder)
print(len(list(folder.iterdir())))
