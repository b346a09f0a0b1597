"""The constants that fix the released file formats. CHANGING ONE MISREADS USERS' FILES.

A run file records that piece p of a named block has met slice s. So whatever decides which rows
lie in p and in s is part of the format. A few rules are too long to stand here, and are marked
"released" where they stand: the order of a pattern's variables, the key of an orbit of rows or
folds, the choice of the pairs' row sums, the order of the cubes, and `Structure.key`. A new way to
divide work needs new block names.
"""

RUN_FORMAT = 1
RUN_APPLICATION_ID = b"nwst"
MODEL_FORMAT = 1  # of the header that `encode` writes and `decode` reads
CERTIFICATE_FORMAT = 1  # of its files, and of the formula that its proofs refute

CERTIFICATE_KEY = "nwsat certificate"
MANIFEST, CLASSES, README = "certificate.json", "classes.txt", "README.md"
CERTIFICATE_FILES = r"certificate\.json|classes\.txt|README\.md|cube-\d{8}\.xz"

# The fields of a block that a run file stores, in order.
STORED_BLOCK_FIELDS = (
    "name", "slices", "pieces", "build_seconds", "stream_seconds", "table_bytes",
    "resident_bytes", "exhaustive", "seconds_to_find",
)  # fmt: skip

# The names of blocks. `key` is a `Structure.key`.
JOIN_BLOCK = "{key}, a={a}"
PARITY_BLOCK = "{key}, parity, a={a}"
SAMPLE_BLOCK = "{whole}, sample {seconds:.15g}"
PAIR_BLOCK = "{shape} pairs, a={a}, b={b}"
FOLDED_PAIR_BLOCK = "{shape} pairs by folds to {d}, a={a}, b={b}"
LIFT_BLOCK = "{key}, lifts, {solid} solid"
NORM_BLOCK = "{key}, norms, energy {low} to {high}"
PARTED_NORM_BLOCK = "{whole}, groups {groups}"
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
