"""Types of this folder's C++. The headers beside this file state the contracts."""

import numpy as np
from numpy.typing import NDArray

from nwsat.native import Stop
from nwsat.sieve._kernel import Sieve

KEY_BITS: int

_Progressions = list[tuple[int, int, int]]

class Parities:
    def __init__(
        self,
        n: int,
        multipliers: list[int],
        components: list[tuple[int, _Progressions, _Progressions]],
        prime: int,
        powers: list[int],
        /,
    ) -> None: ...
    def rows_with_root(self, root: int, weight: int, stop: Stop, /) -> NDArray[np.uint64]: ...

class RootGroups:
    def __init__(
        self,
        parities: Parities,
        sieve: Sieve,
        halves: NDArray[np.uint32],
        weight: int,
        room: int,
        /,
    ) -> None: ...
    def fill(self, fans: NDArray[np.uint32], stop: Stop, /) -> bool: ...
    def used_bytes(self) -> int: ...
    def quadruples(self, first: int, step: int, stop: Stop, /) -> NDArray[np.uint64]: ...
