"""Quadruples and their Hadamard matrices as theorems, in a file for Lean's kernel alone."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from textwrap import fill

from nwsat.core.bits import Bits, signs_of

LIBRARY = Path(__file__).parents[1] / "lean" / "NearWilliamson"
_NEEDED = (  # each imports only earlier ones
    "NearWilliamson/Definitions",
    "Hadamard/Definitions",
    "NearWilliamson/Sums",
    "NearWilliamson/Autocorrelation",
    "NearWilliamson/Witness",
    "Hadamard/Arrays",
)
_HEAD = """\
/-
Check this file with `lean FILE`. It must print no error, and no axiom but propext,
Classical.choice and Quot.sound. The definitions come first, then some lemmas, and last the rows.
-/
set_option autoImplicit false
set_option maxRecDepth 100000
"""
_THEOREM = """
def {name} : Quadruple {n}
{rows}

theorem {name}_is_near_williamson : IsNearWilliamson {name} := by
  apply of_bits
    {bits}
  all_goals decide +kernel

theorem {name}_gives_hadamard : ∃ H : Square {real}, IsHadamard H :=
  hadamard_of {name}_is_near_williamson

theorem {name}_gives_quaternary : ∃ X Y : Square {quaternary}, IsQuaternaryHadamard X Y :=
  quaternary_of {name}_is_near_williamson

#print axioms {name}_is_near_williamson
#print axioms {name}_gives_hadamard
#print axioms {name}_gives_quaternary
"""


def theorems(batches: Iterable[Bits], *, single: bool) -> Iterator[str]:
    yield _HEAD
    for module in _NEEDED:
        lines = (
            (LIBRARY.parent / f"{module}.lean")
            .read_text(encoding="utf-8")
            .splitlines(keepends=True)
        )
        yield "\n" + "".join(line for line in lines if not line.startswith("import "))
    yield "\nopen NearWilliamson\n"
    for number, rows in enumerate((rows for batch in batches for rows in batch), 1):
        entries = (f"  | {at} => row {row}" for at, row in enumerate(signs_of(rows).tolist()))
        bits = (sum(bit << k for k, bit in enumerate(row)) for row in rows.tolist())
        yield _THEOREM.format(
            name="quadruple" if single else f"quadruple{number}",
            n=rows.shape[1],
            real=4 * rows.shape[1],
            quaternary=2 * rows.shape[1],
            rows="\n".join(fill(row, 100, subsequent_indent="      ") for row in entries),
            bits="\n    ".join(map(hex, bits)),
        )
