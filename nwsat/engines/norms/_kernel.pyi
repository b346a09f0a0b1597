"""Types of this folder's C++. The headers beside this file state the contracts."""

import numpy as np
from numpy.typing import NDArray

from nwsat.native import Stop

MAX_DEGREE: int
MAX_VARIABLES: int
MODULI: int

class Norms:
    def __init__(
        self,
        periods: list[float],
        moduli: NDArray[np.int32],
        products: NDArray[np.int32],
        trial: list[int],
        /,
    ) -> None: ...
    def add_field(
        self, degree: int, sweeps: int, delta: float, embedding: list[float], /
    ) -> None: ...
    def solve(
        self, demands: NDArray[np.int16], stop: Stop, /
    ) -> tuple[NDArray[np.int32], list[int]]: ...

def flat_rows(
    waves: NDArray[np.float32],
    variables: int,
    starts: NDArray[np.uint64],
    steps: int,
    limit: float,
    /,
) -> NDArray[np.uint64]: ...
def sample_triples(
    orbits: tuple[NDArray[np.uint16], NDArray[np.bool_], NDArray[np.uint16]],
    frequencies: int,
    fan: tuple[int, int, int, int, int],
    most: int,
    patience: int,
    stop: Stop,
    /,
) -> NDArray[np.uint32]: ...
def added_changes(
    changes: NDArray[np.uint16], lanes: NDArray[np.uint16], triples: NDArray[np.uint32], /
) -> NDArray[np.int16]: ...
