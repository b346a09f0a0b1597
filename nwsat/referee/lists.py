"""The audit of a list of classes: each is valid and listed once, and none is seen to be missing."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from nwsat.core.bits import Bits, Packed, batches, no_quadruples, pack, signs_of, unpack
from nwsat.core.check import are_valid, defect
from nwsat.core.family import Family, family
from nwsat.core.quadruple import Quadruple
from nwsat.formats.reading import Hints, Quadruples, read_quadruples
from nwsat.formats.reading.found import Place, place_text
from nwsat.formats.source import Tell
from nwsat.native import automorphisms, canonicalise
from nwsat.record import facts
from nwsat.referee.recheck import Rechecker
from nwsat.referee.result import Audit, claim_of_whole, scope_of
from nwsat.runs.shortfall import OUT_OF_TIME
from nwsat.search.orbits import have_structure
from nwsat.search.resources import Resources, Watch
from nwsat.search.results import Classification, tally
from nwsat.search.stored import status
from nwsat.support.errors import InputError, NothingToRead, located

_NAMED = 10  # faults of each kind; the rest are only counted


@dataclass
class _Listing:
    """The valid quadruples of a list as canonical forms, in its order, and its faults."""

    family: Family
    forms: list[Packed] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def add(self, rows: Bits, places: list[Place]) -> None:
        valid = are_valid(rows)
        fitting = valid.copy()
        fitting[valid] = have_structure(rows[valid], self.family)
        for at in np.flatnonzero(~fitting).tolist():
            if valid[at]:
                why = f"no member of its class has the structure {self.family}"
            else:
                why = f"not valid: {defect(rows[at])}" if len(self.faults) < _NAMED else ""
            self.faults.append(f"{place_text(places[at])}: {why}")
        forms = np.ascontiguousarray(rows[fitting])
        canonicalise(forms)
        self.forms.append(pack(forms))
        self.places += [place for place, fits in zip(places, fitting.tolist(), strict=True) if fits]

    def classes_and_repeats(self) -> tuple[Packed, list[str]]:
        forms = np.concatenate([pack(no_quadruples(self.family.n)), *self.forms])
        order = np.argsort(forms, kind="stable")
        is_first = np.append(True, forms[order[1:]] != forms[order[:-1]])[: len(forms)]
        firsts = order[is_first][np.cumsum(is_first) - 1]
        repeats = sorted(zip(order[~is_first].tolist(), firsts[~is_first].tolist(), strict=True))
        where = (map(place_text, (self.places[at], self.places[first])) for at, first in repeats)
        return forms[order[is_first]], ["{} repeats the class of {}".format(*two) for two in where]


def audit_list(
    path: Path, about: dict[str, Any], resources: Resources, tell: Tell, watch: Watch | None
) -> Audit:
    start, options = time.monotonic(), dict(about)
    hints = Hints(options.pop("order", None), options.pop("notation", None))
    items = _items(path, tell, hints)
    first = next(items, None)
    if not first and not hints.order:
        raise InputError(
            f"{path} lists no quadruple; to audit that as a claim of none, give --order"
        )
    with located(path):
        listing = _Listing(family(first.rows.shape[2] if first else hints.order, **options))
    for item in chain([first], items) if first else ():
        if (n := item.rows.shape[2]) != listing.family.n:
            raise InputError(
                f"{item.where(0)}: this has order {n}, but the list has {listing.family.n}"
            )
        listing.add(item.rows, item.places)
        if time.monotonic() > start + resources.timeout:
            return _undecided(listing.family, OUT_OF_TIME.text, start)
    return _audited(listing, None, resources, start, watch)


def _items(path: Path, tell: Tell, hints: Hints) -> Iterator[Quadruples]:
    try:
        yield from read_quadruples(path, tell, hints)
    except NothingToRead:
        return


def audit_run(path: Path, resources: Resources, watch: Watch | None) -> Audit:
    start, run = time.monotonic(), status(path)
    result, listing = run.result, _Listing(run.job.family)
    if not isinstance(result, Classification) and result.status == "found" and not result.complete:
        raise InputError(
            f"{path} holds a find, not a list; `nwsat export` gives its rows to verify"
        )
    if not result.complete:
        return _undecided(listing.family, f"the run is unfinished: {result.reason}", start)
    if isinstance(result, Classification):
        rows: Iterable[Bits] = batches(result._packed, result.n)
    else:
        rows = (np.asarray(each.rows < 0, np.uint8)[None] for each in result.quadruples)
    for batch in rows:
        done = len(listing.places) + len(listing.faults)
        listing.add(batch, [f"class {done + at + 1}" for at in range(len(batch))])
    return _audited(listing, result.method, resources, start, watch)


def _undecided(wanted: Family, reason: str, start: float) -> Audit:
    scope = wanted.n, str(wanted), wanted.base.pins_by_letter
    return Audit(None, claim_of_whole(wanted, None), *scope, None, reason, time.monotonic() - start)


def _audited(
    listing: _Listing, made_by: str | None, resources: Resources, start: float, watch: Watch | None
) -> Audit:
    wanted, n = listing.family, listing.family.n
    classes, repeats = listing.classes_and_repeats()
    williamson, good, by_sums = tally(classes, n)
    by_order = Counter(order for batch in batches(classes, n) for order in automorphisms(batch))
    found = Rechecker(wanted, classes, made_by, resources, start, watch).run()
    missing = [Quadruple(signs_of(rows)) for rows in unpack(found.missing, n)]
    faults = [*_some(listing.faults), *_some(repeats)]
    faults += [f"{len(missing)} missing from the list"] * bool(missing)
    valid = False if faults else None if found.is_out_of_time else True
    sampled = (
        f"The list has {len(classes)} inequivalent quadruples of {scope_of(wanted)}; "
        "that it has all is NOT shown, since it was only sampled."
    )
    counts = {"classes": len(classes), "williamson": williamson, "good": good}
    return replace(
        _undecided(wanted, "", start),
        valid=valid,
        claim=claim_of_whole(wanted, len(classes)) if found.is_whole else sampled,
        classes=len(classes),
        reason="; ".join(faults) or (None if valid else OUT_OF_TIME.text),
        duplicates=len(repeats),
        missing=len(missing),
        recomputed=found.is_whole,
        williamson=williamson,
        good=good,
        row_sums=by_sums,
        automorphisms=dict(sorted(by_order.items())),
        checks=tuple(found.checks),
        published=tuple(_beside_the_record(wanted, counts)),
        missing_classes=tuple(missing),
    )


def _some(faults: list[str]) -> list[str]:
    return faults[:_NAMED] + [f"and {len(faults) - _NAMED} more like it"] * (len(faults) > _NAMED)


def _beside_the_record(wanted: Family, counts: dict[str, int]) -> Iterator[str]:
    """The record is no check: it changes no verdict."""

    def beside(kind: str, theirs: int, own: int, whose: object) -> str:
        return f"{kind}: {own} here, {'and' if own == theirs else 'BUT'} {theirs} by {whose}"

    own_kind = facts.KINDS.get(str(wanted))
    for other in facts.counts_of_others(wanted.n):
        if own_kind in ("classes", other.of):
            yield beside(other.of, other.count, counts[other.of], other.source)
    for search in facts.searches(wanted.n):
        if search.structure == str(wanted):
            yield beside("classes", search.classes, counts["classes"], f"`{search.command}`")
