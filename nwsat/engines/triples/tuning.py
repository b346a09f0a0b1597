"""The tunable numbers of the join of triples. They bear on time and memory, never on a verdict.

Times are core-seconds, fitted to `python benchmarks rates triples`.
Sizes of batches are round numbers, and not fitted.
"""

# --- Blocks (blocks.py) ---

SLICE_BYTES = 1 << 24  # the least that a pass can hold
LONGEST_SAMPLE_SECONDS = 1 << 22  # samples double up to this

# --- The cost model (costs.py) ---

LARGEST_SAMPLE_BYTES = 1 << 32  # of the table of one sample
SAMPLED_ROW_SECONDS = 3e-8  # to hash and probe one row A of a sample
ROW_SECONDS = 3.8e-8  # the same in an exhaustive walk, for each 32 lanes
# A short walk loses more to breaking symmetry: so many seconds over a power of its rows.
SYMMETRY_SECONDS, SYMMETRY_EXPONENT = 3e-5, 0.41
