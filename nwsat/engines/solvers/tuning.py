"""The tunable numbers of the solvers. They bear on time and memory, never on a verdict.

Times are core-seconds, fitted to `python benchmarks rates solvers` and `cubes`.
Sizes of batches are round numbers, and not fitted.
"""

# --- Pieces behind the sieve (sieved.py, samples.py) ---

SECONDS_PER_CUBE = 15  # the aim for an exhaustive piece
REQUEST_SECONDS = 0.25  # what any piece costs, beside its translation
CUBES_TO_SHARE, MOST_CUBE_BITS, MOST_SLICES = 4, 16, 4096
SLICES_PER_MODEL, FEWEST_SLICES = 4, 64  # of the targets, unless one model holds them all
WORTH_SAMPLING_SECONDS = 3  # to exhaust a structure; a quicker one is covered at once
MOST_SAMPLES = 8  # rounds of them, before a find covers its block
PIECES_PER_ROW_SUM = 6  # in one round of samples
ROWS_PER_SAMPLE = 10_000  # rows A in a sampled cube; past that a solver slows down
SECONDS_PER_SAMPLE = 2.5  # for one such cube: `python benchmarks rates solvers`

# --- CP-SAT (cpsat.py) ---

# After so many conflicts it keeps so many learnt clauses, and all those of at most so many levels.
CLEANUP_CONFLICTS, CLAUSES_KEPT, GLUE_KEPT = 1000, 300, 2

# --- The cost model (costs.py) ---

MOST_TARGETS = 8000  # in one model: more find sooner, but take longer to translate
FEWEST_TARGETS = 100  # in the model of a sample
START_SECONDS = 0.5  # to start a solver's process
SECONDS_PER_ROW = 1.5e-4  # to rule out one row A
SECONDS_PER_ENTRY = 1.2e-5  # to translate one entry of the table of targets
SECONDS_PER_SOLUTION = 2e-3  # to report one solution and block it
UNSIEVED_EXPONENT = 0.74  # without the sieve, time grows as this power of the whole space
# A cube takes 2^(slope * its free bits) times the seconds below, and a fixed time. Fitted to
# `python benchmarks cubes`; they are within a factor of about ten on its jobs.
WILLIAMSON_SLOPE, SLOPE, SEARCH_SECONDS, CUBE_SECONDS = 0.42, 0.5, 2e-4, 2e-3
FOLD_SLOPE = 0.26  # the folds number 2^(this * the bits that they fix)
CPSAT_FACTOR = 6  # times as long as CaDiCaL
