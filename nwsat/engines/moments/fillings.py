"""The tables by which the kernel lifts compressions, and reads what a triple demands.

A *filling* gives signs to one leading column, and so to those that are tied to it. A lift is one
filling of each. A row's *keys* are A(r) A(1/r) modulo two primes, with r a root of unity of order
n. Its *profile* is a linear hash of its other compression, that to p. The profile and both factors
of a key add over the fillings. A triple fixes the keys that A must have, and leaves few profiles.
"""

from itertools import islice

import numpy as np

from nwsat.core.arithmetic import powers_of_a_root, primes_with_roots
from nwsat.core.bits import Bits, Integers, Places, Uint32s, Uint64s, low_bits
from nwsat.engines.moments import _kernel
from nwsat.engines.moments.equations import Equations
from nwsat.native.hashing import random_uint64s
from nwsat.native.threads import Threads
from nwsat.sieve.marks import Marking

_PROFILES = 1 << _kernel.KEY_BITS


class Fillings:
    def __init__(self, equations: Equations, cosets: Places) -> None:
        self.equations, self.structure = equations, equations.structure
        n, p = self.structure.n, equations.p
        # Without the compressions to p, every row and every triple has the profile 0. Any one
        # multiplier of a coset then serves.
        self._marking = Marking(self.structure, p) if equations.has_profiles else None
        self.cosets = cosets if self._marking else cosets[:, :1]
        hashes = (random_uint64s(p, "profiles") % _PROFILES).astype(np.int64)
        self._hashes = hashes if self._marking else np.zeros_like(hashes)
        self._primes = list(islice(primes_with_roots(n, _kernel.KEY_BITS), 2))
        self._waves = [np.array(powers_of_a_root(n, prime)) for prime in self._primes]
        rows, records, firsts = zip(*map(self._fillings, equations.leaders), strict=True)
        self._rows = np.concatenate(rows)
        starts = (np.cumsum([0, *map(len, rows)])[:-1, None] + firsts).astype(np.uint32)
        fillings, sides = np.concatenate(records), equations.right_sides().astype(np.uint16)
        self.native = _kernel.Fillings(p, self._primes, fillings.astype(np.uint16), starts, sides)

    def _fillings(self, leader: int) -> tuple[Bits, Integers, Places]:
        """Their minus signs; their records, as in lifter.hpp; and the first with each count."""
        n, p, d = self.structure.n, self.equations.p, self.equations.d
        pattern = self.structure.patterns[0]
        variables = np.unique(pattern.variable[leader::d])
        numbers = np.arange(1 << len(variables), dtype=np.uint64)
        values = np.zeros((len(numbers), pattern.size), np.uint8)
        values[:, variables] = low_bits(numbers[:, None], len(variables))
        rows = pattern.rows(values)
        counts = rows[:, leader::d].sum(axis=1)
        rows = rows[np.argsort(counts, kind="stable")]
        # Each term is the sum of its factors at the minus signs. A plus sign would add a constant,
        # and over a whole row those cancel, since the powers of a root of unity add up to 0.
        terms = []
        for prime, wave, scale in zip(self._primes, self._waves, (1 << 16, 1), strict=True):
            # The first key is a product in Montgomery's way, which divides by 2^16.
            terms += [(-2 * wave, prime), (-2 * wave[-np.arange(n)] * scale, prime)]
        terms.append((self._hashes[np.arange(n) % p], _PROFILES))
        records = [np.einsum("fi,i->f", rows, factors) % modulus for factors, modulus in terms]
        signs = 1 - 2 * rows[:, leader::d].astype(np.int64)
        records.append(np.einsum("fi,i->f", signs, self.equations.powers[leader::d]) % p)
        return rows, np.stack(records, axis=1), np.searchsorted(np.sort(counts), range(p + 2))

    def forms(self) -> Uint32s:
        """Entry [coset, k, multiplier, value] is a factor of a triple's changes at shift k, or of 1
        for the last k. The values belong to that multiple of the triple: its marks at p, and then
        the keys and the digits of the class that A must have.
        """
        structure, equations, forms = self.structure, self.equations, []
        factors = np.stack([*self._waves, *map(equations.factors, equations.shifts)], axis=1)
        moduli = self._primes + [equations.p] * len(equations.shifts)
        # P(0) is n, and any other P(k) is four times the triple's changes, less 3n.
        constant = structure.n * (factors[0] - 3 * factors[1:].sum(axis=0))
        alone = np.eye(len(structure.shifts) + 1, dtype=np.uint16)[:, :-1]
        for image, g in enumerate(structure.multipliers):
            marks = self._marking.of_rows(alone, image) if self._marking else 0 * alone[:, 0]
            residues = np.vstack([4 * structure.by_shifts(factors, g), constant]) % moduli
            forms.append(np.column_stack([marks, residues]))
        return np.ascontiguousarray(np.array(forms)[self.cosets].swapaxes(1, 2), np.uint32)

    def profiles(self, a: int, threads: Threads) -> Uint64s:
        """Of A's compressions to p, up to symmetry, each below the marks that it demands."""
        if not self._marking:
            return np.zeros(1, np.uint64)
        compressions, demands = self._marking.compressions(a, threads, range(self.equations.p))
        profiles = np.einsum("fc,c->f", compressions, self._hashes) % _PROFILES
        return np.unique(demands[:, 0].astype(np.uint64) << 32 | profiles.astype(np.uint64))

    def rows(self, fillings: Uint32s) -> Bits:
        """The lifts that have these fillings, by their numbers."""
        return np.asarray(sum(self._rows[numbers] for numbers in fillings.T), np.uint8)
