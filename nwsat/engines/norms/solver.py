"""Finds the row that has a given autocorrelation, at a prime order, on either device."""

from collections.abc import Callable
from functools import partial
from math import ceil, log2
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import Bits, Places, Uint32s
from nwsat.engines.norms import tables, tuning
from nwsat.engines.norms.field import Field
from nwsat.native.device import PROCESSOR, Array, Device, Kernels, Program, Teams
from nwsat.sieve.codes import changes

# The words of the records in field.hpp and lattices.hpp. A triple's demand comes first, as bytes.
TRIPLE_WORDS, DEMAND_WORDS, _NORM_WORDS, _IDEAL_WORDS, _LATTICE_WORDS = 16, 12, 24, 20, 146
_DEMAND_BIAS = 96
_EFFORT = np.dtype([("rounds", "u8"), ("steps", "u8"), ("delta", float), ("stages", "u8")])


class Effort(NamedTuple):
    """Of a reduction (reduction.hpp)."""

    rounds: int
    steps: int
    delta: float
    stages: int = 1


def effort_in_field(field: Field) -> Effort:
    """Enough to find about 95 generators in 100."""
    growth = (field.degree / 70) ** tuning.STEPS_EXPONENT
    # A norm has about log2(n / 6) bits a place, and the steps grow with its length.
    longer_norm = log2(max(2, field.n / 6)) / log2(max(2, (field.degree + 1) / 6))
    steps = tuning.LEAST_STEPS + tuning.MORE_STEPS_AT_70 * growth
    steps *= longer_norm**tuning.NORM_EXPONENT
    rounds = ceil(steps * longer_norm / tuning.STEPS_OF_A_ROUND)
    return Effort(rounds, 2 * ceil(steps / rounds / 2), tuning.LARGE_DELTA)


def effort_in_subfield(field: Field, subfield: Field) -> Effort:
    bits_of_t = tables.norm_bits(field) / subfield.places
    stages = 0 if bits_of_t <= tuning.BITS_IN_FLOATS else ceil(bits_of_t / tuning.BITS_OF_A_STAGE)
    steps = tuning.STEPS_IN_DOUBLES if stages else tuning.STEPS_IN_FLOATS
    return Effort(tuning.SMALL_ROUNDS, steps, tuning.SMALL_DELTA, stages)


def solver_programs(field: Field) -> list[Program]:
    """That of the ideals, then one for each test by a lattice, and that of the field's lattices."""
    stages = {x: effort_in_subfield(field, x).stages for x in field.tests if x.degree > 2}
    tests = (tables.program("subfields.hpp", field, x, STAGES=stages[x]) for x in stages)
    return [tables.program("ideals.hpp", field), *tests, tables.program("warp.cuh", field)]


class Solved(NamedTuple):
    numbers: Places  # of the triples that were completed
    rows: Bits  # their rows A
    reached: list[int]  # how many ideals came to each of the field's tests, and to the field itself


class NormSolver:
    def __init__(
        self, field: Field, device: Device = PROCESSOR, check: Callable[[], None] = lambda: None
    ) -> None:
        self.field, self.device = field, device
        self.shifts = field.orbits[: field.places, 0]
        self.effort = effort_in_field(field)
        programs, load = solver_programs(field), partial(Kernels, device, check=check)
        self._of_ideals, *of_tests, self._of_lattices = map(load, programs)
        self._on_processor = Kernels(PROCESSOR, programs[-1], check)
        self._tables = device.put(tables.tables_of(field, field))
        self._trial_primes = device.put(tables.trial_primes(field))
        by_lattices = [each for each in field.tests if each.degree > 2]
        self._tests = {}
        for each, kernels in zip(by_lattices, of_tests, strict=True):
            effort = _put(device, effort_in_subfield(field, each))
            self._tests[each] = kernels, device.put(tables.tables_of(field, each)), effort

    def demanding(self, wanted: NDArray[np.integer]) -> Array:
        """Triples with no rows, which demand these changes at the `shifts`."""
        octets = np.zeros((len(wanted), 4 * TRIPLE_WORDS), np.uint8)
        octets[:, : self.field.places] = self._without_changes - wanted
        return self.device.put(octets.view(np.uint32))

    @property
    def _without_changes(self) -> int:
        """The byte of a demand for no changes at all."""
        return _DEMAND_BIAS + self.field.n // 4 + self.field.n % 4

    def ideals(self, triples: Array) -> Array:
        collect, field, primes = self._of_ideals.collect, self._tables, self._trial_primes
        norms = collect("factor_norms", len(triples), _NORM_WORDS, triples, field, primes)
        norms = collect("keep_prime_norms", len(norms), _NORM_WORDS, norms)
        return collect("list_ideals", len(norms), _IDEAL_WORDS, norms, triples, field, field)

    def solve(self, triples: Array) -> Solved:
        ideals, field = self.ideals(triples), self._tables
        reached = [len(ideals)]
        for subfield in self.field.tests:
            kernels, name, given = self._of_ideals, "test_in_quadratic_field", [field]
            if subfield.degree > 2:
                kernels, *own = self._tests[subfield]
                name, given = "test_in_subfield", [triples, field, *own]
            ideals = kernels.collect(name, len(ideals), _IDEAL_WORDS, ideals, *given)
            reached.append(len(ideals))
        return Solved(*self._rows(self._with_short_vectors(ideals, triples), triples), reached)

    def _with_short_vectors(self, ideals: Array, triples: Array) -> Uint32s:
        """The lattices in which the reduction shows what may be a generator."""
        device, kernels, field, count = self.device, self._of_lattices, self._tables, len(ideals)
        lattices = device.empty((count, _LATTICE_WORDS))
        kernels.run("describe_lattices", count, lattices, ideals, triples, field, field)
        given = lattices, field, _put(device, self.effort)
        teams = Teams(32, _warp_bytes(self.field.degree))
        short = kernels.collect("reduce_lattices", count, _LATTICE_WORDS, *given, teams=teams)
        return device.get(short)

    def _rows(self, lattices: Uint32s, triples: Array) -> tuple[Places, Bits]:
        """The processor reduces those again, for longer, and reads each generator as a row."""
        field, places = self.field, self.field.places
        if not len(lattices):
            return np.zeros(0, np.intp), np.zeros((0, field.n), np.uint8)
        lattices = lattices[np.lexsort(lattices.T)]  # a card gives them in no order
        numbers = lattices[:, -1].astype(np.intp)
        lengths = lattices[:, -49:-1].view(np.float32)[:, :places]
        coordinates = np.zeros((len(lattices), field.degree))
        effort = self.effort._replace(rounds=tuning.RECOVERY_ROUNDS * self.effort.rounds)
        given = lattices, tables.tables_of(field, field), _put(PROCESSOR, effort)
        self._on_processor.run("recover_generators", len(lattices), coordinates, *given)
        rows = field.rows_of(coordinates[:, :places], coordinates[:, places:], lengths)
        demands = self.device.get(triples[self.device.put(numbers)]).view(np.uint8)[:, :places]
        wanted = self._without_changes - demands.astype(np.intp)
        are_right = (changes(rows, self.shifts) == wanted).all(axis=1)
        return numbers[are_right], rows[are_right]


def _put(device: Device, effort: Effort) -> Any:
    return device.put(np.array([effort], _EFFORT))


def _warp_bytes(degree: int) -> int:
    """At least those of `Shared` in warp.cuh: the lines of the triangle, and 72 for each row."""
    tile = 2 * ceil(degree / 14)
    line = (ceil(7 * tile / 4) | 1) * 4
    return 16 * tile * line + 72 * (7 * tile + 4)
