"""Tunable numbers of `prove`. They change the time that a proof takes, and never its statement.

The times are fitted to the table of docs/methods/lean.md. Almost-symmetric rows have one small
order there, so their growth is taken from the Williamson rows.
"""

WAVE_HEIGHT = 64  # rounding costs little, and an energy stays within Lean's small integers, 2^31
PIECE_SECONDS = 70.0  # what a stop may lose, against the listing of rows that each piece repeats
ROW_A_COST = 1.7  # the time to list a row A, in those of a row B, from a profile of good 49
PIECES_WANTED = 500  # past that many, pieces get longer
SLICE_ROWS = 2_000_000  # about a quarter pass the sieve alone, and each then takes up to 1 KiB

# The search takes SECONDS * GROWTH ** ((n - ORDER) / 2) on one core: (ORDER, SECONDS, GROWTH).
SEARCH_TIME = {
    "williamson": (53, 3500.0, 2.6),
    "good": (51, 3500.0, 3.6),
    "almost-symmetric": (31, 10.0, 2.6),
    "free": (29, 310.0, 3.0),
}

BUILD_BYTES = 1 << 30  # of one process of Lean; none in that table took more than 950 MiB
