"""The tunable numbers of the search by norms. They bear on time and memory, never on a verdict.

Sizes of batches are round numbers, and not fitted. They are for one core, and a card takes more.
"""

from math import e, pi, sqrt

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

# --- The cost model (costs.py), fitted to `python benchmarks norms model` ---

# Energies follow a chi-square law. Its mean, against that of independent autocorrelations:
MEAN_OF_ROWS = 0.89
MEAN_IN_TRIPLES, MEAN_SLOPE = 0.57, 0.2  # for the rows of sieved triples; it falls with energy
END_OF_SLOPE = 0.5  # the share of the mean energy past which it falls no more
# Of the triples that this law counts, the bound keeps about this times the cube of the bound over
# the spread of the band's least flat row; but no more than the most.
SHARE_SCALE, MOST_SHARE = 0.085, 1.2
IDEALS_PER_TRIPLE = 35  # over the bits of the norm, since the chance of a prime falls with them
SHARE_WITH_MULTIPLIERS = 0.7  # of those ideals
# Siegel's mass formula gives each ideal the chance 1/h. But it counts the integer points of a
# sphere by its volume, and this sphere, around (1/2, ..., 1/2), has only 2 to the dimension of
# them. The scale is fitted to the finds at orders 37 to 59, and includes those that are missed.
POINTS_PER_VOLUME, FIND_SCALE = 2 / sqrt(2 * pi * e / 4), 2.6

# Core-seconds. They are twice those of a Zen 5, to be on the scale of the other methods' models.
SET_UP_SECONDS = 0.1  # to prepare the fields
LISTING_SECONDS = 4e-7  # to find and describe one flat row
# To sieve one triple: a floor, and a part that grows with each further place.
SIEVE_FLOOR_SECONDS, SIEVE_SECONDS, SIEVE_GROWTH, FITTED_PLACES = 1.2e-6, 4e-7, 1.2, 29
FACTORING_SECONDS = 7e-8  # from a triple to its ideals, for each place
TEST_SECONDS = 4e-8  # in a subfield, for each ideal and square of the degree
STEP_SECONDS = 8e-11  # in the field, for each ideal, step and square of the degree
CORES_OF_A_CARD = 400  # an H100 against such cores, from 5.3 million ideals a second at order 83

BYTES_PER_ORBIT = 280  # its record, its mask, and the copies that sorting makes
BYTES_PER_THREAD = 80e6  # the keys of the partners, and a batch in each later stage
