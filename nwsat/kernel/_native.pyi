"""Types of the C++ kernel. The headers beside this file state the contracts."""

import numpy as np
from numpy.typing import NDArray

FULL_POWER: int
PAIR_LEVELS: int
BUCKET_SLOTS: int

def simd_paths() -> list[str]: ...
def use_simd(name: str, /) -> None: ...
def canonicalise(quadruples: NDArray[np.uint8], /) -> None: ...
def exit_with_parent(parent: int, /) -> None: ...
def necklaces(n: int, a: int, prefix: int, prefix_bits: int, /) -> NDArray[np.uint64]: ...

class Stop:
    def set(self) -> None: ...
    def is_set(self) -> bool: ...

class Walk:
    def __init__(
        self,
        terms: NDArray[np.uint16],
        weights: list[int],
        symmetries: NDArray[np.uint16],
        prefix_bits: int,
        /,
    ) -> None: ...
    def fitting(
        self, prefixes: NDArray[np.uint8], weight: int, fold: int, limit: int, stop: Stop, /
    ) -> NDArray[np.uint32]: ...

class Sieve:
    def __init__(self, spectra: NDArray[np.uint16], frequencies: int, /) -> None: ...
    def count(self, fans: NDArray[np.uint32], stop: Stop, /) -> int: ...
    def triples(self, fans: NDArray[np.uint32], stop: Stop, /) -> NDArray[np.uint32]: ...

class CodeIndex:
    def __init__(self, codes: NDArray[np.uint16], /) -> None: ...

class Join:
    def __init__(
        self,
        sieve: Sieve,
        index: CodeIndex,
        fans: NDArray[np.uint32],
        images: NDArray[np.uint16],
        buckets: int,
        /,
    ) -> None: ...
    def fill(self, first: int, last: int, stop: Stop, /) -> bool: ...
    def size(self) -> int: ...
    def stream(
        self, walk: Walk, prefixes: NDArray[np.uint8], weight: int, queue_bytes: int, stop: Stop, /
    ) -> NDArray[np.uint32]: ...

class Pairs:
    def __init__(
        self,
        n: int,
        fields: list[tuple[int, int, int]],
        roots: NDArray[np.uint64],
        /,
    ) -> None: ...
    def spectra(self, rows: NDArray[np.uint64], /) -> NDArray[np.uint16]: ...
    def complete(
        self, rows_a: NDArray[np.uint64], rows_b: NDArray[np.uint64], stop: Stop, /
    ) -> NDArray[np.uint64]: ...

class Lifts:
    def __init__(
        self,
        d: int,
        turns_a: NDArray[np.uint64],
        turns_b: NDArray[np.uint64],
        shifts: list[int],
        frequencies: list[int],
        /,
    ) -> None: ...
    def complete(self, quadruples: NDArray[np.uint64], stop: Stop, /) -> NDArray[np.uint64]: ...

class Completion:
    def __init__(self, n: int, candidates_b: NDArray[np.uint64], cache_bytes: int, /) -> None: ...
    def run(self, candidates_a: NDArray[np.uint64], stop: Stop, /) -> NDArray[np.uint64]: ...
