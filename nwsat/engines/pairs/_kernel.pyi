"""Types of this folder's C++. The headers beside this file state the contracts."""

import numpy as np
from numpy.typing import NDArray

from nwsat.native import Stop
from nwsat.sieve._kernel import Sieve

MAX_ORDER: int
PAIR_LEVELS: int
MAX_SMALL_FIELDS: int
MAX_SMALL_DEGREE: int

_Masks = NDArray[np.uint64]
_Columns = tuple[list[list[_Masks]], bool, _Masks, _Masks, int, NDArray[np.int32]]

class Pairs:
    def __init__(
        self,
        n: int,
        idempotents: _Masks,
        degrees: NDArray[np.uint64],
        traces: NDArray[np.uint64],
        solutions: _Masks,
        keys: _Masks,
        duals: NDArray[np.uint16],
        /,
    ) -> None: ...
    def spectra(self, rows: _Masks, /) -> NDArray[np.uint8]: ...
    def complete(self, rows_a: _Masks, rows_b: _Masks, stop: Stop, /) -> _Masks: ...

class FoldGroups:
    def __init__(
        self,
        pairs: Pairs,
        of_a: _Columns,
        of_b: _Columns,
        pairing: list[list[int]],
        frequencies: list[int],
        groups: int,
        /,
    ) -> None: ...
    def load(self, first: int, digits: NDArray[np.uint8], stop: Stop, /) -> int: ...
    def complete(
        self,
        digits: NDArray[np.uint8],
        starts: list[int],
        partners: NDArray[np.uint32],
        stop: Stop,
        /,
    ) -> _Masks: ...

# The same for masks of two limbs.
class WidePairs(Pairs): ...
class WideFoldGroups(FoldGroups): ...

class FoldFilter:
    def __init__(self, sieve: Sieve, codes: NDArray[np.uint16], limbs: int, /) -> None: ...
    def add(self, fans: NDArray[np.uint32], stop: Stop, /) -> None: ...
    def matches(self, fans: NDArray[np.uint32], stop: Stop, /) -> NDArray[np.uint32]: ...
