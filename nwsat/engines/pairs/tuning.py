"""The tunable numbers of the sieve of pairs. They bear on time and memory, never on a verdict.

Times are core-seconds, fitted to `python benchmarks rates pairs`.
Sizes of batches are round numbers, and not fitted. Those of the C++ are in tuning.hpp.
"""

# --- Rows (rows.py) ---

ROWS_PER_BATCH = 1 << 15  # so that a batch stays in the cache
LISTED_TOGETHER = 1 << 18  # rows, of which about an eighth have the wanted sum
LEVELS_ALIKE = 12  # rows B whose highest peaks differ by less are sorted by their next

# --- Folds (folds.py) ---

MOST_FOLDS = 4e7  # of one divisor, which are all listed
LONGEST_COLUMN = 11  # entries; the ways to fill a column are listed
MOST_SECOND_KEYS = 1 << 16  # folds of the second divisor, with both signs
LEAST_ORDER_FOR_SECOND = 55  # below it, groups are too small to be worth splitting

# --- The filter (matching.py) ---

BITS_PER_PAIR = 24  # of (C, D); about one pair (A, B) in 700 is then let through by chance
SAMPLE_STEP = 32  # one fan in so many is counted, to size the filter
LEAST_FILTER_BYTES, FILTER_SHARE = 4096, 0.25  # the second is the most, of the memory

# --- Groups (grouped.py) ---

UNEVEN_SLICES = 1.2  # the next slice may be so many times the largest so far
LOADS_PER_THREAD, SIEVINGS_PER_THREAD = 8, 16  # tasks, since groups and fans differ in size

# --- The cost model (costs.py) ---

SET_UP_SECONDS, FOLDED_SET_UP_SECONDS = 0.002, 0.01  # of a block
PAIR_SECONDS = 2.8e-8  # for each pair that passes by `_fit`, which is about half of the truth
WIDE_FACTOR = 1.3  # for masks of two limbs
TEST_SECONDS = 2.5e-12  # for each pair, whether it passes or not
LISTING_SECONDS = 2e-8  # to list a row, or to pass it over
LEAD_SECONDS = 2e-7  # to prepare one row A
GROUPED_ROW_SECONDS = 4e-8  # to list one row B of a group and put it in a tile
FOLD_SECONDS = 3e-7  # to list one fold
FOLD_PAIR_SECONDS = 2e-13  # for each square of the folds, to sieve and match their pairs
# The share of the time on pairs that the folds leave, by n / d; and that a second divisor leaves.
SHARE_LEFT, SHARE_OTHERWISE, SECOND_SHARE = {3: 0.01, 5: 0.15}, 0.4, 0.5
BYTES_PER_ROW_B = 56  # with its place in a tile
BYTES_PER_LEAD = {1: 64, 2: 88}  # with its peaks, by the limbs of a mask
BYTES_PER_FOLD = 40  # while they are listed and matched
# Each piece has a fixed cost. So past a few, it has at least so many rows A, or so many folds.
FEW_PIECES, ROWS_PER_PIECE, FOLDS_PER_PIECE = 16, 1e5, 64
SLICE_BYTES = 1 << 24  # the least that a pass can hold
