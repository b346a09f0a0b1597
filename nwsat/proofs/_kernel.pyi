"""Types of this folder's C++. The headers beside this file state the contracts."""

import numpy as np
from numpy.typing import NDArray

from nwsat.native import Stop

def fault_in_proof(
    formula: NDArray[np.int32], variables: int, proof: NDArray[np.uint8], stop: Stop, /
) -> str: ...
