"""Four complementary rows of any symmetry: the families next to near-Williamson matrices."""

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import Bits
from nwsat.core.check import autocorrelation_sums
from nwsat.core.equivalence import centres

# How many rows are skew. The others are symmetric.
_NAMED_FAMILIES = {
    "Williamson matrices": 0,
    "good matrices": 1,
    "G-matrices": 2,
    "best matrices": 3,
}
_BY_SYMMETRIC_ROWS = {
    2: "Goethals-Seidel matrices with two symmetric rows",
    3: "near-Williamson matrices",
}


def are_complementary(rows: Bits) -> bool:
    """Whether the periodic autocorrelations of the four rows add up to 0 at every shift."""
    return not autocorrelation_sums(rows[None]).any()


def symmetries(rows: Bits) -> NDArray[np.object_]:
    """Of each row, up to a shift. One that can be shifted to both is skew only if it stands so."""
    symmetric = np.ones(rows.shape[:-1], np.bool_)
    skew = ~symmetric
    others = (rows[..., 1:] != rows[..., :0:-1]).any(axis=-1)
    skew_shifts = centres(rows[others], skew=True)
    symmetric[others] = (centres(rows[others]) >= 0) & (skew_shifts != 0)
    skew[others] = skew_shifts >= 0
    names = np.array(["none", "skew", "symmetric"], object)
    return np.asarray(names[np.maximum(2 * symmetric, skew)])


def family_of(rows: Bits) -> str:
    """The field's names for four complementary rows, each taken up to a shift."""
    symmetric, skew = centres(rows) >= 0, centres(rows, skew=True) >= 0
    fitting = _NAMED_FAMILIES.items() if (symmetric | skew).all() else ()
    names = [name for name, count in fitting if skew.sum() >= count >= 4 - symmetric.sum()]
    wider = _BY_SYMMETRIC_ROWS.get(int(symmetric.sum()), "Goethals-Seidel matrices")
    return " and ".join(names) or wider
