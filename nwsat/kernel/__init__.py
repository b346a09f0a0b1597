"""The C++ hot loops, and the Python that lays out their tables."""

import os

from nwsat.core.errors import InputError, shorten
from nwsat.kernel import _native


def select_simd() -> str:
    """Use the vector path that NWSAT_SIMD names, or else the widest. Returns its name."""
    paths = _native.simd_paths()
    wanted = os.environ.get("NWSAT_SIMD", "").strip().lower() or paths[-1]
    if wanted not in paths:
        raise InputError(
            f"NWSAT_SIMD is {shorten(wanted)}, but this processor runs: {', '.join(paths)}"
        )
    _native.use_simd(wanted)
    return wanted
