"""The methods, by the names that `--engine` takes. `choice` adds `join` and `auto`."""

from nwsat.engines import lifts, norms, pairs, paper, parity, triples
from nwsat.engines.solvers import engines as solvers

CPSAT, SAT = solvers.CPSAT, solvers.SAT
TRIPLES, PARITY, PAIRS, LIFTS = triples.ENGINE, parity.ENGINE, pairs.ENGINE, lifts.ENGINE
NORMS, PAPER = norms.ENGINE, paper.ENGINE
METHODS = (CPSAT, SAT, TRIPLES, PARITY, PAIRS, LIFTS, NORMS, PAPER)
COMPLETIONS = paper.COMPLETIONS  # of given rows A, with no sieve
