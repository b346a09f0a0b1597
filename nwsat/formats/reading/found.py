"""What the stages of reading hand to each other."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from nwsat.support.errors import InputError, shorten

MAX_MATRIX_ORDER = 4096
LEAST_SURE_ORDER = 9  # shorter rows are complementary by chance too often to bear a reading out
NOTATIONS = ("signs", "exponents", "hex", "columns", "sets", "half-rows")

# A line number, or a path in a tree.
Place = int | str


def place_text(place: Place) -> str:
    return f"line {place}" if isinstance(place, int) else place


class Guess(NamedTuple):
    """A reading that the file does not state. It stands only if all that it gives is valid."""

    reading: str
    flag: str  # which would settle it


@dataclass(frozen=True)
class Hints:
    """What the user says of a file that could be read in several ways."""

    order: int | None = None
    notation: str | None = None
    even_rows: bool = False  # whether rows of even length also go in fours

    def __post_init__(self) -> None:
        if self.notation not in (None, *NOTATIONS):
            raise InputError(
                f"--notation is one of {', '.join(NOTATIONS)}, not {shorten(self.notation)}"
            )
        is_order = isinstance(self.order, int) and 1 <= self.order <= MAX_MATRIX_ORDER
        if self.order is not None and not is_order:
            raise InputError(
                f"--order is between 1 and {MAX_MATRIX_ORDER}, not {shorten(self.order)}"
            )

    def guess(self, reading: str, notation: str | None = None) -> Guess | None:
        """None if the user has settled it: by that notation, or without one, by the order."""
        if notation:
            return None if self.notation == notation else Guess(reading, f"--notation {notation}")
        return None if self.order else Guess(reading, "--order")


class Statement:
    """The orders that a file gives for the rows that follow.

    A *formal* one is a key such as `n = 13`, which the next rows must bear out. An order in prose
    may be that of something else, so it only puts other orders in doubt.
    """

    def __init__(self, orders: Iterable[int] = (), *, is_formal: bool = False) -> None:
        self.orders = sorted({order for order in orders if 0 < order <= MAX_MATRIX_ORDER})
        self.is_formal = is_formal

    @property
    def odd_order(self) -> int | None:
        return max((order for order in self.orders if order % 2), default=None)

    def unmet_by(self, length: int) -> list[int]:
        """Rows of length n give matrices of orders 2n and 4n, so a file may state any of these."""
        return [x for x in self.orders if max(x, length) / min(x, length) not in (1, 2, 4)]


NO_STATEMENT = Statement()


@dataclass(slots=True)
class Line:
    """The words that stand side by side in a file. Whether each is a row is not yet decided."""

    words: list[str]
    place: Place
    block: int = 0  # it changes at each blank line, title or label
    statement: Statement = NO_STATEMENT
    guess: Guess | None = None
    is_quadruple: bool = False  # labels or an order say so
    has_bars: bool = False
    in_bits: bool = False  # 0 stands for -1
    width: int = field(init=False)

    def __post_init__(self) -> None:
        self.width = len("".join(self.words))


class Group(NamedTuple):
    """The rows of one quadruple, of one matrix, or of four matrices."""

    words: list[str]
    first: Line
    guess: Guess | None = None
