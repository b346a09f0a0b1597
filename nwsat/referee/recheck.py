"""Looks for the classes that a list lacks: by recomputing the whole job, or else parts of it."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import inf

import numpy as np

from nwsat.core.arithmetic import generated
from nwsat.core.bits import Bits, Packed, distinct, no_quadruples, pack, row_sums, unpack
from nwsat.core.family import Family, multiplier_structures
from nwsat.core.obstructions import obstruction
from nwsat.engines.registry import PAPER_COMPLETIONS, WITNESSES
from nwsat.native.threads import Threads
from nwsat.record.known import examples_at
from nwsat.runs.progress import Progress
from nwsat.runs.units import harvest
from nwsat.search.choice import witness
from nwsat.search.job import Job
from nwsat.search.orbits import have_structure
from nwsat.search.resources import Resources, Watch
from nwsat.search.session import carry_out
from nwsat.support.errors import EngineError, InputError
from nwsat.support.limits import GRACE_SECONDS, OverLimit
from nwsat.support.measures import counted

SECONDS = 60  # by the wall clock, unless --timeout gives another time
_PATIENCE = 3  # times that, before a recomputation that was expected to fit is given up
_SHARE_FOR_FAMILIES = 0.5  # of the time for samples; the rest goes to rows A
_MOST_ROWS, _ROWS_TOGETHER = 10_000, 10


@dataclass
class Recheck:
    """The classes that were found to be missing from a list, and how they were sought."""

    missing: Packed
    checks: list[str] = field(default_factory=list)  # what was done, in words
    is_whole: bool = False


class Rechecker:
    """`listed` has sorted canonical forms. `made_by` is their method, if that is known."""

    def __init__(
        self,
        family: Family,
        listed: Packed,
        made_by: str | None,
        resources: Resources,
        watch: Watch | None,
    ) -> None:
        self._family, self._listed, self._made_by = family, listed, made_by
        self._resources, self._watch = resources, watch
        self._has_timeout = resources.timeout < inf
        self._end = resources.limits.deadline if self._has_timeout else time.monotonic() + SECONDS
        self._result = Recheck(pack(no_quadruples(family.n)))

    def _left(self) -> float:
        return self._end - time.monotonic()

    def _for(self, seconds: float) -> Resources:
        """What one step may use."""
        seconds = min(seconds, self._left()) if self._has_timeout else seconds
        return replace(self._resources, start=time.monotonic(), timeout=seconds, force=True)

    def run(self) -> Recheck:
        result = self._result
        examples = self._examples()
        if (found := self._recomputed(self._family, self._left(), "the whole job")) is not None:
            if len(np.setdiff1d(np.append(self._listed, examples), found)):
                raise EngineError("a recomputation lacks a class that is known to be valid")
            result.is_whole = True
            return result
        if not self._has_timeout:
            self._end = time.monotonic() + SECONDS
        families_end = self._end - (1 - _SHARE_FOR_FAMILIES) * self._left()
        parts = self._narrower_families()
        with suppress(OverLimit):
            while (seconds := (families_end - time.monotonic()) / 2) > 0 and (
                part := self._for(seconds).limits.hold(lambda: next(parts, None))
            ):
                self._recomputed(part, seconds, str(part))
        self._complete_some_rows()
        if len(examples):
            self._note("looked for the examples of `nwsat known`", examples)
        return result

    def _examples(self) -> Packed:
        """The classes of the family that nwsat holds, or can construct."""
        held = examples_at(self._family.n)
        return harvest(held[have_structure(held, self._family)], classes=True)

    def _note(self, what: str, found: Packed) -> None:
        places = np.searchsorted(self._listed, found).clip(max=len(self._listed) - 1)
        missing = found[self._listed[places] != found] if len(self._listed) else found
        self._result.missing = distinct(np.concatenate([self._result.missing, missing]))
        classes = counted(len(found), "class", "classes")
        self._result.checks.append(f"{what}: {classes}, {len(missing)} missing")

    def _recomputed(self, family: Family, seconds: float, name: str) -> Packed | None:
        """All its classes, by the most independent method that should take at most so long."""
        witnesses = []
        with suppress(OverLimit):
            witnesses = self._for(seconds / 2).limits.hold(lambda: self._witnesses(family, seconds))
        for job in witnesses:
            # With a timeout, one that overruns must leave the next some time.
            share = (1 if job is witnesses[-1] else 1 / 2) if self._has_timeout else _PATIENCE
            try:
                ledger = carry_out(job, self._for(share * seconds), self._watch).ledger
            except OverLimit:
                continue
            if ledger.complete:
                sieve = "which uses no sieve" if job.is_sieveless else "which uses the sieve"
                method = job.methods(ledger)
                again = " and made this run" if method == self._made_by else ""
                how = f"by the method {method}, {sieve}{again}"
                self._note(f"recomputed {name} {how}", ledger.found())
                return ledger.found()
        return None

    def _witnesses(self, family: Family, seconds: float) -> list[Job]:
        """The quickest with no sieve, and the quickest with one, if they should finish in time."""
        ranked: dict[bool, list[tuple[bool, float, int, Job]]] = {True: [], False: []}
        for at, name in enumerate(WITNESSES):
            with suppress(InputError):
                job = witness(family, name)
                expected = job.forecast.to_classify(self._resources.memory)
                if expected / self._resources.workers <= seconds:
                    is_maker = bool(self._made_by) and job.methods() == self._made_by
                    ranked[job.is_sieveless].append((is_maker, expected, at, job))
        return [min(jobs)[-1] for jobs in ranked.values() if jobs]

    def _narrower_families(self) -> Iterator[Family]:
        """With a shape of A, or with more multipliers. A sample of the list could never show that a
        row A is missing from it, and these can.
        """
        wanted, base = self._family, self._family.base
        if base.shape == "free":
            yield replace(wanted, base=replace(base, shape="almost-symmetric"))
        for structure in multiplier_structures(wanted.n) if not wanted.type else ():
            narrower = replace(base, fix=structure.fix, twist=structure.twist)
            is_within = set(base.fix) <= generated(wanted.n, structure.fix) and narrower != base
            if is_within and not obstruction(narrower):
                kind = "ii" if structure.twist else None
                yield Family(replace(narrower, twist=None), kind, structure.twist)

    def _complete_some_rows(self) -> None:
        """Finds every class that has one of some random rows A of the list."""
        n = self._family.n
        chosen = np.random.default_rng(n).permutation(len(self._listed))[:_MOST_ROWS]
        rows_a = unpack(self._listed[chosen], n)[:, 0]
        done: list[tuple[int, Packed]] = []  # of each batch: its rows, and their classes

        def work(threads: Threads) -> None:
            complete = PAPER_COMPLETIONS(n, threads)
            for batch in _batches_by_sum(rows_a) if complete else ():
                assert complete
                found = complete(batch)
                classes = harvest(found[have_structure(found, self._family)], classes=True)
                done.append((len(batch), classes))

        def tick() -> None:
            if self._watch:
                fraction = sum(rows for rows, _ in done) / max(1, len(rows_a))
                self._watch(Progress("completing rows A", fraction, self._left()))

        with suppress(OverLimit):
            self._for(self._left() - GRACE_SECONDS).on_threads(work, tick)
        if batches := done[:]:
            rows = counted(sum(rows for rows, _ in batches), "random row")
            what = f"recomputed every class of {rows} A of the list, by the method paper"
            self._note(what, distinct(np.concatenate([classes for _, classes in batches])))


def _batches_by_sum(rows: Bits) -> Iterator[Bits]:
    """Each row sum needs its own lists of rows B, so a batch has one. They take turns."""
    sizes = np.abs(row_sums(rows))
    groups = [rows[sizes == size] for size in np.unique(sizes)]
    for start in range(0, len(rows), _ROWS_TOGETHER):
        yield from (each[start : start + _ROWS_TOGETHER] for each in groups if start < len(each))
