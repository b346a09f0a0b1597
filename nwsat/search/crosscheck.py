"""Runs several engines on one family and compares their sets of classes."""

import time
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import permutations
from math import inf
from typing import Any

import numpy as np

from nwsat.core.bits import Packed, no_quadruples, pack, signs_of, unpack
from nwsat.core.claims import Scope, scope_of
from nwsat.core.family import Family
from nwsat.engines.registry import WITNESSES
from nwsat.search.choice import witness
from nwsat.search.feasible import refuse_if_hopeless
from nwsat.search.job import Job, split_options
from nwsat.search.quadruple import Quadruple
from nwsat.search.resources import Resources, Watch
from nwsat.search.results import Classification, Finding
from nwsat.search.session import carry_out
from nwsat.support.errors import InputError, shorten
from nwsat.support.limits import OverLimit
from nwsat.support.options import LimitOptions, names

# An engine is practical if it is expected to need at most so many core-seconds.
PRACTICAL_SECONDS = 60
_INDEPENDENT_SECONDS = 600  # the same for the cheapest one that uses no sieve


@dataclass(frozen=True)
class Testimony:
    engine: str
    complete: bool
    classes: int
    seconds: float


@dataclass(frozen=True)
class Difference:
    quadruple: Quadruple
    found_by: str
    missed_by: str
    count: int  # of the classes that the one found and the other missed


@dataclass(frozen=True, kw_only=True)
class Comparison(Scope):
    """`agree` is None if there is no difference but some engine did not finish."""

    agree: bool | None
    engines: list[Testimony]
    skipped: dict[str, str]  # each with the reason
    difference: Difference | None
    seconds: float
    independent: bool  # whether an engine that uses no sieve took part

    @property
    def _verdict(self) -> bool | None:
        return self.agree


Result = Finding | Classification | Comparison


def crosscheck(n: int, options: dict[str, Any], watch: Watch | None = None) -> Comparison:
    family, settings, allowed = split_options(n, options)
    if keys := {*settings, *allowed} - set(names(LimitOptions)):
        raise InputError(
            f"crosscheck chooses its own engines and keeps no run, so it takes no {min(keys)}"
        )
    resources, named = Resources.of(allowed), options.get("engines")
    try:
        jobs, skipped = resources.limits.hold(lambda: _jobs(family, named, resources))
    except OverLimit as limit:
        jobs, skipped = {}, dict.fromkeys(named or WITNESSES, str(limit))
    testimonies, found = [], {}
    for name, job in jobs.items():
        began = time.monotonic()
        found[name], is_complete = pack(no_quadruples(family.n)), False
        with suppress(OverLimit):
            ledger = carry_out(job, replace(resources, force=True), watch).ledger
            found[name], is_complete = ledger.found(), ledger.complete
        testimonies.append(Testimony(name, is_complete, len(found[name]), time.monotonic() - began))
    difference = _difference(family.n, testimonies, found)
    are_complete = bool(testimonies) and all(each.complete for each in testimonies)
    return Comparison(
        **scope_of(family),
        agree=False if difference else (are_complete or None),
        engines=testimonies,
        skipped=skipped,
        difference=difference,
        seconds=resources.seconds,
        independent=any(job.is_sieveless for job in jobs.values()),
    )


def _chosen(jobs: dict[str, Job], seconds: dict[str, float]) -> set[str]:
    """The practical engines, and two at least. One without the sieve is worth a longer wait."""
    by_time = sorted(jobs, key=seconds.__getitem__)
    chosen = {by_time[0], *(name for name in jobs if seconds[name] <= PRACTICAL_SECONDS)}
    worth_waiting = max(_INDEPENDENT_SECONDS, 4 * seconds[by_time[1]])
    independent = [name for name in by_time if jobs[name].is_sieveless]
    chosen |= {name for name in independent[:1] if seconds[name] <= worth_waiting}
    return chosen if len(chosen) > 1 else set(by_time[:2])


def _jobs(
    family: Family, named: list[str] | None, resources: Resources
) -> tuple[dict[str, Job], dict[str, str]]:
    """Those named, or else the practical ones; and two at least, however long they take."""
    jobs, skipped = {}, {}
    methods: dict[tuple[str, bool], str] = {}
    for name in named or WITNESSES:
        if name not in WITNESSES:
            raise InputError(f"the engines are {', '.join(WITNESSES)}, not {shorten(name)}")
        try:
            job = witness(family, name)
            # A method that agrees with itself shows nothing.
            method = job.methods(), job.is_sieveless
            if (first := methods.setdefault(method, name)) != name:
                raise InputError(f"here {first} and {name} are the same method")
            jobs[name] = job
        except InputError as error:
            if named:
                raise
            skipped[name] = str(error)
    if len(jobs) < 2:
        raise InputError("a cross-check needs two different engines")
    seconds = {name: job.forecast.to_classify(resources.memory) for name, job in jobs.items()}
    if not named:
        chosen = _chosen(jobs, seconds)
        skipped |= {name: "not practical here" for name in jobs if name not in chosen}
        jobs = {name: job for name, job in jobs.items() if name in chosen}
    if not resources.force and resources.timeout == inf:
        total = sum(seconds[name] for name in jobs)
        refuse_if_hopeless(f"crosscheck {family.n}", total, resources.workers)
    return jobs, skipped


def _difference(
    n: int, testimonies: list[Testimony], found: dict[str, Packed]
) -> Difference | None:
    for finder, other in permutations(testimonies, 2):
        missed = np.setdiff1d(found[finder.engine], found[other.engine], assume_unique=True)
        if other.complete and len(missed):
            quadruple = Quadruple(signs_of(unpack(missed[:1], n)[0]))
            return Difference(quadruple, finder.engine, other.engine, len(missed))
    return None
