"""The one rule of reading: "not valid" needs a plain form, with no guess."""

from nwsat.core.bits import Bits
from nwsat.core.check import defect
from nwsat.core.hadamard import Matrix, matrix_defect
from nwsat.core.neighbours import are_complementary
from nwsat.formats.reading.found import LEAST_SURE_ORDER, Group, Hints, place_text
from nwsat.formats.reading.notations import OTHER_ROOTS
from nwsat.formats.reading.values import even_family, order_as_half_rows
from nwsat.formats.reading.words import EXPONENTS, is_shift
from nwsat.formats.source import Source
from nwsat.support.errors import InputError

_SECOND_LOOKS = 100  # at the invalid quadruples of a file, for another way to read them


class Judge:
    def __init__(self, source: Source, hints: Hints) -> None:
        self._source, self._hints, self._looks = source, hints, 0

    def admit(self, group: Group) -> None:
        """Holds a group to the order that the user or the file states, and names a guess."""
        n, order, statement = len(group.words[0]), self._hints.order, group.first.statement
        if order and n != order:
            raise self._error(f"read order {n} here, but --order is {order}", group)
        if statement.is_formal and not order:
            if statement.orders and statement.unmet_by(n) == statement.orders:
                raise self._error(f"no verdict: {self._against_statement(group)}", group)
            statement.is_formal = False  # a list may go on to other orders
        if group.guess:
            self._source.note(group.guess.reading, place_text(group.first.place))

    def matrix(self, group: Group, entries: Matrix) -> None:
        is_square = len(group.words) == len(group.words[0]) > 2
        doubt = even_family(group.words[:4]) if is_square else None
        doubt = f"read a matrix, but {doubt}" if doubt else self._doubt(group)
        if doubt and (reason := matrix_defect(entries)):
            raise self._no_verdict(group, doubt, reason)

    def invalid(self, group: Group, rows: Bits) -> None:
        """Refuses the file, unless these rows are beyond doubt what it means."""
        self._looks += 1
        doubt = self._doubt(group)
        if not doubt and self._looks <= _SECOND_LOOKS and not self._hints.order:
            doubt = _other_reading(group.words)
        # Rows of another family bear their reading out as well as valid ones do.
        if doubt and not (rows.shape[1] >= LEAST_SURE_ORDER and are_complementary(rows)):
            raise self._no_verdict(group, doubt, defect(rows))

    def _doubt(self, group: Group) -> str:
        if guess := group.guess:
            more = f". They may be {OTHER_ROOTS}" if guess.reading == EXPONENTS else ""
            return f"{guess.reading}; if that is meant, give {guess.flag}{more}"
        if not self._hints.order and group.first.statement.unmet_by(len(group.words[0])):
            return self._against_statement(group)
        return self._source.oddity

    def _against_statement(self, group: Group) -> str:
        n = len(group.words[0])
        stated = group.first.statement.unmet_by(n)[-1]
        conflict = f"the file states order {stated}, but these rows have {n} entries"
        return f"{conflict}; if that is meant, give --order {n}"

    def _no_verdict(self, group: Group, doubt: str, reason: str | None) -> InputError:
        n = len(group.words[0])
        return self._error(f"no verdict: {doubt}. Read so, at order {n}, {reason}", group)

    def _error(self, text: str, group: Group) -> InputError:
        return self._source.error(text, place_text(group.first.place))


def _other_reading(words: list[str]) -> str:
    if order := order_as_half_rows(words):
        return (
            f"read whole rows, but they are valid as half rows; if that is meant, put {order} in "
            f"front or give --order {order}, and if not, give --order {len(words[0])}"
        )
    if len(words[0]) > 4 and len(set(words)) > 1 and all(map(is_shift, words[1:], words)):
        return "read four rows of one circulant; give the four matrices alone, or their first rows"
    return ""
