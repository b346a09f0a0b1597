"""A list of classes as it is read: its canonical forms, and the faults that show in it alone."""

import pickle
import zlib
from bisect import bisect_right

import numpy as np

from nwsat.core.bits import Bits, Packed, no_quadruples, pack
from nwsat.core.check import are_valid, defect
from nwsat.core.family import Family
from nwsat.formats.reading.found import Place, place_text
from nwsat.native import canonical_forms
from nwsat.search.orbits import have_structure

_NAMED = 10  # faults of each kind; the rest are only counted


class Listing:
    """Of each valid quadruple it keeps the form, and little else: a list may have millions."""

    def __init__(self, family: Family) -> None:
        self.family = family
        self.read = 0  # quadruples, valid or not
        self._forms = [pack(no_quadruples(family.n))]
        self._starts = [0]  # of each batch among the forms
        self._places: list[bytes] = []  # of each batch, compressed
        self._faults: list[str] = []

    def add(self, rows: Bits, places: list[Place]) -> None:
        valid = are_valid(rows)
        fitting = valid.copy()
        fitting[valid] = have_structure(rows[valid], self.family)
        for at in np.flatnonzero(~fitting)[: _NAMED - len(self._faults)].tolist():
            outside = f"no member of its class has the structure {self.family}"
            why = outside if valid[at] else f"not valid: {defect(rows[at])}"
            self._faults.append(f"{place_text(places[at])}: {why}")
        kept = [place for place, fits in zip(places, fitting.tolist(), strict=True) if fits]
        self._forms.append(pack(canonical_forms(rows[fitting])))
        self._places.append(zlib.compress(pickle.dumps(kept), 1))
        self._starts.append(self._starts[-1] + len(kept))
        self.read += len(rows)

    def _place(self, number: int) -> str:
        batch = bisect_right(self._starts, number) - 1
        places = pickle.loads(zlib.decompress(self._places[batch]))
        return place_text(places[number - self._starts[batch]])

    def faults(self) -> list[str]:
        return _some(self._faults, self.read - self._starts[-1])

    def classes_and_repeats(self) -> tuple[Packed, int, list[str]]:
        """The sorted classes, how many lines repeat one, and the first few of those."""
        forms = np.concatenate(self._forms)
        self._forms = [forms]
        classes, firsts = np.unique(forms, return_index=True)
        repeats = np.delete(np.arange(len(forms), dtype=np.uint32), firsts)
        named = repeats[:_NAMED]
        pairs = zip(named.tolist(), firsts[np.searchsorted(classes, forms[named])], strict=True)
        texts = [f"{self._place(at)} repeats the class of {self._place(of)}" for at, of in pairs]
        return classes, len(repeats), _some(texts, len(repeats))


def _some(named: list[str], count: int) -> list[str]:
    return [*named, f"and {count - len(named)} more like it"] if count > len(named) else named
