"""The tunable numbers of the search by lifts. They bear on time and memory, never on a verdict.

Times are core-seconds, fitted to `python benchmarks rates lifts`.
Sizes of batches are round numbers, and not fitted. Those of the C++ are in tuning.hpp.
"""

# --- Folds (folds.py) ---

DRAWS_PER_BATCH = 1 << 14  # random rows; it bounds the scratch arrays

# --- Blocks (workload.py) ---

MOST_ROWS = 1 << 19  # folded symmetric rows in one block
BYTES_PER_ROW = 4000  # with its draws and its fans
ROWS_PER_SECOND = 2000  # of the expected search; listing them takes a few hundredths of it
ROOM_FOR_ERROR, SPARE_TRIPLES = 4, 1e4  # over the estimate of a slice that is wanted whole
FOLDS_PER_BATCH = 16  # additive folds that are lifted in one call

# --- The cost model (costs.py) ---

SET_UP_SECONDS = 2.0  # to draw and list the folded symmetric rows
TRIPLE_SECONDS = 2.5e-7  # to sieve and store one folded triple
ROW_SECONDS = 5e-8  # to hash and probe one folded A
LISTED_SECONDS = 2.5e-8  # for each lift of a symmetric row
FAN_SECONDS = 2.5e-6  # for each lift of B that fits
FAN_EXPONENT = 0.25  # a fan's time grows as this power of the number of fans
SOLVE_SECONDS = 9e-7  # for each triple of lifts
COSET_SECONDS = 2e-10  # for each lift of A that a triple leaves
LEAST_CLASSES = 0.01  # expected; a structure with fewer gets no block
MOST_SLICES = MOST_PIECES = 1024  # of one block
MOST_SOLUTIONS = 4  # a search expects no more, and then gives way to the next
SMALL_SLICE, LARGE_SLICE = 4e6, 6e7  # in triples
LEAST_SHARE = 0.004  # of the solutions; a count of solid columns with fewer gets no block
USEFUL_FOLDS = 1 / 8  # of the folds of A: one sign, a possible row sum, one of two reversals
PROBES_PER_USEFUL = 6  # a row A has the row sum that a given triple needs about once in six
