"""The page that a certificate carries, for someone who is handed the folder."""

from nwsat.core.claims import claim_of_whole
from nwsat.proofs.folder import Manifest, cube_name
from nwsat.support.released import CLASSES, MANIFEST

TITLE = "# A certificate made by nwsat\n"


def readme(manifest: Manifest, classes: int | None) -> str:
    """`classes` is None while the certificate is unfinished."""
    state = "" if classes is not None else f" It is finished once it has a `{CLASSES}`."
    return f"""{TITLE}
**Claim:** {claim_of_whole(manifest.family, classes)}

A *quadruple* is the first rows of four circulant matrices A, B, C, D with entries 1 and -1, whose
Gram matrices add up to 4nI, and of which B, C and D are symmetric. Two are *equivalent* under
permuting, shifting or negating rows, and one multiplier on all four. The search was cut into cases,
called *cubes*. For each, this folder has its solutions and a proof that it has no other.{state}

## Checking it

In this folder:

    nwsat audit .                        # checks all, and says what it took on trust
    nwsat audit . --cube 1 -o ../one     # one cube as a CNF and a DRAT proof, for another checker
    nwsat audit . --cube all -o ../all   # every cube; it gives the size first

The audit does not read this page. The claim to cite is the one that it prints. Another checker sees
only the single cubes: that they cover all cases is checked by `nwsat audit` alone.

## Format {manifest.version}

| File | Holds |
|---|---|
| `{MANIFEST}` | The job, the encoding of its formula, and the number of cubes: {manifest.cubes}. |
| `{cube_name(1)}`, ... | In xz: a cube with its solutions, then binary DRAT. |
| `{CLASSES}` | One quadruple of each class, as four words over + and -. |

The formula is not stored: the audit writes it again from the job. nwsat's manual has the
details, in `encodings/certificates.md`.
"""
