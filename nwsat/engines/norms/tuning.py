"""The tunable numbers of the search by norms. They bear on time and memory, never on a verdict.

Sizes of batches are round numbers, and not fitted. They are for one core, and a card takes more.
"""


# --- The list of flat rows (rows.py) ---

TABU_STEPS = 256  # of one walk
TABU_WALKS = 64  # in one task
DESCRIBED_TOGETHER = 1 << 13  # rows; it bounds the scratch arrays
SETTLED = 0.02  # the search ends when a quarter more work adds less than this share of orbits

# --- The triples (triples.py). A score of 1 is a spread of n squared. ---

# The bound on the scores of a pair. By `python benchmarks norms rates`, the best is about the same
# at orders 71 to 89. With multipliers flat rows are few, and so the bound is at least some times
# the spread of the band's least flat row.
SCORE_BOUND, BOUND_OVER_SPREAD = 35, 1.6
PARTNER_SPREAD = 0.04  # for each place: how far a partner may score above half of the bound
SUM_PENALTY = 0.75  # off the bound, for each unit of power that A's row sum takes from a place
KEYS_TOGETHER, PARTNERS_TOGETHER, TRIPLES_TOGETHER = 1 << 21, 1 << 15, 1 << 15
OWNERS_OF_A_THREAD = 24  # the rows B for which one thread of a card keeps an orbit

# --- The norms (tables.py) ---

# A norm has about log2(n / 6) bits a place. So many more leave out under one in a hundred.
TYPICAL_SHARE, SPARE_NORM_BITS = 6, 12

# --- The subfields (field.py, solver.py) ---

LARGEST_TEST_DEGREE = 24  # a larger subfield costs about as much as it saves
# Their lattices are reduced until they are stable. With 16 bits of T, single precision loses one
# generator in fifty at six steps a round, and one in 250 at two. Doubles lose one in fifty with 46
# bits in one stage.
SMALL_ROUNDS, SMALL_DELTA = 100, 0.9
STEPS_IN_FLOATS, STEPS_IN_DOUBLES = 2, 6
BITS_IN_FLOATS, BITS_OF_A_STAGE = 16, 36

# --- The field's own lattices (solver.py). `python benchmarks norms rates` plants rows in them. ---

# A factor above 1 keeps the basis moving: at order 83 it finds 95% of the generators, where 1 finds
# 80%.
LARGE_DELTA = 1.1
# So many steps, and more as this power of the degree; and as that power of a longer norm.
LEAST_STEPS, MORE_STEPS_AT_70, STEPS_EXPONENT, NORM_EXPONENT = 20, 114, 3.4, 1.35
STEPS_OF_A_ROUND = 36  # at most; with 44, single precision loses a fifth of the generators
RECOVERY_ROUNDS = 4  # times as many, for a lattice that has shown a short vector

# --- Bands and pieces (blocks.py) ---

# The first band holds so many finds that seeds lead to different ones, unless its rows are many.
FIRST_FINDS, FIRST_ROWS = 16, 7e5
MOST_ROWS = 1 << 28  # in the last band
# Runs merge only if they divide a band alike, so its pieces go by counts, and not by any rate.
TRIPLES_PER_PIECE = 1 << 22  # at most: at order 83, about 30 s of a core and 0.1 s of a card
PIECES_PER_FIND, PIECES_TO_SHARE, FEWEST_TRIPLES = 2.5, 64, 1 << 10
NEARLY_ALL = 0.9  # of the triples; the band after that takes the rest
