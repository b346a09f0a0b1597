"""The tunable numbers of the join of triples. They bear on time and memory, never on a verdict.

Times are core-seconds, fitted to `python benchmarks rates triples`.
Sizes of batches are round numbers, and not fitted.
"""

# --- Blocks (blocks.py) ---

SLICE_BYTES = 1 << 24  # the least that a pass can hold
FEWEST_SLICES = 64  # so that shards can share any table
SLICE_SECONDS, SHORTEST_SLICE_SECONDS, MOST_SLICES = 1, 0.0025, 4096  # in type ii
SPARE_TRIPLES = 100  # that any sample has room for
# The first sample takes this share of the time to a find, within these bounds. Samples then double,
# up to a share of the time of the whole block, or to the longest.
FIRST_SAMPLE_SHARE, SHORTEST_FIRST_SECONDS, LONGEST_FIRST_SECONDS = 1 / 32, 0.1, 64
LAST_SAMPLE_SHARE, LONGEST_SAMPLE_SECONDS = 1 / 8, 1 << 22

# --- Tables (workload.py) ---

ROWS_SHARE, TABLE_SHARE = 0.25, 0.7  # of the memory of a sample
MOST_SAMPLED_ROWS, SPARE_ORBITS = 1 << 19, 16
REGROWTH, LEAST_REGROWTH = 1.5, 1000  # of the estimate of the triples, after a table overflows

# --- The cost model (costs.py) ---

LARGEST_SAMPLE_BYTES = 1 << 32  # of the table of one sample
SAMPLED_ROW_SECONDS = 3e-8  # to hash and probe one row A of a sample
ROW_SECONDS = 3.8e-8  # the same in an exhaustive walk, for each 32 lanes
# A short walk loses more to breaking symmetry: so many seconds over a power of its rows.
SYMMETRY_SECONDS, SYMMETRY_EXPONENT, SHORTEST_WALK = 3e-5, 0.41, 1e4
