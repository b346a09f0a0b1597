"""What all native code shares: vector operations and the choice among them, threads, hashing."""

import os

import numpy as np

from nwsat.core.bits import Bits
from nwsat.core.check import require_valid
from nwsat.support.errors import InputError, shorten

try:
    from nwsat.native._kernel import (
        WIDEST_PATH,
        Stop,
        add_profiles,
        automorphisms,
        canonicalise,
        use_path,
    )
except ModuleNotFoundError:
    raise ImportError("nwsat is not compiled yet: run `pip install .` in its folder") from None

__all__ = ["Stop", "add_profiles", "automorphisms", "canonicalise"]

# Those that this processor runs, in the order of the enum Path in dispatch.hpp.
VECTOR_PATHS = ("portable", "avx2", "avx512")[: WIDEST_PATH + 1]


def select_simd() -> None:
    """Use the vector path that NWSAT_SIMD names, or else the widest."""
    wanted = os.environ.get("NWSAT_SIMD", "").strip().lower() or VECTOR_PATHS[-1]
    if wanted not in VECTOR_PATHS:
        raise InputError(
            f"NWSAT_SIMD is {shorten(wanted)}, but this processor runs: {', '.join(VECTOR_PATHS)}"
        )
    use_path(VECTOR_PATHS.index(wanted))


def canonical_forms(quadruples: Bits) -> Bits:
    """Of valid ones. Each form is checked again."""
    forms = np.array(quadruples, np.uint8, order="C")
    canonicalise(forms)
    require_valid(forms)
    return forms
