"""The tunable numbers that all methods share. They bear on time and memory, never on a verdict."""

# --- New blocks (protocol.py) ---

DEFAULT_TABLE_BYTES = 11 << 30  # what the default budget leaves for tables
SECONDS_PER_PIECE = 8  # the aim: a stop loses little, and a run file stays small
# Even a short block has so many pieces, for cores and shards, but none shorter than this.
PIECES_TO_SHARE, SHORTEST_PIECE_SECONDS = 64, 0.02

# --- The choices of `join` and `auto` (choice.py) ---

WORTH_LISTING_FOLDS = 3  # core-seconds; if others need less, the moments are not even estimated
DOUBT_OF_MOMENTS = 4  # times their estimate, which is rough: `python benchmarks moments stages`
# A solver goes first if it should end within so many core-seconds, and is then granted as many.
# nwsat is built around its solvers, and a user can bear that wait. A plan gets far less: at order
# 51 the solver spends 11 s on a structure in which the join finds in 0.1 s.
PATIENCE, PLANNED_PATIENCE = 60, 1.5
# The join goes before norms that need over so many core-seconds, if it can try some small structure
# in this share of their time: that is cheap, however unlikely.
WORTH_A_TRY, QUICK_TRY = 1200, 1 / 100
# Expected finds. At the first, none is a chance of 2%. At the second, a run file may rest on the
# norms alone: a model that is three times too hopeful still leaves a chance under 1%.
LIKELY, NEARLY_SURE = 4, 15

# A classification with ties or pins may filter the list that has none. It does so at once where
# that takes under a second, and else unless its own way should be three times as fast: its
# estimates were not fitted to such structures.
SURELY_FILTERED, DOUBT_OF_TIES = 1.0, 3
