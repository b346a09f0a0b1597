"""Pairs: for a symmetric, skew or almost-symmetric A, sieve the pairs (A, B), then solve for C, D.

Such an A has only about 2^m choices, so the pairs whose powers stay below 4n are fewer than the
triples. For each pair, additivity modulo 4 is a conic over a product of finite fields of
characteristic 2 (`ring`), and its few points are the only candidates for C and D. At a composite
order, whole groups of pairs are dropped first, because their `folds` cannot be completed. Every
other pair is tried, so this proves "none" and "complete".
"""

from nwsat.engines.pairs.workload import estimate, objection, open_block, plan
from nwsat.engines.protocol import Engine

ENGINE = Engine(
    name="pairs",
    honours=frozenset({"shape", "fix", "row_sums"}),
    plan=plan,
    open=open_block,
    estimate=estimate,
    own_objection=objection,
    prunes=True,
)
