"""Rows whose demands the search by norms must be able to solve."""

import numpy as np
from flint import fmpz_poly

from nwsat.engines.norms.tables import norm_bits
from nwsat.sieve.codes import changes


def rows_with_prime_norm(field, count):
    """The resultant with the cyclotomic polynomial is a power of the norm."""
    n, chooser, found = field.n, np.random.default_rng(field.n), []
    for _ in range(1000 * count):
        row = np.zeros(n, np.uint8)
        row[field.orbits] = chooser.integers(0, 2, (field.degree, 1))
        resultant = fmpz_poly(row.tolist()).resultant(fmpz_poly([1] * n))
        norm = resultant.root((n - 1) // field.degree)
        if n < norm < 2 ** norm_bits(field) and norm.is_probable_prime():
            found.append(row)
        if len(found) == count:
            return np.array(found)
    raise AssertionError("too few rows have a prime norm")


def solved(solver, rows):
    with solver.device.at_work():
        return solver.solve(solver.demanding(changes(rows, solver.shifts).astype(int)))
