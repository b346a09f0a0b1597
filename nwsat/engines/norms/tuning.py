"""The tunable numbers of the search by norms. They bear on time and memory, never on a verdict.

Times are core-seconds, fitted to `python benchmarks norms stages` and `first_bands`.
Sizes of batches are round numbers, and not fitted. Those of the C++ are in tuning.hpp.
"""

from math import e, pi, sqrt

# --- The list of flat rows (rows.py) ---

TABU_STEPS = 256  # of one walk
TABU_WALKS = 64  # in one task
DESCRIBED_TOGETHER = 1 << 13  # rows; it bounds the scratch arrays
SETTLED = 0.02  # the search ends when a quarter more work adds less than this share of orbits

# --- The triples (triples.py) ---

TRIPLES_PER_BATCH = 1 << 15  # triples; enough to fill the lanes of the last lattices

# --- The subfields (field.py) ---

LARGEST_TEST_DEGREE = 24  # a larger subfield costs about as much as it saves

# --- The norm equation (solver.py) ---

TRIAL_PRIMES = 1024  # twice as many give 7% more ideals, and cost about as much at order 71
# A small lattice is reduced until it is stable. In a large one, a factor above 1 keeps the basis
# moving: at order 89 it finds every generator, where 0.99 finds half.
LARGEST_SMALL_DEGREE, SMALL_SWEEPS, SMALL_DELTA, LARGE_DELTA = 24, 200, 0.99, 1.12
# The sweeps of a large one, fitted to `python benchmarks norms recovery`: so many, and more as this
# power of the degree.
LEAST_SWEEPS, MORE_SWEEPS_AT_70, SWEEPS_EXPONENT = 11, 74, 3.9

# --- Bands and pieces (blocks.py) ---

# The first band holds so many finds that seeds lead to different ones, unless its rows are many.
FIRST_FINDS, FIRST_ROWS = 16, 7e5
MOST_ROWS = 1 << 28  # in the last band: at order 89 they take 6 GiB
# Runs merge only if they divide a band alike, so its pieces go by counts, and not by any rate.
TRIPLES_PER_PIECE = 1 << 17  # about 5 s at order 83
PIECES_PER_FIND, PIECES_TO_SHARE, FEWEST_TRIPLES = 2.5, 64, 1 << 10
UNEVEN_ROWS = 4  # times the mean: the triples of a row B that has many
NEARLY_ALL = 0.9  # of the triples; the band after that takes the rest

# --- The cost model (costs.py) ---

SET_UP_SECONDS = 0.3  # to prepare the fields
LISTING_SECONDS = 2e-6  # to find, describe and lay out one flat row
# The partners of a row B that the sieve may use for C, and for D. At order 83 it has left B before
# it has used a fifth of these.
MOST_PARTNERS = 1 << 18
BYTES_PER_PARTNER = 240  # its spectrum, its rank, its room and its query
# Energies follow a chi-square law. Its mean, against that of independent autocorrelations:
MEAN_OF_ROWS = 0.89
MEAN_IN_TRIPLES, MEAN_SLOPE = 0.57, 0.2  # for the rows of sieved triples; it falls with energy
END_OF_SLOPE = 0.5  # the share of the mean energy past which it falls no more
# Siegel's mass formula gives each ideal the chance 1/h. But it counts the integer points of a
# sphere by its volume, and this sphere, around (1/2, ..., 1/2), has only 2 to the dimension of
# them. The scale is fitted to the finds at orders 37 to 59, and includes those that the sweeps
# miss.
POINTS_PER_VOLUME, FIND_SCALE = 2 / sqrt(2 * pi * e / 4), 2.6
# To sieve one triple of flat rows in full: a floor, and a part that grows with each further place.
SIEVE_FLOOR_SECONDS, SIEVE_SECONDS, SIEVE_GROWTH, FITTED_PLACES = 3e-7, 3.5e-7, 1.57, 29
# Past this time for a triple, the sieve samples. Fitted at orders 71, 83 and 89: where the full
# sieve takes k⁴ times as long, the sample takes k² times as long, and has one in k of the triples
# that the model counts.
SAMPLING_SECONDS = 2.5e-6
PAIR_SECONDS = 4e-11  # to test one more pair (C, D)
IDEALS_PER_TRIPLE = 33  # over the bits of the norm, since the chance of a prime falls with them
CORRECTION, CORRECTION_WITH_MULTIPLIERS = 1.1, 0.8  # of a find, as measured, over the model
FACTORING_SECONDS = 1.3e-7  # from a triple to its ideals, for each place
SMALL_BASIS_SECONDS = 2.5e-8  # for each ideal and square of the degree
SWEEP_SECONDS = 4.5e-10  # for each ideal, sweep and square of the degree
SWEEPS_TO_SETTLE = 200  # as many as cost what a small lattice does
