"""What a group of words is as a quadruple or a matrix."""

import numpy as np

from nwsat.core.bits import bits_of, signs_of
from nwsat.core.check import are_valid
from nwsat.core.equivalence import arranged
from nwsat.core.hadamard import Matrix, matrix_defect
from nwsat.core.neighbours import are_complementary, family_of


def is_quadruple(words: list[str]) -> bool:
    return len(words) == 4 and len(words[0]) % 2 == 1


def matrix_of(words: list[str]) -> Matrix:
    """One square, or four."""
    letters = np.frombuffer("".join(words).encode(), np.uint8).reshape(len(words), -1)
    values = np.zeros(256, np.complex128)
    values[list(b"+-ij")] = 1, -1, 1j, -1j
    entries = signs_of(bits_of(words)) if letters.max() < ord("i") else values[letters]
    return (
        entries
        if len(words) == len(words[0])
        else entries.reshape(-1, len(words[0]), len(words[0]))
    )


def is_valid(words: list[str]) -> bool:
    if not is_quadruple(words):
        return len(words) in (len(words[0]), 4 * len(words[0])) and not matrix_defect(
            matrix_of(words)
        )
    return not "".join(words).strip("+-") and bool(are_valid(arranged(bits_of(words)[None])[0])[0])


def even_family(words: list[str]) -> str | None:
    """What four rows of even length are, if they are complementary."""
    if len(words[0]) % 2 or "".join(words).strip("+-") or not are_complementary(bits_of(words)):
        return None
    return (
        f"these are complementary rows of even order: {family_of(bits_of(words))}. nwsat takes "
        "those only in `build --kind goethals-seidel`"
    )
