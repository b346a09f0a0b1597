"""The tunable numbers of the sieve. They bear on time and memory, never on a verdict.

Times are core-seconds, fitted to `python benchmarks rates sieve` and `triples`.
Sizes of batches are round numbers, and not fitted.
"""

# --- Walks (walks.py) ---

WALK_BATCH = 1 << 16  # it bounds the scratch arrays
SAMPLED_TAIL = 18  # the variables that a sampled walk leaves free under each random prefix

# --- Rows (rows.py) ---

ROWS_PER_BATCH = 1 << 13  # that are described together

# --- The table (table.py) ---

# Past this load, full buckets make probes slow. A table overflows at 7/8.
TABLE_LOAD = 0.62

# --- The cost model (costs.py) ---

SET_UP_SECONDS = 0.02  # to lay out the tables of the smallest block
DESCRIBE_SECONDS = 1.2e-7  # to describe one row that passes, for each entry
WALK_SECONDS = 8e-9  # to test one symmetric row's spectrum, for each 32 lanes
VISITS_PER_ORBIT = 3  # a walk breaks only part of the symmetry
LAY_OUT_SECONDS = 5e-7  # to put one row in the sieve's table
FITTING_SHARE = 0.965  # of symmetric rows, those below 4n at one frequency: two deviations
# A triple costs a fixed time to store, and a time to find that grows as a power of its rarity.
STORE_SECONDS, SCAN_SECONDS = 3.3e-7, 2.6e-9
FLAT_STORE_SECONDS, FLAT_SCAN_SECONDS = 2.5e-7, 3e-10  # the same among the flattest rows
RARITY_EXPONENT = 0.27
