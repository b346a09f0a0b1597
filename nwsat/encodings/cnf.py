"""The model as clauses."""

from functools import cache
from math import gcd

from nwsat.encodings.counters import COUNTERS, Count, Unary, added_ladders
from nwsat.encodings.gates import Formula, formula_of, table_clauses
from nwsat.encodings.model import FALSE, Balance, Model, Sum
from nwsat.support.errors import InputError, shorten
from nwsat.support.limits import checkpoint
from nwsat.support.released import LARGEST_TOTALIZER_DEFAULT

DEFAULT_ENCODING = "adder"
MAX_UNARY_ORDER = 99  # a unary model has about n^3 clauses


class _Translation:
    """One model on its way into clauses."""

    def __init__(self, model: Model, encoding: str) -> None:
        self.formula = formula_of(model)
        self._encoding, self._counter = encoding, COUNTERS[encoding]
        self._count = cache(self._build_count)

    def _build_count(self, total: Sum) -> tuple[Count, int]:
        """The circuit counts in multiples of the weights' common divisor."""
        divisor = gcd(*(weight for weight, _ in total.terms)) or 1
        return self._counter(self.formula, [(w // divisor, x) for w, x in total.terms]), divisor

    def equals(self, total: Sum, value: int) -> list[int]:
        count, divisor = self._count(total)
        steps, rest = divmod(value - total.constant, divisor)
        return [FALSE] if rest else count.equals(steps)

    def equality(self, parts: list[Sum], value: int) -> None:
        """The parts are counted apart, since tables use them too, and their outputs are added."""
        outputs = []
        for part in parts:
            count, divisor = self._count(part)
            outputs.append(Sum.of((weight * divisor, x) for weight, x in count.terms()))
            value -= part.constant
        for literal in self.equals(Sum.total(outputs), value):
            self.formula.clause([literal])

    def balance(self, balance: Balance) -> None:
        """Two unary counts are equal if they reach the same values."""
        left, divisor = self._count(balance.left)
        right = Sum.total(balance.ladders)
        if not isinstance(left, Unary):
            self.equality([balance.left, right.negated()], 0)
            return
        steps = [list(ladder.terms) for ladder in balance.ladders if ladder.terms]
        total = added_ladders(self.formula, self._encoding, steps)
        offset = balance.left.constant - sum(ladder.constant for ladder in balance.ladders)
        for value in sorted({*total.values, *(offset + divisor * v for v in left.values)}):
            x, y = left.reaches(-((offset - value) // divisor)), total.reaches(value)
            self.formula.clause([-x, y])
            self.formula.clause([x, -y])

    def value_literals(self, total: Sum, values: list[int]) -> dict[int, int]:
        return {value: self.formula.conjunction(self.equals(total, value)) for value in values}


def to_cnf(model: Model, encoding: str) -> Formula:
    """The model's variables keep their numbers, and the counters' follow them."""
    translation = _Translation(model, encoding)
    for parts, value in model.equalities:
        checkpoint()
        translation.equality(parts, value)
    for balance in model.balances:
        checkpoint()
        translation.balance(balance)
    for table in model.tables:
        for clause in table_clauses(table, translation.value_literals):
            translation.formula.clause(clause)
    return translation.formula


def cube_encoding(n: int) -> str:
    """The default for the strong model."""
    return "totalizer" if n <= LARGEST_TOTALIZER_DEFAULT else "adder"


def choose_encoding(name: str | None, n: int) -> str:
    chosen = str(name or DEFAULT_ENCODING).strip().lower()
    if chosen not in COUNTERS:
        raise InputError(f"the encodings are {', '.join(COUNTERS)}, not {shorten(name)}")
    if chosen != "adder" and n > MAX_UNARY_ORDER:
        raise InputError(f"the encoding {chosen} stops at order {MAX_UNARY_ORDER}; use adder")
    return chosen
