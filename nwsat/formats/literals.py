"""Quadruples as the source text of other programs, and as difference families; and references."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from textwrap import fill

import numpy as np

from nwsat.core.arithmetic import orbit_leaders
from nwsat.core.bits import ROW_NAMES, Bits, signs_of, word_of
from nwsat.core.traits import fixing_group

# The assignment, and the end of a statement.
_LANGUAGES = {"sage": ("=", ""), "gap": (":=", ";"), "magma": (":=", ";")}
FORMS = ("latex", "sets", "orbits", "orbits-latex", "script", "lean", *_LANGUAGES)
_TABULAR, _BREAK = r"\noindent\begin{tabular}{lp{0.85\linewidth}}", r",\allowbreak "
_SCRIPT_HEAD = """\
# Checks near-Williamson matrices, given by their first rows A, B, C and D. It needs only Python 3.
quadruples = [
"""
_SCRIPT_TAIL = """\
]
for words in quadruples:
    rows = [[{"+": 1, "-": -1}[sign] for sign in word] for word in words]
    n = len(rows[0])
    if [len(x) for x in rows] != [n] * 4 or n % 2 == 0:
        raise SystemExit("NOT VALID: there must be four rows, of one odd length")
    if any(x[k] != x[-k] for x in rows[1:] for k in range(n)):
        raise SystemExit("NOT VALID: B, C and D must be symmetric")
    # Entry (i, i + k) of AA' + BB' + CC' + DD' is the same for each i. It must be that of 4nI.
    if any(sum(x[i] * x[i - k] for x in rows for i in range(n)) for k in range(1, n)):
        raise SystemExit("NOT VALID: AA' + BB' + CC' + DD' is not 4nI")
    print("valid near-Williamson matrices of order", n)
"""
LIBRARY = Path(__file__).parents[1] / "lean" / "NearWilliamson"
_NEEDED = (  # each imports only earlier ones
    "NearWilliamson/Definitions",
    "Hadamard/Definitions",
    "NearWilliamson/Sums",
    "NearWilliamson/Autocorrelation",
    "NearWilliamson/Witness",
    "Hadamard/Arrays",
)
_LEAN_HEAD = """\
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


def of_rows(batches: Iterable[Bits], form: str, *, single: bool) -> Iterator[str]:
    quadruples = (rows for batch in batches for rows in batch)
    if form == "lean":
        yield from _theorems(batches, single)
        return
    if form == "script":
        yield _SCRIPT_HEAD
        for rows in quadruples:
            yield "    [\n" + "".join(f'        "{word_of(row)}",\n' for row in rows) + "    ],\n"
        yield _SCRIPT_TAIL
        return
    if form not in _LANGUAGES:
        one = {"latex": _latex, "sets": _sets, "orbits": _orbits, "orbits-latex": _orbits_latex}
        yield from (("\n" if at else "") + one[form](rows) for at, rows in enumerate(quadruples))
        return
    assignment, end = _LANGUAGES[form]
    if single:
        yield f"rows {assignment} {_lists(next(quadruples), '')}{end}\n"
        return
    yield f"quadruples {assignment} ["
    for at, rows in enumerate(quadruples):
        yield f"{',' if at else ''}\n  {_lists(rows, '  ')}"
    yield f"\n]{end}\n"


def _lists(rows: Bits, indent: str) -> str:
    lines = ",\n".join(f"{indent}  {row}" for row in signs_of(rows).tolist())
    return f"[\n{lines}\n{indent}]"


def _latex(rows: Bits) -> str:
    """Over 1 and -, as in the paper. The minus is a binary operator, so a long row can break."""
    spelt = (r" \, ".join("1-"[bit] for bit in row) for row in rows)
    lines = (rf"${name}$ & $ {row} $ \\" for name, row in zip(ROW_NAMES, spelt, strict=True))
    return "\n".join([_TABULAR, *lines, r"\end{tabular}", ""])


def _sets(rows: Bits) -> str:
    """The parameters (n; k1, k2, k3, k4; lambda), and the positions of -1 in each row."""
    n, sets = rows.shape[1], [np.flatnonzero(row).tolist() for row in rows]
    sizes = [len(members) for members in sets]
    return f"({n}; {', '.join(map(str, sizes))}; {sum(sizes) - n})\n{', '.join(map(str, sets))}\n"


def _by_orbits(rows: Bits) -> tuple[str, list[str], list[str]]:
    """The group; of each row, the least position of each orbit where it is -1; and the shifts."""
    n, (group, shifts) = rows.shape[1], fixing_group(rows)
    is_least = orbit_leaders(n, frozenset(group)) == np.arange(n)
    lists: list[Iterable[object]] = [
        [g or 1 for g in group],
        *(np.flatnonzero(np.roll(row, -k) & is_least) for row, k in zip(rows, shifts, strict=True)),
    ]
    members, *representatives = (", ".join(map(str, each)) for each in lists)
    moved = [(name, k) for name, k in zip(ROW_NAMES, shifts, strict=True) if k]
    shifted = [f"{name} is shifted by {k}: its entry k was entry k + {k}." for name, k in moved]
    return members, representatives, shifted


def _orbits(rows: Bits) -> str:
    members, representatives, shifted = _by_orbits(rows)
    lines = [f"{name} = H * {{{x}}}" for name, x in zip(ROW_NAMES, representatives, strict=True)]
    meaning = "A row is -1 at the products, modulo n, of a member of H and a listed number."
    heading = f"n = {rows.shape[1]}, H = {{{members}}}"
    return "\n".join([*(f"# {remark}" for remark in (meaning, *shifted)), heading, *lines, ""])


def _orbits_latex(rows: Bits) -> str:
    """A long list can break after a comma."""
    members, representatives, shifted = _by_orbits(rows)
    lines = (
        rf"${name}$ & $H \cdot \{{{each.replace(', ', _BREAK)}\}}$ \\"
        for name, each in zip(ROW_NAMES, representatives, strict=True)
    )
    heading = (
        rf"Let $H = \{{{members.replace(', ', _BREAK)}\}}$, a group of units modulo "
        f"${rows.shape[1]}$. The first rows are $-1$ at these positions:"
    )
    remarks = (f"% {remark}" for remark in shifted)
    return "\n".join([*remarks, heading, "", _TABULAR, *lines, r"\end{tabular}", ""])


def bibtex(key: str, fields: dict[str, str]) -> str:
    """A title is in double braces, which keep the capitals of its names."""
    values = {name: f"{{{text}}}" if name == "title" else text for name, text in fields.items()}
    kind = values.pop("type")
    # The standard styles print neither `eprint` nor `url`.
    if "eprint" in fields:
        values["note"] = f"arXiv:{fields['eprint']}"
    if "url" in fields:
        values["howpublished"] = rf"\texttt{{{fields['url']}}}".replace("/", r"/\allowbreak{}")
    return f"@{kind}{{{key},\n" + "".join(f"  {k} = {{{v}}},\n" for k, v in values.items()) + "}\n"


def _theorems(batches: Iterable[Bits], single: bool) -> Iterator[str]:
    """Of quadruples and their Hadamard matrices, in a file for Lean's kernel alone."""
    yield _LEAN_HEAD
    for module in _NEEDED:
        text = (LIBRARY.parent / f"{module}.lean").read_text(encoding="utf-8")
        yield "\n" + re.sub(r"(?m)^import .*\n", "", text)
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
