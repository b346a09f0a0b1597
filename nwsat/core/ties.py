"""Ties: the equations between entries that a user states, such as `b[k] = -a[2k+1] for k > 0`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from nwsat.core.pattern import Link
from nwsat.support.errors import InputError, shorten

MOST_TIES = 2000  # twice the entries of the largest order
_LONGEST = 200  # characters of one
_EXAMPLE = "a tie reads like 'd[k] = c[2k+1]', 'b[k] = -a[k] for k > 0', 'a[0] = +' or 'C = D'"
_LOOK_ALIKES = str.maketrans("−–—ABCDKNFOR·×", "---abcdknfor**")
_TERM = r"(?:[0-9]+\s*\*?\s*[kn]|[0-9]+|[kn])"
_COMPARISON = r"[<>]=?|!=|[≤≥≠]"
_MIRRORED = str.maketrans("<>≤≥", "><≥≤")


class Entry(NamedTuple):
    """That of a row at the position factor * k + offset. The row 4 stands for the constant +1."""

    row: int
    factor: int = 0
    offset: int = 0

    def place(self, k: int, n: int) -> int:
        """Among the 4n entries, row after row. The constant comes last."""
        return self.row * n + (self.factor * k + self.offset) % n

    def spelt(self, n: int) -> str:
        times = {n - 1: "-k", 1: "k", 0: ""}.get(self.factor, f"{self.factor}k")
        offset = self.offset - n if times and self.offset > n // 2 else self.offset
        index = f"{times}{offset:+}" if times and offset else times or offset
        return f"{'abcd'[self.row]}[{index}]"


_PLUS = Entry(4)


@dataclass(frozen=True)
class Tie:
    n: int
    left: Entry
    right: Entry
    is_opposite: bool
    values: range  # of k

    def __str__(self) -> str:
        """Released: its normal spelling, by which files store it."""
        minus = "-" if self.is_opposite else ""
        right = minus or "+" if self.right == _PLUS else minus + self.right.spelt(self.n)
        usual = {range(self.n): "", range(1, self.n): " for k > 0"}
        first, last = self.values[0], self.values[-1]
        bounds = f" for {first} <= k <= {last}" if last < self.n else f" for k != {first - 1}"
        bounds = usual.get(self.values, bounds)
        return f"{self.left.spelt(self.n)} = {right}{bounds}"

    def links(self) -> Iterator[Link]:
        has_k = self.left.factor or self.right.factor
        for k in self.values if has_k else [0]:
            yield self.left.place(k, self.n), self.right.place(k, self.n), int(self.is_opposite)


def tie_of(text: str, n: int) -> Tie:
    """
    >>> [str(tie_of(text, 7)) for text in ("D=C", "b[8] = -1", "B[6K] = -a[2*k - 1] for k>0")]
    ['c[k] = d[k]', 'b[1] = -', 'a[2k-1] = -b[-k] for k > 0']
    """
    if len(text) > _LONGEST:
        raise InputError(
            f"the tie {shorten(text)} has over {_LONGEST} characters, which is the limit"
        )
    plain, at = text.translate(_LOOK_ALIKES), 0

    def taken(pattern: str, wanted: str = "") -> str:
        """What comes next, if it has the pattern. Anything that is `wanted` must come."""
        nonlocal at
        at += len(plain[at:]) - len(plain[at:].lstrip())
        if match := re.compile(pattern).match(plain, at):
            at = match.end()
            return match[0]
        if wanted:
            raise InputError(
                f"the tie {shorten(text)} needs {wanted} at character {at + 1}; {_EXAMPLE}"
            )
        return ""

    def linear() -> tuple[int, int]:
        """The factor of k, and the rest."""
        totals, sign = {"k": 0, "n": 0, "": 0}, taken("[-+]") or "+"
        while sign:
            term = re.sub(r"[\s*]", "", taken(_TERM, "a number, n or k"))
            digits = term.rstrip("kn")
            totals[term[len(digits) :]] += int(sign + (digits or "1"))
            sign = taken("[-+]")
        return totals["k"], totals["n"] * n + totals[""]

    def entry() -> Entry:
        row = "abcd".index(taken(r"[a-d](?![a-z])", "one of the rows a, b, c and d"))
        if not taken(r"\["):
            return Entry(row, 1 % n)
        factor, offset = linear()
        taken("]", "]")
        return Entry(row, factor % n, offset % n)

    def bounded() -> range:
        """The values of k in a chain such as `1 < k <= n - 2`."""
        terms, values = [linear()], range(n)
        while comparison := taken(_COMPARISON, "a comparison" if len(terms) == 1 else ""):
            terms.append(linear())
            alone, (factor, bound) = sorted(terms[-2:], reverse=True)
            is_chained_gap = len(terms) > 2 and re.search("!=|≠", plain)
            if alone != (1, 0) or factor or is_chained_gap:
                raise InputError(f"the tie {shorten(text)} must compare k alone with a bound")
            sense = comparison.translate(_MIRRORED) if terms[-1] == (1, 0) else comparison
            values = _narrowed(values, sense, bound)
        return values

    left = entry()
    taken("==?", "=")
    sign = taken("[-+]")
    right = _PLUS if taken("1") or (sign and not re.match(r"\s*[a-d]", plain[at:])) else entry()
    has_k = re.search(r"k|[a-d](?!\s*\[)", plain[:at])
    values = bounded() if has_k and taken(r",?\s*for\b") else range(n)
    taken(r"\Z", "to end")
    if not values:  # it says nothing
        return Tie(n, left, left, False, range(n))
    left, right = sorted((left, right))
    return Tie(n, left, right, sign == "-", values if left.factor or right.factor else range(n))


def _narrowed(values: range, comparison: str, bound: int) -> range:
    """Those k that compare so with the bound. All but one are a range that goes round."""
    if comparison in ("!=", "≠"):
        first = (bound + 1) % len(values)
        return range(first, first + len(values) - 1)
    is_strict = comparison in ("<", ">")
    if comparison[0] in ">≥":
        return range(max(values.start, bound + is_strict), values.stop)
    return range(values.start, min(values.stop, bound + 1 - is_strict))


def normal_ties(n: int, given: Any) -> tuple[str, ...]:
    """Of one text or several. A semicolon or a line's end also divides ties."""
    is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    texts = list(given) if is_list else [given]
    for text in texts:
        if not isinstance(text, str) or not text.strip():
            raise InputError(f"{shorten(text)} is no tie; {_EXAMPLE}")
    ties = list(filter(None, map(str.strip, re.split(r"[;\n]|,(?!\s*for\b)", ";".join(texts)))))
    if len(ties) > MOST_TIES:
        raise InputError(f"there are {len(ties)} ties, and the limit is {MOST_TIES}")
    return tuple(sorted({str(tie_of(tie, n)) for tie in ties}))
