"""Types of this folder's C++. The headers beside this file state the contracts."""

import numpy as np
from numpy.typing import NDArray

from nwsat.native import Stop

FULL_POWER: int
BUCKET_SLOTS: int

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
        self, prefixes: NDArray[np.uint8], weight: int, twists: int, limit: int, stop: Stop, /
    ) -> NDArray[np.uint32]: ...

class Sieve:
    def __init__(self, spectra: NDArray[np.uint16], frequencies: int, /) -> None: ...
    def count(self, fans: NDArray[np.uint32], stop: Stop, /) -> int: ...
    def triples(self, fans: NDArray[np.uint32], stop: Stop, /) -> NDArray[np.uint32]: ...

class CodeIndex:
    def __init__(self, codes: NDArray[np.uint16], /) -> None: ...

class Table:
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
