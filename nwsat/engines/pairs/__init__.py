"""Pairs: for a symmetric, skew or almost-symmetric A, sieve the pairs (A, B), then solve for C, D.

Such an A has only about 2^m choices, so the pairs whose powers stay below 4n are fewer than the
triples. For each pair, additivity modulo 4 is a conic over a product of finite fields of
characteristic 2 (`ring`), and its few points are the only candidates for C and D. At a composite
order, whole groups of pairs are dropped first, because their `folds` cannot be completed. Every
other pair is tried, so this proves "none" and "complete".
"""

from nwsat.engines.interleaved import Interleaved
from nwsat.engines.pairs.workload import PairWorkload, estimate, objection
from nwsat.engines.protocol import Engine

ENGINE = Engine(
    "pairs",
    ("find", "classify"),
    lambda _, structures, settings: Interleaved(*(PairWorkload(s, settings) for s in structures)),
    estimate,
    objection,
    prunes=True,
    block_mark=" pairs",
)
