"""What a group of words is as a quadruple or a matrix.

A symmetric or skew row is often printed as a *half row*: x[1] to x[m] alone, or x[0] to x[m].
"""

import numpy as np

from nwsat.core.bits import bits_of, signs_of
from nwsat.core.check import are_valid
from nwsat.core.equivalence import arranged
from nwsat.core.hadamard import Matrix, matrix_defect
from nwsat.core.neighbours import are_complementary, family_of

_NEGATED = str.maketrans("+-", "-+")


def is_quadruple(words: list[str]) -> bool:
    return len(words) == 4 and len(words[0]) % 2 == 1


def matrix_of(words: list[str]) -> Matrix:
    """One square, or four."""
    letters = np.frombuffer("".join(words).encode(), np.uint8).reshape(len(words), -1)
    values = np.zeros(256, np.complex128)
    values[list(b"+-ij")] = 1, -1, 1j, -1j
    entries = signs_of(bits_of(words)) if letters.max() < ord("i") else values[letters]
    n = len(words[0])
    return entries if len(words) == n else entries.reshape(-1, n, n)


def is_valid(words: list[str]) -> bool:
    if not is_quadruple(words):
        are_squares = len(words) in (len(words[0]), 4 * len(words[0]))
        return are_squares and not matrix_defect(matrix_of(words))
    return not "".join(words).strip("+-") and bool(are_valid(arranged(bits_of(words)[None])[0])[0])


def even_family(words: list[str]) -> str | None:
    """What four rows of even length are, if they are complementary."""
    if len(words[0]) % 2 or "".join(words).strip("+-") or not are_complementary(bits_of(words)):
        return None
    return (
        f"these are complementary rows of even order: {family_of(bits_of(words))}. nwsat takes "
        "those only in `build --kind goethals-seidel`"
    )


def whole_rows(words: list[str], n: int) -> tuple[list[str], str]:
    """The rows of order n, and how they were read."""
    rows, half = [_mirrored(word, n) for word in words], n // 2 + 1
    if len(words[0]) <= half and not _is_valid_as_it_stands(rows):
        skew = [rows[0][:half] + rows[0][half:].translate(_NEGATED), *rows[1:]]
        if _is_valid_as_it_stands(skew):
            return skew, "read half rows, the first as skew: only that is valid"
    return rows, "read half rows: each is mirrored, and x[0] is + if left out"


def order_as_half_rows(words: list[str]) -> int | None:
    """The order, if any, at which four words are the half rows of a valid quadruple."""
    orders = (2 * len(words[0]) + 1, 2 * len(words[0]) - 1)
    if len(words) != 4 or "".join(words).strip("+-"):
        return None
    valid = (n for n in orders if n > 1 and _is_valid_as_it_stands(whole_rows(words, n)[0]))
    return next(valid, None)


def _is_valid_as_it_stands(rows: list[str]) -> bool:
    return bool(are_valid(bits_of(rows)[None])[0])


def _mirrored(word: str, n: int) -> str:
    """
    >>> _mirrored("-+", 5)
    '+-++-'
    """
    if len(word) in (n // 2, n - 1):
        word = "+" + word
    return word if len(word) == n else word + word[:0:-1]
