"""What the stages of reading hand to each other."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from nwsat.support.errors import InputError, shorten

MAX_ORDER = 1023
MAX_MATRIX_ORDER = 4096
NOTATIONS = ("signs", "exponents", "hex", "sets", "half-rows")

# A line number, or a path in a tree.
Place = int | str


def place_text(place: Place) -> str:
    return f"line {place}" if isinstance(place, int) else place


def stated_order(numbers: Iterable[int]) -> int | None:
    """Of those that a file calls n, v or the order: an even one is that of a Hadamard matrix."""
    return max((number for number in numbers if number % 2), default=None)


@dataclass(frozen=True)
class Hints:
    """What the user says of a file that could be read in several ways."""

    order: int | None = None
    notation: str | None = None

    def __post_init__(self) -> None:
        if self.notation not in (None, *NOTATIONS):
            raise InputError(
                f"--notation is one of {', '.join(NOTATIONS)}, not {shorten(self.notation)}"
            )
        if self.order is not None and not (
            isinstance(self.order, int) and 1 <= self.order <= MAX_MATRIX_ORDER
        ):
            raise InputError(
                f"--order is between 1 and {MAX_MATRIX_ORDER}, not {shorten(self.order)}"
            )

    def doubt(self, reading: str, notation: str) -> str | None:
        is_settled = self.notation == notation
        return None if is_settled else f"{reading}; if that is meant, give --notation {notation}"


class Line(NamedTuple):
    """The words that stand side by side in a file. Whether each is a row is not yet decided."""

    words: list[str]
    place: Place
    doubt: str | None = None  # how it was read, if that was a guess
    starts_paragraph: bool = False
    is_quadruple: bool = False  # labels or an order say so
    has_bars: bool = False
    minus: str = ""  # "0" or "-", if either stands for -1
    is_number: bool = False  # it may be a count, such as 11


class Group(NamedTuple):
    """The four rows of a quadruple, or the rows of a matrix. With a doubt, it must be valid."""

    words: list[str]
    place: Place
    doubt: str | None = None
