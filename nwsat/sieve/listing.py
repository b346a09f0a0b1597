"""The first stage of a search: the rows of a structure that the sieve may combine into triples."""

from functools import cached_property
from math import ceil, log2
from threading import Lock

from nwsat.core.pattern import Pattern
from nwsat.core.rowsums import cases, cases_by_a, signed_sums
from nwsat.core.structure import Structure
from nwsat.native.threads import Threads
from nwsat.sieve.codes import Codes
from nwsat.sieve.copies import CopiedRows, Copy
from nwsat.sieve.costs import fitting_fraction, sieve_costs, walk_seconds
from nwsat.sieve.marks import MarkedRows, marking_divisor
from nwsat.sieve.rows import Orbits, RowSource
from nwsat.sieve.triples import RowTable
from nwsat.support.measures import size_text
from nwsat.support.rates import seconds_of

_FEWEST_SAMPLED_VARIABLES = 20  # the rows of a smaller pattern are all listed
_SECONDS_PER_SAMPLE, _SAMPLES_TOGETHER = 0.1, 64
_SURPLUS = 1.5  # times the orbits that are wanted, before the less flat are dropped


def require_memory(needed: float, threads: Threads) -> None:
    if needed > threads.memory:
        raise MemoryError(
            f"the tables need about {size_text(needed - threads.memory)} more than the "
            f"{size_text(threads.memory)} that the budget leaves them; raise --memory"
        )


class SymmetricRows:
    """Lists the rows B, C and D. Below, `a` is the row sum of A that they must suit, or None.

    With `has_marks`, the table of all rows may be a `MarkedRows`, which gives only `fans_beside`.
    Rows that are `copied` are not listed.
    """

    def __init__(
        self, structure: Structure, has_marks: bool = False, copied: list[Copy] | None = None
    ) -> None:
        patterns = structure.patterns
        self.structure, self._has_marks = structure, has_marks
        self.codes = Codes(structure)
        shared = (structure.interchangeable and not copied) or structure.twist
        self._copied, targets = copied, {each.target for each in copied or ()}
        self._free = [0] if shared else sorted({0, 1, 2} - targets)
        self._patterns = [patterns[1 + row] for row in self._free]
        self._all: RowTable | None = None
        self._lock = Lock()

    @cached_property
    def _sources(self) -> list[RowSource]:
        return [RowSource(self.structure, pattern, sampled=False) for pattern in self._patterns]

    def _sums(self, pattern: Pattern, a: int | None) -> list[int]:
        wanted = cases(self.structure) if a is None else cases_by_a(self.structure)[a]
        sizes = sorted({size for case in wanted for size in case[1:]})
        return [total for size in sizes for total in signed_sums(pattern, size)]

    def all_rows(self, threads: Threads, expected_bytes: float | None = None) -> RowTable:
        """Every row, where there is no twist. The bytes default to those of rows with codes."""
        with self._lock:
            if self._all is None:
                with_codes = next(iter(sieve_costs(self.structure).values())).resident_bytes
                require_memory(expected_bytes or with_codes, threads)
                lists = [s.all(self._sums(s.walk.pattern, None), threads) for s in self._sources]
                d = self._has_marks and not self._copied and marking_divisor(self.structure)
                self._all = MarkedRows(self.codes, lists[0], d) if d else self._table(lists)
            return self._all

    def _table(self, lists: list[Orbits]) -> RowTable:
        if self._copied:
            return CopiedRows(self.codes, dict(zip(self._free, lists, strict=True)), self._copied)
        return RowTable(self.codes, lists)

    def twisted_rows(self, a: int | None, part: int, parts: int, threads: Threads) -> Orbits:
        """In type ii, one part of the rows B that fit beside their twists."""
        rows = self._sources[0].listed(self._sums(self._patterns[0], a), part, parts, threads.stop)
        threads.check()
        return rows

    def sampled_rows(
        self, a: int | None, seconds: float, limit: int, key: object, threads: Threads
    ) -> RowTable:
        """The flattest rows, up to `limit` orbits a list, that about so many core-seconds find."""
        each = seconds / len(self._patterns)
        lists = [self._sample(source, a, each, limit, key, threads) for source in self._sources]
        return self._table(lists)

    def _sample(
        self,
        listed: RowSource,
        a: int | None,
        seconds: float,
        limit: int,
        key: object,
        threads: Threads,
    ) -> Orbits:
        structure, pattern = self.structure, listed.walk.pattern
        sums, walk = self._sums(pattern, a), walk_seconds(structure)
        orbits = sum(pattern.sum_counts[total] for total in sums) / len(listed.walk.multipliers)
        counts = next(iter(sieve_costs(structure).values())).counts
        fit = counts.triples / counts.candidates if structure.twist else fitting_fraction(structure)
        to_list_all = orbits * walk_seconds(structure, fit)
        if to_list_all < seconds or pattern.size < _FEWEST_SAMPLED_VARIABLES:
            return listed.all(sums, threads).flattest(limit)
        # Half of the time goes to the walk, and half to describing the best rows that it meets.
        source = RowSource(structure, pattern, sampled=True)
        parts = ceil(seconds / _SECONDS_PER_SAMPLE)
        share = seconds / 2 / parts / len(sums)
        keep = ceil(share / seconds_of(described_entries=structure.n))
        tries = min(share / walk, orbits / parts / len(sums))  # more would meet orbits again
        spare = log2(orbits * walk / seconds)

        def part(number: int) -> Orbits:
            own = (key, number), threads.stop
            return Orbits.union([source.sampled(total, tries, keep, spare, *own) for total in sums])

        found = [source.none()]
        for start in range(0, parts, _SAMPLES_TOGETHER):
            found += threads.map(part, range(start, min(parts, start + _SAMPLES_TOGETHER)))
            if sum(map(len, found)) > _SURPLUS * limit:
                found = [Orbits.union(found).flattest(limit)]
        return Orbits.union(found).flattest(limit)
