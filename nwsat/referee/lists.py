"""The audit of a list of classes: each is valid and listed once, and none is seen to be missing."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from nwsat.core.bits import Bits, Packed, batches
from nwsat.core.claims import claim_of_whole, scope_of, scope_text
from nwsat.core.family import Family
from nwsat.formats.asked import family
from nwsat.formats.reading import Hints, Quadruples, WholeMatrix, items_in_array, read_quadruples
from nwsat.formats.source import Tell
from nwsat.native import automorphisms
from nwsat.record import facts
from nwsat.referee.listing import Listing
from nwsat.referee.recheck import Rechecker
from nwsat.referee.result import Audit
from nwsat.search.quadruple import Quadruple
from nwsat.search.resources import Resources, Watch
from nwsat.search.results import Classification, Finding, tally
from nwsat.support.errors import InputError, NothingToRead, located
from nwsat.support.limits import OverLimit
from nwsat.support.measures import counted


class ListAudit:
    """Of a list of quadruples, or of the result of a search."""

    def __init__(self, resources: Resources, watch: Watch | None) -> None:
        self._resources, self._watch = resources, watch
        self._listing: Listing | None = None  # once the order is known
        self._made_by: str | None = None  # the method, if it is known

    def of_file(self, path: Path, about: dict[str, Any], tell: Tell) -> Audit:
        hints = Hints(about.get("order"), about.get("notation"))
        return self._verdict(lambda: self._read(_items(path, tell, hints), path, about))

    def of_quadruples(self, given: Sequence[Quadruple], about: dict[str, Any]) -> Audit:
        items = items_in_array(given, "the list") if len(given) else []
        if any(isinstance(item, WholeMatrix) for item in items):
            raise InputError("a list of classes has quadruples, and no whole matrix")
        lists = (item for item in items if isinstance(item, Quadruples))
        numbered = [
            replace(x, places=[f"class {k + 1}" for k in range(len(x.rows))]) for x in lists
        ]
        return self._verdict(lambda: self._read(numbered, "the list", about))

    def of_result(self, result: Callable[[], Classification | Finding], name: object) -> Audit:
        return self._verdict(lambda: self._read_result(result(), name))

    def _read(self, items: Iterable[Quadruples], name: object, about: dict[str, Any]) -> Listing:
        structure = {key: about[key] for key in about.keys() - {"order", "notation"}}

        def listing_of(n: int) -> Listing:
            with located(name):
                self._listing = self._listing or Listing(family(n, **structure))
            return self._listing

        for item in items:
            listing = listing_of(n := item.rows.shape[2])
            if n != listing.family.n:
                raise InputError(
                    f"{item.where(0)}: this has order {n}, but the list has {listing.family.n}"
                )
            listing.add(item.rows, item.places)
        if not self._listing and "order" not in about:
            raise InputError(
                f"{name} lists no quadruple; to audit that as a claim of none, give --order"
            )
        return listing_of(about.get("order", 0))

    def _read_result(self, result: Classification | Finding, name: object) -> Listing:
        self._listing = listing = Listing(result._family)
        self._made_by = result.method
        if isinstance(result, Classification):
            rows: Iterable[Bits] = batches(result._packed, result.n)
        elif result.status == "found" and not result.complete:
            raise InputError(
                f"{name} holds a find, not a list; `nwsat export` gives its rows to verify"
            )
        else:
            rows = (np.asarray(each.rows < 0, np.uint8)[None] for each in result.quadruples)
        if not result.complete:
            raise _Unfinished(f"the run is unfinished: {result.reason}")
        for batch in rows:
            listing.add(batch, [f"class {listing.read + at + 1}" for at in range(len(batch))])
        return listing

    def _verdict(self, read: Callable[[], Listing]) -> Audit:
        try:
            classes, result = self._resources.limits.hold(lambda: self._counted(read()))
        except (OverLimit, _Unfinished) as cause:
            faults = self._listing.faults() if self._listing else []
            return self._begun(False if faults else None, "; ".join(faults) or str(cause))
        assert self._listing
        return self._rechecked(self._listing.family, classes, result)

    def _begun(self, valid: bool | None, reason: str | None) -> Audit:
        """Its order is 0 if a limit was reached before any quadruple was read."""
        scope: dict[str, Any] = {"n": 0, "structure": "unknown"}
        claim = "The list is whole."
        if self._listing:
            scope = scope_of(self._listing.family)
            claim = claim_of_whole(self._listing.family, None)
        seconds = self._resources.seconds
        return Audit(**scope, valid=valid, claim=claim, reason=reason, seconds=seconds)

    def _counted(self, listing: Listing) -> tuple[Packed, Audit]:
        """What the list shows by itself. The reason names its faults."""
        n = listing.family.n
        classes, duplicates, repeats = listing.classes_and_repeats()
        williamson, good, by_sums = tally(classes, n)
        by_order = Counter(order for batch in batches(classes, n) for order in automorphisms(batch))
        return classes, replace(
            self._begun(None, "; ".join([*listing.faults(), *repeats])),
            classes=len(classes),
            duplicates=duplicates,
            williamson=williamson,
            good=good,
            row_sums=by_sums,
            automorphisms=dict(sorted(by_order.items())),
        )

    def _rechecked(self, wanted: Family, classes: Packed, result: Audit) -> Audit:
        found = Rechecker(wanted, classes, self._made_by, self._resources, self._watch).run()
        missing = [q for some in batches(found.missing, wanted.n) for q in Quadruple._several(some)]
        lacks = f"{len(missing)} missing from the list" if missing else None
        fault = "; ".join(filter(None, [result.reason, lacks]))
        others = list(_other_counts(wanted, result))
        record = _own_count(wanted)
        basis = doubt = None
        if found.is_whole:
            basis = "recomputed"
        elif not len(classes):
            doubt = "an empty list claims none, and the job was not recomputed"
        elif any(own != theirs for _, own, theirs, _ in others):
            doubt = "a count differs from the record's, and the job was not recomputed"
        elif record:
            basis = f"counted by `{record.command}`"
        else:
            doubt = "no fault was seen, but nwsat has neither recomputed nor counted this job"
        sampled = (
            f"The list has {counted(len(classes), 'inequivalent quadruple')} of "
            f"{scope_text(wanted)}; that it has all is NOT shown, since it was only sampled."
        )
        return replace(
            result,
            valid=False if fault else None if doubt else True,
            claim=claim_of_whole(wanted, len(classes)) if basis else sampled,
            basis=None if fault else basis,
            reason=fault or doubt,
            seconds=self._resources.seconds,
            missing=len(missing),
            recomputed=found.is_whole,
            checks=tuple(found.checks),
            published=tuple(
                f"{kind}: {own} here, {'and' if own == theirs else 'BUT'} {theirs} by {whose}"
                for kind, own, theirs, whose in others
            ),
            missing_classes=tuple(missing),
        )


class _Unfinished(Exception):
    """A run that has no whole list yet."""


def _items(path: Path, tell: Tell, hints: Hints) -> Iterator[Quadruples]:
    try:
        yield from read_quadruples(path, tell, hints)
    except NothingToRead:
        return


def _own_count(wanted: Family) -> facts.Search | None:
    """The recorded search of exactly this job. The record has none with pins."""
    return next((each for each in facts.searches(wanted.n) if each.structure == str(wanted)), None)


def _other_counts(wanted: Family, result: Audit) -> Iterator[tuple[str, int, int, object]]:
    """Each that the list should show too: what it counts, the list's own, the count, and whose."""
    own_kind = facts.KINDS.get(str(wanted))
    for other in facts.counts_of_others(wanted.n):
        if own_kind in ("classes", other.of):
            yield other.of, getattr(result, other.of), other.count, other.source
    for search in facts.searches(wanted.n):
        command = f"`{search.command}`"
        if search.structure == str(wanted):
            yield "classes", result.classes or 0, search.classes, command
        elif own_kind == "classes" and (kind := facts.KINDS.get(search.structure)):
            yield kind, getattr(result, kind), search.classes, command
