"""The tunable numbers of the paper's algorithm. They bear on time and memory, never on a verdict.

Times are core-seconds, fitted to `python benchmarks rates paper`.
Sizes of batches are round numbers, and not fitted.
"""

# --- Memory and time (workload.py) ---

CACHE_BYTES = 1 << 28  # of echelon forms, for each thread
SET_UP_SECONDS = 0.002  # of a block
SECONDS_PER_PAIR = 1.5e-8  # to test one pair (A, B), and to solve it if it passes
PAIRS_PER_ROW_A = 30  # what it costs to prepare a row A, in pairs
LIST_A_SECONDS, LIST_B_SECONDS = 1e-7, 3e-7  # for each assignment of a pattern's variables
