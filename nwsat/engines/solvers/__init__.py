"""The solvers: complementarity as cardinality constraints, for a SAT solver or for CP-SAT.

At each shift exactly 2n of the 4n pairs of entries must differ (`nwsat.encodings`). Behind the
sieve, a model holds A alone, and its counts must be one of the targets that the sieved triples
demand. Without the sieve it holds all four rows and is cut into `cubes`, each of which can
come with a proof.

Each solver process loads this file, so it imports nothing. The engines are in `engines`.
"""
