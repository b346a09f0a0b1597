"""Looks for the classes that a list lacks: by recomputing the whole job, or else parts of it."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import inf
from threading import Timer

import numpy as np

from nwsat.core.arithmetic import generated
from nwsat.core.bits import Packed, distinct, no_quadruples, pack, row_sums, unpack
from nwsat.core.family import Family
from nwsat.core.obstructions import obstruction
from nwsat.engines.choice import COMPLETIONS, WITNESSES
from nwsat.native.threads import Stopped, Threads
from nwsat.runs.progress import Progress
from nwsat.runs.units import harvest
from nwsat.search.choose import witness
from nwsat.search.job import Job
from nwsat.search.layout import methods_to_come, methods_used
from nwsat.search.orbits import have_structure
from nwsat.search.plan import multiplier_structures
from nwsat.search.resources import Resources, Watch
from nwsat.search.session import carry_out
from nwsat.support.errors import EngineError, InputError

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
    is_out_of_time: bool = False  # before anything at all was recomputed


class Rechecker:
    """`listed` has sorted canonical forms. `made_by` is their method, if that is known."""

    def __init__(
        self,
        family: Family,
        listed: Packed,
        made_by: str | None,
        resources: Resources,
        start: float,
        watch: Watch | None,
    ) -> None:
        self._family, self._listed, self._made_by = family, listed, made_by
        self._resources, self._watch = resources, watch
        self._has_timeout = resources.timeout < inf
        self._end = start + resources.timeout if self._has_timeout else time.monotonic() + SECONDS
        self._result = Recheck(pack(no_quadruples(family.n)))

    def _left(self) -> float:
        return self._end - time.monotonic()

    def run(self) -> Recheck:
        result = self._result
        if (found := self._recomputed(self._family, self._left(), "the whole job")) is not None:
            if len(np.setdiff1d(self._listed, found, assume_unique=True)):
                raise EngineError("a recomputation lacks a class that the list shows to be valid")
            result.is_whole = True
            return result
        if not self._has_timeout:
            self._end = time.monotonic() + SECONDS
        families_end = self._end - (1 - _SHARE_FOR_FAMILIES) * self._left()
        for part in self._narrower_families():
            if (seconds := (families_end - time.monotonic()) / 2) > 0:
                self._recomputed(part, seconds, str(part))
        self._complete_some_rows()
        result.is_out_of_time = self._has_timeout and not result.checks
        return result

    def _note(self, what: str, found: Packed) -> None:
        places = np.searchsorted(self._listed, found).clip(max=len(self._listed) - 1)
        missing = found[self._listed[places] != found] if len(self._listed) else found
        self._result.missing = distinct(np.concatenate([self._result.missing, missing]))
        self._result.checks.append(
            f"recomputed {what}: {len(found)} classes, {len(missing)} missing"
        )

    def _recomputed(self, family: Family, seconds: float, name: str) -> Packed | None:
        """All its classes, by the most independent method that should take at most so long."""
        witnesses = self._witnesses(family, seconds)
        for job in witnesses:
            # With a timeout, one that overruns must leave the next some time.
            limit = seconds / (1 if job is witnesses[-1] else 2) if self._has_timeout else seconds
            limit = min(limit, self._left()) if self._has_timeout else _PATIENCE * limit
            resources = replace(self._resources, timeout=limit, force=True)
            ledger = carry_out(job, resources, time.monotonic(), self._watch).ledger
            if ledger.complete:
                method = methods_used(job, ledger)
                sieve = "which uses no sieve" if job.is_sieveless else "which uses the sieve"
                again = " and made this run" * (method == self._made_by)
                self._note(f"{name} by the method {method}, {sieve}{again}", ledger.found())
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
                    is_maker = bool(self._made_by) and methods_to_come(job) == self._made_by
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
        n, threads = self._family.n, Threads(1, self._resources.memory)
        if not len(self._listed) or not (complete := COMPLETIONS(n, threads)):
            return
        chosen = np.random.default_rng(n).permutation(len(self._listed))[:_MOST_ROWS]
        rows_a = unpack(self._listed[chosen], n)[:, 0]
        sizes, found, done = np.abs(row_sums(rows_a)), [no_quadruples(n)], 0
        # Each row sum needs its own lists of rows B, so one batch has one row sum.
        turns = np.concatenate([np.arange((sizes == a).sum()) for a in np.unique(sizes)])
        by_size = np.argsort(sizes, kind="stable")
        alarm = Timer(max(0, self._left()), threads.stop.set)
        alarm.daemon = True
        alarm.start()
        with suppress(Stopped):
            for turn, size in sorted(
                set(zip(turns // _ROWS_TOGETHER, sizes[by_size], strict=True))
            ):
                batch = by_size[(turns // _ROWS_TOGETHER == turn) & (sizes[by_size] == size)]
                found.append(complete(rows_a[batch]))
                done += len(batch)
                if self._watch:
                    self._watch(Progress("completing rows A", done / len(rows_a), self._left()))
        alarm.cancel()
        if done:
            quadruples = np.concatenate(found)
            classes = harvest(quadruples[have_structure(quadruples, self._family)], classes=True)
            self._note(
                f"every class of {done} random rows A of the list, by the method paper", classes
            )
