"""What is known at one order."""

import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from nwsat.core.bits import Bits, bits_of, signs_of
from nwsat.core.constructions import is_turyn_order, turyn, whiteman, whiteman_prime
from nwsat.formats.asked import odd_order
from nwsat.record import facts
from nwsat.search.quadruple import Quadruple


@dataclass(frozen=True)
class Knowledge:
    """The result of `known`. It is true if an example is known, though nwsat may hold none."""

    n: int
    command: str | None  # that found the catalogue's quadruple

    def __bool__(self) -> bool:
        return self.known

    @property
    def known(self) -> bool:
        return bool(self.sources)

    @property
    def _families(self) -> dict[str, facts.Reference]:
        found, p = {}, whiteman_prime(self.n)
        if is_turyn_order(self.n):
            found[f"Turyn's family, q = {2 * self.n - 1}"] = facts.sources()["turyn"]
        if p:
            found[f"Whiteman's family, p = {p}"] = facts.sources()["whiteman"]
        return found

    @property
    def _credits(self) -> dict[str, facts.Reference]:
        """Who, apart from nwsat, has shown that a quadruple exists: in a few words, and where."""
        shown = facts.shown_by(self.n)
        return self._families | ({shown[0].short: shown[0]} if shown else {})

    @property
    def existence(self) -> list[str]:
        """The same, each as one phrase with its reference."""
        phrases = [f"{name} ({source.reference})" for name, source in self._families.items()]
        if shown := facts.shown_by(self.n):
            source, note = shown
            phrases.append(f"shown by {source}: {note}" if note else f"shown by {source}")
        return phrases

    @property
    def sources(self) -> list[str]:
        return self.existence + ([f"found by {self._finder}"] if self.command else [])

    @property
    def _finder(self) -> str:
        by_prototype = _catalogue().get(self.n, {}).get("by_prototype")
        return f"a prototype of `{self.command}`" if by_prototype else f"`{self.command}`"

    @property
    def new_as(self) -> list[str]:
        """Those of williamson-type, quaternary and hadamard that a find gives and others lack."""
        return [each.what for each in facts.lacks(self.n)]

    @property
    def novelty(self) -> str:
        """What a find would be new as, and how sure and how recent that is."""
        n = self.n
        if self.existence:
            return "a find is not new: others have shown that quadruples exist"
        names = {
            "williamson-type": f"Williamson-type matrices of order {n}",
            "quaternary": f"a quaternary Hadamard matrix of order {2 * n}",
            "hadamard": f"a Hadamard matrix of order {4 * n}",
        }
        kinds = [
            f"as {names[each.what]} "
            f"({each.confidence} confidence, as of {each.as_of}: {each.basis})"
            for each in facts.lacks(n)
        ]
        newest = max(each.as_of for each in facts.lists_of_lacks())
        new_as = ", and ".join([f"{'as' if kinds else 'only as'} near-Williamson matrices", *kinds])
        sentences = [f"by what we know of others' work to {newest}, a find is new {new_as}"]
        unlisted = [names[each.what] for each in facts.lists_of_lacks() if n > each.to]
        sentences += [f"The record does not say whether {name} is known" for name in unlisted]
        if settled := ", ".join(map(str, facts.by_t_matrices(n))):
            sentences.append(f"With T-matrices it would settle the Hadamard orders {settled}")
        return ". ".join(sentences + [remark.text for remark in facts.remarks(n)])

    @property
    def _references(self) -> list[facts.Reference]:
        """All that the record cites at this order."""
        keys = [key for each in facts.lacks(self.n) for key in each.by]
        keys += [key for remark in facts.remarks(self.n) for key in remark.by]
        counting = [each.source for each in facts.counts_of_others(self.n)]
        cited = [facts.sources()[key] for key in ("paper", *keys)]
        return [*cited, *self._credits.values(), *counting]

    @property
    def rows_from(self) -> str | None:
        """Whose rows `quadruple` gives."""
        if self.command:
            return f"nwsat's own, found by {self._finder}"
        return next((f"built from {name}" for name in self._families), None)

    @property
    def quadruple(self) -> Quadruple | None:
        """Checked afresh, like any other."""
        examples = examples_at(self.n)
        return Quadruple(signs_of(examples[0])) if len(examples) else None


def examples_at(n: int) -> Bits:
    """Every quadruple that nwsat has at hand: the catalogue's, Turyn's and Whiteman's."""
    found = [bits_of(_catalogue()[n]["rows"])] if n in _catalogue() else []
    found += [turyn(n)] if is_turyn_order(n) else []
    found += [whiteman(p)] if (p := whiteman_prime(n)) else []
    return np.array(found, np.uint8).reshape(-1, 4, n)


@cache
def _catalogue() -> dict[int, dict[str, Any]]:
    entries = json.loads(files(__package__).joinpath("catalogue.json").read_bytes())
    return {entry["n"]: entry for entry in entries}


def known(n: int) -> Knowledge:
    order = odd_order(n)
    return Knowledge(order, _catalogue().get(order, {}).get("command"))
