"""The published algorithm (Kharaghani, Mohammadian, Tayfeh-Rezaie and Zaitsev, section 4).

It tries every pair (A, B) whose powers stay below 4n. A congruence modulo 2 then fixes the product
of C and D, and a linear system modulo 4 leaves a few candidates for C.

Each step carries the paper's label. The steps that run once for each row A or each pair (A, B)
are native, in paper.cpp, under the same labels:

    C1  keep the rows Y that are the largest of their signed shifts      paper::necklaces
    C2  discard Y if an eigenvalue of YY' exceeds 4n; else A = Y         Completion::run
    C3  for every Z in M' ...                                            Completion::run
    D1  discard Z if an eigenvalue of AA' + ZZ' exceeds 4n; else B = Z   Completion::run
    D2  the signs s, with d = s c, from the congruence                   Completion::complete
    D3  the system in the entries of C, divided by 4                     Completion::echelon
    D4  its echelon form modulo 4, cached by sign pattern                Completion::echelon
    D5  all its solutions for this right-hand side                       Completion::complete
    D6  D = s C, and the check of additivity                             Completion::complete

A1 (the set S starts empty) and A4 (one representative of each class) are the same for every
engine: they are `runs.ledger.Ledger` and `runs.units.harvest`.

This engine is the witness for the join, so it uses none of the walk, the sieve or the hash.
"""

from nwsat.core.structure import Structure
from nwsat.engines.paper.workload import completions, open_block, plan
from nwsat.engines.protocol import Engine, Estimate, Settings
from nwsat.native.masks import LONGEST_MASK


def _estimate(structure: Structure, settings: Settings) -> Estimate:
    blocks = plan("classify", [structure], settings)
    seconds = sum(block.build_seconds + block.stream_seconds for block in blocks)
    return Estimate(seconds, seconds)


COMPLETIONS = completions
ENGINE = Engine(
    name="paper",
    tasks=("classify",),
    honours=frozenset({"shape", "fix", "twist", "row_sums"}),
    plan=plan,
    open=open_block,
    estimate=_estimate,
    largest_order=LONGEST_MASK,
    sieves=False,
)
