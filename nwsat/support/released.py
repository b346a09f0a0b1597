"""The constants that fix the released file formats. CHANGING ONE MISREADS USERS' FILES.

A run file records that piece p of a block has met slice s. A block stores the numbers that were
chosen for it. The rules that take those to the rows of p and of s are part of the format. Some
stand here. The longer ones are marked "released" where they stand, and tests/runs/test_units.py
pins them all. A new rule needs a new term in the block's definition.
"""

RUN_FORMAT = 3  # the newest; a file is in format 2 if 0.4.0 can read it
RUN_APPLICATION_ID = b"nwst"
MODEL_FORMAT = 1  # of the header that `encode` writes and `decode` reads
CERTIFICATE_FORMAT = 2  # the newest; a certificate is in format 1 if 0.3.0 could go on with it
STRUCTURE_FIELDS = ("n", "shape", "fix", "twist", "row_sums", "pins")  # that are always written

CERTIFICATE_KEY = "nwsat certificate"
MANIFEST, CLASSES, README = "certificate.json", "classes.txt", "README.md"
CERTIFICATE_FILES = r"certificate\.json|classes\.txt|README\.md|cube-\d{8}\.xz"

# These shape the formula that a certificate's proofs refute. Symmetry is broken by comparing words
# of so many entries or parts, with so many positions in pairs; longer ones saved no time.
LONGEST_COMPARISON, LONGEST_OF_PARTS, POSITIONS_COMPARED = 12, 28, 8
WIDEST_PARITY = 5  # that is written out in clauses, of which it takes 16
# Past this order only multipliers give a chance, and their weights suit adders.
LARGEST_TOTALIZER_DEFAULT = 51

# Every shard of a run deals its blocks out alike: as if for tables of so many bytes, and so that up
# to 16 shards do at most so many times the work of one run.
SHARD_TABLE_BYTES, SHARD_ALLOWANCE = 11 << 30, 1.3

# The names of blocks, which also seed their samples. `key` is a `Structure.key`.
JOIN_BLOCK = "{key}, a={a}"
PARITY_BLOCK = "{key}, parity, a={a}"
MOMENT_BLOCK = "{key}, moments modulo {p}, a={a}"
COMPLETION_BLOCK = "{key}, completion, {row}={size}"
SAMPLE_BLOCK = "{whole}, sample {seconds:.15g}"
PAIR_BLOCK = "{shape} pairs, a={a}, b={b}"
COMPRESSED_PAIR_BLOCK = "{shape} pairs by folds to {d}, a={a}, b={b}"
LIFT_BLOCK = "{key}, lifts, {solid} solid"
NORM_BLOCK = "{key}, norms by scores, energy {low} to {high}"
RETIRED_NORM_MARK = ", norms, energy "  # in the names of the bands of 0.2.0 to 0.4.0
CUBE_BLOCK = "{key}, cube and conquer"
PAPER_BLOCK = "{key}, a={a}, b={b}"

# The SplitMix64 finaliser, which deals orbits to slices: shifts, each followed by a factor.
MIXING_STEPS = ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1))


def walk_prefix_length(variables: int) -> int:
    """A piece of an exhaustive walk is a residue class of prefixes of this length."""
    return max(variables - 28, min(variables - 12, variables * 2 // 5), 0)


def pair_prefix_length(n: int) -> int:
    """The same for the sieve of pairs, whose prefix is the entries just before the middle."""
    return max(0, n // 2 - 1) // 2


def necklace_prefix_length(n: int) -> int:
    """The same for the paper's algorithm."""
    return max(n - 20, min(n // 2, 14))
