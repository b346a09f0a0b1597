"""Norms: at a prime order, number theory gives A from its autocorrelation.

Read A as a polynomial X with coefficients 0 and 1, at an n-th root of unity. A sieved triple fixes
T = X X*. If the norm of T factors easily, the ideal that X would generate is one of a few known
ones (`solver`), and each has such a generator with chance 1/h, the relative class number (`field`).
Lattice reduction finds it, after small subfields have rejected most ideals. The triples come from
the flattest symmetric rows (`rows`). This finds, and proves no absence.
"""

from nwsat.core.arithmetic import is_prime
from nwsat.core.obstructions import obstruction
from nwsat.core.structure import Structure
from nwsat.engines.norms.blocks import estimate, field_of, plan
from nwsat.engines.norms.tables import MAX_DEGREE
from nwsat.engines.norms.tuning import CORES_OF_A_CARD
from nwsat.engines.norms.workload import open_block
from nwsat.engines.protocol import Engine


def _objection(structure: Structure) -> str | None:
    if not is_prime(structure.n):
        return f"needs a prime order, and {structure.n} is not prime"
    if structure.n - 1 in structure.a_group:
        return "needs an A that is not symmetric, but these multipliers include -1; use join"
    if (degree := field_of(structure).degree) > MAX_DEGREE:
        return f"reduces lattices of up to {MAX_DEGREE} dimensions, not {degree}; try --fix"
    if reason := obstruction(structure):
        return f"only finds, and here {reason}; --engine join gives that as a verdict"
    return None


# It solves for the whole of A, so it takes no shape or pin. Type ii leaves too few triples.
ENGINE = Engine(
    name="norm",
    tasks=("find",),
    honours=frozenset({"fix", "row_sums"}),
    plan=plan,
    open=open_block,
    estimate=lambda structure, _: estimate(structure),
    own_objection=_objection,
    cores_of_a_card=CORES_OF_A_CARD,
)
