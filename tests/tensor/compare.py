"""Runs the NumPy code of each case in a folder, and prints how many results agreed.

It also saves each first operand big-endian and in Fortran order, for the other side to read.
"""

import sys
import warnings
from pathlib import Path

import numpy as np

# The covariance of one row is NaN, with a warning.
warnings.simplefilter("ignore", RuntimeWarning)

compared = 0
for case in Path(sys.argv[1]).iterdir():
    a, b = np.load(case / "a.npy"), np.load(case / "b.npy")
    z = a + 1j * a[..., ::-1]
    for k, code in enumerate((case / "code.txt").read_text().splitlines()):
        ours = np.load(case / f"{k}.npy")
        np.testing.assert_allclose(ours, eval(code), 1e-12, 1e-10, err_msg=f"{case}: {code}", strict=True)
        compared += 1
    np.save(case / "fortran.npy", np.asfortranarray(a, ">f8"))
print(compared)
